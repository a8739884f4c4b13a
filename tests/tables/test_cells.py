from datetime import date

import pytest
from babel.dates import format_date
from babel.numbers import format_decimal
from hypothesis import given
from hypothesis import strategies as st

from railmaint_dsl.tables import wagon_numbers
from railmaint_dsl.tables.dates import read_dates, read_times, stated_format
from railmaint_dsl.tables.numbers import parse_number, read_numbers
from tests.tables.reading import column, read

LOCALES = ["uk", "de", "pl", "en_GB", "en_US"]
DAYS = [date(2025, 1, 14), date(2024, 3, 4)]


@pytest.mark.parametrize(
    ("cells", "reader", "values"),
    [
        (["6.250", "1,5"], "", [6250, 1.5]),
        (["6.250", "1.5"], "", [6.25, 1.5]),
        (["6.250", "1.234.567"], "", [6250, 1234567]),
        (["6.250"], ', decimal = ","', [6250]),
        (["1 234,5", "1\xa0234", "1\u202f234", "−2"], "", [1234.5, 1234, 1234, -2]),
        (["1,234,567", "0.125", "1e3", "1'234.5"], "", [1234567, 0.125, 1000, 1234.5]),
        (["8%", "12,5 %", "0,5"], "", [0.08, 0.125, 0.5]),
        (["8%", "50"], ", unit = 1%", [0.08, 0.5]),
        (["1.200,-", "300,5-"], "", [1200, -300.5]),
        (["1250:30", "2:15:00", "7"], ", unit = h", [1250.5, 2.25, 7]),
        (["12,5"], ", unit = 1000 km", [12500]),
        (["160 000 км", "12km"], ", unit = km", [160000, 12]),
        (["1 200,50 грн.", "-₴5", "- ₴"], ", unit = UAH", [1200.5, -5, 0]),
        (
            ["1", "", "-", "—", "n/a", "NA", "NULL", "NaN", "н/д", "k.A.", "brak"],
            "",
            [1] + [None] * 10,
        ),
    ],
)
def test_numbers(folder, cells, reader, values):
    assert column(folder, cells, f'number("x"{reader})').cells["x"] == values


