"""Reads arrows from a matrix, whose first row and first column name components."""

from collections.abc import Collection, Sequence

from railmaint_dsl.diagnostics import Code, Reported, Span, gather
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.binding import Link, report_duplicate
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.spelling import text_key
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.tables.matrix import Matrix
from railmaint_dsl.tables.numbers import read_numbers


def arrows_in(
    matrix: Matrix, are_columns_causes: bool, known: Collection[str], scope: Scope
) -> tuple[list[str], list[Link]]:
    """The components that it names, and its arrows. The diagonal means nothing."""
    heads, sides = ([Name(*each) for each in names] for names in (matrix.heads, matrix.sides))
    columns, rows = gather(lambda names: _components(names, known, scope), [heads, sides])
    cells = [c for c in matrix.entries() if c.text != "0" and rows[c.row] != columns[c.column]]
    locate, texts = matrix.locator(cells), [cell.text for cell in cells]
    reading = read_numbers(texts, None, matrix.grid.likes_points)
    if reading.ambiguous:
        # No probability is a thousand, so its mark is the decimal one.
        reading = read_numbers(texts, "," if "," in texts[reading.faults[0][0]] else ".", False)
    if reading.faults:
        raise report_rows(scope.log, Code.BAD_CELL, locate, reading.faults, reading.hint)
    if faults := [
        (at, f"{texts[at]} is not a probability")
        for at, p in enumerate(reading.values)
        if not 0 <= p <= 1
    ]:
        raise report_rows(
            scope.log, Code.OUT_OF_RANGE, locate, faults, "write 0 to 1, or 0% to 100%"
        )
    links = []
    for at, ((row, column, _), chance) in enumerate(zip(cells, reading.values, strict=True)):
        ends = [Name(locate(at)[0], name) for name in (columns[column], rows[row])]
        links.append(Link(ends[not are_columns_causes], ends[are_columns_causes], chance))
    return sorted({*columns, *rows}), links


def _components(names: Sequence[Name], known: Collection[str], scope: Scope) -> list[str]:
    """Case, spacing and look-alike letters do not matter, if that leaves one meaning."""
    alike: dict[str, list[str]] = {}
    for name in known:
        alike.setdefault(text_key(name), []).append(name)
    seen: dict[str, Span] = {}

    def component(name: Name) -> str:
        found = [name.text] if name.text in known else alike.get(text_key(name.text), [])
        if len(found) != 1:
            raise not_a_component(name, known, scope)
        if (first := seen.setdefault(found[0], name.span)) != name.span:
            raise report_duplicate(scope.log, f"the matrix names `{found[0]}`", name.span, first)
        return found[0]

    return gather(component, names)


def not_a_component(name: Name, known: Collection[str], scope: Scope) -> Reported:
    if scope.declares_value(name.text):
        message, hint = f"`{name.text}` is a value or a list", "name each component itself"
        return scope.log.report(Code.WRONG_TYPE, name.span, message, hint)
    message = f"there is no component `{name.text}`" if name.text else "this names no component"
    return unknown(
        scope.log, Code.UNKNOWN_NAME, name, known, message, "declare it as a `component`"
    )
