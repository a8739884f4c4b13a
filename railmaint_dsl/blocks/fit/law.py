"""`fit`, as a life. Its rows are checked at once, and the estimate waits until it is needed."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from railmaint_dsl.blocks.effects import Effects, Influence, Setting
from railmaint_dsl.blocks.fit.inputs import FitInputs
from railmaint_dsl.blocks.fit.results import FitResult
from railmaint_dsl.blocks.fit.sample import Sample
from railmaint_dsl.blocks.policies.results import Bounds
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Unit

if TYPE_CHECKING:
    from railmaint_dsl.blocks.fit.fitted import Fitted
    from railmaint_dsl.solvers.life import Life


class Fit(FitInputs):
    """A life estimated from the columns of one table."""

    word = "fit"

    def check(self, scope: Scope) -> None:
        self.check_fields(scope)
        self.origin.remembered["sample"] = Sample(self, scope)

    @property
    def _sample(self) -> Sample:
        sample: Sample = self.origin.remembered["sample"]
        return sample

    @property
    def influences(self) -> dict[str, Influence]:
        return self._sample.influences

    def _fitted(self, unit: Unit, subject: str = "this life") -> Fitted:
        from railmaint_dsl.blocks.fit import doubts
        from railmaint_dsl.blocks.fit.fitted import Fitted

        found: dict[Unit, Fitted] = self.origin.remembered.setdefault("fitted", {})
        if unit not in found:
            found[unit] = Fitted(self._sample, unit, subject)
            doubts.warn(found[unit])
        return found[unit]

    def prepare(self, subject: str) -> None:
        self._fitted(self.unit, subject)

    def effects(self) -> Effects:
        return self._fitted(self.unit).effects

    def solver(self, unit: Unit) -> Life:
        return self._fitted(unit).life

    def summary(self, unit: Unit, factor: float) -> dict[str, Any]:
        from railmaint_dsl.blocks.fit.outcome import life_summary

        return life_summary(self._fitted(unit), factor)

    def fit_result(self, settings: dict[str, Setting], factor: float) -> FitResult:
        from railmaint_dsl.blocks.fit.outcome import Outcome

        return Outcome(self._fitted(self.unit), settings, factor).result()

    def bounds_of(
        self, age: Callable[[Life], float | None], settings: dict[str, Setting], factor: float
    ) -> Bounds:
        from railmaint_dsl.blocks.fit.outcome import Outcome

        return Outcome(self._fitted(self.unit), settings, factor).bounds_of(age)
