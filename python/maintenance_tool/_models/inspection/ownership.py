"""The owner's other costs, which with TRMC make the total cost of ownership."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.timeline import Timeline


@dataclass(frozen=True)
class CostLine:
    """An amount at today's prices; income is negative. Year 0 is the start, and None is every year."""

    name: str
    amount: float
    year: int | None

    def timing(self, timeline: Timeline) -> Floats:
        """How many times the amount is paid at the start (element 0) and in each year."""
        if self.year is None:
            return np.append(0.0, timeline.spans)
        return (np.arange(timeline.spans.size + 1) == self.year).astype(float)

    def payments(self, timeline: Timeline) -> Floats:
        """The money paid at the start and in each year, with inflation."""
        return self.amount * self.timing(timeline) * np.append(1.0, timeline.price_level)

    def present_value(self, timeline: Timeline) -> float:
        """The payments, discounted to the start."""
        return float(self.payments(timeline) @ np.append(1.0, timeline.discount))
