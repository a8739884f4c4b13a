"""Each unit's zone, from its reliability and from the limits on its readings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.assessment.outlook import Outlook, Paths, outlook
from railmaint_dsl.solvers.assessment.trends import Course, Gauge, Rows
from railmaint_dsl.solvers.life import Life

UNKNOWN, SAFE, PLAN, STOP = range(-1, 3)


class Hazard(NamedTuple):
    life: Life
    offsets: Floats | float
    """For each row, what is added to the gauges' effects to give the log of the hazard factor."""
    limits: tuple[float, float]
    """The reliabilities to plan and to stop at; 0 for none."""


class Verdicts(NamedTuple):
    """By unit. What is not known is NaN, and what never comes is infinite."""

    zone: Ints
    cause: Ints
    """The gauge that sets the zone, or -1 for reliability; if safe, the first that will."""
    left: Floats
    """Two rows: the use left until the zones plan and stop."""
    since: Ints
    """Two rows: the row from which on it has been in each zone; its last if it is not."""
    outlook: Outlook
    courses: list[Course]


def verdicts(rows: Rows, gauges: Sequence[Gauge], hazard: Hazard | None) -> Verdicts:
    ages, courses = rows.age[rows.lasts], [Course(rows, gauge) for gauge in gauges]
    nothing = np.full(len(ages), np.nan)
    found = Outlook(nothing, np.array([nothing, nothing]), nothing)
    if hazard:
        found = _outlook(rows, courses, hazard)
    left = np.array([found.limit_ages, *(course.limit_ages() for course in courses)]) - ages
    left = np.where(np.isnan(left), np.inf, left)
    left[:, 0] = left.min(axis=1)
    zone = (left.min(axis=0) <= 0).sum(axis=0)
    by_limit = left.argmin(axis=0)
    cause = np.where(zone == STOP, by_limit[1], by_limit[0]) - 1
    unread = np.isnan(found.reliability) & bool(hazard)
    for course in courses:
        if np.isfinite([*course.gauge.above, *course.gauge.below]).any():
            unread |= np.isnan(course.reading)
    zone = np.where(unread & (zone == SAFE), UNKNOWN, zone)
    return Verdicts(zone, cause, left.min(axis=0), _since(rows, found, courses), found, courses)


def _since(rows: Rows, found: Outlook, courses: list[Course]) -> Ints:
    past = rows.age >= found.limit_ages[:, rows.unit]
    for course in courses:
        past |= course.past_limit()
    past[0] |= past[1]
    every, is_first = np.arange(len(rows.age)), np.diff(rows.unit, prepend=-1) != 0
    begins = is_first | ~past | ~np.roll(past, 1, axis=1)
    return np.maximum.accumulate(np.where(begins, every, 0), axis=1)[:, rows.lasts]


def _outlook(rows: Rows, courses: list[Course], hazard: Hazard) -> Outlook:
    lasts = rows.lasts
    ages, offsets = rows.age[lasts], np.broadcast_to(hazard.offsets, rows.age.shape)
    terms = np.zeros((3, len(rows.age) + len(lasts)))
    terms[0] = np.r_[offsets, offsets[lasts]]
    for course in (course for course in courses if course.gauge.effect):
        values, slopes = course.lines()
        terms[0] += course.gauge.effect * values
        terms[course.power] += course.gauge.effect * slopes
    units, ends = (
        np.r_[rows.unit, np.arange(len(lasts))],
        np.r_[rows.age, np.full(len(lasts), np.inf)],
    )
    is_known = np.bincount(units, np.isnan(terms).any(axis=0)) == 0
    order = np.argsort(units, kind="stable")
    order = order[is_known[units[order]]]
    limits = np.array(hazard.limits)
    found = Outlook(*(np.full(shape, np.nan) for shape in (len(ages), (2, len(ages)), len(ages))))
    if is_known.any():
        known = outlook(
            hazard.life, Paths(ends[order], terms[:, order]), ages[is_known], limits[limits > 0]
        )
        found.reliability[is_known], found.residual[is_known] = known.reliability, known.residual
        found.limit_ages[np.ix_(limits > 0, is_known)] = known.limit_ages
    return found


def boundary(gauge: Gauge, hazard: Hazard) -> Floats:
    """Two rows: the ages at which a unit whose only reading is each of these is at each limit.

    With growth, the path to a reading depends on the age, so the age is found by repeating.
    """
    size = len(gauge.readings)
    both = gauge._replace(readings=np.tile(gauge.readings, 2))
    units, own = np.arange(2 * size), np.repeat([0, 1], size)
    ages = np.full(2 * size, hazard.life.quantile(0.5))
    for _ in range(40):
        rows = Rows(units, ages)
        found = _outlook(rows, [Course(rows, both)], hazard).limit_ages[own, units]
        is_found = np.isfinite(found) & (found > 0)
        settled = ~is_found | (np.abs(found - ages) < 1e-4 * ages)
        if settled.all():
            break
        ages = np.where(is_found, found, ages)
    return np.where(settled, found, np.nan).reshape(2, size)
