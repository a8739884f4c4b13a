"""Each fleet's profile in the audit: ages, past repairs, and the work that falls due."""

from railmaint_dsl.reports.charts.bars import upright
from railmaint_dsl.reports.elements import (
    Column,
    Figure,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
)
from railmaint_dsl.reports.phrases import amount, figures_table, number, titled, without_empty

_FIGURES = ("count", "mean", "least", "lower", "median", "upper", "greatest")
_TITLES = ("Known", "Mean", "Least", "Lower quartile", "Median", "Upper quartile", "Greatest")


def profiles(results: Results) -> Section:
    currency = results["project"]["currency"]
    for name, fleet in results["fleets"].items():
        levels = list(results["vehicles"][fleet["vehicle"]]["levels"])
        if fleet["profile"] and (content := list(_profile(fleet["profile"], levels, currency))):
            yield Heading(2, titled(name, fleet))
            yield from content


def _profile(profile: Results, levels: list[str], currency: str | None) -> Section:
    if age := profile["age"]:
        mean, oldest = amount(age["mean"], "year", 3), amount(age["greatest"], "year", 3)
        yield Paragraph(
            f"The mean of {age['count']:,} known ages is {mean}, and the greatest is {oldest}."
        )
        ages = [str(years) for years in range(int(age["greatest"]) + 1)]
        counts = {"": [profile["ages"].get(years, 0) for years in ages]}
        yield Figure(
            upright(ages, counts, "Age, whole years", "Vehicles"), "The fleet's age structure."
        )
    if profile["repairs"]:
        caption = "Repairs by the year in which they ended."
        caption += " Only each level's last visit is known, so earlier years had more." * (
            not profile["has_log"]
        )
        yield from _by_year(
            profile["repairs"], levels, {"cost": f"Logged cost, {currency}"}, caption
        )
    for key, title in (("durations", "Days in repair"), ("costs", f"Cost, {currency}")):
        if rows := [
            [kind, *(number(each[k], 3) for k in _FIGURES)] for kind, each in profile[key].items()
        ]:
            yield figures_table(title, _TITLES, rows)
    if any(count for year in profile["due"].values() for count in year["visits"].values()):
        caption = "Visits that fall due, if each is made on its due day. "
        caption += "The first year is what is left of it, with all that is overdue."
        yield from _by_year(
            profile["due"], levels, {"cost": f"Cost, {currency}", "days": "Days in a bay"}, caption
        )


def _by_year(years: Results, levels: list[str], totals: dict[str, str], caption: str) -> Section:
    """Levels keep their order, and so their colours, from one chart to the next."""
    kinds = levels + sorted(
        {kind for year in years.values() for kind in year["visits"]} - {*levels}
    )
    every = [str(year) for year in range(int(min(years)), int(max(years)) + 1)]
    stacks = {
        kind: [years[y]["visits"].get(kind, 0) if y in years else 0 for y in every]
        for kind in kinds
    }
    yield Figure(upright(every, stacks, "Year", "Visits"), caption)
    rows = [
        [
            name,
            *(f"{year['visits'].get(kind, 0):,}" for kind in kinds),
            *(number(year[key] or None) for key in totals),
        ]
        for name, year in years.items()
    ]
    titles = [*kinds, *totals.values()]
    yield without_empty(
        Table([Column("Year"), *(Column(title, "number") for title in titles)], rows)
    )
