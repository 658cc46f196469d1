"""The call-out ratio, and the CRT that it implies.

One minus the ratio estimates the share Y of worn parts that visits catch. At z visits a year Y = min(CRT * z / 12, 1).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.detection import preventive_fraction


@dataclass(frozen=True)
class ImpliedCrt:
    """What visits caught at the sites that have them. Infinity stands for "no upper limit"."""

    caught: float
    caught_interval: tuple[float, float]
    months: float  # when everything was caught, the shortest CRT that explains it
    interval: tuple[float, float]
    inspections: Floats  # each frequency in the record
    weights: Floats  # and its share of the parts used
    findable: float = 1.0  # the share of Y that is left, as some parts fail before their first visit


def crt_for(caught: float, inspections: Floats, weights: Floats) -> float:
    """The shortest CRT in months at which sites with these frequencies catch this share between them."""
    corners = np.append(0.0, np.unique(12 / inspections))
    return float(np.interp(caught, preventive_fraction(corners[:, None], inspections) @ weights, corners))


def implied_crt(
    planned: Floats, called_out: Floats, inspections: Floats, confidence: float, findable: float = 1.0
) -> ImpliedCrt | None:
    """From each site's parts used on visits and at call-outs; None if no site with visits used any.

    The interval is Wilson's, on a count reduced by the dispersion between the sites.
    """
    telling = (planned + called_out > 0) & (inspections > 0)
    if not telling.any():
        return None
    planned, used, visits = planned[telling], (planned + called_out)[telling], inspections[telling]
    frequencies, which = np.unique(visits, return_inverse=True)
    weights, caught = np.bincount(which, used) / used.sum(), float(planned.sum() / used.sum())
    months = crt_for(caught / findable, frequencies, weights)

    shares = np.minimum(preventive_fraction(months, visits) * findable, 1.0)
    chance, tail = used @ (shares * (1 - shares)), (1 + confidence) / 2
    reach = special.ndtri(tail) ** 2 / used.sum()
    if used.size > 1 and chance > 1e-9:
        dispersion = np.sum((planned - used * shares) ** 2) / chance / (1 - np.sum((used / used.sum()) ** 2))
        if dispersion > 1:
            widening = special.stdtrit((used.size - 1) / max(1 - 1 / dispersion, 1e-3) ** 2, tail)
            reach = widening**2 * dispersion / used.sum()
    half = np.sqrt(reach * caught * (1 - caught) + reach**2 / 4)
    low, high = np.clip((caught + reach / 2 + np.array([-half, half])) / (1 + reach), 0, 1).tolist()
    shortest, longest = (crt_for(end / findable, frequencies, weights) for end in (low, high))
    interval = shortest, longest if caught < 1 and high < findable else np.inf
    return ImpliedCrt(caught, (low, high), months, interval, frequencies, weights, findable)
