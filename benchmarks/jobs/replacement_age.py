"""The best replacement age of 1,000 Weibull parts, beside relife."""

from __future__ import annotations

import math

import numpy as np
from relife.lifetime_models import Weibull as PeerWeibull
from relife.policies import AgeReplacementPolicy
from scipy import integrate, optimize
from timing import Row, side_by_side

from maintenance_tool import Weibull, best_replacement_age

PARTS = 1000


def _reference(shape: float, failure_cost: float) -> float:
    """The best age at a scale and a planned cost of 1, by adaptive quadrature and bracketing."""

    def condition(age: float) -> float:
        length = integrate.quad(lambda t: math.exp(-(t**shape)), 0, age, epsabs=0, epsrel=1e-13)[0]
        return shape * age ** (shape - 1) * length + math.expm1(-(age**shape)) - 1 / (failure_cost - 1)

    return optimize.brentq(condition, 1e-3, 10, xtol=1e-15)


def rows() -> list[Row]:
    """Scales are near 1, because relife starts its search there whatever the unit of time."""
    rng = np.random.default_rng(0)
    shapes, scales, costs = rng.uniform(1.5, 6, PARTS), rng.uniform(0.8, 2, PARTS), rng.uniform(3, 50, PARTS)

    def peer() -> np.ndarray:
        policy = AgeReplacementPolicy(PeerWeibull(shape=shapes, rate=1 / scales))
        return np.ravel(policy.compute_optimal_ar(cf=costs, cp=np.ones(PARTS)))

    (ours, ages), (theirs, peer_ages) = side_by_side(
        lambda: best_replacement_age(Weibull(shapes, scales), 1, costs).age, peer, repeats=15
    )
    exact = scales * np.array([_reference(*part) for part in zip(shapes, costs, strict=True)])
    error, peer_error = (np.abs(found / exact - 1).max() for found in (ages, peer_ages))
    check = f"worst error against quadrature: {error:.0e}; relife {peer_error:.0e}"
    return [Row(f"Best replacement age of {PARTS:,} parts", "relife", ours, theirs, 32.4, check, bool(error < 1e-8))]
