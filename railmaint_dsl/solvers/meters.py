"""A vehicle's meter readings as one steadily growing total."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

_LONGEST_GLITCH = 3
"""More wrong readings in a row than this, or two at either end, look like another meter."""


class Reading(NamedTuple):
    """Sorting puts an old meter's last reading before a new one's first on the same day."""

    day: int
    new_meter: bool
    value: float
    row: int


class UndeclaredChange(Exception):
    def __init__(self, before: Reading, after: Reading) -> None:
        self.before, self.after = before, after


class Meter:
    def __init__(self, readings: Sequence[Reading], most_a_day: float, recent_days: float) -> None:
        """A reading is a glitch if it runs backwards, or faster than `most_a_day`."""
        self.glitches: list[Reading] = []
        meters: list[list[Reading]] = []
        for reading in sorted(readings):
            if reading.new_meter or not meters:
                meters.append([])
            meters[-1].append(reading)
        kept = [self._without_glitches(meter, most_a_day) for meter in meters]
        steps = [(a.day, b.day, b.value - a.value) for meter in kept for a, b in pairwise(meter)]
        self.usage = _recent_usage(steps, recent_days)
        """For each day; None without two readings of one meter on different days."""
        self._days = [reading.day for meter in kept for reading in meter]
        self._totals: list[float] = []
        for meter in kept:
            # Nothing was read between two meters, so the usage fills that gap.
            count = len(self._totals)
            gap = (meter[0].day - self._days[count - 1]) * (self.usage or 0) if count else 0
            start = (self._totals[-1] if count else 0) + gap - meter[0].value
            self._totals += [start + reading.value for reading in meter]

    def run(self, first: int, last: int, usage: float) -> float:
        """How much was run between two days. Outside the readings, `usage` stands in."""
        return self._total(last, usage) - self._total(first, usage)

    def _total(self, day: int, usage: float) -> float:
        days, totals = self._days, self._totals
        at = bisect_right(days, day)
        if 0 < at < len(days):
            usage = (totals[at] - totals[at - 1]) / (days[at] - days[at - 1])
        at = max(at - 1, 0)
        return totals[at] + usage * (day - days[at])

    def _without_glitches(self, readings: list[Reading], most_a_day: float) -> list[Reading]:
        def follows(earlier: Reading, later: Reading) -> bool:
            return 0 <= later.value - earlier.value <= most_a_day * (later.day - earlier.day + 1)

        if all(follows(*pair) for pair in pairwise(readings)):
            return readings
        # The longest chain of readings that follow each other; among equals, the one that runs
        # least, and then the one that reads highest.
        chains: list[tuple[int, float, float, int]] = []
        for at, reading in enumerate(readings):
            links = [
                (
                    chains[i][0] + 1,
                    chains[i][1] - (reading.value - readings[i].value),
                    reading.value,
                    i,
                )
                for i in range(max(0, at - _LONGEST_GLITCH - 1), at)
                if follows(readings[i], reading)
            ]
            chains.append(max(links, default=(1, 0.0, reading.value, -1)))
        kept, at = set(), max(range(len(chains)), key=chains.__getitem__)
        while at >= 0:
            kept.add(at)
            at = chains[at][3]
        for is_kept, group in groupby(range(len(readings)), kept.__contains__):
            run = list(group)
            if not is_kept and len(run) > 1 and (run[0] == 0 or run[-1] == len(readings) - 1):
                at = run[0] or run[-1] + 1
                raise UndeclaredChange(readings[at - 1], readings[at])
        self.glitches += [reading for at, reading in enumerate(readings) if at not in kept]
        return [readings[at] for at in sorted(kept)]


def _recent_usage(steps: list[tuple[int, int, float]], recent_days: float) -> float | None:
    """Over the steps that end within `recent_days` of the last one."""
    timed = [last for first, last, _ in steps if last > first]
    recent = [step for step in steps if timed and step[1] > timed[-1] - recent_days]
    days = sum(last - first for first, last, _ in recent)
    return sum(run for _, _, run in recent) / days if days else None
