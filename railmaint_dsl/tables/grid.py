"""The records of a sheet, as columns of text."""

import copy
import re
from array import array
from collections.abc import Collection, Sequence
from functools import cached_property, partial
from itertools import compress, islice

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Log, Span
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import counted, shortened
from railmaint_dsl.tables.cells import Faults
from railmaint_dsl.tables.chunks import Chunks
from railmaint_dsl.tables.files import NO_ROWS_HINT, Headed
from railmaint_dsl.tables.header import ROWS_SAMPLED
from railmaint_dsl.tables.shapes import Sample
from railmaint_dsl.tables.sheet import Batch, Row
from railmaint_dsl.tables.strays import Judge, Kind, Suspects

_DECIMAL_COMMA = re.compile(r"-?[0-9. ]+,(?:[0-9]{1,2}|[0-9]{4,})\s?%?")


class Grid:
    """Only the `used` columns are kept, so a wide register costs little more than a narrow one."""

    def __init__(self, found: Headed, used: Collection[int], log: Log) -> None:
        self.found, self.sheet, self.header = found, found.sheet, found.header
        self.source = self.sheet.source
        self.lines = array("L")
        self.left_out: dict[Kind, list[int]] = {}
        """The lines that are no records, blank ones aside."""
        self._columns = {at: Chunks(self.sheet.name is not None) for at in sorted(used)}
        self._sample: list[Row] = []
        sieve = Suspects(self.header, found.title)
        suspects = self._gather(sieve, log)
        self._check_widths(self._sift(suspects, sieve.few, log), log)
        if not self.lines:
            raise log.report(Code.BAD_ROW, found.span, f"{found.name} has no records", NO_ROWS_HINT)
        found.check_encoding(self._columns, self.locate, log)

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, column: int) -> Sequence[str]:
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

    def warn_of_merged_numbers(self, column: int, log: Log) -> None:
        copies = self.sheet.merged_copies(column)
        faults = [
            (row, "this cell is merged with others, and each is given the whole number")
            for row, line in enumerate(self.lines if copies else ())
            if line in copies and self.cells(column)[row]
        ]
        hint = "unmerge the cells, and give each its own number or its share"
        report_rows(log, Code.DOUBTFUL_MEANING, partial(self.locate, column), faults, hint)

    def _locate_line(self, line: int) -> tuple[Span, str]:
        return self.source.line_span(line), self.found.within(f"row {line}")

    def _keep(self, kept: Sequence[bool]) -> None:
        self.lines = array("L", compress(self.lines, kept))
        self._columns = {at: cells.only(kept) for at, cells in self._columns.items()}

    def _gather(self, sieve: Suspects, log: Log) -> dict[int, Row]:
        """Fill the columns. Gives those rows whole that may be no plain records."""
        suspects: dict[int, Row] = {}
        for batch in self.sheet.records(self.found.first_line, self.header.width, log):
            texts = {
                at: self.sheet.texts(batch.columns[at]) for at in {*self._columns, *sieve.lead}
            }
            odd = {*batch.sparse(sieve.few), *self._uneven(batch)}
            odd |= sieve.among([texts[at] for at in sieve.lead])
            plain = (row for row in range(len(batch.lines)) if row not in odd)
            self._sample += [
                self._row(batch, row) for row in islice(plain, ROWS_SAMPLED - len(self._sample))
            ]
            kept, dropped = [True] * len(batch.lines), 0
            for at in sorted(odd):
                row = self._row(batch, at)
                if not any(row.cells) or sieve.is_reprint(row):
                    kept[at], dropped = False, dropped + 1
                    self._leave_out("header", row)
                else:
                    suspects[len(self) + at - dropped] = row
            self.lines.extend(compress(batch.lines, kept))
            for at, cells in self._columns.items():
                cells.add(list(compress(texts[at], kept)) if dropped else texts[at])
            if len(self) * len(self._columns) > limits.CELLS:
                message = f"over {limits.CELLS:,} cells are read from {self.found.name}, the limit"
                raise log.report(Code.TOO_LARGE, self.found.span, message, "read fewer columns")
        return suspects

    def _row(self, batch: Batch, at: int) -> Row:
        return Row(batch.lines[at], self.sheet.texts(batch.cells(at)))

    def _leave_out(self, kind: Kind, row: Row) -> None:
        if any(row.cells):
            self.left_out.setdefault(kind, []).append(row.line)

    @cached_property
    def _named_width(self) -> int:
        named = (at for at, path in enumerate(self.header.paths, 1) if path)
        return max(named, default=self.header.width)

    def _uneven(self, batch: Batch) -> list[int]:
        least, most = self._named_width, self.header.width
        return [at for at, row in batch.uneven.items() if len(row) < least or any(row[most:])]

    def _sift(self, suspects: dict[int, Row], few: int, log: Log) -> list[Row]:
        """Drop those that are no records, and give the others."""
        if not suspects:
            return []
        plain = next((row for row in reversed(range(len(self))) if row not in suspects), -1)
        sample = Sample(self._sample or list(suspects.values())[:ROWS_SAMPLED])
        judge = Judge(self.header, sample, self._columns, plain, few)
        kept, doubts = [True] * len(self), Faults()
        for index, row in suspects.items():
            kind, doubt, is_error = judge.verdict(index, row)
            if is_error:
                hint = "give all parts of the table the same columns, in the same order"
                raise report_rows(log, Code.BAD_ROW, self._locate_line, [(row.line, doubt)], hint)
            kept[index] = kind is None
            if kind:
                self._leave_out(kind, row)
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
