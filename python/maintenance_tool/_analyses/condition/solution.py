"""Everything that the analysis works out, before it is put into words."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from maintenance_tool._analyses.condition.case import Case, fitted_case
from maintenance_tool._analyses.condition.fleet import Unit, ranked_fleet
from maintenance_tool._errors import NoAnswerError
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
from maintenance_tool._models.proportional_hazards.fit import HazardFit, baseline, score_of
from maintenance_tool._models.proportional_hazards.hazard import Costs
from maintenance_tool._models.proportional_hazards.policy import Policy, best_policy
from maintenance_tool._models.proportional_hazards.selection import SIGNIFICANCE


@dataclass(frozen=True)
class Solution:
    """The model, its checks, the policy and the fleet."""

    inputs: Inputs
    case: Case
    costs: Costs
    trend: TrendTest | None
    power_law: HazardFit | None  # where there is a trend
    residuals: Residuals
    chain: Chain
    policy: Policy
    fleet: list[Unit]
    back_test: dict[str, Replay]
    no_back_test: str  # the reason


def solve(inputs: Inputs) -> Solution:
    """Check the inputs and work everything out."""
    if inputs["planned_cost"] and inputs["failure_cost"] and inputs["failure_cost"] <= inputs["planned_cost"]:
        inputs.fault(
            "failure_cost",
            "a failure costs no more than a planned replacement, so replacing early can never pay. Enter its whole "
            "cost, with the new part.",
        )
    case = fitted_case(inputs)
    costs = Costs(inputs["planned_cost"], inputs["failure_cost"], inputs["planned_hours"], inputs["downtime_hours"])
    lives, spells, base = case.records.lives, case.spells, baseline(case.fit)
    trend, repairable = laplace(lives), None
    if trend and trend.p_value < SIGNIFICANCE:
        with suppress(NoAnswerError):
            repairable = power_law(lives)
    interval, states = inputs["inspection_interval"], inputs["states"]
    chain = estimate_chain(base, spells, score_of(case.fit, spells.covariates), interval, states)
    policy = best_policy(base, chain, costs)
    fleet = ranked_fleet(inputs, case, chain, policy, costs)
    replays, reason = {}, ""
    try:
        replays = back_test(
            lives, spells, case.names, costs, interval, states, inputs["confidence"],
            lambda fold: inputs.progress("Back-testing", fold, FOLDS),
        )  # fmt: skip
    except NoAnswerError as error:
        reason = str(error)
    return Solution(
        inputs, case, costs, trend, repairable, residuals(case.fit, spells), chain, policy, fleet, replays, reason
    )
