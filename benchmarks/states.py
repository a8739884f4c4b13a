"""A log of 300 vehicles, seen twice a day for two years, from the table to results.json."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from benchmarks.measure import RMS, measure

RATES = {
    "work": {"planned": 0.012, "exam": 0.1, "unplanned": 0.02, "reserve": 0.15},
    "planned": {"work": 0.03, "reserve": 0.012},
    "exam": {"work": 1.6, "reserve": 0.3, "unplanned": 0.1},
    "unplanned": {"work": 0.1, "reserve": 0.04},
    "reserve": {"work": 0.6, "shunting": 0.05, "closure": 0.02, "leased": 0.01},
    "shunting": {"reserve": 0.2},
    "closure": {"reserve": 0.04},
    "leased": {"reserve": 0.02},
}
VEHICLES, DAYS = 300, 730
SPEC = """
table log {{
  file    = "log.csv"
  columns = {{ vehicle: text("vehicle"), when: date("when"), state: text("state") }}
}}
states fleet {{
  log = state_log(log.vehicle, log.when, log.state, snapshots)
  {}
}}
"""


def _log(rng: np.random.Generator, late_minutes: int) -> Iterator[str]:
    """Each vehicle goes through its stays one by one. A look may be a little late."""
    yield "vehicle,when,state\n"
    start = datetime(2024, 1, 1, 8)
    for vehicle in range(VEHICLES):
        state, until = "work", -200.0
        for look in range(2 * DAYS):
            minutes = 720 * look + int(rng.integers(late_minutes + 1))
            while until < minutes / 1440:
                waits = {name: rng.exponential(1 / rate) for name, rate in RATES[state].items()}
                seen, state = state, min(waits, key=waits.__getitem__)
                until += waits[state]
            yield f"L{vehicle:03},{start + timedelta(minutes=minutes):%Y-%m-%d %H:%M},{seen}\n"


def rows() -> Iterator[list[str]]:
    yield ["Snapshots", "Rows", "True rates within their 95% bounds", "Seconds", "Megabytes"]
    arrows = "\n  ".join(f"{state} -> {', '.join(ways)}" for state, ways in RATES.items())
    for name, late in (("every 12 h", 0), ("up to 30 min late", 30)):
        with tempfile.TemporaryDirectory() as scratch:
            with Path(scratch, "log.csv").open("w") as file:
                file.writelines(_log(np.random.default_rng(1), late))
            (spec := Path(scratch, "spec.rms")).write_text(SPEC.format(arrows))
            command = RMS, "compile", spec, "--format", "json", "--out", scratch
            seconds, megabytes = zip(*(measure(*command) for _ in range(5)), strict=True)
            found = json.loads(Path(scratch, "results.json").read_text())["states"]["fleet"]
        inside = [
            (ends := found["bounds"]["rates"][state][other])["low"] <= rate <= ends["high"]
            for state, ways in RATES.items()
            for other, rate in ways.items()
        ]
        figures = f"{statistics.median(seconds):.1f}", f"{max(megabytes):.0f}"
        yield [name, f"{found['log']['rows']:,}", f"{sum(inside)} of {len(inside)}", *figures]
