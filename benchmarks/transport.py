"""50 sources by 200 destinations over a parameter, against one fresh scipy LP for each range."""

import csv
import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.measure import RMS, measure
from railmaint_dsl.solvers.programs.linear import at
from railmaint_dsl.solvers.transport.problem import Problem, Volume
from railmaint_dsl.solvers.transport.sweep import sweep

SOURCES, DESTINATIONS = 50, 200
SPEC = """
project {
  currency = UAH
}
parameter t {
  range = 0 .. 10
}
table ways {
  file    = "ways.csv"
  columns = { a: text(1), b: text(2), base: number("base"), slope: number("slope") }
}
table supplies {
  file    = "supplies.csv"
  columns = { place: text(1), base: number("base"), slope: number("slope") }
}
table demands {
  file    = "demands.csv"
  columns = { place: text(1), base: number("base"), slope: number("slope") }
}
transport all {
  supply  = { supplies.place: supplies.base + t * supplies.slope }
  demand  = { demands.place: demands.base + t * demands.slope }
  tariffs = routes(ways.a, ways.b, (ways.base + t * ways.slope) * 1 UAH)
}
"""


def _problem(tariffs_move: bool, volumes_move: bool, has_ties: bool) -> Problem:
    """With ties, there are 20 tariffs, and all supplies and all demands start out equal."""
    rng, routes = np.random.default_rng(1), SOURCES * DESTINATIONS
    tariffs = np.array([rng.integers(1000, 5000, routes), rng.integers(-100, 101, routes)])
    supplies = np.array([rng.integers(100, 150, SOURCES), rng.integers(-8, 7, SOURCES)])
    demands = np.array([rng.integers(20, 40, DESTINATIONS), rng.integers(-1, 3, DESTINATIONS)])
    if has_ties:
        tariffs = np.array([tariffs[0] // 200 * 200, tariffs[1] // 20 * 20])
        supplies[0], demands[0] = 120, 30
    volumes = np.hstack([supplies, demands]) * [[1.0], [volumes_move]]
    origins, targets = np.divmod(np.arange(routes), DESTINATIONS)
    return Problem(
        SOURCES,
        [Volume.certain(line) for line in volumes.T],
        origins,
        SOURCES + targets,
        tariffs * [[1.0], [tariffs_move]],
        np.full(routes, np.inf),
    )


def _by_scipy(problem: Problem, points: list[float]) -> tuple[list[float], float]:
    """The costs and the seconds. The matrices are built once, and not timed."""
    rows = np.concatenate([problem.origins, problem.targets])
    matrix = sparse.csr_array((np.ones(len(rows)), (rows, np.tile(np.arange(problem.routes), 2))))
    sides = [matrix[:SOURCES], matrix[SOURCES:]]
    costs, started = [], time.perf_counter()
    for t in points:
        volumes = np.split(at(problem.means, t), [SOURCES])
        short = int(volumes[0].sum() >= volumes[1].sum())
        limits = sides[1 - short], volumes[1 - short], sides[short], volumes[short]
        costs.append(linprog(at(problem.tariffs, t), *limits).fun)
    return costs, time.perf_counter() - started


def _command(problem: Problem, ranges: int) -> float:
    places = [[f"p{place}", *line] for place, line in enumerate(problem.means.T)]
    ends = zip(problem.origins, problem.targets, problem.tariffs.T, strict=True)
    tables: dict[str, list[Any]] = {
        "ways": [["a", "b", "base", "slope"], *([f"p{a}", f"p{b}", *line] for a, b, line in ends)],
        "supplies": [["place", "base", "slope"], *places[:SOURCES]],
        "demands": [["place", "base", "slope"], *places[SOURCES:]],
    }
    with tempfile.TemporaryDirectory() as scratch:
        for name, rows in tables.items():
            with Path(scratch, f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)
        (spec := Path(scratch, "spec.rms")).write_text(SPEC)
        seconds, _ = measure(RMS, "compile", spec, "--format", "json", "--out", scratch)
        results = json.loads(Path(scratch, "results.json").read_text())
    assert len(results["transports"]["all"]["regions"]) == ranges
    return seconds


def rows() -> Iterator[list[str]]:
    yield ["What moves", "Ties", "Ranges", "rms, s", "scipy, s", "Times faster", "Whole command, s"]
    kinds = {"tariffs": (True, False), "volumes": (False, True), "both": (True, True)}
    for has_ties in (False, True):
        for name, moves in kinds.items():
            problem, started = _problem(*moves, has_ties), time.perf_counter()
            pieces = sweep(problem, False, 0, 10)
            own = time.perf_counter() - started
            points = [(piece.low + piece.high) / 2 for piece in pieces]
            costs, other = _by_scipy(problem, points)
            found = [piece.cost_at(t) for piece, t in zip(pieces, points, strict=True)]
            np.testing.assert_allclose(found, costs, rtol=1e-9)
            times = [f"{own:.2f}", f"{other:.1f}", f"{other / own:.1f}"]
            whole = f"{_command(problem, len(pieces)):.1f}"
            yield [name, "many" if has_ties else "few", f"{len(pieces):,}", *times, whole]
