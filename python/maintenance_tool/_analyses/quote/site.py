"""From the Machines and Components tables to a site: one row for each component of each machine."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.lifetime_inputs import GivenLife, Lifetimes
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.rates import RenewalRate
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS
from maintenance_tool._models.inspection.parts import Parts
from maintenance_tool._quote.prices import PLANNED, Event, Owner, Rates
from maintenance_tool._quote.study import Components, Machines, Overhaul


class Placement(NamedTuple):
    """The table's rows on their machines. `lacking` has the rows with no life, once for each machine."""

    rows: Ints
    machine: Ints
    lives: list[GivenLife | None]
    lacking: list[tuple[int, int]]


def or_else(values: Floats, others: Any) -> Floats:
    """The values, with the others in place of the blanks."""
    return np.where(np.isnan(values), np.nan if others is None else others, values)


def flags(table: InputTable, name: str, value: bool = True) -> Bools:
    """The rows in which a flag has this value, and is not blank."""
    return np.array([flag is value for flag in table[name]], dtype=bool)


def read_machines(inputs: Inputs) -> Machines:
    """The machines; or, where there are none, the one that the settings describe."""
    table = inputs.tables["machines"]
    first: dict[str, int] = {}
    for row, name in enumerate(table["machine"]):
        if name and (earlier := first.setdefault(same_name(name), row)) != row:
            table.fault(row, "machine", f"row {table.rows[earlier]} has this name too. Give each its own, or a Count.")

    def column(name: str, default: float | None) -> Floats:
        return or_else(table[name] if len(table) else np.full(1, np.nan), default)

    hours = column("hours_per_year", inputs["hours_per_year"])
    if np.isnan(hours).any() and not inputs.given("hours_per_year"):
        inputs.fault("hours_per_year", "a value is missing. Enter the hours that the machine runs in a year.")
    names = tuple(table["machine"]) or (inputs["machine"] or "",)
    age = column("age_hours", inputs["start_age_hours"])
    return Machines(names, bool(len(table)), column("count", 1), hours, age, column("flow_share", 1))


def machine_named(table: InputTable, row: int, machines: Machines) -> list[int]:
    """The machines that a row's Machine stands for: all if it is blank, and none if it is unknown."""
    name = table["machine"][row]
    found = [at for at, each in enumerate(machines.names) if not name or same_name(each) == same_name(name)]
    if found or (not machines.named and len({same_name(each) for each in table["machine"]} - {""}) == 1):
        return found or [0]  # one machine's own bill of materials may name it on every row
    names = [each for each in machines.names if each and machines.named]
    known = f"Choose from {listed(names)}, or add it there" if names else "List each machine there"
    table.fault(row, "machine", f'the Machines table has no "{name}".{did_you_mean(name, names)} {known}.')
    return []


def place_components(inputs: Inputs, machines: Machines, lifetimes: Lifetimes) -> Placement:
    """Put each row on its machines, and find its life there."""
    table, profiles = inputs.tables["components"], inputs.tables["machines"]["profile"] or [""]
    pairs, lives, lacking = [], [], []
    first: dict[tuple[Any, ...], int] = {}
    homes: dict[str, list[int]] = {}
    names = zip(*(table[name] for name in ("machine", "component", "assembly", "part_number")), strict=True)
    for row, (home, *identity) in enumerate(names):
        homes[home] = homes.get(home) or machine_named(table, row, machines)
        for machine in homes[home]:
            if identity[0] and (earlier := first.setdefault((machine, *map(same_name, identity)), row)) != row:
                table.fault(
                    row,
                    "component",
                    f"this component is a duplicate of the one in row {table.rows[earlier]}. Add up their positions, "
                    "or tell them apart by name, Assembly or Part number.",
                )
        if lifetimes.is_lacking(table, row):
            lacking += [(row, machine) for machine in homes[home]]
            continue
        usages = {profiles[machine] for machine in homes[home]}
        found = {usage: lifetimes.from_row(table, row, usage=usage) for usage in sorted(usages)}
        pairs += [(row, machine) for machine in homes[home]]
        lives += [found[profiles[machine]] for machine in homes[home]]
        if len(pairs) > _limits.COMPONENTS:
            over = f"on all their machines, the components are over the limit of {_limits.COMPONENTS:,}."
            table.fault(row, "machine", f"{over} Give equal machines one row with a Count, or quote part of the site.")
            inputs.stop_if_faulty()
    if not pairs:  # with nothing to quote, each row's own fault says what it lacks
        for row, _ in lacking:
            lifetimes.from_row(table, row)
    rows, places = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    return Placement(rows, places, lives, lacking)


