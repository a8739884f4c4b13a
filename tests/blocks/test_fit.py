import math
import random
from datetime import date, timedelta

import pytest

from tests.blocks.specs import block, table

COSTS = {"planned_cost": "1 UAH", "failure_cost": "8 UAH"}
USUAL = "end = t.age, failed = t.failed"


def rows(records):
    return " ".join(",".join(map(str, record)) for record in records)


def spec(folder, records, fit, columns=None, before="", **fields):
    content = records if isinstance(records, str) else rows(records)
    read = table(folder, "t", content, **(columns or {"age": "h", "failed": "flag"}))
    return block("component c", life=f"fit({fit})", **fields) + read + before


def fitted(folder, *arguments, **fields):
    return folder.results(spec(folder, *arguments, **fields))["components"]["c"]


def sample(size=60, seed=1):
    """Rounded ages, so that some rows are alike. The hazard grows with z, and not with noise."""
    rng, found = random.Random(seed), []
    for number in range(size):
        z, route = rng.randrange(3), rng.choice("ab")
        life = rng.weibullvariate(900 * math.exp(-0.5 * z), 2.5)
        found.append((number, min(math.ceil(life / 100) * 100, 900), int(life < 900), z, route))
    return found


PLAIN = [record[:3] for record in sample()]
WITH_Z = {"age": "h", "failed": "flag", "z": "number", "route": "text"}
COVARIATES = "covariate z {}\ncovariate route {}\n"
BOTH = f"{USUAL}, covariates = {{ z: t.z, route: t.route }}"


def figures(found):
    fit, policy = found["fit"], found["policy"]
    effects = {**fit["effects"], **{f"cox {k}": v for k, v in (fit["cox"] or {}).items()}}
    return {
        "b10": found["life"]["b10"],
        "b10 low": fit["bounds"]["b10"]["low"],
        "interval": policy["interval"],
        "interval high": policy["interval_bounds"]["high"],
    } | {
        f"{name} {key}": value
        for name, each in effects.items()
        for key, value in each.items()
        if value
    }


@pytest.mark.parametrize(
    "family", ["weibull", "gamma", "best", "weibull, method = rank_regression"]
)
def test_the_answer_depends_on_neither_unit_nor_grouping_nor_order(folder, family):
    first = fitted(folder, PLAIN, f"{family}, {USUAL}", **COSTS)
    kinds = sorted({record[1:] for record in PLAIN})
    grouped = [
        (0, age * 60, failed, sum(r[1:] == (age, failed) for r in PLAIN)) for age, failed in kinds
    ]
    columns = {"age": "min", "failed": "flag", "n": "number"}
    second = fitted(folder, grouped, f"{family}, {USUAL}, count = t.n", columns, **COSTS)
    in_hours = {key: value / 60 for key, value in figures(second).items()}
    assert in_hours == pytest.approx(figures(first), rel=1e-4)
    assert second["fit"]["units"] == first["fit"]["units"] == 60


def test_effects_depend_on_neither_offset_nor_grouping(folder):
    records = sample()
    first = fitted(folder, records, f"weibull, {BOTH}", WITH_Z, COVARIATES, **COSTS)
    kinds = sorted({record[1:] for record in records})
    moved = [(0, *k[:2], k[2] + 1e6, k[3], sum(r[1:] == k for r in records)) for k in kinds]
    columns = WITH_Z | {"n": "number"}
    second = fitted(folder, moved, f"weibull, {BOTH}, count = t.n", columns, COVARIATES, **COSTS)
    assert figures(second) == pytest.approx(figures(first), rel=1e-4)
    assert second["life"]["scale"] is None
    assert list(first["effects"]) == ["z", "route=b"]


def test_a_policy_at_zero_is_that_of_the_printed_life(folder):
    fit = f"weibull, {USUAL}, covariates = {{ z: t.z }}"
    found = fitted(folder, sample(), fit, WITH_Z, COVARIATES, at="{ z: 0 }", **COSTS)
    life = f"weibull({found['life']['shape']}, {found['life']['scale']} h)"
    given = folder.results(block("component g", life=life, **COSTS))["components"]["g"]
    assert found["policy"]["interval"] == pytest.approx(given["policy"]["interval"])


