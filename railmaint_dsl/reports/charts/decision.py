"""Assessed units among their zones."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from railmaint_dsl.reports.charts import GREEN, GREY, INK, RED, Chart, chart, label, plain_numbers
from railmaint_dsl.reports.elements import Results

MOST_UNITS = 1000
_MOST_NAMED = 12
_PLAN, _STOP = "#fbeec5", "#f6d3bd"
_MARKS = {"safe": ("o", GREEN), "plan": ("^", "#a66f00"), "stop": ("X", RED), None: ("s", GREY)}

Units = list[tuple[str, Results]]


def _bands(axes: Axes, limits: Results) -> None:
    low, high = axes.get_ylim()
    for zone, colour, layer in (("plan", _PLAN, 0.1), ("stop", _STOP, 0.2)):
        for side, edge in (("above", high), ("below", low)):
            if (limit := limits.get(f"{zone}_{side}")) is not None:
                axes.axhspan(limit, edge, color=colour, lw=0, zorder=layer)


def _units(
    drawing: Chart, units: Units, cause: str, place: Callable[[Results], tuple[float, float]]
) -> None:
    """Among many, only those are named whose zone this chart explains."""
    axes = drawing.axes
    for zone, (marker, colour) in _MARKS.items():
        if points := [place(unit) for _, unit in units if unit["zone"] == zone]:
            size, name = 4.5 if len(units) < 200 else 2.5, f"{zone or 'unknown'} unit"
            axes.plot(
                *zip(*points, strict=True), marker, ms=size, color=colour, label=name, clip_on=False
            )
    taken: list[Any] = []
    explained = [pair for pair in units if pair[1]["zone"] != "safe" and pair[1]["cause"] == cause]
    for name, unit in units if len(units) <= _MOST_NAMED else explained[:_MOST_NAMED]:
        spot = axes.transData.transform(place(unit))
        if all(abs(spot[0] - x) > 70 or abs(spot[1] - y) > 11 for x, y in taken):
            taken.append(spot)
            axes.annotate(label(name, 14), place(unit), (4, 3), textcoords="offset points", size=6)
    zones = [Patch(color=_PLAN, label="plan zone"), Patch(color=_STOP, label="stop zone")]
    drawing.legend([*axes.get_legend_handles_labels()[0], *zones], columns=6)


def reliability_chart(assessment: Results, units: Units) -> str:
    with chart(2.8) as drawing:
        axes, oldest = drawing.axes, max(unit["age"] for _, unit in units)
        axes.set(xlim=(0, 1.12 * oldest or 1), ylim=(0, 1.02))
        axes.set(xlabel=f"Age, {assessment['unit']}", ylabel="Reliability")
        _bands(axes, assessment)
        _units(drawing, units, "reliability", lambda unit: (unit["age"], unit["reliability"]))
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        return drawing.svg()


def reading_chart(assessment: Results, name: str, covariate: Results, units: Units) -> str:
    """Against age; or, where there is none, in order from the lowest reading."""
    boundary, has_ages = assessment["boundaries"].get(name, []), units[0][1]["age"] is not None
    order = sorted(units, key=lambda pair: pair[1]["readings"][name])
    ranks = {id(unit): rank for rank, (_, unit) in enumerate(order, 1)}

    def place(unit: Results) -> tuple[float, float]:
        return unit["age"] if has_ages else ranks[id(unit)], unit["readings"][name]

    xs, ys = np.array([place(unit) for _, unit in units]).T
    limits = [covariate[f"{z}_{side}"] for z in ("plan", "stop") for side in ("above", "below")]
    ys = np.r_[ys, [limit for limit in limits if limit is not None]]
    margin, readings = 0.1 * (np.ptp(ys) or 1), [point["reading"] for point in boundary]
    ends = [age for point in boundary if (age := point["stop_age"] or point["plan_age"])]
    right = 1.12 * max(xs.max(), min(ends, default=0) * 1.2) or 1
    with chart(3.0) as drawing:
        axes = drawing.axes
        axes.set_ylim(
            *((readings[0], readings[-1]) if boundary else (ys.min() - margin, ys.max() + margin))
        )
        axes.set_xlim(0, right)
        axes.set_xlabel(
            f"Age, {assessment['unit']}" if has_ages else "Units, from the lowest reading"
        )
        axes.set_ylabel(
            ", ".join(
                label(text, 32) for text in (covariate["label"] or name, covariate["unit"]) if text
            )
        )
        _bands(axes, covariate)
        for zone, colour, layer in (("plan", _PLAN, 0.1), ("stop", _STOP, 0.2)) if boundary else ():
            ages = [point[f"{zone}_age"] or math.nan for point in boundary]
            axes.fill_betweenx(
                readings, np.minimum(ages, right), right, color=colour, lw=0, zorder=layer
            )
            axes.plot(ages, readings, color=INK, lw=0.6, linestyle="--" if zone == "plan" else "-")
        _units(drawing, units, name, place)
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=not has_ages, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.yaxis.set_major_formatter(plain_numbers())
        return drawing.svg()
