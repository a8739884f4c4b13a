"""Figures and names as the reports print them."""

import math
from collections.abc import Callable, Iterable, Sequence

from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.reports.elements import Column, Heading, Paragraph, Results, Section, Table
from railmaint_dsl.units import PLURALS, rate_scale

NONE = "–"

_REASONS = {
    "overdue": "overdue from the start",
    "pinned": "pinned",
    "frozen": "in the frozen period",
    "kept": "kept from the last plan",
    "included_level": "covers a level that is due sooner",
    "window": "waiting for its window costs less than a separate visit",
    "other_visit": "the vehicle has another visit then",
    "retires": "must end before it retires",
    "closed": "{depot} is closed",
    "bays": "no bay free at {depot}",
    "labour": "not enough labour at {depot}",
    "min_available": "too few would be available",
    "budget": "the month's budget is used up",
    "dearer": "{depot} costs more",
    "overall": "makes its later visits cheaper",
}


def number(value: float | None, digits: int = 4) -> str:
    """To so many significant digits, but never coarser than whole units."""
    if value is None:
        return NONE
    if value and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def amount(value: float | None, unit: str | None, digits: int = 4) -> str:
    if value is None:
        return NONE
    plural = f"{unit}s" in PLURALS and value != 1
    return f"{number(value, digits)} {unit or ''}{'s' * plural}".rstrip()


def money(value: float | None, results: Results) -> str:
    return amount(value, results["project"]["currency"])


def rate_in(rate: float | None, unit: str) -> str:
    if rate is None:
        return "without limit"
    return f"{number(rate * rate_scale(rate))} in {amount(rate_scale(rate), unit)}"


def share(value: float | None, decimals: int = 1) -> str:
    if value is None:
        return NONE
    text = f"{value:.{decimals}%}"
    if float(text[:-1]) == 0:
        return f"under {10**-decimals:g}%" if value > 1e-9 else "0%"
    if float(text[:-1]) == 100 and value < 1 - 1e-9:
        return f"over {100 - 10**-decimals:g}%"
    return text.replace("-", "−")


def between(
    bounds: Results, shown: Callable[[float | None], str], endless: str = "no limit"
) -> str:
    low, high = bounds["low"], bounds["high"]
    if low is None:
        return "not set by the records" if high is None else f"up to {shown(high)}"
    return f"{shown(low)} to {endless if high is None else shown(high)}"


def titled(name: str, block: Results) -> str:
    return f"{block['label']} ({name})" if block["label"] else name


def fit_owner(name: str, components: Results) -> str:
    """The component under which a fit is shown, if several share it."""
    sharing = [
        other for other, each in components.items() if each["fit"] == components[name]["fit"]
    ]
    return min(
        sharing, key=lambda n: not components[n]["fields"]["life"]["written"].startswith("fit")
    )


def why(visit: Results) -> str:
    reasons = [
        _REASONS[reason["kind"]].format(depot=reason["depot"]) for reason in visit["reasons"]
    ]
    return "; ".join(reasons)


def timing(visit: Results) -> str:
    if visit["late_days"]:
        return f"{amount(visit['late_days'], 'day')} late"
    return f"{amount(visit['early_days'], 'day')} early" if visit["early_days"] else "on time"


def status(schedule: Results) -> str:
    if schedule["status"] == "optimal":
        return "proven optimal"
    gap = share(schedule["gap"], 2 if schedule["gap"] < 0.01 else 1)
    cut = ", cut short by the time limit" * schedule.get("timed_out", False)
    return f"valid, not proven optimal: gap {gap}{cut}"


def notice(results: Results) -> str | None:
    """What every output must say before anyone acts on it."""
    failing = sum(not requirement["holds"] for requirement in results["requirements"])
    notices = [f"FAILING: {counted(failing, 'requirement')} not met."] * bool(failing)
    if overrides := [f"{each['name']} = {each['written']}" for each in results["overrides"]]:
        notices.append(f"WHAT-IF: with {listed(overrides)}, which the spec does not say.")
    return " ".join(notices) or None


def operands(requirement: Results) -> str:
    """Each with its value, and with its origin if it is a name."""
    origins = {name: f" ({place})" for name, place in requirement["origins"].items()}
    values = requirement["operands"].items()
    return "; ".join(
        f"{name}: {value.replace('_', ',')}{origins.get(name, '')}" for name, value in values
    )


def names(items: Iterable[str]) -> str:
    return listed(list(items), most=50)


def introduction(name: str, block: Results, level: int = 2) -> Section:
    """A block's heading and note."""
    yield Heading(level, titled(name, block))
    if block["note"]:
        yield Paragraph(block["note"], "quiet")


def figures_table(first: str, titles: Iterable[str], rows: Sequence[Sequence[str]]) -> Table:
    """A column of names, and then columns of numbers."""
    return Table([Column(first, "prose"), *(Column(title, "number") for title in titles)], rows)


def without_empty(table: Table) -> Table:
    """Without the columns that have nothing in them."""
    places = range(len(table.columns))
    kept = [at for at in places if at == 0 or any(row[at] not in ("", NONE) for row in table.rows)]
    rows = [[row[at] for at in kept] for row in table.rows]
    return table._replace(columns=[table.columns[at] for at in kept], rows=rows)


def inputs_table(fields: Results, first_column: str = "Input") -> Table:
    """Each field as written, its value where that is not plain to see, and its line."""
    rows = []
    for name, field in fields.items():
        written = " ".join(field["written"].split()).replace("( ", "(").replace(", )", ")")
        rows.append(
            [
                name,
                written.replace(", }", " }").replace("[ ", "[").replace(", ]", "]"),
                field["value"],
                field["source"],
            ]
        )
    for row in rows:
        is_plain = (row[2] or "").replace("_", "") == row[1].strip("[]").replace("_", "")
        row[2] = "" if is_plain or not row[2] else row[2].replace("_", ",")
    columns = [
        Column(first_column),
        Column("As written", "code"),
        Column("Value", "prose"),
        Column("Source"),
    ]
    if not any(row[2] for row in rows):
        return Table(columns[:2] + columns[3:], [row[:2] + row[3:] for row in rows])
    return Table(columns, rows)


def limit(words: str | None) -> str:
    """A limit as results.json words it, `160_000 km`, as a report does."""
    if words is None:
        return NONE
    figure, _, unit = words.partition(" ")
    return words if figure == "assessment" else amount(float(figure), unit)
