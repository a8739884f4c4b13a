"""The reports in Ukrainian."""

import re
import runpy
import string
from html.parser import HTMLParser

import pytest
from babel.messages import pofile

import railmaint_dsl as rms
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.reports import numbers, phrases
from railmaint_dsl.reports.formats import render
from railmaint_dsl.reports.restatements import restated_warning
from railmaint_dsl.reports.terminal import summary_lines
from railmaint_dsl.reports.translation import in_language
from tests.conftest import CHECKOUT, PROJECT
from tests.reports.test_reports import pdf_text, small

CATALOGUES = sorted((CHECKOUT / "templates/locales").glob("*.po"))
NOT_ENGLISH = {"rms", "json", "results", "SHA", "AICc", "ROC", "exp", "utf", "as_of", "schedule"}


def fields(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.name)
def test_a_catalogue_is_current_and_whole_and_keeps_each_field(path):
    with path.open("rb") as file:
        found = {(m.id, m.context): m for m in pofile.read_po(file) if m.id}
    wanted = runpy.run_path(str(CHECKOUT / "docs/catalogues.py"))["messages"]()
    assert set(found) == {(message, context) for message, context, _ in wanted}, "run `make docs`"
    for message in found.values():
        english = message.id[1] if message.pluralizable else message.id
        forms = message.string if message.pluralizable else [message.string]
        assert not message.fuzzy and all(forms), english
        assert all(fields(form) == fields(english) for form in forms), english


def test_numbers_dates_units_and_plurals_are_local():
    with in_language("uk"):
        assert numbers.amount(1234567.5, "UAH/day") == "1\xa0234\xa0568 грн/добу"
        assert (numbers.number(-0.25), numbers.share(0.1234)) == ("−0,25", "12,3%")
        assert (numbers.day("2025-03-04"), numbers.month("2025-03")[:8]) == (
            "04.03.2025",
            "березень",
        )
        assert [phrases.visits_counted(n)[-3:] for n in (1, 3, 11, 21)] == [
            "хід",
            "оди",
            "дів",
            "хід",
        ]
        written = 'left_1 "1.5 km" 2025-03-04, 160_000 km, 2.5 year'
        assert (
            numbers.value_in_words(written) == 'left_1 "1.5 km" 04.03.2025, 160\xa0000 км, 2,5 р.'
        )
    assert numbers.amount(2.5, "year") == "2.5 years"


def test_the_reports_change_language_but_not_the_terminal_or_the_exports(folder):
    text = small(folder) + PROJECT.replace("}", "language = uk\n}")
    outcome = folder.compile(text, out=folder.path, formats=["html", "pdf", "csv"])
    assert outcome.diagnostics == ()
    assert '<html lang="uk">' in (folder.path / "audit.html").read_text("utf-8")
    assert all(
        words in pdf_text(folder.path / "schedule.pdf") for words in ("01.06.2025", "18 грн")
    )
    assert "Межі застосування" in pdf_text(folder.path / "audit.pdf")
    assert summary_lines(outcome.results)[-1].endswith("2 visits, 0 late; proven optimal")
    assert "2025-06-01" in (folder.path / "schedule.csv").read_text("utf-8")


class Prose(HTMLParser):
    """A page's words, but for its styles and scripts and what it quotes of the spec."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.skipping = [], None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        is_quoted = dict(attributes).get("class") in ("code", "listing", "fingerprint")
        if not self.skipping and (is_quoted or tag in ("style", "script", "footer")):
            self.skipping = tag

    def handle_endtag(self, tag):
        self.skipping = None if tag == self.skipping else self.skipping

    def handle_data(self, data):
        self.texts += [data] * (not self.skipping)


@pytest.mark.parametrize("name", ["hoppers", "wheelsets", "fleet_review", "repair_routing"])
def test_no_english_is_left_but_the_users_own(name):
    results = rms.compile(CHECKOUT / "specs" / name / "fleet.rms").results
    results["project"]["language"] = "uk"
    inputs = [CHECKOUT / "specs" / name / each["path"] for each in results["inputs"]]
    users = " ".join(re.sub("#.*", "", path.read_text("utf-8")) + path.name for path in inputs)
    notes = [text for text in re.findall(r'"(.*?)"', users) if text.count(" ") > 2]
    for note in notes:
        users = users.replace(note, "")
    known = set(re.findall(r"[A-Za-z_]+", users)) | NOT_ENGLISH
    for page in render(results, ["html"], {}, lambda step: None).files.values():
        text = " ".join(Prose(page.decode()).texts)
        for note in sorted(notes, key=len, reverse=True):
            text = text.replace(note, "")
        text = re.sub(r"результати \w+|\w+…", "", text)
        assert set(re.findall(r"(?<![\w'])[A-Za-z_]{3,}", text)) - known == set()


def test_every_warning_in_the_manual_is_translated():
    shown = re.findall(
        r"warning\[(W[2-5]\d\d)\]: (.*)", (CHECKOUT / "docs/errors.md").read_text("utf-8")
    )
    assert len(shown) > 0.9 * sum(code.value[0] == "W" for code in Code)
    with in_language("uk"):
        said = [restated_warning({"code": code, "message": message}) for code, message in shown]
    assert [text for text in said if text.startswith("Сумнів")] == []


def test_an_unknown_warning_is_kept_in_english_and_ids_are_never_reformatted():
    with in_language("uk"):
        assert restated_warning({"code": "W401", "message": "new"}) == "Сумнів щодо даних: new"
        late = "schedule `p` has 2 late visits: 12.5 by 1 day and 5222608 by 1,200 days"
        said = restated_warning({"code": "W502", "message": late})
    assert said.endswith("12.5 на 1 дн. і 5222608 на 1\xa0200 дн.")
