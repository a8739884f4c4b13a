import numpy as np
import pytest
from scipy import optimize

from railmaint_dsl.solvers.fitting import Family
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.repairs import Histories
from railmaint_dsl.solvers.fitting.search import estimate


def histories(rng, gap, units=30, until=10.0):
    """`gap` gives the next gap from the age, the repairs so far and the gap before."""
    rows = []
    for unit in range(units):
        age, repairs, previous = 0.0, 0, np.nan
        while age < until:
            length = gap(rng, age, repairs, previous)
            rows.append(
                (unit, age, min(age + length, until), age + length < until, age, previous, repairs)
            )
            age, repairs, previous = age + length, repairs + 1, length
    unit, start, end, failed, born, previous, repairs = np.array(rows).T
    return Histories(unit.astype(int), start, end, failed > 0, born, previous), repairs


def rejections(gap, test, trials=200):
    found = [
        getattr(histories(np.random.default_rng(seed), gap)[0], test)() for seed in range(trials)
    ]
    return np.mean([each.p < 0.05 for each in found]), np.mean([each.statistic for each in found])


def power_law(rng, age, *_):
    return ((age / 3) ** 1.6 + rng.exponential()) ** (1 / 1.6) * 3 - age


@pytest.mark.parametrize(
    ("test", "shape"), [("laplace", 1), ("trend", 0.7), ("trend", 3), ("correlation", 3)]
)
def test_each_test_rejects_one_time_in_twenty_where_there_is_nothing(test, shape):
    share, _ = rejections(lambda rng, *_: 3 * rng.weibull(shape), test)
    assert share == pytest.approx(0.05, abs=0.04)


@pytest.mark.parametrize(
    ("test", "gap"),
    [
        ("laplace", power_law),
        ("trend", power_law),
        ("correlation", lambda rng, _, n, last: rng.lognormal(0.7 * np.log(last) if n else 0, 0.4)),
    ],
)
def test_each_test_finds_what_it_looks_for(test, gap):
    share, statistic = rejections(gap, test, trials=20)
    assert share > 0.8
    assert statistic > 0


def records_of(found, covariates=None):
    return Records.of(found.end, found.failed, covariates)._replace(start=found.start)


def test_the_power_law_has_crows_closed_form_and_the_mean_count_is_a_plain_mean():
    found, _ = histories(np.random.default_rng(0), power_law)
    ages = found.end[found.failed]
    shape = len(ages) / np.log(10 / ages).sum()
    life = estimate(records_of(found), Family(("power_law",))).life()
    assert (life.shape, life.patched_failures(10)) == pytest.approx((shape, len(ages) / 30))
    counts, (_, mean, _, high) = np.bincount(found.unit, found.failed), found.mean_count(0.95)[-1]
    assert mean == pytest.approx(counts.mean())
    assert np.log(high / mean) * mean == pytest.approx(1.959964 * counts.std() / np.sqrt(30))


@pytest.mark.parametrize("per_repair", [0.0, 0.15])
@pytest.mark.parametrize("seed", range(3))
def test_a_growing_hazard_matches_a_bounded_search(seed, per_repair):
    def gap(rng, age, repairs, _):
        rate = 0.2 + 0.03 * age + per_repair * repairs
        return (np.sqrt(rate**2 + 0.06 * rng.exponential()) - rate) / 0.03

    found, repairs = histories(np.random.default_rng(seed), gap)
    _, start, end, failed, *_ = found

    def loss(p):
        spent = (end - start) @ (p[0] + p[1] * (start + end) / 2 + p[2] * repairs)
        return spent - np.log(p[0] + p[1] * end + p[2] * repairs)[failed].sum()

    peer = optimize.minimize(loss, [0.1] * 3, bounds=[(1e-12, None)] * 3, method="SLSQP", tol=1e-13)
    fit = estimate(records_of(found, repairs[:, None]), Family(("growing_hazard",)))
    assert list(fit.values.values()) == pytest.approx(peer.x, abs=1e-4)
    low, high = fit.bounds(0.95)["per_repair", 2]
    edge = optimize.minimize(
        lambda p: loss([*p, high]), [0.1] * 2, bounds=[(1e-12, None)] * 2, method="SLSQP", tol=1e-13
    )
    assert edge.fun - peer.fun == pytest.approx(1.92073, abs=1e-3)
    assert (low == 0) == (per_repair == 0)
