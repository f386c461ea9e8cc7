import ast
import math
import textwrap
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest
from radon.complexity import cc_visit
from radon.metrics import mi_visit

from bugsleft.analyzer.counting.radon_metrics import maintainability, module_complexity
from bugsleft.api.count import count
from bugsleft.assessment.complexity import complexity_of
from bugsleft.project import open_project
from tests.conftest import CHECKOUT

# def if < return unary- return | sign n n 0 1 1
SIGN = "def sign(n):\n    if n < 0:\n        return -1\n    return 1\n"


def test_the_json_holds_halsteads_measures(folder, run):
    folder.write("m.py", SIGN)
    document = run("count", "--format", "json", "--e0", 10).json
    volume, difficulty = 12 * math.log2(9), 5 / 2 * 6 / 4
    expected = {"sloc": 4, "distinct_operators": 5, "distinct_operands": 4, "operators": 6, "operands": 6}
    expected |= {"volume": volume, "difficulty": difficulty, "effort": volume * difficulty}
    expected |= {"predicted": volume / 10}
    assert (document["schema"], document["counting"], document["errors"]) == (1, "full", [])
    assert {key: document["modules"][0][key] for key in expected} == pytest.approx(expected)


def test_an_unreadable_file_exits_2_and_the_rest_are_reported(folder, run):
    folder.write("good.py", SIGN)
    folder.write("bad.py", "a = 1\ndef half(:\n")
    code, out, err = run("count", "--functions")
    assert code == 2
    assert "sign:1" in out
    assert "bad.py: line 2: is not valid Python" in err


@pytest.mark.parametrize(
    "make",
    [ThreadPoolExecutor, lambda: ProcessPoolExecutor(1, get_context("spawn"))],
    ids=["threads", "spawn"],
)
def test_an_executor_does_the_counting(folder, make, monkeypatch):
    folder.write("m.py", SIGN)
    submitted, steps = [], []
    with make() as executor:
        submit = executor.submit
        monkeypatch.setattr(executor, "submit", lambda *job: submitted.append(job) or submit(*job))
        result = count(executor=executor, progress=lambda *step: steps.append(step))
    assert (result.modules[0].operators, len(submitted), steps) == (6, 1, [(1, 1)])


def test_a_small_job_starts_no_process(folder, monkeypatch):
    folder.write("m.py", SIGN)
    monkeypatch.delattr("subprocess.Popen")
    monkeypatch.delattr("os.posix_spawnp", raising=False)
    assert count(jobs=8).modules[0].operators == 6


def test_complexity_is_radons(folder):
    folder.write("m.py", SIGN)
    folder.write("newer.py", "lazy import a\n" + SIGN)
    found = complexity_of(open_project().source, ["m.py", "newer.py", "gone.py"])
    assert found["m.py"].functions == (("sign", 1, cc_visit(SIGN)[0].complexity),)
    assert found["m.py"].maintainability == pytest.approx(mi_visit(SIGN, multi=True))
    assert found["newer.py"].functions == (("sign", 2, 2),)
    assert found["gone.py"].cyclomatic is None


def test_maintainability_is_radons_on_real_code():
    for file in (*(CHECKOUT / "analyzer").glob("*.py"), Path(textwrap.__file__)):
        text = file.read_text()
        tree = ast.parse(text)
        assert maintainability(tree, text, module_complexity(tree)) == pytest.approx(
            mi_visit(text, multi=True)
        )
