"""A depot's visits and its bay load, on one calendar."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import accumulate
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from railmaint_dsl.reports.charts import GREY, HATCHES, INK, PALETTE, RED, chart, label
from railmaint_dsl.reports.numbers import day, month, whole
from railmaint_dsl.reports.translation import say

_MOST_VEHICLES, _ROWS_EACH = 180, 60
_MOST_BAYS, _MOST_BARS = 80, 1500
_LEFT = 1.0


class Bar(NamedTuple):
    """A stay in a bay. Days count from `as_of`, and `stop` is the day after its last."""

    vehicle: str
    level: str | None
    """None for a stay that began before the plan."""
    start: int
    stop: int
    due: int | None = None
    late: bool = False


class Calendar(NamedTuple):
    first: date
    days: int

    def apply(self, axes: Axes) -> None:
        every = [self.first + timedelta(at) for at in range(self.days + 1)]
        if self.days <= 75:
            ticks = [each for each in every if each.weekday() == 0 or self.days <= 12]
            ticks = ticks[:: -(-len(ticks) // 8)]
            names = [day(str(each)) for each in ticks]
        else:
            step = next(n for n in (1, 2, 3, 6, 12, 24, 60, 120) if self.days / n < 15 * 30.5)
            ticks = [d for d in every if d.day == 1 and (d.year * 12 + d.month - 1) % step == 0]
            ticks = (
                every[:1] * (step == 1 and (ticks[0] - self.first).days > self.days / 15) + ticks
            )
            names = [
                month(str(each), "MMM") + f"\n{each.year}" * (each == ticks[0] or each.month == 1)
                for each in ticks
            ]
        axes.set_xticks([(each - self.first).days for each in ticks], names)
        axes.set_xlim(0, self.days)
        axes.grid(axis="x")


class _Look(NamedTuple):
    """Later levels have taller bars and other hatches, so that they differ without colour too."""

    name: str
    colour: str
    half_height: float
    hatch: str


def _looks(bars: Iterable[Bar], levels: Sequence[str]) -> dict[str | None, _Look]:
    looks: dict[str | None, _Look] = {None: _Look(say("already in"), GREY, 0.12, "")}
    for rank, level in enumerate(levels):
        half = 0.3 if len(levels) == 1 else 0.2 + 0.24 * rank / (len(levels) - 1)
        colour, hatch = PALETTE[rank % len(PALETTE)], HATCHES[rank % len(HATCHES)]
        looks[level] = _Look(label(level), colour, half, hatch)
    used = {bar.level for bar in bars}
    return {level: look for level, look in looks.items() if level in used}


def is_by_vehicle(bars: Sequence[Bar]) -> bool:
    return len({bar.vehicle for bar in bars}) <= _MOST_VEHICLES


def timelines(bars: Sequence[Bar], levels: Sequence[str], calendar: Calendar) -> Iterator[str]:
    """A row for each vehicle, in page-sized pieces; or for each bay; or none, if too dense."""
    if not is_by_vehicle(bars):
        bays = list(_bay_numbers(bars))
        if max(bays) <= _MOST_BAYS and len(bars) <= _MOST_BARS:
            yield _draw(list(zip(bays, bars, strict=True)), None, levels, calendar)
        return
    vehicles = list(dict.fromkeys(bar.vehicle for bar in bars))
    pieces = -(-len(vehicles) // _ROWS_EACH)
    for piece in range(pieces):
        these = vehicles[len(vehicles) * piece // pieces : len(vehicles) * (piece + 1) // pieces]
        rows = {vehicle: row for row, vehicle in enumerate(these, 1)}
        placed = [(rows[bar.vehicle], bar) for bar in bars if bar.vehicle in rows]
        yield _draw(placed, these, levels, calendar)


def _bay_numbers(bars: Sequence[Bar]) -> Iterator[int]:
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    for bar in bars:
        while busy and busy[0][0] <= bar.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        bay = heapq.heappop(free) if free else len(busy) + 1
        heapq.heappush(busy, (bar.stop, bay))
        yield bay


def _draw(
    placed: list[tuple[int, Bar]],
    names: list[str] | None,
    levels: Sequence[str],
    calendar: Calendar,
) -> str:
    rows = max(row for row, _ in placed)
    looks = _looks((bar for _, bar in placed), levels)
    top = 0.14 + 0.16 * -(-(len(looks) + 2) // 4)
    with chart(min(0.125 * max(rows, 3), 7.5) + top + 0.4, _LEFT, top, 0.4) as drawing:
        axes, handles = drawing.axes, list[Any]()
        for level, (title, colour, half, _) in looks.items():
            boxes = [_box(row, bar, half) for row, bar in placed if bar.level == level]
            edge = "white" if not names and rows < 100 else "none"
            axes.add_collection(
                PolyCollection(boxes, facecolors=colour, edgecolors=edge, lw=0.3, zorder=2)
            )
            handles.append(
                Line2D([], [], color=colour, lw=18 * half, solid_capstyle="butt", label=title)
            )
        if late := [(bar.start, row) for row, bar in placed if bar.late]:
            style: dict[str, Any] = {
                "marker": "x",
                "color": RED,
                "markersize": 4.5,
                "linestyle": "",
            }
            handles += axes.plot(
                *zip(*late, strict=True), label=say("starts late"), clip_on=False, zorder=4, **style
            )
        if names:
            handles += _mark_dues(axes, placed, calendar)
            for row, name in enumerate(names, 1):
                transform = axes.get_yaxis_transform()
                axes.text(
                    -0.012,
                    row,
                    label(name, 16),
                    transform=transform,
                    ha="right",
                    va="center",
                    size=6.5,
                )
            axes.set_yticks([])
        else:
            axes.yaxis.set_major_locator(MaxNLocator(integer=True))
            axes.set_ylabel(say("Bay"))
        axes.set_ylim(rows + 0.7, 0.3)
        calendar.apply(axes)
        drawing.legend(handles, columns=4)
        return drawing.svg()


def _box(row: int, bar: Bar, half: float) -> list[tuple[float, float]]:
    return [
        (bar.start, row - half),
        (bar.stop, row - half),
        (bar.stop, row + half),
        (bar.start, row + half),
    ]


def _mark_dues(axes: Axes, placed: list[tuple[int, Bar]], calendar: Calendar) -> list[Line2D]:
    dues = [(bar.due, bar.start, row) for row, bar in placed if bar.due is not None]
    links = [[(start, row), (due, row)] for due, start, row in dues]
    axes.add_collection(LineCollection(links, colors=GREY, linewidths=0.6, zorder=1))
    shown = [(due, row) for due, _, row in dues if 0 <= due <= calendar.days]
    if not shown:
        return []
    return axes.plot(
        *zip(*shown, strict=True), "|", color=INK, markersize=7, label=say("due day"), zorder=3
    )


def bay_load(bars: Sequence[Bar], levels: Sequence[str], bays: int, calendar: Calendar) -> str:
    """Stacked by level. It is as legible for 15,000 vehicles as for 15."""
    looks, held = _looks(bars, levels), [0] * (calendar.days + 1)
    top = 0.12 + 0.16 * -(-(len(looks) + 1) // 4)
    with chart(1.45 + top, _LEFT, top, 0.4) as drawing:
        axes = drawing.axes
        for level, look in looks.items():
            changes = [0] * len(held)
            for bar in (bar for bar in bars if bar.level == level):
                changes[bar.start] += 1
                changes[bar.stop] -= 1
            below, held = held, [a + b for a, b in zip(held, accumulate(changes), strict=True)]
            style: dict[str, Any] = {"fc": look.colour, "ec": "white", "hatch": look.hatch, "lw": 0}
            axes.fill_between(
                range(len(held)), below, held, step="post", alpha=0.8, label=look.name, **style
            )
        name = say("capacity ({count})", count=whole(bays))
        axes.axhline(bays, color=INK, linestyle="--", linewidth=0.9, label=name)
        axes.set(ylim=(0, max(bays, *held, 1) * 1.08), ylabel=say("Bays in use"))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        calendar.apply(axes)
        drawing.legend(columns=4)
        return drawing.svg()
