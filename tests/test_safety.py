"""A spec from someone else is safe to compile."""

import csv
import os
import re
import subprocess
import sys

import icalendar
import openpyxl
import pytest

import railmaint_dsl as rms
from railmaint_dsl import limits
from railmaint_dsl.reports.formats import FORMATS
from tests.blocks.specs import block, fleet, schedule, vehicle
from tests.conftest import CHECKOUT, Folder
from tests.reports.test_reports import Page, pdf_text
from tests.tables.test_workbooks import workbook

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs links and pipes")

READERS = [
    'import "{}"',
    'table t {{\nfile = "{}"\ncolumns = {{ a: text("a") }}\n}}',
    'dependencies d {{\nmatrix = "{}"\ncauses = rows\n}}',
    'transport t {{\nsupply = {{ a: 1 }}\ndemand = {{ b: 1 }}\ntariffs = matrix("{}", UAH)\n}}',
]
LEVEL = {"every": "1 year", "window": "9 day", "takes": "1 day", "cost": "1 UAH"}


@pytest.fixture
def project(tmp_path):
    (tmp_path / "secret").write_text("hunter2 hunter2\n")
    inside = Folder(tmp_path / "project")
    inside.write(".git/config", "hunter2 hunter2")
    (inside.path / "link").symlink_to(tmp_path / "secret")
    (inside.path / "up").symlink_to(tmp_path)
    (inside.path / "loop").symlink_to("loop")
    (inside.path / "gits").symlink_to(".git")
    (inside.path / "around").symlink_to("loop/../link")
    (inside.path / "token").symlink_to(".git/config")
    return inside


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    "name",
    [
        "../secret",
        "ABSOLUTE",
        "link",
        "up/secret",
        "up/secre",
        ".git/config",
        "token",
        "loop/../link",
        "loop/../up/secret",
        "loop/../token",
        "around",
        "//host.invalid/a",
        "https://host.invalid/a",
    ],
)
def test_nothing_is_read_outside_the_root(project, reader, name):
    error = project.error(reader.format(name.replace("ABSOLUTE", f"{project.path.parent}/secret")))
    assert (error.code, "hunter2" in str(error)) == ("E402", False)


def test_a_spec_that_is_a_link_does_not_choose_its_own_root(project):
    for name in ("link", "up/secret", "around"):
        assert [each.code for each in rms.check(project.path / name).diagnostics] == ["E402"]
    assert "hunter2" in str(
        rms.check(project.path / "link", root=project.path.parent).diagnostics[0]
    )


def test_outputs_do_not_follow_a_link_out_of_the_project(project):
    for out in ("up/build", "gits"):
        with pytest.raises(OSError, match="link out of the project"):
            project.compile("let a = 1", out=project.path / out, formats=["json"])
    assert not (project.path.parent / "build").exists()


def test_a_pipe_or_a_loop_of_links_does_not_hang(folder):
    os.mkfifo(folder.path / "pipe")
    (folder.path / "loop").symlink_to("loop")
    assert [folder.error(f'import "{name}"').code for name in ("pipe", "loop")] == ["E401"] * 2


_WATCHED = """
import sys
sys.addaudithook(lambda event, _: event.startswith("socket.") and print("NETWORK", event))
import loky, railmaint_dsl as rms
from railmaint_dsl.solvers import replications
replications._EVENTS_WORTH_A_PROCESS, loky.cpu_count = 0, lambda: 2
assert rms.compile("spec.rms", out="build", formats=["json", "html", "pdf", "xlsx", "ics"]).ok
"""


def test_the_working_folder_runs_no_code_and_no_socket_is_opened(project):
    for module in ("loky", "multiprocessing", "numpy"):
        project.write(f"{module}.py", "open('ran', 'w')")
    (project.path / "matplotlibrc").symlink_to(project.path.parent / "secret")
    project.spec(
        vehicle(a=LEVEL)
        + fleet(count=3, last="{ a: 2024-04-01 }")
        + block("depot shed", bays=1)
        + schedule()
        + block("simulation s", schedule="plan", runs=20)
    )
    # As the `rms` command does, this starts with its own folder on the path, not the working one.
    script = project.path.parent / "run.py"
    script.write_text(f"if __name__ == '__main__':\n    exec({_WATCHED!r})")
    run = subprocess.run([sys.executable, script], cwd=project.path, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
    assert not (project.path / "ran").exists()


def _doubling(first, step, times):
    steps = (f"let a{n + 1} = {step.replace('@', f'a{n}')}" for n in range(times))
    return "\n".join([f"let a0 = {first}", *steps])


_FLEET = vehicle(a=LEVEL | {"every": "2 day"}) + block("depot shed", bays=1)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("let a = " + "(" * 500 + "1" + ")" * 500, "40 deep"),
        ("let a = " + "- " * 500 + "1", "90 deep"),
        ("let a = 9 ^ 9 ^ 9 ^ 9", "too large"),
        ("let a = 1e999", "too large"),
        (_doubling("1 mm", "@ * @", 60), "12 at most"),
        ("let a = 1 km" + "/mm" * 500, "12 at most"),
        (_doubling("weibull(2, 1 day)", "competing(@, @)", 60), "50 lives"),
        ('let a = "' + "x" * 10_001 + '"', "10,000 letters"),
        (_doubling("[1, 1]", "[@, @]", 60), "200,000 items"),
        (_doubling("[1]", "[@]", 60), "40 deep"),
        (_FLEET + fleet(count="1e9"), "100,000"),
        (
            "vehicle v {}\n" + fleet(count=9) + block("fleet g", vehicle="v", count=99_999),
            "100,000 vehicles",
        ),
        (
            vehicle(a=LEVEL | {"every": "9 year", "window": "8 year"})
            + fleet(count=1, last="{ a: 2025-03-01 }")
            + block("depot shed", bays=1)
            + schedule(horizon="20 year"),
            "821 days at most",
        ),
        *(
            (_FLEET + fleet(count=400, last="{ a: 2025-03-01 }") + last, says)
            for last, says in (
                (schedule(horizon="1e6 year"), "50 years"),
                (schedule(horizon="40 year"), "500,000"),
                (
                    block("simulation s", fleets="f", depots="shed", horizon="1 year", runs="1e9"),
                    "100,000",
                ),
                (
                    block("simulation s", fleets="f", depots="shed", horizon="9 year", runs="1e5"),
                    "events",
                ),
            )
        ),
    ],
    ids=range(17),
)
def test_a_spec_past_a_limit_is_refused_with_that_limit(folder, text, says):
    assert says in folder.error(text).message


