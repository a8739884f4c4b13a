"""Covariates and assessed units in the audit."""

import math
from collections import Counter
from collections.abc import Callable

from railmaint_dsl.reports.charts.decision import (
    MOST_UNITS,
    Units,
    reading_chart,
    reliability_chart,
)
from railmaint_dsl.reports.elements import (
    Column,
    Figure,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
    Tile,
    Tiles,
)
from railmaint_dsl.reports.numbers import NONE, number, share, value_in_words, whole, with_unit
from railmaint_dsl.reports.phrases import clauses, introduction, sentences
from railmaint_dsl.reports.tables import inputs_table, opening, source_column
from railmaint_dsl.reports.translation import say, say_count
from railmaint_dsl.reports.verdicts import ZONES, zone_of

_URGENCY = {"stop": 0, "plan": 1, None: 2, "safe": 3}
_LIMITS = ("plan_above", "stop_above", "plan_below", "stop_below")
_MOST_READINGS = 3


def covariates(results: Results) -> Section:
    for name, covariate in results["covariates"].items():
        yield from opening(name, covariate)


def assessments(results: Results) -> Section:
    for name, assessment in results["assessments"].items():
        yield from introduction(name, assessment)
        yield Tiles(
            [
                Tile(
                    whole(count),
                    say(ZONES[zone]),
                    "alert" if zone in ("stop", "unknown") and count else "plain",
                )
                for zone, count in assessment["zones"].items()
                if count or zone != "unknown"
            ]
        )
        yield from inputs_table(assessment["fields"])
        units = sorted(assessment["units"].items(), key=lambda pair: _urgency(pair[1], results))
        if earlier := assessment["earlier_rows"]:
            yield Paragraph(
                say_count(
                    earlier,
                    "{n} row from before a renewal played no part.",
                    "{n} rows from before a renewal played no part.",
                )
            )
        if len(units) > MOST_UNITS:
            yield Paragraph(
                say(
                    "Of {count} units, the {most} most urgent are shown.",
                    count=whole(len(units)),
                    most=whole(MOST_UNITS),
                )
            )
        yield from _charts(name, assessment, units[:MOST_UNITS], results)
        if flagged := assessment["flagged"]:
            yield Paragraph(
                say("These readings are not plausible, and were left out. Measure again.")
            )
            yield Table(
                [Column(say("Unit")), Column(say("Readings"), "prose"), source_column()],
                [
                    [row["unit"], clauses(*map(value_in_words, row["readings"])), row["source"]]
                    for row in flagged
                ],
                may_abridge=True,
            )
        yield Heading(3, say("The units of {name}, most urgent first", name=name))
        yield _table(assessment, units[:MOST_UNITS], results)


def _margin(reading: float, covariate: Results) -> float:
    """How far from its nearest limit, as a share of that limit."""
    limits = [covariate[key] for key in _LIMITS if covariate[key]]
    stops = [covariate[key] for key in ("stop_above", "stop_below") if covariate[key]]
    return min((abs(reading / limit - 1) for limit in stops or limits), default=math.inf)


def _urgency(unit: Results, results: Results) -> tuple[int, float, float, float]:
    stop, plan = (math.inf if unit[key] is None else unit[key] for key in ("to_stop", "to_plan"))
    margins = [_margin(x, results["covariates"][name]) for name, x in unit["readings"].items()]
    margin = min(margins, default=math.inf)
    return _URGENCY[unit["zone"]], stop, plan, -margin if unit["zone"] == "stop" else margin


def _names(units: Units) -> list[str]:
    return list(dict.fromkeys(name for _, unit in units for name in unit["readings"]))


def _charts(name: str, assessment: Results, units: Units, results: Results) -> Section:
    for key in _names(units):
        covariate, read = results["covariates"][key], [u for u in units if key in u[1]["readings"]]
        has_curves = key in assessment["boundaries"]
        if has_curves or any(covariate[limit] is not None for limit in _LIMITS):
            caption = sentences(
                say("The zones of {name} by {covariate}.", name=name, covariate=key),
                say("A unit's mark shows its zone on all counts."),
                has_curves and say("The curves hold for a unit with no other reading."),
            )
            yield Figure(reading_chart(assessment, key, covariate, read), caption)
    if known := [unit for unit in units if unit[1]["reliability"] is not None]:
        yield Figure(
            reliability_chart(assessment, known),
            say("The zones of {name} by reliability.", name=name),
        )


def _table(assessment: Results, units: Units, results: Results) -> Table:
    """A column that no unit fills is left out."""
    age = assessment["unit"]
    lost = Counter(row["unit"] for row in assessment["flagged"] for _ in row["readings"])
    figures: list[tuple[str, str, Callable[[float | None], str]]] = [
        (with_unit(say("Age"), age), "age", number),
        (say("Reliability"), "reliability", share),
        (with_unit(say("To stop"), age) if age else "", "to_stop", number),
        (with_unit(say("Mean left"), age), "mean_residual_life", number),
    ]
    columns = {Column(say("Unit")): [name for name, _ in units]}
    columns[Column(say("Zone"), "prose")] = [
        clauses(
            zone_of(unit),
            lost[key] and say_count(lost[key], "{n} reading left out", "{n} readings left out"),
        )
        for key, unit in units
    ]
    for name in _names(units)[:_MOST_READINGS]:
        title = with_unit(name, results["covariates"][name]["unit"])
        columns[Column(title, "number")] = [number(u["readings"].get(name)) for _, u in units]
    for title, key, shown in figures:
        columns[Column(title, "number")] = [shown(unit[key]) for _, unit in units] * bool(title)
    columns[source_column()] = [unit["source"] for _, unit in units]
    columns = {column: cells for column, cells in columns.items() if set(cells) - {"", NONE}}
    flagged = [row for row, (_, unit) in enumerate(units) if unit["zone"] != "safe"]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), flagged)
