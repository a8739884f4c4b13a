"""Runs a forecast's contest of models, and answers its predictions with the winner."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from railmaint_dsl.blocks.base import tidy
from railmaint_dsl.blocks.forecast.block import FEWEST_IN_CLASS, Forecast, Lesson
from railmaint_dsl.blocks.forecast.prediction import Asked, Prediction, shown
from railmaint_dsl.blocks.forecast.results import (
    Case,
    ClassResult,
    ForecastResult,
    Point,
    PredictionResult,
    Score,
)
from railmaint_dsl.blocks.project import seed_of
from railmaint_dsl.blocks.rows import each_row
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.chances import Chance, Draw
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.solvers.arrays import Floats, evenly
from railmaint_dsl.solvers.learning.forecast import BASELINE, Contest, Examples
from railmaint_dsl.units import Quantity

_MOST_POINTS = 400


def _rounded(number: float) -> float:
    return float(f"{number:.6g}")


def _points(across: Floats, up: Floats) -> list[Point]:
    chosen = evenly(len(across), _MOST_POINTS)
    pairs = zip(across[chosen], up[chosen], strict=True)
    return [Point(x=_rounded(x), y=_rounded(y)) for x, y in pairs]


class Outcome:
    def __init__(self, block: Forecast, lesson: Lesson, scope: Scope) -> None:
        self.block, self.lesson, self.scope = block, lesson, scope
        self.names = [{True: "yes", False: "no"}.get(each, each) for each in lesson.classes]
        self.answers: dict[str, list[Any]] = {}
        """For each prediction, each case's random value or class."""
        rows, cells = lesson.rows, lesson.target
        inputs = self._encoded(
            {f.name: [f.column.cells[row] for row in rows] for f in lesson.features}
        )
        target = [[cells[row] == each for each in lesson.classes] or [cells[row]] for row in rows]
        days = (
            np.array([block.date.value.cells[row].toordinal() for row in rows])
            if block.date
            else None
        )
        seed = seed_of(scope, block.origin.span)
        self.contest = Contest(Examples(inputs, np.array(target, float), days, seed))

    def _encoded(self, cells: Mapping[str, Sequence[Any]]) -> Floats:
        return np.hstack([f.encoded(cells[f.name]) for f in self.lesson.features if f.varies])

    def result(self) -> ForecastResult:
        block, contest, has_classes = self.block, self.contest, bool(self.names)
        self._warn()
        tried = contest.trials[contest.best].forecasts
        return ForecastResult(
            **block.heading(),
            kind="class" if has_classes else "number",
            unit=str(block.own_unit()),
            rows=len(self.lesson.rows),
            tested=len(contest.tested),
            in_time_order=block.date is not None,
            models={name: self._score(name) for name in contest.trials},
            best=contest.best,
            beats_baseline=contest.has_skill,
            classes={name: self._class(at) for at, name in enumerate(self.names)} or None,
            points=[] if has_classes else _points(tried[:, 0], contest.actual[:, 0]),
            predictions={
                name: PredictionResult(
                    **each.heading(), cases=self._cases(each, self.lesson.asked[name])
                )
                for name, each in block.predictions.items()
            },
        )

    def _score(self, name: str) -> Score:
        trial, has_classes = self.contest.trials[name], bool(self.names)
        return Score(
            error=None if has_classes else _rounded(np.sqrt(trial.losses.mean())),
            mean_absolute_error=None if has_classes else _rounded(np.sqrt(trial.losses).mean()),
            accuracy=self.contest.accuracy(name) if has_classes else None,
            brier=_rounded(trial.losses.mean()) if has_classes else None,
            converged=trial.converged,
        )

    def _class(self, column: int) -> ClassResult:
        rows = int(self.contest.examples.target[:, column].sum())
        roc = self.contest.roc(column) if rows >= FEWEST_IN_CLASS else None
        return ClassResult(
            rows=rows, area=roc and _rounded(roc[0]), roc=_points(*roc[1:]) if roc else []
        )

    def _cases(self, prediction: Prediction, asked: Asked) -> list[Case]:
        inputs = self._encoded(asked.cells)
        answers, figures = zip(
            *(self._classes if self.names else self._numbers)(inputs), strict=True
        )
        self.answers[prediction.name] = list(answers)
        return [
            Case(
                inputs={f.name: shown(f, asked.cells[f.name][row]) for f in self.lesson.features},
                id=name,
                source=asked.table.place(row) if asked.table else prediction.origin.span.place,
                **figures[row],
            )
            for row, name in enumerate(each_row(prediction.id, len(inputs)))
        ]

    def _classes(self, inputs: Floats) -> Iterator[tuple[Any, dict[str, Any]]]:
        for row in self.contest.model.forecast(inputs):
            chances = dict(zip(self.names, map(_rounded, row), strict=True))
            best = int(row.argmax())
            yield self.lesson.classes[best], {"likeliest": self.names[best], "chances": chances}

    def _numbers(self, inputs: Floats) -> Iterator[tuple[Any, dict[str, Any]]]:
        chances, outcomes = self.contest.outcomes(inputs)
        past, middles = self.contest.examples.target, np.cumsum(chances) - chances / 2
        are_counts = not self.block.own_unit().powers and (past == past.round()).all()
        for row, found in zip(inputs, outcomes, strict=True):
            low, high = map(_rounded, np.interp([0.1, 0.9], middles, found))
            values, own = list(map(_rounded, found)), chances.tolist()
            if are_counts:
                # Each outcome is shared between its two whole neighbours, which keeps the mean.
                values = [*np.floor(found).tolist(), *np.ceil(found).tolist()]
                own = [*(chances * (1 - found % 1)).tolist(), *(chances * (found % 1)).tolist()]
                low, high = math.floor(low), math.ceil(high)
            # One question has one answer, however many rows ask it.
            value = Chance(
                (Draw(f"forecast {self.block.name} {row.tolist()}", tuple(own)),), tuple(values)
            )
            yield Terms.of(value), {"mean": tidy(value.mean), "p10": low, "p90": high}

    def _warn(self) -> None:
        contest, name = self.contest, self.block.describe()
        if not self.names and (lag := contest.lag):
            size = Quantity(float(f"{abs(lag):.3g}"), self.block.own_unit())
            side = "above" if lag > 0 else "below"
            message = f"{name} lags behind a trend: later rows were {size} {side} it"
            hint = "its predictions allow for that much, but not for more; make the date an input"
            self.scope.log.report(Code.NO_SKILL, self.block.origin.span, message, hint)
        baseline = "the commonest class" if self.names else "the mean"
        if contest.best == BASELINE:
            message = f"no model of {name} beats {baseline}, so that is used"
        elif not contest.has_skill:
            message = f"the best model of {name} beats {baseline} by no more than luck could"
        elif self.names and contest.accuracy(contest.best) <= contest.accuracy(BASELINE):
            message = f"{name} ranks the rows well, but is right no more often than {baseline}"
        else:
            return
        hint = "these inputs say little about the target; more rows or other inputs may help"
        self.scope.log.report(Code.NO_SKILL, self.block.origin.span, message, hint)
