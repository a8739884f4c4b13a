"""`rms assess`: one unit's answer from typed readings, as if they were a row of its table."""

from collections.abc import Sequence
from typing import NamedTuple


class Question(NamedTuple):
    unit: str
    readings: Sequence[str]
    """Each as `name=value`."""
    assessment: str | None
    record: bool


class BadQuestion(Exception):
    """The command line is at fault. The text says how."""
