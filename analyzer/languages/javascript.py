"""JavaScript, with JSX."""

import re
from typing import TYPE_CHECKING

from bugsleft.analyzer.languages.grammar import GrammarLanguage
from bugsleft.analyzer.languages.protocol import OUTPUT_FOLDERS, USUAL_TESTS

if TYPE_CHECKING:
    from tree_sitter import Node

_LIBRARY_BANNER = rb"\s*/\*(?:!|[\s*]*@license)[^/]{0,200}?\bv?\d+\.\d+\.\d"
# Their settings are written in JavaScript.
_TOOLS = "babel|cypress|eslint|jest|karma|playwright|postcss|prettier|rollup|tailwind|tsup|vite|webpack"
_MINIFIED_LINE = 250
_TEMPLATE_TEXT = rb"(?:[^`\\]++|\\.)*+"
# For each way to give a function a name, the field that has the name.
_NAMING = {
    "variable_declarator": "name",
    "pair": "key",
    "assignment_expression": "left",
    "field_definition": "property",
    "public_field_definition": "name",
}


class JavaScript(GrammarLanguage):
    name, title = "javascript", "JavaScript"
    suffixes: tuple[str, ...] = (".js", ".jsx", ".mjs", ".cjs")
    test_names = USUAL_TESTS + (
        r"|/(?:__(?:tests?|mocks|fixtures|benchmarks)__|specs?|cypress|[\w-]+-(?:tests?|e2e))/"
        r"|[.-](?:test|test-d|spec|e2e|cy|bench|stories)\.\w+$|/(?:setup-?(?i:tests|v?i?test|jest)|\w+\.setup)\.\w+$"
    )
    generated_names = r"(?:\.gen|\.generated|_pb)\.\w+$"
    output_names = (
        r"/(?:dist|bower_components|jspm_packages)/|[.-](?:min|bundle|chunk)\.\w+$|\.d\.[cm]?ts$"
        rf"|/(?:\.[^/]+|(?:{_TOOLS})[\w.-]*\.conf(?:ig)?[\w.]*)$"
    )
    output_folders = OUTPUT_FOLDERS | {"out", "coverage", "storybook-static"}
    manifests = ("package.json",)

    grammar = "tree_sitter_javascript.language"
    functions = "function_declaration generator_function_declaration method_definition"
    closures = "arrow_function function_expression generator_function"
    containers = "class_declaration abstract_class_declaration class"
    branches = "if for while case catch ternary_expression"
    literals = "string regex"
    tables = "array object lexical_declaration enum_body"
    string_pattern = rb""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|`(?:[^`\\]|\\.)*+`|\\."""
    opener = rb"/\*|`(?!%b`)" % _TEMPLATE_TEXT
    # A slash starts a regular expression where an operand is due.
    other_literals = (
        rb"(?:^|(?<=[=(,:!&|?>\[])|(?<=[=,:&|?>] )|(?<=return ))"
        rb"/(?![/*])(?:\\.|\[(?:\\.|[^]\\])*+]|[^/\\[])++/"
    )

    @staticmethod
    def rest_of(opener: bytes) -> bytes:
        """A pair of backticks may be a template inside this one."""
        template = rb"%b(?:`%b`%b)*+`" % ((_TEMPLATE_TEXT,) * 3)
        return template if opener == b"`" else GrammarLanguage.rest_of(opener)

    def name_node(self, node: "Node") -> "Node | None":
        if (name := node.child_by_field_name("name")) or not (parent := node.parent):
            return name
        return parent.child_by_field_name(_NAMING[parent.type]) if parent.type in _NAMING else None

    def essence(self, content: bytes) -> tuple[bytes, list[bytes]]:
        """A semicolon at the end of a line is a matter of style."""
        return super().essence(re.sub(rb";(?=[ \t]*(?:\r?\n|//|\Z))", b"", content))

    def is_bundle(self, content: bytes) -> bool:
        lines = content.count(b"\n") + 1
        is_minified = len(content) > _MINIFIED_LINE * lines and content.count(b";") > 5 * lines
        is_compiled = content.rstrip().rpartition(b"\n")[2].startswith(b"//# sourceMappingURL=")
        is_packed = b"// webpackBootstrap" in content[:2000]
        return is_minified or is_compiled or is_packed or bool(re.match(_LIBRARY_BANNER, content))


LANGUAGE = JavaScript()
