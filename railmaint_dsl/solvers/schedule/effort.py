"""How long the search goes on. It counts work, so a busy machine gives the same plan."""

import time
from collections.abc import Callable


class Effort:
    """One unit of work is roughly a millisecond on an ordinary computer."""

    def __init__(
        self,
        scale: float = 1.0,
        seconds: float | None = None,
        progress: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.scale, self.progress = scale, progress
        self.spent = 0.0
        self.timed_out = False
        self._deadline = None if seconds is None else time.monotonic() + seconds

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline is None else max(0.0, self._deadline - time.monotonic())

    def has_time(self) -> bool:
        self.timed_out |= self.seconds_left == 0
        return not self.timed_out

    def allow(self, work: float) -> Callable[[], bool]:
        """A test of whether a stage that starts now may go on."""
        limit = self.spent + work * self.scale
        return lambda: self.has_time() and self.spent < limit
