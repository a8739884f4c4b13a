"""Small specs whose `# expect` lines were computed independently of rms."""

import json
import re

import pytest

import railmaint_dsl as rms
from tests.conftest import CHECKOUT, valid

CASES = sorted((CHECKOUT / "tests" / "cases").rglob("*.rms"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_case_holds(case):
    outcome = rms.compile(case, root=CHECKOUT)
    expected = re.findall(r"^# expect (.*)$", case.read_text("utf-8"), re.M)
    assert expected
    assert outcome.results is None or valid(outcome.results)
    assert outcome.ok == (not any(line.startswith("error") for line in expected))
    for line in expected:
        if message := re.fullmatch(r"(error|warning)(?: (\d+))? /(.*)/", line):
            severity, number, pattern = message.groups()
            assert any(
                found.severity == severity
                and (not number or found.line == int(number))
                and re.search(pattern, str(found))
                for found in outcome.diagnostics
            ), line
            continue
        count, path, text, margin, percent = re.fullmatch(
            r"(len\()?([^ )]+)\)? = (.*?)(?: ± ([\d.]+)(%)?)?", line
        ).groups()
        found, wanted = outcome.results, json.loads(text)
        for key in path.split("."):
            found = found[int(key) if isinstance(found, list) else key]
        if isinstance(wanted, float) or path.endswith(("breakpoints", "explained")):
            margin = float(margin or 0) * (abs(wanted) / 100 if percent else 1)
            wanted = pytest.approx(wanted, rel=1e-5, abs=margin)
        assert (len(found) if count else found) == wanted, line
