"""Find the project that some paths belong to, and its settings."""

import os
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from bugsleft.errors import InputError
from bugsleft.settings import DEFAULTS, PathLike, Settings, validated

Paths = PathLike | Sequence[PathLike]

STORE = ".bugsleft"


class Project(NamedTuple):
    """`settings` has every key: the defaults, under the settings file, under the caller's own."""

    root: Path
    paths: tuple[Path, ...]
    settings: Settings

    @property
    def calibration_file(self) -> Path:
        return self.root / STORE / "calibration.json"

    @property
    def baseline_file(self) -> Path:
        return self.root / STORE / "baseline.json"

    @property
    def failure_log(self) -> Path:
        return self.root / STORE / "failures.csv"

    @property
    def cache_folder(self) -> Path:
        return self.root / ".bugsleft_cache"


def open_project(paths: Paths = (), overrides: Settings | None = None) -> Project:
    """The project around the working directory or, where `paths` are or lie in another, that one."""
    named = [paths] if isinstance(paths, str | os.PathLike) else paths
    absolute = tuple(_absolute(path) for path in named)
    return _project_at(_find_root(absolute), absolute, overrides)


def inner_projects(outer: Project, names: Iterable[str], overrides: Settings) -> list[Project]:
    """Share out files of `outer`: each goes to the nearest folder above it with settings of its own."""

    @cache
    def root_of(folder: Path) -> Path:
        return folder if folder == outer.root or _has_settings(folder) else root_of(folder.parent)

    groups: dict[Path, list[Path]] = {}
    for path in map(outer.root.joinpath, names):
        groups.setdefault(root_of(path.parent), []).append(path)
    return [
        outer._replace(paths=tuple(paths))
        if root == outer.root
        else _project_at(root, tuple(paths), overrides)
        for root, paths in groups.items()
    ]


def _project_at(root: Path, paths: tuple[Path, ...], overrides: Settings | None) -> Project:
    file, table = settings_table(root)
    stored, given = validated(table or {}, file), validated(overrides or {})
    settings: Settings = {**DEFAULTS, **stored, **given}
    settings["exclude"] = (*stored.get("exclude", ()), *given.get("exclude", ()))
    since, until = settings["since"], settings["until"]
    if since and until and until < since:
        raise InputError(f"--until {until} is before --since {since}: swap them")
    return Project(root, paths, settings)


def settings_table(folder: Path) -> tuple[Path, dict[str, Any] | None]:
    """The file that holds, or would hold, the folder's settings, and what it says."""
    own, shared = folder / "bugsleft.toml", folder / "pyproject.toml"
    if os.path.isfile(own):
        document = _read_toml(own)
        return own, _section(document, own) or {k: v for k, v in document.items() if k != "tool"}
    if os.path.isfile(shared):
        return shared, _section(_read_toml(shared, only_with="bugsleft"), shared)
    return own, None


def _section(document: dict[str, Any], file: Path) -> dict[str, Any] | None:
    tools = document.get("tool", {})
    section = tools.get("bugsleft") if isinstance(tools, dict) else None
    if section is not None and not isinstance(section, dict):
        raise InputError(f"{file}: tool.bugsleft must be a table: start it with [tool.bugsleft]")
    return section


def read_text(file: Path) -> str:
    """A file of ours that people edit: UTF-8, or UTF-16 as Windows tools save it."""
    try:
        content = file.read_bytes()
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except UnicodeError:
        raise InputError(f"{file}: is not UTF-8 text. Save it as UTF-8.") from None


def _read_toml(file: Path, only_with: str = "") -> dict[str, Any]:
    text = read_text(file)
    if only_with not in text:
        return {}
    import tomllib

    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{file}: is not valid TOML: {error}") from None


def _absolute(path: PathLike) -> Path:
    # A link to a file keeps its own name; folders are resolved, as the working directory is.
    full = Path(os.path.abspath(path))
    if os.path.isdir(full):
        return Path(os.path.realpath(full))
    return Path(os.path.realpath(full.parent), full.name)


def _find_root(paths: tuple[Path, ...]) -> Path:
    if len(paths) == 1 and _has_settings(paths[0]):
        return paths[0]
    here = Path.cwd()
    root = _marked_root(here)
    if not paths or (root and all(path.is_relative_to(root) for path in paths)):
        return root or here
    common = Path(os.path.commonpath([path if os.path.isdir(path) else path.parent for path in paths]))
    if root := _marked_root(common):
        return root
    if common.is_relative_to(here):
        return here
    while os.path.isfile(common / "__init__.py") and common != common.parent:
        common = common.parent
    return common


def _marked_root(start: Path) -> Path | None:
    """The nearest folder with our settings or a repository; failing that, with a pyproject.toml."""
    folders = (start, *start.parents)
    for folder in folders:
        if os.path.exists(folder / ".git") or _has_settings(folder):
            return folder
    return next((folder for folder in folders if os.path.isfile(folder / "pyproject.toml")), None)


def _has_settings(folder: Path) -> bool:
    return os.path.isdir(folder / STORE) or settings_table(folder)[1] is not None
