"""Many runs of a simulation, each reduced to figures, and those to estimates."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy import special

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.simulation import Model, Simulator, Trace

_SAFE_PATH = "PYTHONSAFEPATH"
MOST_EVENTS = 500_000_000
_EVENTS_WORTH_A_PROCESS, _SHARES_EACH = 1_000_000, 25


class Figures(NamedTuple):
    """Each field has one row for each run."""

    availability: Floats
    waiting: Floats
    in_depot: Floats
    cost: Floats
    dependent_cost: Floats
    failures: Floats
    """By component."""
    spares: Floats
    """By component and calendar month."""
    fleet_availability: Floats
    days_short: Floats
    """By fleet: how long it was below `min_available`."""


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float
    """`low` to `high` holds the true mean with 95% confidence."""
    p5: float
    p95: float
    """Nine runs in ten fall between these."""


def estimate(sample: Floats, most: float = math.inf) -> Estimate:
    mean, runs = float(sample.mean()), len(sample)
    margin = float(special.stdtrit(runs - 1, 0.975) * sample.std(ddof=1)) / math.sqrt(runs)
    p5, p95 = np.quantile(sample, [0.05, 0.95], method="inverted_cdf").tolist()
    return Estimate(mean, max(0.0, mean - margin), min(most, mean + margin), p5, p95)


def chance(happened: int, runs: int) -> tuple[float, float, float]:
    """The share, and Wilson's 95% interval, which is not empty when it never happened."""
    share, z2 = happened / runs, 1.959964**2 / runs
    margin = math.sqrt(z2 * share * (1 - share) + z2**2 / 4)
    low, high = ((share + z2 / 2 + sign * margin) / (1 + z2) for sign in (-1, 1))
    return share, min(share, max(0.0, low)), max(share, min(1.0, high))


def months_of(model: Model) -> np.ndarray:
    """The calendar month of each day in the horizon."""
    first = np.datetime64(date.fromordinal(model.problem.origin))
    return np.asarray((first + np.arange(model.problem.horizon)).astype("datetime64[M]"))


def expected_events(model: Model) -> float:
    """About how many events one run has."""
    horizon, ages = model.problem.horizon, [min(c.life.mean, c.interval) for c in model.components]
    events = sum(1 + horizon * p.pace / ages[p.component] for parts in model.parts for p in parts)
    # A patched part can fail far more often than its first life suggests.
    for part in (part for parts in model.parts for part in parts):
        if (component := model.components[part.component]).is_patched:
            oldest = min(
                part.age + horizon * part.pace, component.interval if part.own_policy else math.inf
            )
            events += 20 * float(component.life.patched_failures(oldest)) * (not part.renewed_by)
    for vehicle in model.problem.vehicles:
        days = (period.days for each in vehicle.restarts for r in each for period in r.periods)
        events += 1 + horizon / max(1.0, min(days, default=math.inf))
    return events


def simulate(model: Model, runs: int, seed: int, workers: int | None = None) -> Figures:
    """The outcome is the same for any number of `workers`."""
    events = runs * expected_events(model)
    if events > MOST_EVENTS:
        raise SolverError(f"it would take about {events:.0e} events; shorten it or use fewer runs")
    if workers == 1 or (workers is None and events < _EVENTS_WORTH_A_PROCESS):
        return _batch(model, seed, range(runs))
    import loky

    helpers = (workers or loky.cpu_count()) - 1
    if helpers < 1:
        return _batch(model, seed, range(runs))
    size = -(-runs // (_SHARES_EACH * (helpers + 1)))
    shares = [range(first, min(first + size, runs)) for first in range(0, runs, size)]
    with _safe_imports(), loky.ProcessPoolExecutor(min(helpers, len(shares))) as pool:
        futures = [pool.submit(_batch, model, seed, share) for share in shares]
        # This process takes shares from the far end until it meets the others.
        own = {
            at: _batch(model, seed, shares[at])
            for at in reversed(range(1, len(shares)))
            if futures[at].cancel()
        }
        batches = [own.get(at) or future.result() for at, future in enumerate(futures)]
    return Figures(*map(np.concatenate, zip(*batches, strict=True)))


@contextmanager
def _safe_imports() -> Iterator[None]:
    """A new Python would import from the working folder, which may be someone's pull request."""
    was_set = bool(os.environ.get(_SAFE_PATH))
    os.environ[_SAFE_PATH] = "1"
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop(_SAFE_PATH, None)


def _batch(model: Model, seed: int, numbers: Sequence[int]) -> Figures:
    simulator, tally = Simulator(model), _Tally(model)
    rows = [tally.figures(simulator.run(seed, number)) for number in numbers]
    return Figures(*map(np.array, zip(*rows, strict=True)))


def _columns(numbers: list[float], width: int) -> Floats:
    return np.fromiter(numbers, float, len(numbers)).reshape(-1, width).T


class _Tally:
    def __init__(self, model: Model) -> None:
        self.model, problem = model, model.problem
        months = months_of(model)
        self.month = (months - months[0]).astype(int)
        self.fleet = np.array([vehicle.fleet for vehicle in problem.vehicles])
        self.leaves = np.array([min(v.retires, problem.horizon) for v in problem.vehicles])
        self.enters = np.minimum([vehicle.enters for vehicle in problem.vehicles], self.leaves)
        self.service = np.bincount(self.fleet, self.leaves - self.enters, len(problem.fleets))
        if not self.service.all():
            raise SolverError("one of its fleets has no vehicle in service within the horizon")

    def figures(self, trace: Trace) -> tuple[object, ...]:
        vehicle, *times = _columns(trace.stays, 4)
        vehicle = vehicle.astype(int)
        arrive, start, end = np.minimum(times, self.leaves[vehicle])
        fleet, fleets = self.fleet[vehicle], range(len(self.service))
        down = np.bincount(fleet, end - arrive, len(fleets))
        component, day = _columns(trace.spares, 2).astype(int)
        spares = np.zeros((len(self.model.components), self.month[-1] + 1))
        np.add.at(spares, (component, self.month[day]), 1)
        return (
            1 - down.sum() / self.service.sum(),
            (start - arrive).sum(),
            (end - start).sum(),
            trace.cost,
            trace.dependent_cost,
            np.array(trace.failures, float),
            spares,
            1 - down / self.service,
            [self._days_short(f, arrive[fleet == f], end[fleet == f]) for f in fleets],
        )

    def _days_short(self, index: int, arrive: Floats, end: Floats) -> float:
        fleet, own = self.model.problem.fleets[index], self.fleet == index
        if not fleet.min_count and not fleet.min_share:
            return 0.0
        moments = [self.enters[own], self.leaves[own], arrive, end]
        sizes = [len(times) for times in moments]
        times = np.concatenate(moments)
        order = np.argsort(times, kind="stable")
        serving = np.cumsum(np.repeat([1, -1, 0, 0], sizes)[order])
        available = np.cumsum(np.repeat([1, -1, -1, 1], sizes)[order])
        short = available < np.maximum(fleet.min_count, serving * fleet.min_share - 1e-9)
        lengths = np.diff(times[order])
        return float(lengths @ (short[:-1] & (lengths > 1e-9)))
