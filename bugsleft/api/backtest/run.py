"""How far to trust the forecast on this project."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Unpack

import numpy as np

from bugsleft.api.backtest import sentences
from bugsleft.api.backtest.cut import When, cut_at
from bugsleft.api.backtest.later_fixes import later_fixes
from bugsleft.api.backtest.results import Backtest as Backtest
from bugsleft.api.backtest.results import Outcome, ResidualScore, Score
from bugsleft.api.report.results import Rollup
from bugsleft.api.report.rows import rows_of
from bugsleft.assessment.attribution import place
from bugsleft.assessment.e0_setting import uncalibrated
from bugsleft.assessment.evidence import KnownDefects, analysed, gather
from bugsleft.assessment.measuring import Progress
from bugsleft.assessment.method import assess
from bugsleft.assessment.sizes import sizes_of
from bugsleft.errors import InputError, public
from bugsleft.estimators.failures import Array
from bugsleft.estimators.size import ranking
from bugsleft.project import Paths, open_project
from bugsleft.remarks import joined, note
from bugsleft.settings import Settings
from bugsleft.wording import period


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
    source, records, options = project.source, project.records, project.estimate_options
    remarks = []
    if records.defects or project.calibration_file.exists():
        remarks.append(
            note("Known defects and the saved calibration are not used: they may date from after the cut.")
        )
    e0_setting, level, horizon = uncalibrated(project.e0_options), options.level, options.horizon or 0.0
    sizes = sizes_of(source, records, e0_setting, executor=executor, progress=progress)
    if not sizes.modules:
        raise InputError(
            f"there was no source to analyse here at {when}. Give a later --cut, or name no path."
        )
    past = past or gather(source, records, sizes, progress)
    if past.history and records.metrics:
        there = past.history.files.paths
        sizes = sizes._replace(modules=tuple(each for each in sizes.modules if each.module in there))
        remarks.append(note("Only the table's modules that had the same name at the cut are scored."))
    assessment = assess(sizes, e0_setting, past, KnownDefects({}), options)
    rows, _, total = rows_of(assessment, sizes, level)

    surfaced: Mapping[str, float] | None = None
    if later:
        followed = place(later, sizes.names, past.root)
        came, unplaced, elsewhere = followed.found, followed.unplaced, followed.elsewhere
    else:
        assert past.history
        modules_then = analysed(source, records, sizes)
        surfaced, came, in_all = later_fixes(
            source, records.history, modules_then, past.history, horizon, progress
        )
        unplaced, elsewhere = 0, in_all - sum(came[name] for name in sizes.names)
    if elsewhere:
        remarks.append(
            note(f"Later failures in files added since, or not analysed ({elsewhere}), are not scored.")
        )
    modules = [
        Outcome(
            *(row.module, row.sloc, row.found, row.forecast, came[row.module]),
            *(row.surfacing, None if surfaced is None else surfaced.get(row.module, 0.0)),
        )
        for row in rows
    ]
    actual, unit = sum(each.actual for each in modules) + unplaced, later.unit if later else "days"
    lines = np.array([each.volume if total.sloc is None else each.sloc or 0 for each in rows], dtype=float)
    scores = _scores(modules, lines, level) if actual > unplaced and len(rows) > 1 else ()
    covered = total.forecast.lower <= actual <= total.forecast.upper
    code_at_cut = _residual_score(total, modules)
    outcome = sentences.outcome(when, period(horizon, unit), level, code_at_cut, total.forecast, actual)
    summary = " ".join([*outcome, sentences.ranking(scores)])
    said = joined(sizes.remarks, past.remarks, assessment.remarks, *remarks)
    return Backtest(
        summary=summary,
        cut=when,
        horizon=horizon,
        unit=unit,
        level=level,
        revision=revision,
        forecast=total.forecast,
        actual=actual,
        covered=covered,
        scores=scores,
        beats_rivals=not sentences.unbeaten(scores) if scores else None,
        modules=tuple(sorted(modules, key=lambda each: (-each.forecast.value, each.module))),
        notes=said.notes,
        warnings=said.warnings,
        errors=sizes.errors,
        code_at_cut=code_at_cut,
    )


def _residual_score(total: Rollup, modules: list[Outcome]) -> ResidualScore | None:
    if not (expected := total.surfacing):
        return None
    surfaced = sum(each.surfaced or 0 for each in modules)
    return ResidualScore(total.residual, expected, surfaced, expected.lower <= surfaced <= expected.upper)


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
