"""Input text, and places in it."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple


class Source:
    """One input file. `name` is relative to the spec; `shown` is as a terminal needs it."""

    def __init__(self, name: str, shown: str, text: str) -> None:
        self.name = name
        self.shown = shown
        self.text = text.replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def line_starts(self) -> Sequence[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    def line(self, number: int) -> str:
        start = self.line_starts[number - 1]
        end = self.text.find("\n", start)
        return self.text[start : end if end >= 0 else None]

    def between(self, start: int, end: int) -> str:
        return self.text[start:end]

    def column_shown(self, span: Span) -> int:
        """What a diagnostic gives after the line."""
        return span.column

    def line_span(self, number: int) -> Span:
        start = self.line_starts[number - 1]
        return Span(self, start, start + len(self.line(number)))


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return bisect_right(self.source.line_starts, self.start)

    @property
    def column(self) -> int:
        return self.start - self.source.line_starts[self.line - 1] + 1

    @property
    def text(self) -> str:
        return self.source.between(self.start, self.end)

    @property
    def place(self) -> str:
        """`file:line`, the same on every machine."""
        return f"{self.source.name}:{self.line}"

    def to(self, other: Span) -> Span:
        return Span(self.source, self.start, other.end) if other.source is self.source else self
