"""The public Weibull fit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull, positive
from maintenance_tool._lifetimes.fitting.data import LifeData, life_data
from maintenance_tool._lifetimes.fitting.families import WEIBULL, WeibullFamily
from maintenance_tool._lifetimes.fitting.intervals import Interval, Region
from maintenance_tool._lifetimes.fitting.likelihood import Fit, Likelihood, most_likely, without_failures
from maintenance_tool._lifetimes.fitting.newton import weibull_estimate


@dataclass(frozen=True)
class WeibullFit:
    """A fitted Weibull life. The scale is in the unit of the ages."""

    shape: float
    scale: float
    log_likelihood: float
    _data: LifeData = field(repr=False, compare=False)
    _family: WeibullFamily = field(repr=False, compare=False)

    @property
    def lifetime(self) -> Weibull:
        """The life, for `renewals` and `best_replacement_age`."""
        return Weibull(self.shape, self.scale)

    def intervals(self, confidence: float = 0.95) -> dict[str, Interval]:
        """Likelihood-ratio intervals of "shape", "scale", "mean_life" and "b10", the age by which 10% fail."""
        likelihood = Likelihood(self._data)
        log_scale = math.log(self.scale) - likelihood.log_unit
        region = Region(Fit(likelihood, self._family, self.shape, log_scale, self.log_likelihood), confidence)
        return {**region.parameters(), "mean_life": region.mean_life(), "b10": region.quantile(0.1)}


def fit_weibull(
    ages: ArrayLike,
    failed: ArrayLike,
    *,
    counts: ArrayLike | None = None,
    entry_ages: ArrayLike | None = None,
    last_good_ages: ArrayLike | None = None,
    known_shape: float | None = None,
) -> WeibullFit:
    """The maximum-likelihood Weibull life, with survival exp(-(age/scale)**shape).

    `failed` is True for a unit that failed at its age, and False for one that was still running. `counts` repeats
    rows. `entry_ages` are the ages from which units were watched. A failure with a last good age (NaN for none) lies
    between that and its age.

    With `known_shape`, only the scale is fitted (Weibayes). If nothing has failed, that scale is the customary 63%
    lower bound, and the intervals are one-sided. Data that settle no estimate raise NoAnswerError.
    """
    data = life_data(ages, failed, counts, entry_ages, last_good_ages)
    family = WEIBULL if known_shape is None else WeibullFamily(float(positive("known shape", known_shape)))
    if family is WEIBULL and data.given_last_good is None:
        shape, log_scale, height = weibull_estimate(data)
    else:
        fit = weibull_fit(Likelihood(data), family)
        shape, log_scale, height = fit.shape, fit.log_scale + fit.likelihood.log_unit, fit.log_likelihood
    if abs(log_scale) > 700:
        raise NoAnswerError("The best Weibull scale is too large or too small for a number. Check the ages.")
    return WeibullFit(shape, math.exp(log_scale), height, data, family)


def weibull_fit(likelihood: Likelihood, family: WeibullFamily) -> Fit:
    """The most likely Weibull life; or with a known shape and no failures, the cautious one."""
    if family.fixed_shape and not likelihood.failures:
        return without_failures(likelihood, family.fixed_shape)
    return most_likely(likelihood, family)
