"""Warnings of what a fit's records cannot bear."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from railmaint_dsl.blocks.covariate import POWERS
from railmaint_dsl.blocks.fit.fitted import Fitted
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import counted
from railmaint_dsl.solvers.fitting import Family, choices

_FEW_FAILURES, _FEW_FOR_EACH_PARAMETER = 10, 5
_TRACKS, _SIGNIFICANT = 0.8, 0.05


class _Doubt(NamedTuple):
    code: Code
    field: str
    message: str
    hint: str


def warn(fitted: Fitted) -> None:
    for check in (_of_size, _of_covariates, _of_cox, _of_gaps, _of_parts):
        for code, field, message, hint in check(fitted):
            fitted.sample.scope.log.report(code, fitted.fit.origin.at(field), message, hint)


def _of_size(fitted: Fitted) -> Iterator[_Doubt]:
    counts, hint = (
        {"": fitted.failures},
        "read its bounds in the audit; a known `shape` narrows them",
    )
    needed = max(_FEW_FAILURES, _FEW_FOR_EACH_PARAMETER * fitted.estimate.size)
    if (cause := fitted.records.cause) is not None:
        found = np.bincount(cause, fitted.records.counts * fitted.records.failed)
        names = [f' by "{name}"' for name in fitted.sample.causes]
        counts, needed = dict(zip(names, map(int, found), strict=True)), _FEW_FAILURES
    for name, count in counts.items():
        if count < needed:
            failures = counted(count, "failure") + name
            yield _Doubt(Code.FEW_FAILURES, "", f"{fitted.subject} rests on only {failures}", hint)


def _of_covariates(fitted: Fitted) -> Iterator[_Doubt]:
    hint = (
        "a reading taken at the end of a record shows how long the unit lasted; use the "
        "value at each row's `start`, with a row for each stretch between readings"
    )
    for name in fitted.kept:
        correlation, growth = (
            fitted.correlation(name),
            fitted.sample.influences[name].covariate.growth,
        )
        if correlation and abs(correlation) >= _TRACKS:
            cause = f"tracks the age at which its record ends (correlation {correlation:.2f})"
        elif POWERS.get(growth or "") and not fitted.records.start.any():
            cause = "grows with age, but the fit holds it at one value for each whole life"
        else:
            continue
        message = f"`{name}` {cause}, so its fitted effect is not to be trusted"
        yield _Doubt(Code.TRACKS_AGE, "covariates", message, hint)


def _of_cox(fitted: Fitted) -> Iterator[_Doubt]:
    if isinstance(fitted.cox, str):
        message = (
            f"the effects on {fitted.subject} have no Cox fit to check them, because {fitted.cox}"
        )
        yield _Doubt(
            Code.CHANGING_EFFECT, "covariates", message, "they rest on the family being right"
        )
    elif fitted.cox:
        hint = "fit each group by itself, or add a covariate that changes by start-stop rows"
        for term, p in zip(fitted.effects.terms, fitted.cox.proportional_p, strict=True):
            if p < _SIGNIFICANT:
                message = f"the effect of `{term}` seems to change with age (p = {p:.2g})"
                yield _Doubt(Code.CHANGING_EFFECT, "covariates", message, hint)


def _of_gaps(fitted: Fitted) -> Iterator[_Doubt]:
    if fitted.histories is None or fitted.fit.is_process:
        return
    if (trend := fitted.histories.trend()) and trend.p < _SIGNIFICANT:
        way = "shorter" if trend.statistic > 0 else "longer"
        message = f"gaps between failures get {way} as units age (p = {trend.p:.2g})"
        hint = "a repair does not make these units as new; fit `power_law` instead"
        yield _Doubt(Code.DEPENDENT_GAPS, "id", message, hint)
    if (serial := fitted.histories.correlation()) and serial.p < _SIGNIFICANT:
        message = f"a gap between failures depends on the one before (p = {serial.p:.2g})"
        hint = "some units may be worse than others; look for a covariate that says which"
        yield _Doubt(Code.DEPENDENT_GAPS, "id", message, hint)


def _of_parts(fitted: Fitted) -> Iterator[_Doubt]:
    if fitted.estimate.rivals is None:
        return
    single = Family(fitted.family.parts[:1])
    others = choices.ranked(fitted.records, [single])
    simplest = choices.in_order([fitted.ranking[0], *others], fitted.records)[0]
    if simplest.family == single:
        message = f"one `{single}` fits these records better, by AICc, than `{fitted.family}`"
        yield _Doubt(
            Code.UNCLEAR_PARTS, "family", message, "prefer it, unless you know of both kinds"
        )
    if fitted.estimate.rivals:
        message = f"quite different parts of `{fitted.family}` fit these records about as well"
        yield _Doubt(
            Code.UNCLEAR_PARTS, "family", message, "the audit lists them; trust no single part"
        )
