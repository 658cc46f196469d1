"""Everything that the analysis works out, before it is put into words."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from maintenance_tool._analyses.condition.case import Case, fitted_case
from maintenance_tool._analyses.condition.choice import Choice, choose
from maintenance_tool._analyses.condition.fleet import Unit, by_hazard, by_wear
from maintenance_tool._analyses.condition.records import hours
from maintenance_tool._errors import Fault, NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.proportional_hazards.backtest import FOLDS, Replay, back_test
from maintenance_tool._models.proportional_hazards.chain import Chain, estimate_chain
from maintenance_tool._models.proportional_hazards.diagnostics import (
    Residuals,
    TrendTest,
    laplace,
    power_law,
    residuals,
)
from maintenance_tool._models.proportional_hazards.fit import HazardFit, baseline
from maintenance_tool._models.proportional_hazards.hazard import Costs
from maintenance_tool._models.proportional_hazards.histories import usual_gap
from maintenance_tool._models.proportional_hazards.policy import Rule, Ways, best_policy
from maintenance_tool._models.proportional_hazards.selection import SIGNIFICANCE
from maintenance_tool._models.remaining_life.methods import AGE, Following
from maintenance_tool._models.remaining_life.policy import back_test_wear, wear_policy

_FAR_APART = 200  # inspections


@dataclass(frozen=True)
class States:
    """What verdicts by the hazard, or by age alone, rest on."""

    chain: Chain
    rule: Rule


@dataclass(frozen=True)
class Solution:
    """The model, its checks, the policy and the fleet."""

    inputs: Inputs
    case: Case
    choice: Choice
    costs: Costs
    trend: TrendTest | None
    power_law: HazardFit | None  # where there is a trend
    residuals: Residuals
    states: States | None  # None where the wear is followed
    policy: Ways
    fleet: list[Unit]
    back_test: dict[str, Replay]
    no_back_test: str  # the reason

    @property
    def wear(self) -> Following | None:
        """The wear, if that is what the answer goes by."""
        return self.choice.wear

    @property
    def by_condition(self) -> bool:
        """Whether the answer goes by readings."""
        return self.choice.method != AGE


def solve(inputs: Inputs) -> Solution:
    """Check the inputs and work everything out."""
    if inputs["planned_cost"] and inputs["failure_cost"] and inputs["failure_cost"] <= inputs["planned_cost"]:
        inputs.fault(
            "failure_cost",
            "a failure costs no more than a planned replacement, so replacing early can never pay. Enter its whole "
            "cost, with the new part.",
        )
    case = fitted_case(inputs)
    choice = choose(inputs, case)
    chain, interval = choice.chain, inputs["inspection_interval"]
    if choice.method == AGE and case.names:
        case = case.by_age()
        chain = estimate_chain(baseline(case.fit), case.spells, np.zeros(len(case.spells.life)), interval, 1)
    costs = Costs(inputs["planned_cost"], inputs["failure_cost"], inputs["planned_hours"], inputs["downtime_hours"])
    lives, spells, base = case.records.lives, case.spells, baseline(case.fit)
    trend, repairable = laplace(lives), None
    if trend and trend.p_value < SIGNIFICANCE:
        with suppress(NoAnswerError):
            repairable = power_law(lives)
    states = None
    if wear := choice.wear:
        policy = wear_policy(wear.for_costs, costs, interval, _gap(inputs, wear), wear.times)
        fleet = by_wear(inputs, case, wear, policy.limit / costs.penalty)
    else:
        policy = limited = best_policy(base, chain, costs)
        states, fleet = States(chain, limited.rule), by_hazard(inputs, case, chain, limited.rule)
    return Solution(
        inputs, case, choice, costs, trend, repairable, residuals(case.fit, spells), states, policy, fleet,
        *_back_test(inputs, case, choice, costs, policy),
    )  # fmt: skip


def _gap(inputs: Inputs, wear: Following) -> float:
    """The usual time between readings, which should be no longer than that between inspections."""
    gap, interval = usual_gap(wear.series.life, wear.series.age), inputs["inspection_interval"]
    if gap > _FAR_APART * interval:
        message = (
            f"the readings lie about {gap / interval:,.0f} inspection intervals apart, too far to show what such "
            "inspections would do. Check the inspection interval."
        )
        raise NoAnswerError([Fault(inputs.place("inspection_interval"), message)])
    if gap > 2 * interval:
        inputs.warn(
            f"The readings on record lie about {hours(gap)} apart. The predicted cost by condition takes new ones at "
            f"every inspection, each {hours(interval)}; the back-test has only those on record."
        )
    return gap


def _back_test(inputs: Inputs, case: Case, choice: Choice, costs: Costs, policy: Ways) -> tuple[dict[str, Replay], str]:
    interval = inputs["inspection_interval"]
    try:
        if choice.trial and choice.wear:
            return back_test_wear(choice.trial, choice.wear, costs, policy.limit / costs.penalty, interval), ""
        return back_test(
            case.records.lives, case.spells, case.names, costs, interval, inputs["states"], inputs["confidence"],
            lambda fold: inputs.progress("Back-testing", fold, FOLDS), partial(inputs.progress, "Replaying the lives"),
        ), ""  # fmt: skip
    except NoAnswerError as error:
        return {}, str(error)
