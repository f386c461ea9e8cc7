"""All the evidence counts together, and the figure depends on nothing else. The histories are made up."""

import json
import random
import subprocess
from datetime import date, timedelta

import pytest

import bugsleft
from tests.conftest import FIXTURES
from tests.projects import functions, table

FIRST_DAY = date(2021, 1, 1)
MODULES = "cart.py", "tax.py", "stock/shelf.py"
NTDS = FIXTURES / "textbook/ntds26.csv"
seeds = pytest.mark.parametrize("seed", range(3))


def work(seed):
    """Days of work. Each has a subject, and edits of (module, function, statement)."""
    chance = random.Random(seed)
    days = [(0, "Start", [(module, at, line) for module in MODULES for at in range(8) for line in range(3)])]
    for day in sorted(chance.sample(range(20, 900), 16)):
        if chance.random() < 0.4:
            days.append((day, f"fix: wrong total {day}", [(chance.choice(MODULES), *divmod(day % 24, 3))]))
        else:
            edits = [(chance.choice(MODULES), chance.randrange(10), chance.randrange(4)) for _ in range(4)]
            days.append((day, f"feat: rule {day}", edits))
    return days


def plain(name, statements, day):
    return f"def {name}(order, total):\n" + "".join(
        f"    total = add(order.{each}, 'k')\n" for each in statements
    )


def commented(name, statements, day):
    body = "".join(
        f"    # As of {day}: total = x(y)\n    total = add(order.{each}, 'k')  # {day}\n"
        for each in statements
    )
    return f"def {name}(order, total):\n{body}"


def documented(name, statements, day):
    head, body = plain(name, statements, day).split("\n", 1)
    example = f">>> {name}(Order(rate={day}), 2)\n    total = [{day}, 4]"
    return f'{head}\n    """Add up.\n\n    {example}\n    """\n{body}'


def laid_out(name, statements, day):
    body = "".join(f'    total = add(\n        order.{each},\n        "k",\n    )\n\n' for each in statements)
    return f"def {name}(\n    order, total\n):\n{body}"


def write(repo, days, style=plain, *, piecemeal=False, subjects=None):
    """With `piecemeal`, each edit of a feature is a commit, and so is a first attempt at it."""
    code, stream = {}, ""

    def commit(day, subject):
        seconds = ((FIRST_DAY - date(1970, 1, 1)).days + day) * 86400
        text = f"commit refs/heads/main\ncommitter T <t@example.com> {seconds} +0000\n"
        text += f"data {len(subject)}\n{subject}\n" + ("" if stream else "deleteall\n")
        for module, its in code.items():
            content = "\n\n".join(
                style(f"{module[:3]}_{at}", [body[line] for line in sorted(body)], day)
                for at, body in sorted(its.items())
            )
            text += f"M 644 inline {module}\ndata {len(content)}\n{content}\n"
        return text

    for day, subject, edits in days:
        for module, at, line in edits:
            in_parts = piecemeal and subject.startswith("feat")
            for attempt in ("draft", "part") if in_parts else ("part",):
                code.setdefault(module, {}).setdefault(at, {})[line] = (
                    f"{attempt}_{module[:3]}_{at}_{line}_{day}"
                )
                stream += commit(day, subject) if in_parts else ""
        stream += commit(day, (subjects or {}).get(day, subject))
    repo.git("update-ref", "-d", "refs/heads/main")
    subprocess.run(["git", "fast-import", "--quiet"], input=stream.encode(), cwd=repo.path, check=True)
    repo.git("reset", "-q", "--hard")


def figures(**settings):
    report = bugsleft.report(git=True, cache=False, **settings)
    rows = [*sorted(report.modules), report.total]
    return [figure for row in rows for figure in (row.found, row.residual.value, row.surfacing.value)]


def total(**settings):
    return bugsleft.report(git=True, **settings).total


def on(day):
    return FIRST_DAY + timedelta(day)


def fixes_of(days):
    return [(day, edits[0][0]) for day, subject, edits in days if subject.startswith("fix")]


@seeds
@pytest.mark.parametrize("style", [commented, documented])
def test_comments_and_docstrings_do_not_matter(repo, seed, style):
    write(repo, work(seed))
    expected = figures()
    write(repo, work(seed), style)
    assert figures() == pytest.approx(expected)


