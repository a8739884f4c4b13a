"""Diagnostics for programs, what-ifs, watching, the starter project and the hooks."""

import json
import os
import queue
import shlex
import signal
import subprocess
import sys
import threading

import openpyxl
import pytest
import yaml

from railmaint_dsl.reports.formats import FORMATS
from tests.conftest import CHECKOUT
from tests.reports.test_reports import Page, pdf_text
from tests.review.projects import change, commit, project
from tests.tables.test_workbooks import FILES

BROKEN = 'let life = weibull(2, 9000 m)\nlet b = "100%" + nothing\n'


@pytest.fixture
def exported(command, folder, monkeypatch):
    folder.write("a, b/c.rms", BROKEN)
    commit(folder)
    monkeypatch.chdir("a, b")

    def run(form, verb="check"):
        status, out, err = command(verb, "c.rms", "--diagnostics", form)
        assert (status, ":18: error[E201]" in err) == (1, True)
        return out if form == "github" else json.loads(out)

    return run


def test_json_has_each_place_from_the_top_of_the_repository(exported):
    assert exported("json") == exported("json", "compile")
    found = [
        [d[k] for k in ("severity", "name", "path", "line", "column", "end_column")]
        for d in exported("json")
    ]
    assert found == [
        ["warning", "implausible", "a, b/c.rms", 1, 23, 29],
        ["error", "unknown_name", "a, b/c.rms", 2, 18, 25],
    ]


def test_github_annotations_are_escaped_and_one_to_a_line(exported):
    error, warning = exported("github").splitlines()
    start = "::error file=a%2C b/c.rms,line=2,col=18,endColumn=25,title=rms E201 unknown_name::"
    assert error.startswith(f"{start}nothing is called `nothing`%0AHint: ")
    assert warning.startswith("::warning ")


def test_sarif_and_gitlab_keep_a_findings_identity_when_lines_move(exported, folder):
    (run,), issues = exported("sarif")["runs"], exported("gitlab")
    error = run["results"][1]
    place = error["locations"][0]["physicalLocation"]
    assert (error["level"], run["tool"]["driver"]["rules"][error["ruleIndex"]]["id"]) == (
        "error",
        "E201",
    )
    assert (place["artifactLocation"]["uri"], place["region"]["startLine"]) == ("a%2C%20b/c.rms", 2)
    assert issues[1]["location"] == {"path": "a, b/c.rms", "lines": {"begin": 2}}
    folder.write("a, b/c.rms", "# A new first line\n" + BROKEN)
    prints = [[each["fingerprint"] for each in found] for found in (issues, exported("gitlab"))]
    assert prints[0] == prints[1]
    assert len(set(prints[0])) == 2


def test_a_clean_compile_prints_an_empty_report_and_nothing_else(command, folder):
    project(folder)
    status, out, err = command(
        "compile", "fleet.rms", "--format", "json", "--diagnostics", "gitlab"
    )
    assert (status, json.loads(out), "Done" in err) == (0, [], True)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("is_terminal", "no_color"), [(True, ""), (True, "1"), (False, "")])
def test_colour_is_only_for_a_terminal_that_wants_it(folder, is_terminal, no_color):
    folder.write("c.rms", BROKEN)
    reading, writing = os.openpty() if is_terminal else os.pipe()
    settings = os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    subprocess.run(
        [sys.executable, "-m", "railmaint_dsl", "check", "c.rms"],
        cwd=folder.path,
        stderr=writing,
        env=settings,
    )
    shown = os.read(reading, 10_000)
    os.close(reading), os.close(writing)
    assert (b"W303" in shown, b"\x1b[" in shown) == (True, is_terminal and not no_color)


def test_a_what_if_changes_the_results_and_marks_every_output(command, folder):
    project(folder)
    status, out, _ = command(
        "compile", "fleet.rms", "--set", "turning = 1100 UAH", "--format", ",".join(FORMATS)
    )
    build = folder.path / "build"
    results = json.loads((build / "results.json").read_text())
    assert (status, results["components"]["wheel"]["costs"]["planned"]) == (0, 1100)
    assert results["overrides"] == [
        {"name": "turning", "written": "1100 UAH", "was": "1000 UAH", "source": "prices.rms:1"}
    ]
    texts = [out, openpyxl.load_workbook(build / "schedule.xlsx").active["A1"].value]
    texts += [(build / f"schedule.{kind}").read_text("utf-8") for kind in ("csv", "ics")]
    texts += [
        f(build / f"{n}.{kind}")
        for n in ("audit", "schedule")
        for kind, f in (("pdf", pdf_text), ("html", lambda p: Page(p).text))
    ]
    assert all("WHAT-IF: with turning = 1100 UAH" in text for text in texts)


