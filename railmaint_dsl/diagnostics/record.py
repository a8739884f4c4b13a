"""The diagnostic record, and the log that collects every independent one in a run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeVar

from railmaint_dsl.diagnostics.codes import Code
from railmaint_dsl.diagnostics.render import render_excerpt, render_message
from railmaint_dsl.diagnostics.spans import Span

_MOST_WITH_HINTS = 100
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Mark(NamedTuple):
    span: Span
    label: str = ""


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. `str()` gives it as the terminal shows it."""

    code: str
    message: str
    hint: str
    _marks: tuple[Mark, ...]

    @property
    def severity(self) -> Literal["error", "warning"]:
        return "error" if self.code.startswith("E") else "warning"

    @property
    def name(self) -> str:
        return Code(self.code).word

    @property
    def path(self) -> str:
        return self._marks[0].span.source.shown

    @property
    def line(self) -> int:
        return self._marks[0].span.line

    @property
    def column(self) -> int:
        span = self._marks[0].span
        return span.source.column_shown(span)

    def __str__(self) -> str:
        return terminal_text(self, colour=False)


def terminal_text(diagnostic: Diagnostic, colour: bool) -> str:
    place = f"{diagnostic.path}:{diagnostic.line}:{diagnostic.column}"
    severity = diagnostic.severity
    head = render_message(place, severity, diagnostic.code, diagnostic.message, colour)
    return "\n".join([head, *render_excerpt(diagnostic._marks, diagnostic.hint, severity, colour)])


def marks_of(diagnostic: Diagnostic) -> tuple[Mark, ...]:
    return diagnostic._marks


def main_span(diagnostic: Diagnostic) -> Span:
    return diagnostic._marks[0].span


class Reported(Exception):
    """Abandon this value quietly: its cause is in the log, or it waits for a solver."""


class Log:
    def __init__(self) -> None:
        # A value can be evaluated twice, so equal diagnostics are kept once.
        self._found: dict[Diagnostic, Span | None] = {}
        self.owner: Span | None = None
        """The declaration in hand. What is found in its tables is its own too."""
        self._errors = 0

    def report(self, code: Code, at: Span | Mark, message: str, hint: str, *also: Mark) -> Reported:
        """Log a diagnostic. Raise what is returned to abandon the value in hand."""
        first = at if isinstance(at, Mark) else Mark(at)
        self._found.setdefault(Diagnostic(code.value, message, hint, (first, *also)), self.owner)
        self._errors += code.value.startswith("E")
        return Reported()

    def take(self, other: "Log") -> None:
        self._found |= other._found

    def owner_of(self, diagnostic: Diagnostic) -> Span | None:
        return self._found[diagnostic]

    def withdraw(self, diagnostic: Diagnostic) -> None:
        del self._found[diagnostic]

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """Warnings, then errors, each in file order: the last thing on screen matters most."""

        def order(found: Diagnostic) -> tuple[bool, str, int]:
            span = main_span(found)
            return found.severity == "error", span.source.name, span.start

        return sorted(self._found, key=order)

    @property
    def is_crowded(self) -> bool:
        """Whether there are more errors than anyone reads, so that no hint is worth a search."""
        return self._errors > _MOST_WITH_HINTS

    @property
    def blocks_outputs(self) -> bool:
        """A failed requirement is the one error that still lets the outputs be written."""
        return any(
            found.severity == "error" and found.code != Code.REQUIREMENT_FAILS.value
            for found in self._found
        )


def gather(read: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Read every item, so that each reports its own error, and then fail if any did."""
    outcomes, failed = [], False
    for item in items:
        try:
            outcomes.append(read(item))
        except Reported:
            failed = True
    if failed:
        raise Reported
    return outcomes
