"""What is optimised, against the parameter."""

import numpy as np

from railmaint_dsl.reports.charts import BLUE, GREY, INK, RED, chart, label
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.formulas import STATUSES, Axis, value_of
from railmaint_dsl.reports.numbers import with_unit
from railmaint_dsl.reports.translation import say

_MOST_MARKED = 40


def over_ranges(axis: Axis, title: str, asked: list[tuple[float, float]]) -> str:
    regions, is_few = axis.regions, len(axis.regions) <= _MOST_MARKED
    span = regions[-1]["high"] - regions[0]["low"]
    curve: list[tuple[float, float]] = []
    ends: dict[bool, list[tuple[float, float]]] = {True: [], False: []}
    with chart(2.6, left=0.95, top=0.42) as drawing:
        axes, named = drawing.axes, set()
        for count, region in enumerate(regions, 1):
            low, high, status = region["low"], region["high"], region["status"]
            if is_few and high - low > span / 45:
                middle, top = axis.scale * (low + high) / 2, axes.get_xaxis_transform()
                axes.text(middle, 1.02, str(count), transform=top, ha="center", size=6.5)
            if is_few and count > 1:
                axes.axvline(axis.scale * low, color=GREY, linewidth=0.5, linestyle=":")
            if status == "optimal":
                curve += [*_along(region, 12 if is_few else 2), (high, np.nan)]
                for end in ("low", "high"):
                    ends[region[f"includes_{end}"]].append(
                        (region[end], value_of(region, region[end]))
                    )
            else:
                hatch, name = (
                    "///" if status == "infeasible" else "xx",
                    None if status in named else say(STATUSES[status]),
                )
                axes.axvspan(
                    axis.scale * low,
                    axis.scale * high,
                    fc="none",
                    ec=RED,
                    lw=0,
                    hatch=hatch,
                    alpha=0.5,
                    label=name,
                )
                named.add(status)

        def plot(points: list[tuple[float, float]], style: str, **options: object) -> None:
            if points:
                across, up = np.array(points).T
                axes.plot(axis.scale * across, up, style, **options)  # type: ignore[arg-type]

        plot(curve, "-", color=BLUE, linewidth=1.6, label=say("best plan"))
        if is_few:
            plot(ends[False], "o", color=BLUE, mfc="white", markersize=4)
            plot(ends[True], "o", color=BLUE, markersize=4, label=say("end of a range"))
        plot(asked, "x", color=INK, markersize=6, label=say("asked for"))
        axes.set(xlabel=with_unit(label(axis.name), axis.unit), ylabel=title)
        axes.margins(x=0.01, y=0.08)
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()


def _along(region: Results, count: int) -> list[tuple[float, float]]:
    steps = np.linspace(
        region["low"], region["high"], count if region["formula"]["quadratic"] else 2
    )
    return [(t, value_of(region, t)) for t in steps]
