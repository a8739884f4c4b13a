"""`rms diff`: what differs between two results, as consequences, the largest first."""

from typing import Any, Literal, NamedTuple

Topic = Literal["requirement", "interval", "figure", "due", "visit", "warning", "input", "other"]


class Change(NamedTuple):
    topic: Topic
    event: str
    """In a word or two that a program may rely on, such as `lengthened`."""
    path: str
    """In results.json."""
    subject: str
    text: str
    before: Any = None
    after: Any = None
    size: float = 0.0
    """Orders the changes of one topic."""
    is_adverse: bool = False


def relative(before: float | None, after: float | None) -> float | None:
    return None if not before or after is None else (after - before) / abs(before)
