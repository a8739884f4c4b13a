"""Wagon numbers: 8 digits on the 1520 mm network, 12 under UIC, the last a Luhn check digit."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import compress, count, repeat

from railmaint_dsl.diagnostics.rows import LazyFaults
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.spelling import joined
from railmaint_dsl.tables.cells import Reading, rows_with
from railmaint_dsl.tables.texts import read_texts

_ILL_FORMED = re.compile(r"\0(?![0-9]{8}(?:[0-9]{4})?\0)([^\0]*+)(?=\0)")
_WORTH = [
    bytes.maketrans(b"0123456789", bytes(each))
    for each in ((0, 2, 4, 6, 8, 1, 3, 5, 7, 9), range(10))
]
_LAST_DIGIT = bytes(number % 10 for number in range(256))
_GROUPED = re.compile(r"[0-9]{2,3}([.,'])[0-9]{3}(?:\1[0-9]{3})+")


def tidy(cell: str) -> str:
    """Drop the marks of `21 81 2471 217-3`, or a spreadsheet's `.0` or thousands, and no more."""
    digits = re.sub(r"[\s‐–-]|[.,]00?$", "", unicodedata.normalize("NFKC", cell))
    if _GROUPED.fullmatch(digits):
        digits = re.sub("[.,']", "", digits)
    return digits if re.fullmatch("[0-9]+", digits) and cell[0] != "-" else cell


def check_digit(digits: str) -> int:
    products = (int(digit) * (2 - at % 2) for at, digit in enumerate(reversed(digits)))
    return -sum(product // 10 + product % 10 for product in products) % 10


def fault(number: str) -> str | None:
    if not (number.isascii() and number.isdigit()):
        return "has more than digits in it"
    if len(number) not in (8, 12):
        return f"has {len(number)} digits, not 8 or 12"
    if (expected := check_digit(number[:-1])) != int(number[-1]):
        return f"fails its check digit: the other digits give {expected}, not {number[-1]}"
    return None


def _failing_the_check(numbers: Sequence[str]) -> list[int]:
    """The rows, of numbers of up to 12 digits. Each has a byte of one long integer for its sum."""
    digits = "".join(map(str.zfill, numbers, repeat(12))).encode()
    sums = sum(int.from_bytes(digits[at::12].translate(_WORTH[at % 2])) for at in range(12))
    return list(compress(count(), sums.to_bytes(len(numbers)).translate(_LAST_DIGIT)))


def read_wagon_numbers(cells: Sequence[str]) -> Reading:
    if not (untidy := set(_ILL_FORMED.findall(joined(cells)))):
        reading = Reading(list(cells), [])
    else:
        tidied = {cell: tidy(cell) for cell in untidy}
        reading = read_texts(list(map(tidied.get, cells, cells)))
    numbers = sound = reading.values
    ill_formed = set[str]()
    if untidy and not reading.faults:
        ill_formed = set(_ILL_FORMED.findall(joined([number or "" for number in numbers])))
        sound = ["" if not number or number in ill_formed else number for number in numbers]
    rows = sorted(
        [*_failing_the_check(sound), *(rows_with(numbers, ill_formed) if ill_formed else ())]
    )
    return reading._replace(
        doubts=LazyFaults(
            rows, lambda row: f"wagon number {shortened(numbers[row], 30)} {fault(numbers[row])}"
        )
    )
