"""Functions whose fields are single values or columns of one table, read row by row."""

import unicodedata
from collections.abc import Collection, Iterator, Sequence
from typing import Any, ClassVar

from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import suggestion
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.operands import different_tables
from railmaint_dsl.language.readers.structures import PerRow
from railmaint_dsl.language.readers.words import Day, Text, is_bare_word
from railmaint_dsl.language.records import Declared
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import CellKind, Column, Located, Value
from railmaint_dsl.spelling import text_key

Cells = Located[Any]
"""One value for every row, or a column."""
Faults = list[tuple[int, str]]


class _NameText(Reader[str]):
    def __init__(self, takes: str, example: str) -> None:
        self.takes, self.example = takes, example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        if isinstance(value, Declared):
            return value.block.name
        if isinstance(value, Model) and value.word == "level":
            return value.name
        if not isinstance(value, str):
            raise self.refuse(value, at, scope, field)
        return value


class Names(PerRow):
    """A level's or a block's name, bare or in quotes, or a column of them."""

    def __init__(self, kind: str, example: str) -> None:
        super().__init__(_NameText(f"a {kind}'s name", example), "text")

    def read(self, given: Given, scope: Scope, field: str) -> Cells:
        if is_bare_word(given, scope):
            return Located(given.span, given.text)
        return super().read(given, scope, field)


class OfKind(Reader[Cells]):
    """A column, never a single value."""

    def __init__(self, kinds: Sequence[CellKind], takes: str, example: str) -> None:
        self.kinds, self.takes, self.example = kinds, takes, example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Cells:
        if not isinstance(value, Column) or value.kind not in self.kinds:
            raise self.refuse(value, at, scope, field)
        return Located(at, value)


class AnyColumn(OfKind):
    """Of one `kind`, or else of anything but dates."""

    def __init__(self, kind: CellKind | None = None, example: str = "") -> None:
        takes = f"a column of {kind or 'numbers, flags or text'}"
        super().__init__([kind] if kind else ["number", "flag", "text"], takes, example)


IDS = PerRow(Text("52226081"), "text")
DAYS = PerRow(Day(), "date")


def report_cells(
    scope: Scope, code: Code, cells: Cells, faults: Sequence[tuple[int, str]], hint: str
) -> Reported:
    if isinstance(cells.value, Column):
        return report_rows(scope.log, code, cells.value.locate, faults, hint)
    return scope.log.report(code, cells.span, faults[0][1], hint) if faults else Reported()


class CellFaults:
    """Collects what is wrong in the cells of a model's fields, to report it all at once."""

    def __init__(self, model: Model, scope: Scope) -> None:
        self.model, self.scope = model, scope
        self._found: dict[tuple[str, str], Faults] = {}

    def add(self, field: str, row: int, message: str, hint: str) -> None:
        self._found.setdefault((field, hint), []).append((row, message))

    def need(self, field: str, hint: str) -> None:
        cells: Cells | None = getattr(self.model, field)
        if cells and isinstance(cells.value, Column) and None in cells.value.cells:
            for row in (row for row, cell in enumerate(cells.value.cells) if cell is None):
                self.add(field, row, f"empty, but `{self.model.word}` needs `{field}`", hint)

    def report(self) -> None:
        for (field, hint), faults in self._found.items():
            report_cells(
                self.scope, Code.BAD_CELL, getattr(self.model, field), sorted(faults), hint
            )
        if self._found:
            raise Reported


def one_table(given: Sequence[Cells], scope: Scope) -> Column | None:
    """The first column among these, once it is sure that all are from its table."""
    columns = [cells for cells in given if isinstance(cells.value, Column)]
    for other in columns:
        if other.value.table != columns[0].value.table:
            raise different_tables(columns[0], other, scope)
    return columns[0].value if columns else None


def each_row(cells: Cells | None, size: int) -> Sequence[Any]:
    value = cells.value if cells else None
    return value.cells if isinstance(value, Column) else [value] * size


class Rows(Model):
    """A function that describes one record, or one for each row of a table."""

    needs: ClassVar[tuple[str, ...]]
    """The fields that no row may leave empty."""
    sparse: ClassVar[bool] = False
    """Whether a row that has nothing but an id is no record, as in a column of a register."""

    def _cells(self) -> dict[str, Cells]:
        given = {name: getattr(self, name) for name in self.origin.fields}
        return {name: cells for name, cells in given.items() if isinstance(cells, Located)}

    def check(self, scope: Scope) -> None:
        one_table(list(self._cells().values()), scope)
        failed = False
        for at, field in enumerate(self.needs):
            empty = [row for row, *values in self.rows(*self.needs) if values[at] is None]
            faults = [(row, f"empty, but `{self.word}` needs `{field}`") for row in empty]
            self.report(scope, Code.BAD_CELL, field, faults, "fill in the cell, or remove the row")
            failed |= bool(faults)
        if failed:
            raise Reported

    def rows(self, *fields: str) -> Iterator[tuple[Any, ...]]:
        """Each record's row, and its values of these fields."""
        given = self._cells()
        columns = {n: c.value.cells for n, c in given.items() if isinstance(c.value, Column)}
        size = len(next(iter(columns.values()))) if columns else 1
        rows = zip(range(size), *(each_row(given.get(f), size) for f in fields), strict=True)
        others = [cells for name, cells in columns.items() if name != "id"]
        if self.sparse and others:
            return (row for row in rows if any(cells[row[0]] is not None for cells in others))
        return rows

    def report(self, scope: Scope, code: Code, field: str, faults: Faults, hint: str) -> Reported:
        return report_cells(scope, code, getattr(self, field), faults, hint)

    def resolve(self, field: str, text: str, row: int, known: Collection[str], scope: Scope) -> str:
        """The name that a cell means, whatever its case, spacing or look-alike letters."""
        text = unicodedata.normalize("NFC", text)
        alike = [text] if text in known else [n for n in known if text_key(n) == text_key(text)]
        if len(alike) != 1:
            faults = [(row, f'"{text}" is not a {field} that can be used here')]
            raise self.report(scope, Code.UNKNOWN_NAME, field, faults, suggestion(text, known))
        return alike[0]
