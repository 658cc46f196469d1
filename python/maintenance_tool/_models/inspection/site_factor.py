"""What a site's own counts say of its lives: a Poisson-lognormal posterior.

The logarithm of the factor on a component's life is `centre + shared * Z + own * E`. Z is one standard normal for the
site, and E one for each component. Given Z the components are independent, so each needs a sum over one grid.
Renewals are steadier than Poisson counts, which leaves the posterior on the wide side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats

LOGS = np.linspace(-1.8, 1.8, 25)  # of the factors at which counts are to be expected
_Z = np.linspace(-6, 6, 121)
_POINTS, _REACH = 801, 7  # of a component's grid, and its half-width in prior standard deviations
_TINY = 1e-12


class Factors(NamedTuple):
    """By component: the mean of the logarithm, and its standard deviation that is shared and that is not."""

    centre: Floats
    shared: Floats
    own: Floats


class Posterior(NamedTuple):
    """The same after the counts; and the mean and standard deviation of Z, for components that have none."""

    factors: Factors
    site_mean: float
    site_sd: float


def expected_at(expected: Floats, logs: Floats) -> Floats:
    """One component's counts at LOGS, carried to other factors. Beyond them, a count is inverse to the life."""
    return np.exp(np.interp(logs, LOGS, np.log(np.maximum(expected, _TINY))) - (logs - logs.clip(LOGS[0], LOGS[-1])))


def posterior(prior: Factors, counts: Floats, expected: Floats) -> Posterior:
    """`expected` is by component and LOGS."""
    heights, (means, squares) = -(_Z**2) / 2, np.empty((2, counts.size, _Z.size))
    for at, (centre, shared, own) in enumerate(zip(*prior, strict=True)):
        logs = centre + max(np.hypot(shared, own), 1e-6) * np.linspace(-_REACH, _REACH, _POINTS)
        rate, width = expected_at(expected[at], logs), max(own, logs[1] - logs[0])
        joint = counts[at] * np.log(rate) - rate - ((logs - centre - shared * _Z[:, None]) / width) ** 2 / 2
        top = joint.max(axis=1)
        weights = np.exp(joint - top[:, None])
        total = weights.sum(axis=1)
        heights = heights + top + np.log(total)
        means[at], squares[at] = weights @ logs / total, weights @ logs**2 / total
    chance = np.exp(heights - heights.max())
    chance /= chance.sum()
    mean = float(chance @ _Z)
    sd = max(float(np.sqrt(chance @ (_Z - mean) ** 2)), _TINY)
    centres = means @ chance
    together = np.maximum(means @ (chance * (_Z - mean)) / sd, 0.0)
    apart = np.sqrt(np.maximum(squares @ chance - centres**2 - together**2, 0.0))
    return Posterior(Factors(centres, together, apart), mean, sd)
