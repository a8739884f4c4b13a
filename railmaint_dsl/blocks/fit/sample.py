"""All that a fit's rows say, checked, and still as plain lists."""

from typing import Any

from railmaint_dsl.blocks.covariate import Covariate
from railmaint_dsl.blocks.effects import Influence, Term, check_takes_categories
from railmaint_dsl.blocks.fit.histories import placed
from railmaint_dsl.blocks.fit.inputs import FitInputs
from railmaint_dsl.blocks.fit.rows import RowReader
from railmaint_dsl.blocks.rows import Cells, report_cells
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.diagnostics.wording import counted, listed, suggestion
from railmaint_dsl.language.scope import Scope

_MOST_CATEGORIES, _MOST_CAUSES = 40, 10


class Sample:
    def __init__(self, fit: FitInputs, scope: Scope) -> None:
        self.fit, self.scope = fit, scope
        every = placed(fit, RowReader(fit, scope).records(), scope)
        self.size = len(every)
        self.rows = [
            (r, p) for r, p in every if r.units and (r.end is not None or r.good != r.start)
        ]
        """Those that say anything."""
        self.failures = [record for record, _ in self.rows if record.end is not None]
        self._check_failures()
        self.values: dict[str, list[Any]] = {}
        """By covariate, and then by the table's row."""
        found = gather(lambda pair: self._influence(*pair), fit.covariates)
        self.influences = {influence.covariate.name: influence for influence in found}
        self.causes = self._causes(fit.cause) if fit.cause else []
        if fit.strata:
            self._need(
                fit.strata, [record.row for record, _ in self.rows], "the row needs a stratum"
            )

    def terms(self, name: str) -> list[Term]:
        """The first category is the reference, and has no term."""
        categories = self.influences[name].categories
        return [Term(name, category) for category in categories[1:]] if categories else [Term(name)]

    def _check_failures(self) -> None:
        fit, report = self.fit, self.scope.log.report
        if not self.failures:
            message = "these records have no failure, so no life can be estimated from them"
            hint = (
                "check which value of `failed` means yes; if nothing has failed yet, give a life "
                "from the maker or from like parts, marked as `assumed`"
            )
            raise report(Code.NO_ESTIMATE, fit.origin.span, message, hint)
        if fit.method == "moments" and len(self.failures) < len(self.rows):
            message = "`moments` has no place for units that have not failed"
            hint = "leave out `method`, so that the likelihood is used"
            raise report(Code.CONFLICT, fit.origin.at("method"), message, hint)

    def _need(self, cells: Cells, rows: list[int], what: str, hint: str = "fill it in") -> None:
        if empty := [(row, f"empty, but {what}") for row in rows if cells.value.cells[row] is None]:
            raise report_cells(self.scope, Code.BAD_CELL, cells, sorted(empty), hint)

    def _influence(self, covariate: Covariate, cells: Cells) -> Influence:
        column, rows, scope = cells.value, [record.row for record, _ in self.rows], self.scope
        self._need(
            cells, rows, f"the fit needs `{covariate.name}`", "fill it in, or remove the row"
        )
        if column.kind != "text":
            values = self.values[covariate.name] = covariate.values_of(column, cells.span, scope)
            if faults := covariate.implausible(values):
                raise report_cells(
                    scope, Code.BAD_CELL, cells, faults, "correct it, or remove the row"
                )
            return Influence(covariate)
        check_takes_categories(covariate, cells.span, scope)
        self.values[covariate.name] = column.cells
        names, first = sorted({column.cells[row] for row in rows}), covariate.reference
        if not 2 <= len(names) <= _MOST_CATEGORIES:
            message = f"a covariate has from 2 to {_MOST_CATEGORIES} categories, not {len(names)}"
            hint = "if this is a column of numbers, read it with `number(...)`"
            raise scope.log.report(Code.OUT_OF_RANGE, cells.span, message, hint)
        if first is not None and first not in names:
            message, at = f'no record has the category "{first}"', covariate.origin.at("reference")
            raise scope.log.report(Code.UNKNOWN_NAME, at, message, suggestion(first, names))
        return Influence(covariate, tuple(sorted(names, key=lambda name: name != first)))

    def _causes(self, cells: Cells) -> list[str]:
        rows = [record.row for record in self.failures]
        self._need(cells, rows, "a failure needs its cause", 'write "unknown" if it is not known')
        names = sorted({cells.value.cells[row] for row in rows})
        parts = {len(family.parts) for family in self.fit.family if family.join}
        if len(names) > _MOST_CAUSES or parts - {len(names)}:
            message = f"the failures have {counted(len(names), 'cause')}: {listed(names)}"
            hint = f"name one family for all of them, or one for each; {_MOST_CAUSES} is the most"
            raise self.scope.log.report(Code.CONFLICT, cells.span, message, hint)
        return names
