"""From checked cells to designs, with their lives and curves."""

from __future__ import annotations

import math
import re

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.lifecycle.inputs import MOST_POINTS
from maintenance_tool._analyses.lifetime_inputs import GivenLife, Lifetimes
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.distributions import Lifetime
from maintenance_tool._models.life_cycle.curves import CostCurve, PointWear, PowerWear, WearCurve
from maintenance_tool._models.life_cycle.design import Design

_MOST_SPREAD = 2  # the SD of a life over its mean
_FORMULAS = {
    "wear": ("wear_onset", "wear_exponent"),
    "cost_factor": ("final_cost_factor", "cost_onset", "cost_exponent"),
}

Points = tuple[tuple[float, ...], tuple[float, ...]]


def singular(unit: str) -> str:
    """A unit of use as it stands after "per"."""
    hours = key(unit) in ("h", "hr", "hrs", "operatinghours")
    return "hour" if hours else unit.removesuffix("s") if len(unit) > 2 else unit


def read_designs(inputs: Inputs) -> dict[str, tuple[Design, GivenLife]]:
    """The designs by name. With any fault so far, in these tables or elsewhere, there are none."""
    table, lifetimes = inputs.tables["designs"], Lifetimes(inputs)
    lives = [lifetimes.from_row(table, row, need_distribution=True) for row in range(len(table))]
    names = [same_name(name) for name in table["component"]]
    for row, given in enumerate(lives):
        if names[row] and names.index(names[row]) != row:
            table.fault(row, "component", "an earlier design has this name. Give each its own.")
        _check_row(table, row, given)
    points = {column: _points(inputs, column) for column in _FORMULAS}
    _check_units(inputs, lives)
    if inputs.findings:
        return {}

    designs = {}
    for row, (name, given) in enumerate(zip(table["component"], lives, strict=True)):
        assert given and isinstance(given.life, Lifetime)
        wear, cost = (_points_for(inputs, row, column, points[column]) for column in _FORMULAS)
        money = (float(table[each][row]) for each in ("price", "installation", "salvage", "failure_cost"))
        price, installation, salvage, failure_cost = money
        design = Design(
            price, installation, salvage, failure_cost, float(table["running_cost"][row]), given.life,
            _wear_curve(inputs, row, wear), _cost_curve(table, row, cost),
        )  # fmt: skip
        designs[name] = design, given
    return designs


def _check_row(table: InputTable, row: int, given: GivenLife | None) -> None:
    outlay = table["price"][row] + table["installation"][row]
    if outlay == 0:
        table.fault(row, "price", "a replacement costs nothing, so no age is best. Enter a price or installation cost.")
    elif table["salvage"][row] >= outlay:
        table.fault(row, "salvage", f"the salvage repays the price and installation. Enter less than {outlay:,.10g}.")
    if given and isinstance(given.life, Lifetime):
        with np.errstate(all="ignore"):
            spread = np.sqrt(np.abs(given.life.variance)) / given.life.mean_life
        if not spread <= _MOST_SPREAD:
            table.fault(
                row,
                "distribution",
                f"the SD of this life ({given}) is over the limit of {_MOST_SPREAD} times its mean. "
                "Such a part does not wear out: check the parameters.",
            )


def _check_units(inputs: Inputs, lives: list[GivenLife | None]) -> None:
    table, unit = inputs.tables["designs"], inputs["use_unit"]
    for column in ("scale", "mean", "sd"):
        named = re.search(r"[(\[](.+)[)\]]$", table.heading(column))
        if named and key(singular(named[1])) != key(singular(unit)):
            table.fault(None, column, f'"{table.heading(column)}" is not in {unit}. Change it, or the unit of use.')
    looked_up = [name for name, given in zip(table["component"], lives, strict=True) if given and given.source]
    if looked_up and key(singular(unit)) != "hour":
        inputs.warn(
            f"The lifetime library is kept in operating hours, but its life for {listed(looked_up)} is read as "
            f"{unit}. Check the unit of use."
        )