def test_files_past_a_limit_are_refused_unread(folder):
    for name, size in (("big.rms", limits.SPEC_BYTES), ("big.csv", limits.FILE_BYTES + 1)):
        os.truncate(folder.write(name, b""), size)
    assert "10 MB" in folder.error('import "big.rms"').message
    assert "500 MB" in folder.error(READERS[1].format("big.csv")).message
    folder.write("long.csv", b"a" + b"\n" * (limits.ROWS + 1))
    assert "5,000,000 rows" in folder.error(READERS[1].format("long.csv")).message
    folder.write("wide.csv", "a" + ";" * limits.COLUMNS + "\n1")
    assert "16,384 cells" in folder.error(READERS[1].format("wide.csv")).message
    for number in range(limits.IMPORTS + 1):
        folder.write(f"{number}.rms", f'import "{number + 1}.rms"')
    assert "1,000 files" in folder.error('import "0.rms"').message


@pytest.mark.parametrize("limit", ["CELLS", "VEHICLES"])
def test_the_limits_on_totals(folder, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    folder.write("t.csv", "a\n1\n2\n3\n")
    text = READERS[1].format("t.csv") + "\nvehicle v {}\n" + block("fleet f", vehicle="v", id="t.a")
    assert folder.error(text).code == "E408"


def test_the_manual_gives_every_limit():
    manual = (CHECKOUT / "docs/safety.md").read_text("utf-8")
    for name, value in vars(limits).items():
        if name.isupper() and name != "MEGABYTE":
            figure = f"{value // limits.MEGABYTE} MB" if "BYTES" in name else f"{value:,}"
            assert re.search(rf"\| {figure}\b", manual), name


HOSTILE = [
    "=1+1",
    "@SUM(A1)",
    "a;=2+2",
    "<r><t>x</t></r>",
    "</text></svg><script>x</script>",
    "]]#panic()$x$",
    "a\r\nEND:VEVENT\r\nBEGIN:VALARM",
    "{{7*7}}{%raise%}",
    "[red]\x1b]0;x\x07\u202e",
]


def test_cells_headers_and_labels_stay_text_everywhere(command, folder):
    head = "<i>id</i>"
    rows = [[head], *([text] for text in HOSTILE)]
    folder.write("t.xlsx", workbook({"<b>s": rows}, strings_to_formulas=False))
    label = '"<img src=x onerror=y>\\nBEGIN:VALARM"'
    folder.spec(
        block("table t", file='"t.xlsx"', columns=f'{{ id: wagon_number("{head}") }}', note=label)
        + vehicle(a=LEVEL | {"label": label})
        + fleet(last="{ a: 2024-01-01 }", label=label)
        + block("depot shed", bays=9, label=label)
        + schedule(label=label)
    )
    status, out, err = command("compile", "spec.rms", "--format", ",".join(FORMATS))
    build = folder.path / "build"
    assert (status, "[red]" in err) == (0, True)
    assert not set(out + err) & set("\x1b\x07\r\u202e")
    for name in ("schedule", "audit"):
        page = Page(build / f"{name}.html")
        assert "svg" in page.tags or name == "audit"
        assert not page.tags & {"script", "img", "i", "b", "r"}
        for text in (page.text, pdf_text(build / f"{name}.pdf").replace("\u200b", "")):
            assert all(part in text for part in ("]]#panic()$x$", "{{7*7}}", "<r><t>x</t></r>"))
    cells = [c for s in openpyxl.load_workbook(build / "schedule.xlsx") for r in s for c in r]
    assert "f" not in {cell.data_type for cell in cells}
    assert set(HOSTILE[:6]) <= {cell.value for cell in cells}
    lines = (build / "schedule.csv").read_text("utf-8-sig").splitlines()
    assert len(lines) == len(HOSTILE) + 1
    for separator in ",;":
        starts = {
            cell.strip()[:1] for row in csv.reader(lines, delimiter=separator) for cell in row
        }
        assert not starts & set("=+-@")
    calendar = icalendar.Calendar.from_ical((build / "schedule.ics").read_bytes())
    assert [part.name for part in calendar.walk()] == ["VCALENDAR"] + ["VEVENT"] * len(HOSTILE)
