"""The hidden sheet Events: the engine's expected events, in one of two forms, and formulas for what they bring.

A measure is a field of the model's `Tariff`, such as "preventive" or "hours_lost".
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote.solution import PLAN_LABELS, Solution
from maintenance_tool._arrays import Floats
from maintenance_tool._files.workbooks import Area
from maintenance_tool._models.inspection.machine import FAILED, FOUND, Tariff
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.quote.assumptions import EditableCells
from maintenance_tool._reports.quote.formulas import column_of, plus, row_of

_TABLES_BY_FREQUENCY = 15  # about so many


def cells_needed(solution: Solution) -> int:
    """The size of the sheet."""
    outlook = solution.outlook
    if outlook.years_are_apart:
        return outlook.caught.size + outlook.per_position.size
    return _TABLES_BY_FREQUENCY * outlook.failures.size + outlook.per_position.size


class EventsByComponent:
    """A row for each component: its costs per event, its renewals by year and the share caught by frequency."""

    def __init__(self, document: Document, solution: Solution, editable: EditableCells, weights: str) -> None:
        self._solution, self._document, self._weights = solution, document, weights
        machine, outlook = solution.case.machine, solution.outlook
        self._sheet = sheet = document.new_sheet("Events", hidden=True)
        (count, years), frequencies = outlook.renewals.shape, outlook.caught.shape[1]
        heads = ["Component", "Planned", "Call-out", "Downtime", "Hours lost", "Renewals", "Weighted renewals"]
        heads += ["Monitored share", "Supplier's work"]
        (
            self._planned, self._call_out, self._downtime, self._hours, self._renewals, self._weighted,
            self._monitored, self._supplied,
        ) = (Area(sheet.title, 2, column, count) for column in range(2, len(heads) + 1))  # fmt: skip
        self._by_year = Area(sheet.title, 2, len(heads) + 1, count, years)
        self._caught = Area(sheet.title, 2, len(heads) + years + 1, count, frequencies)
        heads += [f"Renewals in year {year}" for year in range(1, years + 1)]
        rows: list[list[Any]] = [[*heads, *(f"Caught at {visits} a year" for visits in range(frequencies))]]
        costs, renewals, tariff = editable.event_costs, outlook.renewals, machine.tariff
        for at, (name, price) in enumerate(zip(solution.case.names, editable.unit_prices, strict=True)):
            own = row_of(self._by_year, at)
            rows.append([
                name,
                Formula(f"{costs['preventive_cost'][at]}+{price}", tariff.preventive[FOUND, at]),
                Formula(f"{costs['emergency_cost'][at]}+{price}", tariff.emergency[FAILED, at]),
                Formula(costs["downtime_cost"][at], machine.downtime_cost[at]),
                machine.downtime_hours[at],
                Formula(f"SUM({own})", renewals[at].sum()),
                Formula(f"SUMPRODUCT({own},{weights})", renewals[at] @ solution.case.timeline.weights),
                machine.monitored[at],
                int(not machine.own_staff[at]),
                *renewals[at].tolist(),
                *outlook.caught[at].tolist(),
            ])  # fmt: skip
        document.block(sheet, 1, 1, rows)
        self._free_row = len(rows) + 2

    def _measure(self, measure: str, renewals: str, caught: str) -> str:
        machine = self._solution.case.machine
        found, missed = f"SUMPRODUCT({renewals},{caught}", f"SUMPRODUCT({renewals},1-{caught}"
        stops = f"{found})*{machine.preventive_stop_hours!r}" if machine.preventive_stop_hours else ""
        if measure == "billed":
            supplied = f"{renewals},{self._supplied}"
            return plus(*(self._measure(each, supplied, caught) for each in ("preventive", "emergency")))
        trips = f"SUMPRODUCT({renewals},{self._monitored})*monitor_trip_cost" if machine.monitored.any() else ""
        return {
            "preventive": plus(f"{found},{self._planned})", trips),
            "emergency": f"{missed},{self._call_out})",
            "downtime": plus(f"{missed},{self._downtime})", stops and f"{stops}*downtime_rate"),
            "failures": f"{missed})",
            "hours_lost": plus(f"{missed},{self._hours})", stops),
        }[measure]

    def present_value(self, measure: str, visits: int) -> str:
        """A cost over the horizon at one frequency."""
        return self._measure(measure, str(self._weighted), str(column_of(self._caught, visits)))

    def in_year(self, measure: str, plan: str, year: int, visits: str) -> str:
        """A measure in one year of the named plan, given the cell with that year's visits."""
        return self._measure(measure, str(column_of(self._by_year, year)), f"INDEX({self._caught},0,{visits}+1)")

    def component(self, at: int, totals: Sequence[float], visits: Formula | None) -> list[Any]:
        """Under the proposal: a component's preventive fraction, failures and cost, given the engine's four totals."""
        _, fraction, failures, cost = totals
        solution, machine = self._solution, self._solution.case.machine
        planned, call_out, downtime, renewals, weighted = (
            area.cell(at) for area in (self._planned, self._call_out, self._downtime, self._renewals, self._weighted)
        )
        if visits:
            caught = f"INDEX({row_of(self._caught, at)},{visits.text}+1)"
            found = f"{weighted}*{caught}"
            counts: list[Any] = [Formula(caught, fraction), Formula(f"{renewals}*(1-{caught})", failures)]
        else:
            by_year = solution.outlook.caught[at, solution.proposed.visits].tolist()
            shares = self._document.block(self._sheet, self._free_row + at, self._by_year.column, [by_year])
            found = f"SUMPRODUCT({row_of(self._by_year, at)},{shares},{self._weights})"
            counts = [fraction, failures]
        text = plus(
            f"{found}*{planned}+({weighted}-{found})*({call_out}+{downtime})",
            f"{weighted}*{self._monitored.cell(at)}*monitor_trip_cost" if machine.monitored[at] else "",
            f"{found}*{machine.preventive_stop_hours!r}*downtime_rate" if machine.preventive_stop_hours else "",
        )
        return [*counts, Formula(text, cost)]


