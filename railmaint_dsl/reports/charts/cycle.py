"""A cycle: its renewals, its failure rate, and the front of its alternatives."""

import math

from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from railmaint_dsl.reports.charts import BLUE, GREY, INK, RED, chart, label, plain_numbers
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import amount, with_unit
from railmaint_dsl.reports.translation import say
from railmaint_dsl.units import rate_scale

_LEFT = 1.55


def _ages(priced: Results, name: str) -> list[float]:
    return [visit["at"] for visit in priced["visits"] if name in visit["renews"]]


def renewals(cycle: Results, names: list[str]) -> str:
    today, length = cycle["today"], cycle["length"]
    rise = 0.16 if today else 0.0
    with chart((0.27 if today else 0.2) * len(names) + 0.85, left=_LEFT) as drawing:
        axes = drawing.axes
        visits = [visit["at"] for visit in cycle["visits"]]
        axes.vlines(visits, -0.6, len(names) - 0.4, color=BLUE, alpha=0.25, linewidth=0.7)
        for row, name in enumerate(names):
            own = _ages(cycle, name)
            size = min(5, 330 / max(len(own), 1))
            axes.plot([0, length], [row - rise] * 2, color=GREY, linewidth=0.7)
            axes.plot(own, [row - rise] * len(own), "o", color=BLUE, markersize=size)
            axes.plot(length, row - rise, "D", color=INK, markersize=4, clip_on=False)
            if today:
                own = _ages(today, name)
                size = min(4, 330 / max(len(own), 1))
                axes.plot(own, [row + 1.3 * rise] * len(own), "^", color=RED, markersize=size)
        axes.set_yticks(range(len(names)), map(label, names))
        axes.tick_params(axis="y", length=0)
        axes.set(xlim=(0, 1.04 * length), ylim=(len(names) - 0.4, -0.6))
        axes.set_xlabel(with_unit(say("Age"), cycle["unit"]))
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.locator_params(axis="x", nbins=7)
        keys = [("o", BLUE, say("renewed")), ("D", INK, say("end of the cycle"))]
        keys += [("^", RED, say("renewed in today's cycle"))] * bool(today)
        drawing.legend([Line2D([], [], marker=m, color=c, ls="", label=t) for m, c, t in keys])
        return drawing.svg()


def failure_rate(cycle: Results) -> str:
    cap, lines = cycle["max_failure_rate"], [(cycle, BLUE, "-", say("this cycle"))]
    lines += [(cycle["today"], RED, ":", say("today's"))] * bool(cycle["today"])
    peaks = [max(p["rate"] or 0 for p in priced["failure_rate"]) for priced, *_ in lines]
    top = max(min(max(peaks), 4 * peaks[0]), cap or 0) or 1.0
    per = rate_scale(top)
    with chart(2.1, left=_LEFT) as drawing:
        axes = drawing.axes
        for priced, colour, style, name in lines:
            points = priced["failure_rate"]
            rates = [math.nan if p["rate"] is None else p["rate"] * per for p in points]
            axes.plot([p["age"] for p in points], rates, style, color=colour, lw=1.2, label=name)
        if cap:
            axes.axhline(cap * per, color=INK, linestyle="--", linewidth=0.9, label=say("cap"))
        axes.set(xlim=(0, 1.04 * cycle["length"]), ylim=(0, 1.1 * top * per))
        axes.set_xlabel(with_unit(say("Age"), cycle["unit"]))
        axes.set_ylabel(say("Failures in {use}", use=amount(per, cycle["unit"])))
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.yaxis.set_major_formatter(plain_numbers())
        axes.locator_params(axis="x", nbins=7)
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()


def front(cycle: Results, figure: str, title: str, currency: str) -> str:
    """Cost against one of the other two figures."""
    cheapest, *others = cycle["front"]
    groups = [
        ([p for p in others if p["proven"]], "o", BLUE, BLUE, say("proven")),
        ([p for p in others if not p["proven"]], "o", BLUE, "white", say("best found")),
        ([cheapest], "D", INK, INK, say("this cycle")),
        ([cycle["today"]] * bool(cycle["today"]), "^", RED, RED, say("today's")),
    ]
    costs = [point["cost"] for points, *_ in groups for point in points]
    with chart(2.4, left=0.95) as drawing:
        axes = drawing.axes
        for points, marker, colour, face, name in (group for group in groups if group[0]):
            places = ([point[key] for point in points] for key in (figure, "cost"))
            axes.plot(*places, marker, color=colour, mfc=face, markersize=4.5, label=name)
        if max(costs) > 10 * min(costs) > 0:
            axes.set_yscale("log")
            axes.tick_params(axis="y", which="minor", labelleft=False)
            if max(costs) < 1000 * min(costs):
                axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.set(xlabel=title, ylabel=with_unit(say("Cost"), currency))
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.yaxis.set_major_formatter(plain_numbers())
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()
