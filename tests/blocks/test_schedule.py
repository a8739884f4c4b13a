import json

import pytest

from railmaint_dsl.solvers.schedule import search
from tests.blocks.specs import block, fleet, schedule, table, vehicle

EXAM = {"every": "365 day", "window": "30 day", "takes": "2 day", "cost": "36_500 UAH"}


def spec(count=1, level=None, depot=None, cars=None, **plan):
    """Vehicles that all fall due on Sunday 2025-06-01, and waste 100 UAH for each early day."""
    return (
        vehicle(exam=EXAM | (level or {}))
        + fleet(**{"count": count, "last": "{ exam: 2024-06-01 }"} | (cars or {}))
        + block("depot shed", **{"bays": 1} | (depot or {}))
        + schedule(**plan)
    )


def plan_of(folder, text):
    return folder.results(text)["schedules"]["plan"]


def starts(plan):
    return [visit["start"][5:] for visit in plan["visits"]]


def reasons(visit):
    return [(reason["kind"], reason["depot"]) for reason in visit["reasons"]]


def test_each_visit_says_why_and_each_depot_what_a_bay_is_worth(folder):
    plan = plan_of(folder, spec(3))
    assert [visit["limit"] for visit in plan["visits"]] == ["365 day"] * 3
    assert [reasons(visit) for visit in plan["visits"]] == [[("bays", "shed")]] * 2 + [[]]
    assert plan["depots"]["shed"]["one_more_bay"] == {"saving": 400, "exact": True}
    assert sum(plan["objective_parts"].values()) == plan["objective"] == 600


def test_work_pauses_on_closed_days(folder):
    [visit] = plan_of(
        folder, spec(depot={"closed": "[saturday, sunday, 2025-06-02 .. 2025-06-03]"})
    )["visits"]
    assert (visit["start"], visit["end"], reasons(visit)) == (
        "2025-05-30",
        "2025-06-04",
        [("closed", "shed")],
    )


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        (
            {"level": {"labour": "16 h"}, "depot": {"bays": 2, "labour": "12 h/day"}},
            ("labour", "shed"),
        ),
        ({"depot": {"bays": 2}, "cars": {"min_available": 1}}, ("min_available", None)),
    ],
)
def test_a_cap_keeps_two_visits_apart_although_bays_are_free(folder, changes, reason):
    plan = plan_of(folder, spec(2, **changes))
    assert (starts(plan), reasons(plan["visits"][0])) == (["05-30", "06-01"], [reason])


def test_the_budget_holds_in_each_calendar_month(folder):
    plan = plan_of(folder, spec(3, depot={"bays": 3}, budget="40_000 UAH/month"))
    assert starts(plan) == ["05-31", "06-01", "07-01"]
    assert reasons(plan["visits"][2]) == [("budget", None)]


@pytest.mark.parametrize(("extra", "depots"), [(40, ["far", "shed"]), (60, ["shed", "shed"])])
def test_a_dearer_depot_is_used_only_where_it_pays(folder, extra, depots):
    far = block("depot far", bays=1, visit_cost="150 UAH", level_cost=f"{{ v.exam: {extra} UAH }}")
    plan = plan_of(folder, spec(2, depots="[shed, far]") + far)
    assert sorted(visit["depot"] for visit in plan["visits"]) == depots


def test_repeats_count_from_completion_or_from_the_grid(folder):
    monthly = {"every": "1 month", "window": "0 day", "takes": "3 day"}
    changes = {
        "cars": {"last": "{ exam: 2025-02-28 }", "in_service": "2024-12-28"},
        "horizon": "4 month",
    }
    assert starts(plan_of(folder, spec(level=monthly, **changes))) == ["03-28", "04-30", "06-02"]
    on_grid = monthly | {"counts_from": "grid"}
    assert starts(plan_of(folder, spec(level=on_grid, **changes))) == [
        "03-28",
        "04-28",
        "05-28",
        "06-28",
    ]


def test_levels_take_turns_through_the_plan(folder):
    levels = {"a": {"every": "20 day", "follows": "b"}, "b": {"every": "40 day", "follows": "a"}}
    text = vehicle(**{name: fields | {"takes": "1 day"} for name, fields in levels.items()})
    text += fleet(count=1, in_service="2025-03-11") + block("depot shed", bays=1)
    plan = plan_of(folder, text + schedule(horizon="5 month"))
    assert [(v["level"], v["start"][5:]) for v in plan["visits"]] == [
        ("a", "03-31"),
        ("b", "05-10"),
        ("a", "05-30"),
        ("b", "07-09"),
        ("a", "07-29"),
    ]


def test_a_heavier_visit_brings_its_own_interval_and_covers_a_level_due_sooner(folder):
    light = {"every": "30 day", "after": "{ heavy: 90 day }", "takes": "1 day", "cost": "9000 UAH"}
    heavy = {"every": "5 year", "window": "9 day", "takes": "1 day", "includes": "light"}
    text = (
        vehicle(light=light, heavy=heavy)
        + block("depot shed", bays=1)
        + schedule(horizon="5 month")
    )
    plan = plan_of(folder, text + fleet(count=1, last="{ light: 2025-02-08, heavy: 2020-03-15 }"))
    assert [(v["level"], v["start"][5:]) for v in plan["visits"]] == [
        ("heavy", "03-10"),
        ("light", "06-08"),
        ("light", "07-08"),
    ]
    assert reasons(plan["visits"][0]) == [("included_level", None)]


