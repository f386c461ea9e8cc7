"""C#."""

from bugsleft.analyzer.languages.grammar import STATICALLY_TYPED, GrammarLanguage
from bugsleft.analyzer.languages.protocol import USUAL_TESTS


class CSharp(GrammarLanguage):
    name, title, suffixes = "csharp", "C#", (".cs",)
    token_size = STATICALLY_TYPED
    test_names = USUAL_TESTS + r"|\.(?:\w*Tests?|Specs?|Benchmarks?)(?:\.\w+)*/|[a-z\d]Tests?\.cs$"
    generated_names = r"(?i:\.(?:g|g\.i|designer|generated)\.cs)$"
    output_names = r"/obj/|/bin/(?:Debug|Release)/"

    grammar = "tree_sitter_c_sharp.language"
    functions = (
        "method_declaration constructor_declaration destructor_declaration "
        "local_function_statement property_declaration"
    )
    closures = "operator_declaration conversion_operator_declaration indexer_declaration lambda_expression"
    containers = "class_declaration struct_declaration interface_declaration record_declaration"
    branches = "if for foreach while case catch conditional_expression switch_expression_arm"
    literals = "string_literal verbatim_string_literal raw_string_literal character_literal"
    tables = "initializer_expression collection_expression field_declaration enum_member_declaration_list"
    string_pattern = rb'""".*?"""|@\$?"(?:[^"]|"")*+"|' + GrammarLanguage.string_pattern
    opener = rb'/\*|"{3,}|@\$?"(?!(?:[^"]|"")*+")'

    @staticmethod
    def rest_of(opener: bytes) -> bytes:
        return rb'(?:[^"]|"")*+"' if opener.startswith(b"@") else GrammarLanguage.rest_of(opener)


LANGUAGE = CSharp()
