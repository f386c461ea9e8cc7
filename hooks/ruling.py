"""The gate's ruling: the figure that each limit applies to, and what that is compared with."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from bugsleft.hooks.cost import Comparison, CurrentFigure, Drift, EarlierCode, drifted, valued
from bugsleft.hooks.gate import Figure, Finding, Limit, Rule, closest_to_limits, findings_of, in_order
from bugsleft.hooks.limits import Limits


class Ruling(NamedTuple):
    """`before` has each module's figure without the change. `drifted` moved with no change to their code."""

    findings: tuple[Finding, ...]
    limits: tuple[Limit, ...]
    comparison: Comparison | None
    before: dict[str, float]
    drifted: list[Drift]


def ruling_on(
    limits: Limits,
    total: CurrentFigure,
    modules: Sequence[CurrentFigure],
    earlier: EarlierCode | None,
    growth_figures: Iterable[Figure] = (),
) -> Ruling:
    """With no limit at all, the hook's marks the modules of note."""
    comparison, then = valued(total, modules, earlier) if earlier else (None, {})
    upgraded = bool(earlier and earlier.upgraded)

    def figure(rule: Rule, name: str | None, limit: float, now: CurrentFigure) -> Figure:
        plain = Figure(rule, name, limit, now.judged, now.expected, exempt=now.exempt)
        if limits.strict or not (was := then.get(name)):
            return plain
        return plain._replace(
            before=was.before, accepted=was.accepted, upgraded=upgraded, moved_in=was.moved_in
        )

    figures = list(growth_figures)
    if limits.max_residual is not None:
        figures.append(figure("total-residual", None, limits.max_residual, total))
    if limits.max_added is not None and comparison and comparison.revision:
        figures.append(Figure("added-defects", None, limits.max_added, comparison.adds, comparison.adds))
    if (limit := limits.max_module_residual if limits.any_set else limits.max_module_defects) is not None:
        for each in modules:
            own_limit = limit if each.ceiling is None else each.ceiling
            figures.append(figure("module-residual", each.module, own_limit, each))
    findings = findings_of(figures, limits.tolerance)
    as_written = bool(earlier and earlier.as_written)
    before = {
        name: was.accepted if as_written and was.accepted is not None else was.before
        for name, was in then.items()
        if name is not None
    }
    over = {each.module for each in findings if each.rule.endswith("residual")}
    return Ruling(findings, closest_to_limits(figures), comparison, before, drifted(then, over))


def needs_baseline_too(ruling: Ruling) -> bool:
    """A base revision cannot tell whether it was an upgrade that took the total over its limit."""
    has_base = bool(ruling.comparison and ruling.comparison.revision)
    return has_base and any(each.rule == "total-residual" and each.fails for each in ruling.findings)


def preserve_headroom(
    ruling: Ruling,
    limits: Limits,
    total: CurrentFigure,
    modules: Sequence[CurrentFigure],
    baseline: EarlierCode | None,
) -> Ruling:
    """Where another version wrote the baseline, the total may fill the room that it had then."""
    if not (baseline and baseline.upgraded):
        return ruling
    other = ruling_on(limits, total, modules, baseline)
    if any(each.rule == "total-residual" and each.fails for each in other.findings):
        return ruling
    findings = (
        each._replace(status="accepted") if each.rule == "total-residual" else each
        for each in ruling.findings
    )
    return ruling._replace(findings=in_order(findings), drifted=other.drifted)


def with_inner(
    outer: Iterable[Finding], inner: Iterable[Finding], folder: str, own: Collection[str]
) -> tuple[Finding, ...]:
    """A project inside another has the say on its `own` modules. Its total goes by its folder's name."""
    renamed = (each._replace(module=f"{folder}/{each.module}" if each.module else folder) for each in inner)
    kept = [each for each in outer if each.module not in own]
    return in_order([*kept, *(each for each in renamed if each.module == folder or each.module in own)])
