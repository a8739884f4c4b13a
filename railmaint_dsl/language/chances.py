"""Numbers that depend on chance. This is plain Python, because `rms check` needs it too."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple, TypeVar

MOST_OUTCOMES = 100_000
T = TypeVar("T")


class TooManyOutcomes(Exception):
    pass


@dataclass(frozen=True, order=True)
class Draw:
    """One source of chance. Draws with different keys are independent."""

    key: str
    chances: tuple[float, ...] = field(compare=False)


Draws = tuple[Draw, ...]
Picks = dict[Draw, int]
"""An outcome of each of some draws, by its number."""


def count_outcomes(draws: Iterable[Draw]) -> int:
    return math.prod(len(draw.chances) for draw in draws)


def outcomes_of(draws: Sequence[Draw]) -> Iterator[tuple[float, Picks]]:
    """Every joint outcome, with its chance. The last draw changes fastest."""
    if count_outcomes(draws) > MOST_OUTCOMES:
        raise TooManyOutcomes
    for numbers in product(*(range(len(draw.chances)) for draw in draws)):
        picks = dict(zip(draws, numbers, strict=True))
        yield math.prod(draw.chances[number] for draw, number in picks.items()), picks


class Chance(NamedTuple):
    """A value for each joint outcome of some draws. With no draws it is certain."""

    draws: Draws
    values: tuple[float, ...]

    @classmethod
    def certain(cls, number: float) -> Chance:
        return cls((), (number,))

    def picked(self, picks: Picks) -> float:
        place = 0
        for draw in self.draws:
            place = place * len(draw.chances) + picks[draw]
        return self.values[place]

    @property
    def mean(self) -> float:
        if not self.draws:
            return self.values[0]
        chances = map(math.prod, product(*(draw.chances for draw in self.draws)))
        return math.fsum(p * value for p, value in zip(chances, self.values, strict=True))


def combined(compute: Callable[..., float], parts: Sequence[Chance]) -> Chance:
    """A function of some random numbers, outcome by outcome."""
    draws = parts[0].draws
    if all(part.draws == draws for part in parts):
        return Chance(draws, tuple(map(compute, *(part.values for part in parts))))
    draws = tuple(sorted({draw for part in parts for draw in part.draws}))
    values = (compute(*(part.picked(picks) for part in parts)) for _, picks in outcomes_of(draws))
    return Chance(draws, tuple(values))


def independent_groups(
    items: Iterable[T], draws_of: Callable[[T], Iterable[Draw]]
) -> list[tuple[Draws, list[T]]]:
    """The items in groups, of which no two share a draw."""
    groups: list[tuple[set[Draw], list[T]]] = []
    for item in items:
        draws, members = set(draws_of(item)), [item]
        for other in [group for group in groups if group[0] & draws]:
            groups.remove(other)
            draws, members = draws | other[0], other[1] + members
        groups.append((draws, members))
    return [(tuple(sorted(draws)), members) for draws, members in groups]
