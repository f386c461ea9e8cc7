"""Fits against published values, and against other programs' fits."""

import csv
import subprocess
import sys

import numpy as np
import pytest
from scipy.stats import chi2

from bugsleft.estimators.failures import FailureData
from bugsleft.estimators.growth.fitting.fit import fit_model
from bugsleft.estimators.growth.forecast import Forecaster
from tests.test_estimators.simulated import read_gaps, tdo, textbook

STATUSES = {"interior": "ok", "boundary N=n": "boundary", "no finite maximum": "no_finite_estimate"}
FAMILIES = {
    "exp": ["go", "musa"],
    "lxvmin": ["weibull"],
    "tlogis": ["inflection-s", "logistic"],
    "txvmax": ["gompertz"],
}


@pytest.mark.parametrize(
    ("name", "model", "expected"),
    [
        ("ntds26", "jm", {"N": 31.2159, "phi": 0.00684937}),
        ("ntds26", "go", {"a": 33.9935, "b": 0.00579016}),
        ("ntds26", "musa", {"nu0": 33.9935, "lambda0": 33.9935 * 0.00579016}),
        ("ntds31", "mo", {"lambda0": 0.228906, "theta": 0.0752262}),
        ("ntds34", "jm", {"N": 34.003}),
        ("ntds34", "go", {"a": 34.8268}),
        ("stable60", "constant", {"rate": 0.00275435}),
        ("counts9", "go", {"a": 29.7356, "b": 0.0228563}),
        ("counts9", "schneidewind", {"alpha": 29.7356 * 8 * 0.0228563, "beta": 8 * 0.0228563}),
    ],
)
def test_textbook_parameters(name, model, expected):
    fit = fit_model(model, textbook(name))
    assert fit.status == "ok"
    assert {key: fit.parameters[key] for key in expected} == pytest.approx(expected, rel=5e-6)


def test_jm_keeps_its_fraction_of_a_fault():
    assert Forecaster.of(fit_model("jm", textbook("ntds26"))).mttf() == pytest.approx(27.99, abs=0.005)


def test_mo_now():
    forecaster = Forecaster.of(fit_model("mo", textbook("ntds31")))
    assert forecaster.intensity(0.9).value == pytest.approx(0.022227, abs=5e-7)
    assert forecaster.reliability(10, 0.9).value == pytest.approx(0.8022, abs=5e-5)
    assert forecaster.mttf() == pytest.approx(48.65, abs=0.005)


@pytest.mark.parametrize(("quiet", "degrees"), [(0, 120), (100, 122)])
def test_the_constant_rate_has_the_chi_square_interval(quiet, degrees):
    data = FailureData.from_gaps(textbook("stable60").gaps, quiet)
    _, *ends = fit_model("constant", data).parameter_intervals(0.9)["rate"]
    assert ends == pytest.approx(chi2.ppf([0.05, 0.95], [120, degrees]) / (2 * data.end))


def test_tdo_solves_its_differential_equation():
    parameters = {"a": 120, "b": 0.04, "A": 1.5, "beta": 0.1}
    times = np.arange(1.0, 101)
    exact = tdo(times, **parameters)
    fit = fit_model("tdo", FailureData.from_counts(times, np.diff(exact, prepend=0)), "lse")
    assert fit.parameters == pytest.approx(parameters, rel=1e-3)
    assert fit.curve(np.array([25.0])) == pytest.approx([107.5793], abs=1e-3)


def _rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_jm_and_go_on_the_classic_sets(shared):
    rows = _rows(shared / "growth/reference_go_jm.csv")
    assert len(rows) == 33
    for row in rows:
        data = read_gaps(shared / "growth/sets" / f"{row['dataset']}.csv")
        go, jm = fit_model("go", data), fit_model("jm", data)
        assert go.status == ("ok" if row["go_finite"] == "True" else "no_finite_estimate"), row
        assert jm.status == STATUSES[row["jm_status"]], row
        for name, fit in ("go", go), ("jm", jm):
            expected = {key: float(row[f"{name}_{key}"]) for key in fit.parameters}
            assert fit.parameters == pytest.approx(expected, rel=1e-4, abs=0), row
            assert fit.log_likelihood == pytest.approx(float(row[f"{name}_llf"]), abs=1e-5), row


def test_no_likelihood_is_below_pysrats(shared):
    rows = [row for row in _rows(shared / "growth/reference_pysrat.csv") if row["model"] in FAMILIES]
    assert len(rows) == 54
    for row in rows:
        data = read_gaps(shared / "growth/sets" / f"{row['dataset']}.csv")
        for name in FAMILIES[row["model"]]:
            assert fit_model(name, data).log_likelihood > float(row["log_likelihood"]) - 1e-3, row


def test_jm_and_go_need_no_heavy_import():
    code = (
        "import sys; from bugsleft import FailureData\n"
        "from bugsleft.estimators.growth.fitting.fit import fit_model\n"
        "for name in 'jm', 'go': assert fit_model(name, FailureData.from_gaps(range(30))).residual(0.9)\n"
        "print([name for name in ('scipy', 'importlib.metadata') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
