"""The log-likelihood of life data under any family, and its maximum.

With density f and survival S, a failure adds ln f(age), a running unit ln S(age), and a failure between inspections
ln(S(last good age) - S(age)). A unit that entered late takes off ln S(entry age).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._lifetimes.doubt import Doubt
from maintenance_tool._lifetimes.fitting.data import WEIBAYES_OFFER, LifeData, inspection_gaps, require_spread, totals
from maintenance_tool._lifetimes.fitting.families import WEIBULL, Family, WeibullFamily
from maintenance_tool._lifetimes.fitting.newton import no_shape, weibull_estimate
from maintenance_tool._lifetimes.solvers import top_between

IMPOSSIBLE = -1e100  # stands in for a log-likelihood that underflows
FARTHEST = 1e4  # no scale is sought beyond e**this times the ages
_CELLS = 2_000


class Likelihood:
    """The data, arranged for many evaluations. Scales are given as ln(scale / longest age)."""

    def __init__(self, data: LifeData, on_work: Callable[[], None] = lambda: None) -> None:
        """`on_work` is called at each shape that is tried."""
        self.data, self._on_work = data, on_work
        self.failures = data.failures
        longest = float(data.ages.max())
        self.log_unit = math.log(longest)
        exact, counts = data.exact, data.counts

        def logs(ages: Floats) -> Floats:
            with np.errstate(divide="ignore"):
                return np.log(ages) - self.log_unit

        self._exact, self._exact_counts = _condensed(*totals(logs(data.ages[exact]), counts[exact]))
        self._jacobian = float(np.log(data.ages[exact]) @ counts[exact])
        ages, net = totals(np.append(data.last_good[~exact], data.entries), np.append(counts[~exact], -counts))
        left, entered = (_condensed(logs(ages[use]), net[use]) for use in ((ages > 0) & (s * net > 0) for s in (1, -1)))
        self._passed, self._passed_counts = map(np.append, left, entered)
        low, high, self._gap_counts = inspection_gaps(data)
        self._gap_ends, at = np.unique(logs(np.append(low, high)), return_inverse=True)
        self._gap_low, self._gap_high = np.split(at, 2)

        # A point that any good fit passes near: the middle failure, and roughly the share failed by then.
        failed_at = np.append(self._exact, logs(0.5 * (low + high)))
        weights = np.append(self._exact_counts, self._gap_counts)
        self._middle = float(np.average(failed_at, weights=weights)) if self.failures else 0.0
        watched = counts[(data.ages >= longest * math.exp(self._middle)) | data.failed].sum()
        self.middle_share: float = 0.5 * self.failures / float(watched) if self.failures else 0.5

    def __call__(self, family: Family, shape: float, log_scale: float) -> float:
        """The log-likelihood."""
        with np.errstate(all="ignore"):
            total = family.log_density(shape, self._exact - log_scale).dot(self._exact_counts) - self._jacobian
            if self._passed.size:
                total -= family.cumulative_hazard(shape, self._passed - log_scale).dot(self._passed_counts)
            if self._gap_counts.size:
                hazard = family.cumulative_hazard(shape, self._gap_ends - log_scale)
                total += np.log(-np.expm1(hazard[self._gap_low] - hazard[self._gap_high])).dot(self._gap_counts)
        return float(total) if IMPOSSIBLE < total < math.inf else IMPOSSIBLE

    def best_scale(self, family: Family, shape: float) -> tuple[float, float]:
        """The most likely scale for a shape, and the log-likelihood there."""
        self._on_work()
        if isinstance(family, WeibullFamily) and not self._gap_counts.size:
            log_scale = self.weibull_scale(shape, self.failures)
            return log_scale, self(family, shape, log_scale)
        start = self._middle - float(family.log_quantile(shape, self.middle_share))
        step = 0.3 * family.spread(shape)
        return _peak(lambda log_scale: self(family, shape, log_scale), start, step, -FARTHEST, FARTHEST)

    def weibull_scale(self, shape: float, failures: float) -> float:
        """The Weibull scale at which the ages seen would have brought so many failures."""
        total = np.exp(shape * self._exact) @ self._exact_counts + np.exp(shape * self._passed) @ self._passed_counts
        return math.log(max(float(total), 1e-300) / failures) / shape


def _condensed(logs: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Many sorted ages as two in each of some thousands of narrow cells, with the cell's count, mean and variance."""
    if len(logs) <= 4 * _CELLS:
        return logs, counts
    by_width = np.searchsorted(logs, np.linspace(logs[0], logs[-1], _CELLS))
    starts = np.union1d(by_width, np.arange(0, len(logs), len(logs) // _CELLS))
    count = np.add.reduceat(counts, starts)
    mean = np.add.reduceat(counts * logs, starts) / count
    offsets = logs - np.repeat(mean, np.diff(starts, append=len(logs)))
    sd = np.sqrt(np.add.reduceat(counts * offsets**2, starts) / count)
    return np.append(mean - sd, mean + sd), np.tile(count / 2, 2)


def _peak(height: Callable[[float], float], start: float, step: float, low: float, high: float) -> tuple[float, float]:
    """The top of a hill and its height; or the end of the range, if it rises all the way there."""
    here, best = start, height(start)
    while True:
        left, right = max(here - step, low), min(here + step, high)
        top, side = max((height(left), left), (height(right), right))
        if top > best:
            here, best = side, top
        elif best > IMPOSSIBLE or (left, right) == (low, high):
            break
        step *= 2
    # Offsets from `here` keep the precision that the search would lose on a large argument.
    offset, top = top_between(lambda offset: height(here + offset), left - here, right - here, 1e-8 * min(step, 1.0))
    return (here + offset, top) if top > best else (here, best)


@dataclass(frozen=True)
class Fit:
    """A member of a family, and the data that it was fitted to."""

    likelihood: Likelihood
    family: Family
    shape: float
    log_scale: float  # relative to the longest age
    log_likelihood: float

    @cached_property
    def lifetime(self) -> Lifetime:
        """The fitted life, in the unit of the ages."""
        return self.family.lifetime(self.shape, self.log_scale + self.likelihood.log_unit)

    @property
    def free_parameters(self) -> int:
        """How many parameters the data had to settle."""
        return 1 if self.family.fixed_shape else 2

    @property
    def aic(self) -> float:
        """Akaike's information criterion: the lower, the better."""
        return 2 * self.free_parameters - 2 * self.log_likelihood

    def doubt(self) -> Doubt | None:
        """Standard errors from the curvature at the maximum; None where the likelihood is flat."""
        family, size, failures = self.family, self.free_parameters, max(self.likelihood.failures, 1.0)
        pivot = self.likelihood.middle_share
        unit = np.array([family.spread(self.shape), 1.0])[:size] * min(2e-3, 0.5 / math.sqrt(failures))

        def moved(by: Floats) -> tuple[float, float]:
            """The shape turns the curve about the middle failure, which keeps the two directions apart."""
            shape = self.shape * math.exp(by[1] * unit[1]) if size == 2 else self.shape
            turn = family.log_quantile(self.shape, pivot) - family.log_quantile(shape, pivot)
            return shape, self.log_scale + by[0] * unit[0] + float(turn)

        def height(by: Floats) -> float:
            return self.likelihood(family, *moved(by))

        axes = np.eye(size)
        curvature = [[height(a - b) + height(b - a) - height(a + b) - height(-a - b) for a in axes] for b in axes]
        if np.linalg.eigvalsh(curvature).min() <= 1e-13 * (failures + abs(self.log_likelihood)):
            return None
        slopes = np.array([np.subtract(*(family.log_parameters(*moved(s * a)) for s in (1, -1))) for a in axes])
        covariance = slopes.T @ np.linalg.inv(curvature) @ slopes  # both differences span two steps, which cancels
        errors = np.sqrt(np.diag(covariance))
        if size == 1:
            return Doubt(*errors.tolist())
        return Doubt(*errors.tolist(), float(np.clip(covariance[0, 1] / errors.prod(), -1, 1)))  # type: ignore[call-arg]


def most_likely(likelihood: Likelihood, family: Family) -> Fit:
    """The maximum-likelihood fit, or NoAnswerError with the reason why there is none."""
    data = likelihood.data
    if not family.fixed_shape or not likelihood.failures:
        require_spread(data)
    if (data.last_good == data.entries).all():
        raise NoAnswerError(
            "Every unit had failed by its first inspection, so lives could be any amount shorter. "
            "Add the units that were found in good order."
        )
    if family is WEIBULL and data.given_last_good is None:
        shape, log_scale, height = weibull_estimate(data)
        return _usable(Fit(likelihood, family, shape, log_scale - likelihood.log_unit, height))
    if family.fixed_shape:
        return _usable(Fit(likelihood, family, family.fixed_shape, *likelihood.best_scale(family, family.fixed_shape)))

    low, high = map(math.log, family.shapes)
    log_shape, _ = _peak(lambda each: likelihood.best_scale(family, math.exp(each))[1], 0.5, 0.5, low, high)
    if not low + 1e-3 < log_shape < high - 1e-3:
        raise no_shape(family.name, too_regular=log_shape > 0)
    fit = _usable(Fit(likelihood, family, math.exp(log_shape), *likelihood.best_scale(family, math.exp(log_shape))))
    if fit.doubt() is None:
        raise NoAnswerError(f"Many {family.name} lives fit these data equally well. Add data. {WEIBAYES_OFFER}")
    return fit


def _usable(fit: Fit) -> Fit:
    log_mean = fit.log_scale + fit.family.log_mean(fit.shape)
    if fit.log_likelihood <= IMPOSSIBLE or max(abs(fit.log_scale), abs(log_mean)) > 200:
        raise NoAnswerError(f"The best {fit.family.name} life is out of all proportion to the ages. Check them.")
    return fit


def without_failures(likelihood: Likelihood, shape: float, confidence: float = 1 - math.exp(-1)) -> Fit:
    """Weibayes when nothing has failed: the life that the true one exceeds with this confidence.

    The default is the customary line, which supposes that the first failure is about to happen.
    """
    expected = -math.log1p(-confidence)
    return _usable(Fit(likelihood, WeibullFamily(shape), shape, likelihood.weibull_scale(shape, expected), -expected))
