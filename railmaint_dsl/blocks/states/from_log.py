"""A chain's rates from a log of each vehicle's state."""

import numpy as np
from scipy import special

from railmaint_dsl.blocks.states.block import States
from railmaint_dsl.blocks.states.entries import Entries
from railmaint_dsl.blocks.states.evidence import Evidence, stays_of
from railmaint_dsl.blocks.states.from_shares import start_of
from railmaint_dsl.blocks.states.log import StateLog
from railmaint_dsl.blocks.states.results import LogResult
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.states.chain import Chain
from railmaint_dsl.solvers.states.estimate import Estimate
from railmaint_dsl.solvers.states.likelihoods import Likelihood
from railmaint_dsl.solvers.states.shares import Allowed


def from_log(block: States, log: StateLog, chain: Chain, scope: Scope) -> Evidence:
    entries = Entries(block.names, log, scope)
    read = entries.changes if log.kind == "changes" else entries.snapshots
    likelihood: Likelihood = read(chain)
    unseen = [
        f"`{block.names[at]}`"
        for at in np.flatnonzero(np.isnan(chain.exit_rates()) & (likelihood.days == 0))
    ]
    if unseen or not likelihood.days.any():
        message = f"the log shows no time in {listed(unseen) or 'any state'}"
        hint = "give the arrows out of it their rates, or remove the state"
        raise scope.log.report(Code.NO_ESTIMATE, log.origin.span, message, hint)
    estimate = Estimate(chain, likelihood, block.confidence)
    likeliest, start = chain._replace(rates=estimate.rates), start_of(block, scope)
    start = entries.latest() if start is None else start
    bounds = _bounds(estimate, likeliest, start)
    # Snapshots that are too far apart still fix the shares.
    found = chain._replace(rates=np.where(np.isinf(bounds.rates[1]), np.nan, estimate.rates))
    _warn_of_unused_arrows(block, log, np.isnan(chain.rates) & (found.rates == 0), scope)
    _warn_of_misfit(block.names, log, likelihood.counts, likelihood.expected(likeliest), scope)
    days = float(likelihood.days.sum())
    summary = LogResult(
        kind=log.kind,
        rows=len(entries.rows),
        vehicles=int(entries.is_last.sum()),
        days=round(days, 6),
        seen=block.by_arrow(map(round, likelihood.counts[chain.origins, chain.targets])),
        log_likelihood=round(estimate.peak, 4),
    )
    figures = likeliest.stationary(start), stays_of(found), start, bounds, likelihood.days / days
    return Evidence(found, *figures, {"log": summary})


def _bounds(estimate: Estimate, chain: Chain, start: Floats | None) -> Allowed:
    """Shares and stays go by log-odds and logarithms, so that their bounds are possible values."""
    rates, signs = estimate.rate_bounds(), np.array([[-1], [1]])
    if np.isinf(rates).any():
        return Allowed(np.full((2, chain.size), np.nan), rates, np.full((2, chain.size), np.nan))
    odds = estimate.errors_of(lambda each: special.logit(each.stationary(start)))
    logs = estimate.errors_of(lambda each: np.log(stays_of(each)))
    shares = special.expit(special.logit(chain.stationary(start)) + signs * odds)
    return Allowed(shares, rates, stays_of(chain) * np.exp(signs * logs))


def _warn_of_unused_arrows(block: States, log: StateLog, is_unused: Flags, scope: Scope) -> None:
    if links := [block.arrows[at] for at in np.flatnonzero(is_unused)]:
        arrows = listed([f"`{origin.text} -> {target.text}`" for origin, target, _ in links])
        message = f"the log gives no sign of {arrows}, so {counted(len(links), 'rate')} came to 0"
        hint = "the long run takes that as it stands; the audit gives an upper bound"
        scope.log.report(Code.DOUBTFUL_LOG, log.origin.span, message, hint)


def _warn_of_misfit(
    names: list[str], log: StateLog, seen: Floats, expected: Floats, scope: Scope
) -> None:
    """The worst pair of states, if it is out by half as much again, and far more than by luck."""
    deviances = 2 * special.kl_div(seen, np.maximum(expected, 1e-9))
    is_far = np.maximum(seen, expected) > 1.5 * np.minimum(seen, expected)
    deviances = np.where(is_far & ~np.eye(len(names), dtype=bool), deviances, 0)
    if deviances.max() > 25:
        before, after = np.unravel_index(deviances.argmax(), deviances.shape)
        times = counted(round(seen[before, after]), "time")
        message = f"the log has `{names[after]}` after `{names[before]}` {times}"
        message += f", where the arrows and rates give {expected[before, after]:,.1f}"
        hint = "look for a missing arrow, or a given rate in the wrong unit"
        scope.log.report(Code.DOUBTFUL_LOG, log.origin.span, message, hint)
