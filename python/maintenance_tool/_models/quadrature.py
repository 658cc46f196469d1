"""Numerical integration that several models share."""

from __future__ import annotations

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats


def tanh_sinh(first: int, last: int, per_unit: int) -> tuple[Floats, Floats, Floats]:
    """Nodes on (0, 1), their distances from 1, and weights that sum to 1.

    The nodes crowd both ends, where a quantile function has infinite slopes.
    """
    steps = np.arange(first, last + 1) / per_unit
    nodes, complements = special.expit(np.pi * np.sinh(steps)), special.expit(-np.pi * np.sinh(steps))
    weights = np.cosh(steps) * nodes * complements
    return nodes, complements, weights / weights.sum()
