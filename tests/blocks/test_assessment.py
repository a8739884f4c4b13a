import math

import pytest

from tests.blocks.specs import block, fleet, schedule, table, vehicle

RIM = block("covariate rim", plan_below="30 mm", stop_below="24 mm", plausible="10 mm .. 90 mm")
PART = block("component c", life="exponential(1000 h)")
COLUMNS = {"day": "date", "age": "h", "rim": "mm"}
USUAL = {"id": "r.id", "age": "r.age", "date": "r.day", "covariates": "{ rim: r.rim }"}


def spec(folder, content, columns=COLUMNS, before=RIM, **fields):
    given = {name: value for name, value in (USUAL | fields).items() if value}
    return block("assessment a", **given) + table(folder, "r", content, **columns) + before


def units(folder, *arguments, **fields):
    return folder.results(spec(folder, *arguments, **fields))["assessments"]["a"]["units"]


def test_lower_limits_count_from_their_edge_and_a_history_gives_a_trend(folder):
    found = units(
        folder,
        "A,2025-02-01,900,40 A,2025-01-01,400,45 "
        "B,2025-01-01,9,30 C,2025-01-01,9,24 D,2025-01-01,9,31",
    )
    assert [unit["zone"] for unit in found.values()] == ["safe", "plan", "stop", "safe"]
    assert (found["A"]["to_plan"], found["A"]["to_stop"]) == pytest.approx((1000, 1600))
    assert (found["A"]["source"], found["D"]["to_stop"]) == ("r.csv:2", None)


def test_a_restored_reading_does_not_hide_the_wear(folder):
    history = [(1, 100, 29), (2, 500, 25), (3, 900, 45), (4, 1300, 41), (5, 1700, 37)]
    rows = [f"A,2024-0{month}-01,{age},{rim}" for month, age, rim in history]
    assert units(folder, " ".join(rows))["A"]["to_stop"] == pytest.approx(1300)
    assert units(folder, " ".join(rows[:3]))["A"]["to_stop"] == pytest.approx(2100)


def test_an_older_reading_and_an_impossible_age_are_warnings(folder):
    text = spec(folder, "A,2025-01-01,100,40 A,2025-01-03,900,")
    results = folder.results(text)
    assert results["assessments"]["a"]["units"]["A"]["carried"] == ["rim"]
    assert sorted(each["code"] for each in results["warnings"]) == ["W410", "W411"]


def test_with_only_dates_the_trend_is_in_days(folder):
    found = units(folder, "A,2025-01-11,1,39 A,2025-01-01,1,40", age=None)["A"]
    assert (found["age"], found["to_stop"]) == (None, pytest.approx(150))


@pytest.mark.parametrize(
    ("growth", "left"), [("linear", 300), ("quadratic", 100), ("constant", None)]
)
def test_an_upper_limit_is_reached_along_the_growth(folder, growth, left):
    flat = block("covariate rim", stop_above="0.001 m", growth=growth)
    found = units(folder, "A,2025-01-01,100,0.25", before=flat)["A"]
    assert found["to_stop"] == pytest.approx(left)


def test_the_zone_is_the_worse_of_reliability_and_readings(folder):
    content = "A,2025-01-01,100,23 B,2025-01-01,800,29 C,2025-01-01,600,50"
    found = units(
        folder, content, before=RIM + PART, component="c", plan_below="60%", stop_below="50%"
    )
    assert [(unit["zone"], unit["cause"]) for unit in found.values()] == [
        ("stop", "rim"),
        ("stop", "reliability"),
        ("plan", "reliability"),
    ]
    assert (found["A"]["remaining"], found["A"]["to_stop"]) == pytest.approx(
        (1000 * math.log(2) - 100, 0)
    )
    assert found["B"]["mean_residual_life"] == pytest.approx(1000)


