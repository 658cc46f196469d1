"""Hidden wear from outside measurements z, by an ordered probit: P(stage s or lower) = Phi(t_s - beta . z)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.solvers import concave_top
from maintenance_tool._models.life_cycle.accuracy import Trial
from maintenance_tool._models.life_cycle.design import WEAR_DIGITS, ReadingErrors

_FAR = 1e100  # the open ends of the first and the last stage


@dataclass(frozen=True)
class WearPredictor:
    """A fitted ordered probit, in the units of the measurements."""

    stages: Floats  # the wear of each stage, from the lowest up
    coefficients: Floats
    standard_errors: Floats  # NaN where the fit is not `settled`
    thresholds: Floats
    settled: bool  # False where the measurements sort the rows perfectly, so that no finite fit is best

    def chances(self, measurements: Floats) -> Floats:
        """The chance of each stage (columns) for each row of measurements."""
        at_most = special.ndtr(self.thresholds - (measurements @ self.coefficients)[:, None])
        return np.diff(at_most, prepend=0.0, append=1.0, axis=1)

    def predict(self, measurements: Floats) -> Floats:
        """The most likely wear of each row."""
        return self.stages[np.argmax(self.chances(measurements), axis=1)]


def in_stages(wear: Floats, stage: float) -> Floats:
    """Wear rounded to the nearest stage; halves go up."""
    stages: Floats = np.floor((wear / stage).round(WEAR_DIGITS) + 0.5)
    return np.minimum(stages * stage, 1.0).round(WEAR_DIGITS)


def held_out_rows(wear: Floats, share: float, seed: int) -> Bools:
    """A random share of the rows, spread evenly over the stages of wear."""
    rng = np.random.default_rng(seed)
    order = np.lexsort((rng.random(wear.size), wear))
    held = np.empty(wear.size, dtype=bool)
    held[order] = np.diff(np.floor(np.arange(wear.size + 1) * share + rng.random())) > 0
    return held


def redundant_column(measurements: Floats) -> int | None:
    """The first column that is constant or follows from those before it."""
    for column in range(measurements.shape[1]):
        if np.ptp(measurements[:, column]) == 0:
            return column
        so_far = measurements[:, : column + 1]
        if np.linalg.svd((so_far - so_far.mean(axis=0)) / so_far.std(axis=0), compute_uv=False)[-1] < 1e-5:
            return column
    return None


def fit_predictor(measurements: Floats, wear: Floats) -> WearPredictor:
    """The maximum-likelihood fit. The wear has two stages or more, and no column is redundant."""
    stages, stage_of, counts = np.unique(wear, return_inverse=True, return_counts=True)
    centre, spread, count = measurements.mean(axis=0), measurements.std(axis=0), measurements.shape[1]
    terms = _probit_terms((measurements - centre) / spread, stage_of)
    point, converged = concave_top(terms, np.r_[np.zeros(count), special.ndtri(np.cumsum(counts)[:-1] / wear.size)])
    log_likelihood, _, information = terms(point)
    if not np.isfinite(log_likelihood):
        raise NoAnswerError("The wear cannot be fitted to these measurements. Check them for stray values.")
    settled = converged and log_likelihood < -0.5 and bool(np.linalg.eigvalsh(information)[0] > 1e-3)
    errors = np.sqrt(np.diag(np.linalg.inv(information))[:count]) if settled else np.full(count, np.nan)
    coefficients = point[:count] / spread
    return WearPredictor(stages, coefficients, errors / spread, point[count:] + centre @ coefficients, settled)


def _probit_terms(measurements: Floats, stage_of: Ints) -> Callable[[Floats], tuple[float, Floats, Floats]]:
    """The log-likelihood, its gradient and the information, at the coefficients followed by the thresholds."""
    last = stage_of.max()
    by_low, by_high = (np.hstack([-measurements, stage_of[:, None] == np.arange(last) + shift]) for shift in (1, 0))

    def terms(point: Floats) -> tuple[float, Floats, Floats]:
        low, high = np.where(stage_of > 0, by_low @ point, -_FAR), np.where(stage_of < last, by_high @ point, _FAR)
        flip = low + high > 0  # a chance keeps its digits in the lower tail
        outer, inner = special.log_ndtr(np.where(flip, (-high, -low), (low, high)))
        logs = inner + np.log(-np.expm1(outer - inner))
        at_low, at_high = (np.exp(-0.5 * end**2 - logs) / np.sqrt(2 * np.pi) for end in (low, high))
        slopes = at_high[:, None] * by_high - at_low[:, None] * by_low
        bends = (by_high.T * (high * at_high)) @ by_high - (by_low.T * (low * at_low)) @ by_low
        return float(logs.sum()), slopes.sum(axis=0), slopes.T @ slopes + bends

    return terms


def errors_of(predicted: Floats, wear: Floats) -> ReadingErrors:
    """The error table of these predictions."""
    errors, counts = np.unique(np.round(predicted - wear, WEAR_DIGITS) + 0.0, return_counts=True)
    return ReadingErrors(tuple(errors.tolist()), tuple((counts / wear.size).tolist()))


def trial_of(predicted: Floats, wear: Floats, limit: float) -> Trial:
    """The predictions as a trial, in which a unit at or above the limit is bad."""
    bad, called = wear >= limit, predicted >= limit
    return Trial(*(int(np.sum(each)) for each in (bad & called, bad & ~called, ~bad & called, ~bad & ~called)))
