"""How far to trust the forecast on this project."""

from concurrent.futures import Executor
from datetime import date
from typing import NamedTuple, Unpack

import numpy as np

from bugsleft.api.assessment import assess
from bugsleft.api.count import Unread
from bugsleft.api.evidence import Evidence, place
from bugsleft.api.hindsight import When, cut_at
from bugsleft.api.measuring import Progress
from bugsleft.api.report import rows_of
from bugsleft.api.sizes import sizes_of
from bugsleft.errors import InputError, public
from bugsleft.project import Paths, open_project
from bugsleft.scale import uncalibrated
from bugsleft.settings import Settings
from bugsleft.wording import about, count_span, percent, period, plural
from estimators import ranking
from estimators.estimate import Estimate
from estimators.failures import Array


class Score(NamedTuple):
    """One way to rank modules. For a rival, `lead` is our rank correlation less its own."""

    method: str
    spearman: float | None
    top_modules: float
    top_lines: float
    lead: Estimate | None = None


class Outcome(NamedTuple):
    """`found` came before the cut, and `actual` after it."""

    module: str
    sloc: int | None
    found: float
    forecast: Estimate
    actual: int


class Backtest(NamedTuple):
    """`scores` is empty, and `beats_rivals` None, where no later failure names a module."""

    summary: str
    cut: date | float
    horizon: float
    unit: str | None
    level: float
    revision: str | None
    forecast: Estimate
    actual: int
    covered: bool
    scores: tuple[Score, ...]
    beats_rivals: bool | None
    modules: tuple[Outcome, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    errors: tuple[Unread, ...]


@public
def backtest(
    paths: Paths = (),
    *,
    cut: When | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **settings: Unpack[Settings],
) -> Backtest:
    """Forecast from the code and records as they were at `cut`, and score that against what followed."""
    today = open_project(paths, settings)
    when, project, past, later, revision = cut_at(today, cut)
    if project.settings["defects"] or project.calibration_file.exists():
        past.notes.append(
            "Known defects and the saved calibration are not used: they may date from after the cut."
        )
    project = project._replace(settings={**project.settings, "defects": None})
    scale, level, horizon = (
        uncalibrated(project),
        project.settings["level"],
        project.settings["horizon"] or 0.0,
    )
    sizes = sizes_of(project, scale, revision=revision, executor=executor, progress=progress)._replace(
        defects={}
    )
    if not sizes.modules:
        raise InputError(
            f"there was no source to analyse here at {when}. Give a later --cut, or name no path."
        )
    rows, _, total = rows_of(assess(project, scale, sizes, past), sizes, level)

    followed = place(project, sizes.names, later, Evidence(from_git=past.from_git))
    actual = followed.found.total() + followed.unplaced
    if followed.elsewhere:
        past.notes.append(
            f"Later failures in files added since, or not analysed ({followed.elsewhere}), are not scored."
        )
    modules = [
        Outcome(row.module, row.sloc, row.found, row.forecast, followed.found[row.module]) for row in rows
    ]
    lines = np.array([each.volume if total.sloc is None else each.sloc or 0 for each in rows], dtype=float)
    scores = _scores(modules, lines, level) if followed.found.total() and len(rows) > 1 else ()
    covered = total.forecast.lower <= actual <= total.forecast.upper
    summary = (
        f"Cut at {when if isinstance(when, date) else f'{when:g}'}, the forecast for the next "
        f"{period(horizon, later.unit)} was {about(total.forecast.value)} ({percent(level)} likely: "
        f"{count_span(total.forecast)}). Then {plural(actual, 'defect')} came to light, "
        f"{'within' if covered else 'outside'} that range. {_verdict(scores)}"
    )
    return Backtest(
        summary=summary,
        cut=when,
        horizon=horizon,
        unit=later.unit,
        level=level,
        revision=revision,
        forecast=total.forecast,
        actual=actual,
        covered=covered,
        scores=scores,
        beats_rivals=not _unbeaten(scores) if scores else None,
        modules=tuple(sorted(modules, key=lambda each: (-each.forecast.value, each.module))),
        notes=(*sizes.notes, *past.notes),
        warnings=(*sizes.warnings, *past.warnings),
        errors=sizes.errors,
    )


def _scores(modules: list[Outcome], lines: Array, level: float) -> tuple[Score, ...]:
    ours, found, fixes = np.array([(each.forecast.value, each.found, each.actual) for each in modules]).T
    rivals = {"line count alone": lines, "past fixes alone": found}
    return (
        Score("bugsleft", *ranking.score(ours, lines, fixes)),
        *(
            Score(name, *ranking.score(theirs, lines, fixes), ranking.lead(ours, theirs, fixes, level))
            for name, theirs in rivals.items()
        ),
    )


def _unbeaten(scores: tuple[Score, ...]) -> list[str]:
    return [each.method for each in scores if each.lead and each.lead.value <= 0]


def _verdict(scores: tuple[Score, ...]) -> str:
    if not scores:
        return "No ranking can be scored: that needs two modules, and a later failure that names one."
    if unbeaten := _unbeaten(scores):
        return f"On this project bugsleft does not beat {' or '.join(unbeaten)} at ranking modules."
    close = [each.method for each in scores if each.lead and each.lead.lower <= 0]
    doubt = f", though its lead over {' and '.join(close)} could be chance" if close else ""
    return f"At ranking modules bugsleft beats both simple rivals{doubt}."
