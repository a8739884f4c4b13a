"""Texts and identifiers in cells."""

import re
from collections.abc import Sequence

from railmaint_dsl.diagnostics.rows import LazyFaults
from railmaint_dsl.spelling import joined, parted, usual_spellings
from railmaint_dsl.tables.cells import BLANKS, ERROR_CELL, Reading, not_a, rows_with

_ERROR = re.compile(f"\0(?:{ERROR_CELL.pattern})(?=\0)")
_ROUNDED = re.compile(r"\0([0-9](?:[.,][0-9]+)?[eE]\+[0-9]{2})(?=\0)")
# The two ways in which a file keeps Excel from dropping leading zeros.
_GUARDED = re.compile(r"\0(?:=\"([^\"\0]*)\"|'([0-9]+))(?=\0)")
_BLANK = re.compile(f"\0({'|'.join(map(re.escape, sorted(BLANKS - {''})))})(?=\0)", re.IGNORECASE)
_MOST_CODES = 10_000
DITTO = re.compile(
    r'-? ?(?:["«»〃]|//|\'\') ?-?|те саме|то же|ditto|dito|dto\.|jw\.|j\.w\.', re.IGNORECASE
)
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


def unwrapped(cells: Sequence[str]) -> Sequence[str]:
    """Without the marks that no one sees in a spreadsheet."""
    text = whole = joined(cells)
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    if "=" in text or "'" in text:
        text = _GUARDED.sub(lambda found: "\0" + (found[1] or found[2] or ""), text)
    if text == whole:
        return cells
    # An unchanged cell keeps its type.
    return [
        old if old == new else new.strip() for old, new in zip(cells, parted(text), strict=True)
    ]


def read_texts(cells: Sequence[str]) -> Reading:
    """Texts that differ only in case, spacing or look-alike letters become the commonest one."""
    meant: dict[str, str | None] = {cell: cell for cell in dict.fromkeys(cells)}
    text = joined(meant)
    bad = {
        found[1:]: not_a("a text", found[1:])
        for found in (_ERROR.findall(text) if "#" in text or ":" in text else ())
    }
    for rounded in _ROUNDED.findall(text) if "+" in text else ():
        bad[rounded] = f'"{rounded}" is a long number that a spreadsheet has rounded'
    if bad:
        hint = "format the column as text, and enter or export its values again"
        return Reading([], LazyFaults(rows_with(cells, bad), lambda row: bad[cells[row]]), hint)
    doubts: Sequence[tuple[int, str]] = ()
    blank = dict.fromkeys(["", *_BLANK.findall(text)])
    respelt = {old: new for old, new in usual_spellings(cells, meant).items() if old not in blank}
    if dittos := set(filter(DITTO.fullmatch, meant if len(meant) <= _MOST_CODES else ())):
        doubt = (
            "this is read as a text of its own; for the same as above, give the table `fill_down`"
        )
        doubts = LazyFaults(rows_with(cells, dittos), lambda _: doubt)
    if len(meant) == len(cells) and not dittos and not respelt and meant.keys().isdisjoint(blank):
        return Reading(list(meant), [])
    meant |= {**respelt, **blank}
    return Reading(list(map(meant.get, cells)), [], doubts=doubts, respelt=respelt)
