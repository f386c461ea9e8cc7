"""The figures that the limits in the settings apply to."""

from collections.abc import Iterable, Sequence

from bugsleft.api.assessment import Assessment
from bugsleft.api.results import Comparison, ModuleReport
from bugsleft.api.sizes import Sizes
from bugsleft.errors import InputError
from bugsleft.project import Project
from bugsleft.settings import Settings
from estimators.estimate import Estimate
from hooks.gate import Figure, Finding, judge


def has_limit(settings: Settings) -> bool:
    limits = "max_residual", "max_module_residual", "max_intensity", "min_reliability"
    return any(settings.get(name) is not None for name in limits)


def figures_of(
    project: Project,
    assessment: Assessment,
    sizes: Sizes,
    modules: Sequence[ModuleReport],
    comparison: Comparison | None,
) -> list[Figure]:
    """`modules` is in the order of `sizes`. With no limit at all, the hook's marks the modules of note."""
    settings, residual = project.settings, assessment.combined.residual
    expected = residual.expected.tolist()
    judged = residual.quantile(settings["confidence"]).tolist() if settings["confidence"] else expected
    figures = []
    if (limit := settings["max_residual"]) is not None:
        before = comparison.total if comparison else None
        figures.append(Figure("total-residual", None, limit, judged[-1], expected[-1], before))
    limit = settings["max_module_residual"] if has_limit(settings) else settings["max_module_defects"]
    if limit is not None:
        for at, (sized, row) in enumerate(zip(sizes.modules, modules, strict=True)):
            ceiling, exempt = (
                (sized.counted.ceiling, sized.counted.exempt) if sized.counted else (None, False)
            )
            own_limit = limit if ceiling is None else ceiling
            figures.append(
                Figure("module-residual", row.module, own_limit, judged[at], expected[at], row.before, exempt)
            )
    if settings["max_intensity"] is not None or settings["min_reliability"] is not None:
        figures += _growth_figures(settings, assessment)
    return figures


def findings_of(figures: Iterable[Figure], tolerance: float) -> tuple[Finding, ...]:
    """Those that fail first; then the whole before its modules, and the largest excess first."""
    findings = (finding for figure in figures if (finding := judge(figure, tolerance)))
    return tuple(sorted(findings, key=lambda each: (not each.fails, each.module is not None, -each.excess)))


def _growth_figures(settings: Settings, assessment: Assessment) -> list[Figure]:
    from bugsleft.api.fit import fit_record

    if not (assessment.placed and assessment.system):
        raise InputError(
            "a limit on intensity or reliability needs failures observed over time. "
            "Give --failures FILE or --git, or add to the log with `bugsleft record`."
        )
    if settings["min_reliability"] is not None and not settings["horizon"]:
        raise InputError("--min-reliability needs the time that must pass without failure: give --horizon")
    confidence = settings["confidence"]
    level = max(abs(2 * confidence - 1), 1e-6) if confidence else settings["level"]
    fit = fit_record(
        assessment.placed.latest, model=settings["model"], horizon=assessment.horizon, level=level
    )

    def ends(interval: Estimate | None, name: str, *, high_is_bad: bool) -> tuple[float, float]:
        if interval is None:
            raise InputError(f"the record cannot support a figure for {name}: {fit.summary}")
        if not confidence:
            return interval.value, interval.value
        return interval.upper if high_is_bad == (confidence > 0.5) else interval.lower, interval.value

    figures = []
    if (limit := settings["max_intensity"]) is not None:
        figures.append(
            Figure("intensity", None, limit, *ends(fit.intensity_interval, "intensity", high_is_bad=True))
        )
    if (limit := settings["min_reliability"]) is not None:
        chance = ends(fit.reliability_interval, "reliability", high_is_bad=False)
        figures.append(Figure("reliability", None, limit, *chance))
    return figures
