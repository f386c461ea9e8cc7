"""A baseline blames the code alone, and is a file that a team can merge."""

import json
from datetime import date, timedelta

import pytest

from bugsleft import check, update_baseline
from tests.conftest import FIXTURES
from tests.projects import source, table, volume
from tests.test_hooks.sized_code import functions

BASELINE = ".bugsleft/baseline.json"


@pytest.fixture
def project(repo):
    """11.0 and 2.2 defects by size."""
    repo.write("bugsleft.toml", "max-module-residual = 10\n")
    repo.write("large.py", source(1000))
    repo.write("small.py", source(250).replace("v", "w"))
    update_baseline()
    repo.commit()
    return repo


def stored(project):
    return json.loads((project.path / BASELINE).read_text())


def fail_often(project, module):
    days = (date(2025, 1, 1) + timedelta(3 * number) for number in range(60))
    project.write(".bugsleft/failures.csv", table("date,module", [(day, module) for day in days]))


def as_another_version_wrote_it(project, residuals=1.0, volumes=1.0):
    document = stored(project) | {"method": "0.0 other"}
    for entry in document["modules"].values():
        entry.update(residual=entry["residual"] * residuals, volume=round(entry["volume"] * volumes))
    project.write(BASELINE, json.dumps(document))


def as_format_1(project):
    document = stored(project)
    modules = {
        name: {key: entry[key] for key in ("residual", "volume")}
        for name, entry in document["modules"].items()
    }
    project.write(BASELINE, json.dumps({"format": 1, "scale": document["scale"], "modules": modules}))


@pytest.mark.parametrize("module", ["large.py", "small.py"])
def test_new_evidence_fails_no_module_and_gets_a_note(project, module):
    project.write("large.py", source(1035))  # 0.43 more: within the tolerance, as it was accepted.
    fail_often(project, module)
    result = check()
    assert next(each.status for each in result.findings if each.module == module) == "accepted"
    assert result.passed
    assert any(f"{module} from " in note for note in result.notes)
    project.write(module, (project.path / module).read_text() + source(100).replace("v", "x"))
    assert not check().passed


def test_new_evidence_fails_a_total_that_it_takes_over_the_limit(project):
    assert check(max_residual=14).passed
    fail_often(project, "large.py")
    assert [(each.rule, each.status) for each in check(max_residual=14).findings if each.fails] == [
        ("total-residual", "new")
    ]
    update_baseline()
    assert check(max_residual=14).passed


def test_moves_do_not_spend_the_totals_room(project):
    """Two modules have a larger volume as one, since they then share a vocabulary."""
    project.write("large.py", source(1000) + (project.path / "small.py").read_text())
    (project.path / "small.py").unlink()
    limit = (volume(1000) + volume(250)) / 3000 + 0.1
    assert {each.rule: each.status for each in check(max_residual=limit).findings}[
        "total-residual"
    ] == "accepted"
    project.write("more.py", source(30).replace("v", "x"))  # 0.18 more.
    assert not check(max_residual=limit).passed


def test_time_and_fixes_elsewhere_fail_no_module(repo):
    repo.write("bugsleft.toml", "git = true\ne0 = 300\nmax-module-residual = 1\n")
    repo.write("large.py", functions(range(60)))
    repo.write("busy.py", functions(range(100, 160)))
    repo.commit("Start", day="2020-01-01")
    update_baseline()
    for year in range(2021, 2026):
        repo.write("busy.py", functions(range(100, 160)).replace("+ 101", f"+ {year}"))
        repo.commit("Fix a wrong total", day=f"{year}-01-01")
        assert check().passed
    repo.write("large.py", functions(range(90)))
    assert not check().passed


def test_an_upgrade_fails_nothing_and_leaves_the_room_that_there_was(project):
    as_another_version_wrote_it(project, residuals=0.5, volumes=0.8)
    project.write("large.py", source(1010))
    assert check(max_residual=7).passed  # It was accepted at 6.6.
    project.write("more.py", source(100).replace("v", "x"))  # 0.76 more, of which half counts.
    assert check(max_residual=7.2).passed
    assert not check(max_residual=6.8).passed
    assert [check(max_residual=limit, base="main").passed for limit in (7.2, 6.8)] == [True, False]


