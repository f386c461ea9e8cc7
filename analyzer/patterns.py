"""Patterns in the style of .gitignore."""

import re
from collections.abc import Iterable
from typing import Any

from analyzer.errors import SourceError


class Patterns:
    """A malformed pattern is an error that names `origin`. With no origin it is skipped, as git does."""

    def __init__(self, lines: Iterable[str], origin: str | None = None) -> None:
        from pathspec import GitIgnoreSpec

        valid: list[Any] = []
        for line in lines:
            try:
                valid += GitIgnoreSpec.from_lines([line.removeprefix("./")], backend="simple").patterns
            except (ValueError, re.error):
                if origin:
                    raise SourceError(f"{origin}: {line!r} is not a .gitignore-style pattern") from None
        self._spec = GitIgnoreSpec(valid, backend="simple")

    def verdict(self, name: str) -> bool | None:
        """True if left out, False if taken back by a `!pattern`. A folder's name ends with `/`."""
        return self._spec.check_file(name).include
