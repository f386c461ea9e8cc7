"""The code on a line of source, without comments, docstrings and multi-line strings, for each language.

A scanner takes a line and the state in which it starts. It returns the line's code and the next state.
"""

import re
from collections.abc import Callable
from functools import cache

from bugsleft.analyzer.languages.grammar import GrammarLanguage
from bugsleft.analyzer.languages.protocol import Language
from bugsleft.analyzer.languages.registry import PYTHON, language_of
from bugsleft.analyzer.source import is_notebook

Scanner = Callable[[bytes, bytes], tuple[bytes, bytes]]

# Besides these two, a state is the text that opened the comment or string in which the line starts.
START, _IN_CODE = b"", b"code"

# A longer line is generated, and could take minutes to scan. It is taken to close what it opens.
_LONGEST_LINE = 10_000
_BLANK = b" \t\r\f\xef\xbb\xbf"  # With the byte order mark.
_DOUBLE, _SINGLE = rb'"(?:[^"\\]++|\\.)*+"', rb"'(?:[^'\\]++|\\.)*+'"

_ONLY_A_STRING = re.compile(rb"[rRuU]?(?:%b|%b)" % (_DOUBLE, _SINGLE))
_STRING_PREFIX = re.compile(rb"""\b[rRbBuUfFtT]{1,2}(?="{3}|'{3})""")
_CELL_LINE = re.compile(rb'\s*"((?:[^"\\]++|\\.){0,500})",?\s*')
_CELL_PART = re.compile(rb'\s*"(?:cell_type": *"(\w+)|(source)": *\[\s*$)')


def scanner_for(path: str) -> Scanner:
    language = language_of(path)
    if language is PYTHON:
        return _scan_notebook if is_notebook(path) else _scan_python
    return _other_scanner(language)


@cache
def _other_scanner(language: Language | None) -> Scanner:
    if isinstance(language, GrammarLanguage):
        literals = [language.other_literals, language.string_pattern]
        return _scanner(
            re.escape(language.line_comment).encode(), language.opener, literals, language.rest_of
        )
    # An unknown language gets the common kinds of comment, where they cannot be mistaken for code.
    return _scanner(rb"(?<!\S)(?:#|//|--)(?!\S)|^#(?![a-z\[])|^//", rb"^/\*", [_DOUBLE, _SINGLE])


def _scanner(
    comment: bytes,
    opener: bytes,
    literals: list[bytes],
    rest_of: Callable[[bytes], bytes] = GrammarLanguage.rest_of,
) -> Scanner:
    closer = cache(lambda opened: re.compile(rest_of(opened)))
    code = rb"""(?:[^-"'`#/@]++|(?!%b|%b)(?:%b|.))*+""" % (comment, opener, b"|".join(literals))
    up_to_opener = re.compile(rb"(%b)(%b)?" % (code, opener), re.DOTALL).match

    def scan(line: bytes, state: bytes) -> tuple[bytes, bytes]:
        kept, at, line = b"", 0, line.strip(_BLANK)
        if len(line) > _LONGEST_LINE:
            return b"" if state else line[:_LONGEST_LINE], state
        while True:
            if state:
                if not (closed := closer(state).match(line, at)):
                    return kept.strip(), state
                at = closed.end()
            found = up_to_opener(line, at)
            assert found
            kept, state, at = kept + found[1], found[2], found.end()
            if not state:
                return kept.strip(), START

    return scan


_scan_python_text = _scanner(rb"#", rb"\"{3}|'{3}", [_DOUBLE, _SINGLE])
_has_quote_or_comment = re.compile(rb"[\"'#]").search
_has_triple_quote = re.compile(rb"\"\"\"|'''").search


def _scan_python(line: bytes, state: bytes) -> tuple[bytes, bytes]:
    """The state is START where a docstring may come: at the top of the file, and after a colon."""
    in_string = state not in (START, _IN_CODE)
    if in_string and state not in line:
        return b"", state
    if in_string or _has_quote_or_comment(line):
        if _has_triple_quote(line):
            line = _STRING_PREFIX.sub(b"", line)
        code, opener = _scan_python_text(line, state if in_string else START)
        if opener or in_string:
            return code, opener or _IN_CODE
        if state == START and _ONLY_A_STRING.fullmatch(code):
            return b"", _IN_CODE
    else:
        code = line.strip(_BLANK)
    return code, (START if code[-1:] == b":" else _IN_CODE) if code else state


def _scan_notebook(line: bytes, state: bytes) -> tuple[bytes, bytes]:
    """Code is in the "source" list of a code cell, one string for each line. Python's state follows a `>`."""
    if part := _CELL_PART.match(line):
        return b"", part[1] or (state if state in (b"markdown", b"raw") else b">")
    if not state.startswith(b">"):
        return b"", state
    if not (text := _CELL_LINE.fullmatch(line)):
        return b"", START if line.lstrip().startswith(b"]") else state
    code, state = _scan_python(text[1].removesuffix(rb"\n").replace(rb"\"", b'"'), state[1:])
    return code, b">" + state
