"""A full-service contract: the supplier bears visits, labour and parts for a level yearly fee."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.spread import Spread
from maintenance_tool._models.inspection.timeline import Timeline


@dataclass(frozen=True)
class Price:
    """A fee and its risk to the supplier. Amounts are level yearly ones over the term."""

    fee: float
    expected_cost: float
    covered_cost: float  # the cost that is not exceeded with the chosen confidence; at least the mean
    expected_penalty: float
    chance_of_loss: float  # that cost and penalties together exceed the fees

    @property
    def expected_margin(self) -> float:
        """The share of the fee that is left after the expected cost and penalty."""
        return 1 - (self.expected_cost + self.expected_penalty) / self.fee if self.fee else np.nan


@dataclass(frozen=True)
class Contract:
    """The supplier's terms. The contract covers the first `years` of the horizon, the last perhaps in part."""

    years: int
    cost_share: float  # the supplier's own cost, as a share of the rates that the customer pays
    margin: float  # on price
    confidence: float
    guaranteed_availability: float | None = None
    penalty_rate: float = 0.0  # for each hour lost in a year beyond what the guarantee allows; it does not inflate

    def term(self, timeline: Timeline) -> Timeline:
        """The part of the horizon that the contract covers."""
        return replace(timeline, horizon_hours=min(self.years * timeline.hours_per_year, timeline.horizon_hours))

    def burdens(self, timeline: Timeline, billed: Floats, hours_lost: Floats) -> Floats:
        """From figures by run and year: the present value of each run's cost, its penalties, and both."""
        term = self.term(timeline)
        cost = self.cost_share * billed[:, : self.years] @ term.weights
        penalty = np.zeros(cost.size)
        if self.guaranteed_availability is not None:
            allowed = (1 - self.guaranteed_availability) * term.hours_per_year * term.spans
            penalty = self.penalty_rate * np.maximum(hours_lost[:, : self.years] - allowed, 0.0) @ term.discount
        return np.stack([cost, penalty, cost + penalty])

    def price(self, timeline: Timeline, cost: Spread, penalty: Spread, both: Spread) -> Price:
        """The fee whose present value is the cost at the chosen confidence, divided by 1 - margin.

        Where failures are rare and dear, that cost lies below the mean, or at zero. The mean is then covered instead.
        """
        annuity, covered = self.term(timeline).annuity, max(cost.quantile(self.confidence), cost.mean)
        fees = covered / (1 - self.margin)
        return Price(
            fees / annuity, cost.mean / annuity, covered / annuity, penalty.mean / annuity, both.chance_above(fees)
        )
