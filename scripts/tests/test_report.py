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
EXAMPLES = [line.split()[0] for line in ours.output("equibid", "example").splitlines()]
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

# The labels of any plot that are cut off by its edge, or that overlap another.
BAD_LABELS = """() => [...document.querySelectorAll("figure svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")]
        .map(text => [text.textContent.trim(), text.getBoundingClientRect()])
        .filter(([words]) => words);
    const isCut = box => box.left < frame.left - 1 || box.right > frame.right + 1
        || box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
    const meet = (one, other) =>
        Math.min(one.right, other.right) - Math.max(one.left, other.left) > 1
        && Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top) > 1;
    return labels.flatMap(([words, box], at) => [
        ...(isCut(box) ? [`${words} is cut off`] : []),
        ...(/e-1[5-9]$/.test(words) ? [`${words} is rounding`] : []),
        ...labels.slice(at + 1).filter(other => meet(box, other[1]))
            .map(other => `${words} overlaps ${other[0]}`),
    ]);
})"""
CUT_TABLES = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).length"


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

    def open_report(*arguments, may_scroll=False):
        path = tmp_path / "report.html"
        ours.output("equibid", *arguments, "-o", path)
        page = browser.new_page()
        problems = []
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda sent: sent.url == path.as_uri() or problems.append(sent.url))
        page.goto(path.as_uri())
        page.locator("details").evaluate_all("all => all.forEach(one => one.open = true)")
        for width in (390, 1200):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("#conclusion").bounding_box()["y"] < 200
            assert page.evaluate(BAD_LABELS) == []
            if folder := os.environ.get("EQUIBID_SCREENSHOTS"):
                picture = Path(folder) / f"{request.node.name}-{width}.png"
                page.screenshot(path=picture, full_page=True)
        assert may_scroll or page.locator(".scroll").evaluate_all(CUT_TABLES) == 0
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
    assert page.locator("#conclusion p").first.inner_text() == (
        "Stochastic settlement gives higher welfare than two settlements,"
        " by +1.41% of first-best welfare."
    )
    assert "2 firms: north and south" in page.locator("#about").inner_text()
    for caption, label in [
        ("Supply and demand", "true marginal cost"),
        ("Dispatch", "north"),
        ("Welfare by design", "consumers"),
        ("The loop's path", "Turn"),
        ("Profit of south", "equilibrium"),
    ]:
        assert label in figure(page, caption).locator("svg").text_content()


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example(report, tmp_path, name):
    ours.output("equibid", "example", name, "-o", tmp_path / "cases.xlsx")
    page = report("solve", tmp_path / "cases.xlsx", "--mechanism", "ts,sfsp")
    has_fleet = name in ("ieee57", "fleet", "week")
    # Where a line binds, supply and demand meet at no one price, and the network is drawn instead.
    market = figure(page, "The network" if name == "two-towns" else "Supply and demand")
    assert ("merit order" in market.text_content()) == has_fleet
    for caption in ("Price duration", "Prices over time"):
        assert (figure(page, caption).count() > 0) == (name == "week")


def test_wind_and_a_cap(report, tmp_path):
    path = tmp_path / "wind.json"
    ours.output("equibid", "example", "wind", "-o", path)
    cases = json.loads(path.read_text())
    (tmp_path / "capped.json").write_text(json.dumps({**cases[1], "price_cap": 70}))
    page = report("solve", tmp_path / "capped.json")
    for caption, label in [
        ("Supply and demand, by scenario", "offers"),
        ("Wind", "sold forward"),
        ("Demand under the cap", "unserved"),
    ]:
        assert label in figure(page, caption).locator("svg").text_content()
    page = report("sweep", path, "--mechanism", "ts,sfsp", "--vary", "wind=0:1:3")
    assert "available" in figure(page, "Wind used").locator("svg").text_content()


def test_the_check_of_labels_can_fail(report, duopoly):
    page = report("solve", duopoly)
    page.add_style_tag(content="svg text { font-size: 40px }")
    faults = " ".join(page.evaluate(BAD_LABELS))
    assert "overlaps" in faults and "is cut off" in faults


