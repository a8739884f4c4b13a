"""The reports in Chromium. With none they are skipped, unless RMS_NEED_BROWSER is set."""

import io
import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from tests.blocks.specs import block, fleet, schedule, table, vehicle
from tests.conftest import PROJECT, Folder
from tests.reports.test_house_style import HTML, extending, styled
from tests.reports.test_reports import MARKUP

pytestmark = pytest.mark.xdist_group("browser")
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
ROWS = """[...document.querySelectorAll('tr[data-stay]')]
  .filter(row => !row.closest('[hidden]'))
  .map(row => [...row.cells].slice(0, 3).map(cell => cell.textContent))"""


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("RMS_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("RMS_NEED_BROWSER") else pytest.skip
        stop("the browser tests need Chromium: install it, or set RMS_BROWSER to its path")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser):
    """Opens a page offline. It must make no request, and say nothing in the console."""
    contexts, noise = [], []

    def open_page(path, **options):
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: noise.append(message.text))
        page.on("pageerror", lambda error: noise.append(str(error)))
        page.on("request", lambda sent: sent.url == path.as_uri() or noise.append(sent.url))
        page.goto(path.as_uri())
        return page

    open_page.noise = noise
    yield open_page
    for context in contexts:
        context.close()
    assert noise == []


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("plan"))
    ids = ["ТЕ-1", "VL-8", "<b>$x$</b>", *(f"W-{n}" for n in range(1, 38))]
    rows = " ".join(f"{name},2024-{2 + n % 7:02}-{1 + n % 28:02}" for n, name in enumerate(ids))
    work = {"window": "9 day", "takes": "2 day", "cost": "9 UAH"}
    text = table(folder, "t", rows, last="date") + fleet(last="{ exam: t.last, repair: t.last }")
    text += vehicle(exam={"every": "1 year"} | work, repair={"every": "14 month"} | work)
    text += block("depot shed", bays=3, levels="v.exam", label=f'"{MARKUP}"')
    text += block("depot works", bays=3, levels="v.repair") + schedule(depots="[shed, works]")
    results = folder.results(text + PROJECT, out=folder.path, formats="html")
    return folder.path / "schedule.html", results["schedules"]["plan"]["visits"]


def rows_of(visits):
    return sorted([each["vehicle"], each["level"], each["start"]] for each in visits)


@pytest.mark.parametrize(
    ("choices", "fits"),
    [
        ({}, lambda v: True),
        ({"vehicle": "w 1"}, lambda v: v["vehicle"] == "W-1"),
        ({"vehicle": "3"}, lambda v: "3" in v["vehicle"]),
        ({"vehicle": "te-1"}, lambda v: v["vehicle"] == "ТЕ-1"),
        ({"vehicle": "ВЛ8"}, lambda v: v["vehicle"] == "VL-8"),
        ({"vehicle": "<b>"}, lambda v: v["vehicle"].startswith("<b>")),
        ({"depot": "works"}, lambda v: v["depot"] == "works"),
        ({"level": "exam"}, lambda v: v["level"] == "exam"),
        ({"month": "May 2025"}, lambda v: v["start"].startswith("2025-05")),
        ({"late": True}, lambda v: v["late_days"]),
        (
            {"month": "June 2025", "level": "repair", "vehicle": "W"},
            lambda v: (v["start"][:7], v["level"], v["vehicle"][0]) == ("2025-06", "repair", "W"),
        ),
    ],
)
def test_a_filter_shows_just_the_visits_that_fit(visit, plan, choices, fits):
    path, visits = plan
    page, wanted = visit(path), [each for each in visits if fits(each)]
    for name, choice in choices.items():
        field = page.locator(f"[name={name}]")
        {"vehicle": field.fill, "late": field.set_checked}.get(name, field.select_option)(choice)
    assert wanted and sorted(page.evaluate(ROWS)) == rows_of(wanted)
    assert page.inner_text("output") == f"Visits shown: {len(wanted)} of {len(visits)}"
    lanes = page.locator(".lane button").all_inner_texts()
    assert len(lanes) == min(30, len({each["vehicle"] for each in wanted}))
    assert page.locator(".lanes .bar").count() == sum(each["vehicle"] in lanes for each in wanted)


def test_it_works_by_keyboard_alone(visit, plan):
    page = visit(plan[0])

    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("s => document.activeElement.matches(s)", selector):
                return
        pytest.fail(f"{selector} is out of reach")

    tab_to("[name=vehicle]")
    page.keyboard.type("nothing")
    assert page.evaluate(ROWS) == [] and not page.is_visible(".timeline")
    tab_to("[type=reset]")
    page.keyboard.press("Enter")
    page.wait_for_selector(".timeline")
    tab_to("[name=next]")
    page.keyboard.press("Space")
    assert page.inner_text(".pager span") == "Vehicles 31 to 40 of 40"
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Shift+Tab")
    chosen = page.evaluate("document.activeElement.textContent")
    page.keyboard.press("Enter")
    assert {row[0] for row in page.evaluate(ROWS)} == {chosen}


def test_a_bar_stands_on_its_days(visit, plan):
    page = visit(plan[0])
    page.fill("[name=vehicle]", "W-1")
    page.select_option("[name=level]", "exam")
    [own] = [each for each in plan[1] if (each["vehicle"], each["level"]) == ("W-1", "exam")]
    track, bar = (page.locator(each).last.bounding_box() for each in (".track", ".lanes .bar"))
    first, days = (bar["x"] - track["x"]) / track["width"] * 31, bar["width"] / track["width"] * 31
    assert own["start"][5:7] == "05"
    assert (first + 1, days) == pytest.approx((int(own["start"][8:]), 2), abs=0.05)


def test_printing_gives_the_chosen_sheets_a_page_each_and_owns_up_to_a_filter(visit, plan):
    page = visit(plan[0])
    page.select_option("[name=depot]", "works")
    page.fill("[name=vehicle]", "3")
    page.evaluate("window.print = () => {}")
    page.click("[name=print]")
    sheets = [each.extract_text() for each in PdfReader(io.BytesIO(page.pdf())).pages]
    assert len(sheets) == len({row[2][:7] for row in page.evaluate(ROWS)}) > 1
    assert all("works:" in text and "Filtered" in text and "Done" in text for text in sheets)


def test_the_tables_and_charts_read_without_scripts(visit, plan):
    page = visit(plan[0], java_script_enabled=False)
    assert page.locator("tr[data-stay]:visible").count() == len(plan[1])
    assert page.is_visible(".stand-in >> nth=0") and not page.is_visible("form")


@pytest.mark.parametrize("name", ["schedule.html", "audit.html"])
def test_a_page_fits_a_phone(visit, plan, name):
    page = visit(plan[0].with_name(name), viewport={"width": 340, "height": 700}, is_mobile=True)
    assert page.evaluate("[document.documentElement.scrollWidth, innerWidth]") == [340, 340]


def test_a_figures_link_leads_to_its_line(visit, plan):
    page = visit(plan[0].with_name("audit.html"))
    page.click(".front dt:has-text('schedule plan') + dd + dd a >> nth=0")
    assert page.inner_text(":target") == "schedule plan {"


def test_a_template_can_run_no_script(visit, folder):
    markup = "<script>document.title = 'ran'</script>"
    assert styled(folder, {HTML: extending(HTML, "before", markup)}).ok
    assert visit(folder.path / "out/audit.html").title() != "ran"
    assert "Content Security Policy" in visit.noise.pop()
