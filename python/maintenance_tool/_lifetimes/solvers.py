"""Roots and maxima. Importing scipy.optimize takes longer than most analyses do, and every run would pay for it."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from maintenance_tool._arrays import Floats

_MOST_STEPS = 200
_ROUNDING = 4 * float(np.finfo(float).eps)
_GOLDEN = (3 - math.sqrt(5)) / 2


def root_between(function: Callable[[float], float], one: float, other: float, within: float = 0.0) -> float:
    """A zero between two points at which the function has opposite signs, by Chandrupatla's (1997) method."""
    new, old = float(one), float(other)
    at_new, at_old, share = function(new), function(old), 0.5
    if min(at_new, at_old) > 0 or max(at_new, at_old) < 0:
        raise ValueError("The function has one sign at both ends.")
    for _ in range(_MOST_STEPS):
        best = new if abs(at_new) < abs(at_old) else old
        least = (within + _ROUNDING * abs(best)) / 2
        if not (at_new and at_old) or abs(old - new) <= 2 * least:
            break
        margin = least / abs(old - new)
        tried = new + min(max(share, margin), 1 - margin) * (old - new)
        value = function(tried)
        if (value > 0) == (at_new > 0):
            dropped, at_dropped = new, at_new
        else:
            dropped, at_dropped, old, at_old = old, at_old, new, at_new
        new, at_new, share = tried, value, 0.5
        # The inverse parabola through the three points is used only where it has no turn between them.
        along, up = (new - old) / (dropped - old), (at_new - at_old) / (at_dropped - at_old)
        if up * up < along and (1 - up) ** 2 < 1 - along:
            far = (dropped - new) / (old - new) * at_old / (at_dropped - at_new)
            share = at_new / (at_old - at_dropped) * (at_dropped / (at_old - at_new) - far)
    return best


def top_between(height: Callable[[float], float], low: float, high: float, within: float) -> tuple[float, float]:
    """The top of a hill and its height, by Brent's (1973) mix of parabolas and golden sections."""
    best = second = third = low + _GOLDEN * (high - low)
    at_best = at_second = at_third = height(best)
    step = earlier = 0.0
    for _ in range(_MOST_STEPS):
        middle, least = (low + high) / 2, math.sqrt(_ROUNDING) / 2 * abs(best) + within / 3
        if max(best - low, high - best) <= 2 * least:
            break
        one, other = (best - second) * (at_best - at_third), (best - third) * (at_best - at_second)
        to_vertex = ((best - second) * one - (best - third) * other) / (2 * (other - one)) if one != other else math.inf
        if least < abs(earlier) > 2 * abs(to_vertex) and low < best + to_vertex < high:
            at_end = min(best + to_vertex - low, high - best - to_vertex) < 2 * least
            earlier, step = step, math.copysign(least, middle - best) if at_end else to_vertex
        else:
            earlier = (high if best < middle else low) - best
            step = _GOLDEN * earlier
        tried = best + math.copysign(max(abs(step), least), step)
        value = height(tried)
        if value >= at_best:
            low, high = (best, high) if tried > best else (low, best)
            third, at_third, second, at_second, best, at_best = second, at_second, best, at_best, tried, value
            continue
        low, high = (low, tried) if tried > best else (tried, high)
        if value >= at_second or second == best:
            third, at_third, second, at_second = second, at_second, tried, value
        elif value >= at_third or third in (best, second):
            third, at_third = tried, value
    return best, at_best


def concave_top(terms: Callable[[Floats], tuple[float, Floats, Floats]], start: Floats) -> tuple[Floats, bool]:
    """The maximum of a concave log-likelihood by Newton's method, and whether no more height was left to gain.

    `terms` gives the height, its gradient and minus its Hessian. A height that is not finite is out of bounds.
    """
    point = start
    with np.errstate(all="ignore"):
        height, slope, curvature = terms(point)
        for _ in range(_MOST_STEPS):
            if not (np.isfinite(height) and np.isfinite(curvature).all()):
                break
            sizes = np.sqrt(np.maximum(np.diag(curvature), 1e-200))
            step = np.linalg.lstsq(curvature / np.outer(sizes, sizes), slope / sizes, rcond=1e-14)[0] / sizes
            last = slope @ step < 1e-9
            for _ in range(60):
                found = terms(point + step)
                if math.inf > found[0] >= height - 1e-13 * (1 + abs(height)):
                    point, (height, slope, curvature) = point + step, found
                    break
                step /= 2
            else:
                return point, bool(last)
            if last:
                return point, True
    return point, False


def least_squares(errors: Callable[[Floats], Floats], start: Floats, low: Floats, high: Floats) -> Floats | None:
    """The point within bounds with the least sum of squares, by Levenberg's method; None if it does not settle.

    The parameters should be of like scale, as logarithms are.
    """
    point, found, damping = start, errors(start), 1.0
    for _ in range(_MOST_STEPS):
        slopes = np.array([errors(point + move) - errors(point - move) for move in 1e-6 * np.eye(point.size)]) / 2e-6
        uphill = slopes @ found
        slopes[((point <= low) & (uphill > 0)) | ((point >= high) & (uphill < 0))] = 0.0
        if not np.isfinite(slopes).all():
            return None
        while True:
            step = -np.linalg.solve(slopes @ slopes.T + damping * np.eye(point.size), slopes @ found)
            longest = float(np.abs(step).max())
            if longest < 1e-10:
                return point
            tried = np.clip(point + step / max(longest, 1.0), low, high)
            there = errors(tried)
            if there @ there < found @ found:
                break
            damping *= 10
        point, found, damping = tried, there, max(damping / 10, 1e-9)
    return None
