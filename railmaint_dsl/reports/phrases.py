"""Wording that several parts of the reports share."""

import hashlib
from collections.abc import Iterable, Mapping

from railmaint_dsl.reports.elements import Heading, Paragraph, Results, Section
from railmaint_dsl.reports.numbers import NONE, amount, share, whole
from railmaint_dsl.reports.restatements import restated_value
from railmaint_dsl.reports.translation import say, say_count, to_say

_REASONS = {
    "overdue": to_say("overdue from the start"),
    "pinned": to_say("pinned"),
    "frozen": to_say("in the frozen period"),
    "kept": to_say("kept from the last plan"),
    "included_level": to_say("covers a level that is due sooner"),
    "window": to_say("waiting for its window costs less than a separate visit"),
    "other_visit": to_say("the vehicle has another visit then"),
    "retires": to_say("must end before it retires"),
    "closed": to_say("{depot} is closed"),
    "bays": to_say("no bay free at {depot}"),
    "labour": to_say("not enough labour at {depot}"),
    "min_available": to_say("too few would be available"),
    "budget": to_say("the month's budget is used up"),
    "dearer": to_say("{depot} costs more"),
    "overall": to_say("makes its later visits cheaper"),
}


def sentences(*parts: object) -> str:
    """Here and in `clauses`, a part that is false is left out."""
    return " ".join(str(part) for part in parts if part)


def clauses(*parts: object, joint: str = "; ") -> str:
    return joint.join(str(part) for part in parts if part)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_a_list(items: Iterable[str], most: int = 6) -> str:
    every = list(items)
    if len(every) > most + 1:
        rest = whole(len(every) - most)
        return say("{items} and {count} more", items=", ".join(every[:most]), count=rest)
    if len(every) < 2:
        return "".join(every)
    return say("{items} and {last}", items=", ".join(every[:-1]), last=every[-1])


def alternatives(items: Iterable[str]) -> str:
    return f" {say('or')} ".join(items)


def vehicles_counted(count: int) -> str:
    return say_count(count, "{n} vehicle", "{n} vehicles")


def visits_counted(count: int) -> str:
    return say_count(count, "{n} visit", "{n} visits")


def units_counted(count: int) -> str:
    return say_count(count, "{n} unit", "{n} units")


def rows_counted(count: int) -> str:
    return say_count(count, "{n} row", "{n} rows")


def failures_counted(count: int) -> str:
    return say_count(count, "{n} failure", "{n} failures")


def arrows_counted(count: int) -> str:
    return say_count(count, "{n} arrow", "{n} arrows")


def bounds_title(confidence: float) -> str:
    return say("{confidence} bounds", confidence=share(confidence, 0))


def titled(name: str, block: Results) -> str:
    return f"{block['label']} ({name})" if block["label"] else name


def source_of(block: Results, field: str) -> str:
    """The field's line, or the block's if the field is not given."""
    return str(block["fields"].get(field, block)["source"])


def anchor_of(*names: str) -> str:
    """The same for the same names, and safe in any markup whatever they are."""
    return "a" + hashlib.sha256(repr(names).encode()).hexdigest()[:10]


def introduction(name: str, block: Results, level: int = 2, *methods: str) -> Section:
    """A block's heading and note."""
    anchor = anchor_of(name, block["source"])
    yield Heading(level, titled(name, block), anchor, block["source"], methods)
    if block["note"]:
        yield Paragraph(block["note"], "quiet")


def why(visit: Results, labels: Mapping[str, str] | None = None) -> str:
    """Depots that are full in the same way share a phrase."""
    depots: dict[tuple[str, str | None], list[str]] = {}
    for each in visit["reasons"]:
        key = each["kind"], None if each["kind"] in ("bays", "labour") else each["depot"]
        depots.setdefault(key, []).append((labels or {}).get(each["depot"], each["depot"] or ""))
    return clauses(
        *(say(_REASONS[kind], depot=alternatives(own)) for (kind, _), own in depots.items())
    )


def timing(visit: Results) -> str:
    if visit["late_days"]:
        return say("{days} late", days=amount(visit["late_days"], "day"))
    if visit["early_days"]:
        return say("{days} early", days=amount(visit["early_days"], "day"))
    return say("on time")


def status(schedule: Results) -> str:
    if schedule["status"] == "optimal":
        return say("proven optimal")
    gap = share(schedule["gap"], 2 if schedule["gap"] < 0.01 else 1)
    return clauses(
        say("valid, not proven optimal: gap {gap}", gap=gap),
        schedule.get("timed_out") and say("cut short by the time limit"),
        joint=", ",
    )


def failing(results: Results) -> list[Results]:
    return [each for each in results["requirements"] if not each["holds"]]


def notice(results: Results) -> str | None:
    """What every output must say before anyone acts on it."""
    count = len(failing(results))
    values = in_a_list(f"{each['name']} = {each['written']}" for each in results["overrides"])
    text = sentences(
        count
        and say_count(
            count, "FAILING: {n} requirement not met.", "FAILING: {n} requirements not met."
        ),
        values and say("WHAT-IF: with {values}, which the spec does not say.", values=values),
    )
    return text or None


def place_in_words(source: str) -> str:
    return say("command line") if source.startswith("--set:") else source


def operands(requirement: Results) -> str:
    """Each with its value, and with its origin if it is a name."""
    origins = {
        name: f" ({place_in_words(place)})" for name, place in requirement["origins"].items()
    }
    values = [
        (name, value)
        for name, value in requirement["operands"].items()
        if name != requirement["condition"] or value not in ("true", "false")
    ]
    return clauses(*(f"{name}: {restated_value(v)}{origins.get(name, '')}" for name, v in values))


def limit(words: str | None) -> str:
    """A limit as results.json words it, `160_000 km`, as a report does."""
    if words is None:
        return NONE
    figure, _, rest = words.partition(" ")
    return (
        say("assessment {name}", name=rest)
        if figure == "assessment"
        else amount(float(figure), rest)
    )
