"""The baseline as it is stored."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from bugsleft import stored
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.hooks.baseline import BaselineEntry, BaselineSettings
from bugsleft.hooks.outline import is_outline
from bugsleft.step_options import RecordSources, SourceScope
from bugsleft.version import __version__

FORMAT = 2
CURE = "Write it again with `bugsleft check --update-baseline`."

_FIGURES_COME_FROM = ("analyzer", "assessment", "estimators", "records")


class FileSettings(NamedTuple):
    """The settings that chose the files."""

    exclude: tuple[str, ...]
    include_tests: bool
    include_vendored: bool
    include_generated: bool


class Baseline(NamedTuple):
    """Format 1 has no `choice`."""

    terms: BaselineSettings
    choice: FileSettings | None
    modules: Mapping[str, BaselineEntry]


def file_settings_of(source: SourceScope) -> FileSettings:
    switches = source.include_tests, source.include_vendored, source.include_generated
    return FileSettings(tuple(source.exclude), *switches)


def terms_of(records: RecordSources, e0_setting: E0Setting) -> BaselineSettings:
    evidence = ", from git" if records.git else ", from records" if records.has_evidence else ""
    rule = f"{e0_setting.counting} counting, the {e0_setting.formula} formula"
    return BaselineSettings(f"{rule} and E0 = {e0_setting.e0:.6g}{evidence}", _method())


@cache
def _method() -> str:
    """Installs from git share a version number, so the code that works out the figures is part of it."""
    stamp, package = 0, Path(__file__).parent.parent
    for folder in _FIGURES_COME_FROM:
        for file in sorted(package.joinpath(folder).rglob("*.py"), key=Path.as_posix):
            stamp = crc32(file.read_bytes().replace(b"\r", b""), stamp)
    return f"{__version__} {stamp:08x}"


def as_stored(entry: BaselineEntry) -> BaselineEntry:
    """The residual is rounded up, so that what was accepted is never found to have grown."""
    size = None if entry.size is None else round(entry.size)
    return entry._replace(residual=round(entry.residual + 4.99e-5, 4), volume=round(entry.volume), size=size)


def save(file: Path, baseline: Baseline) -> None:
    def written(entry: BaselineEntry) -> dict[str, object]:
        fields = entry._replace(size=None) if entry.size == entry.volume else entry
        plain = {key: value for key, value in fields._asdict().items() if value is not None}
        return plain | {key: round(plain[key]) for key in ("volume", "size") if key in plain}

    modules = {name: written(entry) for name, entry in baseline.modules.items()}
    choice = baseline.choice and baseline.choice._asdict()
    stored.save(file, FORMAT, {**baseline.terms._asdict(), "choice": choice, "modules": modules})


def load(file: Path, text: str | None = None) -> Baseline:
    return stored.load(file, FORMAT, _baseline, CURE, text)


def _baseline(document: Any) -> Baseline:
    modules = {name: _entry(entry) for name, entry in document["modules"].items()}
    terms = BaselineSettings(stored.words(document["scale"]), _optional_words(document, "method"))
    if (given := document.get("choice")) is None:
        return Baseline(terms, None, modules)
    switches = (bool(given[name]) for name in FileSettings._fields[1:])
    return Baseline(terms, FileSettings(tuple(map(stored.words, given["exclude"])), *switches), modules)


def _entry(entry: Any) -> BaselineEntry:
    residual, volume = stored.amount(entry["residual"]), stored.amount(entry["volume"])
    if (outline := _optional_words(entry, "outline")) is None:
        return BaselineEntry(residual, volume, stored.amount(entry["size"]) if "size" in entry else None)
    if not is_outline(outline):
        raise ValueError(f"{outline[:20]!r} does not start a whole outline")
    size = stored.amount(entry.get("size", volume))
    return BaselineEntry(residual, volume, size, stored.words(entry["digest"]), outline)


def _optional_words(table: Any, key: str) -> str | None:
    return None if table.get(key) is None else stored.words(table[key])
