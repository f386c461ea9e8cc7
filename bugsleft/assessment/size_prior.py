"""What size says of each module before the record is seen: E0, and the defects that it was fitted to."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bugsleft.assessment.attribution import AttributedFailures
from bugsleft.assessment.e0_setting import E0Setting
from bugsleft.assessment.result import E0Origin
from bugsleft.estimators.failures import Array
from bugsleft.estimators.residual.by_test_time.shared_unknowns import Prior
from bugsleft.estimators.size.calibration import FittedE0, fit_e0
from bugsleft.estimators.size.halstead import DEFAULT_E0, DEFAULT_SHAPE
from bugsleft.remarks import Remarks, note

UNCALIBRATED = FittedE0(DEFAULT_E0, 1.0, DEFAULT_SHAPE)
# An E0 given as a bare number is taken to be about as good as a calibrated one.
GIVEN_ERROR = 0.25
# Defects found in a module do not say how many it has left: as many again, give or take a factor e.
UNSEEN_ERROR = 1.0


class StatedE0(NamedTuple):
    origin: E0Origin
    fitted: FittedE0
    fitted_to: Mapping[str, float] = {}


def stated_e0(e0_setting: E0Setting, names: list[str], size: Array, known: Mapping[str, float]) -> StatedE0:
    if e0_setting.origin == "given":
        return StatedE0("given", FittedE0(e0_setting.e0, GIVEN_ERROR, DEFAULT_SHAPE))
    listed = np.array([name in known for name in names], dtype=bool)
    counts = np.array([known[name] for name in names if name in known], dtype=float)
    if counts.sum() and size[listed].sum():
        return StatedE0("defects", fit_e0(size[listed], counts), known)
    if saved := e0_setting.calibration:
        return StatedE0("saved", FittedE0(saved.e0, saved.log_error, saved.shape), saved.defects)
    return StatedE0("default", UNCALIBRATED)


def size_prior(
    stated: StatedE0, names: list[str], size: Array, placed: AttributedFailures | None
) -> tuple[Prior, Remarks]:
    """A calibration gives way to the textbook's E0 as the record takes in its defects: none counts twice."""
    e0, log_error, shape = stated.fitted
    listed = np.array([name in stated.fitted_to for name in names], dtype=bool)
    earlier = np.array([stated.fitted_to.get(name, 0.0) for name in names], dtype=float)
    in_all, overlap = sum(stated.fitted_to.values()) or 1.0, 0.0
    if placed:
        twice = np.minimum(earlier, [placed.found[name] for name in names]).sum() + placed.unplaced
        overlap = min(twice / earlier.sum(), 1.0) if earlier.any() else 0.0
    here = min(earlier.sum() / in_all, 1.0)
    lost = overlap * here

    own = (1 - lost) / max(log_error**2 + here * UNSEEN_ERROR**2, 1e-12)
    precision = own + lost / UNCALIBRATED.log_error**2
    kept = own / precision
    earlier *= 1 - overlap
    by_own_defects = (shape + earlier) / (shape + (1 - overlap) * listed * size / e0)
    prior = Prior(
        expected=by_own_defects * size / (e0**kept * DEFAULT_E0 ** (1 - kept)),
        log_error=1 / math.sqrt(precision),
        shape=shape**kept * DEFAULT_SHAPE ** (1 - kept),
        earlier=earlier,
    )
    if placed:
        prior = _once_outrun(prior, placed.found.total() + placed.unplaced)
    return prior, _on_overlap(lost)


def _once_outrun(prior: Prior, found: int) -> Prior:
    """A record with far more failures than size allows for shows that size is wrong, not that none are left.

    The prior then moves to twice the number found, give or take a factor e.
    """
    total, error = float(prior.expected.sum()), prior.log_error
    if not (found and total):
        return prior
    excess = min(max((math.log(found / total) / error + error / 2 - 0.5) / 2, 0.0), 1.0)
    moved = excess**2 * (3 - 2 * excess)
    return prior._replace(
        expected=prior.expected * max(2 * found / total, 1.0) ** moved,
        log_error=error + moved * max(UNSEEN_ERROR - error, 0.0),
    )


def _on_overlap(share: float) -> Remarks:
    if share < 0.1:
        return Remarks()
    return note(
        f"The failure record may hold {share:.0%} of the defects that E0 was calibrated on. They are counted "
        "once, as failures, so the calibration has that much less say in what is left."
    )
