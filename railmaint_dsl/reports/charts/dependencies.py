"""Dependent failures: as arrows round a ring, and as a matrix of their probabilities."""

import math
from collections import Counter

from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Rectangle

from railmaint_dsl.reports.charts import BLUE, GREY, INK, RED, WIDTH, chart, label
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.translation import say

_ROW, _HALF_WIDTH, _MARKED = 0.42, 2.0, 3
"""Lengths are in inches."""
_GOLDEN = 0.618034
Point = tuple[float, float]


def _ring(names: list[str], height: float) -> dict[str, Point]:
    """Down the left side and up the right, at even heights so that names cannot meet."""
    left = -(-len(names) // 2)
    places = {}
    for side, own in ((-1, names[:left]), (1, names[left:])):
        for at, name in enumerate(own):
            level = side * ((2 * at + 1) / len(own) - 1)
            places[name] = side * _HALF_WIDTH * math.sqrt(1 - 0.96 * level**2), level * height / 2
    return places


def _spread_out(names: list[str], ends: Counter[str]) -> list[str]:
    """The golden ratio keeps the components with most arrows far from each other."""
    busiest = sorted(names, key=lambda name: -ends[name])
    return sorted(names, key=lambda name: busiest.index(name) * _GOLDEN % 1)


def _bend(start: Point, end: Point) -> float:
    """Towards the middle, and a little to one side so that a pair of opposite arrows stay apart."""
    (x, y), (dx, dy) = start, (end[0] - start[0], end[1] - start[1])
    return max(min(0.3 * (y * dx - x * dy) / (dx**2 + dy**2), 0.6), -0.6) + 0.045


def _width(probability: float) -> float:
    return 0.3 + 1.1 * probability


def ring(block: Results, names: list[str]) -> str:
    arrows = [a for a in block["arrows"] if {a["cause"], a["damages"]} <= set(names)]
    dearest = [(a["cause"], a["damages"]) for a in block["savings"][:_MARKED] if a["saving"]]
    dearest = dearest if len(arrows) > _MARKED else []
    causes = {arrow["cause"] for arrow in arrows}
    linked = Counter(arrow[end] for arrow in arrows for end in ("cause", "damages"))
    height = max(_ROW * -(-len(names) // 2), min(0.4 * len(names), 3.2))
    places = _ring(_spread_out(names, linked), height)
    with chart(height + 0.6, left=0.15, top=0.45, bottom=0.15) as drawing:
        axes = drawing.axes
        axes.set(xlim=(0.15 - WIDTH / 2, WIDTH / 2 - 0.15), ylim=(-height / 2, height / 2))
        axes.set_axis_off()
        for name, (x, y) in places.items():
            colour = INK if name in linked else GREY
            axes.plot(x, y, "o", color=colour, mfc=colour if name in causes else "white", ms=6)
            side = "left" if x > 0 else "right"
            axes.text(x + math.copysign(0.1, x), y, label(name), ha=side, va="center")
        for arrow in arrows:
            is_marked = (arrow["cause"], arrow["damages"]) in dearest
            start, end = places[arrow["cause"]], places[arrow["damages"]]
            axes.add_patch(
                FancyArrowPatch(
                    start,
                    end,
                    arrowstyle="-|>,head_length=5,head_width=1.8",
                    connectionstyle=f"arc3,rad={_bend(start, end)}",
                    shrinkA=4,
                    shrinkB=11,
                    color=RED if is_marked else BLUE,
                    alpha=1 if is_marked else 0.3 + 0.45 * arrow["probability"],
                    linewidth=_width(arrow["probability"]) + 0.8 * is_marked,
                    zorder=1.5 if is_marked else 1,
                )
            )
        keys = [
            Line2D([], [], color=INK, marker="o", ls="", label=say("damages others")),
            Line2D([], [], color=INK, marker="o", mfc="white", ls="", label=say("does not")),
            Line2D([], [], color=BLUE, alpha=0.75, lw=_width(1), label=say("certain")),
            Line2D([], [], color=BLUE, alpha=0.4, lw=_width(0.25), label=say("one in four")),
            Line2D([], [], color=RED, lw=2.2, label=say("removal saves most")),
        ]
        drawing.legend(keys if dearest else keys[:-1])
        return drawing.svg()


def matrix(block: Results, names: list[str]) -> str:
    arrows = [a for a in block["arrows"] if {a["cause"], a["damages"]} <= set(names)]
    rows, columns = (
        [name for name in names if any(arrow[end] == name for arrow in arrows)]
        for end in ("cause", "damages")
    )
    top = 0.3 + 0.06 * max(len(label(name)) for name in columns)
    with chart(0.2 * max(len(rows), 4) + top + 0.1, left=1.65, top=top, bottom=0.1) as drawing:
        axes = drawing.axes
        for arrow in arrows:
            x, y = columns.index(arrow["damages"]), rows.index(arrow["cause"])
            percent = 100 * arrow["probability"]
            shade = 0.1 + 0.4 * arrow["probability"]
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, color=BLUE, alpha=shade, lw=0))
            text = "<1" if percent < 1 else ">99" if 99 < percent < 100 else f"{percent:.0f}"
            axes.text(x, y, text, ha="center", va="center", size=min(7, 170 / len(columns)))
        axes.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5))
        axes.xaxis.tick_top()
        axes.xaxis.set_label_position("top")
        axes.set_xticks(range(len(columns)), map(label, columns), rotation=90, size=6.5)
        axes.set_yticks(range(len(rows)), map(label, rows), size=6.5)
        axes.set_xticks([at + 0.5 for at in range(len(columns))], minor=True)
        axes.set_yticks([at - 0.5 for at in range(len(rows))], minor=True)
        axes.tick_params(which="both", length=0)
        axes.grid(which="minor")
        axes.set(xlabel=say("Chance of damage, %"), ylabel=say("What has failed"))
        return drawing.svg()
