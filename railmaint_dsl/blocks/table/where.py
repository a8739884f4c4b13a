"""A table's `where`: a condition in which its columns' names stand for the columns."""

from collections.abc import Collection, Iterator

from railmaint_dsl.blocks.table.contents import Records
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.diagnostics.wording import listed, shortened
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Column, Located, Pairs, Value, describe, show
from railmaint_dsl.syntax import tree


def rows_kept(
    where: Given, table: str, names: Collection[str], records: Records, scope: Scope
) -> list[bool]:
    used = columns_in(where, names)
    columns = dict(zip(used, gather(lambda n: records.column(n, scope.log), used), strict=True))
    whole = Pairs(
        tuple((Located(where.span, n), Located(where.span, c)) for n, c in columns.items())
    )
    # The columns that it does not use are there to be suggested for a misspelt name.
    own: dict[str, Value] = {table: whole, **dict.fromkeys(names, whole), **columns}
    found = scope.evaluate_with(where, own)
    if not isinstance(found, Column) or found.kind != "flag" or found.table != table:
        message = (
            f"`where` takes a condition on this table's columns, but this is {describe(found)}"
        )
        hint = f'for example: `where = {next(iter(names), "kind")} == "hopper"`'
        raise scope.log.report(Code.WRONG_TYPE, where.span, message, hint)
    open_rows = [
        (row, "empty, so `where` cannot judge the row, and leaves it out")
        for row, verdict in enumerate(found.cells)
        if verdict is None
    ]
    hint = "fill in the cell, or say what to do with such rows by `empty(column)`"
    report_rows(scope.log, Code.STRAY_ROW, found.locate, open_rows, hint)
    if not any(found.cells):
        hint = "; ".join(_values_of(name, column) for name, column in columns.items())
        raise scope.log.report(Code.BAD_ROW, where.span, "`where` keeps no row", hint or "check it")
    return list(map(bool, found.cells))


def columns_in(where: Given | None, names: Collection[str]) -> list[str]:
    return [name for name in dict.fromkeys(_words(where)) if name in names] if where else []


def _words(expression: Given) -> Iterator[str]:
    for node in () if isinstance(expression, Located) else tree.all_in(expression):
        if isinstance(node, tree.Name | tree.Member):
            yield node.text if isinstance(node, tree.Name) else node.name.text


def _values_of(name: str, column: Column) -> str:
    values = sorted({cell for cell in column.cells if cell is not None})
    if column.kind == "text" or not values:
        shown = listed([f'"{shortened(value, 30)}"' for value in values], most=10)
        return f"`{name}` has {shown or 'no value'}"
    least, most = (show(column.value_at(column.cells.index(values[at]))) for at in (0, -1))
    return f"`{name}` runs from {least} to {most}"
