"""The supplier's terms and offers, and the fee that follows from what an offer may cost."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.spread import Spread
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.prices import Service

_STEP_DIGITS = 3  # with no step given, a fee keeps so many digits


@dataclass(frozen=True)
class Offer:
    """A plan, and the share of its work that a fixed fee pays for. The rest is billed as it is used."""

    name: str
    plan: str | float  # a kind of plan, or visits a year
    covers: frozenset[Service] = frozenset()
    response_hours: float | None = None
    extras: float = 0.0  # a year, at today's prices; always within the fee
    fee: float | None = None  # of year 1, where it is typed
    guaranteed: bool = False

    @property
    def has_fee(self) -> bool:
        """Whether anything is paid as a fixed amount."""
        return bool(self.covers or self.extras or self.fee)


class Burden(NamedTuple):
    """What an offer costs the supplier over the term, as present values."""

    work: Spread
    penalty: Spread
    total: Spread


@dataclass(frozen=True, eq=False)
class Fee:
    """A fee and its risk to the supplier. Costs are NaN where unknown, and else scaled as the fee of year 1 is."""

    fee: float  # of year 1, were it a whole year
    by_year: Floats
    offered_by_year: Floats
    offered: float  # the rounded fee of year 1, were it a whole year
    expected_cost: float
    covered_cost: float  # with penalties: not exceeded with the chosen confidence, and at least the mean
    expected_penalty: float
    chance_of_loss: float  # that cost and penalties together exceed the fees

    @property
    def margin(self) -> float:
        """The share of the fee that is left at the chosen confidence."""
        return 1 - self.covered_cost / self.fee if self.fee else math.nan

    @property
    def expected_margin(self) -> float:
        """The share of the fee that is left after the expected cost and penalty."""
        return 1 - (self.expected_cost + self.expected_penalty) / self.fee if self.fee else math.nan


@dataclass(frozen=True)
class Contract:
    """The contract covers the first `years` of the horizon, the last perhaps in part."""

    years: int
    start: date
    offers: tuple[Offer, ...]
    own_offers: bool  # the supplier defined them
    cost_share: float | None  # the supplier's own cost, as a share of the rates that the customer pays
    margin: float | None  # on price
    confidence: float
    indexation: float = 0.0
    price_step: float | None = None
    vat_rate: float | None = None
    payment_days: int = 30
    response_hours: float = 0.0  # the part of each downtime, as given, that is spent waiting for the supplier
    guaranteed_availability: float | None = None
    penalty_rate: float = 0.0  # for each hour lost in a year beyond what the guarantee allows; it does not inflate
    penalty_cap: float | None = None  # a year

    @property
    def lead(self) -> Offer:
        """The offer that heads the quote: the widest cover on the proposed plan, or else on any."""
        return max(self.offers, key=lambda offer: (offer.plan == "proposed", offer.has_fee, len(offer.covers)))

    def term(self, timeline: Timeline) -> Timeline:
        """The part of the horizon that the contract covers."""
        return replace(timeline, horizon_hours=min(self.years * timeline.hours_per_year, timeline.horizon_hours))

    def growth(self, timeline: Timeline) -> Floats:
        """The fee of each year, for a fee of 1."""
        return (1 + self.indexation) ** np.arange(self.years) * self.term(timeline).spans

    def burdens(self, offer: Offer, timeline: Timeline, covered: Floats, hours_lost: Floats) -> Floats:
        """From figures by run and year: the present value of each run's work, its penalties, and both."""
        term = self.term(timeline)
        share = 0.0 if self.cost_share is None else self.cost_share
        work = share * (covered[:, : self.years] + offer.extras * term.spans) @ term.weights
        penalty = self.penalties(offer, timeline, hours_lost) @ term.discount
        return np.stack([work, penalty, work + penalty])

    def penalties(self, offer: Offer, timeline: Timeline, hours_lost: Floats) -> Floats:
        """What a guarantee costs, by run and year of the term."""
        if not offer.guaranteed or self.guaranteed_availability is None:
            return np.zeros((len(hours_lost), self.years))
        term = self.term(timeline)
        allowed = (1 - self.guaranteed_availability) * term.hours_per_year * term.spans
        owed = self.penalty_rate * np.maximum(hours_lost[:, : self.years] - allowed, 0.0)
        return np.minimum(owed, (math.inf if self.penalty_cap is None else self.penalty_cap) * term.spans)

    def price(self, offer: Offer, timeline: Timeline, burden: Burden | None) -> Fee | None:
        """The fee whose present value is the cost at the chosen confidence, divided by 1 - margin; or the typed one.

        Where failures are rare and dear, that cost lies below the mean, or at zero. The mean is then covered instead.
        """
        growth = self.growth(timeline)
        worth = float(growth @ self.term(timeline).discount)
        burden = None if self.cost_share is None else burden
        covered = max(burden.total.quantile(self.confidence), burden.total.mean) / worth if burden else math.nan
        if offer.fee is not None:
            fee, (offered, *offered_by_year) = offer.fee, np.round(offer.fee * np.append(1.0, growth), 2)
        elif burden and self.margin is not None:
            fee = covered / (1 - self.margin)
            offered, *offered_by_year = self._rounded_up(fee * np.append(1.0, growth), fee)
        else:
            return None
        costs = (math.nan,) * 4
        if burden:
            costs = (
                burden.work.mean / worth,
                covered,
                burden.penalty.mean / worth,
                burden.total.chance_above(fee * worth),
            )
        return Fee(fee, fee * growth, np.array(offered_by_year), float(offered), *costs)

    def _rounded_up(self, amounts: Floats, fee: float) -> Floats:
        """An exact fee would let the customer work the margin back, as the cost behind it is a sum of round prices."""
        if not fee:
            return amounts
        step = self.price_step or 10.0 ** (math.floor(math.log10(fee)) + 1 - _STEP_DIGITS)
        return np.round(np.ceil(amounts / step - 1e-9) * step, 10)
