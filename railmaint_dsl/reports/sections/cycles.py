"""Repair cycles in the audit."""

from collections.abc import Callable

from railmaint_dsl.reports.charts import cycle as charts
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
from railmaint_dsl.reports.numbers import NONE, amount, money, number, rate_in, whole, with_unit
from railmaint_dsl.reports.phrases import clauses, sentences, status
from railmaint_dsl.reports.tables import figures_table, opening
from railmaint_dsl.reports.translation import say, say_count

_ROWS_IN_A_CHART, _MOST_ALTERNATIVES = 28, 30


def _others() -> dict[str, str]:
    """The titles of what is weighed beside the cost."""
    return {"labour": with_unit(say("Labour"), "h"), "environment": say("Environmental cost")}


def cycles(results: Results) -> Section:
    for name, cycle in results["cycles"].items():
        yield from opening(name, cycle)
        bound = say("no cycle is below {cost}", cost=money(cycle["bound"], results))
        facts = [
            Fact(say("Status"), clauses(status(cycle), cycle["status"] != "optimal" and bound))
        ]
        if cap := cycle["max_failure_rate"]:
            facts.append(Fact(say("Cap on failures"), rate_in(cap, cycle["unit"])))
        yield Facts(facts)
        currency = results["project"]["currency"]
        yield _comparison(cycle, currency)
        names = list(cycle["failures"])
        for first in range(0, len(names), _ROWS_IN_A_CHART):
            svg = charts.renewals(cycle, names[first : first + _ROWS_IN_A_CHART])
            yield Figure(
                svg, say("The ages at which cycle {name} renews each component.", name=name)
            )
        yield Figure(
            charts.failure_rate(cycle), say("The failure rate of all the components together.")
        )
        yield from _work(cycle, currency)
        yield from _front(cycle, currency)


def _comparison(cycle: Results, currency: str) -> Table:
    figures: dict[str, Callable[[Results], str]] = {
        with_unit(say("Cost"), currency): lambda each: number(each["cost"]),
        say("of which visits"): lambda each: number(each["planned_cost"]),
        say("of which failures"): lambda each: number(max(each["cost"] - each["planned_cost"], 0)),
        say("Visits"): lambda each: whole(len(each["visits"])),
        with_unit(say("Time in visits"), "h"): lambda each: number(each["takes"]),
        _others()["labour"]: lambda each: number(each["labour"]),
        _others()["environment"]: lambda each: number(each["environment"]),
        say("Failures expected"): lambda each: number(sum(each["failures"].values()), 3),
        say("Highest failure rate"): lambda each: rate_in(each["peak_failure_rate"], cycle["unit"]),
    }
    both = {say("This cycle"): cycle} | ({say("Today's"): cycle["today"]} if cycle["today"] else {})
    rows = [[title, *map(shown, both.values())] for title, shown in figures.items()]
    title = say("Over {length}", length=amount(cycle["length"], cycle["unit"]))
    return figures_table(title, both, [row for row in rows if set(row[1:]) != {"0"}])


def _work(cycle: Results, currency: str) -> Section:
    """The levels of a regular cycle, or else every visit."""
    levels, unit = cycle["levels"], cycle["unit"]
    if not levels and not cycle["visits"]:
        yield Paragraph(say("It is cheapest to make no visit before the end of the cycle."))
        return
    first = [Column(say("Level")), Column(with_unit(say("Every"), unit), "number")]
    figures = {
        "cost": with_unit(say("Cost"), currency),
        "labour": _others()["labour"],
        "takes": with_unit(say("Takes"), "h"),
    }
    yield Table(
        [
            *(first if levels else [Column(with_unit(say("At"), unit), "number")]),
            Column(say("Renews"), "prose"),
            *(Column(title, "number") for title in figures.values()),
        ],
        [
            [
                *(
                    [work["name"] or NONE, number(work["every"])]
                    if levels
                    else [number(work["at"])]
                ),
                ", ".join(work["renews"]),
                *(number(work[key]) for key in figures),
            ]
            for work in levels or cycle["visits"]
        ],
    )


def _front(cycle: Results, currency: str) -> Section:
    points = cycle["front"]
    if len(points) == 1 and cycle["front_complete"]:
        yield Paragraph(
            say("No other cycle needs less labour or does less harm to the environment.")
        )
        return
    cycles = say_count(len(points), "{n} cycle", "{n} cycles")
    yield Paragraph(
        say(
            "The front has {cycles}: no other is as good in cost, labour and environment, and "
            "better in one.",
            cycles=cycles,
        )
        if cycle["front_complete"]
        else say(
            "The search for the front was cut short. It found {cycles}; there may be more, and "
            "those that are not proven may be beaten.",
            cycles=cycles,
        )
    )
    varied = {k: title for k, title in _others().items() if len({p[k] for p in points}) > 1}
    for key, title in varied.items():
        yield Figure(
            charts.front(cycle, key, title, currency),
            say("The front: cost against labour.")
            if key == "labour"
            else say("The front: cost against environment."),
        )
    shown = points[:_MOST_ALTERNATIVES]
    rows = [
        [
            say("proven") if point["proven"] else say("best found"),
            *(number(point[key]) for key in ("cost", *varied)),
            whole(len(set().union(*point["renewals"].values()))),
        ]
        for point in shown
    ]
    yield figures_table(
        say("Status"), [with_unit(say("Cost"), currency), *varied.values(), say("Visits")], rows
    )
    part = len(shown) < len(points) and say("These are the {count} cheapest.", count=len(shown))
    yield Paragraph(sentences(part, say("Each cycle's renewals are in results.json.")), "quiet")
