"""A table of numbers with names along its top and down its side."""

from collections.abc import Callable
from typing import NamedTuple

from railmaint_dsl.diagnostics import Code, Log, Span
from railmaint_dsl.sources import Sources
from railmaint_dsl.spelling import text_key, text_keys
from railmaint_dsl.tables.cells import has_no_value
from railmaint_dsl.tables.files import Request, open_table
from railmaint_dsl.tables.grid import Grid
from railmaint_dsl.tables.shapes import is_figure, is_wording
from railmaint_dsl.tables.strays import LEAD_COLUMNS
from railmaint_dsl.tables.texts import unwrapped
from railmaint_dsl.tables.totals import is_total

Label = tuple[Span, str]


class Entry(NamedTuple):
    row: int
    column: int
    """Counted among the `heads`."""
    text: str


class Matrix:
    def __init__(self, request: Request, sources: Sources, log: Log) -> None:
        found = open_table(request._replace(is_matrix=True), sources, log)
        self.grid = grid = Grid(found, range(found.header.width), log)
        names, known = (
            [path[-1] if path else "" for path in found.header.paths],
            set(text_keys(request.wanted)),
        )
        filled = [at for at, name in enumerate(names) if name or any(grid.cells(at))]
        side = max(
            filled[:LEAD_COLUMNS],
            key=lambda at: sum(is_wording(c) and text_key(c) in known for c in grid.cells(at)),
        )

        def is_remarks_or_totals(at: int) -> bool:
            cells = grid.cells(at)
            has_words_alone = any(map(is_wording, cells)) and not any(map(is_figure, cells))
            return text_key(names[at]) not in known and (has_words_alone or is_total(names[at]))

        self._columns = [at for at in filled if at > side and not is_remarks_or_totals(at)]
        self.unread = [
            found.header.names[at] for at in filled if at != side and at not in self._columns
        ]
        """The headers of the columns that hold no part of it."""
        if not self._columns:
            message, hint = f"{found.name} has no column of numbers", "give each name a column"
            raise log.report(Code.BAD_ROW, found.span, message, hint)
        for at in self._columns:
            grid.warn_of_merged_numbers(at, log)
        line = found.header.rows[-1].line if found.header.rows else 1
        heads = zip(self._columns, unwrapped([names[at] for at in self._columns]), strict=True)
        self.heads: list[Label] = [(grid.sheet.cell_span(line, at), name) for at, name in heads]
        sides = enumerate(unwrapped(grid.cells(side)))
        self.sides: list[Label] = [(grid.locate(side, row)[0], name) for row, name in sides]

    def entries(self) -> list[Entry]:
        """The cells that are not empty."""
        return [
            Entry(row, column, text)
            for column, at in enumerate(self._columns)
            for row, text in enumerate(self.grid.cells(at))
            if not has_no_value(text)
        ]

    def locator(self, entries: list[Entry]) -> Callable[[int], tuple[Span, str]]:
        return lambda at: self.grid.locate(self._columns[entries[at].column], entries[at].row)
