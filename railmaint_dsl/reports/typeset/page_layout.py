"""Fits a table to the width of a page, so that no cell runs into its neighbour."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.ft2font import FT2Font, LoadFlags

from railmaint_dsl.reports.elements import Table

_PAGE_POINTS = 504
_LARGEST_TYPE, _SMALLEST_TYPE = 7.8, 5.5
_CODE_LETTER, _BOLD, _PADDING, _LEAST_PROSE = 0.565, 1.16, 1.2, 15.0
"""Widths are in ems."""
_BREAK = "\u200b"
FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")


@cache
def _font() -> FT2Font:
    return FT2Font(str(FONTS / "DejaVuSans.ttf"))


@cache
def _letter(letter: str) -> float:
    font = _font()
    glyph = font.load_glyph(font.get_char_index(ord(letter)), LoadFlags.NO_SCALE)
    return float(glyph.horiAdvance / font.units_per_EM)


def _ems(text: str, style: str) -> float:
    return _CODE_LETTER * len(text) if style == "code" else sum(map(_letter, text))


def fitted(table: Table) -> dict[str, Any]:
    """The type size, each column's width in ems, and the rows with long words breakable."""
    styles = [column.style for column in table.columns]
    full, least = [], []
    for at, (title, style) in enumerate(table.columns):
        cells = {row[at] for row in table.rows}
        body = max([0, *(_ems(cell, style) for cell in cells)])
        head, *words = (_BOLD * _ems(text, "word") for text in (title, "", *title.split(" ")))
        full.append(max(head, body) + _PADDING)
        # A title may wrap.
        most = _LEAST_PROSE if style in ("prose", "code") else 24
        least.append(min(max(*words, body) + _PADDING, most))
    size = max(_SMALLEST_TYPE, min(_LARGEST_TYPE, _PAGE_POINTS / sum(least)))
    widths = _share_out(_PAGE_POINTS / size, least, full, styles)
    tight = [
        (width - _PADDING if width < need - 1e-6 else 0)
        for width, need in zip(widths, full, strict=True)
    ]
    rows: Sequence[Sequence[str]] = table.rows
    if any(tight):
        rows = [
            [_breakable(*cell) for cell in zip(row, styles, tight, strict=True)] for row in rows
        ]
    columns = [
        {"title": _breakable(title, "word", room / _BOLD), "style": style}
        for (title, style), room in zip(table.columns, tight, strict=True)
    ]
    return {"size": size, "widths": widths, "columns": columns, "rows": rows}


def _share_out(
    room: float, least: list[float], full: list[float], styles: Sequence[str]
) -> list[float]:
    spare, wanted = room - sum(least), sum(full) - sum(least)
    if spare <= 0:
        return [width * room / sum(least) for width in least]
    if spare < wanted:
        return [low + (high - low) * spare / wanted for low, high in zip(least, full, strict=True)]
    stretch = [float(style in ("prose", "code")) for style in styles]
    stretch = stretch if any(stretch) else [1.0] * len(styles)
    return [w + (spare - wanted) * s / sum(stretch) for w, s in zip(full, stretch, strict=True)]


def _breakable(text: str, style: str, room: float) -> str:
    def loosen(word: re.Match[str]) -> str:
        return _BREAK.join(word[0]) if _ems(word[0], style) > room else word[0]

    return re.sub(r"\S{6,}", loosen, text) if room else text
