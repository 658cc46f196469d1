"""Worksheet functions that fit a lifetime."""

from __future__ import annotations

import math
from typing import Any

from maintenance_tool._analyses.fit import ANALYSIS, sentences, tables
from maintenance_tool._analyses.fit.records import read_records
from maintenance_tool._analyses.fit.solution import Solution, solve
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool._inputs.fields import Field
from maintenance_tool._lifetimes.distributions import parameters
from maintenance_tool._lifetimes.fitting.likelihood import Fit
from maintenance_tool.excel._functions.declaration import Cells, Gives, Range, inputs_in, worksheet_function

_DATA = Range("life_data", "The life data with their header row: Age, Status and any of the other columns.")
_SETTINGS = Range("settings", "Two columns: names or labels of the fit's settings, and their values.", required=False)
_EXAMPLE = (
    ("Age", "Status", "Count"),
    *((age, "failed", 1) for age in (4_100, 6_300, 7_800, 9_400, 11_200)),
    (12_000, "running", 4),
)


def _solve(life_data: Cells, settings: Cells | None) -> tuple[Solution, str, list[str]]:
    """The one group's solution, the unit of its ages, and the warnings from reading them."""
    inputs = inputs_in(ANALYSIS, settings, life_data=life_data)
    records = read_records(inputs)
    table = records.account.table
    if not table.heading("status") and records.lives.failed.all():  # a cell has no room for the command's warning
        table.fault(None, "", "the range has no column Status. Include one that says failed or running.")
    if not inputs.given("early_age"):
        for row in records.dead_on_arrival.tolist():
            table.fault(row, "age", "this unit failed at an age of zero. Enter its age, or set early_age to 0.")
    inputs.stop_if_faulty()
    if len(records.groups) > 1:
        raise InputError(
            f"The life data hold {len(records.groups):,} components or profiles. "
            "Give the rows of one, or name its component, profile or failure mode in the settings."
        )
    return solve(records.groups[0], records.options), records.unit.name, inputs.findings.warnings


def _weibull(life_data: Cells, settings: Cells | None) -> Fit:
    weibull = _solve(life_data, settings)[0].weibull
    if weibull is None:
        raise NoAnswerError("These data settle no Weibull life. Clear the setting distribution to see why.")
    return weibull


@worksheet_function(_DATA, _SETTINGS, example=(_EXAMPLE,), gives=Gives(2.49, places=2))
def mt_weibull_shape(life_data: Cells, settings: Cells | None) -> float:
    """The Weibull shape fitted to ages of failed and running units. Above 1, the part wears out.

    The answer has no unit. The ages are in the unit that the life data or the settings name, or else in hours.
    """
    return _weibull(life_data, settings).shape


@worksheet_function(_DATA, _SETTINGS, example=(_EXAMPLE,), gives=Gives(12_913))
def mt_weibull_scale(life_data: Cells, settings: Cells | None) -> float:
    """The Weibull scale fitted to ages of failed and running units: the age by which 63% fail.

    The answer is an age. The ages are in the unit that the life data or the settings name, or else in hours.
    """
    return float(parameters(_weibull(life_data, settings).lifetime)["scale"])


@worksheet_function(
    _DATA,
    Field("share", "share", "share", "The share failed: 10% gives the B10 life.", required=True, above=0, below=1),
    _SETTINGS,
    example=(_EXAMPLE, 0.1),
    gives=Gives(5225),
)
def mt_b_life(life_data: Cells, share: float, settings: Cells | None) -> float:
    """The age by which a share of the units fails, from the life fitted to their ages.

    The answer is an age. The ages are in the unit that the life data or the settings name, or else in hours.
    """
    return float(_solve(life_data, settings)[0].life.quantile(share))


@worksheet_function(_DATA, _SETTINGS, example=(_EXAMPLE,), gives=Gives(11_455, at=(1, 1)))
def mt_fit(life_data: Cells, settings: Cells | None) -> list[list[Any]]:
    """A table of the fitted life: mean life, B lives and parameters with their ranges, the counts and any warnings.

    The ages are in the unit that the life data or the settings name, or else in hours.
    """
    solution, unit, warnings = _solve(life_data, settings)
    table, data = tables.estimates([solution], unit, several=False), solution.group.data
    rest = [
        ("Failures", data.failures),
        ("Still running", data.running),
        ("Log-likelihood", solution.fit.log_likelihood),
    ]
    rest += [("Warning", warning) for warning in (*warnings, *sentences.doubts(solution, unit))]  # type: ignore[misc]
    return [
        [heading for heading, _ in table.columns],
        *(
            [name, *("unlimited" if math.isinf(cell.value) else cell.value for cell in cells)]
            for name, *cells in table.rows
        ),
        *([name, value, None, None] for name, value in rest),
    ]


@worksheet_function(_DATA, _SETTINGS, example=(_EXAMPLE,), gives=Gives("Lognormal", at=(1, 0)))
def mt_fit_ranking(life_data: Cells, settings: Cells | None) -> list[list[Any]]:
    """A table of the distributions that were fitted, best first by AIC, with how well each matches the data.

    The ages are in the unit that the life data or the settings name, or else in hours.
    """
    solution, unit, _ = _solve(life_data, settings)
    if not solution.ranking:
        raise NoAnswerError("With a known shape there are no distributions to compare. Clear known_shape.")
    table = tables.ranking([solution], unit, several=False)
    return [[heading for heading, _ in table.columns], *map(list, table.rows)]
