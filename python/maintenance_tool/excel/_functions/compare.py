"""Worksheet functions of the strategy comparison."""

from __future__ import annotations

import math
from dataclasses import replace

from maintenance_tool._analyses.compare import ANALYSIS, inputs
from maintenance_tool._analyses.compare.examples import gearbox
from maintenance_tool._analyses.compare.part import LABELS, read_part
from maintenance_tool._inputs.fields import Field
from maintenance_tool._models.replacement.strategies import Terms, age_rate, compare, condition_rate
from maintenance_tool.excel._functions.declaration import Cells, Gives, Range, inputs_in, worksheet_function
from maintenance_tool.excel._functions.quote import LIFE, lifetime_of

_PLANNED, _FAILURE, _INTERVENTION = (
    replace(cost, required=True) for cost in (inputs.PLANNED_COST, inputs.FAILURE_COST, inputs.INTERVENTION_COST)
)
_GEARBOX_LIFE = ("Weibull", 2.5, 10_000)


@worksheet_function(_PLANNED, _FAILURE, *LIFE, example=(500, 50_000, *_GEARBOX_LIFE), gives=Gives(1354))
def mt_best_age(planned_cost: float, failure_cost: float, distribution: str, a: float, b: float | None) -> float | str:
    """The age at which replacing a working part costs least in the long run, or "never" if no age pays.

    The costs are for one event, in any one currency. The answer is in the life's unit of time.
    """
    age = float(compare(lifetime_of(distribution, a, b), Terms(planned_cost, failure_cost, 0)).age)
    return "never" if math.isinf(age) else age


@worksheet_function(
    _PLANNED,
    _FAILURE,
    *LIFE,
    Field("age", "age", "number", "The age at which the part is replaced. Blank takes the best age.", above=0),
    example=(500, 50_000, *_GEARBOX_LIFE, 2000),
    gives=Gives(0.692, places=3),
)
def mt_age_cost_rate(
    planned_cost: float, failure_cost: float, distribution: str, a: float, b: float | None, age: float | None
) -> float:
    """The long-run cost per operating hour of replacing a part at a given age, or at failure if that comes first.

    The costs are for one event, in any one currency. The age is in the life's unit of time, and the answer is per that
    unit.
    """
    life, terms = lifetime_of(distribution, a, b), Terms(planned_cost, failure_cost, 0)
    return float(age_rate(life, terms, age or compare(life, terms).age))


@worksheet_function(
    _INTERVENTION,
    _FAILURE,
    *LIFE,
    inputs.DISCRIMINATION_LEVEL,
    inputs.MISSED_WARNINGS,
    example=(5000, 50_000, *_GEARBOX_LIFE, 0.125, 0.05),
    gives=Gives(0.871, places=3),
)
def mt_monitoring_cost_rate(
    intervention_cost: float,
    failure_cost: float,
    distribution: str,
    a: float,
    b: float | None,
    discrimination_level: float,
    missed_warnings: float,
) -> float:
    """The long-run cost per operating hour of replacing a part when monitoring warns, without the programme's cost.

    The costs are for one event, in any one currency. The answer is per unit of the life's time.
    """
    terms = Terms(math.nan, failure_cost, intervention_cost, discrimination_level, missed_warnings)
    return float(condition_rate(lifetime_of(distribution, a, b), terms))


@worksheet_function(
    Range("settings", "Two columns: the names or labels of the Strategies sheet's settings, and their values."),
    Range("library", "The lifetime library with its header row, if the life is looked up.", required=False),
    example=([list(pair) for pair in gearbox().settings.items()],),
    gives=Gives("Monitor", at=(1, 0)),
)
def mt_strategies(settings: Cells, library: Cells | None) -> Cells:
    """A table of what run to failure, replacement at the best age and monitoring cost for one part, cheapest first.

    Money is in the settings' currency, and ages are in operating hours.
    """
    part = read_part(inputs_in(ANALYSIS, settings, library=library))
    ages = (None, "never" if math.isinf(part.age) else part.age, part.intervention_age)
    order = dict.fromkeys([part.winner, part.runner_up or 0, *range(len(part.labels))])
    rows = [[LABELS[at], part.costs[at], part.found.rates[at], ages[at]] for at in order]
    return [["Strategy", f"Cost {part.per}", "Cost per operating hour", "Replace at (hours)"], *rows]
