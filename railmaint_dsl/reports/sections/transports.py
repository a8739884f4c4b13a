"""Transports in the audit: the plan, what one more unit is worth, and the parameter's ranges."""

from collections.abc import Iterator
from functools import partial

from railmaint_dsl.reports.charts.ranges import over_ranges
from railmaint_dsl.reports.elements import (
    Column,
    Fact,
    Facts,
    Figure,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
    Tile,
    Tiles,
)
from railmaint_dsl.reports.formulas import Axis, what_moves
from railmaint_dsl.reports.numbers import amount, money, number, share, with_unit
from railmaint_dsl.reports.phrases import clauses, sentences
from railmaint_dsl.reports.restatements import restated
from railmaint_dsl.reports.tables import (
    figures_table,
    number_columns,
    opening,
    source_column,
    without_empty,
)
from railmaint_dsl.reports.translation import say, to_say
from railmaint_dsl.reports.verdicts import DIGITS

_MOST_COLUMNS, _MOST_IN_FULL = 8, 10
_SIDES = {
    "supply": to_say("All of the supply is shipped, and some demand is left."),
    "demand": to_say("All of the demand is met, and some supply is left."),
    "neither": to_say("Supply and demand are equal."),
    None: to_say("The costs of shortage and surplus decide how much is shipped."),
}
_MET = {
    "on_average": to_say("Random volumes are taken at their means."),
    "every_outcome": to_say(
        "Random supplies are taken at their least, and demands at their greatest."
    ),
    "second_stage": to_say("The plan is fixed before the volumes are known."),
}
_ONE_MORE = {
    "supply": to_say("One more unit at {name} {effect}"),
    "room": to_say("One more slot at {name} {effect}"),
    "demand": to_say("One more unit needed at {name} {effect}"),
}


def parameters(results: Results) -> Section:
    for name, parameter in results["parameters"].items():
        yield from opening(name, parameter)


def transports(results: Results) -> Section:
    for name, block in results["transports"].items():
        yield from opening(name, block, 2, "transports", *["parameters"] * bool(block["parameter"]))
        report = _Report(block, results)
        yield from report.over_ranges() if block["parameter"] else report.plan(block, 0)


def _route(origin: str, destination: str) -> str:
    return f"{origin} → {destination}"


def _flat(flows: Results) -> dict[str, float]:
    return {_route(a, b): flow for a, row in flows.items() for b, flow in row.items()}


def _lines(region: Results) -> dict[str, tuple[float, float]]:
    slopes = _flat(region["slopes"])
    return {name: (flow, slopes.get(name, 0)) for name, flow in _flat(region["flows"]).items()}


def _changes(before: Results | None, region: Results) -> str:
    if region["status"] != "optimal":
        cause = restated(region["reason"]) if region["reason"] else say("the cost has no floor")
        return say("There is no plan: {cause}.", cause=cause)
    side = say(_SIDES[region["short_side"]])
    if before is None or before["status"] != "optimal":
        return side
    moves = what_moves(before, region, [_lines(before), _lines(region)])
    return moves if before["short_side"] == region["short_side"] else f"{side} {moves}"


def _flows_table(first: str, titles: list[str], rows: list[list[str]]) -> Table:
    return Table([Column(first), *(Column(t, "number") for t in titles)], rows, may_abridge=True)


