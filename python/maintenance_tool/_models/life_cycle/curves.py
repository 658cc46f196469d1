"""How wear and running cost grow with x, the share of a unit's life that is used."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats

_SERIES_UP_TO = 6.0  # beyond this, a series takes longer than the incomplete gamma function


def discounted_span(span: ArrayLike, discount: ArrayLike) -> Floats:
    """The integral of exp(-discount * u) from 0 to `span`: the span itself without discounting."""
    span = np.asarray(span, dtype=float)
    if not np.any(discount):
        return span
    rate = -np.maximum(discount, 1e-150)
    return np.expm1(span * rate) / rate


@dataclass(frozen=True)
class PowerWear:
    """Wear (max(x - onset, 0) / (1 - onset)) ** exponent, from 0 when new to 1 at failure."""

    onset: float = 0.0
    exponent: float = 1.0

    def at(self, used: ArrayLike) -> Floats:
        """The wear at this share of life."""
        return (np.maximum(np.asarray(used) - self.onset, 0.0) / (1 - self.onset)) ** self.exponent

    def reached(self, wear: ArrayLike) -> Floats:
        """The first share of life with at least this wear; 1 for wear that is never reached."""
        wear = np.clip(np.asarray(wear, dtype=float), 0.0, 1.0)
        return np.where(wear > 0, self.onset + (1 - self.onset) * wear ** (1 / self.exponent), 0.0)


@dataclass(frozen=True)
class PointWear:
    """Wear along straight lines between points that run from (0, 0) to (1, 1) and never fall."""

    used: tuple[float, ...]
    wear: tuple[float, ...]

    def at(self, used: ArrayLike) -> Floats:
        """The wear at this share of life."""
        return np.interp(np.asarray(used, dtype=float), self.used, self.wear)

    def reached(self, wear: ArrayLike) -> Floats:
        """The first share of life with at least this wear; 1 for wear that is never reached."""
        wanted, used, known = np.asarray(wear, dtype=float), np.array(self.used), np.array(self.wear)
        after = np.clip(np.searchsorted(known, wanted), 1, known.size - 1)
        rise = known[after] - known[after - 1]
        part = np.clip((wanted - known[after - 1]) / np.where(rise > 0, rise, 1.0), 0.0, 1.0)
        return np.where(wanted > 1, 1.0, used[after - 1] + part * (used[after] - used[after - 1]))


WearCurve = PowerWear | PointWear


@dataclass(frozen=True)
class CostCurve:
    """Running cost as a multiple of that when new: y(x) = 1 + sum of rise * max(x - onset, 0) ** exponent."""

    terms: tuple[tuple[float, float, float], ...] = ()  # rise, onset, exponent

    @classmethod
    def power(cls, onset: float, final: float, exponent: float) -> Self:
        """Level until the onset, then a power that ends at `final` times the cost when new."""
        return cls((((final - 1) / (1 - onset) ** exponent, onset, exponent),))

    @classmethod
    def through(cls, used: ArrayLike, factors: ArrayLike) -> Self:
        """Straight lines between points that run from (0, 1) to x = 1."""
        used = np.asarray(used, dtype=float)
        bends = np.diff(np.diff(factors) / np.diff(used), prepend=0.0)
        return cls(tuple((float(bend), float(onset), 1.0) for bend, onset in zip(bends, used, strict=False) if bend))

    def at(self, used: ArrayLike) -> Floats:
        """y(x)."""
        used = np.asarray(used, dtype=float)
        rises = (rise * np.maximum(used - onset, 0.0) ** exponent for rise, onset, exponent in self.terms)
        return sum(rises, np.ones_like(used))

    def integral(self, used: ArrayLike, decay: ArrayLike = 0.0) -> Floats:
        """The integral of y(z) * exp(-decay * z) from 0 to `used`, in closed form."""
        return discounted_span(used, decay) + self.added(used, decay)

    def added(self, used: ArrayLike, decay: ArrayLike) -> Floats:
        """The part of that integral which comes from the rises."""
        used, decay = np.broadcast_arrays(np.asarray(used, dtype=float), np.asarray(decay, dtype=float))
        total, discounted = np.zeros(used.shape), decay.any()
        if len(self.terms) > 1 and all(term[2] == 1 for term in self.terms) and decay.max(initial=0.0) > 1e-3:
            return self._along_lines(used, np.maximum(decay, 1e-8))
        for rise, onset, exponent in self.terms:
            span, power = np.maximum(used - onset, 0.0), exponent + 1
            extra = span * span if exponent == 1 else np.maximum(span, 1e-12) ** power  # a power of zero is slow
            if discounted:
                extra = extra * _faded(power, decay * span, decay * used)
            total += rise / power * extra
        return total

    def _along_lines(self, used: Floats, decay: Floats) -> Floats:
        """What straight rises add, integrated by parts twice."""
        at_end, at_bends, risen = np.expm1(-decay * used), np.zeros(used.shape), np.zeros(used.shape)
        for rise, onset, _ in self.terms:
            bend = np.minimum(used, onset)
            at_bends += rise * (np.expm1(-decay * bend) - at_end)
            risen += rise * (used - bend)
        return (at_bends / decay - risen * (1 + at_end)) / decay

    @cached_property
    def smooth_span(self) -> float:
        """A share of life over which Gauss's rule of two points gives the mean of `integral` to five digits."""
        span, (nodes, weights) = 1 / 8, np.polynomial.legendre.leggauss(6)
        nodes, weights = np.append(nodes, np.array([-1, 1]) / np.sqrt(3)), np.append(weights, [-1, -1]) / 2
        while span > 1e-3:
            found = self.integral(np.arange(span / 2, 1 - span / 2.01, span / 8)[:, None] + span / 2 * nodes)
            if np.all(np.abs(found @ weights) < 1e-5 * np.maximum(found[:, -1], 0.5)):
                break
            span /= np.sqrt(2)
        return float(span)


def _faded(power: float, fading: Floats, whole: Floats) -> Floats:
    """The mean of exp(fading * (1 - v) - whole) for v from 0 to 1 with density power * v ** (power - 1)."""
    near = np.minimum(fading, _SERIES_UP_TO)
    terms, most = [1.0], float(np.max(near, initial=0.0))
    while terms[-1] * most ** (len(terms) - 1) > 1e-11:
        terms.append(terms[-1] / (power + len(terms)))
    result = np.full(np.shape(near), terms.pop())
    for term in reversed(terms):
        result *= near
        result += term
    result *= np.exp(-whole)
    if most == _SERIES_UP_TO:
        far = fading > near
        lost, fading = np.exp(fading[far] - whole[far]), fading[far]
        result[far] = lost * special.gamma(power + 1) * special.gammainc(power, fading) / fading**power
    return result
