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


def solved(folder, fields, before=""):
    return folder.results(before + component(fields))["components"]["c"]


def test_a_bathtub_gives_its_mean_time_to_failure_with_no_costs(folder):
    """Hryshechkina's parameters, whose printed result does not follow from them."""
    points = "0 h: 8/h, 5 h: 1/h, 5 h: 0.2/h, 7 h: 0.2/h, 420 min: 1.5/h, 8 h: 2.1/h"
    found = solved(folder, f"life = bathtub({{ {points} }})\npolicy = fixed_interval(5.97 h)")
    assert found["policy"]["mean_time_to_failure"] == pytest.approx(0.12794, abs=1e-5)
    assert found["policy"]["cost_rate"] is None


def test_competing_risks_add_their_hazards(folder):
    life = solved(folder, "life = competing(exponential(3 week), exponential(7 day))")["life"]
    assert life["mean"] == pytest.approx(0.75)
    assert [part["share_of_failures"] for part in life["parts"]] == pytest.approx([0.75, 0.25])


def test_a_growing_hazard_is_patched_by_default(folder):
    life = "life = growing_hazard(0.01/day, 2e-4/day/day, 0.004/day)"
    found = solved(
        folder, WEAR.replace(WEAR.splitlines()[0], life) + "today = minimal_repair(100 day)"
    )
    assert found["policy"]["kind"] == "minimal_repair"
    assert found["today"]["failures"] == pytest.approx((2.5 + 12.5) * math.expm1(0.4) - 5)


def test_a_discount_is_yearly_and_prices_todays_rule_too(folder):
    fields = "life = exponential(5000 h)\nplanned_cost = 1 UAH\nfailure_cost = 900 UAH\n"
    rules = "policy = age_replacement(discount = 10%, usage = 7 h/day)\ntoday = run_to_failure()"
    found = solved(folder, fields + rules)
    worth = 900 * 7 * 365.25 / 5000 / math.log(1.1)
    assert [found[key]["present_cost"] for key in ("policy", "today")] == pytest.approx([worth] * 2)


def test_an_inspection_is_priced_in_the_lifes_unit(folder):
    rule = "inspection(cost = 20 UAH, down_cost = 1 UAH/min, interval = 100 h)"
    policy = solved(folder, f"life = exponential(1000 h)\nfailure_cost = 0 UAH\npolicy = {rule}")[
        "policy"
    ]
    down = 1 - 10 * -math.expm1(-0.1)
    assert (policy["down"], policy["cost_rate"]) == pytest.approx((down, 0.2 + 60 * down))
    assert policy["best"]["interval"] == pytest.approx(math.sqrt(2 * 20 * 1000 / 60), rel=0.02)


COVARIATES = "covariate z {\nunit = mm\n}\ncovariate season {}\n"


@pytest.mark.parametrize("effect", ["0.1", "100/m"])
def test_a_policy_is_solved_at_given_covariate_values(folder, effect):
    fields = f"effects = {{ z: {effect}, season: {{ summer: 0, winter: 0.4 }} }}\n"
    found = solved(folder, WEAR + fields + 'at = { z: 0.005 m, season: "winter" }', COVARIATES)
    assert found["policy"]["interval"] == pytest.approx(45.99833 * math.exp(-0.9 / 2.2))
    assert found["life"]["scale"] == 120
    assert found["at"] == pytest.approx({"z": 5, "season=summer": 0, "season=winter": 1})


def test_patching_a_part_whose_hazard_dies_away_is_a_warning(folder):
    lognormal = WEAR.replace("weibull(shape = 2.2, scale = 120 day)", "lognormal(9 day, 0.4)")
    assert folder.warnings(component(lognormal + "policy = minimal_repair()"), "W516")
    assert folder.warnings(
        component(WEAR.replace("2.2", "0.8") + "policy = minimal_repair()"), "W516"
    )


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ("life = bathtub({ 1 h: 1/h, 2 h: 1/h })", "E305"),
        ("life = bathtub({ 0 h: 2/h, 2 h: 1/h })", "E305"),
        ("life = bathtub({ 0 h: 1/h, 5 h: 1/h, 2 h: 1/h })", "E305"),
        ("life = bathtub({ 0 h: 1/km, 2 h: 1/h })", "E302"),
        ("life = competing(exponential(1 h), exponential(2 km))", "E302"),
        ("life = competing(growing_hazard(1/h, 0/h/h, 1/h))", "E307"),
        ("life = growing_hazard(1/h, 0/h/h, 1/h)\npolicy = fixed_interval(1 h)", "E307"),
        (WEAR + "policy = inspection(1 day, 5 UAH)\ntoday = run_to_failure()", "E307"),
        (WEAR + "policy = inspection(cost = 5 UAH)", "E207"),
        (WEAR + "policy = inspection(cost = 5 UAH, down_cost = 1 UAH/km)", "E302"),
        (WEAR + "policy = age_replacement(discount = 8%)\ntoday = block_replacement()", "E307"),
        (WEAR.replace("day", "h") + "policy = age_replacement(discount = 8%)", "E207"),
        (WEAR + "at = { z: 3 }", "E307"),
        (WEAR + "effects = { z: 1 }\nat = { z: 3 h }", "E302"),
        (WEAR + "effects = { z: 1 }\nat = { z: 300 }", "E501"),
        (WEAR + 'effects = { season: { summer: 0 } }\nat = { season: "sumer" }', "E201"),
        (WEAR + "effects = { nothing: 1 }", "E201"),
    ],
)
def test_mistakes_in_hazards_and_policies(folder, fields, code):
    assert folder.error(COVARIATES + component(fields)).code == code
