"""`transport`, `parameter` and random values, from the spec to the results."""

import json

import pytest

from tests.blocks.specs import block, fleet, schedule, table, vehicle


def transport(*arrows, **fields):
    usual = {"supply": "{ north: 35, east: 50 }", "demand": "{ a: 45, b: 60 }"}
    return block("transport w", **usual | fields)[:-2] + "\n".join([*arrows, "}\n"])


def parameter(low=0, high=10, **fields):
    return block("parameter t", range=f"{low} .. {high}", **fields)


ARROWS = (
    "north -> a with 8 UAH",
    "north -> b with 6 UAH",
    "east -> a with 9 UAH",
    "east -> b with up_to(20, 7.8 UAH)",
)
FLOWS = {"north": {"a": 0, "b": 35}, "east": {"a": 30, "b": 20}}


def solved(folder, text):
    return folder.results(text)["transports"]["w"]


def test_the_smaller_side_is_met_and_the_rest_is_reported(folder):
    found = solved(folder, transport(*ARROWS))
    assert (found["cost"], found["flows"], found["short_side"]) == (636, FLOWS, "supply")
    assert (found["unshipped"], found["unmet"]) == ({"north": 0, "east": 0}, {"a": 15, "b": 5})
    assert found["shadow_prices"] == {
        "supply": {"north": 6, "east": 9},
        "demand": {"a": 0, "b": 0},
        "routes": {"east": {"b": -1.2}},
    }


def test_one_more_slot_is_put_in_words(folder):
    text = transport(*ARROWS[:3], "east -> b with 7.8 UAH", demand="{ a: 45, b: 40 }")
    folder.results(text.replace(" UAH", " * 1000 UAH"), out=folder.path, formats="html")
    assert "One more slot at b saves 1,200 UAH" in (folder.path / "audit.html").read_text("utf-8")


def test_the_order_of_arrows_decides_no_tie(folder):
    arrows = [f"{a} -> {b} with 1 UAH" for a in ("north", "east") for b in "ab"]
    assert (
        len(
            {
                json.dumps(solved(folder, transport(*each))["flows"])
                for each in (arrows, arrows[::-1])
            }
        )
        == 1
    )


def test_routes_and_volumes_come_from_tables(folder):
    ways = table(
        folder,
        "r",
        "North,a,8, north,b,6, east,a,9, east,b,7.8,20 far,a,1,",
        to="text",
        km="km",
        most="number",
    )
    stock = table(folder, "s", "north,35 east,50", n="number")
    text = (
        ways
        + stock
        + transport(supply="{ s.id: s.n }", tariffs="routes(r.id, r.to, r.km * 1 UAH/km, r.most)")
    )
    assert solved(folder, text)["flows"] == FLOWS
    assert folder.warnings(text, "W407") == ['routes from "far" are left out of transport `w`']


@pytest.mark.parametrize("text", ["x;a;b\nnorth;8;6\neast;9,5;\n", ",north,east\na,8,9.5\nb,6,-\n"])
def test_a_matrix_is_read_either_way_round(folder, text):
    folder.write("m.csv", text)
    found = solved(folder, transport(demand="{ a: 50, b: 35 }", tariffs='matrix("m.csv", UAH)'))
    assert found["flows"] == {"north": {"a": 0, "b": 35}, "east": {"a": 50}}
    assert found["cost"] == 35 * 6 + 50 * 9.5


def test_a_matrix_of_the_same_places_must_say_which_way_it_goes(folder):
    folder.write("m.csv", "x,p,q\np,,1\nq,5,\n")
    places = {"supply": "{ p: 1, q: 0 }", "demand": "{ p: 0, q: 1 }"}
    assert "two ways" in folder.error(transport(tariffs='matrix("m.csv", UAH)', **places)).message
    for side, cost in (("rows", 1), ("columns", 5)):
        text = transport(tariffs=f'matrix("m.csv", UAH, origins = {side})', **places)
        assert solved(folder, text)["cost"] == cost


def test_a_matrix_can_be_priced_by_a_parameter(folder):
    folder.write("m.csv", "x,a,b\nnorth,1,2\neast,0,4\n")
    text = parameter("2 UAH", "5 UAH") + transport(tariffs='matrix("m.csv", unit = t)')
    assert solved(folder, text)["regions"][0]["formula"] == {
        "constant": 0,
        "linear": 90,
        "quadratic": 0,
    }
    assert "0 is taken as a free route" in folder.warnings(text, "W302")[0]


