"""The visits that fall due in each coming period, if every one is made on its due day."""

from collections import Counter
from collections.abc import Sequence

from railmaint_dsl.solvers.schedule.problem import Level, Problem, Vehicle
from railmaint_dsl.solvers.schedule.rules import restarted


def workload(problem: Problem, ends: Sequence[int]) -> list[Counter[int]]:
    """By level, up to each of `ends`."""
    levels = problem.fleets[0].levels
    alike: dict[object, list[Vehicle]] = {}
    for each in problem.vehicles:
        alike.setdefault((each.clocks, id(each.restarts), each.free, each.retires), []).append(each)
    courses = [(_Course(group[0], levels, problem.origin), len(group)) for group in alike.values()]
    found: list[Counter[int]] = []
    for end in ends:
        visits: Counter[int] = Counter()
        for course, count in courses:
            while (level := course.next_before(end)) is not None:
                visits[level] += count
        found.append(visits)
    return found


class _Course:
    def __init__(self, vehicle: Vehicle, levels: Sequence[Level], origin: int) -> None:
        self.vehicle, self.levels, self.origin = vehicle, levels, origin
        self.dues, self.free = [clock.due for clock in vehicle.clocks], vehicle.free

    def next_before(self, end: int) -> int | None:
        """A heavier level whose window is open stands in for the one that is due."""
        dues, levels = self.dues, self.levels
        start = max(due := min(dues), self.free)
        if start >= end or start >= self.vehicle.retires:
            return None
        first = dues.index(due)
        ready = [
            at
            for at, level in enumerate(levels)
            if first in level.resets and dues[at] - level.window <= start
        ]
        chosen = max(ready, key=lambda at: len(levels[at].resets))
        last = start + levels[chosen].takes - 1
        for restart in self.vehicle.restarts[chosen]:
            dues[restart.level] = restarted(
                restart, self.origin, levels[restart.level].window, start, last
            ).due
        self.free = last + 1
        return chosen
