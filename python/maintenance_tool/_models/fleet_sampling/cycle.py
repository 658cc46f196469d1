"""One cycle, from a renewal of the fleet to the next, and its long-run cost per day.

A round that finds an alarm fixes a renewal after the lead time, and cancels the later rounds. A failure is renewed
when it is known: at once if it announces itself, and otherwise at the next round or renewal. What a round adds to a
cycle depends only on its own day and that of the round before, so a schedule's figures are sums over its rounds.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._models.fleet_sampling.times import EventTime

NEGLIGIBLE = 1e-6  # a schedule goes on until the chance of no alarm is this small
LAST_RISE = 12  # from this round on, a sample size may depend on the day but no longer on the round's number

Sizes = Callable[[Floats, Ints], Ints]  # the items to measure, given the days and the rounds' numbers from 1


@dataclass(frozen=True)
class Costs:
    """Money for a round's set-up, a measured item, each kind of renewal, and a day of hidden failure."""

    round: float
    item: float
    planned: float
    failure: float
    hidden: float = 0.0


@dataclass(frozen=True)
class Problem:
    """A fleet, its costs, and the bounds on a plan."""

    alarm: EventTime
    failure: EventTime
    ratio: float | None  # if the two are coupled, the failure time over the alarm time; None if independent
    hidden: bool
    lead_days: float
    costs: Costs
    sizes: Sizes
    latest_day: int  # for a first round, or a renewal at a fixed age; a multiple of `day_step`
    max_risk: float = math.inf
    charge_last_round: bool = False  # the round that finds a hidden failure
    day_step: int = 1  # free rounds and fixed ages fall on multiples of this
    alarm_count: Callable[[int], int] | None = (
        None  # for a sample of each size; None takes every round to judge rightly
    )

    @cached_property
    def certain_day(self) -> int:
        """The day by which the alarm is all but certain."""
        return (math.floor(self.alarm.day_with(NEGLIGIBLE) / self.day_step) + 1) * self.day_step

    def allowed_days(self, days: ArrayLike, last: int) -> Floats:
        """These days moved to the nearest step up to `last`, in order and without repeats."""
        return np.unique(np.clip(np.rint(np.asarray(days) / self.day_step) * self.day_step, self.day_step, last))

    def round_prices(self, sizes: ArrayLike) -> Floats:
        """The cost of rounds of these sizes."""
        return self.costs.round + self.costs.item * np.asarray(sizes)


class Terms(NamedTuple):
    """What a round adds to a cycle, in expectation."""

    held: Floats  # the chance that it takes place
    charged: Floats  # the chance that it is paid for
    planned: Floats  # the chance that it leads to a planned renewal
    risk: Floats  # the chance that the cycle ends in a failure since the round before, or within the lead time
    length: Floats
    hidden_days: Floats

    def other_costs(self, costs: Costs) -> Floats:
        """All but the cost of the round itself."""
        return costs.planned * self.planned + costs.failure * self.risk + costs.hidden * self.hidden_days


def terms(problem: Problem, before: Floats, day: Floats) -> Terms:
    """The terms of a round on `day` that follows one on `before`. The two broadcast against each other."""
    quiet_before, quiet = problem.alarm.survival(before), problem.alarm.survival(day)
    if not problem.ratio:
        return independent_terms(problem, before, day, quiet_before, quiet)
    # Alarms up to day / ratio have become failures by the round, and up to renewal / ratio by the renewal.
    late = (day + problem.lead_days) / problem.ratio
    sound = np.minimum(problem.alarm.survival(day / problem.ratio), quiet_before)
    planned = np.clip(problem.alarm.survival(late), quiet, quiet_before) - quiet
    first, middle, last = (_partial_mean(problem.alarm, each) for each in (before, late, day))
    failing_days = problem.ratio * (np.clip(middle, first, last) - first)
    risk = quiet_before - quiet - planned
    return _terms(problem, day, quiet_before, sound, sound - quiet, planned, risk, failing_days)