class _Report:
    def __init__(self, block: Results, results: Results) -> None:
        self.block, self.axis = block, Axis(block, results)
        self.money = partial(money, results=results)
        self.key, self.unit = block["minimize"], block["unit"]
        self.title = with_unit(
            say("Cost") if self.key == "cost" else say("Longest trip"), self.unit
        )

    def over_ranges(self) -> Section:
        axis, evaluations = self.axis, self.block["evaluations"]
        asked = [(each["at"], each[self.key]) for each in evaluations if each["flows"]]
        caption = say(
            "The best plan's result for every value of {name}. Ranges are numbered.", name=axis.name
        )
        yield Figure(over_ranges(axis, self.title, asked), caption)
        yield from axis.unit_note()
        yield axis.table(self.title, _changes)
        yield from self._plans_by_range()
        yield self._moving_inputs()
        if any(region["fractional"] for region in axis.regions):
            yield Paragraph(
                say(
                    "Within some ranges the flows are fractional at most values of the parameter. "
                    "Each value that it evaluates gets a whole-number plan."
                )
            )
        if len(evaluations) > _MOST_IN_FULL:
            yield Paragraph(
                say(
                    "The first {count} of these values are then given in full:", count=_MOST_IN_FULL
                )
            )
            rows = [
                [axis.value(each["at"]), number(each[self.key], DIGITS)] for each in evaluations
            ]
            yield figures_table(axis.name, [self.title], rows)
        for each in evaluations[:_MOST_IN_FULL]:
            yield Heading(3, say("At {value}", value=axis.equals(each["at"])))
            if each["reason"]:
                yield Paragraph(
                    say("There is no plan: {cause}.", cause=restated(each["reason"])), "alert"
                )
            else:
                yield from self.plan(each, each["at"])

    def _plans_by_range(self) -> Section:
        """Several ranges side by side; of very many, only the first."""
        plans = [(n, r, _lines(r)) for n, r in enumerate(self.axis.regions, 1) if r["flows"]]
        known = [_route(route["origin"], route["destination"]) for route in self.block["routes"]]
        for first in range(0, min(len(plans), 3 * _MOST_COLUMNS), _MOST_COLUMNS):
            some = plans[first : first + _MOST_COLUMNS]
            rows = [
                [
                    name,
                    *(
                        self.axis.line(r, *lines[name]) if name in lines else ""
                        for _, r, lines in some
                    ),
                ]
                for name in known
                if any(name in lines for *_, lines in some)
            ]
            yield _flows_table(say("Flow in range"), [str(count) for count, *_ in some], rows)
        if len(plans) > 3 * _MOST_COLUMNS:
            yield Paragraph(say("The plans of the other ranges are in results.json."), "quiet")

    def _moving_inputs(self) -> Table:
        used = {name for region in self.axis.regions for name in _flat(region["flows"])}
        rows = [
            [
                say("Supply at {name}", name=name)
                if side == "supply"
                else say("Demand at {name}", name=name),
                self.axis.formula(each["mean"], each["slope"]),
                each["source"],
            ]
            for side in ("supply", "demand")
            for name, each in self.block[side].items()
        ]
        rows += [
            [
                with_unit(name, self.unit),
                self.axis.formula(route["tariff"], route["slope"]),
                route["source"],
            ]
            for route in self.block["routes"]
            if (name := _route(route["origin"], route["destination"])) in used
        ]
        columns = [
            Column(say("Volume, or route that is used")),
            Column(say("Value, or its mean")),
            source_column(),
        ]
        return Table(columns, rows, may_abridge=True)

    def plan(self, plan: Results, t: float) -> Section:
        shipped = sum(_flat(plan["flows"]).values())
        caption = say("least total cost") if self.key == "cost" else say("shortest longest trip")
        tiles = [
            Tile(amount(plan[self.key], self.unit, 5), caption),
            Tile(number(shipped, DIGITS), say("shipped")),
        ]
        tiles.append(Tile(number(sum(plan["unshipped"].values())), say("supply left")))
        tiles.append(Tile(number(sum(plan["unmet"].values())), say("demand left")))
        yield Tiles(tiles)
        met = plan["risk"] and say(_MET[self.block["meet"]])
        yield Paragraph(sentences(say(_SIDES[plan["short_side"]]), met))
        if facts := [*self._risk_facts(plan), *self._whole_plan(plan)]:
            yield Facts(facts)
        if len(self.block["demand"]) <= _MOST_COLUMNS:
            yield self._matrix(plan["flows"])
        yield self._used_routes(plan, t)
        yield self._places(plan, t)

    def _risk_facts(self, plan: Results) -> Iterator[Fact]:
        if risk := plan["risk"]:
            short, over = number(risk["shortage"], 3), number(risk["surplus"], 3)
            chance = say(
                "a chance of {share} that some place is short", share=share(risk["chance"])
            )
            means = say("on average {short} short and {over} over", short=short, over=over)
            yield Fact(say("Risk"), clauses(risk["chance"] is not None and chance, means))
        if plan["short_side"] is None:
            text = say(
                "{tariffs} of tariffs, and {rest} of shortage and surplus",
                tariffs=self.money(plan["shipping_cost"]),
                rest=self.money(plan["cost"] - plan["shipping_cost"]),
            )
            yield Fact(say("Cost"), text)
        if risk and plan["short_side"] is None:
            text = say(
                "{worth}: a plan for the mean volumes would cost {cost}",
                worth=self.money(plan["value_of_stochastic_solution"]),
                cost=self.money(plan["cost_of_mean_plan"]),
            )
            yield Fact(say("Value of the stochastic solution"), text)
        if risk and (worth := plan["value_of_perfect_information"]) is not None:
            text = say(
                "{worth}, if all outcomes were known before shipping", worth=self.money(worth)
            )
            yield Fact(say("Value of perfect information"), text)

    def _whole_plan(self, plan: Results) -> Iterator[Fact]:
        if rounded := plan["whole"]:
            text = say(
                "{figure}, with {volume} shipped. No limit is passed.",
                figure=amount(rounded[self.key], self.unit, DIGITS),
                volume=number(sum(_flat(rounded["flows"]).values()), DIGITS),
            )
            yield Fact(say("In whole numbers"), text)
        elif any(flow != round(flow) for flow in _flat(plan["flows"]).values()):
            yield Fact(say("In whole numbers"), say("There is no plan."))

    def _matrix(self, flows: Results) -> Table:
        names = list(self.block["demand"])
        rows = [
            [origin, *(number(flows.get(origin, {}).get(name), DIGITS) for name in names)]
            for origin in self.block["supply"]
        ]
        return _flows_table(say("From, to"), names, rows)

    def _used_routes(self, plan: Results, t: float) -> Table:
        rounded, full = plan["whole"], (plan["shadow_prices"] or {}).get("routes", {})
        columns = [
            Column(say("Route used")),
            Column(say("Flow"), "number"),
            Column(say("In whole numbers"), "number"),
        ]
        columns += number_columns(
            with_unit(say("Tariff") if self.key == "cost" else say("Trip"), self.unit)
        )
        columns += [Column(say("Capacity"), "prose"), source_column()]
        rows = []
        for route in self.block["routes"]:
            a, b = route["origin"], route["destination"]
            flows = [each["flows"][a][b] if each else None for each in (plan, rounded)]
            capacity = "" if route["capacity"] is None else number(route["capacity"], DIGITS)
            if b in full.get(a, {}):
                capacity += "; " + say("full: one more {effect}", effect=self._effect(full[a][b]))
            if any(flows):
                tariff = number(route["tariff"] + t * route["slope"], DIGITS)
                rows.append(
                    [
                        _route(a, b),
                        *(number(x, DIGITS) for x in flows),
                        tariff,
                        capacity,
                        route["source"],
                    ]
                )
        return without_empty(Table(columns, rows, may_abridge=True))

    def _effect(self, change: float | None) -> str:
        if change is None:
            return say("leaves no plan")
        if not change:
            return say("changes nothing")
        cost = self.money(abs(change))
        return say("saves {cost}", cost=cost) if change < 0 else say("adds {cost}", cost=cost)

    def _places(self, plan: Results, t: float) -> Table:
        rows, prices = [], plan["shadow_prices"]
        for side, left in (("supply", "unshipped"), ("demand", "unmet")):
            is_room = plan["short_side"] not in (side, None) and self.block["meet"] == "on_average"
            worth = _ONE_MORE["room" if side == "demand" and is_room else side]
            for name, volume in self.block[side].items():
                size = number(volume["mean"] + t * volume["slope"], DIGITS)
                size = say("{value} on average", value=size) if volume["outcomes"] > 1 else size
                words = (
                    [say(worth, name=name, effect=self._effect(prices[side][name]))]
                    if prices
                    else []
                )
                kind = say("supply") if side == "supply" else say("demand")
                rows.append([name, kind, size, number(plan[left][name]), *words, volume["source"]])
        columns = [
            Column(say("Place")),
            Column(say("Side")),
            Column(say("Volume"), "number"),
            Column(say("Left"), "number"),
        ]
        columns += [Column(say("Shadow price"), "prose")] * bool(prices) + [source_column()]
        return Table(columns, rows, may_abridge=True)
