"""The report, in headless Chromium. Set EQUIBID_SCREENSHOTS to a folder to keep pictures of it."""

import json
import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from benchmarks import ours

REFERENCE = ours.ROOT / "data/reference"
NAME = '<script>document.title="x"</script><img src=x>&'
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=OFFLINE)
        yield browser
        browser.close()


@pytest.fixture
def report(browser, tmp_path, request):
    """Runs a command, opens its report, and checks what holds of every report."""

    def open_report(*arguments):
        path = tmp_path / "report.html"
        ours.output("equibid", *arguments, "-o", path)
        page = browser.new_page()
        problems = []
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda sent: sent.url == path.as_uri() or problems.append(sent.url))
        page.goto(path.as_uri())
        for width in (390, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("#conclusion").bounding_box()["y"] < 200
            if folder := os.environ.get("EQUIBID_SCREENSHOTS"):
                picture = Path(folder) / f"{request.node.name}-{width}.png"
                page.screenshot(path=picture, full_page=True)
        assert problems == []
        assert page.locator("figure svg").count() == page.locator("figure").count() > 0
        assert "NaN" not in page.content()
        assert path.stat().st_size < 4_000_000
        return page

    return open_report


@pytest.fixture
def duopoly(tmp_path):
    ours.output("equibid", "example", "duopoly", "-o", tmp_path / "duopoly.json")
    return tmp_path / "duopoly.json"


def figure(page, caption):
    return page.locator("figure", has_text=caption).first


def test_solve(report, duopoly):
    page = report("solve", duopoly, "--mechanism", "ts,sfsp")
    assert page.locator("#conclusion p").first.inner_text().startswith("sfsp has higher welfare")
    for caption, label in [
        ("Supply and demand", "true marginal cost"),
        ("Dispatch", "north"),
        ("Welfare by mechanism", "consumers"),
        ("The loop's path", "turn"),
        ("Profit of south", "equilibrium"),
    ]:
        assert label in figure(page, caption).locator("svg").text_content()


def test_names_stay_text(report, duopoly):
    case = json.loads(duopoly.read_text())
    case["name"] = case["firms"][0]["name"] = NAME
    duopoly.write_text(json.dumps(case))
    page = report("sweep", duopoly, "--vary", "b=1,2")
    assert page.locator("script, img").count() == 0
    assert NAME in page.locator("summary").first.inner_text()
    assert "<script>" in figure(page, "Dispatch").locator("svg").text_content()


def test_compare(report):
    page = report("compare", REFERENCE / "TS1.xls")
    assert "8 of the 10 recorded results stand" in page.locator("#conclusion").inner_text()
    assert page.locator("tr.marked").count() == 2


def test_lines_break_where_nothing_is_proven(report, duopoly):
    plain = ["--method", "plain", "--max-rep", 30]
    page = report("sweep", duopoly, "--mechanism", "ts,sfsp", "--vary", "b=0.02:5:40:log", *plain)
    assert "not-found" in page.locator("#conclusion").inner_text()
    unproven = page.locator("tr.marked").count()
    plot = figure(page, "Which design is better")
    assert unproven > 0 and "not proven" in plot.text_content()
    lines = plot.locator("polyline[stroke='#D55E00']").evaluate_all(
        "lines => lines.map(line => line.points.length)"
    )
    assert max(lines) == 40 - unproven


def test_heat_map_of_100_000_points(report, duopoly):
    grid = ["alpha2=30:60:400", "b=0.3:4:125"]
    page = report("sweep", duopoly, "--mechanism", "ts-spot,sfsp", "--vary", *grid)
    assert "All 100000" in page.locator("#conclusion").inner_text()
    assert page.locator("*").count() < 30_000
    assert "alpha2" in figure(page, "Which design is better").locator("svg.heat").text_content()


def test_heat_map_marks_unproven_points(report, duopoly):
    plain = ["--method", "plain", "--max-rep", 20, "--mechanism", "ts,sfsp"]
    page = report("sweep", duopoly, "--vary", "alpha2=30:90:25", "b=0.1:4:20", *plain)
    assert figure(page, "Which design").locator("rect[fill='#969696']").count() > 0
