"""What every language that tree-sitter parses has in common."""

import re
from collections.abc import Sequence

from bugsleft.analyzer.counting.task import Figures, MeasureRequest
from bugsleft.analyzer.languages.protocol import Grammar

# Code in a statically typed language needs fewer fixes for its length. See docs/accuracy.md.
STATICALLY_TYPED = 0.375


class GrammarLanguage(Grammar):
    """The base of such a language. A history has too many versions to parse, so patterns read those."""

    # A string or a character, with its quotes.
    string_pattern = rb""""(?:[^"\\\n]|\\.)*+"|'(?:\\.[^'\n]{0,8}|[^'\\\n])'"""
    # What opens a comment or string that may go on past its line, and further literals that may hide that.
    opener, other_literals = rb"/\*", rb"(?!)"

    @staticmethod
    def rest_of(opener: bytes) -> bytes:
        """The pattern for the rest of the comment or string that `opener` began."""
        return rb".*?\*/" if opener == b"/*" else rb"(?:\\.|[^\\])*?" + opener

    def figures(self, request: MeasureRequest, name: str, content: bytes) -> Figures | None:
        from bugsleft.analyzer.counting.grammar_figures import grammar_figures

        return grammar_figures(self, request.task, name, content)

    def changes_behaviour(
        self, old: bytes, new: bytes, removed: Sequence[bytes] = (), added: Sequence[bytes] = ()
    ) -> bool:
        return self.essence(old) != self.essence(new)

    def essence(self, content: bytes) -> tuple[bytes, list[bytes]]:
        """The code without comments and layout, with `"` in place of each string; and the strings."""
        comment = re.escape(self.line_comment) + r"[^\n]*"
        if self.block_comment:
            comment += r"|{}.*?(?:{}|\Z)".format(*map(re.escape, self.block_comment))
        text = content.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
        parts = re.split(b"(?s)%b|(%b)" % (comment.encode(), self.string_pattern), text)
        strings = [string[1:-1] for string in parts[1::2] if string]
        parts[1::2] = [b'"' if string else b"" for string in parts[1::2]]
        code = b"".join(parts).translate(None, b" \t\n\r\f\\")
        return re.sub(rb",(?=[)\]}])", b"", code), strings
