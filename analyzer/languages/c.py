"""C. A header may be C or C++, and its content decides which grammar reads it."""

import re
from typing import TYPE_CHECKING

from bugsleft.analyzer.languages.grammar import STATICALLY_TYPED, GrammarLanguage
from bugsleft.analyzer.languages.protocol import OUTPUT_FOLDERS, USUAL_TESTS

if TYPE_CHECKING:
    from tree_sitter import Node

_SIGN_OF_CPP = rb"\n[ \t]*(?:template ?<|namespace\b|class \w|using \w|public:)|std::"
_AMALGAMATION = (
    rb"(?i)\b(?:file is (?:an|the) (?:\w+ )?amalgamation|amalgamated (?:source|header|file|version)"
    rb"|file has been merged from multiple)"
)


class C(GrammarLanguage):
    name, title = "c", "C"
    suffixes: tuple[str, ...] = (".c", ".h")
    token_size = STATICALLY_TYPED
    test_names = USUAL_TESTS + r"|/test-[^/]*$|[a-z\d]Tests?\.\w+$|/(?:gtest|googletest)/"
    generated_names = r"(?:\.(?:pb|pb-c|gen|tab|yy)|[._]generated)\.\w+$|/(?:moc|qrc)_[^/]*$"
    output_names = (
        r"/(?:CMakeFiles|cmake-build-[\w-]+|_deps|single_?(?:include|header))/|[._]amalgamated\.\w+$"
    )
    output_folders = OUTPUT_FOLDERS | {"out"}
    manifests = ("configure.ac", "meson.build")

    grammar = "tree_sitter_c.language"
    functions = "function_definition"
    containers = "class_specifier struct_specifier"
    branches = "if for while case catch conditional_expression"
    literals = "string_literal raw_string_literal char_literal system_lib_string"
    tables = "initializer_list enumerator_list preproc_def declaration"
    macros = "preproc_arg"
    opener = rb'/\*|(?<=R)"\w*\('

    @staticmethod
    def rest_of(opener: bytes) -> bytes:
        return rb'.*?\)%b"' % opener[1:-1] if opener.endswith(b"(") else GrammarLanguage.rest_of(opener)

    def grammar_for(self, name: str, content: bytes) -> str:
        is_cpp = name.lower().endswith(".h") and re.search(_SIGN_OF_CPP, b"\n" + content)
        return "tree_sitter_cpp.language" if is_cpp else self.grammar

    def name_node(self, node: "Node") -> "Node | None":
        """A function's name is at the bottom of its declarators. Macros can make anything look like one."""
        name, has_parameters = node.child_by_field_name("declarator"), False
        while name and name.type.endswith("declarator") and name.named_child_count:
            has_parameters |= name.type == "function_declarator"
            name = name.child_by_field_name("declarator") or name.named_children[-1]
        if name and name.type == "operator_cast":
            return name
        return name if has_parameters else node.child_by_field_name("name")

    def is_bundle(self, content: bytes) -> bool:
        return bool(re.search(_AMALGAMATION, content[:2000]))


LANGUAGE = C()
