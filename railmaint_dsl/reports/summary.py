"""The results in a few lines, for the terminal and for the head of the audit."""

from collections.abc import Iterator

from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.formulas import DIGITS, Axis
from railmaint_dsl.reports.phrases import amount, between, fit_owner, money, number, share, status

_MOST_LINES, _MOST_POLICIES = 15, 30
LEFT_OUT = {"header": "page headers", "note": "notes", "totals": "totals"}
_VERBS = {
    "block_replacement": "renew every {}",
    "minimal_repair": "renew every {}, patching in between",
    "inspection": "inspect every {}",
}


def policy_in_words(price: Results, unit: str) -> str:
    if not price["interval"]:
        return "never inspect" if price["down"] else "run to failure"
    return _VERBS.get(price["kind"], "renew at {}").format(amount(price["interval"], unit))


def overhauls_in_words(choice: Results, unit: str) -> str:
    interval = choice["interval"]
    return f"overhaul every {amount(interval, unit)}" if interval else "no overhauls"


def model_in_words(name: str, forecast: Results) -> str:
    baseline = "the commonest class" if forecast["classes"] else "the mean"
    words = {"linear": "linear model", "boosting": "gradient boosting", "network": "neural network"}
    return words.get(name, baseline)


def solution_in_words(program: Results) -> str:
    figure, bound = (amount(program[k], program["unit"], DIGITS) for k in ("objective", "bound"))
    is_proven = program["status"] == "optimal"
    return f"{figure}, " + ("proven optimal" if is_proven else f"not proven: the bound is {bound}")


def _against(saving: float, other: str) -> str:
    return f"{share(abs(saving))} {'cheaper' if saving >= 0 else 'dearer'} than {other}"


def findings(results: Results) -> list[tuple[str, str]]:
    """What each block came to, under its name."""
    kinds = (
        *(_tables, _components, _dependencies, _assessments, _cycles, _availabilities, _systems),
        *(_lifecycles, _fleets, _schedules, _simulations, _states, _indices, _segments),
        *(_forecasts, _transports, _programs),
    )
    return [finding for kind in kinds for finding in kind(results)]


def summary_lines(results: Results) -> list[str]:
    found = findings(results)
    skipped, found = found[:-_MOST_LINES], found[-_MOST_LINES:]
    width = max((len(name) for name, _ in found), default=0)
    lines = [f"{name:<{width}}  {text}" for name, text in found]
    return [f"({len(skipped)} more in the results)"] * bool(skipped) + lines


def _tables(results: Results) -> Iterator[tuple[str, str]]:
    """Only those in which some rows are no records."""
    for name, table in [*results["tables"].items(), *((m["file"], m) for m in results["matrices"])]:
        counts = [f"{len(lines):,} as {LEFT_OUT[k]}" for k, lines in table["left_out"].items()]
        counts += (
            [f"{table['filtered_out']:,} by its condition"] if table.get("filtered_out") else []
        )
        text = f"{counted(table['rows'], 'row')} used" + f"; left out {listed(counts)}" * bool(
            counts
        )
        if table["header_row"] != table["last_header_row"]:
            yield (
                name,
                f"{text}; header in rows {table['header_row']} to {table['last_header_row']}",
            )
        elif counts:
            yield name, text


