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
from railmaint_dsl.reports.numbers import amount, number, whole, with_unit
from railmaint_dsl.reports.phrases import sentences, titled
from railmaint_dsl.reports.tables import figures_table, without_empty
from railmaint_dsl.reports.translation import say, to_say

_FIGURES = ("count", "mean", "least", "lower", "median", "upper", "greatest")
_TITLES = (
    to_say("Known"),
    to_say("Mean"),
    to_say("Least"),
    to_say("Lower quartile"),
    to_say("Median"),
    to_say("Upper quartile"),
    to_say("Greatest"),
)


def profiles(results: Results) -> Section:
    currency = results["project"]["currency"]
    for name, fleet in results["fleets"].items():
        known = results["vehicles"][fleet["vehicle"]]["levels"]
        levels = {key: level["label"] or key for key, level in known.items()}
        if fleet["profile"] and (content := list(_profile(fleet["profile"], levels, currency))):
            yield Heading(2, titled(name, fleet), source=fleet["source"])
            yield from content


def _profile(profile: Results, levels: dict[str, str], currency: str | None) -> Section:
    if age := profile["age"]:
        mean, oldest = amount(age["mean"], "year", 3), amount(age["greatest"], "year", 3)
        yield Paragraph(
            say(
                "The mean of {count} known ages is {mean}, and the greatest is {oldest}.",
                count=whole(age["count"]),
                mean=mean,
                oldest=oldest,
            )
        )
        ages = [str(years) for years in range(int(age["greatest"]) + 1)]
        counts = [("", [profile["ages"].get(years, 0) for years in ages])]
        yield Figure(
            upright(ages, counts, say("Age, whole years"), say("Vehicles")),
            say("The fleet's age structure."),
        )
    if profile["repairs"]:
        caption = sentences(
            say("Repairs by the year in which they ended."),
            not profile["has_log"]
            and say("Only each level's last visit is known, so earlier years had more."),
        )
        yield from _by_year(
            profile["repairs"], levels, {"cost": with_unit(say("Logged cost"), currency)}, caption
        )
    for key, title in (
        ("durations", say("Days in repair")),
        ("costs", with_unit(say("Cost"), currency)),
    ):
        if rows := [
            [levels.get(kind, kind), *(number(each[k], 3) for k in _FIGURES)]
            for kind, each in profile[key].items()
        ]:
            yield figures_table(title, map(say, _TITLES), rows)
    if any(count for year in profile["due"].values() for count in year["visits"].values()):
        caption = say(
            "Visits that fall due, if each is made on its due day. The first year is what is left "
            "of it, with all that is overdue."
        )
        yield from _by_year(
            profile["due"],
            levels,
            {"cost": with_unit(say("Cost"), currency), "days": say("Days in a bay")},
            caption,
        )


def _by_year(
    years: Results, levels: dict[str, str], totals: dict[str, str], caption: str
) -> Section:
    """Levels keep their order, and so their colours, from one chart to the next."""
    logged = {kind for year in years.values() for kind in year["visits"]}
    kinds = [*levels, *sorted(logged - {*levels})]
    every = [str(year) for year in range(int(min(years)), int(max(years)) + 1)]
    names = [levels.get(kind, kind) for kind in kinds]
    stacks = {
        kind: [years[y]["visits"].get(kind, 0) if y in years else 0 for y in every]
        for kind in kinds
    }
    yield Figure(
        upright(every, [*zip(names, stacks.values(), strict=True)], say("Year"), say("Visits")),
        caption,
    )
    rows = [
        [
            name,
            *(whole(year["visits"].get(kind, 0)) for kind in kinds),
            *(number(year[key] or None) for key in totals),
        ]
        for name, year in years.items()
    ]
    titles = [*names, *totals.values()]
    yield without_empty(
        Table([Column(say("Year")), *(Column(title, "number") for title in titles)], rows)
    )
