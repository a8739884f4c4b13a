"""A chain's figures under its states' names, and what is worth a warning."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from railmaint_dsl.blocks.base import finite, tidy
from railmaint_dsl.blocks.states.block import States, per_day
from railmaint_dsl.blocks.states.evidence import Evidence
from railmaint_dsl.blocks.states.from_shares import from_shares
from railmaint_dsl.blocks.states.results import Bounds, Lever, Moment, Needed, Span, StatesResult
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.readers.numbers import elapsed_days
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.states.chain import Chain, fleet_for

_STEPS, _LONGEST_DAYS = 60, 36_525


def result_of(block: States, scope: Scope) -> StatesResult:
    ends = np.array([[block.names.index(end.text) for end in link[:2]] for link in block.arrows]).T
    rates = np.array([per_day(link.weight) for link in block.arrows])
    chain = Chain(len(block.names), ends[0], ends[1], rates)
    if block.log:
        from railmaint_dsl.blocks.states.from_log import from_log

        evidence = from_log(block, block.log, chain, scope)
    else:
        evidence = from_shares(block, chain, scope)
    outcome = _Outcome(block, evidence, scope)
    outcome.warn_of_traps(chain)
    outcome.warn_of_open_rates()
    return outcome.result()


def _figure(number: float) -> float | None:
    return None if finite(number) is None else tidy(number, 1e-14)


def _spans(ends: Floats) -> list[Span]:
    return [Span(low=_figure(low), high=_figure(high)) for low, high in ends.T]


class _Outcome:
    def __init__(self, block: States, evidence: Evidence, scope: Scope) -> None:
        self.block, self.evidence, self.chain, self.scope = block, evidence, evidence.chain, scope
        self.working = [block.names.index(name) for name in block.working_names]
        self.has_rates = not np.isnan(self.chain.rates).any()

    def _by_state(self, values: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(self.block.names, values, strict=True))

    def _quoted(self, states: Iterable[int]) -> str:
        return listed([f"`{self.block.names[state]}`" for state in states], most=10)

    def result(self) -> StatesResult:
        block, (chain, stationary, stays, _, bounds, observed, fields) = self.block, self.evidence
        share, curve = _figure(stationary[self.working].sum()), self._curve()
        is_given = block.by_arrow(link.weight for link in block.arrows)
        return StatesResult(
            **block.heading(),
            **fields,
            basis="log" if block.log else "shares" if bounds else "rates",
            stationary=self._by_state(map(_figure, stationary)),
            rates=block.by_arrow(map(_figure, chain.rates)),
            sources=block.by_arrow(link.target.span.place for link in block.arrows),
            given={name: [t for t, rate in row.items() if rate] for name, row in is_given.items()},
            mean_stay=self._by_state(map(_figure, stays)),
            bounds=bounds
            and Bounds(
                stationary=self._by_state(_spans(bounds.shares)),
                rates=block.by_arrow(_spans(bounds.rates)),
                mean_stay=self._by_state(_spans(bounds.stays)),
            ),
            confidence=block.confidence,
            at_work_for=block.at_work_for,
            observed=None if observed is None else self._by_state(map(_figure, observed)),
            working=block.working_names,
            share_at_work=share,
            wanted_at_work=block.at_work,
            vehicles_needed=self._needed(share),
            levers=self._levers(share),
            forecast=curve[-1].shares if curve else None,
            curve=curve,
        )

    def _needed(self, share: float | None) -> Needed | None:
        wanted = self.block.at_work
        if not wanted or not share:
            return None
        sure = fleet_for(wanted, share, self.block.at_work_for)
        return Needed(on_average=fleet_for(wanted, share), with_confidence=sure)

    def _levers(self, share: float | None) -> list[Lever]:
        chain, start = self.chain, self.evidence.start
        if not self.has_rates or not share or len(chain.closed_classes()) > 1:
            return []
        levers = []
        for arrow, (origin, target, _) in enumerate(self.block.arrows):
            moved = chain.with_rate(arrow, 1.1 * chain.rates[arrow]).stationary(start)
            change = round(moved[self.working].sum() - share, 10) + 0.0
            levers.append(Lever(origin=origin.text, destination=target.text, change=change))
        return sorted(levers, key=lambda lever: -abs(lever.change))

    def _curve(self) -> list[Moment]:
        horizon, start = self.block.horizon, self.evidence.start
        if start is None and horizon:
            raise self.block.missing("start", "a forecast must start somewhere", self.scope)
        if start is None or not self.has_rates:
            return []
        end = (
            elapsed_days(horizon)
            if horizon
            else math.ceil(min(self.chain.settling_days(), _LONGEST_DAYS))
        )
        if end > _LONGEST_DAYS:
            message, at = "a forecast goes up to 100 years ahead", self.block.origin.at("horizon")
            raise self.scope.log.report(Code.OUT_OF_RANGE, at, message, "check its unit")
        days = np.linspace(0, end, _STEPS + 1)
        rows = zip(days, self.chain.forecast(start, days), strict=True)
        return [
            Moment(day=tidy(day), shares=self._by_state(map(_figure, row))) for day, row in rows
        ]

    def warn_of_traps(self, chain: Chain) -> None:
        classes, block = chain.closed_classes(), self.block
        if len(classes[0]) == chain.size:
            return

        def warn(states: Iterable[int], message: str, hint: str) -> None:
            at = block.span_of(block.names[next(iter(states))])
            self.scope.log.report(Code.TRAPPED, at, message, hint)

        unreached = np.flatnonzero(~chain.links().any(axis=0))
        passing = np.setdiff1d(np.arange(chain.size), np.concatenate(classes))
        if len(unreached):
            message = f"nothing leads to {self._quoted(unreached)}: unreachable, once it is left"
            warn(unreached, message, "add an arrow into it, or check its spelling")
        is_plain = len(classes) == 1 and set(passing) <= set(unreached) and len(classes[0]) > 1
        for states in () if is_plain else classes:
            message = f"no vehicle ever leaves {self._quoted(states)}"
            message += ": it is absorbing" if len(states) == 1 else ": together they are absorbing"
            if len(passing) and not self.evidence.stationary[passing].any():
                message += f", and in the long run none is in {self._quoted(passing)}"
            hint = (
                "add an arrow out of it, such as for the new vehicle that replaces a scrapped one"
            )
            if np.isnan(self.evidence.stationary).any() and self.has_rates:
                hint = "the long run depends on the start: give `start`, or add an arrow out"
            warn(states, message, hint)

    def warn_of_open_rates(self) -> None:
        block, is_open = self.block, np.isnan(self.chain.rates)
        if not is_open.any():
            return
        message = (
            f"the data of {block.describe()} do not fix {is_open.sum()} of its {len(is_open)} rates"
        )
        if len(shareless := np.flatnonzero(np.isnan(self.evidence.stationary))):
            message += f", nor the share of {self._quoted(shareless)}"
        message += ", so there is no forecast" * (self.evidence.start is not None)
        hint = "shares alone never do; give rates on arrows, mean `stays`, or a `log`"
        if block.log:
            hint = "its snapshots are too few or too far apart; give these rates on their arrows"
        self.scope.log.report(Code.OPEN_RATES, block.origin.span, message, hint)
