"""Every input ends in a result or a diagnostic. RMS_FUZZ=50 makes the run 50 times as long."""

import os
import random
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railmaint_dsl as rms
from railmaint_dsl.tables.dates import read_dates, read_times, stated_format
from railmaint_dsl.tables.flags import read_flags
from railmaint_dsl.tables.numbers import read_numbers, unit_words
from railmaint_dsl.tables.texts import read_texts, unwrapped
from railmaint_dsl.tables.wagon_numbers import read_wagon_numbers
from tests.conftest import CHECKOUT
from tests.tables.reading import read
from tests.tables.test_workbooks import FILES, KINDS, repacked

TIMES = int(os.environ.get("RMS_FUZZ", "1"))
TOKENS = [
    *'( ) [ ] { } , : . .. = == < -> + - * / ^ % # " \\ with and or not let require true'.split(),  # noqa: SIM905
    *'0 1 -1 0.5 1e308 1e-308 99999 8% 2025-03-01 9999-12-31 "" "x" t t.a t.b t.c'.split(),  # noqa: SIM905
    *"km day h UAH year km/day min( max( sqrt( log( exp( empty( lookup( assumed( random(".split(),  # noqa: SIM905
    *("\n", "\t", "\xa0", "\0", "\ufeff", "é", "𝟙"),
]
CELLS = [
    *("", " ", "-", "0", "1", "2", "3", "1,5", "6.250", "1e999", "8%", "²", "٣", "1.2.3", "A7"),
    *("03/04/2025", "31.12.2024 25:61", "1 Jan 25", "08:30", "45444", "так", "Разом", "Total 5"),
    *("a", "b", "c", "#N/A", '"', '"x\ny"', '="1"', "Page 1", "---", "\u200b", "\x1c", "ß", "∑"),
]


def _ends_well(outcome):
    assert outcome.ok or any(each.severity == "error" for each in outcome.diagnostics)
    assert all(each.line >= 1 and each.code in str(each) for each in outcome.diagnostics)
    return outcome.ok


def _mutated(items, choices, rng):
    items = list(items)
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(items))
        items[at : at + rng.choice([0, 1, 1])] = rng.choice(
            [[rng.choice(choices)], [rng.choice(items)]]
        )
    return items


def test_mutated_specs(folder):
    rng, seen = random.Random(1), set()
    texts = [path.read_text("utf-8") for path in sorted(CHECKOUT.glob("tests/cases/*/*.rms"))]
    specs = [re.sub("#.*", "", text) for text in texts if "file" not in text and len(text) < 2500]
    for _ in range(400 * TIMES):
        words = _mutated(re.findall(r"[\w.]+|\s+|.", rng.choice(specs)), TOKENS, rng)
        seen.add(_ends_well(rms.check(folder.write("a.rms", "".join(words).encode()))))
    assert seen == {True, False}


def _expression(rng, depth):
    if depth == 0:
        atoms = '0|2|-1|1e308|1e-308|8%|3 km|1 year|7 h/day|9 UAH|2025-03-01|"x"|true|t.a|t.b|t.c|t'
        return rng.choice(atoms.split("|"))
    a, b = (_expression(rng, rng.randrange(depth)) for _ in range(2))
    operator = rng.choice(["+", "-", "*", "/", "^", "<", "==", "and", "or", "..", "with"])
    function = rng.choice(["sqrt", "log", "exp", "min", "empty", "assumed", "not ", "-", "random"])
    shapes = [f"[{a}, {b}]", f"max({a}, {b})", f"{{ k: {a} }}.k", f"lookup(t.b, {a}, {b})"]
    return rng.choice([*[f"({a} {operator} {b})"] * 5, f"({function}({a}))", rng.choice(shapes)])


def test_random_expressions(folder):
    rng, seen = random.Random(2), set()
    folder.write("t.csv", "a,b,c\n0,x,2025-01-01\n-3,,\n,y,2199-12-31\n")
    table = 'table t {\nfile = "t.csv"\ncolumns = { a: number("a"), b: text("b"), c: date("c") }\n'
    for _ in range(500 * TIMES):
        text = _expression(rng, rng.randrange(1, 4))
        use = rng.choice([f"}}\nlet x = {text}", f"}}\nrequire {text}", f"where = {text}\n}}"])
        seen.add(_ends_well(folder.compile(table + use)))
    assert seen == {True, False}


