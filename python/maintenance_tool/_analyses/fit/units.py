"""The unit of the ages, and its worth in the operating hours that the library keeps."""

from __future__ import annotations

import re
from dataclasses import dataclass

from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._inputs.units import unit_named, units_in

DAYS_A_YEAR = 365.25
_NAMED = ("hours", "minutes", "seconds", "years", "months", "weeks", "days", "km", "miles", "cycles")
_HOURS = {"hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}
YEARS = {"years": 1.0, "quarters": 1 / 4, "months": 1 / 12, "weeks": 7 / DAYS_A_YEAR, "days": 1 / DAYS_A_YEAR}

# Headers of the Age column that name its unit.
UNIT_HEADERS = (
    "Operating hours",
    "Running hours",
    *(form.format(name) for name in _NAMED for form in ("{}", "Age {}", "Age in {}", "Time {}")),
)


@dataclass(frozen=True)
class Unit:
    """The unit of every age in the data and in the result."""

    name: str
    hours: float | None  # operating hours in one, if known
    stated: bool  # False where it was taken for want of any other word

    @property
    def missing_setting(self) -> str:
        """The setting that would turn this unit into hours."""
        return "hours_per_year" if self.name in YEARS else "hours_per_unit"


def unit_of(inputs: Inputs, table: InputTable, implied: str, source: str, otherwise: str = "hours") -> Unit:
    """The one unit that the setting and the headers agree on, and any that another `source` implies."""
    typed = inputs["age_unit"] or ""
    name, origin = unit_named(typed) or typed, "the setting age_unit"
    if implied:
        if name not in ("", implied):
            inputs.fault("age_unit", f"ages from {source} are in {implied}, not {name}. Clear this setting.")
        name, origin = implied, source
    for column in ("age", "entry_age", "last_good_age", "unit"):
        heading = table.heading(column)
        own = _in_cells(table) if column == "unit" else _in_heading(heading)
        if own and name and key(own) != key(name):
            table.fault(None, column, f'"{heading}" is in {own}, against {name} from {origin}. Use one unit.')
        elif own and not name:
            name, origin = own, f'"{heading}"'
    stated, name, given = bool(name), name or otherwise, inputs["hours_per_unit"]
    if name == "hours" and given not in (None, 1):
        inputs.fault("hours_per_unit", "the ages are in hours already. Clear this, or name their unit in age_unit.")
    by_year = YEARS[name] * inputs["hours_per_year"] if name in YEARS and inputs["hours_per_year"] else None
    return Unit(name, given or _HOURS.get(name) or by_year, stated)


def calendar_unit(inputs: Inputs) -> str:
    """The unit of age in the settings, if it is one of calendar time."""
    name = unit_named(inputs["age_unit"] or "")
    return name if name in YEARS else ""


def _in_cells(table: InputTable) -> str:
    """A column headed Unit may name the unit of each age, and no machine."""
    cells = set(table["unit"]) - {""}
    if not cells or not all(unit_named(cell) and (len(cell) > 1 or cell == "h") for cell in cells):
        return ""
    names = sorted(set(map(unit_named, cells)))
    if len(names) > 1:
        table.fault(None, "unit", f"the ages are in {' and '.join(names)}. Convert them to one unit.")
    return names[0]


def _in_heading(heading: str) -> str:
    if bracketed := re.search(r"[(\[]\s*(?:in )?(.+?)\s*[)\]]", heading):
        return "" if key(bracketed[1]) == "optional" else unit_named(bracketed[1]) or bracketed[1]
    mentioned = units_in(heading)
    return next((name for name in _NAMED if key(heading).endswith(name)), min(mentioned) if len(mentioned) == 1 else "")
