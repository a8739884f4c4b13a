"""Costs, lives and policies in the audit."""

from railmaint_dsl.reports.charts.cost_curve import cost_curve
from railmaint_dsl.reports.elements import Column, Facts, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import amount, inputs_table, introduction, money, number, share
from railmaint_dsl.reports.summary import policy_in_words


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


def components(results: Results) -> Section:
    for name, component in results["components"].items():
        yield from introduction(name, component)
        if component["fields"]:
            yield inputs_table(component["fields"])
        if life := component["life"]:
            mean, median, b10 = (
                amount(life[key], component["unit"]) for key in ("mean", "median", "b10")
            )
            facts = [("Life", f"mean {mean}; half fail by {median}, a tenth by {b10}")]
            yield Facts(facts + _policy_facts(component, results) if component["policy"] else facts)
        if component["policy"] and component["policy"]["curve"]:
            svg = cost_curve(component, results["project"]["currency"])
            yield Figure(svg, f"The long-run cost of {name} at each interval.")
            yield from _sensitivity(component, results)


def _policy_facts(component: Results, results: Results) -> list[tuple[str, str]]:
    policy, today, unit = component["policy"], component["today"], component["unit"]

    def rate(value: float) -> str:
        return amount(value, f"{results['project']['currency']}/{unit}")

    def against(saving: float | None) -> str:
        if saving is None:
            return ""
        return f"; the policy {'saves' if saving >= 0 else 'costs an extra'} {share(abs(saving))}"

    facts = [("Policy", f"{policy_in_words(policy, unit)}, at {rate(policy['cost_rate'])}")]
    if policy["interval"]:
        cap = f" (the cap is {share(policy['max_risk'])})" if policy["max_risk"] else ""
        facts.append(("Risk", f"{share(policy['risk'])} fail before their planned renewal{cap}"))
        facts.append(
            ("Run to failure", rate(policy["run_to_failure_cost_rate"]) + against(policy["saving"]))
        )
    if today:
        text = f"{policy_in_words(today, unit)}, at {rate(today['cost_rate'])}"
        facts.append(("Today's rule", text + against(policy["saving_over_today"])))
    if (best := policy["best"]) and best["interval"] != policy["interval"]:
        facts.append(
            ("Cheapest policy", f"{policy_in_words(best, unit)}, at {rate(best['cost_rate'])}")
        )
    if near := policy["near_best"]:
        high = f"to {amount(near['high'], unit)}" if near["high"] else "upwards"
        facts.append(
            ("Within 2% of the best", f"any interval from {amount(near['low'], unit)} {high}")
        )
    return facts


def _sensitivity(component: Results, results: Results) -> Section:
    points, unit = component["policy"]["sensitivity"], component["unit"]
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
