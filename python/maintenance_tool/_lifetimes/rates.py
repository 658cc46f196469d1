"""Lives known only by their renewal rate. They have no distribution, and behave as Poisson processes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Lifetime


@dataclass(frozen=True)
class RenewalRate:
    """Renewals per position at a constant rate within each band of machine age; the last rate goes on for ever.

    Band i ends at `ends[i]`, starts where the one before ends (the first at 0) and has `counts[i]` renewals.
    """

    ends: tuple[float, ...]
    counts: tuple[float, ...]

    def cumulative(self, age: ArrayLike) -> Floats:
        """M(t): expected renewals per position by this machine age."""
        age = np.asarray(age, dtype=float)
        edges = np.array((0.0, *self.ends))
        within = np.interp(age, edges, np.cumsum((0.0, *self.counts)))
        return within + np.maximum(age - edges[-1], 0.0) * self.counts[-1] / (edges[-1] - edges[-2])


Life = Lifetime | RenewalRate
