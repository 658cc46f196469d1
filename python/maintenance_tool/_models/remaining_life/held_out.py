"""Forecasts for lives that a method has not seen, at ages spread over each, set against what happened."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.proportional_hazards.histories import Lives, firsts, sums_before
from maintenance_tool._models.remaining_life.outlook import Outlook

FOLDS = 5
_MOST_FAILURES = 300
_MOST_SURVIVORS = 200  # that are looked at
_LOOKS_A_LIFE = 12
_MOST_LOOKS = 1_500
_FOLLOWED = 0.25  # errors count up to the age at which the records still follow this share of the lives
_LEAST_TAIL = 0.1  # of the usual one: a forecast says little beyond that
_GOLDEN = (5**0.5 - 1) / 2


def evenly(lives: Lives, among: Bools, most: float) -> Bools:
    """Marks at most so many of some lives, evenly by how and when they ended, whatever the order of the rows."""
    order = np.flatnonzero(among)[np.lexsort((lives.end[among], lives.failed[among]))]
    chosen, share = np.zeros(len(lives), dtype=bool), min(most / max(len(order), 1), 1)
    chosen[order] = np.diff(np.floor(np.arange(len(order) + 1) * share + 0.5)) > 0
    return chosen


def folds(lives: Lives) -> Ints:
    """The fold of each life; -1 for those that a large fleet can do without.

    A unit's lives stay together, unless too few units have failures to fill the folds.
    """
    used = evenly(lives, lives.end > lives.entry, len(lives) * _MOST_FAILURES / lives.failed.sum())
    by_unit = len(np.unique(lives.unit[used & lives.failed])) >= FOLDS
    group = np.unique(lives.unit[used], return_inverse=True)[1] if by_unit else np.arange(used.sum())
    rank = np.lexsort((np.bincount(group, lives.end[used]), -np.bincount(group, lives.failed[used]))).argsort()
    fold = np.full(len(lives), -1)
    fold[used] = rank[group] % FOLDS
    return fold


@dataclass(frozen=True)
class Error:
    """How one method's forecasts fared."""

    rms: float
    bias: float  # above zero where they were too long
    covered: float  # the share of remaining lives within the limits
    squares: Floats  # each life's part in the mean square
    surprise: Floats  # and in minus the log-likelihood
    forecasts: Floats  # the mean remaining life at each look


def clearly_above(parts: Floats, others: Floats, errors: float) -> bool:
    """Whether one sum over the lives exceeds another by more than so many standard errors of their difference."""
    excess = parts - others
    return bool(excess.sum() > errors * excess.std() * len(excess) / np.sqrt(max(len(excess) - 1, 1)))


