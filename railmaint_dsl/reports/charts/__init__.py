"""Charts as SVG, in one style, and the same bytes for the same data."""

import hashlib
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, ScalarFormatter

from railmaint_dsl.diagnostics.render import printable
from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.reports.numbers import number

# Okabe and Ito's palette, which stays apart for readers who are colour-blind.
BLUE, RED, GREEN, GREY, INK = "#0072b2", "#d55e00", "#009e73", "#9aa3ad", "#1c2630"
PALETTE = (BLUE, GREEN, "#e69f00", "#cc79a7", "#56b4e9", INK)
HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "++", "oo")
WIDTH, _DIGIT = 7.0, 0.066
"""In inches."""

_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "text.color": INK,
    "text.parse_math": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e8ec",
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.7,
    "legend.frameon": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "svg.fonttype": "none",
    "svg.hashsalt": "rms",
}


class Chart:
    def __init__(self, height: float, left: float, top: float, bottom: float) -> None:
        """The margins are in inches."""
        self.figure = Figure(figsize=(WIDTH, height))
        box = (
            left / WIDTH,
            bottom / height,
            1 - (left + 0.15) / WIDTH,
            1 - (top + bottom) / height,
        )
        self.axes: Axes = self.figure.add_axes(box)

    def legend(self, handles: list[Any] | None = None, columns: int = 5) -> None:
        """By default, of all that was drawn with a label."""
        if handles is None:
            handles = self.axes.get_legend_handles_labels()[0]
        # Longer words, as in a translation, get a smaller type rather than run off the edge.
        longest = sorted(len(str(handle.get_label())) + 7 for handle in handles)[-columns:]
        size = min(7.5, 72 * WIDTH / (0.6 * max(sum(longest), 1)))
        self.figure.legend(
            handles=handles, loc="upper right", ncols=columns, borderaxespad=0.1, fontsize=size
        )

    def _make_room_for_numbers(self) -> None:
        """So that long ones, and the axis's title beside them, are not cut off."""

        def widths(axis: Axis) -> list[float]:
            formatter, (low, high) = axis.get_major_formatter(), sorted(axis.get_view_interval())
            ticks = [tick for tick in axis.get_majorticklocs() if low <= tick <= high]
            is_numeric = isinstance(formatter, FuncFormatter) and self.axes.axison
            return [
                0,
                *(_DIGIT * len(text) for text in formatter.format_ticks(ticks) if is_numeric),
            ]

        box, up, across = self.axes.get_position(), widths(self.axes.yaxis), widths(self.axes.xaxis)
        left = max(box.x0, (min(max(up), 1.2) + 0.3) / WIDTH * bool(self.axes.get_ylabel()))
        right = min(box.x1, 1 - min(across[-1], 1.2) / 2 / WIDTH)
        self.axes.set_position((left, box.y0, right - left, box.height))

    def svg(self) -> str:
        for axis in (self.axes.xaxis, self.axes.yaxis):
            if isinstance(axis.get_major_formatter(), ScalarFormatter):
                axis.set_major_formatter(plain_numbers(6))
        self._make_room_for_numbers()
        buffer = io.StringIO()
        metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"])
        self.figure.savefig(buffer, format="svg", metadata=metadata)
        text = buffer.getvalue()
        text = re.sub(r'<g id="[^"]*"', "<g", text[text.index("<svg") :])
        # Several charts share a page, so their ids must differ.
        prefix = "c" + hashlib.sha256(text.encode()).hexdigest()[:6]
        text = re.sub(r"<[^>]*>", lambda tag: _prefixed(tag[0], prefix), text)
        return text.replace("'DejaVu Sans'", "'DejaVu Sans', Verdana, sans-serif")


def _prefixed(tag: str, prefix: str) -> str:
    return re.sub(r'( id="|url\(#|href="#)', rf"\g<1>{prefix}", tag)


@contextmanager
def chart(
    height: float, left: float = 0.65, top: float = 0.3, bottom: float = 0.45
) -> Iterator[Chart]:
    """A chart that ignores the user's own matplotlib settings."""
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # Text stays text, so the reader's own fonts supply any letter that ours lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield Chart(height, left, top, bottom)


def label(text: str, most: int = 24) -> str:
    """A user's text, short enough for a chart. A leading underscore would hide it in a legend."""
    return re.sub("^_", " _", shortened(printable(text), most))


def plain_numbers(digits: int = 4) -> FuncFormatter:
    return FuncFormatter(lambda value, _: number(round(value, 15), digits))


def percentages() -> FuncFormatter:
    """Of fractions."""
    return FuncFormatter(lambda value, _: f"{number(round(100 * value, 12))}%")
