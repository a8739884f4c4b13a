"""Wagon numbers: 8 digits on the 1520 mm network, 12 under UIC, the last a Luhn check digit."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.spelling import joined
from railmaint_dsl.tables.cells import Reading
from railmaint_dsl.tables.texts import read_texts

_UNTIDY = re.compile(r"\0([0-9]*+[^0-9\0][^\0]*)")
_GROUPED = re.compile(r"[0-9]{2,3}([.,'])[0-9]{3}(?:\1[0-9]{3})+")


def tidy(cell: str) -> str:
    """Drop the marks of `21 81 2471 217-3`, or a spreadsheet's `.0` or thousands, and no more."""
    digits = re.sub(r"[\s‐–-]|[.,]00?$", "", unicodedata.normalize("NFKC", cell))
    if _GROUPED.fullmatch(digits):
        digits = re.sub("[.,']", "", digits)
    return digits if re.fullmatch("[0-9]+", digits) and cell[0] != "-" else cell


@cache
def _luhn_sum(digits: str) -> int:
    """Of up to four digits, so that a million numbers share few sums."""
    products = (int(digit) * (2 - at % 2) for at, digit in enumerate(digits))
    return sum(product // 10 + product % 10 for product in products)


def check_digit(digits: str) -> int:
    """For the seven or eleven digits before it."""
    return -(_luhn_sum(digits[:4]) + _luhn_sum(digits[4:8]) + _luhn_sum(digits[8:])) % 10


def fault(number: str) -> str | None:
    if not (number.isascii() and number.isdigit()):
        return "has more than digits in it"
    if len(number) not in (8, 12):
        return f"has {len(number)} digits, not 8 or 12"
    if (expected := check_digit(number[:-1])) != int(number[-1]):
        return f"fails its check digit: the other digits give {expected}, not {number[-1]}"
    return None


def read_wagon_numbers(cells: Sequence[str]) -> Reading:
    tidied = {cell: tidy(cell) for cell in set(_UNTIDY.findall(joined(cells)))}
    reading = read_texts(list(map(tidied.get, cells, cells)) if tidied else cells)
    wrong = {number: why for number in set(reading.values) if number and (why := fault(number))}
    doubts = [
        (row, f"wagon number {shortened(number, 30)} {wrong[number]}")
        for row, number in enumerate(reading.values if wrong else ())
        if number in wrong
    ]
    return reading._replace(doubts=doubts)
