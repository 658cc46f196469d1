"""Uncertainty about the parameters of a fitted lifetime."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._lifetimes.distributions import Lifetime, parameters


@dataclass(frozen=True)
class Doubt:
    """Standard errors of the logarithms of a lifetime's two parameters, and their correlation.

    The order is the constructor's: shape then scale, or mean then SD. An exponential life uses `first` alone.
    """

    first: float
    second: float = 0.0
    correlation: float = 0.0


def plausible_lifetimes(lifetime: Lifetime, doubt: Doubt, count: int, rng: np.random.Generator) -> Lifetime:
    """`count` parameter sets drawn around one part's estimate, as one lifetime with array parameters."""
    one, other = rng.standard_normal((2, count))
    shifts = (doubt.first * one, doubt.second * (doubt.correlation * one + np.sqrt(1 - doubt.correlation**2) * other))
    drawn = [value * np.exp(shift) for value, shift in zip(parameters(lifetime).values(), shifts, strict=False)]
    return type(lifetime)(*drawn)
