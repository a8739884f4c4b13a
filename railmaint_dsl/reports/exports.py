"""The visits as a CSV file, a workbook and a calendar."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from railmaint_dsl.diagnostics.render import printable
from railmaint_dsl.outputs import OutputError
from railmaint_dsl.reports import phrases
from railmaint_dsl.reports.elements import Results

_COLUMNS = [
    *("schedule", "fleet", "vehicle", "level", "depot", "start", "end", "due", "limit"),
    *("early_days", "late_days", "cost", "why", "id"),
]
_DATES = ("start", "end", "due")
_LAST_EXCEL_ROW = 1_048_575
# A spreadsheet would run a cell that starts so. In much of Europe, a semicolon starts a cell too.
_FORMULA_START = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+\-@])')


def _visits(results: Results) -> Iterator[Results]:
    for name, schedule in results["schedules"].items():
        for visit in schedule["visits"]:
            dates = {key: visit[key] and date.fromisoformat(visit[key]) for key in _DATES}
            limit = visit["limit"] and visit["limit"].replace("_", "")
            yield visit | dates | {"schedule": name, "why": phrases.why(visit), "limit": limit}


def _moment(results: Results) -> datetime:
    """Stands in for the time of writing, which would change the bytes."""
    return datetime.combine(
        date.fromisoformat(results["project"]["as_of"] or "2000-01-01"), time(), UTC
    )


def as_csv(results: Results) -> bytes:
    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.2f}"
        return _FORMULA_START.sub("'", printable(value)) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text)
    notice = cell(phrases.notice(results))
    writer.writerow([*_COLUMNS, "notice"])
    writer.writerows([*(cell(v[key]) for key in _COLUMNS), notice] for v in _visits(results))
    # Excel needs the byte-order mark to read UTF-8.
    return text.getvalue().encode("utf-8-sig")


def as_workbook(results: Results) -> bytes:
    import xlsxwriter

    visits, content = list(_visits(results)), io.BytesIO()
    as_text = dict.fromkeys(["strings_to_formulas", "strings_to_urls", "strings_to_numbers"], False)
    with xlsxwriter.Workbook(content, {"in_memory": True, **as_text}) as book:
        title = results["project"]["title"] or results["spec"]
        book.set_properties(
            {"created": _moment(results).replace(tzinfo=None), "title": printable(title)}
        )
        header = [name.replace("_", " ").capitalize() for name in _COLUMNS]
        header[_COLUMNS.index("cost")] += f", {results['project']['currency'] or ''}".rstrip(", ")
        sheets = _Sheets(book, phrases.notice(results))
        sheets.add("Visits", header, [[visit[key] for key in _COLUMNS] for visit in visits], 3)
        months = _months(results, visits)
        sheets.add(
            "By vehicle",
            ["Schedule", "Fleet", "Vehicle", *months],
            _grid(results, visits, months),
            3,
        )
        sheets.add(
            "By level", ["Schedule", "Fleet", "Level", *months, "Total"], _counts(visits, months), 3
        )
    return content.getvalue()


def _months(results: Results, visits: list[Results]) -> list[str]:
    """Every month of the plans, with or without a visit."""
    ends = [
        date.fromisoformat(s["due_before"]) - timedelta(1) for s in results["schedules"].values()
    ]
    first, last = (
        _moment(results).date(),
        max([*ends, *(v["start"] for v in visits)], default=date.min),
    )
    numbers = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
    return [f"{number // 12}-{number % 12 + 1:02}" for number in numbers]


def _grid(results: Results, visits: list[Results], months: list[str]) -> list[list[Any]]:
    """Every vehicle, with each visit's level and day of the month."""
    cells = defaultdict(list)
    for v in visits:
        cells[v["schedule"], v["fleet"], v["vehicle"], f"{v['start']:%Y-%m}"].append(
            f"{v['level']} ({v['start'].day})"
        )
    return [
        [
            name,
            fleet,
            vehicle,
            *(", ".join(cells.get((name, fleet, vehicle, m), ())) for m in months),
        ]
        for name, schedule in results["schedules"].items()
        for fleet in schedule["fleets"]
        for vehicle in results["fleets"][fleet]["vehicles"]
    ]


