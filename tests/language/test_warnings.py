"""Lints, comments that silence warnings, and `--strict`."""

import pytest

import railmaint_dsl as rms
from tests.blocks.specs import block, fleet, table, vehicle
from tests.reports.test_reports import Page

COST = "cost c {\n  a = 1 UAH\n}\n"


def codes(folder, text, **options):
    return [each.code for each in folder.compile(text, **options).diagnostics]


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("let price = 5 UAH\n" + COST, ["price"]),
        ("let price = 5 UAH\nlet shown = 2 * price\n" + COST, []),
        ("let m = 2\nlet shown = c * 12/m\n" + COST, []),
        ("let price = 5 UAH", []),
        ("let cap = 5 UAH\nrequire c <= cap\n" + COST, []),
        ("covariate z {}\n" + COST, ["z"]),
        ("vehicle v {}\nvehicle w {}\n" + fleet(count=1), ["w"]),
        ("vehicle v {}\n" + block("depot d", bays=1) + COST, []),
    ],
)
def test_a_name_that_changes_nothing_is_a_warning(folder, text, unused):
    assert [each.split("`")[1] for each in folder.warnings(text, "W202")] == unused


def test_a_table_that_only_for_each_reads_is_used(folder):
    text = table(folder, "t", "a,5", price="UAH") + block(
        "operation o", for_each="t.id", cost="t.price"
    )
    assert codes(folder, text) == []
    assert codes(folder, table(folder, "t", "a") + COST) == ["W202"]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (vehicle(a={"every": "160_000 m"}), "metres"),
        (vehicle(a={"every": "160.000 km * 0.01"}), "very short"),
        (vehicle(a={"every": "6 min"}), "minutes"),
        (vehicle(a={"every": "9 year", "takes": "13 month"}), "over a year"),
        (block("vehicle v", usage="12_000 km/day"), "2,500 km a day"),
        ("let x = weibull(120, 2.2 day)", "shape of 120"),
        (
            block(
                "component p", life="weibull(2, 9 day)", planned_cost="8 UAH", failure_cost="1 UAH"
            ),
            "swapped",
        ),
        ("project {\nas_of = 2125-03-01\n}", "2125"),
    ],
)
def test_an_implausible_value_is_a_warning(folder, text, says):
    (found,) = folder.compile(text).diagnostics
    assert (found.code, says in found.message + found.hint) == ("W303", True)


def overdue(folder, above="", inside="", in_table=""):
    folder.write("t.csv", "id,last\n52226082,2020-01-01\n")
    return (
        f'table t {{\nfile = "t.csv"\ncolumns = {{\nid: wagon_number("id"), {in_table}\n'
        'last: date("last") }\n}\n'
        + vehicle(a={"every": "1 year"})
        + f"{above}\nfleet f {{\nvehicle = v\nid = t.id {inside}\nlast = {{ a: t.last }}\n}}\n"
    )


@pytest.mark.parametrize(
    ("comments", "left"),
    [
        ({}, ["W401", "W501"]),
        ({"above": "# rms: allow overdue"}, ["W401"]),
        ({"inside": "#rms:allow W501 -- known"}, ["W401"]),
        ({"in_table": "# rms: allow wagon_number"}, ["W501"]),
        ({"above": "# rms: allow-file overdue, wagon_number"}, []),
        ({"in_table": "# rms: allow overdue"}, ["W203", "W401", "W501"]),
        ({"above": "# rms: allow overdeu"}, ["W203", "W401", "W501"]),
        ({"above": "# rms: allow bad_cell"}, ["W203", "W401", "W501"]),
        ({"above": "# rms: ignore overdue"}, ["W203", "W401", "W501"]),
    ],
)
def test_a_comment_silences_a_warning_of_its_own_statement(folder, comments, left):
    assert sorted(codes(folder, overdue(folder, **comments))) == left


def test_a_text_is_no_comment_and_a_check_does_not_judge_a_comment_idle(folder):
    assert "W501" in codes(folder, overdue(folder, inside='\nnote = "# rms: allow overdue"'))
    spec = folder.spec(overdue(folder, above="# rms: allow overdue"))
    assert [each.code for each in rms.check(spec).diagnostics] == ["W401"]


def test_what_is_silenced_stays_in_the_results_and_the_audit(folder):
    text = overdue(folder, above="# rms: allow overdue -- waits for scrapping")
    results = folder.results(text, out=folder.path / "out", formats=["html"])
    assert [(each["name"], each["reason"]) for each in results["silenced"]] == [
        ("overdue", "waits for scrapping")
    ]
    assert "waits for scrappingspec.rms:" in Page(folder.path / "out/audit.html").text


def test_strict_fails_on_a_warning_and_writes_nothing(command, folder):
    folder.spec(overdue(folder, in_table="# rms: allow wagon_number"))
    assert command("check", "spec.rms", "--strict")[0] == 0
    status, _, err = command("compile", "spec.rms", "--strict", "--format", "json")
    assert (status, "# rms: allow overdue" in err, (folder.path / "build").exists()) == (
        1,
        True,
        False,
    )
    folder.spec(overdue(folder, above="# rms: allow-file overdue, wagon_number"))
    assert command("compile", "spec.rms", "--strict", "--format", "json")[0] == 0


@pytest.mark.parametrize(
    ("head", "life", "left"),
    [
        ("", " # rms: allow implausible", 1),
        ("\n# rms: allow implausible", "", 1),
        (" # rms: allow implausible", "", 0),
    ],
)
def test_a_comment_on_one_field_spares_the_others(folder, head, life, left):
    text = f"component c {{{head}\nlife = weibull(30, 100 h){life}\n"
    text += "planned_cost = 5 UAH\nfailure_cost = 1 UAH\n}"
    found = folder.warnings(text, "W303")
    assert len(found) == left and all("failure costs less" in each for each in found)
