import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import railmaint_dsl as rms
from railmaint_dsl import api
from railmaint_dsl.cli import terminal
from tests.conftest import CHECKOUT

DEMO = CHECKOUT / "specs/hoppers"


def contents(path):
    return {each.name: each.read_bytes() for each in path.iterdir()}


def test_version(command):
    assert command("--version") == (0, f"rms {rms.__version__}\n", "")


def test_the_public_api_is_what_the_manual_says():
    assert rms.__all__ == ["Diagnostic", "Outcome", "__version__", "check", "compile"]


def test_compile_says_what_it_found_and_where_it_wrote(command):
    status, out, err = command("compile", DEMO / "fleet.rms", "--format", "json")
    assert status == 0
    assert "50 visits, 4 late; proven optimal" in out
    assert str(Path("build/results.json")) in out
    assert "warning[W401]" in err
    assert "\x1b" not in out + err


def test_an_error_is_located_and_leaves_earlier_outputs_untouched(command, folder):
    folder.spec("let a = 1")
    command("compile", "spec.rms", "--format", "json")
    before = contents(folder.path / "build")
    folder.spec("let a = 1 +")
    status, _, err = command("compile", "spec.rms", "--format", "json")
    assert (status, err.split(": expected")[0]) == (1, "spec.rms:1:12: error[E101]")
    assert contents(folder.path / "build") == before
    assert command("check", "spec.rms")[0] == 1


def test_a_failed_requirement_exits_1_and_still_writes(command, folder):
    folder.spec("require 1 > 2")
    assert command("compile", "spec.rms", "--format", "json")[0] == 1
    assert (folder.path / "build/results.json").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ("compile", "none.rms"),
        ("compile", "spec.rms", "--format", "doc"),
        ("compile", "spec.rms", "--out", "spec.rms/a"),
        ("compyle",),
    ],
)
def test_a_bad_command_line_exits_2(command, folder, arguments):
    folder.spec("let a = 1")
    status, _, err = command(*arguments)
    assert status == 2
    assert "Traceback" not in err


def test_a_bug_exits_3_without_a_traceback(command, folder, monkeypatch):
    folder.spec("let a = 1")
    monkeypatch.delenv("RMS_DEBUG", raising=False)
    monkeypatch.setattr(api, "check", lambda *_, **__: 1 / 0)
    status, _, err = command("check", "spec.rms")
    assert (status, "bug" in err, "Traceback" in err) == (3, True, False)


def test_control_characters_never_reach_the_terminal(command, folder):
    folder.spec('require 1 > 2, "\x1b[2J\u202e"')
    err = command("check", "spec.rms")[2]
    assert "requirement fails" in err
    assert not {"\x1b", "\u202e"} & set(err)


def test_progress_shows_in_a_log_only_once_the_work_is_long(monkeypatch, capsys):
    clock = iter([0, 1, 9])
    monkeypatch.setattr(terminal, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    with terminal.progress() as report:
        report("quick")
        report("slow")
    assert capsys.readouterr().err == "[9 s] slow\n"


def test_an_input_is_never_overwritten(command, folder):
    folder.write("schedule.csv", "id\nA\n")
    folder.spec('table t {\nfile = "schedule.csv"\ncolumns = { id: text("id") }\n}')
    assert command("compile", "spec.rms", "--out", ".", "--format", "csv")[0] == 2
    assert (folder.path / "schedule.csv").read_text() == "id\nA\n"


def test_equal_inputs_give_equal_bytes_in_another_place_and_process(tmp_path):
    made = []
    for seed, zone in (("1", "UTC"), ("2", "Asia/Tokyo")):
        place = shutil.copytree(DEMO, tmp_path / seed / seed)
        (place / "matplotlibrc").write_text(f"lines.markersize: {seed}")
        arguments = ["compile", place / "fleet.rms", "--format", "json,html,pdf,xlsx,csv,ics"]
        settings = os.environ | {"PYTHONHASHSEED": seed, "TZ": zone}
        subprocess.run(
            [sys.executable, "-m", "railmaint_dsl", *arguments], cwd=place, env=settings, check=True
        )
        made.append(contents(place / "build"))
    assert len(made[0]) == 9
    assert [name for name in made[0] if made[0][name] != made[1][name]] == []


@pytest.mark.parametrize("spec", ["hoppers", "locomotives"])
def test_check_imports_no_heavy_library(spec):
    arguments = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "railmaint_dsl",
        "check",
        CHECKOUT / "specs" / spec / "fleet.rms",
    ]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "lark" in imported
    assert not imported & {"numpy", "scipy", "pandas", "matplotlib", "lifelines", "pulp", "typst"}
