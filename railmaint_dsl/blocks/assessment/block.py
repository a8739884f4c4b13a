"""`assessment`: each unit's reliability, remaining life and zone."""

from collections.abc import Iterable, Mapping
from itertools import compress

from railmaint_dsl.blocks.assessment.inputs import AssessmentInputs
from railmaint_dsl.blocks.assessment.readings import Readings
from railmaint_dsl.blocks.assessment.results import AssessmentResult, UnitResult
from railmaint_dsl.blocks.covariate import POWERS, Covariate
from railmaint_dsl.blocks.rows import Cells
from railmaint_dsl.diagnostics import Code, Mark, gather
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.many import Many
from railmaint_dsl.language.scope import Scope


class Assessment(AssessmentInputs):
    """Judges each unit by its reliability and by the limits on its readings."""

    word = "assessment"
    result_type = AssessmentResult

    def check(self, scope: Scope) -> None:
        self._check_life(scope)
        gather(lambda pair: self._check_covariate(*pair, scope), self.covariates)
        if not (self.component or any(covariate.has_limits for covariate, _ in self.covariates)):
            raise self.missing("component", "none of its covariates has a limit", scope)
        self.once(self._read, scope)

    def _read(self, scope: Scope) -> Readings:
        return Readings(self, scope)

    def _check_life(self, scope: Scope) -> None:
        component, at = self.component, self.origin.at
        if component is None:
            for field in filter(self.field_value, ("plan_below", "stop_below")):
                raise self.missing("component", f"`{field}` is a limit on reliability", scope)
            return
        if component.life is None:
            raise component.missing("life", f"{self.describe()} uses it", scope)
        if self.age is None:
            raise self.missing("age", "reliability depends on it", scope)
        life = Mark(component.origin.at("life"))
        if (unit := self.age.value.unit).dimension != component.life.unit.dimension:
            message = f"this age is in {unit}, but the life is in {component.life.unit}"
            hint = "convert it with a usage, as in `readings.days * 7 h/day`"
            raise scope.log.report(Code.WRONG_UNIT, at("age"), message, hint, life)
        if component.life.is_process:
            message = "a unit that is repaired again and again has no remaining life to assess"
            raise scope.log.report(Code.CONFLICT, at("component"), message, "fit a life", life)
        if component.life.is_worst_case:
            message = "a life known only at points guarantees nothing for a unit that has survived"
            hint = "give it a law such as `weibull(...)`, or fit one"
            raise scope.log.report(Code.CONFLICT, at("component"), message, hint, life)
        if self.plan_below and self.stop_below and self.plan_below < self.stop_below:
            message, hint = (
                "`plan_below` is under `stop_below`",
                "plan comes first, so it is higher",
            )
            raise scope.log.report(Code.CONFLICT, at("plan_below"), message, hint)
        limits = [self.stop_below, self.plan_below, *(c.has_limits for c, _ in self.covariates)]
        if not any(limits):
            raise self.missing("stop_below", "with no limit every unit would be safe", scope)
        if not getattr(component.life, "remove_above", None):
            self._check_all_are_read(component.influences(scope), scope)

    def _check_all_are_read(self, acting: Iterable[str], scope: Scope) -> None:
        assert self.component
        known = {
            *(covariate.name for covariate, _ in self.covariates),
            *self.component.settings(scope),
        }
        if unread := [f"`{name}`" for name in dict.fromkeys(acting) if name not in known]:
            message = (
                f"the life of `{self.component.name}` depends on {listed(unread)}, not read here"
            )
            hint = "add a column to `covariates`, or one value for all to the component's `at`"
            raise scope.log.report(Code.MISSING_FIELD, self.origin.at("covariates"), message, hint)

    def _check_covariate(
        self, covariate: Covariate, columns: tuple[Cells, ...], scope: Scope
    ) -> None:
        at, name = columns[0].span, covariate.describe()
        acts = bool(self.component and covariate.name in self.component.influences(scope))
        if not acts and not covariate.has_limits:
            message = f"{name} has no limit and no effect on the life, so it plays no part"
            hint = "give it a limit, or the component `effects`"
            scope.log.report(Code.NOT_ASSESSED, at, message, hint)
        if POWERS.get(covariate.growth or "") == 2 and not self.age:
            raise self.missing("age", f"{name} grows with its square", scope)
        is_two_sided = (covariate.plan_above or covariate.stop_above) and (
            covariate.plan_below or covariate.stop_below
        )
        if len(columns) > 1 and (is_two_sided or columns[0].value.kind == "text"):
            message = f"it is not clear which of several readings of {name} is the worst"
            hint = "give one column, or make one covariate for each limit"
            raise scope.log.report(Code.CONFLICT, columns[1].span, message, hint)

    def units(self) -> Mapping[str, UnitResult]:
        """There are none until `solve` has run."""
        units: Mapping[str, UnitResult] = self.origin.remembered.get("units", {})
        return units

    def solve(self, scope: Scope) -> AssessmentResult:
        from railmaint_dsl.blocks.assessment.outcome import Outcome

        if self.component:
            self._check_all_are_read(
                (t.covariate for t in self.component.known_effects(scope).terms), scope
            )
        result = Outcome(self.once(self._read, scope)).result()
        self.origin.remembered["units"] = result.units
        self._warn(result.units, scope)
        return result

    def _warn(self, units: Many[UnitResult], scope: Scope) -> None:
        def warn(code: Code, names: list[str], what: str, hint: str) -> None:
            if names:
                count = counted(len(names), "unit")
                message = f"{self.describe()} has {count} {what}: {listed(names)}"
                scope.log.report(code, self.origin.span, message, hint)

        zones = list(zip(units, units.columns["zone"], strict=True))
        stopped = [name for name, zone in zones if zone == "stop"]
        warn(Code.STOP_ZONE, stopped, "at a limit to stop", "the audit lists each with its cause")
        unknown = [name for name, zone in zones if zone is None]
        warn(Code.NOT_ASSESSED, unknown, "with a reading missing", "they are not known to be safe")
        stale = list(compress(units, units.columns["carried"]))
        hint = "the older one is carried on along its trend, if it has one; measure again"
        warn(Code.NOT_ASSESSED, stale, "whose latest row lacks a reading", hint)
