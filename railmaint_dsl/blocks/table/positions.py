"""Which column of a file each of a table's columns is."""

import re
from collections.abc import Sequence

from railmaint_dsl.blocks.table.columns import ColumnReader
from railmaint_dsl.diagnostics import Code, Log, Mark, Reported
from railmaint_dsl.diagnostics.wording import counted, listed, nearest, shortened
from railmaint_dsl.spelling import text_key
from railmaint_dsl.tables.files import Headed
from railmaint_dsl.tables.header import Header
from railmaint_dsl.tables.shapes import Sample

_DATE_WORDS = ("date", "дата", "Datum", "data")


def position_of(reader: ColumnReader, found: Headed, log: Log) -> int:
    asked, header = reader.header, found.header

    def refuse(message: str, hint: str) -> Reported:
        row = Mark(found.span, "the header")
        return log.report(Code.UNKNOWN_COLUMN, reader.origin.at("header"), message, hint, row)

    if isinstance(asked, int):
        if asked > header.width:
            message = f"{found.name} has {counted(header.width, 'column')}, so no column {asked}"
            raise refuse(message, "columns are numbered from 1")
        return asked - 1
    if not header.rows:
        raise refuse(f"{found.name} is read with no header", "give the column's number")
    columns = header.columns_headed(asked) or _with_date_word(reader, header)
    if len(columns) > 1:
        numbers = listed([str(at + 1) for at in columns])
        names = [header.names[at] for at in columns]
        hint = f"give the column's number instead: `{reader.word}({columns[0] + 1})`"
        if len(set(names)) == len(names):
            hint = f'give more of its header, as in "{names[0]}", or its number'
        raise refuse(f'{found.name} has "{asked}" at the head of columns {numbers}', hint)
    if not columns:
        names = [shortened(name, 90) for name in header.names if name]
        best = nearest(asked, names)
        choice = "its headers are " + listed([f'"{each}"' for each in names], most=12)
        if (
            not best
            and found.sheet.encoding
            and not asked.isascii()
            and not found.sheet.encoding.startswith("utf")
        ):
            choice += "; if they are garbled, give the table another `encoding`"
        if " / " in asked:
            best, choice = None, f"{choice}; if the header has more rows, give its `header_row`"
        message = f'{found.name} has no column "{asked}"'
        raise refuse(message, f'did you mean "{best}"?' if best else choice)
    return columns[0]


def _with_date_word(reader: ColumnReader, header: Header) -> list[int]:
    """A column of dates may say so in its header: "Last repair date" is "Last repair"."""
    words = _DATE_WORDS if reader.kind == "date" else ()
    return [at for word in words for at in header.columns_headed(f"{reader.header} {word}")]


def _repeats_a_shape(found: Headed, positions: Sequence[int]) -> bool:
    """Of texts: whether a header comes again below, or does but for its digits."""
    sample, header = Sample(found.below), found.header.names

    def shape(cell: str) -> str:
        return re.sub("[0-9]", "0", text_key(cell))

    return any(
        header[at] and shape(header[at]) in map(shape, sample.column(at)) for at in positions
    )


def check_header_is_no_record(
    found: Headed, readers: Sequence[ColumnReader], positions: Sequence[int], log: Log
) -> None:
    """With columns chosen by number alone, a missing header would cost the first record."""
    cells = dict(enumerate(found.header.rows[0].cells))
    readings = [
        (reader.read([cells[at]], False), reader.kind)
        for reader, at in zip(readers, positions, strict=True)
        if reader.word != "text"
        and cells.get(at)
        and not (reader.kind == "flag" and reader.origin.fields.keys() - {"header"})
    ]
    if (
        _repeats_a_shape(found, positions)
        if not readings
        else all(
            (reading.ambiguous or not reading.faults) and not (reading.doubts and kind == "text")
            for reading, kind in readings
        )
    ):
        message = f"the first row of {found.name} looks like a record, not a header"
        hint = f"add `header_row = none` if it is a record, or `header_row = {found.span.line}`"
        raise log.report(Code.BAD_ROW, found.span, message, hint)
