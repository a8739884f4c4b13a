"""The worked fleets in specs/."""

import csv
import json
import runpy
import shutil
from collections import Counter
from datetime import date, datetime, timedelta

import pytest
from jsonschema import Draft202012Validator

import railmaint_dsl as rms
from tests.conftest import CHECKOUT, valid

SPECS = CHECKOUT / "specs"


def compiled(spec, **options):
    """Every worked fleet fits the schema, and has no slip that a lint would find."""
    outcome = rms.compile(spec, **options)
    assert not {each["code"] for each in valid(outcome.results)["warnings"]} & {
        "W202",
        "W203",
        "W303",
    }
    return outcome


def test_three_year_rule_gives_the_owners_own_date_for_127_of_136_wagons():
    results = rms.compile(CHECKOUT / "tests/cases/core/wagon_register.rms", root=CHECKOUT).results
    wagons = results["fleets"]["wagons"]["vehicles"]
    with (SPECS / "hoppers/wagon_register.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    agreeing = [
        wagons[row["Номер вагона"]]["due"]["depot_repair"]
        == datetime.strptime(row["План УЗ дата"], "%d.%m.%Y").date().isoformat()
        for row in rows
    ]
    assert (sum(agreeing), len(agreeing)) == (127, 136)


def test_the_demos_wheelset_interval_sets_its_due_dates():
    results = compiled(SPECS / "hoppers/fleet.rms").results
    interval = results["components"]["wheelset"]["policy"]["interval"]
    wagon = results["fleets"]["wagons"]["vehicles"]["52226081"]
    assert interval / 4 < 3 * 365
    assert wagon["due"]["depot_repair"] == str(date(2025, 1, 14) + timedelta(int(interval / 4)))
    assert results["schedules"]["plan"]["status"] == "optimal"
    assert {"running", "works.bays"} <= {each["name"] for each in results["assumptions"]}


@pytest.mark.parametrize(("name", "vehicles"), [("locomotives", 40), ("large_fleet", 1510)])
def test_synthetic_fleet_compiles_to_a_plan_that_its_depots_can_hold(name, vehicles, tmp_path):
    outcome = compiled(SPECS / name / "fleet.rms", out=tmp_path, formats=["html", "pdf", "xlsx"])
    assert outcome.ok
    results, plan = outcome.results, outcome.results["schedules"]["plan"]
    assert sum(fleet["count"] for fleet in results["fleets"].values()) == vehicles
    assert plan["bound"] <= plan["objective"] < plan["latest_fit_objective"]
    assert plan["gap"] < 0.1
    held = Counter(
        (visit["depot"], day)
        for visit in plan["visits"]
        for day in range(
            *(date.fromisoformat(visit[k]).toordinal() + (k == "end") for k in ("start", "end"))
        )
    )
    assert all(count <= results["depots"][depot]["bays"] for (depot, _), count in held.items())
    assert 0.8 < results["simulations"]["trial"]["availability"]["mean"] < 1


def test_the_de1_assemblies_are_drawn_and_renewed_sooner_for_what_they_damage(folder):
    shutil.copytree(SPECS / "locomotives", folder.path, dirs_exist_ok=True)
    text = (folder.path / "assemblies.rms").read_text("utf-8").partition("\ncycle ")[0]
    components = folder.results(text, out=folder.path, formats="html")["components"]
    assert components["pneumatic_contactors"]["cascade"]["first_wave_cost"] == pytest.approx(
        159.764
    )
    causes = [each for each in components.values() if each["cascade"]["waves"]]
    assert (len(components), len(causes)) == (23, 12)
    assert all(c["policy"]["interval"] < c["cascade"]["without"]["interval"] for c in causes)
    page = (folder.path / "audit.html").read_text("utf-8")
    ring = page.partition("Each arrow leads from a failure")[2].partition("</svg>")[0]
    assert all(f">{name}</text>" in ring for name in components)


