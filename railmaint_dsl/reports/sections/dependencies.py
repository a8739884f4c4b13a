"""Dependent failures in the audit."""

from railmaint_dsl.reports.charts import dependencies as charts
from railmaint_dsl.reports.elements import Column, Figure, Paragraph, Results, Section, Table
from railmaint_dsl.reports.numbers import NONE, amount, number, share, unit_name, whole
from railmaint_dsl.reports.phrases import arrows_counted, sentences
from railmaint_dsl.reports.tables import figures_table, opening, source_column
from railmaint_dsl.reports.translation import say, say_count
from railmaint_dsl.reports.verdicts import policy_in_words
from railmaint_dsl.units import rate_scale

_MOST_DRAWN, _MOST_SAVINGS = 40, 15
_NAMED_OF_FEW, _NAMED_OF_MANY = 40, 6


def dependencies(results: Results) -> Section:
    for name, block in results["dependencies"].items():
        yield from opening(name, block)
        components = {each: results["components"][each] for each in block["components"]}
        ranks = {rank["component"]: at for at, rank in enumerate(block["ranking"])}
        names = sorted(
            components,
            key=lambda n: (ranks.get(n, len(ranks)), -len(components[n]["cascade"]["probability"])),
        )
        causes = {n: components[n] for n in names if components[n]["cascade"]["waves"]}
        yield Paragraph(
            say_count(
                len(names),
                "{arrows} among {n} component, of which {count} can damage others.",
                "{arrows} among {n} components, of which {count} can damage others.",
                arrows=arrows_counted(len(block["arrows"])),
                count=whole(len(causes)),
            )
        )
        if block["arrows"]:
            yield from _figures(block, names)
            yield from _costs(block, causes, results["project"]["currency"])
            yield from _intervals(causes)
            yield from _savings(block, results["project"]["currency"])
            yield from _waves(causes)


def _figures(block: Results, names: list[str]) -> Section:
    drawn = names[:_MOST_DRAWN]
    part = len(names) > len(drawn) and say(
        "Only the {count} that do most damage are drawn.", count=len(drawn)
    )
    if any({arrow["cause"], arrow["damages"]} <= set(drawn) for arrow in block["arrows"]):
        caption = say("Each arrow leads from a failure to what it can damage.")
        yield Figure(charts.ring(block, drawn), sentences(caption, part))
        yield Figure(
            charts.matrix(block, drawn), sentences(say("The probability of each arrow."), part)
        )


def _basis(block: Results) -> tuple[float, str]:
    """A factor for the ranking's figures, and what they are then for."""
    if block["per"] is None:
        return 1.0, say("for one failure of each component")
    per = rate_scale(max((rank["damage"] for rank in block["ranking"]), default=0) / 10)
    return per, say(
        "in {use}, with one of each component under its policy", use=amount(per, block["per"])
    )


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
        method = say("All are exact.") if is_exact else say("An estimate has ± its standard error.")
        yield Paragraph(
            sentences(
                say("The cost of one failure, in {currency}.", currency=unit_name(currency)),
                method,
                say("The last column ranks them by the damage done {basis}.", basis=basis),
            )
        )
        titles = [
            say("Its own"),
            say("With the first wave"),
            say("With all waves"),
            say("Uplift"),
            say("Damage"),
        ]
        yield figures_table(say("Component"), titles, rows)


def _intervals(causes: dict[str, Results]) -> Section:
    rows = [
        [name, *(policy_in_words(price, each["unit"]) for price in (without, each["policy"]))]
        for name, each in causes.items()
        if (without := each["cascade"]["without"])
    ]
    if rows:
        titles = [say("Without dependent failures"), say("With them")]
        yield figures_table(say("Policy of"), titles, rows)


def _savings(block: Results, currency: str) -> Section:
    if not (best := block["savings"][:_MOST_SAVINGS]):
        return
    per, basis = _basis(block)
    tried = len(block["savings"])
    part = tried < len(block["arrows"]) and say(
        "Only the {count} that looked best were tried.", count=tried
    )
    lead = say(
        "The arrows whose removal saves most: the {currency} saved {basis}. Each is removed "
        "alone, so the savings do not add up.",
        currency=unit_name(currency),
        basis=basis,
    )
    yield Paragraph(sentences(lead, part))
    yield Table(
        [
            Column(say("Failure of"), "prose"),
            Column(say("Damages"), "prose"),
            Column(say("Chance"), "number"),
            Column(say("Saving"), "number"),
            source_column(),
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
            rows.append(
                [
                    "",
                    NONE,
                    say("and {count} less likely, which results.json lists", count=whole(rest)),
                ]
            )
    columns = [
        Column(say("Failure of")),
        Column(say("Wave"), "number"),
        Column(say("Chance of damage"), "prose"),
    ]
    yield Paragraph(say("What each failure can damage, by the fewest arrows away:"))
    yield Table(columns, rows)
