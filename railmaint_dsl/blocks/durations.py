"""How long work takes: a fixed or a random time, a life law, or quartiles."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.lives.law import Law
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.binding import Spare
from railmaint_dsl.language.formulas import Formula
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.operands import report_outcomes
from railmaint_dsl.language.readers.numbers import ELAPSED, elapsed_days
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Value
from railmaint_dsl.units import Quantity

if TYPE_CHECKING:
    from railmaint_dsl.solvers.simulation import Duration

LONGEST_STAY_DAYS = 3660


class Quartiles(Model):
    """A random duration from five figures. Between two of them, all values are equally likely."""

    word = "quartiles"

    points: Annotated[tuple[Quantity, ...], Spare(ELAPSED)] = Field(
        (), description="The least, the three quartiles and the greatest."
    )

    def check(self, scope: Scope) -> None:
        days = [elapsed_days(point) for point in self.points]
        if len(days) != 5 or any(a > b for a, b in pairwise(days)):
            message = "`quartiles` takes five times, from the least to the greatest"
            hint = "for example: quartiles(4 day, 13 day, 26 day, 47 day, 149 day)"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.span, message, hint)


Takes = Quantity | Law | Quartiles | Formula


class _Takes(Reader[Takes]):
    takes = "a time, which may be random, a life law in time, or `quartiles(...)`"
    example = "2 day"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Takes:
        if isinstance(value, Law):
            ELAPSED.check_unit(value.unit, at, scope, field)
            value.check_is_plain(at, f"`{field}`", scope)
        if isinstance(value, Law | Quartiles):
            return value
        if isinstance(value, Formula) and value.is_only_random:
            ELAPSED.check_unit(value.unit, at, scope, field)
            if not isinstance(least := value.figures().get("least"), Quantity):
                raise report_outcomes(at, scope)
            if least.number < 0:
                message = f"`{field}` cannot be negative, but this can be {least}"
                raise scope.log.report(Code.OUT_OF_RANGE, at, message, "check its outcomes")
            return value
        if not isinstance(value, Quantity):
            raise self.refuse(value, at, scope, field)
        return ELAPSED.convert(value, at, scope, field)


TAKES = _Takes()


def duration(takes: Takes) -> Duration:
    from railmaint_dsl.solvers import lives
    from railmaint_dsl.solvers.simulation import Duration

    if isinstance(takes, Law):
        return Duration(elapsed_days(Quantity(1.0, takes.unit)), takes.solver(takes.unit))
    if isinstance(takes, Quartiles):
        return Duration(1.0, lives.Quartiles([elapsed_days(point) for point in takes.points]))
    if isinstance(takes, Formula):
        outcomes = takes.terms.outcomes()
        law = lives.Outcomes([time for time, _ in outcomes], list(outcomes.values()))
        return Duration(elapsed_days(Quantity(1.0, takes.unit)), law)
    return Duration(elapsed_days(takes))


def mean_days(takes: Takes) -> float:
    if isinstance(takes, Law):
        return elapsed_days(Quantity(takes.solver(takes.unit).mean, takes.unit))
    if isinstance(takes, Quartiles):
        return sum(elapsed_days(a) + elapsed_days(b) for a, b in pairwise(takes.points)) / 8
    if isinstance(takes, Formula):
        return elapsed_days(Quantity(takes.terms.mean[0], takes.unit))
    return elapsed_days(takes)