def test_hours_and_days_are_both_elapsed_time(folder):
    arrows = "north -> a with 36 h", "east -> a with 2 day"
    found = solved(folder, transport(*arrows, minimize="longest", demand="{ a: 30 }"))
    assert (found["longest"], found["unit"]) == (1.5, "day")


def test_the_short_side_changes_within_the_range(folder):
    text = parameter(evaluate="[0.5]") + transport(
        *ARROWS[:3], supply="{ north: 35 + 5 * t, east: 50 }"
    )
    text = text.replace("a: 45, b: 60", "a: 65, b: 30")
    found = solved(folder, text)
    assert found["breakpoints"] == [2]
    assert [(r["short_side"], r["fractional"]) for r in found["regions"]] == [
        ("supply", True),
        ("demand", True),
    ]
    assert found["regions"][1]["slopes"] == {"north": {"a": 5}, "east": {"a": -5}}
    [point] = found["evaluations"]
    assert (point["flows"]["north"]["a"], point["whole"]["flows"]["north"]["a"]) == (7.5, 7)
    assert folder.warnings(text, "W522")


def test_ranges_without_a_plan_are_results_with_a_reason(folder):
    arrows = "north -> a with up_to(20, 1 UAH)", "north -> b with 2 UAH"
    text = parameter(evaluate="[1, 9]") + transport(
        *arrows, supply="{ north: 99 }", demand="{ a: 24 - 4 * t, b: 3 }"
    )
    found = solved(folder, text)
    assert [(r["status"], r["low"], r["includes_low"], r["reason"]) for r in found["regions"]] == [
        ("infeasible", 0, True, "`a` must get 22, but the routes can bring only 20"),
        ("optimal", 1, True, None),
        ("infeasible", 6, False, "the volume at `a` is negative"),
    ]
    assert [point["cost"] for point in found["evaluations"]] == [26, None]
    assert folder.warnings(text, "W521") == [
        "transport `w` is infeasible for `t` from 0 to 1 and 6 to 10"
    ]


RANDOM = {
    "supply": "{ north: random(40, 60) }",
    "demand": "{ a: random(10 with 75%, 30 with 25%) }",
}


@pytest.mark.parametrize(
    ("meet", "flow", "chance"), [("on_average", 15, 0.25), ("every_outcome", 30, 0)]
)
def test_random_volumes_are_met_as_the_spec_chooses(folder, meet, flow, chance):
    results = folder.results(transport("north -> a with random(1 UAH, 3 UAH)", meet=meet, **RANDOM))
    found = results["transports"]["w"]
    assert (found["cost"], found["risk"]["chance"], results["warnings"]) == (2 * flow, chance, [])


def test_a_spec_that_does_not_choose_is_warned(folder):
    assert "chance of 25%" in folder.warnings(transport(ARROWS[0], **RANDOM), "W523")[0]


@pytest.mark.parametrize(("second", "chance", "foresight"), [("s.x", 0.5, 20), ("s.y", 1, 25)])
def test_scenarios_of_one_table_move_together(folder, second, chance, foresight):
    text = table(folder, "s", "dry,0,10 wet,10,0", x="number", y="number") + transport(
        "north -> a, b with 6 UAH",
        supply="{ north: 10 }",
        demand=f"{{ a: scenarios(s.x), b: scenarios({second}) }}",
        shortage_cost="{ a: 10 UAH, b: 7 UAH }",
    )
    found = solved(folder, text)
    assert (found["cost"], found["risk"]["chance"]) == (85, chance)
    assert found["value_of_perfect_information"] == foresight


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("(r * r).mean", "5"),
        ("(r * random(1, 3)).mean", "4"),
        ("(r - r).greatest", "0"),
        ("(6 / r).mean", "4"),
        ("max(r - 2, 0).mean", "0.5"),
        ("random(1 day with 25%, 1 week with 75%).mean", "5.5 day"),
        ("random(r with 50%, 9 with 50%, 99 with 0%).greatest", "9"),
        (f"({' + '.join(['random(0, 1)'] * 60)}).greatest", "60"),
        ("r * 2 UAH", "4 UAH on average"),
    ],
)
def test_arithmetic_on_random_values_goes_outcome_by_outcome(folder, expression, value):
    assert folder.value(expression, "let r = random(1, 3)") == value


