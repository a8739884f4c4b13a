"""A parameter's values and ranges, and formulas in it, as the reports print them."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from railmaint_dsl.reports.elements import Column, Paragraph, Results, Section, Table
from railmaint_dsl.reports.numbers import NONE, number, span, unit_name, whole
from railmaint_dsl.reports.phrases import clauses, in_a_list
from railmaint_dsl.reports.translation import say, say_count, to_say
from railmaint_dsl.reports.verdicts import DIGITS

STATUSES = {
    "optimal": to_say("optimal"),
    "feasible": to_say("not proven best"),
    "infeasible": to_say("infeasible"),
    "unbounded": to_say("unbounded"),
}
_MOST_MOVES = 8


class Axis:
    """The parameter of a block, or a stand-in if it has none."""

    def __init__(self, block: Results, results: Results) -> None:
        self.name: str = block["parameter"] or ""
        self.unit: str = results["parameters"][self.name]["unit"] if self.name else ""
        self.regions: list[Results] = block["regions"] or []

        self.scale = 100 if self.unit == "%" else 1
        ends = {region[end] * self.scale for region in self.regions for end in ("low", "high")}
        self._gap = min((b - a for a, b in pairwise(sorted(ends))), default=1.0)

    def value(self, t: float, has_unit: bool = True) -> str:
        """With as many digits as keep the breakpoints apart."""
        unit = " " * (self.unit not in ("", "%")) + unit_name(self.unit)
        digits = math.ceil(math.log10(abs(t) * self.scale / self._gap + 1)) + 2
        return number(t * self.scale, min(max(digits, 4), 12)) + unit * has_unit

    def equals(self, t: float) -> str:
        return f"{self.name} = {self.value(t)}"

    def range(self, region: Results) -> str:
        low, high = self.value(region["low"], has_unit=False), self.value(region["high"])
        if region["low"] == region["high"]:
            return say("exactly {value}", value=high)
        if region["includes_low"] and region["includes_high"]:
            return span(low, high)
        if region["includes_low"]:
            return say("{low} to under {high}", low=low, high=high)
        if region["includes_high"]:
            return say("over {low} to {high}", low=low, high=high)
        return say("over {low} to under {high}", low=low, high=high)

    def formula(self, *terms: float) -> str:
        """From a constant, a linear and a quadratic term."""
        text = ""
        for term, factor in zip(terms, ("", self.name, f"{self.name}²"), strict=False):
            if term:
                size = "" if factor and abs(term) == 1 else number(abs(term), DIGITS)
                sign = (" − " if text else "−") if term < 0 else " + " * bool(text)
                text += sign + "·".join(filter(None, [size, factor]))
        return text or "0"

    def line(self, region: Results, at_low: float, slope: float) -> str:
        """A quantity that is `at_low` where a range starts."""
        constant = at_low - slope * region["low"]
        return self.formula(constant if abs(constant) > 1e-9 * abs(at_low) else 0, slope)

    def table(self, title: str, changes: Callable[[Results | None, Results], str]) -> Table:
        """Each range with its formula, and with how its plan differs from the one before."""
        rows = [
            [
                str(count),
                self.range(region),
                self.formula(*region["formula"].values()) if region["formula"] else NONE,
                changes(before, region),
            ]
            for count, (before, region) in enumerate(
                zip([None, *self.regions], self.regions, strict=False), 1
            )
        ]
        columns = [
            Column(say("Range"), "number"),
            Column(self.name),
            Column(title),
            Column(say("What changes at its start"), "prose"),
        ]
        flagged = [at for at, region in enumerate(self.regions) if not region["formula"]]
        return Table(columns, rows, flagged, may_abridge=True)

    def unit_note(self) -> Section:
        if self.unit == "%":
            yield Paragraph(
                say("In the formulas, {name} is a fraction: 10% is 0.1.", name=self.name)
            )
        elif unit := unit_name(self.unit):
            yield Paragraph(say("In the formulas, {name} is in {unit}.", name=self.name, unit=unit))

    def in_short(self) -> str:
        """For the summary."""
        statuses = [region["status"] for region in self.regions]
        points = dict.fromkeys(self.value(region["low"]) for region in self.regions[1:])
        count = statuses.count("optimal")
        text = say_count(count, "{n} plan over {name}", "{n} plans over {name}", name=self.name)
        if points:
            text += ", " + say("changing at {values}", values=in_a_list(points, most=4))
        gaps = in_a_list(
            f"{statuses.count(each)} {say(STATUSES[each])}"
            for each in ("infeasible", "unbounded")
            if each in statuses
        )
        return clauses(text, gaps and say("of its ranges, {counts}", counts=gaps))


def value_of(region: Results, t: float) -> float:
    return float(sum(term * t**power for power, term in enumerate(region["formula"].values())))


def what_moves(
    before: Results, after: Results, lines: Sequence[dict[str, tuple[float, float]]]
) -> str:
    """`lines` holds, for each of the two ranges, every quantity's value at its start and slope."""

    def moves() -> Iterable[str]:
        for name in {**lines[0], **lines[1]}:
            (start, slope), (new, new_slope) = (each.get(name, (0, 0)) for each in lines)
            old = start + slope * (before["high"] - before["low"])
            noise = 1e-8 * (abs(start) + abs(new) + 1)
            if abs(new - old) > noise:
                was = number(old if abs(old) > noise else 0)
                yield say("{name} from {old} to {new}", name=name, old=was, new=number(new))
            elif abs(new_slope - slope) > 1e-9 * abs(slope):
                yield say(_turn(new, slope, new_slope), name=name)

    found = list(moves())
    rest = max(len(found) - _MOST_MOVES, 0)
    text = clauses(*found[:_MOST_MOVES], rest and say("and {count} more", count=whole(rest)))
    return text or say("the same plan, with another formula")


def _turn(value: float, old: float, new: float) -> str:
    """The message for a quantity whose slope changes."""
    if not value and not (old and new):
        return to_say("{name} starts") if new else to_say("{name} stops")
    if not new:
        return to_say("{name} now steady")
    if old * new <= 0:
        return to_say("{name} now rising") if new > 0 else to_say("{name} now falling")
    if abs(new) > abs(old):
        return (
            to_say("{name} now rising faster") if new > 0 else to_say("{name} now falling faster")
        )
    if new > 0:
        return to_say("{name} now rising more slowly")
    return to_say("{name} now falling more slowly")
