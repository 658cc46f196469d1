"""The cheapest strategy for each component of a machine, chosen together with the visits that they share.

Given the visits a year, and whether the machine's monitors are bought, the components are independent. So each takes
its cheapest strategy at every frequency, the shared costs are added once, and the least total wins.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._models.inspection.costs import Outlook
from maintenance_tool._models.inspection.machine import FAILED, FOUND, MONITORED
from maintenance_tool._models.inspection.simulation import Progress, no_progress
from maintenance_tool._models.replacement.calendar import Schedule, schedule, wears
from maintenance_tool._models.replacement.strategies import first_cheapest

CHOICES = ("run_to_failure", "inspection", "age", "condition")  # ties go to the first
RUN_TO_FAILURE, INSPECTION, AGE, CONDITION = range(4)
_LEAST_SAVING = 1e-3  # an age must save this share on running to failure: more than the error of its counts


@dataclass(frozen=True)
class Offer:
    """A monitor for any component that has none of its own."""

    missed_warnings: float = 0.0
    yearly_cost: float | None = None  # for one position; None leaves it out of the choice, and only values it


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

    @property
    def chosen_costs(self) -> Floats:
        """Each component's cost under its strategy."""
        return self.costs[self.choice, np.arange(self.choice.size)]

    @property
    def total(self) -> float:
        """The components and the shared costs together."""
        return float(self.chosen_costs.sum() + sum(self.shared.values()))


def _visit_cost(outlook: Outlook) -> float:
    machine = outlook.machine
    return machine.inspection_cost + machine.inspection_stop_hours * machine.downtime_rate


def _inspected(outlook: Outlook, most_visits: int) -> Option:
    weights, columns = outlook.timeline.weights, []
    for visits in range(most_visits + 1):
        _, failures, costs = outlook.by_component(np.full(weights.size, visits))
        columns.append((costs @ weights, failures.sum(axis=1)))
    return Option(*np.stack(columns, axis=-1))


def by_age(outlook: Outlook, most_visits: int, progress: Progress = no_progress) -> ByAge:
    """The best age of each component at each frequency.

    An age that is a whole number of intervals between visits is served by those visits. Any other pays for its own.
    """
    machine, timeline, tariff = outlook.machine, outlook.timeline, outlook.machine.tariff.cost
    visits = np.arange(most_visits + 1)
    cost, failures, hours = np.full((3, len(machine.lives), visits.size), np.inf)
    at_visits, unresolved = np.zeros(cost.shape, dtype=bool), np.zeros(len(cost), dtype=bool)
    unplanned = outlook.unvisited @ timeline.weights * tariff[FAILED]
    rows = np.flatnonzero((machine.repair_quality == 1) & ~machine.simulated & (tariff[FOUND] < tariff[FAILED]))
    known: dict[tuple[str, float], Schedule | None] = {}
    for done, row in enumerate(rows.tolist(), 1):
        progress("Trying replacement ages", done, rows.size)
        life, planned, failed = machine.lives[row], tariff[FOUND, row], tariff[FAILED, row]
        if not isinstance(life, Lifetime) or not wears(life):
            continue
        if (key := (repr(life), planned / failed)) not in known:
            known[key] = schedule(life, timeline, key[1])
        tried = known[key]
        unresolved[row] = tried is None
        if tried is None or not tried.months.size:
            continue
        served = (np.outer(tried.months, visits) % 12 == 0) & (visits > 0)
        each = tried.planned[:, None] * (planned + ~served * _visit_cost(outlook)) + tried.failed[:, None] * failed
        best = each.argmin(axis=0)
        pays = each[best, visits] < unplanned[row] * (1 - _LEAST_SAVING)
        cost[row, pays] = each[best, visits][pays] * machine.positions[row]
        failures[row] = tried.failures[best] * machine.positions[row]
        hours[row, pays] = tried.months[best][pays] * timeline.hours_per_year / 12
        at_visits[row] = served[best, visits] & pays
    return ByAge(Option(cost, failures), hours, at_visits, unresolved)


def _offered(plain: Outlook, inspected: Option, missed: float, trip_is_known: bool) -> Option:
    """A monitor catches its share of the renewals, and visits their share of the rest. Its price is not included."""
    machine, weights, tariff = plain.machine, plain.timeline.weights, plain.machine.tariff
    call_out = np.maximum(tariff.emergency[FAILED] - tariff.preventive[FOUND], 0.0)
    catch = tariff.cost[MONITORED] + (0.0 if trip_is_known else call_out)
    visited = np.arange(inspected.cost.shape[1]) > 0
    renewals = np.where(visited, (plain.per_position @ weights)[:, None], (plain.unvisited @ weights)[:, None])
    cost = (1 - missed) * renewals * (machine.positions * catch)[:, None] + missed * inspected.cost
    return Option(cost, missed * inspected.failures)


def best_mix(plain: Outlook, watched: Outlook | None, ages: ByAge, offer: Offer) -> Mix:
    """The cheapest mix, given the machine's outlook without its monitors and, if it has any, with them."""
    machine, timeline, frequencies = plain.machine, plain.timeline, ages.hours.shape[1]
    a_year = float(timeline.spans @ timeline.weights)
    inspected = _inspected(plain, frequencies - 1)
    unplanned = Option(*(np.broadcast_to(each[:, :1], each.shape) for each in inspected))
    has_own = (watched or plain).machine.monitored[:, None] > 0
    open_to_offer = ~has_own & ~machine.simulated[:, None]
    offered = _offered(plain, inspected, offer.missed_warnings, bool(watched or machine.monitor_trip_cost))
    price = math.inf if offer.yearly_cost is None else offer.yearly_cost * a_year * machine.positions[:, None]
    monitors = [Option(np.where(open_to_offer, offered.cost + price, np.inf), offered.failures)]
    outlays = [0.0]
    if watched:
        own = _inspected(watched, frequencies - 1)
        monitors.append(Option(*(np.where(has_own, *pair) for pair in zip(own, monitors[0], strict=True))))
        outlays.append(watched.machine.monitor_investment + watched.machine.monitor_yearly_cost * a_year)

    # By purchase of the machine's monitors, component and frequency.
    unmonitored = np.minimum(np.minimum(unplanned.cost, inspected.cost), ages.option.cost)
    least = np.minimum(unmonitored, np.stack([each.cost for each in monitors]))
    visit_costs = np.arange(frequencies) * a_year * _visit_cost(plain)
    totals = least.sum(axis=1) + visit_costs + np.array(outlays)[:, None]
    bought, visits = divmod(int(first_cheapest(totals.ravel())), frequencies)
    others = (totals[:, None] - least).min(axis=0)
    worth = np.maximum((others + unmonitored).min(axis=1) - (others + offered.cost).min(axis=1), 0.0) / a_year

    options = (unplanned, inspected, ages.option, monitors[bought])
    costs, failures = (np.stack([option[part][:, visits] for option in options]) for part in (0, 1))
    choice = first_cheapest(costs)
    costs[CONDITION] = monitors[-1].cost[:, visits]  # shown even where the monitors are not worth buying
    costs[INSPECTION] = costs[INSPECTION] if visits else np.inf
    costs, age = (np.where(np.isinf(each), np.nan, each) for each in (costs, ages.hours[:, visits]))
    return Mix(
        visits, choice, costs, failures[choice, np.arange(choice.size)], age, ages.at_visits[:, visits],
        ages.unresolved, np.where(open_to_offer[:, 0], worth, np.nan),
        {"visits": visit_costs[visits], "monitors": outlays[bought], "training": machine.training_cost * a_year},
    )  # fmt: skip
