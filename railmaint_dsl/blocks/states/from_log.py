"""A chain's rates from a log of each vehicle's state."""

import numpy as np
from scipy import special
from scipy.sparse import csgraph

from railmaint_dsl.blocks.states.block import States
from railmaint_dsl.blocks.states.evidence import Evidence, days_of, stays_of
from railmaint_dsl.blocks.states.from_shares import start_of
from railmaint_dsl.blocks.states.log import StateLog
from railmaint_dsl.blocks.states.results import LogResult
from railmaint_dsl.diagnostics import Code, Reported
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.states.chain import Chain
from railmaint_dsl.solvers.states.estimate import Estimate
from railmaint_dsl.solvers.states.likelihoods import Changes, Likelihood, Snapshots
from railmaint_dsl.solvers.states.shares import Allowed

_LONGEST_GAP = 60
"""In usual gaps. Snapshots further apart say next to nothing of the rates."""
_SECOND = 1 / 86_400


class _Entries:
    """A log's rows, by vehicle and then by time."""

    def __init__(self, block: States, log: StateLog, scope: Scope) -> None:
        self.names, self.log, self.scope = block.names, log, scope
        numbers = {name: at for at, name in enumerate(dict.fromkeys(log.id.value.cells))}
        vehicles = np.fromiter(map(numbers.__getitem__, log.id.value.cells), int)
        states = np.fromiter(
            map(log.meanings(block.names, scope).__getitem__, log.state.value.cells), int
        )
        times = days_of(log.time, scope) + (days_of(log.hour, scope) if log.hour else 0)
        self.rows = self._until_today(np.lexsort([times, vehicles]), times)
        self.vehicles, self.times, self.states = len(numbers), times[self.rows], states[self.rows]
        self.is_last = np.append(np.diff(vehicles[self.rows]) != 0, True)
        self.following = np.append(self.states[1:], -1)
        self.gaps = np.round(np.append(np.diff(self.times), 0) / _SECOND) * _SECOND

    def _until_today(self, rows: Ints, times: Floats) -> Ints:
        """A mistyped year would otherwise add years to every vehicle's last stay."""
        log, scope = self.log, self.scope
        if log.time.value.kind != "date" or not scope.has_setting("as_of"):
            return rows
        is_late = times > scope.setting("as_of", log.origin.span).toordinal() + 1
        faults = [
            (row, "this is after `as_of`, and is left out")
            for row in np.flatnonzero(is_late).tolist()
        ]
        code = Code.BAD_CELL if is_late.all() else Code.UNUSED_ROWS
        reported = log.report(scope, code, "time", faults, "correct the date, or move `as_of`")
        if is_late.all():
            raise reported
        return rows.compress(~is_late[rows])

    def _report(self, code: Code, field: str, is_faulty: Flags, words: str, hint: str) -> Reported:
        """About the row that follows each faulty one."""
        faults = sorted(
            (
                int(self.rows[at + 1]),
                words.format(
                    vehicle=self.log.id.value.cells[self.rows[at]],
                    before=self.names[self.states[at]],
                    after=self.names[self.following[at]],
                    line=self.log.id.value.line(self.rows[at]),
                ),
            )
            for at in np.flatnonzero(is_faulty)
        )
        return self.log.report(self.scope, code, field, faults, hint)

    def _check_moves(self, is_pair: Flags, is_possible: Flags, hint: str) -> None:
        if (is_odd := is_pair & ~is_possible[self.states, self.following]).any():
            words = "{vehicle} goes from `{before}` in row {line} to `{after}` against the arrows"
            raise self._report(Code.BAD_CELL, "state", is_odd, words, hint)

    def changes(self, chain: Chain) -> Changes:
        end = self.log.until.toordinal() + 1 if self.log.until else self.times.max()
        if end < self.times.max():
            message, at = "the log has rows after this day", self.log.origin.at("until")
            raise self.scope.log.report(Code.CONFLICT, at, message, "give its last day")
        *_, before, last = np.unique(np.append(self.times, self.times.min() - 1))
        if not self.log.until and len(self.rows) > 20 and last - before > before - self.times.min():
            faults = [(int(self.rows[self.times.argmax()]), "this is long after every other row")]
            hint = "every vehicle's last stay is counted up to it; check its year"
            self.log.report(self.scope, Code.DOUBTFUL_LOG, "time", faults, hint)
        is_counted = self.states >= 0
        is_pair = is_counted & ~self.is_last & (self.following >= 0)
        hint = "add the arrow; if rows can be missing from the log, it holds `snapshots`"
        self._check_moves(is_pair, chain.links() + np.eye(chain.size) > 0, hint)
        is_repeat = is_pair & (self.states == self.following)
        if is_repeat.sum() > 0.5 * is_pair.sum():
            message = "most rows of this log repeat the state before them, as snapshots would"
            hint = "if so, write `snapshots`: counting changes misses the short stays"
            self.scope.log.report(Code.DOUBTFUL_LOG, self.log.origin.at("kind"), message, hint)
        days = np.where(self.is_last, end - self.times, self.gaps)
        after = np.where(is_pair, self.following, self.states)
        return Changes(chain.size, self.states[is_counted], after[is_counted], days[is_counted])

    def snapshots(self, chain: Chain) -> Snapshots:
        is_pair = (self.states >= 0) & (self.following >= 0) & ~self.is_last
        is_twice, is_same = is_pair & (self.gaps == 0), self.states == self.following
        hint = "if it is looked at several times a day, give the time after the date, or as `hour`"
        if (is_twice & ~is_same).any():
            words = "{vehicle} is `{after}`, but row {line} has it `{before}` at the same time"
            raise self._report(Code.BAD_CELL, "time", is_twice & ~is_same, words, hint)
        self._report(
            Code.DOUBTFUL_LOG, "time", is_twice, "a repeat of row {line}, which is left out", hint
        )
        if not (is_pair := is_pair & ~is_twice).any():
            message, hint = "no vehicle has two snapshots", "check `id` and `time`"
            raise self.scope.log.report(Code.NO_ESTIMATE, self.log.origin.span, message, hint)
        self._check_moves(
            is_pair, np.isfinite(csgraph.shortest_path(chain.links())), "add an arrow"
        )
        is_far = is_pair & (self.gaps > _LONGEST_GAP * np.median(self.gaps[is_pair]))
        words = "{vehicle} has no snapshot for long after row {line}; that time is not counted"
        self._report(Code.DOUBTFUL_LOG, "time", is_far, words, "check the date")
        is_pair &= ~is_far
        return Snapshots(
            chain.size, self.states[is_pair], self.following[is_pair], self.gaps[is_pair]
        )

    def latest(self) -> Floats | None:
        """A vehicle whose snapshots stopped early has left the fleet."""
        is_there = self.is_last & (self.states >= 0)
        if self.log.kind == "snapshots":
            usual = np.median(self.gaps[~self.is_last & (self.gaps > 0)])
            is_there &= self.times >= np.median(self.times[self.is_last]) - 3 * usual
        counts = np.bincount(self.states[is_there], minlength=len(self.names))
        return counts / counts.sum() if counts.any() else None


