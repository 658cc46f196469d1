"""Simulated fleets with known parameters, for the tests of proportional hazards."""

from dataclasses import dataclass

import numpy as np

from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.proportional_hazards.chain import Chain
from maintenance_tool._models.proportional_hazards.hazard import Costs
from maintenance_tool._models.proportional_hazards.histories import Lives, Spells

COSTS = Costs(65_000, 1_600_000)  # Carstens (2012)
BASE = Weibull(2, 3000)
THREE_STATES = Chain(
    np.array([0, 1.5, 3]), np.array([[0.85, 0.12, 0.03], [0, 0.8, 0.2], [0, 0, 1]]), np.array([1.0, 0, 0]), 168.0
)


@dataclass
class Fleet:
    lives: Lives
    spells: Spells

    @property
    def rows(self):
        return self.spells.start, self.spells.stop, self.spells.failed, self.spells.covariates


def fleet_along(random, paths, scores, base, interval, entry=None, lives_per_unit=1):
    """Lives whose covariates (life, step, covariate) hold for an interval each. Survivors are changed at the end."""
    count, steps = scores.shape
    start = np.broadcast_to(np.arange(steps) * float(interval), scores.shape)
    hazard = (start / base.scale) ** base.shape + random.exponential(size=scores.shape) / np.exp(scores)
    failure = base.scale * hazard ** (1 / base.shape)
    failed, stop = failure < start + interval, np.minimum(failure, start + interval)
    entry = np.zeros(count) if entry is None else entry
    seen = (np.cumsum(failed, axis=1) - failed == 0) & (stop > entry[:, None])
    kept = seen.any(axis=1)
    life = (np.cumsum(kept) - 1)[np.nonzero(seen)[0]]
    lives = Lives(
        np.arange(kept.sum()) // lives_per_unit, entry[kept], (stop * seen).max(axis=1)[kept],
        (failed & seen).any(axis=1)[kept], np.zeros(kept.sum(), dtype=bool),
    )  # fmt: skip
    start = np.maximum(start, entry[:, None])
    return Fleet(lives, Spells(life, start[seen], stop[seen], failed[seen], paths[seen], np.ones(len(life), bool)))


def wandering_fleet(seed, count, coefficients, base=BASE, late=False, steps=12):
    """Covariates that drift upwards at random, read every 250 hours."""
    random = np.random.default_rng(seed)
    paths = np.cumsum(random.normal(0.05, 0.4, (count, steps, len(coefficients))), axis=1)
    entry = random.uniform(0, 1500, count) * (random.random(count) < 0.5) if late else None
    return fleet_along(random, paths, paths @ np.array(coefficients, dtype=float), base, 250, entry)


def chain_states(random, chain, count, steps, first=None):
    """The state of each life at each inspection."""
    states = np.empty((count, steps), dtype=int)
    states[:, 0] = random.choice(len(chain.start), count, p=chain.start) if first is None else first
    at_most = np.cumsum(chain.transitions, axis=1)[:, :-1]
    for step in range(1, steps):
        states[:, step] = (random.random((count, 1)) > at_most[states[:, step - 1]]).sum(axis=1)
    return states


def chain_fleet(seed, count, chain=THREE_STATES, base=BASE, steps=30, lives_per_unit=1):
    """Lives whose one covariate is the score of a Markov chain."""
    random = np.random.default_rng(seed)
    scores = chain.scores[chain_states(random, chain, count, steps)]
    return fleet_along(random, scores[..., None], scores, base, chain.interval, lives_per_unit=lives_per_unit)
