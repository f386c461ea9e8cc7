"""TypeScript: JavaScript with types."""

from typing import TYPE_CHECKING

from bugsleft.analyzer.languages.javascript import JavaScript

if TYPE_CHECKING:
    from tree_sitter import Node

# A value, and then what is said of its type.
_ASSERTIONS = ("as_expression", "satisfies_expression", "non_null_expression")
_IMPORTS = ("import_statement", "import_specifier", "export_statement", "export_specifier")
_ONLY_TYPES = ("type", "interface_declaration", "type_alias_declaration")
_DECLARATIONS = ("optional_parameter", "required_parameter", "public_field_definition")


class TypeScript(JavaScript):
    name, title, suffixes = "typescript", "TypeScript", (".ts", ".tsx", ".mts", ".cts")
    grammar = "tree_sitter_typescript.language_typescript"
    types = (
        "type_annotation type_predicate_annotation asserts_annotation type_arguments type_parameters "
        "interface_declaration type_alias_declaration ambient_declaration implements_clause "
        "function_signature method_signature abstract_method_signature accessibility_modifier "
        f"override_modifier {' '.join(_ASSERTIONS + _IMPORTS + _DECLARATIONS)}"
    )

    def type_parts(self, node: "Node") -> "list[Node]":
        if node.type in _ASSERTIONS:
            return node.children[1:]
        if node.type in _DECLARATIONS:
            return [each for each in node.children if each.type in ("?", "!", "readonly")]
        if node.type in _IMPORTS:
            return [node] * any(each.type in _ONLY_TYPES for each in node.children)
        return [node]

    def grammar_for(self, name: str, content: bytes) -> str:
        return "tree_sitter_typescript.language_tsx" if name.lower().endswith("x") else self.grammar


LANGUAGE = TypeScript()
