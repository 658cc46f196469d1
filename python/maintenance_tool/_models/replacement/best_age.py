"""The age at which replacing a working part costs least in the long run.

With survival R, cdf F, hazard h and M(T) the integral of R up to T, replacing at age T or at failure costs

    g(T) = (planned * R(T) + failure * F(T)) / M(T)

per unit of time. g falls until h(T) * M(T) - F(T) rises through planned / (failure - planned). With discounting,
R, F and M are the discounted ones of `cycle`, and the condition is the same.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import InputError
from maintenance_tool._lifetimes.distributions import Lifetime, Weibull, batch_shape, positive
from maintenance_tool._models.replacement.cycles import cycle

_LAST_HAZARD = 745.0  # beyond this cumulative hazard the survival is zero in floating point
_SHARES = special.expit([-9, -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 30, 35])
_BEYOND = (1.1, 1.3, 1.6, 2.0, 3.0, 5.0, 8.0, 13.0, 22.0)  # times the age of the last of those shares
_MOST_STEPS = 100
_EARLY = 1.0  # about the cumulative hazard up to which the series serves
_ORDERS = np.arange(16.0)[:, None]
_SERIES = (-1) ** _ORDERS / special.gamma(_ORDERS + 2)


@dataclass(frozen=True)
class BestAge:
    """The best age, which is infinite where no age pays, and the cost per unit of time at that age.

    Each is a float, or an array with an element for each part.

    Attributes:
        age: The age at which to replace a working part, in the lifetime's unit of time.
        cost_rate: The long-run cost of one position, in the costs' money per unit of that time.

    Example:
        >>> from maintenance_tool import Weibull, best_replacement_age
        >>> best = best_replacement_age(Weibull(shape=1.0, scale=1000), planned_cost=100, failure_cost=500)
        >>> print(best.age, best.cost_rate)  # a part that does not wear is run to failure
        inf 0.5
    """

    age: Floats
    cost_rate: Floats


def best_replacement_age(lifetime: Lifetime, planned_cost: ArrayLike, failure_cost: ArrayLike) -> BestAge:
    """The age at which to replace a part that has not failed, and the long-run cost per unit of time.

    Args:
        lifetime: The life of the part, in any unit of time. Its parameters may be arrays, with an element for each
            part.
        planned_cost: The cost of one planned replacement, above zero, in any money.
        failure_cost: The whole cost of one failure, the new part included, in the same money. Both costs broadcast
            against the lifetime's parameters.

    Returns:
        A `BestAge`. Its `age` is in the lifetime's unit, with a relative error below 1e-8, and its `cost_rate` is
        money per that unit. Where no age pays, the age is infinite and the rate is that of running to failure.

    Raises:
        InputError: A cost is not above zero, or the arrays do not broadcast.

    Example:
        >>> from maintenance_tool import Weibull, best_replacement_age
        >>> best = best_replacement_age(Weibull(shape=2.0, scale=1000), planned_cost=100, failure_cost=500)
        >>> print(f"Replace at {best.age:.0f} hours, for {best.cost_rate:.3f} an hour")
        Replace at 511 hours, for 0.409 an hour
    """
    if not isinstance(lifetime, Lifetime):
        raise InputError(f"{lifetime!r} is not a lifetime. Pass one such as Weibull(shape=2, scale=26600).")
    return best_age(lifetime, positive("planned cost", planned_cost), positive("failure cost", failure_cost))


def best_age(lifetime: Lifetime, planned_cost: ArrayLike, failure_cost: ArrayLike, discount: float = 0.0) -> BestAge:
    """`best_replacement_age` for costs known to be above zero, at a continuous discount rate per unit of time."""
    try:
        shape = np.broadcast_shapes(batch_shape(lifetime), np.shape(planned_cost), np.shape(failure_cost))
    except ValueError:
        raise InputError("The lifetime's parameters and the two costs differ in size. Give one each a part.") from None

    def flat(value: ArrayLike) -> Floats:
        return np.full(shape, value, dtype=float).ravel()

    planned, failure = flat(planned_cost), flat(failure_cost)
    lives = lifetime._map(flat)
    if isinstance(lives, Weibull) and not discount:
        return BestAge(*(each.reshape(shape)[()] for each in _weibull_best(lives, planned, failure)))
    age = np.full(planned.size, np.inf)
    rate = cycle(lives, discount=discount).cost_rate(0, failure) if discount else failure / lives.mean_life

    parts = np.flatnonzero(failure > planned)
    lives, planned, failure = _pick(lives, parts), planned[parts], failure[parts]
    odds = planned / (failure - planned)
    if isinstance(lives, Weibull):
        found = lives.scale * _weibull_root(lives.shape, odds) ** (1 / lives.shape)
    else:  # g(T) is at least planned / T, so no earlier age beats running to failure
        found = _first_root(lives, odds, lives.mean_life * planned / failure / 2, 0.0)
    if discount:  # it only ever puts the replacement off
        found = _first_root(lives, odds, found * (1 - 1e-6), discount)
        at_root = cycle(lives, found, discount).cost_rate(planned, failure)
    else:
        at_root = (failure - planned) * lives.hazard(np.where(np.isinf(found), 0.0, found))
    # Where the hazard falls again, as a lognormal one does, the dip in g may stay above running to failure.
    pays = np.isfinite(found) & (at_root <= rate[parts] * (1 + 1e-11))
    parts = parts[pays]
    age[parts], rate[parts] = found[pays], np.minimum(at_root[pays], rate[parts])
    return BestAge(age.reshape(shape)[()], rate.reshape(shape)[()])


def _pick(lives: Lifetime, parts: Ints) -> Lifetime:
    return lives._map(lambda value: value[parts])


def _weibull_best(lives: Weibull, planned: Floats, failure: Floats) -> tuple[Floats, Floats]:
    """The ages and cost rates without discounting. A Weibull hazard never falls again, so any root pays."""
    extra = np.maximum(failure - planned, 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        hazard = _weibull_root(lives.shape, planned / extra)
        age = lives.scale * hazard ** (1 / lives.shape)
        rate = extra * lives.shape * hazard / age
    if (late := np.flatnonzero(hazard > _EARLY)).size:  # where the gain may be nothing, or lost in rounding
        rate[late] = np.fmin(rate[late], failure[late] / _pick(lives, late).mean_life)
    return age, rate


def _weibull_root(shape: Floats, odds: Floats) -> Floats:
    """The cumulative hazard u at the best age; infinite where there is none.

    With p = 1 / shape, hM - F is (shape - 1) times the sum over n from 0 of p u (-u)**n / ((n + 1)! (n + p)). For an
    early age that series is reversed for a start, and two steps of Halley's method follow.
    """
    power, wanted = np.minimum(1 / shape, 1.0), odds / np.maximum(shape - 1, 1e-100)
    level = np.minimum(wanted, _EARLY)
    terms = _SERIES * (power / (_ORDERS + power))
    u = level * (1 + level * (level * (2 * terms[1] * terms[1] - terms[2]) - terms[1]))
    for count in (_ORDERS.size // 2, _ORDERS.size):
        sums, square = terms[:count], u
        while len(sums) > 1:  # Estrin's scheme, which takes fewer calls than Horner's
            sums, square = sums[::2] + sums[1::2] * square, square * square
        total = sums[0] * u
        failed = -np.expm1(-u)
        slope = ((1 - power) * total + power * failed) / u
        step = (total - level) / slope
        u = u - step / (1 - step * power * (1 - failed - slope) / (2 * u * slope))
    if (late := np.flatnonzero(wanted > _EARLY)).size:
        u[late] = _late_root(shape[late], odds[late])
    return u


def _late_root(shape: Floats, odds: Floats) -> Floats:
    """Halley's method on log(hM - F) against the log of u, which is nearly a straight line."""
    roots = np.full(odds.size, np.inf)
    parts = np.flatnonzero((shape > 1) & np.isfinite(odds))
    power, odds = 1 / shape[parts], odds[parts]
    complete = special.gamma(power)
    u = odds * power / (1 - power)  # hM - F starts as (shape - 1) * u, and stays below that line
    for steps_left in range(_MOST_STEPS, -1, -1):
        u = np.minimum(u, _LAST_HAZARD)
        product = u ** (1 - power) * complete * special.gammainc(power, u)  # h * M
        failed = -np.expm1(-u)
        excess = np.maximum(product - failed, 1e-300)
        slope = (1 - power) * product / excess
        miss = np.log(odds / excess) / slope
        bend = 1 - power + u * (1 - failed) / product - slope  # the second derivative over the first
        step = np.clip(miss / np.maximum(1 + miss * bend / 2, 0.5), -20, 20)
        never = (u == _LAST_HAZARD) & (step > 0)
        u = u * np.exp(step)
        done = ~never & ((np.abs(step) < 1e-4) | (steps_left == 0))  # the error left is the cube of the last step
        roots[parts[done]] = u[done]
        going = ~(done | never)
        if not going.any():
            break
        parts, power, odds, complete, u = (each[going] for each in (parts, power, odds, complete, u))
    return roots


