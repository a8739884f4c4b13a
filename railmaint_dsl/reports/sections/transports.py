"""Transports in the audit: the plan, what one more unit is worth, and the parameter's ranges."""

from functools import partial

from railmaint_dsl.reports.charts.ranges import over_ranges
from railmaint_dsl.reports.elements import (
    Column,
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
from railmaint_dsl.reports.formulas import DIGITS, Axis, signed, what_moves
from railmaint_dsl.reports.phrases import (
    amount,
    figures_table,
    inputs_table,
    introduction,
    money,
    number,
    share,
    without_empty,
)

_MOST_COLUMNS, _MOST_IN_FULL = 8, 10
_SIDES = {
    "supply": "All of the supply is shipped, and some demand is left.",
    "demand": "All of the demand is met, and some supply is left.",
    "neither": "Supply and demand are equal.",
    None: "The costs of shortage and surplus decide how much is shipped.",
}
_MET = {
    "on_average": " Random volumes are taken at their means.",
    "every_outcome": " Random supplies are taken at their least, and demands at their greatest.",
    "second_stage": " The plan is fixed before the volumes are known.",
}


def parameters(results: Results) -> Section:
    for name, parameter in results["parameters"].items():
        yield from introduction(name, parameter)
        yield inputs_table(parameter["fields"])


def transports(results: Results) -> Section:
    for name, block in results["transports"].items():
        yield from introduction(name, block)
        yield inputs_table(block["fields"])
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
        return f"No plan: {(region['reason'] or 'the cost has no floor').replace('`', '')}"
    side = _SIDES[region["short_side"]]
    if before is None or before["status"] != "optimal":
        return side
    moves = what_moves(before, region, [_lines(before), _lines(region)])
    return moves if before["short_side"] == region["short_side"] else f"{side} {moves}"


def _flows_table(first: str, titles: list[str], rows: list[list[str]]) -> Table:
    return Table([Column(first), *(Column(t, "number") for t in titles)], rows, may_abridge=True)


class _Report:
    def __init__(self, block: Results, results: Results) -> None:
        self.block, self.axis, self.money = (
            block,
            Axis(block, results),
            partial(money, results=results),
        )
        self.key, self.unit = block["minimize"], block["unit"]
        self.title = f"{'Cost' if self.key == 'cost' else 'Longest trip'}, {self.unit}"

    def over_ranges(self) -> Section:
        axis, evaluations = self.axis, self.block["evaluations"]
        asked = [(each["at"], each[self.key]) for each in evaluations if each["flows"]]
        caption = f"The best plan's result for every value of {axis.name}. Ranges are numbered."
        yield Figure(over_ranges(axis, self.title, asked), caption)
        yield from axis.unit_note()
        yield axis.table(self.title, _changes)
        yield from self._plans_by_range()
        yield self._moving_inputs()
        if any(region["fractional"] for region in axis.regions):
            text = "Within some ranges the flows are fractional at most values of the parameter. "
            yield Paragraph(text + "Each value that it evaluates gets a whole-number plan.")
        if len(evaluations) > _MOST_IN_FULL:
            yield Paragraph(f"The first {_MOST_IN_FULL} of these values are then given in full:")
            rows = [
                [axis.value(each["at"]), number(each[self.key], DIGITS)] for each in evaluations
            ]
            yield figures_table(axis.name, [self.title], rows)
        for each in evaluations[:_MOST_IN_FULL]:
            yield Heading(3, f"At {axis.equals(each['at'])}")
            if each["reason"]:
                yield Paragraph(f"There is no plan: {each['reason'].replace('`', '')}.", "alert")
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
            yield _flows_table("Flow in range", [str(count) for count, *_ in some], rows)
        if len(plans) > 3 * _MOST_COLUMNS:
            yield Paragraph("The plans of the other ranges are in results.json.", "quiet")

    def _moving_inputs(self) -> Table:
        used = {name for region in self.axis.regions for name in _flat(region["flows"])}
        rows = [
            [
                f"{side.capitalize()} at {name}",
                self.axis.formula(each["mean"], each["slope"]),
                each["source"],
            ]
            for side in ("supply", "demand")
            for name, each in self.block[side].items()
        ]
        rows += [
            [
                f"{name}, {self.unit}",
                self.axis.formula(route["tariff"], route["slope"]),
                route["source"],
            ]
            for route in self.block["routes"]
            if (name := _route(route["origin"], route["destination"])) in used
        ]
        columns = [
            Column("Volume, or route that is used"),
            Column("Value, or its mean"),
            Column("Source"),
        ]
        return Table(columns, rows, may_abridge=True)

    def plan(self, plan: Results, t: float) -> Section:
        shipped = sum(_flat(plan["flows"]).values())
        caption = "least total cost" if self.key == "cost" else "shortest longest trip"
        tiles = [
            Tile(amount(plan[self.key], self.unit, 5), caption),
            Tile(number(shipped, DIGITS), "shipped"),
        ]
        tiles += [
            Tile(number(sum(plan[key].values())), f"{side} left")
            for key, side in (("unshipped", "supply"), ("unmet", "demand"))
        ]
        yield Tiles(tiles)
        yield Paragraph(_SIDES[plan["short_side"]] + _MET[self.block["meet"]] * bool(plan["risk"]))
        if facts := self._facts(plan):
            yield Facts(facts)
        if len(self.block["demand"]) <= _MOST_COLUMNS:
            yield self._matrix(plan["flows"])
        yield self._used_routes(plan, t)
        yield self._places(plan, t)

    def _facts(self, plan: Results) -> list[tuple[str, str]]:
        facts = []
        if risk := plan["risk"]:
            short, over = number(risk["shortage"], 3), number(risk["surplus"], 3)
            chance = f"{share(risk['chance'])} that some place is short; "
            text = (
                chance * (risk["chance"] is not None) + f"on average {short} short and {over} over"
            )
            facts.append(("Risk", text))
        if plan["short_side"] is None:
            tariffs, rest = map(
                self.money, (plan["shipping_cost"], plan["cost"] - plan["shipping_cost"])
            )
            facts.append(("Cost", f"{tariffs} of tariffs, and {rest} of shortage and surplus"))
        if risk and plan["short_side"] is None:
            worth, other = (
                self.money(plan["value_of_stochastic_solution"]),
                self.money(plan["cost_of_mean_plan"]),
            )
            facts.append(
                (
                    "Value of the stochastic solution",
                    f"{worth}: a plan for the mean volumes would cost {other}",
                )
            )
        if risk and plan["value_of_perfect_information"] is not None:
            worth = self.money(plan["value_of_perfect_information"])
            facts.append(
                (
                    "Value of perfect information",
                    f"{worth}, if all outcomes were known before shipping",
                )
            )
        if whole := plan["whole"]:
            figure = amount(whole[self.key], self.unit, DIGITS)
            shipped = number(sum(_flat(whole["flows"]).values()), DIGITS)
            facts.append(
                ("In whole numbers", f"{figure}, with {shipped} shipped. No limit is passed.")
            )
        elif any(flow != round(flow) for flow in _flat(plan["flows"]).values()):
            facts.append(("In whole numbers", "There is no plan."))
        return facts

    def _matrix(self, flows: Results) -> Table:
        names = list(self.block["demand"])
        rows = [
            [origin, *(number(flows.get(origin, {}).get(name), DIGITS) for name in names)]
            for origin in self.block["supply"]
        ]
        return _flows_table("From, to", names, rows)

    def _used_routes(self, plan: Results, t: float) -> Table:
        whole, full = plan["whole"], (plan["shadow_prices"] or {}).get("routes", {})
        columns = [
            Column("Route used"),
            Column("Flow", "number"),
            Column("In whole numbers", "number"),
        ]
        columns += [Column(f"{'Tariff' if self.key == 'cost' else 'Trip'}, {self.unit}", "number")]
        columns += [Column("Capacity", "prose"), Column("Source")]
        rows = []
        for route in self.block["routes"]:
            a, b = route["origin"], route["destination"]
            flows = [each["flows"][a][b] if each else None for each in (plan, whole)]
            limit = "" if route["capacity"] is None else number(route["capacity"], DIGITS)
            if b in full.get(a, {}):
                limit += f", full: one more {self._effect(full[a][b])}"
            if any(flows):
                tariff = signed(route["tariff"] + t * route["slope"])
                rows.append(
                    [
                        _route(a, b),
                        *(number(x, DIGITS) for x in flows),
                        tariff,
                        limit,
                        route["source"],
                    ]
                )
        return without_empty(Table(columns, rows, may_abridge=True))

    def _effect(self, change: float | None) -> str:
        if change is None:
            return "leaves no plan"
        return (
            f"{'saves' if change < 0 else 'adds'} {self.money(abs(change))}"
            if change
            else "changes nothing"
        )

    def _places(self, plan: Results, t: float) -> Table:
        rows, prices = [], plan["shadow_prices"]
        for side, left in (("supply", "unshipped"), ("demand", "unmet")):
            is_room = plan["short_side"] not in (side, None) and self.block["meet"] == "on_average"
            thing = "unit at" if side == "supply" else "slot at" if is_room else "unit needed at"
            for name, volume in self.block[side].items():
                size = number(volume["mean"] + t * volume["slope"], DIGITS) + " on average" * (
                    volume["outcomes"] > 1
                )
                words = (
                    [f"One more {thing} {name} {self._effect(prices[side][name])}"]
                    if prices
                    else []
                )
                rows.append([name, side, size, number(plan[left][name]), *words, volume["source"]])
        columns = [
            Column("Place"),
            Column("Side"),
            Column("Volume", "number"),
            Column("Left", "number"),
        ]
        columns += [Column("Shadow price", "prose")] * bool(prices) + [Column("Source")]
        return Table(columns, rows, may_abridge=True)
