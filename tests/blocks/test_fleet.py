import pytest

from tests.blocks.specs import fleet, table, vehicle


def dues(folder, spec, level):
    vehicles = folder.results(spec)["fleets"]["f"]["vehicles"]
    return {name: found["due"][level] for name, found in vehicles.items()}


def test_the_first_limit_reached_counts_among_all_four_measures(folder):
    spec = (
        table(
            folder,
            "t",
            "A,100,1,1 B,1,20,1 C,1,1,50 D,1,1,1",
            km="km/day",
            h="h/day",
            n="cycle/day",
        )
        + vehicle(a={"every": "[1000 km, 100 h, 400 cycle, 1 month]"})
        + fleet(usage="[t.km, t.h, t.n]", last="{ a: 2025-02-28 }")
    )
    vehicles = folder.results(spec)["fleets"]["f"]["vehicles"].values()
    assert [(v["due"]["a"], v["limit"]["a"]) for v in vehicles] == [
        ("2025-03-10", "1000 km"),
        ("2025-03-05", "100 h"),
        ("2025-03-08", "400 cycle"),
        ("2025-03-28", "1 month"),
    ]


def test_no_day_is_lost_to_rounding(folder):
    spec = vehicle(a={"every": "0.3 km"}) + fleet(count=1, usage="0.1 km/day", run="{ a: 0 km }")
    assert dues(folder, spec, "a") == {"f-1": "2025-03-04"}


def test_a_parked_vehicle_is_never_due_by_meter_unless_it_is_past_the_limit(folder):
    spec = table(folder, "t", "A,10 B,150", km="km") + vehicle(a={"every": "100 km"})
    spec += fleet(usage="0 km/day", run="{ a: t.km }")
    results = folder.results(spec)
    assert results["fleets"]["f"]["vehicles"]["A"]["due"]["a"] is None
    assert results["fleets"]["f"]["overdue"] == ["B"]
    assert {each["code"] for each in results["warnings"]} == {"W501", "W506"}


def test_history_resets_through_levels_included_indirectly(folder):
    spec = table(
        folder,
        "t",
        "A,2024-01-01,2025-01-01 B,2025-02-01,2020-01-01 C,,2024-06-01",
        a="date",
        c="date",
    )
    spec += vehicle(
        a={"every": "1 year"},
        b={"every": "5 year", "includes": "[a]"},
        c={"every": "9 year", "includes": "b"},
    )
    found = dues(folder, spec + fleet(last="{ a: t.a, c: t.c }"), "a")
    assert found == {"A": "2026-01-01", "B": "2026-02-01", "C": "2025-06-01"}


def test_a_reading_counts_whether_or_not_the_register_cleared_it_at_a_heavier_visit(folder):
    spec = table(folder, "t", "kept,5900 cleared,1200", km="km")
    spec += vehicle(a={"every": "6000 km"}, b={"every": "9 year", "includes": "a"})
    spec += fleet(usage="100 km/day", last="{ a: 2025-01-01, b: 2025-02-19 }", run="{ a: t.km }")
    assert dues(folder, spec, "a") == {"kept": "2025-04-20", "cleared": "2025-04-18"}
    [warning] = folder.warnings(spec, "W408")
    assert "5900 km" in warning
    assert folder.results(spec)["fleets"]["f"]["vehicles"]["kept"]["run"]["a"] == {"km": 1000}


def test_a_run_that_is_empty_or_far_from_the_usage_is_flagged(folder):
    spec = table(folder, "t", "A,6.0 B, C,5000", km="km") + vehicle(a={"every": "9000 km"})
    spec += fleet(usage="100 km/day", last="{ a: 2025-01-01 }", run="{ a: t.km }")
    assert [message[:5] for message in folder.warnings(spec, "W408")] == ["row 2", "row 3"]


def test_an_old_last_reading_is_flagged(folder):
    spec = logged(folder, "A,2022-01-01,0, A,2022-02-01,10,", last="{ a: 2022-01-01 }")
    assert "1124 days" in folder.warnings(spec, "W409")[0]


