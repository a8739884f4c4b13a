"""Estimates against a plain likelihood written with scipy.stats, and against lifelines."""

import lifelines
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

from railmaint_dsl.solvers.fitting import Family, NoEstimate, alternatives
from railmaint_dsl.solvers.fitting.cox import cox
from railmaint_dsl.solvers.fitting.estimate import B10, Estimate
from railmaint_dsl.solvers.fitting.observed import observed
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.search import estimate
from railmaint_dsl.solvers.lives import Gamma, Lognormal, Mixture, Weibull
from railmaint_dsl.solvers.policies.age import AgeReplacement

WEIBULL, MIXTURE = Family(("weibull",)), Family(("weibull", "weibull"), "mixture")
LAWS = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}
TWO_KINDS = Mixture([0.3, 0.7], [Weibull(1.2, 100), Weibull(4, 1000)])
DROP = stats.chi2.ppf(0.95, 1) / 2


def censored(life, size, rng, covariates=None, factors=1.0):
    lives, limits = life.draw(rng, size) * factors, rng.uniform(0.3, 3, size) * life.mean
    return Records.of(np.minimum(lives, limits), lives < limits, covariates)


def of_every_kind(life, size, rng):
    """Exact, right, left and interval censored, some entering late, and with counts."""
    start = np.where(rng.random(size) < 0.3, rng.uniform(0, life.quantile(0.3), size), 0)
    lives, kind = life.draw_after(rng, start), rng.integers(0, 4, size)
    seen, step = start + rng.uniform(0.1, 2, size) * life.mean, life.mean / 4
    good = np.select([kind == 1, kind == 2], [start + (lives - start) // step * step, start], lives)
    end = np.select([kind == 1, kind == 2], [good + step, seen], lives)
    good, end = np.where(lives > seen, seen, good), np.where(lives > seen, np.inf, end)
    return Records(start, good, end, rng.integers(1, 4, size) * 1.0, np.empty((size, 0)))


def log_likelihood(records, surviving, density):
    start, good, end, counts, *_ = records
    chance = np.where(
        good == end, density(np.maximum(good, 1e-9)), surviving(good) - surviving(end)
    )
    with np.errstate(divide="ignore"):
        return counts @ np.log(chance / surviving(start))


def assert_is_peak(found, value_at, parameters):
    assert found.log_likelihood == pytest.approx(value_at(np.array(parameters)), abs=1e-7)
    for at in range(len(parameters)):
        step = np.eye(len(parameters))[at] * parameters[at] * 1e-5
        slope = (value_at(parameters + step) - value_at(parameters - step)) / 2e-5
        assert abs(slope) < 2e-4


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("word", "life"),
    [("weibull", Weibull(0.8, 3e5)), ("lognormal", Lognormal(0.02, 0.6)), ("gamma", Gamma(4, 50))],
)
def test_each_family_peaks_where_a_plain_likelihood_does(word, life, seed):
    records = of_every_kind(life, 80, np.random.default_rng(seed))
    found = estimate(records, Family((word,)))

    def value_at(p):
        law = LAWS[word](p[0], scale=p[1])
        return log_likelihood(records, law.sf, law.pdf)

    assert_is_peak(found, value_at, [found.values["shape", 0], found.values["scale", 0]])
    known = estimate(records, Family((word,), shape=found.values["shape", 0]))
    assert known.values == pytest.approx({("scale", 0): found.values["scale", 0]})


def test_an_exponential_life_is_exposure_over_failures():
    records = censored(Weibull(1, 70), 40, np.random.default_rng(0))
    found = estimate(records, Family(("exponential",)))
    assert found.life().mean == pytest.approx(records.good.sum() / records.failed.sum())


@pytest.mark.parametrize("seed", range(3))
def test_a_mixture_peaks_where_a_plain_likelihood_does_and_above_the_truth(seed):
    records = of_every_kind(TWO_KINDS, 300, np.random.default_rng(seed))
    found = estimate(records, MIXTURE)

    def value_at(p):
        one, other = stats.weibull_min(p[1], scale=p[2]), stats.weibull_min(p[3], scale=p[4])
        return log_likelihood(
            records,
            lambda t: p[0] * one.sf(t) + (1 - p[0]) * other.sf(t),
            lambda t: p[0] * one.pdf(t) + (1 - p[0]) * other.pdf(t),
        )

    names = [("weight", 0), ("shape", 0), ("scale", 0), ("shape", 1), ("scale", 1)]
    assert_is_peak(found, value_at, [found.values[name] for name in names])
    assert found.log_likelihood > value_at([0.3, 1.2, 100, 4, 1000])


def test_a_mixture_follows_each_unit_through_its_changing_covariate():
    rng, size = np.random.default_rng(0), 400
    scale, shape = np.where(rng.random(size) < 0.3, [[100], [1.2]], [[1000], [4]])
    switch, left = rng.uniform(20, 900, size), rng.exponential(size=size)
    spent = (switch / scale) ** shape
    lives = scale * np.where(left < spent, left, spent + (left - spent) / np.e) ** (1 / shape)
    rows = [
        row
        for life, at in zip(lives, switch, strict=True)
        for row in (
            [(0, life, life, 0)] if life < at else [(0, at, np.inf, 0), (at, life, life, 1)]
        )
    ]
    start, good, end, z = np.array(rows).T
    found = estimate(Records(start, good, end, np.ones(len(z)), z[:, None], None, z > 0), MIXTURE)

    def value_at(p):
        factor, total = np.where(lives > switch, np.exp(p[5]), 1), 0
        for weight, k, s in ((p[0], p[1], p[2]), (1 - p[0], p[3], p[4])):
            before = (np.minimum(lives, switch) / s) ** k
            spent = before + factor * ((lives / s) ** k - before)
            total += weight * factor * k / s * (lives / s) ** (k - 1) * np.exp(-spent)
        return np.log(total).sum()

    names = [("weight", 0), ("shape", 0), ("scale", 0), ("shape", 1), ("scale", 1), ("effect", 0)]
    assert_is_peak(found, value_at, [found.values[name] for name in names])
    assert found.values["effect", 0] == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("labelled", [True, False])
def test_competing_risks_peak_where_quadrature_does(labelled):
    rng = np.random.default_rng(1)
    both = np.array([Weibull(0.7, 300).draw(rng, 150), Lognormal(150, 0.3).draw(rng, 150)])
    lives, cause = both.min(axis=0), both.argmin(axis=0)
    good = np.where(np.arange(150) % 5, lives, lives // 60 * 60)
    end = np.where(good == lives, lives, good + 60)
    records = Records(
        np.zeros(150), good, end, np.ones(150), np.empty((150, 0)), cause if labelled else None
    )
    found = estimate(records, Family(("weibull", "lognormal"), "competing"))

    def value_at(p):
        laws = stats.weibull_min(p[0], scale=p[1]), stats.lognorm(p[2], scale=p[3])

        def density(t, c):
            each = laws[0].pdf(t) * laws[1].sf(t), laws[1].pdf(t) * laws[0].sf(t)
            return np.where(c, each[1], each[0]) if labelled else sum(each)

        low, width, c = good[::5], 60, cause[::5]
        within = integrate.fixed_quad(
            lambda x: density(low[:, None] + width * x**10, c[:, None]) * width * 10 * x**9,
            0,
            1,
            n=80,
        )[0]
        return np.log(density(lives, cause)[good == end]).sum() + np.log(within).sum()

    names = [(word, at) for at in (0, 1) for word in ("shape", "scale")]
    assert_is_peak(found, value_at, [found.values[name] for name in names])


def with_covariates(seed, size=150):
    rng = np.random.default_rng(seed)
    z = np.column_stack([rng.normal(50, 10, size), rng.random(size) < 0.4])
    return censored(Weibull(2, 100), size, rng, z, np.exp(-((z - [50, 0]) @ [0.05, -0.7]) / 2))


def frame(records):
    columns = {"t": records.good, "failed": records.failed}
    return pd.DataFrame(columns | dict(zip("ab", records.covariates.T, strict=True)))


@pytest.mark.filterwarnings("ignore")
def test_effects_and_both_cox_fits_agree_with_lifelines():
    records = with_covariates(0)
    found, peer = (
        estimate(records, WEIBULL),
        lifelines.WeibullAFTFitter().fit(frame(records), "t", "failed"),
    )
    shape = np.exp(peer.params_["rho_", "Intercept"])
    assert found.log_likelihood == pytest.approx(peer.log_likelihood_)
    assert found.values["effect", 1] == pytest.approx(
        -shape * peer.params_["lambda_", "b"], rel=1e-3
    )
    whole, peer = (
        cox(records, np.zeros(150, int)),
        lifelines.CoxPHFitter().fit(frame(records), "t", "failed"),
    )
    test = lifelines.statistics.proportional_hazard_test(peer, frame(records), "rank")
    assert whole.proportional_p == pytest.approx(test.p_value, rel=1e-3)
    halves = records.rows(np.tile(np.arange(150), 2))
    middle = records.good / 2
    halves = halves._replace(
        start=np.r_[records.start, middle],
        good=np.r_[middle, records.good],
        end=np.r_[middle * np.inf, records.end],
    )
    assert np.array(cox(halves, np.zeros(300, int))) == pytest.approx(np.array(whole), rel=1e-5)
    assert estimate(halves, WEIBULL).values == pytest.approx(found.values)


@pytest.mark.filterwarnings("ignore")
def test_the_observed_curve_is_kaplan_and_meiers():
    records = censored(Weibull(2, 100), 60, np.random.default_rng(0))
    records = records._replace(
        start=records.good * (np.arange(60) % 3) / 4, counts=np.arange(60) % 4 + 1.0
    )
    ages, surviving = observed(records)
    peer = lifelines.KaplanMeierFitter().fit(
        records.good, records.failed, entry=records.start, weights=records.counts
    )
    assert surviving == pytest.approx(peer.predict(ages).to_numpy())


def test_the_observed_curve_of_single_inspections_is_their_isotonic_regression():
    ages, failed = np.arange(1.0, 7), np.array([1.0, 4, 2, 5, 9, 7])
    records = Records(
        np.zeros(12),
        np.r_[0 * ages, ages],
        np.r_[ages, ages * np.inf],
        np.r_[failed, 10 - failed],
        np.empty((12, 0)),
    )
    assert 1 - observed(records)[1] == pytest.approx(
        optimize.isotonic_regression(failed / 10).x, abs=1e-3
    )


@pytest.mark.parametrize("size", [3, 6, 40, 500])
def test_quick_and_general_bounds_are_where_the_profile_falls(size):
    records = censored(Weibull(2, 100), size, np.random.default_rng(size))
    found = estimate(records, WEIBULL)
    bounds = found.bounds(0.95)
    for name, ends in Estimate.bounds(found, 0.95).items():
        assert bounds[name] == pytest.approx(ends, rel=1e-4)
    for b10 in bounds[B10]:

        def loss(log_shape, b10=b10):
            shape = np.exp(log_shape)
            life = Weibull(shape, b10 / (-np.log(0.9)) ** (1 / shape))
            return -alternatives.log_likelihood(life, records)

        profile = optimize.minimize_scalar(loss, bounds=(-2.9, 3), method="bounded")
        assert found.log_likelihood + profile.fun == pytest.approx(DROP, abs=1e-4)


def test_bounds_on_the_best_interval_are_its_extremes_over_the_region():
    records = censored(Weibull(3, 100), 30, np.random.default_rng(0))
    found = estimate(records, WEIBULL)
    lives = [Weibull(k, s) for k in np.linspace(1.5, 6, 70) for s in np.linspace(70, 140, 70)]
    floor = found.log_likelihood - DROP
    bests = [
        AgeReplacement(x, 1, 8).best
        for x in lives
        if alternatives.log_likelihood(x, records) > floor
    ]
    low, high = found.bounds_of(lambda life: AgeReplacement(life, 1, 8).best, 0.95)
    assert low <= min(bests) <= max(bests) <= high
    assert (low, high) == pytest.approx((min(bests), max(bests)), rel=0.01)


def share_covered(trials, covers):
    """Each trial gives whether each of some bounds held its truth."""
    return np.mean([covers(np.random.default_rng([7, trial])) for trial in range(trials)], axis=0)


def holds(ends, truth):
    return ends[0] <= truth <= ends[1]


def test_weibull_bounds_cover_the_truth_95_times_in_100_with_about_22_failures():
    life = Weibull(2.2, 120)

    def covers(rng):
        bounds = estimate(censored(life, 30, rng), WEIBULL).bounds(0.95)
        truths = {("shape", 0): 2.2, ("scale", 0): 120, B10: life.quantile(0.1)}
        return [holds(bounds[name], truth) for name, truth in truths.items()]

    assert share_covered(3000, covers) == pytest.approx([0.95] * 3, abs=0.015)


def test_bounds_on_the_best_interval_cover_the_truth():
    def best(life):
        return AgeReplacement(life, 1, 8).best

    def covers(rng):
        found = estimate(censored(Weibull(2.2, 120), 30, rng), WEIBULL)
        return holds(found.bounds_of(best, 0.95), 45.99833)

    assert share_covered(150, covers) == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize(
    ("family", "life", "size"),
    [
        (Family(("lognormal",)), Lognormal(9, 0.7), 40),
        (Family(("gamma",)), Gamma(3, 5), 40),
        (MIXTURE, TWO_KINDS, 200),
    ],
)
def test_b10_bounds_cover_the_truth_under_every_kind_of_censoring(family, life, size):
    def covers(rng):
        records = of_every_kind(life, size, rng)._replace(counts=np.ones(size))
        return holds(estimate(records, family).bounds(0.95)[B10], life.quantile(0.1))

    assert share_covered(80 if family.join else 200, covers) == pytest.approx(0.95, abs=0.05)


def test_bounds_on_effects_cover_the_truth():
    def covers(rng):
        bounds = estimate(with_covariates(rng, 80), WEIBULL).bounds(0.95, np.array([50.0, 0]))
        truths = {("effect", 0): 0.05, ("effect", 1): -0.7, B10: Weibull(2, 100).quantile(0.1)}
        return [holds(bounds[name], truth) for name, truth in truths.items()]

    assert share_covered(400, covers) == pytest.approx([0.95] * 3, abs=0.03)


def test_rank_regression_matches_johnsons_steps_and_moments_match_the_sample():
    records = censored(Weibull(2, 100), 25, np.random.default_rng(0))
    rank, points = 0, []
    for at, row in enumerate(np.argsort(records.good)):
        if records.failed[row]:
            rank += (26 - rank) / (26 - at)
            points.append((np.log(-np.log(1 - (rank - 0.3) / 25.4)), np.log(records.good[row])))
    line, life = stats.linregress(*np.array(points).T), alternatives.rank_regression(records)
    assert (life.shape, life.scale) == pytest.approx((1 / line.slope, np.exp(line.intercept)))
    life = alternatives.moments(records)
    law = stats.weibull_min(life.shape, scale=life.scale)
    assert (law.mean(), law.std()) == pytest.approx((records.good.mean(), records.good.std()))


@pytest.mark.parametrize("seed", range(60))
def test_awkward_little_samples_give_an_estimate_inside_its_bounds_or_a_reason(seed):
    rng = np.random.default_rng(seed)
    life = Weibull(10 ** rng.uniform(-0.7, 1.7), 10 ** rng.uniform(-3, 7))
    records = of_every_kind(life, rng.integers(2, 14), rng)
    family = [WEIBULL, Family(("lognormal",)), Family(("gamma",)), MIXTURE][seed % 4]
    if not records.failed.any():
        return
    try:
        found = estimate(records, family)
    except NoEstimate as reason:
        assert reason.advice
        return
    values = found.values | {B10: found.life().quantile(0.1)}
    assert all(holds(ends, values[name]) for name, ends in found.bounds(0.95).items())
    assert found.log_likelihood == pytest.approx(
        log_likelihood(records, found.life().surviving, found.life().density), abs=1e-6
    )
