"""The cheapest strategy for each component of a machine, chosen together with the visits that they share.

Given the visits a year, and whether the machine's monitors are bought, the components are independent. So each takes
its cheapest strategy at every frequency, the shared costs are added once, and the least total wins.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._models.inspection.parts import FAILED, FOUND, MONITORED, Policy
from maintenance_tool._models.replacement.calendar import Schedule, schedule, wears
from maintenance_tool._models.replacement.strategies import first_cheapest
from maintenance_tool._quote.costing import Costing
from maintenance_tool._quote.counting import Counter
from maintenance_tool._quote.prices import FAILURES, Event, Owner, Term, by_kind
from maintenance_tool._quote.simulator import CLOSE, QUICK
from maintenance_tool._quote.solution import Solution
from maintenance_tool._quote.study import Plan

CHOICES = ("run_to_failure", "inspection", "age", "condition")  # ties go to the first
RUN_TO_FAILURE, INSPECTION, AGE, CONDITION = range(4)
_LEAST_SAVING = 1e-3  # an age must save this share on running to failure: more than the error of its counts


@dataclass(frozen=True)
class Monitor:
    """A monitor for any component that has none of its own."""

    missed_warnings: float = 0.0
    yearly_cost: float | None = None  # for one position; None leaves it out of the choice, and only values it
    trip_cost: float | None = None  # after an alarm; None is a call-out's


class Option(NamedTuple):
    """One strategy's present cost and failures, by component and frequency. The cost is infinite where it is barred."""

    cost: Floats
    failures: Floats


class ByAge(NamedTuple):
    """Replacement by age, with the best age by component and frequency."""

    option: Option
    hours: Floats
    at_visits: Bools  # or else each replacement has a visit of its own
    unresolved: Bools  # by component: the life is too short or too sharp to follow


@dataclass(frozen=True)
class Mix:
    """The cheapest mix. Arrays have one element per component, and money is a present value."""

    visits: int
    choice: Ints  # an index into CHOICES
    costs: Floats  # of each of CHOICES (rows) at these visits, without the shared costs; NaN where barred
    failures: Floats
    age: Floats  # operating hours; NaN where no age pays or none was tried
    at_visits: Bools
    unresolved: Bools
    monitor_worth: Floats  # the most that the offered monitor is worth a year, at today's prices
    shared: dict[str, float]  # "visits", "monitors" and "training"
    inspecting: float  # the cheapest fixed frequency with every component inspected, and the monitors bought

    @property
    def chosen_costs(self) -> Floats:
        """Each component's cost under its strategy."""
        return self.costs[self.choice, np.arange(self.choice.size)]

    @property
    def total(self) -> float:
        """The components and the shared costs together."""
        return float(self.chosen_costs.sum() + sum(self.shared.values()))


def _plain_costing(solution: Solution) -> Costing:
    """The study without what ties the components together, or belongs to a plan."""
    study, costing = solution.study, solution.costing
    parts = replace(costing.counter.parts, opportunistic_detection=0.0)
    plain = replace(
        study, parts=parts, policy=Policy(np.ones(len(parts), dtype=np.int64)), overhauls=(), today=None,
        warranty_years=0, prices=tuple(price for price in study.prices if price.name != "opportunistic_cost"),
    )  # fmt: skip
    same = costing.counter.is_of(parts, study.timeline, plain.overhauled)
    counter = costing.counter if same else Counter(parts, study.timeline, plain.overhauled, costing.counter.method)
    return Costing(plain, counter, costing.progress)


def best_mix(solution: Solution, monitor: Monitor) -> Mix:
    """The cheapest mix. Where anything is simulated, the frequency that wins is simulated closely."""
    mixer, close = _Mixer(_plain_costing(solution), monitor), {0}
    while (mix := mixer.best(close)).visits not in close and mixer.costing.simulator:
        close.add(mix.visits)
    return mix


