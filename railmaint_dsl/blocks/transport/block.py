"""The block itself."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.parameter import MEET
from railmaint_dsl.blocks.transport.network import Network
from railmaint_dsl.blocks.transport.places import Penalties, Place, Places
from railmaint_dsl.blocks.transport.results import TransportResult
from railmaint_dsl.blocks.transport.routes import ArrowTariff, Tariffs
from railmaint_dsl.diagnostics import Code, Mark
from railmaint_dsl.language.binding import Arrows, Link
from railmaint_dsl.language.readers.formulas import COUNT
from railmaint_dsl.language.readers.numbers import MONEY
from railmaint_dsl.language.readers.structures import Made, OneOrMore
from railmaint_dsl.language.readers.words import Choice
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Unit

_TARIFFS = Made(Tariffs, "`routes(...)` or `matrix(...)`", 'matrix("tariffs.csv", unit = UAH)')


class Transport(Block):
    """Where to send wagons or parts. Volumes and tariffs may be random, or move."""

    word = "transport"
    result_type = TransportResult

    supply: Annotated[dict[str, Place], Places(COUNT, "numbers", "{ north: 35, east: 50 }")] = (
        Field(description="What each source has.")
    )
    demand: Annotated[dict[str, Place], Places(COUNT, "numbers", "{ works: 45 }")] = Field(
        description="What each destination needs, or has room for."
    )
    arrows: Annotated[list[Link], Arrows(ArrowTariff(), "north -> works with 1200 UAH")] = Field(
        [], description="The routes. No arrow means no route."
    )
    tariffs: Annotated[tuple[Tariffs, ...], OneOrMore(_TARIFFS)] = Field(
        (), description="Routes from tables, besides any arrows."
    )
    minimize: Annotated[str, Choice(["cost", "longest"])] = Field(
        "cost", description="The total cost, or the longest trip that is used."
    )
    meet: Annotated[str | None, MEET] = Field(
        None, description="How random volumes are met. Without it, on average and with a warning."
    )
    shortage_cost: Annotated[Place | dict[str, Place] | None, Penalties(MONEY)] = Field(
        None,
        description="For each unit of demand that is not met, and each that a random supply turns "
        "out to lack. With it, the costs decide how much is shipped.",
    )
    surplus_cost: Annotated[Place | dict[str, Place] | None, Penalties(MONEY)] = Field(
        None, description="For each unit that is delivered and not needed. The default is 0."
    )

    @property
    def is_longest(self) -> bool:
        return self.minimize == "longest"

    def own_unit(self) -> Unit:
        network: Network = self.origin.remembered["_network"]
        return network.unit

    def _network(self, scope: Scope) -> Network:
        return Network(self, scope)

    def check(self, scope: Scope) -> None:
        at = self.origin.at
        if not self.arrows and not self.tariffs:
            raise self.missing("tariffs", "it has no arrows", scope)
        if self.surplus_cost and not self.shortage_cost:
            raise self.missing("shortage_cost", "it has a `surplus_cost`", scope)
        for field, is_given in (("meet", self.meet), ("minimize", self.is_longest)):
            if is_given and self.shortage_cost:
                message = f"this cannot go with `shortage_cost`, by which {self.name} is settled"
                other = Mark(at("shortage_cost"))
                raise scope.log.report(
                    Code.CONFLICT, at(field), message, "remove one of them", other
                )
        self.once(self._network, scope)

    def solve(self, scope: Scope) -> TransportResult:
        from railmaint_dsl.blocks.transport.outcome import Outcome

        return Outcome(self.once(self._network, scope), scope).result()
