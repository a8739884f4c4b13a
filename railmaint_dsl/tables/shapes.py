"""What a cell looks like, to tell records from what is printed round them."""

import re
from collections.abc import Sequence

from railmaint_dsl.tables.cells import ERROR_CELL, has_no_value
from railmaint_dsl.tables.sheet import Row

_DATE = re.compile(
    r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{1,4}(?![0-9])|[0-9]{1,2}\W{1,2}[^\W\d]{3,12}\W{1,2}[0-9]{2}"
)
_NUMBER = re.compile(r"[-+−]?[.,]?[0-9][0-9\s.,'’]*+(?:[eE][-+]?[0-9]+)?\s?%?")
_LETTER, _DIGIT = re.compile(r"[^\W\d_]"), re.compile("[0-9]")


def is_date(cell: str) -> bool:
    return bool(_DATE.match(cell))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) and not is_date(cell)


def is_long_id(cell: str) -> bool:
    return len(cell) in (8, 12) and cell.isdigit()


def is_figure(cell: str) -> bool:
    return is_date(cell) or is_number(cell)


def is_wording(cell: str) -> bool:
    """Whether it has letters, and is no figure and no stand-in for one."""
    is_stand_in = has_no_value(cell) or ERROR_CELL.fullmatch(cell)
    return bool(_LETTER.search(cell)) and not is_stand_in and not is_figure(cell)


class Sample:
    """Some rows that are taken for records, to hold others against."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = [row for row in rows if any(map(is_figure, row.cells))] or rows
        self._columns: dict[int, list[str]] = {}

    def column(self, at: int) -> list[str]:
        if at not in self._columns:
            cells = (row.cells[at] for row in self.rows if at < len(row.cells))
            self._columns[at] = [cell for cell in cells if not has_no_value(cell)]
        return self._columns[at]

    def is_mostly_filled(self, at: int) -> bool:
        return 2 * len(self.column(at)) > len(self.rows)

    def has_figures(self, at: int) -> bool:
        """Whether the column is one of numbers or dates."""
        return sum(map(is_figure, self.column(at))) > 0.7 * len(self.column(at))

    def is_foreign(self, at: int, cell: str) -> bool:
        """Whether these are words unlike all that the column holds."""
        if not is_wording(cell) or not (others := self.column(at)):
            return False
        if self.has_figures(at) or len(cell.split()) > 1 + max(len(c.split()) for c in others):
            return True
        return len(others) > 1 and not _DIGIT.search(cell) and all(map(_DIGIT.search, others))
