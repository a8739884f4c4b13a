"""A schedule's visits in the words and days that the parts of the planner's report share."""

from collections import Counter
from datetime import date

from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import NONE
from railmaint_dsl.reports.phrases import limit, titled
from railmaint_dsl.reports.translation import say


class Plan:
    def __init__(self, name: str, results: Results) -> None:
        self.name, self.results, self.schedule = name, results, results["schedules"][name]
        self.as_of = date.fromisoformat(results["project"]["as_of"])
        self.visits: list[Results] = self.schedule["visits"]
        ends = [
            self.days_to(stay["end"]) + 1 for stay in (*self.visits, *self.schedule["in_depot"])
        ]
        self.days = max([self.days_to(self.schedule["due_before"]), *ends])
        fleets = {fleet: results["fleets"][fleet] for fleet in self.schedule["fleets"]}
        self.depots = {key: each["label"] or key for key, each in results["depots"].items()}
        self._ids = Counter(vehicle for fleet in fleets.values() for vehicle in fleet["vehicles"])
        self._levels = {
            (fleet, key): level["label"] or key
            for fleet, each in fleets.items()
            for key, level in results["vehicles"][each["vehicle"]]["levels"].items()
        }
        self.levels: list[str] = list(dict.fromkeys(self._levels.values()))

    def days_to(self, iso: str) -> int:
        return (date.fromisoformat(iso) - self.as_of).days

    def days_of(self, visit: Results) -> tuple[int, int, int | None]:
        """Its first day, the day after its last, and its deadline."""
        due = self.deadline(visit)
        start, last = self.days_to(visit["start"]), self.days_to(visit["end"])
        return start, last + 1, self.days_to(due) if due else None

    def titled(self, title: str) -> str:
        """With the schedule's name, if there are several."""
        is_alone = len(self.results["schedules"]) == 1
        return title if is_alone else f"{title}: {titled(self.name, self.schedule)}"

    def vehicle(self, row: Results) -> str:
        """The fleet is named only where an id would not say which vehicle is meant."""
        return str(row["vehicle"] + f" ({row['fleet']})" * (self._ids[row["vehicle"]] > 1))

    def level(self, row: Results) -> str:
        """By its label, if it has one and is still in the spec."""
        return str(self._levels.get((row["fleet"], row["level"])) or row["level"] or NONE)

    def depot(self, name: str | None) -> str:
        depots = self.results["depots"]
        return titled(name, depots[name]) if name and name in depots else name or NONE

    def limit(self, visit: Results) -> str:
        """Where a reading has made it due, the unit is what the depot needs to know."""
        vehicle = self.results["fleets"][visit["fleet"]]["vehicles"][visit["vehicle"]]
        call = vehicle["brought_forward"].get(visit["level"])
        if call and visit["limit"] == f"assessment {call['assessment']}":
            return say("readings of {unit}", unit=call["unit"])
        return limit(visit["limit"])

    def deadline(self, visit: Results) -> str | None:
        """A visit can be late for a level that it includes before its own level is due."""
        if not visit["late_days"]:
            return str(visit["due"]) if visit["due"] else None
        return str(
            date.fromordinal(date.fromisoformat(visit["start"]).toordinal() - visit["late_days"])
        )
