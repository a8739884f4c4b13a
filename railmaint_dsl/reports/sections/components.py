"""Costs, work cards, lives and policies in the audit."""

from railmaint_dsl.reports.charts.cost_curve import cost_curve
from railmaint_dsl.reports.elements import Column, Facts, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import (
    amount,
    fit_owner,
    inputs_table,
    introduction,
    money,
    number,
    share,
    titled,
)
from railmaint_dsl.reports.sections import fits
from railmaint_dsl.reports.summary import policy_in_words
from railmaint_dsl.reports.verdicts import reading

_MOST_CURVES = 12


def costs(results: Results) -> Section:
    for name, cost in results["costs"].items():
        yield from introduction(name, cost)
        rows = [
            [
                line,
                " ".join(field["written"].split()),
                money(cost["lines"][line], results),
                field["source"],
            ]
            for line, field in cost["fields"].items()
        ]
        yield Table(
            [
                Column("Line"),
                Column("As written", "code"),
                Column("Amount", "number"),
                Column("Source"),
            ],
            [*rows, ["Total", "", money(cost["total"], results), cost["source"]]],
        )


def _listing(blocks: Results, figures: dict[str, list[str]]) -> Table:
    """One row for each block. Columns that are empty throughout are left out."""
    cells = {
        Column("Name", "prose"): [titled(name, block) for name, block in blocks.items()],
        **{Column(title, "number"): column for title, column in figures.items()},
        Column("Note", "prose"): [block["note"] or "" for block in blocks.values()],
        Column("Source"): [block["source"] for block in blocks.values()],
    }
    cells = {column: own for column, own in cells.items() if set(own) - {"", "0"}}
    return Table(list(cells), list(zip(*cells.values(), strict=True)))


def operations(results: Results) -> Section:
    if found := results["operations"]:
        titles = {
            "cost": f"Cost, {results['project']['currency']}",
            "labour": "Labour, h",
            "takes": "Takes, h",
            "environment": "Environment",
        }
        figures = {title: [number(o[key]) for o in found.values()] for key, title in titles.items()}
        yield _listing(found, figures)


def _is_only_priced(component: Results) -> bool:
    return set(component["fields"]) <= {"planned_cost", "failure_cost"}


def components(results: Results) -> Section:
    every, currency = results["components"], results["project"]["currency"]
    if plain := {name: each for name, each in every.items() if _is_only_priced(each)}:
        titles = {"planned": f"Planned, {currency}", "own_failure": f"Failure, {currency}"}
        figures = {
            title: ["" if (c := p["costs"][key]) is None else number(c, 6) for p in plain.values()]
            for key, title in titles.items()
        }
        yield _listing(plain, figures)
    curves = [name for name, each in every.items() if each["policy"] and each["policy"]["curve"]]
    if len(curves) > _MOST_CURVES:
        yield Paragraph(f"Cost curves are drawn for the first {_MOST_CURVES} components only.")
    for name, component in (pair for pair in every.items() if pair[0] not in plain):
        yield from introduction(name, component)
        yield inputs_table(component["fields"])
        facts = _cost_facts(component, results)
        if life := component["life"]:
            mean, median, b10 = (
                amount(life[key], component["unit"]) for key in ("mean", "median", "b10")
            )
            facts += [("Life", f"mean {mean}; half fail by {median}, a tenth by {b10}")]
            facts += _covariate_facts(component, results)
            facts += _policy_facts(component, results) if component["policy"] else []
        yield from [Facts(facts)] * bool(facts)
        if name in curves[:_MOST_CURVES]:
            caption = f"The long-run cost of {name} at each interval."
            yield Figure(cost_curve(component, currency), caption)
        if name in curves:
            yield from _sensitivity(component, results)
        if component["fit"] and (owner := fit_owner(name, every)) != name:
            yield Paragraph(f"Its life is the one fitted for {owner}.")
        elif component["fit"]:
            yield from fits.fit(name, component)