def test_the_routing_example_sends_every_scheduled_wagon(tmp_path):
    results = compiled(SPECS / "repair_routing/fleet.rms", out=tmp_path, formats="html").results
    routing, visits = results["transports"]["to_repair"], results["schedules"]["plan"]["visits"]
    sent = [sum(sum(row.values()) for row in each["flows"].values()) for each in routing["regions"]]
    assert len(sent) > 1 and set(sent) == {len(visits)} and not results["warnings"]
    # The generator's noise is 3000 UAH, which no model can beat.
    assert (
        2500
        < min(each["error"] for each in results["forecasts"]["price"]["models"].values())
        < 3500
    )


def test_the_review_finds_the_stays_behind_its_synthetic_log(tmp_path):
    results = compiled(SPECS / "fleet_review/fleet.rms", out=tmp_path, formats="html").results
    stays = results["states"]["logged"]["bounds"]["mean_stay"]
    truths = {"work": 1 / 0.205, "reserve": 2, "exam": 0.5, "repair": 10}
    assert all(stays[name]["low"] < days < stays[name]["high"] for name, days in truths.items())
    events = results["indices"]["safety_events"]["values"]
    assert min(events, key=events.get) == "2014"


def test_the_synthetic_tables_are_what_their_generator_writes(tmp_path):
    for name in ("locomotives", "large_fleet", "wheelsets", "repair_routing", "fleet_review"):
        (tmp_path / name).mkdir()
    runpy.run_path(str(shutil.copy(SPECS / "synthetic.py", tmp_path)), run_name="__main__")
    written = sorted(tmp_path.rglob("*.csv"))
    assert len(written) == 12
    for path in written:
        assert path.read_bytes() == (SPECS / path.relative_to(tmp_path)).read_bytes()


def test_thin_rims_bring_wagons_forward_and_lost_digits_are_flagged():
    results = compiled(SPECS / "hoppers/fleet.rms").results
    rims, wagons = results["assessments"]["rims"], results["fleets"]["wagons"]["vehicles"]
    with (SPECS / "hoppers/wagon_register.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter=";"))
    cells = {r["Номер вагона"]: [int(v) for k, v in r.items() if "обід" in k] for r in rows}
    short = {wagon: sum(cell < 100 for cell in own) for wagon, own in cells.items()}
    assert {row["unit"]: len(row["readings"]) for row in rims["flagged"]} == {
        wagon: count for wagon, count in short.items() if count
    }
    thin = {wagon for wagon, own in cells.items() if min(c for c in own if c >= 100) <= 280}
    assert {name for name, unit in rims["units"].items() if unit["zone"] != "safe"} == thin
    assert {name for name, wagon in wagons.items() if wagon["brought_forward"]} == thin
    assert thin <= {visit["vehicle"] for visit in results["schedules"]["plan"]["visits"]}


def test_the_wheelset_fit_finds_the_law_behind_its_synthetic_records(tmp_path):
    outcome = compiled(SPECS / "wheelsets/fleet.rms", out=tmp_path)
    fit = outcome.results["components"]["wheelset"]["fit"]
    truths = [
        (fit["bounds"]["shape"], 2.5),
        (fit["bounds"]["scale"], 9000),
        (fit["effects"]["acceleration"], 0.038),
        (fit["effects"]["route=mountain"], 0.5),
    ]
    assert all(ends["low"] < truth < ends["high"] for ends, truth in truths)
    assert "Kaplan-Meier" in (tmp_path / "audit.html").read_text("utf-8")


def test_the_printed_register_is_shared_out_between_two_fleets():
    results = compiled(SPECS / "printed_register/fleet.rms").results
    with (SPECS / "hoppers/wagon_register.csv").open(encoding="utf-8") as file:
        made = {r["Номер вагона"]: int(r["КП1 рік"]) for r in csv.DictReader(file, delimiter=";")}
    old, young = (set(fleet["vehicles"]) for fleet in results["fleets"].values())
    assert old == {wagon for wagon, year in made.items() if year < 1990}
    assert young == made.keys() - old


def test_the_schema_refuses_what_is_wrong_and_admits_new_keys(command, folder):
    published = json.loads(command("schema")[1])
    Draft202012Validator.check_schema(published)
    fits, results = Draft202012Validator(published).is_valid, folder.results("depot d { bays = 1 }")
    assert fits(results | {"later": 1})
    assert not fits(results | {"depots": {"d": results["depots"]["d"] | {"bays": "1"}}})
    assert not fits({key: value for key, value in results.items() if key != "inputs"})
