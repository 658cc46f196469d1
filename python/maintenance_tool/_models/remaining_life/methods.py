"""Tries each method of forecasting on units left out, and chooses one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.proportional_hazards.chain import Chain, estimate_chain, survival_ahead
from maintenance_tool._models.proportional_hazards.fit import Likelihood, baseline, score_of
from maintenance_tool._models.proportional_hazards.histories import Lives, Spells
from maintenance_tool._models.remaining_life.follower import LEAST_LIVES, LEAST_READINGS, Follower, Lesson, shows_wear
from maintenance_tool._models.remaining_life.held_out import Error, Looks, clearly_above, folds
from maintenance_tool._models.remaining_life.index import Series
from maintenance_tool._models.remaining_life.outlook import Outlook, by_age, times_ahead
from maintenance_tool._models.remaining_life.wear import evidence

AGE, HAZARD, WEAR = "age", "hazard", "wear"
LEAST_FAILURES = LEAST_LIVES + 1
_MOST_OVERSHOOT = 1.2
_TRUSTS = (1.0, 0.8, 0.6, 0.45, 0.3, 0.15)


def life_by_age(lives: Lives, used: Bools) -> Weibull:
    """The Weibull life of these lives, whatever their readings."""
    rows = (lives.entry[used], lives.end[used], lives.failed[used], np.empty((used.sum(), 0)))
    return baseline(Likelihood(*rows, []).fit())


@dataclass(frozen=True)
class Following:
    """A fleet's readings, with the wear that they show."""

    series: Series
    times: Floats  # ahead, for its outlooks
    follower: Follower
    for_costs: Follower  # with the lifespan by age alone, as in a plain fit, unless the readings show that to mislead
    by_fold: dict[int, Follower]  # each learnt without that fold
    learnt_from: int  # lives that failed
    sudden: Bools  # marks those among them that gave no warning
    prompted: bool  # past changes were prompted by wear
    limits: tuple[float, float]  # the quantiles of an outlook that held enough of the lives left out