def _first_root(lives: Lifetime, odds: Floats, start: Floats, discount: float) -> Floats:
    """The first age after `start` at which g turns upward: climb a ladder of ages, then close in on the turn."""

    def excess(parts: Ints, ages: Floats) -> Floats:
        some = _pick(lives, parts)
        _, failed, length = cycle(some, ages, discount)
        return (some.hazard(ages) * length - failed) / odds[parts] - 1

    low, high = start.copy(), np.full(start.size, np.inf)
    below, above = np.zeros((2, start.size))
    climbing = np.flatnonzero(np.isfinite(start))
    below[climbing] = excess(climbing, low[climbing])
    climbing = climbing[below[climbing] < 0]
    for share, factor in (*((share, 1.0) for share in _SHARES), *((_SHARES[-1], factor) for factor in _BEYOND)):
        if not climbing.size:
            break
        rung = _pick(lives, climbing).quantile(share) * factor
        higher = np.isfinite(rung) & (rung > low[climbing])
        parts, rung = climbing[higher], rung[higher]
        value = excess(parts, rung)
        past = value >= 0
        high[parts[past]], above[parts[past]] = rung[past], value[past]
        low[parts[~past]], below[parts[~past]] = rung[~past], value[~past]
        climbing = climbing[np.isinf(high[climbing])]

    # The Illinois method, on asinh because the excess may span many orders of magnitude.
    parts = np.flatnonzero(np.isfinite(high))
    old, new, at_old, at_new = low[parts], high[parts], np.arcsinh(below[parts]), np.arcsinh(above[parts])
    for _ in range(_MOST_STEPS):
        if not parts.size:
            break
        high[parts] = tried = new * (old / new) ** (at_new / (at_new - at_old))
        value = np.arcsinh(excess(parts, tried))
        crossed = (value < 0) != (at_new < 0)
        old, at_old = np.where(crossed, new, old), np.where(crossed, at_new, at_old / 2)
        going = (np.abs(tried / old - 1) > 1e-12) & (np.abs(value) > 1e-14)
        parts, old, new, at_old, at_new = (each[going] for each in (parts, old, tried, at_old, value))
    reached = lives.cumulative_hazard(np.where(np.isinf(high), 0.0, high)) <= _LAST_HAZARD
    return np.where(reached, high, np.inf)
