"""Costs, work cards, lives and policies in the audit."""

from collections.abc import Iterator

from railmaint_dsl.reports.charts.cost_curve import cost_curve
from railmaint_dsl.reports.elements import (
    Column,
    Fact,
    Facts,
    Figure,
    Paragraph,
    Results,
    Section,
    Table,
)
from railmaint_dsl.reports.numbers import amount, money, number, share, with_unit
from railmaint_dsl.reports.phrases import (
    clauses,
    in_a_list,
    introduction,
    sentences,
    source_of,
    titled,
)
from railmaint_dsl.reports.sections import fits
from railmaint_dsl.reports.sections.methods import policy_method
from railmaint_dsl.reports.tables import figures_table, on_one_line, opening, source_column
from railmaint_dsl.reports.translation import say
from railmaint_dsl.reports.verdicts import (
    CostRates,
    cost_rates,
    fit_owner,
    policy_in_words,
    reading,
)

_MOST_CURVES = 12


def costs(results: Results) -> Section:
    for name, cost in results["costs"].items():
        yield from introduction(name, cost)
        rows = [
            [
                line,
                on_one_line(each["written"]),
                money(cost["lines"][line], results),
                each["source"],
            ]
            for line, each in cost["fields"].items()
        ]
        yield Table(
            [
                Column(say("Line")),
                Column(say("As written"), "code"),
                Column(say("Amount"), "number"),
                source_column(),
            ],
            [*rows, [say("Total"), "", money(cost["total"], results), cost["source"]]],
        )


def _listing(blocks: Results, figures: dict[str, list[str]]) -> Table:
    """One row for each block. Columns that are empty throughout are left out."""
    cells = {
        Column(say("Name"), "prose"): [titled(name, block) for name, block in blocks.items()],
        **{Column(title, "number"): column for title, column in figures.items()},
        Column(say("Note"), "prose"): [block["note"] or "" for block in blocks.values()],
        source_column(): [block["source"] for block in blocks.values()],
    }
    cells = {column: own for column, own in cells.items() if set(own) - {"", "0"}}
    return Table(list(cells), list(zip(*cells.values(), strict=True)))


def operations(results: Results) -> Section:
    if found := results["operations"]:
        titles = {
            "cost": with_unit(say("Cost"), results["project"]["currency"]),
            "labour": with_unit(say("Labour"), "h"),
            "takes": with_unit(say("Takes"), "h"),
            "environment": say("Environmental cost"),
        }
        figures = {title: [number(o[key]) for o in found.values()] for key, title in titles.items()}
        yield _listing(found, figures)


def _is_only_priced(component: Results) -> bool:
    return set(component["fields"]) <= {"planned_cost", "failure_cost"}


def components(results: Results) -> Section:
    every, currency = results["components"], results["project"]["currency"]
    if plain := {name: each for name, each in every.items() if _is_only_priced(each)}:
        figures = {
            with_unit(title, currency): [
                "" if (cost := each["costs"][key]) is None else number(cost, 6)
                for each in plain.values()
            ]
            for key, title in (("planned", say("Planned renewal")), ("own_failure", say("Failure")))
        }
        yield _listing(plain, figures)
    scales = cost_rates(results)
    curves = [name for name, each in every.items() if each["policy"] and each["policy"]["curve"]]
    if len(curves) > _MOST_CURVES:
        yield Paragraph(
            say("Cost curves are drawn for the first {count} components only.", count=_MOST_CURVES)
        )
    for name, component in (pair for pair in every.items() if pair[0] not in plain):
        method = policy_method(component["policy"]) if component["policy"] else "lives"
        yield from opening(name, component, 2, method)
        facts = [*_cost_facts(component, results), *_life_facts(component, results)]
        if component["policy"]:
            facts += _Policy(component, scales[component["unit"]], results).facts()
        if facts:
            yield Facts(facts)
        if name in curves[:_MOST_CURVES]:
            caption = say("The long-run cost of {name} at each interval.", name=name)
            yield Figure(cost_curve(component, scales[component["unit"]]), caption)
        if name in curves:
            yield from _sensitivity(component, scales[component["unit"]])
        if component["fit"] and (owner := fit_owner(name, every)) != name:
            yield Paragraph(say("Its life is the one fitted for {name}.", name=owner))
        elif component["fit"]:
            yield from fits.fit(name, component)


def _cost_facts(component: Results, results: Results) -> Iterator[Fact]:
    """Only what cannot be read straight from its inputs."""
    costs, fields = component["costs"], component["fields"]
    if costs["operations"]:
        planned = money(costs["planned"], results)
        work = clauses(
            say("{cost} with {names}", cost=planned, names=", ".join(costs["operations"])),
            costs["labour"] and say("{hours} of labour", hours=amount(costs["labour"], "h")),
            costs["takes"] and say("takes {time}", time=amount(costs["takes"], "h")),
        )
        yield Fact(say("Planned renewal"), work, source_of(component, "operations"))
    words = {"haulage": say("haulage"), "standing_cost": say("standing")}
    own = money(costs["own_failure"], results)
    if extras := in_a_list(word for field, word in words.items() if field in fields):
        own = say("{cost} with {names}", cost=own, names=extras)
    if costs["failure"] != costs["own_failure"]:
        full = say("{cost} with what it damages", cost=money(costs["failure"], results))
        yield Fact(
            say("Failure"),
            clauses(own, full),
            source_of(component, "failure_cost"),
            ["dependencies"],
        )
    elif extras:
        yield Fact(say("Failure"), own, source_of(component, "failure_cost"))


