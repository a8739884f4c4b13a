"""The rules of `rules.Walk` for many states of one fleet at once.

A state is a row: its group, the first day on which it could come in, each level's due day,
and the number of each level's cost per unused day.
"""

from collections.abc import Sequence

import numpy as np

from railmaint_dsl.dates import Period, whole_days
from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.schedule.problem import NEVER, Restart, Vehicle
from railmaint_dsl.solvers.schedule.timetable import Timetable

GROUP, READY = 0, 1
_LONGEST_GRID_WINDOW = 40_000


class States:
    def __init__(self, table: Timetable, vehicles: Sequence[Vehicle]) -> None:
        """`vehicles` has one vehicle for each group."""
        self.table, self.vehicles, problem = table, vehicles, table.problem
        self.fleet = vehicles[0].fleet
        self.levels = problem.fleets[self.fleet].levels
        count = len(self.levels)
        self.dues, self.rates = slice(2, 2 + count), slice(2 + count, 2 + 2 * count)
        self.windows = np.array([min(level.window, NEVER) for level in self.levels])
        self.retires = np.array([vehicle.retires for vehicle in vehicles])
        self.horizons = np.minimum(self.retires, problem.horizon)
        self.pins = stops_by_group([vehicle.pins for vehicle in vehicles])
        self.previous = stops_by_group([vehicle.previous for vehicle in vehicles])
        self._claims = np.array([vehicle.claims or [-2 * NEVER] * count for vehicle in vehicles])
        self._rate_numbers: dict[float, int] = {0.0: 0}
        self._calendars: dict[object, int] = {(): 0}
        longest_window = min(int(self.windows.max()), _LONGEST_GRID_WINDOW)
        self._calendar_days = np.arange(table.length + longest_window)
        self._calendar_rows = [np.full(len(self._calendar_days), NEVER)]
        self._restarts = [
            {
                same[0].level: np.array([self._encode(restart) for restart in same]).T
                for same in zip(*by_group, strict=True)
            }
            for by_group in zip(*(vehicle.restarts for vehicle in vehicles), strict=True)
        ]
        self._calendar = np.array(self._calendar_rows)
        self._affects = self._affected_levels()
        self.initial = self._settled(np.array([self._row(at, v) for at, v in enumerate(vehicles)]))
        self._rate = np.array(list(self._rate_numbers))

    def pending(self, rows: Ints) -> np.ndarray:
        dues, group = rows[:, self.dues], rows[:, GROUP]
        pending = dues < self.horizons[group, None]
        for pins in self.pins.swapaxes(0, 1)[:-1]:
            these = np.flatnonzero((pins[group, 0] >= rows[:, READY]) & (pins[group, 0] < NEVER))
            start, level, _ = pins[group[these]].T
            pending[these, level] &= start >= dues[these, level] + self._claims[group[these], level]
        return np.asarray(pending)

    def next_pin(self, rows: Ints) -> Ints:
        """For each state, its next pin's start, level and depot. The start may be NEVER."""
        pins = self.pins[rows[:, GROUP]]
        first = (pins[:, :, 0] >= rows[:, READY, None]).argmax(axis=1)
        return np.asarray(pins[np.arange(len(rows)), first])

    def visit(self, rows: Ints, level: int, start: Ints, end: Ints) -> tuple[Ints, Floats]:
        """The states after a visit, and its cost in early and late days. Overwrites `rows`."""
        cost, deadline = np.zeros(len(rows)), np.full(len(rows), NEVER)
        dues, rates, group = rows[:, self.dues], rows[:, self.rates], rows[:, GROUP]
        for reset in self.levels[level].resets:
            due = dues[:, reset]
            cost += self._rate[rates[:, reset]] * np.maximum(due - start, 0)
            deadline = np.minimum(deadline, due)
        cost += self.table.problem.late_cost * np.maximum(start - deadline, 0)
        for reset, (*_, rate) in self._restarts[level].items():
            due = self.next_due(level, reset, group, start, end)
            dues[:, reset], rates[:, reset] = due, rate[group] * (due < NEVER)
        rows[:, READY] = end + 1
        return self._settled(rows), cost

    def next_due(self, visit: int, level: int, group: Ints, start: Ints, end: Ints) -> Ints:
        """When `level` is due after a visit of the level `visit`."""
        days, calendar, reach, _ = self._restarts[visit][level]
        due: Ints = np.minimum(end + days[group], NEVER)
        if calendar.any():
            covered = np.minimum(np.maximum(end, start + reach[group]), self._calendar.shape[1] - 1)
            due = np.minimum(due, self._calendar[calendar[group], covered])
        return due

    def least_rates(self, level: int) -> Floats:
        """For each group, the least that an unused day of this level can cost."""
        clocks = [vehicle.clocks[level] for vehicle in self.vehicles]
        rates = np.array([clock.rate if clock.due < NEVER else np.inf for clock in clocks])
        for days, calendar, _, rate in (r[level] for r in self._restarts if level in r):
            rates = np.where(
                (days < NEVER) | (calendar > 0), np.minimum(rates, self._rate[rate]), rates
            )
        return np.where(np.isfinite(rates), rates, 0)

    def _settled(self, rows: Ints) -> Ints:
        """Forget what can no longer matter, so that more states are equal.

        A state with nothing left to do is ready NEVER.
        """
        pending, dues = self.pending(rows), rows[:, self.dues]
        earliest = np.where(pending, dues - self.windows, NEVER).min(axis=1)
        matters = self._affects_any(pending)
        if self.pins.shape[1] > 1:
            pin = self.next_pin(rows)[:, 0]
            earliest = np.minimum(earliest, pin)
            matters |= (pin < NEVER)[:, None]
        rows[:, READY] = np.maximum(rows[:, READY], earliest)
        rows[:, self.dues] = np.where(matters, dues, NEVER)
        rows[:, self.rates] *= matters
        return rows

    def _affects_any(self, pending: np.ndarray) -> np.ndarray:
        return np.asarray(pending.astype(np.float32) @ self._affects > 0)

    def _affected_levels(self) -> np.ndarray:
        """Whether a visit of one level, or any visit that it leads to, resets another."""
        affects = np.zeros((len(self.levels),) * 2, np.float32)
        for at, level in enumerate(self.levels):
            affects[at, list(level.resets)] = 1
        for _ in self.levels:
            affects = np.minimum(affects @ affects, 1)
        return affects

    def _row(self, group: int, vehicle: Vehicle) -> list[int]:
        rates = [self._rate_number(c.rate if c.due < NEVER else 0.0) for c in vehicle.clocks]
        return [group, vehicle.free, *(clock.due for clock in vehicle.clocks), *rates]

    def _rate_number(self, rate: float) -> int:
        return self._rate_numbers.setdefault(rate, len(self._rate_numbers))

    def _encode(self, restart: Restart) -> tuple[int, int, int, int]:
        """Plain days to add, a row of `_calendar`, how far a start covers, and the rate."""
        rate = self._rate_number(restart.rate)
        if restart.grid:
            return NEVER, self._calendar_row(restart), self.levels[restart.level].window, rate
        days = [whole_days(period.days) for period in restart.periods if period.months is None]
        return min(*days, NEVER, NEVER), self._calendar_row(restart), 0, rate

    def _calendar_row(self, restart: Restart) -> int:
        """The due day that follows each day, for limits that are no fixed number of days."""
        months = [period for period in restart.periods if period.months is not None]
        key: tuple[int, ...] | Period = restart.grid or min(months, default=())
        if key not in self._calendars:
            self._calendars[key] = len(self._calendar_rows)
            origin, days = self.table.problem.origin, self._calendar_days
            if isinstance(key, Period):
                row = np.array([key.after(origin + day) - origin for day in days.tolist()])
            else:
                row = np.append(key, NEVER)[np.searchsorted(key, days, side="right")]
            self._calendar_rows.append(row)
        return self._calendars[key]


def stops_by_group(routes: Sequence[Sequence[tuple[int, int, int]]]) -> Ints:
    """Routes as one array, each padded with at least one stop that starts NEVER."""
    stops = np.full((len(routes), max(map(len, routes)) + 1, 3), NEVER)
    for group, route in enumerate(routes):
        stops[group, : len(route)] = np.reshape(route, (-1, 3))
    return stops
