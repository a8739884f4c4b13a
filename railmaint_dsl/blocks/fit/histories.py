"""Puts each unit's rows in order, and finds where one life ends and the next begins."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railmaint_dsl.blocks.fit.inputs import FitInputs
from railmaint_dsl.blocks.fit.rows import Record
from railmaint_dsl.blocks.rows import CellFaults, Faults, each_row, report_cells
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.scope import Scope


class Place(NamedTuple):
    """Where a row stands in its unit's history."""

    unit: int
    offset: float
    """What turns the row's ages into the unit's total age."""
    born: float
    """The age, as the row counts it, at which its life began."""
    repairs: int
    previous: float | None
    """The length of the life before, if that ended in a failure."""
    continues: bool


_ALONE = Place(0, 0.0, 0.0, 0, None, False)


def placed(fit: FitInputs, records: list[Record], scope: Scope) -> list[tuple[Record, Place]]:
    """In the order of unit and time, each with its `start` filled in."""
    faults = CellFaults(fit, scope)
    if fit.id:
        histories = _Histories(fit, records, faults, scope)
        found = list(histories.rows())
        histories.warn(scope)
    else:
        _check_rows_are_whole_units(fit, records, scope)
        found = [(r if r.start else r._replace(start=0.0), _ALONE) for r in records]
    for record, place in found:
        is_instant = record.end == record.start and record.units
        if is_instant and not (fit.is_process and record.end):
            what = "at age 0" if record.end == place.born else "as its observation starts"
            hint = (
                "give it a small age, or `last_good` and an `end` that it lies between; remove a "
                "part that was faulty when fitted"
            )
            faults.add("end", record.row, f"a failure {what} fits no life", hint)
    faults.report()
    return found


def _check_rows_are_whole_units(fit: FitInputs, records: list[Record], scope: Scope) -> None:
    """A mixture needs a unit's whole path, since that tells which kind it is likely to be."""
    if fit.covariates and any(family.join for family in fit.family):
        open_ends = {record.good for record in records if record.end is None and record.good}
        if any(record.start in open_ends for record in records):
            raise fit.missing("id", "rows start where others end, as one unit's would", scope)


class _Histories:
    def __init__(
        self, fit: FitInputs, records: list[Record], faults: CellFaults, scope: Scope
    ) -> None:
        self.fit, self.faults = fit, faults
        self.doubts: dict[str, Faults] = defaultdict(list)
        self.fitted = each_row(fit.fitted, len(records))
        self.ends = each_row(fit.end, len(records))
        self.units: dict[str, list[Record]] = defaultdict(list)
        for record, name in zip(records, each_row(fit.id, len(records)), strict=True):
            self.units[name].append(record)
        if not fit.ages and not fit.fitted and not all(map(self._is_clear, self.units.values())):
            message = (
                "a unit has several rows, and its ages could count from new or from each repair"
            )
            hint = "add `ages = total` or `ages = since_repair`"
            raise scope.log.report(Code.MISSING_FIELD, fit.origin.at("id"), message, hint)

    def _is_clear(self, records: list[Record]) -> bool:
        """Whether the ages are plainly totals: rising for a process, or start-stop rows."""
        if self.fit.is_process and all(a.last <= b.last for a, b in pairwise(records)):
            return True
        ordered = sorted(records, key=lambda record: record.last)
        return all(b.start and b.start >= a.last for a, b in pairwise(ordered))

    def warn(self, scope: Scope) -> None:
        for hint, faults in self.doubts.items():
            report_cells(scope, Code.DOUBTFUL_HISTORY, self.fit.end, sorted(faults), hint)

    def _doubt_order(self, name: str, records: list[Record]) -> None:
        steps = [after.last - before.last for before, after in pairwise(records)]
        if min(steps, default=0) < 0 < max(steps) and not (self.fit.fitted or self.fit.start):
            hint = "they are taken as totals and sorted; for gaps, write `ages = since_repair`"
            self.doubts[hint].append((records[0].row, f"the ages of unit {name} go up and down"))

    def rows(self) -> Iterator[tuple[Record, Place]]:
        for unit, name in enumerate(sorted(self.units)):
            records = self.units[name]
            if self.fit.ages != "since_repair":
                self._doubt_order(name, records)
                records.sort(key=lambda r: (self.fitted[r.row] or 0, r.last, r.end is None))
            place, before = _ALONE._replace(unit=unit), None
            for record in records:
                start = record.start or 0.0
                if before is not None:
                    start, place = self._after(name, before, place, record)
                yield record._replace(start=start, good=max(record.good, start)), place
                before = record

    def _after(
        self, name: str, before: Record, place: Place, record: Record
    ) -> tuple[float, Place]:
        """A row's start and place, from those of the row before it."""
        has_failed = before.end is not None
        if self.fit.fitted:
            runs_on = self.fitted[record.row] == self.fitted[before.row]
            removed = self.ends[before.row]
            if not runs_on and (removed is None or removed > self.fitted[record.row]):
                hint = "an `id` holds one part at a time; name the position too, or leave `id` out"
                self.faults.add("fitted", record.row, f"{name} has another part in place", hint)
        else:
            is_continued = not has_failed and (record.start or 0) >= before.last > 0
            runs_on = self.fit.ages != "since_repair" or is_continued
        start = record.start or 0.0
        if runs_on:
            is_given = record.start is not None and not self.fit.fitted
            start = start if is_given else max(start, before.last)
            if start < before.last or (
                start == record.last and record.end is None and not has_failed
            ):
                hint = "remove a repeated row; if ages are gaps, write `ages = since_repair`"
                self.faults.add("id", record.row, f"this overlaps another row of unit {name}", hint)
            elif not (has_failed or self.fit.start or self.fit.covariates):
                hint = (
                    "if it was renewed, give `ages = since_repair` or each part's own `fitted`; "
                    "if it was only seen working, remove the row"
                )
                self.faults.add(
                    "end", before.row, f"unit {name} goes on after this row, with no failure", hint
                )
            elif has_failed and record.end == before.end:
                hint = "both count; remove one if it is the same failure"
                self.doubts[hint].append((record.row, f"unit {name} fails twice at this age"))
        if runs_on and not has_failed:
            return start, place._replace(continues=start == before.last)
        if has_failed and before.good != before.end:
            hint = "a history of repairs needs exact failures; leave `id` out to pool the lives"
            self.faults.add("last_good", before.row, f"{name} goes on after this failure", hint)
        return start, Place(
            unit=place.unit,
            offset=place.offset + (0.0 if runs_on else before.last),
            born=before.last if runs_on else 0.0,
            repairs=place.repairs + has_failed,
            previous=before.last - place.born if has_failed else None,
            continues=False,
        )
