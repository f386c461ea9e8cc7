"""Whether an edit can change what a file does, in any language."""

from bugsleft.analyzer.input_limits import MAX_SOURCE_BYTES
from bugsleft.analyzer.languages.registry import language_of
from bugsleft.analyzer.suffixes import is_notebook
from bugsleft.records.history.fix_detection.difference import Difference, code_of


def changes_behaviour(path: str, old: bytes, new: bytes, lines: Difference) -> bool:
    """`lines` are those that differ. Where the language is not known, the lines alone decide."""
    language = language_of(path)
    if language and not is_notebook(path) and max(len(old), len(new)) <= MAX_SOURCE_BYTES:
        return language.changes_behaviour(old, new, lines.removed, lines.added)
    start, old_end, new_end = lines.span
    return code_of(old[start:old_end]) != code_of(new[start:new_end])
