"""Worksheet functions of fleet sampling."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from maintenance_tool._analyses.sample import ANALYSIS
from maintenance_tool._analyses.sample.case import read_case
from maintenance_tool._analyses.sample.inputs import SETTINGS
from maintenance_tool._analyses.sample.result import CALENDAR_COLUMNS, calendar_rows
from maintenance_tool._analyses.sample.solution import PLAN_LABELS, Solution, leaves_it_failed, solve
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool._inputs.fields import Field
from maintenance_tool._models.fleet_sampling.growth import Rates
from maintenance_tool._models.fleet_sampling.plans import within_cap
from maintenance_tool._models.fleet_sampling.sample_size import risk_plan, shares_as_counts, trade_off_size
from maintenance_tool.excel._functions.declaration import Cells, Gives, Range, inputs_in, worksheet_function


def _argument(name: str, help: str, **changes: Any) -> Field:
    """A setting as an argument: required unless it has a default."""
    setting = next(each for each in SETTINGS if each.name == name)
    return replace(setting, help=help, **{"required": setting.default is None, **changes})


_SETTINGS = Range("settings", "Two columns: the names or labels of the Fleet sampling settings, and their values.")
_PLAN = Field(
    "plan", "plan", "choice", "One of best, free, family, fixed age and current. Blank is best.", default="best",
    choices={"best": ("recommended",), **{name.replace("_", " "): (label,) for name, label in PLAN_LABELS.items()}},
)  # fmt: skip
_READINGS = Range("readings", "The table of readings with its header row, if the growth rates are fitted.", False)
_EXAMPLE = (
    ("fleet_size", 1), ("alarm_level", 500), ("failure_level", 800), ("log_rate_mean", -0.325), ("log_rate_sd", 0.472),
    ("round_cost", 500), ("planned_cost", 1000), ("failure_cost", 50_000), ("hidden_cost", 100), ("lead_days", 90),
    ("start_date", "2027-01-04"),
)  # fmt: skip


@worksheet_function(
    Field("sd", "sd", "number", "The standard deviation of the level across items.", required=True, minimum=0),
    _argument("width_penalty", "What it is worth to narrow the confidence interval of the mean by one unit."),
    _argument("item_cost", "The cost of measuring one item.", required=True, default=None),
    _argument("confidence", "The confidence level of the interval. Blank is 95%."),
    _argument("fleet_size", "The items in the fleet. Blank is an unlimited fleet.", required=False, maximum=None),
    example=(306.64, 1000, 200),
    gives=Gives(211),
)
def mt_sample_size(sd: float, width_penalty: float, item_cost: float, confidence: float, fleet_size: int | None) -> int:
    """The sample size that best trades the width of the confidence interval against the cost of measuring.

    The sd is in the unit of the level, and both costs are in one currency. The answer is a number of items.
    """
    return int(trade_off_size(sd, width_penalty, item_cost, confidence, fleet_size or math.inf))


@worksheet_function(
    _argument("fleet_size", "The items in the fleet."),
    _argument("acceptable_share", "A share of items past the alarm level that should raise no alarm."),
    _argument("unacceptable_share", "A higher share that must not be missed."),
    _argument("false_alarm_risk", "The highest chance of an alarm at the acceptable share. Blank is 5%."),
    _argument("missed_alarm_risk", "The highest chance of no alarm at the unacceptable share. Blank is 10%."),
    example=(1000, 0.4, 0.6),
    gives=Gives(52, at=(1, 0)),
)
def mt_sample_risk_plan(
    fleet_size: int,
    acceptable_share: float,
    unacceptable_share: float,
    false_alarm_risk: float,
    missed_alarm_risk: float,
) -> Cells:
    """A table: the smallest sample that meets both risks of a wrong decision, and the count that raises the alarm.

    The size and the count are numbers of items. The risks are fractions from 0 to 1.
    """
    if acceptable_share >= unacceptable_share:
        raise InputError("MT_SAMPLE_RISK_PLAN: the acceptable share is not below the unacceptable one. Lower it.")
    counts = shares_as_counts(fleet_size, acceptable_share, unacceptable_share)
    plan = risk_plan(fleet_size, *counts, false_alarm_risk, missed_alarm_risk)
    return [["Sample size", "Alarm count", "Risk of a false alarm", "Risk of a missed alarm"], list(plan)]


@worksheet_function(
    Field("day", "day", "number", "The days since renewal.", required=True, minimum=0),
    Field("level", "level", "number", "The level, such as the alarm level.", required=True, above=0),
    _argument("log_rate_mean", "The mean of the natural logarithm of the growth per day."),
    _argument("log_rate_sd", "The standard deviation of that logarithm across items."),
    example=(760, 500, -0.325, 0.472),
    gives=Gives(0.579, places=3),
)
def mt_share_past_level(day: float, level: float, log_rate_mean: float, log_rate_sd: float) -> float:
    """The expected share of a fleet's items that have passed a level by this day.

    The level and its growth per day share one unit, such as ppm. The answer is a fraction from 0 to 1.
    """
    return float(Rates(log_rate_mean, log_rate_sd).share_past(level, day))


def _solved(settings: Cells, plan: str, readings: Cells | None) -> tuple[Solution, str]:
    """A cell has no room for a warning, so a plan that is over the cap or leaves a failure unfound is refused."""
    solution = solve(read_case(inputs_in(ANALYSIS, settings, readings=readings)))
    name = solution.recommended if plan == "best" else plan.replace(" ", "_")
    if name not in solution.plans:
        raise InputError("The settings have no Interval today (current_interval). Add it, or choose another plan.")
    found = solution.plans[name]
    searched = name != "current" and not (name == "family" and solution.case.inputs["first_round_chance"])
    if searched and not within_cap(solution.problem, found):
        raise NoAnswerError("No plan of this kind is within the cap on the chance of failure. Choose another plan.")
    if leaves_it_failed(solution.problem, found):
        raise NoAnswerError(
            "At these costs it pays to leave a failure unfound for as long as the search allows. "
            "Enter a higher hidden_cost, or a max_risk."
        )
    return solution, name


@worksheet_function(_SETTINGS, _PLAN, _READINGS, example=(_EXAMPLE, "free"), gives=Gives(3.63, places=2))
def mt_sampling_cost(settings: Cells, plan: str, readings: Cells | None) -> float:
    """The cost per day of a plan, with wrong judgements counted. With Weibull times it assumes that there are none.

    The answer is in the settings' currency a day. Times are in days.
    """
    solution, name = _solved(settings, plan, readings)
    return solution.plans[name].cost_per_day


@worksheet_function(_SETTINGS, _PLAN, _READINGS, example=(_EXAMPLE, "free"), gives=Gives(285, at=(1, 1)))
def mt_sampling_calendar(settings: Cells, plan: str, readings: Cells | None) -> Cells:
    """A table of a plan's rounds: days, dates, sample sizes, and the items past each level.

    Days count from the fleet's renewal, and money is in the settings' currency.
    """
    rows = calendar_rows(*_solved(settings, plan, readings))
    return [
        [label for label, _ in CALENDAR_COLUMNS],
        *([label, day, date and date.isoformat(), *rest] for label, day, date, *rest in rows),
    ]
