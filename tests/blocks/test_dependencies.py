import pytest

from railmaint_dsl.solvers.cascades import sampling
from tests.blocks.specs import block, fleet, table


def part(name, planned=10, failure=100, **fields):
    costs = {"planned_cost": f"{planned} UAH", "failure_cost": f"{failure} UAH"}
    return block(f"component {name}", **costs | fields)


def arrows(*lines, name="d"):
    return "\n".join([f"dependencies {name} {{", *lines, "}\n"])


PARTS = part("a") + part("b", 20) + part("c", 40)


def cascade(folder, text, name="a"):
    return folder.results(text)["components"][name]["cascade"]


def test_a_loop_damages_each_component_once(folder):
    found = cascade(folder, PARTS + arrows("a -> b with 50%", "b -> c, a", "c -> b"))
    assert found["waves"] == [["b"], ["c"]]
    assert found["probability"] == {"b": 0.5, "c": 0.5}
    assert (found["first_wave_cost"], found["cost"], found["uplift"]) == (110, 130, 0.3)


def test_blocks_act_together_unless_waves_are_limited(folder):
    assert cascade(folder, PARTS + arrows("a -> b") + arrows("b -> c", name="e"))["cost"] == 160
    assert cascade(folder, PARTS + arrows("a -> b", "b -> c", "waves = 1"))["cost"] == 120


def test_the_cascades_cost_is_the_cost_of_failure_in_policies_cycles_and_life_cycles(folder):
    rest = (
        block("cycle y", components="a", length="10 year", step="1 year")
        + "lifecycle l {\nhorizon = 9 year\ndiscount = 5%\n"
        + block("strategy s", policies="{ a: age_replacement() }")
        + "}\n"
        + part("b", 600)
    )
    life = {"life": "weibull(2.5, 6 year)"}
    joined = folder.results(part("a", **life) + arrows("a -> b with 50%") + rest)
    dear, alone = (folder.results(part("a", failure=cost, **life) + rest) for cost in (400, 100))
    for figure in (
        lambda found: found["components"]["a"]["policy"]["interval"],
        lambda found: found["cycles"]["y"]["cost"],
        lambda found: found["lifecycles"]["l"]["strategies"]["s"]["present_cost"],
    ):
        assert figure(joined) == pytest.approx(figure(dear))
        assert figure(joined) != pytest.approx(figure(alone))
    without = joined["components"]["a"]["cascade"]["without"]
    assert without["interval"] == alone["components"]["a"]["policy"]["interval"]
    shares = joined["lifecycles"]["l"]["strategies"]["s"]["categories"]
    assert shares["dependent_failures"] == pytest.approx(3 * shares["failures"])


def test_a_shared_operation_is_paid_once_and_not_again_after_the_source(folder):
    lift, both = block("operation lift", cost="1000 UAH"), arrows("a -> b, c with 50%")
    others = part("b", 20, operations="lift") + part("c", 40, operations="lift")
    assert cascade(folder, lift + part("a") + others + both)["cost"] == 130 + 750
    assert cascade(folder, lift + part("a", operations="lift") + others + both)["cost"] == 130


def test_the_vehicle_is_hauled_once_and_stands_for_the_longest_repair(folder):
    first = part("a", haulage="7 UAH", standing_cost="1000 UAH/day", repair_takes="24 h")
    others = part("b", 0, repair_takes="3 day") + part("c", 0, repair_takes="5 day")
    costs = folder.results(first + others + arrows("a -> b, c with 50%"))["components"]["a"][
        "costs"
    ]
    assert costs["own_failure"] == 1107
    assert costs["failure"] == pytest.approx(107 + 1000 * (1 / 4 + 3 / 4 + 5 / 2))


def test_rankings_count_how_often_each_cause_fails(folder):
    def ranked(**lives):
        parts = [part(n, **({"life": lives[n]} if lives else {})) for n in "ab"]
        text = "".join(parts) + part("c", 40) + arrows("a -> c", "b -> c with 25%")
        return folder.results(text)["dependencies"]["d"]

    plain, by_use = ranked(), ranked(a="exponential(10 year)", b="exponential(12 month)")
    assert [(s["cause"], s["saving"]) for s in plain["savings"]] == [("a", 40), ("b", 10)]
    assert (plain["per"], by_use["per"]) == (None, "year")
    assert {r["component"]: r["damage"] for r in by_use["ranking"]} == pytest.approx(
        {"b": 10, "a": 4}
    )
    assert [saving["cause"] for saving in by_use["savings"]] == ["b", "a"]


def test_simulated_cascades_cost_what_is_computed(folder):
    lift = block("operation lift", cost="90 UAH")
    first = part("a", life="exponential(30 day)", repair_takes="1 h", standing_cost="50 UAH/day")
    others = part("b", 20, operations="lift", repair_takes="2 day") + part("c", operations="lift")
    results = folder.results(
        lift
        + first
        + others
        + arrows("a -> b, c with 30%", "b -> c with 60%", "c -> b, a with 50%")
        + block("vehicle v", parts="{ a: 1 }")
        + fleet(count=20)
        + block("depot shed", bays=20)
        + block("simulation s", fleets="f", depots="shed", horizon="5 year", runs=40)
    )
    found, computed = results["simulations"]["s"], results["components"]["a"]
    failures = found["failures"]["mean"]
    assert found["cost"]["mean"] / failures == pytest.approx(computed["costs"]["failure"], rel=0.01)
    damage = computed["costs"]["failure"] - computed["costs"]["own_failure"]
    assert found["dependent_cost"]["mean"] / failures == pytest.approx(damage, rel=0.02)
    chance = computed["cascade"]["probability"]["b"]
    stay = 2 * chance + (1 - chance) / 24
    assert found["in_depot_days"]["mean"] / failures == pytest.approx(stay, rel=0.03)


