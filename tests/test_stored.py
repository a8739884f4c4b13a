"""What a release has stored must open in every later one. Add a folder for each new format."""

import json
import shutil

import pytest

from railmaint_dsl.version import FORMAT_VERSION
from tests.conftest import CHECKOUT
from tests.review.projects import change


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_stored_results_can_be_verified_compared_and_replanned_from(version, folder, command):
    shutil.copytree(CHECKOUT / f"tests/stored/format_{version}", folder.path, dirs_exist_ok=True)
    assert json.loads((folder.path / "results.json").read_bytes())["format_version"] == version
    status, said, _ = command("verify", ".", "--spec", "fleet.rms")
    assert status == 0, said
    change(folder.path / "fleet.rms", "1000 UAH", "1300 UAH")
    assert "interval of wheel" in command("diff", "results.json", "fleet.rms")[1]
    change(
        folder.path / "fleet.rms", "schedule plan {", 'schedule plan {\nprevious = "results.json"'
    )
    assert "moved" in command("compile", "fleet.rms", "--format", "json")[1]