@pytest.mark.parametrize(
    ("cells", "reader", "code", "says"),
    [
        (["6.250", "950"], 'number("x")', "E407", "`decimal"),
        (["6,250"], 'number("x")', "E407", "6250 or 6.25"),
        (["1,5", "2,5", "3.5"], 'number("x")', "E406", "has a decimal point, but"),
        (["8%", "12"], 'number("x")', "E407", "unit = 1%"),
        (["8%"], 'number("x", unit = km)', "E406", "percentage"),
        (["5 €"], 'number("x", unit = UAH)', "E406", "not a number"),
        (["5 km"], 'number("x", unit = 1000 km)', "E406", "not a number"),
        (["1e308"], 'number("x", unit = 1000 km)', "E406", "too large"),
        *(
            ([bad], 'number("x")', "E406", "not a number")
            for bad in ("inf", "1_0", "1 23", "9" * 400, "٣")
        ),
        (["03/04/2025"], 'date("x")', "E407", '"DD/MM/YYYY"'),
        (["03-04-25", "13-04-25"], 'date("x")', "E407", '"YY-MM-DD"'),
        (["13/04/2025", "14/04/2025", "04/15/2025"], 'date("x")', "E406", "has the month first"),
        (["01.01.55"], 'date("x")', "E406", "1955 or 2055"),
        (["30.12.1899"], 'date("x")', "E406", 'empty = "30.12.1899"'),
        (["1905-07-11"], 'date("x")', "E406", "not a date"),
        (["03.2024"], 'date("x")', "E406", "needs its day"),
        (["Kyiv", "-//-"], 'text("x")', "W415", "fill_down"),
        (["45444"], 'date("x")', "E406", '"Excel"'),
        (["13/04/2025"], 'date("x", format = "MM/DD/YYYY")', "E406", "stated format"),
        *(
            ([bad], 'date("x")', "E406", "not a date")
            for bad in ("01.01.0225", "00.01.1900", "1988", "08:30", "May 2025")
        ),
        (["maybe"], 'flag("x")', "E406", "yes = "),
        (["a", "c"], 'flag("x", yes = "a", no = "b")', "E406", '"c"'),
        (["5,22E+07"], 'wagon_number("x")', "E406", "rounded"),
        (["2.18125E+11"], 'text("x")', "E406", "rounded"),
        *(
            ([error], f'{kind}("x")', "E406", f'empty = "{error}"')
            for kind, error in (
                ("text", "#REF!"),
                ("number", "#ДЕЛ/0!"),
                ("date", "#N/A"),
                ("flag", "#WERT!"),
            )
        ),
        (["#N/A"], 'flag("x", yes = "a")', "E406", "error"),
        (["#######"], 'date("x")', "E406", "narrow"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_its_cause_and_cure(folder, cells, reader, code, says):
    found = column(folder, cells, reader)
    assert (found.codes, says in found.said) == ([code], True)


def test_a_table_can_name_more_spellings_of_empty(folder):
    found = column(folder, ["#N/A", "-999", "5"], 'number("x")', empty='["#n/a", "-999"]')
    assert found.cells["x"] == [None, None, 5]
    assert column(folder, ["01.01.0001 0:00:00"], 'date("x")', empty='"01.01.0001"').codes == []


@pytest.mark.parametrize(
    ("rows", "values"),
    [
        ("2.345,a\n7.120,b", [2.345, 7.12]),
        ("6.250,a\n7.100,b", None),
        ("6.250,a\n6.251,a\n950,b", None),
        ('2.345,"1,5"', None),
    ],
)
def test_between_commas_a_point_is_decimal_unless_the_file_suggests_thousands(folder, rows, values):
    found = read(folder, f"x,y\n{rows}\n", 'x: number("x")')
    assert (found.cells, found.codes) == (({"x": values}, []) if values else (None, ["E407"]))


@given(
    st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=5),
    st.sampled_from(LOCALES),
    st.booleans(),
)
def test_numbers_as_each_country_writes_them_are_read_right_or_asked_about(
    thousandths, locale, grouped
):
    values = [each / 1000 for each in thousandths]
    cells = [format_decimal(value, locale=locale, group_separator=grouped) for value in values]
    reading = read_numbers(cells, None, False)
    assert reading.ambiguous or reading[:2] == (values, [])
    assert read_numbers(cells, "." if "en" in locale else ",", False).values == values


@given(st.lists(st.text("0123456789.,- e%", max_size=9), max_size=4), st.sampled_from(".,"))
def test_a_column_at_once_is_read_as_its_cells_are_one_by_one(cells, mark):
    cells = [cell.rstrip("-") for cell in cells]
    assert read_numbers(cells, mark, False).values == [parse_number(mark, cell) for cell in cells]


@pytest.mark.parametrize(
    "cells",
    [
        ["2025-01-14", "2024-03-04T23:59:59Z"],
        ["2025/1/14", "2024.03.04"],
        ["20250114", "20240304"],
        ["14.01.2025 0:00", "4.3.2024, 08:30"],
        ["14.01.25", "04.03.24"],
        ["14.01.2025 р.", "04.03.2024r."],
        ["14/01/2025", "04/03/2024"],
        ["1/14/2025 8:30 AM", "3/4/2024 11:00:05 pm"],
        ["1/14/25", "3/4/24"],
        ["14-01-2025", "04-03-2024"],
        ["14-Jan-25", "4-MAR-24"],
        ["Jan 14, 2025", "March 4th, 2024"],
        ["14 січня 2025 року", "4 бер. 2024"],
        ["14. Jän 2025", "04. Mrz 24"],
        ["14 stycznia 2025", "4 III 2024"],
    ],
)
def test_dates(cells):
    assert read_dates(cells, None)[:2] == (DAYS, [])


@given(
    st.lists(st.dates(date(1970, 1, 1), date(2049, 12, 31)), min_size=1, max_size=4),
    st.sampled_from(LOCALES),
    st.sampled_from(["short", "medium", "long", "full"]),
)
def test_dates_as_each_country_writes_them_are_read_right_or_asked_about(days, locale, style):
    reading = read_dates([format_date(day, style, locale) for day in days], None)
    is_open = "en" in locale and style == "short" and all(day.day <= 12 for day in days)
    assert reading[:2] == (days, []) or (reading.ambiguous and is_open)


@pytest.mark.parametrize(
    ("form", "cell"), [("MM/DD/YY", "03/04/24"), ("%m/%d/%y", "3/4/24 8:30"), ("excel", "45355,5")]
)
def test_a_stated_format_is_followed_and_iso_needs_none(form, cell):
    assert read_dates(["2025-01-14", cell], stated_format(form)).values == DAYS
    assert stated_format("MM/YYYY") is None


def test_times_of_day():
    cells = ["2025-01-14", "14.01.2025 06:00", "1/14/2025 6:00 pm", "45355.5"]
    assert read_times(cells, is_alone=False).values == [0, 0.25, 0.75, 0.5]


def test_dates_that_a_spreadsheet_has_half_converted_are_doubted(folder):
    cells = ["2025-03-04", "25/04/2025", "2025-11-02"]
    assert column(folder, cells, 'date("x")').codes == ["W415"]
    assert column(folder, [*cells, "2025-01-20"], 'date("x")').codes == []


@pytest.mark.parametrize(
    ("cells", "fields"),
    [
        *(
            (pair.split(), "")
            for pair in (
                "1 0",
                "TRUE false",
                "Y n",
                "Так НІ",
                "тaк нi",
                "ja nein",
                "WAHR FALSCH",
                "tak nie",
                "да нет",
                "+ -",
                "1,0 0,0",
            )
        ),
        (["0.0", "1"], ", yes = 0"),
        (["В І Д", "ok"], ', yes = ["вiд", "fail"]'),
        (["x", ""], ', yes = "x", no = ""'),
        (["broken", "ok"], ', no = "ok"'),
    ],
)
def test_flags(folder, cells, fields):
    assert column(folder, cells, f'flag("x"{fields})')[::2] == (
        {"id": ["A0", "A1"], "x": [True, False]},
        [],
    )


@pytest.mark.parametrize("cells", [["failed", "faild"], ["broken", "ok"]])
def test_a_flag_that_nearly_or_never_matches_is_doubted(folder, cells):
    assert column(folder, cells, 'flag("x", yes = "failed")').codes == ["W415"]


def test_codes_take_their_commonest_spelling_and_ids_stay_as_written(folder):
    cells = ["ТО-1", "TO-1", "то - 1", "ТО-1", "007", "7", "1e3", "1.0", "-", "NA"]
    found = column(folder, cells, 'text("x")')
    assert found.cells["x"] == [*["ТО-1"] * 4, "007", "7", "1e3", "1.0", None, "NA"]
    assert found.result["columns"]["x"]["respelt"] == {"TO-1": "ТО-1", "то - 1": "ТО-1"}


@pytest.mark.parametrize("number", ["52226081", "218124712173"])
def test_any_single_wrong_digit_fails_the_check(number):
    others = [number[:at] + d + number[at + 1 :] for at in range(len(number)) for d in "0123456789"]
    doubts = dict(wagon_numbers.read_wagon_numbers(others).doubts)
    assert set(doubts) == {row for row, other in enumerate(others) if other != number}
    assert all("check digit" in doubt for doubt in doubts.values())


def test_a_wagon_with_a_wrong_number_stays(folder):
    cells = ["52226082", "21 81 2471 217-3", "52226081.0", "55.283.352", "", "5222608", "A1"]
    found = column(folder, cells, 'wagon_number("x")')
    assert found.cells["x"] == [
        "52226082",
        "218124712173",
        "52226081",
        "55283352",
        None,
        *cells[5:],
    ]
    assert [(each.code, each.line) for each in found.diagnostics] == [
        ("W401", n) for n in (2, 7, 8)
    ]