@dataclass
class Trial:
    """Each method is fitted to four fifths of the units in turn, and forecasts the lives of the rest."""

    lives: Lives
    confidence: float
    errors: dict[str, Error] = field(default_factory=dict)
    untried: dict[str, str] = field(default_factory=dict)  # each with its reason

    def __post_init__(self) -> None:
        """Try age alone. Raises NoAnswerError where the lives are too few for any trial."""
        lives = self.lives
        if lives.failed.sum() < LEAST_FAILURES:
            raise NoAnswerError(f"It takes at least {LEAST_FAILURES} failures.")
        self.fold = folds(lives)
        self.looks = Looks(lives, self.fold)
        self.times = times_ahead(life_by_age(lives, lives.end > lives.entry), float(lives.end.max()))
        self._held = {int(fold): self.looks.fold == fold for fold in np.unique(self.looks.fold)}
        self.by_age = {fold: life_by_age(lives, self._without(fold)) for fold in np.unique(self.fold[self.fold >= 0])}
        ahead = [by_age(self.by_age[fold], self.looks.age[held], self.times) for fold, held in self._held.items()]
        self.errors[AGE] = self.looks.error(self._joined(ahead), self.confidence)

    def _without(self, fold: int) -> Bools:
        return (self.fold >= 0) & (self.fold != fold)

    def _joined(self, outlooks: Sequence[Outlook]) -> Outlook:
        return Outlook(self.times, np.vstack([each.survival for each in outlooks]))

    def try_hazard(self, spells: Spells, names: Sequence[str], interval: float, states: int) -> None:
        """Proportional hazards in these covariates, which move between states as the fleet's have."""
        spells, ahead = spells.where(self.fold[spells.life] >= 0), []
        try:
            for fold, held in self._held.items():
                rest = spells.where(self._without(fold)[spells.life])
                fit = Likelihood(rest.start, rest.stop, rest.failed, rest.covariates, names).fit()
                chain = estimate_chain(baseline(fit), rest, score_of(fit, rest.covariates), interval, states)
                at, known = _spell_at(spells, self.looks.life[held], self.looks.age[held])
                score = np.where(known, score_of(fit, spells.covariates[at]), chain.start @ chain.scores)
                survival = survival_ahead(baseline(fit), chain, self.looks.age[held], score, self.times)
                ahead.append(Outlook(self.times, survival))
        except NoAnswerError as error:
            self.untried[HAZARD] = f"With some units left out: {error}"
        else:
            self.errors[HAZARD] = self.looks.error(self._joined(ahead), self.confidence)

    def try_wear(self, series: Series, on_fold: Callable[[int], None] = lambda fold: None) -> Following | None:
        """Follow the wear, with the curve and the trust under which the lives left out were most likely."""
        worn = int((shows_wear(self.lives, series) & (self.fold >= 0)).sum())
        if worn < LEAST_FAILURES:
            self.untried[WEAR] = (
                f"It takes {LEAST_FAILURES} lives that failed after {LEAST_READINGS} or more readings, not {worn}."
            )
            return None
        self.untried[WEAR] = "With some units left out, too few failures remain to learn from."
        with suppress(NoAnswerError):
            following, outlook = self._follow(series, worn, on_fold)
            self.errors[WEAR] = self.looks.error(outlook, self.confidence)
            del self.untried[WEAR]
            return following
        return None

    def _follow(self, series: Series, worn: int, on_fold: Callable[[int], None]) -> tuple[Following, Outlook]:
        lessons = {fold: Lesson(self.lives, series, self._without(fold)) for fold in self.by_age}
        whole = Lesson(self.lives, series, self.fold >= 0)
        tried: list[dict[int, tuple[Follower, Floats]]] = [{} for _ in whole.curves]
        ages = {fold: self.looks.age[self.looks.fold == fold] for fold in lessons}
        for fold, lesson in lessons.items():
            on_fold(fold)
            followers = [lesson.follower(curve) for curve in range(len(tried))]
            seen = followers[0].seen(series, self.looks.life[self.looks.fold == fold], ages[fold])
            for by_fold, follower in zip(tried, followers, strict=True):
                by_fold[fold] = follower, evidence(follower.wear, seen, ages[fold], self.times)
        before = {fold: lesson.lifespan.log_chances(ages[fold], self.times) for fold, lesson in lessons.items()}

        def outlook(curve: int, trust: float) -> Outlook:
            return self._joined([
                replace(follower, trust=trust).weighed(before[fold], by_readings, self.times)
                for fold, (follower, by_readings) in tried[curve].items()
            ])  # fmt: skip

        choices = [(curve, trust) for curve in range(len(tried)) for trust in _TRUSTS]
        curve, trust = min(choices, key=lambda choice: self.looks.surprise(outlook(*choice)).sum())
        kept = {fold: replace(follower, trust=trust) for fold, (follower, _) in tried[curve].items()}
        # The trial stands on ages as recorded, for every method alike. It cannot judge what the readings add to those.
        plain, prompted = replace(whole.follower(curve), trust=trust), whole.changed_when_worn()
        final = whole.completed(plain, self.times)
        for_costs = final if prompted or final.lifespan.partial else plain
        left_out = outlook(curve, trust)
        limits = self.looks.calibrated(left_out, self.confidence)
        return Following(series, self.times, final, for_costs, kept, worn, whole.sudden, prompted, limits), left_out

    def best(self, sound: Sequence[str], doubtful: Sequence[str]) -> str:
        """The method of least error. Of sound ones about as good, the first, unless its limits are clearly worse.

        About as good is within one standard error; or two of age alone. A doubtful one must beat them all by two.
        Where the errors stop short of nearly every failure, the likelihood stands in for them.
        """
        thin = self.looks.failures_counted < LEAST_FAILURES
        loss = {name: error.surprise if thin else error.squares for name, error in self.errors.items()}
        for name in sorted(doubtful, key=lambda name: loss[name].sum()):
            if all(clearly_above(loss[other], loss[name], 2) for other in sound):
                return name
        close = {
            name: self.errors[name].surprise for name in sound
            if not any(clearly_above(loss[name], loss[other], 1 + (other == AGE)) for other in sound)
        }  # fmt: skip
        best = min(close.values(), key=lambda surprise: surprise.sum())
        return next(name for name, surprise in close.items() if not clearly_above(surprise, best, 2))


def overshoot(base: Weibull, chain: Chain, lives: Lives) -> float:
    """How many times too long a new unit lives by this chain, going by the fleet's own lives; 0 if they agree.

    Noise in a reading looks like recovery to a chain, which then lets worn units live on. A trial can miss that, since
    it sees nothing beyond the ages on record.
    """
    if not np.tril(chain.transitions, -1).any():
        return 0.0
    life, new = life_by_age(lives, lives.end > lives.entry), np.zeros(len(chain.scores))
    times = times_ahead(life, float(lives.end.max()))
    ratio = chain.start @ Outlook(times, survival_ahead(base, chain, new, chain.scores, times)).mean() / life.mean_life
    return float(ratio) if ratio > _MOST_OVERSHOOT else 0.0


def _spell_at(spells: Spells, life: Ints, age: Floats) -> tuple[Ints, Bools]:
    """The spell that each life was in at that age, and whether its readings were known by then."""
    at = np.maximum(np.searchsorted(spells.life + 1j * spells.start, life + 1j * age, side="right") - 1, 0)
    return at, (spells.life[at] == life) & (spells.start[at] <= age) & spells.known[at]
