"""Rows of cells as a file has them, before anything is known of its header."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, repeat
from typing import Any, NamedTuple

from railmaint_dsl.diagnostics import Log, Source, Span


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> dict[int, str]:
        return {at: cell for at, cell in enumerate(self.cells) if cell}


class Batch(NamedTuple):
    """Some rows, cut or padded to the header's width. An empty cell is an empty text."""

    lines: Sequence[int]
    columns: Sequence[Sequence[Any]]
    uneven: Mapping[int, list[Any]] = {}
    """The rows of another width, as they are."""

    @classmethod
    def of(cls, lines: Sequence[int], rows: list[list[Any]], width: int) -> "Batch":
        uneven = {}
        if set(map(len, rows)) != {width}:
            uneven = {at: row for at, row in enumerate(rows) if len(row) != width}
            for at, row in uneven.items():
                rows[at] = (row + [""] * width)[:width]
        return cls(lines, list(zip(*rows, strict=True)), uneven)

    def cells(self, row: int) -> list[Any]:
        return self.uneven[row] if row in self.uneven else [each[row] for each in self.columns]

    def sparse(self, most: int) -> list[int]:
        """The rows in which no more cells than this are filled."""
        if sum("" not in each for each in self.columns[: 2 * most + 4]) > most:
            return []
        least = len(self.columns) - most
        blanks = map(tuple.count, zip(*self.columns, strict=True), repeat(""))
        return [row for row, count in enumerate(blanks) if count >= least]


class Sheet:
    source: Source
    format: str
    name: str | None = None
    encoding: str | None = None
    separator: str | None = None

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """Every row with its line, whatever is wrong with it."""
        raise NotImplementedError

    def records(self, first_line: int, width: int, log: Log) -> Iterator[Batch]:
        """The rows from a line on."""
        raise NotImplementedError

    def texts(self, cells: Sequence[Any]) -> list[str]:
        raise NotImplementedError

    def cell_span(self, line: int, column: int) -> Span:
        raise NotImplementedError

    def column_name(self, column: int) -> str:
        return str(column + 1)

    def merged_copies(self, column: int) -> set[int]:
        """The lines on which a cell has its value from being merged with another."""
        return set()

    def top(self, count: int) -> list[Row]:
        """The first rows that are not blank."""
        rows = (Row(line, self.texts(cells)) for line, cells in self.rows())
        return list(islice((row for row in rows if any(row.cells)), count))