def test_ranges_are_bands_and_marked_cells(report, duopoly):
    both = ["sweep", duopoly, "--mechanism", "ts,sfsp", "--vary", "alpha2=40:90:26"]
    assert figure(report(*both), "Which design").locator("polygon:not([stroke])").count() > 0
    assert "it depends" in figure(report(*both, "b=0.1:4:9"), "Which design").text_content()


def test_mixes_are_listed(report):
    page = report("solve", ours.ROOT / "data/hard/ts-linear-20-40.json", "--mixed")
    assert page.locator("table", has_text="probability").locator("tr").count() > 3


def test_a_mix_on_a_network_shows_its_spread_and_the_map_its_plants(report):
    towns = ours.ROOT / "data/hard/two-towns-20.json"
    page = report("solve", towns, "--mixed-tolerance", 1e-3)
    for caption, label in [
        ("The network", "plant of south"),
        ("The spread of prices over", "dearest bus, south"),
        ("The spread of prices by bus", "lowest and highest"),
    ]:
        assert label in figure(page, caption).locator("svg").text_content()
    assert "north–south" in page.locator("table", has_text="lines that bind").inner_text()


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
    results = page.locator("table").first
    assert results.locator("tr.marked").count() == 2
    assert "recorded welfare" in results.inner_text()
    assert "2584.868\t2567.232" in results.inner_text()


def test_lines_break_where_nothing_is_proven(report, duopoly):
    plain = ["--method", "plain", "--max-rep", 30]
    page = report("sweep", duopoly, "--mechanism", "ts,sfsp", "--vary", "b=0.02:5:40:log", *plain)
    assert "not-found" in page.locator("#conclusion").inner_text()
    unproven = page.locator("table").first.locator("tr.marked").count()
    plot = figure(page, "Which design is better")
    assert unproven > 0 and "not proven" in plot.text_content()
    lines = plot.locator("polyline[stroke='#D55E00']").evaluate_all(
        "lines => lines.map(line => line.points.length)"
    )
    assert max(lines) == 40 - unproven


def test_heat_map_of_100_000_points(report, duopoly):
    grid = ["alpha2=30:60:400", "b=0.3:4:125"]
    page = report("sweep", duopoly, "--mechanism", "ts-spot,sfsp", "--no-range", "--vary", *grid)
    assert "All 100000" in page.locator("#conclusion").inner_text()
    assert page.locator("*").count() < 30_000
    assert "Firm 2's marginal cost α" in figure(page, "Which design is better").text_content()


def test_heat_map_marks_unproven_points(report, duopoly):
    plain = ["--method", "plain", "--max-rep", 20, "--mechanism", "ts,sfsp"]
    page = report("sweep", duopoly, "--vary", "alpha2=30:90:25", "b=0.1:4:20", *plain)
    assert figure(page, "Which design").locator("rect[fill='#969696']").count() > 0


def test_long_labels_fit_and_stay_text(report, duopoly):
    words = "The slope that the operator sets for every offer, β̄ (€/MWh²), as in section 4"
    labels = [f"b={words}", f"welfare={words}", f"ts={NAME}", f"sfsp={words}"]
    flags = [part for label in labels for part in ("--label", label)]
    for grid in (["b=1,2,3"], ["Z=1,2", "b=1,2,3"]):
        sweep = ["sweep", duopoly, "--mechanism", "ts,sfsp", *flags, "--vary", *grid]
        page = report(*sweep, may_scroll=True)
        assert page.locator("script, img").count() == 0
        assert "(€/MWh²)" in figure(page, "Which design").locator("svg").text_content()
        assert NAME in page.locator("table").first.inner_text()


def test_a_browser_takes_the_font_of_a_figure(browser, duopoly, tmp_path):
    ours.output("equibid", "solve", duopoly, "--label", "welfare=Ω", "-o", tmp_path / "a.svg")
    page = browser.new_page()
    page.goto((tmp_path / "a.svg").as_uri())
    statuses = "document.fonts.ready.then(fonts => [...fonts].map(font => font.status))"
    assert page.evaluate(statuses) == ["loaded"]
