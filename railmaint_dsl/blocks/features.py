"""Several columns of one table, each under a name, as a model's inputs."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from railmaint_dsl.blocks.rows import OfKind
from railmaint_dsl.diagnostics import Code, Span, gather
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import counted, listed, shortened
from railmaint_dsl.language.binding import report_duplicate
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers.numbers import LARGEST
from railmaint_dsl.language.readers.structures import Keyed
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import CellKind, Column, Items, Located, Pairs
from railmaint_dsl.tables.totals import is_total

if TYPE_CHECKING:
    from railmaint_dsl.solvers.arrays import Floats

MOST_CATEGORIES = 60
Columns = dict[str, Located[Column]]


class NamedColumns(Reader[Columns]):
    """In a list, `table.age` is called `age`. A map gives any expression a name."""

    def __init__(self, kinds: Sequence[CellKind], what: str, example: str) -> None:
        self.each = OfKind(kinds, what, example)
        self.takes, self.example = f"a list of {what}, or a map from names to them", example

    def read(self, given: Given, scope: Scope, field: str) -> Columns:
        value = scope.evaluate(given)
        found: Columns = {}
        if isinstance(value, Pairs):
            entries = Keyed(self.each, self.takes, self.example).read(given, scope, field)
            found = {name: entry.value for name, entry in entries.items()}
        else:
            items = value.items if isinstance(value, Items) else [Located(given.span, value)]
            for item in gather(lambda item: self.each.read(item, scope, field), items):
                name = name_of(item.span)
                if found.setdefault(name, item) is not item:
                    what = f"`{field}` gives `{name}`"
                    raise report_duplicate(scope.log, what, item.span, found[name].span)
        if not found:
            hint = f"for example: {self.example}"
            raise scope.log.report(Code.OUT_OF_RANGE, given.span, f"`{field}` is empty", hint)
        return found


def name_of(written: Span) -> str:
    words = written.text.split(".")
    return words[-1] if all(map(str.isidentifier, words)) else shortened(written.text)


def check_numbers(name: str, cells: Located[Column], scope: Scope) -> None:
    """One slip of a digit can sway a whole model, so its row is named."""
    at, column = cells
    known = [cell for cell in column.cells if cell is not None] if column.kind == "number" else []
    if max(map(abs, known), default=0) > LARGEST:
        message = f"`{name}` must be of a size that occurs on a railway"
        raise scope.log.report(Code.OUT_OF_RANGE, at, message, "check its cells and its unit")
    if len(known) > 10:
        low, *_, high = statistics.quantiles(known, n=10, method="inclusive")
        faults = [
            (row, f"this `{name}` lies very far from the other rows")
            for row, cell in enumerate(column.cells)
            if cell is not None
            and 1e-9 * abs(high) < 6 * (high - low) < abs(cell - (low + high) / 2)
        ]
        report_rows(
            scope.log, Code.DOUBTFUL_CELLS, column.locate, faults, "it is used; check its digits"
        )


def labels_of(cells: Located[Column], what: str, scope: Scope) -> list[str]:
    """A name for each row, none empty and no two alike."""
    column = cells.value
    labels = [f"{c:.15g}" if isinstance(c, float) else str(c or "") for c in column.cells]
    first: dict[str, int] = {}
    faults = [
        (row, f"{what} {label} is also in row {column.line(first[label])}" if label else "empty")
        for row, label in enumerate(labels)
        if first.setdefault(label, row) != row or not label
    ]
    faults += [
        (row, f"totals are no {what}") for row, label in enumerate(labels) if is_total(label)
    ]
    if faults:
        hint = f"give each {what} one row, under a name of its own"
        raise report_rows(scope.log, Code.BAD_CELL, column.locate, faults, hint)
    return labels


class Feature(NamedTuple):
    """One input, as the rows in use have it."""

    name: str
    span: Span
    column: Column
    categories: list[str]
    filled: list[Any]

    @property
    def varies(self) -> bool:
        if self.column.kind == "number" and self.filled:
            return not math.isclose(min(self.filled), max(self.filled), rel_tol=1e-11)
        return len(set(self.filled)) > 1

    def encoded(self, cells: Iterable[Any]) -> Floats:
        """A number for each cell, NaN if it is empty; for text, a 0 or 1 for each category."""
        import numpy as np

        if self.column.kind == "text":
            return np.array([[cell == name for name in self.categories] for cell in cells], float)
        as_number = (lambda day: day.toordinal()) if self.column.kind == "date" else float
        return np.array([[math.nan if cell is None else as_number(cell)] for cell in cells], float)


def features_of(
    columns: Columns, rows: Sequence[int], filled_by: str, scope: Scope
) -> list[Feature]:
    """Warns of gaps, and of columns that say nothing."""

    def feature(name: str) -> Feature:
        at, column = columns[name].span, columns[name].value
        filled = [column.cells[row] for row in rows if column.cells[row] is not None]
        categories = sorted(set(filled)) if column.kind == "text" else []
        if len(categories) > MOST_CATEGORIES:
            message = (
                f"`{name}` has {len(categories):,} categories, and {MOST_CATEGORIES} is the most"
            )
            hint = "leave out ids; if this is a column of numbers, read it with `number(...)`"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, hint)
        check_numbers(name, columns[name], scope)
        found = Feature(name, at, column, categories, filled)
        if not found.varies:
            message, hint = f"`{name}` never varies, so it plays no part", "remove it"
            scope.log.report(Code.DOUBTFUL_CELLS, at, message, hint)
        elif empty := [row for row in rows if column.cells[row] is None]:
            lines = listed([str(column.line(row)) for row in empty])
            stand_in = "none of its categories" if categories else filled_by
            message = f"`{name}` is empty in {counted(len(empty), 'row')} ({lines})"
            message += f", and is taken as {stand_in}"
            scope.log.report(Code.DOUBTFUL_CELLS, at, message, "fill in what is known")
        return found

    return gather(feature, columns)
