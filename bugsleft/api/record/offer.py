"""What a source of failures offers the log."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from bugsleft.assessment.measuring import files_of
from bugsleft.records.log.file import Entry
from bugsleft.step_options import SourceScope


class ReplacedEntries(NamedTuple):
    """`successors` has the offered id that takes the place of each logged one; empty if none does."""

    successors: Mapping[str, str] = MappingProxyType({})
    notes: tuple[str, ...] = ()


class NewEntries(NamedTuple):
    """`entries` and `renewal` are given what the log holds, once no one else can change that.

    `origins` has the commit and the reason of each id that comes from git.
    """

    entries: Callable[[list[Entry]], list[Entry]]
    reading: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    renewal: Callable[[list[Entry]], ReplacedEntries] = lambda _: ReplacedEntries()
    origins: Mapping[str, tuple[str, str]] = MappingProxyType({})


def own_modules(source: SourceScope, include_tests: bool) -> set[str]:
    return files_of(source._replace(paths=(), include_tests=include_tests)).names
