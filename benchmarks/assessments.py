"""100,000 wheelsets assessed, from the table to results.json."""

import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import RMS, measure

SPEC = """
table readings {
  file    = "readings.csv"
  columns = { id: text("id"), hours: number("hours", unit = h), z: number("z") }
}
covariate acceleration {
  growth     = GROWTH
  new        = 2
  stop_above = 41
}
component wheelset {
  life    = mixture(weibull(0.65, 1100 h) with 8%, weibull(3.8, 6200 h) with 92%)
  effects = { acceleration: 0.038 }
}
assessment wheels {
  component  = wheelset
  id         = readings.id
  age        = readings.hours
  covariates = { acceleration: readings.z }
  plan_below = 35%
  stop_below = 30%
}
"""


def rows() -> Iterator[list[str]]:
    yield ["Growth", "Seconds", "Megabytes"]
    rng = random.Random(1)
    lines = (
        f"W{n},{rng.uniform(100, 7000):.1f},{rng.uniform(2, 45):.2f}\n" for n in range(100_000)
    )
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "readings.csv").write_text("id,hours,z\n" + "".join(lines))
        for growth in ("constant", "quadratic"):
            (folder / "spec.rms").write_text(SPEC.replace("GROWTH", growth))
            command = RMS, "compile", folder / "spec.rms", "--format", "json", "--out", folder
            runs = [measure(*command) for _ in range(5)]
            yield [growth, f"{statistics.median(s for s, _ in runs):.1f}", f"{runs[0][1]:.0f}"]
