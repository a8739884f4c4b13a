"""What a `states` block knows of its chain, from whichever source it has."""

from typing import Any, NamedTuple

import numpy as np

from railmaint_dsl.blocks.rows import Cells, report_cells
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.readers.numbers import elapsed_days
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Floats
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
