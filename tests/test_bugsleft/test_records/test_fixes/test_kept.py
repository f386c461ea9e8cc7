"""The cache of verdicts changes the time taken, and nothing else."""

import pytest

from bugsleft.analyzer.store import FILE


@pytest.fixture
def cache(shop):
    shop.edit("fix: totals")
    shop.edit("Fix a crash in the tax", "tax.py")
    shop.found(cache=shop.path / "cache")
    return shop.path / "cache"


def test_only_new_commits_are_read(shop, cache):
    shop.edit("fix: stock", "stock.py")
    steps = []
    assert shop.found(cache=cache, progress=lambda *step: steps.append(step)) == shop.found()
    assert steps == [(1, 1)]
    assert "cache" not in shop.git("ls-files")


@pytest.mark.parametrize(
    "how", [{"patterns": ["tax"]}, {"vetoes": ["totals"]}, {"is_source": lambda path: "tax" in path}]
)
def test_other_settings_are_not_answered_from_it(shop, cache, how):
    assert shop.subjects(cache=cache, **how) == ["Fix a crash in the tax"]
    assert len(shop.subjects(cache=cache)) == 2


@pytest.mark.parametrize(
    "damage", [lambda kept: kept[:-9], lambda kept: kept.replace(b"totals", b"tatols"), lambda _: b"\xff"]
)
def test_damage_is_forgiven(shop, cache, damage):
    file = cache / FILE
    file.write_bytes(damage(file.read_bytes()))
    assert shop.found(cache=cache) == shop.found()


def test_so_is_a_folder_that_cannot_be_made(shop, cache):
    assert shop.found(cache=cache / FILE / "below") == shop.found()


def test_a_verdict_is_not_kept_if_the_clone_lacked_a_file(shop):
    shop.write("shop/cart.py", "# Totals.\n" + (shop.path / "shop/cart.py").read_text())
    shop.commit("fix: explain the totals")
    blob = shop.repo.git("rev-parse", "HEAD~:shop/cart.py")
    loose = shop.path / ".git/objects" / blob[:2] / blob[2:]
    aside = loose.rename(shop.path / "aside")
    shop.found(cache=shop.path / "cache")
    aside.rename(loose)
    assert shop.commits(cache=shop.path / "cache") == []
