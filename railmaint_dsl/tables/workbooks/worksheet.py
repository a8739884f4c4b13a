"""One sheet of a workbook, with its cells as texts."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import accumulate, product
from typing import Any

from railmaint_dsl.diagnostics import Log, Source, Span
from railmaint_dsl.sources import File
from railmaint_dsl.tables.cells import StoredNumber
from railmaint_dsl.tables.sheet import Batch, Sheet
from railmaint_dsl.tables.workbooks.book import Book, Contents, Merge

_BATCH_CELLS = 20_000
_BETWEEN = " | "
_LINE = 1 << 32


def _number(number: float) -> str:
    if abs(number) >= 1e15:
        return StoredNumber(f"{number:.15g}")
    return StoredNumber(int(number) if number.is_integer() else number)


def _moment(moment: datetime) -> str:
    """To the second: a day's fraction often falls just short of one."""
    moment = moment if moment.year > 9000 else moment + timedelta(milliseconds=500)
    return moment.isoformat(" ", "seconds").removesuffix(" 00:00:00")


def _duration(length: timedelta) -> str:
    minutes, seconds = divmod(round(length.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


_AS_TEXT: dict[type, Callable[[Any], str]] = {
    str: lambda text: text.replace("_x000D_", "").replace("\0", "").strip(),
    StoredNumber: lambda number: number,
    float: _number,
    int: StoredNumber,
    bool: lambda flag: str(flag).upper(),
    date: str,
    datetime: _moment,
    time: lambda clock: time.isoformat(clock, "seconds"),
    timedelta: _duration,
}


def _texts(cells: Sequence[Any]) -> list[str]:
    if len(kinds := set(map(type, cells))) > 1:
        return [_AS_TEXT[type(cell)](cell) for cell in cells]
    # Only now may equal cells share a text: TRUE equals 1.
    return list(map(cache(_AS_TEXT[kinds.pop()]), cells)) if cells else []


class _RowsAsLines(Source):
    """What diagnostics quote. Only a row that is asked for is written out."""

    def __init__(self, file: File, rows: list[list[Any]]) -> None:
        super().__init__(file.name, file.shown, "")
        self._rows = rows
        self.line_starts = range(0, max(len(rows), 1) * _LINE, _LINE)

    def cells(self, line: int) -> list[str]:
        cells = self._rows[line - 1] if line <= len(self._rows) else []
        return [" ".join(text.split()) for text in _texts(cells)]

    def cell_starts(self, line: int) -> list[int]:
        sizes = (len(cell) + len(_BETWEEN) for cell in self.cells(line))
        return list(accumulate(sizes, initial=self.line_starts[line - 1]))

    def line(self, number: int) -> str:
        return _BETWEEN.join(self.cells(number))

    def between(self, start: int, end: int) -> str:
        return self.line(start // _LINE + 1)[start % _LINE : end % _LINE]

    def column_shown(self, span: Span) -> int:
        return bisect_right(self.cell_starts(span.line), span.start)


class Worksheet(Sheet):
    source: _RowsAsLines

    def __init__(self, file: File, book: Book, name: str, contents: Contents) -> None:
        self.format, self.name, self._file, self._book = book.format, name, file, book
        self._rows, self.source = contents.rows, _RowsAsLines(file, contents.rows)
        self._merges = [merge for each in contents.merges if (merge := self._within(each))]
        self._copies: dict[int, dict[int, tuple[int, Any]]] = {}
        """By line and column: the line on which a merged cell starts, and its value."""
        for merge in self._merges:
            self._note(merge)

    def _within(self, merge: Merge) -> Merge | None:
        height, width = len(self._rows), len(self._rows[0]) if self._rows else 0
        rows, columns = (
            range(r.start, min(r.stop, n)) for r, n in zip(merge, (height, width), strict=True)
        )
        return Merge(rows, columns) if rows and columns else None

    def _note(self, merge: Merge) -> None:
        (top, left), size = (each.start for each in merge), len(merge.rows) * len(merge.columns)
        value = self._rows[top][left]
        self._book.count(cells=size, letters=size * len(str(value)))
        for row, column in product(*merge):
            if (row, column) != (top, left):
                # A merge can hide an older value.
                self._rows[row][column] = ""
                self._copies.setdefault(row + 1, {})[column] = top + 1, value

    def edited(self, without: Collection[int], added: list[Any]) -> "Worksheet":
        """With these lines blank, and one more at the end."""
        width = len(self._rows[0])
        rows = [[""] * width if line in without else list(row) for line, row in self.rows()]
        last = (added + [""] * width)[:width]
        return Worksheet(
            self._file, self._book, self.name or "", Contents([*rows, last], self._merges)
        )

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        return enumerate(self._rows, 1)

    def records(self, first_line: int, width: int, log: Log) -> Iterator[Batch]:
        size = _BATCH_CELLS // width + 1
        for start in range(first_line, len(self._rows) + 1, size):
            rows = self._rows[start - 1 : start - 1 + size]
            lines = range(start, start + len(rows))
            for line in (line for line in lines if line in self._copies) if self._copies else ():
                rows[line - start] = self._spread(line, rows[line - start], first_line)
            yield Batch.of(lines, rows, width)

    def _spread(self, line: int, cells: list[Any], first_line: int) -> list[Any]:
        """Each merged cell's value in all that it covers, unless it is a caption or a header."""
        copies = self._copies.get(line, {})
        if not (filled := len(cells) - cells.count("")):
            return cells
        is_caption = filled == 1
        spread = list(cells)
        for column, (top, value) in copies.items():
            if top >= first_line and (top < line or not is_caption):
                spread[column] = value
        return spread

    def merged_copies(self, column: int) -> set[int]:
        return {line for line, columns in self._copies.items() if column in columns}

    def texts(self, cells: Sequence[Any]) -> list[str]:
        return _texts(cells)

    def cell_span(self, line: int, column: int) -> Span:
        starts = self.source.cell_starts(line)
        at = min(column, len(starts) - 2)
        return Span(self.source, starts[at], starts[at + 1] - len(_BETWEEN))

    def column_name(self, column: int) -> str:
        return (self.column_name(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
