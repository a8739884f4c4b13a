"""`forecast`, on tables whose true law is known."""

from datetime import date, timedelta

import numpy as np
import pytest

from railmaint_dsl.solvers.learning.forecast import Contest, Examples
from tests.blocks.specs import block, table


def past(folder, law, rows=120, kind="UAH", dated=False):
    rng = np.random.default_rng(1)
    lines = []
    for n in range(rows):
        works, age = rng.choice(["A", "B"]), round(rng.uniform(0, 10), 2)
        day = [str(date(2020, 1, 1) + timedelta(n // 2))] * dated
        lines.append(",".join([works, str(age), str(law(rng, works, age, n)), *day]))
    columns = {"age": "year", "y": kind}
    return table(folder, "t", " ".join(lines), **columns, **({"day": "date"} if dated else {}))


def forecast(asked=None, **fields):
    head = block("forecast f", **{"target": "t.y", "inputs": "[t.id, t.age]"} | fields)[:-2]
    return head + block("prediction p", **asked or {"age": "5 year"}) * bool(asked) + "}\n"


def priced(rng, works, age, _):
    return round(100 + 30 * (works == "A") + 5 * age + rng.normal(0, 2), 1)


NAMED = "{ works: t.id, age: t.age }"


def test_a_prediction_is_near_the_true_law_and_is_a_tariff(folder):
    text = past(folder, priced) + forecast({"works": "a", "age": "60 month"}, inputs=NAMED)
    text += "transport w {\nsupply = { s: 2 }\ndemand = { d: 2 }\ns -> d with f.p\n}"
    results = folder.results(text)
    found = results["forecasts"]["f"]
    [case] = found["predictions"]["p"]["cases"]
    assert case["mean"] == pytest.approx(155, abs=1.5)
    assert case["p90"] - case["p10"] == pytest.approx(2 * 1.28 * 2, rel=0.25)
    assert results["transports"]["w"]["cost"] == pytest.approx(2 * case["mean"])
    errors = {name: score["error"] for name, score in found["models"].items()}
    assert errors["linear"] == pytest.approx(2, rel=0.2) and errors["baseline"] > 15
    assert found["best"] == min(errors, key=errors.get) and not results["warnings"]
    assert folder.results(text) == results


def test_a_bend_is_found_by_a_model_that_can_bend(folder):
    text = past(folder, lambda rng, _, age, n: round(10 * abs(age - 5) + rng.normal(), 1))
    found = folder.results(text + forecast())["forecasts"]["f"]
    assert found["models"][found["best"]]["error"] < found["models"]["linear"]["error"] / 4


def test_noise_is_not_taken_for_skill(folder):
    results = folder.results(past(folder, lambda rng, *_: round(rng.normal(50, 9), 1)) + forecast())
    assert not results["forecasts"]["f"]["beats_baseline"]
    assert [each["code"] for each in results["warnings"]] == ["W524"]


def test_no_row_is_tested_by_a_later_one_or_by_one_of_its_own_day():
    days = np.random.default_rng(0).integers(0, 25, 90)
    folds = Examples(np.zeros((90, 1)), np.zeros((90, 1)), days, 0).folds()
    assert len(folds) == 5 and all(days[train].max() < days[test].min() for train, test in folds)
    assert sorted(np.concatenate([folds[0][0], *(test for _, test in folds)])) == list(range(90))


def test_a_table_with_dates_is_tested_in_time_order(folder):
    drifting = past(folder, lambda rng, _, age, n: 100 + n + age, 60, dated=True)
    found = [
        folder.results(drifting + forecast(**date))["forecasts"]["f"]
        for date in ({}, {"date": "none"})
    ]
    assert [(each["in_time_order"], each["tested"]) for each in found] == [(True, 30), (False, 60)]
    assert found[0]["models"]["baseline"]["error"] > 1.2 * found[1]["models"]["baseline"]["error"]


def test_a_lag_behind_rising_prices_is_carried_over_and_named(folder):
    rising = past(folder, lambda rng, _, age, n: 100 + n / 4 + 9 * age, 60, dated=True)
    results = folder.results(rising + forecast({"age": "5 year"}, inputs="t.age"))
    assert results["forecasts"]["f"]["predictions"]["p"]["cases"][0]["mean"] > 145 + 30 / 4 + 4
    assert "lags behind a trend" in results["warnings"][0]["message"]


def test_small_counts_stay_whole_and_keep_their_mean(folder):
    counts = past(folder, lambda rng, _, age, n: rng.poisson(age / 12), 500, "number")
    text = (
        counts
        + forecast({"age": "0.5 year"}, inputs="t.age")
        + "let least = f.p.least\nlet most = f.p.greatest"
    )
    results = folder.results(text)
    line = np.polyfit(
        *np.loadtxt(folder.path / "t.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T, 1
    )
    [case] = results["forecasts"]["f"]["predictions"]["p"]["cases"]
    assert case["mean"] == pytest.approx(np.polyval(line, 0.5), abs=0.04)
    assert (
        results["values"]["least"]["value"] == "0" and results["values"]["most"]["value"] in "123"
    )


def test_spellings_of_one_class_are_one_class_and_a_slip_is_named(folder):
    classes = past(
        folder,
        lambda rng, _, age, n: ["Worn", "worn", "worn"][n % 3] if age > 5 else "ok",
        40,
        "text",
    )
    assert set(folder.results(classes + forecast())["forecasts"]["f"]["classes"]) == {"ok", "worn"}
    slip = past(folder, lambda *row: priced(*row) * (100 if row[3] == 7 else 1), 30)
    assert "row 9" in folder.warnings(slip + forecast(), "W413")[0]


def test_too_few_later_rows_are_no_test(folder):
    rows = " ".join(f"A,{n},{n % 7},2024-01-0{1 + (n > 27)}" for n in range(30))
    text = table(folder, "t", rows, age="year", y="UAH", day="date") + forecast(inputs="t.age")
    assert "only 2 later rows" in folder.error(text).message


def test_the_outcomes_cover_fresh_rows_whose_errors_grow_with_their_size():
    rng = np.random.default_rng(2)
    inputs = rng.uniform(1, 10, (2300, 1))
    target = 10 * inputs * rng.lognormal(0, 0.25, (2300, 1))
    _, outcomes = Contest(Examples(inputs[:300], target[:300], None, 0)).outcomes(inputs[300:])
    inside = (outcomes[:, 1:3].mean(axis=1) < target[300:, 0]) & (
        target[300:, 0] < outcomes[:, 17:19].mean(axis=1)
    )
    for half in (inputs[300:, 0] < 5, inputs[300:, 0] >= 5):
        assert inside[half].mean() == pytest.approx(0.8, abs=0.08)


def test_a_class_is_forecast_beside_the_commonest_one(folder):
    text = past(
        folder, lambda rng, _, age, n: "worn" if age + rng.normal() > 7 else "sound", kind="text"
    )
    results = folder.results(
        text + forecast({"age": "9.5 year"}, inputs="t.age") + 'require f.p == "worn"'
    )
    found = results["forecasts"]["f"]
    assert found["models"]["baseline"]["accuracy"] == found["classes"]["sound"]["rows"] / 120
    assert found["models"][found["best"]]["accuracy"] > 0.88
    roc = found["classes"]["worn"]["roc"]
    area = np.trapezoid([point["y"] for point in roc], [point["x"] for point in roc])
    assert 0.95 < found["classes"]["worn"]["area"] == pytest.approx(area, abs=1e-5)


def test_gaps_and_strangers_are_mentioned(folder):
    text = past(folder, lambda *row: "" if row[3] == 3 else priced(*row), 30)
    lines = (folder.path / "t.csv").read_text().splitlines()
    folder.write("t.csv", "\n".join([*lines, "A,,130"]))
    results = folder.results(text + forecast({"age": "40 year"}, inputs="t.age"))
    messages = " ".join(each["message"] for each in results["warnings"])
    assert results["forecasts"]["f"]["rows"] == 30
    assert all(
        words in messages for words in ("row 5", "empty in 1 row (32)", "beyond the past rows")
    )


@pytest.mark.parametrize(
    ("rows", "text", "words"),
    [
        (9, forecast(), "needs 20 rows"),
        (30, forecast(inputs="[t.age, t.y]"), "the target itself"),
        (30, forecast({"works": '"C"', "age": "1 year"}, inputs=NAMED), 'no past row has "C"'),
        (30, forecast({"age": "1 year"}, inputs=NAMED), "needs `works`"),
        (30, forecast({"age": "1 km"}, inputs="t.age"), "cannot compare"),
        (30, forecast({"aeg": "1 year"}, inputs="t.age"), "no input `aeg`"),
        (
            30,
            forecast({"age": "1 year"}, inputs="t.age") + "depot d {\nbays = f.p\n}",
            "a random value, in UAH",
        ),
    ],
)
def test_mistake_is_named(folder, rows, text, words):
    assert words in folder.error(past(folder, priced, rows) + text).message
