"""Vehicle types, fleets and depots in the audit."""

from railmaint_dsl.reports.elements import Column, Heading, Paragraph, Results, Section, Table
from railmaint_dsl.reports.numbers import NONE, amount, day, money
from railmaint_dsl.reports.phrases import (
    alternatives,
    in_a_list,
    introduction,
    limit,
    sentences,
    vehicles_counted,
)
from railmaint_dsl.reports.tables import inputs_table, opening, source_column
from railmaint_dsl.reports.translation import say

_MOST_LEVELS_WITH_LIMITS = 2


def vehicles(results: Results) -> Section:
    for name, vehicle in results["vehicles"].items():
        yield from opening(name, vehicle)
        for level_name, level in vehicle["levels"].items():
            yield from opening(f"{name}.{level_name}", level, level=3)
            if "cycle" in vehicle["fields"]:
                yield Paragraph(_with_cycle(level, results))


def _with_cycle(level: Results, results: Results) -> str:
    if not (limits := [amount(each["value"], each["unit"]) for each in level["every"]]):
        return say("It has no limit, and never falls due by itself.")
    window, takes = (amount(level[key], "day") for key in ("window_days", "takes_days"))
    cost = money(level["cost"], results)
    return say(
        "Every {limits}; window {window}; takes {takes}; costs {cost}.",
        limits=alternatives(limits),
        window=window,
        takes=takes,
        cost=cost,
    )


def fleets(results: Results) -> Section:
    for name, fleet in results["fleets"].items():
        yield from introduction(name, fleet)
        size = say(
            "{vehicles} of type {name}.",
            vehicles=vehicles_counted(fleet["count"]),
            name=fleet["vehicle"],
        )
        names = in_a_list(fleet["overdue"], most=50)
        overdue = say("Overdue: {names}.", names=names) if names else say("None is overdue.")
        yield Paragraph(sentences(size, overdue))
        yield from inputs_table(fleet["fields"])
        yield from _brought_forward(name, fleet, results["vehicles"][fleet["vehicle"]]["levels"])
        if results["vehicles"][fleet["vehicle"]]["levels"]:
            yield Heading(3, say("Due dates of {name}", name=name))
            yield due_table(fleet, results)


def _brought_forward(name: str, fleet: Results, levels: Results) -> Section:
    rows = sorted(
        [
            vehicle["due"][level],
            key,
            levels[level]["label"] or level,
            say("{unit} in {assessment}", unit=call["unit"], assessment=call["assessment"]),
            day(call["otherwise"]),
        ]
        for key, vehicle in fleet["vehicles"].items()
        for level, call in vehicle["brought_forward"].items()
    )
    if rows:
        rows = [[day(due), *rest] for due, *rest in rows]
        yield Heading(3, say("Made due by readings in {name}", name=name))
        columns = [
            Column(say("Due")),
            Column(say("Vehicle")),
            Column(say("Level")),
            Column(say("Because of"), "prose"),
        ]
        yield Table([*columns, Column(say("Otherwise due"))], rows, may_abridge=True)


def depots(results: Results) -> Section:
    for name, depot in results["depots"].items():
        yield from opening(name, depot)


def due_table(fleet: Results, results: Results) -> Table:
    """Soonest first. With many levels there is no room for each one's limit."""
    levels = results["vehicles"][fleet["vehicle"]]["levels"]
    as_of, has_room = results["project"]["as_of"], len(levels) <= _MOST_LEVELS_WITH_LIMITS
    ordered = sorted(
        fleet["vehicles"].items(), key=lambda item: min(d or "9" for d in item[1]["due"].values())
    )
    usages = [
        ", ".join(amount(u, f"{unit}/day") for unit, u in v["usage"].items()) for _, v in ordered
    ]
    has_usage = len(set(usages)) > 1

    def cell(vehicle: Results, level: str) -> str:
        if not (due := vehicle["due"][level]):
            return NONE
        notes = [limit(vehicle["limit"][level])] * has_room + [say("overdue")] * (due < as_of)
        return f"{day(due)} ({', '.join(notes)})" if notes else day(due)

    rows = [
        [
            name,
            *[usage] * has_usage,
            *(cell(vehicle, level) for level in levels),
            *[vehicle["source"]] * has_room,
        ]
        for (name, vehicle), usage in zip(ordered, usages, strict=True)
    ]
    columns = [Column(say("Vehicle")), *[Column(say("Usage"), "number")] * has_usage]
    columns += [Column(level["label"] or name, "prose") for name, level in levels.items()] + [
        source_column()
    ] * has_room
    overdue = set(fleet["overdue"])
    flagged = [row for row, (name, _) in enumerate(ordered) if name in overdue]
    return Table(columns, rows, flagged, may_abridge=True)
