import random

import pytest

from railmaint_dsl.solvers.meters import Meter, Reading, UndeclaredChange


def meter(values, new_at=None, step=1):
    readings = [Reading(step * day, day == new_at, value, day) for day, value in enumerate(values)]
    random.Random(0).shuffle(readings)
    return Meter(readings, 5000, 365)


@pytest.mark.parametrize(
    ("values", "glitch", "run"),
    [
        ([50_000, 0, 50_400], 0, 400),
        ([50_000, 502_000, 50_400], 502_000, 400),
        ([50_000, 53_000, 50_400], 53_000, 400),
        ([0, 50_000, 50_200], 0, 400),
        ([50_000, 50_200, 5040], 5040, 400),
    ],
)
def test_one_wrong_reading_is_a_glitch(values, glitch, run):
    found = meter(values)
    assert [reading.value for reading in found.glitches] == [glitch]
    assert found.run(0, 2, found.usage) == run


def test_a_declared_change_starts_a_new_meter_and_usage_fills_the_gap():
    found = meter([50_000, 50_400, 0, 400], new_at=2)
    assert (found.glitches, found.usage, found.run(0, 3, 400)) == ([], 400, 1200)


@pytest.mark.parametrize(
    "values", [[50_000, 50_400, 10, 400, 800], [50_000, 50_400, 50_800, 10, 400]]
)
def test_an_undeclared_change_is_not_passed_off_as_glitches(values):
    with pytest.raises(UndeclaredChange) as raised:
        meter(values)
    assert raised.value.after.value == 10


def test_usage_is_recent_and_runs_are_interpolated_and_extended():
    found = meter([0, 100_000, 110_000, 120_000], step=200)
    assert found.usage == 50
    assert found.run(100, 610, 50) == 50_000 + 20_000 + 500
