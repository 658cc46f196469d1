"""Brings the table of lives, as people keep it, into the one form that the rest reads, and notes what that took."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

import numpy as np

from maintenance_tool._analyses.codes import IGNORE, Coded
from maintenance_tool._analyses.condition.inputs import METER
from maintenance_tool._analyses.condition.meters import from_meters
from maintenance_tool._analyses.condition.records import (
    has_status,
    named_by_row,
    names_no_unit,
    rows_named,
    unit_column,
)
from maintenance_tool._analyses.condition.status import read_status
from maintenance_tool._analyses.formats import counted
from maintenance_tool._arrays import Bools, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._inputs.units import units_in

_COUNTS = re.compile("counts?|qty|quantity|n|number|units|freq|frequency|howmany|n(o|umber)of(items|parts|failures)")
_AGES = ("age", "to_age")


@dataclass
class Layout:
    """The tables as they were given, and what was made of them."""

    given: dict[str, InputTable]
    left_out: dict[str, dict[str, Bools]] = field(default_factory=dict)  # by table, then by cause
    codes: list[Coded] = field(default_factory=list)
    taken: list[str] = field(default_factory=list)  # sentences without their stops
    in_hours: bool = True  # False where that was assumed


def laid_out(inputs: Inputs) -> Layout:
    """Replaces the tables of the inputs by plain ones."""
    layout = Layout({name: table for name, table in inputs.tables.items() if len(table)})
    headings = [table.heading(age) for table in layout.given.values() for age in _AGES if table.heading(age)]
    if headings and not any("hours" in units_in(each) or key(each) == "ageh" for each in headings):
        layout.in_hours = False
        inputs.warn(
            'No header names the unit of age, so it was taken to be hours. Head the column "Age (hours)" to confirm '
            "that. If it is another, such as cycles, give the inspection interval in it, and read it for hours."
        )
    name = next((name for name in ("events", "intervals") if name in layout.given), "")
    if not name:
        if inputs["ages_are"] == METER:
            inputs.fault("ages_are", "meter readings need Events, which say when each life began. Add them.")
        return layout
    for each in (name, "readings"):
        inputs.tables[each] = replace(inputs.tables[each], columns=dict(inputs.tables[each].columns))
    table = inputs.tables[name]
    coded, taken = read_status(inputs, table)
    layout.codes, layout.taken = [coded], [taken] * bool(taken)
    if name == "events" and not (table.heading("age") or table.heading("date") or table.heading("start_date")):
        table.fault(
            None, "age", "the Events table has no column Age or Date. Add either, or map yours with "
            '--set "column_names=Age=Yours".',
        )  # fmt: skip
    inputs.stop_if_faulty()
    if name == "events" and inputs["window_end"]:
        open_ended = has_status(table, "running") & np.isnat(table["date"]) & np.isnan(table["age"])
        table.columns["date"] = np.where(open_ended, np.datetime64(inputs["window_end"], "s"), table["date"])
    _leave_out(inputs, layout, name)
    if inputs["ages_are"] == METER:
        from_meters(inputs.tables[name], inputs.tables["readings"])
        layout.taken.append("Ages are meter readings, so each life runs from the unit's previous renewal")
    _repeat(inputs, name)
    return layout


def _leave_out(inputs: Inputs, layout: Layout, name: str) -> None:
    """Rows that the user's codes ignore, and lives of no length; with the readings that can only be theirs."""
    table, readings = inputs.tables[name], inputs.tables["readings"]
    ignored = has_status(table, IGNORE)
    if name == "events":
        empty = (table["age"] == 0) & (table["entry_age"] == 0) & ~has_status(table, "running") & ~ignored
    else:
        empty = (table["to_age"] == 0) & (table["from_age"] == 0) & ~ignored
    if not (gone := ignored | empty).any():
        return
    if empty.any():
        failures = counted(int((empty & has_status(table, "failed")).sum()), "failure")
        inputs.warn(
            f"Lives that end at age 0 say nothing of wear, and were left out, with {failures} among them "
            f"({rows_named(table, np.flatnonzero(empty))}). If they did run, enter their hours."
        )
    if gone.all():
        table.fault(None, "status", "every row is ignored by Your codes, or ends at age 0. Add lives that ran.")
        inputs.stop_if_faulty()
    layout.left_out[name] = {"ignored": ignored, "zero_age": empty}
    inputs.tables[name] = _rows(table, np.flatnonzero(~gone))
    if len(readings) and not names_no_unit(readings):
        theirs = np.zeros(len(readings), dtype=bool)
        for columns in ((unit_column(table),), ("unit", "life")):
            lives = _keys(table, columns)
            lost = {life for life, out in zip(lives, gone, strict=True) if out and life[-1]}
            lost -= {life for life, out in zip(lives, gone, strict=True) if not out}
            theirs |= np.array([life in lost for life in _keys(readings, columns)]) if lost else False
        layout.left_out["readings"] = {"life_left_out": theirs}
        inputs.tables["readings"] = _rows(readings, np.flatnonzero(~theirs))


def _keys(table: InputTable, columns: tuple[str, ...]) -> list[tuple[str, ...]]:
    return list(zip(*(map(same_name, table[column]) for column in columns), strict=True))


def _repeat(inputs: Inputs, name: str) -> None:
    """A row that stands for several units becomes a row for each."""
    table = inputs.tables[name]
    counts = table["alike"].astype(np.int64)
    if not table.heading("alike"):
        whole = [header for header, values in table.extras.items() if (values % 1 == 0).all()]
        for header in filter(lambda header: _COUNTS.fullmatch(key(header)), (*table.unused, *whole)):
            inputs.warn(
                f'Each row was read as one unit. If "{header}" says how many units a row stands for, this answer is '
                f'wrong: map it with --set "column_names=Units alike={header}".'
            )
    if (counts == 1).all():
        return
    if len(inputs.tables["readings"]):
        table.fault(None, "alike", "readings are of one unit each. Give each unit its own row, and clear this column.")
    elif counts.sum() > table.spec.max_rows:
        table.fault(None, "alike", f"the rows stand for over {table.spec.max_rows:,} units. Use fit for such data.")
    inputs.stop_if_faulty()
    names = named_by_row(table, np.ones(len(table), dtype=bool)) if names_no_unit(table) else table[unit_column(table)]
    inputs.tables[name] = repeated = _rows(table, np.repeat(np.arange(len(table)), counts))
    repeated.columns["unit"] = [
        f"{unit} #{number + 1}" if unit and count > 1 else unit
        for unit, count in zip(names, counts.tolist(), strict=True)
        for number in range(count)
    ]


def _rows(table: InputTable, rows: Ints) -> InputTable:
    """A table of these rows, which keep their numbers."""
    columns, extras = (
        {
            name: [each[at] for at in rows.tolist()] if isinstance(each, list) else each[rows]
            for name, each in of.items()
        }
        for of in (table.columns, table.extras)
    )
    return replace(table, rows=[table.rows[at] for at in rows.tolist()], columns=columns, extras=extras)
