"""Where a fleet's vehicles are: in the long run, over time, and what moves them."""

from itertools import cycle

import numpy as np

from railmaint_dsl.reports.charts import BLUE, INK, PALETTE, chart, label
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.translation import say

_MOST_LINES = 10
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))


def long_run(block: Results) -> str:
    shares = {name: share for name, share in block["stationary"].items() if share is not None}
    with chart(0.8 + 0.2 * len(shares), left=1.6) as drawing:
        axes, places = drawing.axes, range(len(shares))
        axes.barh(
            places,
            [100 * share for share in shares.values()],
            color=BLUE,
            alpha=0.7,
            label=say("long run"),
        )
        if block["observed"]:
            seen = np.array([block["observed"][name] for name in shares], float)
            axes.plot(100 * seen, places, "D", color=INK, markersize=3.5, label=say("observed"))
        axes.set_yticks(places, [label(name) for name in shares])
        axes.set(xlabel=say("Share of the fleet, %"), ylim=(len(shares) - 0.4, -0.6))
        axes.grid(axis="x")
        drawing.legend()
        return drawing.svg()


def over_time(series: dict[str, list[list[float]]], limits: Results, across: str) -> str:
    """The largest states' shares, each with the level that it tends to."""
    shown = sorted(series, key=lambda name: -max(share for _, share in series[name]))[:_MOST_LINES]
    with chart(2.8, top=0.15 + 0.17 * -(-len(shown) // 5)) as drawing:
        axes = drawing.axes
        for name, colour, dashes in zip(shown, cycle(PALETTE), cycle(_DASHES), strict=False):
            days, shares = np.array(series[name]).T
            axes.plot(
                days,
                100 * shares,
                color=colour,
                linestyle=dashes,
                linewidth=1.3,
                label=label(name, 14),
            )
            if limits[name] is not None:
                axes.plot(
                    days[-1], 100 * limits[name], "<", color=colour, markersize=5, clip_on=False
                )
        axes.set(xlabel=across, ylabel=say("Share of the fleet, %"), ylim=(0, None))
        axes.margins(x=0)
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()
