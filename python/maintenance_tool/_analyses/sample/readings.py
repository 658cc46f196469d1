"""From the table of readings to growth curves and growth rates."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.sample.inputs import MOST_INDICATORS, NARROWEST_SPREAD, WIDEST_SPREAD
from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._errors import Fault, NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._inputs.units import units_in
from maintenance_tool._models.fleet_sampling.growth import Curve, Rates, fit_curves, item_rates, trend_score
from maintenance_tool._models.fleet_sampling.screening import Screening, screen

_FEWEST = 5  # readings for a curve, and items for a distribution of rates
_FEW_ITEMS = 20
_FEWEST_FALLS, _MANY_FALLS = 3, 0.05  # in number, and as a share of the steps from one reading to the next
_CLEAR_TREND = 3.0  # standard errors


@dataclass(frozen=True)
class Readings:
    """The readings, screened and fitted. `levels` and `kept` have a column for each name."""

    table: InputTable
    names: list[str]
    chosen: int  # the indicator that the plan follows
    levels: Floats
    screening: Screening | None
    kept: Bools
    curves: list[dict[str, Curve]]

    @property
    def name(self) -> str:
        """The chosen indicator's header."""
        return self.names[self.chosen]

    @property
    def used(self) -> tuple[Floats, Floats]:
        """The days and levels that are kept of the chosen indicator."""
        kept = self.kept[:, self.chosen]
        return self.table["days"][kept], self.levels[kept, self.chosen]

    @property
    def dropped(self) -> Bools:
        """The chosen indicator's outliers."""
        return ~self.kept[:, self.chosen] & ~np.isnan(self.levels[:, self.chosen])

    @property
    def left_out(self) -> dict[str, Bools]:
        """The rows that the chosen indicator does not use, by JSON key."""
        return {"no_level": np.isnan(self.levels[:, self.chosen]), "outlier": self.dropped}

    def refuse(self, message: str) -> NoAnswerError:
        """An error at the header of the chosen indicator."""
        return NoAnswerError(
            [Fault(self.table.place(None, self.name if self.name in self.table.extras else "level"), message)]
        )


def check_readings(inputs: Inputs) -> tuple[dict[str, Floats], str]:
    """The indicators by header, and the chosen one. Faults are recorded, not raised."""
    table = inputs.tables["readings"]
    if not len(table):
        return {}, ""
    columns = {
        name: values for name, values in {"level": table["level"], **table.extras}.items() if (values == values).any()
    }
    if not columns:
        table.fault(None, "level", "the readings hold no levels. Fill in Level, or a column such as Iron (ppm).")
    elif len(columns) > MOST_INDICATORS:
        table.fault(None, "", f"the readings are over the limit of {MOST_INDICATORS} indicators. Remove some columns.")
    for name, values in columns.items():
        for row in np.flatnonzero(values < 0)[:100]:
            table.fault(row, name, f"{values[row]:g} is below zero. Enter the level that was measured, or clear it.")
    if any(table["item"]):
        for row in [row for row, item in enumerate(table["item"]) if not item][:100]:
            table.fault(row, "item", "the item is missing, while other rows name theirs. Enter it.")
    columns = {table.heading(name) if name == "level" else name: values for name, values in columns.items()}
    columns = _without_constants(inputs, columns)
    return columns, _chosen(inputs, list(columns)) if columns else ""


def _without_constants(inputs: Inputs, columns: dict[str, Floats]) -> dict[str, Floats]:
    """A column that never changes is no indicator. Where it is the only one, or is asked for, that is refused later."""
    constant = [name for name, values in columns.items() if np.nanmin(values) == np.nanmax(values)]
    if len(constant) in (0, len(columns)) or inputs["indicator"] and _matches(inputs["indicator"], constant):
        return columns
    names = listed([f'"{name}"' for name in constant], 30)
    inputs.warn(f"Left out, as every reading in them is the same: {names}.")
    return {name: values for name, values in columns.items() if name not in constant}


def _matches(wanted: str, names: list[str]) -> list[str]:
    exact = [name for name in names if same_name(name) == same_name(wanted)]
    return exact or [name for name in names if key(wanted) in (key(name), key(re.split(r"[(\[_]", name)[0]))]


def _chosen(inputs: Inputs, names: list[str]) -> str:
    wanted = inputs["indicator"]
    if not wanted and len(names) == 1:
        return names[0]
    found = _matches(wanted, names) if wanted else []
    if len(found) == 1:
        return found[0]
    cause = f'the readings have {"more than one" if found else "no"} column "{wanted}"'
    choices = listed([f'"{name}"' for name in found or names], 12)
    inputs.fault("indicator", f"{cause if wanted else 'the readings have several indicators'}. Choose from {choices}.")
    return ""


def fit_readings(inputs: Inputs, columns: dict[str, Floats], chosen: str) -> Readings:
    """Screen and fit checked readings, or say why they describe no growth."""
    table, levels = inputs.tables["readings"], np.column_stack(list(columns.values()))
    days, ages = table["days"], table["item_age"]
    screening = screen(days, levels) if inputs["screen_outliers"] else None
    kept = ~np.isnan(levels) & (~screening.dropped if screening else True)
    curves = [fit_curves(days[rows], values[rows], ages[rows]) for rows, values in zip(kept.T, levels.T, strict=True)]
    readings = Readings(table, list(columns), list(columns).index(chosen), levels, screening, kept, curves)
    _warn_of_days(inputs, readings)
    _check_growth(inputs, readings)
    return readings


