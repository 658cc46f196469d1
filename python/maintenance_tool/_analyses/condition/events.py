"""The lives in an events table, given by age, by date or by both."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from maintenance_tool._analyses.condition.records import (
    Names,
    faults,
    has_status,
    hours,
    named_by_row,
    names_no_unit,
    unit_column,
)
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.histories import firsts, lasts

DAY = 86_400.0
_YEAR = 365.25 * DAY
NEEDS_RATE = "set Operating hours a year (hours_per_year)"


@dataclass(frozen=True)
class Events:
    """One entry for each life, in order of unit and time. Dates are in seconds, and NaN is unknown."""

    table: InputTable
    units: Names
    labels: Names
    rows: Ints
    unit: Ints
    label: Ints
    entry: Floats
    end: Floats  # NaN for a running life that goes by its last reading
    failed: Bools
    running: Bools
    began: Floats
    date: Floats
    pace: Floats  # operating hours a second
    taken: str  # as in Records

    def row(self, life: int) -> str:
        """Where a life was given, for a message."""
        return f"row {self.table.rows[self.rows[life]]} of the Events"


def seconds(dates: Any) -> Floats:
    """A column of dates as numbers."""
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64))


def read_events(inputs: Inputs) -> Events:
    """Put the lives in order, work out what their ages and dates leave implied, and check them."""
    table, units, labels = inputs.tables["events"], Names(), Names()
    column = unit_column(table)
    unit_names, taken = _unit_names(table, inputs.tables["readings"])
    unit, label = units.add(unit_names), labels.add(table["life"])
    if (unit < 0).all():
        table.fault(None, "unit", "no row names its unit. Add a column Unit.")
    else:
        faults(table, column, unit < 0, "the unit is missing. Enter its name.")
    inputs.stop_if_faulty()

    running, date, began = has_status(table, "running"), seconds(table["date"]), seconds(table["start_date"])
    when = np.where(np.isnan(date), np.where(running, np.inf, began), date)
    undated = np.isin(unit, unit[np.isnan(when)])
    in_order = labels.in_order(label) if (label >= 0).all() and labels.are_numbers else np.zeros(len(unit))
    rows = np.lexsort((running, in_order, np.where(undated, 0, when), unit))
    unit, label, running, date, began = unit[rows], label[rows], running[rows], date[rows], began[rows]
    end, entry = table["age"][rows], table["entry_age"][rows]

    previous = np.where(firsts(unit), np.nan, np.roll(date, 1))
    faults(
        table, "start_date", began < previous, "this life starts before the previous one ended. Correct either.", rows
    )
    began = np.where(np.isnan(began), previous, began)
    faults(table, "date", date < began, "the event comes before the start of its life. Correct either date.", rows)
    pace = np.full(len(rows), (inputs["hours_per_year"] or np.nan) / _YEAR)
    from_dates = np.isnan(end)
    end = np.where(from_dates, (date - began) * pace, end)
    dated = (date > began) & (end > 0)
    pace[dated] = end[dated] / (date - began)[dated]
    began, date = (
        np.where(np.isnan(began), date - end / pace, began),
        np.where(np.isnan(date), began + end / pace, date),
    )
    events = Events(
        table,
        units,
        labels,
        rows,
        unit,
        label,
        entry,
        end,
        has_status(table, "failed")[rows],
        running,
        began,
        date,
        pace,
        taken,
    )
    _check(events, from_dates)
    inputs.stop_if_faulty()
    return events


def _unit_names(events: InputTable, readings: InputTable) -> tuple[list[str], str]:
    """Each row's unit. Where none is named and that leaves no doubt, also how the rows were taken."""
    if names_no_unit(events):
        if not len(readings) and not (np.isnan(events["age"]) & np.isnat(events["start_date"])).any():
            return named_by_row(events, np.ones(len(events), dtype=bool)), "With no column Unit, each row is a unit"
        if names_no_unit(readings) and has_status(events, "running").sum() <= 1:
            return ["The unit"] * len(events), "With no column Unit, all rows are of one unit"
    return events[unit_column(events)], ""


def _check(events: Events, from_dates: Bools) -> None:
    table, rows, end, running = events.table, events.rows, events.end, events.running
    missing, dated = np.isnan(end) & ~(running & np.isnan(events.date)), ~np.isnan(events.date)
    faults(table, "age", missing & ~dated, "the age is missing. Enter it, or the Date of the event.", rows)
    faults(
        table, "start_date", missing & dated & np.isnan(events.began),
        "the age is unknown, since this life has no start. Enter its Start date, or its Age.", rows,
    )  # fmt: skip
    if (unpaced := missing & dated & ~np.isnan(events.began)).any():
        table.fault(
            int(rows[unpaced.argmax()]), "age", f"the age is missing. Enter it, or {NEEDS_RATE} to use the dates."
        )

    def too_young(at: int) -> str:
        if events.entry[at]:
            return f"the life ends at or before its entry age, {hours(events.entry[at])}. Correct either."
        if from_dates[at]:
            return "the life ends on the date that it began. Enter its Age, or remove the row if it is a repeat."
        return "the life ends at age 0. Enter the hours that it ran, or remove the row."

    faults(table, "age", (end < events.entry) | ((end == events.entry) & ~running), too_young, rows)
    faults(
        table, "status", running & ~lasts(events.unit),
        lambda at: f"the unit is marked running, but has a later life in {events.row(at + 1)}. Enter how it ended.",
        rows,
    )  # fmt: skip
    same = np.lexsort((events.label, events.unit))
    repeated = ~firsts(events.unit[same]) & ~firsts(events.label[same]) & (events.label[same] >= 0)
    faults(
        table, "life", repeated,
        lambda at: f"this life is also in {events.row(same[at - 1])}. Keep one row for each life.", rows[same],
    )  # fmt: skip
    faults(
        table, "date", ~firsts(events.unit) & (events.date == np.roll(events.date, 1)) & (end == np.roll(end, 1)),
        lambda at: f"the row repeats {events.row(at - 1)}. Keep one.", rows,
    )  # fmt: skip
