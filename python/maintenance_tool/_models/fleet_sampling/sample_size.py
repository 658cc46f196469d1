"""How many items to measure in a round."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.fleet_sampling.times import items_in

LARGEST_FLEET = 100_000
_LONGEST_SEARCH = 2**20


def interval_width(size: ArrayLike, confidence: float, fleet_size: float = math.inf) -> Floats:
    """The width of the confidence interval of the mean, in standard deviations: 2 t sqrt(1/n - 1/N)."""
    size = np.asarray(size, dtype=float)
    return 2 * special.stdtrit(size - 1, (1 + confidence) / 2) * np.sqrt(1 / size - 1 / fleet_size)


def trade_off_size(
    sd: ArrayLike, width_penalty: ArrayLike, item_cost: float, confidence: float, fleet_size: float = math.inf
) -> Ints:
    """The n from 2 to the fleet size with the lowest width_penalty * width + item_cost * n.

    The width is convex in n at first and concave near the whole fleet, so the best n is either the first at which
    one more item no longer pays, or a census.
    """
    weight = np.asarray(sd, dtype=float) * np.asarray(width_penalty, dtype=float)
    if fleet_size <= 2 or item_cost == 0:
        if math.isinf(fleet_size):
            raise NoAnswerError("If measuring is free, no sample is large enough. Give an item cost or a fleet size.")
        return np.full(weight.shape, int(fleet_size))
    worth = weight / item_cost  # of one standard deviation of width, in items
    guess = min(max((worth.max() * special.ndtri((1 + confidence) / 2)) ** (2 / 3), 10.0), fleet_size)
    bound = guess + worth.max() * float(interval_width(guess, confidence, fleet_size))  # no best n can cost more
    top = min(2 ** math.ceil(math.log2(bound + 1)), fleet_size)
    if top > _LONGEST_SEARCH:
        raise NoAnswerError(
            f"The best sample is over the limit of {LARGEST_FLEET:,} items. Check the penalty and the item cost."
        )
    widths, thresholds = _widths(int(top), confidence, fleet_size)
    extra = np.searchsorted(thresholds, worth)
    census = fleet_size < worth * widths[extra] + extra + 2
    return np.where(census, fleet_size, extra + 2).astype(np.int64)


@lru_cache(maxsize=16)
def _widths(top: int, confidence: float, fleet_size: float) -> tuple[Floats, Floats]:
    """The widths for n = 2 to `top`; and while they are convex, the worth above which one more item pays."""
    widths = interval_width(np.arange(2, top + 1), confidence, fleet_size)
    thresholds = -1 / np.diff(widths)
    return widths, thresholds[: np.argmax(thresholds) + 1]


class RiskPlan(NamedTuple):
    """Measure `size` items, and raise the alarm if `alarm_count` or more are past the level."""

    size: int
    alarm_count: int
    false_alarm_risk: float
    missed_alarm_risk: float


def shares_as_counts(fleet_size: int, acceptable: float, unacceptable: float) -> tuple[int, int]:
    """The most items within the acceptable share, and the fewest that reach the unacceptable one."""
    high = items_in(unacceptable, fleet_size)
    return min(math.floor(acceptable * fleet_size + 1e-9), high - 1), high


def risk_plan(
    fleet_size: int, acceptable: int, unacceptable: int, false_alarm_risk: float, missed_alarm_risk: float
) -> RiskPlan:
    """The smallest sample, drawn without replacement, that tells two fleets apart within both risks.

    One fleet has `acceptable` items past the level and the other `unacceptable`, which is more. A larger sample
    lowers the risk of a miss and a higher count that of a false alarm, so the search raises whichever is needed,
    and carries both hypergeometric cdfs along.
    """
    size = allowed = 0
    fleets = (acceptable, unacceptable)
    passes = [1.0, 1.0]  # each fleet's chance of at most `allowed` in the sample
    slack = 1 + 1e-9
    while size < fleet_size:
        if passes[1] > missed_alarm_risk * slack:
            for at, past in enumerate(fleets):
                passes[at] -= _exactly(allowed, size, past, fleet_size) * (past - allowed) / (fleet_size - size)
            size += 1
        elif 1 - passes[0] > false_alarm_risk * slack:
            allowed += 1
            for at, past in enumerate(fleets):
                passes[at] += _exactly(allowed, size, past, fleet_size)
        else:
            return RiskPlan(size, allowed + 1, max(round(1 - passes[0], 12), 0.0), max(round(passes[1], 12), 0.0))
    return RiskPlan(fleet_size, unacceptable, 0.0, 0.0)


def _exactly(found: int, size: int, past: int, fleet_size: int) -> float:
    """The hypergeometric chance of finding so many. scipy.stats is slow for one value at a time."""
    if not (0 <= found <= past and 0 <= size - found <= fleet_size - past):
        return 0.0
    ways = _log_choose(past, found) + _log_choose(fleet_size - past, size - found)
    return math.exp(ways - _log_choose(fleet_size, size))


def _log_choose(total: int, chosen: int) -> float:
    return math.lgamma(total + 1) - math.lgamma(chosen + 1) - math.lgamma(total - chosen + 1)
