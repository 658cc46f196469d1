"""What each offer means for the customer, and for the supplier."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._quote.contract import Fee, Offer
from maintenance_tool._quote.ledger import Ledger, PlanCost
from maintenance_tool._quote.prices import Service
from maintenance_tool._quote.risk import Risk, assess, delay_of, room_for_runs
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Plan, Study

USUAL_SPREAD = 0.3  # how far sites may differ, where nobody has measured it
_FEWEST_TRIAL_RUNS = 2_000


class Yearly(NamedTuple):
    """Level yearly figures over the contract's term."""

    service: float  # paid to the supplier
    own_costs: float  # downtime, and any monitors and staff of the customer's own
    total: float
    failures_per_year: float
    availability: float


@dataclass(frozen=True, eq=False)
class Offered:
    """An offer with its figures. Today's way of working is an offer that covers nothing."""

    study: Study
    offer: Offer
    ledger: Ledger
    cost: PlanCost
    covered: Floats  # the work within the fee, by year and at the customer's prices of today
    price: Fee | None = None
    chance_of_guarantee: list[float] | None = None  # in each year of the term

    def _level(self, by_year: Floats, at_start: float = 0.0) -> float:
        term = self.study.contract.term(self.study.timeline)
        return float(by_year[: term.spans.size] @ term.weights + at_start) / term.annuity

    @property
    def by_use(self) -> float:
        """What is billed beside the fee, a year."""
        return self._level(self.cost.billed - self.covered)

    @property
    def within_fee(self) -> float:
        """What the work within the fee would be billed at, a year."""
        return self._level(self.covered)

    @property
    def time_and_materials(self) -> float:
        """What the work and the extras within the fee would earn if billed by use, scaled as the fee of year 1 is."""
        contract, timeline = self.study.contract, self.study.timeline
        term, level = contract.term(timeline), self._level(self.covered + self.offer.extras * timeline.spans)
        return level * term.annuity / float(contract.growth(timeline) @ term.discount)

    def level_fee(self, rounded: bool) -> float:
        """The level fee with the same present value. NaN where it is not priced."""
        if not self.price:
            return math.nan if self.offer.has_fee else 0.0
        contract, price = self.study.contract, self.price
        if not contract.indexation:
            return price.offered if rounded else price.fee
        term = contract.term(self.study.timeline)
        return float((price.offered_by_year if rounded else price.by_year) @ term.discount) / term.annuity

    def yearly(self, rounded: bool = True) -> Yearly:
        """The customer's figures."""
        cost, term = self.cost, self.study.contract.term(self.study.timeline)
        years, service = slice(term.spans.size), self.level_fee(rounded) + self.by_use
        own = self._level(cost.costs.sum(axis=0) - cost.billed, cost.upfront.sum())
        availability = float(np.maximum(1 - cost.hours_lost[years].sum() / term.horizon_hours, 0.0))
        return Yearly(service, own, service + own, float(cost.yearly_failures[years].sum()) / term.years, availability)


def costed(solution: Solution, offer: Offer) -> Offered:
    """An offer's expected figures, before it is priced."""
    tariff, cost = solution.costing.tariff, solution.plan_named(offer.plan)
    ledger = solution.ledger_of(cost)
    if (delay := delay_of(solution.study, offer)) is not None:
        ledger = ledger.delayed(delay)
        cost = tariff.cost_of(cost.plan, ledger, cost.standard_error)
    return Offered(solution.study, offer, ledger, cost, ledger.yearly(tariff.covered(offer.covers)))


class Offering:
    """A study's offers, each priced from so many simulated runs; with none, only typed fees stand."""

    def __init__(self, solution: Solution, runs: int) -> None:
        self.solution, self.runs, self._study = solution, runs, solution.study
        self._costed = [costed(solution, offer) for offer in self._study.contract.offers]
        self._risks: dict[Plan, Risk] = {}

    def restated(self, study: Study) -> Offering:
        """The same figures, for a study that differs only in its heading and its dates."""
        costing = copy(self.solution.costing)
        costing.study = study
        other = Offering(replace(self.solution, costing=costing), self.runs)
        other._risks = self._risks
        return other

    def price_all(self) -> None:
        """Simulate now all that the proposal and the offers need."""
        _ = self.risk, self.offers

    @cached_property
    def risk(self) -> Risk | None:
        """Of the proposal."""
        return self._risk(self.solution.proposed.plan) if self.runs else None

    def _risk(self, plan: Plan) -> Risk:
        """Offers on one plan share their runs. A fee for visits alone is certain, and needs next to none."""
        if plan not in self._risks:
            offers = [each.offer for each in self._costed if each.cost.plan == plan and each.offer.has_fee]
            at_risk = plan == self.solution.proposed.plan or any(
                each.guaranteed or each.covers - {Service.VISITS} for each in offers
            )
            runs = max(min(self.runs * at_risk, room_for_runs(self.solution.costing, plan)[0]), 2)
            self._risks[plan] = assess(self.solution.costing, plan, runs, self._study.doubts, offers)
        return self._risks[plan]

    @property
    def fewer_runs(self) -> int:
        """Enough for a side remark."""
        return min(self.runs, max(self.runs // 4, _FEWEST_TRIAL_RUNS))

    @cached_property
    def offers(self) -> list[Offered]:
        """In the supplier's order."""
        contract, offers = self._study.contract, []
        for each in self._costed:
            offer = each.offer
            risk = self._risk(each.cost.plan) if self.runs and offer.has_fee else None
            price = (
                contract.price(offer, self._study.timeline, risk.burdens[offer] if risk else None)
                if offer.has_fee
                else None
            )
            kept = risk.chance_of_guarantee.get(offer) if risk else None
            offers.append(replace(each, price=price, chance_of_guarantee=kept and kept[1 : contract.years + 1]))
        return offers

    @property
    def lead(self) -> Offered:
        """The offer that heads the quote."""
        return next(each for each in self.offers if each.offer is self._study.contract.lead)

    @cached_property
    def today(self) -> Offered | None:
        """What the customer does now, billed by use."""
        return costed(self.solution, Offer("today", "current")) if self._study.today else None

    def if_sites_differ(self) -> Fee | None:
        """The lead offer at the usual spread between sites."""
        study, lead = self._study, self.lead
        doubts = replace(study.doubts, site_spread=np.full(len(study.parts), USUAL_SPREAD))
        risk = assess(self.solution.costing, lead.cost.plan, self.fewer_runs, doubts, [lead.offer])
        return study.contract.price(lead.offer, study.timeline, risk.burdens[lead.offer])
