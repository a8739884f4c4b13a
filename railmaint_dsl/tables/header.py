"""Finds a table's header, which may have a title above it and may take several rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import combinations, pairwise

from railmaint_dsl.spelling import text_key, text_keys
from railmaint_dsl.tables.shapes import (
    Sample,
    is_date,
    is_figure,
    is_long_id,
    is_number,
    is_wording,
)
from railmaint_dsl.tables.sheet import Row

ROWS_SEARCHED, MOST_ROWS, ROWS_SAMPLED = 50, 6, 30
_NUMBERING = re.compile(r"((?:[AА] (?:[^\W\d] )*)?)((?:[0-9]{1,3}(?:=\S+)? )+)")
_JOINTS = re.compile("[/,>|]")


class Header:
    """Each column has a path: the cells above it, with those that span it, from the top down."""

    def __init__(
        self, rows: Sequence[Row], numbering: Row | None = None, least_width: int = 0
    ) -> None:
        self.rows, self.numbering = list(rows), numbering
        self.width = max((len(row.cells) for row in rows), default=least_width)
        self.paths = _paths(rows, self.width)

    @property
    def all_rows(self) -> list[Row]:
        return [*self.rows, *filter(None, [self.numbering])]

    @cached_property
    def names(self) -> list[str]:
        return [" / ".join(" ".join(part.split()) for part in path) for path in self.paths]

    @cached_property
    def _by_key(self) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
        """The columns by their whole paths, and by any parts of them."""
        whole: dict[str, list[int]] = {}
        partly: dict[str, list[int]] = {}
        for at, key in enumerate(text_keys(self.names)):
            whole.setdefault(key, []).append(at)
        for at, path in enumerate(self.paths):
            keys = [_JOINTS.sub("", key) for key in text_keys(path)] if len(path) > 1 else []
            chosen = (combinations(keys, size + 1) for size in range(len(keys)))
            for key in {"".join(parts) for each in chosen for parts in each}:
                partly.setdefault(key, []).append(at)
        return whole, partly

    def columns_headed(self, header: str) -> list[int]:
        (whole, partly), key = self._by_key, text_key(header)
        found = whole.get(key) or partly.get(_JOINTS.sub("", key), [])
        return [at for at in found if self.names[at] == header] or found

    def matches(self, wanted: Collection[str]) -> int:
        return sum(bool(self.columns_headed(header)) for header in wanted)

    @property
    def repeats(self) -> int:
        return sum(count - 1 for name, count in Counter(self.names).items() if name)


def _paths(rows: Sequence[Row], width: int) -> list[tuple[str, ...]]:
    columns = [
        [row.cells[at] if at < len(row.cells) else "" for row in rows] for at in range(width)
    ]
    for left, own in pairwise(columns) if len(rows) > 1 else ():
        # The cells that a merged one covers are empty.
        for level in range(len(own)):
            if own[level] or not any(own[level:]) or not any(left[level + 1 :]):
                break
            own[level] = left[level]
    return [tuple(dict.fromkeys(filter(None, column))) for column in columns]


def find_header(rows: Sequence[Row], wanted: Collection[str], is_one_row: bool) -> Header:
    """Among a sheet's first rows, the first header that has the most of the `wanted`."""
    best, most = Header(rows[:1]), -1
    for top in _likely_tops(rows, wanted):
        header = _from(rows[top:], wanted, 1 if is_one_row else MOST_ROWS)
        if (found := header.matches(wanted)) > most:
            best, most = header, found
        if most == len(wanted):
            break
    return _without_title(best, wanted)


def _likely_tops(rows: Sequence[Row], wanted: Collection[str]) -> list[int]:
    keys, tops = text_keys(wanted), set[int]()
    for at, row in enumerate(rows[:ROWS_SEARCHED]):
        own = set(text_keys(row.cells)) - {""}
        if own.intersection(keys) or any(
            len(cell) > 2 and cell in key for cell in own for key in keys[:200]
        ):
            tops.add(at)
            # A merged cell above may span it, though the spec does not name that cell.
            tops.update(up for up in range(max(0, at - 2), at) if _may_span(rows[up], row))
        if own.issuperset(keys) and keys:
            break
    wide = (at for at, row in enumerate(rows[:ROWS_SEARCHED]) if _is_wide(row, rows))
    return sorted(tops) or [next(wide, 0)][: len(rows)]