def test_a_vehicle_in_the_depot_holds_its_bay(folder):
    plan = plan_of(
        folder,
        spec(
            2, level={"window": "0 day"}, cars={"in_depot": 'stay("f-1", 2025-06-04, shed, exam)'}
        ),
    )
    assert [(v["vehicle"], v["start"], v["late_days"]) for v in plan["visits"]] == [
        ("f-2", "2025-06-05", 4)
    ]


def test_a_vehicle_that_retires_before_any_visit_fits_is_named(folder):
    text = spec(level={"window": "0 day", "takes": "9 day"}, cars={"retires": "2025-06-04"})
    plan = plan_of(folder, text)
    assert (plan["visits"], plan["late_days"], plan["objective"]) == ([], 3, 15_000)
    assert "f-1 after 2025-06-01" in folder.warnings(text, "W507")[0]


def test_a_pin_holds_even_outside_the_window_and_others_give_way(folder):
    pins = table(
        folder,
        "p",
        "f-1,exam,shed,2025-06-01 f-2,,, f-3,exam,shed,2025-04-01",
        level="text",
        depot="text",
        start="date",
    )
    plan = plan_of(folder, spec(3, pins="pin(p.id, p.level, p.depot, p.start)") + pins)
    assert [(v["vehicle"], v["start"][5:]) for v in plan["visits"]] == [
        ("f-3", "04-01"),
        ("f-2", "05-30"),
        ("f-1", "06-01"),
    ]
    assert reasons(plan["visits"][0]) == [("pinned", None)]


@pytest.mark.parametrize(
    ("changes", "code", "says"),
    [
        (
            {"pins": '[pin("f-1", exam, shed, 2025-05-01), pin("f-2", exam, shed, 2025-05-02)]'},
            "E307",
            "no bay left",
        ),
        ({"pins": 'pin("f-9", exam, shed, 2025-05-01)'}, "E201", "f-9"),
        ({"pins": 'pin("f-1", exan, shed, 2025-05-01)'}, "E201", "`exam`"),
        ({"pins": 'pin("f-1", exam, shed, 2026-05-01)'}, "E305", "horizon"),
        ({"depot": {"bays": 0}}, "E307", "has no bays"),
        ({"budget": "100 UAH/month"}, "E307", "budget"),
        ({"cars": {"min_available": "60%"}}, "E307", "none free"),
        ({"depot": {"closed": "sundy"}}, "E201", "`sunday`"),
        ({"budget": "900_000 UAH/year"}, "E302", "each month"),
        ({"depot": {"labour": "400 h/week"}}, "E302", "each day"),
        ({"depot": {"closed": "saturday .. sunday"}}, "E301", "[saturday, sunday]"),
        ({"freeze": "2 week"}, "E207", "previous"),
        ({"previous": '"spec.rms"'}, "E401", "not a results.json"),
        ({"horizon": "100 year"}, "E305", "50 years"),
        ({"late_cost": "5000 UAH"}, "E302", "money per calendar time"),
        ({"level": {"every": "1 km"}, "cars": {"usage": "5 km/day"}}, "E305", "less than a day"),
    ],
)
def test_a_plan_that_cannot_be_made_is_refused_with_its_cause(folder, changes, code, says):
    error = folder.error(spec(2, **changes))
    assert error.code == code
    assert says in error.message + error.hint


def test_takes_is_needed_only_by_a_level_that_falls_due(folder):
    text = spec().replace("takes = 2 day", "")
    assert folder.error(text).code == "E207"
    assert plan_of(folder, text.replace("6 month", "1 month"))["status"] == "optimal"


def test_the_horizon_is_open_at_its_end(folder):
    assert [len(plan_of(folder, spec(horizon=f"{days} day"))["visits"]) for days in (92, 93)] == [
        0,
        1,
    ]


def test_a_time_limit_is_recorded_and_never_passes_for_optimal(folder):
    plan = plan_of(folder, spec(4, time_limit="1e-9 min"))
    assert (plan["timed_out"], plan["status"], len(plan["visits"])) == (True, "feasible", 4)
    assert plan_of(folder, spec(4))["time_limit_seconds"] is None


def test_a_plan_that_fails_the_checker_is_never_written(folder, monkeypatch):
    honest = search.find_plan

    def faulty(problem, effort):
        solution = honest(problem, effort)
        return solution._replace(plan=solution.plan._replace(visits=solution.plan.visits[1:]))

    monkeypatch.setattr(search, "find_plan", faulty)
    with pytest.raises(RuntimeError, match="verification"):
        folder.compile(spec(2), out=folder.path / "out")
    assert not (folder.path / "out").exists()


