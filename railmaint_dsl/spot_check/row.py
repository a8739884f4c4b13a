"""Turns typed readings into a row of the assessment's table."""

import csv
import io
from datetime import date
from typing import Any

from railmaint_dsl.blocks.assessment.block import Assessment
from railmaint_dsl.blocks.rows import Cells
from railmaint_dsl.blocks.table.block import Table
from railmaint_dsl.blocks.table.where import columns_in
from railmaint_dsl.diagnostics.wording import nearest, suggestion
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.sources import Sources
from railmaint_dsl.spelling import known_spellings
from railmaint_dsl.spot_check import BadQuestion, Question
from railmaint_dsl.spot_check.cells import cell_for, typed_value
from railmaint_dsl.tables.delimited import height
from railmaint_dsl.tables.files import sheet_key


class NewRow:
    def __init__(self, block: Assessment, table: Table, question: Question, scope: Scope) -> None:
        self.block, self.table = block, table
        self.grid, self.columns, _ = table.contents(scope)
        self.file = self.grid.found.file
        if (key := self._column_of(block.id)) is None:
            raise BadQuestion(f"the `id` of {block.describe()} is not a plain column of a table")
        self.unit: str = typed_value("the id", question.unit.strip(), table.columns[key].value)
        self.unit = known_spellings([self.unit], set(block.id.value.cells)).get(
            self.unit, self.unit
        )
        for twin in {
            n for n in block.id.value.cells if n and n.lstrip("0") == self.unit.lstrip("0")
        }:
            if self.unit not in block.id.value.cells:
                raise BadQuestion(
                    f"the table has {twin}, not {self.unit}; type its zeros as it does"
                )
        self.own_rows = [row for row, name in enumerate(block.id.value.cells) if name == self.unit]
        self.values: dict[str, Any] = {key: self.unit}
        """By the table's names for its columns."""
        for reading in question.readings:
            self._add(reading)
        roles = (block.id, block.age, block.date, block.vehicle)
        self.has_reading = bool(self.values.keys() - set(map(self._column_of, roles)))
        if question.readings:
            self._fill_in()

    def _column_of(self, cells: Cells | None) -> str | None:
        found = (
            name for name, read in self.columns.items() if cells and read.column is cells.value
        )
        return next(found, None)

    def _add(self, reading: str) -> None:
        block, (name, equals, text) = self.block, map(str.strip, reading.partition("="))
        if not equals or not text:
            raise BadQuestion(f'write "{reading}" as NAME=VALUE, with no spaces round the `=`')
        roles = {field: getattr(block, field) for field in ("age", "date", "vehicle")}
        roles |= {covariate.name: columns[0] for covariate, columns in block.covariates}
        names = {name: name for name in self.columns if name != self._column_of(block.id)}
        names = {r: key for r, cells in roles.items() if (key := self._column_of(cells))} | names
        if name not in names:
            cause = (
                "is worked out from columns"
                if roles.get(name)
                else "is not read by this assessment"
            )
            raise BadQuestion(f"`{name}` {cause}; {suggestion(name, names)}")
        if names[name] in self.values:
            raise BadQuestion(f"`{name}` is given twice")
        self.values[names[name]] = typed_value(name, text, self.table.columns[names[name]].value)

    def _fill_in(self) -> None:
        block = self.block
        if key := self._column_of(block.date):
            self.values.setdefault(key, date.today())
        # The vehicle, and whatever makes the row one of this table's, stay as they were.
        lasting = [self._column_of(block.vehicle), *columns_in(self.table.where, self.columns)]
        lasting += [name.text for name in self.table.fill_down]
        for key in filter(None, lasting if self.own_rows else ()):
            if (cell := self.columns[key].column.cells[self._latest_row()]) is not None:
                self.values.setdefault(key, cell)
        for field in ("age", "vehicle"):
            if (key := self._column_of(getattr(block, field))) and key not in self.values:
                raise BadQuestion(f"{self._if_new()}the {field} is needed too: add {field}=...")

    def _if_new(self) -> str:
        if self.own_rows:
            return ""
        near = nearest(self.unit, set(self.block.id.value.cells))
        return f"{self.unit} has no row yet{f' (is it {near}?)' * bool(near)}, so "

    @property
    def _clock(self) -> Cells | None:
        """What puts a unit's readings in order."""
        return next((c for c in (self.block.date, self.block.age) if self._column_of(c)), None)

    def _latest_row(self) -> int:
        clock = self._clock
        return max(reversed(self.own_rows), key=lambda row: clock.value.cells[row] if clock else 0)

    def superseded(self) -> list[int]:
        """The unit's rows that do not come before the typed one."""
        block, clock = self.block, self._clock
        keys = [key for key in map(self._column_of, (block.date, block.age)) if key]
        if clock is None:
            return [] if block.age or block.date else self.own_rows
        typed = [self.values[key] for key in keys]
        times = {
            row: [self.columns[key].column.cells[row] for key in keys] for row in self.own_rows
        }
        return [row for row, time in times.items() if time[0] > typed[0] or time == typed]

    def _cells(self) -> list[str]:
        cells = [""] * self.grid.header.width
        for name, value in self.values.items():
            (at, column, _), reader = self.columns[name], self.table.columns[name].value
            cells[at] = cell_for(
                name, value, reader, column.written() if column.written else (), self.grid
            )
        return cells

    def _line(self) -> str:
        line = io.StringIO()
        delimiter = self.grid.sheet.separator or ""
        csv.writer(line, delimiter=delimiter, lineterminator="").writerow(self._cells())
        return line.getvalue()

    def addition(self) -> bytes:
        """What to put after the file's bytes, in its encoding and with its line ends."""
        if not (encoding := self.grid.sheet.encoding):
            raise BadQuestion(f"{self.file.name} is a workbook, which rms does not change")
        written = self.file.data.decode(encoding)
        end = next((end for end in ("\r\n", "\n", "\r") if end in written), "\n")
        return self._encoded(end * (not written.endswith(("\n", "\r"))) + self._line() + end)

    def in_place_of(self, rows: list[int], sources: Sources) -> Sources:
        """The same files, with the typed row and with these blank, so all keep their numbers."""
        from railmaint_dsl.tables.workbooks.worksheet import Worksheet

        sheet, starts = self.grid.sheet, [self.grid.lines[row] for row in rows]
        if isinstance(sheet, Worksheet):
            trial = sources.as_if(self.file)
            trial.parsed[sheet_key(self.file, sheet.name)] = sheet.edited(starts, self._cells())
            return trial
        lines = sheet.source.text.split("\n")
        for line, cells in sheet.rows() if starts else ():
            if line in starts:
                lines[line - 1 : line - 1 + height(cells)] = [""] * height(cells)
        text = "\ufeff" * bool(self.file.marked_encoding) + "\n".join([*lines, self._line(), ""])
        return sources.as_if(self.file._replace(data=self._encoded(text)))

    def _encoded(self, text: str) -> bytes:
        encoding = self.grid.sheet.encoding or ""
        try:
            return text.encode(encoding)
        except UnicodeError:
            message = f"{self.file.name} is in {encoding}, which cannot hold this text"
            raise BadQuestion(message) from None