def _components(results: Results) -> Iterator[tuple[str, str]]:
    count = sum(bool(component["policy"]) for component in results["components"].values())
    if count > _MOST_POLICIES:
        yield "components", f"{count:,} have a policy"
    for name, component in results["components"].items():
        if (fit := component["fit"]) and fit_owner(name, results["components"]) == name:
            unit, failures = component["unit"], counted(fit["failures"], "failure")
            b10, ends = amount(component["life"]["b10"], unit), fit["bounds"]["b10"]
            text = f"{fit['family']} from {failures}; B10 {b10} ({between(ends, number)})"
            yield f"life of {name}", text
        if not (policy := component["policy"]) or count > _MOST_POLICIES:
            continue
        text = policy_in_words(policy, component["unit"])
        if policy["interval_bounds"] and policy["interval"] == policy["best"]["interval"]:
            ends = between(policy["interval_bounds"], number, "never")
            text += f" ({ends})" * bool(policy["interval"])
        saving, other = policy["saving_over_today"], "today's rule"
        if saving is None and policy["interval"]:
            saving, other = (
                policy["saving"],
                "never inspecting" if policy["down"] else "running to failure",
            )
        if saving is not None:
            text += f", {_against(saving, other)}"
        alone = component["cascade"] and component["cascade"]["without"]
        if alone and alone["interval"] != policy["interval"]:
            text += f"; without dependent failures, {policy_in_words(alone, component['unit'])}"
        yield f"component {name}", text


def _dependencies(results: Results) -> Iterator[tuple[str, str]]:
    for name, block in results["dependencies"].items():
        text = counted(len(block["arrows"]), "arrow")
        if block["ranking"]:
            worst, arrow = block["ranking"][0]["component"], block["savings"][0]
            text += f"; {worst} does most damage; removing {arrow['cause']} -> "
            text += f"{arrow['damages']} saves most"
        yield f"dependencies {name}", text


def _cycles(results: Results) -> Iterator[tuple[str, str]]:
    for name, cycle in results["cycles"].items():
        text = f"{counted(len(cycle['visits']), 'visit')}, {money(cycle['cost'], results)}"
        if (today := cycle["today"]) and today["cost"]:
            text += ", " + _against(today["saving"] / today["cost"], "today's")
        cut = "; front cut short" * (not cycle["front_complete"])
        yield f"cycle {name}", f"{text}; {status(cycle)}{cut}"


def _availabilities(results: Results) -> Iterator[tuple[str, str]]:
    for name, found in results["availabilities"].items():
        figure = "at least " * found["guaranteed"] + share(found["availability"], 2)
        yield f"availability {name}", f"{figure} with {overhauls_in_words(found, found['unit'])}"


def _systems(results: Results) -> Iterator[tuple[str, str]]:
    for name, system in results["systems"].items():
        least, unit = "at least " * system["guaranteed"], system["unit"]
        text = f"mean life {least}{amount(system['mean_life'], unit)}"
        if system["reliability"] is not None:
            figure = least + share(system["reliability"], 2)
            text += f", reliability {figure} at {amount(system['age'], unit)}"
        yield f"system {name}", text


def _lifecycles(results: Results) -> Iterator[tuple[str, str]]:
    for name, lifecycle in results["lifecycles"].items():
        strategies, cheapest = lifecycle["strategies"], lifecycle["cheapest"]
        best, verb = strategies[cheapest], "is cheapest at" if len(strategies) > 1 else "costs"
        text = f"{cheapest} {verb} {money(best['present_cost'], results)}"
        if best["saving"]:
            text += f", {money(best['saving'], results)} less than {next(iter(strategies))}"
        if best["payback_year"]:
            text += f"; pays back in year {best['payback_year']}"
        yield f"lifecycle {name}", text


def _assessments(results: Results) -> Iterator[tuple[str, str]]:
    for name, assessment in results["assessments"].items():
        zones = [f"{count:,} {zone}" for zone, count in assessment["zones"].items() if count]
        yield (
            f"assessment {name}",
            f"{counted(len(assessment['units']), 'unit')}: {', '.join(zones)}",
        )


def _fleets(results: Results) -> Iterator[tuple[str, str]]:
    for name, fleet in results["fleets"].items():
        yield (
            f"fleet {name}",
            f"{counted(fleet['count'], 'vehicle')}, {len(fleet['overdue']):,} overdue",
        )


def _schedules(results: Results) -> Iterator[tuple[str, str]]:
    for name, schedule in results["schedules"].items():
        text = f"{counted(len(schedule['visits']), 'visit')}, {schedule['late_visits']:,} late"
        if schedule["changes"] is not None:
            text += f", {sum(c['change'] == 'moved' for c in schedule['changes']):,} moved"
        yield f"schedule {name}", f"{text}; {status(schedule)}"


