"""Java."""

from bugsleft.analyzer.languages.grammar import STATICALLY_TYPED, GrammarLanguage
from bugsleft.analyzer.languages.protocol import OUTPUT_FOLDERS


class Java(GrammarLanguage):
    name, title, suffixes = "java", "Java", (".java",)
    token_size = STATICALLY_TYPED
    # Under src/main, Maven and Gradle ship everything, even a package called `test`.
    test_names = (
        r"^(?:(?!/src/main/).)*?(?:/(?:(?:java)?tests?|test-[\w-]+|[\w-]+-tests?)/"
        r"|/src/(?:test\w*|\w+Test|it|jmh)/|(?:[a-z\d]Tests?|TestCase)\.java$)"
    )
    output_names = r"/(?:target|build)/generated[\w-]*/"
    output_folders = OUTPUT_FOLDERS | {"target", "out"}
    manifests = ("pom.xml", "build.gradle", "build.gradle.kts")

    grammar = "tree_sitter_java.language"
    functions = "method_declaration constructor_declaration compact_constructor_declaration"
    containers = "class_declaration interface_declaration enum_declaration record_declaration"
    branches = "if for while case catch ternary_expression"
    literals = "string_literal character_literal"
    tables = "array_initializer field_declaration constant_declaration enum_constant"
    string_pattern = rb'""".*?"""|' + GrammarLanguage.string_pattern
    opener = rb'/\*|"""'


LANGUAGE = Java()
