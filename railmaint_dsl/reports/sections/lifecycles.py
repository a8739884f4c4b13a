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
from railmaint_dsl.reports.numbers import NONE, number, unit_name, with_unit
from railmaint_dsl.reports.tables import figures_table, opening
from railmaint_dsl.reports.translation import say, to_say
from railmaint_dsl.reports.verdicts import policy_in_words

_CATEGORIES = {
    "purchase": to_say("Purchase"),
    "investment": to_say("Investment"),
    "planned": to_say("Planned"),
    "failures": to_say("Failures"),
    "dependent_failures": to_say("Dependent failures"),
    "undetected": to_say("Hidden failures"),
    "yearly": to_say("Other yearly"),
    "salvage": to_say("Salvage"),
}


def lifecycles(results: Results) -> Section:
    currency = results["project"]["currency"]
    for name, lifecycle in results["lifecycles"].items():
        yield from opening(name, lifecycle)
        yield _comparison(lifecycle["strategies"], currency)
        caption = say("Each strategy's discounted cost up to the end of each year.")
        yield Figure(cumulative_costs(lifecycle, currency), caption)
        for title, strategy in lifecycle["strategies"].items():
            yield from opening(title, strategy, level=3)
            yield from _strategy(strategy, results)
        yield Heading(3, say("Year by year"))
        yield Paragraph(
            say(
                "Each year's cost in {currency}, as paid and discounted:",
                currency=unit_name(currency) or say("money"),
            )
        )
        yield _years(lifecycle["strategies"])


def _years(strategies: Results) -> Table:
    titles = [
        title for name in strategies for title in (name, say("{name}, discounted", name=name))
    ]
    years = zip(*(each["years"] for each in strategies.values()), strict=True)
    rows = [
        [str(year), *(number(each[key]) for each in own for key in ("cost", "present_cost"))]
        for year, own in enumerate(years)
    ]
    return Table([Column(title, "number") for title in [say("Year"), *titles]], rows)


def _comparison(strategies: Results, currency: str) -> Table:
    (baseline, _), *others = strategies.items()
    rows = [
        [say(title), *(number(each["categories"][key]) for each in strategies.values())]
        for key, title in _CATEGORIES.items()
        if any(each["categories"][key] for each in strategies.values())
    ]
    rows.append([say("In all"), *(number(each["present_cost"]) for each in strategies.values())])
    if others:
        words = {None: say("never"), 0: say("never behind")}
        years = [each["payback_year"] for _, each in others]
        rows.append(
            [
                say("Saving over {name}", name=baseline),
                NONE,
                *(number(o["saving"]) for _, o in others),
            ]
        )
        rows.append(
            [
                say("Pays back"),
                NONE,
                *(words.get(year, say("in year {year}", year=year)) for year in years),
            ]
        )
    return figures_table(with_unit(say("Present cost"), currency), strategies, rows)


def _strategy(strategy: Results, results: Results) -> Section:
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
        yield figures_table(
            say("Component"), [say("Policy"), say("Failures"), say("Times planned")], rows
        )
