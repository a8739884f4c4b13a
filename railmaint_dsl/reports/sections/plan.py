"""The planner's report: what needs attention, each depot's calendar, and the visits."""

from datetime import date
from itertools import groupby

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports import phrases
from railmaint_dsl.reports.charts.timeline import (
    MOST_NAMED_VEHICLES,
    UNDER_WAY,
    Bar,
    Calendar,
    bay_load,
    timelines,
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
    Tone,
)
from railmaint_dsl.reports.phrases import NONE, money, share, titled
from railmaint_dsl.reports.sections.fleets import due_table


def plans(results: Results) -> Section:
    schedules = results["schedules"]
    if not schedules:
        yield Paragraph("This spec has no schedule block, so no visits are planned.")
    for name, schedule in schedules.items():
        suffix = f": {titled(name, schedule)}" * (len(schedules) > 1)
        yield from _Plan(results, schedule, suffix).sections()
    planned = {fleet for schedule in schedules.values() for fleet in schedule["fleets"]}
    for name, fleet in results["fleets"].items():
        if name not in planned and results["vehicles"][fleet["vehicle"]]["levels"]:
            yield Heading(1, f"Due dates: {titled(name, fleet)}")
            overdue = counted(len(fleet["overdue"]), "vehicle")
            tone: Tone = "alert" if fleet["overdue"] else "plain"
            yield Paragraph(f"No schedule plans this fleet. It has {overdue} overdue.", tone)
            yield due_table(fleet, results)


