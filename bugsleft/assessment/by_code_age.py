"""The estimate for living code: from the age of its lines, and the fixes in its history."""

import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest

import numpy as np

from bugsleft.analyzer.suffixes import is_notebook
from bugsleft.assessment import age_sentences
from bugsleft.assessment.attribution import place
from bugsleft.assessment.code_history import code_history, lines_per_unit
from bugsleft.assessment.detection import textbook_fits
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.evidence import KnownDefects
from bugsleft.assessment.result import YEAR, AgeBand, Assessment, CodeAge, E0Origin, ModuleBasis, packages_of
from bugsleft.assessment.sizes import Sizes
from bugsleft.estimators.estimate import Estimate
from bugsleft.estimators.failures import Array
from bugsleft.estimators.growth.judging.trend import trend
from bugsleft.estimators.residual.by_code_age.expected_fixes import counts, prospects, shared_error
from bugsleft.estimators.residual.by_code_age.observations import (
    AGE_BANDS,
    CodeHistory,
    Pieces,
    Totals,
    band_of,
    totals,
)
from bugsleft.estimators.residual.by_code_age.priors import PRIORS
from bugsleft.estimators.residual.by_code_age.rates import Rates, learn
from bugsleft.estimators.size.calibration import e0_interval, fit_e0
from bugsleft.records.history.reader import History
from bugsleft.records.module_tables import Change
from bugsleft.remarks import Remarks, joined, note, warning
from bugsleft.step_options import EstimateOptions
from bugsleft.wording import listed

# An E0 given as a bare number weighs as much as this many fixes.
GIVEN_E0_FIXES = 16.0
# Halstead's volume in a unit of code, where no module shows it.
USUAL_SIZE_PER_UNIT = 9000.0


def assess(
    sizes: Sizes,
    e0_setting: E0Setting,
    history: History,
    changes: Sequence[Change] | None,
    known: KnownDefects,
    options: EstimateOptions,
) -> Assessment:
    names, here = sizes.names, slice(len(sizes.modules))
    size = np.array([module.size for module in sizes.modules])
    code = code_history(history, names, changes)
    size_per_unit = _size_per_unit(size, _units(code)[here] * [not is_notebook(name) for name in names])
    unfollowed = [name for name in names if name not in history.files.paths]
    code = _with_measured_sizes(code, names, set(unfollowed), size / size_per_unit)

    horizon, typical = options.horizon or YEAR, PRIORS
    seen = totals(code, typical.half_life)
    rates = learn(seen, typical)
    ahead = prospects(code.living, seen, rates, horizon / YEAR)
    if e0_setting.origin == "given":
        given_rate = rates.project * size_per_unit / ahead.held_per_unit / e0_setting.e0
        typical = typical._replace(fix_rate=given_rate / typical.carry_over, project_prior=GIVEN_E0_FIXES)
        rates = learn(seen, typical)
        ahead = prospects(code.living, seen, rates, horizon / YEAR)

    packages = packages_of(names)
    groups = [*packages.values(), range(len(names))]
    near, far = shared_error(rates, typical, horizon / YEAR), shared_error(rates, typical, math.inf)
    residual, surfacing, forecast = (
        counts(expected[here], seen.fixes[here], groups, error, typical.module_shape)
        for expected, error in ((ahead.residual, far), (ahead.surfacing, near), (ahead.forecast, near))
    )
    learned = e0_interval(size_per_unit / ahead.held_per_unit, far, options.level)
    origin, e0 = _e0(e0_setting, learned, names, size, known.by_module, options.level)
    remarks = [known.remarks, _on_unused_calibration(origin), _on_unfollowed(unfollowed)]

    placed = place(history.failures, names, None, exact=True)
    record, units = placed.record.data(), _units(code)
    own_size_per_unit = np.where(units[here] * size > 0, size / np.maximum(units[here], 1e-9), size_per_unit)
    lines = lines_per_unit(history)
    ages = _module_ages(code.living, len(names), rates, lines)
    bands = _bands(code, len(names), rates, lines)
    return Assessment(
        residual=residual,
        forecast=forecast,
        horizon=horizon,
        modules=[
            ModuleBasis(
                "size + age + changes + fixes" if name not in unfollowed else "size, as new code",
                placed.found[name],
                float(rates.activity[at]),
                new_code_rate=float(ahead.new_code[at] / own_size_per_unit[at]),
                age=ages[at],
            )
            for at, name in enumerate(names)
        ],
        packages=packages,
        e0=e0,
        origin=origin,
        placed=placed,
        trend=trend(record).verdict,
        exposed=float(ahead.past[here].sum() / max((ahead.past + ahead.residual)[here].sum(), 1e-12)),
        fits=textbook_fits(record, options.level) if record.failures > 1 else (),
        lead="residual",
        basis=age_sentences.basis(bands, len(history.commits)),
        remarks=joined(*remarks, placed.remarks),
        surfacing=surfacing,
        ages=bands,
    )


