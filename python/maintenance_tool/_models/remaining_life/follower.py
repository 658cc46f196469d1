"""Follows a unit's wear: its readings weigh each life that it may have, and the fleet's lives weigh them beforehand."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._lifetimes.fitting.data import LifeData, life_data
from maintenance_tool._lifetimes.fitting.families import FITTED, WEIBULL
from maintenance_tool._lifetimes.fitting.likelihood import Likelihood, most_likely
from maintenance_tool._models.proportional_hazards.histories import Lives
from maintenance_tool._models.remaining_life.curves import EXPONENTIAL, ONSET, POWER, Curve, traced_curve
from maintenance_tool._models.remaining_life.held_out import evenly
from maintenance_tool._models.remaining_life.index import HealthIndex, Histories, Series, fit_index, histories
from maintenance_tool._models.remaining_life.outlook import Outlook
from maintenance_tool._models.remaining_life.wear import Wear, evidence, fit_wear, rough_fit

LEAST_READINGS = 3  # in a life that is to show its wear
LEAST_LIVES = 3
_MOST_COMPLETED = 200
_ROUNDS = 6
_LEAST_SHORTFALL = 0.3  # of the index, in a failure that gave no warning
_LOG_ODDS = 2.0  # that the readings must give before the running units are set apart
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)  # the ends that stand for one forecast
_LEAST_SHARE = 0.1  # that either kind of life keeps, however it fits


@dataclass(frozen=True)
class Lifespan:
    """When units wear out, by a mixture of a Weibull and a lognormal life; and how often they fail before that."""

    parts: list[tuple[float, Lifetime]]  # each with its share; the Weibull first
    failures: int
    sudden_rate: float
    partial: bool = False  # the records seem to lack failures, so running units do not count as survivors
    widened: bool = True  # for a forecast, since few failures leave the spread open

    def log_chances(self, age: Floats, times: Floats) -> Floats:
        """Of wearing out in each step of the times from now, less a constant for each age."""
        middle, logs = age[:, None] + (times[1:] + times[:-1]) / 2, []
        for share, life in self.parts:
            hazard = np.clip(life.hazard(middle), 1e-300, 1e300)
            logs.append(np.log(share * hazard * middle) - np.minimum(life.cumulative_hazard(middle), 1e300))
        doubt = max(self.failures - 2, 1) / (self.failures + 1) if self.widened else 1
        return doubt * np.logaddexp.reduce(logs, axis=0) + np.log(np.diff(times) / middle)


def fit_lifespan(data: LifeData, failures: int, sudden_rate: float) -> Lifespan:
    """From ages at wearing out, of which so many were really seen."""
    likelihood = Likelihood(data)
    fits = [most_likely(likelihood, WEIBULL)]
    with suppress(NoAnswerError):
        fits.append(most_likely(likelihood, FITTED["lognormal"]))
    shares = special.softmax([fit.log_likelihood for fit in fits]).clip(_LEAST_SHARE, 1 - _LEAST_SHARE)
    parts = [(share, fit.lifetime) for share, fit in zip(shares, fits, strict=True)]
    return Lifespan(parts, failures, sudden_rate)


@dataclass(frozen=True)
class Follower:
    """All that a forecast needs. A `trust` below 1 discounts the readings, and so widens the limits."""

    index: HealthIndex
    lifespan: Lifespan
    wear: Wear
    trust: float = 1.0

    def seen(self, series: Series, life: Ints, age: Floats) -> Histories:
        """The index of each of these lives up to that age."""
        return histories(series, self.index(series.values), life, age)

    def outlook(self, seen: Histories, age: Floats, times: Floats) -> Outlook:
        """The forecast for units of these ages and histories."""
        return self.weighed(self.lifespan.log_chances(age, times), evidence(self.wear, seen, age, times), times)

    def weighed(self, before: Floats, by_readings: Floats, times: Floats) -> Outlook:
        """Bayes' rule, from the two logarithms for each step."""
        chances, survival = before + self.trust * by_readings, np.zeros((len(before), len(times)))
        chances -= chances.max(axis=1, keepdims=True)
        np.cumsum(np.exp(chances, out=chances)[:, ::-1], axis=1, out=survival[:, -2::-1])
        survival /= survival[:, :1].copy()
        survival *= np.exp(-self.lifespan.sudden_rate * times)
        return Outlook(times, survival)


