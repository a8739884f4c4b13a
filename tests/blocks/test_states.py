"""`states`, from the spec to the results."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.blocks.specs import block, table
from tests.solvers.test_states import TRUE, histories

KNOWN = "work -> repair with 0.02/day", "repair -> work with 0.08/day"
OPEN = "work -> repair", "repair -> work"


def states(*arrows, **fields):
    return block("states s", **fields)[:-2] + "\n".join([*arrows, "}\n"])


def solved(folder, text):
    return folder.results(text)["states"]["s"]


def test_known_rates_give_the_closed_forms(folder):
    found = solved(folder, states(*KNOWN, at_work=8, start="{ repair: 10 }", horizon="240 h"))
    assert (found["stationary"], found["mean_stay"]) == (
        {"work": 0.8, "repair": 0.2},
        {"work": 50, "repair": 12.5},
    )
    assert found["forecast"]["work"] == pytest.approx(0.8 * (1 - math.exp(-1)))
    assert found["vehicles_needed"] == {"on_average": 10, "with_confidence": 13}
    assert found["levers"][0] == {
        "origin": "work",
        "destination": "repair",
        "change": pytest.approx(0.08 / 0.102 - 0.8),
    }


def test_rates_in_any_unit_of_time_agree_and_results_keep_theirs(folder):
    text = states("up -> down with 1/week", "down -> up with 1 / 24 h")
    assert folder.value("s.share_at_work", text) == "87.5%"
    assert folder.value("s.rates.down.up * s.mean_stay.up", text) == "7"


def test_weights_say_which_share_gives_way(folder):
    text = states(*OPEN, observed="{ work: 90%, repair: 20% }", weights="{ work: 4 }")
    assert solved(folder, text)["stationary"] == pytest.approx({"work": 0.88, "repair": 0.12})
    assert "add up to 1.1" in folder.warnings(text, "W526")[0]
    assert "do not fix 2 of its 2 rates" in folder.warnings(text, "W525")[0]


@pytest.mark.parametrize(
    "text",
    [
        states(*OPEN, observed="{ work: 40, repair: 10 }", stays="{ repair: 12.5 day }"),
        states(KNOWN[0], OPEN[1], observed="{ work: 0.8 }"),
        states(*OPEN, stays="{ work: 50 day, repair: 300 h }"),
    ],
)
def test_stays_or_known_rates_fix_the_rest(folder, text):
    results = folder.results(text)
    assert results["states"]["s"]["rates"] == {"work": {"repair": 0.02}, "repair": {"work": 0.08}}
    assert not results["warnings"]


def test_what_is_left_open_has_the_range_that_the_data_allow(folder):
    arrows = "a -> b, c", "b -> a, c", "c -> a"
    found = solved(
        folder,
        states(*arrows, observed="{ a: 50%, b: 25%, c: 25% }", stays="{ a: 1 day, b: 1 day }"),
    )
    assert found["rates"]["a"] == {"b": 0.5, "c": 0.5} and found["rates"]["b"] == {
        "a": None,
        "c": None,
    }
    assert found["bounds"]["rates"]["c"]["a"] == {"low": 1, "high": 2}
    assert not found["levers"]


def test_a_series_gives_its_limit_and_todays_shares(folder):
    rows = " ".join(f"{n},{n},{0.8 - 0.3 * math.exp(-n / 10):.6f}" for n in range(60))
    fields = {"observed": "{ work: t.work, repair: 1 - t.work }", "observed_on": "t.when"}
    found = solved(
        folder,
        table(folder, "t", rows, when="day", work="number") + states(KNOWN[0], OPEN[1], **fields),
    )
    assert found["stationary"]["work"] == pytest.approx(0.8, abs=1e-5)
    assert found["trends"]["work"]["days"] == pytest.approx(10, rel=1e-3)
    assert found["curve"][0]["shares"]["work"] == pytest.approx(
        0.8 - 0.3 * math.exp(-5.9), abs=1e-5
    )


def test_absorbing_and_unreachable_states_are_named(folder):
    text = states(*KNOWN, "new -> work with 1/day", "repair -> scrapped, sold with 0.01/day")
    messages = " ".join(folder.warnings(text, "W527"))
    assert all(
        words in messages for words in ("leads to `new`", "leaves `scrapped`", "leaves `sold`")
    )
    assert solved(folder, text)["stationary"] == {
        "work": 0,
        "repair": 0,
        "new": 0,
        "scrapped": None,
        "sold": None,
    }
    assert solved(folder, text[:-2] + "start = { new: 1 }\n}")["stationary"]["sold"] == 0.5


def test_the_graph_allows_no_share_to_a_state_that_is_never_reached(folder):
    text = states(*OPEN, "new -> work", observed="{ work: 60%, repair: 20%, new: 20% }")
    assert solved(folder, text)["stationary"] == pytest.approx(
        {"work": 0.7, "repair": 0.3, "new": 0}
    )
    assert "`new` 0.0% against 20.0%" in folder.warnings(text, "W526")[0]


def logged(folder, rows, kind="changes", more="", arrows=OPEN):
    folder.write(
        "t.csv",
        "id,when,state,hour\n" + "\n".join(f"{row}{',' * (3 - row.count(','))}" for row in rows),
    )
    columns = '{ id: text("id"), when: date("when"), state: text("state"), hour: text("hour") }'
    log = f"state_log(t.id, t.when, t.state, {kind}{more})"
    return states(*arrows, log=log, confidence="99.9%") + block(
        "table t", file='"t.csv"', columns=columns
    )


@pytest.mark.parametrize(
    ("noon", "more"),
    [
        ("03.01.2025 12:00,ПР", ""),
        ("2025-01-03T14:00+02:00,ПР", ""),
        ("2025-01-03 12:00 PM,ПР", ""),
        ("2025-01-03,ПР,12:00", ", hour = t.hour"),
    ],
)
def test_changes_count_the_time_of_day_and_the_last_stay(folder, noon, more):
    rows = [
        "A,2025-01-04,Work,0:00",
        f"A,{noon}",
        "A,2025-01-01,work,0:00",
        "B,2025-01-01,work,0:00",
        "B,2025-01-02,sold,0:00",
    ]
    more += ', until = 2025-01-10, codes = { "ПР": repair }, ignore = "sold"'
    found = solved(folder, logged(folder, rows, more=more))
    assert found["mean_stay"] == pytest.approx({"work": 2.5 + 7 + 1, "repair": 0.5}, rel=1e-5)
    assert found["curve"][0]["shares"] == {"work": 1, "repair": 0}


def test_rates_come_back_from_snapshots_within_their_bounds(folder):
    names, looks = ["work", "reserve", "exam", "repair"], np.arange(0, 200, 0.5)
    rows = [
        f"{vehicle},{datetime(2024, 1, 1) + timedelta(day)},{names[state]}"
        for vehicle, (times, own) in enumerate(histories(TRUE, 30, 200, np.random.default_rng(1)))
        for day, state in zip(looks, own[np.searchsorted(times, looks, "right") - 1], strict=True)
    ]
    ends = [(names[a], names[b]) for a, b in zip(TRUE.origins, TRUE.targets, strict=True)]
    arrows = [f"{a} -> {b}" for a, b in ends]
    bounds = solved(folder, logged(folder, rows[::-1], "snapshots", arrows=arrows))["bounds"]
    truths = [(bounds["rates"][a][b], rate) for (a, b), rate in zip(ends, TRUE.rates, strict=True)]
    truths += zip(map(bounds["stationary"].get, names), TRUE.stationary(), strict=True)
    assert all(span["low"] < truth < span["high"] < 4 * truth for span, truth in truths)
    every = [f"{a} -> {b}" for a in names for b in names if a != b]
    assert "as snapshots would" in " ".join(
        folder.warnings(logged(folder, rows, arrows=every), "W528")
    )


DAYS = [f"A,2025-01-{day:02},{'repair' if day % 9 > 5 else 'work'}" for day in range(1, 29)]


def test_repeats_and_long_gaps_are_mentioned(folder):
    rows = [
        *DAYS,
        DAYS[3],
        "A,2015-01-29,work",
        *(row.replace("A", n) for n in "BCD" for row in DAYS),
    ]
    messages = " ".join(folder.warnings(logged(folder, rows, "snapshots"), "W528"))
    assert "a repeat of row 5" in messages and "no snapshot for long" in messages


def test_snapshots_too_far_apart_still_give_the_shares(folder):
    rng = np.random.default_rng(0)
    own = rng.choice(["work", "repair"], 200, p=[0.8, 0.2])
    rows = [f"{n // 20},{2000 + n % 20}-01-01,{state}" for n, state in enumerate(own)]
    results = folder.results(logged(folder, rows, "snapshots"))
    found = results["states"]["s"]
    assert found["stationary"]["work"] == pytest.approx(np.mean(own == "work"), abs=0.02)
    assert found["rates"]["work"] == {"repair": None} and not found["curve"]
    assert [each["code"] for each in results["warnings"]] == ["W525"]


def test_changes_on_one_day_are_ordered_by_the_arrows(folder):
    rows = [
        "A,2025-01-01,work",
        "A,2025-01-11,repair",
        "a,2025-01-11,work",
        "A,2025-01-21,repair",
        "A,2025-01-23,work",
    ]
    for order in ([0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [0, 2, 1, 3, 4]):
        results = folder.results(logged(folder, [rows[at] for at in order]))
        assert results["states"]["s"]["mean_stay"] == pytest.approx({"work": 10, "repair": 1})
        assert not results["warnings"]
    assert (
        "order open"
        in folder.warnings(
            logged(folder, [*rows, "B,2025-01-05,work", "B,2025-01-05,repair"]), "W528"
        )[0]
    )


def test_a_rate_that_the_log_contradicts_is_named(folder):
    rows = [row.replace("A", name) for name in "ABCD" for row in DAYS]
    text = logged(folder, rows, "snapshots", arrows=["work -> repair with 0.2/year", OPEN[1]])
    assert "`repair` after `work` 12 times" in folder.warnings(text, "W528")[0]


def test_a_series_that_has_stepped_is_not_taken_as_settled(folder):
    rows = " ".join(f"{n},{30 * n},{0.9 if n < 18 else 0.6}" for n in range(24))
    text = table(folder, "t", rows, when="day", work="number")
    text += states(KNOWN[0], OPEN[1], observed="{ work: t.work }", observed_on="t.when")
    assert "still moving" in folder.warnings(text, "W526")[0]


def test_a_mistyped_year_does_not_lengthen_every_stay_unnoticed(folder):
    clean = solved(folder, logged(folder, DAYS))["rates"]
    text = logged(folder, [*DAYS, "B,2052-01-29,work"])
    assert solved(folder, text)["rates"] == clean and folder.warnings(text, "W407")
    assert "long after" in " ".join(folder.warnings(text + "project {\n}", "W528"))
    text = logged(folder, ["A,2015-01-01,work", *DAYS[1:]])
    assert "far longer than is usual" in " ".join(folder.warnings(text, "W528"))


@pytest.mark.parametrize(
    ("rows", "kind", "arrows", "line", "words"),
    [
        ([*DAYS, "A,2025-01-02,repair"], "snapshots", OPEN, 30, "at the same time"),
        ([*DAYS, "A,2025-01-30,wrok"], "snapshots", OPEN, 30, '"wrok" is not a state'),
        ([*DAYS, "A,2025-01-30 25:00,work"], "snapshots", OPEN, 30, "not a time of day"),
        ([*DAYS, "A,,work"], "changes", OPEN, 30, "needs `time`"),
        (DAYS[:9], "snapshots", OPEN[:1], 10, "from `repair` in row 9 to `work`"),
        (DAYS[5:9], "changes", ["repair -> spare", "spare -> work"], 5, "against the arrows"),
        (DAYS, "snapshots", [*OPEN, "work -> spare", "spare -> work"], 2, "no time in `spare`"),
        (DAYS[:1], "snapshots", OPEN, 2, "two snapshots"),
    ],
)
def test_fault_in_a_log_is_located(folder, rows, kind, arrows, line, words):
    found = folder.error(logged(folder, rows, kind, arrows=arrows))
    assert found.line == line and words in found.message, str(found)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (states(), "needs arrows"),
        (states(*OPEN, "Work -> reserve"), "another state than `work`"),
        (states("a -> a"), "another state"),
        (states(*OPEN, OPEN[0]), "given twice"),
        (states("a -> b with 5%"), "has no unit"),
        (states("a -> b with 1/km"), "a rate per calendar time"),
        (states(*OPEN, observed="{ wrok: 1 }"), "no arrow has the state `wrok`"),
        (states(*OPEN, observed="{ work: 79.5, repair: 20.5 }"), "neither shares"),
        (states(*OPEN, observed="{ work: -0.1 }"), "from 0 up"),
        (states(*OPEN, weights="{ work: 2 }"), "no observed share"),
        (states(*KNOWN, stays="{ work: 9 day }"), "a mean stay of 50 day"),
        (states(OPEN[0], stays="{ repair: 9 day }"), "without end"),
        (states(*KNOWN, start="{ work: 70% }"), "add up to 0.7"),
        (states(*KNOWN, horizon="9 day"), "needs `start`"),
    ],
)
def test_mistake_is_named(folder, text, words):
    assert words in folder.error(text).message
