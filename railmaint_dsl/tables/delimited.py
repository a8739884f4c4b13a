"""CSV and its kin."""

import _csv
import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, islice

from railmaint_dsl.diagnostics import Code, Log, Reported, Source, Span
from railmaint_dsl.tables.sheet import Batch, Sheet

# On a tie the first wins: a lone column of `1,5` is not split.
SEPARATORS = (";", "\t", ",", "|")
_STATED = re.compile(r'"?sep=([^\s"]|[\t ])"?[^\w\n]*\n', re.IGNORECASE)
_BATCH_CELLS, _PIECE_LETTERS = 20_000, 30_000
_QUOTES_HINT = 'close the quotes right before the separator, and write a quote inside as `""`'


def ways_to_split(source: Source, encoding: str) -> list["Delimited"]:
    if stated := _STATED.match(source.text):
        return [Delimited(source, encoding, stated[1], first_line=2)]
    top = source.text[:_PIECE_LETTERS]
    used = [mark for mark in SEPARATORS if mark in top or mark == SEPARATORS[0]]
    return [Delimited(source, encoding, mark, first_line=1) for mark in used]


class Delimited(Sheet):
    format = "text"
    separator: str

    def __init__(self, source: Source, encoding: str, separator: str, first_line: int) -> None:
        self.source, self.encoding, self.separator = source, encoding, separator
        self._first_line = first_line

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        reader, line = self._reader(self._first_line), self._first_line
        try:
            for cells in reader:
                yield line, cells
                line = self._first_line + reader.line_num
        except csv.Error:
            return

    def records(self, first_line: int, width: int, log: Log) -> Iterator[Batch]:
        text, start = self.source.text, 0
        for _ in range(first_line - 1):
            start = text.find("\n", start) + 1
        if text.find('"', start) >= 0:
            return self._quoted_records(first_line, width, log)
        return self._plain_records(start, first_line, width)

    def _plain_records(self, start: int, line: int, width: int) -> Iterator[Batch]:
        """With no quotes, one split gives all cells, and each line's end is a cell of its own."""
        mark = self.separator
        for piece in _pieces(self.source.text, start):
            piece = piece.removesuffix("\n")
            lines = range(line, line := line + piece.count("\n") + 1)
            cells = piece.replace("\n", f"{mark}\n{mark}").split(mark)
            ends = cells[width :: width + 1].count("\n")
            if ends == len(lines) - 1 and len(cells) == len(lines) * (width + 1) - 1:
                yield Batch(lines, [cells[at :: width + 1] for at in range(width)])
            else:
                yield Batch.of(lines, [row.split(mark) for row in piece.split("\n")], width)

    def _quoted_records(self, first_line: int, width: int, log: Log) -> Iterator[Batch]:
        line, reader = first_line, self._reader(first_line)
        while True:
            rows: list[list[str]] = []
            try:
                rows.extend(islice(reader, _BATCH_CELLS // width + 1))
            except csv.Error:
                line += sum(map(height, rows))
                cause = f"a cell has over {csv.field_size_limit():,} letters, or its quote is open"
                raise self._refuse(line, cause, log) from None
            if not rows:
                return
            lines: Sequence[int] = range(line, first_line + reader.line_num)
            if len(lines) != len(rows) or height(rows[-1]) > 1:
                lines = list(accumulate(map(height, rows[:-1]), initial=line))
                for start, cells in zip(lines, rows, strict=True):
                    self._check_quotes(start, cells, width, log)
            yield Batch.of(lines, rows, width)
            line = first_line + reader.line_num

    def _check_quotes(self, line: int, cells: list[str], width: int, log: Log) -> None:
        """A stray quote does harm only where it swallows the lines that follow."""
        if (count := height(cells)) == 1:
            return
        last = min(line + count, len(self.source.line_starts) + 1)
        lines = [self.source.line(number) + "\n" for number in range(line, last)]
        try:
            next(csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True))
        except csv.Error:
            raise self._refuse(line, "a quoted cell does not end where it should", log) from None
        if width > 1 and all(text.count(self.separator) == width - 1 for text in lines):
            cause = f"a quoted cell runs on to row {last - 1}, and takes in what look like records"
            raise self._refuse(line, cause, log)

    def _refuse(self, line: int, cause: str, log: Log) -> Reported:
        at = self.source.line_span(line)
        return log.report(Code.BAD_ROW, at, f"row {line}: {cause}", _QUOTES_HINT)

    def _reader(self, first_line: int) -> "_csv.Reader":
        lines = islice(
            chain.from_iterable(map(io.StringIO, _pieces(self.source.text, 0))),
            first_line - 1,
            None,
        )
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=self.separator != " ")

    def texts(self, cells: Sequence[str]) -> list[str]:
        return list(map(str.strip, cells))

    def cell_span(self, line: int, column: int) -> Span:
        text, at = self.source.text, self.source.line_starts[line - 1]
        cell = re.compile(rf'(?: *"(?:[^"]|"")*+")?[^{re.escape(self.separator)}\n]*')
        for index in range(column + 1):
            found = cell.match(text, at)
            end = found.end() if found else at
            if index == column or text[end : end + 1] != self.separator:
                break
            at = end + 1
        return Span(self.source, at if index == column else end, end)


def height(cells: list[str]) -> int:
    """How many lines a row takes."""
    return 1 + "".join(cells).count("\n")


def _pieces(text: str, start: int) -> Iterator[str]:
    """Whole lines, some at a time: one stream of all the text would take four times its size."""
    while start < len(text):
        end = text.find("\n", start + _PIECE_LETTERS) + 1 or len(text)
        yield text[start:end]
        start = end
