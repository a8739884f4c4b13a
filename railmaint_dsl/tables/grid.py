"""The records of a sheet, as columns of text."""

import copy
import re
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import compress, repeat
from operator import itemgetter, sub
from typing import Any

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Log, Span
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import counted, shortened
from railmaint_dsl.tables.cells import Faults
from railmaint_dsl.tables.files import NO_ROWS_HINT, Headed
from railmaint_dsl.tables.header import ROWS_SAMPLED
from railmaint_dsl.tables.shapes import Sample
from railmaint_dsl.tables.sheet import Row
from railmaint_dsl.tables.strays import Judge, Kind, Suspects

_DECIMAL_COMMA = re.compile(r"-?[0-9. ]+,(?:[0-9]{1,2}|[0-9]{4,})\s?%?")


class Grid:
    """Only the `used` columns are kept, so a wide register costs little more than a narrow one."""

    def __init__(self, found: Headed, used: Collection[int], log: Log) -> None:
        self.found, self.sheet, self.header = found, found.sheet, found.header
        self.source = self.sheet.source
        self.lines: list[int] = []
        self.left_out: dict[Kind, list[int]] = {}
        """The lines that are no records, blank ones aside."""
        self._columns: dict[int, list[str]] = {at: [] for at in sorted(used)}
        self._sample: list[Row] = []
        sieve = Suspects(self.header, found.title)
        suspects = self._gather(sieve, log)
        self._check_widths(self._sift(suspects, sieve.few, log), log)
        if not self.lines:
            raise log.report(Code.BAD_ROW, found.span, f"{found.name} has no records", NO_ROWS_HINT)
        found.check_encoding(self._columns, self.locate, log)

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, column: int) -> list[str]:
        return self._columns[column]

    @cached_property
    def likes_points(self) -> bool:
        """Where commas part the cells, a lone point is a decimal point, unless a cell belies it."""
        cells = (cell for row in self._sample for cell in row.cells)
        return self.sheet.separator == "," and not any(map(_DECIMAL_COMMA.fullmatch, cells))

    def only(self, kept: Sequence[bool]) -> "Grid":
        other = copy.copy(self)
        other._keep(kept)
        return other

    def locate(self, column: int, row: int) -> tuple[Span, str]:
        line, name = self.lines[row], self.header.names[column]
        heading = f' ("{shortened(name, 60)}")' if name else ""
        where = f"row {line}, column {self.sheet.column_name(column)}{heading}"
        return self.sheet.cell_span(line, column), self.found.within(where)

    def _locate_line(self, line: int) -> tuple[Span, str]:
        return self.source.line_span(line), self.found.within(f"row {line}")

    def _keep(self, kept: Sequence[bool]) -> None:
        self.lines = list(compress(self.lines, kept))
        self._columns = {at: list(compress(cells, kept)) for at, cells in self._columns.items()}

    def _gather(self, sieve: Suspects, log: Log) -> dict[int, Row]:
        """Fill the columns with every row. Gives those rows whole that may be no plain records."""
        width, sheet, suspects = max(self.header.width, 1), self.sheet, dict[int, Row]()
        for lines, rows in sheet.records(self.found.first_line, width, log):
            if not all(rows) or [""] * width in rows:
                is_filled = [len(row) > row.count("") for row in rows]
                lines, rows = list(compress(lines, is_filled)), list(compress(rows, is_filled))
            sizes, whole = list(map(len, rows)), rows
            counts = map(sub, sizes, map(list.count, rows, repeat("")))
            odd = {row for row, count in enumerate(counts) if count <= sieve.few}
            if set(sizes) != {width}:
                odd.update(self._uneven(rows))
                rows = [row + [""] * (width - len(row)) for row in rows]
            texts = {
                at: sheet.texts(list(map(itemgetter(at), rows)))
                for at in {*self._columns, *sieve.lead}
            }
            odd |= sieve.among([texts[at] for at in sieve.lead])
            for row in sorted(odd):
                suspects[len(self) + row] = Row(lines[row], sheet.texts(whole[row]))
            for row in (row for row in range(len(rows)) if row not in odd):
                if len(self._sample) >= ROWS_SAMPLED:
                    break
                self._sample.append(Row(lines[row], sheet.texts(rows[row])))
            self.lines += lines
            for at, cells in self._columns.items():
                cells += texts[at]
            if len(self) * len(self._columns) > limits.CELLS:
                message = (
                    f"the columns read from {self.found.name} have over {limits.CELLS:,} cells"
                )
                raise log.report(Code.TOO_LARGE, self.found.span, message, "read fewer columns")
        return suspects

    @cached_property
    def _named_width(self) -> int:
        named = (at for at, path in enumerate(self.header.paths, 1) if path)
        return max(named, default=self.header.width)

    def _uneven(self, rows: list[list[Any]]) -> list[int]:
        least, most = self._named_width, self.header.width
        return [at for at, row in enumerate(rows) if len(row) < least or any(row[most:])]

    def _sift(self, suspects: dict[int, Row], few: int, log: Log) -> list[Row]:
        """Drop those that are no records, and give the others."""
        if not suspects:
            return []
        plain = next((row for row in reversed(range(len(self))) if row not in suspects), -1)
        sample = Sample(self._sample or list(suspects.values())[:ROWS_SAMPLED])
        judge = Judge(self.header, self.found.title, sample, self._columns, plain, few)
        kept, doubts = [True] * len(self), Faults()
        for index, row in suspects.items():
            kind, doubt, is_error = judge.verdict(index, row)
            if is_error:
                hint = "give all parts of the table the same columns, in the same order"
                raise report_rows(log, Code.BAD_ROW, self._locate_line, [(row.line, doubt)], hint)
            kept[index] = kind is None
            if kind and any(row.cells):
                self.left_out.setdefault(kind, []).append(row.line)
            if doubt:
                doubts.append((row.line, doubt))
        hint = "check the row; if it is no record, removing it ends this warning"
        report_rows(log, Code.STRAY_ROW, self._locate_line, doubts, hint)
        if not all(kept):
            self._keep(kept)
        return [row for index, row in suspects.items() if kept[index]]

    def _check_widths(self, rows: list[Row], log: Log) -> None:
        width = self._named_width

        def faults(found: list[Row]) -> Faults:
            return [
                (row.line, f"{counted(len(row.cells), 'cell')}, but the header has {width}")
                for row in found
            ]

        short = faults([row for row in rows if len(row.cells) < width])
        hint = "check that no cell has moved to the left"
        report_rows(log, Code.SHORT_ROW, self._locate_line, short, hint)
        if long := faults([row for row in rows if any(row.cells[self.header.width :])]):
            hint = f"put quotes round any cell that has a `{self.sheet.separator}` in it"
            raise report_rows(log, Code.BAD_ROW, self._locate_line, long, hint)
