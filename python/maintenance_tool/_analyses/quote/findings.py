"""What the other analyses hand on to the quote. A finding takes the place of the Components table's own cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from maintenance_tool._analyses.handing_on import FINDINGS, LIFE
from maintenance_tool._analyses.quote.words import listing
from maintenance_tool._arrays import Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._messages import Message
from maintenance_tool._quote.ownership import CostLine

_OTHER_LIVES = ("renewals", "renewals_over", "mtbf", "l10")


class Finding(NamedTuple):
    """One row that was used: the values that it gave, by column."""

    component: str
    values: dict[str, float | str]
    source: str
    line: CostLine | None


def take_findings(inputs: Inputs) -> list[Finding]:
    """Put the findings into the Components table, later rows over earlier ones, and say which were used."""
    found, table = inputs.tables[FINDINGS.name], inputs.tables["components"]
    used, unknown = [], []
    keys = [np.array([same_name(text) for text in table[name]]) for name in ("component", "part_number") if len(found)]
    for row, name in enumerate(found["component"]):
        cells = {column.name: found[column.name][row] for column in FINDINGS.columns[1:-1]}
        values = {key: cell for key, cell in cells.items() if cell != "" and cell == cell}
        yearly = values.pop("yearly_cost", None)
        rows = (
            np.flatnonzero(np.any([each == same_name(name) for each in keys], axis=0))
            if len(table)
            else np.zeros(0, int)
        )
        if values and not rows.size:
            unknown.append(name)
            values = {}
        _put(table, rows, values)
        if values or yearly is not None:
            line = None if yearly is None else CostLine(name, float(yearly), "yearly")
            used.append(Finding(name, values, found["source"][row], line))
    if unknown:
        template = "The Findings for {parts} are not used, as the Components table has no such name or part number."
        inputs.warn(Message("findings.unknown", template, parts=listing(list(dict.fromkeys(unknown)))))
    return used


def _put(table: InputTable, rows: Ints, values: dict[str, float | str]) -> None:
    """A new rule or monitor is the proposal's alone, so today's plan is told to keep what it has."""
    if any(column.name in values for column in LIFE):
        values = {
            **dict.fromkeys([*(column.name for column in LIFE), *_OTHER_LIVES], math.nan),
            "distribution": "",
            **values,
        }
    for row in rows.tolist():
        if "replace_at_age" in values and math.isnan(table["today_replace_at_age"][row]):
            table["today_replace_at_age"][row] = np.nan_to_num(table["replace_at_age"][row])
        if "monitored" in values and table["today_monitored"][row] is None and not table["monitored"][row]:
            table["today_monitored"][row] = False
        for name, value in values.items():
            table[name][row] = value
