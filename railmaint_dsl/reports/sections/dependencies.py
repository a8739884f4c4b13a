"""Dependent failures in the audit."""

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports.charts import dependencies as charts
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import (
    NONE,
    amount,
    figures_table,
    inputs_table,
    introduction,
    number,
    share,
)
from railmaint_dsl.reports.summary import policy_in_words
from railmaint_dsl.units import rate_scale

_MOST_DRAWN, _MOST_SAVINGS = 40, 15
_NAMED_OF_FEW, _NAMED_OF_MANY = 40, 6


def dependencies(results: Results) -> Section:
    for name, block in results["dependencies"].items():
        yield from introduction(name, block)
        if block["fields"]:
            yield inputs_table(block["fields"])
        components = {each: results["components"][each] for each in block["components"]}
        ranks = {rank["component"]: at for at, rank in enumerate(block["ranking"])}
        names = sorted(
            components,
            key=lambda n: (ranks.get(n, len(ranks)), -len(components[n]["cascade"]["probability"])),
        )
        causes = {n: components[n] for n in names if components[n]["cascade"]["waves"]}
        yield Paragraph(
            f"{counted(len(block['arrows']), 'arrow')} among {counted(len(names), 'component')}, "
            f"of which {len(causes):,} can damage others."
        )
        if block["arrows"]:
            yield from _figures(block, names)
            yield from _costs(block, causes, results["project"]["currency"])
            yield from _intervals(causes)
            yield from _savings(block, results["project"]["currency"])
            yield from _waves(causes)


def _figures(block: Results, names: list[str]) -> Section:
    drawn = names[:_MOST_DRAWN]
    part = f" Only the {len(drawn)} that do most damage are drawn." * (len(names) > len(drawn))
    if any({arrow["cause"], arrow["damages"]} <= set(drawn) for arrow in block["arrows"]):
        caption = "Each arrow leads from a failure to what it can damage."
        yield Figure(charts.ring(block, drawn), caption + part)
        yield Figure(charts.matrix(block, drawn), "The probability of each arrow." + part)


def _basis(block: Results) -> tuple[float, str]:
    """A factor for the ranking's figures, and what they are then for."""
    if block["per"] is None:
        return 1.0, "for one failure of each component"
    per = rate_scale(max((rank["damage"] for rank in block["ranking"]), default=0) / 10)
    return per, f"in {amount(per, block['per'])}, with one of each component under its policy"


def _with_error(value: float, error: float | None) -> str:
    return number(value) + (f" ± {number(error, 2)}" if error else "")


def _costs(block: Results, causes: dict[str, Results], currency: str) -> Section:
    damage = {rank["component"]: rank["damage"] for rank in block["ranking"]}
    per, basis = _basis(block)
    rows = [
        [
            name,
            number(component["costs"]["own_failure"]),
            number(cascade["first_wave_cost"]),
            _with_error(cascade["cost"], cascade["standard_error"]),
            share(cascade["uplift"], 0),
            number(damage.get(name, 0) * per),
        ]
        for name, component in causes.items()
        if (cascade := component["cascade"])["cost"] is not None
    ]
    if rows:
        is_exact = all(component["cascade"]["exact"] for component in causes.values())
        method = "All are exact." if is_exact else "An estimate has ± its standard error."
        yield Paragraph(
            f"The cost of one failure, in {currency}. {method} The last column ranks them by the "
            f"damage done {basis}."
        )
        titles = ["Its own", "With the first wave", "With all waves", "Uplift", "Damage"]
        yield figures_table("Component", titles, rows)


def _intervals(causes: dict[str, Results]) -> Section:
    rows = [
        [name, *(policy_in_words(price, each["unit"]) for price in (without, each["policy"]))]
        for name, each in causes.items()
        if (without := each["cascade"]["without"])
    ]
    if rows:
        titles = ["Without dependent failures", "With them"]
        yield figures_table("Policy of", titles, rows)


def _savings(block: Results, currency: str) -> Section:
    if not (best := block["savings"][:_MOST_SAVINGS]):
        return
    per, basis = _basis(block)
    tried = len(block["savings"])
    part = f" Only the {tried} that looked best were tried." * (tried < len(block["arrows"]))
    yield Paragraph(
        f"The arrows whose removal saves most: the {currency} saved {basis}. Each is removed "
        f"alone, so the savings do not add up.{part}"
    )
    yield Table(
        [
            Column("Failure of", "prose"),
            Column("Damages", "prose"),
            Column("Chance", "number"),
            Column("Saving", "number"),
            Column("Source"),
        ],
        [
            [
                arrow["cause"],
                arrow["damages"],
                share(arrow["probability"]),
                _with_error(arrow["saving"] * per, (arrow["standard_error"] or 0) * per),
                arrow["source"],
            ]
            for arrow in best
        ],
    )


def _waves(causes: dict[str, Results]) -> Section:
    rows: list[list[str]] = []
    most = _NAMED_OF_FEW if len(causes) <= _MOST_DRAWN else _NAMED_OF_MANY
    for name, component in causes.items():
        chances, waves = component["cascade"]["probability"], component["cascade"]["waves"]
        likeliest = set(sorted(chances, key=lambda other: -chances[other])[:most])
        first = len(rows)
        for count, wave in enumerate(waves, 1):
            if named := [f"{n} {share(chances[n], 0)}" for n in wave if n in likeliest]:
                rows.append([name * (len(rows) == first), str(count), ", ".join(named)])
        if (rest := len(chances) - most) > 0:
            rows.append(["", NONE, f"and {rest:,} less likely, which results.json lists"])
    columns = [Column("Failure of"), Column("Wave", "number"), Column("Chance of damage", "prose")]
    yield Table(columns, rows)
