"""The Weibull maximum-likelihood estimate for failures at known ages, by Newton's method on the shape alone.

With r failures and A(k) = sum of age**k - entry**k over all units, the best scale for a shape k is (A / r)**(1/k).
What is left of the log-likelihood,

    r * (ln(k * r / A) - 1) + (k - 1) * sum of ln(age) over the failures,

is concave in k. Ages are divided by the longest, so that no power overflows and the unit of time has no effect.
"""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.fitting.data import WEIBAYES_OFFER, LifeData, require_spread
from maintenance_tool._lifetimes.fitting.families import WEIBULL

_BLOCK = 16_384  # rows at a time: their powers stay in the processor's cache
_LAST_STEP = 1e-6  # in ln(shape); the error after such a step is near its square
_LOWEST, _HIGHEST = map(math.log, WEIBULL.shapes)


def weibull_estimate(data: LifeData) -> tuple[float, float, float]:
    """The shape, the logarithm of the scale and the log-likelihood. No failure may lie between inspections."""
    require_spread(data)
    logs = np.log(data.ages)
    top = float(logs.max())
    logs -= top
    failures, weights = data.failures, data.given_counts
    counted = data.failed if weights is None else data.failed * weights
    mean_log = sum(float(logs[at : at + _BLOCK] @ counted[at : at + _BLOCK]) for at in range(0, len(logs), _BLOCK))
    mean_log /= failures

    if data.given_entries is not None:
        late = data.entries > 0
        logs = np.concatenate([logs, np.log(data.entries[late]) - top])
        weights = np.concatenate([data.counts, -data.counts[late]])
    start = min(max(-math.log(max(-mean_log, 1e-300)), -1.0), 2.0)
    if weights is None and len(logs) > 4 * _BLOCK:
        # A sample of the rows, with the longest age, gives a start that leaves few passes over all of them.
        stride = len(logs) // _BLOCK
        start = _solve(np.append(logs[::stride], 0.0), None, mean_log, start)[0]
    log_shape, log_total = _solve(logs, weights, mean_log, start)
    if not _LOWEST + 1e-4 < log_shape < _HIGHEST - 1e-4:
        raise no_shape("Weibull", too_regular=log_shape > 0)
    shape, log_rate = math.exp(log_shape), math.log(failures) - log_total
    return shape, top - log_rate / shape, failures * (log_shape + log_rate - 1 + (shape - 1) * mean_log - top)


def no_shape(name: str, too_regular: bool) -> NoAnswerError:
    """The error for a likelihood that still rises at the end of the range of shapes."""
    cause = "the failures lie too close to one age" if too_regular else "the failures lie too early among the ages seen"
    return NoAnswerError(f"No {name} life fits these data best: {cause}. Check the ages. {WEIBAYES_OFFER}")


def _solve(logs: Floats, weights: Floats | None, mean_log: float, log_shape: float) -> tuple[float, float]:
    """ln(shape) at the maximum or at the end of its range, and ln(A) there."""
    low, high = _LOWEST, _HIGHEST
    for _ in range(200):
        shape = math.exp(log_shape)
        total, first, second = _power_sums(logs, weights, shape)
        if not total > 0:
            raise NoAnswerError("The units were watched too briefly to fit a life. Check their entry ages.")
        mean = first / total
        variance = second / total - mean * mean
        slope, curvature = 1 / shape + mean_log - mean, 1 / shape**2 + variance
        step = slope / (shape * curvature) if curvature > 0 else math.copysign(1.0, slope)
        if abs(step) < _LAST_STEP:
            change = shape * math.expm1(step)
            return log_shape + step, math.log(total) + change * (mean + 0.5 * change * variance)
        low, high = (log_shape, high) if slope > 0 else (low, log_shape)
        if high - low < 1e-10:
            break
        log_shape += min(max(step, -1.5), 1.5)
        if not low < log_shape < high:
            log_shape = 0.5 * (low + high)
    return math.log(shape), math.log(total)


def _power_sums(logs: Floats, weights: Floats | None, shape: float) -> tuple[float, float, float]:
    """A and its first two derivatives."""
    total = first = second = 0.0
    for at in range(0, len(logs), _BLOCK):
        block = logs[at : at + _BLOCK]
        powers = block * shape
        np.exp(powers, out=powers)
        if weights is not None:
            powers *= weights[at : at + _BLOCK]
        total += float(powers.sum())
        first += float(powers.dot(block))
        powers *= block
        second += float(powers.dot(block))
    return total, first, second
