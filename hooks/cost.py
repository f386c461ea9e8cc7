"""What a change costs: each module's past, valued by today's evidence and today's method."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from bugsleft.hooks.past import ModulePast, Origin, TracedModules

# A figure has drifted from the one in the baseline when they differ by both of these.
_DRIFT, _DRIFT_SHARE = 0.1, 0.1
# Beyond this share of a module, it is moves that have changed its figure, and not evidence.
_FEW_MOVES = 0.05


class CurrentFigure(NamedTuple):
    """A module, or the whole, today. `judged` is the figure that limits apply to.

    `ceiling` and `exempt` come from its comments. `new_code_rate` is the defects per unit of size in code
    written there today, where that differs from the module's mean.
    """

    module: str
    size: float
    expected: float
    judged: float
    ceiling: float | None = None
    exempt: bool = False
    new_code_rate: float | None = None


class EarlierCode(NamedTuple):
    """The code at a `revision`, or in a baseline. That has the figures `accepted`, by their names then.

    A baseline of format 1 is shown `as_written`, though it is judged like any other.
    """

    against: str
    traced: TracedModules
    revision: str | None = None
    accepted: Mapping[str, float] | None = None
    upgraded: bool = False
    as_written: bool = False


class ModuleChange(NamedTuple):
    """`before` is None for a new module, and `now` for one that is gone."""

    module: str
    before: float | None
    now: float | None
    change: float


class Comparison(NamedTuple):
    """The expected residual without the change: in all, and in the modules that it `removed`.

    `adds` is the sum over the modules that grew, and `removes` over those that shrank or went. `changes`
    lists both, the largest first. `revision` is the commit compared with; None for a baseline.
    """

    against: str
    total: float
    removed: dict[str, float]
    adds: float = 0.0
    removes: float = 0.0
    changes: tuple[ModuleChange, ...] = ()
    revision: str | None = None


class EarlierFigure(NamedTuple):
    """As in `Figure`. `is_whole` says that next to no code has moved in or out."""

    before: float
    accepted: float | None
    moved_in: float = 0.0
    is_whole: bool = True


class Drift(NamedTuple):
    """The same code's figure when it was accepted, and today. The total has no name."""

    module: str | None
    accepted: float
    today: float


def valued(
    total: CurrentFigure, modules: Sequence[CurrentFigure], earlier: EarlierCode
) -> tuple[Comparison, dict[str | None, EarlierFigure]]:
    """The change, and each old module's figures without it. Those of the total are under None."""
    (pasts, gone), figures = earlier.traced, earlier.accepted
    overall = total.expected / total.size if total.size else 0.0

    def accepted(origins: Collection[Origin], rate: float) -> float | None:
        """Code from outside the baseline brings its allowance with it, at today's rate."""
        if figures is None:
            return None
        return sum(share * figures[name] if name in figures else size * rate for name, share, size in origins)

    then: dict[str | None, EarlierFigure] = {}
    changes = []
    for each in modules:
        before = None
        if past := pasts.get(each.module):
            rate = each.expected / each.size if each.size else overall
            before = _before(each, past, rate)
            is_whole = past.origins[0].share > 1 - _FEW_MOVES and past.moved_in <= _FEW_MOVES * past.size
            then[each.module] = EarlierFigure(
                before, accepted(past.origins, rate), past.moved_in * rate, is_whole
            )
        if change := each.expected - (before or 0.0):
            changes.append(ModuleChange(each.module, before, each.expected, change))
    by_age = any(each.new_code_rate is not None for each in modules)
    removed = {
        name: overall * (abs(lost.logic_growth or 0.0) if by_age else lost.size)
        for name, lost in gone.items()
    }
    changes += [ModuleChange(name, before, None, -before) for name, before in removed.items() if before]
    changes.sort(key=lambda each: (-abs(each.change), each.module))
    adds = sum((each.change for each in changes if each.change > 0), 0.0)
    removes = sum((-each.change for each in changes if each.change < 0), 0.0)

    in_all = accepted([origin for lost in gone.values() for origin in lost.origins], overall)
    if in_all is not None:
        in_all += sum(each.accepted or 0.0 for each in then.values())
    moved = (each for each in then.values() if not each.is_whole)
    by_moves = max(sum(each.before - each.accepted for each in moved if each.accepted is not None), 0.0)
    then[None] = whole = EarlierFigure(max(total.expected - adds + removes, 0.0), in_all, by_moves)
    comparison = Comparison(
        earlier.against, whole.before, removed, adds, removes, tuple(changes), earlier.revision
    )
    return comparison, then


def _before(module: CurrentFigure, past: ModulePast, rate: float) -> float:
    """What a module grows by is new code. What it shrinks by was like the rest of it."""
    growth = module.size - past.size
    if module.new_code_rate is not None:
        # The estimate by age gives tables no weight.
        growth = past.logic_growth if growth and past.logic_growth is not None else growth
        rate = max(rate, module.new_code_rate) if growth > 0 else rate
    return max(module.expected - growth * rate, 0.0) if past.size or not growth else 0.0


def has_drifted(accepted: float, today: float) -> bool:
    return abs(today - accepted) >= max(_DRIFT, _DRIFT_SHARE * accepted)


def drifted(then: Mapping[str | None, EarlierFigure], over: Collection[str | None]) -> list[Drift]:
    """The total, then those `over` a limit, then the largest. Of the first two, less is worth a word."""
    unmoved = (
        then[None]._replace(before=then[None].before - then[None].moved_in)
        if then
        else EarlierFigure(0.0, None)
    )
    drifts = [
        Drift(name, accepted, before)
        for name, (before, accepted, _, is_whole) in {**then, None: unmoved}.items()
        if accepted is not None and is_whole
        if has_drifted(accepted, before) or (name in over and before - accepted >= _DRIFT)
    ]
    return sorted(
        drifts,
        key=lambda each: (bool(each.module), each.module not in over, -abs(each.today - each.accepted)),
    )