def _counts(visits: list[Results], months: list[str]) -> list[list[Any]]:
    counts: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
    for visit in visits:
        counts[visit["schedule"], visit["fleet"], visit["level"]][f"{visit['start']:%Y-%m}"] += 1
    return [
        [*key, *(counts[key][m] for m in months), counts[key].total()] for key in sorted(counts)
    ]


class _Sheets:
    def __init__(self, book: Any, notice: str | None) -> None:
        self.book, self.notice = book, notice
        self.bold = book.add_format({"bold": True, "bottom": 1})
        forms = {date: "yyyy-mm-dd", float: "#,##0.00", int: "0", str: "@"}
        self.formats = {kind: book.add_format({"num_format": form}) for kind, form in forms.items()}

    def add(self, name: str, header: list[str], rows: Sequence[Sequence[Any]], fixed: int) -> None:
        if len(rows) >= _LAST_EXCEL_ROW:
            raise OutputError(f"{len(rows):,} rows do not fit on an Excel sheet; use csv")
        sheet, top = self.book.add_worksheet(name), int(bool(self.notice))
        if self.notice:
            sheet.write_string(0, 0, self.notice, self.bold)
        sheet.write_row(top, 0, header, self.bold)
        for row, values in enumerate(rows, top + 1):
            for column, value in enumerate(values):
                if value is not None and value != "":
                    write = sheet.write_string if isinstance(value, str) else sheet.write
                    write(row, column, value, self.formats[type(value)])
        for column, title in enumerate(header):
            longest = max([len(title) + 2, *(len(str(values[column] or "")) for values in rows)])
            sheet.set_column(column, column, min(longest + 2, 50))
        sheet.freeze_panes(top + 1, fixed)
        sheet.autofilter(top, 0, top + len(rows), len(header) - 1)
        sheet.repeat_rows(top)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)


def as_calendar(results: Results) -> bytes:
    from icalendar import Calendar, Event

    calendar, notice = Calendar(), phrases.notice(results)
    calendar.add("prodid", f"-//rms//rms {results['rms_version']}//EN")
    calendar.add("version", "2.0")
    calendar.add("name", printable(results["project"]["title"] or results["spec"]))
    stamp = _moment(results)
    # A calendar takes a moved visit for an update only if its sequence number has grown.
    version = {"dtstamp": stamp, "sequence": max((stamp.date() - date(2000, 1, 1)).days, 0)}

    def add(visit: Results, fields: Results) -> None:
        event, summary = Event(), printable(f"{visit['vehicle']}: {visit['level']}")
        for name, value in {
            "uid": printable(f"rms-{visit['id']}"),
            "summary": summary,
            **version,
            **fields,
        }.items():
            event.add(name, value)
        calendar.add_component(event)

    for change in (
        c for schedule in results["schedules"].values() for c in schedule["changes"] or ()
    ):
        if change["after"] is None:
            add(
                change,
                {"dtstart": date.fromisoformat(change["before"]["start"]), "status": "CANCELLED"},
            )
    for visit in _visits(results):
        due = f"Due {visit['due']} by the limit of {visit['limit']}. " * bool(visit["due"])
        timing = ": ".join(filter(None, [phrases.timing(visit), visit["why"]]))
        fields = {
            "dtstart": visit["start"],
            "dtend": visit["end"] + timedelta(1),
            "location": printable(results["depots"][visit["depot"]]["label"] or visit["depot"]),
            "description": printable(f"{notice or ''} {due}Starts {timing}.".strip()),
            "categories": [visit["schedule"], visit["fleet"], visit["level"]],
            "status": "TENTATIVE" if notice else "CONFIRMED",
            "transp": "TRANSPARENT",
        }
        add(visit, fields)
    return bytes(calendar.to_ical())


EXPORTS: dict[str, Callable[[Results], bytes]] = {
    "xlsx": as_workbook,
    "csv": as_csv,
    "ics": as_calendar,
}
