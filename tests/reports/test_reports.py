import csv
import hashlib
import io
import re
from datetime import date, datetime
from html.parser import HTMLParser

import openpyxl
import pytest
from icalendar import Calendar
from pypdf import PdfReader

import railmaint_dsl as rms
from railmaint_dsl.reports import numbers, phrases
from railmaint_dsl.reports.formats import FORMATS
from tests.blocks.specs import block, fleet, schedule, table, vehicle
from tests.conftest import CHECKOUT, Folder

DEMO = CHECKOUT / "specs/hoppers"
MARKUP = "<script>x</script> #panic() $a_b$ *b* @c"
SCRIPT = (CHECKOUT / "templates/planner.js").read_text("utf-8")


class Page(HTMLParser):
    """Without the schedule's own script, so that any other shows."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), [], ""
        self.feed(path.read_text("utf-8").replace(f"<script>{SCRIPT}</script>", ""))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.text += data


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    return out, rms.compile(DEMO / "fleet.rms", out=out, formats=FORMATS).results


def test_the_schedule_opens_with_what_needs_attention_and_lists_every_visit(demo):
    out, results = demo
    for text in (Page(out / "schedule.html").text, pdf_text(out / "schedule.pdf")):
        order = [
            text.index(part)
            for part in (
                "These vehicles are past",
                "52227030",
                "Timeline at",
                "Bay load at",
                "9 visits, 900,000 UAH",
            )
        ]
        assert order == sorted(order)
        assert all(
            visit["vehicle"] in text and visit["end"] in text
            for visit in results["schedules"]["plan"]["visits"]
        )


def test_the_audit_shows_hashes_assumptions_warnings_and_the_curve_with_cyrillic_intact(demo):
    out, _ = demo
    digest = hashlib.sha256((DEMO / "wagon_register.csv").read_bytes()).hexdigest()
    for text in (Page(out / "audit.html").text, pdf_text(out / "audit.pdf")):
        for part in (
            digest,
            "no meter readings",
            "554210749",
            "Age at planned renewal, h",
            "Колісна пара",
        ):
            assert part in text


@pytest.mark.parametrize("name", ["schedule.html", "audit.html"])
def test_a_page_needs_no_other_file_and_its_ids_are_distinct(demo, name):
    page = Page(demo[0] / name)
    links = [value for key, value in page.attributes if key in ("href", "src", "xlink:href")]
    ids = [value for key, value in page.attributes if key == "id"]
    assert "svg" in page.tags
    assert len(ids) == len(set(ids))
    assert all(link.startswith("data:") or link.removeprefix("#") in ids for link in links)


def test_the_three_exports_agree_with_the_results(demo):
    out, results = demo
    visits = [
        (v["vehicle"], date.fromisoformat(v["start"]), date.fromisoformat(v["end"]))
        for v in results["schedules"]["plan"]["visits"]
    ]
    rows = csv.DictReader(io.StringIO((out / "schedule.csv").read_text("utf-8-sig")))
    assert [
        (r["vehicle"], date.fromisoformat(r["start"]), date.fromisoformat(r["end"])) for r in rows
    ] == visits
    events = Calendar.from_ical((out / "schedule.ics").read_bytes()).events
    assert [
        (e["summary"].split(":")[0], e.start, date.fromordinal(e.end.toordinal() - 1))
        for e in events
    ] == visits
    assert len({event["uid"] for event in events}) == len(visits)
    listed, grid, counts = (
        list(sheet.values) for sheet in openpyxl.load_workbook(out / "schedule.xlsx")
    )
    assert [(row[2], row[5].date(), row[6].date()) for row in listed[1:]] == visits
    assert (len(grid), grid[0][3], grid[0][-1]) == (137, "2025-03", "2026-02")
    assert next(row[3] for row in grid if row[2] == "52227030") == "depot_repair (1)"
    assert (counts[1][3], counts[1][-1]) == (9, len(visits))
    assert isinstance(listed[1][5], datetime)


def small(folder, rows="A B", **depot):
    return (
        table(folder, "t", rows)
        + vehicle(exam={"every": "1 year", "window": "9 day", "takes": "2 day", "cost": "9 UAH"})
        + fleet(last="{ exam: 2024-06-01 }")
        + block("depot shed", **{"bays": 2} | depot)
        + schedule()
    )


def test_a_visit_keeps_its_uid_when_it_moves(folder):
    def events(bays):
        folder.results(small(folder, bays=bays), out=folder.path, formats=["ics"])
        calendar = Calendar.from_ical((folder.path / "schedule.ics").read_bytes())
        return sorted((event["summary"], event["uid"], event.start) for event in calendar.events)

    before, after = events(2), events(1)
    assert before != after
    assert [event[:2] for event in before] == [event[:2] for event in after]


@pytest.fixture(scope="module")
def marked_up(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("marked"))
    text = small(folder, "=1+1 <b>$x$</b> a\x1b[2Jb", label=f'"{MARKUP}"')
    text += f'require 1 > 2, "{MARKUP}"\n'
    text += f'project {{\ntitle = "{MARKUP}"\nas_of = 2025-03-01\ncurrency = UAH\n}}'
    assert not folder.compile(text, out=folder.path, formats=FORMATS).ok
    return folder.path


@pytest.mark.parametrize("name", ["schedule", "audit"])
def test_users_text_stays_text_and_a_failed_requirement_is_marked(marked_up, name):
    page = Page(marked_up / f"{name}.html")
    assert not page.tags & {"script", "b"}
    for text in (page.text, pdf_text(marked_up / f"{name}.pdf")):
        assert all(part in text for part in (MARKUP, "<b>$x$</b>", "FAILING"))
        assert "\x1b" not in text


def test_a_cell_never_becomes_a_formula(marked_up):
    sheet = openpyxl.load_workbook(marked_up / "schedule.xlsx")["Visits"]
    assert [cell.data_type for row in sheet for cell in row if cell.value == "=1+1"] == ["s"]
    assert sheet["A1"].value.startswith("FAILING")
    assert ",'=1+1," in (marked_up / "schedule.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("text", ["", "let a = 1", "depot d {\nbays = 1\n}"])
def test_a_spec_with_next_to_nothing_still_gives_every_output(tmp_path, text):
    (tmp_path / "a.rms").write_text(text)
    outcome = rms.compile(tmp_path / "a.rms", out=tmp_path / "out", formats=FORMATS)
    assert len(outcome.files) == 8
    assert "no schedule block" in pdf_text(tmp_path / "out/schedule.pdf")


def test_every_reason_that_the_solver_gives_has_words():
    source = "".join(path.read_text("utf-8") for path in (CHECKOUT / "railmaint_dsl").rglob("*.py"))
    kinds = set(re.findall(r'(?:Reason|Resource)\("(\w+)"', source))
    assert len(kinds) > 10
    assert all(phrases.why({"reasons": [{"kind": kind, "depot": "d"}]}) for kind in kinds)


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (1234567.8, "1,234,568"), (45.99833, "46"), (0.0406081, "0.04061"), (100.0, "100")],
)
def test_rounding(value, text):
    assert numbers.number(value) == text


def test_a_pdf_says_when_it_leaves_due_dates_to_the_html(folder):
    text = vehicle(exam={"every": "1 year"}) + fleet(count=2001, last="{ exam: 2024-06-01 }")
    folder.results(text, out=folder.path / "out")
    assert "the first 500 of 2,001 rows" in pdf_text(folder.path / "out/audit.pdf")
    assert Page(folder.path / "out/audit.html").text.count("2025-06-01") == 2001
