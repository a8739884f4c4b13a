"""Fleet states in the audit: shares, rates, the forecast, and what moves the share at work."""

from collections.abc import Callable

from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.reports.charts.bars import sideways
from railmaint_dsl.reports.charts.states import long_run, over_time
from railmaint_dsl.reports.elements import (
    Column,
    Figure,
    Paragraph,
    Results,
    Section,
    Table,
    Tile,
    Tiles,
)
from railmaint_dsl.reports.phrases import (
    NONE,
    amount,
    inputs_table,
    introduction,
    number,
    share,
    without_empty,
)

_MOST_LEVERS = 10


def states(results: Results) -> Section:
    for name, block in results["states"].items():
        yield from introduction(name, block)
        if block["fields"]:
            yield inputs_table(block["fields"])
        yield from _headline(block)
        yield _shares(block)
        if any(each is not None for each in block["stationary"].values()):
            yield Figure(long_run(block), "Each state's share in the long run.")
        yield from _rates(block)
        yield from _over_time(block)
        if levers := [each for each in block["levers"][:_MOST_LEVERS] if each["change"]]:
            bars = [
                (f"{each['origin']} → {each['target']}", 100 * each["change"]) for each in levers
            ]
            caption = "What a rate that is a tenth higher does to the share at work."
            yield Figure(sideways(bars, "Change in the share at work, percentage points"), caption)


def _headline(block: Results) -> Section:
    if block["share_at_work"] is not None:
        tiles = [
            Tile(share(block["share_at_work"]), f"at work ({listed(block['working'], most=3)})")
        ]
        if needed := block["vehicles_needed"]:
            wanted, sure = (
                f"vehicles keep {block['wanted_at_work']:,} at work",
                share(block["confidence"], 0),
            )
            tiles.append(Tile(f"{needed['on_average']:,}", f"{wanted} on average"))
            tiles.append(Tile(f"{needed['with_confidence']:,}", f"{wanted} {sure} of the time"))
        yield Tiles(tiles)
    if log := block["log"]:
        text = f"The rates are the likeliest for {log['rows']:,} {log['kind']} of "
        yield Paragraph(
            f"{text}{counted(log['vehicles'], 'vehicle')}, over {number(log['days'])} vehicle-days."
        )


def _range(block: Results, span: Results | None, shown: Callable[[float | None], str]) -> str:
    if span is None or span["low"] is None:
        return ""
    if span["high"] is None:
        return f"{shown(span['low'])} or more" if span["low"] else ""
    low, high = shown(span["low"]), shown(span["high"])
    return "" if low == high and not block["log"] else f"{low} to {high}"


def _range_title(block: Results) -> Column:
    return Column(
        f"{share(block['confidence'], 0)} bounds" if block["log"] else "The data allow", "number"
    )


def _why_no_stay(block: Results, state: str) -> str:
    return "not fixed" if None in block["rates"].get(state, {}).values() else "no end"


def _shares(block: Results) -> Table:
    bounds, rows = block["bounds"] or {}, []
    for name, own in block["stationary"].items():
        spans = [bounds[key][name] if bounds else None for key in ("stationary", "mean_stay")]
        rows.append(
            [
                name,
                "not fixed" if own is None else share(own, 2),
                _range(block, spans[0], lambda value: share(value, 2)),
                share((block["observed"] or {}).get(name), 2),
                number(stay, 3)
                if (stay := block["mean_stay"][name])
                else _why_no_stay(block, name),
                _range(block, spans[1], lambda value: number(value, 3)),
                share((block["forecast"] or {}).get(name), 2),
            ]
        )
    horizon = amount(block["curve"][-1]["day"], "day") if block["curve"] else ""
    columns = [
        Column("State"),
        Column("Long run", "number"),
        _range_title(block),
        Column("Observed", "number"),
    ]
    columns += [
        Column("Mean stay, days", "number"),
        _range_title(block),
        Column(f"In {horizon}", "number"),
    ]
    return without_empty(Table(columns, rows))


def _rates(block: Results) -> Section:
    rows = []
    for origin, row in block["rates"].items():
        for target, rate in row.items():
            is_given = target in block["given"][origin]
            span = (
                block["bounds"]["rates"][origin][target]
                if block["bounds"] and not is_given
                else None
            )
            rows.append(
                [
                    f"{origin} → {target}",
                    "not fixed"
                    if rate is None
                    else number(rate, 3) + " (given)" * (is_given and block["basis"] != "rates"),
                    _range(block, span, lambda value: number(value, 3)),
                    f"{block['log']['seen'][origin][target]:,}" if block["log"] else NONE,
                    block["sources"][origin][target],
                ]
            )
    if count := sum(row[1] == "not fixed" for row in rows):
        text = f"The data do not fix {count} of these {len(rows)} rates: many sets fit as well. "
        yield Paragraph(text + "Known rates, mean stays or a log of states would.", "alert")
    columns = [Column("Change"), Column("Rate a day", "number"), _range_title(block)]
    yield without_empty(Table([*columns, Column("Times seen", "number"), Column("Source")], rows))


def _over_time(block: Results) -> Section:
    if block["trends"]:
        series = {name: trend["points"] for name, trend in block["trends"].items()}
        caption = "The observed shares. A triangle marks the level that each is taken to tend to."
        yield Figure(over_time(series, block["observed"], "Days from the first row"), caption)
    if curve := block["curve"]:
        series = {
            name: [[each["day"], each["shares"][name]] for each in curve]
            for name in block["stationary"]
        }
        caption = "The forecast from today's shares. A triangle marks each long-run share."
        yield Figure(over_time(series, block["stationary"], "Days ahead"), caption)