class EventsByFrequency:
    """For simulation and cleaning, where a component's events are not its renewals times a share.

    Each measure is a fixed part, plus a count of events times each cost that the customer may change. Each of those
    has a table with a column for each year, and a row for each frequency and then for each plan in phases.
    """

    def __init__(self, document: Document, solution: Solution, editable: EditableCells, weights: str) -> None:
        self._weights = weights
        outlook, sheet = solution.outlook, document.new_sheet("Events", hidden=True)
        phased = {name: outlook.events(plan.visits) for name, plan in solution.plans.items() if np.ptp(plan.visits) > 0}
        frequencies = len(outlook.failures)
        self._rows = {name: frequencies + at for at, name in enumerate(phased)}
        labels = [*(f"{visits} a year" for visits in range(frequencies)), *map(PLAN_LABELS.get, phased)]
        self._tables: dict[str, list[tuple[str, Area]]] = {measure: [] for measure in Tariff._fields}
        top = 1
        for measure, name, values in _parts(solution, editable):
            table = [*outlook.totals(values[None])[0], *(np.tensordot(values, each, 2) for each in phased.values())]
            rows = [[label, *row.tolist()] for label, row in zip(labels, table, strict=True)]
            document.block(sheet, top, 1, [[f"{measure}: {f'times {name}' if name else 'fixed'}, by year"], *rows])
            self._tables[measure].append((name and f"*{name}", Area(sheet.title, top + 1, 2, len(rows), table[0].size)))
            top += len(rows) + 2

    def present_value(self, measure: str, visits: int) -> str:
        """A cost over the horizon at one frequency."""
        tables = self._tables[measure]
        return plus(*(f"SUMPRODUCT({row_of(area, visits)},{self._weights}){times}" for times, area in tables))

    def in_year(self, measure: str, plan: str, year: int, visits: str) -> str:
        """A measure in one year of the named plan, given the cell with that year's visits."""
        row = self._rows.get(plan, visits)
        return plus(*(f"INDEX({area},{row}+1,{year + 1}){times}" for times, area in self._tables[measure]))

    def component(self, at: int, totals: Sequence[float], visits: Formula | None) -> list[Any]:
        """A component's preventive fraction, failures and cost stay as issued."""
        return list(totals[1:])


def _parts(solution: Solution, editable: EditableCells) -> list[tuple[str, str, Floats]]:
    """Each measure's value for an event, by kind and component: for one unit of a named cell, or with all at zero."""
    machine = solution.case.machine
    follows: dict[str, Any] = {**editable.follows, **dict.fromkeys(editable.option_costs, 1.0)}
    bare = replace(machine, **{name: getattr(machine, name) * (factor == 0) for name, factor in follows.items()})
    fixed = np.array(bare.tariff)
    tariffs = {"": fixed}
    for name, factor in follows.items():
        tariffs[name] = np.nan_to_num(np.array(replace(bare, **{name: getattr(bare, name) + factor}).tariff) - fixed)
    return [
        (measure, name, values)
        for name, tariff in tariffs.items()
        for measure, values in zip(Tariff._fields, tariff, strict=True)
        if np.nan_to_num(values).any()
    ]
