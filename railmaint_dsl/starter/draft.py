"""Drafts a `table` block from a register: each column's name, kind and unit."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from railmaint_dsl.blocks.table.block import Table
from railmaint_dsl.diagnostics import Log, Source, Span
from railmaint_dsl.diagnostics.render import printable
from railmaint_dsl.diagnostics.wording import shortened, stray_letter
from railmaint_dsl.sources import Sources
from railmaint_dsl.syntax.tokens import KEYWORDS
from railmaint_dsl.tables.cells import Reading, has_no_value
from railmaint_dsl.tables.dates import read_dates
from railmaint_dsl.tables.files import Headed, Request, open_table
from railmaint_dsl.tables.flags import read_flags
from railmaint_dsl.tables.grid import Grid
from railmaint_dsl.tables.numbers import read_numbers
from railmaint_dsl.tables.shapes import is_figure
from railmaint_dsl.tables.texts import read_texts, unwrapped
from railmaint_dsl.tables.wagon_numbers import read_wagon_numbers

_UNITS = {
    r"(?:1[ ,.]?000|тис\.?|тыс\.?|tsd\.?|tys\.?|thousand) ?(?:km|км)$": "1000 km",
    r"(?:km|км) ?(?:/|per|a|на|pro|za) ?(?:day|доб[уа]|день|tag|dzień|dobę)$": "km/day",
    r"\b(?:km|км)$": "km",
    r"\b(?:mi|miles)$": "mi",
    r"\b(?:mm|мм)$": "mm",
    r"\b(?:h|hours|год|годин|std|godz)$": "h",
}
_ID_WORDS = re.compile(
    r"\b(?:id|wagon|wagen|вагон|номер|numer|nummer|number|vehicle|unit|loco)", re.I
)
_PAST_WORDS = re.compile(
    r"last|repair|exam|overhaul|ремонт|останн|letzt|revision|ostatn|napraw", re.I
)
_BUILT_WORDS = re.compile(r"buil[dt]|made|in_service|побудов|виготов|випуск|bau|budow|produk", re.I)


class Column(NamedTuple):
    name: str
    call: str
    remark: str = ""
    """Why it cannot be read as it is."""
    kind: str = "text"
    values: Sequence[object] = ()

    @property
    def is_read(self) -> bool:
        return not self.remark


class Draft(NamedTuple):
    file: str
    sheet: str | None
    has_header: bool
    columns: list[Column]
    id: Column | None
    last: Column | None
    """A column of past dates, to try the plan with. It has gaps only if there is `in_service`."""
    in_service: Column | None

    @property
    def dates_with_gaps(self) -> list[str]:
        return [c.name for c in self.columns if c.kind == "date" and None in c.values]


def quoted(text: str) -> str:
    return '"' + printable(" ".join(text.split())).replace("\\", "\\\\").replace('"', '\\"') + '"'


def draft_of(
    path: Path, data: bytes | None, name: str, sheet: str | None, today: date, log: Log
) -> Draft:
    """`data` is the file's, if it is yet to be written."""
    sources = Sources(path, path.resolve().parent, {} if data is None else {path.resolve(): data})
    at = Span(Source(path.name, str(path), ""), 0, 0)
    request = Request(path.resolve().name, lambda _: at, [], sheet=sheet)
    found = open_table(request, sources, log)
    if not (
        has_header := sum(map(is_figure, found.header.rows[0].cells)) * 2
        < len(found.header.rows[0].filled)
    ):
        found = open_table(request._replace(header_rows=range(0)), sources, log)
    grid, columns = Grid(found, range(found.header.width), log), list[Column]()
    for position in (at for at in range(found.header.width) if any(grid.cells(at))):
        taken = {*Table.model_fields, *KEYWORDS, *(column.name for column in columns)}
        columns.append(
            _column(found, position, unwrapped(grid.cells(position)), grid.likes_points, taken)
        )
    whole = [c for c in columns if c.is_read and c.values and None not in c.values]
    ids = [
        c
        for c in whole
        if c.kind in ("wagon_number", "text") and len(set(c.values)) == len(c.values)
    ]
    dated = [c for c in columns if c.is_read and c.kind == "date" and any(c.values)]
    past = [c for c in dated if all(v <= today for v in c.values if isinstance(v, date))]
    built = [c for c in past if _BUILT_WORDS.search(c.name)]
    start = next((c for c in built if c in whole), None)
    # A vehicle with no repair yet counts from its entry into service.
    repairs = [c for c in past if c not in built and (start or c in whole)]
    return Draft(
        name,
        found.sheet.name,
        has_header,
        columns,
        max(
            ids,
            key=lambda c: (c.kind == "wagon_number", bool(_ID_WORDS.search(c.name))),
            default=None,
        ),
        max(repairs, key=lambda c: bool(_PAST_WORDS.search(c.name)), default=None),
        start,
    )


def _name(header: str, position: int, taken: Collection[str]) -> str:
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", header).lower())
    name = "_".join(words)
    name = name if name.isidentifier() and not stray_letter(name) else f"column_{position + 1}"
    return f"{name}_{position + 1}" if name in taken else name


def _column(
    found: Headed, position: int, cells: Sequence[str], likes_points: bool, taken: Collection[str]
) -> Column:
    title = found.header.names[position]
    is_clear = title and found.header.columns_headed(title) == [position] and title.isprintable()
    name, header = _name(title, position, taken), quoted(title) if is_clear else str(position + 1)
    filled = [cell for cell in cells if not has_no_value(cell)]
    is_code = any(re.fullmatch("0[0-9]+", cell) for cell in filled) or (
        _ID_WORDS.search(title) and all(map(str.isdigit, filled))
    )
    wagons, text = read_wagon_numbers(cells), read_texts(cells)
    if filled and not wagons.faults and len(wagons.doubts) <= 0.2 * len(filled):
        return Column(name, f"wagon_number({header})", kind="wagon_number", values=wagons.values)
    readings = {"date": read_dates(cells, None)}
    if not is_code:
        readings |= {
            "flag": read_flags(cells, None),
            "number": read_numbers(cells, None, likes_points),
        }
    if set(filled) in ({"0"}, {"1"}) or (
        filled and all(len(cell) == 1 and cell.isalpha() for cell in filled)
    ):
        readings.pop("flag", None)
    unit = next((u for p, u in _UNITS.items() if re.search(p, title.lower().strip(" .)]"))), None)
    for kind, reading in readings.items() if filled else ():
        call = (
            f"{kind}({header}, unit = {unit})" if kind == "number" and unit else f"{kind}({header})"
        )
        if not reading.faults:
            return Column(name, call, "", kind, reading.values)
        if reading.ambiguous or len(reading.faults) <= 0.2 * len(filled):
            return Column(name, call, _about(reading), kind)
    return Column(
        name,
        f"text({header})",
        _about(text) if text.faults else "",
        values=text.values,
    )


def _about(reading: Reading) -> str:
    """A draft does not guess either."""
    return printable(f"{shortened(reading.faults[0][1], 100)}; {reading.hint}")
