"""xlsx, ods and xls. The kind is told by the content, whatever the file's name."""

from railmaint_dsl.sources import OLE_MARK
from railmaint_dsl.tables.workbooks.book import Book, Unreadable


def open_book(data: bytes) -> Book:
    if data.startswith(OLE_MARK):
        from railmaint_dsl.tables.workbooks.xls import Xls

        return Xls(data)
    from railmaint_dsl.tables.workbooks import ods, packed, xlsx

    parts = packed.unpacked(data)
    if "xl/workbook.xml" in parts:
        return xlsx.Xlsx(parts)
    if b"opendocument.spreadsheet" in parts.get("mimetype", b""):
        return ods.Ods(parts)
    raise Unreadable("is an archive, but no xlsx or ods workbook")
