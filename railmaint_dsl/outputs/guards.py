"""Keeps other compiles, and requests to stop, out of the moment in which outputs are swapped."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from railmaint_dsl.outputs import Busy

WAIT_SECONDS = 60
_STOPS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system holds the lock, so it ends with the process, however that ends."""
    busy = Busy(f"another rms has been writing to {folder} for {WAIT_SECONDS} s")
    if sys.platform == "win32":
        import filelock

        try:
            with filelock.FileLock(folder / ".rms-lock", timeout=WAIT_SECONDS):
                yield
        except filelock.Timeout:
            raise busy from None
    else:
        import fcntl

        handle, deadline = os.open(folder, os.O_RDONLY), time.monotonic() + WAIT_SECONDS
        try:
            while True:
                try:
                    fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                except BlockingIOError:
                    if time.monotonic() > deadline:
                        raise busy from None
                    time.sleep(0.02)
            yield
        finally:
            os.close(handle)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C and a polite kill take effect afterwards."""
    is_main, held = threading.current_thread() is threading.main_thread(), list[int]()
    stops = [stop for stop in _STOPS if is_main and signal.getsignal(stop) is not None]
    handlers = {stop: signal.signal(stop, lambda number, _: held.append(number)) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)
        for number in held:
            signal.raise_signal(number)