@dataclass(frozen=True)
class Site:
    """The checked tables, joined."""

    inputs: Inputs
    machines: Machines
    placement: Placement
    overhauls: tuple[Overhaul, ...] = ()

    @property
    def lives(self) -> list[GivenLife]:
        """By component."""
        return [life for life in self.placement.lives if life]

    @cached_property
    def is_rate(self) -> Bools:
        """The components whose life is a renewal rate."""
        return np.array(
            [bool(life and isinstance(life.life, RenewalRate)) for life in self.placement.lives], dtype=bool
        )

    def column(self, name: str) -> Any:
        """A column of the Components table, by component."""
        values, rows = self.inputs.tables["components"][name], self.placement.rows
        return values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows.tolist()]

    def machine_of(self, owner: Owner) -> Ints:
        """The machine of each owner of this kind; 0 for those that have none."""
        if owner is Owner.COMPONENT:
            return self.placement.machine
        if owner is Owner.MACHINE:
            return np.arange(len(self.machines.names))
        return np.zeros(len(self.overhauls) if owner is Owner.OVERHAUL else 1, dtype=np.int64)

    def amounts(self, owner: Owner, name: str) -> Floats:
        """Each owner's own amount in the column of this name. NaN where it has none."""
        tables = {Owner.COMPONENT: "components", Owner.MACHINE: "machines", Owner.OVERHAUL: "overhauls"}
        table = self.inputs.tables[tables[owner]] if owner in tables else None
        if not table or all(column.name != name for column in table.spec.columns):
            return np.full(self.machine_of(owner).size, np.nan)
        return self.column(name) if owner is Owner.COMPONENT else table[name]

    @cached_property
    def machine_downtime_hours(self) -> Floats:
        """Of one failure, by machine. NaN where it is unknown."""
        return or_else(self.amounts(Owner.MACHINE, "downtime_hours"), self.inputs["downtime_hours"])

    @cached_property
    def downtime_hours(self) -> Floats:
        """The same by component."""
        return or_else(self.column("downtime_hours"), self.machine_downtime_hours[self.placement.machine])

    @property
    def downtime_multiples(self) -> Floats:
        """A downtime cost that is built up from hours is in proportion to a machine's or a component's own."""
        if self.inputs["downtime_cost"] is not None:
            return np.ones(self.downtime_hours.size)
        given = ~np.isnan(self.amounts(Owner.MACHINE, "downtime_cost"))[self.placement.machine]
        return np.where(given, 1.0, np.nan_to_num(self.downtime_hours) / (self.inputs["downtime_hours"] or 1.0))

    @cached_property
    def stop_hours(self) -> Rates:
        """The production hours that each event takes."""
        planned = np.full(self.downtime_hours.size, self.inputs["preventive_stop_hours"] or 0.0)
        return {
            **dict.fromkeys((Event.FAILED, Event.GROUP_DOWN, Event.WAITED), self.downtime_hours),
            **dict.fromkeys(PLANNED, planned),
            Event.MACHINE_VISIT: np.full(len(self.machines.names), self.inputs["inspection_stop_hours"] or 0.0),
        }

    @cached_property
    def crt_months(self) -> Floats:
        """Each component's own, or else the library's."""
        library = [life.crt_months if life else math.nan for life in self.placement.lives]
        return or_else(self.column("crt_months"), np.array(library))

    @cached_property
    def parts(self) -> Parts:
        """How the components wear."""
        table, machine, machines = self.inputs.tables["components"], self.placement.machine, self.machines
        crt, sd, hours = self.crt_months, self.column("crt_sd"), machines.hours_per_year[machine]
        rows, past_age = self.placement.rows, self.column("today_replace_at_age")
        return Parts.of(
            [life.life for life in self.lives],
            positions=self.column("positions") * machines.count[machine],
            crt_months=crt,
            hours_per_year=hours,
            age_hours=or_else(self.column("age_hours"), machines.age_hours[machine]),
            crt_distribution=np.array([CRT_DISTRIBUTIONS.index(e or "fixed") for e in self.column("crt_distribution")]),
            crt_variation=np.divide(sd, crt, out=np.ones(crt.size), where=(crt > 0) & (sd > 0)),
            **{name: self.column(name) for name in ("detection", "monitored", "repair_quality", "cleaning_factor")},
            **{name: or_else(self.column(name), 1).astype(np.int64) for name in ("group_size", "group_needs")},
            own_staff=flags(table, "own_staff")[rows],
            repair_hours=np.where(flags(table, "repair_at_once")[rows], self.downtime_hours, 0.0),
            opportunistic_detection=self.inputs["opportunistic_detection"] or 0.0,
            past_inspections=self.inputs["current_inspections"] or 0,
            past_inspect_every=or_else(self.column("today_inspect_every"), 1).astype(np.int64),
            past_replace_at_age=np.where(past_age > 0, past_age / hours, np.inf),
        )

    @cached_property
    def components(self) -> Components:
        """What the components are."""
        names, numbers = self.column("component"), self.column("part_number")
        items: dict[tuple[str, str], int] = {}
        keys = [(same_name(b), "") if b else ("", same_name(a)) for a, b in zip(names, numbers, strict=True)]
        return Components(
            tuple(names), self.placement.machine, tuple(self.column("assembly")), tuple(numbers),
            np.array([items.setdefault(key, len(items)) for key in keys]),
            or_else(self.column("lead_time_weeks"), self.inputs["lead_time_weeks"]),
        )  # fmt: skip


def with_overhauls(site: Site, years: int) -> Site:
    """The site with each row of the Overhauls table, whose faults are recorded."""
    table, overhauls = site.inputs.tables["overhauls"], []
    labels = [site.column(name) for name in ("component", "part_number", "assembly")]
    keys = np.array([[same_name(text) for text in each] for each in labels] if len(table) else [])
    ageless = site.is_rate
    for row, (year, name) in enumerate(zip(table["year"], table["component"], strict=True)):
        if year > years > 0:
            table.fault(
                row, "year", f"year {year:.0f} is past the horizon of {years} years. Move it, or remove the row."
            )
        machines = machine_named(table, row, site.machines)
        chosen = np.isin(site.placement.machine, machines)
        if name and machines:
            chosen &= next((each == same_name(name) for each in keys if (each[chosen] == same_name(name)).any()), False)
            if not chosen.any():
                hint = did_you_mean(name, labels[0][:500])
                table.fault(row, "component", f'no component "{name}" with a life is there.{hint} Correct or clear it.')
            elif ageless[chosen].all():
                cause = "this part's life is a renewal rate, which an overhaul cannot change."
                table.fault(row, "component", f"{cause} Give it a distribution, or enter the work as a cost line.")
        machine = machines[0] if len(machines) == 1 else None
        overhauls.append(Overhaul(int(np.nan_to_num(year)), np.flatnonzero(chosen & ~ageless), machine))
    return replace(site, overhauls=tuple(overhauls))
