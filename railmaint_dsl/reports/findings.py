"""What each block came to, in a line, for the terminal and for the audit's summary."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.formulas import Axis
from railmaint_dsl.reports.numbers import amount, between, fixed, money, number, share, span, whole
from railmaint_dsl.reports.phrases import (
    arrows_counted,
    clauses,
    failures_counted,
    in_a_list,
    status,
    units_counted,
    vehicles_counted,
    visits_counted,
)
from railmaint_dsl.reports.translation import say, say_count, say_in, to_say
from railmaint_dsl.reports.verdicts import (
    DIGITS,
    ZONES,
    family_in_words,
    fit_owner,
    model_in_words,
    overhauls_in_words,
    policy_in_words,
    solution_in_words,
)

_MOST_POLICIES = 30
LEFT_OUT = {"header": to_say("page headers"), "note": to_say("notes"), "totals": to_say("totals")}


class Finding(NamedTuple):
    title: str
    text: str
    kind: str
    """The key of results.json that has the block."""
    name: str = ""
    is_fit: bool = False


def against(saving: float, other: str) -> str:
    if saving >= 0:
        return say("{share} cheaper than {other}", share=share(saving), other=other)
    return say("{share} dearer than {other}", share=share(-saving), other=other)


def alternative_to(policy: Results) -> tuple[float | None, str]:
    """What a policy saves, and over what."""
    if policy["saving_over_today"] is not None or not policy["interval"]:
        return policy["saving_over_today"], say("today's rule")
    return policy["saving"], say("never inspecting") if policy["down"] else say(
        "running to failure"
    )


def findings(results: Results) -> list[Finding]:
    return [
        *_tables(results),
        *_components(results),
        *(
            Finding(say(title, name=name), in_words(block, results), kind, name)
            for kind, (title, in_words) in _KINDS.items()
            for name, block in results[kind].items()
        ),
    ]


def _tables(results: Results) -> Iterator[Finding]:
    """Only those in which some rows are no records."""
    for name, table in [*results["tables"].items(), *((m["file"], m) for m in results["matrices"])]:
        counts = [
            say("{count} as {kind}", count=whole(len(lines)), kind=say(LEFT_OUT[kind]))
            for kind, lines in table["left_out"].items()
        ]
        if table.get("filtered_out"):
            counts.append(say("{count} by its condition", count=whole(table["filtered_out"])))
        first, last = table["header_row"], table["last_header_row"]
        if remarks := clauses(
            counts and say("left out {counts}", counts=in_a_list(counts)),
            first != last and say("header in rows {first} to {last}", first=first, last=last),
        ):
            used = say_count(table["rows"], "{n} row used", "{n} rows used")
            yield Finding(name, clauses(used, remarks), "tables", name)


def _components(results: Results) -> Iterator[Finding]:
    every = results["components"]
    count = sum(bool(component["policy"]) for component in every.values())
    if count > _MOST_POLICIES:
        text = say("{count} have a policy", count=whole(count))
        yield Finding(say("components"), text, "components")
    for name, component in every.items():
        if (fit := component["fit"]) and fit_owner(name, every) == name:
            text = say(
                "{family} from {failures}; B10 {age} ({bounds})",
                family=family_in_words(fit["family"]),
                failures=failures_counted(fit["failures"]),
                age=amount(component["life"]["b10"], component["unit"]),
                bounds=between(fit["bounds"]["b10"], number),
            )
            yield Finding(say("life of {name}", name=name), text, "components", name, is_fit=True)
        if component["policy"] and count <= _MOST_POLICIES:
            title = say("component {name}", name=name)
            yield Finding(title, _policy(component), "components", name)


def _policy(component: Results) -> str:
    policy, unit = component["policy"], component["unit"]
    text, bounds = policy_in_words(policy, unit), policy["interval_bounds"]
    if component["costs"]["planned"] is None and "policy" not in component["fields"]:
        return say("no interval is sought, as it has no planned cost")
    if bounds and policy["interval"] and policy["interval"] == policy["best"]["interval"]:
        text += f" ({between(bounds, number, say_in('interval', 'never'))})"
    saving, other = alternative_to(policy)
    if saving is not None:
        text += f", {against(saving, other)}"
    alone = component["cascade"] and component["cascade"]["without"]
    if alone and alone["interval"] != policy["interval"]:
        rule = policy_in_words(alone, unit)
        return clauses(text, say("without dependent failures, {policy}", policy=rule))
    return text


def _dependencies(block: Results, results: Results) -> str:
    if not block["ranking"]:
        return arrows_counted(len(block["arrows"]))
    return clauses(
        arrows_counted(len(block["arrows"])),
        say("{name} does most damage", name=block["ranking"][0]["component"]),
        say(
            "removing {arrow} saves most",
            arrow="{cause} -> {damages}".format(**block["savings"][0]),
        ),
    )


def _assessment(block: Results, results: Results) -> str:
    zones = [f"{whole(count)} {say(ZONES[z])}" for z, count in block["zones"].items() if count]
    count = len({row["unit"] for row in block["flagged"]})
    return clauses(
        f"{units_counted(len(block['units']))}: {', '.join(zones)}",
        count and say("{count} with readings left out", count=whole(count)),
    )


def _cycle(cycle: Results, results: Results) -> str:
    text = f"{visits_counted(len(cycle['visits']))}, {money(cycle['cost'], results)}"
    if (today := cycle["today"]) and today["cost"]:
        text += ", " + against(today["saving"] / today["cost"], say("today's"))
    return clauses(text, status(cycle), not cycle["front_complete"] and say("front cut short"))


def _at_least(figure: str, block: Results) -> str:
    return say("at least {value}", value=figure) if block["guaranteed"] else figure


def _availability(block: Results, results: Results) -> str:
    figure = _at_least(share(block["availability"], 2), block)
    return say("{share} with {rule}", share=figure, rule=overhauls_in_words(block, block["unit"]))


def _system(system: Results, results: Results) -> str:
    mean, age = (amount(system[key], system["unit"]) for key in ("mean_life", "age"))
    text = say("mean life {life}", life=_at_least(mean, system))
    if system["reliability"] is not None:
        figure = _at_least(share(system["reliability"], 2), system)
        text += ", " + say("reliability {share} at {age}", share=figure, age=age)
    return text


def _lifecycle(lifecycle: Results, results: Results) -> str:
    strategies, name = lifecycle["strategies"], lifecycle["cheapest"]
    best = strategies[name]
    cost, saving = money(best["present_cost"], results), money(best["saving"], results)
    if len(strategies) == 1:
        return say("{name} costs {cost}", name=name, cost=cost)
    text = say("{name} is cheapest at {cost}", name=name, cost=cost)
    if best["saving"]:
        text += ", " + say(
            "{saving} less than {other}", saving=saving, other=next(iter(strategies))
        )
    year = best["payback_year"]
    return clauses(text, year and say("pays back in year {year}", year=year))


def _fleet(fleet: Results, results: Results) -> str:
    overdue = say("{count} overdue", count=whole(len(fleet["overdue"])))
    return f"{vehicles_counted(fleet['count'])}, {overdue}"


def _schedule(schedule: Results, results: Results) -> str:
    counts = [
        visits_counted(len(schedule["visits"])),
        say("{count} late", count=whole(schedule["late_visits"])),
    ]
    if schedule["changes"] is not None:
        moved = sum(change["change"] == "moved" for change in schedule["changes"])
        counts.append(say("{count} moved", count=whole(moved)))
    return clauses(", ".join(counts), status(schedule))


def _simulation(simulation: Results, results: Results) -> str:
    mean, low, high = (share(simulation["availability"][k], 2) for k in ("mean", "low", "high"))
    chances = {name: f["below_min_available"] for name, f in simulation["fleets"].items()}
    shortfalls = [
        say(
            "a chance of {share} that {name} falls below its minimum",
            share=share(c["mean"], 0),
            name=name,
        )
        for name, c in chances.items()
        if c and c["mean"]
    ]
    text = say(
        "availability {share} ({bounds}), mean cost {cost}",
        share=mean,
        bounds=span(low, high),
        cost=money(simulation["cost"]["mean"], results),
    )
    return clauses(text, *shortfalls)


def _states(block: Results, results: Results) -> str:
    at_work = say("the share at work is not fixed")
    if block["share_at_work"] is not None:
        at_work = say("{share} at work", share=share(block["share_at_work"]))
    if block["working"] not in (["work"], ["working"]):
        at_work += f" ({in_a_list(block['working'], most=3)})"
    needed, levers = block["vehicles_needed"], [each for each in block["levers"] if each["change"]]
    count = sum(rate is None for row in block["rates"].values() for rate in row.values())
    return clauses(
        at_work,
        needed
        and say(
            "{wanted} at work takes {needed} on average",
            wanted=whole(block["wanted_at_work"]),
            needed=whole(needed["on_average"]),
        ),
        levers
        and say("{arrow} matters most", arrow="{origin} -> {destination}".format(**levers[0])),
        count and say_count(count, "{n} rate not fixed", "{n} rates not fixed"),
    )


def _index(block: Results, results: Results) -> str:
    values = {period: value for period, value in block["values"].items() if value is not None}
    worst, best = (pick(values, key=values.__getitem__) for pick in (max, min))
    return clauses(
        say("worst in {worst}, best in {best}", worst=worst, best=best),
        say_count(
            len(block["weights"]),
            "{n} component for {share} of the variance",
            "{n} components for {share} of the variance",
            share=share(sum(block["explained"]), 0),
        ),
    )


def _segments(block: Results, results: Results) -> str:
    sizes = in_a_list((whole(group["size"]) for group in block["groups"].values()), most=8)
    return say(
        "{sizes} vehicles; silhouette {score}", sizes=sizes, score=fixed(block["silhouette"], 2)
    )


def _forecast(block: Results, results: Results) -> str:
    def scored(model: str) -> str:
        name, score = model_in_words(model, block), block["models"][model]
        if block["classes"]:
            return say("{model}, {share} right", model=name, share=share(score["accuracy"]))
        error = amount(score["error"], block["unit"], 3)
        return say("{model}, error {error}", model=name, error=error)

    return clauses(*map(scored, dict.fromkeys([block["best"], "baseline"])))


def _transport(block: Results, results: Results) -> str:
    if block["parameter"]:
        return Axis(block, results).in_short()
    shipped = number(sum(x for row in block["flows"].values() for x in row.values()), DIGITS)
    figure, risk = amount(block[block["minimize"]], block["unit"], 5), block["risk"]
    supply, demand = (
        sum(x for place, x in block[key].items() if block[side][place]["outcomes"] == 1)
        for key, side in (("unshipped", "supply"), ("unmet", "demand"))
    )
    text = clauses(
        say("{volume} shipped for {cost}", volume=shipped, cost=figure)
        if block["minimize"] == "cost"
        else say("{volume} shipped, longest trip {time}", volume=shipped, time=figure),
        supply and say("{volume} of the supply left", volume=number(supply)),
        demand and say("{volume} of the demand left", volume=number(demand)),
        risk
        and risk["shortage"]
        and say("{volume} short on average", volume=number(risk["shortage"], 2)),
        joint=", ",
    )
    worth, other = block["value_of_stochastic_solution"], say("a plan for the means")
    return clauses(
        text, worth and say("{saving} less than {other}", saving=money(worth, results), other=other)
    )


def _program(block: Results, results: Results) -> str:
    return Axis(block, results).in_short() if block["parameter"] else solution_in_words(block)


_KINDS: dict[str, tuple[str, Callable[[Results, Results], str]]] = {
    "dependencies": (to_say("dependencies {name}"), _dependencies),
    "assessments": (to_say("assessment {name}"), _assessment),
    "cycles": (to_say("cycle {name}"), _cycle),
    "availabilities": (to_say("availability {name}"), _availability),
    "systems": (to_say("system {name}"), _system),
    "lifecycles": (to_say("lifecycle {name}"), _lifecycle),
    "fleets": (to_say("fleet {name}"), _fleet),
    "schedules": (to_say("schedule {name}"), _schedule),
    "simulations": (to_say("simulation {name}"), _simulation),
    "states": (to_say("states {name}"), _states),
    "indices": (to_say("index {name}"), _index),
    "segments": (to_say("segments {name}"), _segments),
    "forecasts": (to_say("forecast {name}"), _forecast),
    "transports": (to_say("transport {name}"), _transport),
    "programs": (to_say("program {name}"), _program),
}