def test_the_interval_depends_on_the_kind_of_the_last_repair(folder):
    rows = (
        "new,,,0 depot,2025-02-01,2024-01-01,0 capital,2024-01-01,2025-02-01,0 only,,2025-02-01,0"
    )
    spec = table(folder, "t", rows, a="date", b="date", km="km")
    repair = {"every": "110_000 km", "first": "210_000 km", "after": "{ b: 160_000 km }"}
    spec += vehicle(a=repair, b={"every": "13 year", "includes": "a"})
    spec += fleet(
        usage="10_000 km/day", in_service="2020-01-01", last="{ a: t.a, b: t.b }", run="{ a: t.km }"
    )
    expected = {
        "new": "2025-03-22",
        "depot": "2025-03-12",
        "capital": "2025-03-17",
        "only": "2025-03-17",
    }
    assert dues(folder, spec, "a") == expected


def test_only_the_level_whose_turn_it_is_falls_due(folder):
    spec = table(
        folder, "t", "A,2025-02-01,2025-01-01 B,2025-01-01,2025-02-01 C,,", a="date", b="date"
    )
    spec += vehicle(a={"every": "1 month", "follows": "b"}, b={"every": "2 month", "follows": "a"})
    spec += fleet(last="{ a: t.a, b: t.b }", in_service="2025-02-15")
    assert dues(folder, spec, "a") == {"A": None, "B": "2025-03-01", "C": "2025-03-15"}
    assert dues(folder, spec, "b") == {"A": "2025-04-01", "B": None, "C": None}


def test_a_grid_holds_whether_the_last_visit_was_early_or_late(folder):
    spec = table(folder, "t", "early,2025-01-25 late,2025-02-10 missed,2025-01-05", a="date")
    spec += vehicle(a={"every": "3 month", "window": "10 day", "counts_from": "grid"})
    spec += fleet(last="{ a: t.a }", in_service="2023-01-31")
    assert dues(folder, spec, "a") == {
        "early": "2025-04-30",
        "late": "2025-04-30",
        "missed": "2025-01-31",
    }


def test_nothing_falls_due_once_a_vehicle_retires(folder):
    spec = table(folder, "t", "A,2025-06-01 B,2025-06-02 C, D,2025-01-01", end="date")
    spec += vehicle(a={"every": "1 year"}) + fleet(last="{ a: 2024-06-01 }", retires="t.end")
    assert dues(folder, spec, "a") == {"A": None, "B": "2025-06-01", "C": "2025-06-01", "D": None}


def logged(folder, readings, **more):
    return (
        table(folder, "t", "A")
        + table(folder, "log", readings, day="date", km="km", new="flag")
        + vehicle(a={"every": "1000 km"})
        + fleet(readings="meter_log(log.id, log.day, log.km, new_meter = log.new)", **more)
    )


def test_a_glitch_is_flagged_and_400_km_were_run(folder):
    spec = logged(
        folder, "A,2025-03-01,50400, A,2025-02-27,50000, A,2025-02-28,0,", last="{ a: 2025-02-27 }"
    )
    results = folder.results(spec)
    found = results["fleets"]["f"]["vehicles"]["A"]
    assert (found["run"]["a"], found["usage"], found["due"]["a"]) == (
        {"km": 400},
        {"km": 200},
        "2025-03-04",
    )
    assert [(each["code"], each["source"]) for each in results["warnings"]] == [
        ("W406", "log.csv:4")
    ]


def test_a_declared_meter_change_is_no_glitch(folder):
    rows = "A,2025-02-27,50000, A,2025-02-27,0,yes A,2025-03-01,600,"
    results = folder.results(logged(folder, rows, last="{ a: 2025-02-27 }"))
    assert results["fleets"]["f"]["vehicles"]["A"]["run"]["a"] == {"km": 600}
    assert results["warnings"] == []


def test_rows_of_a_log_that_are_not_used_are_reported(folder):
    rows = "A,2025-02-27,0, A,2025-03-01,10, A,2025-04-01,900, Z,2025-02-01,5,"
    assert len(folder.warnings(logged(folder, rows, last="{ a: 2025-02-27 }"), "W407")) == 2


