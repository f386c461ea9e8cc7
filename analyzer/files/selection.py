"""Which names are a project's own source, as against its tests, documentation and build output."""

import posixpath
import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property

from bugsleft.analyzer.files.provenance import Origin, Provenance
from bugsleft.analyzer.languages.protocol import OUTPUT_FOLDERS, Language
from bugsleft.analyzer.languages.registry import PYTHON, all_languages, language_of, languages_named, title_of
from bugsleft.analyzer.patterns import Patterns

_NEVER_SOURCE = {"__pycache__", "__pypackages__", "dist-packages", "node_modules", "site-packages"}
_SETUPTOOLS_OUTPUT = r"(^|/)build/(lib|(lib|bdist|temp)\.[^/]+)$"
_ANY_LANGUAGE = Language()
SUITES = frozenset(
    [f"{kind}{gap}tests" for kind in ("unit", "integration", "functional", "e2e") for gap in ("", "_", "-")]
    + [f"test{gap}{kind}" for kind in ("cases", "suite", "data") for gap in ("", "_", "-", " ")]
)


class Selection:
    """Judges names that are relative to the project root and written with `/`.

    `exists` says whether there is a file of such a name. Without it, the name alone decides.
    Without `provenance`, vendored and generated code is like any other. `inner` gives, for a file, the
    selection of the nearest project inside this one; such a selection has that project's folder as `top`.
    `suites` are further names that a folder of tests at the top may have. With no `languages`, Python is
    assessed if the project `has_python`, and every language if not.
    """

    def __init__(
        self,
        exclude: Sequence[str] = (),
        include_tests: bool = False,
        exists: Callable[[str], bool] = lambda name: False,
        provenance: Provenance | None = None,
        inner: "Callable[[str], Selection | None] | None" = None,
        top: str = "",
        suites: Collection[str] = (),
        languages: Sequence[str] = (),
        has_python: Callable[[], bool] = lambda: True,
    ) -> None:
        self._named, self._has_python = languages_named(languages) if languages else (), has_python
        self._patterns = exclude_patterns(exclude)
        self._top, self._prefix = top, f"{top}/" if top else ""
        self._taken_back = [f"{pattern}/" for pattern in exclude if pattern.startswith("!")]
        self._include_tests, self._tests_at_top = include_tests, {"test", "testing", *suites}
        self._exists, self._provenance, self._inner = exists, provenance, inner
        self._skipped: dict[tuple[str, str], bool] = {}
        self._of_tests: dict[str, bool] = {top: False}
        self._in_charge: dict[tuple[str, str], Selection] = {}

    @cached_property
    def languages(self) -> tuple[Language, ...]:
        return self._named or ((PYTHON,) if self._has_python() else all_languages())

    @cached_property
    def suffixes(self) -> tuple[str, ...]:
        """Those of the languages that are assessed, in lower case."""
        return tuple(dict.fromkeys(suffix for language in self.languages for suffix in language.suffixes))

    def is_source(self, name: str, within: str = "") -> bool:
        """Whether the file is in a language that is assessed."""
        if not (language := language_of(name)):
            return False
        nearest = self._in_charge_of(name, within)
        # Python is assessed by default in any case, so the project need not be searched.
        return (language is PYTHON and not nearest._named) or name.lower().endswith(nearest.suffixes)

    def is_unassessed(self, name: str, within: str = "") -> bool:
        """Whether the file is the project's own code, but in a language that is not assessed."""
        is_other = title_of(name) is not None and not self.is_source(name, within)
        return is_other and self.covers(name, within) and not self.origin(name, within)

    def accepts(self, name: str, within: str = "") -> bool:
        """`within` is a folder that was asked for, so what it looks like is not held against its files."""
        return self.is_source(name, within) and self.covers(name, within) and not self.origin(name, within)

    def covers(self, name: str, within: str = "") -> bool:
        """Whether source of this name is neither excluded, nor a test, nor in a folder that is left out."""
        if (excluded := self.excluded(name, within)) is not None:
            return not excluded
        return self._in_charge_of(name, within)._is_main_code(name, within)

    def origin(self, name: str, within: str = "", content: bytes = b"") -> Origin | None:
        """Why the file is not the project's own work, if it is to be left out for that."""
        provenance = self._in_charge_of(name, within)._provenance
        origin = provenance.origin(name, within, content) if provenance else None
        if content and not origin and (language_of(name) or PYTHON).is_bundle(content):
            origin = "bundled"
        return origin if origin and self.excluded(name, within) is not False else None

    def excluded(self, name: str, within: str = "") -> bool | None:
        """What the `exclude` patterns say, if anything. False comes from a `!pattern`."""
        verdict = self._verdict(name)
        if verdict or (nearest := self._in_charge_of(name, within)) is self:
            return verdict
        return verdict if (theirs := nearest._verdict(name)) is None else theirs

    def may_hold_source(self, folder: str, only_python: bool = False) -> bool:
        """False for a folder that need not be searched."""
        if not self._is_skipped_folder(folder):
            return True
        parent, _, last = folder.rpartition("/")
        others = all_languages() if last in OUTPUT_FOLDERS and not only_python else ()
        if any(last not in each.output_folders and self._has_manifest(parent, each) for each in others):
            return True
        return self._takes_back(folder) or self._in_charge_of(folder, "")._takes_back(folder)

    def _verdict(self, name: str) -> bool | None:
        return self._patterns.verdict(name.removeprefix(self._prefix))

    def _takes_back(self, folder: str) -> bool:
        return any(f"{folder.removeprefix(self._prefix)}/" in pattern for pattern in self._taken_back)

    def _in_charge_of(self, name: str, within: str) -> "Selection":
        """Settings in a folder that is left out, as in a test's sample project, are not used."""
        folder = name.rpartition("/")[0]
        if not folder or not self._inner:
            return self
        if (folder, within) not in self._in_charge:
            outer, any_file = self._in_charge_of(folder, within), f"{folder}/module.py"
            verdict = outer._verdict(any_file)
            is_open = outer._is_main_code(any_file, within) if verdict is None else not verdict
            self._in_charge[folder, within] = (self._inner(any_file) if is_open else None) or outer
        return self._in_charge[folder, within]

    def _is_main_code(self, name: str, within: str) -> bool:
        within = max(within, self._top, key=len)
        if (language := language_of(name)) is not PYTHON and title_of(name):
            return self._follows_conventions(name, within, language or _ANY_LANGUAGE)
        if self._is_in_skipped_folder(name, within):
            return False
        return self._include_tests or not self._is_test(name) or self._holds_tests(within)

    def _follows_conventions(self, name: str, within: str, language: Language) -> bool:
        """Whether the file is main code by the conventions of its ecosystem."""
        path = f"/{name.removeprefix(within).removeprefix('/')}"
        if re.search(language.output_names, path) or self._is_in_output_folder(name, within, language):
            return False
        if self._include_tests or not re.search(language.test_names, f"/{name.removeprefix(self._prefix)}"):
            return True
        asked = within.removeprefix(self._top)
        return bool(asked and re.search(language.test_names, f"/{asked.removeprefix('/')}/"))

    def _is_in_output_folder(self, name: str, within: str, language: Language) -> bool:
        folder = name.rpartition("/")[0]
        while len(folder) > len(within):
            folder, _, last = folder.rpartition("/")
            if last.startswith(".") or last in _NEVER_SOURCE:
                return True
            if last in OUTPUT_FOLDERS | language.output_folders:
                is_marked = self._has_manifest(folder, language)
                at_top = self._is_top(folder)
                if (is_marked or at_top) if last in language.output_folders else (at_top and not is_marked):
                    return True
        return False

    def _has_manifest(self, folder: str, language: Language) -> bool:
        return any(self._exists(posixpath.join(folder, file)) for file in language.manifests)

    def _is_skipped_folder(self, folder: str) -> bool:
        """Whether the folder is hidden, or holds an environment, build output or documentation."""
        parent, _, name = folder.rpartition("/")
        if name.startswith(".") or name in _NEVER_SOURCE:
            return True
        # Real packages have these names too, so they count only at the top, and without an __init__.py.
        doubtful = (name in OUTPUT_FOLDERS and self._is_top(parent)) or (
            "build/" in folder and re.search(_SETUPTOOLS_OUTPUT, folder)
        )
        return bool(doubtful) and not self._exists(f"{folder}/__init__.py")

    def _is_in_skipped_folder(self, name: str, within: str) -> bool:
        folder = name.rpartition("/")[0]
        if len(folder) <= len(within):
            return False
        if (folder, within) not in self._skipped:
            self._skipped[folder, within] = self._is_skipped_folder(folder) or self._is_in_skipped_folder(
                folder, within
            )
        return self._skipped[folder, within]

    def _is_test(self, name: str) -> bool:
        folder, _, last = name.rpartition("/")
        stem = last.rpartition(".")[0] or last
        by_name = (
            stem.startswith("test_") or stem.endswith(("_test", "_tests")) or stem in ("tests", "conftest")
        )
        return by_name or self._holds_tests(folder)

    def _holds_tests(self, folder: str) -> bool:
        if folder not in self._of_tests:
            parent, _, name = folder.rpartition("/")
            # Inside a package, `test` and `testing` are tools for the package's users: django/test.
            at_top = name in self._tests_at_top and self._is_project(parent)
            self._of_tests[folder] = name == "tests" or at_top or self._holds_tests(parent)
        return self._of_tests[folder]

    def _is_top(self, folder: str) -> bool:
        """Whether it is where a project's build output and documentation lie."""
        return folder == self._top or self._is_project(folder)

    def _is_project(self, folder: str) -> bool:
        """Whether it is the top of the project or of one inside it, and no package."""
        if folder == self._top:
            return not self._exists(f"{self._prefix}__init__.py")
        marked = any(self._exists(f"{folder}/{file}") for file in PYTHON.manifests)
        return marked and not self._exists(f"{folder}/__init__.py")


def exclude_patterns(exclude: Sequence[str]) -> Patterns:
    lines = [line.replace("./", "/", 1) if line.startswith(("./", "!./")) else line for line in exclude]
    return Patterns(lines, "exclude")
