"""Worker processes, seen from outside the command."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = [sys.executable, "-m", "bugsleft"]
INTRUDERS = ("hooks/__init__.py", "analyzer.py", "estimators.py", "json.py", "libcst.py", "ast.py")


def write_large_job(folder):
    for number in range(12):
        folder.write(f"app/m{number}.py", "a = 1 + 2\n" * (number + 1) + "#" * 100_000)


def test_workers_count_in_a_project_with_our_module_names(folder):
    write_large_job(folder)
    folder.write("app/newer.py", "lazy import a\n")
    for name in INTRUDERS:
        folder.write(name, "raise SystemExit('the project was imported')\n")
    arguments = ["count", "app", "--jobs", "2", "--format", "json"]
    output = subprocess.check_output([*COMMAND, *arguments], env=os.environ | {"PYTHONPATH": "."})
    operands = {module["module"]: module["operands"] for module in json.loads(output)["modules"]}
    assert operands == {f"app/m{number}.py": 3 * (number + 1) for number in range(12)} | {"app/newer.py": 1}


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the workers in /proc")
def test_an_interrupt_leaves_no_worker_and_no_output(folder):
    for number in range(12):
        folder.write(f"m{number}.py", "a = 1 + 2\n" * 20_000)
    arguments = ["count", "--jobs", "2", "--engine", "libcst", "--output", "out.txt"]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, start_new_session=True) as process:
        workers = []
        while len(workers) < 2 and process.poll() is None:
            lists = Path(f"/proc/{process.pid}/task").glob("*/children")
            workers = [pid for file in lists for pid in file.read_text().split()]
        os.killpg(process.pid, signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)
    assert not any(Path("/proc", pid).exists() for pid in workers)
    assert not list(folder.path.glob("*out.txt*"))


def test_the_hook_imports_no_heavy_library(repo):
    repo.write("m.py", "a = 1\n")
    repo.write(".bugsleft/failures.csv", "date,module\n2024-01-01,m.py\n2024-02-01,m\n")
    repo.commit()
    repo.write("m.py", "a = 1 + 2  # bugsleft: max-defects=0\n")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "hook", "m.py"], capture_output=True, text=True
    )
    assert "2 defects on record" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "ast" in imported
    assert not imported & {"numpy", "scipy", "libcst", "rich", "radon"}
