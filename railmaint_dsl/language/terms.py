"""Sums that are linear in a parameter and in a program's variables, with random factors."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from itertools import product
from typing import NamedTuple

from railmaint_dsl.language.chances import (
    MOST_OUTCOMES,
    Chance,
    Draws,
    Picks,
    TooManyOutcomes,
    combined,
    independent_groups,
    outcomes_of,
)

Line = tuple[float, float]
"""A constant, and a slope for each unit of the parameter."""


class NotLinear(Exception):
    """Its argument is the name of the parameter or the variable."""


class Term(NamedTuple):
    """A factor, times a variable and a parameter where these are not empty."""

    variable: str
    parameter: str
    factor: Chance


class Terms:
    """Independent draws stay in separate terms, so that a long sum of them stays small."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = tuple(terms)

    @classmethod
    def of(cls, value: Terms | Chance | float, variable: str = "", parameter: str = "") -> Terms:
        if isinstance(value, Terms):
            return value
        factor = value if isinstance(value, Chance) else Chance.certain(value)
        return cls([Term(variable, parameter, factor)])

    @property
    def parameters(self) -> list[str]:
        return sorted({term.parameter for term in self.terms} - {""})

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(term.variable for term in self.terms if term.variable))

    @property
    def draws(self) -> Draws:
        return tuple(sorted({draw for term in self.terms for draw in term.factor.draws}))

    @property
    def largest(self) -> float:
        return max([abs(value) for term in self.terms for value in term.factor.values], default=0)

    @property
    def mean(self) -> Line:
        return _line([(term, term.factor.mean) for term in self.terms])

    def picked(self, picks: Picks) -> Line:
        return _line((term, term.factor.picked(picks)) for term in self.terms)

    def by_variable(self) -> dict[str, Terms]:
        """What each variable is multiplied by. The rest stands under the empty name."""
        found: dict[str, list[Term]] = {"": []}
        for term in self.terms:
            found.setdefault(term.variable, []).append(term._replace(variable=""))
        return {name: Terms(terms) for name, terms in found.items()}

    def outcomes(self) -> dict[Line, float]:
        """The chance of each value that it can take."""
        found = {(0.0, 0.0): 1.0}
        for draws, terms in independent_groups(self.terms, lambda term: term.factor.draws):
            part = Terms(terms)
            more = _pooled((part.picked(picks), chance) for chance, picks in outcomes_of(draws))
            if len(found) * len(more) > 10 * MOST_OUTCOMES:
                raise TooManyOutcomes
            pairs = product(found.items(), more.items())
            found = _pooled(((a[0] + b[0], a[1] + b[1]), p * q) for (a, p), (b, q) in pairs)
        return found

    def __add__(self, other: Terms | float) -> Terms:
        return _collected(self.terms + Terms.of(other).terms)

    def __mul__(self, other: Terms | float) -> Terms:
        if isinstance(other, Terms):
            return _collected(_product(a, b) for a in self.terms for b in other.terms)
        if other == 1:
            return self
        return Terms(
            Term(variable, parameter, Chance(draws, tuple([other * x for x in values])))
            for variable, parameter, (draws, values) in self.terms
        )

    def __truediv__(self, other: Terms | float) -> Terms:
        divisor = _collapsed(Terms.of(other))
        return _collected(
            term._replace(factor=combined(operator.truediv, [term.factor, divisor]))
            for term in self.terms
        )

    def __rtruediv__(self, other: float) -> Terms:
        return Terms.of(other) / self

    def __neg__(self) -> Terms:
        return self * -1.0

    def __pos__(self) -> Terms:
        return self

    __radd__, __rmul__ = __add__, __mul__


def by_outcome(compute: Callable[..., float], arguments: Sequence[Terms | float | None]) -> Terms:
    """A function that is not linear, which only chance may enter."""
    given = [_collapsed(Terms.of(each)) for each in arguments if each is not None]

    def of_outcome(*numbers: float) -> float:
        if any(map(math.isnan, numbers)):
            return math.nan
        rest = iter(numbers)
        return compute(*(None if each is None else next(rest) for each in arguments))

    return Terms.of(combined(of_outcome, given))


def _collected(terms: Iterable[Term]) -> Terms:
    found: dict[tuple[str, str, Draws], Term] = {}
    for term in terms:
        key = term.variable, term.parameter, term.factor.draws
        if key in found:
            term = term._replace(factor=combined(operator.add, [found[key].factor, term.factor]))
        found[key] = term
    return Terms(found.values())


def _collapsed(terms: Terms) -> Chance:
    for name in (*terms.variables, *terms.parameters):
        raise NotLinear(name)
    return combined(lambda *parts: sum(parts), [term.factor for term in terms.terms])


def _product(a: Term, b: Term) -> Term:
    for first, second in zip(a[:2], b[:2], strict=True):
        if first and second:
            raise NotLinear(first)
    factor = combined(operator.mul, [a.factor, b.factor])
    return Term(a.variable or b.variable, a.parameter or b.parameter, factor)


def _line(values: Iterable[tuple[Term, float]]) -> Line:
    line = [0.0, 0.0]
    for term, value in values:
        line[bool(term.parameter)] += value
    return line[0], line[1]


def _pooled(outcomes: Iterable[tuple[Line, float]]) -> dict[Line, float]:
    """Values that differ by rounding alone are one outcome, and impossible ones are none."""
    found: dict[Line, float] = {}
    for (constant, slope), chance in outcomes:
        if chance > 0:
            key = float(f"{constant:.14g}"), float(f"{slope:.14g}")
            found[key] = found.get(key, 0.0) + chance
    return found
