"""Metrics from other tools, and true or false labels. Hand-written data here are made up."""

import json
import math

import numpy as np
import pytest

import bugsleft
from bugsleft.errors import InputError
from bugsleft.records.module_tables import read_defects, read_metrics
from tests.conftest import FIXTURES

FOUR = "uniq_Op,uniq_Opnd,total_Op,total_Opnd"
# 160 log2 32 = 800, and 64 log2 16 = 256.
COUNTS = ("12,20,90,70", "6,10,40,24")


@pytest.fixture
def read(folder):
    return lambda content, **settings: read_metrics(folder.write("m.txt", content), settings)


def test_real_output_of_big_code_analysis():
    rows = read_metrics(FIXTURES / "metrics/bca.json", {}).content
    assert [(row.module, row.counts, row.sloc, row.defects) for row in rows] == [
        ("src/price.rs", (12, 5, 16, 9), 3, None),
        ("src/queue.c", (16, 9, 41, 25), 13, None),
    ]
    assert rows[1].volume == pytest.approx(66 * math.log2(25))


def test_real_output_of_radon():
    result = read_metrics(FIXTURES / "metrics/radon.json", {})
    assert [row.module for row in result.content] == ["shop/orders/cart.py", "shop/orders/stock.py"]
    assert (result.content[0][1:3], result.content[0].defects) == ((72, (6, 10, 6, 12)), None)
    assert any("'bugs' is a tool's estimate" in note for note in result.notes)


def rust_code_analysis(name):
    def space(name, kind, totals, spaces=()):
        halstead = {
            "n1": 6.0,
            "N1": totals,
            "n2": 10.0,
            "N2": 24.0,
            "volume": 4 * (totals + 24),
            "bugs": 0.05,
        }
        metrics = {"cyclomatic": {"sum": 2.0}, "halstead": halstead, "loc": {"sloc": 12.0, "ploc": 9.0}}
        return {
            "name": name,
            "start_line": 1,
            "end_line": 12,
            "kind": kind,
            "spaces": spaces,
            "metrics": metrics,
        }

    return json.dumps(space(name, "unit", 40.0, [space("main", "function", 8.0)]))


def test_rust_code_analysis_in_one_file_or_a_folder(folder, read):
    assert read(rust_code_analysis("./a.rs")).content[0][:5] == ("a.rs", 256, (6, 10, 40, 24), 9, None)
    for name in "ab":
        folder.write(f"out/src/{name}.rs.json", rust_code_analysis(str(folder.path / f"src/{name}.rs")))
    assert [row.module for row in bugsleft.report(metrics="out").modules] == ["src/a.rs", "src/b.rs"]


def test_a_file_that_radon_could_not_read_is_an_error(folder, run):
    measured = {"total": [6, 10, 40, 24, 16, 64, 48.7, 256, 7.2, 1843.2, 102.4, 0.085], "functions": []}
    folder.write("m.json", json.dumps({"a.py": measured, "b.py": {"error": "invalid syntax"}}))
    outcome = run("report", "--metrics", "m.json", "--format", "json")
    assert (outcome.code, outcome.json["total"]["volume"]) == (2, 256)
    assert outcome.json["errors"][0]["module"] == "b.py"


@pytest.mark.parametrize(
    "content",
    [
        f"loc,v(g),v,b,{FOUR},defects\n1.1,3,800,0.27,{COUNTS[0]},true\n9,2,256,0.09,{COUNTS[1]},false\n",
        f"v(g),{FOUR},problems\n3,{COUNTS[0]},b'yes'\n2,{COUNTS[1]},b'no'\n",
        "HALSTEAD_ERROR_EST,HALSTEAD_VOLUME,Defective\n0.27,800,Y\n0.09,256,N\n",
        "v,label\n800,1\n256,0\n",
        "% Made up\n@RELATION x\n@attribute 'v(g)' real\n@attribute V real\n@attribute c {FALSE,TRUE}\n"
        "@data\n?,800,TRUE\n% a comment\n2, 256, 'FALSE'\n",
        "@relation x\n@attribute v real\n@attribute class{clean,buggy}\n@data\n{0 800, 1 buggy}\n{0 256}\n",
    ],
)
def test_nasa_and_promise_tables(read, content):
    rows = [(row.module, row.volume, row.defects, row.labelled) for row in read(content).content]
    assert rows == [("row 1", 800, 1, True), ("row 2", 256, 0, True)]


