"""The shapes that wear can take, and how well one explains a unit's health index.

A curve u rises from 0 when new to 1 at failure. A unit's index is

    x(t) = start (1 - u(t)) + end u(t) + wander(u(t)) + noise

where the wander is a Brownian bridge: wear may run ahead of its curve or behind it, but reaches `end` at failure.
Given the life and the curve's bend, all of that is Gaussian, so the start and the end can be integrated out.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats
from maintenance_tool._models.splines import rising_curve

NOISE_FREEDOM = 8.0  # units differ in their noise, which makes the likelihood Student's with so many degrees
_TRACED = (1 - np.cos(np.linspace(0, np.pi, 15))) / 2  # shares of a life, close together at its two ends


@dataclass(frozen=True)
class Curve:
    """A family of curves of the share of life used. The higher its bend, the later the wear shows."""

    name: str
    wear: Callable[[Floats, Floats], Floats]
    least_bend: float
    most_bend: float


def _exponential(used: Floats, bend: Floats) -> Floats:
    rate = np.sinh(np.where(np.abs(bend) < 1e-6, 1e-6, bend))
    return np.expm1(rate * used) / np.expm1(rate)


def _power(used: Floats, bend: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.exp(np.log(used) * np.exp(bend))  # one logarithm serves every bend


def _onset(used: Floats, bend: Floats) -> Floats:
    """Level, and then a straight rise over the last exp(-bend) of the life. The corner is rounded."""

    def risen(share: ArrayLike) -> Floats:
        since = 1 - (1 - np.asarray(share)) * np.exp(bend)
        return since + np.sqrt(since**2 + 0.02)

    return (risen(used) - risen(0.0)) / (risen(1.0) - risen(0.0))


EXPONENTIAL = Curve("exponential", _exponential, -2.5, 5.0)
POWER = Curve("power", _power, -1.5, 4.0)
ONSET = Curve("onset", _onset, -0.5, 4.0)


def traced_curve(used: Floats, level: Floats) -> Curve:
    """The fleet's mean course, whatever its form, such as running in, steady wear and a last steep rise."""
    band = np.searchsorted(_TRACED[1:-1], used)
    counts = np.bincount(band)
    shares, means = (np.bincount(band, each)[counts > 0] / counts[counts > 0] for each in (used, level))
    if len(shares) < 2:
        return Curve("traced", _power, -1.0, 1.0)
    along = np.linspace(0, 1, 401)
    course = np.maximum.accumulate(rising_curve(shares, means, counts[counts > 0].astype(float))(along))
    course = course - course[0] + (0.02 * np.ptp(course) + 1e-9) * along  # it must never stand still
    course /= course[-1]
    slopes = np.diff(course, append=1)

    def wear(used: Floats, bend: Floats) -> Floats:
        place = _power(used, bend) * (len(along) - 1)
        step = place.astype(np.int64)
        return course.take(step) + (place - step) * slopes.take(step)

    return Curve("traced", wear, -1.0, 1.0)


@dataclass(frozen=True)
class Sums:
    """The products of s = 1 - u, e = u and the index x, summed over a unit's history with the wander taken out."""

    ss: Floats
    se: Floats
    ee: Floats
    sx: Floats
    ex: Floats
    xx: Floats
    log_determinant: Floats


def summed(wear: Floats, level: Floats, count: Floats, wander: Floats | float) -> Sums:
    """A Kalman filter along the first axis, on which each entry is the mean of `count` readings.

    Variances are in units of the noise of one reading.
    """
    shape = np.broadcast_shapes(wear.shape[1:], level.shape[1:], np.shape(wander))
    # Divided by s, the bridge is a random walk. The variance, and what is expected of e and x, are on that scale.
    variance, of_e, of_x, ss, se, ee, sx, ex, xx = np.zeros((9, *shape))
    earlier, determinant = np.ones(()), np.ones(shape)
    for worn, x, n in zip(np.minimum(wear, 1 - 1e-9), level, count, strict=True):
        s = 1 - worn
        clock = 1 / s
        variance += wander * (clock - earlier)
        gain = s * variance
        spread = n * s * gain
        spread += 1
        weight, new_s, new_e, new_x = n / spread, s / determinant, worn - s * of_e, x - s * of_x
        by_s, by_e, by_x = weight * new_s, weight * new_e, weight * new_x
        ss += by_s * new_s
        se += by_s * new_e
        ee += by_e * new_e
        sx += by_s * new_x
        ex += by_e * new_x
        xx += by_x * new_x
        of_e += gain * by_e
        of_x += gain * by_x
        variance /= spread
        determinant *= spread
        earlier = clock
    return Sums(ss, se, ee, sx, ex, xx, np.log(determinant))


@dataclass(frozen=True)
class Levels:
    """A unit's start and end given its history, less their expected values; and how far the history strays."""

    start: Floats
    end: Floats
    covariance: tuple[Floats, Floats, Floats]  # start, both, end; in units of the noise
    misfit: Floats
    log_determinant: Floats


def levels(sums: Sums, start: Floats, end: Floats, scatter: Floats, noise: Floats | float) -> Levels:
    """Integrate out a start and an end with these means, whose covariance is the last two axes of `scatter`."""
    a, b, c = scatter[..., 0, 0] / noise, scatter[..., 0, 1] / noise, scatter[..., 1, 1] / noise
    prior = a * c - b**2
    pull_s, pull_e = sums.sx - sums.ss * start - sums.se * end, sums.ex - sums.se * start - sums.ee * end
    ss, se, ee = sums.ss + c / prior, sums.se - b / prior, sums.ee + a / prior
    determinant = ss * ee - se**2
    more_s, more_e = (ee * pull_s - se * pull_e) / determinant, (ss * pull_e - se * pull_s) / determinant
    misfit = sums.xx - start * (sums.sx + pull_s) - end * (sums.ex + pull_e) - more_s * pull_s - more_e * pull_e
    return Levels(
        more_s, more_e, (ee / determinant, -se / determinant, ss / determinant), np.maximum(misfit, 0) / noise,
        sums.log_determinant + np.log(determinant * prior),
    )  # fmt: skip


def log_likelihood(misfit: Floats, log_determinant: Floats, entries: Floats) -> Floats:
    """That of a history of so many entries, less the terms of the noise and of the counts."""
    return -0.5 * (log_determinant + (NOISE_FREEDOM + entries) * np.log1p(np.maximum(misfit, 0) / NOISE_FREEDOM))
