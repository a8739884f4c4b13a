"""A simulation's demand for one spare part, month by month."""

from matplotlib.ticker import MaxNLocator

from railmaint_dsl.reports.charts import BLUE, INK, chart, plain_numbers
from railmaint_dsl.reports.elements import Results


def spares_by_month(months: Results) -> str:
    places, figures = range(len(months)), list(months.values())
    with chart(1.9) as drawing:
        axes = drawing.axes
        axes.bar(places, [month["mean"] for month in figures], color=BLUE, alpha=0.7, label="mean")
        highs = [month["p95"] for month in figures]
        axes.plot(
            places,
            highs,
            "_",
            color=INK,
            markersize=min(14, 300 / len(months)),
            label="enough in 19 runs of 20",
        )
        step = -(-len(months) // 12)
        axes.set_xticks(places[::step], list(months)[::step], size=6.5)
        axes.set(ylabel="Parts a month", xlabel="Month", xlim=(-0.6, len(months) - 0.4))
        axes.set_ylim(0, max(*highs, *(month["mean"] for month in figures), 1) * 1.1)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.yaxis.set_major_formatter(plain_numbers())
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()
