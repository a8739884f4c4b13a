import math
import random

import numpy as np
import pytest

from tests.blocks.specs import block

PART = block(
    "component p", life="weibull(2.5, 3 year)", planned_cost="100 UAH", failure_cost="700 UAH"
)


def lifecycle(*strategies, **fields):
    head = block("lifecycle l", **{"horizon": "10 year", "discount": "10%"} | fields)
    inner = "".join(block(f"strategy s{at}", **own) for at, own in enumerate(strategies))
    return head.removesuffix("}\n") + inner + "}\n" + PART


def strategies(folder, *given, **fields):
    return list(
        folder.results(lifecycle(*given, **fields))["lifecycles"]["l"]["strategies"].values()
    )


def history(kind, step, rng):
    """Each cost with its time, for one part over ten years."""
    now, born, due = 0.0, 0.0, step
    while now < 10:
        fails = born + 3 * (((now - born) / 3) ** 2.5 + rng.expovariate(1)) ** 0.4
        if kind == "inspection":
            found = math.ceil(fails / step) * step
            yield from ((at, 30) for at in np.arange(now + step, found + step / 2, step))
            hidden = np.diff(np.clip(range(11), fails, found))
            yield from ((year + 0.5, 400 * time) for year, time in enumerate(hidden))
            yield found, 700
            now = born = found
        elif fails < due:
            yield fails, 700
            now, born = fails, born if kind == "minimal_repair" else fails
            due = now + step if kind == "fixed_interval" else due
        else:
            yield due, 100
            now = born = due
            due += step


@pytest.mark.parametrize(
    ("kind", "arguments", "step"),
    [
        ("run_to_failure", "", math.inf),
        ("fixed_interval", "1.7 year", 1.7),
        ("block_replacement", "interval = 2.3 year", 2.3),
        ("minimal_repair", "interval = 2.3 year", 2.3),
        ("inspection", "cost = 30 UAH, down_cost = 400 UAH/year, interval = 0.69 year", 0.69),
    ],
)
def test_each_years_cost_matches_simulated_histories(folder, kind, arguments, step):
    [found] = strategies(folder, {"policies": f"{{ p: {kind}({arguments}) }}"})
    rng, runs = random.Random(1), np.zeros((6000, 11))
    for run in runs:
        for time, cost in history(kind, step, rng):
            run[min(math.ceil(time), 10)] += cost * (time < 10)
    misses = np.array([year["cost"] for year in found["years"]]) - runs.mean(axis=0)
    assert (abs(misses) <= 4 * runs.std(axis=0) / 6000**0.5 + 1e-6).all()
    assert found["present_cost"] == pytest.approx(sum(found["categories"].values()))
    assert found["present_cost"] == pytest.approx(found["years"][-1]["cumulative"])


def test_an_investment_pays_back_when_its_discounted_savings_reach_it(folder):
    plain, good, poor, free = strategies(
        folder,
        {"yearly": "100 UAH"},
        {"investment": "300 UAH"},
        {"investment": "700 UAH"},
        {"yearly": "5 UAH/month"},
    )
    annuity = (1 - 1.1**-10) / 0.1
    assert [each["payback_year"] for each in (plain, good, poor, free)] == [None, 4, None, 0]
    assert [good["saving"], free["saving"]] == pytest.approx([100 * annuity - 300, 40 * annuity])


def test_parts_multiply_a_components_costs(folder):
    rule = {"policies": "{ p: age_replacement() }"}
    [one], [four] = strategies(folder, rule), strategies(folder, rule, parts="{ p: 4 }")
    assert four["present_cost"] == pytest.approx(4 * one["present_cost"])


@pytest.mark.parametrize(
    ("given", "fields", "words"),
    [
        ([], {}, "no strategy"),
        ([{}], {"horizon": "18 month"}, "whole years"),
        ([{}], {"parts": "{ p: 2 }"}, "no strategy has a policy"),
        ([{"policies": "{ p: fixed_interval(9 km) }"}], {}, "in km"),
    ],
)
def test_mistakes_name_their_cause(folder, given, fields, words):
    assert words in folder.error(lifecycle(*given, **fields)).message


def test_a_strategy_can_name_a_components_own_policy(folder):
    own, same = strategies(
        folder, {"policies": "{ p: p.policy }"}, {"policies": "{ p: age_replacement() }"}
    )
    assert own["present_cost"] == same["present_cost"] > 0
