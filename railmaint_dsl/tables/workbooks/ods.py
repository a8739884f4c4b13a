"""OpenDocument workbooks."""

from collections import defaultdict
from itertools import product
from typing import Any

from railmaint_dsl.tables.cells import UNCALCULATED
from railmaint_dsl.tables.workbooks.book import Contents, Merge, as_shown
from railmaint_dsl.tables.workbooks.packed import Packed, walk

_CELLS = ("table:table-cell", "table:covered-table-cell")


class Ods(Packed):
    format = "ods"

    def __init__(self, parts: dict[str, bytes]) -> None:
        super().__init__()
        # First, because calamine writes out every repeated cell as it opens the file.
        self._marks = _Marks(self)
        walk(parts["content.xml"], self._marks.start, self._marks.end, self._marks.text)
        self.load({name: parts[name] for name in ("mimetype", "content.xml")} | _manifest(parts))

    def read(self, name: str) -> Contents:
        shown = self._marks.shown[name]
        rows = self.rows_of(self.values.get_sheet_by_name(name), shown)
        for (row, column), cell in shown.items():
            rows[row][column] = cell
        return Contents(rows, self._marks.merges[name])


def _manifest(parts: dict[str, bytes]) -> dict[str, bytes]:
    return {"META-INF/manifest.xml": parts["meta-inf/manifest.xml"]}


class _Marks:
    """By sheet: the merged cells, and those that show an error, a percentage or leading zeros."""

    def __init__(self, book: Ods) -> None:
        self.book = book
        self.shown: dict[str, dict[tuple[int, int], Any]] = defaultdict(dict)
        self.merges: dict[str, list[Merge]] = defaultdict(list)
        self._sheet, self._rows, self._columns = "", range(0), range(0)
        self._cell: dict[str, str] = {}
        self._texts: list[str] = []
        self._is_in_comment = False

    def start(self, tag: str, own: dict[str, str]) -> None:
        if tag in _CELLS:
            self._columns = _following(self._columns, own.get("table:number-columns-repeated"))
            self._cell, self._texts = own, []
        elif tag == "table:table-row":
            self._rows = _following(self._rows, own.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag == "table:table":
            self._sheet, self._rows = own.get("table:name", ""), range(0)
        elif tag == "text:s":
            self.book.count(letters=abs(int(own.get("text:c", 1))) * self._repeats)
        self._is_in_comment |= tag == "office:annotation"

    @property
    def _repeats(self) -> int:
        return len(self._rows) * len(self._columns)

    def text(self, text: str) -> None:
        if not self._is_in_comment:
            self._texts.append(text)

    def end(self, tag: str) -> None:
        self._is_in_comment &= tag != "office:annotation"
        if tag not in _CELLS:
            return
        own, text = self._cell, "".join(self._texts).strip()
        if text or "office:value-type" in own or "table:formula" in own:
            self.book.count(
                letters=(len(text) + len(own.get("office:string-value", "")) + 1) * self._repeats
            )
            if (shown := _shown(own, text)) is not None:
                self.book.count(cells=self._repeats - 1)
                self.shown[self._sheet] |= dict.fromkeys(product(self._rows, self._columns), shown)
        height, width = (int(own.get(f"table:number-{x}-spanned", 1)) for x in ("rows", "columns"))
        if height * width > 1 and text:
            self.book.count(cells=self._repeats - 1)
            self.merges[self._sheet] += [
                Merge(range(row, row + height), range(column, column + width))
                for row, column in product(self._rows, self._columns)
            ]


def _following(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + max(1, int(repeats or 1)))


def _shown(own: dict[str, str], text: str) -> Any:
    kind = own.get("office:value-type")
    if own.get("calcext:value-type") == "error" or (not kind and text.startswith("#")):
        return text or UNCALCULATED
    if "table:formula" in own and not kind and not text and "calcext:value-type" not in own:
        return UNCALCULATED if not own.get("table:formula", "").count('""') else None
    if kind == "percentage":
        return as_shown(float(own["office:value"]), "%")
    if kind == "float" and len(text) > 1 and text.startswith("0") and text.isdigit():
        return as_shown(float(own["office:value"]), "0" * len(text))
    return None
