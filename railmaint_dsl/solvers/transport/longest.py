"""The shortest longest trip, over a range of the parameter."""

from collections.abc import Iterator

import numpy as np

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.programs.linear import Interval, Linear, Reach, at
from railmaint_dsl.solvers.programs.pieces import (
    Piece,
    covered,
    merged,
    resolution,
    steadiest,
    with_margins,
)
from railmaint_dsl.solvers.transport.plans import only


def sweep_longest(program: Linear, times: Floats, low: float, high: float) -> list[Piece]:
    """A piece's formula is the time of its longest trip."""
    search = _Search(program, times, low, high)
    feasible = search.reach.interval()
    if feasible is None:
        return [Piece(low, high, "infeasible")]
    pieces = merged(search.with_points(covered(*feasible, search.around)), search.joined)
    return with_margins([search.planned(piece) for piece in pieces], low, high, "infeasible")


class _Search:
    def __init__(self, program: Linear, times: Floats, low: float, high: float) -> None:
        self.program, self.times = program, times
        self.reach, self.least = Reach(program, low, high), resolution(low, high)
        # Where nothing is shipped, the longest trip takes no time.
        self.lines = np.unique(np.hstack([times, np.zeros((2, 1))]), axis=1)
        self.noise = 1e-11 * np.abs([at(times, low), at(times, high)]).max()
        self.rank = self.lines.shape[1] // 2

    def _within(self, line: Floats, t: float) -> Flags:
        return at(self.times, t) <= at(line, t) + self.noise

    def _reach(self, routes: Flags) -> Interval | None:
        return self.reach.interval(only(self.program, routes))

    def _holds(self, interval: Interval | None, t: float) -> bool:
        return interval is not None and interval[0] - self.least <= t <= interval[1] + self.least

    def _longest(self, t: float) -> tuple[Floats, Interval, Interval | None]:
        """The longest trip's line, where the routes up to it suffice, and where those below do."""
        lines = self.lines[:, np.argsort(at(self.lines, t), kind="stable")].T
        found: dict[int, Interval | None] = {-1: None}
        low, high, step = -1, len(lines), 1
        rank = self.rank
        # The answer is seldom far from the last one, so the steps away from that start small.
        while high - low > 1:
            found[rank] = self._reach(self._within(lines[rank], t))
            holds = self._holds(found[rank], t)
            low, high = (low, rank) if holds else (rank, high)
            rank, step = rank - step if holds else rank + step, 2 * step
            if not low < rank < high:
                rank, step = (low + high) // 2, len(lines)
        if (own := found.get(high)) is None:
            raise SolverError(f"rounding leaves it unclear whether there is a plan at {t:g}")
        self.rank = high
        return lines[high], own, found[low]

    def around(self, t: float) -> Piece:
        line, (first, last), shorter = self._longest(t)
        if shorter:
            first, last = (
                (max(first, shorter[1]), last) if shorter[1] < t else (first, min(last, shorter[0]))
            )
        others = self.lines[:, self.lines[1] != line[1]]
        crossings = (others[0] - line[0]) / (line[1] - others[1])
        near = self.least + self.noise / np.abs(line[1] - others[1])
        first = max(first, np.minimum(crossings, t)[crossings <= t + near].max(initial=first))
        last = min(last, np.maximum(crossings, t)[crossings >= t - near].min(initial=last))
        return Piece(
            float(first), float(last), "optimal", formula=(float(line[0]), float(line[1]), 0.0)
        )

    def with_points(self, pieces: list[Piece]) -> list[Piece]:
        """With moving volumes, fewer routes may suffice at one value than on either side of it."""
        if not self.program.sides_move or pieces[0].low == pieces[-1].high:
            return pieces
        found: list[Piece] = []
        for before, after in zip([None, *pieces], [*pieces, None], strict=True):
            sides = [piece for piece in (before, after) if piece]
            t = after.low if after else sides[0].high
            line = self._longest(t)[0]
            if at(line, t) < min(piece.cost_at(t) for piece in sides) - 1000 * self.noise:
                found.append(Piece(t, t, "optimal", formula=(float(at(line, t)), 0.0, 0.0)))
            found += [after] if after else []
        return found

    def _allowed(self, piece: Piece) -> Flags:
        line = np.array(piece.formula[:2])
        inset = min(10 * self.least, (piece.high - piece.low) / 2)
        return self._within(line, piece.low + inset) & self._within(line, piece.high - inset)

    def joined(self, before: Piece, after: Piece) -> Iterator[Piece]:
        both = max(before, after, key=lambda each: each.high - each.low)
        both = both._replace(low=before.low, high=after.high)
        interval = self._reach(self._allowed(both))
        if self._holds(interval, both.low) and self._holds(interval, both.high):
            yield both

    def planned(self, piece: Piece) -> Piece:
        program = self.program._replace(most=only(self.program, self._allowed(piece)))
        if (plan := steadiest(program, piece.low, piece.high)) is None:
            raise SolverError(f"rounding leaves the plan near {piece.low:g} unclear")
        return plan._replace(formula=piece.formula)
