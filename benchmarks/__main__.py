"""Runs the benchmarks and prints each as a Markdown table: `python -m benchmarks [NAME ...]`."""

import argparse
import importlib
from pathlib import Path

benchmarks = {
    "startup": ("startup", "rows"),
    "tables": ("reading", "tables"),
    "specs": ("reading", "specs"),
    "classes": ("schedules", "classes"),
    "planner": ("planner", "rows"),
    "locomotives": ("schedules", "locomotives"),
    "wagons": ("schedules", "wagons"),
    "simulation": ("simulation", "rows"),
    "fits": ("fits", "rows"),
    "assessments": ("assessments", "rows"),
    "cascades": ("dependent", "cascades"),
    "cycles": ("dependent", "cycles"),
    "transport": ("transport", "rows"),
    "states": ("states", "rows"),
}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help=", ".join(benchmarks))
parser.add_argument(
    "--checker",
    type=Path,
    help="also verify each `classes` plan by `python CHECKER check DIR RESULTS`",
)
options = parser.parse_args()
for name in options.names or benchmarks:
    print(f"\n## {name}\n")
    # Imported only now, because a child's peak memory is never below its parent's.
    module, function = benchmarks[name]
    rows = getattr(importlib.import_module(f"benchmarks.{module}"), function)
    for number, row in enumerate(rows(options.checker) if name == "classes" else rows()):
        print(f"| {' | '.join(row)} |" + f"\n|{' --- |' * len(row)}" * (number == 0), flush=True)
