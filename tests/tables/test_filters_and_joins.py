import pytest

from tests.blocks.specs import block, fleet, table, vehicle
from tests.reports.test_reports import Page
from tests.tables.reading import read

REGISTER = """id;kind;last;gone
A1;ТЕМ;03/04/2024;
A2;TEM;05/06/2024;01.01.2020
B1;hopper;25/06/2024;01.01.2030
B2;Hopper;26/06/2024;
"""
COLUMNS = 'id: text("id"), kind: text("kind"), last: date("last"), gone: date("gone")'
EXAM = vehicle(exam={"every": "[1 year, 9000 km]"})


@pytest.mark.parametrize(
    ("where", "ids"),
    [
        ('kind == "tem"', ["A1", "A2"]),
        ('t.kind != "ТЕМ"', ["B1", "B2"]),
        ("empty(gone) or gone > project.as_of", ["A1", "B1", "B2"]),
        ('not empty(gone) and kind == "hopper"', ["B1"]),
    ],
)
def test_a_table_keeps_the_rows_for_which_its_condition_holds(folder, where, ids):
    found = read(folder, REGISTER, COLUMNS, where=where)
    assert (found.cells["id"], found.codes) == (ids, [])
    assert (found.result["rows"], found.result["filtered_out"]) == (len(ids), 4 - len(ids))


def test_the_other_rows_settle_a_form_but_their_faults_do_not_count(folder):
    assert read(folder, REGISTER, COLUMNS, where='kind == "TEM"').cells["last"][0].month == 4
    text = REGISTER.replace("03/04/2024", "soon")
    assert read(folder, text, COLUMNS, where='kind == "hopper"').codes == []
    assert read(folder, text, COLUMNS, where='id == "A2"').codes == ["E407"]
    assert read(folder, text, COLUMNS, where='kind == "TEM"').diagnostics[0].line == 2


@pytest.mark.parametrize(
    ("where", "codes", "says"),
    [
        ("gone > 2025-01-01", ["W414", "W414"], "cannot judge"),
        ('kind == "TEM" or kind == "hoper"', ["W415"], "did you mean"),
        ('kind == "tank"', ["E405"], "hopper"),
        ("kind", ["E301"], "condition"),
        ('knid == "tank"', ["E201"], "did you mean `kind`"),
    ],
)
def test_a_filter_drops_no_row_by_a_slip_in_silence(folder, where, codes, says):
    found = read(folder, REGISTER, COLUMNS, where=where)
    assert (found.codes, says in found.said) == (codes, True)


def test_one_register_and_one_log_feed_two_fleets_and_the_audit_says_how(folder):
    folder.write("r.csv", ("Register\n" + REGISTER + "Разом;4;;\n").encode("cp1251"))
    text = vehicle(exam={"every": "1 year"})
    text += table(folder, "log", "а1,2025-01-10 B2,2025-02-10 Z9,2025-01-01", day="date")
    for name, kind in (("a", "TEM"), ("b", "hopper")):
        text += block(
            f"table {name}", file='"r.csv"', columns=f"{{ {COLUMNS} }}", where=f'kind == "{kind}"'
        )
        text += block(
            f"fleet {kind}s",
            vehicle="v",
            id=f"{name}.id",
            last=f"{{ exam: {name}.last }}",
            visits="visit_log(log.id, exam, log.day)",
        )
    results = folder.results(text, out=folder.path / "out", formats=["html"])
    due = {
        n: v["due"]["exam"] for f in results["fleets"].values() for n, v in f["vehicles"].items()
    }
    assert due == {"A1": "2026-01-10", "A2": "2025-06-05", "B1": "2025-06-25", "B2": "2026-02-10"}
    assert [each["message"].split("has no ")[1] for each in results["warnings"]] == ["Z9", "Z9"]
    audit = Page(folder.path / "out/audit.html").text
    for part in (
        "cp1251 text with semicolons",
        "header is in row 2. Rows used: 2.",
        'kind == "TEM": 2.',
        "totals: row 7.",
        "date, with the day first",
        '"Hopper" as "hopper"',
    ):
        assert part in audit


def test_duplicates_in_any_spelling_and_future_repairs_are_reported(folder):
    text = vehicle(exam={"every": "1 year"}) + fleet(last="{ exam: t.last }")
    twice = table(folder, "t", "BA1,2024-06-01 ВА1,2024-07-01", last="date")
    assert "duplicate of the one in row 2" in folder.error(twice + text).message
    future = table(folder, "t", "A,2024-06-01 B,2025-06-01", last="date")
    assert "row 3" in folder.warnings(future + text, "W403")[0]


def _joined(folder, meters):
    return (
        table(folder, "t", "A1,2025-01-01 B1,2025-01-01", last="date")
        + table(folder, "m", meters, km="km")
        + EXAM
        + fleet(
            usage="100 km/day", last="{ exam: t.last }", run="{ exam: lookup(t.id, m.id, m.km) }"
        )
    )


def test_a_lookup_brings_a_column_to_the_registers_rows(folder):
    results = folder.results(_joined(folder, "в1,8000 A1,7000 A1,7000"))
    due = {name: each["due"]["exam"] for name, each in results["fleets"]["f"]["vehicles"].items()}
    assert (due, results["warnings"]) == ({"A1": "2025-03-21", "B1": "2025-03-11"}, [])


def test_a_lookup_reports_what_either_table_lacks_or_has_twice(folder):
    said = " ".join(folder.warnings(_joined(folder, "A1,7000 C1,8000"), "W416"))
    assert "no row for B1" in said
    assert "not in `t`: C1" in said
    assert "also in row 2" in folder.error(_joined(folder, "A1,7000 B1,1 A1,7001")).message
    error = folder.error(_joined(folder, "B1,-5 A1,7000"))
    assert (error.path.endswith("m.csv"), error.line) == (True, 2)
