import math

import pytest

WEAR = "life = weibull(shape = 2.2, scale = 120 day)\nplanned_cost = 1 UAH\nfailure_cost = 8 UAH\n"


def component(fields):
    return f"component c {{\n{fields}\n}}\n"


def test_a_fixed_interval_is_priced_beside_the_best(folder):
    policy = folder.results(component(WEAR + "policy = fixed_interval(10 week)"))["components"][
        "c"
    ]["policy"]
    assert (policy["kind"], policy["interval"]) == ("fixed_interval", 70)
    assert policy["risk"] == pytest.approx(1 - math.exp(-((70 / 120) ** 2.2)))
    assert policy["best"]["interval"] == pytest.approx(45.99833)
    assert policy["cost_rate"] > policy["best"]["cost_rate"]


def test_savings_near_range_and_sensitivity(folder):
    found = folder.results(component(WEAR + "today = run_to_failure()"))["components"]["c"]
    policy = found["policy"]
    assert (
        policy["saving"]
        == policy["saving_over_today"]
        == pytest.approx(1 - 0.04060808 / 0.07527643)
    )
    assert policy["near_best"]["low"] < policy["interval"] < policy["near_best"]["high"]
    intervals = [point["interval"] for point in policy["sensitivity"]]
    assert intervals == sorted(intervals, reverse=True)
    assert min(point["cost_rate"] for point in policy["curve"]) == policy["cost_rate"]


@pytest.mark.parametrize(
    ("life", "unit", "mean"),
    [
        ("lognormal(median = 100 km, sigma = 0.5)", "km", 100 * math.exp(0.125)),
        ("gamma(3, 10 cycles)", "cycle", 30),
        ("mixture(exponential(2 week) with 50%, exponential(7 day) with 50%)", "week", 1.5),
    ],
)
def test_a_life_alone_has_a_mean_and_no_policy(folder, life, unit, mean):
    found = folder.results(component(f"life = {life}"))["components"]["c"]
    assert (found["unit"], found["life"]["mean"], found["policy"]) == (
        unit,
        pytest.approx(mean),
        None,
    )


def test_a_cap_holds_even_where_it_does_not_pay_and_says_so(folder):
    spec = component(WEAR.replace("2.2", "1") + "policy = age_replacement(max_risk = 10%)")
    assert folder.results(spec)["components"]["c"]["policy"]["interval"] == pytest.approx(
        -120 * math.log(0.9)
    )
    assert folder.warnings(spec, "W505")


@pytest.mark.parametrize(
    "life",
    [
        "weibull(0.05, 1 h)",
        "weibull(1000, 1e9 km)",
        "gamma(0.05, 1 h)",
        "gamma(1000, 1 h)",
        "lognormal(1 h, 10)",
        "lognormal(1 h, 0.001)",
    ],
)
def test_the_most_extreme_lives_still_give_a_sound_policy(folder, life):
    policy = folder.results(
        component(f"life = {life}\nplanned_cost = 1 UAH\nfailure_cost = 50 UAH")
    )["components"]["c"]["policy"]
    assert 0 < policy["cost_rate"] <= min(point["cost_rate"] for point in policy["curve"]) * 1.002


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ("life = mixture(exponential(1 h) with 50%, exponential(2 h) with 40%)", "E307"),
        ("life = mixture(exponential(1 h) with 50%, exponential(2 km) with 50%)", "E302"),
        ("life = mixture(exponential(1 h), exponential(2 h) with 50%)", "E301"),
        ("life = weibull(shape = -1, scale = 1 h)", "E305"),
        ("life = weibull(shape = 2)", "E207"),
        ("life = exponential(1 h)\nfailure_cost = 1 UAH\npolicy = age_replacement()", "E207"),
        (WEAR + "policy = age_replacement(max_risk = 5)", "E305"),
        (WEAR + "policy = fixed_interval(100 km)", "E302"),
        (WEAR.replace("1 UAH", "0 UAH"), "E305"),
    ],
)
def test_mistakes(folder, fields, code):
    assert folder.error(component(fields)).code == code


def test_an_interval_that_does_not_exist_sets_no_limit_but_is_no_number(folder):
    part = component(WEAR.replace("2.2", "0.9"))
    level = "vehicle v {\nlevel a {\nevery = LIMITS\n}\n}"
    assert folder.warnings(part + level.replace("LIMITS", "[c.policy.interval, 3 year]"), "W504")
    assert folder.error(part + level.replace("LIMITS", "c.policy.interval")).code == "E306"
    assert folder.error(part + "let a = 2 * c.policy.interval").code == "E306"


def test_cost_lines_may_use_each_other_and_be_credits(folder):
    spec = "cost c {\nwork = 100 UAH\noverhead = 10% * c.work\nscrap = -30 UAH\n}"
    assert folder.results(spec)["costs"]["c"]["total"] == 80
    assert folder.error(spec.replace("scrap", "total")).code == "E307"
