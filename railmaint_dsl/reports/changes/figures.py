"""Intervals, risks, costs and the other figures that people act on."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from railmaint_dsl.reports.changes import Change, Topic, relative
from railmaint_dsl.reports.changes.leaves import at, is_same
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import amount, number
from railmaint_dsl.units import BASE_UNITS, PLURALS, UNITS

UP, DOWN, NEITHER = 1, -1, 0


class Figure(NamedTuple):
    path: str
    subject: str
    """With a place for each key that a `*` of the path stands for."""
    unit: str
    """`unit` is the block's own."""
    worse: int = UP
    topic: Topic = "figure"


FIGURES = [
    Figure("components.*.policy.interval", "interval of {}", "unit", topic="interval"),
    Figure("availabilities.*.interval", "overhaul interval of {}", "unit", topic="interval"),
    Figure("components.*.policy.risk", "risk of {}", "%"),
    Figure("components.*.policy.cost_rate", "cost rate of {}", "money/unit"),
    Figure("components.*.costs.failure", "cost of a failure of {}", "money"),
    Figure("components.*.life.mean", "mean life of {}", "unit", DOWN),
    Figure("costs.*.total", "cost {}", "money"),
    Figure("assessments.*.zones.stop", "units of {} that must stop", ""),
    Figure("assessments.*.zones.plan", "units of {} to plan for", ""),
    Figure("cycles.*.cost", "cost of cycle {}", "money"),
    Figure("cycles.*.failures", "failures in cycle {}", ""),
    Figure("availabilities.*.availability", "availability of {}", "%", DOWN),
    Figure("systems.*.reliability", "reliability of {}", "%", DOWN),
    Figure("systems.*.mean_life", "mean life of {}", "unit", DOWN),
    Figure("lifecycles.*.strategies.*.present_cost", "present cost of {1} in {0}", "money"),
    Figure("fleets.*.count", "vehicles in {}", "", NEITHER),
    Figure("schedules.*.cost", "cost of the visits in {}", "money"),
    Figure("schedules.*.objective", "objective of {}", "money"),
    Figure("schedules.*.late_visits", "late visits in {}", ""),
    Figure("schedules.*.late_days", "days late in {}", ""),
    Figure("schedules.*.early_days", "days early in {}", ""),
    Figure("simulations.*.availability.mean", "availability in {}", "%", DOWN),
    Figure("simulations.*.cost.mean", "cost in {}", "money"),
    Figure("simulations.*.failures.mean", "failures in {}", ""),
    Figure("transports.*.cost", "cost of transport {}", "money"),
    Figure("transports.*.longest", "longest trip of {}", "unit"),
    Figure("programs.*.objective", "objective of {}", "unit", NEITHER),
    Figure("states.*.stationary.*", "share of {1} in {0}", "%", NEITHER),
    Figure("indices.*.values.*", "index {} in {}", ""),
]


def _unit(figure: Figure, results: Results, name: str) -> str:
    own = results[figure.path.partition(".")[0]][name].get("unit") or ""
    words = {"unit": own, "money": results["project"]["currency"] or ""}
    return "/".join(words.get(word, word) for word in figure.unit.split("/"))


def _base(value: float | None, unit: str) -> tuple[Any, float | None]:
    """What it measures, and how much, so that another unit of that is no change."""
    top, _, under = unit.partition("/")
    (first, size), (second, per) = (UNITS.get(PLURALS.get(w, w), (w, 1.0)) for w in (top, under))
    return (first, second), None if value is None else value * size / per


def _in_words(before: tuple[Any, str], after: tuple[Any, str]) -> str:
    """With as many digits as tell the two apart."""

    def shown(value: float | None, unit: str, digits: int) -> str:
        if value is None:
            return "none"
        return f"{number(value * 100, digits)}%" if unit == "%" else amount(value, unit, digits)

    pairs = ((shown(*before, digits), shown(*after, digits)) for digits in range(4, 12))
    return " → ".join(next((pair for pair in pairs if pair[0] != pair[1]), ("about the same",)))


def moved(
    figure: Figure, path: str, subject: str, before: tuple[Any, str], after: tuple[Any, str]
) -> Iterator[Change]:
    (old_measure, old), (new_measure, new) = _base(*before), _base(*after)
    if is_same(old, new) and old_measure == new_measure:
        return
    share = relative(old, new) if old_measure == new_measure else None
    # To have no interval is to have the longest.
    rise = (math.inf if new is None else new) - (math.inf if old is None else old)
    words = ("lengthened", "shortened") if figure.topic == "interval" else ("rose", "fell")
    is_comparable = old_measure == new_measure and (
        figure.topic == "interval" or None not in (old, new)
    )
    event = words[rise < 0] if is_comparable else "changed"
    by = f" by {number(abs(share) * 100, 3)}%" if share else ""
    text = f"{event}{by}: {_in_words(before, after)}"
    is_adverse = is_comparable and rise * figure.worse > 0
    size = 1.0 if share is None else abs(share)
    yield Change(figure.topic, event, path, subject, text, before[0], after[0], size, is_adverse)


def figures(old: Results, new: Results) -> Iterator[Change]:
    for figure in FIGURES:
        before = dict(at(old, figure.path))
        for keys, after in (pair for pair in at(new, figure.path) if pair[0] in before):
            units = (_unit(figure, results, keys[0]) for results in (old, new))
            path, subject = (
                figure.path.replace("*", "{}").format(*keys),
                figure.subject.format(*keys),
            )
            yield from moved(figure, path, subject, *zip((before[keys], after), units, strict=True))


def limits(old: Results, new: Results) -> Iterator[Change]:
    """Of each level, the limit in each measure that is reached first."""
    before, figure = dict(at(old, "vehicles.*.levels.*")), Figure("", "", "", topic="interval")
    for keys, now in (pair for pair in at(new, "vehicles.*.levels.*") if pair[0] in before):
        sides = _rules(before[keys]), _rules(now)
        for rule in sides[0] | sides[1]:
            first, second = (_least(side.get(rule, side["every"])) for side in sides)
            path = "vehicles.{}.levels.{}.{}".format(*keys, rule)
            subject = "limit of {}.{}".format(*keys) + f" ({rule})" * (rule != "every")
            for measure in first | second:
                was, now = (
                    side.get(measure, (None, BASE_UNITS[measure])) for side in (first, second)
                )
                yield from moved(figure, path, subject, was, now)


def _rules(level: Results) -> dict[str, list[Results]]:
    """Where a level has no `first` or `after`, its `every` holds."""
    own = {f"after.{name}": limits for name, limits in level["after"].items()}
    return {"every": level["every"], **own} | (
        {} if level["first"] is None else {"first": level["first"]}
    )


def _least(every: list[Results]) -> dict[str, tuple[float, str]]:
    ordered = sorted(every, key=lambda each: -each["value"] * UNITS[each["unit"]][1])
    return {UNITS[each["unit"]][0]: (each["value"], each["unit"]) for each in ordered}
