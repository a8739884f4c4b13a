"""`availability` and `system`."""

import math

import pytest

from tests.blocks.specs import block

PUMP = block("component pump", life="exponential(1000 h)", repair_takes="5 h")


def available(folder, life, repair="2 day", **fields):
    text = block("component p", life=life, repair_takes=repair)
    text += block("availability a", **{"components": "p", "overhaul_takes": "12 h"} | fields)
    return folder.results(text)["availabilities"]["a"]


def test_availability_does_not_depend_on_the_measure_of_use(folder):
    by_day = available(folder, "weibull(3, 100 day)", mission="5 day", today="90 day")
    for life, per_day, usage in (
        ("weibull(3, 2400 h)", 24, {}),
        ("weibull(3, 800 h)", 8, {"usage": "8 h/day"}),
        ("weibull(3, 30_000 km)", 300, {"usage": "300 km/day"}),
    ):
        found = available(folder, life, mission="5 day", **usage)
        assert found["interval"] == pytest.approx(per_day * by_day["interval"], rel=1e-4)
        for key in ("availability", "mission_reliability"):
            assert found[key] == pytest.approx(by_day[key], rel=1e-5)
    assert by_day["today"]["availability"] < by_day["availability"]


def test_a_hidden_failure_makes_overhauls_pay_even_without_wear(folder):
    assert available(folder, "exponential(100 day)")["interval"] is None
    found = available(folder, "exponential(100 day)", hidden="p")
    interval = found["interval"]
    failed = 1 - math.exp(-interval / 100)
    assert found["availability"] == pytest.approx(100 * failed / (interval + 0.5 + 2 * failed))


def test_importance_is_of_one_unit(folder):
    text = PUMP + block("system pair", structure="parallel(pump, pump)", at="500 h")
    found = folder.results(text + block("system both", structure="[pair, pair]"))["systems"]
    failed, pump = 1 - math.exp(-0.5), found["pair"]["importance"]["pump"]
    assert found["pair"]["mean_life"] == pytest.approx(1500)
    assert [pump[key] for key in ("birnbaum", "criticality", "if_perfect")] == pytest.approx(
        [failed, 1, 1]
    )
    assert found["both"]["mean_life"] == pytest.approx(1000 * (4 / 2 - 4 / 3 + 1 / 4))
    assert found["both"]["importance"]["pump"]["units"] == 4


def test_a_system_or_an_inner_list_is_one_branch(folder):
    ways = ["parallel(line, line)", "parallel([[pump, pump], [pump, pump]])"]
    text = PUMP + block("system line", structure="[pump, pump]")
    text += "".join(block(f"system s{at}", structure=way) for at, way in enumerate(ways))
    found = folder.results(text)["systems"]
    assert [found[name]["mean_life"] for name in ("s0", "s1")] == pytest.approx([750, 750])


def test_a_life_known_at_points_gives_a_guaranteed_b10(folder):
    text = block("component d", life="failed_by({ 1000 h: 10%, 2000 h: 30% })")
    ways = {"one": "d", "both": "[d, d]", "either": "parallel(d, d)"}
    text += "".join(block(f"system {name}", structure=way) for name, way in ways.items())
    found = folder.results(text)["systems"]
    assert [found[name]["b10"] for name in ways] == [1000, 0, 2000]
    assert found["both"]["mean_life"] == pytest.approx(810 + 490)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (block("system s", structure="parallel([pump, pump], pump)"), "one branch, or several"),
        (block("system s", structure="at_least(3, pump, pump)"), "only 2"),
        (block("system s", structure="series()"), "from 1 to"),
        (block("system s", structure="pump", at="9 km"), "no usage"),
        (block("system s", structure="parallel(pump, 3)"), "components"),
        (
            block("availability a", components="pump", hidden="fan", overhaul_takes="1 h")
            + "component fan {}\n",
            "not among",
        ),
        (block("component c", life="failed_by({ 1 h: 30%, 2 h: 10% })"), "no smaller share"),
    ],
)
def test_mistakes_name_their_cause(folder, text, words):
    assert words in folder.errors(PUMP + text)[0].message