def _life_facts(component: Results, results: Results) -> Iterator[Fact]:
    if not (life := component["life"]):
        return
    ages = {key: amount(life[key], component["unit"]) for key in ("mean", "median", "b10")}
    text = say("mean {mean}; half fail by {median}, a tenth by {b10}", **ages)
    yield Fact(
        say("Life"), text, source_of(component, "life"), ["fits" if component["fit"] else "lives"]
    )
    values = []
    for term, value in component["at"].items():
        name, is_category, category = term.partition("=")
        if is_category:
            values.append(f"{name} {share(value, 0)} {category}")
        else:
            values.append(f"{name} {reading(value, results['covariates'][name]['unit'])}")
    if values:
        yield Fact(
            say("Life and policy are at"), clauses(*values), source_of(component, "at"), ["lives"]
        )


class _Policy:
    def __init__(self, component: Results, rates: CostRates, results: Results) -> None:
        self.component, self.results = component, results
        self.policy, self.unit = component["policy"], component["unit"]
        self.rates = rates

    def _priced(self, price: Results) -> str:
        rule = policy_in_words(price, self.unit)
        if price["cost_rate"] is None:
            return rule
        return say("{policy}, at {rate}", policy=rule, rate=self.rates.in_words(price["cost_rate"]))

    def facts(self) -> Iterator[Fact]:
        component, policy = self.component, self.policy
        yield Fact(say("Policy"), self._priced(policy), source_of(component, "policy"))
        if (cascade := component["cascade"]) and cascade["waves"]:
            yield Fact(say("Without dependent failures"), self._priced(cascade["without"]))
        if policy["present_cost"] is not None:
            cost = money(policy["present_cost"], self.results)
            yield Fact(
                say("Present cost"), say("{cost} for a new part and all after it", cost=cost)
            )
        if policy["interval"]:
            yield from self._risk()
        if policy["failures"] is not None:
            yield Fact(say("Failures in each interval"), number(policy["failures"], 3))
        yield from self._alternatives()

    def _risk(self) -> Iterator[Fact]:
        policy = self.policy

        def capped(text: str, cap: float | None, decimals: int) -> str:
            return sentences(text, cap and say("(the cap is {share})", share=share(cap, decimals)))

        if policy["down"] is not None:
            text = say("{share} of the use", share=share(policy["down"], 2))
            yield Fact(say("Failed and not found"), capped(text, policy["max_down"], 2))
            return
        text = say("{share} fail before their planned renewal", share=share(policy["risk"]))
        yield Fact(say("Risk"), capped(text, policy["max_risk"], 1))
        yield Fact(
            say("Mean use between failures"), amount(policy["mean_time_to_failure"], self.unit)
        )

    def _alternatives(self) -> Iterator[Fact]:
        policy = self.policy
        if policy["interval"] and (without := policy["run_to_failure_cost_rate"]):
            title = say("Run to failure") if policy["down"] is None else say("Never inspect")
            yield Fact(title, clauses(self.rates.in_words(without), _saved(policy["saving"])))
        if today := self.component["today"]:
            text = clauses(self._priced(today), _saved(policy["saving_over_today"]))
            line = source_of(self.component, "today")
            yield Fact(say("Today's rule"), text, line, [policy_method(today)])
        if (best := policy["best"]) and best["interval"] != policy["interval"]:
            yield Fact(say("Cheapest policy"), self._priced(best))
        if near := policy["near_best"]:
            low, high = (amount(near[end], self.unit) for end in ("low", "high"))
            yield Fact(
                say("Within 2% of the best"),
                say("any interval from {low} to {high}", low=low, high=high)
                if near["high"]
                else say("any interval from {low} upwards", low=low),
            )


def _saved(saving: float | None) -> str:
    if saving is None:
        return ""
    if saving < 0:
        return say("the policy costs an extra {share}", share=share(-saving))
    return say("the policy saves {share}", share=share(saving))


def _sensitivity(component: Results, rates: CostRates) -> Section:
    points, unit = component["policy"]["sensitivity"], component["unit"]
    if not points:
        return
    if not any(point["interval"] for point in points):
        yield Paragraph(say("No interval would pay even if a failure cost four times as much."))
        return
    yield Paragraph(say("How the best interval moves if a failure costs less or more than stated:"))
    intervals = [number(p["interval"]) if p["interval"] else say("none") for p in points]
    yield figures_table(
        say("Failure over planned cost"),
        [f"× {number(point['cost_ratio'], 3)}" for point in points],
        [
            [with_unit(say("Best interval"), unit), *intervals],
            [
                with_unit(say("Cost"), rates.unit),
                *(rates.figure(p["cost_rate"]) for p in points),
            ],
        ],
    )