def test_a_weak_covariate_is_removed_on_request_and_strata_change_only_the_cox_fit(folder):
    found = fitted(folder, sample(), f"weibull, {BOTH}, remove_above = 5%", WITH_Z, COVARIATES)
    tests = found["fit"]["covariates"]
    assert (tests["route"]["removed"], tests["z"]["removed"]) == (True, False)
    fit = f"weibull, {USUAL}, covariates = {{ z: t.z }}, strata = t.route"
    alone = fitted(folder, sample(), fit, WITH_Z, COVARIATES)
    assert alone["effects"] == pytest.approx(found["effects"])
    assert alone["fit"]["cox"]["z"]["coefficient"] != found["fit"]["cox"]["z"]["coefficient"]
    without = fitted(folder, PLAIN, f"weibull, {USUAL}")["fit"]["log_likelihood"]
    assert tests["z"]["statistic"] == pytest.approx(2 * (alone["fit"]["log_likelihood"] - without))


def test_best_ranks_by_aicc_and_keeps_what_has_no_estimate(folder):
    fit = fitted(folder, PLAIN, f"best, {USUAL}")["fit"]
    scores = [each["aicc"] for each in fit["ranking"]]
    assert (len(scores), scores, fit["family"]) == (4, sorted(scores), fit["ranking"][0]["family"])
    assert fit["aicc"] == pytest.approx(4 + 12 / 57 - 2 * fit["log_likelihood"])
    fit = fitted(folder, "a,9,1 b,5,0 c,6,0", f"best, {USUAL}")["fit"]
    assert fit["family"] == "exponential"
    assert "oldest" in fit["ranking"][-1]["problem"]


def test_a_known_shape_rescues_records_that_give_none(folder):
    life = fitted(folder, "a,9,1 b,5,0 c,6,0", f"weibull, {USUAL}, shape = 2")["life"]
    assert (life["shape"], life["scale"]) == pytest.approx((2, math.sqrt(81 + 25 + 36)))


def test_each_cause_gets_the_life_that_it_would_get_alone(folder):
    records = [(n, age, failed, route * failed) for n, age, failed, _, route in sample()]
    columns = {"age": "h", "failed": "flag", "mode": "text"}
    parts = fitted(folder, records, f"weibull, {USUAL}, cause = t.mode", columns)["life"]["parts"]
    for part in parts:
        own = [(n, age, int(mode == part["cause"])) for n, age, _, mode in records]
        alone = fitted(folder, own, f"weibull, {USUAL}")["life"]
        assert (part["shape"], part["scale"]) == pytest.approx((alone["shape"], alone["scale"]))
    assert sum(part["share_of_failures"] for part in parts) == pytest.approx(1)


def test_a_mixture_is_ordered_by_scale_and_ignores_a_spike_of_ties(folder):
    rng = random.Random(0)
    ages = [rng.weibullvariate(*rng.choices([(1000, 4), (80, 1.5)], [7, 3])[0]) for _ in range(200)]
    records = [(0, round(age, 1), 1) for age in [*ages, 500, 500, 500]]
    found = fitted(folder, records, f"mixture(weibull, weibull), {USUAL}", **COSTS)
    early, late = found["life"]["parts"]
    assert (early["weight"], early["scale"], late["scale"]) == pytest.approx(
        (0.3, 80, 1000), rel=0.2
    )
    assert found["fit"]["bounds"]["parts"][1]["scale"]["low"] > 500


def test_dates_give_the_ages_that_their_usage_makes(folder):
    as_of, dated, aged = date(2025, 3, 1), [], []
    for number, days, failed in PLAIN:
        first = as_of - timedelta(days + 9 * number * failed)
        dated.append(
            (number, first, first + timedelta(days) if failed else "", failed or "", 2 + number % 3)
        )
        late = max((date(2023, 9, 1) - first).days, 0)
        aged.append((number, *(d * (2 + number % 3) for d in (late, days)), failed))
    seen = [at for at, (_, start, end, _) in enumerate(aged) if start < end]
    columns = {"on": "date", "off": "date", "failed": "flag", "usage": "km/day"}
    fit = "weibull, t.off, t.failed, start = 2023-09-01, fitted = t.on, usage = t.usage"
    first = fitted(folder, [dated[at] for at in seen], fit, columns)
    columns = {"start": "km", "age": "km", "failed": "flag"}
    second = fitted(folder, [aged[at] for at in seen], "weibull, t.age, t.failed, t.start", columns)
    assert (first["unit"], first["fit"]["late_entries"] > 5) == ("km", True)
    assert first["life"] == pytest.approx(second["life"])


