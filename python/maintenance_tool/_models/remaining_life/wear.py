"""How the health index runs in the lives that failed, and what a unit's own index says of the length of its life."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.remaining_life.curves import NOISE_FREEDOM, Curve, Sums, levels, log_likelihood, summed
from maintenance_tool._models.remaining_life.index import Histories
from maintenance_tool._models.splines import spline

_WANDERS = (0, 1, 3, 10, 30, 100, 300, 1000)
_BENDS = 16
_ROUNDS = 8
_LEAST_NOISE = 0.005**2  # even exact readings follow no curve exactly
_LEAST_SCATTER = 0.01**2 * np.eye(2)
_NODES, _FINE_NODES = (np.linspace(-2.7, 2.7, count) for count in (7, 19))  # bends, in spreads from the usual one
_EVERY = 6  # of the times ahead
_CHUNK = 32  # histories at once, which stay in the processor's cache


@dataclass(frozen=True)
class Wear:
    """The course of the index in a life of a given length. That length enters as its logarithm over `typical`."""

    curve: Curve
    typical: float
    reach: Floats  # the least and the greatest length seen, beyond which the start and the end stay as they are
    bend: Floats  # its mean: a constant, and the slope in the length
    bend_spread: float
    means: Floats  # of the start and the end, in columns: a constant, and slopes in the length and the unit's own bend
    scatter: Floats  # their covariance
    noise: float  # the variance of one reading
    wander: float  # in units of the noise

    def expected(self, life: Floats, deviation: Floats) -> tuple[Floats, Floats, Floats]:
        """The bend, and the mean start and end, of a life whose bend is so many spreads above the usual."""
        length = np.log(life / self.typical)
        own = self.bend_spread * deviation
        bend = np.clip(self.bend[0] + self.bend[1] * length + own, self.curve.least_bend, self.curve.most_bend)
        start, end = (each[0] + each[1] * np.clip(length, *self.reach) + each[2] * own for each in self.means.T)
        return bend, start, end


@dataclass(frozen=True)
class Fitted:
    """The wear of a fleet, and the bend of each life that it was fitted to."""

    wear: Wear
    bends: Floats


def _chances(logs: Floats) -> Floats:
    """From logarithms whose greatest is zero. The least are kept from underflow, which is many times slower."""
    result = np.maximum(logs, -200.0)
    return np.exp(result, out=result)


def fit_wear(curve: Curve, seen: Histories, life: Floats) -> Fitted:
    """The most likely wear of these whole lives. A rough fit finds the range of the bends."""
    bends = np.linspace(curve.least_bend, curve.most_bend, _BENDS)
    rough, step = rough_fit(curve, seen, life).bends, bends[1] - bends[0]
    low, high = max(rough.min() - step, bends[0]), min(rough.max() + step, bends[-1])
    return _Estimate(curve, seen, life, np.linspace(low, high, _BENDS), np.array(_WANDERS, dtype=float)).settled()


def rough_fit(curve: Curve, seen: Histories, life: Floats) -> Fitted:
    """A fit on widely spaced bends, without wander."""
    return _Estimate(curve, seen, life, np.linspace(curve.least_bend, curve.most_bend, _BENDS), np.zeros(1)).settled()


class _Estimate:
    """Expectation maximisation, for every size of wander at once. The axes are wander, life and bend."""

    def __init__(self, curve: Curve, seen: Histories, life: Floats, bends: Floats, wanders: Floats) -> None:
        self.curve, self.bends, self.wanders, self.count = curve, bends, wanders, len(life)
        self.typical = float(np.exp(np.log(life).mean()))
        self.length, self.entries = np.log(life / self.typical)[:, None], seen.entries[:, None]
        age, level, count = (each[:, None, :, None] for each in (seen.age / life, seen.level, seen.count))
        self.sums: Sums = summed(curve.wear(age, bends), level, count, wanders[:, None, None])
        # It starts from each life's own least squares.
        ones = np.ones((len(wanders), 1, 1))
        misfit = levels(self.sums, 0 * ones, ones, np.eye(2), 1e-2).misfit.min(axis=2, keepdims=True) * 1e-2
        self.noise = np.maximum(misfit.sum(axis=1, keepdims=True) / max((self.entries - 2).sum(), 1), _LEAST_NOISE)
        self.scatter = 0.02 * np.eye(2) * ones[..., None, None]
        self.own, self.spread = (bends - bends.mean()) * ones, 10 * ones
        self.levels = np.stack([0 * ones, ones], axis=1)  # the expected start and end
        whole = np.ones(self.sums.ss.shape)
        self.terms, self.each_bend = np.stack([whole, self.length * whole], axis=1), (bends * whole)[:, None]

    def settled(self) -> Fitted:
        """The fit at the most likely wander."""
        for _ in range(_ROUNDS):
            height = self._improve()
        at, few = int(height.argmax()), (self.count + 1) / max(self.count - 3, 1)
        wear = Wear(
            self.curve, self.typical, np.array([self.length.min(), self.length.max()]), self.bend[at, :, 0],
            float(self.spread[at, 0, 0]), self.means[at], few * self.scatter[at, 0, 0] + _LEAST_SCATTER,
            float(self.noise[at, 0, 0]), float(self.wanders[at]),
        )  # fmt: skip
        return Fitted(wear, self.chance[at] @ self.bends)

    def _improve(self) -> Floats:
        """One round. It returns the log-likelihoods before it."""
        found = levels(self.sums, self.levels[:, 0], self.levels[:, 1], self.scatter, self.noise)
        joint = log_likelihood(found.misfit, found.log_determinant, self.entries)
        prior = -0.5 * (self.own / self.spread) ** 2
        prior -= prior.max(axis=2, keepdims=True)
        joint += prior - np.log(_chances(prior).sum(axis=2, keepdims=True))
        joint -= self.entries / 2 * np.log(self.noise)
        top = joint.max(axis=2, keepdims=True)
        total = (chance := _chances(joint - top)).sum(axis=2, keepdims=True)
        self.chance = chance = chance / total
        trust = chance * (NOISE_FREEDOM + self.entries) / (NOISE_FREEDOM + found.misfit)

        self.bend, own = _regress(self.terms, self.each_bend, chance)
        self.own = own[:, 0]
        spread = np.sqrt(_products(own, own, chance) / max(self.count - 2, 1))
        self.spread = np.maximum(spread, (self.bends[1] - self.bends[0]) / 2)

        shift = np.stack([found.start, found.end], axis=1)
        doubt = np.stack([(chance * each).sum(axis=(1, 2)) for each in found.covariance], axis=-1)
        doubt = doubt[:, [[0, 1], [1, 2]]] * self.noise
        of_levels = (_products(shift, shift, trust) + doubt) * np.linalg.inv(self.scatter[:, 0, 0])
        of_noise = (trust * found.misfit).sum(axis=(1, 2)) + 2 * self.count - of_levels.sum(axis=(1, 2))
        self.noise = np.maximum(self.noise * of_noise[:, None, None] / self.entries.sum(), _LEAST_NOISE)

        both = self.levels + shift
        self.means, off = _regress(np.concatenate([self.terms, own], axis=1), both, trust)
        self.levels = both - off
        self.scatter = ((_products(off, off, trust) + doubt) / self.count + _LEAST_SCATTER / 100)[:, None, None]
        return (top + np.log(total)).sum(axis=(1, 2))


def _flat(terms: Floats) -> Floats:
    return terms.reshape(*terms.shape[:2], -1)


def _products(left: Floats, right: Floats, weight: Floats) -> Floats:
    """For each wander, the weighted sums of the products of two sets of terms, which lie along the second axis."""
    return np.vecdot(_flat(left * weight[:, None])[:, :, None], _flat(right)[:, None])


def _regress(terms: Floats, values: Floats, weight: Floats) -> tuple[Floats, Floats]:
    """Coefficients and residuals. Slopes are drawn towards zero, as if by one more life."""
    products, slopes = _products(terms, terms, weight), np.arange(1, terms.shape[1])
    products[:, slopes, slopes] = products[:, slopes, slopes] * (1 + 1 / weight.shape[1]) + 0.01
    coefficients = np.asarray(np.linalg.solve(products, _products(terms, values, weight)), dtype=float)
    return coefficients, values - (coefficients.mT @ _flat(terms)).reshape(values.shape)


def evidence(wear: Wear, seen: Histories, age: Floats, times: Floats) -> Floats:
    """The log-likelihood of each history, if its unit is to wear out in each step of the times from now.

    It is worked out for some lives and bends. Splines give the rest, on a root of the misfit, which is nearly straight.
    """
    along, across = _splines(len(times))
    ahead, rounding = np.maximum(times[::_EVERY], times[1] / 100), 4 * NOISE_FREEDOM
    result, order = np.empty((len(age), len(times) - 1)), np.argsort(seen.entries)  # a chunk's histories are alike
    # The axes are bend, history and time. A last row of ones carries the bends' own weights.
    to_rest = -0.5 * np.c_[across, _FINE_NODES**2]
    for first in range(0, len(age), _CHUNK):
        rows = order[first : first + _CHUNK]
        part, life = seen.part(rows), age[rows, None] + ahead
        bend, start, end = wear.expected(life, _NODES[:, None, None])
        read = slice(-max(int(part.entries.max()), 1), None)
        ages, level, count = (
            each[read, None, :, None].repeat(len(ahead), axis=3) for each in (part.age, part.level, part.count)
        )
        sums = summed(wear.curve.wear(ages / life, bend), level, count, wear.wander)
        found = levels(sums, start, end, wear.scatter, wear.noise)
        root, determinant = (
            (each.reshape(-1, len(along)) @ along).reshape(len(_NODES), -1)
            for each in (np.sqrt((found.misfit + rounding) / NOISE_FREEDOM), found.log_determinant)
        )
        # `log_likelihood` on the fine grid, in place.
        joint = across @ root
        joint *= joint
        joint -= rounding / NOISE_FREEDOM - 1
        np.log(np.maximum(joint, 1.0, out=joint), out=joint)
        joint *= -0.5 * (NOISE_FREEDOM + part.entries.repeat(len(times) - 1))
        joint += to_rest @ np.vstack([determinant, np.ones(joint.shape[1])])
        top = joint.max(axis=0)
        joint -= top
        result[rows] = (top + np.log(_chances(joint).sum(axis=0))).reshape(len(rows), -1)
    return result


@cache
def _splines(times: int) -> tuple[Floats, Floats]:
    """The matrices that carry values from some times to the middle of every step, and from some bends to more."""
    steps = np.arange(0.0, times, _EVERY)
    along = spline(steps, np.eye(len(steps)))(np.arange(times - 1) + 0.5)
    return along, spline(_NODES, np.eye(len(_NODES)))(_FINE_NODES).T
