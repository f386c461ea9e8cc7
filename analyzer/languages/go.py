"""Go."""

from typing import TYPE_CHECKING

from bugsleft.analyzer.languages.grammar import STATICALLY_TYPED, GrammarLanguage
from bugsleft.analyzer.languages.protocol import OUTPUT_FOLDERS

if TYPE_CHECKING:
    from tree_sitter import Node


class Go(GrammarLanguage):
    name, title, suffixes = "go", "Go", (".go",)
    token_size = STATICALLY_TYPED
    test_names = r"_test\.go$|/(?:tests?|testdata|e2e)/"
    generated_names = r"\.(?:pb|pb\.gw|gen)\.go$|/zz_generated[^/]*$"
    output_folders = OUTPUT_FOLDERS - {"build", "doc", "env"}  # These are usual names of packages.
    manifests = ("go.mod",)

    grammar = "tree_sitter_go.language"
    functions = "function_declaration method_declaration"
    closures = "func_literal"
    branches = "if for case"
    literals = "interpreted_string_literal raw_string_literal rune_literal"
    tables = "literal_value const_declaration"
    string_pattern = GrammarLanguage.string_pattern + rb"|`[^`]*`"
    opener = rb"/\*|`(?![^`]*`)"

    @staticmethod
    def rest_of(opener: bytes) -> bytes:
        return rb"[^`]*`" if opener == b"`" else GrammarLanguage.rest_of(opener)

    def owner_node(self, function: "Node") -> "Node | None":
        """The receiver's type, without `*` and type arguments."""
        node = function.child_by_field_name("receiver")
        while node and node.named_child_count:
            node = node.child_by_field_name("type") or node.named_children[0]
        return node


LANGUAGE = Go()
