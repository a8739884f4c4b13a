"""Schedules and simulations in the audit."""

from collections.abc import Callable, Iterator

from railmaint_dsl.reports.charts.spares import spares_by_month
from railmaint_dsl.reports.elements import Fact, Facts, Figure, Paragraph, Results, Section
from railmaint_dsl.reports.numbers import NONE, amount, money, number, share, span, whole, with_unit
from railmaint_dsl.reports.phrases import clauses, in_a_list, status, visits_counted
from railmaint_dsl.reports.tables import figures_table, opening
from railmaint_dsl.reports.translation import say, say_count, to_say

_MOST_CHARTS = 6
_PARTS = {
    "early": to_say("{cost} of unused days"),
    "late": to_say("{cost} of late days"),
    "depots": to_say("{cost} of depot costs"),
    "moves": to_say("{cost} of moves"),
}


def schedules(results: Results) -> Section:
    for name, schedule in results["schedules"].items():
        yield from opening(name, schedule)
        yield Facts(list(_facts(schedule, results)))
        rows = [
            [
                depot,
                whole(results["depots"][depot]["bays"]),
                whole(use["visits"]),
                share(use["load"], 0),
                _bay(use["one_more_bay"], results),
            ]
            for depot, use in schedule["depots"].items()
        ]
        titles = [say("Bays"), say("Visits"), say("Load"), say("One more bay saves")]
        yield figures_table(say("Depot"), titles, rows)


def _facts(schedule: Results, results: Results) -> Iterator[Fact]:
    cost, objective, bound, latest_fit = (
        money(schedule[key], results)
        for key in ("cost", "objective", "bound", "latest_fit_objective")
    )
    parts = schedule["objective_parts"]
    made_of = in_a_list(
        say(w, cost=money(parts[k], results)) for k, w in _PARTS.items() if parts[k]
    )
    count, late = whole(len(schedule["visits"])), visits_counted(schedule["late_visits"])
    yield Fact(say("Visits"), say("{count}, costing {cost}", count=count, cost=cost))
    days = amount(schedule["late_days"], "day")
    yield Fact(say("Late"), say("{visits}, {days} in all", visits=late, days=days))
    yield Fact(say("Objective"), clauses(objective, made_of, joint=": "))
    floor = schedule["status"] != "optimal" and say("no plan is below {cost}", cost=bound)
    yield Fact(say("Status"), clauses(status(schedule), floor))
    text = say("{cost}, if each visit in turn took the last free slot", cost=latest_fit)
    yield Fact(say("Latest fit"), text)
    if seconds := schedule["time_limit_seconds"]:
        words = (
            to_say("{time} s, reached")
            if schedule["timed_out"]
            else to_say("{time} s, not reached")
        )
        yield Fact(say("Time limit"), say(words, time=number(seconds)))


def _bay(value: Results | None, results: Results) -> str:
    if value is None:
        return NONE
    saving = money(round(value["saving"], 2), results)
    return saving if value["exact"] else say("{cost} (estimate)", cost=saving)


def simulations(results: Results) -> Section:
    for name, simulation in results["simulations"].items():
        yield from opening(name, simulation)
        what = (
            say("the visits of schedule {name}", name=simulation["schedule"])
            if simulation["schedule"]
            else say("visits made on their due days")
        )
        days, seed = amount(simulation["horizon_days"], "day"), results["project"]["seed"]
        yield Paragraph(
            say_count(
                simulation["runs"],
                "{n} run of {days}, with {visits}, from seed {seed}.",
                "{n} runs of {days} each, with {visits}, from seed {seed}.",
                days=days,
                visits=what,
                seed=seed,
            )
        )
        figures = (say("Mean"), say("95% interval of the mean"), say("Nine runs in ten"))
        rows = _figure_rows(simulation, results["project"]["currency"])
        yield figures_table(say("Figure"), figures, rows)
        parts = sorted(simulation["components"].items(), key=lambda p: -p[1]["spares"]["mean"])
        if len(parts) > _MOST_CHARTS:
            yield Paragraph(
                say(
                    "The {count} parts most in demand; results.json has them all:",
                    count=_MOST_CHARTS,
                )
            )
        for part, figure in parts[:_MOST_CHARTS]:
            yield Figure(
                spares_by_month(figure["spares_by_month"]),
                say("The monthly demand for {name}.", name=part),
            )


def _figure_rows(simulation: Results, currency: str | None) -> list[list[str]]:
    def row(title: str, figure: Results, show: Callable[[float], str] = number) -> list[str]:
        spread = span(show(figure["p5"]), show(figure["p95"])) if "p5" in figure else NONE
        return [
            title,
            show(figure["mean"]),
            span(show(figure["low"]), show(figure["high"])),
            spread,
        ]

    def percent(value: float) -> str:
        return share(value, 2)

    rows = [
        row(say("Availability"), simulation["availability"], percent),
        row(say("Waiting for a bay, vehicle-days"), simulation["waiting_days"]),
        row(say("In a bay, vehicle-days"), simulation["in_depot_days"]),
        row(with_unit(say("Cost"), currency), simulation["cost"]),
        row(say("Failures"), simulation["failures"]),
    ]
    if simulation["dependent_cost"]["mean"]:
        rows.insert(-1, row(say("of which dependent failures"), simulation["dependent_cost"]))
    for name, fleet in simulation["fleets"].items():
        if len(simulation["fleets"]) > 1:
            rows.append(row(say("{name}: availability", name=name), fleet["availability"], percent))
        if fleet["below_min_available"]:
            rows.append(
                row(
                    say("{name}: chance of falling below its minimum", name=name),
                    fleet["below_min_available"],
                    share,
                )
            )
            rows.append(row(say("{name}: days below its minimum", name=name), fleet["days_below"]))
    for name, part in simulation["components"].items():
        rows += [
            row(say("{name}: failures", name=name), part["failures"]),
            row(say("{name}: spares fitted", name=name), part["spares"]),
        ]
    return rows
