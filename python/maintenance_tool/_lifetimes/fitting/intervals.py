"""Likelihood-ratio intervals.

The plausible lives are those whose log-likelihood is within half a chi-squared quantile (one degree of freedom) of
the maximum. A quantity's interval is its range over them, so one outline of that region serves every quantity.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from maintenance_tool._errors import InputError
from maintenance_tool._lifetimes.fitting.likelihood import FARTHEST, Fit, without_failures
from maintenance_tool._lifetimes.solvers import root_between

Interval = tuple[float, float]
_SLICES = 20
_DRAWN = np.linspace(-1, 1, 2001)


class Region:
    """The plausible lives around a maximum-likelihood fit. A bound that the data do not set is 0 or infinite."""

    def __init__(self, fit: Fit, confidence: float) -> None:
        if not 0 < confidence < 1:
            raise InputError(f"The confidence must lie between 0 and 1, such as 0.95, not {confidence:g}.")
        self._fit, likelihood, family = fit, fit.likelihood, fit.family
        self._open = (False, False)  # whether the region runs off the low or the high end of the shapes
        self._shapes = np.array([fit.shape])
        if not likelihood.failures:
            self._edges = np.array([[without_failures(likelihood, fit.shape, confidence).log_scale], [np.inf]])
            return
        self._floor = likelihood(family, fit.shape, fit.log_scale) - 0.5 * special.ndtri(0.5 + confidence / 2) ** 2
        self._step = 1 / math.sqrt(likelihood.failures)
        if family.fixed_shape:
            self._edges = np.array(self._slice(fit.shape))[:, None]
            return

        def height(log_shape: float) -> float:
            return likelihood.best_scale(family, math.exp(log_shape))[1]

        ends = [math.log(end) for end in family.shapes]
        low, high = (self._crossing(height, math.log(fit.shape), self._step, end) for end in ends)
        self._open = (low == ends[0], high == ends[1])

        def shapes(place: Any) -> Any:
            """The sine makes the outline a smooth function of `place`, even at its rounded tips."""
            return np.exp(0.5 * (low + high) + 0.5 * (high - low) * np.sin(0.5 * np.pi * place))

        # What is interpolated is the age of the middle failure, which varies far less than the scale does.
        count = _SLICES * (3 if any(self._open) or high - low > 3 else 1)
        nodes, pivot = chebyshev.chebpts1(count), likelihood.middle_share
        middles = [np.add(self._slice(shape), family.log_quantile(shape, pivot)) for shape in shapes(nodes)]
        self._shapes = shapes(_DRAWN)
        self._edges = chebyshev.chebval(_DRAWN, chebyshev.chebfit(nodes, middles, count - 1))
        self._edges -= family.log_quantile(self._shapes, pivot)

    def _slice(self, shape: float) -> list[float]:
        """The lowest and highest plausible ln(scale) for one shape."""
        likelihood, family = self._fit.likelihood, self._fit.family
        best, step = likelihood.best_scale(family, shape)[0], self._step * family.spread(shape)
        return [
            self._crossing(lambda log_scale: likelihood(family, shape, log_scale), best, step, end)
            for end in (-FARTHEST, FARTHEST)
        ]

    def _crossing(self, height: Callable[[float], float], inside: float, step: float, end: float) -> float:
        """Where the height falls to the floor on the way to `end`; `end` itself if it never does."""
        if height(inside) <= self._floor:
            return inside
        while inside != end:
            step *= 2
            outside = min(inside + step, end) if end > inside else max(inside - step, end)
            if height(outside) < self._floor:
                return root_between(lambda at: max(height(at) - self._floor, -1e3), inside, outside, 1e-9 * step)
            inside = outside
        return end

    def parameters(self) -> dict[str, Interval]:
        """The interval of each of the lifetime's parameters, by name."""
        family = self._fit.family
        logs = family.log_parameters(self._shapes, self._edges + self._fit.likelihood.log_unit)
        return dict(zip(family.lifetime_class._parameters, map(self._range, logs), strict=True))

    def mean_life(self) -> Interval:
        """The interval of the mean life."""
        return self._range(self._edges + self._fit.likelihood.log_unit + self._fit.family.log_mean(self._shapes))

    def quantile(self, share: float) -> Interval:
        """The interval of the age by which this share has failed."""
        logs = self._fit.family.log_quantile(self._shapes, share)
        return self._range(self._edges + self._fit.likelihood.log_unit + logs)

    def _range(self, logs: Any) -> Interval:
        logs = np.broadcast_to(logs, self._edges.shape)
        lowest, highest = logs.min(axis=0), logs.max(axis=0)
        low, high = lowest.min(), highest.max()
        # Where the region is cut off, a quantity that is still on the move there has no bound.
        for is_open, last, before in zip(self._open, (0, -1), (100, -101), strict=True):
            if is_open and lowest[last] < min(low + 1e-3, lowest[before] - 1e-3):
                low = -np.inf
            if is_open and highest[last] > max(high - 1e-3, highest[before] + 1e-3):
                high = np.inf
        with np.errstate(over="ignore"):
            return float(np.exp(low)), float(np.exp(high))
