"""Lives from readings alone, as test rigs record them: some ran to failure, and the others are in service."""

from __future__ import annotations

import numpy as np

from maintenance_tool._analyses.condition.records import Names, Records, faults, hours, unit_column
from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.histories import Lives, Readings, firsts, lasts


def from_readings_alone(inputs: Inputs, names: list[str]) -> Records:
    """Each life in the Readings failed at its last row. A unit in service of the same name is in its next life."""
    past, present, units = inputs.tables["readings"], inputs.tables["running"], Names()
    theirs = {key(header): values for header, values in present.extras.items()}
    if missing := [name for name in names if key(name) not in theirs]:
        present.fault(
            None, "", f"there is no column of numbers {listed(missing)}, as the Readings have. Add it, or list the "
            "columns that both have under Readings to use (covariates).",
        )  # fmt: skip
    elif present.header.assumed and len(present.header.texts) != len(past.header.texts):
        present.fault(None, "", "the Readings have another number of columns. Give both tables a header row.")
    (unit, label, rows), (unit_now, _, rows_now) = _in_lives(past, units), _in_lives(present, units)
    ends = lasts(unit) | lasts(label)
    faults(past, "age", ends & (past["age"][rows] == 0), "the life ends at age 0. Add its later readings.", rows)
    inputs.stop_if_faulty()

    running = np.r_[np.zeros(len(rows), dtype=bool), np.ones(len(rows_now), dtype=bool)]
    unit, last = np.r_[unit, unit_now], np.r_[ends, lasts(unit_now)]
    order = np.argsort(unit, kind="stable")
    unit, last, running = unit[order], last[order], running[order]
    age = np.r_[past["age"][rows], present["age"][rows_now]][order]
    columns = [np.r_[past.extras[name][rows], theirs[key(name)][rows_now]][order] for name in names]
    lives = Lives(unit[last], np.zeros(last.sum()), age[last], ~running[last], running[last])
    taken = "With no Events, each life in the Readings failed at its last row"
    return Records(lives, Readings(np.cumsum(last) - last, age, columns), names, units.names, past, taken=taken)


def _in_lives(table: InputTable, units: Names) -> tuple[Ints, Ints, Ints]:
    """The unit and the life of each row, and the rows, in that order."""
    labelled = table.spec.name == "readings"
    column = unit_column(table) if labelled else "unit"
    unit = units.add(table[column] if any(table[column]) else ["The unit"] * len(table))
    label = Names().add(table["life"]) if labelled else np.zeros(len(table), dtype=np.int64)
    faults(table, column, unit < 0, "the unit is missing. Enter its name.")
    faults(table, "age", np.isnan(table["age"]), "the age is missing. Without Events, every reading needs its Age.")
    rows = np.lexsort((label, unit))
    unit, label, age = unit[rows], label[rows], table["age"][rows]
    faults(
        table, "age", ~firsts(unit) & ~firsts(label) & (age <= np.roll(age, 1)),
        lambda at: f"the age does not rise from {hours(age[at - 1])} in row {table.rows[rows[at - 1]]}. Put each "
        "unit's rows in order of age, and give each life its own name under Unit.", rows,
    )  # fmt: skip
    return unit, label, rows
