"""The commit check: which modules are over their limit, whether this commit is to blame, and what grew."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from bugsleft.estimators.size.halstead import with_record
from bugsleft.hooks.gate import Figure, Status, judge
from bugsleft.hooks.limits import Limits
from bugsleft.hooks.past import ModulePast

# The share of a module's defects that each kind of record is taken to have brought to light.
KNOWN_DEFECTS_EXPOSED = 1.0
FAILURES_EXPOSED = 0.5


class DefectRecord(NamedTuple):
    """`found` defects, when a share `exposed` has come to light. A low `shape` gives them more weight."""

    found: float
    exposed: float
    shape: float


class FunctionChange(NamedTuple):
    """`defects` is the function's share of its module's figure, and `growth` is how much of that is new."""

    name: str
    line: int
    defects: float
    growth: float


class FunctionLength(NamedTuple):
    """A function, with its operators and operands in all."""

    name: str
    line: int
    length: int


class ChangedModule(NamedTuple):
    """A module of the commit. `size` is what E0 divides, and `length` its operators and operands."""

    module: str
    size: float
    predicted: float
    length: int
    functions: Sequence[FunctionLength]
    records: Sequence[DefectRecord]
    ceiling: float | None
    exempt: bool


class ModuleOverLimit(NamedTuple):
    """`figure` is `predicted`, raised if the module has a bad record; `found` is that record.

    `before` is the figure of its code without this commit, wherever that lay: None for a new module.
    `tolerance` is None where the limit alone decides.
    """

    module: str
    status: Status
    blocks: bool
    figure: float
    limit: float
    tolerance: float | None
    before: float | None
    predicted: float
    found: float
    functions: tuple[FunctionChange, ...]


def is_over(limits: Limits, module: ChangedModule) -> bool:
    """Only then is its past worth finding."""
    return not module.exempt and _figure_of(module.predicted, module.records) > _limit(limits, module)


def verdict_on(
    limits: Limits,
    module: ChangedModule,
    past: ModulePast | None,
    old_functions: Mapping[str, Sequence[FunctionLength]],
) -> ModuleOverLimit | None:
    figure, limit = _figure_of(module.predicted, module.records), _limit(limits, module)
    before = _figure_of(module.predicted * (past.size / module.size), module.records) if past else None
    judged = Figure("module-residual", module.module, limit, figure, figure)
    if past and not limits.strict:
        judged = judged._replace(before=before, moved_in=figure * past.moved_in / module.size)
    if not (finding := judge(judged, limits.tolerance)):
        return None
    # Of several functions with one name, that of the module's own old version is the likeliest.
    earlier: list[FunctionLength] = []
    for origin in past.origins if past else ():
        known = {part.name for part in earlier}
        earlier += [part for part in old_functions.get(origin.name, ()) if part.name not in known]
    grew = before is None or figure > before
    changes = _function_changes(
        module.functions, earlier if grew else module.functions, figure / module.length
    )
    return ModuleOverLimit(
        module=module.module,
        status=finding.status,
        blocks=finding.fails,
        figure=figure,
        limit=limit,
        tolerance=None if limits.strict else limits.tolerance,
        before=before,
        predicted=module.predicted,
        found=max((record.found for record in module.records), default=0),
        functions=tuple(changes),
    )


def worst_first(modules: Iterable[ModuleOverLimit]) -> tuple[ModuleOverLimit, ...]:
    return tuple(sorted(modules, key=lambda module: (not module.blocks, -module.figure, module.module)))


def commit_passes(modules: Iterable[ModuleOverLimit], unread: Collection[object]) -> bool:
    return not unread and not any(module.blocks for module in modules)


def _limit(limits: Limits, module: ChangedModule) -> float:
    return limits.max_module_defects if module.ceiling is None else module.ceiling


def _figure_of(predicted: float, records: Iterable[DefectRecord]) -> float:
    """A bad record raises the figure. A clean one does not lower it: new code has no record yet."""
    return max([predicted, *(with_record(predicted, *record) for record in records)])


def _function_changes(
    now: Iterable[FunctionLength], before: Iterable[FunctionLength], weight: float
) -> list[FunctionChange]:
    """Most growth first, then the largest. `weight` is the defects that one operator or operand stands for.

    Functions of one name, such as a property and its setter, are taken together.
    """
    lengths: Counter[str] = Counter()
    lines: dict[str, int] = {}
    for name, line, length in now:
        lengths[name] += length
        lines.setdefault(name, line)
    growth = lengths.copy()
    for name, _, length in before:
        growth[name] -= length
    changes = (
        FunctionChange(name, lines[name], length * weight, max(growth[name], 0) * weight)
        for name, length in lengths.items()
    )
    return sorted(changes, key=lambda change: (-change.growth, -change.defects, change.line))
