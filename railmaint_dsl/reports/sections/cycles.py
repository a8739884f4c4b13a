"""Repair cycles in the audit."""

from collections.abc import Callable

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports.charts import cycle as charts
from railmaint_dsl.reports.elements import Column, Facts, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import (
    NONE,
    amount,
    figures_table,
    inputs_table,
    introduction,
    money,
    number,
    rate_in,
    status,
)

_ROWS_IN_A_CHART, _MOST_ALTERNATIVES = 28, 30
_OTHERS = {"labour": "Labour, h", "environment": "Environmental cost"}


def cycles(results: Results) -> Section:
    for name, cycle in results["cycles"].items():
        yield from introduction(name, cycle)
        yield inputs_table(cycle["fields"])
        bound = f"; no cycle is below {money(cycle['bound'], results)}"
        facts = [("Status", status(cycle) + bound * (cycle["status"] != "optimal"))]
        if cap := cycle["max_failure_rate"]:
            facts.append(("Cap on failures", rate_in(cap, cycle["unit"])))
        yield Facts(facts)
        currency = results["project"]["currency"]
        yield _comparison(cycle, currency)
        names = list(cycle["failures"])
        for first in range(0, len(names), _ROWS_IN_A_CHART):
            svg = charts.renewals(cycle, names[first : first + _ROWS_IN_A_CHART])
            yield Figure(svg, f"The ages at which cycle {name} renews each component.")
        yield Figure(charts.failure_rate(cycle), "The failure rate of all the components together.")
        yield from _work(cycle, currency)
        yield from _front(cycle, currency)


def _comparison(cycle: Results, currency: str) -> Table:
    figures: dict[str, Callable[[Results], str]] = {
        f"Cost, {currency}": lambda each: number(each["cost"]),
        "of which visits": lambda each: number(each["planned_cost"]),
        "of which failures": lambda each: number(max(each["cost"] - each["planned_cost"], 0)),
        "Visits": lambda each: f"{len(each['visits']):,}",
        "Time in visits, h": lambda each: number(each["takes"]),
        _OTHERS["labour"]: lambda each: number(each["labour"]),
        _OTHERS["environment"]: lambda each: number(each["environment"]),
        "Failures expected": lambda each: number(sum(each["failures"].values()), 3),
        "Highest failure rate": lambda each: rate_in(each["peak_failure_rate"], cycle["unit"]),
    }
    both = {"This cycle": cycle} | ({"Today's": cycle["today"]} if cycle["today"] else {})
    rows = [[title, *map(shown, both.values())] for title, shown in figures.items()]
    title = f"Over {amount(cycle['length'], cycle['unit'])}"
    return figures_table(title, both, [row for row in rows if set(row[1:]) != {"0"}])


def _work(cycle: Results, currency: str) -> Section:
    """The levels of a regular cycle, or else every visit."""
    levels, unit = cycle["levels"], cycle["unit"]
    if not levels and not cycle["visits"]:
        yield Paragraph("It is cheapest to make no visit before the end of the cycle.")
        return
    first = [Column("Level"), Column(f"Every, {unit}", "number")]
    figures = {"cost": f"Cost, {currency}", "labour": _OTHERS["labour"], "takes": "Takes, h"}
    yield Table(
        [
            *(first if levels else [Column(f"At, {unit}", "number")]),
            Column("Renews", "prose"),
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
        yield Paragraph("No other cycle needs less labour or does less harm to the environment.")
        return
    yield Paragraph(
        f"The front has {counted(len(points), 'cycle')}: no other is as good in cost, labour and "
        "environment, and better in one."
        if cycle["front_complete"]
        else f"The search for the front was cut short. It found {counted(len(points), 'cycle')}; "
        "there may be more, and those that are not proven may be beaten."
    )
    varied = {k: title for k, title in _OTHERS.items() if len({p[k] for p in points}) > 1}
    for key, title in varied.items():
        yield Figure(charts.front(cycle, key, title, currency), f"The front: cost against {key}.")
    shown = points[:_MOST_ALTERNATIVES]
    rows = [
        [
            "proven" if point["proven"] else "best found",
            *(number(point[key]) for key in ("cost", *varied)),
            f"{len(set().union(*point['renewals'].values())):,}",
        ]
        for point in shown
    ]
    yield figures_table("Status", [f"Cost, {currency}", *varied.values(), "Visits"], rows)
    part = f"These are the {len(shown)} cheapest. " * (len(shown) < len(points))
    yield Paragraph(f"{part}Each cycle's renewals are in results.json.", "quiet")
