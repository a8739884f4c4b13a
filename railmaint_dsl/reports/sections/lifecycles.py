"""Life-cycle costs in the audit."""

from railmaint_dsl.reports.charts.curves import cumulative_costs
from railmaint_dsl.reports.elements import (
    Column,
    Figure,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
)
from railmaint_dsl.reports.phrases import (
    NONE,
    figures_table,
    inputs_table,
    introduction,
    number,
)
from railmaint_dsl.reports.summary import policy_in_words

_CATEGORIES = {
    "purchase": "Purchase",
    "investment": "Investment",
    "planned": "Planned",
    "failures": "Failures",
    "dependent_failures": "Dependent failures",
    "undetected": "Hidden failures",
    "yearly": "Other yearly",
    "salvage": "Salvage",
}


def lifecycles(results: Results) -> Section:
    currency = results["project"]["currency"] or "money"
    for name, lifecycle in results["lifecycles"].items():
        yield from introduction(name, lifecycle)
        yield inputs_table(lifecycle["fields"])
        yield _comparison(lifecycle["strategies"], currency)
        caption = "Each strategy's discounted cost up to the end of each year."
        yield Figure(cumulative_costs(lifecycle, currency), caption)
        for title, strategy in lifecycle["strategies"].items():
            yield from introduction(title, strategy, level=3)
            yield from _strategy(strategy, results)
        yield Heading(3, "Year by year")
        yield Paragraph(f"Each year's cost in {currency}, as paid and discounted:")
        yield _years(lifecycle["strategies"])


def _years(strategies: Results) -> Table:
    titles = [title for name in strategies for title in (name, "discounted")]
    years = zip(*(each["years"] for each in strategies.values()), strict=True)
    rows = [
        [str(year), *(number(each[key]) for each in own for key in ("cost", "present_cost"))]
        for year, own in enumerate(years)
    ]
    return Table([Column(title, "number") for title in ["Year", *titles]], rows)


def _comparison(strategies: Results, currency: str) -> Table:
    (baseline, _), *others = strategies.items()
    rows = [
        [title, *(number(each["categories"][key]) for each in strategies.values())]
        for key, title in _CATEGORIES.items()
        if any(each["categories"][key] for each in strategies.values())
    ]
    rows.append(["In all", *(number(each["present_cost"]) for each in strategies.values())])
    if others:
        words = {None: "never", 0: "never behind"}
        years = [each["payback_year"] for _, each in others]
        rows.append([f"Saving over {baseline}", NONE, *(number(o["saving"]) for _, o in others)])
        rows.append(["Pays back", NONE, *(words.get(year, f"in year {year}") for year in years)])
    return figures_table(f"Present cost, {currency}", strategies, rows)


def _strategy(strategy: Results, results: Results) -> Section:
    if strategy["fields"]:
        yield inputs_table(strategy["fields"])
    rows = [
        [
            name,
            policy_in_words(part["policy"], results["components"][name]["unit"]),
            number(part["failures"], 3),
            number(part["planned"], 3),
        ]
        for name, part in strategy["components"].items()
    ]
    if rows:
        yield figures_table("Component", ["Policy", "Failures", "Times planned"], rows)
