"""Tables of the shapes that several sections use."""

import re
from collections.abc import Iterable, Sequence

from railmaint_dsl.reports.elements import Column, Results, Section, Table
from railmaint_dsl.reports.numbers import NONE
from railmaint_dsl.reports.phrases import introduction, place_in_words
from railmaint_dsl.reports.restatements import restated_value
from railmaint_dsl.reports.translation import say


def source_column() -> Column:
    return Column(say("Source"), "source")


def number_columns(*titles: str) -> list[Column]:
    return [Column(title, "number") for title in titles]


def figures_table(first: str, titles: Iterable[str], rows: Sequence[Sequence[str]]) -> Table:
    """A column of names, and then columns of numbers."""
    return Table([Column(first, "prose"), *number_columns(*titles)], rows)


def without_empty(table: Table) -> Table:
    """Without the columns that have nothing in them."""
    places = range(len(table.columns))
    kept = [at for at in places if at == 0 or any(row[at] not in ("", NONE) for row in table.rows)]
    rows = [[row[at] for at in kept] for row in table.rows]
    return table._replace(columns=[table.columns[at] for at in kept], rows=rows)


def on_one_line(written: str) -> str:
    text = " ".join(written.split())
    for loose, tight in (("( ", "("), ("[ ", "["), (", )", ")"), (", ]", "]"), (", }", " }")):
        text = text.replace(loose, tight)
    return text


def inputs_table(fields: Results, first_column: str = "") -> Section:
    """Each field as written, its value where that is not plain to see, and its line."""
    rows = []
    for name, field in fields.items():
        written, value = on_one_line(field["written"]), field["value"] or ""
        if "%" in written and re.fullmatch(r"[\d.]+", value):
            value = f"{float(value) * 100:.6g}%"
        plain = re.escape(value.replace("_", ""))
        is_plain = re.fullmatch(rf"\[?{plain}\]?|assumed\({plain}, .*", written.replace("_", ""))
        rows.append(
            [
                name,
                written,
                "" if is_plain else restated_value(value),
                place_in_words(field["source"]),
            ]
        )
    columns = [
        Column(first_column or say("Input")),
        Column(say("As written"), "code"),
        Column(say("Value"), "prose"),
        source_column(),
    ]
    if rows:
        yield without_empty(Table(columns, rows))


def opening(name: str, block: Results, level: int = 2, *methods: str) -> Section:
    """How each block starts in the audit."""
    yield from introduction(name, block, level, *methods)
    yield from inputs_table(block["fields"])
