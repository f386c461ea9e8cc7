"""What each module's residual was before: at a git revision, or in a baseline file."""

from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any, NamedTuple

from analyzer.revisions import merge_base, renames
from bugsleft import stored
from bugsleft.api.evidence import has_evidence
from bugsleft.api.results import ModuleReport
from bugsleft.api.sizes import Sizes, sizes_of
from bugsleft.errors import InputError
from bugsleft.project import Project
from bugsleft.scale import Scale
from hooks.baseline import Accepted, carried_over

FORMAT = 1
CURE = "Write it again with `bugsleft check --update-baseline`."


class Earlier(NamedTuple):
    """Residuals under today's names, and under their old ones for modules that are gone."""

    against: str
    residuals: dict[str, float]
    warnings: tuple[str, ...] = ()


class Baseline(NamedTuple):
    """`scale` describes the rule, the E0 and the kind of evidence under which the figures were accepted."""

    scale: str
    modules: dict[str, Accepted]


def earlier(
    project: Project, scale: Scale, sizes: Sizes, modules: Sequence[ModuleReport], executor: Executor | None
) -> Earlier | None:
    settings = project.settings
    if settings["strict"]:
        return None
    if settings["base"]:
        return _at_revision(project, scale, sizes, modules, settings["base"], executor)
    if settings["baseline"] or project.baseline_file.exists():
        return _in_baseline(project, scale, modules)
    return None


def save_baseline(project: Project, scale: Scale, modules: Sequence[ModuleReport]) -> Path:
    """Accept today's figures. Entries outside the paths analysed are kept."""
    file = baseline_file(project)
    old = _load(file).modules if project.paths and file.exists() else {}
    entries = {name: entry for name, entry in old.items() if not _in_scope(project, name)}
    entries |= {each.module: Accepted(each.residual.value, each.volume) for each in modules}
    # Rounded up, so that what was accepted is never found to have grown.
    content = {
        name: {"residual": round(entry.residual + 4.99e-5, 4), "volume": round(entry.volume)}
        for name, entry in entries.items()
    }
    stored.save(file, FORMAT, {"scale": _described(project, scale), "modules": content})
    return file


def _at_revision(
    project: Project,
    scale: Scale,
    sizes: Sizes,
    modules: Sequence[ModuleReport],
    base: str,
    executor: Executor | None,
) -> Earlier:
    """Today's defects per unit of size, at the size of then: so only the code's change shows."""
    if project.settings["metrics"]:
        raise InputError(
            "--base compares source, and --metrics takes its place. Use a baseline file instead."
        )
    revision = merge_base(project.root, base)
    then = sizes_of(project, scale, revision=revision, executor=executor)
    name_now = {old: new for new, old in renames(project.root, revision).items()}
    size_now = {each.module: each.size for each in sizes.modules}
    density = {
        each.module: each.residual.value / size_now[each.module] for each in modules if size_now[each.module]
    }
    overall = sum(each.residual.value for each in modules) / (sum(size_now.values()) or 1)
    residuals: dict[str, float] = {}
    for each in then.modules:
        name = name_now.get(each.module, each.module)
        residuals[name] = residuals.get(name, 0.0) + each.size * density.get(name, overall)
    warnings = tuple(
        f"{each.module} could not be read at {base}, so it counts as new" for each in then.errors
    )
    return Earlier(base, residuals, warnings)


def _in_baseline(project: Project, scale: Scale, modules: Sequence[ModuleReport]) -> Earlier:
    file = baseline_file(project)
    if not file.exists():
        raise InputError(
            f"{file}: there is no such baseline. Write it with `bugsleft check --update-baseline`."
        )
    baseline = _load(file)
    volumes = {each.module: each.volume for each in modules}
    in_scope = {name: entry for name, entry in baseline.modules.items() if _in_scope(project, name)}
    warnings: tuple[str, ...] = ()
    if baseline.scale != (now := _described(project, scale)):
        warnings = (f"{file} was written with {baseline.scale}, but this run has {now}. {CURE}",)
    return Earlier("the baseline", carried_over(in_scope, volumes), warnings)


def baseline_file(project: Project) -> Path:
    return Path(project.settings["baseline"] or project.baseline_file)


def _in_scope(project: Project, name: str) -> bool:
    return not project.paths or any((project.root / name).is_relative_to(path) for path in project.paths)


def _described(project: Project, scale: Scale) -> str:
    """Figures can be compared only if they share this."""
    evidence = ", from git" if project.settings["git"] else ", from records" if has_evidence(project) else ""
    return f"{scale.counting} counting, the {scale.formula} formula and E0 = {scale.e0:.6g}{evidence}"


def _load(file: Path) -> Baseline:
    def build(document: Any) -> Baseline:
        modules = {
            name: Accepted(stored.amount(entry["residual"]), stored.amount(entry["volume"]))
            for name, entry in document["modules"].items()
        }
        return Baseline(str(document["scale"]), modules)

    return stored.load(file, FORMAT, build, CURE)
