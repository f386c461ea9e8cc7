"""Adoption: limits that a project passes today, its settings, and its baseline."""

import codecs
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import tomlkit

from bugsleft import stored
from bugsleft.analyzer.errors import SourceError
from bugsleft.analyzer.git.clone import history_held, main_branch
from bugsleft.api.check import accept, require_all_read
from bugsleft.api.report.results import ModuleReport, Rollup
from bugsleft.api.report.run import ReportRun, run_report
from bugsleft.assessment.e0_setting import load_e0_setting
from bugsleft.assessment.measuring import Progress
from bugsleft.errors import InputError, public
from bugsleft.hooks.proposal import ModuleFigures, hook_limit, module_limit, total_limit
from bugsleft.project import Project, open_project
from bugsleft.remarks import Remarks, joined, note, warning
from bugsleft.settings import Settings
from bugsleft.settings_file import read_text, settings_table

# What shaped today's figures must shape tomorrow's, or the baseline would mean nothing.
_KEPT_IF_GIVEN = ("git", "exclude", "include_tests", "include_vendored", "include_generated")
_AGAIN = "delete the limits and the baseline, and run `bugsleft init` again"


class Adoption(NamedTuple):
    """`added` has the settings that were not there before; `accepted` the modules already over the limit.

    `branch` is the one that changes land on, and `repository_folder` leads from the repository's top here.
    """

    summary: str
    settings_file: Path
    added: dict[str, object]
    kept: dict[str, object]
    baseline_file: Path
    baseline_written: bool
    accepted: tuple[str, ...]
    dry_run: bool
    warnings: tuple[str, ...]
    notes: tuple[str, ...] = ()
    branch: str = "main"
    repository_folder: str = "."


@public
def init(
    *, dry_run: bool = False, progress: Progress | None = None, **settings: Unpack[Settings]
) -> Adoption:
    """Write limits and a baseline for the project here. Settings and a baseline that exist are kept.

    The history is used, and `git = true` written, where there is one and no other record of failures.
    """
    project = open_project((), settings)
    file, table = settings_table(project.root)
    kept = {key.replace("_", "-"): value for key, value in (table or {}).items()}
    given = {name for name, value in settings.items() if value is not None}
    chosen = given | {key.replace("-", "_") for key in kept}

    against_history = None if "git" in chosen else _against_the_history(project)
    if "git" not in chosen and not against_history:
        project, given = project.overridden(git=True), given | {"git"}
    e0_setting = load_e0_setting(project.e0_options)
    worked = run_report(project, e0_setting, compare=False, progress=progress)
    report = worked.report
    require_all_read(report, "nothing was written")

    limits = _limits(project, worked, e0_setting.e0, "max_module_defects" in chosen)
    values: Mapping[str, object] = project.settings
    shaping = {name: values[name] for name in _KEPT_IF_GIVEN if name in given and values[name] != ()}
    proposed = {name.replace("_", "-"): _as_written(value) for name, value in (shaping | limits).items()}
    added = {key: value for key, value in proposed.items() if key not in kept}
    clashes = tuple(
        f"{file.name} already sets {key}, and was left as it is: add your value there"
        for key, value in proposed.items()
        if key.replace("-", "_") in given and kept.get(key, value) != value
    )
    is_new = not project.baseline_file.exists()
    if not dry_run:
        _add_settings(file, added)
        if is_new:
            accept(project.overridden(max_residual=limits["max_residual"]), e0_setting, report)
    remarks = joined(
        Remarks((report.basis, *worked.sizes.remarks.notes), (*report.warnings, *clashes)),
        against_history or Remarks(),
    )
    over = (each.module for each in report.modules if _judged(project, each) > limits["max_module_residual"])
    return Adoption(
        summary=report.summary,
        settings_file=file,
        added=added,
        kept={key: kept[key] for key in proposed if key in kept},
        baseline_file=project.baseline_file,
        baseline_written=is_new,
        accepted=tuple(over),
        dry_run=dry_run,
        warnings=remarks.warnings,
        notes=remarks.notes,
        branch=main_branch(project.root),
        repository_folder=report.repository_folder,
    )