@pytest.mark.parametrize(
    ("setting", "says"),
    [
        ("turnin=5 UAH", "did you mean `turning`"),
        ("shed=5", "only a `let`"),
        ("turning=5 km", "distance"),
        ("turning=5,5 UAH", "comma"),
        ('turning=1 UAH\nimport "x"', "--set:1"),
        ("turning", "NAME=VALUE"),
    ],
)
def test_a_bad_what_if_writes_nothing(command, folder, setting, says):
    project(folder)
    status, _, err = command("compile", "fleet.rms", "--set", setting)
    assert (status, says in err, (folder.path / "build").exists()) == (2, True, False)


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_watching_follows_imports_tables_errors_and_files_that_are_missing(folder):
    project(folder)
    arguments = [
        sys.executable,
        "-m",
        "railmaint_dsl",
        "compile",
        "fleet.rms",
        "--watch",
        "--format",
        "json",
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(arguments, cwd=folder.path, text=True, **pipes) as process:
        lines = queue.Queue()
        reader = threading.Thread(target=lambda: [*map(lines.put, process.stdout)], daemon=True)
        reader.start()

        def next_run():
            said = ""
            while "Watching" not in said:
                said += lines.get(timeout=60)
            return said

        try:
            assert "3 vehicles" in next_run()
            change(folder.path / "data/register.csv", "\nC,2024-09-10", "")
            assert "2 vehicles" in next_run()
            change(folder.path / "prices.rms", "let turning = 1000 UAH", 'import "new.rms"')
            assert "E401" in next_run()
            folder.write("new.rms", "let turning = 900 UAH")
            assert "Done" in next_run()
        finally:
            process.send_signal(signal.SIGINT)
            reader.join(60)
    assert process.returncode == 0


def test_the_starter_passes_its_own_workflow_and_hooks(command, folder):
    folder.write(".gitignore", "mine\n")
    commit(folder)
    assert command("init", "fleets/our own")[0] == 0
    job = yaml.safe_load((folder.path / ".github/workflows/rms.yml").read_text())["jobs"]["compile"]
    hooks = yaml.safe_load((folder.path / ".pre-commit-config.yaml").read_text())["repos"][0][
        "hooks"
    ]
    hooks += yaml.safe_load((CHECKOUT / ".pre-commit-hooks.yaml").read_text())
    lines = [*(step.get("run", "") for step in job["steps"]), *(hook["entry"] for hook in hooks)]
    values = {"$SPEC": job["env"]["SPEC"], "$BASE": "HEAD"}
    runs = [
        [values.get(w, w) for w in shlex.split(line.partition(">>")[0])[1:]]
        for line in lines
        if line.startswith("rms")
    ]
    assert [command(*arguments)[0] for arguments in runs] == [0] * 7
    assert command("check", job["env"]["SPEC"], "--strict")[0] == 0
    assert command("init", "fleets/our own")[0] == 2
    assert "Left as they were\n  .gitignore" in command("init")[1]
    assert (folder.path / ".gitignore").read_text() == "mine\n"


def test_check_all_takes_a_part_through_the_spec_that_imports_it(command, folder):
    project(folder)
    assert command("check", "--all")[:2] == (0, "fleet.rms has no errors\n")
    folder.write("other/a.rms", 'import "b.rms"\nlet a = nothing')
    folder.write("other/b.rms", 'import "a.rms"')
    assert command("check", "--all")[2].count("E201") == 1


REGISTER = (
    "Реєстр\n"
    'Вагон;Код;Побудовано;Останній ремонт;Пробіг, тис. км;Оренда;Огляд;Огляд;file;"a ""b"""\n'
    "58000019;007;01.02.1990;14.01.2025;12,5;так;03/04/2025;x;1;q\n"
    "58000027;012;01.02.1991;03.11.2023;96,25;ні;05/06/2025;y;2;r\n"
)


def test_a_draft_gives_each_column_its_kind_and_leaves_an_open_one_to_the_user(command, folder):
    folder.write("in/r.csv", REGISTER.encode("cp1251"))
    assert command("init", "new", "--from", "in/r.csv")[0] == 0
    text = (folder.path / "new/fleet.rms").read_text("utf-8")
    for line in (
        'вагон: wagon_number("Вагон"),',
        'код: text("Код"),',
        'number("Пробіг, тис. км", unit = 1000 km),',
        'оренда: flag("Оренда"),',
        '# Not read yet: "03/04/2025" could be',
        "# огляд: date(7),",
        "file_9: number",
        "{ repair: register.останній_ремонт }",
    ):
        assert line in text
    assert (
        command("compile", "new/fleet.rms", "--format", "json")[0]
        == command("fmt", "--check")[0]
        == 0
    )


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ((FILES / "register.ods").read_bytes(), 3),
        ((CHECKOUT / "specs/printed_register/wagon_register_as_printed.tsv").read_bytes(), 136),
        (b"A1,2024-01-01\nA2,2024-02-01\n", 2),
        (b"name\nrelay\n", 1),
    ],
    ids=range(4),
)
def test_a_draft_of_any_register_compiles(command, folder, content, rows):
    folder.write("r.dat", content)
    options = ["--sheet", "Вагони"] * content.startswith(b"PK")
    assert command("init", "--from", "r.dat", *options)[0] == 0
    assert command("compile", "fleet.rms", "--format", "json")[0] == 0
    assert (
        json.loads((folder.path / "build/results.json").read_text("utf-8"))["tables"]["register"][
            "rows"
        ]
        == rows
    )


def test_an_unreadable_register_starts_nothing(command, folder):
    folder.write("r.csv", "")
    assert (command("init", "new", "--from", "r.csv")[0], (folder.path / "new").exists()) == (
        1,
        False,
    )


def test_a_draft_never_takes_the_day_of_building_for_a_repair(command, folder):
    folder.write("r.csv", "Wagon;Built;Repaired\nA;20.05.2010;14.01.2023\nB;21.09.2023;\n")
    assert command("init", "--from", "r.csv")[0] == command("check", "fleet.rms")[0] == 0
    draft = " ".join((folder.path / "fleet.rms").read_text("utf-8").split())
    assert "in_service = register.built last = { repair: register.repaired }" in draft
