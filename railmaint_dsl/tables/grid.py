"""A CSV file as a header and rows of text."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from railmaint_dsl.diagnostics import Code, Log, Source, Span
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import counted, look_of, shortened

# On a tie the first wins: a lone column of `1,5` is not split.
SEPARATORS = (";", "\t", ",", "|")
_ROWS_SEARCHED_FOR_HEADER = 30
TOTAL = re.compile(
    r"((grand )?totals?|sum(me|a)?|(ins)?gesamt|razem|ogółem|разом|[ув]сього|итого|всего) ?:?", re.I
)


class _Record(NamedTuple):
    line: int
    cells: list[str]


def header_key(header: str) -> str:
    """Equal for headers that differ only in case, spacing or look-alike letters."""
    return look_of("".join(unicodedata.normalize("NFC", header).upper().split()))


class Grid:
    """The header is the first row that has the most of the `wanted` headers."""

    def __init__(self, source: Source, wanted: Sequence[str], log: Log) -> None:
        self.source = source
        self.separator, self.header_line = _find_header(source, wanted)
        records = _read(source, self.separator, self.header_line, log)
        if len(records) < 2:
            message = f"{source.name} has no rows{' below its header' * len(records)}"
            hint = "a table is a header and then one row for each record"
            raise log.report(Code.BAD_ROW, source.line_span(self.header_line), message, hint)
        self.header = [cell.strip() for cell in records[0].cells]
        self._records = records[1:]
        self.lines = [record.line for record in self._records]
        self._check_widths(log)
        self._check_is_no_total(self._records[-1], log)

    def __len__(self) -> int:
        return len(self._records)

    def columns_headed(self, header: str) -> list[int]:
        exact = [at for at, cell in enumerate(self.header) if cell == header]
        key = header_key(header)
        return exact or [at for at, cell in enumerate(self.header) if header_key(cell) == key]

    def cells(self, column: int) -> list[str]:
        return [cells[column].strip() if column < len(cells) else "" for _, cells in self._records]

    def margins(self, log: Log) -> tuple[list[tuple[Span, str]], list[tuple[Span, str]]]:
        """As a matrix: the names along the top and down the side, with their places."""
        width = max(at + 1 for at, cell in enumerate(self.header) if cell or any(self.cells(at)))
        if width < 2:
            message, hint = f"{self.source.name} has only one column", "give each name a column"
            raise log.report(Code.BAD_ROW, self.source.line_span(self.header_line), message, hint)
        heads = [(self.cell_span(self.header_line, at), self.header[at]) for at in range(1, width)]
        return heads, [(self.locate(0, row)[0], cell) for row, cell in enumerate(self.cells(0))]

    def without(self, rows: Collection[int]) -> str:
        """The text with these rows blank, so that all others keep their line numbers."""
        lines = self.source.text.split("\n")
        for row in rows:
            end = self.lines[row + 1] - 1 if row + 1 < len(self) else len(lines)
            lines[self.lines[row] - 1 : end] = [""] * (end - self.lines[row] + 1)
        return "\n".join(lines)

    def locate(self, column: int, row: int) -> tuple[Span, str]:
        line = self._records[row].line
        heading = f' ("{shortened(self.header[column], 40)}")' if self.header[column] else ""
        return self.cell_span(line, column), f"row {line}, column {column + 1}{heading}"

    def cell_span(self, line: int, column: int) -> Span:
        text, at = self.source.text, self.source.line_starts[line - 1]
        cell = re.compile(rf'(?: *"(?:[^"]|"")*")?[^{re.escape(self.separator)}\n]*')
        for index in range(column + 1):
            found = cell.match(text, at)
            end = found.end() if found else at
            if index == column or text[end : end + 1] != self.separator:
                break
            at = end + 1
        return Span(self.source, at if index == column else end, end)

    def _check_is_no_total(self, last: _Record, log: Log) -> None:
        if TOTAL.fullmatch(next(filter(None, map(str.strip, last.cells)), "")):
            message = f"row {last.line} holds totals, and would be taken for one more record"
            raise log.report(Code.BAD_ROW, self.source.line_span(last.line), message, "remove it")

    def _check_widths(self, log: Log) -> None:
        width = max(at for at, cell in enumerate(self.header, 1) if cell)
        long: list[tuple[int, str]] = []
        short: list[tuple[int, str]] = []
        for row, (_, cells) in enumerate(self._records):
            if len(cells) == len(self.header):
                continue
            if len(cells) < width or any(c.strip() for c in cells[len(self.header) :]):
                message = f"{counted(len(cells), 'cell')}, but the header has {width}"
                (short if len(cells) < width else long).append((row, message))

        def locate(row: int) -> tuple[Span, str]:
            line = self._records[row].line
            return self.source.line_span(line), f"row {line}"

        report_rows(log, Code.SHORT_ROW, locate, short, "check that no cell has moved to the left")
        if long:
            hint = f"put quotes round any cell that has a `{self.separator}` in it"
            raise report_rows(log, Code.BAD_ROW, locate, long, hint)


def _records(source: Source, separator: str, first_line: int, strict: bool) -> Iterator[_Record]:
    """Rows that are not blank, each with the line on which it starts."""
    lines = islice(io.StringIO(source.text), first_line - 1, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = first_line
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield _Record(line, cells)
            line = first_line + reader.line_num
    except csv.Error:
        if strict:
            raise _BadQuoting(line) from None


class _BadQuoting(Exception):
    def __init__(self, line: int) -> None:
        self.line = line


def _read(source: Source, separator: str, first_line: int, log: Log) -> list[_Record]:
    try:
        return list(_records(source, separator, first_line, strict=True))
    except _BadQuoting as fault:
        message = f"row {fault.line}: a quoted cell does not end where it should"
        hint = 'close the quotes right before the separator, and write a quote inside as `""`'
        raise log.report(Code.BAD_ROW, source.line_span(fault.line), message, hint) from None


def _find_header(source: Source, wanted: Sequence[str]) -> tuple[str, int]:
    """The separator, and the line of the header."""
    stated = re.match(r'"?sep=([^\s"]|\t)"?[^\w\n]*\n', source.text, re.IGNORECASE)
    keys = {header_key(header) for header in wanted}
    first_line = 2 if stated else 1
    best, found = (-1, 0, 0), (SEPARATORS[0], first_line)
    for separator in [stated[1]] if stated else SEPARATORS:
        records = _records(source, separator, first_line, strict=False)
        for line, cells in islice(records, _ROWS_SEARCHED_FOR_HEADER):
            matched = len(keys.intersection(map(header_key, cells)))
            if (score := (matched, -line, len(cells))) > best:
                best, found = score, (separator, line)
    return found
