"""Excel's workbooks since 2007."""

import posixpath
import re

from railmaint_dsl import limits
from railmaint_dsl.tables.cells import UNCALCULATED
from railmaint_dsl.tables.workbooks.book import (
    Contents,
    Merge,
    as_shown,
    telling_format,
)
from railmaint_dsl.tables.workbooks.packed import Packed, local, walk

_PERCENT_FORMATS = {"9": "%", "10": "%"}
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")


def _elements(xml: bytes) -> list[tuple[str, dict[str, str]]]:
    found: list[tuple[str, dict[str, str]]] = []
    if xml:
        walk(xml, lambda tag, own: found.append((local(tag), {local(k): own[k] for k in own})))
    return found


def _telling_styles(xml: bytes) -> dict[str, str]:
    elements = _elements(xml)
    codes = {own["numFmtId"]: own.get("formatCode", "") for t, own in elements if t == "numFmt"}
    forms = _PERCENT_FORMATS | {number: telling_format(code) for number, code in codes.items()}
    tags = [tag for tag, _ in elements]
    of_cells = elements[tags.index("cellXfs") :] if "cellXfs" in tags else []
    styles = [forms.get(own.get("numFmtId", "")) for tag, own in of_cells if tag == "xf"]
    return {str(index): form for index, form in enumerate(styles) if form}


def _lengths_of_texts(xml: bytes) -> list[int]:
    """No less than those of the texts that cells share."""
    return [len(each) for each in re.split(rb"<(?:\w+:)?si[\s/>]", xml)[1:]]


class Xlsx(Packed):
    format = "xlsx"

    def __init__(self, parts: dict[str, bytes]) -> None:
        super().__init__()
        self.load(parts)
        book, links = _elements(parts["xl/workbook.xml"]), parts["xl/_rels/workbook.xml.rels"]
        targets = {own["Id"]: own["Target"] for _, own in _elements(links) if "Target" in own}
        self._xml = {
            own["name"]: parts.get(posixpath.join("/xl", targets[own["id"]])[1:].lower(), b"")
            for tag, own in book
            if tag == "sheet"
        }
        self.styles = _telling_styles(parts.get("xl/styles.xml", b""))
        self.lengths = _lengths_of_texts(parts.get("xl/sharedstrings.xml", b""))
        # A program that writes formulas without working them out asks for this, and stores 0.
        self.is_uncalculated = any(own.get("fullCalcOnLoad") in ("1", "true") for _, own in book)

    def read(self, name: str) -> Contents:
        xml, marks = self._xml[name], _Marks(self)
        if self._needs_a_look(xml):
            walk(xml, marks.start, marks.end, marks.text)
        sheet = self.values.get_sheet_by_name(name)
        rows = self.rows_of(sheet, marks.errors)
        for (row, column), error in marks.errors.items():
            rows[row][column] = error
        for (row, column), form in marks.forms.items():
            if type(number := rows[row][column]) is float:
                rows[row][column] = as_shown(number, form)
        merges = [
            Merge(range(top, bottom + 1), range(left, right + 1))
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        ]
        return Contents(rows, merges)

    def _needs_a_look(self, xml: bytes) -> bool:
        """Going through the XML in Python takes several times as long as all the rest."""
        styles = "|".join(self.styles) or "none"
        return bool(
            any(sign in xml for sign in (b'"e"', b"'e'", b"<f", b":f"))
            or (self.styles and re.search(rf"s\s*=\s*[\"']({styles})[\"']".encode(), xml))
            or "0" in self.styles
            or max(self.lengths, default=0) * xml.count(b"v>") / 2 > limits.FILE_BYTES
        )


class _Marks:
    """The cells of a sheet that hold errors, or whose number formats tell."""

    def __init__(self, book: Xlsx) -> None:
        self.book = book
        self.errors: dict[tuple[int, int], str] = {}
        self.forms: dict[tuple[int, int], str] = {}
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._has_formula = self._is_in_value = False
        self._value: str | None = None

    def start(self, tag: str, own: dict[str, str]) -> None:
        if (tag := local(tag)) == "c":
            self._cell, self._has_formula, self._value = own, False, None
            self._column += 1
            if found := _REFERENCE.fullmatch(own.get("r", "")):
                self._row, self._column = int(found[2]) - 1, -1
                for letter in found[1].upper():
                    self._column = (self._column + 1) * 26 + ord(letter) - ord("A")
        elif tag == "v":
            self._value, self._is_in_value = "", True
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(own.get("r", self._row + 2)) - 1, -1

    def text(self, text: str) -> None:
        if self._is_in_value:
            self._value = (self._value or "") + text

    def end(self, tag: str) -> None:
        self._is_in_value = False
        if local(tag) != "c":
            return
        kind, value, at = self._cell.get("t", "n"), self._value, (self._row, self._column)
        is_stand_in = not value or (value == "0" and self.book.is_uncalculated)
        if kind == "e":
            self.errors[at] = value or UNCALCULATED
        elif kind == "s" and value:
            self.book.count(letters=self.book.lengths[int(value)])
        elif self._has_formula and kind == "n" and is_stand_in:
            self.errors[at] = UNCALCULATED
        elif value and (form := self.book.styles.get(self._cell.get("s", "0"))):
            self.forms[at] = form
