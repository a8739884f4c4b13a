"""Numbers in cells, with either decimal mark."""

import math
import re
from collections.abc import Sequence
from functools import partial

from railmaint_dsl.tables.cells import Reading, read_each, read_either_way

_SPACES = " \u00a0\u202f\u2009'’"
_PATTERNS = {
    decimal: re.compile(
        rf"(?P<sign>[-+−]?)"
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<mark>[{thousands}{_SPACES}])[0-9]{{3}}"
        rf"(?:(?P=mark)[0-9]{{3}})*)"
        rf"(?:[{decimal}](?P<fraction>[0-9]*))?(?P<exponent>[eE][-+]?[0-9]+)?(?P<percent>\s?%)?"
    )
    for decimal, thousands in ((".", ","), (",", "."))
}
_HINT = "a cell holds the number alone, with the same decimal mark as the rest of its column"


def parse_number(decimal: str, cell: str) -> float | None:
    digits = cell.replace(decimal, "", 1)
    if digits.isdigit() and digits.isascii() and len(cell) < 100:
        return float(cell.replace(decimal, "."))
    found = _PATTERNS[decimal].fullmatch(cell)
    if not found or not (found["whole"] or found["fraction"]):
        return None
    whole = found["whole"].replace(found["mark"] or "", "")
    number = float(f"0{whole}.{found['fraction'] or 0}{found['exponent'] or ''}")
    number = number / 100 if found["percent"] else number
    if not math.isfinite(number):
        return None
    return -number if found["sign"] in ("-", "−") and number else number


def read_numbers(cells: Sequence[str], decimal: str | None, separator: str) -> Reading:
    # Where commas part the cells, a lone point is a decimal point.
    if decimal is None and separator == "," and not any("," in cell for cell in cells):
        decimal = "."
    if decimal:
        return read_each(cells, partial(parse_number, decimal), "a number", _HINT)
    ways = [partial(parse_number, mark) for mark in ".,"]
    settle = 'add `decimal = "."` to the column for the first, or `","` for the second'
    return read_either_way(cells, ways, "a number", _HINT, settle)
