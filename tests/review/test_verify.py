import json
import shutil

import pytest

from tests.review.projects import change, project


@pytest.fixture
def built(command, folder):
    project(folder)
    assert command("compile", "fleet.rms", "--format", "json,csv")[0] == 0
    return folder.path / "build"


def failures(command, *options):
    status, out, _ = command("verify", "build", *options)
    found = [line[7:] for line in out.splitlines() if line.startswith("FAILS")]
    assert status == bool(found)
    return found


def test_fresh_outputs_hold_also_in_another_place(command, folder, built):
    assert failures(command) == []
    shutil.copytree(folder.path, folder.path.with_name("copy") / "deep")
    status, out, _ = command("verify", folder.path.with_name("copy") / "deep/build")
    assert (status, "a recompile gives the same results" in out) == (0, True)


def test_a_changed_or_missing_input_is_named(command, folder, built):
    change(folder.path / "data/register.csv", "\nA,", "\n A,")
    assert failures(command) == ["data/register.csv has changed since it was compiled"]
    change(folder.path / "data/register.csv", "09-10", "09-11")
    assert "a recompile differs in fleets.f.vehicles.C.due.exam" in failures(command)[1]
    assert len(failures(command, "--no-recompile")) == 1
    (folder.path / "prices.rms").unlink()
    assert failures(command)[1:] == ['there is no file "prices.rms"', "the spec no longer compiles"]


def test_an_edited_output_is_found_with_or_without_the_manifest(command, built):
    change(built / "schedule.csv", "shed", "yard")
    assert failures(command) == ["schedule.csv is not as rms wrote it"]
    (built / ".rms-outputs.json").unlink()
    assert failures(command) == ["schedule.csv is not what this rms makes of results.json"]
    (built / "schedule.csv").unlink()
    change(built / "results.json", '"late_visits": 0', '"late_visits": 1')
    assert "schedules.plan.late_visits" in failures(command)[0]


def test_results_cannot_send_the_check_outside_the_root(command, folder, built):
    results = json.loads((built / "results.json").read_text())
    results["inputs"].append({"path": "../elsewhere", "sha256": ""})
    (built / "results.json").write_text(json.dumps(results))
    assert "outside the folder" in failures(command)[0]


def test_a_what_if_is_verified_as_one(command, folder):
    project(folder)
    command("compile", "fleet.rms", "--format", "json", "--set", "turning=1100 UAH")
    status, out, _ = command("verify", "build")
    assert (status, "a what-if, with --set for turning" in out) == (0, True)


def test_a_spec_that_is_not_found_must_be_named(command, folder, built):
    (folder.path / "fleet.rms").rename(folder.path / "renamed.rms")
    assert "--spec" in command("verify", "build")[2]
    assert failures(command, "--spec", "renamed.rms", "--no-recompile") == []
    assert command("verify", "data")[0] == 2


def test_a_results_file_alone_is_not_said_to_be_unedited(command, folder):
    project(folder)
    command("compile", "fleet.rms", "--format", "json")
    assert "only a recompile shows an edit" in command("verify", "build", "--no-recompile")[1]
