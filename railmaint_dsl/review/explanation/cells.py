"""The leaves of an explanation that are in tables."""

from collections.abc import Iterable

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.language.values import Column
from railmaint_dsl.review.explanation import Step
from railmaint_dsl.spelling import known_spellings
from railmaint_dsl.tables.cells import rows_with

_MOST_CELLS = 12


def rows_of(row_id: str | None, columns: Iterable[Column]) -> list[int] | None:
    """A table's rows that are about one vehicle or unit. None if it is about no such thing."""
    for column in (each for each in columns if row_id and each.kind == "text"):
        if rows := rows_with(
            column.cells, {row_id, *known_spellings(column.cells, {row_id or ""})}
        ):
            return rows
    return None


def is_about(ids: set[str], columns: Iterable[Column]) -> bool:
    return any(not ids.isdisjoint(each.cells) for each in columns if ids and each.kind == "text")


def cells_step(name: str, column: Column, rows: list[int] | None) -> Step:
    def cell(row: int) -> Step:
        span, where = column.locate(row)
        return Step(where, column.shown(row), span.place)

    if rows is not None and len(rows) == 1:
        own = cell(rows[0])
        return own._replace(name=name, how=own.name)
    rows = list(range(len(column.cells))) if rows is None else rows
    if not rows:
        return Step(name, "no rows")
    lines = [column.line(row) for row in (rows[0], rows[-1])]
    source = f"{column.rows[0]}:{lines[0]}" + f"-{lines[1]}" * (len(rows) > 1)
    if len(rows) <= _MOST_CELLS:
        return Step(name, counted(len(rows), "row"), source, causes=tuple(map(cell, rows)))
    filled = [row for row in rows if column.cells[row] is not None]
    ends = [cell(end(filled, key=column.cells.__getitem__)) for end in (min, max) if filled]
    if column.kind in ("text", "flag") or not ends:
        return Step(name, counted(len(rows), "row"), source)
    named = [
        step._replace(name=f"the {word}, in {step.name}")
        for word, step in zip(("least", "greatest"), ends, strict=True)
    ]
    return Step(name, counted(len(rows), "row"), source, causes=tuple(named))
