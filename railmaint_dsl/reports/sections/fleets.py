"""Vehicle types, fleets and depots in the audit."""

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports.elements import Column, Heading, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import (
    NONE,
    amount,
    inputs_table,
    introduction,
    limit,
    money,
    names,
)

_MOST_LEVELS_WITH_LIMITS = 2


def vehicles(results: Results) -> Section:
    for name, vehicle in results["vehicles"].items():
        yield from introduction(name, vehicle)
        if vehicle["fields"]:
            yield inputs_table(vehicle["fields"])
        for level_name, level in vehicle["levels"].items():
            yield from introduction(f"{name}.{level_name}", level, level=3)
            if level["fields"]:
                yield inputs_table(level["fields"])
            if "cycle" in vehicle["fields"]:
                yield Paragraph(_with_cycle(level, results))


def _with_cycle(level: Results, results: Results) -> str:
    if not (limits := [amount(each["value"], each["unit"]) for each in level["every"]]):
        return "It has no limit, and never falls due by itself."
    window, takes = (amount(level[key], "day") for key in ("window_days", "takes_days"))
    cost = money(level["cost"], results)
    return f"Every {' or '.join(limits)}; window {window}; takes {takes}; costs {cost}."


def fleets(results: Results) -> Section:
    for name, fleet in results["fleets"].items():
        yield from introduction(name, fleet)
        overdue = f"Overdue: {names(fleet['overdue'])}." if fleet["overdue"] else "None is overdue."
        yield Paragraph(
            f"{counted(fleet['count'], 'vehicle')} of type {fleet['vehicle']}. {overdue}"
        )
        yield inputs_table(fleet["fields"])
        yield from _brought_forward(name, fleet)
        if results["vehicles"][fleet["vehicle"]]["levels"]:
            yield Heading(3, f"Due dates of {name}")
            yield due_table(fleet, results)


def _brought_forward(name: str, fleet: Results) -> Section:
    rows = sorted(
        [
            vehicle["due"][level],
            key,
            level,
            f"{call['unit']} in {call['assessment']}",
            call["otherwise"] or NONE,
        ]
        for key, vehicle in fleet["vehicles"].items()
        for level, call in vehicle["brought_forward"].items()
    )
    if rows:
        yield Heading(3, f"Made due by readings in {name}")
        columns = [Column("Due"), Column("Vehicle"), Column("Level"), Column("Because of", "prose")]
        yield Table([*columns, Column("Otherwise due")], rows, may_abridge=True)


def depots(results: Results) -> Section:
    for name, depot in results["depots"].items():
        yield from introduction(name, depot)
        yield inputs_table(depot["fields"])


def due_table(fleet: Results, results: Results) -> Table:
    """Soonest first. With many levels there is no room for each one's limit."""
    levels = list(results["vehicles"][fleet["vehicle"]]["levels"])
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
        notes = [limit(vehicle["limit"][level])] * has_room + ["overdue"] * (due < as_of)
        return f"{due} ({', '.join(notes)})" if notes else str(due)

    rows = [
        [
            name,
            *[usage] * has_usage,
            *(cell(vehicle, level) for level in levels),
            *[vehicle["source"]] * has_room,
        ]
        for (name, vehicle), usage in zip(ordered, usages, strict=True)
    ]
    columns = [Column("Vehicle"), *[Column("Usage", "number")] * has_usage]
    columns += [Column(level, "prose") for level in levels] + [Column("Source")] * has_room
    overdue = set(fleet["overdue"])
    flagged = [row for row, (name, _) in enumerate(ordered) if name in overdue]
    return Table(columns, rows, flagged, may_abridge=True)
