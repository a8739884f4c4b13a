"""Results in a few lines of English, as the commands print them."""

from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.findings import findings
from railmaint_dsl.reports.numbers import amount, share
from railmaint_dsl.reports.verdicts import reading, zone_of

_MOST_LINES = 15


def summary_lines(results: Results) -> list[str]:
    found = findings(results)
    skipped, found = found[:-_MOST_LINES], found[-_MOST_LINES:]
    width = max((len(each.title) for each in found), default=0)
    lines = [f"{each.title:<{width}}  {each.text}" for each in found]
    return [f"({len(skipped)} more in the results)"] * bool(skipped) + lines


def _left(value: float | None, unit: str | None) -> str:
    if value is None:
        return "not in sight"
    if value < 0:
        return f"passed {amount(-value, unit)} ago"
    return f"in {amount(value, unit)}" if value else "reached"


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
        "Plan zone": _left(found["to_plan"], unit),
        "Stop zone": _left(found["to_stop"], unit),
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
