"""All the changes between two results, and their wording as text, Markdown and JSON."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from railmaint_dsl.diagnostics.render import printable
from railmaint_dsl.diagnostics.wording import counted, listed, shortened
from railmaint_dsl.reports.changes import Change, Topic, causes, figures, plans, relative
from railmaint_dsl.reports.changes.leaves import differences
from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.numbers import number

TITLES: dict[Topic, str] = {
    "requirement": "Requirements",
    "interval": "Intervals",
    "figure": "Risk and cost",
    "due": "Due dates",
    "visit": "Visits",
    "other": "Other results",
    "warning": "Warnings",
    "input": "Inputs",
}
_MOST_SHOWN = 10
_NO_RESULTS = ("fields", "source", "label", "note", "curve", "points", "file")
_TOLD_ELSEWHERE = {
    "fleets": ("vehicles", "overdue"),
    "schedules": ("visits",),
    "vehicles": ("every", "first", "after"),
}


def compare(old: Results, new: Results) -> list[Change]:
    finders = (causes.requirements, figures.limits, figures.figures, plans.due_dates, plans.visits)
    found = [
        change for find in (*finders, causes.warnings, causes.inputs) for change in find(old, new)
    ]
    found += _others(old, new, found)
    topics = list(TITLES)
    return sorted(found, key=lambda c: (topics.index(c.topic), -c.size, c.subject))


def _others(old: Results, new: Results, told: list[Change]) -> list[Change]:
    """One line for each block with further changes, so that none goes unmentioned."""
    before, paths, found = (
        causes.blocks_of(old),
        {c.path.replace(".fields.", ".") for c in told},
        [],
    )
    for (kind, name), block in causes.blocks_of(new).items():
        skipped = (*_NO_RESULTS, *_TOLD_ELSEWHERE.get(kind, ()))
        leaves = [
            (".".join(map(str, path)), was, now)
            for path, was, now in differences(
                before.get((kind, name), block), block, skipped=skipped
            )
        ]
        if leaves := [leaf for leaf in leaves if f"{kind}.{name}.{leaf[0]}" not in paths]:
            path, was, now = max(leaves, key=lambda leaf: (-leaf[0].count("."), _size(*leaf[1:])))
            text = f"{path}: {_shown(was)} → {_shown(now)}"
            text += f", and {counted(len(leaves) - 1, 'more value')}" * (len(leaves) > 1)
            found.append(
                Change("other", "changed", f"{kind}.{name}", name, text, size=_size(was, now))
            )
    return found


def _size(before: object, after: object) -> float:
    if isinstance(before, int | float) and isinstance(after, int | float):
        return abs(relative(before, after) or 1.0)
    return 1.0


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return counted(len(value), "item")
    return (
        number(value, 6)
        if isinstance(value, float)
        else "none"
        if value is None
        else shortened(str(value), 40)
    )


def _sections(changes: list[Change]) -> Iterator[tuple[str, list[Change], str]]:
    """Each topic's heading, its largest changes, and a word on the rest."""
    for topic, group in groupby(changes, lambda change: change.topic):
        own, title = list(group), TITLES[topic]
        if topic in ("requirement", "interval", "due", "visit"):
            counts = Counter(change.event for change in own).most_common()
            title += ": " + listed([f"{count:,} {event}" for event, count in counts])
        most = 100 if topic == "requirement" else _MOST_SHOWN * (1 + (topic in ("figure", "input")))
        adverse = sum(change.is_adverse for change in own[most:])
        more = f"and {len(own) - most:,} more" + f", {adverse:,} of them to look at" * bool(adverse)
        yield title, own[:most], f"{more}; --format json has them all" * (len(own) > most)


def _verdict(changes: list[Change]) -> str:
    topics = {change.topic for change in changes if change.event != "still failing"}
    return "" if topics - {"input"} else "No result changes." if topics else "Nothing changes."


def as_text(changes: list[Change], old: str, new: str) -> str:
    lines = [f"{old} → {new}", *filter(None, [_verdict(changes)])]
    for title, own, rest in _sections(changes):
        width = min(max(len(change.subject) for change in own), 40)
        lines += [
            "",
            title,
            *(f"{'!' if c.is_adverse else ' '} {c.subject:<{width}}  {c.text}" for c in own),
        ]
        lines += [f"  {rest}"] * bool(rest)
    return "".join(printable(line) + "\n" for line in lines)


def _escaped(text: str) -> str:
    """It must not be markup, nor mention a person, nor become a link."""
    text = re.sub(r"[\\`*_{}\[\]<>|~&$#]", r"\\\g<0>", printable(text))
    return re.sub(r"@|:(?=//|\w+:)|(?<=www)\.|#", r"\g<0>&#8203;", text)


def as_markdown(changes: list[Change], old: str, new: str) -> str:
    lines = [f"### rms: {_escaped(old)} → {_escaped(new)}"]
    lines += ["", _verdict(changes)] * bool(_verdict(changes))
    for title, own, rest in _sections(changes):
        lines += ["", f"**{title}**", "", "| | What | Change |", "| --- | --- | --- |"]
        lines += [
            f"| {'⚠️' * c.is_adverse} | {_escaped(c.subject)} | {_escaped(shortened(c.text, 300))} |"
            for c in own
        ]
        lines += ["", f"…{rest}."] * bool(rest)
    return "\n".join(lines) + "\n"


def as_json(changes: list[Change], old: str, new: str) -> str:
    listed_changes = [
        {
            ("adverse" if key == "is_adverse" else key): value
            for key, value in change._asdict().items()
            if key != "size"
        }
        for change in changes
    ]
    return json.dumps({"old": old, "new": new, "changes": listed_changes}, indent=2) + "\n"


WORDINGS = {"text": as_text, "markdown": as_markdown, "json": as_json}
