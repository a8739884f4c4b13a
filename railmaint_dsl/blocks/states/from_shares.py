"""A chain from its arrows' rates, and from observed shares and mean stays where it lacks some."""

from typing import Any

import numpy as np

from railmaint_dsl.blocks.base import tidy
from railmaint_dsl.blocks.rows import report_cells
from railmaint_dsl.blocks.states.block import States
from railmaint_dsl.blocks.states.evidence import Evidence, days_of, not_in_future, stays_of
from railmaint_dsl.blocks.states.results import TrendResult
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.readers.numbers import elapsed_days
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Floats, evenly
from railmaint_dsl.solvers.states import shares
from railmaint_dsl.solvers.states.chain import Chain

_ROUNDING, _FAR = 0.005, 0.05


def shares_in(block: States, field: str, scope: Scope) -> Floats:
    """A row of shares for each row given, and NaN for what is not. Counts are made shares."""
    given, at = getattr(block, field), block.origin.at(field)
    size = len(next(iter(given.values())).value.cells)
    found = np.array(
        [given[n].value.cells if n in given else [None] * size for n in block.names], float
    ).T
    known = np.nan_to_num(found)
    is_whole = known % 1 == 0
    if known.max() <= 1 and (known.sum(axis=1).max() <= 1 or not is_whole.all()):
        return found
    if not is_whole.all() or (field == "observed" and len(given) < len(block.names)):
        message = f"`{field}` holds neither shares of 1 nor a count of vehicles in every state"
        hint = "write shares as `47%` or `0.47`; for a column of percentages, add `unit = 1%`"
        raise scope.log.report(Code.OUT_OF_RANGE, at, message, hint)
    totals = (np.sum if field == "observed" else np.nansum)(found, axis=1, keepdims=True)
    counted: Floats = found / np.where(totals > 0, totals, np.nan)
    return counted


def start_of(block: States, scope: Scope) -> Floats | None:
    if not block.start:
        return None
    start = np.nan_to_num(shares_in(block, "start", scope)[0])
    if abs(start.sum() - 1) > _ROUNDING:
        message = f"the shares at the start add up to {start.sum():.6g}, not 1"
        hint = "give every state that has vehicles in it, as shares or as counts"
        raise scope.log.report(Code.OUT_OF_RANGE, block.origin.at("start"), message, hint)
    scaled: Floats = start / start.sum()
    return scaled


def from_shares(block: States, chain: Chain, scope: Scope) -> Evidence:
    start, observed = start_of(block, scope), None
    fields: dict[str, Any] = {}
    if block.observed_on:
        observed, last, fields = _series(block, scope)
        start = last if start is None else start
    elif block.observed:
        observed = shares_in(block, "observed", scope)[0]
    stays = np.array(
        [elapsed_days(block.stays[n].value) if n in block.stays else np.nan for n in block.names]
    )
    chain = shares.with_stays(chain, stays)
    is_known = not np.isnan(chain.rates).any()
    if is_known and (observed is None or len(chain.closed_classes()) == 1):
        found = Evidence(
            chain, chain.stationary(start), stays_of(chain), start, None, observed, fields
        )
    else:
        laws, held = shares.Laws(chain, stays), np.full(chain.size, np.nan)
        if observed is not None:
            weights = [block.weights[n].value if n in block.weights else 1.0 for n in block.names]
            held = np.where(np.isnan(observed), np.nan, laws.closest(observed, np.array(weights)))
        bounds = laws.allowed(held)
        stationary, rates, stays = map(shares.settled, bounds)
        found = Evidence(
            chain._replace(rates=rates), stationary, stays, start, bounds, observed, fields
        )
    if observed is not None:
        _warn_of_misfit(block, observed, found.stationary, scope)
    return found


def _series(block: States, scope: Scope) -> tuple[Floats, Floats | None, dict[str, Any]]:
    """Each state's limit, and the latest full row."""
    assert block.observed_on
    times, rows = days_of(block.observed_on, scope), shares_in(block, "observed", scope)
    order = np.argsort(times, kind="stable")
    faults = [
        (row, "empty, but each row needs its time") for row in np.flatnonzero(np.isnan(times))
    ]
    faults += [
        (row, "an earlier row has this time too") for row in order[1:][np.diff(times[order]) == 0]
    ]
    if faults:
        hint = "give each time one row"
        raise report_cells(
            scope, Code.BAD_CELL, block.observed_on, [(int(r), m) for r, m in faults], hint
        )
    order = order[not_in_future(block.observed_on, times, scope)[order]]
    times, rows, trends = times[order] - times.min(), rows[order], {}
    limits = np.full(len(block.names), np.nan)
    for name, (key, series) in block.observed.items():
        series.complain(
            lambda cell: cell is None,
            Code.DOUBTFUL_CELLS,
            "empty, so it is left out",
            "fill it in",
            scope,
        )
        own = rows[:, block.names.index(name)]
        if not (is_filled := ~np.isnan(own)).any():
            continue
        days, own = times[is_filled], own[is_filled]
        trend = shares.trend_of(days - days[0], own)
        limits[block.names.index(name)] = np.clip(trend.limit, 0, 1)
        shown = evenly(len(own), 200)
        points = [
            [tidy(day), tidy(share)] for day, share in zip(days[shown], own[shown], strict=True)
        ]
        trends[name] = TrendResult(
            limit=tidy(trend.limit), gap=tidy(trend.gap), days=trend.days, points=points
        )
        if not trend.has_settled:
            message = f"`{name}` is still moving, so its limit of {trend.limit:.1%} is a guess"
            scope.log.report(Code.DOUBTFUL_SHARES, key.span, message, "observe it for longer")
    full = rows[rows.sum(axis=1) > 0]
    return limits, full[-1] / full[-1].sum() if len(full) else None, {"trends": trends}


def _warn_of_misfit(block: States, observed: Floats, stationary: Floats, scope: Scope) -> None:
    at, total = block.origin.at("observed"), float(np.nansum(observed))
    is_full = not np.isnan(observed).any()
    if total > 1 + _ROUNDING or (is_full and total < 1 - _ROUNDING):
        message = f"the observed shares of {block.describe()} add up to {total:.5g}, not 1"
        hint = "the closest shares that do are used; `weights` says which to trust more"
        scope.log.report(Code.DOUBTFUL_SHARES, at, message, hint)
    far = [
        f"`{name}` {own:.1%} against {seen:.1%}"
        for name, seen, own in zip(block.names, observed, stationary, strict=True)
        if abs(own - seen) > _FAR + is_full * abs(total - 1)
    ]
    if far:
        message = (
            f"the arrows, rates and stays keep the shares far from those observed: {listed(far)}"
        )
        scope.log.report(
            Code.DOUBTFUL_SHARES, at, message, "look for a missing arrow or a wrong rate"
        )
