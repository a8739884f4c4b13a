"""Numbers in cells, with either decimal mark."""

import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from functools import cache, partial

from railmaint_dsl.spelling import joined, parted, text_key, text_keys
from railmaint_dsl.tables.cells import (
    DASHES,
    Reading,
    StoredNumber,
    faults_among,
    read_one_way,
)
from railmaint_dsl.tables.chunks import Chunks

_SPACES = " \u00a0\u202f\u2009'’"
_THOUSANDS = {".": ",", ",": "."}
_FORMS = {".": "a decimal point", ",": "a decimal comma"}
_UNIT_WORDS = {
    "km": "км",
    "mm": "мм",
    "m": "м",
    "mi": "miles",
    "h": "hours hrs год ч std godz",
    "day": "days d дн днів діб tage dni",
    "UAH": "₴ грн",
    "EUR": "€",
    "PLN": "zł",
    "GBP": "£",
    "USD": "$",
    "CZK": "kč",
}
_HINT = (
    "a cell holds the number, with the same decimal mark as the rest of its column and no unit "
    "but the column's own"
)
_SETTLE = 'add `decimal = "."` to the column for the first, or `","` for the second'


@cache
def _any_number(decimal: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<sign>[-+−–]?)"
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<mark>[{_THOUSANDS[decimal]}{_SPACES}])[0-9]{{3}}"
        rf"(?:(?P=mark)[0-9]{{3}})*)"
        rf"(?:[{decimal}](?P<fraction>[0-9]*))?(?:[eE](?P<exponent>[-+]?[0-9]{{1,4}}))?"
        r"(?P<percent>\s?%)?"
    )


@cache
def _unusual_cell(decimal: str) -> re.Pattern[str]:
    """In joined cells, those that `float` would not take once their marks are replaced."""
    groups = rf"(?:[{_THOUSANDS[decimal]}][0-9]{{3}}){{1,5}}|(?:[ \xa0][0-9]{{3}}){{1,5}}"
    usual = rf"(?:[0-9]{{1,20}}+|[1-9][0-9]{{0,2}}(?:{groups}))(?:[{decimal}][0-9]{{1,20}}+)?"
    return re.compile(rf"\0(?!(?:-(?![0.,]*\0))?{usual}\0)([^\0]*+)(?=\0)")


def unit_words(unit: str) -> set[str]:
    """What a cell may have beside its number, in a column of this unit."""
    return set(text_keys([unit, *_UNIT_WORDS.get(unit, "").split()])) - {""}


def parse_number(decimal: str, cell: str) -> float | None:
    found = _any_number(decimal).fullmatch(cell)
    if not found or not (found["whole"] or found["fraction"]):
        return None
    whole = found["whole"].replace(found["mark"] or "", "")
    exponent = int(found["exponent"] or 0) - 2 * bool(found["percent"])
    if not math.isfinite(number := float(f"0{whole}.{found['fraction'] or 0}e{exponent}")):
        return None
    return -number if found["sign"] not in ("", "+") and number else number


def _without_unit(cell: str, words: Collection[str]) -> str:
    """`1 200,00 €` or `-£5` as the number alone. An accounting format writes 0 as `- €`."""
    found = re.fullmatch(r"([-−]?)([^-−\d]*+)([-−]?\d(?:.*\d)?|-)?(\D*)", cell[:100], re.DOTALL)
    if not found or len(cell) > 100 or text_key(found[2] + found[4]).rstrip(".") not in words:
        return cell
    number = found[1] + (found[3] or "")
    return "0" if number in DASHES else number or cell


def _parse_unusual(decimal: str, words: Collection[str], cell: str) -> float | None:
    if "H" in words and (
        found := re.fullmatch(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?", cell)
    ):
        return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600
    # A German price ends in `,-` for no cents, and SAP puts the minus last.
    if cell.endswith((f"{decimal}-", f"{decimal}–")):
        cell = cell[:-2]
    elif re.fullmatch(r"[0-9][0-9., ]*[0-9]-|[0-9]-", cell):
        cell = "-" + cell[:-1]
    return parse_number(decimal, _without_unit(cell, words) if words else cell)


def _read(decimal: str, words: Collection[str], cells: Sequence[str]) -> Reading:
    text = joined(cells)
    if not text.encode().translate(None, f"0123456789{decimal}\0".encode()):
        with suppress(ValueError):
            plain = cells if decimal == "." else parted(text.replace(decimal, "."))
            floats = (
                [float(c) if c else None for c in plain]
                if "\0\0" in text
                else list(map(float, plain))
            )
            if math.inf not in floats:
                return Reading(floats[: len(cells)], [], _HINT)
    unusual = {
        cell: _parse_unusual(decimal, words, cell)
        for cell in set(_unusual_cell(decimal).findall(text))
    }
    for mark in (_THOUSANDS[decimal], " ", "\xa0"):
        text = text.replace(mark, "")
    digits = parted(text.replace(decimal, "."))
    if not unusual:
        return Reading(list(map(float, digits)), [], _HINT)
    values = [unusual[c] if c in unusual else float(d) for c, d in zip(cells, digits, strict=False)]
    unread = [cell for cell, value in unusual.items() if value is None]
    return Reading(values, faults_among(cells, unread, "a number"), _HINT)


def read_numbers(
    cells: Sequence[str], decimal: str | None, likes_points: bool, words: Collection[str] = ()
) -> Reading:
    """`likes_points` is for a file whose other signs say that a point is its decimal mark."""
    if (isinstance(cells, Chunks) and not cells.keeps_types) or StoredNumber not in map(
        type, cells
    ):
        return _read_typed(cells, decimal, likes_points, words)
    stored = _read(".", (), [cell if type(cell) is StoredNumber else "" for cell in cells])
    texts = ["" if type(cell) is StoredNumber else cell for cell in cells]
    if not any(texts):
        return stored
    typed = _read_typed(texts, decimal, likes_points, words)
    values = [b if a is None else a for a, b in zip(stored.values, typed.values, strict=False)]
    return typed._replace(values=values, faults=sorted([*typed.faults, *stored.faults]))


def _read_typed(
    cells: Sequence[str], decimal: str | None, likes_points: bool, words: Collection[str]
) -> Reading:
    text = joined(cells)
    if "." not in text and "," not in text:
        return _read(".", words, cells)
    if decimal is None and likes_points and "," not in text and not _has_thousands(text):
        decimal = "."
    ways = {_FORMS[m]: partial(_read, m, words) for m in ".," if decimal in (None, m)}
    return read_one_way(cells, ways, _SETTLE)


def _has_thousands(text: str) -> bool:
    """No number format writes `6.250` beside `950`, and real decimals do not all end in 0."""
    if not re.search(r"\.[0-9]{2}0\0", text):
        return False
    return not re.search(r"\.[0-9]*[1-9]\0", text) or bool(re.search(r"\0-?[1-9][0-9]*\0", text))
