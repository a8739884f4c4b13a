"""A log's rows in order, checked, and turned into stays or pairs of snapshots."""

import numpy as np
from scipy.sparse import csgraph

from railmaint_dsl.blocks.states.evidence import days_of, not_in_future
from railmaint_dsl.blocks.states.log import StateLog
from railmaint_dsl.diagnostics import Code, Reported
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.states.chain import Chain
from railmaint_dsl.solvers.states.likelihoods import Changes, Snapshots
from railmaint_dsl.solvers.states.ties import untied

_FAR = 60
"""A stay or a gap this many times the usual one is probably a slip in a date."""
_SECOND = 1 / 86_400
_GIVE_TIMES = "give the time of day after the date, or as `hour`"


class Entries:
    """By vehicle, and then by time."""

    def __init__(self, names: list[str], log: StateLog, scope: Scope) -> None:
        self.names, self.log, self.scope = names, log, scope
        self.ids, meanings = log.id.value.cells, log.meanings(names, scope)
        numbers = {name: at for at, name in enumerate(dict.fromkeys(self.ids))}
        vehicles = np.fromiter(map(numbers.__getitem__, self.ids), int)
        states = np.fromiter(map(meanings.__getitem__, log.state.value.cells), int)
        times = days_of(log.time, scope) + (days_of(log.hour, scope) if log.hour else 0)
        # Rows with one time keep the file's order, which is often newest first.
        steps = np.diff(times[np.argsort(vehicles, kind="stable")])
        turn = np.arange(len(times)) * (-1 if np.sign(steps).sum() < 0 else 1)
        rows = np.lexsort([turn, times, vehicles])
        self.rows = rows[not_in_future(log.time, times, scope)[rows]]
        self.times, self.states = times[self.rows], states[self.rows]
        self.is_last = np.append(np.diff(vehicles[self.rows]) != 0, True)
        self.gaps = np.round(np.append(np.diff(self.times), 0) / _SECOND) * _SECOND

    @property
    def following(self) -> Ints:
        return np.append(self.states[1:], -1)

    def _report(self, code: Code, field: str, is_faulty: Flags, words: str, hint: str) -> Reported:
        """About the row that follows each faulty one."""
        faults = sorted(
            (
                int(self.rows[at + 1]),
                words.format(
                    vehicle=self.ids[self.rows[at]],
                    before=self.names[self.states[at]],
                    after=self.names[self.states[at + 1]],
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
        is_tied = (self.gaps == 0) & ~self.is_last
        order, unclear = untied(self.states, is_tied, self.is_last, chain.links())
        self.rows, self.states = self.rows[order], self.states[order]
        words = "row {line} has the same time, and the arrows leave their order open"
        is_unclear = np.isin(np.arange(len(order)), unclear)
        self._report(Code.DOUBTFUL_LOG, "time", is_unclear, words, _GIVE_TIMES)
        is_counted = self.states >= 0
        is_pair = is_counted & ~self.is_last & (self.following >= 0)
        hint = "add the arrow; if rows can be missing from the log, it holds `snapshots`"
        self._check_moves(is_pair, chain.links() + np.eye(chain.size) > 0, hint)
        if (is_pair & (self.states == self.following)).sum() > 0.5 * is_pair.sum():
            message = "most rows of this log repeat the state before them, as snapshots would"
            hint = "if so, write `snapshots`: counting changes misses the short stays"
            self.scope.log.report(Code.DOUBTFUL_LOG, self.log.origin.at("kind"), message, hint)
        self._warn_of_long_stays(is_pair)
        days = np.where(self.is_last, self._end() - self.times, self.gaps)
        after = np.where(is_pair, self.following, self.states)
        return Changes(chain.size, self.states[is_counted], after[is_counted], days[is_counted])

    def _end(self) -> float:
        log, scope = self.log, self.scope
        *_, before, last = np.unique(np.append(self.times, self.times.min() - 1)).tolist()
        if log.until is None:
            if len(self.rows) > 20 and last - before > before - self.times.min():
                faults = [(int(self.rows[self.times.argmax()]), "this is long after all others")]
                hint = "every vehicle's last stay is counted up to it; check its year"
                log.report(scope, Code.DOUBTFUL_LOG, "time", faults, hint)
            return float(last)
        at = log.origin.at("until")
        is_ahead = scope.has_setting("as_of") and log.until > scope.setting("as_of", at)
        if is_ahead or log.until.toordinal() + 1 < last:
            message = "this is after `as_of`" if is_ahead else "the log has rows after this day"
            raise scope.log.report(Code.CONFLICT, at, message, "give the last day that it covers")
        return log.until.toordinal() + 1

    def _warn_of_long_stays(self, is_pair: Flags) -> None:
        is_long = np.zeros(len(is_pair), bool)
        for state in np.unique(self.states[is_pair]):
            is_own = is_pair & (self.states == state)
            is_long |= is_own & (self.gaps > max(_FAR * np.median(self.gaps[is_own]), 300))
        words = "{vehicle} has been in `{before}` since row {line}, far longer than is usual"
        self._report(Code.DOUBTFUL_LOG, "time", is_long, words, "it is counted; check both dates")

    def snapshots(self, chain: Chain) -> Snapshots:
        following = self.following
        is_pair = (self.states >= 0) & (following >= 0) & ~self.is_last
        is_twice = is_pair & (self.gaps == 0)
        if (is_clash := is_twice & (self.states != following)).any():
            words = "{vehicle} is `{after}`, but row {line} has it `{before}` at the same time"
            raise self._report(Code.BAD_CELL, "time", is_clash, words, _GIVE_TIMES)
        words, hint = "a repeat of row {line}, which is left out", f"remove it, or {_GIVE_TIMES}"
        self._report(Code.DOUBTFUL_LOG, "time", is_twice, words, hint)
        if not (is_pair := is_pair & ~is_twice).any():
            message, hint = "no vehicle has two snapshots", "check `id` and `time`"
            raise self.scope.log.report(Code.NO_ESTIMATE, self.log.origin.span, message, hint)
        is_reached = np.isfinite(csgraph.shortest_path(chain.links()))
        self._check_moves(is_pair, is_reached, "add an arrow")
        is_far = is_pair & (self.gaps > _FAR * np.quantile(self.gaps[is_pair], 0.9))
        words = "{vehicle} has no snapshot for long after row {line}; that time is not counted"
        self._report(Code.DOUBTFUL_LOG, "time", is_far, words, "check the date")
        is_pair &= ~is_far
        return Snapshots(chain.size, self.states[is_pair], following[is_pair], self.gaps[is_pair])

    def latest(self) -> Floats | None:
        """A vehicle whose snapshots stopped early has left the fleet."""
        is_there = self.is_last & (self.states >= 0)
        if self.log.kind == "snapshots":
            usual = np.quantile(self.gaps[~self.is_last & (self.gaps > 0)], 0.9)
            is_there &= self.times >= np.median(self.times[self.is_last]) - 3 * usual
        counts = np.bincount(self.states[is_there], minlength=len(self.names))
        return counts / counts.sum() if counts.any() else None
