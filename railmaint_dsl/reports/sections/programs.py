"""General programs in the audit."""

from railmaint_dsl.reports.charts.ranges import over_ranges
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.formulas import DIGITS, Axis, signed, what_moves
from railmaint_dsl.reports.phrases import NONE, amount, figures_table, inputs_table, introduction
from railmaint_dsl.reports.summary import solution_in_words

_WITHOUT_PLAN = {
    "infeasible": "Infeasible: the constraints cannot all hold",
    "unbounded": "Unbounded: the objective improves without end",
}


def programs(results: Results) -> Section:
    for name, block in results["programs"].items():
        yield from introduction(name, block)
        yield inputs_table(block["fields"])
        yield from _over_ranges(block, Axis(block, results)) if block["parameter"] else _one(block)


def _one(block: Results) -> Section:
    yield Paragraph(f"The objective is {solution_in_words(block)}.")
    yield figures_table("Variable", ["Value"], [[n, signed(x)] for n, x in block["values"].items()])
    rows = [
        [rule["written"], amount(slack, rule["unit"], DIGITS) if slack else "none", rule["source"]]
        for rule, slack in zip(block["constraints"], block["slack"], strict=True)
    ]
    if rows:
        yield Table(
            [Column("Constraint", "code"), Column("To spare", "number"), Column("Source")], rows
        )


def _lines(region: Results) -> dict[str, tuple[float, float]]:
    return {name: (value, region["slopes"][name]) for name, value in region["values"].items()}


def _over_ranges(block: Results, axis: Axis) -> Section:
    def changes(before: Results | None, region: Results) -> str:
        if region["status"] != "optimal":
            return _WITHOUT_PLAN[region["status"]]
        plan = ", ".join(
            f"{n} = {axis.line(region, *line)}" for n, line in _lines(region).items() if any(line)
        )
        plan = plan or "every variable is 0"
        if before is None or before["status"] != "optimal":
            return plan
        return f"{what_moves(before, region, [_lines(before), _lines(region)])}. Then {plan}"

    title = ", ".join(filter(None, ["Objective", block["unit"]]))
    asked = [(each["at"], each["objective"]) for each in block["evaluations"] if each["values"]]
    caption = f"The best objective for every value of {axis.name}. Ranges are numbered."
    yield Figure(over_ranges(axis, title, asked), caption)
    yield from axis.unit_note()
    yield axis.table(title, changes)
    rows = [
        [
            axis.value(each["at"]),
            signed(each["objective"]) if each["values"] else NONE,
            each["status"].replace("feasible", "not proven best", each["status"] == "feasible"),
            ", ".join(f"{name} = {signed(x)}" for name, x in (each["values"] or {}).items()),
        ]
        for each in block["evaluations"]
    ]
    if rows:
        columns = [
            Column(axis.name, "number"),
            Column(title, "number"),
            Column("Status"),
            Column("Solution", "prose"),
        ]
        yield Table(columns, rows)
