"""Rows of totals: their words, and whether their figures are those of the rows above."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Literal

from railmaint_dsl.spelling import text_key, text_keys
from railmaint_dsl.tables.numbers import read_numbers

_SUMS = (
    "total totals subtotal grandtotal sum разом усього всього підсумок загалом сума итого "
    "итог всего summe gesamt insgesamt gesamtsumme gesamtergebnis zwischensumme razem ogółem "
    "suma łącznie σ ∑ übertrag перенос перенесено przeniesienia ergebnis"
)
_MEANS = "average mean середнє середньому среднее среднем mittelwert durchschnitt średnia"
_MEAN_KEYS = frozenset(text_keys(_MEANS.split()))
TOTAL_KEYS = frozenset(text_keys(_SUMS.split())) | _MEAN_KEYS
_WORD = re.compile(r"\w+|∑")
_MOST_SKIPPED = 2000
Figure = Literal["sum", "count", "mean"]


def is_total(cell: str) -> bool:
    return text_key(cell).strip(":.*") in TOTAL_KEYS


def speaks_of_totals(cell: str) -> bool:
    """As `Total for Kyiv`, `Kiel Ergebnis`, or the stars that SAP marks them with."""
    words = _WORD.findall(cell[:200])
    return any(map(is_total, [cell, *words[:1], *words[-1:]])) or set(cell) == {"*"}


def is_mean(cell: str) -> bool:
    return not _MEAN_KEYS.isdisjoint(text_keys(_WORD.findall(cell[:200])))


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

    def agree(self, row: int, column: int, figure: Figure) -> bool:
        """Whether a cell is the sum, count or mean of all rows above, or of their last group."""
        running, values = self._sums_of(column)
        for start in {0, *(last + 1 for last in (*self.totals[-2:], *self._left_out[-1:]))}:
            skipped = self._left_out[bisect_left(self._left_out, start) :]
            if not (count := row - start - len(skipped)) or len(skipped) > _MOST_SKIPPED:
                continue
            total = running[row] - running[start] - sum(values[at] or 0 for at in skipped)
            expected = {"sum": total, "count": count, "mean": total / count}[figure]
            # Cells are often printed rounded.
            if math.isclose(values[row] or 0, expected, rel_tol=2e-3, abs_tol=1e-9):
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
