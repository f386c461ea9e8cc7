"""A tracker export declares which tickets are defects, and commits name those tickets."""

import pytest

JIRA = {"SHOP-12": True, "SHOP-13": False}
NUMBERED = {"12": True, "#14": False, "https://tracker.example/shop/issues/31": True}


def joined(shop, tickets, **how):
    return [fix.tickets for fix in shop.found(tickets=tickets, **how).fixes]


@pytest.mark.parametrize(
    ("tickets", "messages"),
    [
        (
            JIRA,
            {
                "SHOP-12": [("SHOP-12",)],
                "feat: round totals [shop-12]": [("SHOP-12",)],
                "Totals\n\nhttps://tracker.example/browse/SHOP-12": [("SHOP-12",)],
                "SHOP-13, SHOP-12 totals": [("SHOP-12", "SHOP-13")],
                "Totals\n\nRefs SHOP-12": [("SHOP-12",)],
                "feat: totals\n\nJira: SHOP-12": [("SHOP-12",)],
                "fix: totals\n\nThis was introduced in\nSHOP-13.": [()],
                "fix: totals\n\nSHOP-13 forgot them.\n\nEpic: SHOP-13": [()],
                "SHOP-120": [],
                "WORKSHOP-12": [],
                "Totals (#12)": [],
                "SHOP-13 Fix a crash in the totals": [],
                "feat: coupons\n\nSee SHOP-12.": [],
                "Coupons, a follow-up to SHOP-12": [],
                "fix: totals, a regression from SHOP-13": [()],
                "fix: totals, broken by SHOP-12": [()],
                "Fix a crash in the totals\n\nThis came up while I worked on SHOP-13.": [()],
            },
        ),
        (
            NUMBERED,
            {
                "Totals\n\nCloses #12": [("12",)],
                "GH-12 totals": [("12",)],
                "Totals (#12)": [("12",)],
                "Totals\n\nFixes https://tracker.example/shop/issues/12": [("12",)],
                "Totals, issue 31": [("https://tracker.example/shop/issues/31",)],
                "Totals for 12 items": [],
                "Totals #120": [],
                "feat: totals\n\nFixes team/library#12": [],
                "fix: totals, closes team/left-pad.js#14": [()],
                "Totals\n\nFixes team/library#14, #12": [("12",)],
                "Totals, #7/#12": [("12",)],
                "Add totals (#12)\n\nCloses #7": [],
                "Totals as in PR #12": [],
                "fix: totals\n\nResolves #14": [],
            },
        ),
        ({"1": True, "2": True}, {"Totals (#2)": [], "Totals, closes #2": [("2",)]}),
    ],
)
def test_a_message_names_a_ticket(shop, tickets, messages):
    start, seen = shop.head(), {}
    for message in messages:
        shop.repo.git("reset", "-q", "--hard", start)
        shop.edit(message)
        seen[message] = joined(shop, tickets)
    assert seen == messages


@pytest.mark.parametrize(
    ("tickets", "branch", "message", "expected"),
    [
        (JIRA, "topic", "Merge pull request #5 from team/shop-12_totals\n\nTotals", [("SHOP-12",)]),
        (JIRA, "SHOP-12-totals", "Merge branch 'SHOP-12-totals'", [("SHOP-12",)]),
        (NUMBERED, "topic", "Merge pull request #5 from team/12-totals\n\nTotals", [("12",)]),
        (NUMBERED, "topic", "Merge pull request #12 from team/topic\n\nTotals", []),
    ],
)
def test_a_branch_names_a_ticket(shop, tickets, branch, message, expected):
    shop.branch(branch)
    shop.edit("Totals")
    shop.edit("Tax", "tax.py")
    shop.merge(branch, message)
    assert joined(shop, tickets) == expected


def test_the_commits_for_one_ticket_are_one_fix(shop):
    first, second = shop.edit("SHOP-12 totals"), shop.edit("SHOP-12 tax too", "tax.py")
    [fix] = shop.found(tickets=JIRA).fixes
    assert (fix.commit, fix.aliases, fix.paths) == (first, (second,), ("shop/cart.py", "shop/tax.py"))


def test_a_reverted_fix_and_a_comment_fix_no_ticket(shop):
    shop.git("revert", "--no-edit", shop.edit("SHOP-12 totals"))
    shop.write("shop/tax.py", "# Rates.\n" + (shop.path / "shop/tax.py").read_text())
    shop.commit("SHOP-12 explain the rates")
    assert joined(shop, JIRA) == []


def test_a_new_export_rereads_only_the_commits_that_it_concerns(shop):
    for message in ("SHOP-12", "SHOP-13", "SHOP-14"):
        shop.edit(message)
    cache, steps = shop.path / "cache", []
    assert joined(shop, JIRA, cache=cache) == [("SHOP-12",)]
    later = JIRA | {"SHOP-12": False, "SHOP-14": True}
    assert joined(shop, later, cache=cache, progress=lambda *step: steps.append(step)) == [("SHOP-14",)]
    assert steps == [(2, 2)]
    assert joined(shop, {}, cache=cache) == []
    assert joined(shop, JIRA, cache=cache) == [("SHOP-12",)]
