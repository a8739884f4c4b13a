"""The simulation beside the same model in plain SimPy: vehicles whose parts fail and queue."""

import random
import statistics
import tempfile
import time
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from unittest import mock

import simpy

import railmaint_dsl as rms
from railmaint_dsl.solvers import replications

VEHICLES, BAYS, DAYS, RUNS = 100, 6, 3650, 200
# Each part's Weibull shape and scale, and its mean repair time, in days.
PARTS = [(1.5, 90, 1.0), (2.5, 150, 2.0), (1.0, 120, 1.5), (3.0, 400, 4.0)]


def with_simpy() -> float:
    return statistics.fmean(_simpy_run(random.Random(run)) for run in range(RUNS))


def _simpy_run(rng: random.Random) -> float:
    world, down = simpy.Environment(), [0.0]
    shed = simpy.Resource(world, BAYS)

    def vehicle() -> Generator[simpy.Event, object, None]:
        served, ends = 0.0, [rng.weibullvariate(scale, shape) for shape, scale, _ in PARTS]
        while True:
            part = ends.index(min(ends))
            yield world.timeout(ends[part] - served)
            served, failed = ends[part], world.now
            shape, scale, repair = PARTS[part]
            with shed.request() as bay:
                yield bay
                yield world.timeout(rng.expovariate(1 / repair))
            down[0] += world.now - failed
            ends[part] = served + rng.weibullvariate(scale, shape)

    for _ in range(VEHICLES):
        world.process(vehicle())
    world.run(DAYS)
    return 1 - down[0] / (VEHICLES * DAYS)


def with_rms() -> float:
    text = "project {\nas_of = 2026-01-01\ncurrency = UAH\n}\n" + "".join(
        f"component p{at} {{\nlife = weibull({shape}, {scale} day)\n"
        f"repair_takes = exponential({repair} day)\nfailure_cost = 1 UAH\n}}\n"
        for at, (shape, scale, repair) in enumerate(PARTS)
    )
    text += f"""
        vehicle v {{ parts = {{ {", ".join(f"p{at}: 1" for at in range(len(PARTS)))} }} }}
        depot shed {{ bays = {BAYS} }}
        fleet f {{
          vehicle = v
          count   = {VEHICLES}
        }}
        simulation s {{
          fleets  = f
          depots  = shed
          horizon = {DAYS} day
          runs    = {RUNS}
        }}"""
    with tempfile.TemporaryDirectory() as scratch:
        (spec := Path(scratch, "fleet.rms")).write_text(text)
        results = rms.compile(spec).results
    assert results
    return float(results["simulations"]["s"]["availability"]["mean"])


def with_rms_on_one_core() -> float:
    with mock.patch.object(replications, "_EVENTS_WORTH_A_PROCESS", float("inf")):
        return with_rms()


def rows() -> Iterator[list[str]]:
    yield ["Program", "Availability", "Seconds", "Times faster"]
    programs: dict[str, Callable[[], float]] = {
        "SimPy": with_simpy,
        "rms": with_rms,
        "rms, held to one core": with_rms_on_one_core,
    }
    times = []
    for name, program in programs.items():
        started = time.perf_counter()
        availability = program()
        times.append(time.perf_counter() - started)
        yield [name, f"{availability:.3%}", f"{times[-1]:.1f}", f"{times[0] / times[-1]:.1f}"]
