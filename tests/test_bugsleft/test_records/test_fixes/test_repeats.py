"""A fix counts once, or not at all if it was reverted: in the history and in the log."""

import csv

import pytest


def revert(shop, commit, *flags):
    shop.git("revert", "--no-edit", *flags, commit)
    return shop.head()


def test_a_reverted_fix_counts_only_while_it_stands(shop):
    fix = shop.edit("Fix the total")
    undoing = revert(shop, fix)
    found = shop.found()
    assert (found.fixes, found.withdrawn) == ((), (fix,))
    assert found.remarks.notes == ("Changes that look like fixes but are left out: 1 reverted.",)
    again = revert(shop, undoing)
    assert shop.commits() == shop.commits(patterns=["^Fix"]) == [fix]
    revert(shop, again)
    assert shop.commits() == shop.commits(patterns=["^Fix"]) == []


@pytest.mark.parametrize(
    "message",
    ['Revert "fix: totals (#4)" (#5)', "revert: fix: totals", "Revert #4", "Back out the floor\n\n{}"],
)
def test_a_revert_may_name_the_fix_in_any_way(shop, message):
    other = shop.edit("fix: tax", "tax.py")
    fix = shop.edit("fix: totals (#4)")
    revert(shop, fix, "--no-commit")
    shop.commit(message.format(f"This reverts commit {fix}."))
    assert shop.commits() == [other]


@pytest.mark.parametrize("message", ["fix: totals", 'Reapply "fix: totals"', "fix: totals, second try"])
def test_a_fix_that_is_applied_again_counts_once(shop, message):
    fix = shop.edit("fix: totals")
    revert(shop, fix)
    shop.git("cherry-pick", "--no-commit", fix)
    again = shop.commit(message)
    assert shop.commits() == [again if "second try" in message else fix]


@pytest.mark.parametrize(
    "message",
    [
        "[1.x] Fix the total (#9)",
        "Fix sums\n\n(cherry picked from commit {})",
        "Backport PR #4 on branch 1.x (Fix sums)",
        "Fix the total (#4)",
    ],
)
def test_a_back_port_counts_once_though_its_patch_differs(shop, message):
    shop.git("branch", "stable")
    original = shop.edit("Fix the total (#4)")
    shop.git("switch", "-q", "stable")
    shop.write("shop/cart.py", f"floor = 0\n{(shop.path / 'shop/cart.py').read_text()}")
    port = shop.commit(message.format(original))
    shop.merge("stable", "Merge branch 'stable'")
    assert [(fix.commit, fix.aliases) for fix in shop.found().fixes] == [(original, (port,))]


def test_successive_fixes_may_share_a_subject_and_undo_each_other(shop):
    fixes = []
    for value in (1, 0, 1, 2):
        shop.write("shop/cart.py", f"value = {value}\n")
        fixes.append(shop.commit("fix bug"))
    assert shop.commits() == fixes


def logged(shop):
    with (shop.path / ".bugsleft/failures.csv").open() as lines:
        return [row["id"].removeprefix("fix-") for row in csv.DictReader(lines)]


@pytest.fixture
def topic(shop, run):
    """Two fixes on a branch, and in the log, while the main line moves on."""
    shop.write(".git/info/exclude", ".bugsleft\n")
    shop.edit("Add a duty", "tax.py")
    shop.branch("topic", "main~")
    fixes = [shop.edit("fix: totals"), shop.edit("fix: totals")]
    assert "Added 2 faults" in run("record", "--git").out
    return fixes


def test_recording_gives_the_commit_and_the_reason(shop, run):
    fix = shop.edit("fix: \x1b[31mthe total")
    [fault] = run("record", "--git", "--dry-run", "--format", "json").json["faults"]
    assert (fault["id"], fault["commit"], fault["reason"]) == (f"fix-{fix[:10]}", fix, "labelled fix")
    listing = run("record", "--git", "--dry-run").out
    assert f"2024-01-03  fix-{fix[:10]}  shop/cart.py  fix: \\x1b[31mthe total" in listing
    assert "(labelled fix)" in listing
    assert not (shop.path / ".bugsleft/failures.csv").exists()


def test_recording_again_only_renews_the_names(shop, run):
    fix = shop.edit("Fix the total")[:10]
    run("record", "--git")
    shop.git("mv", "shop/cart.py", "shop/basket.py")
    shop.commit("Rename")
    assert fix not in run("record", "--git").out
    assert fix in run("record", "--git", "--all").out
    assert (shop.path / ".bugsleft/failures.csv").read_text().splitlines()[1:] == [
        f"1,2024-01-03T12:00:00Z,fix,shop/basket.py,fix-{fix},,,Fix the total"
    ]


@pytest.mark.parametrize("pruned", [False, True])
def test_rebased_fixes_take_the_place_of_the_logged_ones(shop, run, topic, pruned):
    shop.git("rebase", "-q", "main")
    if pruned:
        shop.git("reflog", "expire", "--expire=now", "--all")
        (shop.path / ".git/ORIG_HEAD").unlink(missing_ok=True)
        shop.git("gc", "-q", "--prune=now")
    assert "Added nothing" in run("record", "--git").out
    assert set(logged(shop)) == {commit[:10] for commit in shop.git("rev-list", "-2", "HEAD").split()}


def test_a_reworded_fix_is_known_by_its_author_and_date(shop, run, topic):
    amended = shop.commit("fix: the rounding", "--amend")
    assert "Added nothing" in run("record", "--git").out
    assert logged(shop) == [topic[0][:10], amended[:10]]


def test_logged_commits_give_way_to_the_request_that_merged_them(shop, run, topic):
    merge = shop.merge("topic", "Merge pull request #1 from ann/topic\n\nFix the totals")
    assert "Added nothing" in run("record", "--git").out
    assert logged(shop) == [merge[:10]]


@pytest.mark.parametrize("body", ["* fix: totals\n* fix: totals", ""])
def test_a_squash_stands_for_the_commits_that_it_lists(shop, run, topic, body):
    shop.git("switch", "-q", "main")
    shop.git("merge", "-q", "--squash", "topic")
    squash = shop.commit(f"Fix the rounding (#1)\n\n{body}")
    said = " ".join(run("record", "--git").out.split())
    assert logged(shop) == [commit[:10] for commit in ([squash] if body else [*topic, squash])]
    assert ("not on this branch" in said) == (not body)


def test_a_reverted_fix_leaves_the_log_and_nothing_else_does(shop, run, topic):
    run("record", "--module", "shop/cart.py", "--id", "B-1")
    revert(shop, topic[1])
    assert "reverted, so they are removed" in " ".join(run("record", "--git").out.split())
    run("record", "--git", "--fix-patterns", "nothing")
    assert logged(shop) == [topic[0][:10], "B-1"]


def test_recording_follows_the_files_of_a_metrics_table(shop, run):
    shop.write("shop/fees.go", "const fee = 1\n")
    shop.write("sizes.csv", "module,volume\nshop/fees.go,900\n")
    shop.commit("More")
    fix = shop.edit("fix: the fee", "fees.go", "cart.py")
    [fault] = run("record", "--git", "--metrics", "sizes.csv", "--format", "json").json["faults"]
    assert (fault["commit"], fault["modules"]) == (fix, ["shop/fees.go"])
