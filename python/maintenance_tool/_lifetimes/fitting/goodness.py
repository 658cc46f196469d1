"""A test of fit that allows for running units, late entry and failures between inspections.

The ages are cut into bands with about equal numbers of failures. The fitted failure rate is then given a free factor
in each band, and the test asks whether the likelihood gains more than chance explains. For failures at known ages
this is the deviance of the failures seen in each band against those expected from the time at risk there.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.fitting.data import LifeData, inspection_gaps, totals
from maintenance_tool._lifetimes.fitting.likelihood import Fit

FEWEST_FAILURES = 15
_PER_BAND = 5
_MOST_BANDS = 8


class Bands:
    """The data in bands of age, ready to test any number of fits."""

    def __init__(self, data: LifeData) -> None:
        self._edges = _edges(data)
        exact = data.exact
        self._seen = np.bincount(np.searchsorted(self._edges, data.ages[exact]), data.counts[exact], self.size)
        self._ages, self._net = totals(np.append(data.last_good, data.entries), np.append(data.counts, -data.counts))
        self._low, self._high, self._gap_counts = inspection_gaps(data)

    @property
    def size(self) -> int:
        """The number of bands."""
        return len(self._edges) + 1

    def p_value(self, fit: Fit) -> float | None:
        """The chance of so poor a match if the fitted family is right; None with too little data to tell.

        One degree of freedom is taken off for the scale and none for the shape, which errs towards accepting a fit.
        """
        if self.size < 3:
            return None
        life = fit.lifetime
        bounds = np.concatenate([[0.0], life.cumulative_hazard(self._edges), [np.inf]])

        def by_band(ages: Floats) -> Floats:
            return np.clip(life.cumulative_hazard(ages).clip(max=1e100)[:, None], bounds[:-1], bounds[1:]) - bounds[:-1]

        expected = np.maximum(self._net @ by_band(self._ages), 0.0)
        if self._gap_counts.size:
            gain = self._gain_with_gaps(expected, by_band(self._high) - by_band(self._low))
        else:
            gain = special.kl_div(self._seen, expected).sum()
        return float(special.chdtrc(self.size - 1, 2 * max(gain, 0.0)))

    def _gain_with_gaps(self, expected: Floats, gaps: Floats) -> float:
        from scipy.optimize import minimize

        def loss(logs: Floats) -> tuple[float, Floats]:
            factors = np.exp(logs)
            hazard = np.clip(gaps @ factors, 1e-200, 500)
            height = self._seen @ logs - expected @ factors + self._gap_counts @ np.log(-np.expm1(-hazard))
            return -float(height), factors * (expected - (self._gap_counts / np.expm1(hazard)) @ gaps) - self._seen

        start = np.zeros(self.size)
        return loss(start)[0] - minimize(loss, start, jac=True, method="L-BFGS-B", bounds=[(-20, 20)] * self.size).fun


def _edges(data: LifeData) -> Floats:
    """Edges at inspections, or halfway between failures, so that rounded ages do not look like a poor fit."""
    if data.failures < FEWEST_FAILURES:
        return np.empty(0)
    ages, counts = totals(data.ages[data.failed], data.counts[data.failed])
    bands = min(int(data.failures // _PER_BAND), _MOST_BANDS)
    at = np.unique(np.searchsorted(np.cumsum(counts), data.failures * np.arange(1, bands) / bands))
    at = at[at < len(ages) - 1]
    return np.where(np.isin(ages[at], data.ages[data.between]), ages[at], 0.5 * (ages[at] + ages[at + 1]))
