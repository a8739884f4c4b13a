"""`project`: what holds for the whole spec."""

from datetime import date
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks import house_style, plausibility
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.model import BlockBase, Reader, Result
from railmaint_dsl.language.readers.numbers import Whole
from railmaint_dsl.language.readers.structures import OneOrMore
from railmaint_dsl.language.readers.words import Choice, Day, Flag, Text, Word
from railmaint_dsl.language.scope import Given, Scope, unknown
from railmaint_dsl.language.values import Value
from railmaint_dsl.spelling import look_of
from railmaint_dsl.units import is_currency


class _Currency(Reader[str]):
    takes = "an ISO 4217 code of three capital letters"
    example = "EUR"

    def read(self, given: Given, scope: Scope, field: str) -> str:
        word = Word(self.takes, self.example).read(given, scope, field)
        if is_currency(word.text):
            return word.text
        guess = look_of(word.text).upper()
        message = f"`{word.text}` is not a currency code"
        known, hint = [guess] if is_currency(guess) else [], "write a code such as EUR or UAH"
        raise unknown(scope.log, Code.UNKNOWN_UNIT, word, known, message, hint)


class _PlanningDay(Day):
    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> date:
        day = super().convert(value, at, scope, field)
        if not 1900 <= day.year < 2200:
            message = f"`{field}` is in the year {day.year}"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, "give one from 1900 to 2199")
        if day.year not in plausibility.YEARS:
            plausibility.doubt(
                at, f"`{field}` is in the year {day.year}", "check its digits", scope
            )
        return day


class ProjectResult(Result):
    title: str | None = None
    as_of: date | None = None
    currency: str | None = None
    language: str = "en"
    seed: int = 0
    logo: str | None = None
    templates: dict[str, str] = Field(default_factory=dict)
    pdf_a: bool = False


class Project(BlockBase):
    """Settings for the whole spec. It has no name, and there is at most one."""

    word = "project"
    result_type = ProjectResult

    title: Annotated[str | None, Text("Hopper fleet")] = Field(
        None, description="The heading of the reports."
    )
    as_of: Annotated[date | None, _PlanningDay()] = Field(
        None, description="The day from which everything is planned; rms never reads the clock."
    )
    currency: Annotated[str | None, _Currency()] = Field(
        None, description="The one currency of all money in the spec."
    )
    language: Annotated[str, Choice(["en", "uk"])] = Field(
        "en", description="The language of the reports: English or Ukrainian."
    )
    seed: Annotated[int, Whole(0, 2**31 - 1, "1")] = Field(
        0, description="The seed of any random draws."
    )
    logo: Annotated[str | None, house_style.Logo("company/logo.svg")] = Field(
        None, description="A PNG, JPEG or SVG file, for the head of the reports."
    )
    templates: Annotated[
        tuple[str, ...], OneOrMore(house_style.Template("company/report.css"), house_style.role_of)
    ] = Field((), description="Files that change the reports' look; see [Reports](reports.md).")
    pdf_a: Annotated[bool, Flag("true")] = Field(
        False, description="Whether the PDFs are PDF/A-2b, for an archive."
    )

    def describe(self) -> str:
        return "the project"

    def solve(self, scope: Scope) -> ProjectResult:
        fields = {name: getattr(self, name) for name in ProjectResult.model_fields}
        fields["templates"] = {house_style.role_of(path): path for path in self.templates}
        return ProjectResult(**fields)


def seed_of(scope: Scope, at: Span) -> int:
    return round(scope.setting("seed", at).number) if scope.has_setting("seed") else 0
