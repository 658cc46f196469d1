"""Everything that a quote is computed from: frozen, typed and checked. It knows of no cell and no file."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.draws import Doubts
from maintenance_tool._models.inspection.parts import Parts, Policy
from maintenance_tool._models.inspection.timeline import Timeline
from maintenance_tool._quote.contract import Contract
from maintenance_tool._quote.ownership import CostLine
from maintenance_tool._quote.prices import Price, Rates

Method = Literal["exact", "formula"]
RUNS = 10_000
_SLACK = 1e-9  # a figure this close to its target meets it


class Heading(NamedTuple):
    """Whom and what the quote is for."""

    customer: str | None
    subject: str | None
    currency: str
    reference: str
    date: datetime.date
    supplier: str | None
    version: int
    valid_until: datetime.date


@dataclass(frozen=True, eq=False)
class Machines:
    """A site's machines. Each may stand for several that are alike; a study that names none has one."""

    names: tuple[str, ...]
    named: bool
    count: Floats
    hours_per_year: Floats
    age_hours: Floats
    flow_share: Floats  # of the site's output, which stops with one of them


@dataclass(frozen=True, eq=False)
class Components:
    """What the rows of `Study.parts` are: one for each component of each machine."""

    names: tuple[str, ...]
    machine: Ints
    assemblies: tuple[str, ...]
    part_numbers: tuple[str, ...]
    stock_item: Ints  # rows with the same number draw on one stock
    lead_time_weeks: Floats  # NaN where unknown


class Overhaul(NamedTuple):
    """These components are renewed at the start of a year, counted from 1."""

    year: int
    components: Ints
    machine: int | None


class OpenChoices(NamedTuple):
    """By component: what the user left for the optimiser to choose."""

    inspections: Bools
    rule: Bools
    monitor: Bools


@dataclass(frozen=True, eq=False)
class Plan:
    """The visits in each year, and what is done to each component."""

    calendar: Calendar
    policy: Policy

    @cached_property
    def _key(self) -> tuple[Calendar, bytes]:
        return self.calendar, self.policy.key

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self._key == other._key


@dataclass(frozen=True)
class Target:
    """A least availability, a most failures a year, or both: over the horizon as a whole, or in every year."""

    availability: float | None = None
    failures_per_year: float | None = None
    every_year: bool = False

    def met(self, failures: Floats, hours_lost: Floats, years: Floats | float, hours_per_year: float) -> Bools:
        """Whether periods of so many years, with these failures and hours lost, meet the target."""
        met = np.ones(np.shape(failures), dtype=bool)
        if self.availability is not None:
            met &= hours_lost <= (1 - self.availability) * hours_per_year * years + _SLACK
        if self.failures_per_year is not None:
            met &= failures <= self.failures_per_year * years + _SLACK
        return met


@dataclass(frozen=True, eq=False)
class Study:
    """One site, its prices, and the questions that the quote is to answer."""

    heading: Heading
    timeline: Timeline
    machines: Machines
    components: Components
    parts: Parts
    policy: Policy  # as typed; it holds in every plan but today's
    open_choices: OpenChoices
    overhauls: tuple[Overhaul, ...]
    prices: tuple[Price, ...]
    stop_hours: Rates  # the production hours that each event takes; NaN where unknown
    warranty_years: int  # in these, call-outs and their parts cost the customer nothing
    cost_lines: tuple[CostLine, ...]

    today: Plan | None
    typed: Calendar | None
    proposed: str | float  # a kind of plan, or visits a year
    most_visits: int
    most_phases: int
    target: Target | None
    method: Method | None  # None leaves it to be decided

    doubts: Doubts
    runs: int
    seed: int
    contract: Contract
    fill_rate: float
    sensitivity_range: float

    def plan(self, visits: Calendar | float | Ints) -> Plan:
        """The typed policy on a calendar, at one frequency, or at one for each year."""
        return Plan(visits if isinstance(visits, Calendar) else Calendar.of(visits, self.timeline.years), self.policy)

    @cached_property
    def overhauled(self) -> Bools:
        """By component and year: whether an overhaul renews it at the start."""
        flags = np.zeros((len(self.parts), self.timeline.spans.size), dtype=bool)
        for year, components, _ in self.overhauls:
            flags[components, year - 1] = True
        return flags

    @cached_property
    def has_rules(self) -> bool:
        """Whether any plan renews parts that show no damage. The formula cannot count what follows from that."""
        policies = [self.policy, *([self.today.policy] if self.today else [])]
        return bool(self.overhauls) or self.asks_for("optimised") or any(each.has_rule.any() for each in policies)

    def asks_for(self, plan: str) -> bool:
        """Whether the proposal or an offer is this kind of plan."""
        return plan in (self.proposed, *(offer.plan for offer in self.contract.offers))

    def label(self, row: int) -> str:
        """A component's name, with what tells it from others of that name."""
        return self._labels[row]

    @cached_property
    def _labels(self) -> list[str]:
        components, labels = self.components, list(self.components.names)
        machines = [self.machines.names[at] for at in components.machine.tolist()]
        for telling in (machines, components.assemblies, components.part_numbers):
            seen: dict[str, set[str]] = {}
            for label, each in zip(labels, telling, strict=True):
                seen.setdefault(label, set()).add(each)
            labels = [f"{a}, {b}" if b and len(seen[a]) > 1 else a for a, b in zip(labels, telling, strict=True)]
        return labels
