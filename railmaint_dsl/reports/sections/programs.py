"""General programs in the audit."""

from railmaint_dsl.reports.charts.ranges import over_ranges
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.formulas import STATUSES, Axis, what_moves
from railmaint_dsl.reports.numbers import NONE, amount, number, with_unit
from railmaint_dsl.reports.tables import figures_table, opening, source_column
from railmaint_dsl.reports.translation import say, to_say
from railmaint_dsl.reports.verdicts import DIGITS, solution_in_words

_WITHOUT_PLAN = {
    "infeasible": to_say("Infeasible: the constraints cannot all hold"),
    "unbounded": to_say("Unbounded: the objective improves without end"),
}


def programs(results: Results) -> Section:
    for name, block in results["programs"].items():
        yield from opening(name, block, 2, "programs", *["parameters"] * bool(block["parameter"]))
        yield from _over_ranges(block, Axis(block, results)) if block["parameter"] else _one(block)


def _one(block: Results) -> Section:
    yield Paragraph(say("The objective is {solution}.", solution=solution_in_words(block)))
    yield figures_table(
        say("Variable"),
        [say("Value")],
        [[n, number(x, DIGITS)] for n, x in block["values"].items()],
    )
    rows = [
        [
            rule["written"],
            amount(slack, rule["unit"], DIGITS) if slack else say("nothing"),
            rule["source"],
        ]
        for rule, slack in zip(block["constraints"], block["slack"], strict=True)
    ]
    if rows:
        yield Table(
            [Column(say("Constraint"), "code"), Column(say("To spare"), "number"), source_column()],
            rows,
        )


def _lines(region: Results) -> dict[str, tuple[float, float]]:
    return {name: (value, region["slopes"][name]) for name, value in region["values"].items()}


def _over_ranges(block: Results, axis: Axis) -> Section:
    def changes(before: Results | None, region: Results) -> str:
        if region["status"] != "optimal":
            return say(_WITHOUT_PLAN[region["status"]])
        plan = "; ".join(
            f"{n} = {axis.line(region, *line)}" for n, line in _lines(region).items() if any(line)
        )
        plan = plan or say("every variable is 0")
        if before is None or before["status"] != "optimal":
            return plan
        moves = what_moves(before, region, [_lines(before), _lines(region)])
        return say("{moves}. Then {plan}", moves=moves, plan=plan)

    title = with_unit(say("Objective"), block["unit"])
    asked = [(each["at"], each["objective"]) for each in block["evaluations"] if each["values"]]
    caption = say(
        "The best objective for every value of {name}. Ranges are numbered.", name=axis.name
    )
    yield Figure(over_ranges(axis, title, asked), caption)
    yield from axis.unit_note()
    yield axis.table(title, changes)
    rows = [
        [
            axis.value(each["at"]),
            number(each["objective"], DIGITS) if each["values"] else NONE,
            say(STATUSES[each["status"]]),
            "; ".join(
                f"{name} = {number(x, DIGITS)}" for name, x in (each["values"] or {}).items()
            ),
        ]
        for each in block["evaluations"]
    ]
    if rows:
        columns = [
            Column(axis.name, "number"),
            Column(title, "number"),
            Column(say("Status")),
            Column(say("Solution"), "prose"),
        ]
        yield Table(columns, rows)
