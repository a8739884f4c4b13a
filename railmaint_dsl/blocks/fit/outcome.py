"""A finished fit, put into its results."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from railmaint_dsl.blocks.base import finite
from railmaint_dsl.blocks.effects import Setting
from railmaint_dsl.blocks.fit import results
from railmaint_dsl.blocks.fit.fitted import Fitted
from railmaint_dsl.blocks.lives.law import LifePartResult, ages_of
from railmaint_dsl.blocks.policies.results import Bounds
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.solvers.arrays import Floats, evenly
from railmaint_dsl.solvers.fitting import NoEstimate
from railmaint_dsl.solvers.fitting.estimate import B10
from railmaint_dsl.solvers.fitting.observed import at_centre, observed
from railmaint_dsl.solvers.fitting.region import drop_for
from railmaint_dsl.solvers.hazards import Competing, GrowingHazard, scaled
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.lives import Gamma, Lognormal, Mixture, Weibull

_SHARES = np.array([0.001, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 0.99])
_MOST_OBSERVED, _CURVE_POINTS = 150, 80


def _exp(value: float) -> float | None:
    return math.exp(value) if abs(value) < 700 else None


def _parts(life: Life) -> list[Life]:
    return list(life.parts) if isinstance(life, Mixture | Competing) else [life]


def _parameters(life: Life, log_factor: float) -> dict[str, Any]:
    """With the hazard multiplied by exp(log_factor), which only a Weibull life ever is."""
    match life:
        case Weibull(shape, scale):
            return {"shape": shape, "scale": _exp(math.log(scale) - log_factor / shape)}
        case Gamma(shape, scale):
            return {"shape": shape, "scale": scale}
        case Lognormal(_, sigma):
            return {"sigma": sigma}
        case GrowingHazard(rate, ageing, per_repair):
            return {"rate": rate, "ageing": ageing, "per_repair": per_repair}
    return {}


def _log_factor_at_zero(fitted: Fitted) -> float:
    return -float(np.dot(fitted.effects.sizes, fitted.effects.centre))


def _order(fitted: Fitted) -> list[int]:
    """The parts by scale."""
    parts, at_zero = _parts(fitted.life), _log_factor_at_zero(fitted)
    scales = [_parameters(part, at_zero).get("scale") or part.quantile(0.5) for part in parts]
    return sorted(range(len(parts)), key=scales.__getitem__)


def life_summary(fitted: Fitted, factor: float) -> dict[str, Any]:
    family, life, in_use = fitted.family, fitted.life, scaled(fitted.life, factor)

    def described(word: str, own: Life, used: Life) -> dict[str, Any]:
        found = {"family": word, **ages_of(used), **_parameters(own, _log_factor_at_zero(fitted))}
        return found | {"shape": None} if word == "exponential" else found

    if not family.join:
        return described(family.parts[0], life, in_use)
    shares = in_use.shares() if isinstance(in_use, Competing) else None
    parts = [
        LifePartResult(
            **described(family.parts[at], _parts(life)[at], _parts(in_use)[at]),
            weight=life.weights[at] if isinstance(life, Mixture) else None,
            cause=fitted.sample.causes[at] if fitted.sample.causes else None,
            share_of_failures=shares[at] if shares else None,
        )
        for at in _order(fitted)
    ]
    return {"family": family.join, **ages_of(in_use), "parts": parts}


def _bounds(ends: tuple[float, float]) -> Bounds:
    """Of something positive, for which 0 is no bound."""
    low, high = (end if 0 < end < math.inf else None for end in ends)
    return Bounds(low=low, high=high)


class Outcome:
    """`factor` multiplies the hazard, on top of the fitted effects at these `settings`."""

    def __init__(self, fitted: Fitted, settings: dict[str, Setting], factor: float) -> None:
        self.fitted, self.estimate, self.records = fitted, fitted.estimate, fitted.records
        self.confidence, self.factor = fitted.fit.confidence, factor
        self.at = np.array(fitted.effects.values(settings))
        self.life = scaled(fitted.life, fitted.effects.factor(settings))

    def bounds_of(self, age: Callable[[Life], float | None]) -> Bounds:
        def in_use(life: Life) -> float | None:
            return age(scaled(life, self.factor))

        return _bounds(self.estimate.bounds_of(in_use, self.confidence, self.at))

    def result(self) -> results.FitResult:
        fitted, records, sample = self.fitted, self.records, self.fitted.sample
        ends = self.estimate.bounds(self.confidence, self.at)
        points = self._observed()
        self._warn_of_far_values()
        return results.FitResult(
            family=str(fitted.family),
            method=fitted.fit.method,
            rows=sample.size,
            idle_rows=sample.size - len(sample.rows),
            units=round(records.units),
            failures=fitted.failures,
            failures_in_intervals=int(records.counts[records.in_intervals].sum()),
            late_entries=int(records.counts[records.are_first & (records.start > 0)].sum()),
            oldest=float(records.last.max()),
            log_likelihood=fitted.log_likelihood,
            parameters=self.estimate.size,
            aicc=self.estimate.aicc(records.units) if fitted.fit.method == "likelihood" else None,
            confidence=self.confidence,
            bounds=self._life_bounds(ends),
            ranking=self._ranking(),
            rivals=self._rivals(),
            covariates={name: self._test(name) for name in sample.influences},
            effects={
                str(term): self._effect(size, *ends["effect", at])
                for at, (term, size, _) in enumerate(zip(*fitted.effects, strict=True))
            },
            cox=self._cox(),
            cox_problem=fitted.cox if isinstance(fitted.cox, str) else None,
            repairs=self._repairs(),
            observed=points,
            curve=self._curve(points),
            quantiles=self._quantiles(),
        )

    def _warn_of_far_values(self) -> None:
        fitted = self.fitted
        for term, value, column in zip(
            fitted.effects.terms, self.at, self.records.covariates.T, strict=False
        ):
            if (
                not column.min() - 1e-9 * np.ptp(column)
                <= value
                <= column.max() + 1e-9 * np.ptp(column)
            ):
                ends = f"{column.min():g} to {column.max():g}"
                message = f"`at` has `{term}` at {value:g}, but the records have it from {ends}"
                hint = "its effect may not hold so far out"
                fitted.sample.scope.log.report(
                    Code.BEYOND_RECORDS, fitted.fit.origin.span, message, hint
                )

    def _life_bounds(self, ends: dict[tuple[str, int], tuple[float, float]]) -> results.LifeBounds:
        family = self.fitted.family
        b10 = (
            _bounds(ends[B10])
            if self.factor == 1
            else self.bounds_of(lambda life: life.quantile(0.1))
        )

        def of_part(at: int) -> dict[str, Bounds]:
            found = {
                word: _bounds(ends[word, at]) for word in ("shape", "scale") if (word, at) in ends
            }
            if family.parts[at] == "lognormal":
                found = {{"shape": "sigma", "scale": "median"}[word]: found[word] for word in found}
            if weight := ends.get(("weight", at)):
                found["weight"] = Bounds(low=weight[0], high=weight[1])
            return found

        if family.join:
            parts = [results.PartBounds(**of_part(at)) for at in _order(self.fitted)]
            return results.LifeBounds(b10=b10, parts=parts)
        terms = {
            word: Bounds(low=low, high=finite(high))
            for (word, _), (low, high) in ends.items()
            if word in ("rate", "ageing", "per_repair")
        }
        return results.LifeBounds(b10=b10, parts=None, **of_part(0), **terms)

    def _ranking(self) -> list[results.Candidate]:
        return [
            results.Candidate(family=str(family), problem=str(found))
            if isinstance(found, NoEstimate)
            else results.Candidate(
                family=str(family),
                log_likelihood=found.log_likelihood,
                parameters=found.size,
                aicc=found.aicc(self.records.units),
                b10=scaled(found.life(self.at), self.factor).quantile(0.1),
            )
            for family, found in self.fitted.ranking
            if len(self.fitted.ranking) > 1
        ]

    def _rivals(self) -> list[results.Candidate]:
        def written(word: str, part: Life) -> str:
            numbers = _parameters(part, 0) | {"median": getattr(part, "median", None)}
            return f"{word}({', '.join(f'{k} = {v:.4g}' for k, v in numbers.items() if v)})"

        found, family = [], self.fitted.family
        for peak in self.estimate.rivals or ():
            life = scaled(self.estimate.surface.life(peak.point, self.at), self.factor)
            parts = list(map(written, family.parts, _parts(life)))
            if isinstance(life, Mixture):
                parts = [
                    f"{part} with {w:.1%}" for part, w in zip(parts, life.weights, strict=True)
                ]
            text = f"{family.join}({', '.join(parts)})"
            found.append(
                results.Candidate(family=text, log_likelihood=peak.value, b10=life.quantile(0.1))
            )
        return found

    def _test(self, name: str) -> results.CovariateTest:
        fitted, test = self.fitted, self.fitted.tests[name]
        return results.CovariateTest(
            statistic=test.statistic if test else None,
            degrees_of_freedom=len(fitted.sample.terms(name)),
            p=test.p if test else None,
            removed=name not in fitted.kept,
            reference=next(iter(fitted.sample.influences[name].categories), None),
            correlation_with_end=fitted.correlation(name),
        )

    def _effect(
        self, size: float, low: float, high: float, **tests: float | None
    ) -> results.Effect:
        return results.Effect(
            coefficient=size, hazard_ratio=_exp(size), low=finite(low), high=finite(high), **tests
        )

    def _cox(self) -> dict[str, results.Effect] | None:
        if (found := self.fitted.cox) is None or isinstance(found, str):
            return None
        reach = math.sqrt(2 * drop_for(self.confidence))
        return {
            str(term): self._effect(
                size,
                size - reach * error,
                size + reach * error,
                standard_error=error,
                p=p,
                proportional_p=finite(proportional),
            )
            for term, (size, error, p, proportional) in zip(
                self.fitted.effects.terms, np.array(found).T.tolist(), strict=True
            )
        }

    def _repairs(self) -> results.Repairs | None:
        if (histories := self.fitted.histories) is None:
            return None
        rows = histories.mean_count(self.confidence)
        fitted = self._expected(rows[:, 0]).tolist() if not self.fitted.effects.terms else None
        tests = {name: getattr(histories, name)() for name in ("laplace", "trend", "correlation")}
        return results.Repairs(
            units=len(np.unique(histories.unit)),
            mean_count=[
                results.MeanCount(
                    age=age, count=count, low=low, high=high, fitted=fitted and fitted[at]
                )
                for at, (age, count, low, high) in enumerate(rows.tolist())
            ],
            **{name: test and results.Test(**test._asdict()) for name, test in tests.items()},
        )

    def _expected(self, ages: Floats) -> Floats:
        from railmaint_dsl.solvers.renewals import Renewals

        return (
            self.life.patched_failures(ages)
            if self.fitted.fit.is_process
            else Renewals(self.life)(ages)
        )

    def _observed(self) -> list[results.Observed]:
        fitted, records = self.fitted, self.records
        if fitted.fit.is_process:
            return []
        if fitted.effects.terms:
            exponents = (records.covariates - self.at) @ np.array(fitted.effects.sizes)
            records = at_centre(records, self.life, exponents)
        if (found := observed(records)) is None:
            return []
        # Those that failed before any was watched can be known only from the fit.
        failed = 1 - np.r_[1, found[1]] * self.life.surviving(records.start.min())
        shown = evenly(len(found[0]), _MOST_OBSERVED)
        rows = np.column_stack([found[0], failed[1:], failed[:-1]])[shown].tolist()
        return [results.Observed(age=age, failed=then, before=before) for age, then, before in rows]

    def _curve(self, points: list[results.Observed]) -> list[results.FailedBy]:
        if not points:
            return []
        first, last = min(points[0].age, self.life.quantile(0.1)), points[-1].age
        if not self.fitted.effects.terms:
            last = float(self.records.last.max())
        ages = np.geomspace(
            first / 1.5, max(last, self.life.quantile(0.1)) * 1.1, _CURVE_POINTS // 2
        )
        ages = np.unique(np.r_[ages, np.linspace(ages[0], ages[-1], _CURVE_POINTS // 2)])
        rows = np.column_stack([ages, self.life.failed(ages)]).tolist()
        return [results.FailedBy(age=age, failed=failed) for age, failed in rows]

    def _quantiles(self) -> list[results.Quantile]:
        ends = self.estimate.age_bounds(_SHARES, self.confidence, self.at)
        return [
            results.Quantile(age=self.life.quantile(share), failed=share, **dict(_bounds(each)))
            for share, each in zip(_SHARES.tolist(), ends, strict=True)
        ]
