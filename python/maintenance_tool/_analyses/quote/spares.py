"""The demand for spare parts under the proposal, and the stock that meets the fill rate."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.sentences import year_labels
from maintenance_tool._analyses.quote.solution import Solution
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._arrays import Floats
from maintenance_tool._models.inspection.machine import FOUND
from maintenance_tool._models.inspection.spares import WEEKS_PER_YEAR, base_stock, fill_rate

_YEARS_ACROSS = 8
_MOST_CELLS = 40_000  # of demand in a report


def spares_section(solution: Solution) -> Section:
    """A part without a lead time gets its demand, but no stock."""
    case, inputs = solution.case, solution.case.inputs
    events = solution.outlook.events(solution.proposed.visits)
    demand, own = events.sum(axis=0), inputs.tables["components"]["lead_time_weeks"]
    weeks = np.where(np.isnan(own), inputs["lead_time_weeks"] or np.nan, own)
    stocks = np.full((weeks.size, 3), np.nan)
    stocked = np.flatnonzero(weeks > 0)
    stocks[stocked] = _stocks(solution, demand[stocked], events[FOUND, stocked], weeks[stocked] / WEEKS_PER_YEAR)
    section = Section(tables=_demand_tables(solution, demand))
    section.data["spares"] = [
        {
            "name": name,
            "demand": by_year,
            "lead_time_weeks": lead,
            "first_year_stock": None if math.isnan(lead) else int(first),
            "stock": None if math.isnan(lead) else int(stock),
            "fill_rate": filled,
        }
        for name, by_year, lead, (first, stock, filled) in zip(
            case.names, demand.tolist(), weeks.tolist(), stocks.tolist(), strict=True
        )
    ]
    if stocked.size:
        peak = (demand / case.timeline.spans).max(axis=1)
        figures = np.column_stack([weeks, peak, stocks, stocks[:, 1] * case.machine.unit_price]).tolist()
        table = Table(
            "Spare parts to stock",
            (
                ("Component", "text"), ("Lead time (weeks)", "number"), ("Demand in the busiest year", "decimal"),
                ("Stock for year 1", "integer"), ("Stock for any year", "integer"), ("Its lowest fill rate", "percent"),
                (f"Its value, {inputs['currency']}", "money"),
            ),
            [(case.names[row], *figures[row]) for row in stocked],
            f"The least stock that has {inputs['fill_rate'] * 100:.4g}% of the parts needed on the shelf, if each part "
            "used is reordered at once. Neither the stock nor waiting for a part is in the maintenance cost.",
        )  # fmt: skip
        section.tables.insert(0, table)
    return section


def _stocks(solution: Solution, demand: Floats, found: Floats, lead: Floats) -> Floats:
    """A row for each part: the stock for year 1, the stock for any year, and the lowest fill rate of the latter."""
    visits, spans = solution.proposed.visits, solution.case.timeline.spans
    demand, found = demand / spans, np.where(visits > 0, found, 0.0) / spans
    # Among years with one frequency, the busiest needs the most stock.
    busiest = [np.where(visits == each, demand, -1.0).argmax(axis=1) for each in set(visits.tolist())]
    years = np.column_stack([np.zeros(len(demand), dtype=np.intp), *busiest])
    demand, found = (np.take_along_axis(each, years, axis=1) for each in (demand, found))
    needs = (np.maximum(demand - found, 0.0), found, visits[years], lead[:, None])
    stock = base_stock(*needs, solution.case.inputs["fill_rate"])
    most = stock.max(axis=1)
    return np.column_stack([stock[:, 0], most, fill_rate(most[:, None], *needs).min(axis=1)])


def _demand_tables(solution: Solution, demand: Floats) -> list[Table]:
    names, labels = solution.case.names, year_labels(solution)[1:]
    shown = min(len(labels), max(_MOST_CELLS // len(names), 1))
    tables = []
    for years in np.array_split(np.arange(shown), math.ceil(shown / _YEARS_ACROSS)):
        columns: list[tuple[str, Format]] = [("Component", "text"), *((f"Year {labels[y]}", "decimal") for y in years)]
        title = f"Parts used, years {years[0] + 1} to {years[-1] + 1}" if years.size > 1 else "Parts used, year 1"
        cut = shown < len(labels) and years[-1] == shown - 1
        rows = [(name, *row) for name, row in zip(names, demand[:, years].tolist(), strict=True)]
        tables.append(Table(title, columns, rows, "The JSON has the later years." * bool(cut), terminal=False))
    return tables
