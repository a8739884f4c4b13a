"""Outlooks against an ODE solver that follows one unit at a time."""

import numpy as np
import pytest
from scipy import integrate

from railmaint_dsl.solvers.assessment.trends import Gauge, Rows
from railmaint_dsl.solvers.assessment.verdicts import Hazard, boundary, verdicts
from railmaint_dsl.solvers.hazards import Bathtub, Competing
from railmaint_dsl.solvers.lives import Gamma, Lognormal, Mixture, Weibull

WHEELSET = Mixture([0.08, 0.92], [Weibull(0.65, 1100), Weibull(3.8, 6200)])
LIVES = [
    WHEELSET,
    Weibull(25, 5000),
    Lognormal(4000, 0.8),
    Gamma(3, 1500),
    Bathtub([0, 500, 3000, 3000, 4000], [4e-4, 5e-5, 5e-5, 2e-4, 4e-4]),
    Competing([Weibull(0.8, 20_000), Gamma(9, 700)]),
]


def followed(life, exponent, age, limit):
    weights, parts = life.kinds

    def rates(log_age, state):
        t = np.exp(log_age)
        hazards = [t * part.hazard(t) * np.exp(exponent(t)) for part in parts]
        return [*hazards, t * np.dot(weights, np.exp(-state[:-1]))]

    def falls_to(level):
        return lambda _, state: np.dot(weights, np.exp(-state[:-1])) - level

    options = {"rtol": 1e-10, "atol": 1e-12, "max_step": 0.2}
    past = integrate.solve_ivp(
        rates, (-30, np.log(age)), np.zeros(len(parts) + 1), events=falls_to(limit), **options
    )
    now = np.r_[past.y[:-1, -1], 0]
    reliability = np.dot(weights, np.exp(-now[:-1]))
    end = falls_to(1e-14 * reliability)
    end.terminal = True
    future = integrate.solve_ivp(
        rates, (np.log(age), 20), now, events=[falls_to(limit), end], **options
    )
    [reached] = [*past.t_events[0], *future.t_events[0]]
    return reliability, np.exp(reached), future.y[-1, -1] / reliability


def outlook_of(found):
    return found.outlook.reliability[0], found.outlook.limit_ages[1, 0], found.outlook.residual[0]


@pytest.mark.parametrize("power", [0, 1, 2])
@pytest.mark.parametrize("life", LIVES)
def test_one_reading_with_each_growth(life, power):
    rng = np.random.default_rng([power, LIVES.index(life)])
    age, reading = rng.uniform(300, 5000), rng.uniform(3, 40)
    gauge = Gauge(np.array([reading]), power, 2.0, 0.038)
    found = verdicts(Rows(np.array([0]), np.array([age])), [gauge], Hazard(life, 0.0, (0, 0.3)))
    wanted = followed(life, lambda t: 0.038 * (2 + (reading - 2) * (t / age) ** power), age, 0.3)
    assert outlook_of(found) == pytest.approx(wanted, rel=1e-6)


def test_a_history_with_gaps_is_followed_and_its_own_trend_goes_on():
    ages, z = np.array([900.0, 1500, 2600, 3400, 3700]), np.array([3, np.nan, 12, 21, np.nan])
    load, read = np.array([1.0, 0, np.nan, 2, 1]), ~np.isnan(z)
    slope = np.polyfit(ages[read], z[read], 1)[0]

    def exponent(t):
        course = np.interp(t, [0, *ages[read]], [2, *z[read]]) + slope * max(t - 3400, 0)
        return 0.038 * course + 0.2 * [1, 0, 2, 2, 1, 1][np.searchsorted(ages, t)]

    gauges = [Gauge(z, 1, 2.0, 0.038, above=(30, 40)), Gauge(load, None, None, 0.2)]
    found = verdicts(Rows(np.zeros(5, int), ages), gauges, Hazard(WHEELSET, 0.0, (0, 0.05)))
    assert outlook_of(found) == pytest.approx(followed(WHEELSET, exponent, 3700, 0.05), rel=1e-6)
    assert found.courses[0].limit_ages()[:, 0] == pytest.approx(3400 + np.array([9, 19]) / slope)


def test_extreme_units_beside_each_other_get_what_each_gets_alone():
    ages = np.array([0, 1e-6, 1, 4600, 4600, 1e5, 1e9])
    readings = np.array([2, 40, 900, 0, 5000, 25, 25.0])

    def solved(chosen):
        rows = Rows(np.arange(len(ages[chosen])), ages[chosen])
        found = verdicts(
            rows, [Gauge(readings[chosen], 2, 2.0, 0.038)], Hazard(WHEELSET, 0.0, (0.35, 0.3))
        )
        return np.vstack(found.outlook)

    together = solved(slice(None))
    assert np.isfinite(together).all()
    assert together[-1, 0] == pytest.approx(
        WHEELSET.parts[0].mean * 0.08 * np.exp(-0.076 / 0.65)
        + WHEELSET.parts[1].mean * 0.92 * np.exp(-0.02)
    )
    assert together == pytest.approx(np.hstack([solved(slice(at, at + 1)) for at in range(7)]))


@pytest.mark.parametrize("power", [0, 2])
def test_a_unit_on_the_boundary_is_at_the_limit(power):
    gauge, hazard = (
        Gauge(np.linspace(0, 60, 7), power, 2.0, 0.038),
        Hazard(WHEELSET, 0.0, (0.35, 0.3)),
    )
    for ages, limit in zip(boundary(gauge, hazard), hazard.limits, strict=True):
        found = verdicts(Rows(np.arange(7), ages), [gauge], hazard)
        assert found.outlook.reliability == pytest.approx(limit, rel=1e-3)


@pytest.mark.parametrize("power", [1, 2])
@pytest.mark.parametrize("life", LIVES)
def test_wild_histories_all_come_to_an_end(life, power):
    rng = np.random.default_rng(power)
    ages = np.sort(10 ** rng.uniform(0, 5, (200, 3))).ravel()
    gauge = Gauge(10 ** rng.uniform(0, 6, 600), power, 2.0, 0.038)
    found = verdicts(Rows(np.arange(600) // 3, ages), [gauge], Hazard(life, 0.0, (0.5, 0.3)))
    reliability, (plan, stop), residual = found.outlook
    assert ((reliability <= 0.3) == (stop <= ages[2::3])).all()
    assert (plan <= stop).all()
    assert (residual >= 0).all()
