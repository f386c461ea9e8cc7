"""A merged request is one change, and a merged line of work is many."""

from datetime import date

import pytest


def request(shop, number, title, *subjects, file="cart.py", into="main"):
    shop.branch(f"topic{number}", into)
    commits = [shop.edit(subject, file) for subject in subjects]
    message = f"Merge pull request #{number} from ann/topic{number}\n\n{title}"
    return shop.merge(f"topic{number}", message, into=into), commits


def test_a_request_is_one_fix_and_goes_by_its_title(shop):
    merge, commits = request(shop, 1, "Fix a crash on an empty cart", "wip", "Fix it again", "Review")
    request(shop, 2, "Add gift cards", "Add gift cards", "fix bug", "Fix the tests")
    found = shop.found()
    [fix] = found.fixes
    assert (fix.commit, fix.merged_in, fix.aliases) == (merge, merge, tuple(commits))
    assert (fix.subject, fix.paths, found.changes) == ("Fix a crash on an empty cart", ("shop/cart.py",), 3)


def test_a_request_of_one_commit_keeps_that_commit(shop):
    merge, [commit] = request(shop, 1, "Totals", "fix: totals")
    assert [(fix.commit, fix.merged_in) for fix in shop.found().fixes] == [(commit, merge)]


def test_a_note_may_come_in_a_commit_of_its_own(shop):
    shop.branch("topic")
    shop.edit("Round down")
    shop.write("changelog/1.bugfix.rst", "Totals.")
    shop.commit("Add a note")
    merge = shop.merge("topic", "Merge pull request #1 from ann/topic")
    assert shop.commits() == [merge]


def test_patterns_reach_the_title_of_a_request_or_else_its_commits(shop):
    merge, _ = request(shop, 1, "SHOP-1 totals", "SHOP-1 a", "SHOP-1 b")
    _, commits = request(shop, 2, "Various", "SHOP-2 a", "Tidy", "SHOP-3 b")
    request(shop, 3, "Cosmetic", "SHOP-4 a", "SHOP-4 b")
    assert shop.commits(patterns=["^SHOP"], vetoes=["cosmetic"]) == [merge, commits[0], commits[2]]


@pytest.mark.parametrize(
    "message",
    ["Merge branch 'work'", "Merge pull request #9 from shop/work\n\nFix everything", "Release 1.1 (#9)"],
)
def test_a_line_of_work_is_opened(shop, message):
    shop.branch("work")
    first, _ = request(shop, 1, "fix: totals", "One", "Two", into="work")
    request(shop, 2, "feat: gift cards", "One", "fix bug", into="work")
    direct = shop.edit("fix: tax", "tax.py")
    landing = shop.merge("work", message)
    assert [(fix.commit, fix.merged_in) for fix in shop.found().fixes] == [
        (first, landing),
        (direct, landing),
    ]


def test_a_long_lived_branch_is_opened_though_it_has_no_requests(shop):
    shop.branch("develop")
    fixes = [shop.edit("fix: totals"), shop.edit("fix: fees")]
    shop.merge("develop", "Merge pull request #9 from shop/develop\n\nSpring release")
    assert shop.commits() == fixes


def test_a_branch_may_be_named_for_its_kind(shop):
    shop.branch("hotfix/totals")
    shop.edit("Handle an empty cart")
    shop.edit("Fix the rounding too")
    merge = shop.merge("hotfix/totals", "Merge branch 'hotfix/totals'")
    assert shop.commits() == [merge]


def test_a_pull_puts_the_real_main_line_second(shop):
    shop.branch("theirs")
    theirs = [shop.edit("fix: totals"), shop.edit("fix: fees")]
    shop.git("switch", "-q", "main")
    ours = shop.edit("fix: tax", "tax.py")
    shop.merge("theirs", "Merge branch 'main' of example.invalid:shop/shop")
    assert shop.commits() == [*theirs, ours]


def test_paths_are_named_as_in_the_landing(shop):
    shop.branch("side")
    shop.edit("fix: totals")
    shop.edit("fix: tax", "tax.py")
    shop.git("mv", "shop/tax.py", "shop/duty.py")
    shop.commit("Rename")
    shop.git("switch", "-q", "main")
    shop.git("mv", "shop/cart.py", "shop/basket.py")
    shop.commit("Rename")
    shop.merge("side", "Merge branch 'side'")
    assert [fix.paths for fix in shop.found().fixes] == [("shop/basket.py",), ("shop/duty.py",)]


def test_an_imported_subtree_brings_its_fixes(shop):
    shop.git("switch", "-q", "--orphan", "library")
    shop.write("fees.py", "fee = 1\nrate = 2\n")
    shop.commit("Start")
    shop.write("fees.py", "fee = 2\nrate = 2\n")
    fix = shop.commit("fix: the fee")
    shop.merge("library", "Import the library (#3)", "-sours", "--no-commit", "--allow-unrelated-histories")
    shop.git("read-tree", "--prefix=shop/library/", "-u", "library")
    shop.commit("Import the library (#3)")
    found = shop.found(is_source=lambda path: path.endswith(".py"))
    assert [(each.commit, each.paths) for each in found.fixes] == [(fix, ("fees.py",))]


def test_a_merge_that_takes_nothing_brings_no_fix(shop):
    shop.branch("1.x")
    shop.edit("fix: totals")
    shop.merge("1.x", "Merge branch '1.x'", "-sours")
    assert shop.commits() == []


def test_the_window_is_that_of_the_landing(shop):
    shop.branch("side")
    fix = shop.edit("fix: totals")
    shop.merge("side", "Merge branch 'side'")
    assert shop.commits(until=date(2024, 1, 3)) == shop.commits(since=date(2024, 1, 5)) == []
    assert shop.commits(since=date(2024, 1, 3), until=date(2024, 1, 4)) == [fix]


def test_the_end_of_a_shallow_clone_is_no_fix(shop):
    shop.edit("fix: totals")
    fix = shop.edit("fix: fees")
    shop.git("clone", "-q", "--depth", "2", shop.path.as_uri(), "../shallow")
    shop.path = shop.path.with_name("shallow")
    assert shop.commits() == [fix]


def test_a_pull_request_that_is_too_wide_for_one_fix_may_hold_some(shop):
    shop.branch("topic")
    shop.edit("Add coupons", "cart.py", "stock.py")
    shop.edit("fix: a slip in the coupons", "cart.py")
    fix = shop.edit("fix: wrong tax", "tax.py")
    shop.merge("topic", "Merge pull request #1 from team/topic\n\nCoupons and more")
    assert shop.commits(most=2) == [fix]
