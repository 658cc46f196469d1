"""The Weibull life that best explains the renewals of sites watched during a window only.

A cell with x positions, watched from machine age t1 to t2, expects x * (M(t2) - M(t1)) renewals. The fit maximises the
Poisson likelihood of the counts. Its intervals are likelihood-ratio intervals, stretched by the scatter that the
counts really show (see `scatter`).
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._lifetimes.doubt import Doubt
from maintenance_tool._models.field_records.counts import Counts
from maintenance_tool._models.field_records.scatter import Scatter, scatter_of
from maintenance_tool._models.field_records.surface import SHAPES, weibull_renewals
from maintenance_tool._models.splines import spline

FEWEST_RENEWALS = 5  # for a shape as well as a scale
WIDEST_SHAPES = 8.0  # a shape whose interval spans more than this factor is not worth a name
_LARGEST_ERRORS = (1.0, 3.0)  # nor is a life with larger standard errors of ln(shape) and ln(scale)
USUAL = 0.95  # those limits, and the doubt that goes to the library, do not depend on the confidence asked for
_STEP = 1e-4
_TINY = 1e-300

Interval = tuple[float, float]


@dataclass(frozen=True)
class DirectFit:
    """A life and its intervals. An end that the record leaves open is NaN."""

    life: Weibull
    shape_interval: Interval
    scale_interval: Interval
    doubt: Doubt
    scatter: Scatter

    def moved_to(self, logs: Floats, scatter: Scatter | None = None, confidence: float = USUAL) -> DirectFit:
        """Around another ln(shape) and ln(scale). The intervals stay as lopsided; a new `scatter` sets their width."""
        stretch, doubt = np.ones(2), self.doubt
        if scatter:
            stretch = np.sqrt(np.diag(scatter.covariance(confidence)) / np.diag(self.scatter.covariance(confidence)))
            doubt = _doubt(scatter.covariance(USUAL))
        reach = np.log([self.shape_interval, self.scale_interval]) - logs_of(self.life)[:, None]
        shapes, scales = np.exp(np.minimum(logs[:, None] + reach * stretch[:, None], 700))
        if scatter:
            shapes[(shapes < SHAPES[0]) | (shapes > SHAPES[1])] = np.nan
        return DirectFit(Weibull(*np.exp(logs)), tuple(shapes), tuple(scales), doubt, scatter or self.scatter)


def logs_of(life: Weibull) -> Floats:
    """ln(shape) and ln(scale)."""
    return np.log([life.shape, life.scale])


def _doubt(covariance: Floats) -> Doubt:
    errors = np.sqrt(np.diag(covariance))
    return Doubt(float(errors[0]), float(errors[1]), float(np.clip(covariance[0, 1] / errors.prod(), -1, 1)))


class _Likelihood:
    """The counts' likelihood, for many pairs of ln(shape) and ln(scale) at once."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self._ages, where = np.unique([counts.start, counts.end], return_inverse=True)
        self._start, self._end = where.reshape(2, -1)

    def expected(self, shape: Floats, scale: Floats) -> Floats:
        """A row of cells for each pair."""
        curve = weibull_renewals(shape[:, None], scale[:, None], self._ages)
        return np.maximum(self.counts.positions * (curve[:, self._end] - curve[:, self._start]), _TINY)

    def value(self, expected: Floats) -> Floats:
        return np.log(expected) @ self.counts.renewals - expected.sum(axis=1)

    def rough_scale(self, shape: Floats) -> Floats:
        """For each shape, the scale that expects as many renewals as there were, to a few percent."""
        counts, total = self.counts, self.counts.renewals.sum()
        scale = np.full(shape.size, np.log(counts.exposure.sum() / total))
        for _ in range(30):
            excess = np.log(self.expected(shape, scale).sum(axis=1) / total)
            if np.abs(excess).max() < 0.05:
                break
            scale += np.clip(excess / np.maximum(np.exp(shape), 1.0), -2, 2)
        return scale

    def profile(self, shape: Floats, scale: Floats, tolerance: float) -> tuple[Floats, Floats, Floats]:
        """For each shape, climbing from `scale`: the best scale, the likelihood there, and its curvature."""
        scale, expected = scale.copy(), self.expected(shape, scale)
        value, curvature, reach = self.value(expected), np.ones(shape.size), np.ones(shape.size)
        todo = np.arange(shape.size)
        for _ in range(60):
            slope = np.log(self.expected(shape[todo], scale[todo] + _STEP) / expected[todo]) / _STEP
            curvature[todo] = np.maximum((slope**2 * expected[todo]).sum(axis=1), 1e-12)
            step = (slope * (self.counts.renewals - expected[todo])).sum(axis=1) / curvature[todo]
            step = np.clip(step, -1, 1) * reach[todo]
            far = step**2 * curvature[todo] > tolerance
            todo, step = todo[far], step[far]
            if not todo.size:
                break
            tried = self.expected(shape[todo], scale[todo] + step)
            gain = self.value(tried) - value[todo]
            reach[todo[gain < step**2 * curvature[todo] / 8]] /= 2
            moved, up = todo[gain > 0], gain > 0
            scale[moved] += step[up]
            value[moved] += gain[up]
            expected[moved] = tried[up]
        return scale, value, curvature

    def around(self, shape: float, scale: float) -> tuple[Floats, Floats]:
        """The expected counts at one pair, and the derivatives of their logarithms (a column for each of the two)."""
        rows = self.expected(shape + _STEP * np.array([0, 1, -1, 0, 0]), scale + _STEP * np.array([0, 0, 0, 1, -1]))
        return rows[0], np.log(rows[1::2] / rows[2::2]).T / (2 * _STEP)


