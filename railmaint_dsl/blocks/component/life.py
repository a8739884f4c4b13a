"""A component's life, and the covariates that act on it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks import effects as given
from railmaint_dsl.blocks.component.work import Work
from railmaint_dsl.blocks.effects import Effects, Influence, Setting
from railmaint_dsl.blocks.lives.law import LAW, Law
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.life import Life


class Living(Work):
    life: Annotated[Law | None, LAW] = Field(
        None, description="How long a new part lasts: a law, or `fit(...)`."
    )
    effects: Annotated[given.GivenEffects, given.EFFECTS] = Field(
        (),
        description="Each multiplies the hazard by exp(effect × value). For categories, give a "
        "map such as `{ summer: 0, winter: 0.4 }`.",
    )
    at: Annotated[given.GivenSettings, given.SETTINGS] = Field(
        (),
        description="The covariates' values for the policy and all else but assessments. The "
        "default is 0 for given effects, and the records' mean for fitted ones.",
    )

    def own_unit(self) -> Unit | None:
        return self.life.unit if self.life else None

    def _read_covariates(self, scope: Scope) -> tuple[dict[str, Influence], Effects]:
        for field in ("effects", "at"):
            if getattr(self, field) and self.life is None:
                raise self.missing("life", f"it has `{field}`", scope)
        if self.life and self.life.is_worst_case and self.effects:
            self.life.check_is_plain(self.origin.at("effects"), "`effects`", scope)
        fitted = self.life.influences if self.life else {}
        if self.effects and fitted:
            message, hint = "the effects of this life are fitted already", "remove `effects`"
            raise scope.log.report(Code.CONFLICT, self.origin.at("effects"), message, hint)
        influences, effects = given.read_effects(self.effects, scope)
        return fitted or influences, effects

    def _read_settings(self, scope: Scope) -> dict[str, Setting]:
        return given.read_settings(self.at, self.influences(scope), scope)

    def influences(self, scope: Scope) -> dict[str, Influence]:
        return self.once(self._read_covariates, scope)[0]

    def settings(self, scope: Scope) -> dict[str, Setting]:
        return self.once(self._read_settings, scope)

    def known_effects(self, scope: Scope) -> Effects:
        """The given ones, or the fitted ones, which only solving gives."""
        assert self.life
        fitted = self.life.effects() if self.life.influences else None
        return fitted or self.once(self._read_covariates, scope)[1]

    def life_in_use(self, scope: Scope) -> Life:
        """The life at the covariate values `at`."""
        return self.once(self._solve_life, scope)

    def _solve_life(self, scope: Scope) -> Life:
        from railmaint_dsl.solvers.hazards import scaled

        assert self.life
        self.life.prepare(f"the life of {self.describe()}")
        return scaled(self.life.solver(self.life.unit), self._factor(scope))

    def _factor(self, scope: Scope) -> float:
        return self.known_effects(scope).factor(self.settings(scope))

    def _conditions(self, scope: Scope) -> tuple[dict[str, Setting], float]:
        """The settings of fitted effects, and the factor of given ones."""
        return self.settings(scope), self._factor(scope) if self.effects else 1.0
