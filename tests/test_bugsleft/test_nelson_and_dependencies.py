import numpy as np
import pytest
from scipy.stats import binomtest

from bugsleft.api.dependencies import dependencies
from bugsleft.estimators.nelson import InputClass, weighted
from tests.conftest import FIXTURES


@pytest.mark.parametrize(("runs", "failed"), [(500, 3), (20, 0), (5, 5)])
def test_the_interval_is_the_exact_binomial(run, runs, failed):
    exact = binomtest(runs - failed, runs).proportion_ci(0.9, "exact")
    result = run("nelson", "--runs", runs, "--failed", failed, "--format", "json").json["reliability"]
    assert result == pytest.approx({"value": 1 - failed / runs, "lower": exact.low, "upper": exact.high})


def test_classes_are_weighted_by_use(run):
    result = run("nelson", FIXTURES / "shop/runs.csv", "--format", "json").json
    assert result["reliability"]["value"] == pytest.approx(1 - 0.7 / 400 - 0.25 * 4 / 250 - 0.05 * 3 / 50)


def test_a_row_for_each_run(run, folder):
    folder.write("runs.csv", "Scenario;Outcome\na;PASS\na;fail\nb;pass\nb;ok\n")
    assert "probability 0.7500" in run("nelson", "runs.csv").out


def test_the_weighted_interval_holds():
    random, classes = np.random.default_rng(5), [(30, 0.1, 0.5), (400, 0.01, 0.3), (100, 0.2, 0.2)]
    truth, held = 1 - sum(rate * weight for _, rate, weight in classes), []
    for _ in range(500):
        sample = [InputClass("", runs, random.binomial(runs, rate), weight) for runs, rate, weight in classes]
        _, lower, upper = weighted(sample, 0.9)
        held.append(lower <= truth <= upper)
    assert np.mean(held) >= 0.9


@pytest.mark.parametrize(
    ("command", "content", "message"),
    [
        ("nelson", "class,runs,failures\na,3,4\n", "line 2"),
        ("nelson", "class,runs,failures,weight\na,3,0,1\nb,0,0,1\n", "b has a weight but no runs"),
        ("nelson", "class,result\na,maybe\n", "neither pass nor fail"),
        ("dependencies", "from,to\na,b\nb,c\nc,a\nc,d\n", "a -> b -> c -> a"),
        ("dependencies", "from,to\na,a\n", "a -> a"),
        ("dependencies", "from,to,weight\na,b,1\na,b,2\n", "two weights"),
    ],
)
def test_bad_tables_are_named(run, folder, command, content, message):
    folder.write("table.csv", content)
    outcome = run(command, "table.csv")
    assert outcome.code == 2
    assert message in outcome.err


def test_one_fault_spelled_two_ways_is_pointed_out(run, folder):
    folder.write("links.csv", "from,to\nTax,invoice\nrounding,tax\n")
    assert "'Tax' and 'tax' count as two faults" in run("dependencies", "links.csv").err


def test_a_graph_worked_by_hand(run):
    graph = run("dependencies", FIXTURES / "shop/links.csv", "--format", "json").json
    assert graph["independent"] == ["rounding", "timeout", "typo"]
    assert [(len(each["faults"]), each["length"]) for each in graph["clusters"]] == [(4, 2), (2, 1)]
    assert (graph["coefficient"], graph["weighted_coefficient"]) == pytest.approx((1.5, 10 / 6))
    kinds = {(each["first"], each["then"]): each["kind"] for each in graph["links"]}
    assert kinds["rounding", "tax"] == "one-to-many"
    assert kinds["tax", "invoice"] == "many-to-one"
    assert kinds["timeout", "double-charge"] == "one-to-one"
    assert all(graph["order"].index(first) < graph["order"].index(then) for first, then in kinds)


def test_weights_lengthen_a_path_and_depth_is_no_limit(folder):
    assert dependencies([("a", "b", 5), ("a", "c"), ("c", "b")]).clusters[0].longest_path == ("a", "b")
    assert dependencies([(str(n), str(n + 1)) for n in range(5000)]).coefficient == 5000
