"""The HTML pages in a real browser."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.conftest import FIXTURES
from tests.projects import ODD_NAMES, functions, source, table

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def visit(browser, run, folder):
    """Open a command's page. Any console message, dialog or further request fails the test."""
    page, file, trouble = browser.new_page(offline=True), folder.path / "page.html", []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, trouble.append)
    page.on("request", lambda request: request.url == file.as_uri() or trouble.append(request.url))

    def visit(*command):
        assert run(*command, "--format", "html", "--output", file).code == 0
        page.goto(file.as_uri())
        return page

    yield visit
    page.close()
    assert trouble == []


def listed(page):
    return page.locator("#modules tbody td:first-child").all_text_contents()


def test_sort_filter_and_open_a_module(visit, folder):
    shutil.copytree(FIXTURES / "shop", folder.path, dirs_exist_ok=True)
    page = visit("report", "--failures", "failures.csv")
    assert "defects are left in 5 modules" in page.text_content("h1")
    assert page.locator("#treemap .module").count() == 5
    assert page.locator("figure svg").count() >= 3
    page.get_by_role("button", name="Found").click()
    assert listed(page)[:2] == ["shop/orders/pricing.py", "shop/payments/refunds.py"]
    page.fill("#filter", "PAY")
    assert listed(page) == ["shop/payments/refunds.py", "shop/payments/gateway.py"]
    page.get_by_role("button", name="gateway").click()
    assert page.is_visible("dialog")
    assert "Gateway.charge" in page.text_content("dialog")
    assert "Cyclomatic complexity" in page.text_content("dialog")


def test_five_thousand_modules(visit, folder):
    rows = [(f"p{number % 20}/m{number}.c", 100 + number) for number in range(5000)]
    folder.write("sizes.csv", table("module,volume", rows))
    page = visit("report", "--metrics", "sizes.csv")
    assert page.locator("#treemap .module").count() == 5000
    page.locator("#treemap .package", has_text="p7/").click(position={"x": 5, "y": 5})
    assert page.text_content("#shown") == "25 of 250 shown in p7/"
    areas = page.eval_on_selector_all(
        "#treemap .module", "tiles => tiles.map(t => t.getBoundingClientRect()).map(r => r.width * r.height)"
    )
    assert max(areas) / min(areas) == pytest.approx(5087 / 107, rel=0.02)


def test_odd_names_stay_text(visit, folder):
    for name in ODD_NAMES:
        folder.write(name, source(5))
    folder.write(
        "failures.csv", table("interval,module", [(1, "<img src=x onerror=alert(1)>"), (5, "[red].py")])
    )
    page = visit("report", "--failures", "failures.csv")
    assert sorted(listed(page)) == sorted(ODD_NAMES)
    assert "<img src=x" in page.text_content("header")


@pytest.mark.parametrize(
    ("command", "titles"),
    [
        ("fit", ["Cumulative failures", "Failure intensity", "Trend"]),
        ("compare", ["Cumulative failures", "u-plot", "y-plot", "Prequential", "Relative error"]),
    ],
)
def test_a_test_leads_charts(visit, command, titles):
    shown = " ".join(
        visit(command, FIXTURES / "textbook/ntds26.csv").locator("figure h2").all_text_contents()
    )
    assert [title for title in titles if title not in shown] == []


def test_a_history_shows_ages_and_a_table_does_not_fill_the_map(visit, repo):
    repo.write("code.py", functions("old", 100))
    repo.write("table.py", source(5000))
    repo.commit("Start", "2020-01-01")
    repo.write("code.py", functions("old", 100) + functions("new", 100))
    repo.commit("More", "2024-01-01")
    page = visit("report", "--git")
    assert "Fix rate by age of the code" in page.text_content("body")
    code, data = (page.locator(f"#treemap [title^={name}]").bounding_box() for name in ("code", "table"))
    assert code["width"] * code["height"] > 5 * data["width"] * data["height"]
    page.get_by_role("button", name="code.py").click()
    assert "50% is under a year old" in page.text_content("dialog")


def test_the_page_names_its_source_and_opens_with_where_to_start(visit, repo):
    subject = "Fix the crash on </script><img src=x onerror=alert(1)>"
    repo.write("code.py", code := functions("pay", 3))
    repo.write("web.js", "function f(x) { return x + 1 }\n")
    repo.commit("Start", "2023-01-01")
    repo.write("code.py", code.replace("order.pay_1 * rate", "order.pay_1 * abs(rate)"))
    commit = repo.commit(subject, "2024-03-05")[:10]
    page = visit("report", "--git")
    for expected in ("defects left in project", commit, "2024-03-05", "Not assessed", "JavaScript"):
        assert expected in page.text_content("header")
    assert page.text_content("main h2") == "Where to start"
    page.locator("#start tbody tr", has_text="code.py:7").click()
    assert page.locator(".functions > tbody > tr").first.locator("td").first.text_content() == "pay_1"
    fix = ["2024-03-05", commit, subject]
    assert page.locator("dialog .fixes td:visible").all_text_contents() == fix + fix
    page.locator("dialog").get_by_role("button", name="pay_1").click()
    assert page.locator("dialog .fixes td:visible").all_text_contents() == fix
    page.set_viewport_size({"width": 380, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_the_table_has_the_words_and_figures_of_the_text(visit, run, folder):
    folder.write("a.py", functions("a", 1))
    folder.write("b.py", functions("b", 1))
    folder.write("lcov.info", "SF:a.py\nDA:1,1\nDA:2,0\nDA:3,0\nDA:4,0\nend_of_record\n")
    text = [row.split() for row in run("report", "--coverage", "lcov.info").out.splitlines()]
    page = visit("report", "--coverage", "lcov.info")
    for row in page.locator("#modules tr").all_inner_texts():
        assert row.split()[:-1] in text  # The page adds a column for complexity.
    page.get_by_role("button", name="b.py").click()
    assert page.locator(".functions td").nth(3).text_content() == "unknown"


def test_only_a_large_module_takes_the_darkest_colour(visit, folder):
    rows = [("tiny.c", 100, 60), ("bad.c", 20_000, 400), *((f"m{at}.c", 20_000, 5) for at in range(20))]
    folder.write("sizes.csv", table("module,volume,defects", rows))
    page = visit("report", "--metrics", "sizes.csv")
    colour = "tile => tile.style.background"
    shades = [each.evaluate(colour) for each in page.locator("#legend span[style]").all()]
    tiny, bad = (page.locator(f"#treemap [title^={name}]").evaluate(colour) for name in ("tiny", "bad"))
    assert bad == shades[-1]
    assert tiny in shades[:-2]
    assert page.locator("#modules tbody tr", has_text="bad.c").locator(".mark").text_content() == "!"
