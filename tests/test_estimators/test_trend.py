import numpy as np
import pytest

from bugsleft.estimators.errors import EstimationError
from bugsleft.estimators.failures import FailureData
from bugsleft.estimators.growth.judging.trend import (
    running_laplace,
    running_mean_gap,
    trend,
    trend_dispersion,
)
from tests.test_estimators.simulated import from_curve, textbook


@pytest.mark.parametrize(
    ("name", "laplace", "verdict"),
    [("ntds26", -2.447, "growth"), ("ntds31", -4.786, "growth"), ("stable60", 0.116, "stable")],
)
def test_reference_values(name, laplace, verdict):
    assert trend(textbook(name))[:2] == (pytest.approx(laplace, abs=5e-4), verdict)


def test_a_quiet_stretch_counts_every_failure():
    assert trend(FailureData.from_times([1, 2, 3], 12)).laplace == pytest.approx((2 - 6) / (12 / 36**0.5))


def test_counts_follow_the_formula_for_equal_intervals():
    counts, k = np.array([1, 2, 6, 9, 14]), 5
    expected = (np.arange(k) @ counts - (k - 1) / 2 * 32) / np.sqrt((k**2 - 1) / 12 * 32)
    result = trend(FailureData.from_counts(7 * np.arange(1, 6), counts))
    assert result[:2] == (pytest.approx(expected), "decay")


def test_counts_in_proportion_to_unequal_intervals_show_no_trend():
    assert trend(FailureData.from_counts([1, 11, 13], [3, 30, 6])).laplace == pytest.approx(0, abs=1e-12)


def test_the_running_factor_is_that_of_each_shorter_record():
    times, factors = running_laplace(textbook("ntds31"))
    assert factors[times == 250] == pytest.approx([-2.447], abs=5e-4)


def test_running_mean_gap():
    assert running_mean_gap(FailureData.from_gaps([2, 4, 9]))[1].tolist() == [2, 3, 5]


@pytest.mark.parametrize("intervals", [None, 50])
def test_batches_are_not_taken_for_growth(intervals):
    rng, trends = np.random.default_rng(0), []
    for _ in range(300):
        times = rng.random(25).repeat(rng.geometric(1 / 4, 25))
        data = FailureData.from_times(times, 1)
        if intervals:
            data = FailureData.from_counts(
                np.arange(intervals) + 1, np.histogram(times, intervals, (0, 1))[0]
            )
        trends.append(trend(data))
    assert np.mean([each.laplace < -1.96 for each in trends]) > 0.15
    assert np.mean([each.growing for each in trends]) < 0.06


@pytest.mark.parametrize("batch", [1, 5])
@pytest.mark.parametrize("backwards", [False, True])
def test_the_scatter_is_the_size_of_a_batch_whatever_the_trend(batch, backwards):
    lives = np.random.default_rng(2).exponential(0.4, (40, 200))
    records = (np.abs(backwards - each[each < 1]).repeat(batch) for each in lives)
    scatters = [trend_dispersion(FailureData.from_times(times, 1)) for times in records]
    assert np.median(scatters) == pytest.approx(batch, rel=0.15)


def test_only_a_rise_and_then_a_fall_is_a_peak():
    rng = np.random.default_rng(1)
    assert trend(from_curve("inflection-s", rng, a=300, c=20)).peaked
    assert not trend(from_curve("go", rng, a=300)).peaked
    assert not trend(from_curve("power", rng, a=0.03, b=2)).peaked


@pytest.mark.parametrize(
    "data",
    [
        FailureData.from_times([], 5),
        FailureData.from_times([2], 5),
        FailureData.from_times([0, 0, 0]),
        FailureData.from_times([2, 2, 2], 5),
        FailureData.from_counts([5], [9]),
    ],
)
def test_too_little_for_a_trend(data):
    assert trend(data) == (None, "unknown", False, None)


def test_splitting_and_pooling_keep_every_failure():
    data = FailureData.from_times([0, 1, 4, 4, 9], 10)
    past, rest = data.split(4)
    assert (past.failures, past.end, rest.times.tolist(), rest.end) == (4, 4, [5], 6)
    pooled = data.pooled(np.array([0, 2]))
    assert (pooled.times.tolist(), pooled.counts.tolist()) == ([4, 10], [4, 1])


@pytest.mark.parametrize("gaps", [[1, -1], [1, np.nan], [[1, 2]]])
def test_bad_gaps_are_refused(gaps):
    with pytest.raises(EstimationError, match="none negative"):
        FailureData.from_gaps(gaps)