def _units(code: CodeHistory) -> Array:
    return np.bincount(code.living.module.astype(int), code.living.size, code.modules).astype(float)


def _size_per_unit(size: Array, units: Array) -> float:
    """That of the middle unit of code, so that a table, which is large and weighs little, has no say."""
    both = size * units > 0
    if not both.any():
        return USUAL_SIZE_PER_UNIT
    return float(np.quantile(size[both] / units[both], 0.5, weights=units[both], method="inverted_cdf"))


def _with_measured_sizes(
    code: CodeHistory, names: Sequence[str], unfollowed: set[str], units: Array
) -> CodeHistory:
    """A notebook's lines are not all code, and a module that is no file has none: their measures stand in."""
    followed, scale = _units(code), np.ones(code.modules)
    for at in (at for at, name in enumerate(names) if is_notebook(name) and followed[at]):
        scale[at] = units[at] / followed[at]
    new = np.array([at for at, name in enumerate(names) if name in unfollowed], dtype=int)
    module, size, age = code.living
    living = (module, new), (size * scale[module.astype(int)], units[new]), (age, np.zeros(new.size))
    return code._replace(living=Pieces(*map(np.concatenate, living)))


def _e0(
    e0_setting: E0Setting,
    learned: Estimate,
    names: Sequence[str],
    size: Array,
    known: Mapping[str, float],
    level: float,
) -> tuple[E0Origin, Estimate]:
    if e0_setting.origin == "given":
        return "given", e0_interval(e0_setting.e0, GIVEN_E0_FIXES**-0.5, level)
    at = [index for index, name in enumerate(names) if name in known]
    defects = np.array([known[names[index]] for index in at])
    if defects.sum() and size[at].sum():
        return "defects", e0_interval(*fit_e0(size[at], defects)[:2], level)
    if saved := e0_setting.calibration:
        return "saved", e0_interval(saved.e0, saved.log_error, level)
    return "failures", learned


def _on_unused_calibration(origin: E0Origin) -> Remarks:
    if origin not in ("defects", "saved"):
        return Remarks()
    return note("Known defects set E0, but not what is left: the history's fixes may be the same ones.")


def _on_unfollowed(names: Sequence[str]) -> Remarks:
    if not names:
        return Remarks()
    return warning(f"no file in git is named {listed(names)}, so that code is taken to be new")


def _module_ages(living: Pieces, modules: int, rates: Rates, lines: float) -> list[CodeAge | None]:
    def by_module(amount: Array) -> list[float]:
        return list(
            map(float, np.bincount(living.module.astype(int), living.size * amount, modules)[:modules])
        )

    columns = (
        np.ones_like(living.age),
        (living.age < 1).astype(float),
        living.age,
        rates.curve[band_of(living.age)],
    )
    return [
        CodeAge(
            units * lines,
            new / units,
            years / units,
            1000 * rates.project * rate / units / lines,
            float(record),
        )
        if units
        else None
        for units, new, years, rate, record in zip(*map(by_module, columns), rates.record, strict=False)
    ]


def _bands(code: CodeHistory, modules: int, rates: Rates, lines: float) -> tuple[AgeBand, ...]:
    plain: Totals = totals(code, math.inf)
    exposure = plain.exposure.sum(axis=0) * lines / 1000
    here = code.living.module < modules
    held = np.bincount(band_of(code.living.age[here]), code.living.size[here], AGE_BANDS.size)
    rows = zip(
        zip_longest(AGE_BANDS.tolist(), AGE_BANDS[1:].tolist()),
        (held / max(held.sum(), 1e-12)).tolist(),
        plain.fixes_by_age.sum(axis=0).tolist(),
        exposure.tolist(),
        (1000 * rates.project * rates.curve / lines).tolist(),
        (-np.expm1(-rates.replacement)).tolist(),
        strict=True,
    )
    return tuple(AgeBand(start, end, *figures) for (start, end), *figures in rows)
