"""Rows of totals: their words, and whether their figures are those of the rows above."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate

from railmaint_dsl.spelling import text_key, text_keys
from railmaint_dsl.tables.numbers import read_numbers

_SUMS = (
    "total totals subtotal grandtotal sum разом усього всього підсумок загалом сума итого "
    "итог всего summe gesamt insgesamt gesamtsumme gesamtergebnis zwischensumme razem ogółem "
    "suma łącznie σ ∑"
)
_MEANS = "average mean середнє среднее mittelwert durchschnitt średnia"
_MEAN_KEYS = frozenset(text_keys(_MEANS.split()))
TOTAL_KEYS = frozenset(text_keys(_SUMS.split())) | _MEAN_KEYS
_FIRST_WORD = re.compile(r"(?:[^\W\d_]+|∑)(?!\w)")
_MOST_SKIPPED = 2000


def is_total(cell: str) -> bool:
    return text_key(cell).strip(":.*") in TOTAL_KEYS


def starts_as_total(cell: str) -> bool:
    first = _FIRST_WORD.match(cell)
    return is_total(cell) or bool(first and is_total(first[0]))


def is_mean(cell: str) -> bool:
    return text_key(cell).startswith(tuple(_MEAN_KEYS))


class Sums:
    """Of some columns, up to any row. Rows are noted as left out in their order."""

    def __init__(self, columns: Mapping[int, Sequence[str]]) -> None:
        self._columns = columns
        self._running: dict[int, tuple[list[float], list[float | None]]] = {}
        self._left_out: list[int] = []
        self.totals: list[int] = []

    def leave_out(self, row: int, is_totals: bool) -> None:
        self._left_out.append(row)
        self.totals += [row] * is_totals

    def agree(self, row: int, column: int, as_mean: bool) -> bool:
        """Whether a cell is the sum, count or mean of all rows above, or of their last group."""
        running, values = self._sums_of(column)
        for start in {0, *(total + 1 for total in self.totals[-2:])}:
            skipped = self._left_out[bisect_left(self._left_out, start) :]
            if not (count := row - start - len(skipped)) or len(skipped) > _MOST_SKIPPED:
                continue
            total = running[row] - running[start] - sum(values[at] or 0 for at in skipped)
            for figure in [total / count] if as_mean else [total, count]:
                # Cells are often printed rounded.
                if math.isclose(values[row] or 0, figure, rel_tol=2e-3, abs_tol=1e-9):
                    return True
        return False

    def _sums_of(self, column: int) -> tuple[list[float], list[float | None]]:
        if column not in self._running:
            cells = self._columns[column]
            values = read_numbers(cells, None, True).values or read_numbers(cells, ",", True).values
            self._running[column] = (
                list(accumulate([v or 0.0 for v in values], initial=0.0)),
                values,
            )
        return self._running[column]
