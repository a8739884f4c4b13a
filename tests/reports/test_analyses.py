"""Every analysis in the audit, with names and labels that look like markup."""

import pytest

from tests.blocks.specs import block, table
from tests.reports.test_reports import MARKUP, Page, pdf_text

NAME = "<b>$x$</b>"
CAPTIONS = (
    "The long-run cost of",
    "Kaplan-Meier",
    "Each arrow leads from a failure",
    "The probability of each arrow",
    "renews each component",
    "The failure rate of all",
    "The front: cost against labour",
    "The availability of",
    "with no repairs",
    "discounted cost up to the end",
)


def every_analysis(folder):
    ages = [900, 1300, 1500, 1700, 2100, 2200, 2600, 3100, 3300, 3900]
    rows = " ".join(
        f"{NAME}{n},{age},{(n * 7) % 5},{NAME * (n % 2)}k" for n, age in enumerate(ages)
    )
    folder.write("m.csv", f"x,{NAME},b\n{NAME},,0.5\nb,0.1,\n")
    blocks = {
        "covariate z": {"unit": f'"{MARKUP}"', "stop_above": 3},
        "covariate kind": {},
        "operation lift": {"cost": "5 UAH", "labour": "1 h"},
        "component fitted": {"life": "fit(weibull, r.age, covariates = { z: r.z, kind: r.kind })"},
        "assessment now": {
            "component": "fitted",
            "id": "r.id",
            "age": "r.age",
            "covariates": "{ z: r.z, kind: r.kind }",
            "stop_below": "30%",
        },
        "component all": {
            "for_each": "t.id",
            "life": "weibull(3, t.scale)",
            "operations": "lift",
            "failure_cost": "90 UAH",
            "repair_takes": "9 h",
        },
        "dependencies d": {"matrix": '"m.csv"', "causes": "rows"},
        "cycle c": {
            "components": "all",
            "length": "900 h",
            "step": "300 h",
            "today": "{ b: 450 h }",
        },
        "availability a": {"components": "all", "overhaul_takes": "2 h", "mission": "9 h"},
        "system s": {"structure": "all", "at": "100 h"},
    }
    strategy = block("strategy one", label=f'"{MARKUP}"', policies="{ all: age_replacement() }")
    return (
        table(folder, "t", f"{NAME},500 b,700", scale="h")
        + table(folder, "r", rows, age="h", z="number", kind="text")
        + "".join(block(head, label=f'"{MARKUP}"', **fields) for head, fields in blocks.items())
        + f"lifecycle l {{\nhorizon = 5 year\ndiscount = 5%\nusage = 2 h/day\n{strategy}}}\n"
    )


def test_each_chart_is_drawn_and_users_text_stays_text(folder):
    folder.results(every_analysis(folder), out=folder.path)
    page = Page(folder.path / "audit.html")
    assert not page.tags & {"script", "b"}
    for text in (page.text, pdf_text(folder.path / "audit.pdf")):
        assert [part for part in (MARKUP, NAME, *CAPTIONS) if part not in text] == []


FREE = block(
    "component p",
    life="exponential(9 year)",
    planned_cost="0 UAH",
    failure_cost="0 UAH",
    policy="run_to_failure()",
    repair_takes="1 h",
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("component q {\nplanned_cost = 0 UAH\n}\ndependencies d {\np -> q with 0%\n}", "0 arrows"),
        ("component q {\nplanned_cost = 0 UAH\n}\ndependencies d {\np -> q\n}", "1 arrow"),
        (block("cycle c", components="p", length="1 year", step="1 year", today="{}"), "0 visits"),
        (block("availability a", components="p", overhaul_takes="9 day"), "no overhauls"),
        (block("system s", structure="p", at="0 day"), "reliability 100.00%"),
        ("lifecycle l {\nhorizon = 1 year\ndiscount = 0%\nstrategy s {}\n}", "s costs 0 UAH"),
    ],
)
def test_analyses_with_nothing_to_show_still_print(folder, text, words):
    folder.results(FREE + text, out=folder.path)
    assert words in pdf_text(folder.path / "audit.pdf")


def test_the_charts_of_transport_and_of_the_whole_fleet_keep_users_text_too(folder):
    rows = " ".join(
        f"{NAME}{n},{n},{n * n % 7},{NAME * (n > 11)}k,{0.9 - 0.3 * 0.7**n},{n}" for n in range(24)
    )
    name, label = f'"{NAME}"', f'"{MARKUP}"'
    text = table(folder, "t", rows, x="number", y="UAH", kind="text", share="number", day="day")
    blocks = {
        "parameter p": {"range": "0 .. 9", "evaluate": "[0.5, 9]"},
        "transport w": {
            "supply": f"{{ {name}: 5 - p }}",
            "demand": "{ b: random(1, 4) }",
            "tariffs": f"routes({name}, b, 2 UAH * p)",
            "shortage_cost": "7 UAH",
        },
        "program q": {
            "variables": f"{{ x: integer, {name}: integer }}",
            "maximize": "x",
            "subject_to": "x <= p - 6",
        },
        "forecast price": {"target": "t.y", "inputs": "t.kind"},
        "forecast class": {"target": "t.kind", "inputs": "t.x"},
        "index i": {"period": "t.id", "higher_is_worse": f"{{ {name}: t.x, y: t.y }}"},
        "segments g": {"id": "t.id", "by": f"{{ {name}: t.x, kind: t.kind }}"},
        "vehicle v": {},
        "fleet f": {"vehicle": "v", "id": "t.id", "built": "1990 + t.x"},
    }
    text += "".join(block(head, label=label, **fields) for head, fields in blocks.items())
    text += f"states s {{\n{name} -> b with 1/day\nb -> {name}\nobserved_on = t.day\n"
    text += f"observed = {{ {name}: t.share, b: 1 - t.share }}\n}}"
    folder.results(text, out=folder.path)
    page = Page(folder.path / "audit.html")
    captions = (
        "Ranges are numbered",
        "ROC curves",
        "had not seen",
        "count most",
        "lie close",
        "age structure",
        "observed shares",
        "tenth higher",
    )
    assert not page.tags & {"script", "b"}
    for text in (page.text, pdf_text(folder.path / "audit.pdf")):
        assert [part for part in (MARKUP, NAME, *captions) if part not in text] == []