def test_categories_and_the_components_own_values_act_on_the_hazard(folder):
    effects = "{ route: { plain: 0, hill: 0.5 }, load: 0.1 }"
    part = block(
        "component c", life="exponential(1000 h)", effects=effects, at='{ load: 3, route: "hill" }'
    )
    found = units(
        folder,
        "A,100,hill A,300,plain A,400, B,100,",
        {"age": "h", "route": "text"},
        part + "covariate route {}\ncovariate load {}\n",
        component="c",
        stop_below="5%",
        date=None,
        covariates="{ route: r.route }",
    )
    spent = math.exp(0.3) * (0.1 * math.exp(0.5) + 0.3)
    assert found["A"]["reliability"] == pytest.approx(math.exp(-spent))
    assert (found["B"]["zone"], found["B"]["unread"]) == (None, ["route"])


def test_a_reading_that_is_not_plausible_is_flagged_and_never_makes_a_unit_safe(folder):
    columns = {"left": "mm", "right": "mm"}
    text = spec(
        folder,
        "A,6,61 B,5.5, C,28,7",
        columns,
        age=None,
        date=None,
        covariates="{ rim: [r.left, r.right] }",
    )
    results = folder.results(text)
    found = results["assessments"]["a"]
    assert [unit["zone"] for unit in found["units"].values()] == ["safe", None, "plan"]
    assert [row["readings"] for row in found["flagged"]] == [
        ["rim 6 mm"],
        ["rim 5.5 mm"],
        ["rim 7 mm"],
    ]
    assert sorted(each["code"] for each in results["warnings"]) == ["W410"] * 3 + ["W411"]


def test_a_fall_in_age_is_a_renewal(folder):
    text = spec(folder, "A,2024-01-01,900,26 A,2024-06-01,1500,23 A,2025-01-01,10,70")
    found = folder.results(text)["assessments"]["a"]
    assert (found["earlier_rows"], found["units"]["A"]["zone"]) == (2, "safe")
    assert "younger" in folder.warnings(text, "W410")[0]


ROW = "A,2025-01-01,100,40"


@pytest.mark.parametrize(
    ("content", "options", "code"),
    [
        (f"{ROW} {ROW}", {}, "E406"),
        ("A,2025-01-01,,40", {}, "E406"),
        ("A,2025-01-01,-1,40", {}, "E406"),
        (ROW, {"columns": COLUMNS | {"rim": "number"}}, "E302"),
        (ROW, {"stop_below": "30%"}, "E207"),
        (ROW, {"before": "covariate rim {}\n"}, "E207"),
        (ROW, {"before": RIM.replace("30 mm", "20 mm")}, "E307"),
        (ROW, {"before": RIM.replace("10 mm", "25 mm")}, "E307"),
        (ROW, {"before": RIM + PART, "component": "c", "age": None}, "E207"),
        (ROW, {"before": RIM + PART.replace(" h", " km"), "component": "c"}, "E302"),
        (
            ROW,
            {"before": RIM + PART, "component": "c", "plan_below": "1%", "stop_below": "2%"},
            "E307",
        ),
        (
            ROW,
            {
                "before": RIM + "covariate z {}\n" + PART.replace("}", "effects = { z: 1 }\n}"),
                "component": "c",
            },
            "E207",
        ),
        (
            ROW,
            {
                "before": block("covariate rim", unit='"m/s²"', stop_above=9),
                "covariates": "{ rim: r.rim / 1 h }",
            },
            "E302",
        ),
    ],
)
def test_mistakes(folder, content, options, code):
    assert folder.error(spec(folder, content, **options)).code == code


def planned(folder, readings, every="1 year", last="2024-09-01", level=(), own=(), **fields):
    """One wagon, which runs 10 h a day. Its repair is otherwise due on 2025-09-01."""
    repair = {"every": every, "window": "20 day", "takes": "2 day", "cost": "9 UAH", **dict(level)}
    text = spec(folder, readings, **fields) + table(folder, "t", "A") + vehicle(repair=repair)
    text += fleet(
        last=f"{{ repair: {last} }}", usage="10 h/day", assessed="{ repair: a }", **dict(own)
    )
    results = folder.results(text + block("depot shed", bays=1) + schedule(horizon="1 year"))
    starts = [visit["start"] for visit in results["schedules"]["plan"]["visits"]]
    return results["fleets"]["f"]["vehicles"]["A"], starts


