"""Relapses, batches, effort and versions: what makes a trend believable. The records are made up."""

from datetime import date, timedelta

import numpy as np
import pytest

import bugsleft
from bugsleft import FailureData
from tests.projects import table

DIED_DOWN = [20, 16, 13, 10, 8, 7, 5, 4, 3, 3, 2, 2, 1, 1, 1, 1, 0, 1, 0, 0]
START = date(2025, 1, 1)


def weekly(counts):
    return FailureData.from_counts(np.arange(1, len(counts) + 1), counts)


@pytest.fixture
def sized(folder):
    folder.write("sizes.csv", table("module,volume", [(f"m{at}", 15_000) for at in range(20)]))
    return folder


def test_a_relapse_is_dated_and_sets_the_rate():
    fit = bugsleft.fit(weekly([*DIED_DOWN, 10, 10, 10]))
    assert (fit.change.time, fit.trend.verdict, fit.residual) == (20, "decay", None)
    assert fit.trend.laplace < -1.96
    assert fit.intensity_interval.lower < 10 < fit.intensity_interval.upper
    assert fit.summary.startswith("There was a relapse after about 20 time units")
    assert bugsleft.compare(weekly([*DIED_DOWN, 10, 10, 10]), models=["go"]).change == fit.change
    assert bugsleft.fit(weekly(DIED_DOWN)).change is None


def test_growth_after_a_relapse_is_growth_again():
    fit = bugsleft.fit(weekly(DIED_DOWN * 2))
    assert (fit.change.time, fit.trend.verdict) == (20, "growth")
    assert fit.intensity < 1


def test_the_latest_of_several_relapses_sets_the_rate():
    fit = bugsleft.fit(weekly([*DIED_DOWN * 3, 10, 10, 10]))
    assert (fit.change.time, fit.trend.verdict) == (pytest.approx(60, abs=1), "decay")
    assert fit.intensity_interval.upper > 10 > fit.intensity / 2 > 3


def test_a_drop_is_told_with_its_other_explanation():
    fit = bugsleft.fit(weekly([12] * 20 + [2] * 20))
    assert (fit.change.time, fit.intensity) == (20, pytest.approx(2, rel=0.35))
    assert "less testing would also explain" in fit.summary


def test_the_gate_judges_the_recent_rate(sized):
    days = [
        7 * week + 7 * at // count
        for week, count in enumerate([*DIED_DOWN, 10, 10, 10])
        for at in range(count)
    ]
    sized.write("failures.csv", table("date", [(START + timedelta(day),) for day in days]))
    inputs = {"metrics": "sizes.csv", "failures": "failures.csv", "confidence": 0.9}
    result = bugsleft.check(max_intensity=1, **inputs)
    assert not result.passed
    assert f"There was a relapse around {START + timedelta(140)}" in result.basis
    assert bugsleft.check(max_intensity=3, **inputs).passed
    assert "contradicts the go model" in bugsleft.check(max_intensity=1, model="go", **inputs).warnings[0]


def test_a_named_model_is_contradicted_only_by_a_record_that_it_misfits():
    assert bugsleft.fit(weekly(DIED_DOWN), model="go").warnings == ()
    for model in "constant", "delayed-s":
        assert f"contradicts the {model} model" in bugsleft.fit(weekly(DIED_DOWN), model=model).warnings[0]


@pytest.mark.parametrize("batch", [1, 4])
def test_a_steady_rate_shows_no_change_and_opens_no_gate(batch):
    rng = np.random.default_rng(batch)
    steady = (rng.random(rng.poisson(30)).repeat(batch) for _ in range(40))
    fits = [bugsleft.fit(FailureData.from_times(times, 1), level=0.8) for times in steady]
    assert sum(fit.change is not None for fit in fits) <= 2
    assert sum(fit.intensity_interval.upper < 30 * batch for fit in fits) <= 8


def test_less_testing_is_not_growth(run, sized):
    # One failure in every ten test cases.
    rows = [(1, count, 10 * count) for count in (20, 18, 15, 12, 10, 8, 6, 5, 4, 3, 2, 1)]
    sized.write("failures.csv", table("interval,count,Effort (test cases)", rows))
    assert bugsleft.fit("failures.csv", column={"effort": ""}).trend.verdict == "growth"
    fit = bugsleft.fit("failures.csv", horizon=100, target_intensity=0.01)
    assert (fit.trend.verdict, fit.intensity) == ("stable", pytest.approx(0.1, rel=0.1))
    inputs = "--metrics", "sizes.csv", "--failures", "failures.csv", "--horizon", 100
    for command in ("fit", "failures.csv"), ("compare", "failures.csv"), ("report", *inputs):
        assert "measured as effort" in " ".join(run(*command).out.split()).lower()
    gate = run("check", *inputs, "--max-intensity", 0.05)
    assert (gate.code, "test case" in gate.out) == (1, True)


def test_effort_explains_the_apparent_growth_of_real_records(shared):
    for name in "dmet1", "dmet2", "dmet3":
        file = shared / f"growth/effort/{name}.csv"
        by_effort, by_day = (bugsleft.fit(file, model="go", column=each) for each in ({}, {"effort": ""}))
        assert (by_effort.status, by_day.status) == ("no_finite_estimate", "ok")
        if name == "dmet1":
            assert (by_effort.log_likelihood, by_day.log_likelihood) == pytest.approx(
                (-46.3279, -54.1918), abs=1e-4
            )


def test_a_version_is_observed_until_a_later_one_takes_over(folder):
    rows = [(0, "1.0"), (10, "1.0"), (30, "1.0"), (100, "1.1"), (150, "1.1"), (170, "0.9"), (200, "1.1")]
    folder.write("log.csv", table("date,version", [(START + timedelta(day), name) for day, name in rows]))
    fit = bugsleft.fit("log.csv", until=START + timedelta(299))
    assert fit.scope == "version 1.1"
    # 1.1 came out some time after day 30. The late report on 0.9 is given the mean gap, 300 / 7, before it.
    assert {part.name: part.observed_time for part in fit.parts} == {"0.9": 173, "1.0": 100, "1.1": 270}