class _Mixer:
    def __init__(self, costing: Costing, monitor: Monitor) -> None:
        self.costing, self._study, self._monitor = costing, costing.study, monitor
        self._values, self._weights = costing.tariff.values[0]
        self._frequencies = self._study.most_visits + 1
        self._visit_cost = self._rate(Event.VISIT) + self._rate(Event.MACHINE_VISIT, self._study.machines.count)
        self._ages = self._by_age()

    def _rate(self, event: Event, count: Floats | float = 1.0) -> float:
        return float(np.sum(self.costing.tariff.cost.rates.get(event, 0.0) * count))

    def _renewals(self, visited: bool) -> Floats:
        """Per position, weighted by their present value."""
        counter = self.costing.counter
        return (counter.formula.renewals(self._study.timeline.edges, visited) @ self._weights)[
            counter.lanes(self._study.policy)
        ]

    def _inspected(self, monitored: bool, close: set[int]) -> Option:
        study, count, columns = self._study, len(self._study.parts), []
        policy = replace(study.policy, monitored=np.array(monitored or not study.parts.monitored.any()))
        for visits in range(self._frequencies):
            ledger = self.costing.ledger(Plan(study.plan(visits).calendar, policy), CLOSE if visits in close else QUICK)
            costs = ledger.by_owner(self.costing.tariff.cost, Owner.COMPONENT, count)
            columns.append((costs @ self._weights, ledger.count(FAILURES, count).sum(axis=1)))
        return Option(*np.stack(columns, axis=-1))

    def _by_age(self) -> ByAge:
        """The best age of each component at each frequency.

        An age that is a whole number of intervals between visits is served by those visits. Any other pays for its own.
        """
        parts, timeline, values = self._study.parts, self._study.timeline, self._values
        visits = np.arange(self._frequencies)
        cost, failures, hours = np.full((3, len(parts), visits.size), np.inf)
        at_visits, unresolved = np.zeros(cost.shape, dtype=bool), np.zeros(len(cost), dtype=bool)
        unplanned = self._renewals(visited=False) * values[FAILED]
        rows = np.flatnonzero((parts.repair_quality == 1) & ~parts.coupled & (values[FOUND] < values[FAILED]))
        known: dict[tuple[str, float, float, float], Schedule | None] = {}
        for done, row in enumerate(rows.tolist(), 1):
            self.costing.progress("Trying replacement ages", done, rows.size)
            life, planned, failed = parts.life(row), values[FOUND, row], values[FAILED, row]
            if not isinstance(life, Lifetime) or not wears(life):
                continue
            wear, age = float(parts.wear_per_year[row]), float(parts.age[row])
            if (key := (repr(life), wear, age, planned / failed)) not in known:
                own = replace(timeline, hours_per_year=wear, horizon_hours=wear * timeline.years)
                known[key] = schedule(life, own, wear * age, planned / failed)
            tried = known[key]
            unresolved[row] = tried is None
            if tried is None or not tried.months.size:
                continue
            served = (np.outer(tried.months, visits) % 12 == 0) & (visits > 0)
            each = tried.planned[:, None] * (planned + ~served * self._visit_cost) + tried.failed[:, None] * failed
            best = each.argmin(axis=0)
            pays = each[best, visits] < unplanned[row] * (1 - _LEAST_SAVING)
            cost[row, pays] = each[best, visits][pays] * parts.positions[row]
            failures[row] = tried.failures[best] * parts.positions[row]
            hours[row, pays] = tried.months[best][pays] * parts.hours_per_year[row] / 12
            at_visits[row] = served[best, visits] & pays
        return ByAge(Option(cost, failures), hours, at_visits, unresolved)

    def _offered(self, inspected: Option) -> Option:
        """A monitor catches its share of the renewals, and visits their share of the rest. Its price is left out."""
        parts, terms, missed = self._study.parts, self.costing.tariff.terms, self._monitor.missed_warnings
        emergency, preventive = (by_kind(terms[term].rates, len(parts)) for term in (Term.EMERGENCY, Term.PREVENTIVE))
        trip = (
            np.maximum(emergency[FAILED] - preventive[FOUND], 0.0)
            if self._monitor.trip_cost is None
            else self._monitor.trip_cost
        )
        catch = self._values[MONITORED] + (0.0 if parts.monitored.any() else trip)
        renewals = np.where(
            np.arange(self._frequencies) > 0, self._renewals(True)[:, None], self._renewals(False)[:, None]
        )
        cost = (1 - missed) * renewals * (parts.positions * catch)[:, None] + missed * inspected.cost
        return Option(cost, missed * inspected.failures)

    def best(self, close: set[int]) -> Mix:
        parts, ages, yearly_cost = self._study.parts, self._ages, self._monitor.yearly_cost
        a_year = float(self._study.timeline.spans @ self._weights)
        given = inspected = self._inspected(False, close)
        unplanned = Option(*(np.broadcast_to(each[:, :1], each.shape) for each in inspected))
        has_own = parts.monitored[:, None] > 0
        open_to_offer = ~has_own & ~parts.coupled[:, None]
        offered = self._offered(inspected)
        price = math.inf if yearly_cost is None else yearly_cost * a_year * parts.positions[:, None]
        monitors = [Option(np.where(open_to_offer, offered.cost + price, np.inf), offered.failures)]
        outlays = [0.0]
        if has_own.any():
            given = self._inspected(True, close)
            monitors.append(Option(*(np.where(has_own, *pair) for pair in zip(given, monitors[0], strict=True))))
            outlays.append(self._rate(Event.MONITORS_BOUGHT) + self._rate(Event.MONITORS_YEAR) * a_year)

        # By purchase of the machine's monitors, component and frequency.
        unmonitored = np.minimum(np.minimum(unplanned.cost, inspected.cost), ages.option.cost)
        least = np.minimum(unmonitored, np.stack([each.cost for each in monitors]))
        visit_costs = np.arange(self._frequencies) * a_year * self._visit_cost
        totals = least.sum(axis=1) + visit_costs + np.array(outlays)[:, None]
        bought, visits = divmod(int(first_cheapest(totals.ravel())), self._frequencies)
        others = (totals[:, None] - least).min(axis=0)
        worth = np.maximum((others + unmonitored).min(axis=1) - (others + offered.cost).min(axis=1), 0.0) / a_year

        options = (unplanned, inspected, ages.option, monitors[bought])
        costs, failures = (np.stack([option[part][:, visits] for option in options]) for part in (0, 1))
        choice = first_cheapest(costs)
        costs[CONDITION] = monitors[-1].cost[:, visits]  # shown even where the monitors are not worth buying
        costs[INSPECTION] = costs[INSPECTION] if visits else np.inf
        costs, age = (np.where(np.isinf(each), np.nan, each) for each in (costs, ages.hours[:, visits]))
        training = self._rate(Event.YEAR) * a_year
        return Mix(
            visits, choice, costs, failures[choice, np.arange(choice.size)], age, ages.at_visits[:, visits],
            ages.unresolved, np.where(open_to_offer[:, 0], worth, np.nan),
            {"visits": visit_costs[visits], "monitors": outlays[bought], "training": training},
            float((given.cost.sum(axis=0) + visit_costs).min()) + outlays[-1] + training,
        )  # fmt: skip
