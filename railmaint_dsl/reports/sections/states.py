"""Fleet states in the audit: shares, rates, the forecast, and what moves the share at work."""

from collections.abc import Callable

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
from railmaint_dsl.reports.numbers import NONE, amount, number, share, span, whole
from railmaint_dsl.reports.phrases import bounds_title, in_a_list, vehicles_counted
from railmaint_dsl.reports.tables import opening, source_column, without_empty
from railmaint_dsl.reports.translation import say

_MOST_LEVERS = 10


def states(results: Results) -> Section:
    for name, block in results["states"].items():
        yield from opening(name, block)
        yield from _headline(block)
        yield _shares(block)
        if any(each is not None for each in block["stationary"].values()):
            yield Figure(long_run(block), say("Each state's share in the long run."))
        yield from _rates(block)
        yield from _over_time(block)
        if levers := [each for each in block["levers"][:_MOST_LEVERS] if each["change"]]:
            bars = [
                (f"{each['origin']} → {each['destination']}", 100 * each["change"])
                for each in levers
            ]
            caption = say("What a rate that is a tenth higher does to the share at work.")
            yield Figure(
                sideways(bars, say("Change in the share at work, percentage points")), caption
            )


def _headline(block: Results) -> Section:
    if block["share_at_work"] is not None:
        caption = say("at work ({states})", states=in_a_list(block["working"], most=3))
        tiles = [Tile(share(block["share_at_work"]), caption)]
        if needed := block["vehicles_needed"]:
            wanted, sure = whole(block["wanted_at_work"]), share(block["at_work_for"], 0)
            caption = say("vehicles keep {count} at work on average", count=wanted)
            tiles.append(Tile(whole(needed["on_average"]), caption))
            caption = say(
                "vehicles keep {count} at work {share} of the time", count=wanted, share=sure
            )
            tiles.append(Tile(whole(needed["with_confidence"]), caption))
        yield Tiles(tiles)
    if log := block["log"]:
        yield Paragraph(
            say(
                "The rates are the likeliest for {count} {kind} of {vehicles}, over {days} "
                "vehicle-days.",
                count=whole(log["rows"]),
                kind=say("snapshots") if log["kind"] == "snapshots" else say("changes"),
                vehicles=vehicles_counted(log["vehicles"]),
                days=number(log["days"]),
            )
        )


def _range(block: Results, ends: Results | None, shown: Callable[[float | None], str]) -> str:
    if ends is None or ends["low"] is None:
        return ""
    if ends["high"] is None:
        return say("{value} or more", value=shown(ends["low"])) if ends["low"] else ""
    low, high = shown(ends["low"]), shown(ends["high"])
    return "" if low == high and not block["log"] else span(low, high)


def _range_title(block: Results) -> Column:
    return Column(
        bounds_title(block["confidence"]) if block["log"] else say("The data allow"), "number"
    )


def _why_no_stay(block: Results, state: str) -> str:
    return say("not fixed") if None in block["rates"].get(state, {}).values() else say("no end")


def _shares(block: Results) -> Table:
    bounds, rows = block["bounds"] or {}, []
    for name, own in block["stationary"].items():
        spans = [bounds[key][name] if bounds else None for key in ("stationary", "mean_stay")]
        rows.append(
            [
                name,
                say("not fixed") if own is None else share(own, 2),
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
        Column(say("State")),
        Column(say("Long run"), "number"),
        _range_title(block),
        Column(say("Observed"), "number"),
    ]
    columns += [
        Column(say("Mean stay, days"), "number"),
        _range_title(block),
        Column(say("In {time}", time=horizon), "number"),
    ]
    return without_empty(Table(columns, rows))


def _rates(block: Results) -> Section:
    rows = []
    for origin, row in block["rates"].items():
        for target, rate in row.items():
            is_given = target in block["given"][origin]
            ends = (
                block["bounds"]["rates"][origin][target]
                if block["bounds"] and not is_given
                else None
            )
            rows.append(
                [
                    f"{origin} → {target}",
                    say("not fixed")
                    if rate is None
                    else number(rate, 3)
                    + f" ({say('given')})" * (is_given and block["basis"] != "rates"),
                    _range(block, ends, lambda value: number(value, 3)),
                    whole(block["log"]["seen"][origin][target]) if block["log"] else NONE,
                    block["sources"][origin][target],
                ]
            )
    if count := sum(row[1] == say("not fixed") for row in rows):
        text = say(
            "The data do not fix {count} of these {total} rates: many sets fit as well. Known "
            "rates, mean stays or a log of states would.",
            count=count,
            total=len(rows),
        )
        yield Paragraph(text, "alert")
    columns = [Column(say("Transition")), Column(say("Rate a day"), "number"), _range_title(block)]
    yield without_empty(
        Table([*columns, Column(say("Times seen"), "number"), source_column()], rows)
    )


def _over_time(block: Results) -> Section:
    if block["trends"]:
        series = {name: trend["points"] for name, trend in block["trends"].items()}
        caption = say(
            "The observed shares. A triangle marks the level that each is taken to tend to."
        )
        yield Figure(over_time(series, block["observed"], say("Days from the first row")), caption)
    if curve := block["curve"]:
        series = {
            name: [[each["day"], each["shares"][name]] for each in curve]
            for name in block["stationary"]
        }
        caption = say("The forecast from today's shares. A triangle marks each long-run share.")
        yield Figure(over_time(series, block["stationary"], say("Days ahead")), caption)
