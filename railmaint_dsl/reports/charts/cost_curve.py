"""A policy's cost against its interval."""

import math

from railmaint_dsl.reports.charts import BLUE, GREEN, GREY, INK, RED, chart
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import with_unit
from railmaint_dsl.reports.translation import say
from railmaint_dsl.reports.verdicts import CostRates


def cost_curve(component: Results, costs: CostRates) -> str:
    policy, unit, today = component["policy"], component["unit"], component["today"]
    ages = [point["interval"] for point in policy["curve"]]
    rates = [point["cost_rate"] for point in policy["curve"]]
    failure_rate, near = policy["run_to_failure_cost_rate"] or math.inf, policy["near_best"]
    curve, without, measure = (
        (say("renew at this interval"), say("run to failure"), say("Age at planned renewal"))
        if policy["down"] is None
        else (say("inspect at this interval"), say("never inspect"), say("Use between inspections"))
    )
    marks = [(policy, "o", BLUE, say("chosen")), (today, "s", RED, say("today's rule"))]
    if policy["best"]["interval"] != policy["interval"]:
        marks.append((policy["best"], "D", GREEN, say("cheapest")))
    marks = [mark for mark in marks if mark[0] and mark[0]["interval"]]
    shown = [price["cost_rate"] for price, *_ in marks]
    top = 1.3 * max(min(failure_rate, 3 * min(rates)), min(rates), *shown)
    with chart(2.7, top=0.42) as drawing:
        axes = drawing.axes
        axes.plot(ages, rates, color=BLUE, linewidth=1.6, label=curve)
        if failure_rate < top:
            axes.axhline(failure_rate, color=INK, linestyle="--", linewidth=0.9, label=without)
        if near:
            high = near["high"] or ages[-1]
            axes.axvspan(
                near["low"], high, color=BLUE, alpha=0.12, lw=0, label=say("within 2% of the best")
            )
        if policy["longest_interval"]:
            cap = policy["longest_interval"]
            if cap < ages[-1]:
                axes.axvspan(
                    cap,
                    ages[-1],
                    fill=False,
                    hatch="///",
                    color=GREY,
                    lw=0,
                    label=say("over the cap"),
                )
        if (ends := policy["interval_bounds"]) and ends["low"] and ends["low"] < ages[-1]:
            span = ends["low"], min(ends["high"] or math.inf, ages[-1])
            axes.plot(
                span, [0.05 * top] * 2, "|-", color=INK, lw=1, label=say("bounds on the best")
            )
        for price, marker, colour, name in marks:
            axes.plot(price["interval"], price["cost_rate"], marker, color=colour, label=name)
        axes.set(xlim=(0, ages[-1]), ylim=(0, top))
        axes.set(xlabel=with_unit(measure, unit), ylabel=with_unit(say("Cost"), costs.unit))
        axes.yaxis.set_major_formatter(lambda rate, _: costs.figure(rate))
        axes.grid(axis="y")
        drawing.legend(columns=4)
        return drawing.svg()
