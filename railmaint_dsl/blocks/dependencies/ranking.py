"""Which components and which arrows cost most."""

import numpy as np

from railmaint_dsl.blocks.component.results import ComponentResult
from railmaint_dsl.blocks.dependencies.block import Dependencies
from railmaint_dsl.blocks.dependencies.network import Network, network_naming
from railmaint_dsl.blocks.dependencies.results import (
    ArrowResult,
    DependenciesResult,
    Rank,
    SavingResult,
)
from railmaint_dsl.language.records import Declared
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.cascades.savings import savings
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import Unit


def ranked(block: Dependencies, scope: Scope) -> DependenciesResult:
    names, own = block.contents(scope)
    network = network_naming(min(names), scope)
    assert network
    weights, unit = _weights(network, block, scope)
    pairs = {(link.origin.text, link.target.text) for link in own}
    arrows = {
        number: ArrowResult(cause=a.text, damages=b.text, probability=p, source=b.span.place)
        for number, (a, b, p) in enumerate(network.links)
        if (a.text, b.text) in pairs and p
    }
    ranks = [
        Rank(component=name, damage=weight * cascade.damage)
        for name, weight, cascade in zip(network.names, weights, network.cascades, strict=True)
        if name in names and weight and cascade.damage
    ]
    found = savings(network.graph, network.cascades, weights, list(arrows), network.seed)
    return DependenciesResult(
        **block.heading(),
        waves=block.waves,
        components=sorted(names),
        arrows=list(arrows.values()),
        per=str(unit) if unit else None,
        ranking=sorted(ranks, key=lambda rank: -rank.damage),
        savings=[
            SavingResult(**dict(arrows[number]), saving=amount, standard_error=error)
            for number, amount, error in (found if weights.any() else ())
        ],
    )


def _weights(network: Network, block: Dependencies, scope: Scope) -> tuple[Floats, Unit | None]:
    """Each cause's failures for each unit of use, or else 1."""
    causes = sorted({link.origin.text for link in network.links if link.weight})
    causes = [name for name in causes if network.works[network.index[name]].failure_cost]
    rates, units, weights = [], [], np.zeros(len(network.names))
    for name in causes:
        found = scope.evaluate_now(Name(block.origin.span, name))
        assert isinstance(found, Declared) and isinstance(found.result, ComponentResult)
        if (unit := found.block.own_unit()) and (policy := found.result.policy):
            rate = 1 / policy.mean_time_to_failure if policy.mean_time_to_failure else 0.0
            if policy.failures is not None and policy.interval:
                rate = policy.failures / policy.interval
            rates.append(rate / unit.size)
            units.append(unit)
    has_rates = len(rates) == len(causes) and len({unit.dimension for unit in units}) == 1
    weights[[network.index[name] for name in causes]] = (
        np.multiply(rates, units[0].size) if has_rates else 1
    )
    return weights, units[0] if has_rates else None
