"""One covariate's course over each unit's life, from its readings."""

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
        own, has_history = self._own_slopes()
        self.slope = np.where(
            has_history, own, self._slopes(np.nan, 0.0, self.reading, self.read_at)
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
        """By least squares, for the units that were read at two ages or more."""
        is_read, size = ~np.isnan(self.gauge.readings), len(self._lasts)
        unit = self.rows.unit[is_read]
        x = self.x[is_read] - self.read_at[unit]
        y = self.gauge.readings[is_read] - self.reading[unit]
        x -= (np.bincount(unit, x, size) / np.maximum(np.bincount(unit, minlength=size), 1))[unit]
        squares = np.bincount(unit, x * x, size)
        return np.bincount(unit, x * y, size) / np.where(squares > 0, squares, np.inf), squares > 0

    def limit_ages(self) -> Floats:
        """Two rows: the ages at which the limits to plan and to stop are reached, or infinity."""
        ages = np.full((2, len(self.reading)), np.inf)
        for limits, side in ((self.gauge.above, 1), (self.gauge.below, -1)):
            room = side * (np.array(limits)[:, None] - self.reading)
            with np.errstate(divide="ignore", invalid="ignore"):
                x = self.read_at + room / np.where(side * self.slope > 0, side * self.slope, 0)
                reached = x ** (1 / self.power) if self.power else np.full(x.shape, np.inf)
            reached = np.where(room <= 1e-12 * np.abs(self.reading), -np.inf, reached)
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
