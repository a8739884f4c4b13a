"""Due dates and visits."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import zip_longest

from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.reports.changes import Change
from railmaint_dsl.reports.changes.leaves import at
from railmaint_dsl.reports.elements import Results

_LARGEST = 1e6
"""Days, for a date that comes or goes."""


def _days(before: str, after: str) -> int:
    return (date.fromisoformat(after) - date.fromisoformat(before)).days


def _by(days: int) -> str:
    return f"{counted(abs(days), 'day')} {'later' if days > 0 else 'earlier'}"


def _fleets(old: Results, new: Results) -> Iterator[tuple[str, Results, Results]]:
    """A fleet that has been renamed is known by its vehicles."""
    gone = [fleet for name, fleet in old.items() if name not in new]
    for name, fleet in new.items():
        shared = [len(each["vehicles"].keys() & fleet["vehicles"].keys()) for each in gone]
        if name in old:
            yield name, old[name], fleet
        elif any(shared):
            yield name, gone[shared.index(max(shared))], fleet


def due_dates(old: Results, new: Results) -> Iterator[Change]:
    for fleet, was, now in _fleets(old["fleets"], new["fleets"]):
        before, after = was["vehicles"], now["vehicles"]
        newly_overdue = set(now["overdue"]) - set(was["overdue"])
        for name in before | after:
            path, overdue = (
                f"fleets.{fleet}.vehicles.{name}",
                ", and is overdue" * (name in newly_overdue),
            )
            if name not in before or name not in after:
                event, text = ("added", "joins") if name in after else ("removed", "leaves")
                yield Change(
                    "due",
                    event,
                    path,
                    name,
                    f"{text} {fleet}{overdue}",
                    size=_LARGEST,
                    is_adverse=name in before or bool(overdue),
                )
                continue
            for level in (level for level in after[name]["due"] if level in before[name]["due"]):
                days = before[name]["due"][level], after[name]["due"][level]
                if days[0] != days[1]:
                    is_past = bool(overdue) and (days[1] or "9") < new["project"]["as_of"]
                    yield _due(
                        f"{path}.due.{level}", f"{level} of {name}", *days, overdue * is_past
                    )


def _due(path: str, subject: str, before: str | None, after: str | None, overdue: str) -> Change:
    days = _days(before, after) if before and after else math.copysign(_LARGEST, -1 if after else 1)
    how = _by(int(days)) if before and after else "newly" if after else "never"
    text = f"falls due {how}{overdue}: {before or 'none'} → {after or 'none'}"
    event = "later" if days > 0 else "earlier"
    return Change(
        "due", event, path, subject, text, before, after, abs(days), days > 0 or bool(overdue)
    )


def visits(old: Results, new: Results) -> Iterator[Change]:
    before = dict(at(old, "schedules.*.visits"))
    for keys, after in (pair for pair in at(new, "schedules.*.visits") if pair[0] in before):
        for first, second in _paired(before[keys], after):
            yield from _visit(f"schedules.{keys[0]}.visits", first, second)


def _paired(
    before: list[Results], after: list[Results]
) -> Iterator[tuple[Results | None, Results | None]]:
    """Each vehicle's visits of one level: by their ids, and those that are left in their order."""
    ids = {visit["id"]: visit for visit in before}
    kept = {visit["id"] for visit in after} & ids.keys()
    yield from ((ids[visit["id"]], visit) for visit in after if visit["id"] in kept)
    left: dict[tuple[str, ...], tuple[list[Results], list[Results]]] = defaultdict(lambda: ([], []))
    for side, plan in enumerate((before, after)):
        for visit in (visit for visit in plan if visit["id"] not in kept):
            left[visit["fleet"], visit["vehicle"], visit["level"]][side].append(visit)
    for sides in left.values():
        yield from zip_longest(*sides)


def _visit(path: str, old: Results | None, new: Results | None) -> Iterator[Change]:
    before, after = (
        v and {key: v[key] for key in ("start", "end", "depot", "late_days")} for v in (old, new)
    )
    if before == after or not (visit := new or old):
        return
    subject, late = f"{visit['level']} of {visit['vehicle']}", after["late_days"] if after else 0
    was_late = before["late_days"] if before else 0
    lateness = (
        f", {counted(late, 'day')} late" if late else ", no longer late" * bool(was_late and after)
    )
    if not before or not after:
        event = "added" if after else "dropped"
        text, size = f"{event}: {visit['start']} at {visit['depot']}{lateness}", _LARGEST
    elif days := _days(before["start"], after["start"]):
        moved = f", from {before['depot']} to {after['depot']}" * (
            before["depot"] != after["depot"]
        )
        event, size = "shifted", abs(days)
        text = f"shifted {_by(days)}: {before['start']} → {after['start']}{moved}{lateness}"
    elif before["depot"] != after["depot"]:
        event, size, text = "moved", 0.5, f"moved: {before['depot']} → {after['depot']}{lateness}"
    else:
        event, size, text = (
            "changed",
            0.1,
            f"stays on {after['start']}, until {after['end']}{lateness}",
        )
    yield Change("visit", event, path, subject, text, before, after, size, late > was_late)
