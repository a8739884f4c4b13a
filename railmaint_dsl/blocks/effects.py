"""How covariates multiply a component's hazard, and the values that they have in service."""

import math
from typing import NamedTuple

from railmaint_dsl.blocks.covariate import Covariate
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.diagnostics.wording import suggestion
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers.numbers import AnyAmount, Number
from railmaint_dsl.language.readers.structures import ByBlock, Keyed
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Located, Pairs, Value
from railmaint_dsl.solvers import SolverError
from railmaint_dsl.units import Quantity

Setting = float | str
"""A number in its covariate's unit, or a category."""
_LARGEST_EXPONENT = 30


class Influence(NamedTuple):
    """A covariate that acts on a life, and its categories if it has any."""

    covariate: Covariate
    categories: tuple[str, ...] = ()

    def check_kind(self, is_category: bool, at: Span, scope: Scope) -> None:
        if is_category != bool(self.categories):
            kinds = ("a number", "a category")
            name = self.covariate.describe()
            message = (
                f"{name} acts on the life as {kinds[not is_category]}, not {kinds[is_category]}"
            )
            hint = "categories are text, and are read with `text(...)`"
            raise scope.log.report(Code.WRONG_TYPE, at, message, hint)


class Term(NamedTuple):
    """One effect: of a number, or of being in a category."""

    covariate: str
    category: str | None = None

    def __str__(self) -> str:
        return self.covariate if self.category is None else f"{self.covariate}={self.category}"

    def value(self, setting: Setting) -> float:
        return float(setting) if self.category is None else float(setting == self.category)


class Effects(NamedTuple):
    """The hazard is multiplied by exp(Σ size × (value − centre))."""

    terms: tuple[Term, ...] = ()
    sizes: tuple[float, ...] = ()
    centre: tuple[float, ...] = ()

    def values(self, settings: dict[str, Setting]) -> list[float]:
        """For each term; the centre where there is no setting."""
        return [
            term.value(settings[term.covariate]) if term.covariate in settings else centre
            for term, centre in zip(self.terms, self.centre, strict=True)
        ]

    def exponent(self, settings: dict[str, Setting]) -> float:
        parts = zip(self.sizes, self.values(settings), self.centre, strict=True)
        return math.fsum(size * (value - centre) for size, value, centre in parts)

    def factor(self, settings: dict[str, Setting]) -> float:
        if abs(exponent := self.exponent(settings)) > _LARGEST_EXPONENT:
            raise SolverError(
                f"`at` multiplies the hazard by e^{exponent:.0f}, which cannot be right"
            )
        return math.exp(exponent)


class _Effect(Reader[Located[Quantity | dict[str, float]]]):
    takes, example = "a number, or a map from categories to numbers", "0.038"
    _categories = Keyed(Number("a number from -30 to 30", "0.4", -30, 30, True), takes, example)

    def convert(
        self, value: Value, at: Span, scope: Scope, field: str
    ) -> Located[Quantity | dict[str, float]]:
        if isinstance(value, Pairs) and value.pairs:
            entries = self._categories.read(Located(at, value), scope, field)
            return Located(at, {name: entry.value for name, entry in entries.items()})
        if not isinstance(value, Quantity):
            raise self.refuse(value, at, scope, field)
        return Located(at, AnyAmount(self.example).convert(value, at, scope, field))


class _Setting(Reader[Located[Quantity | str]]):
    takes, example = "a number, `true`, `false`, or a category in quotes", "25"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Located[Quantity | str]:
        if isinstance(value, bool):
            return Located(at, Quantity(float(value)))
        if not isinstance(value, Quantity | str):
            raise self.refuse(value, at, scope, field)
        return Located(at, value)


GivenEffects = tuple[tuple[Covariate, Located[Quantity | dict[str, float]]], ...]
GivenSettings = tuple[tuple[Covariate, Located[Quantity | str]], ...]
EFFECTS = ByBlock(Covariate, _Effect(), "effects", "{ acceleration: 0.038 }")
SETTINGS = ByBlock(Covariate, _Setting(), "values", "{ acceleration: 25 }")


def read_effects(given: GivenEffects, scope: Scope) -> tuple[dict[str, Influence], Effects]:
    influences, sizes = {}, {}
    for covariate, (at, effect) in given:
        if isinstance(effect, Quantity):
            unit = effect.unit.inverse()
            factor = covariate.factor_for(unit, at, scope) if unit.powers else 1.0
            sizes[Term(covariate.name)] = effect.number / factor
        else:
            check_takes_categories(covariate, at, scope)
            sizes |= {Term(covariate.name, name): size for name, size in effect.items()}
        categories = () if isinstance(effect, Quantity) else tuple(effect)
        influences[covariate.name] = Influence(covariate, categories)
    return influences, Effects(tuple(sizes), tuple(sizes.values()), (0.0,) * len(sizes))


def check_takes_categories(covariate: Covariate, at: Span, scope: Scope) -> None:
    if covariate.is_numeric:
        message = f"{covariate.describe()} has limits or growth, so it cannot have categories"
        hint = "if this is a column of numbers, read it with `number(...)`"
        raise scope.log.report(Code.WRONG_TYPE, at, message, hint)


def read_settings(
    given: GivenSettings, influences: dict[str, Influence], scope: Scope
) -> dict[str, Setting]:
    settings: dict[str, Setting] = {}
    for covariate, (at, value) in given:
        if (influence := influences.get(covariate.name)) is None:
            message = f"{covariate.describe()} has no effect on this life"
            hint = "add it to `effects` or to the fit's `covariates`, or remove it here"
            raise scope.log.report(Code.CONFLICT, at, message, hint)
        influence.check_kind(isinstance(value, str), at, scope)
        if isinstance(value, Quantity):
            settings[covariate.name] = value.number * covariate.factor_for(value.unit, at, scope)
        elif value in influence.categories:
            settings[covariate.name] = value
        else:
            message = f'"{value}" is not a category of `{covariate.name}`'
            hint = suggestion(value, influence.categories)
            raise scope.log.report(Code.UNKNOWN_NAME, at, message, hint)
    return settings