def _cost_facts(component: Results, results: Results) -> list[tuple[str, str]]:
    """Only what cannot be read straight from its inputs."""
    costs, facts = component["costs"], []
    if costs["operations"]:
        work = [f"{money(costs['planned'], results)} with {', '.join(costs['operations'])}"]
        work += [f"{number(costs['labour'])} h of labour"] * bool(costs["labour"])
        work += [f"takes {number(costs['takes'])} h"] * bool(costs["takes"])
        facts.append(("Planned renewal", "; ".join(work)))
    extras = [word for word in ("haulage", "standing_cost") if word in component["fields"]]
    own = money(costs["own_failure"], results)
    own += f" with {' and '.join(extras).removesuffix('_cost')}" * bool(extras)
    if costs["failure"] != costs["own_failure"]:
        facts.append(("Failure", f"{own}; {money(costs['failure'], results)} with what it damages"))
    elif extras:
        facts.append(("Failure", own))
    return facts


def _covariate_facts(component: Results, results: Results) -> list[tuple[str, str]]:
    values = []
    for term, value in component["at"].items():
        name, is_category, category = term.partition("=")
        if is_category:
            values.append(f"{name} {share(value, 0)} {category}")
        else:
            values.append(f"{name} {reading(value, results['covariates'][name]['unit'])}")
    return [("Life and policy are at", "; ".join(values))] * bool(values)


def _policy_facts(component: Results, results: Results) -> list[tuple[str, str]]:
    policy, today, unit = component["policy"], component["today"], component["unit"]

    def rate(value: float | None) -> str:
        return amount(value, f"{results['project']['currency']}/{unit}")

    def against(saving: float | None) -> str:
        if saving is None:
            return ""
        return f"; the policy {'saves' if saving >= 0 else 'costs an extra'} {share(abs(saving))}"

    def priced(price: Results) -> str:
        cost = f", at {rate(price['cost_rate'])}" * (price["cost_rate"] is not None)
        return policy_in_words(price, unit) + cost

    facts = [("Policy", priced(policy))]
    if (cascade := component["cascade"]) and cascade["waves"]:
        facts.append(("Without dependent failures", priced(cascade["without"])))
    if policy["present_cost"] is not None:
        facts.append(
            (
                "Present cost",
                f"{money(policy['present_cost'], results)} for a new part and all after it",
            )
        )
    if policy["interval"] and policy["down"] is not None:
        cap = f" (the cap is {share(policy['max_down'], 2)})" if policy["max_down"] else ""
        facts.append(("Failed and not found", f"{share(policy['down'], 2)} of the use{cap}"))
    elif policy["interval"]:
        cap = f" (the cap is {share(policy['max_risk'])})" if policy["max_risk"] else ""
        facts.append(("Risk", f"{share(policy['risk'])} fail before their planned renewal{cap}"))
        facts.append(("Mean time to failure", amount(policy["mean_time_to_failure"], unit)))
    if policy["failures"] is not None:
        facts.append(("Failures in each step", number(policy["failures"], 3)))
    if policy["interval"] and (without := policy["run_to_failure_cost_rate"]):
        title = "Run to failure" if policy["down"] is None else "Never inspect"
        facts.append((title, rate(without) + against(policy["saving"])))
    if today:
        facts.append(("Today's rule", priced(today) + against(policy["saving_over_today"])))
    if (best := policy["best"]) and best["interval"] != policy["interval"]:
        facts.append(("Cheapest policy", priced(best)))
    if near := policy["near_best"]:
        high = f"to {amount(near['high'], unit)}" if near["high"] else "upwards"
        facts.append(
            ("Within 2% of the best", f"any interval from {amount(near['low'], unit)} {high}")
        )
    return facts


def _sensitivity(component: Results, results: Results) -> Section:
    points, unit = component["policy"]["sensitivity"], component["unit"]
    if not points:
        return
    if not any(point["interval"] for point in points):
        yield Paragraph("No interval would pay even if a failure cost four times as much.")
        return
    yield Paragraph("How the best interval moves if a failure costs less or more than stated:")
    ratios = [Column(f"× {number(point['cost_ratio'], 3)}", "number") for point in points]
    yield Table(
        [Column("Failure over planned cost", "prose"), *ratios],
        [
            [
                f"Best interval, {unit}",
                *(number(p["interval"]) if p["interval"] else "none" for p in points),
            ],
            [
                f"Cost, {results['project']['currency']}/{unit}",
                *(number(p["cost_rate"]) for p in points),
            ],
        ],
    )