def test_every_form_of_an_interval(folder):
    found = fitted(
        folder,
        "a,,4 b,0,7 c,3,9 d,5,5 e,8, f,0,",
        "weibull, t.end, last_good = t.good",
        {"good": "h", "end": "h"},
    )
    shape, scale = found["life"]["shape"], found["life"]["scale"]
    r = {t: math.exp(-((t / scale) ** shape)) for t in (3, 4, 5, 7, 8, 9)}
    chance = (
        (1 - r[4]) * (1 - r[7]) * (r[3] - r[9]) * r[5] * shape / 5 * (5 / scale) ** shape * r[8]
    )
    assert found["fit"]["log_likelihood"] == pytest.approx(math.log(chance))
    assert [found["fit"][k] for k in ("failures", "failures_in_intervals", "idle_rows")] == [
        4,
        3,
        1,
    ]


def repaired(shape):
    """Total ages and gaps of the same units, which are patched at each failure."""
    rng, totals, gaps = random.Random(2), [], []
    for unit in range(25):
        spent, before = 0, 0
        while before < 1000:
            spent += rng.expovariate(1)
            age = min(math.ceil(450 * spent ** (1 / shape) + 1e-9) + 1, 1000)
            age = max(age, before + 1)
            totals.append((unit, age, int(age < 1000)))
            gaps.append((unit, age - before, int(age < 1000)))
            before = age
    return totals, gaps


@pytest.mark.parametrize("family", ["weibull", "power_law", "growing_hazard"])
def test_total_ages_gaps_and_dates_are_one_history(folder, family):
    (totals, gaps), fit = repaired(2), f"{family}, {USUAL}, id = t.id"
    first = fitted(folder, totals[::-1], f"{fit}, ages = total")
    second = fitted(folder, gaps, f"{fit}, ages = since_repair")
    day = date(2020, 1, 1)
    dated = [
        (u, day + timedelta(t - g[1]), day + timedelta(t), f)
        for (u, t, f), g in zip(totals, gaps, strict=True)
    ]
    third = fitted(
        folder,
        dated[::-1],
        f"{fit}, fitted = t.on",
        {"on": "date", "age": "date", "failed": "flag"},
    )
    for other in (second, third):
        assert other["life"] == pytest.approx(first["life"])
        assert other["fit"]["repairs"]["trend"] == pytest.approx(first["fit"]["repairs"]["trend"])
    count = first["fit"]["repairs"]["mean_count"][-1]["count"]
    assert count == pytest.approx(sum(failed for *_, failed in totals) / 25)
    assert first["fit"]["units"] == (len(totals) if family == "weibull" else 25)


@pytest.mark.parametrize(("shape", "warns"), [(2, True), (1, False)])
def test_a_trend_in_gaps_is_a_warning(folder, shape, warns):
    text = spec(folder, repaired(shape)[0], f"weibull, {USUAL}, id = t.id, ages = total")
    assert any("shorter" in each for each in folder.warnings(text, "W512")) == warns


def test_total_ages_cannot_show_a_planned_renewal_or_hold_gaps(folder):
    fit = f"weibull, {USUAL}, id = t.id, ages = total"
    assert "no failure" in folder.error(spec(folder, "a,300,1 a,800,0 a,950,1", fit)).message
    assert folder.warnings(spec(folder, "a,300,1 a,800,1 a,450,1", fit), "W412")


def test_a_fitted_duration_and_a_shared_fit_work_like_any_life(folder):
    text = spec(folder, PLAIN, f"weibull, {USUAL}", repair_takes="fit(lognormal, t.age)")
    text += block("component d", life="mixture(exponential(1 min) with 0%, c.life with 100%)")
    found = folder.results(text)["components"]
    assert found["d"]["life"]["mean"] == pytest.approx(60 * found["c"]["life"]["mean"])


