"""Vehicles on their first two principal axes, by segment."""

from itertools import cycle

import numpy as np

from railmaint_dsl.reports.charts import PALETTE, chart
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import share, whole
from railmaint_dsl.reports.translation import say


def plane(block: Results) -> str:
    groups = block["groups"]
    with chart(3.2, top=0.15 + 0.17 * -(-len(groups) // 8)) as drawing:
        axes = drawing.axes
        for (name, group), colour, marker in zip(
            groups.items(), cycle(PALETTE), cycle("os^vDPX"), strict=False
        ):
            across, up = np.array(group["points"]).T
            axes.plot(
                across,
                up,
                marker,
                color=colour,
                markersize=3,
                alpha=0.6,
                label=f"{name}: {whole(group['size'])}",
            )
            box = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": colour}
            axes.text(
                across.mean(), up.mean(), name, ha="center", va="center", weight="bold", bbox=box
            )
        first, second = block["axes"]
        axes.set(
            xlabel=say("First axis: {share} of the variance", share=share(first, 0)),
            ylabel=say("Second axis: {share} of the variance", share=share(second, 0)),
        )
        axes.grid()
        drawing.legend(columns=8)
        return drawing.svg()
