from collections import Counter

import pytest

import railmaint_dsl as rms
from tests.blocks.specs import block, fleet, schedule, table, vehicle
from tests.reports.test_reports import Page

PARTS = "".join(
    block(
        f"component {name}",
        life=f"weibull({shape}, {scale})",
        planned_cost=f"{cost} UAH",
        failure_cost="80 UAH",
    )
    for name, shape, scale, cost in (
        ("a", 2, "100 day", 10),
        ("b", 3, "2 year", 20),
        ("c", 1, "9 day", 5),
    )
)


def planned(folder):
    """B and C are due on one day, and only one can be in the bay, so one is two days late."""
    rows = "A,2024-05-01,7 B,2024-04-01, C,2024-04-01,5"
    level = {"every": "1 year", "takes": "2 day", "cost": "100 UAH"}
    return (
        table(folder, "t", rows, last="date", km="km")
        + vehicle(exam=level)
        + fleet(last="{ exam: t.last }")
        + block("depot shed", bays=1)
        + schedule()
    )


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("all([1 < 2, 2 < 3])", "true"),
        ("all([1, 2] > 1)", "false"),
        ("any([1 km, 2000 m] > 1.5 km)", "true"),
        ("all([]) and not any([])", "true"),
        ("count([true, false, true]) + 10 * count([5, 6, 7]) + 100 * count([])", "32"),
        ("sum([1 km, 500 m])", "1.5 km"),
        ("sum({ a: 2%, b: 3% })", "5%"),
        ("sum(t.km)", "12 km"),
        ("count(t.km) + 10 * count(t.km > 6 km) + 100 * count(t.id)", "312"),
        ("all(t.km > 1 km)", "false"),
        ("all(empty(t.km) or t.km > 1 km)", "true"),
        ('sum(t.km, t.id != "A")', "5 km"),
        ("count(plan.visits) + 10 * count(f.vehicles) + 100 * count(f.overdue)", "33"),
        ("sum(plan.visits.cost)", "300 UAH"),
        ("sum(plan.visits.cost, plan.visits.late_days > 0 day)", "100 UAH"),
        ("max(plan.visits.start - plan.visits.due)", "2 day"),
        ("sum(plan.visits.late_days) == plan.late_days", "true"),
        ('all(plan.visits.depot == "shed")', "true"),
        ("min(f.vehicles.due.exam)", "2025-04-01"),
        ("count(f.vehicles.due > 2025-04-15)", "1"),
        ("all(plan.depots.load < 50%) and plan.depots.shed.visits == 3", "true"),
        ("count(plan.withdrawals) + sum(plan.visits.cost, plan.visits.cost < 0 UAH) / 1 UAH", "0"),
        ("sum([a, b, c].planned_cost)", "35 UAH"),
        ("count([a, b, c].policy.interval)", "2"),
        ("max([a, b, c].policy.interval) == b.policy.interval", "true"),
        ("all([a, b].planned_cost / [a, b].failure_cost <= 25%)", "true"),
    ],
)
def test_functions_over_lists_columns_and_results(folder, expression, value):
    assert folder.value(expression, planned(folder) + PARTS) == value


@pytest.mark.parametrize(
    ("expression", "code", "says"),
    [
        ("all(plan.visits.late_dais <= 0 day)", "E201", "late_days"),
        ("all(plan.visits.late_days <= 0 km)", "E302", "cannot compare"),
        ("sum(plan.visits.cost) <= 5 day", "E302", "cannot compare"),
        ("all([a, b].policy.risk <= 5 day)", "E302", "cannot compare"),
        ("all(t.km)", "E301", "conditions"),
        ("sum(t.id) > 1", "E301", "numbers"),
        ("sum([1 km, 1 day]) > 1 km", "E302", "together"),
        ("t.km > 1 km", "E301", "all(...)"),
    ],
)
def test_the_check_finds_a_mistake_without_solving(folder, expression, code, says):
    found = rms.check(folder.spec(f"{planned(folder)}{PARTS}require {expression}")).diagnostics
    assert [(each.code, says in each.message + each.hint) for each in found] == [(code, True)]


def test_a_misspelt_level_does_not_pass_for_an_empty_one(folder):
    text = planned(folder) + "require not any(f.vehicles.due.exem < 2030-01-01)"
    assert "did you mean `exam`" in folder.error(text).hint


def test_a_failure_names_its_items_with_their_values_and_origins(folder):
    text = planned(folder) + (
        "let slack = 1 day\n"
        "require all(plan.visits.late_days <= slack * 1)\n"
        "require not any(t.km > 6 km)\n"
        "require count(t.km > 1 km) < 2\n"
        "require count(plan.visits) == 3\n"
    )
    outcome = folder.compile(text, out=folder.path / "out", formats=["html"])
    late, far, many, held = outcome.results["requirements"]
    lines = text.splitlines()
    assert late["operands"] == {
        "all(plan.visits.late_days <= slack * 1)": "1 of 3 fail",
        "slack": "1 day",
    }
    assert late["origins"] == {
        "plan.visits.late_days": f"spec.rms:{lines.index('schedule plan {') + 1}",
        "slack": f"spec.rms:{lines.index('let slack = 1 day') + 1}",
    }
    (case,) = late["cases"]
    assert (case["item"][1:], case["values"]) == (
        " exam 2025-04-03",
        {"plan.visits.late_days": "2 day"},
    )
    assert [(c["source"], c["values"]) for c in far["cases"]] == [("t.csv:2", {"t.km": "7 km"})]
    assert [c["source"] for c in many["cases"]] == ["t.csv:2", "t.csv:4"]
    assert (held["holds"], held["cases"]) == (True, [])
    assert Counter(each.code for each in outcome.diagnostics)["E502"] == 3
    shown = "\n".join(map(str, outcome.diagnostics))
    assert all(
        part in shown for part in ("exam 2025-04-03: 2 day", "1 day, from spec.rms:", "t.csv:")
    )
    audit = Page(folder.path / "out/audit.html").text
    assert all(part in audit for part in ("1 of 3 fail", "t.km: 7 km", "count(plan.visits): 3"))


def test_a_list_of_results_that_are_all_null_keeps_their_unit(folder):
    part = "component c {\nlife = exponential(900 h)\nplanned_cost = 1 UAH\nfailure_cost = 9 UAH\n}"
    assert folder.value("all([c].policy.interval <= 100 h)", part) == "false"
    assert folder.value("any([c].policy.interval <= 100 h)", part) == "false"
