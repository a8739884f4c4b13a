"""All `dependencies` blocks as one graph, with the cost of each kind of damage."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from railmaint_dsl.blocks.component.results import CascadeResult
from railmaint_dsl.blocks.component.work import Work
from railmaint_dsl.blocks.dependencies.block import Dependencies
from railmaint_dsl.blocks.policies.results import Price
from railmaint_dsl.blocks.project import seed_of
from railmaint_dsl.diagnostics import Code, Mark, gather
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.binding import Link, report_duplicate
from railmaint_dsl.language.scope import Scope

if TYPE_CHECKING:
    from railmaint_dsl.solvers.cascades.graph import Graph
    from railmaint_dsl.solvers.cascades.solve import Cascade

_MOST_COMPONENTS = 5000


def network_naming(name: str, scope: Scope) -> Network | None:
    blocks = gather(lambda each: scope.peek(Dependencies, each), scope.names_of("dependencies"))
    if not any(name in block.contents(scope)[0] for block in blocks):
        return None
    shared = blocks[0].origin.remembered
    if "network" not in shared:
        shared["network"] = Network(blocks, scope)
    network: Network = shared["network"]
    return network


class Network:
    """Components and arrows are in the order of their names, however they were written."""

    def __init__(self, blocks: list[Dependencies], scope: Scope) -> None:
        self.scope, self.at = scope, blocks[0].origin.span
        self.owners: dict[str, Dependencies] = {}
        links: dict[tuple[str, str], Link] = {}
        for block in blocks:
            self._add(block, links)
        self.names, self.links = sorted(self.owners), [links[key] for key in sorted(links)]
        if len(self.names) > _MOST_COMPONENTS:
            message = (
                f"dependencies can join {_MOST_COMPONENTS:,} components, not {len(self.names):,}"
            )
            raise scope.log.report(
                Code.OUT_OF_RANGE, self.at, message, "group some into assemblies"
            )
        self.index = {name: at for at, name in enumerate(self.names)}
        self.works = gather(lambda name: scope.peek(Work, name), self.names)
        self.seed = seed_of(scope, self.at)
        if any(work.failure_cost for work in self.works):
            gather(
                self._check_is_priced,
                {link.target.text: link for link in self.links if link.weight}.values(),
            )

    def _add(self, block: Dependencies, links: dict[tuple[str, str], Link]) -> None:
        names, own = block.contents(self.scope)
        for name in sorted(names):
            if (other := self.owners.setdefault(name, block)).waves != block.waves:
                message = f"`{name}` is also in {other.describe()}, whose `waves` differ"
                at, hint = block.origin.at("waves"), "give both the same `waves`"
                raise self.scope.log.report(
                    Code.CONFLICT, at, message, hint, Mark(other.origin.span)
                )
        for link in own:
            key = link.origin.text, link.target.text
            if (first := links.setdefault(key, link)) is not link:
                what = f"the arrow from `{key[0]}` to `{key[1]}` is given"
                raise report_duplicate(self.scope.log, what, link.target.span, first.target.span)

    def _check_is_priced(self, link: Link) -> None:
        if (work := self.works[self.index[link.target.text]]).planned is None:
            raise work.missing(
                "planned_cost", f"a failure of `{link.origin.text}` damages it", self.scope
            )

    @cached_property
    def graph(self) -> Graph:
        import numpy as np

        from railmaint_dsl.solvers.cascades.graph import Arrow, Graph

        works, size = self.works, len(self.works)
        users: dict[str, list[int]] = {}
        for at, work in enumerate(works):
            for operation in work.operations:
                users.setdefault(operation.name, []).append(at)
        costs = {op.name: op.totals[0] for work in works for op in work.operations}
        shared = {name: own for name, own in sorted(users.items()) if len(own) > 1 and costs[name]}
        alone = [
            w.own_cost + sum(costs[o.name] for o in w.operations if o.name not in shared)
            for w in works
        ]
        # A source's own renewal, with its operations, is in the cost of its failure.
        groups, prices = list(shared.values()), [np.tile(alone, (size, 1)) * (1 - np.eye(size))]
        prices += [
            costs[name] * ~np.isin(np.arange(size), own)[:, None] for name, own in shared.items()
        ]
        if any(work.standing_cost for work in works):
            # The vehicle stands for its longest repair, so each further stretch is charged once.
            days, rates = np.array([(w.repair_days, w.standing_rate) for w in works]).T
            for shorter, longer in pairwise(np.unique(days)):
                groups.append(np.flatnonzero(days >= longer).tolist())
                prices.append((rates * (longer - shorter) * (days < longer))[:, None])
        arrows = [Arrow(self.index[a.text], self.index[b.text], p) for a, b, p in self.links]
        return Graph(
            arrows, [self.owners[name].waves for name in self.names], groups, np.hstack(prices)
        )

    @cached_property
    def cascades(self) -> list[Cascade]:
        import numpy as np

        from railmaint_dsl.solvers.cascades.sampling import LEAST_GOAL
        from railmaint_dsl.solvers.cascades.solve import cascades

        own = np.array([work.own_failure_cost or 0.0 for work in self.works])
        found = cascades(self.graph, own, self.seed)
        rows = zip(self.names, own, found, strict=True)
        if rough := [
            n for n, cost, c in rows if cost and (c.error or 0) > LEAST_GOAL * (cost + c.damage)
        ]:
            message = f"the cascade costs of {listed(rough)} have a standard error of over 1%"
            hint = "the audit gives each; rare but dear damage is slow to estimate"
            self.scope.log.report(Code.ROUGH_CASCADE, self.at, message, hint)
        return found

    def cascade(self, name: str) -> Cascade:
        return self.cascades[self.index[name]]

    def result(self, name: str, without: Price | None) -> CascadeResult:
        at, found, graph = self.index[name], self.cascade(name), self.graph
        own, chances = self.works[at].own_failure_cost, found.chances.tolist()
        first = float(graph.first_wave(at) @ graph.prices[at])
        return CascadeResult(
            waves=[[self.names[node] for node in sorted(wave)] for wave in found.reach.waves],
            probability={self.names[node]: chances[node] for node in sorted(found.reach.nodes[1:])},
            first_wave_cost=None if own is None else own + first,
            cost=None if own is None else own + found.damage,
            uplift=found.damage / own if own else None,
            exact=found.error is None,
            outcomes=found.outcomes,
            standard_error=None if own is None else found.error,
            without=without,
        )
