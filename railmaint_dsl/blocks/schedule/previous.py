"""The last plan: reading it from its results.json, and listing what has changed since."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import count, zip_longest
from typing import NamedTuple

from railmaint_dsl.blocks.schedule.results import ChangeResult, Place
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.wording import suggestion
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.version import FORMAT_VERSION


class Entry(NamedTuple):
    """A visit by its names, which outlast any one compilation."""

    start: date
    fleet: str
    vehicle: str
    level: str
    depot: str
    id: str = ""


Since = Mapping[tuple[str, str, str], int | None]
"""By fleet, vehicle and level: the day on which it was last reset."""


class Previous(NamedTuple):
    open: list[Entry]
    """Visits that are still to be made, missed ones too."""
    done: list[Entry]


def read_previous(file: str, schedule: str, since: Since, at: Span, scope: Scope) -> Previous:
    found = scope.sources.load(file, at, scope.log)
    hint = "name an unedited copy of the last compile's results.json"
    source = found.decoded(found.marked_encoding or "utf-8", hint, scope.log)
    try:
        results = json.loads(source.text)
        if results["format_version"] > FORMAT_VERSION:
            message = f"{source.name} was written by a newer rms"
            raise scope.log.report(Code.UNREADABLE_FILE, at, message, "upgrade rms")
        if schedule not in results["schedules"]:
            message = f"{source.name} has no schedule `{schedule}`"
            hint = "the schedule must keep its name; " + suggestion(schedule, results["schedules"])
            raise scope.log.report(Code.UNKNOWN_NAME, at, message, hint)
        entries = [
            Entry(
                date.fromisoformat(visit["start"]), *(visit[key] + "" for key in Entry._fields[1:])
            )
            for visit in results["schedules"][schedule]["visits"]
        ]
        since_then = {
            (name, vehicle, level): date.fromisoformat(day).toordinal() if day else None
            for name, fleet in results.get("fleets", {}).items()
            for vehicle, known in fleet["vehicles"].items()
            for level, day in known["last"].items()
        }
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        message = f"{source.name} is not a results.json that rms wrote"
        raise scope.log.report(Code.UNREADABLE_FILE, at, message, hint) from None
    return _split(sorted(set(entries)), since_then, since, scope.setting("as_of", at))


def _split(entries: list[Entry], then: Since, now: Since, as_of: date) -> Previous:
    """A visit is done once its level's history has moved on to it, or ahead of it."""
    previous, seen = Previous([], []), set[tuple[str, str, str]]()
    for entry in entries:
        key = (entry.fleet, entry.vehicle, entry.level)
        if (last := now.get(key)) is None:
            is_done = entry.start < as_of
        else:
            moved_on = last > (then.get(key) or last)
            is_done = entry.start.toordinal() <= last or (moved_on and key not in seen)
        seen.add(key)
        (previous.done if is_done else previous.open).append(entry)
    return previous


def pair_up(
    old: Sequence[Entry], new: Sequence[Entry]
) -> Iterator[tuple[Entry | None, Entry | None]]:
    """Each visit with what it was before: the same if there is one, else the next in order."""
    sides: dict[tuple[str, ...], tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    for side, entries in enumerate((old, new)):
        for entry in entries:
            sides[entry.fleet, entry.vehicle, entry.level][side].append(entry)
    for before, after in sides.values():
        unmatched = {entry._replace(id=""): entry for entry in before}
        fresh = [entry for entry in after if entry not in unmatched]
        yield from ((unmatched.pop(entry), entry) for entry in after if entry in unmatched)
        yield from zip_longest(unmatched.values(), fresh)


def changes(
    pairs: Sequence[tuple[Entry | None, Entry | None]],
    done: Sequence[Entry],
    ids: Mapping[Entry, str],
) -> list[ChangeResult]:
    found, finished = [], set(done)
    for old, new in sorted(
        [*pairs, *((entry, None) for entry in done)], key=lambda pair: min(filter(None, pair))
    ):
        before, after = (e and Place(start=e.start, depot=e.depot) for e in (old, new))
        if before != after and (entry := old or new):
            found.append(
                ChangeResult(
                    change="moved"
                    if old and new
                    else "added"
                    if new
                    else "done"
                    if old in finished
                    else "dropped",
                    id=entry.id or ids[entry],
                    vehicle=entry.vehicle,
                    fleet=entry.fleet,
                    level=entry.level,
                    before=before,
                    after=after,
                )
            )
    return found


def visit_ids(
    schedule: str,
    pairs: Sequence[tuple[Entry | None, Entry | None]],
    since: Since,
) -> dict[Entry, str]:
    """A visit keeps the id that it had. A new one is the nth of its level `since` the last."""
    ids = {new: old.id for old, new in pairs if old and new}
    taken = {old.id for old, _ in pairs if old}
    numbers: dict[tuple[str, ...], Iterator[int]] = defaultdict(count)
    for entry in sorted(new for old, new in pairs if new and not old):
        key = (entry.fleet, entry.vehicle, entry.level)
        while entry not in ids or ids[entry] in taken:
            text = json.dumps([schedule, *key, since[key], next(numbers[key])])
            ids[entry] = hashlib.sha256(text.encode()).hexdigest()[:20]
        taken.add(ids[entry])
    return ids
