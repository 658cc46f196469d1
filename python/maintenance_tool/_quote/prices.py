"""What can happen at a site, and the prices that each event incurs. Every amount of money comes from here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum
from typing import NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._models.inspection import parts


class Owner(Enum):
    """What an event is counted for."""

    COMPONENT, MACHINE, OVERHAUL, SITE = range(4)


class Event(Enum):
    """A line of the ledger. Those of a component that have a `kind` are left to chance, and counted by a method."""

    FOUND = (Owner.COMPONENT, parts.FOUND)
    MONITORED = (Owner.COMPONENT, parts.MONITORED)
    FAILED = (Owner.COMPONENT, parts.FAILED)
    SCHEDULED = (Owner.COMPONENT, parts.SCHEDULED)
    ALSO_FAILED = (Owner.COMPONENT, parts.ALSO_FAILED)
    SPARE_FAILED = (Owner.COMPONENT, parts.SPARE_FAILED)
    GROUP_STOPPED = (Owner.COMPONENT, parts.GROUP_STOPPED)
    GROUP_DOWN = (Owner.COMPONENT, parts.GROUP_DOWN)
    WAITED = (Owner.COMPONENT, "a slower or faster response than today's, in repair times")
    INSPECTED = (Owner.COMPONENT, "inspected")
    MONITOR_YEAR = (Owner.COMPONENT, "a year with its monitor")
    MACHINE_VISIT = (Owner.MACHINE, "visit")
    MACHINE_TRIP = (Owner.MACHINE, "trip")
    OVERHAUL = (Owner.OVERHAUL, "overhaul")
    VISIT = (Owner.SITE, "visit")
    TRIP = (Owner.SITE, "a trip for a calendar rule, in a year with no visits")
    YEAR = (Owner.SITE, "year")
    MONITORS_YEAR = (Owner.SITE, "a year with any monitor")
    MONITORS_BOUGHT = (Owner.SITE, "the purchase of the monitors, at the very start")

    def __init__(self, owner: Owner, kind: int | str) -> None:
        self.owner, self.kind = owner, kind if isinstance(kind, int) else None

    __hash__ = object.__hash__


BY_CHANCE = tuple(event for event in Event if event.kind is not None)  # in the order of their kinds
PLANNED = (Event.FOUND, Event.MONITORED, Event.SCHEDULED)
CALL_OUTS = (Event.FAILED, Event.SPARE_FAILED)
USES_A_PART = (*PLANNED, *CALL_OUTS, Event.ALSO_FAILED)
FAILURES = (Event.FAILED, Event.GROUP_STOPPED)


class Term(StrEnum):
    """The four terms of the total relevant maintenance cost (TRMC)."""

    INSPECTION = "inspection"
    PREVENTIVE = "preventive"
    EMERGENCY = "emergency"
    DOWNTIME = "downtime"


class Service(StrEnum):
    """What a supplier provides, and an offer may cover."""

    VISITS = "visits"
    LABOUR = "labour"
    PARTS = "parts"
    CALL_OUTS = "call-outs"


ALL_SERVICES = frozenset(Service)


class Charge(NamedTuple):
    """Where a price is booked, and what it pays the supplier for. With no service it is the customer's own cost."""

    term: Term
    service: Service | None = None

    @property
    def is_warranted(self) -> bool:
        """Whether a warranty waives it, where the supplier does the work."""
        return self.term is Term.EMERGENCY and self.service is not None


Rates = dict[Event, Floats]  # what one event brings, by owner


@dataclass(frozen=True, eq=False)
class Price:
    """An amount at today's prices for each of some events, all of one kind of owner.

    An owner pays its own amount, or else its multiple of its machine's, or else of the shared one. NaN is none.
    """

    name: str  # of the input that gives the amounts; several prices may share one
    charges: Mapping[Event, Charge]
    shared: float
    by_machine: Floats
    own: Floats  # this and the rest are by owner
    machine: Ints
    multiples: Floats
    supplied: Bools  # false where the customer's own staff do the work
    unit: str | None = None  # of the shared amount; None where no input gives one
    built_from: str = ""  # an input that the shared amount is proportional to

    @property
    def owner(self) -> Owner:
        """What its events are counted for."""
        return next(iter(self.charges)).owner

    @property
    def follows_shared(self) -> Bools:
        """The owners that have no other amount."""
        return np.isnan(self.own) & np.isnan(self.by_machine[self.machine])

    @property
    def amounts(self) -> Floats:
        """By owner."""
        of_machine = np.where(np.isnan(self.by_machine), self.shared, self.by_machine)[self.machine]
        return np.where(np.isnan(self.own), of_machine * self.multiples, self.own)

    def share_of(self, name: str) -> Price | None:
        """The part of it that is proportional to an input."""
        if name == self.name:
            return self
        return replace(self, by_machine=0 * self.by_machine, own=0 * self.own) if name == self.built_from else None


class Measure(NamedTuple):
    """What each event brings: `rates`, less what a warranty waives in its years."""

    rates: Rates
    waived: Rates = {}  # noqa: RUF012
    warranty_years: int = 0

    def pieces(self, years: int) -> list[tuple[Rates, Floats]]:
        """Rates, each with its factor in every year. The measure is their sum."""
        pieces: list[tuple[Rates, Floats]] = [(self.rates, np.ones(years))]
        if self.waived:
            pieces.append((self.waived, np.where(np.arange(years) < self.warranty_years, -1.0, 0.0)))
        return pieces


def measure_of(
    prices: Sequence[Price], warranty_years: int, chosen: Callable[[Charge], bool] | None = None, billed: bool = False
) -> Measure:
    """What each event costs: in all, or by the chosen charges; if `billed`, only what the supplier provides."""

    def is_chosen(charge: Charge) -> bool:
        return chosen is None or chosen(charge)

    rates = _rates_of(prices, is_chosen, billed)
    if not warranty_years:
        return Measure(rates)
    waived = _rates_of(prices, lambda charge: is_chosen(charge) and charge.is_warranted, billed=True)
    return Measure(rates, waived, warranty_years)


def _rates_of(prices: Iterable[Price], chosen: Callable[[Charge], bool], billed: bool) -> Rates:
    rates: Rates = {}
    for price in prices:
        amounts = price.amounts * price.supplied if billed else price.amounts
        for event, charge in price.charges.items():
            if (charge.service or not billed) and chosen(charge):
                rates[event] = rates.get(event, 0.0) + amounts
    return rates


def by_kind(rates: Rates, components: int, delay: Floats | None = None) -> Floats:
    """The rates of the events that are left to chance, by kind and component. `delay` is as in `Ledger.delayed`."""
    values = np.array([rates.get(event, np.zeros(components)) for event in BY_CHANCE])
    if delay is not None and Event.WAITED in rates:
        values[[BY_CHANCE.index(event) for event in FAILURES]] += delay * rates[Event.WAITED]
    return values
