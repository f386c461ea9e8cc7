"""The real pre-commit program, run by git, with the hook as .pre-commit-hooks.yaml defines it."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from pre_commit.clientlib import load_manifest

from bugsleft.analyzer.languages.registry import all_languages
from tests.conftest import CHECKOUT
from tests.test_hooks.sized_code import code

MANIFEST = CHECKOUT / ".pre-commit-hooks.yaml"


def shell(*command):
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@pytest.fixture
def project(repo, tmp_path, monkeypatch):
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "pre-commit"))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    # The installed bugsleft stands in for the environment that pre-commit would build over the network.
    hook = yaml.safe_load(MANIFEST.read_text())[0] | {"language": "system"}
    repo.write(".pre-commit-config.yaml", yaml.dump({"repos": [{"repo": "local", "hooks": [hook]}]}))
    repo.write("bugsleft.toml", "e0 = 70\n")
    repo.write("big.py", code(200))
    repo.commit()
    assert shell("pre-commit", "install", "-t", "pre-commit", "-t", "pre-merge-commit").returncode == 0
    return repo


def test_the_manifest_is_valid():
    assert [hook["id"] for hook in load_manifest(str(MANIFEST))] == [
        "bugsleft",
        "bugsleft-all",
        "bugsleft-check",
    ]


def test_the_hook_for_all_languages_is_given_every_suffix():
    pattern = re.compile(load_manifest(str(MANIFEST))[1]["files"])
    assert all(pattern.search(f"a{suffix}") for each in all_languages() for suffix in each.suffixes)


def test_one_commit_is_blocked_and_one_passes(project):
    project.write("big.py", code(200) + code(20, "added"))
    blocked = shell("git", "commit", "-am", "Grow")
    assert blocked.returncode == 1
    assert "big.py:202: added is new" in blocked.stdout

    project.write("big.py", code(203))
    project.git("add", "big.py")
    project.write("big.py", code(300))  # Not staged, so not judged.
    passed = shell("git", "commit", "-m", "Fix")
    assert passed.returncode == 0
    assert "big.py: 20.3 predicted defects" in passed.stdout
    assert project.git("log", "--format=%s") == "Fix\nChange"


def test_a_branch_fails_with_from_ref_but_may_be_merged(project):
    project.git("switch", "-qc", "topic")
    project.write("big.py", code(250))
    project.git("commit", "-qam", "Grow", "--no-verify")
    assert "Blocked" in shell("pre-commit", "run", "--from-ref", "main", "--to-ref", "HEAD").stdout
    project.git("switch", "-q", "main")
    merge = shell("git", "merge", "--no-ff", "--no-edit", "topic")
    assert (merge.returncode, "Allowed" in merge.stdout) == (0, True)


def test_a_rename_in_a_linked_work_tree_passes(project, tmp_path, monkeypatch):
    project.git("worktree", "add", "-q", str(tmp_path / "other"))
    monkeypatch.chdir(tmp_path / "other")
    shell("git", "mv", "big.py", "moved.py")
    commit = shell("git", "commit", "-am", "Move")
    assert (commit.returncode, "moved.py: 20.0 predicted" in commit.stdout) == (0, True)


def test_the_gate_judges_the_branch_that_is_pushed_and_no_draft(project, tmp_path):
    gate = yaml.safe_load(MANIFEST.read_text())[2] | {"language": "system", "args": ["--max-residual=25"]}
    project.write(".pre-commit-config.yaml", yaml.dump({"repos": [{"repo": "local", "hooks": [gate]}]}))
    project.commit()
    project.git("switch", "-qc", "topic")
    project.write("big.py", code(300))
    project.git("commit", "-qam", "Grow", "--no-verify")
    project.git("switch", "-q", "main")
    project.write("draft.py", "def (")
    project.git("init", "-q", "--bare", str(tmp_path / "remote"))
    project.git("remote", "add", "origin", str(tmp_path / "remote"))
    shell("pre-commit", "install", "-t", "pre-push")
    assert shell("git", "push", "origin", "main").returncode == 0
    refused = shell("git", "push", "origin", "topic")
    assert (refused.returncode, "over the limit of 25" in refused.stdout) == (1, True)
