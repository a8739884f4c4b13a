"""Schedules of large synthetic fleets: the objective, its bound, and the latest-fit rule."""

import json
import math
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

from benchmarks.measure import CHECKOUT, RMS, measure
from specs import synthetic

HEADER = [
    "Seed",
    "Visits",
    "Objective",
    "Bound",
    "Above the bound",
    "Latest fit",
    "Seconds",
    "Megabytes",
]

# name: share of the fleet, level, and its interval, window and length in days, and its cost
CLASSES = {
    "hopper": (0.80, "repair", 1095, 60, 13, 100_000),
    "coach": (0.12, "service", 180, 20, 4, 30_000),
    "locomotive": (0.08, "exam", 45, 7, 2, 12_000),
}
# name: share of the bays, cost of a visit, classes served
DEPOTS = {
    "north": (0.5, 0, list(CLASSES)),
    "east": (0.3, 1500, ["hopper"]),
    "west": (0.2, 500, ["coach", "locomotive"]),
}


def _compiled(folder: Path, formats: str = "json") -> list[str]:
    seconds, megabytes = measure(
        RMS, "compile", folder / "fleet.rms", "--out", folder, "--format", formats
    )
    plan = json.loads((folder / "results.json").read_text("utf-8"))["schedules"]["plan"]
    amounts = [
        f"{figure:,.0f}" for figure in (len(plan["visits"]), plan["objective"], plan["bound"])
    ]
    above = f"{plan['objective'] / plan['bound'] - 1:.2%}"
    return [
        *amounts,
        above,
        f"{plan['latest_fit_objective']:,.0f}",
        f"{seconds:.0f}",
        f"{megabytes:.0f}",
    ]


def _seasonal_days(rng: random.Random, every: int) -> Iterator[int]:
    """Due days within one interval, 40% more of them in midsummer than on average."""
    while True:
        day, height = rng.randrange(every), rng.random() * 1.4
        if height < 1 - 0.4 * math.cos(math.tau * day / 365):
            yield day


def write_classes(folder: Path, size: int, seed: int) -> None:
    rng, load = random.Random(seed), 0.0
    text = "project {\nas_of = 2026-01-01\ncurrency = UAH\n}\n"
    for name, (share, level, every, window, takes, cost) in CLASSES.items():
        load += size * share * takes / (every + takes - 1)
        dues = zip(range(round(size * share)), _seasonal_days(rng, every), strict=False)
        rows = [[f"{name}-{n:06}", date(2026, 1, 1) + timedelta(due - every)] for n, due in dues]
        synthetic.write(folder / f"{name}.csv", "id,last", rows)
        text += f"""
            table {name}_rows {{
              file    = "{name}.csv"
              columns = {{ id: text("id"), last: date("last") }}
            }}
            vehicle {name} {{
              level {level} {{
                every  = {every} day
                window = {window} day
                takes  = {takes} day
                cost   = {cost} UAH
              }}
            }}
            fleet {name}_fleet {{
              vehicle = {name}
              id      = {name}_rows.id
              last    = {{ {level}: {name}_rows.last }}
            }}"""
    for name, (share, cost, served) in DEPOTS.items():
        text += f"""
            depot {name} {{
              bays       = {max(1, round(load / 0.86 * share))}
              levels     = [{", ".join(f"{each}.{CLASSES[each][1]}" for each in served)}]
              visit_cost = {cost} UAH
            }}"""
    text += f"""
        schedule plan {{
          fleets    = [{", ".join(f"{name}_fleet" for name in CLASSES)}]
          depots    = [{", ".join(DEPOTS)}]
          horizon   = 365 day
          late_cost = 5000 UAH/day
        }}"""
    (folder / "fleet.rms").write_text(text, "utf-8")


def classes(checker: Path | None) -> Iterator[list[str]]:
    yield ["Vehicles", *HEADER]
    for size in (200, 1500, 15_000):
        for seed in range(1, 7 if size == 1500 else 4):
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                write_classes(folder, size, seed)
                figures = _compiled(folder)
                if checker:
                    command = [sys.executable, checker, "check", folder, folder / "results.json"]
                    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
                yield [f"{size:,}", str(seed), *figures]
                if (size, seed) == (15_000, 1):
                    yield ["15,000, with reports", "1", *_compiled(folder, "json,html,pdf")]


def _from_example(name: str, folder: Path, bays: list[int], changes: dict[str, str]) -> None:
    """An example spec with other bays, and without its simulation."""
    shutil.copytree(CHECKOUT / "specs" / name, folder, dirs_exist_ok=True)
    text, counts = (
        (folder / "fleet.rms").read_text("utf-8").partition("\nsimulation")[0],
        iter(bays),
    )
    for pattern, replacement in changes.items():
        text = re.sub(pattern, replacement, text)
    (folder / "fleet.rms").write_text(
        re.sub(r"bays += \d+", lambda _: f"bays = {next(counts)}", text), "utf-8"
    )


def locomotives() -> Iterator[list[str]]:
    """300 DE1 with six nested levels and their own usage, for one year."""
    yield HEADER
    changes = {"4 month": "12 month", "220 h/day": "1300 h/day", r".*\b(pins|in_depot) .*\n": ""}
    for seed in (1, 2, 3):
        with tempfile.TemporaryDirectory() as scratch:
            _from_example("locomotives", Path(scratch), [18, 6, 10], changes)
            synthetic.locomotives(Path(scratch), 300, seed)
            yield [str(seed), *_compiled(Path(scratch))]


def wagons() -> Iterator[list[str]]:
    """1,510 wagons with their own usage: as in the example, and under ever tighter limits."""
    yield ["Limits", *HEADER[1:]]
    cases: dict[str, tuple[list[int], dict[str, str]]] = {
        "as in the example": ([32, 18, 12], {}),
        "48 bays": ([24, 14, 10], {}),
        "48 bays, a budget 22% lower": ([24, 14, 10], {"9_000_000": "7_000_000"}),
    }
    for name, (bays, changes) in cases.items():
        with tempfile.TemporaryDirectory() as scratch:
            _from_example("large_fleet", Path(scratch), bays, changes)
            yield [name, *_compiled(Path(scratch))]
