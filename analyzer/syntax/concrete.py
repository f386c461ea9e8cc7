"""libcst's parser."""

from analyzer.syntax.nodes import Parsed


def parse_with_libcst(text: str) -> Parsed:
    raise SyntaxError