def test_buying_in_is_warned_of_and_is_no_gain_from_chance(folder):
    fields = {"supply": "{ north: random(5, 6) }", "demand": "{ a: 10 }"}
    text = transport(ARROWS[0], shortage_cost="{ north: 20 UAH, a: 100 UAH }", **fields)
    assert solved(folder, text)["value_of_stochastic_solution"] == 0
    assert "ships 10 from `north`, which has at most 6" in folder.warnings(text, "W523")[0]


def test_breakpoints_near_0_are_found_in_a_very_wide_range(folder):
    arrows = "north -> a with t * 1 UAH", "east -> a with 100 UAH"
    assert solved(folder, parameter(0, "1e12") + transport(*arrows, demand="{ a: 9 }"))[
        "breakpoints"
    ] == [100]


def test_each_row_can_have_its_own_random_value(folder):
    rows = table(folder, "d", "a,0,10,0.2 b,0,10,0.5", low="number", high="number", p="number")
    demand = "{ d.id: random(d.low with 1 - d.p, d.high with d.p) }"
    found = solved(
        folder, rows + transport("north -> a, b with 1 UAH", supply="{ north: 99 }", demand=demand)
    )
    assert (found["flows"], found["risk"]["chance"]) == ({"north": {"a": 2, "b": 5}}, 0.6)


def planned(folder, **part):
    rows = "1,p,2024-03-20 2,q,2024-04-20 3,p,2024-06-20 4,r,2025-02-20"
    return (
        table(folder, "t", rows, station="text", last="date")
        + block(
            "component c",
            life="exponential(30 day)",
            failure_cost="1 UAH",
            **{"repair_takes": "1 h"} | part,
        )
        + vehicle(repair={"every": "1 year", "takes": "1 day"}).replace(
            "v {\n", "v {\nparts = { c: 1 }\n"
        )
        + fleet(last="{ repair: t.last }")
        + block("depot shed", bays=4)
        + schedule()
        + block("simulation trial", schedule="plan", runs=30)
    )


def test_a_schedules_visits_and_a_simulations_spares_are_volumes(folder):
    text = (
        planned(folder)
        + "let spring = visits(plan, levels = repair, between = 2025-03-01 .. 2025-05-31)\n"
    )
    text += transport(
        *(f"{p} -> a with 1 UAH" for p in "pqr"),
        supply="visits(plan, by = t.station)",
        demand="{ a: spares(trial, c) }",
    )
    results = folder.results(text)
    found, spares = (
        results["transports"]["w"],
        results["simulations"]["trial"]["components"]["c"]["spares"],
    )
    assert {name: each["mean"] for name, each in found["supply"].items()} == {
        "p": 2,
        "q": 1,
        "r": 0,
    }
    assert found["demand"]["a"]["mean"] == pytest.approx(spares["mean"])
    assert found["demand"]["a"]["outcomes"] > 5 and results["values"]["spring"]["value"] == "2"


def test_a_repair_time_can_be_random(folder):
    text = planned(folder, repair_takes="random(0 day with 75%, 4 day with 25%)")
    found = folder.results(text.replace("runs = 30", "runs = 300"))["simulations"]["trial"]
    assert (found["in_depot_days"]["mean"] - 3) / found["failures"]["mean"] == pytest.approx(
        1, rel=0.1
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("visits(plan, levels = exam)", "no level `exam`"),
        ("visits(plan, by = station)", "cannot be counted by"),
        ("visits(plan, between = 2025-03-01 .. 2026-01-01)", "this late"),
        ("visits(plan, between = 2024-03-01 .. 2024-05-01)", "are past"),
        ("visits(trial)", "the name of a `schedule`"),
        ("spares(trial, wheel)", "has the part `wheel`"),
    ],
)
def test_mistakes_in_joining_the_chain(folder, call, words):
    assert words in folder.error(f"let n = {call}\n" + planned(folder)).message


T = parameter()


