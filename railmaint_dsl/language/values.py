"""What an expression can evaluate to."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import date
from typing import Any, Generic, Literal, NamedTuple, TypeVar, cast

from railmaint_dsl.diagnostics import Span
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.spelling import known_spellings, text_key, text_keys
from railmaint_dsl.units import PLAIN, Quantity, Unit

T = TypeVar("T")
CellKind = Literal["number", "date", "text", "flag"]


class Located(NamedTuple, Generic[T]):
    span: Span
    value: T


class Described:
    """A value that can say what it is, for messages."""

    def describe(self) -> str:
        raise NotImplementedError

    def in_words(self) -> str | None:
        """Its value in a few words, for the audit."""
        return None


class Column(Described):
    """One value for each row of a table; None where the cell is empty."""

    def __init__(
        self,
        table: str,
        cells: Sequence[Any],
        kind: CellKind,
        locate: Callable[[int], tuple[Span, str]],
        rows: tuple[str, Sequence[int]],
        unit: Unit = PLAIN,
    ) -> None:
        self.table = table
        self.cells = cells
        self.kind = kind
        self.locate = locate
        """The place of a row's cell in its file, and its row and column in words."""
        self.rows = rows
        """The file's name, and each row's line in it."""
        self.unit = unit
        self.is_share = False
        self.written: Callable[[], Sequence[str]] | None = None
        """The cells as the file has them, unless the column is worked out from others."""
        self.filtered_out: Callable[[], Sequence[Any]] = tuple
        """Its values in the rows that the table's `where` left out."""

    @classmethod
    def of_results(
        cls,
        path: str,
        cells: Sequence[Any],
        kind: CellKind,
        unit: Unit,
        labels: Sequence[str],
        at: Span,
    ) -> Column:
        """One whose rows are in no table, and so are known by their labels."""
        rows = at.source.name, [at.line] * len(cells)
        return cls(path, cells, kind, lambda row: (at, labels[row]), rows, unit)

    def shown(self, row: int) -> str:
        value = self.value_at(row)
        if isinstance(value, Quantity):
            value = value._replace(percent=self.is_share)
        return show(value) or str(value) or "empty"

    def value_at(self, row: int) -> Value:
        """One cell as a value; an empty one is an empty text."""
        if (cell := self.cells[row]) is None:
            return ""
        return Quantity(cell, self.unit) if self.kind == "number" else cast(Value, cell)

    def with_cells(self, cells: Sequence[Any], kind: CellKind, unit: Unit = PLAIN) -> Column:
        """Other values for the same rows."""
        return Column(self.table, cells, kind, self.locate, self.rows, unit)

    def spelt_as(self, known: Collection[str]) -> Column:
        """With each text that is one of these in another spelling made that one."""
        meant = known_spellings(self.cells, known)
        return (
            self.with_cells(list(map(meant.get, self.cells, self.cells)), "text") if meant else self
        )

    def strangers(self, texts: Iterable[str]) -> list[str]:
        """Those that it has in no row, not even in one that `where` left out."""
        own = set(self.cells)
        if lacking := [text for text in dict.fromkeys(texts) if text not in own]:
            others = set(text_keys([cell for cell in self.filtered_out() if cell]))
            return [text for text in lacking if text_key(text) not in others]
        return []

    def line(self, row: int) -> int:
        return self.rows[1][row]

    def place(self, row: int) -> str:
        return f"{self.rows[0]}:{self.line(row)}"

    def describe(self) -> str:
        if self.kind == "number":
            return f"a column in {self.unit}" if self.unit.powers else "a column with no unit"
        return {"date": "a column of dates", "text": "a column of text"}.get(
            self.kind, "a column of flags"
        )


class Items(NamedTuple):
    items: tuple[Located[Any], ...]
    size: int = 0
    """With the items of the lists in it."""
    depth: int = 1
    labels: tuple[str, ...] | None = None
    """The blocks' names, if these are one member of each."""


class Pairs(NamedTuple):
    pairs: tuple[tuple[Located[Any], Located[Any]], ...]


class Range(NamedTuple):
    low: Located[Any]
    high: Located[Any]


class Weighted(NamedTuple):
    value: Located[Any]
    weight: Located[Any]


class Absent(NamedTuple):
    """A result that is null, such as the interval of a part that is run to failure."""

    path: str
    unit: Unit = PLAIN


Value = Quantity | date | str | bool | Items | Pairs | Range | Weighted | Absent | Described

_KINDS = {Items: "a list", Pairs: "a map", Range: "a range", Weighted: "a value with a weight"}


def describe(value: Value) -> str:
    if isinstance(value, Quantity):
        return f"{value} ({value.unit.describe()})"
    if isinstance(value, Described):
        return value.describe()
    if isinstance(value, bool):
        return f"`{show(value)}`"
    if isinstance(value, str):
        return f'the text "{shortened(value, 30)}"'
    if isinstance(value, date):
        return f"the date {value}"
    return _KINDS.get(type(value), "a result with no value")


def show(value: object) -> str | None:
    """A plain value, or a list of them, as a spec would write it."""
    if isinstance(value, Located):
        return show(value.value)
    if isinstance(value, Described):
        return value.in_words()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return str(Quantity(value))
    if isinstance(value, Quantity | date | int):
        return str(value)
    if type(value) is tuple and value:
        shown = [text for item in value if (text := show(item))]
        return ", ".join(shown) if len(shown) == len(value) else None
    return None
