"""The fields that say how to read a file, and the record of how it was read."""

import codecs
from collections.abc import Iterator, Sequence
from typing import Any

from pydantic import Field

from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.language.model import Model, Reader, Result
from railmaint_dsl.language.readers.numbers import Whole
from railmaint_dsl.language.readers.structures import Between
from railmaint_dsl.language.readers.words import Text, is_bare_word
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Range, Value
from railmaint_dsl.sources import Sources
from railmaint_dsl.tables.files import Request
from railmaint_dsl.tables.grid import Grid
from railmaint_dsl.tables.header import MOST_ROWS
from railmaint_dsl.tables.matrix import Matrix
from railmaint_dsl.units import Quantity


class _Encoding(Text):
    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str:
        name = super().convert(value, at, scope, field)
        try:
            b"\xff".decode(name, "replace")
            known = codecs.lookup(name).name
        except (LookupError, ValueError):
            known = ""
        if not known.startswith(
            ("utf-8", "utf-16", "utf-32", "cp", "iso8", "koi8", "mac-", "ascii")
        ):
            message = f'"{shortened(name)}" is not an encoding that rms knows'
            hint = 'write "utf-8", "utf-16", "cp1251", "cp1250" or "cp1252"'
            raise scope.log.report(Code.UNKNOWN_NAME, at, message, hint)
        return known.removesuffix("-sig")


class NameOrNumber(Reader[str | int]):
    def __init__(self, takes: str, example: str) -> None:
        self.takes, self.example = takes, example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> str | int:
        if isinstance(value, Quantity):
            return Whole(1, 16_384, "3").convert(value, at, scope, field)
        if not isinstance(value, str) or not value.strip():
            raise self.refuse(value, at, scope, field)
        return value


class _HeaderRows(Reader[range]):
    takes, example = "a row's number, a range of them, or `none`", "2 .. 4"
    _row = Whole(1, 10_000, "2")

    def read(self, given: Given, scope: Scope, field: str) -> range:
        if is_bare_word(given, scope) and given.text == "none":
            return range(0)
        return super().read(given, scope, field)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> range:
        if isinstance(value, Quantity):
            first = last = self._row.convert(value, at, scope, field)
        elif isinstance(value, Range):
            first, last = Between(self._row, "", "").convert(value, at, scope, field)
        else:
            raise self.refuse(value, at, scope, field)
        if last - first > MOST_ROWS:
            message = f"a header takes up to {MOST_ROWS + 1} rows"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, "leave the title out of it")
        return range(first, last + 1)


ENCODING = _Encoding("cp1251")
SHEET = NameOrNumber("a sheet's name in quotes, or its number from 1", '"Wagons"')
HEADER_ROWS = _HeaderRows()


def request_of(model: Model, wanted: Sequence[str], file_field: str = "file") -> Request:
    file, encoding, sheet, rows = (
        getattr(model, field) for field in (file_field, "encoding", "sheet", "header_row")
    )
    return Request(file, model.origin.at, wanted, encoding, sheet, rows, file_field=file_field)


class FileResult(Result):
    file: str = Field(description="The file, relative to the spec.")
    format: str = Field(description="`text`, `xlsx`, `xls` or `ods`.")
    sheet: str | None = Field(description="The sheet of a workbook.")
    encoding: str | None = Field(description="The encoding in which a text file was read.")
    separator: str | None = Field(description="The character between a text file's cells.")
    header_row: int | None = Field(description="Where the header starts. Above it is a title.")
    last_header_row: int | None = Field(description="Where it ends.")
    rows: int = Field(description="How many rows were used.")
    left_out: dict[str, list[int]] = Field(
        description="The rows that are no records: each repeated `header` or page number, row of "
        "`totals`, and `note`."
    )


def how_read(grid: Grid) -> dict[str, Any]:
    sheet, lines = grid.sheet, [row.line for row in grid.header.all_rows]
    return {
        "file": grid.source.name,
        "format": sheet.format,
        "sheet": sheet.name,
        "encoding": sheet.encoding,
        "separator": sheet.separator,
        "header_row": min(lines, default=None),
        "last_header_row": max(lines, default=None),
        "rows": len(grid),
        "left_out": {kind: sorted(lines) for kind, lines in sorted(grid.left_out.items())},
    }


class MatrixResult(FileResult):
    source: str
    unread_columns: list[str]


def read_matrix(model: Model, file_field: str, names: Sequence[str], scope: Scope) -> Matrix:
    request = request_of(model, names, file_field)
    key = Matrix, model.origin.at(file_field), request.file, tuple(names)
    return scope.sources.once(key, lambda: Matrix(request, scope.sources, scope.log))


def matrices_read(sources: Sources) -> Iterator[MatrixResult]:
    for key, matrix in sources.parsed.items():
        if isinstance(matrix, Matrix) and isinstance(key, tuple):
            yield MatrixResult(
                **how_read(matrix.grid), source=key[1].place, unread_columns=matrix.unread
            )
