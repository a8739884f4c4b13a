"""How long `rms check` takes beside its libraries' import, and the example specs to compile."""

import statistics
import sys
import tempfile
from collections.abc import Iterator

from benchmarks.measure import CHECKOUT, RMS, measure


def rows() -> Iterator[list[str]]:
    yield ["Command", "Seconds", "Megabytes"]
    demo = CHECKOUT / "specs/hoppers/fleet.rms"
    commands = [(sys.executable, "-c", "import lark, pydantic, typer"), (RMS, "check", demo)]
    # Taking turns puts both under the same load.
    runs = [[measure(*command) for command in commands] for _ in range(21)]
    floor, check = (statistics.median(run[at][0] for run in runs) for at in (0, 1))
    yield ["import lark, pydantic and typer", f"{floor:.2f}", f"{runs[0][0][1]:.0f}"]
    yield [
        "`rms check`, hoppers",
        f"{check:.2f} ({check / floor:.1f} times that)",
        f"{runs[0][1][1]:.0f}",
    ]
    for spec in sorted((CHECKOUT / "specs").glob("*/fleet.rms")):
        with tempfile.TemporaryDirectory() as out:
            found = sorted(measure(RMS, "compile", spec, "--out", out) for _ in range(3))
        seconds, megabytes = found[1]
        yield [f"`rms compile`, {spec.parent.name}", f"{seconds:.1f}", f"{megabytes:.0f}"]
