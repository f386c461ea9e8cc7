"""Adoption. The snippets are run as the CI services would run them, on made-up repositories."""

import json
import math
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml

from bugsleft.api.init import init
from bugsleft.hooks.proposal import ModuleFigures, hook_limit, module_limit, rounded_up, total_limit
from bugsleft.output import snippets as snippets_module
from bugsleft.output.snippets import installed_from, snippets
from tests.conftest import CHECKOUT, Folder
from tests.projects import source, volume

FUNCTION = """def {0}_{1}(order, rate):
    total = order.lines[{1}].price * rate
    if total > order.limit_{1} and not order.paid:
        return [line.price - total for line in order.lines]
    return total / {1}
"""


def large_module(name):
    """2,000 lines of logic."""
    return "".join(FUNCTION.format(name, number) for number in range(400))


@pytest.fixture
def old(repo):
    repo.write("app/large.py", source(1200))
    repo.write("app/small.py", source(20))
    repo.commit("Start", day="2024-01-01")
    repo.write("app/small.py", source(21))
    repo.commit("fix: a missing value", day="2024-06-01")
    return repo


def settings_in(folder):
    return tomllib.loads((folder.path / "bugsleft.toml").read_text())


def test_it_writes_limits_that_pass_and_disturbs_nothing(run, old):
    before = '# Ours.\r\n[project]\r\nname = "app"  # kept\r\n'
    file = old.write("pyproject.toml", before)
    assert run("init", "--dry-run").code == 0
    assert old.git("status", "--porcelain") == "?? pyproject.toml"
    assert "entry: bugsleft hook" in run("init").out
    written = file.read_bytes()
    assert written.startswith(before.encode())
    assert b"git = true\r\n" in written
    assert run("check").code == 0

    old.write("app/new.py", large_module("new"))
    old.git("add", ".")
    assert run("init").code == 0
    assert file.read_bytes() == written
    assert [run(*each).code for each in (["hook"], ["check"], ["check", "--base", "HEAD"])] == [1, 1, 1]


SCATTERED = "[tool.a]\nx = 1\n\n[build-system]\nrequires = []\n\n{}[tool.b.c]\ny = 2 # ours"


@pytest.mark.parametrize(
    ("name", "before"),
    [
        ("pyproject.toml", ""),
        ("pyproject.toml", SCATTERED.format("")),
        ("pyproject.toml", SCATTERED.format("[tool.bugsleft]\ntolerance = 1\n\n")),
        ("pyproject.toml", SCATTERED.format('[tool.bugsleft.column]\ndate = "Day"\n\n')),
        ("pyproject.toml", "tool.a.x = 1\ntool.bugsleft.tolerance = 1\n"),
        ("pyproject.toml", "tool = { a = { x = 1 } }\n"),
        ("pyproject.toml", "[tool]\nbugsleft = { tolerance = 1 }\n"),
        ("bugsleft.toml", '[column]\ndate = "Day"\n'),
        ("bugsleft.toml", "[tool.bugsleft]\ntolerance = 1"),
    ],
)
def test_the_settings_land_whatever_the_files_layout(run, folder, name, before):
    folder.write("m.py", source(5))
    file = folder.write(name, before)
    added = init().added
    expected = tomllib.loads(before)
    is_bare = name == "bugsleft.toml" and "tool" not in expected
    (expected if is_bare else expected.setdefault("tool", {}).setdefault("bugsleft", {})).update(added)
    assert tomllib.loads(file.read_text()) == expected
    assert run("check").code == 0


def test_by_size_alone_the_limits_can_be_worked_out_by_hand(old):
    init(git=False, exclude=["old/"], include_generated=True)
    total = (volume(1200) + volume(21)) / 3000
    assert settings_in(old) == {
        "git": False,
        "exclude": ["old/"],
        "include-generated": True,
        "max-residual": math.ceil(total + 5),
        "max-module-residual": 10,
        "max-module-defects": 10,
    }


def test_limits_that_are_set_stand_and_the_others_follow(old):
    old.write("bugsleft.toml", "git = false\ne0 = 300\n")
    assert init(dry_run=True).added["max-module-defects"] == 100
    old.write("bugsleft.toml", "git = false\nmax_module_defects = 4\n")
    adoption = init(max_residual=99)
    assert (adoption.added, adoption.accepted) == (
        {"max-residual": 99, "max-module-residual": 4},
        ("app/large.py",),
    )


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("no repository", "No failures are recorded"),
        ("no commit", "no history to learn from yet"),
        ("shallow", "git fetch --unshallow"),
        ("log", "records of its own"),
        ("baseline", "baseline was written without it"),
    ],
)
def test_where_the_history_will_not_do_it_says_so_and_works(run, folder, tmp_path, monkeypatch, case, said):
    folder.write("m.py", source(50))
    if case != "no repository":
        folder.git("init", "-q")
    if case in ("shallow", "log", "baseline"):
        folder.commit()
        folder.commit()
    if case == "shallow":
        folder.git("clone", "-q", "--depth=1", folder.path.as_uri(), "../shallow")
        folder = Folder(tmp_path / "shallow")
        monkeypatch.chdir(folder.path)
    elif case == "log":
        assert run("record", "--module", "m.py").code == 0
    elif case == "baseline":
        run("check", "--update-baseline")
    adoption = init()
    assert said in " ".join(adoption.notes + adoption.warnings)
    assert "git" not in settings_in(folder)
    assert run("check").code == 0