@pytest.mark.parametrize(
    ("text", "code", "line", "words"),
    [
        *(
            (
                transport(*ARROWS[1:], f"north -> a with {term} * 1 UAH") + T,
                "E308",
                7,
                "not linear in `t`",
            )
            for term in ("t * t", "t^2", "1 / t", "sqrt(t)", "min(t, 3)", "2^t", "t * random(t, 1)")
        ),
        (
            transport(*ARROWS, demand="{ a: random(1 with 30%, 2 with 60%), b: 1 }"),
            "E309",
            3,
            "sum to 0.9",
        ),
        ("let r = random(1 with 30%, 2)", "E309", 1, "no probability"),
        ("let r = random(1 with 130%)", "E305", 1, "from 0 to 1"),
        ("let r = random(1 UAH, 2 day)", "E302", 1, "cannot mix"),
        ("let r = 1 / random(0, 1)", "E306", 1, "divides by zero"),
        ("let r = random(0, 1) > 0", "E301", 1, "no single value"),
        (
            "let r = " + " * ".join(["random(1, 2, 3, 4, 5, 6, 7, 8)"] * 6),
            "E305",
            1,
            "over 100,000 outcomes",
        ),
        (transport(ARROWS[0], ARROWS[2]), "E310", 3, "no route reaches `b`"),
        (transport(*ARROWS, "nort -> a with 1 UAH"), "E201", 8, "`nort` is not among"),
        (transport(*ARROWS, ARROWS[0]), "E203", 8, "given twice"),
        (transport(*ARROWS[1:], "north -> a"), "E207", 7, "no tariff"),
        (transport(*ARROWS[1:], "north -> a with 8"), "E302", 7, "no unit"),
        (transport(*ARROWS[1:], "north -> a with 8 day"), "E302", 7, "needs money"),
        (transport(*ARROWS[1:], "north -> a with up_to(t, 8 UAH)") + T, "E305", 7, "fixed number"),
        (transport(*ARROWS, supply="{ north: -1, east: 5 }"), "E305", 2, "negative"),
        (transport(*ARROWS, supply="{ north: 1, North: 5 }"), "E203", 2, "twice"),
        (transport(*ARROWS, surplus_cost="1 UAH"), "E207", 1, "needs `shortage_cost`"),
        (transport(*ARROWS, shortage_cost="{ a: 1 UAH }"), "E207", 4, "no cost for `b`"),
        (transport(*ARROWS, shortage_cost="1 UAH", meet="on_average"), "E307", 5, "cannot go with"),
        (
            transport(*ARROWS, demand="{ a: 9, b: 60 }"),
            "E504",
            1,
            "`b` must get 60, but the routes can bring only 55",
        ),
        (
            transport(*ARROWS, demand="{ a: 9, b: 99 }"),
            "E504",
            1,
            "`east` must send 50, but the routes can take only 29",
        ),
        (
            transport(
                ARROWS[0], meet="every_outcome", **RANDOM | {"demand": "{ a: random(9, 50) }"}
            ),
            "E504",
            1,
            "worst",
        ),
        (
            transport(*ARROWS, supply="{ north: t, east: u }") + T + T.replace(" t ", " u "),
            "E307",
            2,
            "both `t` and `u`",
        ),
        (parameter(1_000_000, 1_000_001), "E305", 2, "too narrow"),
        (transport(*ARROWS[1:], "north -> a with 1e14 UAH"), "E305", 7, "ten billion"),
        (parameter(evaluate="[11]"), "E305", 3, "outside"),
        (parameter(evaluate="[1 day]"), "E302", 3, "unit"),
        ("depot d {\nbays = t\n}\n" + T, "E301", 2, "takes a whole number"),
        (block("component c", repair_takes="random(-1 day, 2 day)"), "E305", 2, "negative"),
    ],
)
def test_mistake_is_located(folder, text, code, line, words):
    found = folder.error(text)
    assert (found.code, found.line) == (code, line) and words in found.message, str(found)


def test_one_table_has_one_set_of_probabilities(folder):
    rows = table(folder, "s", "dry,1,0.2 wet,2,0.8", x="number", p="number")
    assert folder.value("scenarios(s.x, s.p).mean", rows) == "1.8"
    assert folder.error(rows + "let r = scenarios(s.x, s.p) + scenarios(s.x)").code == "E307"
