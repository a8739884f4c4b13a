from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

from railmaint_dsl.solvers.hazards import Bathtub, Competing, GrowingHazard, scaled
from railmaint_dsl.solvers.lives import Gamma, Lognormal, Mixture, Weibull
from railmaint_dsl.solvers.renewals import Renewals

PEERS = [
    (Weibull(0.6, 50), stats.weibull_min(0.6, scale=50)),
    (Weibull(3.5, 50), stats.weibull_min(3.5, scale=50)),
    (Lognormal(50, 0.7), stats.lognorm(0.7, scale=50)),
    (Gamma(2.5, 20), stats.gamma(2.5, scale=20)),
    (Competing([Weibull(2, 100), Weibull(2, 75)]), stats.weibull_min(2, scale=60)),
    (Bathtub([0, 10], [0, 0.008]), stats.weibull_min(2, scale=50)),
    (GrowingHazard(0.02, 0, 1), stats.expon(scale=50)),
    (scaled(Gamma(1, 100), 2.5), stats.expon(scale=40)),
]
OTHERS = [
    Mixture([0.4, 0.6], [Weibull(1, 10), Lognormal(90, 0.3)]),
    Bathtub([0, 10, 10, 20, 40, 50], [0.03, 0.01, 0, 0, 0.02, 0.02]),
    Competing([Weibull(0.3, 900), Gamma(40, 1), Lognormal(60, 0.1)]),
    scaled(Mixture([0.5, 0.5], [Lognormal(20, 1), Gamma(3, 30)]), 0.3),
]


@pytest.mark.parametrize(("life", "peer"), PEERS)
def test_laws_agree_with_scipy_and_with_quadrature(life, peer):
    ages = np.array([0.5, 20, 50, 130])
    assert life.failed(ages) == pytest.approx(peer.cdf(ages))
    assert life.surviving(ages) == pytest.approx(peer.sf(ages))
    assert life.density(ages) == pytest.approx(peer.pdf(ages))
    assert (life.mean, life.quantile(0.1)) == pytest.approx((peer.mean(), peer.ppf(0.1)))
    assert life.mean_up_to(ages) == pytest.approx(
        [integrate.quad(peer.sf, 0, age)[0] for age in ages]
    )


@pytest.mark.parametrize("life", OTHERS)
def test_mean_hazard_and_quantiles_agree_with_each_other(life):
    edges = [0, 1e-6, 1e-3, 1, 10, 20, 40, 50, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]
    parts = [integrate.quad(life.surviving, *ends)[0] for ends in pairwise(edges)]
    assert (life.mean_up_to(40), life.mean) == pytest.approx((sum(parts[:6]), sum(parts)))
    spent = sum(integrate.quad(life.hazard, *ends)[0] for ends in pairwise(edges[3:8]))
    assert np.ptp(life.cumulative_hazard(np.array([1.0, 50]))) == pytest.approx(spent)
    assert [life.failed(life.quantile(p)) for p in (1e-4, 0.5, 0.999)] == pytest.approx(
        [1e-4, 0.5, 0.999]
    )


@pytest.mark.parametrize("life", [*(life for life, _ in PEERS), *OTHERS])
def test_draws_follow_the_law_also_after_an_age(life):
    rng = np.random.default_rng(0)
    assert stats.kstest(life.draw(rng, 4000), life.failed).pvalue > 0.001
    survivors = life.draw_after(rng, np.full(4000, 30.0))
    assert (
        stats.kstest(survivors, lambda t: 1 - life.surviving(t) / life.surviving(30)).pvalue > 0.001
    )


def test_the_far_tail_of_a_gamma_life_does_not_underflow():
    ages = np.array([600.0, 900, 1e5])
    assert Gamma(2, 1).cumulative_hazard(ages) == pytest.approx(ages - np.log1p(ages), rel=1e-12)


def test_each_competing_risk_gets_its_share_of_failures():
    life, rng = Competing([Weibull(0.7, 300), Lognormal(80, 0.4)]), np.random.default_rng(0)
    first = np.mean(life.parts[0].draw(rng, 400_000) < life.parts[1].draw(rng, 400_000))
    assert life.shares() == pytest.approx([first, 1 - first], abs=0.002)


@pytest.mark.parametrize("per_repair", [0, 1e-9, 0.004, 0.05])
def test_a_growing_hazard_gives_the_failures_of_its_differential_equation(per_repair):
    solved = integrate.solve_ivp(
        lambda age, count: 0.01 + 2e-4 * age + per_repair * count,
        (0, 100),
        [0],
        rtol=1e-10,
        atol=1e-12,
    )
    found = GrowingHazard(0.01, 2e-4, per_repair).patched_failures(100)
    assert found == pytest.approx(solved.y[0, -1])


@pytest.mark.parametrize(("shape", "accuracy"), [(0.5, 1e-4), (1, 1e-8), (2, 1e-8), (200, 1e-6)])
def test_the_renewal_function_is_the_sum_of_gamma_laws(shape, accuracy):
    ages = shape * np.array([0.02, 0.7, 1.9, 3.0, 12.5, 300])
    exact = stats.gamma.cdf(ages, shape * np.arange(1, 1000)[:, None]).sum(axis=0)
    assert Renewals(Gamma(shape, 1))(ages) == pytest.approx(exact, rel=accuracy)