@seeds
def test_layout_does_not_matter(repo, seed):
    """One team reformats everything on a day of its own, and back again later. The other does not."""
    days = sorted([*work(seed), (400, "Tidy", []), (401, "Tidy", []), (900, "Tidy", [])])
    write(repo, days)
    expected = figures()
    write(repo, days, lambda *code: (laid_out if code[-1] in (400, 900) else plain)(*code))
    assert figures() == pytest.approx(expected)


@seeds
def test_how_a_days_work_is_cut_into_commits_does_not_matter(repo, seed):
    write(repo, work(seed))
    expected = figures(), total().forecast.value
    write(repo, work(seed), piecemeal=True)
    assert (figures(), total().forecast.value) == (pytest.approx(expected[0]), pytest.approx(expected[1]))


@seeds
def test_a_defect_from_two_sources_counts_once(repo, seed):
    write(repo, days := work(seed))
    expected, fixes = figures(), fixes_of(days)
    commits = repo.git("log", "--reverse", "--grep=^fix", "--format=%H").split()
    repo.write("dated.csv", table("date,module", [(on(day), module) for day, module in fixes]))
    repo.write(
        "hashes.csv",
        table("date,id", [(on(day - 9), each[:8]) for (day, _), each in zip(fixes, commits, strict=True)]),
    )
    counts = [(name, sum(module == name for _, module in fixes)) for name in MODULES]
    repo.write("counts.csv", table("module,defects", counts))
    for settings in ({"failures": "dated.csv"}, {"failures": "hashes.csv"}, {"defects": "counts.csv"}):
        assert figures(**settings) == pytest.approx(expected)
    bugsleft.record(git=True)
    bugsleft.calibrate(git=True, save=True)
    assert figures(failures=".bugsleft/failures.csv", defects="counts.csv") == pytest.approx(expected)


@seeds
def test_a_tracker_export_finds_the_fixes_of_a_team_that_writes_only_ids(repo, seed):
    write(repo, days := work(seed))
    expected = figures()
    write(repo, days, subjects={day: f"SHOP-{day + 1}" for day, *_ in days})
    rows = [
        (f"SHOP-{day + 1}", "Bug" if text[:3] == "fix" else "Story", on(day - 2)) for day, text, _ in days
    ]
    repo.write("issues.csv", table("Issue key,Issue Type,Created", rows))
    assert figures(failures="issues.csv") == pytest.approx(expected)


@pytest.mark.parametrize("git", [True, False])
def test_the_log_and_a_table_are_read_together(repo, git):
    write(repo, work(0))
    rows = [(on(905 + 3 * at), MODULES[at % 2], f"BUG-{at}") for at in range(8)]
    repo.write("all.csv", table("date,module,id", rows))
    repo.write("some.csv", table("date,module,id", rows[:5]))
    expected = bugsleft.report(git=git, failures="all.csv").total
    for day, module, name in rows[3:]:
        bugsleft.record(module=[module], when=day, id=name)
    joined = bugsleft.report(git=git, failures="some.csv").total
    assert (joined.found, *joined.residual) == pytest.approx((expected.found, *expected.residual))
    assert "the failure log is not used" in " ".join(bugsleft.report(git=git, failures=NTDS).warnings)


@pytest.fixture
def shop(repo):
    write(repo, work(1))
    repo.write("large.py", functions("large", 300))
    repo.commit("Add the rest", str(on(900)))
    return repo


