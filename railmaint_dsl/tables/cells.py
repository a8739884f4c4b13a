"""What reading a column's cells gives, and what holds for cells of every kind."""

import re
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Sequence
from functools import cache
from itertools import compress, count
from typing import Any, NamedTuple

from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.rows import LazyFaults
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.spelling import text_keys

Faults = list[tuple[int, str]]
"""Rows, each with what is wrong in it."""

DASHES = frozenset({"-", "–", "—", "−"})
BLANKS = DASHES | {
    *("", "--", "---", "n/a", "n.a.", "n/d", "null", "(null)", "\\n", "<na>", "н/д", "н.д."),
    *("б/д", "k.a.", "k. a.", "b/d", "b.d."),
}
"""What means nothing in any column, in lower case."""
_NO_VALUE = BLANKS | {
    *("na", "nan", "nat", "none", "nil", "?", ".", "...", "…", "unknown", "missing", "no data"),
    *("немає", "нема", "немає даних", "невідомо", "нет данных", "unbekannt", "keine angabe"),
    *("brak", "brak danych"),
}
"""A text may be one of these words, but no number, date or flag."""
ERROR_CELL = re.compile(
    r"#{3,}|#[^\W\d][\w/. ]{1,20}[!?]|#(?:N/A|N/D|NV|Н/Д)|Err:[0-9]{3}|Fehler:[0-9]{3}"
)
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose value the workbook does not hold."""
_PROBED_ROWS = 200


class StoredNumber(str):
    """A number that a workbook holds as one, so that its point is surely the decimal mark."""

    __slots__ = ()


class Reading(NamedTuple):
    values: list[Any]
    faults: Sequence[tuple[int, str]]
    hint: str = ""
    ambiguous: bool = False
    form: str | None = None
    """Which of several ways of writing the cells they have, in words."""
    doubts: Sequence[tuple[int, str]] = ()
    """Rows that are read, but deserve a warning."""
    respelt: Mapping[str, str] = {}

    @property
    def code(self) -> Code:
        """Of its faults."""
        return Code.AMBIGUOUS_CELLS if self.ambiguous else Code.BAD_CELL


Way = Callable[[Sequence[str]], Reading]


def has_no_value(cell: str) -> bool:
    return cell.lower() in _NO_VALUE


def not_a(kind: str, cell: str) -> str:
    return f'"{shortened(cell, 40)}" is not {kind}'


def read_each(cells: Sequence[str], parse: Callable[[str], Any], kind: str, hint: str) -> Reading:
    """`parse` gives None for a cell that it cannot read."""
    unread = []

    @cache
    def parsed(cell: str) -> Any:
        if (value := parse(cell)) is None:
            unread.append(cell)
        return value

    return Reading(list(map(parsed, cells)), faults_among(cells, unread, kind), hint)


def faults_among(
    cells: Sequence[str], unread: Collection[str], kind: str
) -> Sequence[tuple[int, str]]:
    if not (bad := {cell for cell in unread if not has_no_value(cell)}):
        return []
    return LazyFaults(rows_with(cells, bad), lambda row: not_a(kind, cells[row]))


def rows_with(cells: Iterable[str | None], these: Container[str | None]) -> list[int]:
    return list(compress(count(), map(these.__contains__, cells)))


def read_one_way(cells: Sequence[str], ways: Mapping[str, Way], settle: str) -> Reading:
    """Read a column in the way that fits all of it. A tie that matters is a fault."""
    first_rows = cells[:_PROBED_ROWS]
    likely = [form for form, way in ways.items() if not way(first_rows).faults]
    readings = {form: ways[form](cells)._replace(form=form) for form in likely}
    fitting = [reading for reading in readings.values() if not reading.faults]
    if not fitting:
        readings |= {f: w(cells)._replace(form=f) for f, w in ways.items() if f not in readings}
        return _best_of(cells, [readings[form] for form in ways])
    first = fitting[0]
    for other in (other for other in fitting[1:] if other.values != first.values):
        row = next(row for row, value in enumerate(other.values) if value != first.values[row])
        both = [r.values[row] for r in (first, other)]
        one, two = (f"{value:.15g}" if isinstance(value, float) else value for value in both)
        message = f'"{cells[row]}" could be {one} or {two}, and no other cell settles it'
        return Reading([], [(row, message)], settle, ambiguous=True)
    return first if len(fitting) == 1 else first._replace(form=None)


def _best_of(cells: Sequence[str], readings: list[Reading]) -> Reading:
    best = min(readings, key=lambda reading: len(reading.faults))

    faults = best.faults
    assert isinstance(faults, LazyFaults)

    def explained(row: int) -> str:
        for other in (other for other in readings if other.values[row] is not None):
            return f'"{cells[row]}" has {other.form}, but other cells have {best.form}'
        return faults.message(row)

    return best._replace(faults=LazyFaults(faults.rows, explained))


def blanked(cells: Sequence[str], missing: Collection[str]) -> Sequence[str]:
    """With these texts, in any spelling and with any time after them, made empty."""
    if not missing:
        return cells
    keys, distinct = set(text_keys(missing)), set(cells)
    found = {cell for cell, key in zip(distinct, text_keys(distinct), strict=True) if key in keys}
    found |= {cell for cell in distinct if ":" in cell and cell.split()[0] in missing}
    return ["" if cell in found else cell for cell in cells]
