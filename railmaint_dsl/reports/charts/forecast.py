"""How a forecast did on rows that it had not seen."""

from itertools import cycle

from railmaint_dsl.reports.charts import BLUE, INK, PALETTE, chart, label
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import fixed, with_unit
from railmaint_dsl.reports.translation import say
from railmaint_dsl.reports.verdicts import class_in_words


def against_actual(forecast: Results) -> str:
    across, up = ([point[key] for point in forecast["points"]] for key in "xy")
    unit = forecast["unit"]
    with chart(2.6, left=0.85) as drawing:
        axes = drawing.axes
        axes.plot(across, up, "o", color=BLUE, markersize=2.5, alpha=0.6, label=say("a past row"))
        ends = [min(across + up), max(across + up)]
        axes.plot(ends, ends, "--", color=INK, linewidth=0.9, label=say("no error"))
        axes.set(xlabel=with_unit(say("Forecast"), unit), ylabel=with_unit(say("Actual"), unit))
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
                across,
                up,
                style,
                color=colour,
                label=f"{label(class_in_words(name, classes), 16)}: {fixed(each['area'], 2)}",
            )
        axes.plot(
            [0, 100], [0, 100], "--", color=INK, linewidth=0.7, label=say("commonest class: 0.50")
        )
        axes.set(xlabel=say("False alarms, % of the others"), ylabel=say("Found, % of the class"))
        axes.set(xlim=(-1, 100), ylim=(0, 101))
        axes.grid()
        drawing.legend(columns=4)
        return drawing.svg()