def _simulations(results: Results) -> Iterator[tuple[str, str]]:
    for name, simulation in results["simulations"].items():
        mean, low, high = (share(simulation["availability"][k], 2) for k in ("mean", "low", "high"))
        cost = money(simulation["cost"]["mean"], results)
        yield f"simulation {name}", f"availability {mean} ({low} to {high}), mean cost {cost}"


def _forecasts(results: Results) -> Iterator[tuple[str, str]]:
    for name, block in results["forecasts"].items():
        own, baseline = (
            f"{share(score['accuracy'])} right"
            if block["classes"]
            else f"error {amount(score['error'], block['unit'], 3)}"
            for score in (block["models"][model] for model in (block["best"], "baseline"))
        )
        text = f"{model_in_words(block['best'], block)}, {own}"
        other = f"; {model_in_words('baseline', block)}, {baseline}"
        yield f"forecast {name}", text + other * (block["best"] != "baseline")


def _transports(results: Results) -> Iterator[tuple[str, str]]:
    for name, block in results["transports"].items():
        if block["parameter"]:
            yield f"transport {name}", Axis(block, results).in_short()
            continue
        shipped = sum(flow for row in block["flows"].values() for flow in row.values())
        figure = amount(block[block["minimize"]], block["unit"], 5)
        text = f"{number(shipped, DIGITS)} shipped"
        text += f" for {figure}" if block["minimize"] == "cost" else f", longest trip {figure}"
        for key, side in (("unshipped", "supply"), ("unmet", "demand")):
            left = sum(x for place, x in block[key].items() if block[side][place]["outcomes"] == 1)
            text += f", {number(left)} of the {side} left" * bool(left)
        if (risk := block["risk"]) and risk["shortage"]:
            text += f", {number(risk['shortage'], 2)} short on average"
        if worth := block["value_of_stochastic_solution"]:
            text += f"; {money(worth, results)} less than a plan for the means"
        yield f"transport {name}", text


def _programs(results: Results) -> Iterator[tuple[str, str]]:
    for name, block in results["programs"].items():
        text = Axis(block, results).in_short() if block["parameter"] else solution_in_words(block)
        yield f"program {name}", text


def _states(results: Results) -> Iterator[tuple[str, str]]:
    for name, block in results["states"].items():
        at_work = block["share_at_work"]
        parts = [
            "the share at work is not fixed" if at_work is None else f"{share(at_work)} at work"
        ]
        if block["working"] not in (["work"], ["working"]):
            parts[0] += f" ({listed(block['working'], most=3)})"
        if needed := block["vehicles_needed"]:
            parts.append(
                f"{block['wanted_at_work']:,} at work takes {needed['on_average']:,} on average"
            )
        if levers := [each for each in block["levers"] if each["change"]]:
            parts.append("{origin} -> {target} matters most".format(**levers[0]))
        if count := sum(rate is None for row in block["rates"].values() for rate in row.values()):
            parts.append(f"{counted(count, 'rate')} not fixed")
        yield f"states {name}", "; ".join(parts)


def _indices(results: Results) -> Iterator[tuple[str, str]]:
    for name, block in results["indices"].items():
        values = {period: value for period, value in block["values"].items() if value is not None}
        worst, best = (pick(values, key=values.__getitem__) for pick in (max, min))
        kept, explained = (
            counted(len(block["weights"]), "component"),
            share(sum(block["explained"]), 0),
        )
        yield (
            f"index {name}",
            f"worst in {worst}, best in {best}; {kept} for {explained} of the variance",
        )


def _segments(results: Results) -> Iterator[tuple[str, str]]:
    for name, block in results["segments"].items():
        sizes = listed([f"{group['size']:,}" for group in block["groups"].values()], most=8)
        yield f"segments {name}", f"{sizes} vehicles; silhouette {block['silhouette']:.2f}"
