"""Every kind of cost, declared once: its input, the events that incur it, and whom it pays.

The sweep, the risk, the fee, the tornado, the advice, the assumptions and the customer's formulas all follow from
`PRICES`. To add a cost, add a line there.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.quote.site import Site
from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.fields import Field
from maintenance_tool._messages import Message, public
from maintenance_tool._quote.prices import CALL_OUTS, PLANNED, Charge, Event, Owner, Price, Service, Term

_BUILT_UP = " Leave blank to build it up from the rates and hours."
_VISIT, _PLANNED_WORK = Charge(Term.INSPECTION, Service.VISITS), Charge(Term.PREVENTIVE, Service.LABOUR)
_CALL_OUT, _UPKEEP, _DOWNTIME = (
    Charge(Term.EMERGENCY, Service.CALL_OUTS),
    Charge(Term.INSPECTION),
    Charge(Term.DOWNTIME),
)
_PARTS = {
    **dict.fromkeys(PLANNED, Charge(Term.PREVENTIVE, Service.PARTS)),
    **dict.fromkeys((*CALL_OUTS, Event.ALSO_FAILED), Charge(Term.EMERGENCY, Service.PARTS)),
}


class Need(NamedTuple):
    """What a price depends on, and why it is not used where that is lacking."""

    is_met: Callable[[Site], bool]
    lack: Message


@dataclass(frozen=True)
class PriceKind:
    """A kind of cost. Its amounts are the setting, the Machines column and the owner's column of the field's name.

    A field that no table of the quote declares becomes a setting.
    """

    field: Field
    label: Message
    charges: Mapping[Event, Charge]
    multiples: Callable[[Site], Floats] | None = None  # by owner: how many times it pays an amount that it shares
    need: Need | None = None
    in_tornado: bool = False  # even where it is 0
    # How an event's cost is taken from another input, where this one is blank: that input, and its multiples.
    stand_in: tuple[str, Callable[[Site], Floats]] | None = None

    @property
    def name(self) -> str:
        """Of its input."""
        return self.field.name

    @property
    def owner(self) -> Owner:
        """What its events are counted for."""
        return next(iter(self.charges)).owner


def _money(name: str, label: str, help: str, unit: str = "", **more: object) -> Field:
    return Field(name, label, "money", help, unit=unit, **more)  # type: ignore[arg-type]


def _supplier(site: Site) -> Floats:
    return np.where(site.parts.own_staff, 0.0, 1.0)


def _staff_without(column: str) -> Callable[[Site], Floats]:
    return lambda site: 1.0 * (site.parts.own_staff & np.isnan(site.column(column)))


def _visit_stop(site: Site) -> Floats:
    return site.stop_hours[Event.MACHINE_VISIT]


def _planned_stop(site: Site) -> Floats:
    return site.stop_hours[Event.FOUND]


_MONITORS = Need(
    lambda site: bool(site.parts.monitored.any()), Message("unused.monitors", "no component has a Monitored share")
)
_STAFF = Need(
    lambda site: bool(site.parts.own_staff.any()), Message("unused.staff", "no component is marked Own staff")
)
_LOOKS = Need(
    lambda site: site.parts.opportunistic_detection > 0, Message("unused.looks", "no Detection on a call-out is given")
)
_STOP_RATE = _money("downtime_rate", "Downtime rate", "What an hour's stop costs in lost production.", "per hour")
_STOP_LABEL = public("price.downtime_rate", "Downtime rate of planned stops")

# fmt: off
PRICES = (
    PriceKind(
        _money("inspection_cost", "Inspection cost", "One inspection visit, with travel." + _BUILT_UP, "per visit"),
        public("price.inspection_cost", "Inspection cost"), {Event.VISIT: _VISIT, Event.TRIP: _VISIT}, in_tornado=True,
    ),
    PriceKind(
        _money("preventive_cost", "Preventive cost",
            "Labour for one planned replacement, without the part." + _BUILT_UP,
               "per part"),
        public("price.preventive_cost", "Preventive cost"), dict.fromkeys(PLANNED, _PLANNED_WORK), _supplier,
        in_tornado=True,
    ),
    PriceKind(
        _money("emergency_cost", "Emergency cost", "One call-out, without the part." + _BUILT_UP, "per failure"),
        public("price.emergency_cost", "Emergency cost"), dict.fromkeys(CALL_OUTS, _CALL_OUT), _supplier,
        in_tornado=True,
    ),
    PriceKind(
        _money("downtime_cost", "Downtime cost", "What one failure costs in lost production." + _BUILT_UP,
            "per failure"),
        public("price.downtime_cost", "Downtime cost"),
        dict.fromkeys((Event.FAILED, Event.GROUP_DOWN, Event.WAITED), _DOWNTIME),
        lambda site: site.downtime_multiples, in_tornado=True,
    ),
    PriceKind(
        _money("unit_price", "Unit price", "The price of one part.", required=True,
               aliases=("Price", "Unit cost", "Price each")),
        public("price.unit_price", "Part prices"), _PARTS, in_tornado=True,
    ),
    PriceKind(
        _money("machine_inspection_cost", "Inspection cost", "What this machine adds to each visit. Blank is 0."),
        public("price.machine_inspection_cost", "Inspection cost of the machines"),
        {Event.MACHINE_VISIT: _VISIT, Event.MACHINE_TRIP: _VISIT},
    ),
    PriceKind(
        _money("component_inspection_cost", "Inspection cost",
               "What inspecting all positions of this part adds to a visit. Blank is 0."),
        public("price.component_inspection_cost", "Inspection cost of the components"), {Event.INSPECTED: _VISIT},
    ),
    PriceKind(
        _money("overhaul_cost", "Cost", "The overhaul's own cost, beyond its parts and their planned labour."),
        public("price.overhaul_cost", "Cost of the overhauls"), {Event.OVERHAUL: _PLANNED_WORK},
    ),
    PriceKind(
        _money("monitor_cost", "Monitor cost",
               "This part's own monitor, for all its positions. The optimised plan then decides whether it pays.",
               "a year"),
        public("price.monitor_cost", "Cost of the components' monitors"), {Event.MONITOR_YEAR: _UPKEEP},
    ),
    PriceKind(
        _money("monitor_trip_cost", "Trip after an alarm",
               "The planned trip to replace a part that a monitor reports, without the labour and the part.",
               "per part"),
        public("price.monitor_trip_cost", "Trip after an alarm"), {Event.MONITORED: _PLANNED_WORK}, need=_MONITORS,
    ),
    PriceKind(
        _money("monitor_investment", "Monitor investment", "Buying and fitting the monitors, at the start."),
        public("price.monitor_investment", "Monitor investment"), {Event.MONITORS_BOUGHT: _UPKEEP}, need=_MONITORS,
    ),
    PriceKind(
        _money("monitor_yearly_cost", "Monitor running cost", "Licences, data and upkeep of the monitors.", "a year"),
        public("price.monitor_yearly_cost", "Monitor running cost"), {Event.MONITORS_YEAR: _UPKEEP}, need=_MONITORS,
    ),
    PriceKind(
        _money("own_preventive_cost", "Own preventive cost",
               "The customer's labour for one planned replacement, without the part.", "per part"),
        public("price.own_preventive_cost", "Own preventive cost"), dict.fromkeys(PLANNED, _PLANNED_WORK),
        _staff_without("preventive_cost"), _STAFF,
    ),
    PriceKind(
        _money("own_emergency_cost", "Own emergency cost",
            "The customer's labour to mend one failure, without the part.",
               "per failure"),
        public("price.own_emergency_cost", "Own emergency cost"), dict.fromkeys(CALL_OUTS, _CALL_OUT),
        _staff_without("emergency_cost"), _STAFF,
    ),
    PriceKind(
        _money("training_cost", "Training cost", "Keeping the customer's staff trained.", "a year"),
        public("price.training_cost", "Training cost"), {Event.YEAR: _UPKEEP}, need=_STAFF,
    ),
    PriceKind(
        _money("opportunistic_cost", "Extra cost of a call-out",
            "What looking at the other parts adds to each call-out.",
               "per failure"),
        public("price.opportunistic_cost", "Extra cost of a call-out"), dict.fromkeys(CALL_OUTS, _CALL_OUT), _supplier,
        _LOOKS,
    ),
    PriceKind(
        _STOP_RATE, _STOP_LABEL, {Event.MACHINE_VISIT: _DOWNTIME}, _visit_stop,
        stand_in=("downtime_cost", lambda site: _visit_stop(site) / site.machine_downtime_hours),
    ),
    PriceKind(
        _STOP_RATE, _STOP_LABEL, dict.fromkeys(PLANNED, _DOWNTIME), _planned_stop,
        stand_in=("downtime_cost",
            lambda site: _planned_stop(site) / site.machine_downtime_hours[site.components.machine]),
    ),
)
# fmt: on
FIELDS = {kind.name: kind.field for kind in PRICES}


def read_prices(site: Site, kinds: Sequence[PriceKind], shared: Mapping[str, float | None]) -> list[Price]:
    """The prices that the study uses. `shared` has the costs that may be built up from rates and hours."""
    inputs, prices = site.inputs, []
    for kind in kinds:
        if kind.need and not kind.need.is_met(site):
            continue
        machine = site.machine_of(kind.owner)
        multiples = kind.multiples(site) if kind.multiples else np.ones(machine.size)
        name, own = kind.name, site.amounts(kind.owner, kind.name)
        if not multiples.any() and np.isnan(own).all() and not kind.in_tornado:
            continue
        if kind.stand_in and inputs[name] is None:
            name, multiples = kind.stand_in[0], kind.stand_in[1](site)
        by_machine = site.amounts(Owner.MACHINE, name)
        if name == kind.name and kind.owner is not Owner.COMPONENT:
            by_machine = np.full_like(by_machine, np.nan)  # a machine's amount is then its own
        amount = shared[name] if name in shared else inputs.settings.get(name)
        if name not in inputs.settings and np.isnan(own).all():
            continue
        supplied = ~site.parts.own_staff if kind.owner is Owner.COMPONENT else np.ones(machine.size, dtype=bool)
        supplied = supplied | all(charge.service is Service.VISITS for charge in kind.charges.values())
        unit = inputs.fields[name].unit if name in inputs.fields else None
        if name == "downtime_cost" and inputs[name] is None and not inputs["downtime_hours"]:
            unit = _STOP_RATE.unit
        price = Price(name, kind.charges, amount or 0.0, by_machine, own, machine, multiples, supplied, unit)
        built_up = name == "downtime_cost" and inputs[name] is None
        prices.append(replace(price, built_from="downtime_rate") if built_up else price)
    _warn_of_unused(site, kinds)
    return prices


def _warn_of_unused(site: Site, kinds: Sequence[PriceKind]) -> None:
    idle: dict[Message, list[str]] = {}
    for kind in kinds:
        if kind.need and site.inputs.settings.get(kind.name) and not kind.need.is_met(site):
            idle.setdefault(kind.need.lack, []).append(kind.field.label)
    for lack, labels in idle.items():
        site.inputs.warn(
            Message("unused.prices", "Not used, as {lack}: {labels}.", lack=lack, labels=", ".join(labels))
        )
