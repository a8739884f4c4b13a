"""A parameter's values and ranges, and formulas in it, as the reports print them."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.reports.elements import Column, Paragraph, Results, Section, Table
from railmaint_dsl.reports.phrases import NONE, number

DIGITS = 6


def signed(value: float, digits: int = DIGITS) -> str:
    return number(value, digits).replace("-", "−", value < 0)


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
        unit = " " * (self.unit not in ("", "%")) + self.unit
        digits = math.ceil(math.log10(abs(t) * self.scale / self._gap + 1)) + 2
        return signed(t * self.scale, min(max(digits, 4), 12)) + unit * has_unit

    def equals(self, t: float) -> str:
        return f"{self.name} = {self.value(t)}"

    def range(self, region: Results) -> str:
        low, high = self.value(region["low"], has_unit=False), self.value(region["high"])
        if region["low"] == region["high"]:
            return f"exactly {high}"
        start, end = (
            "over " * (not region["includes_low"]),
            "under " * (not region["includes_high"]),
        )
        return f"{start}{low} to {end}{high}"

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
            Column("Range", "number"),
            Column(self.name),
            Column(title),
            Column("What changes at its start", "prose"),
        ]
        flagged = [at for at, region in enumerate(self.regions) if not region["formula"]]
        return Table(columns, rows, flagged, may_abridge=True)

    def unit_note(self) -> Section:
        if self.unit:
            unit = "a fraction: 10% is 0.1" if self.unit == "%" else f"in {self.unit}"
            yield Paragraph(f"In the formulas, {self.name} is {unit}.")

    def in_short(self) -> str:
        """For the summary."""
        statuses = [region["status"] for region in self.regions]
        points = list(dict.fromkeys(self.value(region["low"]) for region in self.regions[1:]))
        text = f"{counted(statuses.count('optimal'), 'plan')} over {self.name}"
        text += f", changing at {listed(points, most=4)}" * bool(points)
        gaps = [f"{statuses.count(s)} {s}" for s in ("infeasible", "unbounded") if s in statuses]
        return text + f"; of its ranges, {listed(gaps)}" * bool(gaps)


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
                yield f"{name} from {signed(old if abs(old) > noise else 0, 4)} to {signed(new, 4)}"
            elif abs(new_slope - slope) > 1e-9 * abs(slope):
                if not new and not (slope and new_slope):
                    yield f"{name} {'starts' if new_slope else 'stops'}"
                else:
                    pace = "steady" if not new_slope else "rising" if new_slope > 0 else "falling"
                    again = " faster" if abs(new_slope) > abs(slope) else " more slowly"
                    yield f"{name} now {pace}{again * (slope * new_slope > 0)}"

    found = list(moves())
    rest = f"; and {len(found) - 8} more" * (len(found) > 8)
    return "; ".join(found[:8]) + rest or "the same plan, with another formula"
