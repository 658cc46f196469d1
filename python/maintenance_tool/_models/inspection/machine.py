"""A machine, the way in which it is maintained, and what each event on it costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np

from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._lifetimes.rates import Life

# What uses a part: an inspection finds it, a monitor finds it, it stops the machine, or it had failed earlier in a
# redundant group and is replaced when that group stops.
FOUND, MONITORED, FAILED, ALSO_FAILED = range(4)
KINDS = 4


def _for_all(value: float) -> Any:
    return field(default_factory=lambda: np.array(value))


class Tariff(NamedTuple):
    """What one event brings, by kind of event and component. Money is at today's prices."""

    preventive: Floats
    emergency: Floats
    downtime: Floats
    failures: Floats
    hours_lost: Floats
    billed: Floats  # the labour and parts that the supplier provides

    @property
    def cost(self) -> Floats:
        """All that the event costs the customer."""
        return self.preventive + self.emergency + self.downtime


@dataclass(frozen=True)
class Machine:
    """Components in series. Each array has one element per component; costs are per event, at today's prices.

    The fields with defaults are the model's options, and each default turns its option off.
    """

    lives: Sequence[Life]
    positions: Floats
    unit_price: Floats
    crt_months: Floats  # the mean, where it varies
    preventive_cost: Floats
    emergency_cost: Floats
    downtime_cost: Floats
    downtime_hours: Floats  # NaN where unknown, which leaves availability unknown
    inspection_cost: float

    crt_distribution: Ints = _for_all(0)  # an index into CRT_DISTRIBUTIONS
    crt_variation: Floats = _for_all(1.0)  # SD over mean, for a gamma or lognormal CRT
    detection: Floats = _for_all(1.0)
    monitored: Floats = _for_all(0.0)  # the share of renewals that a monitor catches
    own_staff: Bools = _for_all(False)  # the labour costs above are then the customer's own
    repair_quality: Floats = _for_all(1.0)  # the chance that a repair renews the part
    cleaning_factor: Floats = _for_all(1.0)  # parts last this many times as long in years with visits
    group_size: Ints = _for_all(1)
    group_needs: Ints = _for_all(1)

    monitor_trip_cost: float = 0.0
    monitor_investment: float = 0.0
    monitor_yearly_cost: float = 0.0
    training_cost: float = 0.0  # a year
    inspection_stop_hours: float = 0.0
    preventive_stop_hours: float = 0.0
    downtime_rate: float = 0.0  # an hour of those planned stops
    opportunistic_detection: float = 0.0
    opportunistic_cost: float = 0.0  # added to each call-out
    past_inspections: int = 0  # visits a year before the start, for a machine in service

    def __post_init__(self) -> None:
        for name, value in self._arrays().items():
            object.__setattr__(self, name, np.broadcast_to(value, len(self.lives)))

    def _arrays(self) -> dict[str, Any]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}

    def take(self, rows: Ints) -> Machine:
        """The machine with these components only."""
        arrays = {name: value[rows] for name, value in self._arrays().items()}
        return replace(self, lives=[self.lives[row] for row in rows], **arrays)

    def without_monitors(self) -> Machine:
        """The machine as it would be with no monitor."""
        return replace(self, monitored=np.array(0.0), monitor_investment=0.0, monitor_yearly_cost=0.0)

    @property
    def redundant(self) -> Bools:
        """The components whose groups survive a failure."""
        return self.group_needs < self.group_size

    @property
    def simulated(self) -> Bools:
        """The components whose positions affect each other, so that no formula gives their events."""
        return self.redundant | (self.opportunistic_detection > 0)

    @property
    def cleaned(self) -> bool:
        """Whether visits change any life."""
        return bool((self.cleaning_factor != 1).any())

    @property
    def yearly_cost(self) -> float:
        """What is paid each year whatever the plan."""
        return self.monitor_yearly_cost + self.training_cost

    @property
    def tariff(self) -> Tariff:
        """The cost and the consequences of each event."""
        tariff = Tariff(*np.zeros((len(Tariff._fields), KINDS, len(self.lives))))
        planned = [FOUND, MONITORED]
        tariff.preventive[planned] = self.preventive_cost + self.unit_price
        tariff.preventive[MONITORED] += self.monitor_trip_cost
        tariff.emergency[FAILED] = self.emergency_cost + self.unit_price + self.opportunistic_cost * ~self.own_staff
        tariff.emergency[ALSO_FAILED] = self.unit_price
        tariff.downtime[FAILED] = self.downtime_cost
        tariff.downtime[planned] = self.preventive_stop_hours * self.downtime_rate
        tariff.failures[FAILED] = 1.0
        tariff.hours_lost[FAILED] = self.downtime_hours
        tariff.hours_lost[planned] = self.preventive_stop_hours
        tariff.billed[:] = (tariff.preventive + tariff.emergency) * ~self.own_staff
        return tariff
