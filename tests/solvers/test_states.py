"""Markov chains of states, against scipy, closed forms and simulated fleets."""

import numpy as np
import pytest
from scipy import integrate, linalg, optimize, stats

from railmaint_dsl.solvers.states import shares
from railmaint_dsl.solvers.states.chain import Chain, fleet_for
from railmaint_dsl.solvers.states.estimate import Estimate
from railmaint_dsl.solvers.states.likelihoods import Changes, Snapshots

# Work, reserve, exam and repair. An exam of eight hours often falls between two snapshots.
ARROWS = np.array([[0, 1, 0, 2, 0, 3, 2], [1, 0, 2, 0, 3, 1, 3]])
TRUE = Chain(4, *ARROWS, np.array([0.3, 0.9, 0.15, 2.7, 0.03, 0.2, 0.3]))
UNKNOWN = TRUE._replace(rates=np.full(7, np.nan))


def drawn(rng, size=5):
    """A ring, so that every state is reached, and some more arrows."""
    links = np.roll(np.eye(size), 1, axis=1) + (rng.random((size, size)) < 0.3) * (1 - np.eye(size))
    origins, targets = np.nonzero(links)
    return Chain(size, origins, targets, rng.lognormal(-1, 1, len(origins)))


def histories(chain, vehicles, days, rng):
    """Each vehicle's times of change and its states, by drawing one stay after another."""
    generator, start = chain.generator(), chain.stationary()
    exits = -np.diag(generator)
    ways = np.cumsum((generator + np.diag(exits)) / exits[:, None], axis=1)
    times, states = [np.zeros(vehicles)], [rng.choice(chain.size, vehicles, p=start)]
    while times[-1].min() < days:
        times.append(times[-1] + rng.exponential(1 / exits[states[-1]]))
        states.append((ways[states[-1]] < rng.random((vehicles, 1))).sum(axis=1))
    return zip(np.array(times).T, np.array(states).T, strict=True)


def snapshots(chain, vehicles, days, rng):
    looks = np.arange(0, days, 0.5)
    own = histories(chain, vehicles, days, rng)
    seen = np.array([states[np.searchsorted(times, looks, "right") - 1] for times, states in own])
    before, after = seen[:, :-1].ravel(), seen[:, 1:].ravel()
    return Snapshots(chain.size, before, after, np.full(len(before), 0.5))


@pytest.mark.parametrize("seed", range(5))
def test_shares_and_forecasts_solve_kolmogorovs_equations(seed):
    chain = drawn(np.random.default_rng(seed))
    null = linalg.null_space(chain.generator().T)[:, 0]
    assert chain.stationary() == pytest.approx(null / null.sum())
    start, days = np.eye(5)[0], np.array([0.5, 3.0])
    path = integrate.solve_ivp(
        lambda _, p: p @ chain.generator(), (0, 3), start, t_eval=days, rtol=1e-9, atol=1e-12
    )
    assert chain.forecast(start, days) == pytest.approx(path.y.T, abs=1e-7)


def test_two_traps_share_the_fleet_by_where_it_starts():
    chain = Chain(4, np.array([0, 0, 1, 1]), np.array([1, 2, 0, 3]), np.array([1.0, 1, 1, 3]))
    assert np.isnan(chain.stationary()[2:]).all()
    assert chain.stationary(np.eye(4)[0]) == pytest.approx([0, 0, 4 / 7, 3 / 7])


