"""Each module's size: counted in the source, or taken from a table of metrics."""

from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

from bugsleft.api.count import ModuleCount, Unread, count_project
from bugsleft.api.measuring import Progress
from bugsleft.errors import InputError
from bugsleft.project import Project
from bugsleft.records.modules import read_metrics
from bugsleft.scale import Scale
from bugsleft.settings import PathLike
from estimators import halstead


class Sized(NamedTuple):
    """`size` is what E0 divides. `counted` is there for modules that were counted here."""

    module: str
    sloc: int | None
    volume: float
    size: float
    counted: ModuleCount | None = None


class Sizes(NamedTuple):
    """`defects` is the metrics table's column of known defects."""

    modules: tuple[Sized, ...]
    defects: Mapping[str, float]
    errors: tuple[Unread, ...] = ()
    left_out: int = 0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [module.module for module in self.modules]


def sizes_of(
    project: Project,
    scale: Scale,
    *,
    revision: str | None = None,
    functions: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sizes:
    if table := project.settings["metrics"]:
        return _from_table(project, scale, table)
    counted = count_project(
        project, scale, revision=revision, functions=functions, executor=executor, progress=progress
    )
    modules = tuple(
        Sized(
            each.module, each.sloc, each.volume, halstead.size(scale.formula, each.volume, each.effort), each
        )
        for each in counted.modules
    )
    return Sizes(modules, {}, counted.errors, counted.left_out, (), counted.warnings)


def _from_table(project: Project, scale: Scale, table: PathLike) -> Sizes:
    if project.paths:
        raise InputError(f"--metrics {table} takes the place of source: give the table or paths, not both")
    read = read_metrics(Path(table), project.settings)
    if not read.content:
        raise InputError(f"{table}: has no modules. Add a row for each, with its volume.")
    modules = []
    for row in sorted(read.content, key=lambda row: row.module):
        if scale.formula == "effort" and row.counts is None:
            raise InputError(
                f"{table}: the effort formula needs the four Halstead counts, and {row.module} has only "
                "a volume. Add them, or use --formula volume."
            )
        size = halstead.size(scale.formula, row.volume, row.counts.effort if row.counts else 0.0)
        modules.append(Sized(row.module, row.sloc, row.volume, size))
    defects = {row.module: row.defects for row in read.content if row.defects is not None}
    return Sizes(tuple(modules), defects, notes=(read.reading, *read.notes), warnings=read.warnings)
