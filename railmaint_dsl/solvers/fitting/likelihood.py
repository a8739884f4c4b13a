"""The likelihood of one life, a mixture or competing risks, under every kind of censoring."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from railmaint_dsl.solvers.arrays import Floats, log_sum_exp
from railmaint_dsl.solvers.fitting import Family
from railmaint_dsl.solvers.fitting.parts import PARTS
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.surface import Name, Surface
from railmaint_dsl.solvers.fitting.terms import Terms
from railmaint_dsl.solvers.hazards import Competing
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.lives import Mixture
from railmaint_dsl.solvers.roots import rising_roots

_FARTHEST_LEVEL, _FARTHEST_ODDS = 500.0, 25.0


class Frame(NamedTuple):
    """Where ages and covariates are measured from, so that no unit or offset matters."""

    log_origin: float
    centre: Floats
    spread: Floats

    @classmethod
    def of(cls, records: Records) -> Self:
        failed, columns = records.failed, records.covariates
        origin = np.average(np.log(records.end[failed]), weights=records.counts[failed])
        # By exposure, which neither grouping rows nor splitting them changes.
        weights = records.counts * (records.last - records.start)
        weights = weights / weights.sum()
        centre = weights @ columns
        return cls(float(origin), centre, np.sqrt(weights @ (columns - centre) ** 2))

    def standard(self, covariates: Floats) -> Floats:
        return (covariates - self.centre) / self.spread


class Coordinates(NamedTuple):
    """The first three are by part and point, with a last axis of one."""

    sharpness: Floats
    level: Floats
    log_weight: Floats
    effects: Floats


class Likelihood(Surface):
    """Its coordinates are the sharpnesses, levels, log odds and effects that are not known."""

    def __init__(self, records: Records, family: Family, frame: Frame) -> None:
        self.family, self.frame = family, frame
        self.parts = [PARTS[word] for word in family.parts]
        self.is_mixture = family.join == "mixture"
        standard = records._replace(covariates=frame.standard(records.covariates))
        self.terms = Terms(standard, frame.log_origin, self.is_mixture)
        size, effects = len(self.parts), len(frame.centre)
        self.width = size * len(self.terms.x)
        if {"lognormal", "gamma"}.intersection(family.parts):
            self.step = 1e-4
        shapes = [1.0 if word == "exponential" else family.shape for word in family.parts]
        known = [
            p.sharpness_of(s) if s else np.nan for p, s in zip(self.parts, shapes, strict=True)
        ]
        odds = [np.nan if self.is_mixture and at else 0.0 for at in range(size)]
        self._known = np.array([*known, *[np.nan] * size, *odds, *[np.nan] * effects])
        self.free = np.isnan(self._known)
        rest = np.repeat([_FARTHEST_LEVEL, _FARTHEST_ODDS, _FARTHEST_LEVEL], [size, size, effects])
        limits = np.array([part.limits for part in self.parts])
        self.low, self.high = (np.r_[limits[:, at], sign * rest][self.free] for at, sign in _SIDES)
        self._shown = np.repeat([True, True, self.is_mixture, True], [size, size, size, effects])
        self._shown[:size] = self.free[:size]
        words = [(word, at) for word in ("shape", "scale", "weight") for at in range(size)]
        words += [("effect", at) for at in range(effects)]
        self.names = [name for name, shown in zip(words, self._shown, strict=True) if shown]

    def point_of(
        self, shapes: Floats, log_scales: Floats, weights: Floats, effects: Floats
    ) -> Floats:
        """Points near lives of these Weibull shapes. The first three are by part and point."""
        columns = []
        for at, part in enumerate(self.parts):
            shape = shapes[at] if self.free[at] else part.weibull_shape(self._known[at : at + 1])
            columns.append(np.broadcast_arrays(*part.like_weibull(shape, log_scales[at])))
        sharpness, level = np.array(columns).transpose(1, 0, 2)
        same = np.broadcast_to(effects[:, None], (len(effects), level.shape[1]))
        return np.vstack([sharpness, level, np.log(weights / weights[0]), same]).T[:, self.free]

    def coordinates(self, points: Floats) -> Coordinates:
        size, full = len(self.parts), np.repeat(self._known[None], len(points), axis=0)
        full[:, self.free] = points
        sharpness, level, odds = full.T[: 3 * size].reshape(3, size, -1, 1)
        log_weight = odds - log_sum_exp(odds) if self.is_mixture else odds
        return Coordinates(sharpness, level, log_weight, full[:, 3 * size :])

    def _value_and_gradient(self, points: Floats) -> tuple[Floats, Floats]:
        terms, (sharpness, level, log_weight, effects) = self.terms, self.coordinates(points)
        if effects.size:
            level = level + effects @ terms.covariates.T
        cumulatives, log_hazards, gradients = zip(
            *(
                part.with_gradient(sharpness[at], level[at], terms.x, terms.dense)
                for at, part in enumerate(self.parts)
            ),
            strict=True,
        )
        cumulative, log_hazard = _stacked(cumulatives), _stacked(log_hazards)
        if self.family.join == "competing":
            value, by_cumulative, by_log = self._of_competing(cumulative, log_hazard)
        else:
            value, by_cumulative, by_log = self._of_kinds(cumulative, log_hazard, log_weight)
        size, full = len(self.parts), np.zeros((len(points), len(self._known)))
        for at, gradient in enumerate(gradients):
            full[:, at], full[:, size + at] = gradient(by_cumulative[at], by_log[at])
            if effects.size:
                full[:, 3 * size :] += (by_cumulative[at] * cumulative[at]) @ terms.covariates
                full[:, 3 * size :] += by_log[at] @ terms.covariates[: terms.dense]
        if self.is_mixture:
            members = -by_cumulative[..., : terms.size].sum(axis=2)
            members -= by_cumulative[..., terms.interval_ends].sum(axis=2)
            expected = np.exp(log_weight[..., 0]) * terms.counts.sum()
            full[:, 2 * size : 3 * size] = (members - expected).T
        return value, full[:, self.free]

    def _of_competing(
        self, cumulative: Floats, log_hazard: Floats
    ) -> tuple[Floats, Floats, Floats]:
        if self.terms.cause is not None:
            is_cause = np.arange(len(self.parts))[:, None, None] == self.terms.cause
            log_hazard = np.where(is_cause, log_hazard, -np.inf)
        total = log_sum_exp(log_hazard)
        value, by_cumulative, by_log = self._of_kinds(
            cumulative.sum(axis=0)[None], total[None], None
        )
        shares = np.exp(log_hazard - total)
        return value, np.broadcast_to(by_cumulative, cumulative.shape), by_log * shares

    def _of_kinds(
        self, cumulative: Floats, log_hazard: Floats, log_weight: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """The log-likelihood, and its derivatives by each H and log h, by kind, point and age."""
        terms = self.terms
        logs = -terms.reached(cumulative)
        logs[..., : terms.dense] += log_hazard
        within = cumulative[..., terms.interval_ends] - cumulative[..., terms.intervals]
        within = np.clip(within, 1e-300, 700)
        logs[..., terms.intervals] += np.log(-np.expm1(-within))
        total, counts = logs[0], np.broadcast_to(terms.counts, logs.shape)
        if self.is_mixture and log_weight is not None:
            logs += log_weight
            total = log_sum_exp(logs)
            counts = counts * np.exp(logs - total)
        if terms.node_weights.size:
            counts = counts * self._sum_nodes(total)
        value = total @ terms.counts + terms.constant
        # Beyond this, rounding swamps the difference between a late entry and its row's end.
        value[total[:, terms.entries].min(axis=1, initial=0) < -1e7] = -np.inf
        by_cumulative = terms.spread(-counts)
        if within.size:
            by_within = counts[..., terms.intervals] / np.expm1(within)
            by_cumulative[..., terms.interval_ends] = by_within
            by_cumulative[..., terms.intervals] -= by_within
        return value, by_cumulative, counts[..., : terms.dense]

    def _sum_nodes(self, total: Floats) -> Floats:
        """Make each interval's nodes add up to the log of their integral; give their shares."""
        terms, shares = self.terms, np.ones(total.shape)
        nodes = total[:, terms.nodes].reshape(-1, *terms.node_weights.shape) + terms.node_weights
        integrals = log_sum_exp(nodes, axis=2)[..., None]
        shares[:, terms.nodes] = np.exp(nodes - integrals).reshape(len(total), -1)
        total[:, terms.nodes] = np.repeat(integrals[..., 0] / nodes.shape[2], nodes.shape[2], 1)
        return shares

    def _at(self, points: Floats, covariates: Floats) -> Coordinates:
        found = self.coordinates(points)
        shift = found.effects @ self.frame.standard(covariates)
        return found._replace(level=found.level + shift[:, None])

    def _log_scales(self, found: Coordinates) -> Floats:
        parts = zip(self.parts, found.sharpness, found.level, strict=True)
        return np.array([part.log_scale(*pair) for part, *pair in parts]) + self.frame.log_origin

    def life(self, point: Floats, covariates: Floats) -> Life:
        found = self._at(point[None], covariates)
        scales = np.exp(np.clip(self._log_scales(found), -500, 500)).ravel().tolist()
        parts = zip(self.parts, found.sharpness.ravel().tolist(), scales, strict=True)
        lives = [part.life(*pair) for part, *pair in parts]
        if self.is_mixture:
            return Mixture(np.exp(found.log_weight).ravel().tolist(), lives)
        return Competing(lives) if self.family.join else lives[0]

    def parameters(self, points: Floats) -> Floats:
        found = self._at(points, np.zeros(len(self.frame.centre)))
        odds = found.log_weight
        if self.is_mixture:
            is_own = np.eye(len(self.parts), dtype=bool)[..., None, None]
            odds = odds - log_sum_exp(np.where(is_own, -700, odds), axis=1)
        of_parts = np.concatenate([found.sharpness, self._log_scales(found), odds])[..., 0].T
        return np.hstack([of_parts, found.effects])[:, self._shown]

    def natural(self, name: Name, value: float) -> float:
        word, at = name
        if word == "effect":
            return value / float(self.frame.spread[at])
        if word == "weight":
            return float(special.expit(value))
        if word == "shape":
            low, high = self.parts[at].limits
            value = value if low + 1e-6 < value < high - 1e-6 else math.copysign(math.inf, value)
            # A lognormal life's parameter is sigma, the inverse of its shape.
            value *= self.parts[at].sharpness_of(math.e)
        return math.exp(value) if value < 700 else math.inf

    def log_ages(self, points: Floats, hazards: Floats, covariates: Floats) -> Floats:
        sharpness, level, log_weight, _ = self._at(points, covariates)
        if self.parts == [PARTS["weibull"]]:
            return (np.log(hazards) - level[0]) * np.exp(-sharpness[0]) + self.frame.log_origin

        def excess(x: Floats) -> tuple[Floats, Floats]:
            parts = zip(self.parts, sharpness, level, strict=True)
            found = np.array([part.hazards(a, b, x, len(hazards)) for part, a, b in parts])
            cumulative, slopes = found[:, 0], np.exp(np.minimum(found[:, 1] + x, 200))
            if self.is_mixture:
                total = -log_sum_exp(log_weight - cumulative)
                slopes *= np.exp(log_weight - cumulative + total)
            else:
                total = cumulative.sum(axis=0)
            # Rounding in a mixture's sum can leave its hazard at a tiny age below 0.
            return np.log(np.maximum(total, 0) / hazards), slopes.sum(axis=0) / total

        return rising_roots(excess, np.zeros((len(points), len(hazards)))) + self.frame.log_origin


_SIDES = ((0, -1), (1, 1))


def _stacked(arrays: tuple[Floats, ...]) -> Floats:
    return arrays[0][None] if len(arrays) == 1 else np.array(arrays)