def _points(inputs: Inputs, column: str) -> dict[str, Points]:
    """One kind of curve, by design; "" stands for every design."""
    table, designs = inputs.tables["curve_points"], inputs.tables["designs"]["component"]
    known = {"", *map(same_name, designs)}
    rows: dict[str, list[int]] = {}
    for row in np.argsort(table["life_used"], kind="stable").tolist():
        name = table["design"][row]
        if same_name(name) not in known:
            hint = did_you_mean(name, designs)
            table.fault(row, "design", f'there is no design "{name}".{hint} Enter one, or leave blank for all.')
        elif math.isnan(table["wear"][row]) and math.isnan(table["cost_factor"][row]):
            table.fault(row, "wear", "this point has no value. Enter its Wear, its Cost factor or both.")
        elif not math.isnan(table[column][row] + table["life_used"][row]):
            rows.setdefault(same_name(name), []).append(row)
    return {name: _curve(table, column, its_rows) for name, its_rows in rows.items()}


def _curve(table: InputTable, column: str, rows: list[int]) -> Points:
    is_wear = column == "wear"
    curve = {0.0: 0.0 if is_wear else 1.0}
    for place, row in enumerate(rows):
        used, value = float(table["life_used"][row]), float(table[column][row])
        if place == MOST_POINTS:
            table.fault(row, column, f"this curve is over the limit of {MOST_POINTS} points. Leave some out.")
        elif place and used - table["life_used"][rows[place - 1]] < 1e-6:
            table.fault(row, "life_used", "this curve already has a point here. Remove one, or move it a little.")
        elif used == 0 and value != curve[0]:
            table.fault(row, column, f"this is a new unit, whose value is {curve[0]:g}. Enter that, or remove the row.")
        elif is_wear and (used == 1) != (value == 1):
            table.fault(row, column, "wear reaches 100% at failure, which is 100% of life. Make both 100%, or neither.")
        elif is_wear and value < max(curve.values()):
            table.fault(row, column, f"wear cannot fall. Enter at least {max(curve.values()):.4g}, as earlier in life.")
        else:
            curve[used] = value
    if is_wear:
        curve[1.0] = 1.0
    elif table["life_used"][rows[-1]] < 1:
        table.fault(rows[-1], column, "the running cost stops short of failure. Add a point at 100% of life.")
    return tuple(curve), tuple(curve.values())


def _points_for(inputs: Inputs, row: int, column: str, curves: dict[str, Points]) -> Points | None:
    table = inputs.tables["designs"]
    name = table["component"][row]
    points = curves.get(same_name(name), curves.get(""))
    if points and any(not math.isnan(table[each][row]) for each in _FORMULAS[column]):
        what = "wear" if column == "wear" else "running cost"
        inputs.warn(f"The {what} of {name} follows the Curve points, not its formula in the Designs table.")
    return points


def _filled(table: InputTable, row: int, column: str, blank: float) -> float:
    return blank if math.isnan(table[column][row]) else float(table[column][row])


def _wear_curve(inputs: Inputs, row: int, points: Points | None) -> WearCurve:
    table = inputs.tables["designs"]
    if points:
        return PointWear(*points)
    if all(math.isnan(table[each][row]) for each in _FORMULAS["wear"]):
        inputs.warn(
            f"No wear curve is given for {table['component'][row]}, so wear is taken to grow evenly from new. "
            "If it shows only late in life, fill in Wear onset and Wear exponent."
        )
    return PowerWear(_filled(table, row, "wear_onset", 0.0), _filled(table, row, "wear_exponent", 1.0))


def _cost_curve(table: InputTable, row: int, points: Points | None) -> CostCurve:
    if points:
        return CostCurve.through(*points)
    final, onset, exponent = (math.isnan(table[each][row]) for each in _FORMULAS["cost_factor"])
    if final and not (onset and exponent):
        table.fault(
            row, "final_cost_factor", "the running cost rises, but not by how much. Enter a multiple, such as 3."
        )
    return CostCurve.power(
        _filled(table, row, "cost_onset", 0.0),
        _filled(table, row, "final_cost_factor", 1.0),
        _filled(table, row, "cost_exponent", 1.0),
    )
