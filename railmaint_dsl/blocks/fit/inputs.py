"""The fields of `fit`, and the rules for which of them go together."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.covariate import Covariate
from railmaint_dsl.blocks.fit.families import LIVES, PROCESSES, Families
from railmaint_dsl.blocks.lives.families import SHAPE
from railmaint_dsl.blocks.lives.law import Law
from railmaint_dsl.blocks.rows import DAYS, AnyColumn, Cells, one_table
from railmaint_dsl.diagnostics import Code, Span, gather
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import ByBlock, PerRow
from railmaint_dsl.language.readers.words import Choice, Day, Flag
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Value
from railmaint_dsl.solvers.fitting import Family
from railmaint_dsl.units import DAY, Unit

_AGES = PerRow(numbers.AGE_OR_NEW, "number")


def is_dated(value: object) -> bool:
    return isinstance(value, date) or (isinstance(value, Column) and value.kind == "date")


class _Moments(Reader[Cells]):
    takes, example = "a column of ages, or of dates with `fitted`", "records.hours"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Cells:
        return (DAYS if is_dated(value) else _AGES).convert(value, at, scope, field)


class FitInputs(Law):
    family: Annotated[tuple[Family, ...], Families()] = Field(
        description="What to fit. `best` takes the least AICc among the first four, or those named."
    )
    end: Annotated[Cells, _Moments()] = Field(
        description="Where each record ends: at a failure, or when last seen working."
    )
    failed: Annotated[Cells | None, PerRow(Flag("records.failed"), "flag")] = Field(
        None, description="Whether it ends in a failure. Without this, all that have an `end` do."
    )
    start: Annotated[Cells | None, _Moments()] = Field(
        None, description="When the row's observation began, if not when new. It may be one value."
    )
    last_good: Annotated[Cells | None, _Moments()] = Field(
        None,
        description="The failure lies between this and `end`; if this is empty, anywhere before "
        "`end`. An empty `end` means still working at this point.",
    )
    count: Annotated[Cells | None, PerRow(numbers.Whole(0, 10**9, "records.counts"), "number")] = (
        Field(None, description="How many like units a row stands for.")
    )
    covariates: Annotated[
        tuple[tuple[Covariate, Cells], ...],
        ByBlock(Covariate, AnyColumn(), "columns", "{ load: records.load }"),
    ] = Field(
        (),
        description="Their values throughout each row. A column of text gives categories. They "
        "need a Weibull or exponential family, a mixture of those, or `power_law`.",
    )
    shape: Annotated[float | None, SHAPE] = Field(
        None, description="A known shape, or a lognormal life's sigma, which is then not estimated."
    )
    cause: Annotated[Cells | None, AnyColumn("text", "records.mode")] = Field(
        None,
        description="What each failure was. Each cause gets its own life, as a competing risk. The "
        "families in `competing(...)` go to the causes in alphabetical order.",
    )
    fitted: Annotated[Cells | None, PerRow(Day("records.fitted"), "date")] = Field(
        None,
        description="The day each part was fitted. `end`, `start` and `last_good` are then dates, "
        "and an empty `end` means in service on `as_of`.",
    )
    usage: Annotated[Cells | None, PerRow(numbers.USAGE, "number")] = Field(
        None, description="With `fitted`, what turns days into the life's unit."
    )
    id: Annotated[Cells | None, AnyColumn("text", "records.unit")] = Field(
        None, description="The unit or position whose history a row belongs to."
    )
    ages: Annotated[str | None, Choice(["total", "since_repair"])] = Field(
        None,
        description="With `id`: whether ages run on through a unit's repairs, or start again at "
        "each. In the second case a unit's rows are in the order of time.",
    )
    method: Annotated[str, Choice(["likelihood", "rank_regression", "moments"])] = Field(
        "likelihood",
        description="The other two are for one Weibull life watched from new, with exact failures. "
        "`moments` takes no survivors.",
    )
    confidence: Annotated[float, numbers.Number("50% to 99.9%", "90%", 0.5, 0.999, True)] = Field(
        0.95, description="Of the two-sided bounds."
    )
    strata: Annotated[Cells | None, AnyColumn("text", "records.depot")] = Field(
        None, description="Groups that each get their own baseline, in the Cox fit only."
    )
    remove_above: Annotated[float | None, numbers.SHARE] = Field(
        None,
        description="Remove covariates one by one, the weakest first, while the p of its "
        "likelihood-ratio test is above this.",
    )

    @property
    def unit(self) -> Unit:
        if self.fitted is None:
            unit: Unit = self.end.value.unit
            return unit
        usage = self.usage.value.unit.powers if self.usage else DAY.powers
        return Unit(tuple(pair for pair in usage if pair[1] > 0))

    @property
    def is_process(self) -> bool:
        return any(family.parts[0] in PROCESSES for family in self.family)

    def candidates(self, causes: int) -> list[Family]:
        usual = LIVES[:2] if self.covariates else LIVES
        families = self.family or [Family((word,)) for word in usual]
        if causes > 1:
            families = [f if f.join else Family(f.parts * causes, "competing") for f in families]
        return [family._replace(shape=self.shape) for family in families]

    def check_fields(self, scope: Scope) -> None:
        if not isinstance(self.end.value, Column):
            message, hint = "`end` takes a column, with one record in each row", _Moments.example
            raise scope.log.report(Code.WRONG_TYPE, self.end.span, message, f"for example: {hint}")
        given: list[Any] = [getattr(self, field) for field in self.origin.fields]
        given += [cells for _, cells in self.covariates]
        one_table([cells for cells in given if hasattr(cells, "span")], scope)
        gather(lambda field: self._check_moment(field, scope), ("end", "start", "last_good"))
        for field, needed in (
            ("usage", "fitted"),
            ("ages", "id"),
            ("strata", "covariates"),
            ("remove_above", "covariates"),
        ):
            if getattr(self, field) and not getattr(self, needed):
                raise self.missing(needed, f"it has `{field}`", scope)
        if self.is_process and not self.id:
            raise self.missing("id", "a process follows each unit through its repairs", scope)
        for field, because in self._conflicts():
            if getattr(self, field):
                message = f"`{field}` cannot be used here, because {because}"
                raise scope.log.report(Code.CONFLICT, self.origin.at(field), message, "remove it")

    def _check_moment(self, field: str, scope: Scope) -> None:
        if (cells := getattr(self, field)) is None:
            return
        if is_dated(cells.value) and self.fitted is None:
            raise self.missing("fitted", f"`{field}` is a date", scope)
        if self.fitted and not is_dated(cells.value):
            message, hint = (
                f"with `fitted`, `{field}` takes dates",
                "give dates, or remove `fitted`",
            )
            raise scope.log.report(Code.WRONG_TYPE, cells.span, message, hint)
        if self.fitted or is_dated(self.end.value):
            return
        if (unit := cells.value.unit).dimension != self.unit.dimension:
            message = f"`{field}` is in {unit}, but `end` is in {self.unit}"
            raise scope.log.report(Code.WRONG_UNIT, cells.span, message, "give one measure")

    def _conflicts(self) -> Iterator[tuple[str, str]]:
        """The fields that the others rule out, each with the reason."""
        families = self.candidates(1)
        words, joins = {w for f in families for w in f.parts}, {f.join for f in families}
        if self.method != "likelihood":
            if [family.parts for family in families] != [("weibull",)]:
                yield "method", "it is for one Weibull life only"
            for field in ("start", "last_good", "covariates", "shape", "cause"):
                yield field, f"`{self.method}` has no place for it"
        if not words <= {"weibull", "exponential", "power_law"} or "competing" in joins:
            yield (
                "covariates",
                "effects are fitted only on a Weibull life, a mixture or `power_law`",
            )
        if len(families) > 1 or joins != {None} or words & {"exponential", "growing_hazard"}:
            yield "shape", "it is for one family that has a shape"
        if self.is_process or "mixture" in joins or self.covariates:
            yield "cause", "it does not go with a process, a mixture or covariates"
        if self.is_process:
            yield "last_good", "a process needs the exact age of each failure"
        if self.id:
            yield "count", "`id` gives each row to one unit"
        if self.fitted:
            yield "ages", "the dates say what each age counts from"
