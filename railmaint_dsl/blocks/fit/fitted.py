"""Runs a fit: chooses the family and the covariates."""

from functools import cached_property

import numpy as np

from railmaint_dsl.blocks.effects import Effects, Term
from railmaint_dsl.blocks.fit.sample import Sample
from railmaint_dsl.diagnostics import Code, Reported
from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.fitting import NoEstimate, alternatives, choices
from railmaint_dsl.solvers.fitting.choices import RatioTest
from railmaint_dsl.solvers.fitting.cox import Cox, cox
from railmaint_dsl.solvers.fitting.estimate import Estimate
from railmaint_dsl.solvers.fitting.likelihood import Frame
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.repairs import Histories
from railmaint_dsl.units import Unit


class Fitted:
    """`life` is at the centre of `effects`. `records` has a column for each of their terms."""

    def __init__(self, sample: Sample, unit: Unit, subject: str) -> None:
        self.sample, self.fit, self.subject = sample, sample.fit, subject
        self._rows = np.array([record.row for record, _ in sample.rows])
        self._terms = [term for name in sample.influences for term in sample.terms(name)]
        self._all, self.histories = self._arrays(self.fit.unit.size / unit.size)
        self.kept = list(sample.influences)
        self.tests: dict[str, RatioTest | None] = {}
        self._choose()
        while self._remove_weakest():
            self._choose()
        terms = tuple(term for term in self._terms if term.covariate in self.kept)
        sizes = tuple(self.estimate.values["effect", at] for at in range(len(terms)))
        centre = Frame.of(self.records).centre if terms else np.empty(0)
        self.effects = Effects(terms, sizes, tuple(centre.tolist()))
        self.life, self.log_likelihood = self.estimate.life(centre), self.estimate.log_likelihood
        if self.fit.method != "likelihood":
            self._use_alternative()

    def _arrays(self, factor: float) -> tuple[Records, Histories | None]:
        """Ages count from new for a process, and else from the start of each life."""
        records, places = zip(*self.sample.rows, strict=True)
        _, start, good, end, counts = np.array(records, float).T
        unit, offset, born, repairs, previous, continues = np.array(places, float).T
        end, is_process = np.where(np.isnan(end), np.inf, end), self.fit.is_process
        histories = None
        if is_process or (offset + born).any():
            first, last, since = ((each + offset) * factor for each in (start, good, born))
            histories = Histories(unit.astype(int), first, last, end < np.inf, since, previous)
        joined = continues > 0
        if is_process:
            joined = np.r_[
                False, (np.diff(unit) == 0) & ((start + offset)[1:] == (good + offset)[:-1])
            ]
        shift = offset if is_process else -born
        start, good, end = ((each + shift) * factor for each in (start, good, end))
        is_growth = any(family.parts == ("growing_hazard",) for family in self.fit.family)
        columns = repairs[:, None] if is_growth else self._columns()
        cause = self._causes() * (end < np.inf) if len(self.sample.causes) > 1 else None
        return Records(
            start, good, end, counts, columns, cause, joined if self.fit.id else None
        ), histories

    def _columns(self) -> Floats:
        rows, values = self._rows.tolist(), self.sample.values
        columns = [
            [term.value(values[term.covariate][row]) for row in rows] for term in self._terms
        ]
        return np.array(columns).reshape(len(columns), len(rows)).T

    def _causes(self) -> Ints:
        assert self.fit.cause
        numbers, cells = (
            {name: at for at, name in enumerate(self.sample.causes)},
            self.fit.cause.value.cells,
        )
        return np.array([numbers.get(cells[row], 0) for row in self._rows.tolist()])

    def _choose(self) -> None:
        groups = [[at for at, t in enumerate(self._terms) if t.covariate == n] for n in self.kept]
        self.records = choices.with_columns(self._all, groups) if self._terms else self._all
        self.ranking = choices.ranked(self.records, self.fit.candidates(len(self.sample.causes)))
        self.family, found = self.ranking[0]
        if isinstance(found, NoEstimate):
            raise self._report(found)
        self.estimate: Estimate = found
        tests = choices.ratio_tests(self._all, self.family, groups, found)
        self.tests |= dict(zip(self.kept, tests, strict=True))

    def _remove_weakest(self) -> bool:
        tests = {name: test.p for name in self.kept if (test := self.tests[name])}
        weakest = max(tests, key=tests.__getitem__, default=None)
        if weakest is None or tests[weakest] <= (self.fit.remove_above or 1):
            return False
        self.kept.remove(weakest)
        return True

    def _use_alternative(self) -> None:
        try:
            life = alternatives.METHODS[self.fit.method](self.records)
        except NoEstimate as failure:
            raise self._report(failure) from None
        self.life, self.log_likelihood = life, alternatives.log_likelihood(life, self.records)

    def _report(self, failure: NoEstimate) -> Reported:
        at, reason = self.fit.origin.span, str(failure)
        if failure.covariate is not None:
            term = [t for t in self._terms if t.covariate in self.kept][failure.covariate]
            at = next(cells.span for c, cells in self.fit.covariates if c.name == term.covariate)
            reason = f"`{term}` {reason}"
        message = f"{self.subject} cannot be estimated: {reason}"
        return self.sample.scope.log.report(Code.NO_ESTIMATE, at, message, failure.advice)

    @property
    def failures(self) -> int:
        return int(self.records.counts[self.records.failed].sum())

    @cached_property
    def cox(self) -> Cox | str | None:
        """None without effects; a text says why there is no such fit."""
        if not self.effects.terms:
            return None
        strata = np.zeros(len(self._rows), int)
        if self.fit.strata:
            names = [self.fit.strata.value.cells[row] for row in self._rows.tolist()]
            strata = np.unique(names, return_inverse=True)[1]
        try:
            return cox(self.records, strata)
        except SolverError as failure:
            return str(failure)

    def correlation(self, name: str) -> float | None:
        if Term(name) not in self._terms:
            return None
        return choices.correlation_with_end(self._all, self._terms.index(Term(name)))
