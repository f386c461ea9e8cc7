"""Gather an assessment's figures and what came before them, for the gate to rule on."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import NamedTuple

from bugsleft.api.report.growth_figures import growth_figures
from bugsleft.assessment.comparison import against_base, against_baseline
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.result import Assessment
from bugsleft.assessment.sizes import Sizes
from bugsleft.errors import InputError
from bugsleft.hooks.cost import Comparison, CurrentFigure, EarlierCode
from bugsleft.hooks.gate import Finding, Limit
from bugsleft.hooks.judged_change import is_blank, merge_queue_base
from bugsleft.hooks.ruling import Ruling, needs_baseline_too, preserve_headroom, ruling_on
from bugsleft.project import Project
from bugsleft.remarks import Remarks, joined, note, warning
from bugsleft.wording import defects

_DRIFTS_NAMED = 4


class GateVerdict(NamedTuple):
    """`before` has each module's residual without the change."""

    findings: tuple[Finding, ...]
    limits: tuple[Limit, ...]
    comparison: Comparison | None
    before: Mapping[str, float]
    remarks: Remarks


def verdict_on(
    project: Project,
    e0_setting: E0Setting,
    sizes: Sizes,
    assessment: Assessment,
    *,
    compare: bool,
    executor: Executor | None,
) -> GateVerdict:
    limits = project.limits
    expected = assessment.residual.expected.tolist()
    judged = assessment.residual.quantile(limits.confidence).tolist() if limits.confidence else expected
    modules = []
    for at, (each, basis) in enumerate(zip(sizes.modules, assessment.modules, strict=True)):
        comments = (each.counted.ceiling, each.counted.exempt) if each.counted else (None, False)
        modules.append(
            CurrentFigure(each.module, each.size, expected[at], judged[at], *comments, basis.new_code_rate)
        )
    total = CurrentFigure("", sum(each.size for each in modules), expected[-1], judged[-1])
    earlier, remarks = None, Remarks()
    if compare and limits.compares:
        earlier, remarks = _earlier(project, e0_setting, sizes, executor)
    of_growth = []
    if limits.max_intensity is not None or limits.min_reliability is not None:
        of_growth = growth_figures(limits, project.estimate_options, assessment)
    ruling = ruling_on(limits, total, modules, earlier, of_growth)
    if needs_baseline_too(ruling):
        earlier, _ = against_baseline(project.baseline, project.source, project.records, e0_setting, sizes)
        ruling = preserve_headroom(ruling, limits, total, modules, earlier)
    if ruling.drifted and earlier:
        remarks = joined(remarks, _on_drift(ruling, earlier.upgraded))
    return GateVerdict(ruling.findings, ruling.limits, ruling.comparison, ruling.before, remarks)


def _earlier(
    project: Project, e0_setting: E0Setting, sizes: Sizes, executor: Executor | None
) -> tuple[EarlierCode | None, Remarks]:
    base, on_base = project.limits.base, Remarks()
    if base is not None and is_blank(base):
        empty, base = f"--base {base!r} names no revision", merge_queue_base()
        on_base = note(f"As {empty}, the merge queue's base is used.") if base else Remarks()
    if base:
        if project.records.metrics:
            raise InputError(
                "--base compares source, and --metrics takes its place. Use a baseline file instead."
            )
        earlier, remarks = against_base(project.source, e0_setting, sizes, base, executor)
        return earlier, joined(on_base, remarks)
    accepted, remarks = against_baseline(project.baseline, project.source, project.records, e0_setting, sizes)
    if project.limits.base is not None:
        instead = "the baseline is used" if accepted else "the limits alone decide"
        on_base = warning(f"{empty}, as when a CI variable is not set outside a pull request, so {instead}")
    return accepted, joined(on_base, remarks)


def _on_drift(ruling: Ruling, upgraded: bool) -> Remarks:
    drifts = ruling.drifted
    named = [
        f"{name or 'the total'} from {defects(accepted)} to {defects(today)}"
        for name, accepted, today in drifts[:_DRIFTS_NAMED]
    ]
    if len(drifts) > _DRIFTS_NAMED:
        named.append(f"and {len(drifts) - _DRIFTS_NAMED:,} more")
    cause = "Another version of bugsleft wrote the baseline. Today's method and" if upgraded else "Today's"
    text = f"{cause} evidence moved the figures of code that was accepted: {', '.join(named)}."
    if upgraded and any(each.rule == "total-residual" for each in ruling.findings):
        text += " Set max-residual to suit these figures, then renew the baseline."
    return note(text)
