"""TypeScript: JavaScript with types."""

from bugsleft.analyzer.languages.javascript import JavaScript


class TypeScript(JavaScript):
    name, title, suffixes = "typescript", "TypeScript", (".ts", ".tsx", ".mts", ".cts")
    grammar = "tree_sitter_typescript.language_typescript"
    types = (
        "type_annotation type_predicate_annotation asserts_annotation type_arguments type_parameters "
        "interface_declaration type_alias_declaration ambient_declaration implements_clause "
        "function_signature method_signature abstract_method_signature"
    )

    def grammar_for(self, name: str, content: bytes) -> str:
        return "tree_sitter_typescript.language_tsx" if name.lower().endswith("x") else self.grammar


LANGUAGE = TypeScript()
