"""`index`, `segments` and a fleet's profile."""

from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest
from sklearn.decomposition import PCA
from sklearn.metrics import silhouette_score

from tests.blocks.specs import block, fleet, schedule, table, vehicle


def indexed(folder, values, names="abcd", better="", **fields):
    rows = " ".join(",".join(map(str, [2000 + n, *row])) for n, row in enumerate(values))
    lists = {"higher_is_worse": [n for n in names if n not in better], "higher_is_better": better}
    fields |= {key: f"[{', '.join(f't.{n}' for n in each)}]" for key, each in lists.items() if each}
    columns = dict.fromkeys(sorted(names), "number")
    return table(folder, "t", rows, **columns) + block("index i", period="t.id", **fields)


def correlated(seed, periods=12):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=(periods, 1)) + rng.normal(0, 0.7, (periods, 4))) * [1, 50, 1e-3, 7]


@pytest.mark.parametrize("seed", range(3))
def test_an_index_is_scikit_learns_components_weighted_by_variance(folder, seed):
    values = correlated(seed)
    found = folder.results(indexed(folder, values, keep="90%"))["indices"]["i"]
    standard = (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    pca = PCA(0.9).fit(standard)
    scores = pca.transform(standard) * np.sign(pca.components_.sum(axis=1))
    assert found["explained"] == pytest.approx(pca.explained_variance_ratio_)
    expected = np.average(scores, axis=1, weights=pca.explained_variance_)
    assert list(found["values"].values()) == pytest.approx(expected, abs=1e-8)
    assert [sum(each.values()) for each in found["contributions"].values()] == pytest.approx(
        expected, abs=1e-8
    )


@pytest.mark.parametrize(
    "values", [correlated(1), [[1, 1, 1, 0], [1, -1, -1, 0], [-1, 1, -1, 0], [-1, -1, 1, 0]]]
)
def test_neither_order_nor_direction_changes_an_index(folder, values):
    values = np.array(values, float)
    texts = [(values, "abcd", ""), (values, "dbca", ""), (values * [1, -1, 1, 1], "abcd", "b")]
    found = [
        folder.results(indexed(folder, *each, keep="100%"))["indices"]["i"]["values"]
        for each in texts
    ]
    turned = folder.results(indexed(folder, values[::-1], keep="100%"))["indices"]["i"]["values"]
    assert found[0] == pytest.approx(found[1]) == found[2]
    assert list(turned.values())[::-1] == pytest.approx(list(found[0].values()), abs=1e-9)


def test_constants_gaps_and_too_few_periods_are_handled_and_mentioned(folder):
    rows = [[1, 2, 5, 9], [2, "", 5, 7], ["", "", "", ""], [4, 6, 5, 1]]
    results = folder.results(indexed(folder, rows))
    found, messages = (
        results["indices"]["i"],
        " ".join(each["message"] for each in results["warnings"]),
    )
    assert found["values"]["2002"] is None and list(found["indicators"]) == ["a", "b", "d"]
    assert found["contributions"]["2001"]["b"] == 0 and len(found["remarks"]) == 4
    for words in (
        "`c` never varies",
        "`b` is empty in 1 row",
        "no figures",
        "only 3 periods",
        "falls when `d`",
    ):
        assert words in messages


def test_mistakes_in_an_index(folder):
    assert "needs 3 periods" in folder.error(indexed(folder, correlated(0, 2))).message
    text = indexed(folder, correlated(0))
    assert "given twice" in folder.error(text[:-2] + "higher_is_better = t.a\n}").message
    folder.write("t.csv", (folder.path / "t.csv").read_text().replace("2003,", "2001,"))
    assert "period 2001 is also in row 3" in folder.error(text).message


def planted(folder, sizes=(30, 20, 10), order=1):
    rng, centres = np.random.default_rng(0), [(30, 100), (8, 100), (19, 300)]
    points = np.vstack(
        [
            rng.normal(centre, (1.5, 12), (size, 2))
            for centre, size in zip(centres, sizes, strict=False)
        ]
    ).round(2)
    rows = [f"w{n:03},{age},{km}" for n, (age, km) in enumerate(points)][::order]
    return table(folder, "t", " ".join(rows), age="year", km="km/day") + block(
        "segments g", id="t.id", by="[t.age, t.km]"
    ), points


def test_planted_groups_are_found_and_described_whatever_the_order_of_rows(folder):
    text, points = planted(folder)
    results = folder.results(text)
    found = results["segments"]["g"]
    assert "".join(found["vehicles"].values()) == "A" * 30 + "B" * 20 + "C" * 10
    expected = silhouette_score(points / points.std(axis=0), list(found["vehicles"].values()))
    assert found["silhouette"] == max(found["tried"].values()) == pytest.approx(expected, abs=1e-6)
    assert found["groups"]["B"]["description"].startswith("low age")
    assert found["groups"]["C"]["description"].startswith("very high km")
    assert (
        folder.results(planted(folder, order=-1)[0])["segments"]["g"]["groups"] == found["groups"]
    )
    assert not results["warnings"]


def test_one_cloud_is_not_passed_off_as_groups(folder):
    assert folder.warnings(planted(folder, [80])[0], "W530")


def test_a_long_tail_is_no_group_and_a_slip_is_named(folder):
    values = np.random.default_rng(0).exponential(10, (200, 2)).round(2)
    rows, spec = (
        [f"{n},{a},{b}" for n, (a, b) in enumerate(values)],
        block("segments g", id="t.id", by="[t.a, t.b]"),
    )
    assert folder.warnings(table(folder, "t", " ".join(rows), a="km", b="km") + spec, "W530")
    text = table(folder, "t", " ".join([*rows, "x,9999,1"]), a="km", b="km") + spec
    assert "row 202" in folder.warnings(text, "W413")[0]


def test_a_segment_is_a_covariate_in_a_fit(folder):
    rng, text = np.random.default_rng(1), planted(folder, (30, 20))[0]
    rows = " ".join(
        f"w{n % 50:03},{1000 * rng.weibull(2) * (0.5 if n % 50 >= 30 else 1):.1f}"
        for n in range(200)
    )
    text += table(folder, "r", rows, life="h") + "covariate kind {}\n"
    text += block(
        "component c", life="fit(weibull, r.life, covariates = { kind: segment_of(g, r.id) })"
    )
    effect = folder.results(text)["components"]["c"]["fit"]["effects"]["kind=B"]
    assert 1 < effect["low"] < 2 * np.log(2) < effect["high"]
    folder.write("r.csv", "id,life\nw999,5\n")
    assert "has no vehicle w999" in folder.error(text).message


def test_a_rounding_error_is_no_variation(folder):
    text = table(folder, "t", "1,0.1,0.3 2,0.7,2.1 3,1.1,3.3 4,2.3,6.9", a="number", b="number")
    text += block("index i", period="t.id", higher_is_worse="{ a: t.a, ratio: t.b / t.a }")
    assert list(folder.results(text)["indices"]["i"]["indicators"]) == ["a"]


def test_like_vehicles_make_no_segments(folder):
    text = table(folder, "t", " ".join(f"{n},5" for n in range(9)), age="year")
    assert (
        "too few different"
        in folder.error(text + block("segments g", id="t.id", by="t.age")).message
    )


LEVELS = {
    "light": {"every": "[90 day, 20_000 km]", "takes": "2 day", "cost": "10 UAH"},
    "heavy": {"every": "400 day", "takes": "9 day", "cost": "70 UAH"},
}


def test_the_work_due_is_what_a_schedule_with_room_plans(folder):
    rows = " ".join(f"{n},{date(2025, 2, 20) - timedelta(9 * n)},{150 + 40 * n}" for n in range(5))
    levels = vehicle(light=LEVELS["light"], heavy=LEVELS["heavy"] | {"includes": "light"})
    text = table(folder, "t", rows, last="date", usage="km/day") + levels
    text += fleet(last="{ heavy: t.last }", usage="t.usage", years_ahead=1)
    results = folder.results(text + block("depot shed", bays=5) + schedule(horizon="22 month"))
    planned = Counter(
        (visit["start"][:4], visit["level"]) for visit in results["schedules"]["plan"]["visits"]
    )
    due = results["fleets"]["f"]["profile"]["due"]
    assert planned == Counter(
        {(year, n): c for year, each in due.items() for n, c in each["visits"].items()}
    )
    light, heavy = due["2026"]["visits"].values()
    assert (due["2026"]["cost"], due["2026"]["days"]) == (
        10 * light + 70 * heavy,
        2 * light + 9 * heavy,
    )


def test_ages_and_past_repairs_come_from_the_register_and_the_log(folder):
    register = (
        "a,2020-03-01,2024-05-12, b,2020-03-02,2023-01-01, c,1990-01-01,2023-01-01,2024-01-01"
    )
    log = "a,heavy,2024-05-01,2024-05-10,80 a,wash,2024-06-01,2024-06-01, "
    log += "b,heavy,2024-07-01,2024-07-20,120 " * 2
    text = table(folder, "t", register, built="date", last="date", end="date")
    text += table(folder, "l", log, kind="text", start="date", end="date", cost="UAH") + vehicle(
        heavy=LEVELS["heavy"]
    )
    visits = 'visit_log(l.id, l.kind, l.end, ignore = "wash", start = l.start, cost = l.cost)'
    text += fleet(last="{ heavy: t.last }", built="t.built", retires="t.end", visits=visits)
    profile = folder.results(text)["fleets"]["f"]["profile"]
    assert profile["ages"] == {"4": 1, "5": 1}
    assert profile["repairs"] == {
        "2023": {"visits": {"heavy": 2}, "cost": None},
        "2024": {"visits": {"heavy": 2, "wash": 1}, "cost": 200},
    }
    assert (profile["durations"]["heavy"]["mean"], profile["costs"]["heavy"]["upper"]) == (15, 110)
    assert sum(profile["due"]["2025"]["visits"].values()) == 2
    folder.write("l.csv", "id,kind,start,end,cost\na,heavy,2024-06-01,2024-05-10,1")
    assert "starts after it has ended" in folder.error(text).message
