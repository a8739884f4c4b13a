"""Schedules and simulations in the audit."""

from collections.abc import Callable

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports import phrases
from railmaint_dsl.reports.charts.spares import spares_by_month
from railmaint_dsl.reports.elements import Facts, Figure, Paragraph, Results, Section
from railmaint_dsl.reports.phrases import (
    NONE,
    amount,
    figures_table,
    inputs_table,
    introduction,
    money,
    number,
    share,
)

_MOST_CHARTS = 6
_PARTS = {"early": "unused days", "late": "late days", "depots": "depot costs", "moves": "moves"}


def schedules(results: Results) -> Section:
    for name, schedule in results["schedules"].items():
        yield from introduction(name, schedule)
        yield inputs_table(schedule["fields"])
        parts = [
            f"{money(schedule['parts'][k], results)} of {words}"
            for k, words in _PARTS.items()
            if schedule["parts"][k]
        ]
        visits = f"{len(schedule['visits']):,}, costing {money(schedule['cost'], results)}"
        late = counted(schedule["late_visits"], "visit")
        late += f", {amount(schedule['late_days'], 'day')} in all"
        facts = [
            ("Visits", visits),
            ("Late", late),
            (
                "Objective",
                money(schedule["objective"], results) + f": {phrases.names(parts)}" * bool(parts),
            ),
            (
                "Status",
                f"{phrases.status(schedule)}; no plan is below {money(schedule['bound'], results)}",
            ),
            (
                "Latest fit",
                money(schedule["latest_fit_objective"], results)
                + ", if each visit in turn took the last free slot",
            ),
        ]
        if seconds := schedule["time_limit_seconds"]:
            facts.append(
                (
                    "Time limit",
                    f"{number(seconds)} s, {'' if schedule['timed_out'] else 'not '}reached",
                )
            )
        yield Facts(facts)
        figures = ("Bays", "Visits", "Load", "One more bay saves")
        yield figures_table(
            "Depot",
            figures,
            [
                [
                    depot,
                    f"{results['depots'][depot]['bays']:,}",
                    f"{use['visits']:,}",
                    share(use["load"], 0),
                    _bay(use["one_more_bay"], results),
                ]
                for depot, use in schedule["depots"].items()
            ],
        )


def _bay(value: Results | None, results: Results) -> str:
    if value is None:
        return NONE
    return money(round(value["saving"], 2), results) + ("" if value["exact"] else " (estimate)")


def simulations(results: Results) -> Section:
    for name, simulation in results["simulations"].items():
        yield from introduction(name, simulation)
        yield inputs_table(simulation["fields"])
        what = (
            f"the visits of schedule {simulation['schedule']}"
            if simulation["schedule"]
            else "visits made on their due days"
        )
        days, seed = amount(simulation["horizon_days"], "day"), results["project"]["seed"]
        yield Paragraph(
            f"{counted(simulation['runs'], 'run')} of {days} each, with {what}, from seed {seed}."
        )
        figures = ("Mean", "95% interval of the mean", "Nine runs in ten")
        rows = _figure_rows(simulation, results["project"]["currency"])
        yield figures_table("Figure", figures, rows)
        parts = sorted(simulation["components"].items(), key=lambda p: -p[1]["spares"]["mean"])
        if len(parts) > _MOST_CHARTS:
            yield Paragraph(f"The {_MOST_CHARTS} parts most in demand; results.json has them all:")
        for part, figure in parts[:_MOST_CHARTS]:
            yield Figure(
                spares_by_month(figure["spares_by_month"]), f"The monthly demand for {part}."
            )


def _figure_rows(simulation: Results, currency: str | None) -> list[list[str]]:
    def row(title: str, figure: Results, show: Callable[[float], str] = number) -> list[str]:
        spread = f"{show(figure['p5'])} to {show(figure['p95'])}" if "p5" in figure else NONE
        return [
            title,
            show(figure["mean"]),
            f"{show(figure['low'])} to {show(figure['high'])}",
            spread,
        ]

    def percent(value: float) -> str:
        return share(value, 2)

    rows = [
        row("Availability", simulation["availability"], percent),
        row("Waiting for a bay, vehicle-days", simulation["waiting"]),
        row("In a bay, vehicle-days", simulation["in_depot"]),
        row(f"Cost, {currency}" if currency else "Cost", simulation["cost"]),
        row("Failures", simulation["failures"]),
    ]
    if simulation["dependent_cost"]["mean"]:
        rows.insert(-1, row("of which dependent failures", simulation["dependent_cost"]))
    for name, fleet in simulation["fleets"].items():
        if len(simulation["fleets"]) > 1:
            rows.append(row(f"{name}: availability", fleet["availability"], percent))
        if fleet["below_min_available"]:
            rows.append(
                row(
                    f"{name}: chance of falling below its minimum",
                    fleet["below_min_available"],
                    share,
                )
            )
            rows.append(row(f"{name}: days below its minimum", fleet["days_below"]))
    for name, part in simulation["components"].items():
        rows += [
            row(f"{name}: failures", part["failures"]),
            row(f"{name}: spares fitted", part["spares"]),
        ]
    return rows
