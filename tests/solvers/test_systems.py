"""Availability, block diagrams, and a policy's course over the years."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy import integrate

from railmaint_dsl.solvers.availability import Overhauls, Part
from railmaint_dsl.solvers.diagrams import Block, System
from railmaint_dsl.solvers.lives import Weibull
from railmaint_dsl.solvers.worst_case import WorstCase

RUNS = 100_000


def failure_times(life, rng, most=12):
    return np.cumsum(life.scale * rng.weibull(life.shape, (RUNS, most)), axis=1)


@pytest.mark.parametrize("is_hidden", [False, True])
def test_availability_and_missions_match_simulated_histories(is_hidden):
    rng, interval, mission = np.random.default_rng(1), 900.0, 120.0
    parts = [Part(Weibull(2.5, 700), 40), Part(Weibull(1.5, 1500), 70, is_hidden)]
    first, second = (failure_times(part.life, rng) for part in parts)
    second = second[:, :1] if is_hidden else second
    length = interval + 24 + (40 * (first < interval).sum() + 70 * (second < interval).sum()) / RUNS
    working = np.minimum(second[:, 0], interval).mean() if is_hidden else interval
    starts = rng.uniform(0, interval, (RUNS, 1))
    spoilt = ((first > starts) & (first < starts + mission)).any(axis=1)
    spoilt |= ((is_hidden | (second > starts)) & (second < starts + mission)).any(axis=1)
    model = Overhauls(parts, 24)
    assert model.availability(interval) == pytest.approx(working / length, abs=0.002)
    lasting = (1 - spoilt.mean()) * interval / length
    assert model.mission_reliability(mission, interval) == pytest.approx(lasting, abs=0.005)
    overhauls, repairs, undetected = model.losses(interval)
    assert overhauls + sum(repairs) + undetected == pytest.approx(1 - model.availability(interval))


def test_the_best_intervals_beat_a_grid():
    model = Overhauls([Part(Weibull(3, 900), 80), Part(Weibull(2, 4000), 20, True)], 15)
    grid = np.geomspace(20, 20_000, 60)
    assert model.availability(model.best) >= max(map(model.availability, grid))
    best = model.mission_reliability(50, model.best_for(50))
    assert best >= max(model.mission_reliability(50, interval) for interval in grid) - 1e-7


def test_parts_that_do_not_wear_need_no_overhaul():
    model = Overhauls([Part(Weibull(1, 500), 25)], 10)
    assert (model.best, model.best_for(50)) == (None, None)
    assert model.availability(None) == pytest.approx(500 / 525)
    assert model.mission_reliability(50, None) == pytest.approx(500 / 525 * math.exp(-0.1))


@pytest.mark.parametrize("seed", range(8))
def test_no_life_through_the_points_does_worse_than_the_guarantee(seed):
    rng = random.Random(seed)
    life = Weibull(rng.uniform(0.8, 4), 1000)
    ages = sorted(rng.sample(range(100, 1500, 50), rng.randint(1, 5)))
    worst = WorstCase(ages, life.failed(ages).tolist())
    true, promised = (Overhauls([Part(each, 90, seed % 4 == 0)], 12) for each in (life, worst))
    for interval in [*ages, *np.linspace(30, 4000, 12), None]:
        assert promised.availability(interval) <= true.availability(interval)
        assert promised.mission_reliability(80, interval) <= true.mission_reliability(80, interval)
    grid = np.linspace(10, 5000, 500)
    assert promised.availability(promised.best) >= max(map(promised.availability, grid)) - 1e-3


def random_block(rng, depth):
    members = tuple(
        random_block(rng, depth - 1) if depth and rng.random() < 0.5 else rng.randrange(3)
        for _ in range(rng.randint(2, 3))
    )
    return Block(rng.randint(1, len(members)), members)


def units_of(block):
    return [u for m in block.members for u in ([m] if isinstance(m, int) else units_of(m))]


def works(block, states):
    found = [next(states) if isinstance(m, int) else works(m, states) for m in block.members]
    return sum(found) >= block.needed


def by_every_state(block, chances):
    return sum(
        math.prod(p if up else 1 - p for p, up in zip(chances, states, strict=True))
        for states in itertools.product([True, False], repeat=len(chances))
        if works(block, iter(states))
    )


@pytest.mark.parametrize("seed", range(10))
def test_diagrams_match_every_state_of_their_units(seed):
    rng = random.Random(seed)
    lives = [Weibull(rng.uniform(0.7, 4), rng.uniform(1, 9)) for _ in range(3)]
    block = random_block(rng, 1)
    system, units = System(block, lives), units_of(block)

    def chances(age):
        return [math.exp(-((age / lives[unit].scale) ** lives[unit].shape)) for unit in units]

    assert system.surviving(2.0) == pytest.approx(by_every_state(block, chances(2)))
    mean = integrate.quad(lambda age: by_every_state(block, chances(age)), 0, np.inf)[0]
    assert system.mean == pytest.approx(mean, rel=1e-5)
    slopes, own = np.zeros(3), chances(2)
    for at, unit in enumerate(units):
        up, down = (by_every_state(block, [*own[:at], p, *own[at + 1 :]]) for p in (1, 0))
        slopes[unit] += up - down
    assert system.importance(2.0)[0] == pytest.approx(slopes, abs=1e-12)
