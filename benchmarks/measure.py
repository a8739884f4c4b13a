"""The wall time and peak memory of a command. It needs a Unix."""

import os
import subprocess
import sys
import time
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
RMS = Path(sys.executable).with_name("rms")


def measure(*command: object) -> tuple[float, float]:
    """Seconds and megabytes."""
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen([str(part) for part in command], stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
