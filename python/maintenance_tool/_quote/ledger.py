"""A plan's quantities by event, owner and year, whichever method counted them; and their contraction to money."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.prices import (
    ALL_SERVICES,
    BY_CHANCE,
    FAILURES,
    Charge,
    Event,
    Measure,
    Owner,
    Price,
    Rates,
    Service,
    Term,
    by_kind,
    measure_of,
)
from maintenance_tool._quote.study import Plan, Study, Target

Quantities = dict[Event, Floats]  # by owner and year; an event that never happens is left out


@dataclass(frozen=True, eq=False)
class Ledger:
    """What happens under one plan."""

    quantities: Quantities
    years: int

    def yearly(self, measure: Measure) -> Floats:
        """The sum of each event times its rate, by year, without what falls at the very start."""
        total = np.zeros(self.years)
        for rates, factors in measure.pieces(self.years):
            for event, quantity in self.quantities.items():
                if event in rates and event is not Event.MONITORS_BOUGHT:
                    total += rates[event] @ quantity * factors
        return total

    def at_start(self, measure: Measure) -> float:
        """What falls at the very start."""
        event = Event.MONITORS_BOUGHT
        return float(measure.rates[event][0]) if event in measure.rates and event in self.quantities else 0.0

    def by_owner(self, measure: Measure, owner: Owner, count: int) -> Floats:
        """The same sum by owner and year, for the `count` owners of one kind."""
        total = np.zeros((count, self.years))
        for rates, factors in measure.pieces(self.years):
            for event, quantity in self.quantities.items():
                if event.owner is owner and event in rates:
                    total += rates[event][:, None] * quantity * factors
        return total

    def count(self, events: Iterable[Event], components: int) -> Floats:
        """Some events of the components together, by component and year."""
        return self.by_owner(Measure(dict.fromkeys(events, np.ones(components))), Owner.COMPONENT, components)

    def present(self, weights: Floats) -> Rates:
        """Each quantity weighted by the present value of its year: by owner, what one unit of a rate costs."""
        return {
            event: quantity[:, 0] if event is Event.MONITORS_BOUGHT else quantity @ weights
            for event, quantity in self.quantities.items()
        }

    def delayed(self, delay: Floats | None) -> Ledger:
        """The same, where each component's failures stop the machine longer by this share of their downtime."""
        if delay is None:
            return self
        return Ledger(self.quantities | {Event.WAITED: self.count(FAILURES, delay.size) * delay[:, None]}, self.years)


def value_of(cost: PlanCost, measure: Measure) -> float:
    """The present value of any measure under a plan."""
    return float(
        sum(
            rates[event] @ quantity
            for rates, present in zip((measure.rates, measure.waived), cost.present, strict=False)
            for event, quantity in present.items()
            if event in rates
        )
    )


def certain_quantities(study: Study, plan: Plan) -> Quantities:
    """What a plan brings whatever happens."""
    calendar, policy, spans, machines = plan.calendar, plan.policy, study.timeline.spans, study.machines
    count, years = machines.count[study.components.machine], np.arange(spans.size)
    quantities = {
        Event.VISIT: calendar.billed[None],
        Event.MACHINE_VISIT: np.outer(machines.count, calendar.billed),
        Event.YEAR: spans[None],
    }
    if any(Event.INSPECTED in price.charges for price in study.prices):
        intervals, which = np.unique(policy.inspect_every, return_inverse=True)
        looks = np.array([calendar.by_year(calendar.inspections(every)) for every in intervals.tolist()])
        quantities[Event.INSPECTED] = looks[which] * count[:, None]
    if (watched := policy.monitored & (study.parts.monitored > 0)).any():
        quantities[Event.MONITOR_YEAR] = np.outer(watched * count, spans)
        quantities[Event.MONITORS_YEAR], quantities[Event.MONITORS_BOUGHT] = spans[None], (years == 0)[None] * 1.0
    if study.overhauls:
        quantities[Event.OVERHAUL] = np.array([years == each.year - 1 for each in study.overhauls], dtype=float)
    if np.isfinite(policy.replace_every).any() and not calendar.by_year(calendar.times).all():
        quantities |= _trips(study, plan)
    return quantities