def test_mccabes_complexity_is_never_a_volume(read):
    for settings in ({}, {"column": {"volume": "v(g)"}}):
        with pytest.raises(InputError, match="McCabe"):
            read("module,v(g)\na,3\n", **settings)


def test_a_volume_is_checked_against_the_four_counts(read):
    rows = f"a,3,{COUNTS[0]}\nb,2,{COUNTS[1]}\n"
    guessed, stated = read(f"module,v,{FOUR}\n{rows}"), read(f"module,volume,{FOUR}\n{rows}")
    assert [row.volume for row in guessed.content + stated.content] == [800, 256, 3, 2]
    assert "To use the counts, give --column volume=" in stated.warnings[0]
    assert "The counts are used" in guessed.warnings[0]


@pytest.mark.parametrize(
    ("content", "known"),
    [
        ("file,volume,bugs\na,800,0.27\nb,6000,2\n", [None, None]),
        ("file,volume,defects\na,800,0.267\nb,6000,2\n", [None, None]),
        ("file,volume,difficulty,bugs\na,800,9,0\nb,6000,20,2\n", [None, None]),
        ("file,volume,bugs,faults\na,800,0.27,4\nb,6000,2,1\n", [4, 1]),
        ("file,volume,bugs\na,800,0\nb,6000,2\n", [0, 2]),
        ("file,volume,defects\na,800,1.5\nb,6000,2\n", [1.5, 2]),
    ],
)
def test_an_estimate_is_not_known_defects(read, content, known):
    assert [row.defects for row in read(content).content] == known


def test_an_estimate_is_no_table_of_defects():
    with pytest.raises(InputError, match="'bugs' is a tool's estimate"):
        read_defects(FIXTURES / "metrics/radon.json", {})


@pytest.mark.parametrize("shape", [1e9, 2.0])
def test_calibrating_on_labels_recovers_e0(folder, shape):
    random = np.random.default_rng(1)
    volumes = random.lognormal(6.5, 1.2, 3000)
    labels = random.poisson(volumes / 1500 * random.gamma(shape, 1 / shape, volumes.size)) > 0
    rows = "".join(
        f"m{at},{volume},{label}\n" for at, (volume, label) in enumerate(zip(volumes, labels, strict=True))
    )
    result = bugsleft.calibrate(metrics=folder.write("m.csv", f"module,volume,defects\n{rows}"))
    assert result.labelled
    assert result.e0.value == pytest.approx(1500, rel=0.12)
    assert result.e0.lower < 1500 < result.e0.upper < volumes.sum() / labels.sum()
    apart = folder.write("d.csv", f"module,x,defective\n{rows}")
    assert bugsleft.calibrate(metrics="m.csv", defects=apart).e0 == result.e0


def test_labels_that_are_all_true_fit_no_e0(folder):
    with pytest.raises(InputError, match="every module is labelled"):
        bugsleft.calibrate(metrics=folder.write("m.csv", "volume,defects\n800,true\n90,true\n"))


ARFF = "@relation r\n@attribute name string\n@attribute volume numeric\n@attribute bugs numeric\n@data\n"


@pytest.mark.parametrize(
    ("row", "name"),
    [
        ("'x y.c' 50 2", "x y.c"),
        ("'x, y.c'\t50,2 % it's \"odd\", this", "x, y.c"),
        ('"o\'clock.c", 50, 2', "o'clock.c"),
        ("'o\\'clock \"5%\".c',50,'2'", 'o\'clock "5%".c'),
        ("x y.c, 50, 2%", "x y.c"),
        ("{0 'x, y.c', 1\t50, 2 2} % sparse", "x, y.c"),
    ],
)
def test_quotes_and_comments_in_arff_rows(folder, row, name):
    [module] = read_metrics(folder.write("m.arff", ARFF + row), {}).content
    assert (module.module, module.volume, module.defects) == (name, 50, 2)


@pytest.mark.parametrize("row", ["'x.c,50,2", "x.c,50 % ,2", "{0 x.c, 1}", "{0 'x.c, 1 50}"])
def test_a_damaged_arff_row_is_named(folder, row):
    with pytest.raises(InputError, match="line 6"):
        read_metrics(folder.write("m.arff", ARFF + row), {})
