"""What reading a column's cells gives, and the reader of flags."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from railmaint_dsl.diagnostics.wording import shortened

EMPTY = frozenset({"", "-", "–", "—", "n/a", "N/A", "NA"})
_YES = frozenset({"1", "true", "yes", "y", "так", "ja", "tak", "wahr", "prawda", "істина"})
_NO = frozenset({"0", "false", "no", "n", "ні", "nein", "nie", "falsch", "fałsz", "хибність"})


class Reading(NamedTuple):
    values: list[Any]
    faults: list[tuple[int, str]]
    """Each row that could not be read, with the reason."""
    hint: str = ""
    ambiguous: bool = False


def read_each(cells: Sequence[str], parse: Callable[[str], Any], kind: str, hint: str) -> Reading:
    """`parse` gives None for a cell that it cannot read."""
    parsed = {cell: parse(cell) for cell in set(cells) - EMPTY}
    values = list(map(parsed.get, cells))
    if None not in parsed.values():
        return Reading(values, [], hint)
    faults = [
        (row, f'"{shortened(cell, 40)}" is not {kind}')
        for row, cell in enumerate(cells)
        if values[row] is None and cell not in EMPTY
    ]
    return Reading(values, faults, hint)


def read_either_way(
    cells: Sequence[str], ways: Sequence[Callable[[str], Any]], kind: str, hint: str, settle: str
) -> Reading:
    """Read a column in the way that fits more of its cells. A tie that matters is a fault."""
    first, second = (read_each(cells, way, kind, hint) for way in ways)
    if len(first.faults) != len(second.faults) or first.faults:
        return min(first, second, key=lambda reading: len(reading.faults))
    for row, (one, other) in enumerate(zip(first.values, second.values, strict=True)):
        if one != other:
            one, other = (f"{v:.15g}" if isinstance(v, float) else v for v in (one, other))
            message = f'"{cells[row]}" could be {one} or {other}, and no other cell settles it'
            return Reading([], [(row, message)], settle, ambiguous=True)
    return first


def read_flags(cells: Sequence[str], yes: Collection[str | float | bool] | None) -> Reading:
    """With `yes`, those values are true and all others false."""

    def usual(cell: str) -> bool | None:
        word = cell.casefold()
        return True if word in _YES else False if word in _NO else None

    if yes is None:
        hint = 'write 1 or 0, or say which value means yes: `flag("header", yes = "failed")`'
        return read_each(cells, usual, "yes or no", hint)
    return read_each(cells, lambda cell: any(_means(cell, v, usual) for v in yes), "a flag", "")


def _means(cell: str, value: str | float | bool, usual: Callable[[str], bool | None]) -> bool:
    if isinstance(value, bool):
        return usual(cell) is value
    if isinstance(value, str):
        return cell.casefold() == value.strip().casefold()
    try:
        return float(cell.replace(",", ".")) == value
    except ValueError:
        return False
