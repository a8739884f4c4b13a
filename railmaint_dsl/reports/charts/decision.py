"""Assessed units among their zones."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from railmaint_dsl.reports.charts import (
    GREEN,
    GREY,
    INK,
    RED,
    Chart,
    chart,
    label,
    percentages,
)
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import with_unit
from railmaint_dsl.reports.translation import say
from railmaint_dsl.reports.verdicts import ZONES

MOST_UNITS = 1000
_MOST_NAMED = 12
_AREAS: dict[str, dict[str, Any]] = {
    "plan": {"fc": "#fbeec5", "lw": 0, "zorder": 0.1},
    "stop": {"fc": "#f6d3bd", "lw": 0, "zorder": 0.2, "hatch": "//", "ec": "#e0ab88"},
}
_MARKS = {"safe": ("o", GREEN), "plan": ("^", "#a66f00"), "stop": ("X", RED), None: ("s", GREY)}
_HALO = {"fc": "white", "alpha": 0.7, "lw": 0, "pad": 0.5}

Units = list[tuple[str, Results]]


def _bands(axes: Axes, limits: Results) -> None:
    low, high = axes.get_ylim()
    for zone, style in _AREAS.items():
        for side, edge in (("above", high), ("below", low)):
            if (limit := limits.get(f"{zone}_{side}")) is not None:
                axes.axhspan(limit, edge, **style)


def _units(
    drawing: Chart, units: Units, cause: str, place: Callable[[Results], tuple[float, float]]
) -> None:
    """Among many, only those are named that must stop, or whose zone this chart explains."""
    axes = drawing.axes
    for zone, (marker, colour) in _MARKS.items():
        if points := [place(unit) for _, unit in units if unit["zone"] == zone]:
            size, name = 4.5 if len(units) < 200 else 2.5, say(ZONES[zone or "unknown"])
            axes.plot(
                *zip(*points, strict=True), marker, ms=size, color=colour, label=name, clip_on=False
            )
    taken: list[Any] = []
    explained = [
        pair
        for pair in units
        if (pair[1]["zone"], pair[1]["cause"]) == ("plan", cause) or pair[1]["zone"] == "stop"
    ]
    for name, unit in units if len(units) <= _MOST_NAMED else explained[:_MOST_NAMED]:
        spot = axes.transData.transform(place(unit))
        if all(abs(spot[0] - x) > 70 or abs(spot[1] - y) > 11 for x, y in taken):
            taken.append(spot)
            axes.annotate(
                label(name, 14), place(unit), (4, 3), textcoords="offset points", size=6, bbox=_HALO
            )
    zones = [
        Patch(**_AREAS["plan"], label=say("plan zone")),
        Patch(**_AREAS["stop"], label=say("stop zone")),
    ]
    drawing.legend([*axes.get_legend_handles_labels()[0], *zones], columns=6)


def reliability_chart(assessment: Results, units: Units) -> str:
    with chart(2.8) as drawing:
        axes, oldest = drawing.axes, max(unit["age"] for _, unit in units)
        axes.set(xlim=(0, 1.12 * oldest or 1), ylim=(0, 1.02))
        axes.set(xlabel=with_unit(say("Age"), assessment["unit"]), ylabel=say("Reliability"))
        _bands(axes, assessment)
        _units(drawing, units, "reliability", lambda unit: (unit["age"], unit["reliability"]))
        axes.yaxis.set_major_formatter(percentages())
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
            with_unit(say("Age"), assessment["unit"])
            if has_ages
            else say("Units, from the lowest reading")
        )
        axes.set_ylabel(
            with_unit(label(covariate["label"] or name, 32), label(covariate["unit"] or "", 32))
        )
        _bands(axes, covariate)
        for zone, style in _AREAS.items() if boundary else ():
            ages = [point[f"{zone}_age"] or math.nan for point in boundary]
            axes.fill_betweenx(readings, np.minimum(ages, right), right, **style)
            axes.plot(ages, readings, color=INK, lw=0.6, linestyle="--" if zone == "plan" else "-")
        _units(drawing, units, name, place)
        axes.xaxis.set_major_locator(MaxNLocator(8, integer=not has_ages, steps=[1, 2, 5, 10]))
        return drawing.svg()