def test_a_vehicle_with_too_few_readings_needs_a_usage(folder):
    assert (
        "no two days' readings of A"
        in folder.error(logged(folder, "A,2025-02-27,5,", last="{ a: 2025-02-27 }")).message
    )


def test_past_visits_come_from_a_log_in_any_order(folder):
    rows = "A,ДP,2024-05-01 A,b,2023-01-01 A,wash,2025-01-01 A,A,2024-02-01"
    spec = table(folder, "t", "A") + table(folder, "log", rows, kind="text", day="date")
    spec += vehicle(a={"every": "1 year"}, b={"every": "4 year", "includes": "a"})
    log = 'visit_log(log.id, log.kind, log.day, codes = { "ДР": a }, ignore = ["wash"])'
    assert folder.results(spec + fleet(visits=log))["fleets"]["f"]["vehicles"]["A"]["due"] == {
        "a": "2025-05-01",
        "b": "2027-01-01",
    }
    error = folder.error(spec + fleet(visits=log.replace("wash", "paint")))
    assert (error.path[-7:], error.line) == ("log.csv", 4)


def test_a_visit_under_way_resets_its_levels_from_its_last_day(folder):
    spec = table(folder, "t", "A,2025-03-10 B,", until="date") + vehicle(a={"every": "1000 km"})
    spec += fleet(
        usage="100 km/day", run="{ a: 2000 km }", in_depot="stay(t.id, t.until, level = a)"
    )
    assert dues(folder, spec, "a") == {"A": "2025-03-20", "B": "2025-02-19"}


@pytest.mark.parametrize(
    ("rows", "fields", "code", "says"),
    [
        ("A,2025-01-01,5 A,2025-01-01,5", {}, "E406", "duplicate of the one in row 2"),
        (",2025-01-01,5", {}, "E406", "no id"),
        ("A,,5", {}, "E406", "nothing to count from"),
        ("A,2025-01-01,-5", {}, "E406", "negative"),
        ("A,2025-01-01,", {}, "E406", "usage is empty"),
        ("A,2025-01-01,25", {}, "E305", "more hours than a day"),
        ("A,2025-01-01,5", {"last": "{ b: t.last }"}, "E201", "no level `b`"),
        ("A,2025-01-01,5", {"last": "{}"}, "E207", "last done"),
        ("A,2025-01-01,5", {"usage": "5 km/day"}, "E207", "no usage"),
        ("A,2025-01-01,5", {"run": "{ a: 5 km }"}, "E307", "no limit in distance"),
        ("A,2025-01-01,5", {"min_available": "100%"}, "E305", "below 100%"),
        ("A,2025-01-01,5", {"in_depot": 'stay("A", 2025-02-01)'}, "E305", "not in a depot"),
    ],
)
def test_a_register_that_cannot_give_a_date_is_refused(folder, rows, fields, code, says):
    spec = table(folder, "t", rows, last="date", h="h/day") + vehicle(
        a={"every": "[1 year, 900 h]"}
    )
    error = folder.error(spec + fleet(**{"last": "{ a: t.last }", "usage": "t.h"} | fields))
    assert error.code == code
    assert says in error.message


YEAR = {"every": "1 year"}


@pytest.mark.parametrize(
    ("levels", "code"),
    [
        ({"a": YEAR | {"includes": "b"}, "b": YEAR | {"includes": "a"}}, "E204"),
        ({"a": YEAR | {"follows": "b"}, "b": YEAR}, "E307"),
        ({"a": YEAR | {"follows": "a"}}, "E307"),
        ({"a": YEAR | {"after": "{ b: 2 year }"}, "b": YEAR}, "E307"),
        (
            {
                "a": YEAR | {"follows": "b"},
                "b": YEAR | {"follows": "a"},
                "c": YEAR | {"includes": "a"},
            },
            "E307",
        ),
        ({"a": {"every": "[9000 km, 1 year]", "counts_from": "grid"}}, "E307"),
        ({"a": YEAR | {"counts_from": "grid", "first": "2 year"}}, "E307"),
    ],
)
def test_levels_that_contradict_each_other_are_refused(folder, levels, code):
    assert folder.error(vehicle(**levels)).code == code