def test_failures_move_the_figure_by_their_number(shop):
    def with_failures(number):
        shop.write(
            "crashes.csv", table("date,module", [(on(901 + at // 2), "tax.py") for at in range(number)])
        )
        return bugsleft.report(git=True, failures="crashes.csv")

    alone, few, many = total(), with_failures(3), with_failures(160)
    assert few.total.residual.value == pytest.approx(alone.residual.value, rel=0.15)
    assert few.total.surfacing.value == pytest.approx(alone.surfacing.value, rel=0.2)
    assert many.total.residual.value > 2 * alone.residual.value
    # They all lie in one module, so they say nothing good of the others.
    before = {each.module: each.residual.value for each in bugsleft.report(git=True).modules}
    assert all(each.residual.value > 0.99 * before[each.module] for each in many.modules)
    # Two failures a day have come for 80 days.
    assert many.total.surfacing.value > 4 * alone.surfacing.value
    assert (many.modules[0].module, [fit.model for fit in many.fits]) == ("tax.py", ["jm", "go"])


def test_a_test_phase_is_fitted_beside_the_history(shop):
    report = bugsleft.report(git=True, failures=NTDS)
    assert report.fits[0].parameters["N"] == pytest.approx(31.2159, rel=1e-5)
    assert report.total.found == 26 + len(fixes_of(work(1)))
    assert 0 < report.total.surfacing.value < report.total.residual.value < total().residual.value
    assert (report.horizon, bool(report.ages)) == (250, True)


def test_a_finished_test_phase_does_not_vouch_for_later_code(shop):
    days = [0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 6, 60]
    shop.write("tested.csv", table("date,module", [(on(901 + day), "large.py") for day in days]))
    shop.write("later.py", functions("later", 100))
    shop.commit("Add more", str(on(1000)))
    alone, both = (
        {each.module: each.residual.value for each in bugsleft.report(git=True, **settings).modules}
        for settings in ({}, {"failures": "tested.csv"})
    )
    assert both["large.py"] < 0.8 * alone["large.py"]
    assert both["later.py"] == pytest.approx(alone["later.py"])


def test_each_listed_defect_that_git_lacks_raises_its_module(shop):
    def left(defects):
        shop.write("defects.csv", table("module,defects", [("large.py", defects)]))
        rows = bugsleft.report(git=True, defects="defects.csv").modules
        return next((each.found, each.residual.value) for each in rows if each.module == "large.py")

    (_, none), (found, one), (_, many) = map(left, (0, 1, 60))
    assert found == 1
    assert none < one < none + 1
    assert many - none == pytest.approx(60 * (one - none))


@pytest.mark.parametrize("settings", [{"git": True}, {"failures": "failures.csv"}])
def test_calibrate_and_report_give_one_e0(shop, settings):
    shop.write("failures.csv", table("interval,module", [(gap, "large.py") for gap in range(1, 12)]))
    before = bugsleft.report(**settings)
    assert bugsleft.calibrate(save=True, **settings).e0 == before.e0
    assert bugsleft.report(**settings).total.residual == pytest.approx(before.total.residual)
    stored = json.loads((shop.path / ".bugsleft/calibration.json").read_text())
    assert (stored["format"], 0 < stored["exposed"] < 1) == (2, True)
    # Without its evidence, the calibration predicts more than as many again as were found.
    alone = bugsleft.report().total
    assert alone.residual.value > 1.5 * before.total.found


def test_the_e0_of_a_report_gives_that_report_again(shop):
    report = bugsleft.report(git=True)
    assert total(e0=report.e0.value).residual.value == pytest.approx(report.total.residual.value)


def test_a_folder_has_its_own_total_and_the_figures_of_the_whole(shop):
    whole = next(each for each in bugsleft.report(git=True).modules if each.module == "stock/shelf.py")
    part = bugsleft.report("stock", git=True).total
    assert (part.found, *part.residual) == pytest.approx((whole.found, *whole.residual))
    assert bugsleft.explain("stock/shelf.py", git=True).residual == whole.residual


@pytest.mark.parametrize(
    "flags",
    [
        ("--horizon", 30),
        ("--fix-patterns", "oops"),
        ("--since", "2022-01-01"),
        ("--sheet", "Bugs"),
        ("--model", "go", "--git"),
        ("--until", "2022-01-01", "--git"),
    ],
)
def test_a_flag_that_cannot_be_followed_gets_a_warning(shop, run, flags):
    outcome = run("report", *flags)
    assert (outcome.code, flags[0] in outcome.err) == (0, True)


def test_a_backtest_scores_the_fixes_and_the_failures_that_followed(shop):
    cut, crashes = 600, (500, 550, 590, 700, 800, 880)
    shop.write("crashes.csv", table("date,module,id", [(on(day), "tax.py", f"C-{day}") for day in crashes]))
    result = bugsleft.backtest(git=True, failures="crashes.csv", cut=on(cut), until=on(900))
    assert result.actual == 3 + sum(day > cut for day, _ in fixes_of(work(1)))
    assert sum(each.found for each in result.modules) == 3 + sum(day <= cut for day, _ in fixes_of(work(1)))
    assert result.code_at_cut is not None
