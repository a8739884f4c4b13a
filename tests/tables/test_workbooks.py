import io
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from railmaint_dsl import limits
from tests.blocks.specs import block
from tests.tables.reading import CLEAN, read

FILES = Path(__file__).parent / "files"
KINDS = ["xlsx", "xls", "ods"]
ROWS = [["Вагон", "Run km", "Last"], *map(list, zip(*CLEAN.values(), strict=True))]


def workbook(sheets, merges=(), **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "d/m/yy", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(merge, "")
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return content.getvalue()


def repacked(data, change):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return out.getvalue()


@pytest.mark.parametrize("kind", KINDS)
def test_merged_cells_dates_formats_and_formulas(folder, kind):
    found = read(
        folder,
        (FILES / f"register.{kind}").read_bytes(),
        'depot: text(2), id: wagon_number("Wagon"), code: text("Code"), '
        'a: date("Last repair / Depot", format = "DD/MM/YYYY"), b: date("Capital"), '
        'run: number("Run"), share: number("Share", unit = 1%), leased: flag("Leased"), '
        'check: number("Check")',
        name="named.wrongly",
        empty='["#N/A", "#DIV/0!"]',
    )
    assert found.cells == {
        "depot": ["Київ", "Київ", "Львів"],
        "id": ["52226081", "55283352", "218124712173"],
        "code": ["007", "012", "103"],
        "a": [date(2025, 1, 14), date(2025, 3, 4), date(2023, 1, 5)],
        "b": [date(2022, 1, 10), date(2022, 1, 15), None],
        "run": [6.125, 1.234, 2.5],
        "share": [0.08, 0.125, 1],
        "leased": [True, False, True],
        "check": [12.25, None, None],
    }
    how = [found.result[key] for key in ("format", "sheet", "header_row", "left_out")]
    assert how == [kind, "Вагони", 4, {"note": [8, 13], "totals": [11]}]


@pytest.mark.parametrize("kind", KINDS)
def test_an_error_cell_is_located_by_sheet_row_and_column(folder, kind):
    found = read(folder, (FILES / f"register.{kind}").read_bytes(), 'x: number("Check")')
    first, second = (each for each in found.diagnostics if each.severity == "error")
    assert (first.line, first.column, second.line) == (7, 10, 9)
    assert first.message.startswith('sheet "Вагони", row 7, column J ("Check"): "#DIV/0!"')


@pytest.mark.parametrize("kind", KINDS)
def test_a_hidden_sheet_is_read_only_by_name(folder, kind):
    content, columns = (FILES / f"register.{kind}").read_bytes(), 'x: text("Code")'
    assert read(folder, content, columns).result["sheet"] == "Вагони"
    assert read(folder, content, columns, sheet='"old"').cells == {"x": ["2"]}


@pytest.mark.parametrize("options", [{}, {"date_1904": True}, {"constant_memory": True}])
def test_a_workbook_reads_as_the_clean_file(folder, options):
    content = workbook({"Empty": [], "Data": ROWS, "Notes": [["Note"], ["x"]]}, **options)
    assert read(folder, content)[::2] == (CLEAN, [])


def test_of_two_sheets_that_fit_one_must_be_named(folder):
    content = workbook({"2024": ROWS[:2], "2025": ROWS})
    assert '`sheet = "2024"`' in read(folder, content).said
    assert (
        read(folder, content, sheet='"2025"').cells == read(folder, content, sheet=2).cells == CLEAN
    )
    assert "did you mean `2025`" in read(folder, content, sheet='"20255"').said
    assert read(folder, content, sheet=3).codes == ["E201"]
    assert read(folder, "a\n1\n", "a: text(1)", sheet=1).codes == ["E307"]


def test_only_text_cells_can_be_ambiguous(folder):
    content = workbook({"s": [["x"], [1.5], ["6.250"]]})
    assert read(folder, content, 'x: number("x")').codes == ["E407"]
    assert read(folder, content, 'x: number("x", decimal = ",")').cells == {"x": [1.5, 6250]}


def test_a_number_merged_over_rows_is_doubted_and_a_tall_row_is_one_record(folder):
    content = workbook({"s": [["id", "x"], ["A", 9], ["B"]]}, ["B2:B3"])
    found = read(folder, content, 'x: number("x")')
    assert (found.cells, found.codes) == ({"x": [9, 9]}, ["W415"])
    content = workbook({"s": [["id", "x"], ["A", 9], [], ["B", 8]]}, ["A2:A3", "B2:B3"])
    assert read(folder, content, 'x: number("x")')[::2] == ({"x": [9, 8]}, [])


def test_a_formula_that_was_never_worked_out_is_no_zero_and_no_blank(folder):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (["id", "x"], ["A", "=1+1"]):
        book.active.append(row)
    book.save(content)
    for data in (content.getvalue(), workbook({"s": [["id", "x"], ["A", "=1+1"]]})):
        assert "formula whose value" in read(folder, data, 'x: number("x")').said


def test_a_matrix_comes_from_a_sheet_with_numbers_remarks_and_totals(folder):
    rows = [
        ["Tariffs"],
        ["No.", "From", "p", "q", "Remarks", "Total"],
        [1, 2, 3, 4, 5, 6],
        [1, "a", 1.125, 4, "by rail", 5.125],
        [2, "b", 3, 2, None, 5],
        [None, "Total", 4.125, 6],
    ]
    folder.write("m.xlsx", workbook({"s": rows}))
    fields = {"supply": "{ a: 8, b: 1 }", "demand": "{ p: 8, q: 1 }"}
    results = folder.results(block("transport t", tariffs='matrix("m.xlsx", UAH)', **fields))
    assert (results["transports"]["t"]["cost"], results["warnings"]) == (11, [])
    (how,) = results["matrices"]
    assert (how["rows"], how["unread_columns"]) == (2, ["No.", "Remarks", "Total"])


def test_times_of_day_survive(folder):
    rows = [["id", "when", "state"]]
    rows += [["A", datetime(2025, 1, 1 + n // 2, 6 * (n % 2)), "ab"[n % 2]] for n in range(9)]
    folder.write("t.xlsx", workbook({"s": rows}))
    results = folder.results("""
        table t {
          file = "t.xlsx"
          columns = { id: text("id"), when: date("when"), state: text("state") }
        }
        states s {
          log = state_log(t.id, t.when, t.state, changes)
          a -> b
          b -> a
        }
    """)
    assert results["states"]["s"]["stationary"]["a"] == pytest.approx(0.25)


def _in(part, old, new):
    return lambda name, data: data.replace(old, new, 1) if part in name else data


ODS = (FILES / "register.ods").read_bytes()
_ROW = b"<table:table-row "
_HUGE = b'<table:table-row table:number-rows-repeated="999999"><table:table-cell '
_HUGE += b'table:number-columns-repeated="999" office:value-type="float" office:value="1"/>'


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (repacked(workbook({"s": ROWS}), _in("sheet1", b'r="C4"', b'r="XFD1048576"')), "E408"),
        (repacked(workbook({"s": ROWS}, ["D1:E1"]), _in("sheet1", b"D1:E1", b"D1:XFD99999")), None),
        (repacked(ODS, _in("content", _ROW, _HUGE + b"</table:table-row>" + _ROW)), "E408"),
        (
            repacked(ODS, _in("content", b"<text:p>", b'<text:p><text:s text:c="9000000000"/>')),
            "E408",
        ),
        (repacked(ODS, _in("content", b"?>", b'?><!DOCTYPE a [<!ENTITY b SYSTEM "x">]>')), "E401"),
        (repacked(workbook({"s": ROWS}), _in("workbook.xml", b"<sheets>", b"<she")), "E401"),
        ((FILES / "register.xls").read_bytes()[:3000], "E401"),
    ],
    ids=["far cell", "far merge", "repeats", "spaces", "entity", "broken", "cut short"],
)
def test_a_small_file_cannot_ask_for_much(folder, content, code):
    assert read(folder, content).codes == [code] * bool(code)


def test_the_unpacked_size_counts_shared_texts_too(folder, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    padded = repacked(
        workbook({"s": ROWS}), _in("sheet1", b"<sheetData>", b" " * 10**5 + b"<sheetData>")
    )
    for content in (padded, workbook({"s": [["x" * 5000]] * 100})):
        assert len(content) < 10_000
        assert "unpacks to over" in read(folder, content).said
