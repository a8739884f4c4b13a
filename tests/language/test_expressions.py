from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

TABLE = """
table t {
  file = "t.csv"
  columns = { a: number("a", unit = km), b: number("b"), d: date("d"), e: date("e") }
}
"""


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("2 + 3 * 4", "14"),
        ("-2 ^ 2", "-4"),
        ("2 ^ 3 ^ 2", "512"),
        ("10 - 4 - 3", "3"),
        ("8 / 1_000_000 km", "8e-06/km"),
        ("0.1/day * 2 week", "1.4"),
        ("1 / 0.5/day", "2 day"),
        ("0.5 day * 1650 UAH/day", "825 UAH"),
        ("3 years * 4 h/day", "4383 h"),
        ("100 mi / 1 km", "160.934"),
        ("1 h + 30 min", "90 min"),
        ("8% + 2 %", "10%"),
        ("sqrt(3 m * 3 m)", "3 m"),
        ("exp(log(5))", "5"),
        ("min(3 year, 1200 day)", "3 year"),
        ("max([1 km, 1 mi])", "1 mi"),
        ("2024-01-31 + 1 month", "2024-02-29"),
        ("2024-02-29 + 1 year", "2025-02-28"),
        ("2024-03-31 - 1 month", "2024-02-29"),
        ("2024-01-01 + (1 year + 6 month)", "2025-07-01"),
        ("2025-03-01 - 2025-02-01", "28 day"),
        ("project.as_of + 2 week", "2025-03-15"),
        ("6 week >= 42 day and not 0.1 + 0.2 > 0.3", "true"),
        ("{ a: 1, b: 2 km }.b", "2 km"),
        ('assumed(6, "why")', "6"),
    ],
)
def test_value(folder, expression, value):
    assert folder.value(expression) == value


@pytest.mark.parametrize(
    ("expression", "code", "says"),
    [
        ("1 km + 1 day", "E302", "km (distance) and day"),
        ("5000 h < 1 year", "E302", "usage"),
        ("1 km + 1", "E302", "no unit"),
        ("2025-01-01 + 5 h", "E302", "calendar time"),
        ("sqrt(2 km)", "E302", "km"),
        ("2 ^ 1 km", "E302", "exponent"),
        ("1 UAH + 1 EUR", "E304", "EUR"),
        ("5 hours", "E303", "`h`"),
        ("5 км", "E303", "`km`"),
        ("5 dаy", "E202", "Cyrillic"),
        ("5 uah", "E303", "`UAH`"),
        ("7 h / day", "E201", "no spaces"),
        ("1 / 0", "E306", "divides by zero"),
        ("log(0)", "E306", "no real value"),
        ("10 ^ 10 ^ 10", "E306", "too large"),
        ("2025-01-01 + 1e9 year", "E306", "outside the calendar"),
        ('"a" * 2', "E301", "cannot join"),
        ("5 .. 1", "E305", "ends before"),
        ("sqr(4)", "E201", "`sqrt`"),
        ("-" * 500 + "1", "E107", "nested"),
    ],
)
def test_mistake(folder, expression, code, says):
    error = folder.error(f"let a = {expression}")
    assert (error.code, error.line) == (code, 1)
    assert says in f"{error.message} {error.hint}"


def test_a_users_name_wins_over_a_built_in_one(folder):
    before = "let m = 4\nlet max = 7\nlet project = 2"
    assert folder.value("12/m + max(max, 1) + project", before) == "12"
    assert folder.value("7 km/h * 2 h", "let h = 5") == "14 km"


def test_a_sum_may_have_thousands_of_terms(folder):
    assert folder.value(" + ".join(["1"] * 5000)) == "5000"


def test_columns_work_row_by_row_and_keep_their_gaps(folder):
    folder.write("t.csv", "a,b,d,e\n3,2,2024-01-31,\n,5,2024-05-01,2024-06-01\n8,0.5,,2020-01-01\n")
    assert folder.value("max(t.a * t.b + 500 m)", TABLE) == "6500 m"
    assert folder.value("min(sqrt(t.b * 8))", TABLE) == "2"
    assert folder.value("min(t.d + 1 month)", TABLE) == "2024-02-29"
    assert folder.value("min(max(t.d, t.e))", TABLE) == "2020-01-01"


def test_a_row_that_has_no_result_is_located_in_its_table(folder):
    folder.write("t.csv", "a,b,d,e\n3,2,,\n4,0,,\n")
    error = folder.error(TABLE + "let x = t.a / t.b")
    assert (error.path[-5:], error.line, error.column) == ("t.csv", 3, 3)


def test_columns_of_two_tables_are_never_paired(folder):
    folder.write("t.csv", "a,b,d,e\n3,2,,\n")
    assert (
        folder.error(TABLE + TABLE.replace("table t", "table u") + "let x = t.b + u.b").code
        == "E307"
    )


def _joined(parts):
    (left, a), symbol, (right, b) = parts
    return f"({left} {symbol} {right})", {"+": a + b, "-": a - b, "*": a * b}[symbol]


NUMBERS = st.integers(0, 9).map(lambda number: (str(number), Fraction(number)))
SUMS = st.recursive(
    NUMBERS,
    lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(_joined),
    max_leaves=6,
)


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(SUMS)
def test_arithmetic_agrees_with_exact_fractions(folder, example):
    text, exact = example
    assert float(folder.value(text)) == exact
