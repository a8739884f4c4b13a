"""Turns typed readings into a row of the assessment's table."""

import codecs
import csv
import io
from datetime import date
from typing import Any

from railmaint_dsl.blocks.assessment.block import Assessment
from railmaint_dsl.blocks.rows import Cells
from railmaint_dsl.blocks.table import Table
from railmaint_dsl.diagnostics.wording import nearest, suggestion
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.spot_check import BadQuestion, Question
from railmaint_dsl.spot_check.cells import cell_for, typed_value

_CODECS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}


class NewRow:
    def __init__(self, block: Assessment, table: Table, question: Question, scope: Scope) -> None:
        self.block, self.table = block, table
        self.grid, self.columns = table.contents(scope)
        self.data = scope.sources.data_of(self.grid.source)
        self._mark = next((mark for mark in _CODECS if self.data.startswith(mark)), b"")
        self._codec = _CODECS.get(self._mark) or scope.sources.encodings[self.grid.source]
        if (key := self._column_of(block.id)) is None:
            raise BadQuestion(f"the `id` of {block.describe()} is not a plain column of a table")
        self.unit: str = typed_value("the id", question.unit.strip(), table.columns[key].value)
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
            name for name, (_, column) in self.columns.items() if cells and column is cells.value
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
        if (key := self._column_of(block.vehicle)) and self.own_rows:
            self.values.setdefault(key, self.columns[key][1].cells[self._latest_row()])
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
        times = {row: [self.columns[key][1].cells[row] for key in keys] for row in self.own_rows}
        return [row for row, time in times.items() if time[0] > typed[0] or time == typed]

    def text(self) -> str:
        cells, grid = [""] * len(self.grid.header), self.grid
        for name, value in self.values.items():
            at, reader = self.columns[name][0], self.table.columns[name].value
            cells[at] = cell_for(name, value, reader, grid.cells(at), grid.separator)
        line = io.StringIO()
        csv.writer(line, delimiter=grid.separator, lineterminator="").writerow(cells)
        return line.getvalue()

    def addition(self) -> bytes:
        """What to put after the file's bytes, in its encoding and with its line ends."""
        written = self.data[len(self._mark) :].decode(self._codec)
        end = next((end for end in ("\r\n", "\n", "\r") if end in written), "\n")
        return self._encoded(end * (not written.endswith(("\n", "\r"))) + self.text() + end)

    def in_place_of(self, rows: list[int]) -> bytes:
        """The whole file, with the typed row and without these."""
        return self._mark + self._encoded(f"{self.grid.without(rows)}\n{self.text()}\n")

    def _encoded(self, text: str) -> bytes:
        try:
            return text.encode(self._codec)
        except UnicodeError:
            name = self.grid.source.name
            raise BadQuestion(f"{name} is in {self._codec}, which cannot hold this text") from None
