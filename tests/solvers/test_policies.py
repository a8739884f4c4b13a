import math

import numpy as np
import pytest
from scipy import integrate, stats

from railmaint_dsl.solvers.hazards import Bathtub
from railmaint_dsl.solvers.lives import Gamma, Mixture, Weibull
from railmaint_dsl.solvers.policies.age import AgeReplacement
from railmaint_dsl.solvers.policies.inspection import Inspection
from railmaint_dsl.solvers.policies.periodic import BlockReplacement, MinimalRepair


@pytest.mark.parametrize("seed", range(12))
def test_minimal_repair_has_its_closed_form(seed):
    rng = np.random.default_rng(seed)
    shape, scale, ratio = rng.uniform(1.05, 9), 10 ** rng.uniform(-4, 9), 10 ** rng.uniform(-3, 3)
    best = scale / (ratio * (shape - 1)) ** (1 / shape)
    assert MinimalRepair(Weibull(shape, scale), 1, ratio).best == pytest.approx(best, rel=1e-6)


def test_minimal_repair_does_not_renew_a_part_that_does_not_wear():
    assert MinimalRepair(Weibull(1, 10), 1, 8).best is None
    assert MinimalRepair(Weibull(1, 10), 1, 8).rate_without == pytest.approx(0.8)


@pytest.mark.parametrize(("shape", "ratio"), [(2, 3), (2, 4.5), (2, 30), (9, 2.5), (60, 1.5)])
def test_block_replacement_matches_a_grid_over_the_exact_renewal_function(shape, ratio):
    ages = np.linspace(0.01, 6, 6000) * shape
    counts = stats.gamma.cdf(ages, shape * np.arange(1, 60)[:, None]).sum(axis=0)
    rates, problem = (1 + ratio * counts) / ages, BlockReplacement(Gamma(shape, 1), 1, ratio)
    if rates.min() > 0.999 * ratio / shape:
        assert problem.best is None
    else:
        assert problem.best == pytest.approx(ages[rates.argmin()], rel=3e-3)
        assert problem.rate_at(problem.best) == pytest.approx(rates.min(), rel=1e-5)


@pytest.mark.parametrize("life", [Weibull(0.6, 100), Weibull(1, 100), Weibull(12, 100)])
def test_inspection_costs_what_a_long_run_does_and_no_step_is_cheaper(life):
    lives = life.draw(np.random.default_rng(0), 300_000)

    def simulated(step):
        found = np.ceil(lives / step)
        return (2 * found + 3 * (found * step - lives) + 40).sum() / (found * step).sum()

    problem = Inspection(life, 2, 40, down_cost=3)
    assert problem.rate_at(problem.best) == pytest.approx(simulated(problem.best), rel=0.01)
    assert problem.rate_at(problem.best) <= problem.cost_rate(np.linspace(1, 300, 3000)).min()


def test_inspection_keeps_to_a_cap_on_time_spent_failed():
    step = Inspection(Weibull(1, 1000), 5, 10, cap=0.01).best
    assert 1 - 1000 * -math.expm1(-step / 1000) / step == pytest.approx(0.01)


@pytest.mark.parametrize("discount", [1e-5, 0.004, 0.02])
def test_discounted_replacement_matches_quadrature(discount):
    peer = stats.weibull_min(2.2, scale=120)

    def present(age):
        failing = integrate.quad(lambda t: math.exp(-discount * t) * peer.pdf(t), 0, age)[0]
        lasting = math.exp(-discount * age) * peer.sf(age)
        return (8 * failing + lasting) / (1 - failing - lasting)

    problem = AgeReplacement(Weibull(2.2, 120), 1, 8, discount=discount)
    assert problem.rate_at(problem.best) / discount == pytest.approx(present(problem.best))
    assert problem.rate_without / discount == pytest.approx(present(2000))
    assert present(problem.best) < min(present(problem.best * f) for f in (0.995, 1.005))


@pytest.mark.parametrize("policy", [AgeReplacement, BlockReplacement, MinimalRepair])
def test_a_step_in_the_hazard_is_the_best_interval(policy):
    life = Bathtub([0, 70, 70, 80], [0.001, 0.001, 0.5, 0.5])
    assert policy(life, 1, 10).best == pytest.approx(70, rel=1e-6)


def test_block_replacement_finds_the_lower_of_two_minima():
    life = Mixture([0.15, 0.85], [Weibull(12, 10), Weibull(12, 100)])
    assert BlockReplacement(life, 1, 1000).best < 10 < 50 < BlockReplacement(life, 1, 5).best
