"""Plain curves: availability by interval, a system's reliability, and cost over the years."""

from itertools import cycle

from matplotlib.ticker import MaxNLocator

from railmaint_dsl.reports.charts import BLUE, INK, PALETTE, RED, Chart, chart, label
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import with_unit
from railmaint_dsl.reports.translation import say


def _finished(drawing: Chart, across: str, up: str) -> str:
    axes = drawing.axes
    axes.set(xlabel=across, ylabel=up)
    axes.grid(axis="y")
    drawing.legend(columns=4)
    return drawing.svg()


def availability(found: Results) -> str:
    ages = [point["interval"] for point in found["curve"]]
    shares = [100 * point["availability"] for point in found["curve"]]
    marks = [(found, "o", BLUE, say("best")), (found["today"], "s", RED, say("today's"))]
    marks = [mark for mark in marks if mark[0] and mark[0]["interval"]]
    shown = [100 * each["availability"] for each, *_ in marks]
    lost = max(2.5 * (100 - max(shares)), 1.2 * (100 - min(shown, default=100)))
    without = 100 * found["without_overhauls"]
    with chart(2.3, left=0.75) as drawing:
        axes = drawing.axes
        axes.plot(ages, shares, color=BLUE, linewidth=1.6, label=say("overhaul at this interval"))
        if without > 100 - lost:
            axes.axhline(
                without, color=INK, linestyle="--", linewidth=0.9, label=say("no overhauls")
            )
        for each, marker, colour, name in marks:
            axes.plot(each["interval"], 100 * each["availability"], marker, c=colour, label=name)
        axes.set(xlim=(0, ages[-1]), ylim=(max(100 - lost, 0), 100))
        return _finished(
            drawing, with_unit(say("Use between overhauls"), found["unit"]), say("Availability, %")
        )


def reliability(system: Results) -> str:
    ages = [point["age"] for point in system["curve"]]
    with chart(2.1) as drawing:
        axes = drawing.axes
        shares = [100 * point["reliability"] for point in system["curve"]]
        axes.plot(ages, shares, color=BLUE, linewidth=1.6, label=say("still working"))
        if system["reliability"] is not None:
            axes.plot(
                system["age"], 100 * system["reliability"], "o", c=INK, label=say("age asked")
            )
        axes.set(xlim=(0, ages[-1] or 1), ylim=(0, 102))
        return _finished(drawing, with_unit(say("Age"), system["unit"]), say("Reliability, %"))


def cumulative_costs(lifecycle: Results, currency: str) -> str:
    strategies = lifecycle["strategies"]
    styles = zip(strategies.items(), cycle(PALETTE), cycle(["-", "--", "-.", ":"]), strict=False)
    with chart(2.8, left=0.95, top=0.15 + 0.17 * (len(strategies) // 4 + 1)) as drawing:
        axes, paybacks = drawing.axes, []
        for (name, strategy), colour, style in styles:
            totals = [year["cumulative"] for year in strategy["years"]]
            axes.plot(totals, style, color=colour, linewidth=1.5, label=label(name))
            if year := strategy["payback_year"]:
                paybacks.append((year, totals[year]))
        if paybacks:
            axes.plot(
                *zip(*paybacks, strict=True), "o", color=INK, ms=4, label=say("has paid back")
            )
        axes.set_xlim(0, lifecycle["years"])
        axes.set_ylim(bottom=min(axes.dataLim.ymin, 0))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        return _finished(drawing, say("Year"), with_unit(say("Present cost so far"), currency))
