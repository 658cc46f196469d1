"""Cubic curves through a few points. Importing scipy.interpolate takes longer than the analyses that need them."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats


class Cubic:
    """The pieces that have these values and slopes, along the last axis, at rising knots. The end pieces run on."""

    def __init__(self, knots: Floats, values: Floats, slopes: Floats) -> None:
        widths, left, right = np.diff(knots), slopes[..., :-1], slopes[..., 1:]
        chords = np.diff(values) / widths
        excess = (left + right - 2 * chords) / widths
        self._knots = knots
        self._terms = np.array([values[..., :-1], left, (chords - left) / widths - excess, excess / widths])

    def __call__(self, at: ArrayLike, derivative: int = 0) -> Floats:
        """The curve or a derivative of it. The shape of `at` takes the place of the last axis."""
        piece = np.searchsorted(self._knots[1:-1], at, side="right")
        terms = polynomial.polyder(self._terms[..., piece], derivative)
        return np.asarray(polynomial.polyval(np.asarray(at) - self._knots[piece], terms, tensor=False))


def spline(knots: Floats, values: ArrayLike) -> Cubic:
    """The not-a-knot spline through four points or more."""
    values = np.asarray(values, dtype=float)
    size, inverse = len(knots), 1 / np.diff(knots)
    of_slopes, of_chords, inner = np.zeros((size, size)), np.zeros((size, size - 1)), np.arange(1, size - 1)
    for piece in (inner - 1, inner):  # the second derivative is continuous at each inner knot
        of_slopes[inner, inner] += 2 * inverse[piece]
        of_slopes[inner, 2 * piece + 1 - inner] += inverse[piece]
        of_chords[inner, piece] = 3 * inverse[piece]
    for row, first in ((0, 0), (-1, size - 3)):  # and the third at the two next to the ends
        for at, weight in ((first, inverse[first] ** 2), (first + 1, -(inverse[first + 1] ** 2))):
            of_slopes[row, at : at + 2] += weight
            of_chords[row, at] = 2 * weight
    return Cubic(knots, values, np.diff(values) * inverse @ np.linalg.solve(of_slopes, of_chords).T)


def rising_curve(knots: Floats, values: Floats, weights: Floats) -> Cubic:
    """Fritsch and Butland's (1984) curve through the nearest values, by weighted least squares, that never fall."""
    sums, totals = (np.append(0.0, np.cumsum(each)) for each in (weights * values, weights))
    # Each fitted value is the greatest, over the starts before it, of the least mean from that start to past it.
    values = np.full(len(knots), -np.inf)
    for start in range(len(knots)):
        means = (sums[start + 1 :] - sums[start]) / (totals[start + 1 :] - totals[start])
        values[start:] = np.maximum(values[start:], np.minimum.accumulate(means[::-1])[::-1])
    widths = np.diff(knots)
    chords = np.diff(values) / widths
    if len(chords) == 1:
        return Cubic(knots, values, np.repeat(chords, 2))
    before, after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    with np.errstate(divide="ignore"):
        inner = (before + after) / (before / chords[:-1] + after / chords[1:])
    end, near = [0, -1], [1, -2]
    ends = np.maximum(chords[end] + (chords[end] - chords[near]) * widths[end] / (widths[end] + widths[near]), 0.0)
    return Cubic(knots, values, np.r_[ends[0], inner, ends[1]])
