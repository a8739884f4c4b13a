import json

import pytest

from railmaint_dsl.compiler import Compilation
from railmaint_dsl.review.explanation.tracer import Tracer
from railmaint_dsl.sources import Sources
from tests.blocks.specs import block, fleet, table, vehicle
from tests.conftest import CHECKOUT
from tests.review.projects import change, project


def steps(step):
    return [step, *(below for cause in step["causes"] for below in steps(cause))]


def explained(command, *arguments):
    status, out, err = command("explain", *arguments, "--json")
    assert status == 0, err
    return steps(json.loads(out))


def test_a_visit_leads_back_to_its_own_row_and_to_a_price_in_another_file(command, folder):
    project(folder)
    command("compile", "fleet.rms", "--format", "json")
    visit = json.loads((folder.path / "build/results.json").read_text())["schedules"]["plan"][
        "visits"
    ][2]
    found = explained(command, "fleet.rms", "schedules.plan.visits.2.start")
    assert (found[0]["value"], visit["vehicle"]) == (visit["start"], "C")
    leaves = {step["source"]: step["value"] for step in found if not step["causes"]}
    assert {s: v for s, v in leaves.items() if "csv" in s} == {"data/register.csv:4": "2024-09-10"}
    assert (leaves["prices.rms:1"], leaves["fleet.rms:11"]) == ("1000 UAH", "weibull(3, 700 day)")
    assert found == explained(command, "fleet.rms", "plan.visits[2].start")
    assert "└─ " in command("explain", "fleet.rms", "plan.visits.2.start")[1]


def test_only_what_a_figure_rests_on_is_shown(command, folder):
    project(folder)
    assert [step["name"] for step in explained(command, "fleet.rms", "wheel.life.mean")] == [
        "wheel.life.mean",
        "wheel.life",
    ]
    assert len(explained(command, "fleet.rms", "plan.objective", "--depth", 1)[0]["causes"]) == 5
    (what_if,) = explained(command, "fleet.rms", "values.turning", "--set", "turning=5 UAH")
    assert (what_if["value"], what_if["source"]) == ("5 UAH", "--set:1")


def test_a_meter_limit_leads_to_the_vehicles_own_readings(command, folder):
    folder.spec(
        table(folder, "t", "A,2025-01-01 B,2025-01-01", last="date")
        + table(
            folder,
            "m",
            "A,2025-01-01,0 B,2025-01-01,0 B,2025-02-20,5000 A,2025-02-20,9",
            day="date",
            km="km",
        )
        + vehicle(a={"every": "9000 km"})
        + fleet(last="{ a: t.last }", readings="meter_log(m.id, m.day, m.km)")
    )
    found = explained(command, "spec.rms", "f.vehicles.B.due.a")
    values = {step["name"]: step["value"] for step in found}
    assert (values["f.vehicles.B.usage.km"], values["f.vehicles.B.run.a.km"]) == (
        "100 km/day",
        "5900 km",
    )
    cells = {step["source"] for step in found if not step["causes"] and "m.csv" in step["source"]}
    assert cells == {"m.csv:3", "m.csv:4"}


def test_a_cascade_leads_to_the_arrow_and_to_the_cell_of_what_it_damages(command, folder):
    folder.spec(
        table(folder, "t", "a,10 b,20", price="UAH")
        + block(
            "component parts", for_each="t.id", planned_cost="t.price", failure_cost="3 * t.price"
        )
        + "dependencies d {\na -> b with 50%\n}"
    )
    found = explained(command, "spec.rms", "components.a.costs.failure")
    assert found[0]["value"] == "40 UAH"
    assert {"a -> b with 50%", "t.csv:2", "t.csv:3"} <= {
        step[k] for step in found for k in ("name", "source")
    }


@pytest.mark.parametrize(
    ("path", "says"),
    [
        ("wheel.policy.risc", "`risk`"),
        ("whel", "`wheel`"),
        ("f.vehicles.Z", "has no `Z`"),
        (".", "nothing"),
    ],
)
def test_a_wrong_path_is_the_command_lines_fault(command, folder, path, says):
    project(folder)
    status, out, err = command("explain", "fleet.rms", path)
    assert (status, out, says in err) == (2, "", True)


def _paths(data, path=()):
    if not isinstance(data, dict | list):
        return [path]
    items = list(data.items()) if isinstance(data, dict) else list(enumerate(data))[:1]
    return [
        p
        for key, item in items[: 1 if len(items) > 40 else None]
        for p in _paths(item, (*path, str(key)))
    ]


@pytest.mark.parametrize(
    "spec",
    [
        "specs/hoppers/fleet.rms",
        "tests/cases/transport/two_stage.rms",
        "tests/cases/system/power_circuit.rms",
    ],
)
def test_every_kind_of_path_in_the_results_can_be_explained(spec):
    compilation = Compilation(Sources(CHECKOUT / spec, CHECKOUT))
    results, run = compilation.solve(), compilation.evaluation(solving=True)
    kinds = list(results)[list(results).index("values") :]
    paths = [path for kind in kinds for path in _paths(results[kind], (kind,))]
    assert len(paths) > 50
    for path in paths:
        step = Tracer(run, depth=4).explain(".".join(f'"{word}"' for word in path))
        assert step.source or step.causes, path


def test_a_vehicle_rests_on_no_other_vehicles_rows(command, folder):
    spec = project(folder)
    folder.write("log.csv", "id,kind,day\nA,exam,2024-08-01\nC,exam,2024-10-01\n")
    columns = '{ id: text("id"), kind: text("kind"), day: date("day") }'
    change(
        spec, "fleet f {", f'table log {{\nfile = "log.csv"\ncolumns = {columns}\n}}\nfleet f {{'
    )
    change(
        spec, "id = register.id", "id = register.id\nvisits = visit_log(log.id, log.kind, log.day)"
    )
    shown = [command("explain", "fleet.rms", f"f.vehicles.{name}.due.exam")[1] for name in "AB"]
    assert "log.csv:2" in shown[0] and "log.csv" not in shown[1] and "no rows" in shown[1]