def test_format_1_passes_where_it_was_written_and_follows_a_split_through_git(project):
    as_another_version_wrote_it(project, residuals=0.3)
    as_format_1(project)
    project.commit()
    assert check(max_residual=5).passed
    lines = source(1000).splitlines(keepends=True)
    project.write("large.py", "".join(lines[:50]))
    project.write("rest.py", "".join(lines[50:]))
    project.commit()
    assert check(max_residual=5).passed
    project.write("rest.py", "".join(lines[50:]) + source(200).replace("v", "x"))
    assert not check().passed


def test_format_1_knows_a_rename_with_no_history(folder):
    folder.write("bugsleft.toml", "max-module-residual = 10\n")
    folder.write("large.py", source(1000))
    update_baseline()
    as_format_1(folder)
    (folder.path / "large.py").rename(folder.path / "moved.py")
    assert check().passed


def test_code_that_was_committed_with_the_baseline_but_is_not_in_it_fails(project):
    as_format_1(project)
    project.write("later.py", source(1000).replace("v", "x"))
    project.commit()
    assert not check().passed


def test_a_file_that_another_version_left_out_is_accepted(project):
    project.write(".gitignore", "kept.py\n")
    project.write("kept.py", source(1000).replace("v", "x"))
    project.git("add", "-f", "kept.py")
    project.commit()
    assert not check().passed
    as_format_1(project)
    assert check().passed


@pytest.mark.parametrize("number", [2, 3])
def test_a_stored_format_opens_whole_and_its_hashes_are_still_ours(folder, number):
    folder.write(BASELINE, (FIXTURES / f"stored/baseline-{number}.json").read_bytes())
    folder.write("app/a.py", functions(range(3)))
    assert check(max_module_residual=0.01, tolerance=0).comparison.changes == ()
    folder.write("app/a.py", functions(range(1)))
    folder.write("app/moved.py", functions(range(1, 3)))
    assert check(max_module_residual=0.01, tolerance=0).passed
    folder.write("app/moved.py", functions(range(1, 4)))
    assert not check(max_module_residual=0.01, tolerance=0).passed


def test_the_baselines_of_two_branches_merge(project):
    project.write("bugsleft.toml", "git = true\nmax-module-residual = 0.01\nmax-residual = 1000\n")
    for name in "abc":
        project.write(f"{name}.py", functions(range(ord(name) * 100, ord(name) * 100 + 40)))
    update_baseline()
    project.commit("Start")
    for branch, name, first in (("one", "a.py", 0), ("two", "b.py", 100)):
        project.git("switch", "-qc", branch, "main")
        project.write(name, (project.path / name).read_text() + functions(range(first, first + 3)))
        update_baseline()
        project.commit("Grow")
    project.git("merge", "-q", "--no-edit", "one")
    assert check(tolerance=0).passed


def test_a_conflict_is_cured_by_writing_it_again(project):
    project.write(BASELINE, "<<<<<<< HEAD\n")
    update_baseline()
    assert stored(project)["modules"]["large.py"]["volume"] == round(volume(1000))


def test_renewing_some_paths_accepts_no_others(project):
    project.write("large.py", source(1200))
    project.write("lib/new.py", source(1000).replace("v", "x"))
    project.commit()
    update_baseline("lib")
    project.commit()
    assert [each.module for each in check().findings if each.fails] == ["large.py"]


def test_a_damaged_outline_is_named(project, run):
    document = stored(project)
    document["modules"]["large.py"]["outline"] = "ab?d"
    project.write(BASELINE, json.dumps(document))
    outcome = run("check")
    assert (outcome.code, "baseline.json: is damaged" in outcome.err) == (2, True)


def test_a_table_costs_little_in_the_estimate_by_age(project):
    project.write("logic.py", functions(range(60)))
    project.commit()
    rows = "".join(f"    'k{number}': [{number}, 2, 3],\n" for number in range(3000))
    project.write("logic.py", functions(range(60)) + f"TABLE = {{\n{rows}}}\n")
    result = check(git=True, base="main")
    [change] = result.comparison.changes
    # By volume the table is nearly all of the module. By age, its first rows alone count.
    assert 0 < change.change < change.before