class Looks:
    """Ages at which to forecast, in order of fold. They are evenly spaced, and so say nothing of a life's end.

    A life that was changed or is still running does not show its end. The others stand in for it, weighted by the
    inverse chance of being followed so long. Where the records stop following most lives, at `horizon`, both truth and
    forecast stop too.
    """

    def __init__(self, lives: Lives, fold: Ints) -> None:
        failed, survived = (fold >= 0) & lives.failed, (fold >= 0) & ~lives.failed
        share = min(_MOST_SURVIVORS / max(survived.sum(), 1), 1)
        chosen = np.flatnonzero(failed | evenly(lives, survived, _MOST_SURVIVORS))
        chosen = chosen[np.lexsort((lives.failed[chosen], lives.end[chosen], fold[chosen]))]
        entry, end = lives.entry[chosen], lives.end[chosen]
        step = max(np.median(lives.end[failed]) / _LOOKS_A_LIFE, (end - entry).sum() / _MOST_LOOKS)
        first = entry + step * (np.arange(1, len(chosen) + 1) * _GOLDEN % 1)
        self.life = np.repeat(chosen, counts := np.ceil((end - first) / step).clip(0).astype(np.int64))
        self.age = np.repeat(first, counts) + step * sums_before(self.life, np.ones(len(self.life)))
        self.fold, self.failed, end = fold[self.life], lives.failed[self.life], lives.end[self.life]
        self.left, self._stands_for = end - self.age, np.where(self.failed, 1, 1 / share)

        ages, followed = _followed(lives, fold >= 0)
        self.horizon = float(ages[followed[1:] < _FOLLOWED].min(initial=np.inf))
        if (oldest := lives.end[fold >= 0].max()) > lives.end[failed].max():
            self.horizon = min(self.horizon, float(oldest))
        self.failures_counted = int((failed & (lives.end <= self.horizon)).sum())
        known = (self.failed | (end >= self.horizon)) & (self.age < self.horizon)
        now, then = (followed[np.searchsorted(ages, np.minimum(each, self.horizon))] for each in (self.age, end))
        weight = known * self._stands_for * now / then
        if not weight.any():
            raise NoAnswerError("Too few lives were followed for long enough.")
        self._weight = weight / weight.sum()

    def surprise(self, outlook: Outlook) -> Floats:
        """Minus the log-likelihood of what was seen of each life. It is low if limits are both narrow and right."""
        seen = np.where(self.failed, outlook.density(self.left) * outlook.times[-1], outlook.surviving(self.left))
        return self._by_life(-self._stands_for * np.log(np.maximum(seen, 0) + 1e-6))

    def error(self, outlook: Outlook, confidence: float) -> Error:
        """That of the mean remaining life, and the cover of its limits."""
        reach = np.maximum(self.horizon - self.age, 0)
        excess = outlook.mean(reach) - np.minimum(self.left, reach)
        squares = self._by_life(self._weight * excess**2)
        return Error(
            float(np.sqrt(squares.sum())), float(self._weight @ excess), self._cover(outlook, confidence), squares,
            self.surprise(outlook), outlook.mean(),
        )  # fmt: skip

    def _by_life(self, values: Floats) -> Floats:
        return np.add.reduceat(values, np.flatnonzero(firsts(self.life)))

    def _outlasted(self, outlook: Outlook) -> tuple[Floats, Floats]:
        """The shares of their forecasts that lives outlasted, in order; and by Kaplan-Meier, how many reach each."""
        outlasted = 1 - outlook.surviving(self.left)
        order = np.lexsort((~self.failed, outlasted))
        outlasted, weight = outlasted[order], self._stands_for[order]
        return outlasted, np.r_[1, np.cumprod(1 - self.failed[order] * weight / np.cumsum(weight[::-1])[::-1])]

    def calibrated(self, outlook: Outlook, confidence: float) -> tuple[float, float]:
        """The quantiles of a forecast to give as limits: the central ones, or wider where those held too few lives."""
        (outlasted, going), tail = self._outlasted(outlook), (1 - confidence) / 2
        low, high = np.append(outlasted, np.nan)[np.searchsorted(-going[1:], [tail - 1, -tail])]
        low, high = np.clip(np.nan_to_num([low, 1 - high], nan=tail), tail * _LEAST_TAIL, tail)
        return float(low), float(1 - high)

    def _cover(self, outlook: Outlook, confidence: float) -> float:
        """Beyond the share that any life outlasted, forecasts stand."""
        outlasted, going = self._outlasted(outlook)
        ends = np.array([1 - confidence, 1 + confidence]) / 2
        low, high = going[np.searchsorted(outlasted, ends)] * (1 - ends) / (1 - np.minimum(outlasted[-1], ends))
        return float(low - high)


def _followed(lives: Lives, used: Bools) -> tuple[Floats, Floats]:
    """The ages at which records stop without a failure; and the chance of being followed up to each, and past all."""
    ages, stopping = np.unique(lives.end[used & ~lives.failed], return_counts=True)
    at_risk = np.searchsorted(np.sort(lives.entry[used]), ages) - np.searchsorted(np.sort(lives.end[used]), ages)
    return ages, np.r_[1, np.cumprod(1 - stopping / np.maximum(at_risk, FOLDS))]