def _warn_of_days(inputs: Inputs, readings: Readings) -> None:
    """The days may be in another unit, or run on through renewals as a meter does."""
    table, level = readings.table, readings.levels[:, readings.chosen]
    heading, days = table.heading("days"), table["days"]
    if "days" not in units_in(heading):
        inputs.warn(
            f'"{heading}" names no unit, so its values (up to {days.max():,.6g}) were assumed to be days. If they are '
            'not, convert them. Head the column "Days since renewal".'
        )
    if not any(table["item"]):
        return
    item = np.unique([same_name(name) for name in table["item"]], return_inverse=True)[1]
    rows = np.lexsort((days, item))
    rows = rows[~np.isnan(level[rows])]
    later = (np.diff(item[rows]) == 0) & (np.diff(days[rows]) > 0)
    falls = later & (level[rows[1:]] < level[rows[:-1]] / 2) & (level[rows[:-1]] > np.nanmedian(level))
    if falls.sum() >= max(_FEWEST_FALLS, _MANY_FALLS * later.sum()):
        inputs.warn(
            f"{readings.name} falls by more than half {falls.sum():,} times while the days rise, first at "
            f"{table.place(int(rows[1:][falls].min()))}. If the items were renewed there, growth comes out far too "
            f'slow: count "{heading}" from each renewal, and not from new.'
        )


def _check_growth(inputs: Inputs, readings: Readings) -> None:
    days, levels = readings.used
    if (count := int(np.sum(days > 0))) < _FEWEST:
        raise readings.refuse(
            f"there are too few readings: {count} usable after day 0, where a growth curve needs {_FEWEST}. "
            "Add readings, or remove them all and type in the growth rates."
        )
    score = trend_score(days, levels)
    if score < 1 or not levels.any():
        raise readings.refuse(
            "the readings show no growth: older ones are not higher than younger ones, beyond what chance explains. "
            "Choose another indicator, or remove the readings and type in the growth rates."
        )
    curves = readings.curves[readings.chosen]
    if "intercept" not in curves:
        inputs.warn("All readings are of one age, so they cannot show whether the level grows. Add some of other ages.")
        return
    (start, slope), explained = curves["intercept"].coefficients, curves["intercept"].r_squared
    (assumed,) = curves["linear"].coefficients
    if score < _CLEAR_TREND or slope < assumed / 2:
        inputs.warn(
            f"The readings barely support steady growth from zero. A line from zero rises by {assumed:.3g} a day, but "
            f"the best line starts at {start:.3g}, rises by {slope:.3g} a day, and explains {explained:.0%} of the "
            "differences between readings. Follow some items for longer before you rely on this plan."
        )


def fit_rates(inputs: Inputs, readings: Readings) -> tuple[Rates, int]:
    """The distribution of growth rates, and the number of items behind it."""
    days, levels = readings.used
    names = [same_name(readings.table["item"][row]) for row in np.flatnonzero(readings.kept[:, readings.chosen])]
    rates = item_rates(days, levels, np.unique(names, return_inverse=True)[1] if any(names) else np.arange(days.size))
    growing = rates[rates > 0]
    remedy = "or type in the mean and SD of the log growth rate."
    if rates.size < _FEWEST:
        raise readings.refuse(
            f"there are too few items: {rates.size} with usable readings, where the spread of growth rates needs "
            f"{_FEWEST}. Add readings of other items, {remedy}"
        )
    if growing.size < max(_FEWEST, rates.size / 2):
        raise readings.refuse(
            f"the readings show no growth for {rates.size - growing.size:,} of {rates.size:,} items. "
            f"Choose another indicator, {remedy}"
        )
    fitted = Rates.fitted(growing)
    if not NARROWEST_SPREAD <= fitted.log_sd <= WIDEST_SPREAD:
        cause = "all grow at the same rate" if fitted.log_sd < NARROWEST_SPREAD else "differ too much to be one fleet"
        raise readings.refuse(
            f"the items {cause}: the SD of their log growth rates is {fitted.log_sd:.3f}, outside the limits of "
            f"{NARROWEST_SPREAD} and {WIDEST_SPREAD}. Check the readings, {remedy}"
        )
    if not any(names):
        inputs.warn(
            "The readings name no items, so each counts as an item of its own, and errors of measurement widen the "
            "spread of the growth rates. Fill in the Item column."
        )
    if growing.size < rates.size:
        inputs.warn(f"{rates.size - growing.size:,} items read zero throughout, and are left out of the growth rates.")
    if growing.size < _FEW_ITEMS:
        doubt = math.expm1(2 * fitted.log_sd / math.sqrt(growing.size))
        inputs.warn(
            f"The growth rates come from only {growing.size} items, so every day in the plan could be out by about "
            f"{doubt:.0%}. Add readings of more items."
        )
    if np.any(high := readings.dropped & (readings.levels[:, readings.chosen] > levels.max())):
        inputs.warn(
            f"The highest readings of {readings.name} were dropped as outliers ({high.sum():,}, up to "
            f"{text(readings.levels[high, readings.chosen].max())}). If they are real, the fastest wear is missing "
            "from the plan: set Screen outliers (screen_outliers) to no."
        )
    return fitted, growing.size
