"""Rows of cells as a file has them, before anything is known of its header."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from railmaint_dsl.diagnostics import Log, Source, Span


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> dict[int, str]:
        return {at: cell for at, cell in enumerate(self.cells) if cell}


Batch = tuple[Sequence[int], list[list[Any]]]
"""Some rows, with the line on which each starts. An empty cell is an empty text."""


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

    def top(self, count: int, first_line: int = 1) -> list[Row]:
        """The first rows that are not blank."""
        rows = (Row(line, self.texts(cells)) for line, cells in self.rows() if line >= first_line)
        return list(islice((row for row in rows if any(row.cells)), count))