def fit_scale(counts: Counts, shape: float, confidence: float = 0.95, shape_error: float = 0.0) -> DirectFit:
    """The fit for a given shape (Weibayes). `shape_error` is the standard error of its logarithm, if it has one."""
    if not counts.renewals.sum():
        raise NoAnswerError("no renewal was recorded")
    likelihood, log_shape = _Likelihood(counts), np.log([shape])
    (scale,), _, _ = likelihood.profile(log_shape, likelihood.rough_scale(log_shape), 1e-10)
    life = Weibull(shape, np.exp(scale))
    expected, slopes = likelihood.around(log_shape[0], scale)
    scatter = scatter_of(counts, life, expected, slopes[:, 1:])
    return scale_fit_around(life, scatter, slopes.T * expected @ slopes, confidence, shape_error)


def scale_fit_around(
    life: Weibull, scatter: Scatter, information: Floats, confidence: float, shape_error: float
) -> DirectFit:
    """The intervals of a life whose scale alone was fitted. `information` is on the logarithms of both parameters."""
    shape, scale = float(life.shape), np.log(life.scale)
    carried = -information[0, 1] / information[1, 1] * shape_error
    error, at_confidence = (math.sqrt(scatter.covariance(each)[0, 0] + carried**2) for each in (USUAL, confidence))
    if not error < _LARGEST_ERRORS[1]:
        raise NoAnswerError("the sites are too few and too unlike to settle the scale")
    margins = special.ndtri((1 + confidence) / 2) * np.array([-1, 1])
    return DirectFit(
        life,
        tuple(shape * np.exp(margins * shape_error)),
        tuple(np.exp(scale + np.clip(margins * at_confidence, -100, 100))),
        Doubt(shape_error, error, float(carried / error)),
        scatter,
    )


