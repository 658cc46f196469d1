"""How wear and running cost grow with x, the share of a unit's life that is used."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from maintenance_tool._arrays import Floats


def discounted_span(span: ArrayLike, discount: ArrayLike) -> Floats:
    """The integral of exp(-discount * u) from 0 to `span`: the span itself without discounting."""
    span = np.asarray(span, dtype=float)
    return span * special.exprel(-span * np.asarray(discount)) if np.any(discount) else span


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
        used, decay = np.broadcast_arrays(np.asarray(used, dtype=float), np.asarray(decay, dtype=float))
        total, discounted = np.array(discounted_span(used, decay)), decay.any()
        for rise, onset, exponent in self.terms:
            past, power = used > onset, exponent + 1
            span = used[past] - onset
            extra = rise / power * span**power
            if discounted:
                fading = np.maximum(decay[past] * span, 1e-12)
                extra *= np.exp(-decay[past] * onset) * _mean_decay(power, fading)
            total[past] += extra
        return total


def _mean_decay(power: float, fading: Floats) -> Floats:
    """The mean of exp(-fading * v) for v from 0 to 1 with density power * v ** (power - 1)."""
    return special.gamma(power + 1) * special.gammainc(power, fading) / fading**power
