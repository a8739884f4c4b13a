"""A whole-number program over a range of its parameter.

The best plans known so far make an envelope. Each piece of it is then challenged by a program
in which the parameter is a variable too, until no plan beats any piece anywhere.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.programs.linear import (
    MOST_NODES,
    Linear,
    Solver,
    at,
    bounded_interval,
)
from railmaint_dsl.solvers.programs.pieces import (
    Piece,
    merged,
    priced,
    resolution,
    steadiest,
    with_margins,
)
from railmaint_dsl.solvers.programs.ranging import sweep_linear

MOST_PLANS = 2000


def sweep_whole(program: Linear, low: float, high: float) -> list[Piece]:
    """With real variables too, either the costs or the right-hand sides may move, not both."""
    bounded = bounded_interval(program, low, high)
    pieces = _Envelope(program, *bounded).pieces() if bounded else []
    found = []
    for stretch in with_margins(pieces, low, high, "unbounded"):
        if stretch.status != "unbounded":
            found.append(stretch)
            continue
        # Without a floor under the relaxation, one whole-number solution is proof of no floor.
        for piece in _Envelope(program.without_costs(), *stretch[:2]).pieces():
            is_empty = piece.status == "infeasible"
            if not (bounded and piece.low == piece.high and piece.low in bounded):
                found.append(piece if is_empty else Piece(piece.low, piece.high, "unbounded"))

    def plans(before: Piece, after: Piece) -> Iterator[Piece | None]:
        yield steadiest(program, before.low, after.high)

    return merged(found, plans)


class _Envelope:
    def __init__(self, program: Linear, low: float, high: float) -> None:
        self.program, self.low, self.high = program, low, high
        self.least = resolution(low, high)
        # A neighbour's plan holds at the very end of its range, so a challenge stays this far
        # inside a piece. The ends themselves are solved one by one.
        self.margin = 100 * self.least
        self.best = [Piece(low, high, "infeasible")]
        self.known: dict[bytes, list[Piece]] = {}
        self.at_point = Solver(program)

    def pieces(self) -> list[Piece]:
        proven: set[tuple[float, float]] = set()
        while True:
            ends = [(t, t) for piece in self.best for t in piece[:2]]
            waiting = (each for each in [*ends, *(p[:2] for p in self.best)] if each not in proven)
            if (stretch := next(waiting, None)) is None:
                return self.best
            low, high = stretch
            if low == high:
                self._add(self._best_at(low))
                proven.add(stretch)
            elif not self._challenge(next(p for p in self.best if p[:2] == stretch), low, high):
                proven.add(stretch)

    def _best_at(self, t: float) -> Floats | None:
        return self._solved(self.at_point, at(self.program.cost, t), at(self.program.sides, t))

    def _solved(self, solver: Solver, cost: Floats, sides: Floats) -> Floats | None:
        found = solver.answer(cost, sides)
        if found.status == "feasible":
            limits = "give each variable an upper limit"
            raise SolverError(f"no plan was proven best in {MOST_NODES:,} branches; {limits}")
        if found.status == "unbounded":
            raise SolverError("rounding leaves it unclear where its objective has a limit")
        return found.values if found.status == "optimal" else None

    def _challenge(self, piece: Piece, low: float, high: float) -> bool:
        """Whether a new plan was found that may beat this piece between `low` and `high`."""
        program = self.program
        # With one set of plans, a line that is best at both ends is best between them.
        if not program.sides_move or high - low <= 2 * self.margin:
            return False
        first, last = low + self.margin, high - self.margin
        free = program.with_free_parameter(first, last)
        solver = Solver(free)
        for t in (first, last) if program.costs_move else (first,):
            cost = at(free.cost, t)
            if not program.costs_move:
                cost[-1] = -piece.formula[1] * (last - first)
            values = self._solved(solver, cost, free.sides[0])
            if values is None or cost @ values >= piece.cost_at(t) - _doubt(piece, t):
                continue
            if self._add(values[:-1]):
                return True
            # This plan is cheaper only where it does not hold, so look on each side of that.
            own = self.known[self._key(values[:-1])]
            cuts = sorted({t for each in own for t in each[:2] if first < t < last})
            if not cuts:
                raise SolverError(f"rounding leaves it unclear which plan is best near {t:g}")
            for cut in cuts:
                if self._add(self._best_at(cut)):
                    return True
            return any(self._challenge(piece, a, b) for a, b in pairwise([low, *cuts, high]))
        return False

    def _key(self, values: Floats) -> bytes:
        return values[self.program.whole].astype(np.int64).tobytes()

    def _add(self, values: Floats | None) -> bool:
        """Take in the plans that have these whole numbers. False if there is nothing new."""
        if values is None or (key := self._key(values)) in self.known:
            return False
        if len(self.known) >= MOST_PLANS:
            raise SolverError(f"over {MOST_PLANS:,} plans take turns within the range")
        self.known[key] = list(self._with_whole_numbers(np.where(self.program.whole, values, 0)))
        for piece in self.known[key]:
            self._insert(piece)
        return True

    def _with_whole_numbers(self, held: Floats) -> Iterator[Piece]:
        program = self.program
        rest = program.relaxed()._replace(
            sides=np.array([program.sides[0] - program.matrix @ held, program.sides[1]]),
            most=np.where(program.whole, 0, program.most),
        )
        used = np.flatnonzero(held)
        for piece in sweep_linear(rest, self.low, self.high):
            if piece.status == "optimal":
                lines = np.hstack([piece.lines, [held[used], np.zeros(len(used))]])
                yield priced(program, piece[:2], np.concatenate([piece.columns, used]), lines)

    def _insert(self, new: Piece) -> None:
        marks = [t for piece in self.best for t in piece[:2]]
        low, high = (next((m for m in marks if abs(m - t) <= self.least), t) for t in new[:2])
        found: list[Piece] = []
        for old in self.best:
            first, last = max(old.low, low), min(old.high, high)
            won = self._where_better(new, old, first, last) if first <= last else None
            if won and won[0] == won[1] and not self._is_best_at(new, won[0]):
                won = None
            if won is None:
                found.append(old)
                continue
            parts = [old._replace(high=won[0]), old._replace(low=won[1])]
            before, after = ([part] * (part.high > part.low) for part in parts)
            found += [*before, new._replace(low=won[0], high=won[1]), *after]
        self.best = self._tidied(found)

    def _is_best_at(self, new: Piece, t: float) -> bool:
        return all(_beats(new, old, t) for old in self.best if old.low <= t <= old.high)

    def _where_better(
        self, new: Piece, old: Piece, first: float, last: float
    ) -> tuple[float, float] | None:
        wins = [_beats(new, old, t) for t in (first, last)]
        if all(wins) or not any(wins):
            return (first, last) if wins[0] else None
        crossing = (old.formula[0] - new.formula[0]) / (new.formula[1] - old.formula[1] or math.inf)
        if wins[0]:
            return first, crossing if first <= crossing < last - self.least else last
        return crossing if first + self.least < crossing <= last else first, last

    @staticmethod
    def _tidied(pieces: list[Piece]) -> list[Piece]:
        """Joins the parts of one plan, and drops a single point that a neighbour matches."""
        found: list[Piece] = []
        for piece in pieces:
            while (
                found
                and found[-1].low == found[-1].high
                and not _beats(found[-1], piece, piece.low)
            ):
                found.pop()
            if found and found[-1].lines is piece.lines and found[-1].status == piece.status:
                found[-1] = found[-1]._replace(high=piece.high)
            elif not found or piece.low < piece.high or _beats(piece, found[-1], piece.low):
                found.append(piece)
        return found


def _doubt(piece: Piece, t: float) -> float:
    return 100 * piece.noise_at(t) + 1e-8


def _beats(new: Piece, old: Piece, t: float) -> bool:
    return new.cost_at(t) < old.cost_at(t) - (new.noise_at(t) + old.noise_at(t) + 1e-10)
