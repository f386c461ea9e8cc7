"""Rust, whose unit tests are inside the source files."""

import re
from typing import TYPE_CHECKING

from bugsleft.analyzer.languages.grammar import STATICALLY_TYPED, GrammarLanguage
from bugsleft.analyzer.languages.protocol import OUTPUT_FOLDERS, USUAL_TESTS

if TYPE_CHECKING:
    from tree_sitter import Node

# Without spaces: #[test], #[tokio::test], #[cfg(test)], #[cfg(all(unix,test))] and the like.
_TEST_ATTRIBUTE = (
    rb"#!?\[(?:(?:\w+::)*(?:test|bench|rstest)[\](]|cfg\((?:all\((?:[^()\]]*,|\w+\([^()]*\),)*)?test[,)])"
)


class Rust(GrammarLanguage):
    name, title, suffixes = "rust", "Rust", (".rs",)
    token_size = STATICALLY_TYPED
    test_names = USUAL_TESTS + r"|/test_?(?:utils?|helpers?)(?:\.rs$|/)"
    output_folders = OUTPUT_FOLDERS | {"target"}
    manifests = ("Cargo.toml",)

    grammar = "tree_sitter_rust.language"
    functions = "function_item macro_definition"
    containers = "impl_item trait_item mod_item"
    branches = "if for while match_arm try_expression"
    literals = "string_literal raw_string_literal char_literal lifetime"
    tables = "array_expression const_item static_item enum_variant_list"
    test_markers = "attribute_item inner_attribute_item"
    string_pattern = (
        rb"""r\#\#".*?"\#\#|r\#".*?"\#|r"(?<!\wr")[^"]*"|"(?:[^"\\]|\\.)*+"|'(?:\\.[^'\n]{0,8}|[^'\\\n])'"""
    )
    other_literals = rb'(?<=r)"[^"]*+"'
    opener = rb'/\*!?|(?<=r)#+"|(?!%b|"(?:[^"\\]++|\\.)*+")"' % other_literals

    @staticmethod
    def rest_of(opener: bytes) -> bytes:
        if opener == b"/*!":  # Comments nest, and the documentation of a crate may show globs.
            return rb"(?>/\*.*?\*/|.)*?\*/"
        return rb".*?" + opener[::-1] if opener.startswith(b"#") else GrammarLanguage.rest_of(opener)

    def name_node(self, node: "Node") -> "Node | None":
        """An `impl` block has the name of its type."""
        name = node.child_by_field_name("name") or node.child_by_field_name("type")
        return (name.child_by_field_name("type") or name) if name else None

    def starts_test(self, marker: "Node") -> bool:
        return bool(re.match(_TEST_ATTRIBUTE, b"".join((marker.text or b"").split())))

    def essence(self, content: bytes) -> tuple[bytes, list[bytes]]:
        code, strings = super().essence(content)
        kept, position = [], 0
        for test in re.finditer(_TEST_ATTRIBUTE, code):
            if test.start() >= position:
                kept.append((position, test.start()))
                position = len(code) if test[0].startswith(b"#!") else _end_of_item(code, test.start())
        kept.append((position, len(code)))
        kept_strings, seen, last = [], 0, 0
        for start, end in kept:
            seen, last = seen + code.count(b'"', last, start), start
            kept_strings += strings[seen : seen + code.count(b'"', start, end)]
        return b"".join(code[start:end] for start, end in kept), kept_strings


def _end_of_item(code: bytes, start: int) -> int:
    """An item ends with a semicolon or a closing brace that is outside all brackets."""
    depth = 0
    for mark in re.compile(rb"[][(){};]").finditer(code, start):
        depth += (mark[0] in b"[({") - (mark[0] in b"])}")
        if depth <= 0 and mark[0] in b"};":
            return mark.end()
    return len(code)


LANGUAGE = Rust()
