"""Indices and segments in the audit."""

from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.reports.charts.bars import sideways, upright
from railmaint_dsl.reports.charts.segments import plane
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.formulas import signed
from railmaint_dsl.reports.phrases import (
    NONE,
    figures_table,
    inputs_table,
    introduction,
    number,
    share,
)

_MOST_COMPONENTS, _MOST_BARS, _MOST_NAMED = 6, 15, 40


def _score(value: float) -> str:
    return f"{round(value, 2) + 0.0:.2f}".replace("-", "−")


def indices(results: Results) -> Section:
    for name, block in results["indices"].items():
        yield from introduction(name, block)
        yield inputs_table(block["fields"])
        kept = counted(len(block["weights"]), "component")
        explained = share(sum(block["explained"]))
        weights = listed([share(weight, 0) for weight in block["weights"]], most=10)
        yield Paragraph(f"It keeps {kept}, with {explained} of the variance, weighted {weights}.")
        for remark in block["remarks"]:
            yield Paragraph(f"{remark[0].upper()}{remark[1:]}.", "quiet")
        values = block["values"]
        bars = {"": [value or 0 for value in values.values()]}
        yield Figure(
            upright(list(values), bars, "Period", "Index"),
            "Higher is worse, and 0 is the mean of all periods.",
        )
        yield _periods(block)
        ranked = sorted(block["indicators"].items(), key=lambda pair: -abs(pair[1]["influence"]))
        pulls = [(name, each["influence"]) for name, each in ranked[:_MOST_BARS]]
        yield Figure(
            sideways(pulls, "Added to the index by one standard deviation for the worse"),
            "The indicators that count most.",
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
        Column("Period"),
        Column("Index", "number"),
        Column("Largest contributions", "prose"),
    ]
    return Table(columns, rows, may_abridge=True)


def _indicators(block: Results) -> Table:
    rows = [
        [
            name + " (higher is better)" * (not each["higher_is_worse"]),
            *(
                signed(each["mean"], 3),
                number(each["spread"], 3),
                _score(each["influence"]),
                share(each["share"]),
            ),
            *map(_score, each["loadings"][:_MOST_COMPONENTS]),
        ]
        for name, each in block["indicators"].items()
    ]
    loadings = [f"Loading {at + 1}" for at in range(min(len(block["weights"]), _MOST_COMPONENTS))]
    return figures_table("Indicator", ["Mean", "Spread", "Influence", "Share", *loadings], rows)


def segments(results: Results) -> Section:
    for name, block in results["segments"].items():
        yield from introduction(name, block)
        yield inputs_table(block["fields"])
        tried = listed(
            [f"{_score(each)} for {count}" for count, each in block["tried"].items()], most=10
        )
        chance = f"Vehicles with no groups would reach {_score(block['by_chance'])}."
        yield Paragraph(
            f"There are {block['segments']} segments. The silhouette is {tried}. {chance}"
        )
        members: dict[str, list[str]] = {key: [] for key in block["groups"]}
        for vehicle, key in block["vehicles"].items():
            members[key].append(vehicle)
        rows = [
            [
                key,
                f"{group['size']:,}",
                group["description"],
                listed(members[key], most=_MOST_NAMED),
            ]
            for key, group in block["groups"].items()
        ]
        columns = [
            Column("Segment"),
            Column("Size", "number"),
            Column("What sets it apart", "prose"),
        ]
        yield Table([*columns, Column("Vehicles", "prose")], rows)
        yield Figure(plane(block), "Vehicles that are alike lie close together.")
        groups = {**block["groups"], "All": block}
        rows = [
            [key, *(each or NONE for each in group["typical"].values())]
            for key, group in groups.items()
        ]
        yield figures_table("Segment", block["typical"], rows)
