"""Lives and readings from ready start-stop rows."""

from __future__ import annotations

import numpy as np

from maintenance_tool._analyses.condition.records import (
    Names,
    Records,
    faults,
    has_status,
    hours,
    named_by_row,
    names_no_unit,
    unit_column,
)
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.histories import Lives, Readings, firsts, lasts, sums_before

_ROUNDING = 1e-9


def from_intervals(table: InputTable, names: list[str]) -> Records:
    """Check the rows, and group them into lives."""
    units, labels = Names(), Names()
    column = unit_column(table)
    start, stop = table["from_age"], table["to_age"]
    unit_names, taken = table[column], ""
    if names_no_unit(table):
        goes_on = np.isclose(start, np.roll(stop, 1), rtol=_ROUNDING, atol=0)
        goes_on &= ~np.roll(has_status(table, "failed", "preventive"), 1) & (np.arange(len(table)) > 0)
        unit_names = named_by_row(table, ~goes_on)
        taken = "With no column Unit, each row is a life" + ", unless it starts where the row above stops" * bool(
            goes_on.any()
        )
    unit, label = units.add(unit_names), labels.add(table["life"])
    faults(table, column, unit < 0, "the unit is missing. Enter its name.")
    faults(
        table,
        "to_age",
        stop <= start,
        lambda at: f"the row ends at or before its start, {hours(start[at])}. Correct either.",
    )
    if len(table) > 3 and (unit == unit[-1]).sum() == 1 and np.isclose(stop[-1], stop[:-1].sum(), rtol=1e-6, atol=0):
        table.fault(len(table) - 1, "to_age", "the row holds the totals of those above it. Remove it.")
    table.findings.stop_if_faulty()

    failed, ended = has_status(table, "failed"), has_status(table, "failed", "preventive")
    renewals = _renewals_before(unit * (len(labels.names) + 1) + label, label < 0, start, stop, ended)
    rows = np.lexsort((start, renewals, labels.in_order(label), unit))
    first = firsts(unit[rows]) | firsts(label[rows]) | firsts(renewals[rows])
    life, start, stop, failed = np.cumsum(first) - 1, start[rows], stop[rows], failed[rows]
    earlier, remedy = np.roll(rows, 1), "If a new life starts here, give it another Life"
    faults(
        table, "from_age", ~first & (start < np.roll(stop, 1) * (1 - _ROUNDING)),
        lambda at: f"the row overlaps row {table.rows[earlier[at]]}, which runs to {hours(stop[at - 1])}. Correct the "
        f"ages. {remedy}, or mark the earlier life's last row failed or preventive.", rows,
    )  # fmt: skip
    faults(
        table, "from_age", ~first & ended[earlier],
        lambda at: f"the row comes after its life ended, in row {table.rows[earlier[at]]}. Remove it. {remedy}, and "
        "count its age from the renewal.", rows,
    )  # fmt: skip
    last = lasts(life)
    running, owner = has_status(table, "running")[rows][last], unit[rows][last]
    faults(
        table, "status", running & ~lasts(owner),
        "this life is marked running, but the unit has a later one. Enter how it ended.", rows[last],
    )  # fmt: skip
    table.findings.stop_if_faulty()
    joined = ~last & (np.roll(start, -1) <= stop * (1 + _ROUNDING))
    readings = Readings(
        life, start, [table.extras[name][rows] for name in names], np.where(joined, np.roll(start, -1), stop)
    )
    lives = Lives(owner, start[first], stop[last], failed[last], running)
    return Records(lives, readings, names, units.names, table, taken=taken)


def _renewals_before(group: Ints, unlabelled: Bools, start: Floats, stop: Floats, ended: Bools) -> Ints:
    """For each row, the lives of its unit that ended above it; zero where the unit's rows fit into one life."""
    by_age = np.lexsort((start, group))
    overlap = ~firsts(group[by_age]) & (start[by_age] < np.roll(stop[by_age], 1) * (1 - _ROUNDING))
    several = unlabelled & np.isin(group, group[by_age][overlap])
    by_row = np.argsort(group, kind="stable")
    renewals = np.empty(len(group), dtype=np.int64)
    renewals[by_row] = sums_before(group[by_row], ended[by_row].astype(float))
    return renewals * several
