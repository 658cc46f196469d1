"""The hazard h(t) = h0(t) exp(score), with a Weibull h0, over spells in which the score holds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._errors import InputError
from maintenance_tool._lifetimes.distributions import Weibull

LARGEST_SCORE = 200.0
_LARGEST_HAZARD = 1e200
_ASYMPTOTIC = 600.0  # exp of a larger cumulative hazard is close to overflow
_SHORT = 0.5  # the share by which the age, and about the cumulative hazard, may grow in a short spell
_NODES, _WEIGHTS = (np.array(np.polynomial.legendre.leggauss(7)) + np.array([[1], [0]])) / 2


@dataclass(frozen=True)
class Costs:
    """The cost of a planned replacement and of a failure, and how long each stops the unit."""

    planned: float
    failure: float
    planned_time: float = 0.0
    failure_time: float = 0.0

    def __post_init__(self) -> None:
        if not 0 < self.planned < self.failure:
            raise InputError("A failure must cost more than a planned replacement, which must cost more than nothing.")

    @property
    def penalty(self) -> float:
        """What a failure costs beyond a planned replacement."""
        return self.failure - self.planned

    def rate(self, failure_chance: ArrayLike, running_time: ArrayLike) -> Floats:
        """Long-run cost per unit of time, for lives of this mean length that end in failure so often."""
        chance = np.asarray(failure_chance)
        stopped = self.planned_time + (self.failure_time - self.planned_time) * chance
        with np.errstate(divide="ignore", over="ignore"):
            return (self.planned + self.penalty * chance) / (running_time + stopped)


def risk_factor(score: ArrayLike) -> Floats:
    """exp(score), kept far enough from overflow to multiply by."""
    return np.exp(np.clip(score, -LARGEST_SCORE, LARGEST_SCORE))


def _cumulative(base: Weibull, score: ArrayLike, age: ArrayLike) -> Floats:
    return risk_factor(score) * np.minimum(base.cumulative_hazard(age), _LARGEST_HAZARD)


def added_hazard(base: Weibull, score: ArrayLike, start: ArrayLike, stop: ArrayLike) -> Floats:
    """The cumulative hazard from one age to another."""
    return _cumulative(base, score, stop) - _cumulative(base, score, start)


def age_after(base: Weibull, score: ArrayLike, start: ArrayLike, added: Floats) -> Floats:
    """The age by which so much cumulative hazard has been added."""
    with np.errstate(over="ignore"):
        return base.scale * (base.cumulative_hazard(start) + added / risk_factor(score)) ** (1 / base.shape)


def time_survived(base: Weibull, score: ArrayLike, start: ArrayLike, stop: ArrayLike) -> Floats:
    """The mean time that a unit working at `start` runs before `stop`: the integral of exp(H(start) - H(t)).

    It is a difference of incomplete gamma functions, taken from whichever tail keeps its digits. Over a short
    spell Gauss's rule keeps more, and is many times faster.
    """
    score, start, stop = np.broadcast_arrays(score, start, stop)
    low, high = _cumulative(base, score, start), _cumulative(base, score, stop)
    power = float(1 / base.shape)
    time = np.array(stop - start, dtype=float)
    at_risk, worn = high - low > 1e-9, low >= _ASYMPTOTIC
    short = at_risk & ~worn & (high - low < 1) & (time * max(1 / power, 1.0) < _SHORT * start)
    growth = np.expm1(np.log1p(_NODES[:, None] * (time[short] / start[short])) / power)
    time[short] *= _WEIGHTS @ np.exp(-low[short] * growth)
    at_risk &= ~short
    for chosen, tail, sign in (
        (at_risk & (low < max(power, 1.0)), special.gammainc, 1),
        (at_risk & (low >= max(power, 1.0)) & ~worn, special.gammaincc, -1),
    ):
        if not chosen.any():
            continue
        share = sign * (tail(power, high[chosen]) - tail(power, low[chosen]))
        log_mean = np.log(base.scale) + special.gammaln(1 + power) - power * np.log(risk_factor(score[chosen]))
        with np.errstate(divide="ignore"):
            time[chosen] = np.exp(log_mean + low[chosen] + np.log(np.maximum(share, 0)))

    def life_left(age: Floats, hazard: Floats) -> Floats:
        return power * age / hazard * (1 + (power - 1) / hazard * (1 + (power - 2) / hazard))

    worn &= stop > start
    low, high = low[worn], high[worn]
    time[worn] = life_left(start[worn], low) - np.exp(low - high) * life_left(stop[worn], high)
    return time
