"""The zipped kinds of workbook. calamine reads their values; what it drops is found in the XML."""

import io
import zipfile
from collections.abc import Callable, Mapping
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from railmaint_dsl import limits
from railmaint_dsl.tables.workbooks.book import Book, Unreadable, too_large_unpacked

_MOST_PARTS = 10_000


def unpacked(data: bytes) -> dict[str, bytes]:
    """The parts that are text. None is read past the size that the archive states for it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(each.file_size for each in members) > limits.FILE_BYTES:
            raise too_large_unpacked()
        is_deflated = (each.compress_type <= zipfile.ZIP_DEFLATED for each in members)
        if len(members) > _MOST_PARTS or not all(is_deflated):
            raise Unreadable("is not packed as a workbook is")
        parts = {}
        for member in members:
            name = member.filename.replace("\\", "/").lower()
            if name.endswith((".xml", ".rels", "mimetype")):
                with archive.open(member) as file:
                    parts[name] = file.read(member.file_size)
        return parts


def walk(
    xml: bytes,
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse(*_: object) -> None:
        raise Unreadable("declares XML entities, which no spreadsheet program does")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = text
    parser.Parse(xml, True)


def local(tag: str) -> str:
    return tag.rpartition(":")[2]


class Packed(Book):
    def load(self, parts: Mapping[str, bytes]) -> None:
        """calamine gets only what was unpacked within the limit, never the archive itself."""
        repacked = io.BytesIO()
        with zipfile.ZipFile(repacked, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        repacked.seek(0)
        self.values = CalamineWorkbook.from_filelike(repacked)
        self.is_visible = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self.values.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def rows_of(self, sheet: Any, marked: Mapping[tuple[int, int], Any]) -> list[list[Any]]:
        """Large enough to hold the marked cells too, which calamine may take for empty."""
        corners = [*marked, sheet.end or (-1, -1)]
        height, width = (max(corner[at] for corner in corners) + 1 for at in (0, 1))
        self.count(cells=height * width)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.end else []
        rows += [[] for _ in range(height - len(rows))]
        for row in rows if marked else ():
            row += [""] * (width - len(row))
        return rows
