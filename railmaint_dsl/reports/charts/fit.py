"""A fitted life against its records."""

import math
from statistics import NormalDist
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, LogLocator, NullFormatter

from railmaint_dsl.reports.charts import BLUE, INK, chart, label, percentages, plain_numbers
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import number, with_unit
from railmaint_dsl.reports.phrases import bounds_title
from railmaint_dsl.reports.translation import say
from railmaint_dsl.reports.verdicts import family_in_words

_TICKS = (1e-5, 1e-4, 0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 0.95, 0.995)


def _column(points: list[Results], key: str) -> list[Any]:
    return [point[key] for point in points]


def _band(axes: Axes, fit: Results, heights: list[float], ages: tuple[float, float]) -> None:
    """An end that the records do not set runs off the chart."""
    lows = [max(low or 0, ages[0] / 1e3) for low in _column(fit["quantiles"], "low")]
    highs = [min(high or math.inf, ages[1] * 1e3) for high in _column(fit["quantiles"], "high")]
    name = bounds_title(fit["confidence"])
    axes.fill_betweenx(heights, lows, highs, color=BLUE, alpha=0.14, lw=0, label=name)


def probability_plot(fit: Results, unit: str) -> str:
    """On paper that makes the fitted family a straight line."""
    is_normal = fit["family"] == "lognormal"

    def height(failed: float) -> float:
        failed = min(max(failed, 1e-12), 1 - 1e-12)
        return NormalDist().inv_cdf(failed) if is_normal else math.log(-math.log1p(-failed))

    points, curve = [p for p in fit["observed"] if p["failed"] - p["before"] > 1e-7], fit["curve"]
    # An exact failure is drawn halfway up its step.
    weight = 1 if fit["failures_in_intervals"] else 0.5
    shares = [p["before"] + weight * (p["failed"] - p["before"]) for p in points]
    ages = curve[0]["age"], curve[-1]["age"]
    with chart(3.0) as drawing:
        axes = drawing.axes
        _band(axes, fit, [height(q) for q in _column(fit["quantiles"], "failed")], ages)
        fitted = [height(failed) for failed in _column(curve, "failed")]
        axes.plot(
            _column(curve, "age"),
            fitted,
            color=BLUE,
            label=label(family_in_words(fit["family"]), 60),
        )
        axes.plot(
            _column(points, "age"),
            list(map(height, shares)),
            "o",
            ms=3,
            color=INK,
            label=say("records"),
        )
        low, high = height(min(*shares, 0.1) / 2), height(min(max(*shares, 0.1), 0.995)) + 0.5
        axes.set(
            xscale="log",
            xlim=ages,
            ylim=(low, high),
            xlabel=with_unit(say("Age"), unit),
            ylabel=say("Share failed"),
        )
        ticks = [tick for tick in _TICKS if low <= height(tick) <= high]
        axes.yaxis.set_major_locator(FixedLocator(list(map(height, ticks))))
        axes.set_yticklabels([f"{number(100 * tick)}%" for tick in ticks])
        span = ages[1] / ages[0]
        if span > 4:
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 3000 else (1,)))
        else:
            axes.set_xticks([float(f"{ages[0] * span ** (at / 5):.3g}") for at in range(1, 5)])
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid()
        drawing.legend()
        return drawing.svg()


def survival_plot(fit: Results, unit: str) -> str:
    points, curve = fit["observed"], fit["curve"]
    ages, surviving = _column(points, "age"), [1 - failed for failed in _column(points, "failed")]
    with chart(2.6) as drawing:
        axes, fitted = drawing.axes, [1 - failed for failed in _column(curve, "failed")]
        axes.plot(
            _column(curve, "age"),
            fitted,
            color=BLUE,
            label=label(family_in_words(fit["family"]), 60),
        )
        if fit["failures_in_intervals"]:
            axes.plot(ages, surviving, "o", ms=3, color=INK, label=say("Turnbull's estimate"))
        else:
            steps = (
                [0, *ages, curve[-1]["age"] / 1.1],
                [1 - points[0]["before"], *surviving, surviving[-1]],
            )
            axes.step(*steps, where="post", color=INK, lw=0.9, label=say("Kaplan-Meier estimate"))
        lowest = max(0, 1 - 1.15 * (1 - min(*surviving, *fitted)))
        axes.set(xlim=(0, curve[-1]["age"]), ylim=(lowest, 1 + (1 - lowest) / 40))
        axes.set(xlabel=with_unit(say("Age"), unit), ylabel=say("Still working"))
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.yaxis.set_major_formatter(percentages())
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()


def mean_count_plot(fit: Results, unit: str) -> str:
    points = fit["repairs"]["mean_count"]
    ages, counts, lows, highs = ([0, *_column(points, k)] for k in ("age", "count", "low", "high"))
    with chart(2.6) as drawing:
        axes, name = drawing.axes, bounds_title(fit["confidence"])
        axes.fill_between(ages, lows, highs, step="post", color=INK, alpha=0.1, lw=0, label=name)
        axes.step(ages, counts, where="post", color=INK, lw=0.9, label=say("records"))
        if points[0]["fitted"] is not None:
            axes.plot(
                ages,
                [0, *_column(points, "fitted")],
                color=BLUE,
                label=label(family_in_words(fit["family"]), 60),
            )
        axes.set(xlabel=with_unit(say("Total age"), unit), ylabel=say("Failures for each unit"))
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.xaxis.set_major_formatter(plain_numbers())
        axes.grid(axis="y")
        drawing.legend()
        return drawing.svg()
