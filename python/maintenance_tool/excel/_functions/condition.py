"""Worksheet functions of the proportional hazards model. A score is the sum of each reading times its coefficient."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.condition.inputs import CONFIDENCE, FAILURE_COST, INSPECTION_INTERVAL, PLANNED_COST
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._inputs.fields import Field
from maintenance_tool._inputs.raw import is_blank
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.proportional_hazards.chain import Chain
from maintenance_tool._models.proportional_hazards.fit import Likelihood
from maintenance_tool._models.proportional_hazards.forecast import Forecast, Path
from maintenance_tool._models.proportional_hazards.hazard import LARGEST_SCORE, Costs, added_hazard
from maintenance_tool._models.proportional_hazards.policy import best_policy
from maintenance_tool.excel._functions.declaration import Cells, Gives, Range, values_in, worksheet_function

# fmt: off
_AGE = Field("age", "age", "number", "The unit's age now.", required=True, minimum=0)
_MODEL = (
    Field("shape", "shape", "number", "The Weibull shape.", required=True, minimum=0.1, maximum=100),
    Field("base_scale", "base_scale", "number", "The Weibull scale at a score of 0.", required=True, above=0),
)
_SCORE = Field(
    "score", "score", "number", "The sum of each reading times its coefficient. With a trend, its value at age 0.",
    required=True, minimum=-LARGEST_SCORE / 2, maximum=LARGEST_SCORE / 2,
)
_TREND = (
    Field("slope", "slope", "number", "The rise in the score for each hour of age. Blank is none.", default=0),
    Field("curvature", "curvature", "number", "The score's term in the square of the age. Blank is none.", default=0),
)
_EXAMPLE_ROWS = (
    (0, 500, 0, 12), (500, 820, 1, 40), (0, 500, 0, 10), (500, 1000, 0, 18), (1000, 1390, 1, 25), (0, 500, 0, 15),
    (500, 1000, 0, 45), (0, 430, 1, 22), (0, 500, 0, 9), (500, 1000, 0, 14), (1000, 1500, 0, 20),
)
# fmt: on


def _forecast(age: float, shape: float, base_scale: float, *trend: float) -> Forecast:
    return Forecast(Weibull(shape, base_scale), Path(age, np.array(trend, dtype=float)))


@worksheet_function(
    Range("intervals", "A table with its header row: start age, stop age, failed (1 or 0), then each covariate."),
    example=((("Start", "Stop", "Failed", "Iron"), *_EXAMPLE_ROWS),),
    gives=Gives(2.06, places=2, at=(1, 1)),
)
def mt_fit_weibull_ph(intervals: Cells) -> list[list[Any]]:
    """A Weibull proportional hazards fit to start-stop rows: a table of estimates and their standard errors.

    The scale is in the unit of the ages, and a coefficient is per unit of its covariate.
    """
    header, *rows = (row for row in intervals if not all(map(is_blank, row)))
    if len(header) < 3 or not rows or not all(isinstance(cell, str) and cell for cell in header):
        raise InputError("The intervals need a header row over start age, stop age, failed, and then any covariates.")
    names = [clean_text(cell) for cell in header]
    fields = [Field(name, name, "number", "", required=True) for name in names]
    fields[:3] = replace(fields[0], minimum=0), fields[1], replace(fields[2], kind="flag")
    start, stop, failed, *columns = (values_in([[row[at]] for row in rows], each) for at, each in enumerate(fields))
    if (stop <= start).any():
        raise InputError(f"{names[1]}, cell {(stop <= start).argmax() + 1}: the row must stop after it starts.")
    fit = Likelihood(start, stop, np.array(failed), np.reshape(columns, (-1, len(rows))).T, names[3:]).fit()
    return [
        ["Parameter", "Estimate", "Standard error"],
        ["Shape", fit.shape, fit.shape_error],
        ["Scale", fit.scale, None],
        *map(list, zip(names[3:], fit.coefficients, fit.coefficient_errors, strict=True)),
        ["Log-likelihood", fit.log_likelihood, None],
    ]


@worksheet_function(
    _AGE,
    Field("hours", "hours", "number", "The operating hours to look ahead.", required=True, minimum=0),
    *_MODEL,
    _SCORE,
    example=(1000, 168, 2, 3000, 1.5),
    gives=Gives(0.166, places=3),
)
def mt_failure_chance(age: float, hours: float, shape: float, base_scale: float, score: float) -> float:
    """The chance that a working unit fails in the coming hours, if its readings stay as they are.

    The age, the hours and base_scale share one unit of time, such as operating hours. The shape and the score have no
    unit. The answer is a fraction from 0 to 1.
    """
    return -math.expm1(-added_hazard(Weibull(shape, base_scale), score, age, age + hours))


@worksheet_function(_AGE, *_MODEL, _SCORE, *_TREND, example=(168, 2, 3000, 0, 0.002), gives=Gives(924))
def mt_remaining_life(
    age: float, shape: float, base_scale: float, score: float, slope: float, curvature: float
) -> float:
    """The mean remaining life of a working unit whose score is score + slope * age + curvature * age^2.

    Ages and base_scale share one unit of time, such as operating hours. The shape and the score have no unit. The slope
    is per unit of that time, and the curvature per its square. The answer is a time.
    """
    mean = _forecast(age, shape, base_scale, score, slope, curvature).failure_age(CONFIDENCE.default).mean
    if math.isinf(mean):
        raise NoAnswerError("On this trend the risk dies away, so the remaining life has no finite mean.")
    return mean - age


@worksheet_function(
    _AGE, *_MODEL, _SCORE, *_TREND, CONFIDENCE, example=(168, 2, 3000, 0, 0.002), gives=Gives(1499, at=(0, 1))
)
def mt_remaining_life_interval(
    age: float, shape: float, base_scale: float, score: float, slope: float, curvature: float, confidence: float
) -> list[list[Any]]:
    """The lower and upper limits of that remaining life, side by side.

    Ages and base_scale share one unit of time, such as operating hours. The shape and the score have no unit. The slope
    is per unit of that time, and the curvature per its square. The answers are times.
    """
    life = _forecast(age, shape, base_scale, score, slope, curvature).failure_age(confidence)
    return [[limit - age if math.isfinite(limit) else "not finite" for limit in (life.low, life.high)]]


@worksheet_function(
    *_MODEL,
    PLANNED_COST,
    FAILURE_COST,
    _SCORE,
    *_TREND,
    example=(2, 3000, 1000, 8000, 0, 0.002),
    gives=Gives(568, at=(0, 0)),
)
def mt_best_age_on_trend(
    shape: float,
    base_scale: float,
    planned_cost: float,
    failure_cost: float,
    score: float,
    slope: float,
    curvature: float,
) -> list[list[Any]]:
    """The cheapest age of replacement for a score that follows a trend, and beside it the cost an hour.

    Ages and base_scale share one unit of time, such as operating hours. The shape and the score have no unit. The slope
    is per unit of that time, and the curvature per its square. The costs are for one event, in any one currency.
    """
    curve = _forecast(0, shape, base_scale, score, slope, curvature).cost_curve(Costs(planned_cost, failure_cost))
    if math.isnan(curve.best_rate):
        raise NoAnswerError("On this trend the risk dies away, so no age is cheapest.")
    return [[curve.best_age if math.isfinite(curve.best_age) else "run to failure", curve.best_rate]]


@worksheet_function(
    *_MODEL,
    Range("scores", "The score of each condition state. A new unit is in the first."),
    Range("transitions", "A square table: the chance of going from the row's state to the column's in one interval."),
    INSPECTION_INTERVAL,
    PLANNED_COST,
    FAILURE_COST,
    example=(2, 3000, ((0, 1.5, 3),), ((0.85, 0.12, 0.03), (0, 0.8, 0.2), (0, 0, 1)), 168, 65_000, 1_600_000),
    gives=Gives(225.3, places=1, at=(0, 1)),
)
def mt_control_limit(
    shape: float, base_scale: float, scores: Cells, transitions: Cells, inspection_interval: float, planned_cost: float,
    failure_cost: float,
) -> list[list[Any]]:  # fmt: skip
    """The cheapest limit on the risk: a table of its cost an hour, its rivals' and each state's replacement age.

    Ages, the interval and base_scale share one unit of time, such as operating hours. The shape and the scores have no
    unit. The costs are for one event, in any one currency.
    """
    levels = values_in(scores, replace(_SCORE, name="scores"))
    moves, size = values_in(transitions, Field("transitions", "transitions", "share", "", required=True)), len(levels)
    if len(transitions) != size or len(moves) != size**2:
        raise InputError(f"There are {size} scores, so the transitions need {size} rows and {size} columns.")
    totals = moves.reshape(size, size).sum(axis=1)
    if (wrong := np.abs(totals - 1) > 1e-6).any():
        raise InputError(f"Row {wrong.argmax() + 1} of the transitions adds up to {totals[wrong][0]:g}. Make it 1.")
    chain = Chain(levels, moves.reshape(size, size) / totals[:, None], np.eye(size)[0], inspection_interval)
    policy = best_policy(Weibull(shape, base_scale), chain, Costs(planned_cost, failure_cost))
    ages = policy.rule.replacement_age(levels, 0.0 if shape > 1 else inspection_interval)
    rows = [
        ("Cost an hour", policy.outcome.cost_rate),
        ("Limit on (failure cost - planned cost) x hazard", policy.limit),
        ("Share of lives that fail", policy.outcome.failure_chance),
        ("Mean life", policy.outcome.mean_life),
        ("Best fixed age", policy.fixed_age),
        ("Cost an hour at that age", policy.at_fixed_age.cost_rate),
        ("Cost an hour, run to failure", policy.to_failure.cost_rate),
        *((f"Replacement age in state {state}", age) for state, age in enumerate(ages, 1)),
    ]
    return [[label, value if math.isfinite(value) else "none"] for label, value in rows]
