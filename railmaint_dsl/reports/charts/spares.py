"""A simulation's demand for one spare part, month by month."""

from matplotlib.ticker import MaxNLocator

from railmaint_dsl.reports.charts import BLUE, INK, chart
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import month
from railmaint_dsl.reports.translation import say


def spares_by_month(months: Results) -> str:
    places, figures = range(len(months)), list(months.values())
    with chart(1.9) as drawing:
        axes = drawing.axes
        axes.bar(
            places, [each["mean"] for each in figures], color=BLUE, alpha=0.7, label=say("mean")
        )
        highs = [each["p95"] for each in figures]
        axes.plot(
            places,
            highs,
            "_",
            color=INK,
            markersize=min(14, 300 / len(months)),
            label=say("enough in 19 runs of 20"),
        )
        step = -(-len(months) // 8)
        axes.set_xticks(
            places[::step], [month(key, "yMMM") for key in list(months)[::step]], size=6.5
        )
        axes.set(ylabel=say("Parts a month"), xlabel=say("Month"), xlim=(-0.6, len(months) - 0.4))
        axes.set_ylim(0, max(*highs, *(each["mean"] for each in figures), 1) * 1.1)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()