def shows_wear(lives: Lives, series: Series) -> Bools:
    """Marks the lives that failed after enough readings."""
    return lives.failed & (np.bincount(series.life, minlength=len(lives)) >= LEAST_READINGS)


class Lesson:
    """What some lives teach before a curve is chosen: the index, the lifespan, and which failures gave no warning."""

    def __init__(self, lives: Lives, series: Series, used: Bools) -> None:
        worn = used & shows_wear(lives, series)
        if worn.sum() < LEAST_LIVES:
            raise NoAnswerError("Too few of the lives that failed have readings.")
        # A first index takes the wear to be a cube of the age. The curves that it shows give a better one.
        whole = series.of(worn)
        self._learn(lives, whole, (whole.age / lives.end[whole.life]) ** 3)
        rough = rough_fit(EXPONENTIAL, self._seen, self._ends)
        self.sudden, bends = np.zeros(len(lives), dtype=bool), np.zeros(len(lives))
        (self.sudden[worn], noticed), bends[worn] = _unwarned(self._seen, self._ends, rough.bends), rough.bends
        failed = np.flatnonzero(used & lives.failed)
        latest = histories(series, self.index(series.values), failed, lives.end[failed]).latest
        early = _far_below(np.log(lives.end[failed]), 1.0)[0] & ~(latest > _LEAST_SHORTFALL)
        if (worn & ~self.sudden).sum() - early.sum() >= LEAST_LIVES:
            self.sudden[failed[early]] = True  # too short for their readings to tell
        whole = series.of(worn & ~self.sudden)
        self._learn(lives, whole, EXPONENTIAL.wear(whole.age / lives.end[whole.life], bends[whole.life]))
        traced = traced_curve(whole.age / lives.end[whole.life], self.index(whole.values))
        self.curves: tuple[Curve, ...] = (EXPONENTIAL, POWER, ONSET, traced)
        self._lives, self._series, self._used = lives, series, used & (lives.end > lives.entry)
        used, worn = self._used, (lives.failed & ~self.sudden)[self._used]
        data = life_data(lives.end[used], worn, entry_ages=lives.entry[used])
        rate = float(self.sudden.sum() / (lives.end - lives.entry)[used].sum() / noticed)
        self.lifespan = fit_lifespan(data, int(worn.sum()), rate)

    def _learn(self, lives: Lives, whole: Series, wear: Floats) -> None:
        life = np.unique(whole.life)
        self.index, self._ends = fit_index(whole, wear), lives.end[life]
        self._seen = histories(whole, self.index(whole.values), life, self._ends)

    def follower(self, curve: int) -> Follower:
        """With one of its `curves`."""
        return Follower(self.index, self.lifespan, fit_wear(self.curves[curve], self._seen, self._ends).wear)

    def changed_when_worn(self) -> bool:
        """Whether the lives that were changed had a higher index than others of their age, beyond all doubt."""
        lives, changed = self._lives, self._used & ~self._lives.failed & ~self._lives.running
        own, peers = (np.flatnonzero(evenly(lives, each, _MOST_COMPLETED)) for each in (changed, self._used))
        pairs = np.nonzero((lives.entry[peers] < lives.end[own, None]) & (lives.end[own, None] <= lives.end[peers]))
        level = self.index(self._series.values)
        mine = histories(self._series, level, own, lives.end[own])
        theirs = histories(self._series, level, peers[pairs[1]], lives.end[own[pairs[0]]])
        read = (mine.entries[pairs[0]] > 0) & (theirs.entries > 0)
        above = np.sign(mine.level[-1, pairs[0]] - theirs.level[-1]) * read
        ranks = np.bincount(pairs[0], above) / np.maximum(np.bincount(pairs[0], read), 1)  # even on -1 to 1 by chance
        return bool(ranks.sum() > 3 * np.sqrt(len(own) / 3))

    def completed(self, follower: Follower, times: Floats) -> Follower:
        """The follower with a lifespan that also heeds how worn the lives were that did not end in failure.

        By age alone, a unit on the point of failing counts as a survivor like any other, and changing those that look
        worn makes the rest seem to last. So each such life is given the ends that its readings foretell, and the
        lifespan is fitted again: expectation maximisation.
        """
        lives, cut_short = self._lives, self._used & ~self._lives.failed
        if not cut_short.any():
            return follower
        life = np.flatnonzero(evenly(lives, cut_short, _MOST_COMPLETED))
        age, failed = lives.end[life], np.flatnonzero(self._used & lives.failed)
        by_readings = evidence(follower.wear, follower.seen(self._series, life, age), age, times)
        weights = np.repeat(_WEIGHTS / _WEIGHTS.sum(), len(life)) * cut_short.sum() / len(life)
        rows, counts = np.r_[failed, np.tile(life, len(_NODES))], np.r_[np.ones(len(failed)), weights]
        lifespan, entry = replace(follower.lifespan, sudden_rate=0.0), lives.entry
        if apart := self._without_running(life, follower.trust * by_readings, times):
            lifespan, entry = apart, np.where(lives.running, lives.end, lives.entry)
        for _ in range(_ROUNDS):
            before = replace(lifespan, widened=False).log_chances(age, times)
            ahead = replace(follower, lifespan=lifespan).weighed(before, by_readings, times)
            ends = np.concatenate([lives.end[failed], *(age + ahead.quantile(share) for share in special.ndtr(_NODES))])
            lifespan = fit_lifespan(life_data(ends, ~self.sudden[rows], counts, entry[rows]), lifespan.failures, 0)
        return replace(follower, lifespan=replace(follower.lifespan, parts=lifespan.parts, partial=bool(apart)))

    def _without_running(self, life: Ints, by_readings: Floats, times: Floats) -> Lifespan | None:
        """The lifespan by the ended lives alone, if it explains the readings of these lives much better.

        That a unit has survived speaks for long lives only if those that failed beside it are on record too. Where the
        failures come from a rig, or only some were kept, the running units are more worn than their ages suggest.
        """
        lives, running = self._lives, self._lives.running[life]
        ended, age = self._used & ~lives.running, lives.end[life[running]]
        try:
            data = life_data(lives.end[ended], (lives.failed & ~self.sudden)[ended], entry_ages=lives.entry[ended])
            apart = fit_lifespan(data, self.lifespan.failures, 0)
        except NoAnswerError:
            return None
        better, usual = (
            special.logsumexp(special.log_softmax(each.log_chances(age, times), axis=1) + by_readings[running], axis=1)
            for each in (apart, self.lifespan)
        )
        return apart if (better - usual).sum() > _LOG_ODDS else None


def _unwarned(seen: Histories, life: Floats, bends: Floats) -> tuple[Bools, float]:
    """Marks the lives whose last readings fell far short of the usual wear.

    Late in a life such a failure passes for wear, so the share of a life in which it would be noticed comes too.
    """
    last, bend = slice(-LEAST_READINGS, None), np.asarray(np.median(bends))
    usual = EXPONENTIAL.wear(seen.age[last] / life, bend)
    low, far = _far_below(np.average(seen.level[last] - usual, axis=0, weights=seen.count[last]), _LEAST_SHORTFALL)
    level = np.median(np.average(usual, axis=0, weights=seen.count[last])) - far
    noticed = np.mean(EXPONENTIAL.wear(np.linspace(0, 1, 101), bend) < level)
    return low & (len(life) - low.sum() > LEAST_LIVES), max(float(noticed), 0.5)


def _far_below(values: Floats, least: float) -> tuple[Bools, float]:
    """Marks the values far below the middle, and says what is far. Those above the middle show it."""
    low = np.zeros(len(values), dtype=bool)
    for _ in range(3):
        middle, high = np.quantile(values[~low], [0.5, 0.84])
        low = middle - values > (far := max(3.5 * (high - middle), least))
    return low, float(far)
