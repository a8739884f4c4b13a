"""Three models and a baseline, compared on rows that none of them has seen.

Each is trained from the table in every compile. Nothing is stored, so nothing is unpickled.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from sklearn import compose, dummy, ensemble, linear_model, metrics, model_selection
from sklearn.exceptions import ConvergenceWarning
from sklearn.impute import SimpleImputer
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from railmaint_dsl.solvers.arrays import Floats, Ints

BASELINE = "baseline"
MODELS = (BASELINE, "linear", "boosting", "network")
FOLDS = 5
_SLICES = 20
_LARGE = 3000


class Trial(NamedTuple):
    forecasts: Floats
    """For each tested row: its number, or the chance of each class."""
    losses: Floats
    """Squared errors. For classes, that is Brier's score."""
    converged: bool


class Examples(NamedTuple):
    inputs: Floats
    """NaN where a cell is empty."""
    target: Floats
    """For classes, a column of 0 and 1 for each; otherwise one column."""
    days: Ints | None
    seed: int

    @property
    def has_classes(self) -> bool:
        return self.target.shape[1] > 1

    def folds(self) -> list[tuple[Ints, Ints]]:
        """With dates, the later half is tested in steps, each by all that came before it."""
        if self.days is None:
            is_even = self.has_classes and self.target.sum(axis=0).max() >= FOLDS
            kind = model_selection.StratifiedKFold if is_even else model_selection.KFold
            splitter = kind(FOLDS, shuffle=True, random_state=self.seed)
            return list(splitter.split(self.inputs, self.target.argmax(axis=1)))
        shares = np.linspace(0.5, 1, FOLDS, endpoint=False)
        cuts = np.quantile(self.days, shares, method="higher")
        cuts = np.unique(np.maximum(cuts, np.unique(self.days)[1]))
        steps = np.searchsorted(cuts, self.days, side="right")
        return [
            (np.flatnonzero(steps < n), np.flatnonzero(steps == n)) for n in range(1, len(cuts) + 1)
        ]


class Trained:
    def __init__(self, name: str, examples: Examples, rows: Ints) -> None:
        target, self.width = examples.target[rows], examples.target.shape[1]
        answers = target.argmax(axis=1) if examples.has_classes else target[:, 0]
        name = name if np.ptp(answers) else BASELINE
        gaps = SimpleImputer(strategy="median", add_indicator=True, keep_empty_features=True)
        model = _model(name, examples.has_classes, len(rows), examples.seed)
        with _steady() as notices:
            self.model = make_pipeline(gaps, StandardScaler(), model).fit(
                examples.inputs[rows], answers
            )
        self.converged = not any(issubclass(each.category, ConvergenceWarning) for each in notices)

    def forecast(self, inputs: Floats) -> Floats:
        with _steady():
            if self.width == 1:
                return self.model.predict(inputs)[:, None]
            chances = np.zeros((len(inputs), self.width))
            chances[:, self.model.classes_] = self.model.predict_proba(inputs)
        return chances


@contextmanager
def _steady() -> Iterator[list[warnings.WarningMessage]]:
    """One thread, so that sums keep their order and results their bytes."""
    with warnings.catch_warnings(record=True) as notices, threadpool_limits(1):
        warnings.simplefilter("always")
        yield notices


