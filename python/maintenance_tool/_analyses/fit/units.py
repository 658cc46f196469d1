"""The unit of the ages, and its worth in the operating hours that the library keeps."""

from __future__ import annotations

import re
from dataclasses import dataclass

from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key
from maintenance_tool._inputs.table import InputTable

DAYS_A_YEAR = 365.25
_SPELLINGS = {
    "hours": ("h", "hr", "hrs", "hour", "operatinghours", "runninghours"),
    "minutes": ("min", "mins", "minute"),
    "seconds": ("s", "sec", "secs", "second"),
    "years": ("y", "yr", "yrs", "year"),
    "months": ("mo", "month"),
    "weeks": ("wk", "wks", "week"),
    "days": ("d", "day"),
    "km": ("kilometres", "kilometers"),
    "miles": ("mi",),
    "cycles": (),
}
_NAMES = {spelling: name for name, others in _SPELLINGS.items() for spelling in (name, *others)}
_HOURS = {"hours": 1.0, "minutes": 1 / 60, "seconds": 1 / 3600}
_YEARS = {"years": 1.0, "months": 1 / 12, "weeks": 7 / DAYS_A_YEAR, "days": 1 / DAYS_A_YEAR}

# Headers of the Age column that name its unit.
UNIT_HEADERS = (
    "Operating hours",
    "Running hours",
    *(form.format(name) for name in _SPELLINGS for form in ("{}", "Age {}", "Age in {}", "Time {}")),
)


@dataclass(frozen=True)
class Unit:
    """The unit of every age in the data and in the result."""

    name: str
    hours: float | None  # operating hours in one, if known
    stated: bool  # False where hours were taken for want of any other word

    @property
    def missing_setting(self) -> str:
        """The setting that would turn this unit into hours."""
        return "hours_per_year" if self.name in _YEARS else "hours_per_unit"


def unit_of(inputs: Inputs, table: InputTable, dated: bool) -> Unit:
    """The one unit that the setting, the headers and any dates agree on."""
    typed = inputs["age_unit"] or ""
    name, origin = _NAMES.get(key(typed), typed), "the setting age_unit"
    if dated:
        if name not in ("", "hours"):
            inputs.fault("age_unit", f"ages from dates are in operating hours, not {name}. Clear this setting.")
        name, origin = "hours", "the dates"
    for column in ("age", "entry_age", "last_good_age"):
        heading = table.heading(column)
        if (own := _in_heading(heading)) and name and key(own) != key(name):
            table.fault(None, column, f'"{heading}" is in {own}, against {name} from {origin}. Use one unit.')
        elif own and not name:
            name, origin = own, f'"{heading}"'
    stated, name, given = bool(name), name or "hours", inputs["hours_per_unit"]
    if name == "hours" and given not in (None, 1):
        inputs.fault("hours_per_unit", "the ages are in hours already. Clear this, or name their unit in age_unit.")
    by_year = _YEARS[name] * inputs["hours_per_year"] if name in _YEARS and inputs["hours_per_year"] else None
    return Unit(name, given or _HOURS.get(name) or by_year, stated)


def _in_heading(heading: str) -> str:
    if bracketed := re.search(r"[(\[]\s*(?:in )?(.+?)\s*[)\]]", heading):
        return "" if key(bracketed[1]) == "optional" else _NAMES.get(key(bracketed[1]), bracketed[1])
    return next((name for name in _SPELLINGS if key(heading).endswith(name)), "")
