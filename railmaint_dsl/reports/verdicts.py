"""An assessed unit in words, for the terminal and for the audit."""

from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.phrases import amount, number, share


def zone_of(unit: Results) -> str:
    if unit["zone"] is None:
        return f"unknown, with no reading of {listed(unit['unread'])}"
    cause = f", by {unit['cause']}" * (unit["zone"] != "safe")
    return f"{unit['zone']}{cause}" + f" (older reading of {listed(unit['carried'])})" * bool(
        unit["carried"]
    )


def left(value: float | None, unit: str | None) -> str:
    if value is None:
        return "not in sight"
    if value < 0:
        return f"passed {amount(-value, unit)} ago"
    return f"in {amount(value, unit)}" if value else "reached"


def reading(value: float, unit: str | None) -> str:
    return f"{number(value)} {unit or ''}".rstrip()


def unit_lines(found: Results) -> list[str]:
    """The answer of `rms assess`."""
    unit, labels = found["unit"], found["reading_units"]
    facts = {
        "Zone": zone_of(found),
        "Age": found["age"] is not None and amount(found["age"], unit, 7),
        "Read on": found["date"],
        "Readings": ", ".join(f"{k} {reading(v, labels[k])}" for k, v in found["readings"].items()),
        "Not plausible": ", ".join(found["flagged"]),
        "Reliability": found["reliability"] is not None and share(found["reliability"]),
        "Plan zone": left(found["to_plan"], unit),
        "Stop zone": left(found["to_stop"], unit),
        "Remaining life": found["remaining"] is not None
        and f"{amount(found['remaining'], unit)}, to reliability {share(found['stop_below'])} "
        f"at {amount(found['limit_age'], unit)}",
        "Mean residual life": found["mean_residual_life"] is not None
        and amount(found["mean_residual_life"], unit),
        "Recorded in": found["recorded"],
        "From": not found["typed"] and found["source"],
    }
    lines = [f"  {name:<19} {text}" for name, text in facts.items() if text]
    return [f"Unit {found['id']}, by assessment {found['assessment']}", *lines]
