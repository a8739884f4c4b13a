"""A transport's places and routes, checked against each other."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from railmaint_dsl.blocks.parameter import parameter_of
from railmaint_dsl.blocks.transport.places import Place
from railmaint_dsl.blocks.transport.routes import Batch, Ends, of_arrow
from railmaint_dsl.diagnostics import Code, Mark, Reported, Span, gather
from railmaint_dsl.diagnostics.wording import listed, suggestion
from railmaint_dsl.language.binding import report_duplicate
from railmaint_dsl.language.chances import TooManyOutcomes
from railmaint_dsl.language.operands import report_outcomes
from railmaint_dsl.language.readers.formulas import Cell, Series
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.language.terms import Line, Terms
from railmaint_dsl.spelling import text_key
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import CALENDAR, DAY, HOURS, MONEY, Unit

if TYPE_CHECKING:
    from railmaint_dsl.blocks.transport.block import Transport

MOST_OUTCOMES_IN_ALL = 50_000


class Route(NamedTuple):
    """Places are numbered with the sources first."""

    origin: int
    destination: int
    tariff: Cell
    capacity: float | None
    batch: Batch
    row: int

    @property
    def span(self) -> Span:
        is_table = self.batch.tariffs.column
        return (
            self.batch.tariffs.span_of(self.row)
            if is_table
            else self.batch.destinations.locate(self.row)
        )


def mean_of(cell: Cell) -> Line:
    return cell.mean if isinstance(cell, Terms) else (cell, 0.0)


class Network:
    def __init__(self, block: Transport, scope: Scope) -> None:
        self.block, self.scope = block, scope
        self.sources = len(block.supply)
        self.places = [*block.supply.values(), *block.demand.values()]
        self.names = [place.name.text for place in self.places]
        batches = gather(lambda link: of_arrow(link, scope), block.arrows)
        batches += gather(
            lambda t: t.batch(list(block.supply), list(block.demand), scope), block.tariffs
        )
        self.unit = self._unit_of([batch.tariffs for batch in batches])
        self._finders = [self._finder("supply", 0), self._finder("demand", self.sources)]
        self.routes = self._without_repeats(chain(*gather(self._routes, batches)))
        self.outcomes = gather(self._outcomes, self.places)
        self.shortage, self.surplus = map(self._penalties, ("shortage_cost", "surplus_cost"))
        self.parameter = parameter_of(block, self._formulas(), scope)
        self._check_signs(batches)
        self._check_sizes()
        if block.is_longest:
            self._warn_of_random_trips()
        gather(self._check_is_reached, self._unserved())
        if not self.routes:
            raise block.missing("tariffs", "it has no route between its places", scope)
        if sum(map(len, self.outcomes)) > MOST_OUTCOMES_IN_ALL + len(self.places):
            message = (
                f"the volumes of {block.describe()} have over {MOST_OUTCOMES_IN_ALL:,} outcomes"
            )
            raise scope.log.report(Code.OUT_OF_RANGE, block.origin.span, message, "use fewer")

    @property
    def is_random(self) -> bool:
        return any(len(outcomes) > 1 for outcomes in self.outcomes)

    def _unit_of(self, tariffs: list[Series]) -> Unit:
        """That of the tariffs if they all agree. Hours and days are both elapsed time."""
        for each in tariffs:
            kinds = [
                CALENDAR if s.unit.measure == HOURS else s.unit.measure for s in (each, tariffs[0])
            ]
            if (kinds[0] == MONEY) == self.block.is_longest:
                wanted = "a time or a distance" if self.block.is_longest else "money"
                message = f"`minimize = {self.block.minimize}` needs {wanted}, not {each.unit}"
                hint = "`minimize = longest` takes times; the default, `cost`, takes tariffs"
                raise self.scope.log.report(Code.WRONG_UNIT, each.span, message, hint)
            if kinds[0] != kinds[1]:
                message = f"a trip in {each.unit} cannot be compared with one in {tariffs[0].unit}"
                hint, first = "give times alone or distances alone", Mark(tariffs[0].span)
                raise self.scope.log.report(Code.WRONG_UNIT, each.span, message, hint, first)
        found = {each.unit for each in tariffs} or {DAY}
        if len(found) > 1 and CALENDAR in {unit.measure for unit in found}:
            return DAY
        return max(found, key=lambda unit: unit.size)

    def _finder(self, field: str, first: int) -> dict[str, int]:
        return {text_key(name): at for at, name in enumerate(getattr(self.block, field), first)}

    def _numbers(self, ends: Ends, side: int, is_table: bool) -> list[int | None]:
        """Case, spacing and look-alike letters do not matter."""
        field = ("supply", "demand")[side]
        find = cache(lambda name: self._finders[side].get(text_key(name)))
        numbers, known = list(map(find, ends.names)), getattr(self.block, field)
        if None not in numbers:
            return numbers
        first = Name(ends.locate(numbers.index(None)), ends.names[numbers.index(None)])
        if not is_table:
            message = f"`{first.text}` is not among the places of `{field}`"
            raise unknown(self.scope.log, Code.UNKNOWN_NAME, first, known, message)
        names = [f'"{name}"' for name in dict.fromkeys(ends.names) if find(name) is None]
        way = ("from", "to")[side]
        message = f"routes {way} {listed(names)} are left out of {self.block.describe()}"
        hint = suggestion(first.text, known, f"a place takes part only if it is in `{field}`")
        self.scope.log.report(Code.UNUSED_ROWS, first.span, message, hint)
        return numbers

    def _routes(self, batch: Batch) -> list[Route]:
        sides = enumerate((batch.origins, batch.destinations))
        ends = gather(lambda pair: self._numbers(pair[1], pair[0], batch.is_table), sides)
        factor = _size(batch.tariffs.unit) / _size(self.unit)
        routes = []
        for row, (origin, destination) in enumerate(zip(*ends, strict=True)):
            if origin is not None and destination is not None:
                tariff, most = (
                    batch.tariffs.at(row) or 0.0,
                    batch.capacities and batch.capacities.at(row),
                )
                capacity = float(most) if isinstance(most, int | float) else None
                tariff = tariff if factor == 1 else tariff * factor
                routes.append(Route(origin, destination, tariff, capacity, batch, row))
        return routes

    def _without_repeats(self, routes: Iterable[Route]) -> list[Route]:
        """In the order of their places, so that the order of the arrows decides no tie."""
        seen: dict[tuple[int, int], Route] = {}
        for route in routes:
            if (first := seen.setdefault(route[:2], route)) is not route:
                what = "the route from `{}` to `{}` is given".format(
                    *(self.names[at] for at in route[:2])
                )
                raise report_duplicate(self.scope.log, what, route.span, first.span)
        return [seen[ends] for ends in sorted(seen)]

    def _outcomes(self, place: Place) -> dict[Line, float]:
        try:
            return Terms.of(place.value).outcomes()
        except TooManyOutcomes:
            raise report_outcomes(place.span, self.scope) from None

    def _penalties(self, field: str) -> list[Place | None]:
        """For each place, if it has one."""
        given = getattr(self.block, field)
        if not isinstance(given, dict):
            return [given] * len(self.places)
        known = self.names if field == "shortage_cost" else self.names[self.sources :]
        by_key = {text_key(name): place for name, place in given.items()}
        for key in by_key.keys() - map(text_key, known):
            message = f"`{by_key[key].name.text}` is not a place that can have a `{field}`"
            raise unknown(self.scope.log, Code.UNKNOWN_NAME, by_key[key].name, known, message)
        found = [by_key.get(text_key(name)) for name in self.names]
        for at, place in enumerate(self.places) if field == "shortage_cost" else ():
            if not found[at] and (at >= self.sources or len(self.outcomes[at]) > 1):
                message = f"`{field}` has no cost for `{place.name.text}`"
                hint = "every demand needs one, and so does a random supply"
                raise self.scope.log.report(
                    Code.MISSING_FIELD, self.block.origin.at(field), message, hint
                )
        return found

    def _formulas(self) -> Iterator[tuple[Terms, Span]]:
        for place in filter(None, [*self.places, *self.shortage, *self.surplus]):
            yield Terms.of(place.value), place.span
        for route in self.routes:
            if isinstance(route.tariff, Terms):
                yield route.tariff, route.batch.tariffs.span

    def _at_ends(self, line: Line) -> list[float]:
        ends = self.parameter.ends if self.parameter else (0.0,)
        values = [line[0] + t * line[1] for t in ends]
        return [value if abs(value) > 1e-12 * abs(line[0]) else 0.0 for value in values]

    def _check_signs(self, batches: list[Batch]) -> None:
        """A volume may go below 0 over part of the range, which then has no plan."""
        log, failed = self.scope.log, False
        for place, outcomes in zip(self.places, self.outcomes, strict=True):
            if any(max(self._at_ends(line)) < 0 for line in outcomes):
                message = f"the volume at `{place.name.text}` cannot be negative"
                raise log.report(Code.OUT_OF_RANGE, place.span, message, "give 0 or more")
        for place in filter(None, [*self.shortage, *self.surplus]):
            if Terms.of(place.value).draws or min(self._at_ends(mean_of(place.value))) < 0:
                message = "the cost of a shortage or a surplus cannot be negative or random"
                hint = "give 0 or more; for a random value, give its `.mean`"
                raise log.report(Code.OUT_OF_RANGE, place.span, message, hint)
        where = f" for part of the range of `{self.parameter.name}`" if self.parameter else ""
        complaint = Code.DOUBTFUL_ROUTE, f"this tariff is negative{where}", "it is taken as income"
        if self.block.is_longest:
            complaint = Code.OUT_OF_RANGE, f"this trip is negative{where}", "give 0 or more"
        for batch in batches:
            failed |= batch.tariffs.complain(self._is_negative, *complaint, self.scope)
        if failed and self.block.is_longest:
            raise Reported

    def _check_sizes(self) -> None:
        lines = [mean_of(route.tariff) for route in self.routes]
        sizes = [min(filter(None, map(abs, self._at_ends(line))), default=0) for line in lines]
        least = min(filter(None, sizes), default=0)
        for route in (r for r, size in zip(self.routes, sizes, strict=True) if size > 1e10 * least):
            message = "this is over ten billion times the least tariff, which rounding would lose"
            hint = "to forbid a route, leave it out"
            raise self.scope.log.report(Code.OUT_OF_RANGE, route.span, message, hint)

    def _warn_of_random_trips(self) -> None:
        for route in (r for r in self.routes if isinstance(r.tariff, Terms) and r.tariff.draws):
            message = "random trips enter by their means, so the longest will often be longer"
            hint = "write `.greatest` after each for a sure limit, or `.mean` to accept this"
            self.scope.log.report(Code.MET_ON_AVERAGE, route.batch.tariffs.span, message, hint)
            return

    def _is_negative(self, cell: Cell | None) -> bool:
        return min(self._at_ends(cell.mean)) < 0 if isinstance(cell, Terms) else (cell or 0) < 0

    def _unserved(self) -> list[int]:
        served = {at for route in self.routes for at in route[:2]}
        return [
            at
            for at, outcomes in enumerate(self.outcomes)
            if at not in served and set(outcomes) != {(0, 0)} and not math.isnan(min(outcomes)[0])
        ]

    def _check_is_reached(self, place: int) -> None:
        span, name = self.places[place].name
        hint = "add a route, or remove the place"
        if place >= self.sources:
            message = f"no route reaches `{name}`, so its demand cannot be met"
            raise self.scope.log.report(Code.NO_ROUTE, span, message, hint)
        message = f"no route leaves `{name}`, so none of its supply is shipped"
        self.scope.log.report(Code.DOUBTFUL_ROUTE, span, message, hint)


def _size(unit: Unit) -> float:
    return unit.size / 24 if unit.measure == HOURS else unit.size