def _may_span(upper: Row, lower: Row) -> bool:
    return upper.filled.keys() != lower.filled.keys() and not any(map(is_figure, upper.cells))


def _is_wide(row: Row, rows: Sequence[Row]) -> bool:
    """Whether it is more than a title."""
    return len(row.filled) > 1 or not any(len(each.filled) > 1 for each in rows)


def _from(rows: Sequence[Row], wanted: Collection[str], most_rows: int) -> Header:
    """The header that starts in the first of these rows."""
    header = Header(rows[:1])
    for at in range(1, min(len(rows), most_rows + 1)):
        row, below = rows[at], rows[at + 1 : at + 1 + ROWS_SAMPLED]
        sample = Sample([other for other in below if other.cells != row.cells])
        if _numbers_the_columns(row, sample):
            return Header(header.rows, row)
        if at == most_rows or any(map(is_date, row.cells)):
            break
        longer = Header([*header.rows, row])
        may_name = not row.cells[0] or not any(map(is_number, row.cells))
        names_more = may_name and longer.matches(wanted) > header.matches(wanted)
        if not names_more and not _goes_on(header, row, sample):
            break
        header = longer
    return header


def _numbers_the_columns(row: Row, sample: Sample) -> bool:
    """As `1 2 3 4` or `А Б 1 2=1` under the header of a form, where some may have been cut out."""
    found = _NUMBERING.fullmatch(" ".join("".join(c.split()) for c in row.filled.values()) + " ")
    if not found or len(row.filled) < 3:
        return False
    numbers = [int(number) for number in re.findall(r"(?<!\S)[0-9]+", found[2])]

    def is_unlike(cell: str, others: list[str]) -> bool:
        if not cell.isdigit():
            return (
                len(others) >= 2
                and all(len(other) > 3 for other in others)
                and " " in found[1].strip()
            )
        if others and all(map(is_date, others)):
            return True
        return len(others) >= 2 and all(is_wording(c) or is_long_id(c) for c in others)

    is_rising = numbers[0] == 1 and all(a < b for a, b in pairwise(numbers))
    return is_rising and any(is_unlike(cell, sample.column(at)) for at, cell in row.filled.items())


def _goes_on(header: Header, row: Row, sample: Sample) -> bool:
    """Whether this row names the parts of a merged cell, gives units, or translates the header."""
    filled, paths = row.filled, dict(enumerate(header.paths))
    named = [at for at, path in paths.items() if path]
    names_a_column = any(not paths.get(at) and sample.is_mostly_filled(at) for at in filled)
    lacks_first = named[0] not in filled and sample.is_mostly_filled(named[0])
    if names_a_column and lacks_first:
        return True
    if any(map(is_figure, filled.values())) or (len(filled) == 1 and not lacks_first):
        return False
    heads_figures = any(sample.has_figures(at) and is_wording(c) for at, c in filled.items())
    return heads_figures and (
        (names_a_column and (not paths.get(min(filled)) or 2 * len(named) <= len(filled)))
        or all(
            sample.is_foreign(at, cell)
            or cell in paths.get(at, ())
            or not sample.column(at)
            or not any(letter.isalnum() for letter in cell)
            for at, cell in filled.items()
        )
    )


def _without_title(header: Header, wanted: Collection[str]) -> Header:
    """Leave out each top row that only spans columns which have names enough without it."""
    while len(header.rows) > 1 and len(header.rows[0].filled) < len(header.rows[1].filled):
        shorter = Header(header.rows[1:], header.numbering)
        is_title = len(header.rows[0].filled) == 1 and header.rows[0].cells[0]
        loses_a_name = any(
            path and not (at < shorter.width and shorter.paths[at])
            for at, path in enumerate(header.paths)
        )
        if shorter.matches(wanted) < header.matches(wanted) or (
            not is_title and (loses_a_name or shorter.repeats > header.repeats)
        ):
            break
        header = shorter
    return header
