"""Indices and segments in the audit."""

from railmaint_dsl.reports.charts.bars import sideways, upright
from railmaint_dsl.reports.charts.segments import plane
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.numbers import NONE, fixed, number, share, whole
from railmaint_dsl.reports.phrases import capitalised, in_a_list
from railmaint_dsl.reports.restatements import restated, restated_list, restated_value
from railmaint_dsl.reports.tables import figures_table, opening
from railmaint_dsl.reports.translation import say, say_count

_MOST_COMPONENTS, _MOST_BARS, _MOST_NAMED = 6, 15, 40


def _score(value: float) -> str:
    return fixed(value, 2)


def indices(results: Results) -> Section:
    for name, block in results["indices"].items():
        yield from opening(name, block)
        yield Paragraph(
            say_count(
                len(block["weights"]),
                "It keeps {n} component, with {share} of the variance, weighted {weights}.",
                "It keeps {n} components, with {share} of the variance, weighted {weights}.",
                share=share(sum(block["explained"])),
                weights=in_a_list((share(weight, 0) for weight in block["weights"]), most=10),
            )
        )
        for remark in block["remarks"]:
            yield Paragraph(f"{capitalised(restated(remark))}.", "quiet")
        values = block["values"]
        bars = [("", [value or 0 for value in values.values()])]
        yield Figure(
            upright(list(values), bars, say("Period"), say("Index")),
            say("Higher is worse, and 0 is the mean of all periods."),
        )
        yield _periods(block)
        ranked = sorted(block["indicators"].items(), key=lambda pair: -abs(pair[1]["influence"]))
        pulls = [(name, each["influence"]) for name, each in ranked[:_MOST_BARS]]
        yield Figure(
            sideways(pulls, say("Added to the index by one standard deviation for the worse")),
            say("The indicators that count most."),
        )
        yield _indicators(block)


def _periods(block: Results) -> Table:
    rows = []
    for period, value in block["values"].items():
        parts = sorted(
            block["contributions"].get(period, {}).items(), key=lambda pair: -abs(pair[1])
        )
        largest = ", ".join(f"{name} {'+' * (part > 0)}{_score(part)}" for name, part in parts[:4])
        rows.append([period, NONE if value is None else _score(value), largest])
    columns = [
        Column(say("Period")),
        Column(say("Index"), "number"),
        Column(say("Largest contributions"), "prose"),
    ]
    return Table(columns, rows, may_abridge=True)


def _indicators(block: Results) -> Table:
    rows = [
        [
            name if each["higher_is_worse"] else say("{name} (higher is better)", name=name),
            *(
                number(each["mean"], 3),
                number(each["spread"], 3),
                _score(each["influence"]),
                share(each["share"]),
            ),
            *map(_score, each["loadings"][:_MOST_COMPONENTS]),
        ]
        for name, each in block["indicators"].items()
    ]
    loadings = [
        say("Loading {number}", number=at + 1)
        for at in range(min(len(block["weights"]), _MOST_COMPONENTS))
    ]
    return figures_table(
        say("Indicator"),
        [say("Mean"), say("Spread"), say("Influence"), say("Share"), *loadings],
        rows,
    )


def segments(results: Results) -> Section:
    for name, block in results["segments"].items():
        yield from opening(name, block)
        tried = [
            say("{score} for {count}", score=_score(each), count=count)
            for count, each in block["tried"].items()
        ]
        yield Paragraph(
            say(
                "There are {count} segments. The silhouette is {scores}. Vehicles with no groups "
                "would reach {chance}.",
                count=block["count"],
                scores=in_a_list(tried, most=10),
                chance=_score(block["by_chance"]),
            )
        )
        members: dict[str, list[str]] = {key: [] for key in block["groups"]}
        for vehicle, key in block["vehicles"].items():
            members[key].append(vehicle)
        rows = [
            [
                key,
                whole(group["size"]),
                restated_list(group["description"]),
                in_a_list(members[key], most=_MOST_NAMED),
            ]
            for key, group in block["groups"].items()
        ]
        columns = [
            Column(say("Segment")),
            Column(say("Size"), "number"),
            Column(say("What sets it apart"), "prose"),
        ]
        yield Table([*columns, Column(say("Vehicles"), "prose")], rows)
        yield Figure(plane(block), say("Vehicles that are alike lie close together."))
        groups = {**block["groups"], say("All"): block}
        rows = [
            [key, *(restated_value(each or NONE) for each in group["typical"].values())]
            for key, group in groups.items()
        ]
        yield Paragraph(say("The mean or the commonest value in each segment:"))
        yield figures_table(say("Segment"), block["typical"], rows)
