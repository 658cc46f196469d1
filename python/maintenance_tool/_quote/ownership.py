"""The owner's other costs, which with TRMC make the total cost of ownership."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.timeline import Timeline


@dataclass(frozen=True)
class CostLine:
    """An amount at today's prices; income is negative. Its figures are by slot: the start, and then each year."""

    name: str
    amount: float
    when: int | Literal["yearly", "at end"]  # a year, of which 0 is the start
    escalation: float | None = None  # in place of inflation

    def timing(self, timeline: Timeline) -> Floats:
        """How many times the amount is paid in each slot."""
        if self.when == "yearly":
            return np.append(0.0, timeline.spans)
        slots = np.arange(timeline.edges.size)
        return (slots == (slots[-1] if self.when == "at end" else self.when)).astype(float)

    def dates(self, timeline: Timeline) -> Floats:
        """When it falls in each slot, in years from the start."""
        return timeline.edges if self.when == "at end" else np.append(0.0, timeline.middles)

    def payments(self, timeline: Timeline) -> Floats:
        """The money paid in each slot."""
        growth = timeline.inflation_rate if self.escalation is None else self.escalation
        return self.amount * self.timing(timeline) * (1 + growth) ** self.dates(timeline)

    def present_values(self, timeline: Timeline) -> Floats:
        """Those payments, discounted to the start."""
        return self.payments(timeline) * (1 + timeline.discount_rate) ** -self.dates(timeline)
