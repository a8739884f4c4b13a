"""One covariate's course over each unit's life, from its readings."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints


class Rows(NamedTuple):
    """Readings in the order of unit and then of age. Units are numbered from 0, with no gap."""

    unit: Ints
    age: Floats

    @property
    def lasts(self) -> Ints:
        return np.flatnonzero(np.r_[np.diff(self.unit) != 0, True])

    def filled(self, values: Floats) -> Floats:
        """Each gap takes its unit's next value, or else its last."""
        return Course(self, Gauge(values, 0, None, 0.0)).lines()[0][: len(values)]


class Gauge(NamedTuple):
    """A covariate, which runs as a straight line in age to the `power`."""

    readings: Floats
    """One for each row; NaN where there is none."""
    power: int | None
    """0 if it stays as read. With None it does so for the hazard, but has a straight trend."""
    new: float | None
    effect: float
    above: tuple[float, float] = (np.inf, np.inf)
    """The limits to plan and to stop at."""
    below: tuple[float, float] = (-np.inf, -np.inf)

    @property
    def worse(self) -> int:
        """1 if higher is worse, -1 if lower is, and 0 if both or neither are."""
        high, low = min(self.above) < np.inf, max(self.below) > -np.inf
        return high - low if high or low else int(np.sign(self.effect))


class Course:
    """By unit: the latest `reading`, NaN if there is none, and the `slope` from there on."""

    def __init__(self, rows: Rows, gauge: Gauge) -> None:
        self.rows, self.gauge = rows, gauge
        self.power = 1 if gauge.power is None else gauge.power
        self.x, self._lasts = rows.age**self.power, rows.lasts
        is_read, every = ~np.isnan(gauge.readings), np.arange(len(rows.unit))
        self._latest = np.maximum.accumulate(np.where(is_read, every, -1))
        self._next = np.minimum.accumulate(np.where(is_read, every, every[-1])[::-1])[::-1]
        self.reading, self.read_at = self._of(self._latest[self._lasts], self._lasts)
        own, self.has_history = self._own_slopes()
        self.slope = np.where(
            self.has_history, own, self._slopes(np.nan, 0.0, self.reading, self.read_at)
        )

    def _of(self, found: Ints, rows: Ints) -> tuple[Floats, Floats]:
        """The readings in the rows `found`, and their x; NaN if those are another unit's."""
        is_own = (found >= 0) & (self.rows.unit[found] == self.rows.unit[rows])
        return np.where(is_own, self.gauge.readings[found], np.nan), np.where(
            is_own, self.x[found], 0
        )

    def _slopes(
        self, first: Floats | float, at: Floats | float, then: Floats, then_at: Floats
    ) -> Floats:
        """From one reading to another; from the value when new, where there is no first."""
        new = np.nan if self.gauge.new is None or not self.gauge.power else self.gauge.new
        rise, run = then - np.where(np.isnan(first), new, first), then_at - at
        return np.nan_to_num(rise / np.where(run > 0, run, np.inf))

    def _own_slopes(self) -> tuple[Floats, Flags]:
        """By least squares, for the units that were read at two ages or more.

        Work on a unit can restore a reading, so each stretch between such jumps has its own level.
        """
        is_read, size = ~np.isnan(self.gauge.readings), len(self._lasts)
        unit, y = self.rows.unit[is_read], self.gauge.readings[is_read]
        is_first = np.diff(unit, prepend=-1) != 0
        stretch = np.cumsum(is_first | self._are_restored(y, is_first)) - 1
        x, y = self.x[is_read] - self.read_at[unit], y - self.reading[unit]
        x -= (np.bincount(stretch, x) / np.bincount(stretch))[stretch]
        squares = np.bincount(unit, x * x, size)
        has_slope = squares > (1e-9 * self.read_at) ** 2
        return np.bincount(unit, x * y, size) / np.where(has_slope, squares, np.inf), has_slope

    def _are_restored(self, readings: Floats, is_first: Flags) -> Flags:
        """Better than the one before by a third of the span of its unit's readings and limits."""
        gauge, firsts = self.gauge, np.flatnonzero(is_first)
        limits = [limit for limit in (*gauge.above, *gauge.below) if np.isfinite(limit)]
        high = np.maximum(np.maximum.reduceat(readings, firsts), max(limits, default=-np.inf))
        low = np.minimum(np.minimum.reduceat(readings, firsts), min(limits, default=np.inf))
        gain = np.diff(readings, prepend=0.0) * -gauge.worse
        return gain > (high - low)[np.cumsum(is_first) - 1] / 3

    def rooms(self, readings: Floats) -> Iterator[tuple[int, Floats]]:
        """For each side, and for the limits to plan and to stop: how far off these readings are."""
        for limits, side in ((self.gauge.above, 1), (self.gauge.below, -1)):
            room = side * (np.array(limits)[:, None] - readings)
            yield side, np.where(room <= 1e-12 * np.abs(readings), 0, room)

    def past_limit(self) -> Flags:
        """Two rows: whether the reading known at each row was at the limits to plan and to stop."""
        known, _ = self._of(self._latest, np.arange(len(self.x)))
        return np.any([room == 0 for _, room in self.rooms(known)], axis=0)

    def limit_ages(self) -> Floats:
        """Two rows: the ages at which the limits to plan and to stop are reached, or infinity."""
        ages = np.full((2, len(self.reading)), np.inf)
        for side, room in self.rooms(self.reading):
            with np.errstate(divide="ignore", invalid="ignore"):
                x = self.read_at + room / np.where(side * self.slope > 0, side * self.slope, 0)
                reached = x ** (1 / self.power) if self.power else np.full(x.shape, np.inf)
            reached = np.where(room == 0, -np.inf, reached)
            ages = np.fmin(ages, reached)
        return np.maximum(ages, self.rows.age[self._lasts])

    def lines(self) -> tuple[Floats, Floats]:
        """Values at x = 0, and slopes: up to each row's age, and then past each unit's last."""
        every, gauge = np.arange(len(self.x)), self.gauge
        # A trend that lowers the hazard would, carried on, make the part last for ever.
        is_held = (self.slope * gauge.effect < 0) | (not gauge.power)
        onward = np.where(is_held, 0, self.slope)
        then, then_at = self._of(self._next, every)
        before = self._of(np.r_[-1, self._latest[:-1]], every)
        slopes = self._slopes(*before, then, then_at) * bool(gauge.power)
        is_after, unit = np.isnan(then), self.rows.unit
        slopes = np.r_[np.where(is_after, onward[unit], slopes), onward]
        values = np.r_[np.where(is_after, self.reading[unit], then), self.reading]
        at = np.r_[np.where(is_after, self.read_at[unit], then_at), self.read_at]
        return values - slopes * at, slopes