@pytest.fixture
def issued(folder):
    results = folder.results(spec(3))
    folder.write("last.json", json.dumps(results))
    return {visit["vehicle"]: visit for visit in results["schedules"]["plan"]["visits"]}


@pytest.mark.parametrize(("move_cost", "moved"), [(500, 0), (300, 1), (100, 2)])
def test_replanning_moves_only_what_pays(folder, issued, move_cost, moved):
    plan = plan_of(
        folder, spec(3, depot={"bays": 3}, previous='"last.json"', move_cost=f"{move_cost} UAH")
    )
    assert [change["change"] for change in plan["changes"]] == ["moved"] * moved
    assert all(change["after"]["start"] == "2025-06-01" for change in plan["changes"])
    assert all(visit["id"] == issued[visit["vehicle"]]["id"] for visit in plan["visits"])


def test_the_frozen_period_stays_although_moving_would_pay(folder, issued):
    plan = plan_of(
        folder,
        spec(3, depot={"bays": 3}, previous='"last.json"', move_cost="0 UAH", freeze="89 day"),
    )
    assert starts(plan) == ["05-28", "06-01", "06-01"]
    assert reasons(plan["visits"][0]) == [("frozen", None)]


def test_a_frozen_visit_that_is_impossible_or_done_is_given_up(folder, issued):
    again = {"previous": '"last.json"', "freeze": "6 month"}
    closed = spec(3, depot={"closed": "2025-05-28"}, **again)
    assert "1 frozen visit" in folder.warnings(closed, "W508")[0]
    assert [change["change"] for change in plan_of(folder, closed)["changes"]] == ["moved"]
    done = spec(3, cars={"last": "{ exam: 2025-02-20 }"}, **again)
    assert [change["change"] for change in plan_of(folder, done)["changes"]] == ["done"] * 3


def test_a_new_vehicle_is_added_round_the_others(folder, issued):
    [change] = plan_of(folder, spec(4, previous='"last.json"'))["changes"]
    assert (change["change"], change["vehicle"], change["after"]["start"]) == (
        "added",
        "f-4",
        "2025-05-26",
    )


def test_a_pin_after_the_due_day_postpones_that_visit_however_dear_lateness_is(folder):
    [visit] = plan_of(folder, spec(pins='pin("f-1", exam, shed, 2025-08-15)'))["visits"]
    assert (visit["start"], visit["late_days"]) == ("2025-08-15", 75)


def test_a_pin_far_ahead_leaves_the_repeats_before_it_in_the_plan(folder):
    level, cars = {"every": "60 day", "window": "0 day"}, {"last": "{ exam: 2025-02-01 }"}
    plan = plan_of(folder, spec(level=level, cars=cars, pins='pin("f-1", exam, shed, 2025-08-10)'))
    assert starts(plan) == ["04-02", "06-02", "08-10"]


def test_a_missed_visit_is_moved_and_one_done_early_passes_its_id_to_no_other(folder):
    def replanned(as_of, rows, **more):
        text = table(folder, "t", rows, last="date") + fleet(last="{ exam: t.last }")
        text += vehicle(exam=EXAM | {"every": "60 day"}) + block("depot shed", bays=2)
        text += schedule(horizon="4 month", **more)
        return folder.results(
            text + block("project", as_of=as_of, currency="UAH"),
            out=folder.path / "out",
            formats=["ics"],
        )

    old = replanned("2025-03-01", "A,2025-01-05 B,2025-02-10")
    folder.write("last.json", json.dumps(old))
    new = replanned("2025-03-20", "A,2025-01-05 B,2025-03-18", previous='"last.json"')["schedules"][
        "plan"
    ]
    missed, done = (next(c for c in new["changes"] if c["vehicle"] == name) for name in "AB")
    assert (missed["change"], missed["before"]["start"], missed["after"]["start"]) == (
        "moved",
        "2025-03-06",
        "2025-03-20",
    )
    assert (done["change"], done["before"]["start"]) == ("done", "2025-04-11")
    assert done["id"] not in [visit["id"] for visit in new["visits"]]
    assert (folder.path / "out/schedule.ics").read_text().count("STATUS:CANCELLED") == 1


def test_any_time_or_price_may_be_a_result_that_the_check_cannot_know(folder):
    part = block("component c", life="exponential(40 day)", failure_cost="4000 UAH")
    light = {
        "every": "c.life.mean",
        "window": "c.life.b10",
        "takes": "c.life.b10 / 3",
        "counts_from": "grid",
    }
    heavy = {
        "every": "1 year",
        "takes": "1 day",
        "includes": "light",
        "cost": "c.policy.cost_rate * 1 day",
    }
    text = part + vehicle(light=light, heavy=heavy) + block("depot shed", bays=1)
    text += fleet(count=1, last="{ light: 2025-02-01, heavy: 2024-04-20 }")
    for horizon in ("80 day", "2 * c.life.mean"):
        plan = schedule(
            horizon=horizon,
            late_cost="c.policy.cost_rate",
            pins='pin("f-1", light, shed, 2025-03-12)',
        )
        assert starts(plan_of(folder, text + plan)) == ["03-12", "04-20"]