class _Plan:
    def __init__(self, results: Results, schedule: Results, suffix: str) -> None:
        self.results, self.schedule, self.suffix = results, schedule, suffix
        self.as_of = date.fromisoformat(results["project"]["as_of"])
        self.visits: list[Results] = schedule["visits"]
        ends = [self._day(stay["end"]) + 1 for stay in (*self.visits, *schedule["in_depot"])]
        self.calendar = Calendar(self.as_of, max([self._day(schedule["until"]), *ends]))

    def _day(self, text: str) -> int:
        return (date.fromisoformat(text) - self.as_of).days

    def _vehicle(self, row: Results) -> str:
        """The fleet is named only where an id would not say which vehicle is meant."""
        fleets = (self.results["fleets"][name]["vehicles"] for name in self.schedule["fleets"])
        is_shared = sum(row["vehicle"] in vehicles for vehicles in fleets) > 1
        return str(row["vehicle"] + f" ({row['fleet']})" * is_shared)

    def _level(self, row: Results) -> str:
        """By its label, if it has one and is still in the spec."""
        fleet = self.results["fleets"].get(row["fleet"])
        levels = self.results["vehicles"][fleet["vehicle"]]["levels"] if fleet else {}
        return str(levels.get(row["level"], {}).get("label") or row["level"] or NONE)

    def sections(self) -> Section:
        yield from self._attention()
        yield from self._changes()
        for name in self.schedule["depots"]:
            yield from self._depot(name)
        yield from self._visits()

    def _attention(self) -> Section:
        schedule, results = self.schedule, self.results
        overdue = sum(len(results["fleets"][name]["overdue"]) for name in schedule["fleets"])
        late = sorted((v for v in self.visits if v["late_days"]), key=lambda v: -v["late_days"])
        yield Heading(1, f"Needs attention{self.suffix}")
        yield Tiles(
            [
                Tile(f"{overdue:,}", f"overdue on {self.as_of}", "alert" if overdue else "plain"),
                Tile(f"{len(late):,}", "starting late", "alert" if late else "plain"),
                Tile(f"{len(self.visits):,}", f"visits due before {schedule['until']}"),
                Tile(money(schedule["cost"], results), "cost of all visits"),
            ]
        )
        if late:
            yield Paragraph(
                "These vehicles are past a limit from their due day until they come in."
            )
            columns = ["Vehicle", "Level", "Due", "Starts"]
            yield Table(
                [*map(Column, columns), Column("Days late", "number"), Column("Why", "prose")],
                [
                    [
                        self._vehicle(v),
                        self._level(v),
                        self._deadline(v),
                        v["start"],
                        f"{v['late_days']:,}",
                        phrases.why(v),
                    ]
                    for v in late
                ],
            )
        if withdrawals := schedule["withdrawals"]:
            yield Paragraph(
                "These get no visit before they retire, and must stop on their due day.", "alert"
            )
            yield Table(
                [Column(title) for title in ("Vehicle", "Level", "Due", "Retires")],
                [[self._vehicle(w), self._level(w), w["due"], w["retires"]] for w in withdrawals],
            )
        if not late and not withdrawals:
            yield Paragraph("No vehicle is overdue, and every visit starts by its due day.")
        yield Paragraph(
            f"The plan is {phrases.status(schedule)}. {schedule['note'] or ''}", "quiet"
        )

    def _deadline(self, visit: Results) -> str:
        """A visit can be late for a level that it includes before its own level is due."""
        return str(
            date.fromordinal(date.fromisoformat(visit["start"]).toordinal() - visit["late_days"])
        )

    def _changes(self) -> Section:
        if (changes := self.schedule["changes"]) is None:
            return

        def place(side: Results | None) -> str:
            return f"{side['start']}, {side['depot']}" if side else NONE

        yield Heading(1, f"Changes since the last plan{self.suffix}")
        kinds = ("moved", "dropped", "added", "done")
        counts = [f"{sum(c['change'] == kind for c in changes):,} {kind}" for kind in kinds]
        yield Paragraph(f"Visits: {phrases.names(counts)}." if changes else "Nothing has changed.")
        if changes:
            ordered = sorted(changes, key=lambda change: kinds.index(change["change"]))
            yield Table(
                [Column(title) for title in ("Change", "Vehicle", "Level", "Was", "Is now")],
                [
                    [
                        c["change"],
                        self._vehicle(c),
                        self._level(c),
                        place(c["before"]),
                        place(c["after"]),
                    ]
                    for c in ordered
                ],
            )

    def _depot(self, name: str) -> Section:
        depot, use = self.results["depots"][name], self.schedule["depots"][name]
        bars = [
            Bar(stay["fleet"], stay["vehicle"], UNDER_WAY, 0, self._day(stay["end"]) + 1)
            for stay in self.schedule["in_depot"]
            if stay["depot"] == name
        ] + [
            Bar(
                v["fleet"],
                v["vehicle"],
                self._level(v),
                self._day(v["start"]),
                self._day(v["end"]) + 1,
                self._day(v["due"]) if v["due"] else None,
                v["late_days"] > 0,
            )
            for v in self.visits
            if v["depot"] == name
        ]
        yield Heading(1, f"{titled(name, depot)}{self.suffix}")
        facts = f"{counted(use['visits'], 'visit')} in {counted(depot['bays'], 'bay')}"
        if use["load"]:
            facts += f", which are in use {share(use['load'], 0)} of the time"
        if (bay := use["one_more_bay"]) and bars:
            saving = money(round(bay["saving"], 2), self.results)
            facts += f". One more bay would save {'' if bay['exact'] else 'an estimated '}{saving}"
            facts += " in early days, late days and depot costs"
        yield Paragraph(facts + ".")
        if not bars:
            return
        levels = [
            self._level({"fleet": fleet, "level": level})
            for fleet in self.schedule["fleets"]
            for level in self.results["vehicles"][self.results["fleets"][fleet]["vehicle"]][
                "levels"
            ]
        ]
        levels = list(dict.fromkeys(levels + [UNDER_WAY] * bool(self.schedule["in_depot"])))
        named = len({bar[:2] for bar in bars}) <= MOST_NAMED_VEHICLES
        for svg in timelines(bars, levels, self.calendar):
            yield Figure(
                svg, f"Timeline at {name}, a row for each {'vehicle' if named else 'bay'}."
            )
        yield Figure(bay_load(bars, depot["bays"], self.calendar), f"Bay load at {name}.")

    def _visits(self) -> Section:
        yield Heading(1, f"Visits{self.suffix}")
        if stays := self.schedule["in_depot"]:
            yield Heading(2, "Already in a depot")
            yield Table(
                [Column(title) for title in ("Vehicle", "Level", "Depot", "Until")],
                [[self._vehicle(s), self._level(s), s["depot"] or NONE, s["end"]] for s in stays],
            )
        if not self.visits:
            yield Paragraph("No visit falls due within the horizon.")
        titles = ("Vehicle", "Level", "Depot", "Start", "End", "Due", "Limit")
        columns = [*map(Column, titles), Column("Timing", "prose")]
        for month, group in groupby(self.visits, lambda visit: visit["start"][:7]):
            visits = list(group)
            cost = money(sum(visit["cost"] for visit in visits), self.results)
            yield Heading(2, f"{month}: {counted(len(visits), 'visit')}, {cost}")
            yield Table(
                columns,
                [
                    [
                        self._vehicle(v),
                        self._level(v),
                        *(v[key] or NONE for key in ("depot", "start", "end", "due")),
                        phrases.limit(v["limit"]),
                        ": ".join(filter(None, [phrases.timing(v), phrases.why(v)])),
                    ]
                    for v in visits
                ],
                flagged=[row for row, visit in enumerate(visits) if visit["late_days"]],
            )