def fit_direct(counts: Counts, confidence: float = 0.95) -> DirectFit:
    """The fit of shape and scale, or NoAnswerError with the reason why the record cannot settle the shape."""
    if (total := counts.renewals.sum()) < FEWEST_RENEWALS:
        few = f"fewer than {FEWEST_RENEWALS} renewals were recorded"
        raise NoAnswerError(few if total else "no renewal was recorded")
    if np.ptp(counts.start) == 0 and np.ptp(counts.end) == 0:
        raise NoAnswerError("all sites were watched at one age, so the record cannot show how renewals change with age")

    likelihood = _Likelihood(counts)
    grid = np.linspace(np.log(SHAPES[0]), np.log(SHAPES[1]), 25)
    coarse = Ridge(grid, *likelihood.profile(grid, likelihood.rough_scale(grid), 1e-4))
    best = int(np.argmax(coarse.value))
    near = np.linspace(grid[max(best - 1, 0)], grid[min(best + 1, grid.size - 1)], 9)
    fine = Ridge(near, *likelihood.profile(near, np.interp(near, grid, coarse.scale), 1e-8)).smoothed()
    ridge = fine.within(coarse.smoothed())
    best = int(np.argmax(ridge.value))
    if best in (0, ridge.shape.size - 1):
        raise NoAnswerError(f"the record does not settle the shape between {SHAPES[0]:g} and {SHAPES[1]:g}")

    life = Weibull(np.exp(ridge.shape[best]), np.exp(ridge.scale[best]))
    expected, slopes = likelihood.around(ridge.shape[best], ridge.scale[best])
    information = slopes.T * expected @ slopes
    unsettled = NoAnswerError("widely different shapes explain the record equally well")
    if np.linalg.cond(information) > 1e10:
        raise unsettled
    scatter = scatter_of(counts, life, expected, slopes)

    def intervals(level: float) -> tuple[Interval, Interval]:
        stretch = np.diag(scatter.covariance(level)) / np.diag(np.linalg.inv(information))
        drops = special.ndtri((1 + level) / 2) ** 2 / 2 * stretch
        return ridge.extent(drops[0])[0], ridge.extent(drops[1])[1]

    covariance, shapes = scatter.covariance(USUAL), intervals(USUAL)[0]
    errors, (low, high) = np.sqrt(np.diag(covariance)), np.where(np.isnan(shapes), SHAPES, shapes)
    if high / low > WIDEST_SHAPES or not np.all(errors < _LARGEST_ERRORS):
        raise unsettled
    return DirectFit(life, *intervals(confidence), _doubt(covariance), scatter)


@dataclass(frozen=True)
class Ridge:
    """The crest of the likelihood: at each ln(shape), the best ln(scale), the height, and the curvature across."""

    shape: Floats
    scale: Floats
    value: Floats
    curvature: Floats

    def smoothed(self) -> Ridge:
        """The same crest at many more shapes."""
        shapes = np.linspace(self.shape[0], self.shape[-1], 4001)
        scale, value, bend = spline(self.shape, [self.scale, self.value, np.log(self.curvature)])(shapes)
        return Ridge(shapes, scale, value, np.exp(bend))

    def within(self, wider: Ridge) -> Ridge:
        """This stretch, continued on both sides by a wider and rougher one."""
        below, above = wider.shape < self.shape[0] - 1e-9, wider.shape > self.shape[-1] + 1e-9
        rough = replace(wider, value=np.minimum(wider.value, self.value.max() - 1e-9))
        pairs = zip(vars(self).values(), vars(rough).values(), strict=True)
        return Ridge(*(np.concatenate([other[below], own, other[above]]) for own, other in pairs))

    def extent(self, drop: float) -> tuple[Interval, Interval]:
        """The shapes and the scales at which the likelihood is within `drop` of its top."""
        room = self.value - self.value.max() + drop
        inside = np.flatnonzero(room >= 0)
        across = np.sqrt(2 * room[inside] / self.curvature[inside])

        def end(values: Floats, sign: int) -> float:
            at = np.argmax(sign * values)
            return np.nan if inside[at] in (0, self.shape.size - 1) else float(np.exp(min(values[at], 700)))

        shapes, scales = self.shape[inside], self.scale[inside]
        return (end(shapes, -1), end(shapes, 1)), (end(scales - across, -1), end(scales + across, 1))
