import random

import numpy as np
import pytest
from scipy import integrate, stats

from railmaint_dsl.solvers.lives import Gamma, Lognormal, Mixture, Weibull
from railmaint_dsl.solvers.policies.age import AgeReplacement
from railmaint_dsl.solvers.policies.base import LEAST_SAVING


def random_case(seed):
    rng, parts, peers = random.Random(seed), [], []
    for _ in range(rng.randint(1, 3)):
        shape, scale = rng.uniform(1, 9), 10 ** rng.uniform(0, 1.5)
        life, peer = rng.choice(
            [
                (Weibull(shape, scale), stats.weibull_min(shape, scale=scale)),
                (Gamma(shape, scale / shape), stats.gamma(shape, scale=scale / shape)),
                (Lognormal(scale, 1 / shape), stats.lognorm(1 / shape, scale=scale)),
            ]
        )
        parts.append(life)
        peers.append(peer)
    weights = np.array([rng.uniform(0.1, 1) for _ in parts])
    weights /= weights.sum()
    problem = AgeReplacement(
        Mixture(weights, parts), 1.0, rng.uniform(1.2, 40), rng.choice([None, None, 0.1])
    )
    ages = np.r_[0, np.geomspace(1e-4, 3e4, 40_000)]
    surviving = sum(weight * peer.sf(ages) for weight, peer in zip(weights, peers, strict=True))
    costs = surviving + problem.failure_cost * (1 - surviving)
    rates = costs[1:] / integrate.cumulative_trapezoid(surviving, ages)
    allowed = 1 - surviving[1:] <= (problem.cap or 1)
    return problem, ages[1:][allowed], rates[allowed]


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_and_its_near_range_match_a_fine_grid(seed):
    problem, ages, rates = random_case(seed)
    if problem.best is None:
        assert rates.min() > problem.rate_at(None) * (1 - 1.01 * LEAST_SAVING)
        return
    assert problem.rate_at(problem.best) == pytest.approx(rates.min(), rel=5e-4)
    low, high = problem.near_best()
    dear = ages[rates > 1.02 * problem.rate_at(problem.best)]
    above = dear[dear > problem.best]
    assert low == pytest.approx(dear[dear < problem.best].max(), rel=2e-3)
    if above.size or problem.cap:
        assert high == pytest.approx(above.min() if above.size else ages[-1], rel=2e-3)
    else:
        assert high is None


@pytest.mark.parametrize("scale", [1e-9, 1.0, 1e12])
def test_the_answer_does_not_depend_on_the_unit(scale):
    assert AgeReplacement(Weibull(2.2, 120 * scale), 1, 8).best == pytest.approx(45.99833 * scale)


def test_the_lower_of_two_minima_is_found_on_either_side():
    life = Mixture([0.15, 0.85], [Weibull(12, 10), Weibull(12, 100)])
    assert AgeReplacement(life, 1, 1000).best < 10
    assert 50 < AgeReplacement(life, 1, 5).best < 100


def test_the_rate_is_what_a_long_run_of_renewals_costs():
    lives = stats.gamma(3, scale=10).rvs(400_000, random_state=1)
    simulated = np.where(lives < 15, 9, 2).sum() / np.minimum(lives, 15).sum()
    assert AgeReplacement(Gamma(3, 10), 2, 9).rate_at(15) == pytest.approx(simulated, rel=5e-3)