def _trips(study: Study, plan: Plan) -> Quantities:
    """Work that falls due on one day, with no visit to do it on, shares its trip."""
    calendar, every = plan.calendar, plan.policy.replace_every
    dates = {interval: calendar.replacements(interval)[1].round(8) for interval in np.unique(every).tolist()}

    def trips(intervals: Floats) -> Floats:
        return calendar.by_year(np.unique(np.concatenate([[], *(dates[each] for each in set(intervals.tolist()))])))

    by_machine = [trips(every[study.components.machine == at]) * n for at, n in enumerate(study.machines.count)]
    return {Event.TRIP: trips(every)[None], Event.MACHINE_TRIP: np.array(by_machine)}


def ledger_of(study: Study, plan: Plan, events: Floats) -> Ledger:
    """A plan's ledger, given its events by kind, component and year."""
    by_chance = {event: each for event, each in zip(BY_CHANCE, events, strict=False) if each.any()}
    by_chance.setdefault(Event.FAILED, events[0] * 0)  # so that an unknown downtime leaves availability unknown
    return Ledger(by_chance | certain_quantities(study, plan), study.timeline.spans.size)


@dataclass(frozen=True, eq=False)
class PlanCost:
    """What one plan is expected to bring, year by year."""

    plan: Plan
    timeline: Timeline
    costs: Floats  # by term and year, at today's prices
    upfront: Floats  # by term: paid at the start
    yearly_failures: Floats
    hours_lost: Floats  # of the site's output
    billed: Floats  # all that the supplier provides, by year and at today's prices
    present: list[Rates]  # for costing it at other prices
    standard_error: float | None  # of the TRMC, where it is simulated

    @cached_property
    def terms(self) -> Floats:
        """The present value of each of the four terms."""
        return self.costs @ self.timeline.weights + self.upfront

    @cached_property
    def trmc(self) -> float:
        """The present value of all four."""
        return float(self.terms.sum())

    @property
    def failures(self) -> float:
        """Over the horizon."""
        return float(self.yearly_failures.sum())

    @property
    def availability(self) -> float:
        """The share of the site's output that is not lost."""
        return float(np.maximum(1 - self.hours_lost.sum() / self.timeline.horizon_hours, 0.0))

    @property
    def frequency(self) -> float | None:
        """The visits a year, unless the plan is in phases."""
        return self.plan.calendar.fixed

    def meets(self, target: Target) -> bool:
        """Whether the expected figures meet a target."""
        timeline, failures, lost = self.timeline, self.yearly_failures, self.hours_lost
        if target.every_year:
            return bool(target.met(failures, lost, timeline.spans, timeline.hours_per_year).all())
        return bool(target.met(failures.sum(), lost.sum(), timeline.years, timeline.hours_per_year))


class Tariff:
    """A study's rates for every measure of a plan."""

    def __init__(self, study: Study) -> None:
        self._study, machines, count = study, study.machines, len(study.parts)
        self.terms = {term: self.measure(lambda charge, term=term: charge.term is term) for term in Term}  # type: ignore[misc]
        self.cost, self.billed = self.measure(), self.covered(ALL_SERVICES)
        self.failures = Measure(dict.fromkeys(FAILURES, np.ones(count)))
        output = machines.flow_share * study.timeline.hours_per_year / machines.hours_per_year
        shares = {Owner.MACHINE: output, Owner.COMPONENT: output[study.components.machine]}
        self.hours_lost = Measure({event: hours * shares[event.owner] for event, hours in study.stop_hours.items()})
        # The cost of the events that are left to chance, by kind and component; each with the weights of the years.
        weights = study.timeline.weights
        self.values = [(by_kind(rates, count), weights * each) for rates, each in self.cost.pieces(weights.size)]

    def measure(self, chosen: Callable[[Charge], bool] | None = None, prices: Sequence[Price] | None = None) -> Measure:
        """The cost by some charges, or by some prices."""
        return measure_of(self._study.prices if prices is None else prices, self._study.warranty_years, chosen)

    def covered(self, services: Collection[Service]) -> Measure:
        """What the supplier provides of these services."""
        study = self._study
        return measure_of(study.prices, study.warranty_years, lambda charge: charge.service in services, billed=True)

    def cost_of(self, plan: Plan, ledger: Ledger, standard_error: float | None = None) -> PlanCost:
        """The one contraction of a ledger."""
        return PlanCost(
            plan,
            self._study.timeline,
            np.array([ledger.yearly(measure) for measure in self.terms.values()]),
            np.array([ledger.at_start(measure) for measure in self.terms.values()]),
            ledger.yearly(self.failures),
            ledger.yearly(self.hours_lost),
            ledger.yearly(self.billed),
            present=[ledger.present(weights) for _, weights in self.values],
            standard_error=standard_error,
        )
