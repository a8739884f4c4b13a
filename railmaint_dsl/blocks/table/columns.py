"""The functions that say how to read a table's column."""

import math
from collections.abc import Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from railmaint_dsl.blocks.table.files import NameOrNumber
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.readers.structures import OneOrMore
from railmaint_dsl.language.readers.words import Choice, Text, UnitWords
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import CellKind, Value
from railmaint_dsl.spelling import joined
from railmaint_dsl.tables.cells import Reading
from railmaint_dsl.tables.dates import read_dates, stated_format
from railmaint_dsl.tables.flags import Meaning, read_flags
from railmaint_dsl.tables.numbers import read_numbers, unit_words
from railmaint_dsl.tables.texts import read_texts
from railmaint_dsl.tables.wagon_numbers import read_wagon_numbers
from railmaint_dsl.units import PLAIN, Quantity, Unit

_HEADER = NameOrNumber("a header in quotes, or a column number from 1", '"Last repair"')


class _DateFormat(Text):
    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        written = super().convert(value, at, scope, field)
        if (form := stated_format(written)) is None:
            message = f'"{shortened(written)}" does not give a day, a month and a year'
            raise scope.log.report(Code.BAD_LITERAL, at, message, f"for example: {self.example}")
        return form


class _CellValue(Reader[Meaning]):
    takes = "a text or a number"
    example = '"failed"'

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Meaning:
        if isinstance(value, Quantity) and not value.unit.powers:
            return value.number
        if not isinstance(value, str | bool):
            raise self.refuse(value, at, scope, field)
        return value


class ColumnReader(Model):
    kind: ClassVar[CellKind] = "text"
    warning: ClassVar[tuple[Code, str]] = Code.DOUBTFUL_MEANING, "check the cells at their source"
    """For the doubts of its reading."""

    header: Annotated[str | int, _HEADER] = Field(
        description="Which column. Case, spacing and look-alike letters do not matter. The parts "
        'of a header of several rows are joined as in `"Wheelset 1 / Rim / Left"`.'
    )

    @property
    def cell_unit(self) -> Unit:
        return PLAIN

    def read(self, cells: Sequence[str], likes_points: bool) -> Reading:
        return read_texts(cells)


class TextColumn(ColumnReader):
    """A column of text. Leading zeros are kept."""

    word = "text"


class WagonNumberColumn(ColumnReader):
    """A column of wagon numbers, without their spaces and dashes. Each check digit is tested."""

    word = "wagon_number"
    warning = (
        Code.WAGON_NUMBER,
        "the wagon is kept under this number; check it against the wagon's papers",
    )

    def read(self, cells: Sequence[str], likes_points: bool) -> Reading:
        return read_wagon_numbers(cells)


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

    def read(self, cells: Sequence[str], likes_points: bool) -> Reading:
        factor, in_percent = (self.unit.number, self.unit.percent) if self.unit else (1, False)
        words = unit_words(str(self.cell_unit)) if factor == 1 else ()
        reading = read_numbers(cells, self.decimal, likes_points, words)
        if reading.faults:
            return reading
        if not in_percent and "%" in joined(cells):
            return self._with_percent_signs(cells, reading)
        if factor == 1:
            return reading
        # A cell that has its own percent sign is not scaled by `unit = 1%` again.
        scaled = [
            value if value is None or "%" in cell else value * factor
            for value, cell in zip(reading.values, cells, strict=True)
        ]
        if math.inf in scaled or -math.inf in scaled:
            faults = [
                (row, "too large a number") for row, v in enumerate(scaled) if v and math.isinf(v)
            ]
            return reading._replace(faults=faults)
        return reading._replace(values=scaled)

    def _with_percent_signs(self, cells: Sequence[str], reading: Reading) -> Reading:
        rows = list(enumerate(zip(cells, reading.values, strict=True)))
        if self.unit and self.unit != Quantity(1):
            cause = f"is a percentage, but the column is in {self.unit}"
            faults = [(row, f'"{cell}" {cause}') for row, (cell, _) in rows if "%" in cell]
            return reading._replace(faults=faults, hint="correct the cell, or the column's `unit`")
        faults = [
            (
                row,
                f'beside cells with a percent sign, "{cell}" could be {cell}% or {value * 100:g}%',
            )
            for row, (cell, value) in rows
            if value and abs(value) > 1 and "%" not in cell
        ]
        hint = "add `unit = 1%` to the column for the first, or give the cell its sign"
        return reading._replace(faults=faults, hint=hint, ambiguous=bool(faults))


class DateColumn(ColumnReader):
    """A column of dates."""

    word = "date"
    kind = "date"

    format: Annotated[str | None, _DateFormat("DD/MM/YYYY")] = Field(
        None,
        description='The form of the cells, as `"DD/MM/YYYY"` or `"%d/%m/%Y"`, or `"Excel"` for '
        "counts of days such as 45444. Needed only where the cells leave it open.",
    )

    def read(self, cells: Sequence[str], likes_points: bool) -> Reading:
        return read_dates(cells, self.format)


class FlagColumn(ColumnReader):
    """A column of yes and no, written 1 and 0, true and false, yes and no, or так and ні."""

    word = "flag"
    kind = "flag"
    warning = Code.DOUBTFUL_MEANING, "if that is meant, give the column both `yes` and `no`"

    yes: Annotated[tuple[Meaning, ...] | None, OneOrMore(_CellValue())] = Field(
        None, description="What means yes. Without `no`, every other value then means no."
    )
    no: Annotated[tuple[Meaning, ...] | None, OneOrMore(_CellValue())] = Field(
        None,
        description='What means no: `""` if an empty cell does. With both, no other may occur.',
    )

    def read(self, cells: Sequence[str], likes_points: bool) -> Reading:
        return read_flags(cells, self.yes, self.no)
