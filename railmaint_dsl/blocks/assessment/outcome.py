"""Runs an assessment, and puts it into its results."""

from typing import Any

import numpy as np

from railmaint_dsl.blocks.assessment.readings import Readings
from railmaint_dsl.blocks.assessment.results import (
    AssessmentResult,
    Boundary,
    Flagged,
    UnitResult,
    Zones,
)
from railmaint_dsl.blocks.covariate import POWERS, Covariate
from railmaint_dsl.blocks.effects import Effects
from railmaint_dsl.blocks.rows import each_row, report_cells
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.many import Many
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.assessment.trends import Gauge, Rows
from railmaint_dsl.solvers.assessment.verdicts import Hazard, Verdicts, boundary, verdicts

_ZONES = ("safe", "plan", "stop", None)
_BOUNDARY_POINTS = 25


def _listed(values: Floats) -> list[Any]:
    return np.where(np.isfinite(values), values, None).tolist()  # type: ignore[call-overload,no-any-return]


class Outcome:
    """The hazard is that of the component in use, times a factor for how each unit differs."""

    def __init__(self, readings: Readings) -> None:
        self.readings, self.block, self.order = readings, readings.block, np.array(readings.rows)
        component, scope = self.block.component, readings.scope
        self.life = component.life_in_use(scope) if component else None
        self.effects = component.known_effects(scope) if component else Effects()
        self.in_use = self.effects.values(component.settings(scope) if component else {})
        ids = [readings.ids[row] for row in readings.rows]
        is_first = np.array([a != b for a, b in zip(ids, [None, *ids], strict=False)])
        self.rows = Rows(np.cumsum(is_first) - 1, np.array(readings.ages)[self.order])
        self.numeric = [c for c, cells in self.block.covariates if cells[0].value.kind != "text"]
        self.gauges = [self._gauge(covariate) for covariate in self.numeric]

    def _gauge(self, covariate: Covariate) -> Gauge:
        terms = zip(self.effects.terms, self.effects.sizes, strict=True)
        effect = next((size for term, size in terms if term.covariate == covariate.name), 0.0)
        above, below = (
            tuple(
                none
                if (limit := covariate.number(getattr(covariate, f"{zone}_{side}"))) is None
                else limit
                for zone in ("plan", "stop")
            )
            for side, none in (("above", np.inf), ("below", -np.inf))
        )
        columns = np.array(self.readings.values[covariate.name], float)[:, self.order]
        gauge = Gauge(
            columns[0],
            POWERS.get(covariate.growth or ""),
            covariate.value_when_new if self.block.age else None,
            effect,
            (above[0], above[1]),
            (below[0], below[1]),
        )
        return gauge._replace(readings=(np.fmin if gauge.worse < 0 else np.fmax).reduce(columns))

    def _hazard(self) -> Hazard | None:
        if self.life is None:
            return None
        offsets = np.zeros(len(self.order))
        for term, size, in_use in zip(
            self.effects.terms, self.effects.sizes, self.in_use, strict=True
        ):
            if columns := self.readings.values.get(term.covariate):
                offsets -= size * in_use
            if columns and term.category is not None:
                cells = [np.nan if cell is None else term.value(cell) for cell in columns[0]]
                offsets += size * self.rows.filled(np.array(cells)[self.order])
        return Hazard(
            self.life, offsets, (self.block.plan_below or 0.0, self.block.stop_below or 0.0)
        )

    def result(self) -> AssessmentResult:
        block, unit = self.block, self.block.own_unit()
        found = verdicts(self.rows, self.gauges, self._hazard())
        if self.life:
            self._warn_of_young_trends(found)
        unknown, safe, plan, stop = np.bincount(found.zone + 1, minlength=4).tolist()
        return AssessmentResult(
            **block.heading(),
            component=block.component.name if block.component else None,
            unit=str(unit) if unit else None,
            plan_below=block.plan_below,
            stop_below=block.stop_below,
            rows=len(self.readings.ids),
            earlier_rows=len(self.readings.ids) - len(self.order),
            zones=Zones(safe=safe, plan=plan, stop=stop, unknown=unknown),
            boundaries={
                covariate.name: self._boundary(covariate, gauge)
                for covariate, gauge in zip(self.numeric, self.gauges, strict=True)
                if gauge.effect
                and (block.plan_below or block.stop_below)
                and not np.isnan(gauge.readings).all()
            },
            flagged=[
                Flagged(
                    unit=self.readings.ids[row], readings=shown, source=block.id.value.place(row)
                )
                for row, shown in sorted(self.readings.flagged.items())
            ],
            units=self._units(found),
        )

    def _units(self, found: Verdicts) -> Many[UnitResult]:
        block, readings, ages = self.block, self.readings, self.rows.age[self.rows.lasts]
        rows, names = self.order[self.rows.lasts].tolist(), [c.name for c in self.numeric]
        causes, vehicles = [*names, "reliability"], each_row(block.vehicle, len(readings.ids))
        unread, carried = self._gaps()
        has_cause = np.isfinite(found.left[0]).tolist()
        latest = (
            np.array([c.reading for c in found.courses]).reshape(len(names), len(rows)).T.tolist()
        )
        columns: dict[str, list[Any]] = {
            "zone": [_ZONES[zone] for zone in found.zone.tolist()],
            "cause": [
                causes[at] if has else None
                for at, has in zip(found.cause.tolist(), has_cause, strict=True)
            ],
            "age": ages.tolist() if block.age else [None] * len(rows),
            "date": [readings.dates[row] for row in rows],
            "plan_since": self._since(found, 0),
            "stop_since": self._since(found, 1),
            "vehicle": [vehicles[row] for row in rows],
            "reliability": _listed(found.outlook.reliability),
            "limit_age": _listed(found.outlook.limit_ages[1]),
            "remaining": _listed(found.outlook.limit_ages[1] - ages),
            "mean_residual_life": _listed(found.outlook.residual),
            "to_plan": _listed(found.left[0]),
            "to_stop": _listed(found.left[1]),
            "readings": [
                {n: v for n, v in zip(names, each, strict=True) if v == v} for each in latest
            ],
            "unread": unread,
            "carried": carried,
            "source": list(map(block.id.value.place, rows)),
        }
        return Many(UnitResult, [readings.ids[row] for row in rows], columns)

    def _since(self, found: Verdicts, zone: int) -> list[Any]:
        rows, are_in = self.order[found.since[zone]].tolist(), (found.left[zone] <= 0).tolist()
        return [
            self.readings.dates[row] if is_in else None
            for row, is_in in zip(rows, are_in, strict=True)
        ]

    def _gaps(self) -> tuple[list[tuple[str, ...]], ...]:
        """For each unit: the covariates with no reading, and the numbers with only an older one."""
        lasts, numeric = self.rows.lasts, [covariate.name for covariate in self.numeric]
        unread, carried = ([tuple[str, ...]()] * len(lasts) for _ in range(2))
        for name, columns in self.readings.values.items():
            is_read = np.any([[cell is not None for cell in cells] for cells in columns], axis=0)
            counts = np.bincount(self.rows.unit, is_read[self.order])
            for unit in np.flatnonzero(~is_read[self.order[lasts]]):
                if not counts[unit]:
                    unread[unit] += (name,)
                elif name in numeric:
                    carried[unit] += (name,)
        return unread, carried

    def _warn_of_young_trends(self, found: Verdicts) -> None:
        """Noise in one early reading would set the course of a whole life."""
        assert self.life
        ages = self.rows.age[self.rows.lasts]
        for covariate, course in zip(self.numeric, found.courses, strict=True):
            is_steep = ~course.has_history & (course.slope * course.gauge.effect > 0)
            rows = self.order[self.rows.lasts[is_steep & (ages < self.life.quantile(0.5) / 100)]]
            what = f"so young a unit's whole trend in `{covariate.name}` rests on this reading"
            hint = "its remaining life may be far too short; read it again later"
            faults = [(row, what) for row in sorted(rows.tolist())]
            report_cells(self.readings.scope, Code.DOUBTFUL_READING, self.block.id, faults, hint)

    def _boundary(self, covariate: Covariate, gauge: Gauge) -> list[Boundary]:
        assert self.life
        shown = np.r_[
            gauge.readings, gauge.above, gauge.below, gauge.new if gauge.power else np.nan
        ]
        shown = shown.astype(float)[np.isfinite(shown.astype(float))]
        margin = 0.1 * (np.ptp(shown) or abs(shown[0]) or 1.0)
        least = max(shown.min() - margin, 0) if shown.min() >= 0 else shown.min() - margin
        readings = np.linspace(least, shown.max() + margin, _BOUNDARY_POINTS)
        at = [term.covariate for term in self.effects.terms].index(covariate.name)
        limits = self.block.plan_below or 0.0, self.block.stop_below or 0.0
        hazard = Hazard(self.life, -gauge.effect * self.in_use[at], limits)
        ages = map(_listed, boundary(gauge._replace(readings=readings), hazard))
        return [
            Boundary(reading=reading, plan_age=plan, stop_age=stop)
            for reading, plan, stop in zip(readings.tolist(), *ages, strict=True)
        ]
