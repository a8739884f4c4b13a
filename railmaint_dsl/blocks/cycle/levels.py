"""Turns a regular cycle into a vehicle's levels."""

import math
from collections.abc import Sequence
from typing import Any

from railmaint_dsl.blocks.cycle.block import Cycle
from railmaint_dsl.blocks.cycle.results import CycleLevel
from railmaint_dsl.blocks.level import Level, Limits
from railmaint_dsl.blocks.vehicle import paces_of
from railmaint_dsl.diagnostics import Code, Mark, Span
from railmaint_dsl.language.model import Origin
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import DAY, Quantity, Unit

_HOUR, _WINDOW_SHARE, _WINDOW_DAYS = Unit.named("h"), 0.1, 14.0


def with_levels(
    cycle: Cycle,
    written: dict[str, Level],
    usage: Sequence[Quantity],
    vehicle: Origin,
    scope: Scope,
) -> dict[str, Level]:
    """A nested `level` of the same name adds to the cycle's, or overrides it."""
    at, found = vehicle.at("cycle"), cycle.found_levels()
    if not cycle.levels:
        message = f"{cycle.describe()} does not name its levels, so a vehicle cannot take them"
        hint = "give it `levels = [exam, overhaul]`, lightest first"
        raise scope.log.report(Code.MISSING_FIELD, at, message, hint, Mark(cycle.origin.span))
    planned, levels = {each.name: each for each in found or _unsolved(cycle)}, dict[str, Level]()
    names, window = [name.text for name in cycle.levels], _window(cycle, planned, usage)
    for name, level in written.items():
        if name not in names and level.every is None:
            message = f"{cycle.describe()} has no level `{name}`, and this one has no `every`"
            raise unknown(
                scope.log, Code.UNKNOWN_NAME, Name(level.origin.span, name), names, message
            )
    for name in names:
        level = written.get(name) or Level.model_construct(
            origin=Origin(f"{vehicle.path}.{name}", at, {})
        )
        values = _values(cycle, planned.get(name), at, scope)
        interval = values["every"]
        values |= {
            "window": window,
            "every": _beside(interval, level.every) if level.every else interval,
            "first": level.first and _beside(interval, level.first),
            "after": {
                k: e._replace(value=_beside(interval, e.value)) for k, e in level.after.items()
            },
        }
        values["includes"] = (
            *level.includes,
            *(Name(at, lighter) for lighter in list(levels)[-1:]),
        )
        values["renews"] = (*level.renews, *values.get("renews", ()))
        kept = set(level.origin.fields) - {"every", "first", "after", "includes", "renews"}
        levels[name] = level.model_copy(update={k: v for k, v in values.items() if k not in kept})
        levels[name].check(scope)
    return {name: level for name, level in written.items() if name not in levels} | levels


def _beside(interval: Limits, mandated: Limits) -> Limits:
    return Limits.of([*interval.amounts, *mandated.amounts], mandated.span, interval.lost_one)


def _window(
    cycle: Cycle, planned: dict[str | None, CycleLevel], usage: Sequence[Quantity]
) -> Quantity:
    """With none, rounding to days would part a heavy visit from the lighter one it replaces."""
    lightest = min(level.every for level in planned.values()) * cycle.own_unit().size
    pace = paces_of((*cycle.usage, *usage)).get(cycle.own_unit().measure)
    return Quantity(_WINDOW_SHARE * lightest / pace if pace else _WINDOW_DAYS, DAY)


def _unsolved(cycle: Cycle) -> list[CycleLevel]:
    figures = dict.fromkeys(("every", "cost", "labour", "environment", "takes"), math.nan)
    return [
        CycleLevel.model_construct(None, name=name.text, renews=[], **figures)
        for name in cycle.levels
    ]


def _values(cycle: Cycle, planned: CycleLevel | None, at: Span, scope: Scope) -> dict[str, Any]:
    if planned is None:
        return {"every": Limits.of([], at, lost_one=True)}
    currency = Unit.named(scope.setting("currency", at))
    return {
        "every": Limits.of([Quantity(planned.every, cycle.own_unit())], at, lost_one=False),
        "cost": Quantity(planned.cost, currency),
        "labour": Quantity(planned.labour, _HOUR) if planned.labour > 0 else None,
        "takes": Quantity(planned.takes, _HOUR) if planned.takes else None,
        "renews": tuple(part for part in cycle.components if part.name in planned.renews),
    }
