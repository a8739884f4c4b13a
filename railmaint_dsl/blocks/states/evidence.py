"""What a `states` block knows of its chain, from whichever source it has."""

from typing import Any, NamedTuple

import numpy as np

from railmaint_dsl.blocks.rows import Cells, report_cells
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.readers.numbers import elapsed_days
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.states.chain import Chain
from railmaint_dsl.solvers.states.shares import Allowed
from railmaint_dsl.tables.dates import read_times
from railmaint_dsl.units import Quantity


class Evidence(NamedTuple):
    """NaN stands for whatever is not fixed."""

    chain: Chain
    stationary: Floats
    stays: Floats
    start: Floats | None
    bounds: Allowed | None
    observed: Floats | None
    fields: dict[str, Any]


def stays_of(chain: Chain) -> Floats:
    with np.errstate(divide="ignore"):
        return 1 / chain.exit_rates()


def days_of(times: Cells, scope: Scope) -> Floats:
    """A column of dates, of times of day or of elapsed times, in days. NaN where it is empty."""
    column = times.value
    if column.kind == "number":
        factor = elapsed_days(Quantity(1.0, column.unit))
        return np.array([np.nan if cell is None else cell * factor for cell in column.cells])
    days: Floats = np.zeros(len(column.cells))
    if column.kind == "date":
        ordinals = {day: day.toordinal() if day else np.nan for day in set(column.cells)}
        days = np.fromiter(map(ordinals.__getitem__, column.cells), float)
    texts = column.cells if column.kind == "text" else column.written and column.written()
    if texts:
        reading = read_times(texts, is_alone=column.kind == "text")
        if reading.faults:
            raise report_cells(scope, Code.BAD_CELL, times, reading.faults, reading.hint)
        days += np.nan_to_num(np.array(reading.values, float))
    return days


def not_in_future(times: Cells, days: Floats, scope: Scope) -> Flags:
    """Which rows count. A mistyped year would otherwise sway every figure."""
    if times.value.kind != "date" or not scope.has_setting("as_of"):
        return np.ones(len(days), bool)
    is_past: Flags = days <= scope.setting("as_of", times.span).toordinal() + 1
    faults = [
        (int(row), "this is after `as_of`, and is left out") for row in np.flatnonzero(~is_past)
    ]
    hint = "correct the date, or move `as_of`"
    if not is_past.any():
        raise scope.log.report(Code.CONFLICT, times.span, "every row is after `as_of`", hint)
    report_cells(scope, Code.UNUSED_ROWS, times, faults, hint)
    return is_past
