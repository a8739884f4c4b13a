"""Values that depend on a parameter, on chance or on a program's variables."""

from typing import Any

from railmaint_dsl.language.chances import TooManyOutcomes
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.language.values import Column, Described, Value
from railmaint_dsl.units import Quantity, Unit


def _nature(terms: Terms) -> str:
    if names := terms.variables or terms.parameters:
        return f"value that depends on `{names[0]}`"
    return "random value"


class Formula(Described):
    def __init__(self, terms: Terms, unit: Unit) -> None:
        self.terms, self.unit = terms, unit

    @property
    def is_only_random(self) -> bool:
        return not (self.terms.parameters or self.terms.variables)

    def describe(self) -> str:
        return f"a {_nature(self.terms)}" + f", in {self.unit}" * bool(self.unit.powers)

    def figures(self) -> dict[str, Value]:
        """What `name.mean` and the like reach."""
        if not self.is_only_random:
            return {}
        found = {"mean": self.terms.mean[0]}
        try:
            values = [constant for constant, _ in self.terms.outcomes()]
            found |= {"least": min(values), "greatest": max(values)}
        except TooManyOutcomes:
            pass
        return {name: Quantity(number, self.unit) for name, number in found.items()}

    def in_words(self) -> str | None:
        mean = Quantity(self.terms.mean[0], self.unit)
        return f"{mean} on average" if self.is_only_random else None


class FormulaColumn(Described):
    """A column whose cells are `Terms`. It is no `Column`, so that no other field takes it."""

    def __init__(self, column: Column) -> None:
        self.column, self.unit = column, column.unit

    def describe(self) -> str:
        cells: list[Any] = [cell for cell in self.column.cells if cell is not None]
        return f"a column, each of whose cells is a {_nature(cells[0]) if cells else 'formula'}"


class Constraint(Described):
    """`terms`, which are the left side less the right, compared with 0."""

    def __init__(self, terms: Terms, sense: str, unit: Unit) -> None:
        self.terms, self.sense, self.unit = terms, sense, unit

    def describe(self) -> str:
        return "a constraint"
