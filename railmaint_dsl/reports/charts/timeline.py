"""A depot's visits and its bay load, on one calendar."""

import heapq
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import accumulate
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from railmaint_dsl.reports.charts import BLUE, GREY, INK, PALETTE, RED, chart, label

MOST_NAMED_VEHICLES = 180
UNDER_WAY = "already in"
_ROWS_EACH = 60
_LEFT = 1.0


class Bar(NamedTuple):
    """A stay in a bay. Days count from `as_of`, and `stop` is the day after its last."""

    fleet: str
    vehicle: str
    level: str
    start: int
    stop: int
    due: int | None = None
    late: bool = False


class Calendar(NamedTuple):
    first: date
    days: int

    def apply(self, axes: Axes) -> None:
        every = [self.first + timedelta(day) for day in range(self.days + 1)]
        if self.days <= 75:
            ticks = [day for day in every if day.weekday() == 0 or self.days <= 12]
            form = "%Y-%m-%d" if len(ticks) <= 8 else "%m-%d"
        else:
            step = next(n for n in (1, 2, 3, 6, 12, 24, 60, 120) if self.days / n < 15 * 30.5)
            ticks = [d for d in every if d.day == 1 and (d.year * 12 + d.month - 1) % step == 0]
            form = ""
        names = [day.strftime(form) or _month(day, day == ticks[0]) for day in ticks]
        axes.set_xticks([(day - self.first).days for day in ticks], names)
        axes.set_xlim(0, self.days)
        axes.grid(axis="x")


_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


def _month(day: date, is_first: bool) -> str:
    return _MONTHS.split()[day.month - 1] + f"\n{day.year}" * (is_first or day.month == 1)


def timelines(bars: Sequence[Bar], levels: Sequence[str], calendar: Calendar) -> Iterator[str]:
    """A row for each vehicle, in page-sized pieces; or for each bay, if there are too many."""
    vehicles = list(dict.fromkeys((bar.fleet, bar.vehicle) for bar in bars))
    if len(vehicles) > MOST_NAMED_VEHICLES:
        yield _draw(list(zip(_bay_numbers(bars), bars, strict=True)), None, levels, calendar)
        return
    pieces = -(-len(vehicles) // _ROWS_EACH)
    for piece in range(pieces):
        these = vehicles[len(vehicles) * piece // pieces : len(vehicles) * (piece + 1) // pieces]
        rows = {vehicle: row for row, vehicle in enumerate(these, 1)}
        placed = [(rows[key], bar) for bar in bars if (key := (bar.fleet, bar.vehicle)) in rows]
        yield _draw(placed, [name for _, name in these], levels, calendar)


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
    used = [level for level in levels if any(bar.level == level for _, bar in placed)]
    top = 0.14 + 0.16 * -(-(len(used) + 2) // 4)
    with chart(min(0.125 * max(rows, 3), 7.5) + top + 0.4, _LEFT, top, 0.4) as drawing:
        axes, handles = drawing.axes, list[Any]()
        for level in used:
            rank = levels.index(level)
            colour = GREY if level == UNDER_WAY else PALETTE[rank % len(PALETTE)]
            # Later levels have taller bars, so that they differ without colour too.
            half = 0.3 if len(levels) == 1 else 0.22 + 0.2 * rank / (len(levels) - 1)
            boxes = [_box(row, bar, half) for row, bar in placed if bar.level == level]
            edge = "white" if not names and rows < 100 else "none"
            axes.add_collection(
                PolyCollection(boxes, facecolors=colour, edgecolors=edge, lw=0.3, zorder=2)
            )
            handles.append(Patch(color=colour, label=label(level)))
        if late := [(bar.start, row) for row, bar in placed if bar.late]:
            style: dict[str, Any] = {
                "marker": "x",
                "color": RED,
                "markersize": 4.5,
                "linestyle": "",
            }
            handles += axes.plot(
                *zip(*late, strict=True), label="starts late", clip_on=False, zorder=4, **style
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
            axes.set_ylabel("Bay")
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
        *zip(*shown, strict=True), "|", color=INK, markersize=7, label="due day", zorder=3
    )


def bay_load(bars: Sequence[Bar], bays: int, calendar: Calendar) -> str:
    changes = [0] * (calendar.days + 1)
    for bar in bars:
        changes[bar.start] += 1
        changes[bar.stop] -= 1
    held = list(accumulate(changes))
    with chart(1.55, _LEFT, 0.25, 0.4) as drawing:
        axes = drawing.axes
        axes.fill_between(
            range(len(held)), held, step="post", color=BLUE, alpha=0.55, lw=0, label="bays in use"
        )
        axes.axhline(bays, color=INK, linestyle="--", linewidth=0.9, label=f"capacity ({bays:,})")
        axes.set(ylim=(0, max(bays, *held, 1) * 1.08), ylabel="Bays")
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        calendar.apply(axes)
        drawing.legend()
        return drawing.svg()
