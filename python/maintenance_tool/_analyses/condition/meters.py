"""Ages that are a machine's meter, which a renewal does not set back."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from maintenance_tool._analyses.condition.inputs import METER
from maintenance_tool._analyses.condition.records import Names, faults, has_status, names_no_unit, unit_column
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.histories import Lives, firsts

_NO_CHANCE = math.log(0.01)
_MOSTLY = 0.9


def warn_of_meters(inputs: Inputs, lives: Lives) -> None:
    """Each life of a unit outlasts the one before only once in n! units of n lives."""
    later = ~firsts(lives.unit)
    rises = (lives.end > np.roll(lives.end, 1))[later]
    by_chance = -special.gammaln(np.bincount(lives.unit) + 1).sum()
    if not inputs["ages_are"] and by_chance < _NO_CHANCE and rises.mean() > _MOSTLY:
        inputs.warn(
            "Units repeat with rising ages, which were read as the ages of parts. If they are the meter readings of "
            f'repaired machines, every life is far too long: use --set "ages_are={METER}".'
        )


def from_meters(table: InputTable, readings: InputTable) -> None:
    """Count every age from its machine's last renewal, and number the lives, in events or start-stop rows."""
    if names_no_unit(table):
        table.columns["unit"] = ["The unit"] * len(table)
    units, events = Names(), table.spec.name == "events"
    unit, end = units.add(table["unit"]), "age" if events else "to_age"
    renewed = ~has_status(table, "running") if events else has_status(table, "failed", "preventive")
    faults(table, end, renewed & np.isnan(table[end]), "the meter reading is missing. Enter it.")
    if unit_column(table) == "life":
        table.fault(None, "unit", "meter readings need their machines. Add a column Unit.")
    table.findings.stop_if_faulty()
    renewals = np.sort(unit[renewed] + 1j * table[end][renewed])  # complex numbers sort by unit, then by meter

    def recount(rows: InputTable, unit: Ints, ages: str, starts: str = "") -> None:
        life, since = _last_renewal(renewals, unit, np.nan_to_num(rows[ages], nan=np.finfo(float).max))
        placed = ~np.isnan(rows[ages]) | (rows is table)
        rows.columns["life"] = np.where(placed, life.astype(str), "").tolist()
        rows.columns[ages] = rows[ages] - since
        if starts:
            rows.columns[starts] = np.maximum(rows[starts] - since, 0)

    recount(table, unit, end, "entry_age" if events else "from_age")
    if len(readings):
        known = units.find(readings["unit"])
        recount(readings, np.where((known == -1) & (len(units.names) == 1), 0, known), "age")


def _last_renewal(renewals: np.ndarray, unit: Ints, meter: Floats) -> tuple[Ints, Floats]:
    """The number of the life that each meter reading is in, and the reading at which that life began."""
    before = np.searchsorted(renewals, np.stack([unit, meter], axis=1).view(complex)[:, 0])
    life = before - np.searchsorted(renewals.real, unit) + 1
    return life, np.where(life > 1, np.r_[0, renewals.imag][before], 0)
