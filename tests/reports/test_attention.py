"""The schedule's opening misses nothing that a planner must act on."""

import pytest

from tests.blocks.specs import block, table, vehicle
from tests.reports.test_reports import Page

LEVEL = {"every": "1 year", "takes": "3 day", "cost": "9 UAH"}


def planned(name, fleet):
    fields = {"depots": "[shed]", "horizon": "6 month", "late_cost": "5000 UAH/day"}
    return block(f"schedule {name}", fleets=f"[{fleet}]", **fields)


def fleet(name, last="2024-06-01"):
    return block(f"fleet {name}", vehicle="v", count=1, last=f"{{ exam: {last} }}")


def opening(folder, text):
    results = folder.results(text, out=folder.path, formats="html")
    page = Page(folder.path / "schedule.html").text
    return results, page.rpartition("Needs attention")[2].partition("Depots")[0]


@pytest.mark.parametrize(
    ("bays", "second", "last", "days"),
    [
        (1, "b", "2024-06-02", "2 days"),
        (2, "b", "2024-06-02", None),
        (1, "b", "2024-06-04", None),
        (1, "a", "2024-06-02", None),
    ],
)
def test_schedules_of_different_fleets_that_overbook_a_depot_are_a_warning(
    folder, bays, second, last, days
):
    text = vehicle(exam=LEVEL) + fleet("a") + fleet("b", last) + block("depot shed", bays=bays)
    results, said = opening(folder, text + planned("one", "a") + planned("two", second))
    found = [each["message"] for each in results["warnings"] if each["code"] == "W531"]
    words = f"schedules `one` and `two` together overbook depot `shed` on {days}, from 2025-06-02"
    assert found == [words] * bool(days) and ("overbook" in said) == bool(days)


def test_it_names_overdue_vehicles_that_no_schedule_plans_and_units_to_stop_or_measure(folder):
    text = vehicle(exam=LEVEL) + fleet("a") + fleet("b", "2020-01-01") + block("depot shed", bays=1)
    text += table(folder, "t", "A,23 B,6 C,50", rim="mm") + planned("one", "a")
    text += block("covariate rim", stop_below="24 mm", plausible="10 mm .. 90 mm")
    _, said = opening(folder, text + block("assessment r", id="t.id", covariates="{ rim: t.rim }"))
    for words in (
        "which no schedule plans: b-1.",
        "STOP, by the readings of r: A (rim 23 mm).",
        "not plausible: B.",
    ):
        assert words in said
