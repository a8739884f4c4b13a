"""How a forecast did on rows that it had not seen."""

from itertools import cycle

from railmaint_dsl.reports.charts import BLUE, INK, PALETTE, chart, label, plain_numbers
from railmaint_dsl.reports.elements import Results


def against_actual(forecast: Results) -> str:
    across, up = ([point[key] for point in forecast["points"]] for key in "xy")
    unit = f", {forecast['unit']}" * bool(forecast["unit"])
    with chart(2.6, left=0.85) as drawing:
        axes = drawing.axes
        axes.plot(across, up, "o", color=BLUE, markersize=2.5, alpha=0.6, label="a past row")
        ends = [min(across + up), max(across + up)]
        axes.plot(ends, ends, "--", color=INK, linewidth=0.9, label="no error")
        axes.set(xlabel=f"Forecast{unit}", ylabel=f"Actual{unit}")
        axes.xaxis.set_major_formatter(plain_numbers(6))
        axes.yaxis.set_major_formatter(plain_numbers(6))
        axes.grid()
        drawing.legend()
        return drawing.svg()


def roc(classes: Results) -> str:
    shown = [(name, each) for name, each in classes.items() if each["roc"]]
    styles = zip(shown, cycle(PALETTE), cycle(["-", "-.", ":", "--"]), strict=False)
    with chart(2.8, top=0.15 + 0.17 * (len(shown) // 4 + 1)) as drawing:
        axes = drawing.axes
        for (name, each), colour, style in styles:
            across, up = ([100 * point[key] for point in each["roc"]] for key in "xy")
            axes.plot(
                across, up, style, color=colour, label=f"{label(name, 16)}: {each['area']:.2f}"
            )
        axes.plot([0, 100], [0, 100], "--", color=INK, linewidth=0.7, label="commonest class: 0.50")
        axes.set(xlabel="False alarms, % of the others", ylabel="Found, % of the class")
        axes.set(xlim=(-1, 100), ylim=(0, 101))
        axes.grid()
        drawing.legend(columns=4)
        return drawing.svg()
