"""Opens a table's file, and finds the sheet or separator, the encoding and the header."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Log, Source, Span
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import counted, listed, shortened, suggestion
from railmaint_dsl.sources import File, Sources
from railmaint_dsl.spelling import joined, text_key
from railmaint_dsl.tables import code_pages
from railmaint_dsl.tables.delimited import ways_to_split
from railmaint_dsl.tables.header import ROWS_SAMPLED, ROWS_SEARCHED, Header, find_header
from railmaint_dsl.tables.shapes import Sample, is_date, is_number, is_wording
from railmaint_dsl.tables.sheet import Row, Sheet

_ENCODING_HINT = (
    'save the file as UTF-8, or give its `encoding`: "cp1251" for Ukrainian Windows, "cp1250" '
    'for Polish, "cp1252" for German or English'
)
NO_ROWS_HINT = "a table is a header and then one row for each record"
_MARKUP = re.compile(r"\s*(?:<\?xml|<!doctype|<html|<table|%PDF|\{\\rtf)", re.IGNORECASE)


class Request(NamedTuple):
    """What a spec says of a file. `at` gives the place of each field."""

    file: str
    at: Callable[[str], Span]
    wanted: Sequence[str]
    encoding: str | None = None
    sheet: str | int | None = None
    header_rows: range | None = None
    is_matrix: bool = False
    file_field: str = "file"


class Headed(NamedTuple):
    """A sheet whose header is found."""

    file: File
    sheet: Sheet
    header: Header
    title: list[Row]
    below: list[Row]
    """The first rows after the header."""
    rivals: Sequence[str] = ()
    """Encodings that fit as well as the sheet's own."""

    @property
    def name(self) -> str:
        return (
            f'sheet "{self.sheet.name}" of {self.file.name}' if self.sheet.name else self.file.name
        )

    @property
    def span(self) -> Span:
        return self.sheet.source.line_span(self.header.rows[0].line if self.header.rows else 1)

    @property
    def first_line(self) -> int:
        return self.below[0].line

    def within(self, place: str) -> str:
        return f'sheet "{shortened(self.sheet.name, 31)}", {place}' if self.sheet.name else place

    def check_encoding(
        self,
        columns: Mapping[int, Sequence[str]],
        locate: Callable[[int, int], tuple[Span, str]],
        log: Log,
    ) -> None:
        """An open encoding matters only in the cells that are read."""
        own = self.sheet.encoding or ""
        for at, cells in columns.items() if self.rivals else ():
            text = joined(cells)
            for rival in (r for r in self.rivals if text.encode(own).decode(r) != text):
                row = next(n for n, c in enumerate(cells) if c.encode(own).decode(rival) != c)
                cell = shortened(cells[row], 30).replace("…", "...")
                pages = {cell.encode(own).decode(page): page for page in (*self.rivals[::-1], own)}
                ways = [f'"{way}" in {page}' for way, page in pages.items()][::-1]
                faults = [(row, f"this could be {listed(ways, 'or')}")]
                hint = f'save the file as UTF-8, or say which, as in `encoding = "{own}"`'
                raise report_rows(log, Code.AMBIGUOUS_CELLS, partial(locate, at), faults, hint)


def open_table(request: Request, sources: Sources, log: Log) -> Headed:
    file = sources.load(request.file, request.at(request.file_field), log)
    if file.is_archive:
        found = _best_sheet(file, request, sources, log)
    else:
        found = _best_split(file, request, sources, log)
    if not found.below:
        message = f"{found.name} has no rows{' below its header' * bool(found.header.rows)}"
        raise log.report(Code.BAD_ROW, found.span, message, NO_ROWS_HINT)
    if request.header_rows is None:
        _check_title(found, log)
    return found


def _headed(file: File, sheet: Sheet, request: Request, log: Log) -> Headed:
    stated = request.header_rows
    rows = sheet.top(max(ROWS_SEARCHED, stated.stop if stated else 0) + ROWS_SAMPLED)
    for row in (row for row in rows if len(row.cells) > limits.COLUMNS):
        message = f"row {row.line} has over {limits.COLUMNS:,} cells, the limit"
        raise log.report(
            Code.TOO_LARGE, sheet.source.line_span(row.line), message, "check the file"
        )
    if stated is None:
        header = find_header(rows, request.wanted, request.is_matrix)
        stated = range(header.rows[0].line, header.all_rows[-1].line + 1) if rows else range(0)
    else:
        header = Header(
            [row for row in rows if row.line in stated], least_width=_width(rows, stated)
        )
    title = [row for row in rows if row.line < stated.start]
    return Headed(file, sheet, header, title, [row for row in rows if row.line >= stated.stop])


def _width(rows: Sequence[Row], header_rows: range) -> int:
    """Without a header, the first record says how wide the table is."""
    return len(rows[0].cells) if rows and not header_rows else 0


def _check_title(found: Headed, log: Log) -> None:
    """If only a repeat of the header was found, the first page would pass for a title."""
    sample = Sample(found.below)

    def is_record(row: Row) -> bool:
        pairs = [(cell, sample.column(at)) for at, cell in row.filled.items()]
        return (
            not any(cell.endswith(":") for cell, _ in pairs)
            and len(pairs) >= max(2, 0.7 * sum(map(bool, found.header.paths)))
            and not all(is_wording(cell) for cell, _ in pairs)
            and all(any(_kind(cell) == _kind(other) for other in others) for cell, others in pairs)
        )

    records = [row for row in found.title if is_record(row)]
    # One pair such as `Date, 2025-03-01` is a title.
    if len(records) > 1 or (records and len(records[0].filled) > 2):
        line = found.header.rows[0].line
        message = f"rows above the header in row {line} look like records, and would be left out"
        hint = f"give them the same header, or add `header_row = {line}` if they are a title"
        raise log.report(Code.BAD_ROW, found.sheet.source.line_span(records[0].line), message, hint)


