"""Reads a typed value, and writes it in the style of its column."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from railmaint_dsl.blocks.table.columns import ColumnReader, DateColumn, FlagColumn, NumberColumn
from railmaint_dsl.spot_check import BadQuestion
from railmaint_dsl.tables.dates import EXCEL, read_dates
from railmaint_dsl.tables.flags import read_flags
from railmaint_dsl.tables.grid import Grid
from railmaint_dsl.tables.numbers import parse_number
from railmaint_dsl.units import PLURALS, UNITS, Unit

_DATE_FORMS = ("%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%Y/%m/%d")


def typed_value(name: str, text: str, reader: ColumnReader) -> Any:
    """As the column would hold it. A bare number is in the column's unit, without its factor."""
    if isinstance(reader, NumberColumn):
        return _number(name, text, reader.cell_unit)
    if isinstance(reader, DateColumn):
        reading, example = read_dates([text], None), "2025-03-31"
    elif isinstance(reader, FlagColumn):
        reading, example = read_flags([text], None), "yes"
    else:
        if not text.isprintable() or text.startswith(("=", "+", "-", "@")):
            raise BadQuestion(f'a spreadsheet would not take "{text}" for plain text')
        reading, example = reader.read([text], True), "A1"
    if reading.faults or reading.values[0] is None:
        raise BadQuestion(f'`{name}` cannot be "{text}"; write it like {example}')
    return reading.values[0]


def _number(name: str, text: str, unit: Unit) -> float:
    found = re.fullmatch(r"(.*?)\s*([^\W\d_]*)", text, re.DOTALL)
    digits, word = (found[1].replace("_", ""), found[2]) if found else ("", "")
    point, comma = parse_number(".", digits), parse_number(",", digits)
    if "," in digits and point is not None and comma is not None:
        raise BadQuestion(f"`{name}` could be {comma:g} or {point:g}; write it with no comma")
    if (number := comma if point is None else point) is None:
        raise BadQuestion(f'`{name}` takes a number, but this is "{text}"')
    if not word:
        return number
    if word not in (*UNITS, *PLURALS) or Unit.named(word).dimension != unit.dimension:
        wanted = f"is in {unit}" if unit.powers else "takes a number with no unit"
        raise BadQuestion(f"`{name}` {wanted}, but this is in {word}")
    return number * Unit.named(word).size / unit.size


def cell_for(name: str, value: Any, reader: ColumnReader, cells: Sequence[str], grid: Grid) -> str:
    """A text that reads back as the value, and changes how no other cell is read."""
    before = reader.read(cells, grid.likes_points).values
    for text in _spellings(value, reader, cells, before, grid.sheet.separator):
        *others, own = reader.read([*cells, text], grid.likes_points).values or [None]
        is_close = isinstance(own, float) and math.isclose(own, value, rel_tol=1e-9)
        if others == before and (own == value or is_close):
            return text
    raise BadQuestion(f"`{name}` cannot be written so that its column reads it back as {value}")


def _spellings(
    value: Any,
    reader: ColumnReader,
    cells: Sequence[str],
    values: Sequence[Any],
    separator: str | None,
) -> Iterator[str]:
    if isinstance(reader, NumberColumn):
        text = f"{value / (reader.unit.number if reader.unit else 1):.12g}"
        # Three decimals could be taken for thousands.
        text += "0" * bool(re.search(r"\.\d{3}$", text))
        has_commas = any("," in cell for cell in cells)
        is_open = separator == ";" and not any("." in cell for cell in cells)
        marks = ",." if has_commas or is_open else ".,"
        yield from (text.replace(".", mark) for mark in marks)
    elif isinstance(reader, DateColumn):
        known: list[tuple[str, date]] = [p for p in zip(cells, values, strict=True) if p[1]][-20:]
        forms = sorted(_DATE_FORMS, key=lambda f: -sum(day.strftime(f) in c for c, day in known))
        yield from (
            value.strftime(form)
            for form in ([reader.format] if reader.format and reader.format != EXCEL else forms)
        )
    elif isinstance(reader, FlagColumn):
        yield from [c for c, each in zip(cells, values, strict=True) if each is value][-1:]
        yield from (
            *(
                f"{w:g}" if type(w) is float else str(w)
                for w in (*(reader.yes or ()), *(reader.no or ()))
            ),
            "1",
            "0",
        )
    else:
        yield value
