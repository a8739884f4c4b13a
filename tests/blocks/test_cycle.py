import re

import pytest

from railmaint_dsl.reports.terminal import summary_lines
from tests.blocks.specs import block, fleet, schedule

PARTS = (
    block("operation lift", cost="300 UAH", labour="4 h", takes="30 h", environment=2)
    + block("operation reline", cost="80 UAH", labour="1 h", takes="2 h")
    + block(
        "component wheels",
        life="weibull(3, 450_000 km)",
        operations="lift",
        failure_cost="2000 UAH",
    )
    + block(
        "component brakes",
        life="weibull(2, 150_000 km)",
        operations="reline",
        failure_cost="600 UAH",
    )
)


def cycle(**fields):
    usual = {"components": "[wheels, brakes]", "length": "600_000 km", "step": "100_000 km"}
    return block("cycle c", **usual | fields) + PARTS


def solved(folder, **fields):
    return folder.results(cycle(**fields))["cycles"]["c"]


def test_todays_cycle_is_priced_even_off_the_steps(folder):
    found = solved(
        folder, visit_cost="50 UAH", today="{ wheels: [250_000 km], brakes: 250_000 km }"
    )
    wheels, brakes = (250**3 + 350**3) / 450**3, (2 * 250**2 + 100**2) / 150**2
    today = found["today"]
    assert today["cost"] == pytest.approx(300 + 2 * (80 + 50) + 2000 * wheels + 600 * brakes)
    assert [(v["at"], v["takes"]) for v in today["visits"]] == [(250_000, 30), (500_000, 2)]
    assert today["saving"] == pytest.approx(today["cost"] - found["cost"])


def test_the_cycle_does_not_depend_on_its_units(folder):
    by_km = solved(folder, max_failure_rate="15 / 1_000_000 km")
    by_day = solved(
        folder, length="1200 day", step="200 day", usage="500 km/day", max_failure_rate="0.0075/day"
    )
    assert by_day["cost"] == pytest.approx(by_km["cost"])
    assert [v["at"] * 500 for v in by_day["visits"]] == [v["at"] for v in by_km["visits"]]


def test_a_repair_that_restores_nothing_is_never_done(folder):
    found = solved(folder, restores="{ wheels: 0% }")
    assert {name for visit in found["visits"] for name in visit["renews"]} == {"brakes"}


def test_an_impossible_cap_names_one_that_can_be_met(folder):
    error = folder.error(cycle(max_failure_rate="1 / 1_000_000 km"))
    lowest = re.search(r"lowest that can be met is (.*)", error.message)[1]
    assert error.line == 5
    found = solved(folder, max_failure_rate=lowest)
    peak = 3 * 1e5**2 / 4.5e5**3 + 2 * 1e5 / 1.5e5**2
    assert found["max_failure_rate"] == pytest.approx(peak, rel=1e-4)


def test_the_cap_also_holds_just_after_a_renewal(folder):
    young = "bathtub({ 0 km: 6 / 1e6 km, 50_000 km: 0/km, 600_000 km: 9 / 1e6 km })"
    more = block("component relay", life=young, planned_cost="1 UAH", failure_cost="900 UAH")
    rising = "bathtub({ 0 km: 0/km, 600_000 km: 3 / 1e6 km })"
    more += block("component frame", life=rising, planned_cost="5000 UAH", failure_cost="9 UAH")
    free, capped = (
        folder.results(more + cycle(components="[relay, frame]", **cap))["cycles"]["c"]
        for cap in ({}, {"max_failure_rate": "6.6 / 1e6 km"})
    )
    assert capped["peak_failure_rate"] <= 6.6e-6 < free["peak_failure_rate"]
    assert capped["cost"] > free["cost"]


def test_a_front_that_is_cut_short_says_so(folder):
    assert solved(folder)["front_complete"]
    results = folder.results(cycle(step="20_000 km", effort=0.1), out=folder.path, formats="html")
    assert not results["cycles"]["c"]["front_complete"]
    assert "cut short" in summary_lines(results)[-1]
    assert "cut short" in (folder.path / "audit.html").read_text("utf-8")


def test_a_vehicle_takes_its_levels_from_a_regular_cycle(folder):
    results = folder.results(
        cycle(levels="[spare, exam, lifting, overhaul]")
        + "vehicle v {\nusage = 1000 km/day\ncycle = c\n"
        + block("level overhaul", every="18 month", takes="5 day")
        + "}\n"
        + fleet(count=1, in_service="2025-03-01")
        + block("depot shed", bays=1)
        + schedule(horizon="19 month")
    )
    levels = results["cycles"]["c"]["levels"]
    assert [(each["name"], each["every"]) for each in levels] == [
        ("exam", 100_000),
        ("lifting", 200_000),
        ("overhaul", 600_000),
    ]
    due = results["fleets"]["f"]["vehicles"].popitem()[1]["due"]
    assert due.pop("spare") is None
    assert due == {"exam": "2025-06-09", "lifting": "2025-09-17", "overhaul": "2026-09-01"}
    taken = results["vehicles"]["v"]["levels"]
    assert (taken["lifting"]["cost"], taken["lifting"]["takes_days"]) == (380, 2)
    assert {v["level"] for v in results["schedules"]["plan"]["visits"]} == set(due)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"step": "70_000 km"}, "whole number"),
        ({"step": "1 km"}, "too many"),
        ({"length": "6 year"}, "no usage"),
        ({"components": "wheels", "today": "{ brakes: 9000 km }"}, "not among"),
        ({"today": "{ brakes: [700_000 km] }"}, "after the cycle"),
        ({"restores": "{ wheels: 120% }"}, "restores"),
    ],
)
def test_mistakes_name_their_cause(folder, fields, words):
    assert words in folder.errors(cycle(**fields))[0].message


def test_a_vehicle_needs_a_cycle_with_named_levels(folder):
    error = folder.error(cycle(regular="true") + block("vehicle v", cycle="c"))
    assert "does not name its levels" in error.message


def test_levels_that_fall_due_days_apart_share_a_visit_and_limits_hold_beside_the_cycle(folder):
    results = folder.results(
        cycle(levels="[exam, lifting, overhaul]")
        + "vehicle v {\nusage = 1060 km/day\ncycle = c\n"
        + block("level exam", first="3 year")
        + "}\n"
        + fleet(count=1, in_service="2025-03-01")
        + block("depot shed", bays=1)
        + schedule(horizon="20 month")
    )
    plan = results["schedules"]["plan"]
    assert [v["level"] for v in plan["visits"]] == [*["exam", "lifting"] * 2, "exam", "overhaul"]
    assert plan["late_days"] == 0


def test_a_mistyped_level_gets_the_cycles_own_name(folder):
    text = cycle(levels="[exam, overhaul]") + "vehicle v {\ncycle = c\nlevel exan {}\n}\n"
    assert "`exam`" in folder.error(text).hint