def _model(name: str, has_classes: bool, rows: int, seed: int) -> Any:
    if name == BASELINE:
        return dummy.DummyClassifier() if has_classes else dummy.DummyRegressor()
    if name == "linear":
        if has_classes:
            return linear_model.LogisticRegression(max_iter=1000)
        return linear_model.RidgeCV(alphas=np.logspace(-4, 4, 17))
    if name == "boosting":
        kind = (
            ensemble.HistGradientBoostingClassifier
            if has_classes
            else ensemble.HistGradientBoostingRegressor
        )
        leaf = int(np.clip(rows // 25, 3, 20))
        return kind(
            learning_rate=0.06,
            max_depth=3,
            min_samples_leaf=leaf,
            l2_regularization=1.0,
            max_iter=150,
            early_stopping=False,
            random_state=seed,
        )
    options = (
        {"solver": "lbfgs", "max_iter": 3000} if rows < _LARGE else {"learning_rate_init": 0.01}
    )
    network = (MLPClassifier if has_classes else MLPRegressor)(
        hidden_layer_sizes=(12,),
        activation="tanh",
        alpha=1.0 if rows < _LARGE else 0.01,
        random_state=seed,
        **options,
    )
    return (
        network
        if has_classes
        else compose.TransformedTargetRegressor(network, transformer=StandardScaler())
    )


class Contest:
    def __init__(self, examples: Examples) -> None:
        self.examples = examples
        with _steady():
            self.folds = examples.folds()
        self.tested = np.concatenate([test for _, test in self.folds])
        self.actual = examples.target[self.tested]
        self.trials = {name: self._trial(name) for name in MODELS}
        for name in sorted(MODELS, key=lambda name: self.trials[name].losses.mean()):
            if self.trials[name].converged:
                self.best, self.model = (
                    name,
                    Trained(name, examples, np.arange(len(examples.target))),
                )
                if self.model.converged:
                    break
                self.trials[name] = self.trials[name]._replace(converged=False)

    def _trial(self, name: str) -> Trial:
        models = [Trained(name, self.examples, train) for train, _ in self.folds]
        parts = [
            m.forecast(self.examples.inputs[test])
            for m, (_, test) in zip(models, self.folds, strict=True)
        ]
        forecasts = np.concatenate(parts)
        losses = ((forecasts - self.actual) ** 2).sum(axis=1)
        return Trial(forecasts, losses, all(model.converged for model in models))

    @property
    def has_skill(self) -> bool:
        """Whether the best beats the baseline by two standard errors: one of three may by luck."""
        gains = self.trials[BASELINE].losses - self.trials[self.best].losses
        return len(gains) > 1 and bool(gains.mean() > 2 * gains.std(ddof=1) / np.sqrt(len(gains)))

    def accuracy(self, name: str) -> float:
        return float(
            (self.trials[name].forecasts.argmax(axis=1) == self.actual.argmax(axis=1)).mean()
        )

    def roc(self, column: int) -> tuple[float, Floats, Floats] | None:
        """One class against the rest: the area, the false alarms and the hits."""
        actual, chances = self.actual[:, column], self.trials[self.best].forecasts[:, column]
        if not np.ptp(actual):
            return None
        if self.best == BASELINE:
            return 0.5, np.array([0.0, 1.0]), np.array([0.0, 1.0])
        false_alarms, hits, _ = metrics.roc_curve(actual, chances)
        return float(metrics.auc(false_alarms, hits)), false_alarms, hits

    @property
    def lag(self) -> float:
        """How far later rows lay above their forecasts, if by over three standard errors."""
        errors = (self.actual - self.trials[self.best].forecasts)[:, 0]
        is_clear = abs(errors.mean()) > 3 * errors.std(ddof=1) / np.sqrt(len(errors))
        is_large = abs(errors.mean()) > 1e-3 * self.examples.target.std()
        return (
            float(errors.mean())
            if is_clear and is_large and self.examples.days is not None
            else 0.0
        )

    def outcomes(self, inputs: Floats) -> tuple[Floats, Floats]:
        """The chances of some slices, and each row's forecast with the mean error of each slice.

        Errors are ratios where those depend less on the forecast's size than differences do.
        """
        actual, tried = self.actual[:, 0], self.trials[self.best].forecasts[:, 0]
        points, least = self.model.forecast(inputs), self.examples.target.min()
        are_ratios = min(least, tried.min(), points.min()) > 0
        are_ratios = are_ratios and _tie(actual / tried - 1, tried) < _tie(actual - tried, tried)
        errors = actual / tried if are_ratios else actual - tried
        slices = np.array_split(np.sort(errors), min(_SLICES, len(errors)))
        chances = np.array([len(each) for each in slices]) / len(errors)
        means = np.array([each.mean() for each in slices])
        if are_ratios:
            return chances, points * means / errors.mean() * actual.sum() / tried.sum()
        found = points + means
        if least >= 0:
            # What is cut off below 0 comes off the rest, so that the mean stays.
            kept = np.maximum(found, 0)
            found = (
                kept
                * (np.maximum(found @ chances, 0) / np.maximum(kept @ chances, 1e-300))[:, None]
            )
        return chances, found


def _tie(errors: Floats, sizes: Floats) -> float:
    """How closely the errors' size follows the forecasts'."""
    spread = np.abs(errors).std() * sizes.std()
    return abs(np.cov(np.abs(errors), sizes, ddof=0)[0, 1]) / spread if spread > 0 else 0.0
