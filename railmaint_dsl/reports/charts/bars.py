"""Plain bar charts."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.ticker import MaxNLocator

from railmaint_dsl.reports.charts import BLUE, HATCHES, INK, PALETTE, chart, label


def upright(
    names: Sequence[str], stacks: Sequence[tuple[str, Sequence[float]]], across: str, up: str
) -> str:
    """Stacks that have names get a legend."""
    places, base = range(len(names)), np.zeros(len(names))
    with chart(2.1, left=0.75, top=0.15 + 0.17 * -(-len(stacks) // 6)) as drawing:
        axes = drawing.axes
        for (name, heights), colour, hatch in zip(
            stacks, cycle(PALETTE), cycle(HATCHES), strict=False
        ):
            axes.bar(
                places,
                heights,
                bottom=base,
                fc=colour,
                ec="white",
                lw=0,
                hatch=hatch,
                alpha=0.8,
                label=label(name, 16),
            )
            base = base + heights
        step = -(-len(names) * (2 + min(max(map(len, names)), 12)) // 100)
        axes.set_xticks(places[::step], [label(name, 12) for name in names[::step]])
        axes.set_ylim(1.08 * min(base.min(), 0), 1.08 * max(base.max(), 1e-9))
        axes.axhline(0, color=INK, linewidth=0.6)
        axes.set(xlabel=across, ylabel=up, xlim=(-0.7, max(len(names), 4) - 0.3))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=bool((base % 1 == 0).all())))
        axes.grid(axis="y")
        if any(name for name, _ in stacks):
            drawing.legend(columns=6)
        return drawing.svg()


def sideways(bars: Sequence[tuple[str, float]], across: str) -> str:
    with chart(0.65 + 0.17 * len(bars), left=2.0, top=0.1) as drawing:
        axes, places = drawing.axes, range(len(bars))
        axes.barh(places, [size for _, size in bars], color=BLUE, alpha=0.7)
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.set_yticks(places, [label(name, 32) for name, _ in bars])
        axes.set(xlabel=across, ylim=(len(bars) - 0.4, -0.6))
        axes.grid(axis="x")
        return drawing.svg()
