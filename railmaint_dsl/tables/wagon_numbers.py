"""Wagon numbers: 8 digits on the 1520 mm network, 12 under UIC, the last a Luhn check digit."""

import re
import unicodedata


def tidy(cell: str) -> str:
    """Drop the spaces and dashes of `21 81 2471 217-3`, or a spreadsheet's `.0`, and no more."""
    digits = re.sub(r"[\s-]|[.,]0$", "", unicodedata.normalize("NFKC", cell))
    return digits if re.fullmatch("[0-9]+", digits) else cell


def check_digit(digits: str) -> int:
    products = (int(digit) * (2 - at % 2) for at, digit in enumerate(reversed(digits)))
    return -sum(product // 10 + product % 10 for product in products) % 10


def fault(number: str) -> str | None:
    if not re.fullmatch("[0-9]+", number):
        return "has more than digits in it"
    if len(number) not in (8, 12):
        return f"has {len(number)} digits, not 8 or 12"
    if (expected := check_digit(number[:-1])) != int(number[-1]):
        return f"fails its check digit: the other digits give {expected}, not {number[-1]}"
    return None
