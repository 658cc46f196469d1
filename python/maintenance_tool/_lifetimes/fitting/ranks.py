"""Rank regression: the straight line through the failures on Weibull paper."""

from __future__ import annotations

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.fitting.data import LifeData

_INSTEAD = "Set the method to maximum likelihood."


def median_ranks(data: LifeData) -> tuple[Floats, Floats]:
    """Each failure's age and share failed: Johnson's adjusted ranks in Benard's formula (rank - 0.3) / (n + 0.4)."""
    order = np.lexsort((~data.failed, data.ages))  # at one age, failures come before running units
    ages, failed, counts = data.ages[order], data.failed[order], data.counts[order]
    units, repeats = counts.sum(), counts[failed].astype(int)
    running_before = np.repeat(np.cumsum(counts * ~failed)[failed], repeats)
    at_risk = units - running_before - np.arange(repeats.sum())
    ranks = -(units + 1) * np.expm1(-np.cumsum(np.log1p(1 / at_risk)))
    return np.repeat(ages[failed], repeats), (ranks - 0.3) / (units + 0.4)


def rank_regression(data: LifeData) -> tuple[float, float, float]:
    """The Weibull shape, the logarithm of the scale, and R squared, from regressing ln(age) on the median ranks."""
    if data.given_entries is not None or data.given_last_good is not None:
        raise NoAnswerError(f"Units that entered late or failed between inspections cannot be ranked. {_INSTEAD}")
    if data.failures > _limits.TABLE_ROWS:
        raise NoAnswerError(f"Rank regression has a limit of {_limits.TABLE_ROWS:,} failures. {_INSTEAD}")
    if len(np.unique(data.ages[data.failed])) < 2:
        raise NoAnswerError(f"Rank regression needs failures at two or more ages to draw its line. {_INSTEAD}")
    ages, shares = median_ranks(data)
    x, y = np.log(ages), np.log(-np.log1p(-shares))
    (x_variance, covariance), (_, y_variance) = np.cov(x, y).tolist()
    shape = y_variance / covariance
    return shape, float(x.mean() - y.mean() / shape), covariance**2 / (x_variance * y_variance)
