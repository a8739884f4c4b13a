"""Covariates and assessed units in the audit."""

import math
from collections.abc import Callable

from railmaint_dsl.diagnostics.wording import counted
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
from railmaint_dsl.reports.phrases import NONE, inputs_table, introduction, number, share
from railmaint_dsl.reports.verdicts import zone_of

_URGENCY = {"stop": 0, "plan": 1, None: 2, "safe": 3}
_LIMITS = ("plan_above", "stop_above", "plan_below", "stop_below")
_MOST_READINGS = 3


def covariates(results: Results) -> Section:
    for name, covariate in results["covariates"].items():
        yield from introduction(name, covariate)
        yield (
            inputs_table(covariate["fields"])
            if covariate["fields"]
            else Paragraph(f"Declared at {covariate['source']}.")
        )


def assessments(results: Results) -> Section:
    for name, assessment in results["assessments"].items():
        yield from introduction(name, assessment)
        yield Tiles(
            [
                Tile(
                    f"{count:,}",
                    zone,
                    "alert" if zone in ("stop", "unknown") and count else "plain",
                )
                for zone, count in assessment["zones"].items()
                if count or zone != "unknown"
            ]
        )
        yield inputs_table(assessment["fields"])
        units = sorted(assessment["units"].items(), key=lambda pair: _urgency(pair[1]))
        if earlier := assessment["earlier_rows"]:
            yield Paragraph(f"{counted(earlier, 'row')} from before a renewal played no part.")
        if len(units) > MOST_UNITS:
            yield Paragraph(f"Of {len(units):,} units, the {MOST_UNITS:,} most urgent are shown.")
        yield from _charts(name, assessment, units[:MOST_UNITS], results)
        if flagged := assessment["flagged"]:
            yield Paragraph("These readings are not plausible, and were left out. Measure again.")
            yield Table(
                [Column("Unit"), Column("Readings", "prose"), Column("Source")],
                [[row["unit"], "; ".join(row["readings"]), row["source"]] for row in flagged],
                may_abridge=True,
            )
        yield Heading(3, f"The units of {name}, most urgent first")
        yield _table(assessment, units[:MOST_UNITS], results)


def _urgency(unit: Results) -> tuple[int, float, float]:
    stop, plan = (math.inf if unit[key] is None else unit[key] for key in ("to_stop", "to_plan"))
    return _URGENCY[unit["zone"]], stop, plan


def _names(units: Units) -> list[str]:
    return list(dict.fromkeys(name for _, unit in units for name in unit["readings"]))


def _charts(name: str, assessment: Results, units: Units, results: Results) -> Section:
    for key in _names(units):
        covariate, read = results["covariates"][key], [u for u in units if key in u[1]["readings"]]
        has_curves = key in assessment["boundaries"]
        if has_curves or any(covariate[limit] is not None for limit in _LIMITS):
            caption = f"The zones of {name} by {key}. A unit's mark shows its zone on all counts."
            caption += " The curves hold for a unit with no other reading." * has_curves
            yield Figure(reading_chart(assessment, key, covariate, read), caption)
    if known := [unit for unit in units if unit[1]["reliability"] is not None]:
        yield Figure(reliability_chart(assessment, known), f"The zones of {name} by reliability.")


def _table(assessment: Results, units: Units, results: Results) -> Table:
    """A column that no unit fills is left out."""
    age = assessment["unit"]
    figures: list[tuple[str, str, Callable[[float | None], str]]] = [
        (f"Age, {age}", "age", number),
        ("Reliability", "reliability", share),
        (f"To stop, {age}" if age else "", "to_stop", number),
        (f"Mean left, {age}", "mean_residual_life", number),
    ]
    columns = {Column("Unit"): [name for name, _ in units]}
    columns[Column("Zone", "prose")] = [zone_of(unit) for _, unit in units]
    for name in _names(units)[:_MOST_READINGS]:
        title = ", ".join(filter(None, [name, results["covariates"][name]["unit"]]))
        columns[Column(title, "number")] = [number(u["readings"].get(name)) for _, u in units]
    for title, key, shown in figures:
        columns[Column(title, "number")] = [shown(unit[key]) for _, unit in units] * bool(title)
    columns[Column("Source")] = [unit["source"] for _, unit in units]
    columns = {column: cells for column, cells in columns.items() if set(cells) - {"", NONE}}
    flagged = [row for row, (_, unit) in enumerate(units) if unit["zone"] != "safe"]
    return Table(list(columns), list(zip(*columns.values(), strict=True)), flagged)
