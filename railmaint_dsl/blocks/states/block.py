"""The block itself, and its fields checked against its arrows."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl import units
from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.rows import Cells, one_table
from railmaint_dsl.blocks.states.log import TIMES, StateLog, check_is_state, check_times
from railmaint_dsl.blocks.states.results import StatesResult
from railmaint_dsl.diagnostics import Code, Mark, Span, gather
from railmaint_dsl.language.binding import Arrows, Link, report_duplicate
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.formulas import COUNT, Fixed, Series
from railmaint_dsl.language.readers.structures import Entry, Keyed, Made, OneOrMore
from railmaint_dsl.language.readers.words import Word
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Located
from railmaint_dsl.spelling import text_key
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import HOURS, Quantity, plain_number

MOST_STATES = 60
_RATE = numbers.Amount(
    "a rate per calendar time or hour",
    "0.1/day",
    [frozenset({(kind, -1)}) for kind in (units.CALENDAR, HOURS)],
    "not negative",
)
_WEIGHT = numbers.Number("a number from 0.000001 to 1,000,000", "2", 1e-6, 1e6, closed=True)
_CONFIDENCE = numbers.Number("a share from 50% to 99.99%", "90%", 0.5, 0.9999, closed=True)
_LOG = Made(StateLog, "`state_log(...)`", "state_log(log.vehicle, log.when, log.state, snapshots)")


def per_day(rate: Quantity | None) -> float:
    if rate is None:
        return math.nan
    return rate.base * (24 if (HOURS, -1) in rate.unit.dimension else 1)


class States(Block):
    """Where a fleet's vehicles are, and how often they move from one state to another."""

    word = "states"
    result_type = StatesResult

    arrows: Annotated[list[Link], Arrows(_RATE, "work -> repair with 0.02/day")] = Field(
        [], description="The changes that can happen, each with its rate if that is known."
    )
    observed: Annotated[
        dict[str, Entry[Series]],
        Keyed(
            Fixed(COUNT, per_row=True),
            "a map from states to shares or counts, or to columns of them",
            "{ work: 70% }",
        ),
    ] = Field({}, description="What was seen. The closest stationary law is found.")
    observed_on: Annotated[Cells | None, TIMES] = Field(
        None, description="When each row was seen, if `observed` has columns."
    )
    weights: Annotated[
        dict[str, Entry[float]], Keyed(_WEIGHT, "a map from states to numbers", "{ work: 4 }")
    ] = Field({}, description="How far each observed share is trusted. The default is 1.")
    stays: Annotated[
        dict[str, Entry[Quantity]],
        Keyed(numbers.ELAPSED, "a map from states to times", "{ repair: 6 day }"),
    ] = Field({}, description="Known mean stays, which help to fix the rates.")
    log: Annotated[StateLog | None, _LOG] = Field(
        None, description="Gives the rates that the arrows lack, instead of the four fields above."
    )
    working: Annotated[
        tuple[Name, ...], OneOrMore(Word("a state's name", "work"), lambda n: f"`{n.text}`")
    ] = Field(
        (),
        description="What counts as at work. The default is `work`, `working` or the first state.",
    )
    at_work: Annotated[int | None, numbers.Whole(1, 1_000_000, "60")] = Field(
        None, description="How many vehicles must be at work. It gives the fleet that this needs."
    )
    at_work_for: Annotated[float, _CONFIDENCE] = Field(
        0.95, description="The share of the time for which `at_work` must hold."
    )
    confidence: Annotated[float, _CONFIDENCE] = Field(0.95, description="Of all bounds.")
    start: Annotated[
        dict[str, Entry[Series]],
        Keyed(Fixed(COUNT), "a map from states to shares or counts", "{ work: 52, repair: 8 }"),
    ] = Field(
        {}, description="Where the forecast starts. The default is the end of a log or a series."
    )
    horizon: Annotated[Quantity | None, numbers.ELAPSED] = Field(
        None, description="How far the forecast goes. By default, until the shares have settled."
    )

    @cached_property
    def names(self) -> list[str]:
        return list(dict.fromkeys(end.text for link in self.arrows for end in link[:2]))

    @property
    def working_names(self) -> list[str]:
        usual = [name for name in self.names if name in ("work", "working")]
        return [name.text for name in self.working] or (usual or self.names)[:1]

    def by_arrow(self, values: Iterable[Any]) -> dict[str, dict[str, Any]]:
        found: dict[str, dict[str, Any]] = {}
        for (origin, target, _), value in zip(self.arrows, values, strict=True):
            found.setdefault(origin.text, {})[target.text] = value
        return found

    def span_of(self, state: str) -> Span:
        span: Span = next(end.span for link in self.arrows for end in link[:2] if end.text == state)
        return span

    def check(self, scope: Scope) -> None:
        if not 1 <= len(self.names) <= MOST_STATES:
            message = f"{self.describe()} needs arrows between 2 to {MOST_STATES} states"
            hint = "add a line such as `work -> repair with 0.02/day`"
            raise scope.log.report(Code.MISSING_FIELD, self.origin.span, message, hint)
        self._check_arrows(scope)
        maps = self.observed, self.weights, self.stays, self.start
        gather(
            lambda name: check_is_state(name, self.names, scope),
            [*self.working, *(e.key for each in maps for e in each.values())],
        )
        self._check_sources(scope)
        gather(lambda entry: self._check_stay(entry, scope), self.stays.values())
        if self.log:
            self.log.meanings(self.names, scope)

    def _check_arrows(self, scope: Scope) -> None:
        spellings: dict[str, str] = {}
        for name in self.names:
            if (usual := spellings.setdefault(text_key(name), name)) != name:
                message, hint = (
                    f"`{name}` would be another state than `{usual}`",
                    "spell them alike",
                )
                raise scope.log.report(
                    Code.CONFLICT, self.span_of(name), message, hint, Mark(self.span_of(usual))
                )
        seen: dict[tuple[str, str], Span] = {}
        for origin, target, _ in self.arrows:
            if origin.text == target.text:
                message, hint = (
                    "an arrow leads to another state",
                    "remove it: staying needs no arrow",
                )
                raise scope.log.report(Code.CONFLICT, target.span, message, hint)
            if (first := seen.setdefault((origin.text, target.text), target.span)) != target.span:
                what = f"`{origin.text} -> {target.text}` is given"
                raise report_duplicate(scope.log, what, target.span, first)

    def _check_sources(self, scope: Scope) -> None:
        at = self.origin.at
        for field in (f for f in ("observed", "stays") if self.log and getattr(self, f)):
            message, hint = f"the log gives what `{field}` would", "remove one of them"
            raise scope.log.report(Code.CONFLICT, at(field), message, hint, Mark(at("log")))
        for name, entry in self.weights.items():
            if name not in self.observed:
                message, hint = f"`{name}` has no observed share to weigh", "add it to `observed`"
                raise scope.log.report(Code.CONFLICT, entry.key.span, message, hint)
        shares = [entry.value for entry in self.observed.values()]
        if any(each.column for each in shares) and not self.observed_on:
            raise self.missing("observed_on", "`observed` has columns", scope)
        if self.observed_on:
            if not shares or not all(each.column for each in shares):
                message, hint = (
                    "`observed_on` goes with columns in `observed`",
                    "give each state one",
                )
                raise scope.log.report(Code.CONFLICT, at("observed_on"), message, hint)
            check_times(self.observed_on, "observed_on", scope)
            one_table([self.observed_on, *(Located(s.span, s.column) for s in shares)], scope)

    def _check_stay(self, entry: Entry[Quantity], scope: Scope) -> None:
        name, days = entry.key.text, numbers.elapsed_days(entry.value)
        ways = [link.weight for link in self.arrows if link.origin.text == name]
        known = sum(per_day(rate) for rate in ways if rate)
        if known * days > 1 + 1e-6 or (None not in ways and known * days < 1 - 1e-6):
            own = (
                f"of {'at most ' * (None in ways)}{plain_number(1 / known)} day"
                if known
                else "without end"
            )
            message = f"the arrows out of `{name}` give it a mean stay {own}, not {entry.value}"
            hint = "a mean stay is 1 over the sum of the rates out; remove it, or one of the rates"
            raise scope.log.report(Code.CONFLICT, entry.key.span, message, hint)

    def solve(self, scope: Scope) -> StatesResult:
        from railmaint_dsl.blocks.states.outcome import result_of

        return result_of(self, scope)
