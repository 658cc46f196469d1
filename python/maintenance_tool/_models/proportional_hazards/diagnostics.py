"""Checks of the model: whether each event renews the unit, and whether the residuals look as they should."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._models.proportional_hazards.fit import HazardFit, Likelihood, baseline, score_of
from maintenance_tool._models.proportional_hazards.hazard import added_hazard
from maintenance_tool._models.proportional_hazards.histories import Lives, Spells, firsts, lasts, sums_before

_LEAST_FOR_TREND = 3
_FAILURES_PER_CELL = 5
_MOST_CELLS = 6


@dataclass(frozen=True)
class TrendTest:
    """Laplace's test. A statistic above zero means that failures come ever faster."""

    statistic: float
    p_value: float


def laplace(lives: Lives) -> TrendTest | None:
    """The test pooled over the units; None if too few failures were followed by another.

    Each unit's clock includes the lives that did not fail, and stops at its last failure. Running it on to the
    present would show a trend in any fleet that started new and wears out.
    """
    running_time = lives.end - lives.entry
    clock = (sums_before(lives.unit, running_time) + running_time)[lives.failed]
    unit = lives.unit[lives.failed]
    last = lasts(unit)
    window = clock[last][np.cumsum(firsts(unit)) - 1][~last]
    if len(window) < _LEAST_FOR_TREND:
        return None
    statistic = float((clock[~last] - window / 2).sum() / np.sqrt((window**2).sum() / 12))
    return TrendTest(statistic, float(2 * special.ndtr(-abs(statistic))))


def power_law(lives: Lives) -> HazardFit:
    """The repairable system whose expected failures by a total running time t are (t / scale)**shape.

    Its likelihood is that of a Weibull hazard on a clock that no event resets.
    """
    running_time = lives.end - lives.entry
    start = sums_before(lives.unit, running_time) + lives.entry[firsts(lives.unit)][np.cumsum(firsts(lives.unit)) - 1]
    return Likelihood(start, start + running_time, lives.failed, np.empty((len(lives), 0)), []).fit()


@dataclass(frozen=True)
class Residuals:
    """Cox-Snell residuals: each life's cumulative hazard, which is a censored unit exponential if the model holds."""

    at_failures: Floats  # in rising order
    nelson_aalen: Floats  # their cumulative hazard, which should equal them
    distance: float  # the largest gap between their Kaplan-Meier estimate and the unit exponential
    chi_square: float | None  # None with too few failures
    degrees_of_freedom: int
    p_value: float | None


def residuals(fit: HazardFit, spells: Spells) -> Residuals:
    """The residuals of the spells that the model was fitted to, and their test."""
    spells = spells.where(spells.stop > spells.start)
    score = score_of(fit, spells.covariates)
    added = added_hazard(baseline(fit), score, spells.start, spells.stop)
    before = sums_before(spells.life, added)
    totals, failures = np.sort((before + added)[lasts(spells.life)]), np.sort((before + added)[spells.failed])
    _, group, tied = np.unique(failures, return_inverse=True, return_counts=True)
    steps = tied / (len(totals) - np.searchsorted(totals, np.unique(failures)))
    survival, expected = np.cumprod(1 - steps), np.exp(-np.unique(failures))
    distance = max(np.abs(survival - expected).max(), np.abs(np.r_[1, survival[:-1]] - expected).max())
    plot = (failures, np.cumsum(steps)[group], float(distance))

    cells = min(len(failures) // _FAILURES_PER_CELL, _MOST_CELLS)
    if cells < 2:
        return Residuals(*plot, None, 0, None)
    # Cut the residuals' axis into cells that each expect the same number of failures.
    expected_by = np.cumsum(totals) + totals * np.arange(len(totals))[::-1]
    edges = np.interp(np.linspace(0, expected_by[-1], cells + 1), np.r_[0, expected_by], np.r_[0, totals])
    excess = (np.histogram(failures, np.r_[edges[:-1], np.inf])[0] - expected_by[-1] / cells)[:-1]
    variance = _variance_of_excess(fit, spells, score, before, added, edges)[:-1, :-1]
    statistic = float(excess @ np.linalg.pinv(variance, hermitian=True) @ excess)
    return Residuals(*plot, statistic, cells - 1, float(special.chdtrc(cells - 1, statistic)))


def _variance_of_excess(
    fit: HazardFit, spells: Spells, score: Floats, before: Floats, added: Floats, edges: Floats
) -> Floats:
    """The covariance of observed less expected failures in the cells, given that the parameters were fitted.

    The hazard is log-linear in x = (1, ln t, covariates). With C the integral of x dH over each cell and I that of
    x x' dH over all, it is diag(expected) - C inverse(I) C'.
    """
    at_start = added_hazard(baseline(fit), score, 0.0, spells.start)
    covariates = (spells.covariates - fit.averages) * fit.coefficient_errors

    def log_age(hazard: Floats) -> Floats:
        return np.log(np.maximum(hazard, 1e-300)) - score  # shape times ln(t / scale)

    def moments(reached: Floats) -> Floats:
        low, high = at_start, at_start + reached
        by_log_age = high * (log_age(high) - 1) - low * (log_age(low) - 1)
        return np.vstack([np.r_[each.sum(), each @ covariates] for each in (reached, by_log_age)])

    def squared_log_age(hazard: Floats) -> float:
        return float(hazard @ ((log_age(hazard) - 1) ** 2 + 1))

    up_to = [moments(np.clip(edge - before, 0, added)) for edge in edges]
    by_cell = np.diff([np.r_[each[:, 0], each[0, 1:]] for each in up_to], axis=0)
    whole = up_to[-1]
    information = np.empty((by_cell.shape[1],) * 2)
    information[:2, :2] = [whole[:, 0], [whole[1, 0], squared_log_age(at_start + added) - squared_log_age(at_start)]]
    information[:2, 2:], information[2:, :2] = whole[:, 1:], whole[:, 1:].T
    information[2:, 2:] = (covariates.T * added) @ covariates
    return np.diag(by_cell[:, 0]) - by_cell @ np.linalg.solve(information, by_cell.T)