@pytest.mark.parametrize(
    ("content", "causes"),
    [
        ("x,a,b,c\na,1,,\nb,0.5,1,\nc,,0.25,1\n", "columns"),
        (";B;C\nA;0,5;0\nb;-;25%\n", "rows"),
        ("\tc\tb\n\nb\t0.250\t\na\t\t0.500\n", "rows"),
    ],
)
def test_a_matrix_is_read_in_its_stated_orientation(folder, content, causes):
    folder.write("m.csv", content.encode())
    found = cascade(folder, PARTS + arrows('matrix = "m.csv"', f"causes = {causes}"))
    assert found["probability"] == {"b": 0.5, "c": 0.125}


@pytest.mark.parametrize(
    ("content", "place", "words"),
    [
        ("x,a,b\na,,50\nb,,\n", (2, 4), "50 is not a probability"),
        ("x,a,b\na,,-0.1\nb,,\n", (2, 4), "not a probability"),
        ("x,a,motor\na,,1\nb,,\n", (1, 5), "no component `motor`"),
        ("x,a,b\na,,1\nmotor,,\n", (3, 1), "no component `motor`"),
        ("x,a,b\na,,1\na,,\n", (3, 1), "names `a`"),
        ("x,a,\nb,,1\nc,,\n", (1, 5), "names no component"),
        ("x,a,b\na,,often\nb,,\n", (2, 4), "often"),
    ],
)
def test_a_fault_in_a_matrix_is_located_in_its_cell(folder, content, place, words):
    folder.write("m.csv", content)
    error = folder.error(PARTS + arrows('matrix = "m.csv"', "causes = rows"))
    assert (error.path[-5:], (error.line, error.column)) == ("m.csv", place)
    assert words in error.message


@pytest.mark.parametrize(
    ("lines", "line", "words"),
    [
        (["a -> b with 1.5"], 2, "1.5"),
        (["a -> b with -5%"], 2, "-"),
        (["a -> motor"], 2, "no component `motor`"),
        (["a -> b -> c"], 2, "the end of the line"),
        (["a -> a"], 2, "itself"),
        (["a -> b", "a -> c, b with 5%"], 3, "from `a` to `b`"),
        (['matrix = "m.csv"'], 2, "`causes` does not say"),
        ([], 1, "`matrix`"),
    ],
)
def test_mistakes_are_located(folder, lines, line, words):
    error = folder.error(arrows(*lines) + PARTS)
    assert (error.line, words in error.message) == (line, True), str(error)


def test_damage_must_have_a_price(folder):
    error = folder.error(part("a") + "component b {}\n" + arrows("a -> b"))
    assert "`planned_cost`" in error.message


def listed(folder, rows, **fields):
    columns = {"planned": "UAH", "scale": "km", "card": "text"}
    return (
        table(folder, "t", rows, **columns)
        + block("component all", for_each="t.id", planned_cost="t.planned", **fields)
        + block("operation lift", cost="5 UAH", takes="2 h")
        + block("operation paint", cost="3 UAH", takes="1 day", labour="30 min")
    )


def test_a_table_gives_components_with_their_own_rows_as_sources(folder):
    text = listed(
        folder, 'a,10,900,"lift;paint" b,20,,', life="exponential(t.scale)", operations="t.card"
    )
    found = folder.results(text)["components"]
    assert list(found) == ["a", "b"]
    assert (found["a"]["life"]["mean"], found["b"]["life"]) == (900, None)
    assert [found["a"]["costs"][key] for key in ("planned", "takes", "labour")] == [18, 26, 0.5]
    assert found["b"]["source"] == "t.csv:3"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,1,, b,-2,,", "planned_cost"),
        ("a,1,, a,2,,", "`a`"),
        ("a,1,, ,2,,", "empty"),
        ("a,1,, b,2,,lifting", "lifting"),
    ],
)
def test_a_fault_in_a_list_is_located_in_its_row(folder, rows, words):
    error = folder.error(listed(folder, rows, operations="t.card"))
    assert (error.path[-5:], error.line, words in error.message) == ("t.csv", 3, True), str(error)


def test_an_empty_cell_takes_nothing_else_with_it(folder):
    rows = "a,1,5,paint b,2,,"
    found = folder.results(listed(folder, rows, operations="[lift, t.card]"))["components"]
    assert [found[name]["costs"]["operations"] for name in "ab"] == [["lift", "paint"], ["lift"]]
    error = folder.error(listed(folder, rows, failure_cost="9 UAH + t.scale * 1 UAH/km"))
    assert (error.line, "the rest of the field" in error.message) == (3, True)


def test_a_vehicles_parts_come_from_columns(folder):
    def spec(rows):
        parts = block("vehicle v", parts="{ t.id: t.count }")
        return table(folder, "t", rows, count="number") + parts + PARTS

    assert "v" in folder.results(spec("a,2 b,0"))["vehicles"]
    assert folder.error(spec("a,2 b,")).line == 3


def test_an_estimate_that_stays_rough_is_warned_of(folder, monkeypatch):
    names = "abcdef"
    links = [f"{a} -> {b} with 10%" for a in names for b in names if a != b]
    text = "".join(part(name, failure=1) for name in names) + part("rare", 10**6)
    text += arrows(*links, "f -> rare with 0.1%", name="dense")
    found = folder.results(text)["components"]["a"]["cascade"]
    assert not found["exact"] and found["standard_error"] <= 0.01 * found["cost"]
    monkeypatch.setattr(sampling, "_LEAST_WORK", 0)
    monkeypatch.setattr(sampling, "_MOST_WORK", 0)
    assert "over 1%" in folder.warnings(text, "W518")[0]
