"""A table's typed columns, of the rows that its `where` keeps."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

from railmaint_dsl.blocks.table.columns import ColumnReader
from railmaint_dsl.diagnostics import Code, Log, Reported, Span, gather
from railmaint_dsl.diagnostics.rows import MOST_SHOWN, report_rows
from railmaint_dsl.language.values import Column
from railmaint_dsl.tables.cells import ERROR_CELL, UNCALCULATED, Reading, blanked, rows_with
from railmaint_dsl.tables.grid import Grid
from railmaint_dsl.tables.texts import DITTO, unwrapped


class Read(NamedTuple):
    position: int
    column: Column
    reading: Reading


class Contents(NamedTuple):
    grid: Grid
    columns: dict[str, Read]
    filtered_out: int


class Records:
    """All the records of a table's file."""

    def __init__(
        self,
        table: str,
        grid: Grid,
        readers: Mapping[str, ColumnReader],
        positions: Sequence[int],
        missing: Collection[str],
        fill_down: Collection[str],
    ) -> None:
        self._table, self.grid, self._readers = table, grid, readers
        self._positions = dict(zip(readers, positions, strict=True))
        self._cells = {
            name: blanked(_filled_down(cells) if name in fill_down else cells, missing)
            for name, at in self._positions.items()
            for cells in [unwrapped(grid.cells(at))]
        }
        self._readings: dict[str, Reading] = {}
        self._contents: dict[bytes, Contents] = {}

    def _whole(self, name: str) -> Reading:
        if name not in self._readings:
            self._readings[name] = self._readers[name].read(
                self._cells[name], self.grid.likes_points
            )
        return self._readings[name]

    def column(self, name: str, log: Log) -> Column:
        """With every record, for the filter."""
        return self._checked(name, self.grid, self._cells[name], self._whole(name), log)

    def contents(self, kept: Sequence[bool] | None, log: Log) -> Contents:
        """Both passes need the table, and the first has said all that there is to say of it."""
        if (key := bytes(kept or ())) not in self._contents:
            grid = self.grid if kept is None else self.grid.only(kept)
            columns = gather(lambda name: self._read(name, grid, kept, log), self._readers)
            named = dict(zip(self._readers, columns, strict=True))
            self._contents[key] = Contents(grid, named, len(self.grid) - len(grid))
        return self._contents[key]

    def _read(self, name: str, grid: Grid, kept: Sequence[bool] | None, log: Log) -> Read:
        reader, at = self._readers[name], self._positions[name]
        if kept is None:
            cells, reading = self._cells[name], self._whole(name)
        else:
            cells = list(compress(self._cells[name], kept))
            reading = reader.read(cells, grid.likes_points)
            # The other rows may settle the form, but their faults are not this table's.
            if (reading.ambiguous or reader.kind == "text") and not (
                whole := self._whole(name)
            ).faults:
                reading = whole._replace(
                    values=list(compress(whole.values, kept)), doubts=reading.doubts
                )
        column = self._checked(name, grid, cells, reading, log)
        code, hint = reader.warning
        report_rows(log, code, column.locate, reading.doubts, hint)
        if reader.kind == "number":
            grid.warn_of_merged_numbers(at, log)
        if kept is not None:
            column.filtered_out = partial(self._others, name, kept)
        return Read(at, column, reading)

    def _others(self, name: str, kept: Sequence[bool]) -> list[Any]:
        pairs = zip(self._whole(name).values, kept, strict=False)
        return [value for value, is_kept in pairs if not is_kept]

    def _checked(
        self, name: str, grid: Grid, cells: Sequence[str], reading: Reading, log: Log
    ) -> Column:
        reader, locate = self._readers[name], partial(grid.locate, self._positions[name])
        if reading.faults:
            raise _report(reading, cells, locate, log)
        rows = grid.source.name, grid.lines
        column = Column(self._table, reading.values, reader.kind, locate, rows, reader.cell_unit)
        column.written = lambda: cells
        return column


def _filled_down(cells: Sequence[str]) -> list[str]:
    above = ""
    return [above := cell if cell and not DITTO.fullmatch(cell) else above for cell in cells]


def _report(
    reading: Reading, cells: Sequence[str], locate: Callable[[int], tuple[Span, str]], log: Log
) -> Reported:
    """A spreadsheet's own errors come first, and have hints of their own."""
    errors = dict.fromkeys(
        cells[row] for row, _ in reading.faults[:MOST_SHOWN] if ERROR_CELL.fullmatch(cells[row])
    )
    for error in errors:
        cause, hint = _about_error(error)
        report_rows(
            log, Code.BAD_CELL, locate, [(row, cause) for row in rows_with(cells, {error})], hint
        )
    others = (
        [f for f in reading.faults[:1000] if cells[f[0]] not in errors]
        if errors
        else reading.faults
    )
    return report_rows(log, reading.code, locate, others, reading.hint)


def _about_error(cell: str) -> tuple[str, str]:
    if cell == UNCALCULATED:
        hint = "open the workbook in a spreadsheet program, and save it again"
        return "this is a formula whose value the workbook does not hold", hint
    if set(cell) == {"#"}:
        return (
            f'"{cell[:12]}" is what a spreadsheet shows in too narrow a column',
            "widen it, and export again",
        )
    hint = f'mend its formula, or add `empty = "{cell}"` to the table if it means no value'
    return f'"{cell}" is a spreadsheet\'s error', hint