def test_random_tables(folder):
    rng, seen = random.Random(3), set()
    kinds = ["text", "text", "text", "number", "date", "flag", "wagon_number"]
    for _ in range(700 * TIMES):
        rows = [
            rng.choices(CELLS, k=rng.choice([3, 3, 3, 3, 1, 4])) for _ in range(rng.randrange(6))
        ]
        rows.insert(rng.choice([0, 0, 0, 1]), ["a", "b", "c"])
        text = "\n".join(map(rng.choice(";;,\t").join, rows))
        data = text.encode(rng.choice(["utf-8", "utf-8", "utf-16", "cp1251"]), "replace")
        if rng.random() < 0.1:
            data = bytes(_mutated(data, range(256), rng))
        headers = rng.choice([['"a"', '"c"'], ["1", "3"], ['"b"', "1"]])
        columns = ", ".join(f"c{n}: {rng.choice(kinds)}({h})" for n, h in enumerate(headers))
        fields = rng.choice([{}, {}, {}, {"header_row": rng.choice(["none", "2", "1 .. 2", "9"])}])
        found = read(folder, data, columns, **fields)
        assert found.cells or any("error[" in str(each) for each in found.diagnostics)
        assert not found.cells or {len(c) for c in found.cells.values()} == {found.result["rows"]}
        folder.write("m.csv", data)
        routes = 'supply = { a: 1 }\ndemand = { b: 1 }\ntariffs = matrix("m.csv", UAH)'
        _ends_well(rms.check(folder.spec(f"transport t {{\n{routes}\n}}")))
        seen.add(bool(found.cells))
    assert seen == {True, False}


@pytest.mark.parametrize("kind", KINDS)
def test_damaged_workbooks(folder, kind):
    rng, whole, seen = random.Random(4), (FILES / f"register.{kind}").read_bytes(), set()

    def change(name, xml):
        if not re.search("sheet2|content|workbook|sharedS|styles", name) or rng.random() < 0.5:
            return xml
        parts = re.split(rb'(?<==")([^"]*)|(?<=>)([^<]+)', xml)
        at = rng.choice([at for at, part in enumerate(parts) if part and at % 3][-400:])
        parts[at] = rng.choice(
            [b"", b"0", b"-1", b"1e999", b"NaN", b"99999", b"e", b"A0", b"B9:A1"]
        )
        return b"".join(filter(None, parts))

    for _ in range(60 * TIMES):
        data = bytearray(whole if kind == "xls" else repacked(whole, change))
        for _ in range(rng.randrange(4) if kind == "xls" else 0):
            data[rng.randrange(len(data))] = rng.randrange(256)
        found = read(folder, bytes(data), 'a: text("Code"), b: date("Capital"), c: number("Share")')
        assert found.cells or any("error[" in str(each) for each in found.diagnostics)
        seen.add(bool(found.cells))
    assert seen == {True, False}


_CELL = st.text(st.characters(exclude_characters="\0", codec="utf-8"), max_size=12)


@given(
    st.lists(
        _CELL | st.sampled_from(CELLS) | st.text("0129 .,:/-%TeJan", max_size=20),
        min_size=1,
        max_size=5,
    )
)
def test_each_cell_reader_gives_a_value_or_a_fault_for_every_cell(cells):
    for reading in (
        read_texts(unwrapped(cells)),
        read_wagon_numbers(cells),
        read_numbers(cells, None, False, unit_words("km")),
        read_flags(cells, None),
        read_flags(cells, ["a", 1.0]),
        read_times(cells, is_alone=False),
        *(read_dates(cells, form and stated_format(form)) for form in (None, "DD/MM/YY", "Excel")),
    ):
        assert reading.faults or len(reading.values) == len(cells)
        assert all(
            0 <= row < len(cells) and text for row, text in [*reading.faults, *reading.doubts]
        )