@pytest.mark.parametrize(
    ("readings", "fields", "due"),
    [
        ("A,2025-02-20,900,23", {}, "2025-02-20"),
        ("A,2025-02-20,900,23", {"date": None}, "2025-03-01"),
        ("A,2025-02-20,900,29", {}, "2025-03-12"),
        ("A,2025-02-20,900,29", {"plan_within": "2 month"}, "2025-04-20"),
        ("A,2025-01-01,400,31 A,2025-02-20,900,25", {}, "2025-02-28"),
        ("A,2024-12-01,100,31 A,2025-01-01,400,29.5 A,2025-02-20,900,29", {}, "2025-01-21"),
        ("A,2025-01-01,400,23 A,2025-02-20,900,", {}, "2025-01-01"),
        ("A,2024-08-01,100,29.5 A,2025-02-20,900,29", {}, "2025-03-12"),
        ("A,2025-01-01,400,40 A,2025-02-20,900,35", {}, "2025-05-01"),
        ("A,2025-02-20,900,29", {"plan_within": "5 year"}, "2025-09-01"),
        ("A,2025-01-01,400,80 A,2025-02-20,900,79", {}, "2025-09-01"),
        ("A,2024-08-20,900,23", {}, "2025-09-01"),
    ],
)
def test_a_reading_brings_a_visit_forward_and_never_puts_one_off(folder, readings, fields, due):
    found, starts = planned(folder, readings, **fields)
    assert (found["due"]["repair"], starts[0]) == (due, max(due, "2025-03-01"))
    call = {"assessment": "a", "unit": "A", "otherwise": "2025-09-01"}
    assert found["brought_forward"] == ({} if due == "2025-09-01" else {"repair": call})


def test_a_visit_for_a_reading_leaves_a_grid_where_it_was(folder):
    _, starts = planned(folder, "A,2025-03-01,900,23", level={"counts_from": "grid"})
    assert starts == ["2025-03-01", "2025-09-01"]


def test_a_level_on_condition_is_due_only_by_a_reading(folder):
    assert planned(folder, "A,2025-03-01,900,23", "on_condition")[1] == ["2025-03-01"]
    assert planned(folder, "A,2025-03-01,900,50", "on_condition")[1] == []
    stay = {"in_depot": 'stay("A", until = 2025-03-01, level = repair)'}
    assert planned(folder, "A,2025-03-01,900,23", "on_condition", own=stay)[1] == []
    text = vehicle(repair={"every": "on_condition"}) + fleet(count=1)
    assert "does not assess" in folder.error(text).message


def test_units_reach_their_vehicle_and_those_that_do_not_are_named(folder):
    readings = "1,2025-03-01,9,50,A 2,2025-03-01,9,20,A 3,2025-03-01,9,20,Q"
    text = spec(folder, readings, COLUMNS | {"on": "text"}, vehicle="r.on") + table(
        folder, "t", "A B"
    )
    text += vehicle(repair={"every": "on_condition"})
    results = folder.results(text + fleet(usage="10 h/day", assessed="{ repair: a }"))
    assert results["fleets"]["f"]["vehicles"]["A"]["brought_forward"]["repair"]["unit"] == "2"
    messages = {each["code"]: each["message"] for each in results["warnings"]}
    assert (messages["W411"][-1], " Q," in messages["W407"]) == ("B", True)
    assert "no usage" in folder.error(text + fleet(assessed="{ repair: a }")).message


def test_a_units_results_serve_in_expressions(folder):
    text = table(folder, "t", "A,500 B,900", age="h")
    text += block("component c", life="exponential(1000 h)")
    text += block("assessment a", component="c", id="t.id", age="t.age", stop_below="50%")
    assert folder.value("a.units.B.age - a.units.A.age", text) == "400 h"
    assert "has no `C`" in folder.error(text + "let x = a.units.C.age").message


def test_a_life_known_only_at_points_is_refused(folder):
    text = table(folder, "t", "A,500", age="h")
    text += block("component c", life="failed_by({ 1000 h: 10%, 2000 h: 30% })")
    text += block("assessment a", component="c", id="t.id", age="t.age", stop_below="75%")
    assert "known only at points" in folder.error(text).message
