"""What someone who must sign the audit needs of it."""

import hashlib
import re
from itertools import pairwise

import pytest
from pypdf import PdfReader

import railmaint_dsl as rms
from tests.blocks.specs import block, fleet, vehicle
from tests.reports.test_analyses import every_analysis
from tests.reports.test_reports import DEMO, Page, pdf_text

PARTS = ["1 Methods", "2 Limits of use", "3 Data and its origin", "4 Calculations", "Sign-off"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    rms.compile(DEMO / "fleet.rms", out=out)
    return out


def pages(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def test_it_has_a_summary_the_four_parts_and_a_sign_off_for_these_results(demo):
    html = (demo / "audit.html").read_text("utf-8")
    assert re.findall("<h2[^>]*>(.*?)</h2>", html) == ["Summary", "Contents", *PARTS]
    first, second, *_, last = pages(demo / "audit.pdf")
    for words in ("renew at 4,068 h", "Savings", "W501", "does not claim compliance"):
        assert words in first
    assert "neither replaces a safety assessment nor extends a mandated limit" in first
    assert second.startswith("Contents") and all(part in second for part in PARTS)
    assert hashlib.sha256((demo / "results.json").read_bytes()).hexdigest() in last
    assert all(words in last for words in ("Approved by", "Signature"))


def test_every_page_has_its_number_and_a_long_table_repeats_its_header(demo):
    found = pages(demo / "audit.pdf")
    assert all(f"{at} / {len(found)}" in text for at, text in enumerate(found, 1))
    with_due_dates = [text for text in found if "(13 years)" in text]
    assert len(with_due_dates) > 1
    assert all("Vehicle Depot repair Capital repair Source" in text for text in with_due_dates)


def test_a_figure_links_to_its_own_line_and_its_method(demo):
    html = (demo / "audit.html").read_text("utf-8")
    line, method = re.findall('href="#(.*?)"', re.search("<dt>Today&#39;s rule</dt>.*", html)[0])
    assert "fixed_interval(3 year * running)" in re.search(f'id="{line}">(.*?)</li>', html)[1]
    assert re.search(f'id="{method}">1.2 Policies<', html)


def test_every_figure_of_every_analysis_has_both_links_and_all_links_lead_somewhere(folder):
    folder.results(every_analysis(folder), out=folder.path, formats="html")
    html = (folder.path / "audit.html").read_text("utf-8")
    calculations = html.partition('id="part-4"')[2]
    origins = re.findall(
        '<(?:dd|span|p) class="origin[^>]*>(.*?)</(?:dd|span|p)>', calculations, re.S
    )
    assert len(origins) > 50
    assert all(len(re.findall('href="#(?:L|a)', each)) == 1 for each in origins)
    assert all('href="#method-' in each for each in origins)
    ids = re.findall(' id="(.*?)"', html)
    assert len(ids) == len(set(ids))
    assert set(re.findall('href="#(.*?)"', html)) <= set(ids)


def test_a_crowded_summary_still_takes_one_page_and_says_what_it_leaves_out(folder):
    fields = {"life": "weibull(30, 900 h)", "planned_cost": "1 UAH", "failure_cost": "9 UAH"}
    text = "".join(block(f"component {'long_name_' * 4}{n}", **fields) for n in range(25))
    text += "".join(f'require 1 > {n + 1}, "{"Широке пояснення " * 20}"\n' for n in range(9))
    assert not folder.compile(text, out=folder.path, formats="pdf").ok
    first, second, *_ = pages(folder.path / "audit.pdf")
    assert second.startswith("Contents")
    assert all(words in first for words in ("FAILING", "9 of 9", '4 more under "Limits of use"'))


def test_the_limits_of_use_say_which_limits_are_assumed(demo):
    text = Page(demo / "audit.html").text
    assert "at the latest after 13 years; assumed" in text
    assert "stop at 24 mm or lessfleet.rms" in text


def test_of_a_very_long_spec_only_the_cited_lines_are_listed(folder):
    folder.results("# a comment\n" * 4000 + "let a = 1", out=folder.path, formats="html")
    html = (folder.path / "audit.html").read_text("utf-8")
    assert re.findall('<li value="(.*?)"', html) == ["4001"]


def test_each_depot_and_month_has_a_page_of_its_own(demo):
    sheets = [text for text in pages(demo / "schedule.pdf")[1:] if "Timing" in text]
    months = [set(re.findall(r"Wagon works \(works\): (\w+) 2025", text)) for text in sheets]
    assert len(months) == 10 and all(len(each) == 1 for each in months)
    assert "Still in a bay from before" in sheets[1] and "55214118 (2025-04-12)" in sheets[1]


def archival(title):
    return block("project", title=f'"{title}"', as_of="2025-03-01", pdf_a="true")


def test_pdf_a_is_declared_and_dated_by_the_spec(folder):
    text = vehicle(exam={"every": "1 year"}) + fleet(count=2, last="{ exam: 2024-06-01 }")
    folder.results(text + archival("Вагони"), out=folder.path)
    for name in ("audit.pdf", "schedule.pdf"):
        reader = PdfReader(folder.path / name)
        xmp = reader.root_object["/Metadata"].get_data().decode()
        assert "<pdfaid:part>2</pdfaid:part>" in xmp and "/OutputIntents" in reader.root_object
        assert str(reader.metadata.creation_date.date()) == "2025-03-01"
    assert "Вагони" in pdf_text(folder.path / "audit.pdf")


def test_what_pdf_a_forbids_is_an_error(folder):
    folder.write("report.typ.j2", '#pdf.attach("a.txt", bytes("a")) #{{ doc.footer }}')
    text = archival("T").replace("}", 'templates = "report.typ.j2"\n}')
    [error] = folder.compile(text, out=folder.path / "out").diagnostics
    assert (error.code, error.line) == ("E601", 4) and "cannot be PDF/A" in error.message
    assert not (folder.path / "out").exists()


def test_a_summary_that_is_set_smaller_keeps_its_lines_apart(folder):
    text = "".join(f'require 1 > {n + 1}, "{"Широке пояснення " * 20}"\n' for n in range(5))
    fields = {"life": "weibull(30, 900 h)", "planned_cost": "1 UAH", "failure_cost": "9 UAH"}
    text += "".join(block(f"component {'long_name_' * 4}{n}", **fields) for n in range(14))
    folder.compile(text, out=folder.path, formats="pdf")
    heights = {}

    def note(words, matrix, text_matrix, *_):
        heights.setdefault(words.strip()[:12], []).append(matrix[5] + matrix[3] * text_matrix[5])

    PdfReader(folder.path / "audit.pdf").pages[0].extract_text(visitor_text=note)
    [caution], warnings = heights["A cost optim"], heights["W303"]
    assert len(warnings) == 5 and all(a - b > 6 for a, b in pairwise([*warnings, caution]))
