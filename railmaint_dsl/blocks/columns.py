"""The functions that say how to read a table's column."""

from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.readers.numbers import Whole
from railmaint_dsl.language.readers.structures import OneOrMore
from railmaint_dsl.language.readers.words import Choice, Text, UnitWords
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import CellKind, Value
from railmaint_dsl.tables import wagon_numbers
from railmaint_dsl.tables.cells import Reading, read_flags
from railmaint_dsl.tables.dates import read_dates, strptime_format
from railmaint_dsl.tables.numbers import read_numbers
from railmaint_dsl.units import PLAIN, Quantity, Unit


class _Header(Reader[str | int]):
    takes = "a header in quotes, or a column number from 1"
    example = '"Last repair"'

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str | int:
        if isinstance(value, Quantity):
            return Whole(1, 16_384, "3").convert(value, at, scope, field)
        if not isinstance(value, str) or not value.strip():
            raise self.refuse(value, at, scope, field)
        return value


class _DateFormat(Text):
    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        written = super().convert(value, at, scope, field)
        if (form := strptime_format(written)) is None:
            message = f'"{shortened(written)}" does not give a day, a month and a year'
            raise scope.log.report(Code.BAD_LITERAL, at, message, f"for example: {self.example}")
        return form


class _CellValue(Reader[str | float | bool]):
    takes = "a text or a number"
    example = '"failed"'

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str | float | bool:
        if isinstance(value, Quantity) and not value.unit.powers:
            return value.number
        if not isinstance(value, str | bool):
            raise self.refuse(value, at, scope, field)
        return value


class ColumnReader(Model):
    kind: ClassVar[CellKind] = "text"

    header: Annotated[str | int, _Header()] = Field(
        description="Which column. Case, spacing and look-alike letters do not matter."
    )

    @property
    def cell_unit(self) -> Unit:
        return PLAIN

    def read(self, cells: Sequence[str], separator: str) -> Reading:
        return Reading([cell or None for cell in cells], [])

    def doubts(self, values: Sequence[str | None]) -> list[tuple[int, str]]:
        """Rows that are kept, but deserve a warning."""
        return []


class TextColumn(ColumnReader):
    """A column of text. Leading zeros are kept."""

    word = "text"


class WagonNumberColumn(ColumnReader):
    """A column of wagon numbers, without their spaces and dashes. Each check digit is tested."""

    word = "wagon_number"

    def read(self, cells: Sequence[str], separator: str) -> Reading:
        return super().read([wagon_numbers.tidy(cell) for cell in cells], separator)

    def doubts(self, values: Sequence[str | None]) -> list[tuple[int, str]]:
        return [
            (row, f"wagon number {shortened(number, 30)} {fault}")
            for row, number in enumerate(values)
            if number and (fault := wagon_numbers.fault(number))
        ]


class NumberColumn(ColumnReader):
    """A column of numbers."""

    word = "number"
    kind = "number"

    unit: Annotated[Quantity | None, UnitWords()] = Field(
        None, description="What one in a cell stands for: `km/day`, `1000 mi`, `0.1 mm`."
    )
    decimal: Annotated[str | None, Choice([".", ","])] = Field(
        None, description="The decimal mark, in quotes. Needed only where the cells leave it open."
    )

    @property
    def cell_unit(self) -> Unit:
        return self.unit.unit if self.unit else PLAIN

    def read(self, cells: Sequence[str], separator: str) -> Reading:
        reading = read_numbers(cells, self.decimal, separator)
        if self.unit is None or self.unit.number == 1:
            return reading
        # A cell that has its own percent sign is not scaled by `unit = 1%` again.
        scaled = [
            value
            if value is None or (self.unit.percent and "%" in cell)
            else value * self.unit.number
            for value, cell in zip(reading.values, cells, strict=False)
        ]
        return reading._replace(values=scaled)


class DateColumn(ColumnReader):
    """A column of dates."""

    word = "date"
    kind = "date"

    format: Annotated[str | None, _DateFormat("DD/MM/YYYY")] = Field(
        None,
        description='The form of the cells, as `"DD/MM/YYYY"` or `"%d/%m/%Y"`. Needed only where '
        "the cells leave it open, or have two-digit years.",
    )

    def read(self, cells: Sequence[str], separator: str) -> Reading:
        return read_dates(cells, self.format)


class FlagColumn(ColumnReader):
    """A column of yes and no, written 1 and 0, true and false, yes and no, or так and ні."""

    word = "flag"
    kind = "flag"

    yes: Annotated[tuple[str | float | bool, ...] | None, OneOrMore(_CellValue())] = Field(
        None, description="What means yes. Every other value then means no."
    )

    def read(self, cells: Sequence[str], separator: str) -> Reading:
        return read_flags(cells, self.yes)
