"""The public Weibull fit."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from maintenance_tool._arrays import check_paired
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull, positive
from maintenance_tool._lifetimes.fitting.data import LifeData, life_data
from maintenance_tool._lifetimes.fitting.families import WEIBULL, WeibullFamily
from maintenance_tool._lifetimes.fitting.intervals import Interval, Region
from maintenance_tool._lifetimes.fitting.likelihood import Fit, Likelihood, most_likely, without_failures
from maintenance_tool._lifetimes.fitting.newton import weibull_estimate


@dataclass(frozen=True)
class WeibullFit:
    """A fitted Weibull life, from `fit_weibull`.

    Attributes:
        shape: The Weibull shape, which has no unit. Above 1 means wear.
        scale: The age by which 63.2% have failed, in the unit of the ages.
        log_likelihood: The natural logarithm of the likelihood at the fit. It depends on the unit of the ages.

    Example:
        >>> from maintenance_tool import fit_weibull
        >>> fit = fit_weibull([410, 620, 790, 980, 1200, 1200], failed=[1, 1, 1, 1, 0, 0])
        >>> print(round(fit.log_likelihood, 2))
        -31.34
    """

    shape: float
    scale: float
    log_likelihood: float
    _data: LifeData = field(repr=False, compare=False)
    _family: WeibullFamily = field(repr=False, compare=False)

    @property
    def lifetime(self) -> Weibull:
        """The life, for `renewals` and `best_replacement_age`, in the unit of the ages.

        Example:
            >>> from maintenance_tool import fit_weibull
            >>> fit = fit_weibull([410, 620, 790, 980, 1200, 1200], failed=[1, 1, 1, 1, 0, 0])
            >>> print(round(fit.lifetime.mean_life))
            979
        """
        return Weibull(self.shape, self.scale)

    def intervals(self, confidence: float = 0.95) -> dict[str, Interval]:
        """Likelihood-ratio intervals of "shape", "scale", "mean_life" and "b10", the age by which 10% fail.

        Args:
            confidence: The two-sided confidence, as a share between 0 and 1.

        Returns:
            The low and the high limit under each of those names. All but the shape's are in the unit of the ages.
            A limit that the data do not set is 0 or infinite.

        Example:
            >>> from maintenance_tool import fit_weibull
            >>> fit = fit_weibull([410, 620, 790, 980, 1200, 1200], failed=[1, 1, 1, 1, 0, 0])
            >>> [round(limit, 1) for limit in fit.intervals(0.9)["shape"]]
            [1.0, 4.3]
        """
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

    Args:
        ages: Each unit's age at failure, or the age that it has reached, above zero and in any one unit of time.
        failed: For each age, True (or 1) if the unit failed then, and False (or 0) if it was still running.
        counts: The number of units that each row stands for; one each if left out.
        entry_ages: The age from which each unit was watched, in the unit of the ages; 0 for one watched from new.
        last_good_ages: For a failure found at an inspection, the last age at which the unit was seen working, in the
            unit of the ages. The failure lies between that and its age. NaN for any other row.
        known_shape: A shape known from similar parts. Only the scale is then fitted (Weibayes). If nothing has
            failed, that scale is the customary 63% lower bound, and the intervals are one-sided.

    Returns:
        A `WeibullFit`, with `shape`, `scale` (in the unit of the ages), `log_likelihood`, `lifetime` and
        `intervals()`.

    Raises:
        InputError: A value is out of range, or the lists differ in length.
        NoAnswerError: The data settle no estimate, as when nothing has failed and no shape is given.

    Example:
        >>> from maintenance_tool import fit_weibull
        >>> fit = fit_weibull([410, 620, 790, 980, 1200, 1200], failed=[1, 1, 1, 1, 0, 0])
        >>> print(f"shape {fit.shape:.2f}, scale {fit.scale:.0f} hours")
        shape 2.31, scale 1105 hours
    """
    check_paired(ages, failed, counts, entry_ages, last_good_ages)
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