def from_log(block: States, log: StateLog, chain: Chain, scope: Scope) -> Evidence:
    entries = _Entries(block, log, scope)
    likelihood: Likelihood = (entries.changes if log.kind == "changes" else entries.snapshots)(
        chain
    )
    unseen = sorted(
        {block.names[at] for at in chain.origins[np.isnan(chain.rates)] if not likelihood.days[at]}
    )
    if unseen or not likelihood.days.any():
        message = (
            f"the log shows no time in {listed([f'`{name}`' for name in unseen]) or 'any state'}"
        )
        hint = "give the arrows out of it their rates, or remove the state"
        raise scope.log.report(Code.NO_ESTIMATE, log.origin.span, message, hint)
    estimate = Estimate(chain, likelihood, block.confidence)
    rates = estimate.rate_bounds()
    _check_can_be_told(block, log, chain, estimate, rates, scope)
    found, start = chain._replace(rates=estimate.rates), start_of(block, scope)
    start = entries.latest() if start is None else start
    stationary, stays = found.stationary(start), stays_of(found)
    # Bounds are even in the log-odds and the logarithm, so that they stay possible values.
    odds = estimate.errors_of(lambda each: special.logit(each.stationary(start)))
    logs, signs = estimate.errors_of(lambda each: np.log(stays_of(each))), np.array([[-1], [1]])
    bounds = Allowed(
        special.expit(special.logit(stationary) + signs * odds), rates, stays * np.exp(signs * logs)
    )
    seen: dict[str, dict[str, int]] = {}
    for (origin, target, _), count in zip(
        block.arrows, likelihood.counts[chain.origins, chain.targets], strict=True
    ):
        seen.setdefault(origin.text, {})[target.text] = round(count)
    days = float(likelihood.days.sum())
    summary = LogResult(
        kind=log.kind,
        rows=len(entries.rows),
        vehicles=entries.vehicles,
        days=round(days, 6),
        seen=seen,
        log_likelihood=round(estimate.peak, 4),
    )
    return Evidence(
        found, stationary, stays, start, bounds, likelihood.days / days, {"log": summary}
    )


def _check_can_be_told(
    block: States, log: StateLog, chain: Chain, estimate: Estimate, bounds: Floats, scope: Scope
) -> None:
    def arrows(is_chosen: Flags) -> str:
        links = [block.arrows[at] for at in np.flatnonzero(is_chosen)]
        return listed([f"`{origin.text} -> {target.text}`" for origin, target, _ in links])

    if (is_endless := np.isinf(bounds[1])).any():
        message = f"the snapshots are too few or far apart to fix {arrows(is_endless)}"
        hint = "give that rate on its arrow, join the state to another, or use a log of changes"
        raise scope.log.report(Code.NO_ESTIMATE, log.origin.span, message, hint)
    if (is_unused := np.isnan(chain.rates) & (estimate.rates == 0)).any():
        count = counted(int(is_unused.sum()), "rate")
        message = f"the log gives no sign of {arrows(is_unused)}, so {count} came to 0"
        scope.log.report(
            Code.DOUBTFUL_LOG, log.origin.span, message, "the audit gives an upper bound"
        )