@pytest.mark.parametrize(
    ("records", "family", "words"),
    [
        ("a,5,1 b,5,1 c,5,1", "weibull", "at one age"),
        ("a,5,1 b,5,1 c,2,0", "lognormal", "at one age"),
        ("a,9,1 b,5,0", "gamma", "the oldest unit"),
        ("a,9,0 b,5,0", "exponential", "no failure"),
        ("a,1000000,1 b,1000001,1 c,1000002,1", "weibull", "too close together"),
        ("a,5,1 b,7,1 c,9,1 d,9,1", "mixture(weibull, weibull)", "spike"),
    ],
)
def test_where_no_estimate_exists_it_says_why(folder, records, family, words):
    error = folder.error(spec(folder, records, f"{family}, {USUAL}"))
    assert (error.code, error.line) == ("E503", 2)
    assert words in error.message


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda r: (*r[:3], 7, r[4]), "`z` is the same in every row"),
        (lambda r: (*r[:3], int(r[4] == "a"), r[4]), "`route=b` follows from"),
        (lambda r: (*r[:4], "a" if r[2] else r[4]), "`route=b` parts the failures"),
    ],
)
def test_a_covariate_with_no_estimate_is_named(folder, change, words):
    text = spec(folder, map(change, sample()), f"weibull, {BOTH}", WITH_Z, COVARIATES)
    assert words in folder.error(text).message


def test_intervals_that_any_short_or_sharp_life_fits_have_no_estimate(folder):
    for records, words in (("a,0,4 b,0,6", "first seen"), ("a,1,6 b,3,8 c,2,", "outlived")):
        text = spec(
            folder, records, "weibull, t.end, last_good = t.good", {"good": "h", "end": "h"}
        )
        assert words in folder.error(text).message


@pytest.mark.parametrize(
    ("row", "fit", "words"),
    [
        ("z,,1,0,1", USUAL, "needs an end"),
        ("z,5,,0,1", USUAL, "not known whether"),
        ("z,0,1,0,1", USUAL, "at age 0"),
        ("z,5,1,6,1", f"{USUAL}, start = t.start", "before its `start`"),
        ("z,5,1,5,1", f"{USUAL}, start = t.start", "as its observation starts"),
        ("z,5,1,6,1", f"{USUAL}, last_good = t.start", "after its `end`"),
        ("z,5,1,0,0.5", f"{USUAL}, count = t.n", "not a number of units"),
        ("z,5,1,0,", f"{USUAL}, covariates = {{ z: t.n }}", "needs `z`"),
        ("b,9,1,3,1", f"{USUAL}, start = t.start, id = t.id, ages = total", "overlaps"),
    ],
)
def test_a_bad_row_is_located(folder, row, fit, words):
    columns = {"age": "h", "failed": "flag", "start": "h", "n": "number"}
    error = folder.error(
        spec(folder, f"a,3,1,0,1 b,8,1,0,1 {row}", f"weibull, {fit}", columns, COVARIATES)
    )
    assert (error.path.endswith("t.csv"), error.line) == (True, 4)
    assert words in error.message


@pytest.mark.parametrize(
    ("fit", "code"),
    [
        (f"weibul, {USUAL}", "E201"),
        (f"weibull(shape = 2), {USUAL}", "E301"),
        (f"mixture(weibull), {USUAL}", "E301"),
        ("weibull, 5 h", "E301"),
        ("weibull, t.z", "E302"),
        (f"lognormal, {BOTH}", "E307"),
        (f"gamma, {USUAL}, method = moments", "E307"),
        (f"weibull, {USUAL}, method = moments", "E307"),
        (f"best, {USUAL}, shape = 2", "E307"),
        (f"power_law, {USUAL}", "E207"),
        (f"weibull, {USUAL}, id = t.route", "E207"),
        (f"weibull, {USUAL}, start = 2020-01-01", "E207"),
        (f"weibull, {USUAL}, start = 5 km", "E302"),
        (f"competing(weibull, weibull, gamma), {USUAL}, cause = t.route", "E307"),
    ],
)
def test_mistakes(folder, fit, code):
    assert folder.error(spec(folder, sample(), fit, WITH_Z, COVARIATES)).code == code
