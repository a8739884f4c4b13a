import math

import numpy as np
import pytest
from scipy import stats

from railmaint_dsl.solvers import replications
from tests.blocks.specs import block, fleet, schedule


def queue(part=None, count=10, bays=1, cars=None, depot=None, level="", **simulation):
    usual = {
        "life": "exponential(20 day)",
        "repair_takes": "exponential(1 day)",
        "failure_cost": "1000 UAH",
    }
    return (
        block("component engine", **usual | (part or {}))
        + f"vehicle v {{\nparts = {{ engine: 1 }}\n{level}}}\n"
        + fleet(count=count, **cars or {})
        + block("depot shed", bays=bays, **depot or {})
        + block(
            "simulation s",
            **simulation or {"fleets": "f", "depots": "shed", "horizon": "10 year", "runs": 40},
        )
    )


def simulated(folder, text):
    return folder.results(text)["simulations"]["s"]


def near(figure, truth):
    """Within about four standard errors."""
    return abs(figure["mean"] - truth) <= figure["high"] - figure["low"]


@pytest.mark.parametrize("bays", [1, 2])
def test_the_finite_source_queue_matches_its_closed_form(folder, bays):
    weights = np.cumprod([1, *((10 - down) / 20 / min(down + 1, bays) for down in range(10))])
    chances, down = weights / weights.sum(), np.arange(11)
    found = simulated(folder, queue(bays=bays, cars={"min_available": 8}))
    days = found["horizon_days"]
    assert near(found["availability"], 1 - chances @ down / 10)
    assert near(found["waiting_days"], days * chances @ np.maximum(down - bays, 0))
    assert near(found["in_depot_days"], days * chances @ np.minimum(down, bays))
    assert near(found["failures"], days * chances @ (10 - down) / 20)
    assert near(found["fleets"]["f"]["days_below"], days * chances[3:].sum())
    assert found["cost"]["mean"] == pytest.approx(1000 * found["failures"]["mean"])


@pytest.mark.parametrize(
    ("takes", "mean"),
    [
        ("quartiles(4 day, 13 day, 26 day, 47 day, 149 day)", 40.625),
        ("gamma(2, 240 h)", 20),
        ("36 h", 1.5),
    ],
)
def test_parts_do_not_age_while_their_vehicle_is_out(folder, takes, mean):
    part = {"life": "weibull(4, 1000 km)", "repair_takes": takes}
    found = simulated(folder, queue(part, bays=10, cars={"usage": "50 km/day"}))
    life = 20 * math.gamma(1.25)
    assert found["availability"]["mean"] == pytest.approx(life / (life + mean), rel=0.02)


def test_a_parts_own_policy_costs_what_the_formula_says(folder):
    part = {
        "life": "weibull(2.2, 120 day)",
        "planned_cost": "1 UAH",
        "failure_cost": "8 UAH",
        "repair_takes": "1 min",
    }
    found = simulated(folder, queue(part))
    assert found["cost"]["mean"] / 10 / found["horizon_days"] == pytest.approx(
        0.04060808, rel=0.025
    )


RENEWING = block("level exam", every="50 day", takes="2 day", cost="10 UAH", renews="[engine]")


def test_a_level_renews_the_parts_that_it_names(folder):
    part, cars = {"life": "weibull(40, 80 day)"}, {"last": "{ exam: 2025-02-01 }"}
    found = simulated(folder, queue(part, count=1, cars=cars, level=RENEWING))
    assert found["failures"]["mean"] == 0
    assert found["components"]["engine"]["spares"]["mean"] == found["cost"]["mean"] / 10 == 72
    neglected = simulated(
        folder, queue(part, count=1, cars=cars, level=RENEWING.replace("renews = [engine]", ""))
    )
    assert neglected["failures"]["mean"] > 40


def test_a_part_starts_at_the_age_of_its_last_renewal(folder):
    cars = {"last": "{ exam: 2025-01-30 }"}
    runs = {"fleets": "f", "depots": "shed", "horizon": "15 day", "runs": 300}
    part = {"life": "weibull(6, 50 day)", "repair_takes": "1 min"}
    found = simulated(folder, queue(part, bays=10, cars=cars, level=RENEWING, **runs))
    law = stats.weibull_min(6, scale=50)
    assert near(found["failures"], 10 * (1 - law.sf(45) / law.sf(30)))


def test_without_failures_a_plan_runs_exactly_as_planned(folder):
    cars = {"last": "{ exam: 2025-02-01 }", "min_available": 3}
    level = RENEWING.replace("takes", "window = 20 day\ntakes")
    text = queue(
        {"life": "weibull(9, 900 year)"},
        4,
        cars=cars,
        depot={"closed": "sunday"},
        level=level,
        schedule="plan",
    )
    results = folder.results(text + schedule(horizon="40 day"))
    found, visits = results["simulations"]["s"], results["schedules"]["plan"]["visits"]
    days = sum(
        (np.datetime64(v["end"]) - np.datetime64(v["start"])).astype(int) + 1 for v in visits
    )
    assert (found["waiting_days"]["high"], found["in_depot_days"]["mean"]) == (0, days)
    assert found["cost"]["mean"] == results["schedules"]["plan"]["cost"] == 40
    months = found["components"]["engine"]["spares_by_month"]
    assert {month: figure["mean"] for month, figure in months.items()} == {
        "2025-03": 4,
        "2025-04": 0,
    }
    chance = found["fleets"]["f"]["below_min_available"]
    assert chance["mean"] == 0 < chance["high"] < 0.05


def test_the_seed_decides_the_result_and_the_number_of_cores_does_not(folder, monkeypatch):
    text = queue(fleets="f", depots="shed", horizon="1 year", runs=7)
    alone = simulated(folder, text)
    assert (
        simulated(folder, text + "project {\nas_of = 2025-03-01\ncurrency = UAH\nseed = 2\n}")
        != alone
    )
    simulate = replications.simulate
    monkeypatch.setattr(replications, "simulate", lambda *given: simulate(*given, workers=2))
    assert simulated(folder, text) == alone


def test_intervals_match_scipy():
    sample = np.random.default_rng(0).normal(10, 1, 12)
    interval = stats.ttest_1samp(sample, 0).confidence_interval()
    assert replications.estimate(sample)[1:3] == pytest.approx(interval)
    wilson = stats.binomtest(3, 40).proportion_ci(method="wilson")
    assert replications.chance(3, 40)[1:] == pytest.approx(wilson)


@pytest.mark.parametrize(
    ("text", "code", "says"),
    [
        (queue().replace("repair_takes = exponential(1 day)", ""), "E207", "repair_takes"),
        (queue({"life": "exponential(9 km)"}), "E207", "no usage"),
        (queue({"repair_takes": "exponential(9 km)"}), "E302", "calendar time or hours"),
        (queue({"repair_takes": "quartiles(3 day, 2 day)"}), "E305", "five times"),
        (queue({"life": "exponential(1e-6 day)"}), "E501", "events"),
        (queue(bays=0), "E307", "bay"),
        (queue(schedule="plan", horizon="2 year") + schedule(), "E307", "longer than the schedule"),
    ],
)
def test_mistakes(folder, text, code, says):
    error = folder.error(text)
    assert error.code == code
    assert says in error.message