def independent_terms(problem: Problem, before: Floats, day: Floats, quiet_before: Floats, quiet: Floats) -> Terms:
    """The terms if failure is independent of the alarm, given the chances of no alarm by the two days."""
    renewal = day + problem.lead_days
    reached = quiet_before * problem.failure.survival(before)
    sound = quiet_before * problem.failure.survival(day)
    alarmed = (quiet_before - quiet) * problem.failure.survival(day)
    planned = (quiet_before - quiet) * problem.failure.survival(renewal)
    first, middle, last = (_partial_mean(problem.failure, each) for each in (before, day, renewal))
    failing_days = quiet_before * (middle - first) + (quiet_before - quiet) * (last - middle)
    return _terms(problem, day, reached, sound, alarmed, planned, reached - sound + alarmed - planned, failing_days)


def _terms(
    problem: Problem,
    day: Floats,
    reached: Floats,
    sound: Floats,
    alarmed: Floats,
    planned: Floats,
    risk: Floats,
    failing_days: Floats,
) -> Terms:
    renewal = day + problem.lead_days
    working = failing_days + renewal * planned
    if not problem.hidden:
        return Terms(sound, sound, planned, risk, working, np.zeros_like(working))
    length = day * (reached - sound) + renewal * alarmed
    held = np.broadcast_to(reached, length.shape)
    hidden_days = np.where(risk > 0, np.maximum(length - working, 0.0), 0.0)
    return Terms(held, held if problem.charge_last_round else sound, planned, risk, length, hidden_days)


def _partial_mean(time: EventTime, day: Floats) -> Floats:
    """The integral of t f(t) from 0 to this day."""
    return time.restricted_mean(day) - day * time.survival(day)


@dataclass(frozen=True)
class Plan:
    """A schedule, or a renewal at a fixed age, with its expected figures for one cycle."""

    days: Floats
    sizes: Ints
    held: Floats  # each round's chance of taking place
    rounds: float  # that are paid for
    risk: float
    length: float
    hidden_days: float
    spending: tuple[float, float, float, float]  # on rounds, planned renewals, failures and hidden days
    renewal_day: int | None = None  # for a fixed age
    first_round_chance: float | None = None  # for the one-parameter family
    on_edge: bool = False  # of the range that was searched
    ideal: Plan | None = None  # if these figures count wrong judgements: the same rounds without any
    risk_error: float = 0.0  # standard errors, if the figures are simulated
    cost_error: float = 0.0

    @property
    def highest_risk(self) -> float:
        """The risk that is held against the cap, with room for the error of a simulation."""
        return self.risk + 2 * self.risk_error

    @property
    def cost_per_day(self) -> float:
        """The long-run cost: that of a cycle over its length."""
        return sum(self.spending) / self.length


def schedule(problem: Problem, days: ArrayLike, sizes: ArrayLike | None = None) -> Plan:
    """The plan with rounds on these days, which must run on until the alarm is all but certain."""
    days = np.asarray(days, dtype=float)
    sizes = np.broadcast_to(problem.sizes(days, np.arange(1, days.size + 1)) if sizes is None else sizes, days.shape)
    each, costs = terms(problem, np.append(0.0, days[:-1]), days), problem.costs
    _, rounds, planned, risk, length, hidden_days = (float(term.sum()) for term in each)
    on_rounds = float(each.charged @ problem.round_prices(sizes))
    spending = (on_rounds, costs.planned * planned, costs.failure * risk, costs.hidden * hidden_days)
    return Plan(days, sizes, each.held, rounds, risk, length, hidden_days, spending)


def fixed_age_terms(problem: Problem, age: Floats) -> Terms:
    """The whole cycle of a renewal at this age with no inspection. It is known ahead, so it has no lead time."""
    sound, working, none = problem.failure.survival(age), problem.failure.restricted_mean(age), np.zeros_like(age)
    length = age if problem.hidden else working
    return Terms(none, none, sound, 1 - sound, length, np.maximum(length - working, 0.0))


def fixed_age(problem: Problem, age: int) -> Plan:
    """The plan that renews at this age."""
    _, _, planned, risk, length, hidden_days = map(float, fixed_age_terms(problem, np.array(float(age))))
    costs, none = problem.costs, np.empty(0)
    spending = (0.0, costs.planned * planned, costs.failure * risk, costs.hidden * hidden_days)
    return Plan(none, none.astype(np.int64), none, 0.0, risk, length, hidden_days, spending, renewal_day=age)
