"""The Weibull maximum-likelihood estimate for failures at known ages, by Halley's method on the shape alone.

With r failures and A(k) = sum of age**k - entry**k over all units, the best scale for a shape k is (A / r)**(1/k).
What is left of the log-likelihood,

    r * (ln(k * r / A) - 1) + (k - 1) * sum of ln(age) over the failures,

is concave in k. Ages are divided by the longest, so that no power overflows and the unit of time has no effect.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.fitting.data import WEIBAYES_OFFER, LifeData, require_spread
from maintenance_tool._lifetimes.fitting.families import WEIBULL

_BLOCK = 16_384  # rows at a time: their powers stay in the processor's cache
_FEW = 1_000
_ORDERS, _NEARBY = 9, 0.1  # the terms of a series, and the step at which the next is below 1e-12
_LAST_STEP = 1e-4  # in ln(shape); the error after such a step is near its cube
_LOWEST, _HIGHEST = map(math.log, WEIBULL.shapes)


def weibull_estimate(data: LifeData) -> tuple[float, float, float]:
    """The shape, the logarithm of the scale and the log-likelihood. No failure may lie between inspections."""
    require_spread(data)
    logs = np.log(data.ages)
    top = float(logs[logs.argmax()])
    logs -= top
    failures, weights = data.failures, data.given_counts
    counted = data.failed if weights is None else data.failed * weights
    mean_log = 0.0
    for at in range(0, len(logs), _BLOCK):
        mean_log += float(logs[at : at + _BLOCK].dot(counted[at : at + _BLOCK])) / failures

    if data.given_entries is not None:
        late = data.entries > 0
        logs = np.concatenate([logs, np.log(data.entries[late]) - top])
        weights = np.concatenate([data.counts, -data.counts[late]])
    start = min(max(math.log(2 / max(-mean_log, 1e-300)), -1.0), 2.0)
    if weights is None and len(logs) > 4 * _BLOCK:
        # A sample of the rows, with the longest age, gives a start that leaves one pass over all of them.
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
    low, high, power_sums = _LOWEST, _HIGHEST, _power_sums(logs, weights)
    for _ in range(200):
        shape = math.exp(log_shape)
        total, first, second, third = power_sums(shape)
        if not total > 0:
            raise NoAnswerError("The units were watched too briefly to fit a life. Check their entry ages.")
        mean = first / total
        variance = second / total - mean * mean
        skew = third / total - mean * (3 * variance + mean * mean)
        slope, curvature = 1 / shape + mean_log - mean, 1 / shape**2 + variance
        step = math.copysign(1.0, slope)
        if curvature > 0:
            step = slope / (shape * curvature)
            step /= max(1 + step * (0.5 + (shape * skew / 2 - 1 / shape**2) / curvature), 0.5)
        if abs(step) < _LAST_STEP:
            change = shape * math.expm1(step)
            return log_shape + step, math.log(total) + change * (mean + change / 2 * (variance + change / 3 * skew))
        low, high = (log_shape, high) if slope > 0 else (low, log_shape)
        if high - low < 1e-10:
            break
        log_shape += min(max(step, -1.5), 1.5)
        if not low < log_shape < high:
            log_shape = 0.5 * (low + high)
    return math.log(shape), math.log(total)


def _power_sums(logs: Floats, weights: Floats | None) -> Callable[[float], list[float]]:
    """A and its first three derivatives, as a function of the shape."""
    if len(logs) <= _FEW:  # the calls cost more than the arithmetic, so make few
        factors = np.empty((4, len(logs)))
        factors[0] = row = 1.0 if weights is None else weights
        for power in (1, 2, 3):
            row = np.multiply(row, logs, factors[power])
        return lambda shape: factors.dot(np.exp(logs * shape)).tolist()

    at_shape, sums, reach = 0.0, np.zeros(_ORDERS), -1.0

    def from_series(shape: float) -> list[float]:
        """One pass over the rows gives a Taylor series, which serves the shapes nearby."""
        nonlocal at_shape, sums, reach
        if abs(shape - at_shape) > reach:
            at_shape, sums = shape, _derivatives(logs, weights, shape)
            if weights is None:  # late entry has negative weights, whose terms may cancel by chance
                reach = _NEARBY * (sums[0] / max(sums[-1], 1e-100)) ** (1 / (_ORDERS - 1))
        terms = np.cumprod(np.append(1.0, (shape - at_shape) / np.arange(1, _ORDERS)))
        return [float(sums[order:] @ terms[: _ORDERS - order]) for order in range(4)]

    return from_series


def _derivatives(logs: Floats, weights: Floats | None, shape: float) -> Floats:
    sums = np.zeros(_ORDERS)
    for at in range(0, len(logs), _BLOCK):
        block = logs[at : at + _BLOCK]
        powers, squares = block * shape, block * block
        np.exp(powers, out=powers)
        if weights is not None:
            powers *= weights[at : at + _BLOCK]
        sums[0] += powers.sum()
        for order in range(1, _ORDERS if weights is None else 4, 2):
            if order > 1:
                powers *= squares
            sums[order] += powers.dot(block)
            sums[order + 1] += powers.dot(squares)
    return sums
