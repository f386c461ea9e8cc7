"""Divide a module's figure among its functions, and between the lines that tests run and the rest."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from bugsleft.assessment.result import YEAR, FunctionEstimate, PastFix
from bugsleft.assessment.sizes import ModuleSize
from bugsleft.estimators.residual.function_shares import function_shares, recency

if TYPE_CHECKING:
    from bugsleft.assessment.code_history import ModuleLines
    from bugsleft.records.coverage import LineCoverage

_UNKNOWN, _RUN, _MISSED = range(3)


def divide(
    module: ModuleSize,
    residual: float,
    lines: "ModuleLines | None",
    today: int,
    fix_of_change: Mapping[int, PastFix],
    coverage: "LineCoverage | None",
) -> tuple[tuple[FunctionEstimate, ...], float | None]:
    """The module's functions, and the part of its `residual` that is untested, if that is known."""
    spans, size = module.functions, np.asarray(module.line_sizes, dtype=float)
    if not size.size:
        reported = coverage and len(coverage.run) + len(coverage.missed)
        return (), residual * len(coverage.missed) / (reported or 1) if coverage else None
    # Unit 0 is the code outside functions. A nested function starts later, so it takes its lines over.
    units, owner = len(spans) + 1, np.zeros(size.size, dtype=int)
    for at, span in enumerate(spans, 1):
        owner[span.line - 1 : span.end_line] = at
    sizes = np.bincount(owner, size, units).astype(float)

    edits, fixed, new = np.zeros((3, units))
    fixes: list[set[PastFix]] = [set() for _ in range(units)]
    has_ages = (
        lines is not None and lines.size.size > 1 and np.array_equal(lines.size, size[: lines.size.size])
    )
    if lines and has_ages:
        code = np.flatnonzero(lines.size)
        age = (today - lines.day[code]).clip(0)
        unit, days = np.divmod(np.unique(owner[code] << 32 | age), 1 << 32)
        edits += np.bincount(unit, recency(days / YEAR), units)
        new += np.bincount(owner[code], size[code] * (age < YEAR), units) / sizes.clip(1e-9)
        is_fixed = list(map(fix_of_change.__contains__, lines.change[code].tolist()))
        for at in code[is_fixed].tolist():
            if (fix := fix_of_change[lines.change[at]]) not in fixes[owner[at]]:
                fixes[owner[at]].add(fix)
                fixed[owner[at]] += recency(max(today - lines.day[at], 0) / YEAR)
    branches = np.array([0, *(span.branches for span in spans)], dtype=float)
    parts = residual * function_shares(sizes, branches, edits, fixed)

    untested = np.full(units, np.nan)
    if coverage:
        status = _line_status(coverage, owner)
        known, missed = (np.bincount(owner, size * each, units) for each in (status > 0, status == _MISSED))
        # A definition runs when its module is loaded. If no other line ran, no test called the function.
        ran = coverage.run - {span.line for span in spans}
        is_called = np.isin(range(units), [0, *(owner[line - 1] for line in ran if line <= size.size)])
        missed = np.where(is_called | (missed == 0), missed, known)
        np.divide(missed, known, out=untested, where=known > 0)
        untested *= parts
    functions = tuple(
        FunctionEstimate(
            span.name,
            span.line,
            span.end_line,
            span.branches,
            part,
            newest_first(its_fixes) if its_fixes else (),
            its_new if has_ages else None,
            None if its_untested != its_untested else its_untested,
        )
        for span, part, its_fixes, its_new, its_untested in zip(
            spans, parts[1:].tolist(), fixes[1:], new[1:].tolist(), untested[1:].tolist(), strict=True
        )
    )
    return functions, float(np.nansum(untested)) if coverage else None


def newest_first(fixes: set[PastFix]) -> tuple[PastFix, ...]:
    return tuple(sorted(fixes, key=lambda fix: (fix.date, fix.commit), reverse=True))


def _line_status(
    coverage: "LineCoverage", owner: "np.typing.NDArray[np.int_]"
) -> "np.typing.NDArray[np.int_]":
    """A report names a statement's first line, so the lines after it, in the same function, go with it."""
    status = np.zeros(owner.size, dtype=int)
    for numbers, value in ((coverage.missed, _MISSED), (coverage.run, _RUN)):
        status[[number - 1 for number in numbers if 0 < number <= owner.size]] = value
    above = np.maximum.accumulate(np.arange(owner.size) * (status != _UNKNOWN))
    return np.where(owner[above] == owner, status[above], _UNKNOWN)