def _against_the_history(project: Project) -> Remarks | None:
    """Why the history is not to be used, if it is not."""
    if project.records.has_evidence or project.records.metrics:
        return note("The history is not used, as the project has records of its own. --git uses it.")
    try:
        held = history_held(project.root)
    except SourceError as error:
        return warning(f"the history is not used, since {error}")
    if held == "no repository":
        return Remarks()
    if held == "no commit":
        return note(f"There is no history to learn from yet. Once there is, {_AGAIN}.")
    if held == "shallow":
        cure = f"For figures fitted to this project, run `git fetch --unshallow`, {_AGAIN}"
        return warning(f"the history is not used, as this clone is shallow. {cure}.")
    if project.baseline_file.exists():
        return note(f"The history is not used, as the baseline was written without it. To use it, {_AGAIN}.")
    return None


def _limits(project: Project, worked: ReportRun, e0: float, hook_has_one: bool) -> dict[str, float]:
    """Those that are set stand, and the others are fitted to them."""
    report, sizes = worked.report, {each.module: each.size for each in worked.sizes.modules}
    modules = [
        ModuleFigures(each.sloc or 0, each.volume, sizes[each.module] / e0, _judged(project, each))
        for each in report.modules
    ]
    limits = project.limits
    hook = limits.max_module_defects
    if not hook_has_one:
        hook = hook_limit(modules, by_lines=report.counting == "radon")
    module, total = limits.max_module_residual, limits.max_residual
    module = module_limit(modules, hook, e0 / report.e0.value) if module is None else module
    total = total_limit(_judged(project, report.total), module) if total is None else total
    return {"max_residual": total, "max_module_residual": module, "max_module_defects": hook}


def _judged(project: Project, row: ModuleReport | Rollup) -> float:
    return row.residual.upper if project.limits.confidence else row.residual.value


def _as_written(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return list(value) if isinstance(value, tuple) else value


def _add_settings(file: Path, added: Mapping[str, object]) -> None:
    """Comments, order and line endings stay as they are."""
    if not added:
        return
    text = read_text(file) if file.exists() else ""
    try:
        expected = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"{file}: is not valid TOML: {error}") from None
    in_tools = file.name == "pyproject.toml" or "tool" in expected
    (expected.setdefault("tool", {}).setdefault("bugsleft", {}) if in_tools else expected).update(added)
    changed = next((each for each in _edits(text, added, in_tools) if _reads_as(each, expected)), None)
    if changed is None:
        lines = "; ".join(tomlkit.dumps(added).splitlines())
        raise InputError(f"{file}: its layout is beyond `init`, so nothing was written. Add by hand: {lines}")
    if "\r\n" in text:
        changed = changed.replace("\r\n", "\n").replace("\n", "\r\n")
    marked = file.exists() and file.read_bytes().startswith(codecs.BOM_UTF8)
    stored.write(file, changed.encode("utf-8-sig" if marked else "utf-8"))


def _edits(text: str, added: Mapping[str, object], in_tools: bool) -> Iterator[str]:
    """Ways to add the settings, best first. tomlkit can lose them where the `tool` tables lie scattered."""
    lines, ended = tomlkit.dumps(added), text.removesuffix("\n") + "\n" if text else ""
    if in_tools:
        yield f"{ended}\n[tool.bugsleft]\n{lines}".removeprefix("" if text else "\n")
    with suppress(ValueError, LookupError):
        document: Any = tomlkit.parse(text)
        (document["tool"].setdefault("bugsleft", {}) if in_tools else document).update(added)
        yield tomlkit.dumps(document)
    yield re.sub(r"(?m)^[ \t]*\[ *tool\.bugsleft *\].*\n", lambda header: header[0] + lines, ended)


def _reads_as(text: str, expected: Mapping[str, object]) -> bool:
    with suppress(ValueError):
        return tomllib.loads(text) == expected
    return False