def test_the_limits_follow_the_modules():
    def modules(*predicted, density=1):
        return [ModuleFigures(73 * each, 3000 * each, each, density * each) for each in predicted]

    assert hook_limit(modules(1, 2, 50, 60, 70), by_lines=False) == 10
    assert hook_limit(modules(*[1] * 94, 14.2, *[50] * 5), by_lines=False) == 15
    assert hook_limit(modules(*[90] * 10), by_lines=False) == 20
    assert hook_limit([ModuleFigures(1460, 9, 3, 3)], by_lines=True) == 1.5
    assert hook_limit(modules(0), by_lines=False) == module_limit(modules(0), 10) == 10
    assert module_limit(modules(*[1] * 9, density=9) + modules(5, 6, 7, density=0.25), 10) == 2.5
    assert module_limit(modules(50, density=0.001), 10, calibration=2) == 5
    assert (total_limit(1000, 10), total_limit(20, 10)) == (1100, 25)
    assert list(map(rounded_up, (0.0123, 2.01, 3.1, 10.000001, 101, 0))) == [0.013, 2.1, 4, 10, 110, 0]


def test_the_manual_shows_the_snippets_that_are_printed(run, old):
    manual, printed = (CHECKOUT / "docs/adopting.md").read_text(), run("init", "--dry-run").out
    for (_, shown), (_, here) in zip(snippets(), snippets(url=installed_from()), strict=True):
        assert f"```yaml\n{shown}```" in manual
        assert here in re.sub(r"(?m)^  ", "", printed)


@pytest.mark.parametrize(
    ("url", "filled_in"),
    [("https://example.com/a.git", True), ("https://me@example.com/a.git", False), ("file:///a", False)],
)
def test_the_address_that_it_was_installed_from_is_filled_in(monkeypatch, url, filled_in):
    class Installed:
        def read_text(self, name):
            return json.dumps({"url": url, "vcs_info": {"commit_id": "abc1"}})

    monkeypatch.setattr(snippets_module.metadata, "distribution", lambda name: Installed())
    _, github, gitlab = (yaml.safe_load(each.text) for each in snippets(url=installed_from()))
    assert (github["jobs"]["bugsleft"]["env"]["BUGSLEFT_URL"] == f"{url}@abc1") == filled_in
    assert gitlab[".bugsleft"]["variables"].get("BUGSLEFT_URL") == (f"{url}@abc1" if filled_in else None)


@pytest.fixture
def pipeline(run, repo, monkeypatch):
    """In a monorepo, a small change is merged onto a main line that has since grown a great deal."""
    repo.git("symbolic-ref", "HEAD", "refs/heads/master")
    repo.write("my pk/pyproject.toml", "[tool.bugsleft]\n")
    repo.write("my pk/a.py", source(50))
    repo.commit()
    with monkeypatch.context() as inside:
        inside.chdir("my pk")
        printed = run("init").out
    fork = repo.commit("Adopt")
    repo.git("checkout", "-qb", "topic")
    repo.write("my pk/b.py", source(5))
    repo.commit()
    repo.git("checkout", "-q", "master")
    repo.write("my pk/accepted.py", large_module("accepted"))
    target = repo.commit()
    repo.git("update-ref", "refs/remotes/origin/master", target)
    repo.git("checkout", "-q", "--detach")
    repo.git("merge", "-q", "--no-ff", "--no-edit", "topic")
    blocks = re.findall(r"^For \S+:\n\n((?:  .*\n|\n)*)", printed, re.MULTILINE)
    return *map(yaml.safe_load, blocks[1:]), fork, target


def shell(script, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["sh", "-ec", script]
    return subprocess.run(
        command, env=os.environ | {"PATH": path} | variables, capture_output=True
    ).returncode


def test_the_github_workflow_judges_the_change_and_then_the_main_branch(pipeline, repo, tmp_path):
    workflow, _, _, target = pipeline
    assert workflow[True] == {"pull_request": None, "merge_group": None, "push": {"branches": ["master"]}}
    assert workflow["permissions"] == {"contents": "read", "actions": "read", "security-events": "write"}
    checkout, _, _, change, push, scan, upload = workflow["jobs"]["bugsleft"]["steps"]
    assert checkout["with"] == {"fetch-depth": 0}
    summary = str(tmp_path / "summary")
    assert shell(change["run"], BASE="origin/master", GITHUB_STEP_SUMMARY=summary) == 0
    assert shell(push["run"]) == 1
    assert shell(scan["run"]) == 0
    assert "accepted.py" in (repo.path / upload["with"]["sarif_file"]).read_text()
    repo.write("my pk/c.py", large_module("new"))
    repo.commit()
    assert shell(change["run"], BASE=target, GITHUB_STEP_SUMMARY=summary) == 1


def test_the_gitlab_jobs_judge_the_change_and_report_on_the_target_branch(pipeline, repo):
    _, jobs, fork, target = pipeline
    assert jobs[".bugsleft"]["variables"]["GIT_DEPTH"] == "0"
    [change], [main_line] = jobs["bugsleft"]["script"], jobs["bugsleft-target-branch"]["script"]
    assert shell(change, CI_MERGE_REQUEST_DIFF_BASE_SHA=fork, CI_MERGE_REQUEST_TARGET_BRANCH_SHA=target) == 0
    repo.git("checkout", "-q", "master")
    assert shell(change, CI_MERGE_REQUEST_DIFF_BASE_SHA=fork, CI_MERGE_REQUEST_TARGET_BRANCH_SHA="") == 1
    assert shell(main_line) == 1
    report = json.loads((repo.path / jobs[".bugsleft"]["artifacts"]["reports"]["codequality"]).read_text())
    assert "my pk/accepted.py" in [each["location"]["path"] for each in report]
