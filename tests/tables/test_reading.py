from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railmaint_dsl.tables import wagon_numbers
from railmaint_dsl.tables.dates import read_dates, stated_format
from railmaint_dsl.tables.flags import read_flags
from railmaint_dsl.tables.numbers import read_numbers

SPEC = """
table t {
  file = "t.csv"
  columns = { id: text("Вагон"), km: number("Run km", unit = 1000 km), last: date("Last") }
}
let total = max(t.km)
let latest = max(t.last)
"""


@pytest.mark.parametrize(
    "content",
    [
        "Вагон,Run km,Last\n007,1.5,2025-01-31\n8,0.25,2024-02-01\n".encode(),
        "Вагон;Run km;Last\r\n007;1,5;31.01.2025\r\n8;0,25;1.2.2024\r\n;;\r\n".encode("utf-8-sig"),
        "Вагон\tRun km\tLast\n007\t1,5\t31/01/2025\n8\t0,25\t01/02/2024".encode("utf-16"),
        'sep=|\n ВАГОН | run  KM|last\n007|"1.5"|1/31/2025\n\n8|0.25|2/1/2024 0:00\n'.encode(),
        "Fleet, 2025\n\nВaгон,Run km,Last,\n007,1.5,31 Jan 2025,\n8,0.25,1 Feb 2024,\n".encode(),
    ],
)
def test_ordinary_forms_of_one_table_read_alike(folder, content):
    folder.write("t.csv", content)
    results = folder.results(SPEC)
    assert results["tables"]["t"]["rows"] == 2
    assert [each["value"] for each in results["values"].values()] == ["1500 km", "2025-01-31"]


def test_a_legacy_code_page_is_refused_until_it_is_named(folder):
    folder.write("t.csv", "Вагон;Run km;Last\nA;1;2025-01-01\n".encode("cp1251"))
    assert "cp1251" in folder.error(SPEC).hint
    stated = SPEC.replace('"t.csv"', '"t.csv"\n  encoding = "windows-1251"')
    assert folder.results(stated)["tables"]["t"]["encoding"] == "cp1251"


def test_each_bad_cell_is_located_by_file_row_and_column(folder):
    folder.write("t.csv", 'Вагон,Run km,Last\n"two\nlines",x,2025-01-01\nB,1,31.02.2025\n')
    first, second = folder.errors(SPEC)
    assert (first.line, first.column, second.line, second.column) == (3, 8, 4, 5)
    assert first.path.endswith("t.csv")
    assert second.message.startswith('row 4, column 3 ("Last"): "31.02.2025"')


def test_a_wholly_wrong_column_is_summed_up(folder):
    folder.write("t.csv", "Вагон,Run km,Last\n" + "A,1,soon\n" * 500)
    errors = folder.errors(SPEC)
    assert len(errors) == 10
    assert "490 more rows" in errors[-1].message


@pytest.mark.parametrize(
    ("content", "code", "says"),
    [
        ("Вагон,Run kms,Last\nA,1,2025-01-01\n", "E404", '"Run kms"'),
        ("Вагон,Run km,Last,Last\nA,1,2025-01-01,2025-01-02\n", "E404", "3 and 4"),
        ("Вагон,Run km,Last\nA,1,5,2025-01-01\n", "E405", "4 cells"),
        ('Вагон,Run km,Last\n"A,1,2025-01-01\nB,1,2025-01-01\n', "E405", "quoted"),
        ("Вагон,Run km,Last\n", "E405", "no rows"),
        ("", "E405", "no rows"),
        ("Вагон,Run km,Last\nA,1,03/04/2025\n", "E407", "format"),
        ("Вагон;Run km;Last\nA;6.250;2025-01-01\n", "E407", "decimal"),
        ("Вагон,Run km,Last\nA,nan,2025-01-01\n", "E406", "not a number"),
        ("Вагон,Run km,Last\nA,1,01.01.0225\n", "E406", "not a date"),
        ("PK\x03\x04", "E403", "workbook"),
    ],
)
def test_what_cannot_be_read_safely_is_refused(folder, content, code, says):
    folder.write("t.csv", content.encode())
    error = folder.error(SPEC)
    assert error.code == code
    assert says in error.message + error.hint


def test_a_first_record_is_not_lost_as_a_header(folder):
    spec = 'table t {\n  file = "t.csv"\n  columns = { id: text(1), last: date(2) }\n}'
    folder.write("t.csv", "A,2025-01-01\nB,2025-01-02\n")
    assert folder.error(spec).code == "E405"
    folder.write("t.csv", "id,last\nA,2025-01-01\n")
    assert folder.results(spec)["tables"]["t"]["rows"] == 1


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["6.250", "1,5"], [6250, 1.5]),
        (["6.250", "1.5"], [6.25, 1.5]),
        (["1 234,5", "-", "−2", "8 %"], [1234.5, None, -2, 0.08]),
        (["1,234,567", "0.125", "1e3"], [1234567, 0.125, 1000]),
    ],
)
def test_a_columns_decimal_mark_is_decided_from_all_its_cells(cells, values):
    assert read_numbers(cells, None, False)[:2] == (values, [])


@given(st.floats(-1e9, 1e9), st.sampled_from(".,"))
def test_a_number_reads_back_with_its_stated_mark(number, mark):
    text = f"{number:,.4f}".translate(str.maketrans(".,", ",." if mark == "," else ".,"))
    assert read_numbers([text], mark, False).values == [pytest.approx(number, abs=1e-4)]


@pytest.mark.parametrize("form", ["MM/DD/YY", "%m/%d/%y"])
def test_a_stated_date_format_is_followed(form):
    assert read_dates(["03/04/25"], stated_format(form)).values == [date(2025, 3, 4)]
    assert stated_format("MM/YYYY") is None


def test_flags():
    assert read_flags(["1", "Ні", "TRUE", ""], None).values == [True, False, True, None]
    assert read_flags(["0", "1", "0.0"], [0.0]).values == [True, False, True]
    assert read_flags(["maybe"], None).faults


@pytest.mark.parametrize("number", ["52226081", "218124712173"])
def test_any_single_wrong_digit_fails_the_check(number):
    assert wagon_numbers.fault(number) is None
    for at, digit in enumerate(number):
        for other in set("0123456789") - {digit}:
            assert "check digit" in wagon_numbers.fault(number[:at] + other + number[at + 1 :])


def test_a_wagon_with_a_wrong_number_stays(folder):
    folder.write("t.csv", "n\n52226082\n21 81 2471 217-3\n")
    results = folder.results("""
        table t {
          file = "t.csv"
          columns = { n: wagon_number("n") }
        }
        vehicle v {}
        fleet f {
          vehicle = v
          id = t.n
        }
    """)
    assert list(results["fleets"]["f"]["vehicles"]) == ["218124712173", "52226082"]
    assert [(each["code"], each["source"]) for each in results["warnings"]] == [("W401", "t.csv:2")]


@pytest.mark.parametrize("word", ["Total", "Разом:", "ВСЬОГО", "Summe"])
def test_a_row_of_totals_is_not_taken_for_a_record(folder, word):
    folder.write("t.csv", f"Вагон,Run km,Last\n7,1.5,2025-01-31\n{word},1.5,\n")
    error = folder.error(SPEC)
    assert (error.line, "holds totals" in error.message) == (3, True)