def _kind(cell: str) -> tuple[bool, bool]:
    return is_date(cell), is_number(cell)


def _best_split(file: File, request: Request, sources: Sources, log: Log) -> Headed:
    if request.sheet is not None:
        message = f"{file.name} is a text file, which has no sheets"
        raise log.report(Code.CONFLICT, request.at("sheet"), message, "remove `sheet`")
    encoding, *rivals = _encodings(file, request)
    source = sources.once((file.path, encoding), lambda: _decoded(file, encoding, request, log))
    ways = [_headed(file, sheet, request, log) for sheet in ways_to_split(source, encoding)]
    return max(ways, key=partial(_fit, request.wanted))._replace(rivals=rivals)


def _fit(wanted: Sequence[str], way: Headed) -> tuple[int, int, int]:
    """More of the headers; then more rows that split as a header of words does; then wider."""
    header = way.header
    is_split = header.width > 1 and (not header.rows or any(map(is_wording, header.names)))
    alike = sum(len(row.cells) == header.width for row in way.below[:ROWS_SAMPLED])
    return header.matches(wanted), alike * is_split, header.width * is_split


def _encodings(file: File, request: Request) -> list[str]:
    if marked := file.marked_encoding:
        return [marked]
    stated = request.encoding
    if file.data.isascii() or (stated and stated.startswith("utf")):
        return [stated or "utf-8"]
    letters, faults = code_pages.as_utf8(file.data)
    if stated:
        # A file since saved as UTF-8 must not turn to garble under its old `encoding`.
        return ["utf-8" if letters >= 4 and not faults else stated]
    return (
        ["utf-8"]
        if letters > faults
        else code_pages.likely_pages(file.data, request.wanted) or ["utf-8"]
    )


def _decoded(file: File, encoding: str, request: Request, log: Log) -> Source:
    if _MARKUP.match(file.data[:200].decode(encoding, "ignore").lstrip("\ufeff")):
        message = f"{file.name} is a web page or a document, whatever its name says"
        hint = "open it in a spreadsheet program, and save it as xlsx or CSV"
        raise log.report(Code.UNREADABLE_FILE, request.at(request.file_field), message, hint)
    source = file.decoded(encoding, _ENCODING_HINT, log)
    if source.text.count("\n") > limits.ROWS:
        message = f"{file.name} has over {limits.ROWS:,} rows, the limit"
        raise log.report(Code.TOO_LARGE, request.at(request.file_field), message, "export fewer")
    return source


def _best_sheet(file: File, request: Request, sources: Sources, log: Log) -> Headed:
    from railmaint_dsl.tables.workbooks import open_book
    from railmaint_dsl.tables.workbooks.worksheet import Worksheet

    def sheet(name: str) -> Sheet:
        return sources.once(
            sheet_key(file, name), lambda: Worksheet(file, book, name, book.read(name))
        )

    at = request.at(request.file_field)
    with _workbook_faults(file, at, log):
        book = sources.once((file.path, "book"), lambda: open_book(file.data))
    names = _chosen(file, book.is_visible, request, log)
    with _workbook_faults(file, at, log):
        sheets = [sheet(name) for name in names]
    found = [_headed(file, each, request, log) for each in sheets]
    filled = [each for each in found if each.header.rows or each.below] or found[:1]
    most = max(each.header.matches(request.wanted) for each in filled)
    best = [each for each in filled if each.header.matches(request.wanted) == most]
    if len(best) > 1:
        choice = listed([f'"{each.sheet.name}"' for each in best], "or")
        message = f"the table could be on sheet {choice} of {file.name}"
        hint = f'say which: `sheet = "{best[0].sheet.name}"`'
        raise log.report(Code.MISSING_FIELD, at, message, hint)
    return best[0]


def sheet_key(file: File, name: str | None) -> tuple[object, ...]:
    return file.path, "sheet", name


def _chosen(file: File, is_visible: Mapping[str, bool], request: Request, log: Log) -> list[str]:
    """The sheet that the spec names, or else all that are not hidden."""
    asked, names = request.sheet, list(is_visible)
    visible = [name for name in names if is_visible[name]] or names
    if isinstance(asked, str):
        found = [n for n in names if n == asked] or [
            n for n in names if text_key(n) == text_key(asked)
        ]
        message = f'{file.name} has no sheet "{shortened(asked)}"'
    else:
        found = visible[asked - 1 : asked] if asked else visible
        message = f"{file.name} shows {counted(len(visible), 'sheet')}, so no sheet {asked or 1}"
    if not found:
        hint = suggestion(str(asked), names)
        raise log.report(Code.UNKNOWN_NAME, request.at("sheet"), message, hint)
    return found


@contextmanager
def _workbook_faults(file: File, at: Span, log: Log) -> Iterator[None]:
    from railmaint_dsl.tables.workbooks.book import TooLarge, Unreadable, damage_reported

    try:
        with damage_reported():
            yield
    except Unreadable as fault:
        code = Code.TOO_LARGE if isinstance(fault, TooLarge) else Code.UNREADABLE_FILE
        raise log.report(code, at, f"{file.name} {fault}", fault.hint) from None
