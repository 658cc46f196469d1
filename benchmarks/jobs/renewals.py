"""The expected renewals of 1,000 Weibull parts, beside relife."""

from __future__ import annotations

import runpy
from pathlib import Path

import numpy as np
from relife.lifetime_models import Weibull as PeerWeibull
from relife.stochastic_processes import RenewalProcess
from scipy import special
from timing import Row, side_by_side

from maintenance_tool import Weibull, renewals

PARTS, PEER_STEPS = 1000, 1000
_REFERENCE = Path(__file__).parents[2] / "tests" / "support" / "renewal.py"


def rows() -> list[Row]:
    """relife takes one horizon for all parts, so it is 1, and the scales set how many mean lives that is."""
    rng = np.random.default_rng(0)
    shapes, mean_lives = rng.uniform(0.7, 8, PARTS), rng.uniform(0.5, 20, PARTS)
    scales = 1 / (mean_lives * special.gamma(1 + 1 / shapes))

    def peer() -> np.ndarray:
        _, curves = RenewalProcess(PeerWeibull(shape=shapes, rate=1 / scales)).renewal_function(1.0, PEER_STEPS)
        return curves[-1]

    (ours, counts), (theirs, peer_counts) = side_by_side(
        lambda: renewals(Weibull(shapes, scales), 1.0), peer, repeats=9
    )
    exact = np.vectorize(runpy.run_path(str(_REFERENCE))["weibull_renewals"])(shapes, 1 / scales)
    error, peer_error = (np.abs(found / exact - 1).max() for found in (counts, peer_counts))
    check = f"worst error against a power series or Laplace inversion: {error:.0e}; relife {peer_error:.0e}"
    job, beside = f"Renewals of {PARTS:,} Weibull parts", f"relife, {PEER_STEPS:,} steps"
    return [Row(job, beside, ours, theirs, 50, check, bool(error < 1e-6))]
