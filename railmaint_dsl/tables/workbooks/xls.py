"""Excel's workbooks up to 2003. xlrd reads them, as calamine gives their error cells as empty."""

import io
from datetime import time
from typing import Any

import xlrd

from railmaint_dsl.tables.workbooks.book import Book, Contents, Merge, as_shown, telling_format


class Xls(Book):
    format = "xls"

    def __init__(self, data: bytes) -> None:
        super().__init__()
        self._book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        names, hidden = self._book.sheet_names(), self._book._sheet_visibility
        self.is_visible = {name: not flag for name, flag in zip(names, hidden, strict=True)}
        formats = self._book.format_map
        self._forms = [
            telling_format(formats[style.format_key].format_str or "")
            if style.format_key in formats
            else None
            for style in self._book.xf_list
        ]

    def read(self, name: str) -> Contents:
        sheet = self._book.sheet_by_name(name)
        self.count(cells=sheet.nrows * sheet.ncols)
        rows = [[self._value(cell) for cell in sheet.row(at)] for at in range(sheet.nrows)]
        merges = [Merge(range(*ends[:2]), range(*ends[2:])) for ends in sheet.merged_cells]
        return Contents([row + [""] * (sheet.ncols - len(row)) for row in rows], merges)

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_TEXT:
            self.count(letters=len(cell.value))
        elif cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        elif cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
            return moment if cell.value >= 1 else time(moment.hour, moment.minute, moment.second)
        elif cell.ctype == xlrd.XL_CELL_NUMBER and (form := self._forms[cell.xf_index]):
            return as_shown(cell.value, form)
        return cell.value