@pytest.mark.parametrize(("wanted", "share"), [(1, 0.5), (60, 0.47), (900, 0.93), (5, 1.0)])
def test_the_fleet_that_is_needed_is_the_least_that_will_do(wanted, share):
    fleet = fleet_for(wanted, share, 0.95)
    assert (
        stats.binom.sf(wanted - 1, fleet, share)
        >= 0.95
        > stats.binom.sf(wanted - 1, fleet - 1, share)
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_closest_law_is_as_close_as_a_search_over_the_rates_finds(seed):
    rng = np.random.default_rng(seed)
    true = drawn(rng)
    is_free = rng.random(len(true.rates)) < 0.4
    observed, weights = rng.dirichlet(np.ones(5)) * 1.04, rng.uniform(0.5, 3, 5)
    laws = shares.Laws(
        true._replace(rates=np.where(is_free, np.nan, true.rates)), np.full(5, np.nan)
    )

    def distance(logs):
        found = true._replace(rates=np.where(is_free, np.exp(logs), true.rates)).stationary()
        return weights @ (found - observed) ** 2

    searches = [
        optimize.minimize(
            distance, rng.normal(size=len(is_free)), bounds=[(-14, 14)] * len(is_free), tol=1e-13
        )
        for _ in range(2)
    ]
    own = weights @ (laws.closest(observed, weights) - observed) ** 2
    assert own - 1e-9 <= min(each.fun for each in searches) <= own + 1e-4


@pytest.mark.parametrize("seed", range(12))
def test_what_the_data_allow_holds_the_true_rates(seed):
    rng = np.random.default_rng(seed)
    true = drawn(rng)
    stays = np.where(rng.random(5) < 0.6, 1 / true.exit_rates(), np.nan)
    known = true._replace(rates=np.where(rng.random(len(true.rates)) < 0.3, true.rates, np.nan))
    held = np.where(rng.random(5) < 0.8, true.stationary(), np.nan)
    allowed = shares.Laws(shares.with_stays(known, stays), stays).allowed(held)
    for (low, high), truth in zip(
        allowed, (true.stationary(), true.rates, 1 / true.exit_rates()), strict=True
    ):
        assert (low <= truth * (1 + 1e-6)).all() and (truth <= high * (1 + 1e-6)).all()


def test_a_trend_is_found_and_noise_is_none():
    rng, times = np.random.default_rng(0), np.arange(200.0)
    found = shares.trend_of(times, 0.47 + 0.2 * np.exp(-times / 30) + rng.normal(0, 0.005, 200))
    assert found == pytest.approx((0.47, 0.2, 30, True), rel=0.05)
    wander = [np.convolve(rng.normal(0, 0.01, 209), np.ones(10), "valid") for _ in range(40)]
    assert sum(bool(shares.trend_of(times, 0.4 + each).gap) for each in wander) <= 2
    assert not shares.trend_of(times, 0.3 + times / 1000).has_settled


def test_the_likelihood_of_uneven_snapshots_is_scipys():
    rng = np.random.default_rng(1)
    before, after, gaps = *rng.integers(0, 4, (2, 60)), rng.choice([0.5, 0.5, 1, 7.5, 0.125], 60)

    def plain(rates):
        generator = TRUE._replace(rates=rates).generator()
        return sum(
            np.log(linalg.expm(generator * g)[a, b])
            for a, b, g in zip(before, after, gaps, strict=True)
        )

    value, slope = Snapshots(4, before, after, gaps)(TRUE)
    assert value == pytest.approx(plain(TRUE.rates), rel=1e-10)
    assert slope == pytest.approx(optimize.approx_fprime(TRUE.rates, plain), rel=1e-4, abs=1e-4)


def test_a_log_of_changes_gives_counts_over_time_with_poisson_bounds():
    chain = Chain(2, np.array([0, 1]), np.array([1, 0]), np.full(2, np.nan))
    log = Changes(2, np.array([0] * 5 + [1]), np.array([1] * 5 + [1]), np.array([2.0] * 5 + [4]))
    found = Estimate(chain, log, 0.95)
    (low, none), (high, most) = found.rate_bounds()
    assert found.rates == pytest.approx([0.5, 0], abs=1e-6) and none == 0
    drops = [stats.poisson.logpmf(5, 5) - stats.poisson.logpmf(5, 10 * end) for end in (low, high)]
    assert [*drops, 4 * most] == pytest.approx([1.9207] * 3, rel=3e-3)


def test_snapshots_recover_rates_that_counting_misses():
    log = snapshots(TRUE, 100, 365, np.random.default_rng(3))
    found = Estimate(UNKNOWN, log, 0.999)
    low, high = found.rate_bounds()
    assert ((low < TRUE.rates) & (TRUE.rates < high)).all()
    assert log.counts[2, 0] / log.days[2] < 0.6 * TRUE.rates[3]


def test_bounds_from_snapshots_cover_as_often_as_they_say():
    rng, rates, at_work = np.random.default_rng(0), [], []
    for _ in range(20):
        found = Estimate(UNKNOWN, snapshots(TRUE, 60, 200, rng), 0.8)
        low, high = found.rate_bounds()
        rates += list((low <= TRUE.rates) & (TRUE.rates <= high))
        error = abs(found.chain.stationary() - TRUE.stationary())
        at_work += list(error < found.errors_of(lambda chain: chain.stationary()))
    assert np.mean(rates) == pytest.approx(0.8, abs=0.08)
    assert np.mean(at_work) == pytest.approx(0.8, abs=0.12)
