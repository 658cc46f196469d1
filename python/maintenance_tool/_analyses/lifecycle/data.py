"""The life-cycle result as JSON."""

from __future__ import annotations

from typing import Any

from maintenance_tool._analyses.lifecycle.readings import Prediction
from maintenance_tool._analyses.lifecycle.solution import POLICY_LABELS, Appraisal, Outcome, Outcomes, Solution
from maintenance_tool._models.life_cycle.accuracy import Trial
from maintenance_tool._models.life_cycle.break_even import Crossover
from maintenance_tool._models.life_cycle.design import COSTS, ReadingErrors
from maintenance_tool._models.life_cycle.prediction import trial_of

Data = dict[str, Any]
_USUAL_RATES = (0.05, 0.1, 0.15)


def discount_rates(solution: Solution) -> list[float]:
    """The rates at which the break-even use is given: the usual ones, and the user's."""
    return sorted({*_USUAL_RATES, round(solution.case.inputs["discount_rate"], 12)} - {0})


def advised_limit(solution: Solution) -> float:
    """The winner's wear limit, whether or not inspecting is the best policy."""
    return solution.winner.fair["wear_limit"].plan.wear_limit or 0.0


def predicted_units(prediction: Prediction, limit: float) -> list[tuple[str, float, float]]:
    """For each unit of unknown wear: its most likely wear, and the chance that it is at or above the limit."""
    predictor, measurements = prediction.predictor, prediction.unknown_measurements
    worn = predictor.chances(measurements)[:, predictor.stages >= limit].sum(axis=1)
    return list(zip(prediction.unknown_units, predictor.predict(measurements).tolist(), worn.tolist(), strict=True))


def as_data(solution: Solution) -> Data:
    """All the figures."""
    case, winner = solution.case, solution.winner
    return {
        "currency": case.inputs["currency"],
        "best": {"design": winner.name, "policy": winner.policy, **_outcome(solution, winner.best)},
        "designs": [_design(solution, each) for each in solution.appraisals],
        "error_case": case.error_case,
        "error_cases": [
            {"name": name, "errors": _errors(case.error_cases[name]), **_outcome(solution, best)}
            for name, (best, _) in solution.error_cases.items()
        ],
        "trial": case.trial and _trial(case.trial),
        "prediction": case.prediction and _prediction(case.prediction, advised_limit(solution)),
    }


def _outcome(solution: Solution, outcome: Outcome) -> Data:
    plan, cycle, per_year = outcome.plan, outcome.cycle, solution.case.inputs["use_per_year"]
    return {
        "age": plan.age,
        "wear_limit": plan.wear_limit,
        "interval": plan.interval,
        "life": cycle.use,
        "failure_share": min(cycle.failed, 1.0),
        "cost_rate": outcome.cost_rate,
        "annual_cost": per_year and per_year * outcome.rate,
        "costs": dict(zip(COSTS, cycle.costs(outcome.model.design, outcome.inspection_cost), strict=True)),
    }


def _policies(solution: Solution, outcomes: Outcomes) -> Data:
    return {policy: _outcome(solution, outcomes[policy]) if policy in outcomes else None for policy in POLICY_LABELS}


def _break_even_use(solution: Solution, crossover: Crossover) -> Data:
    return {
        "against": solution.base.name,
        "wins": crossover.wins,
        "use_per_year": crossover.use_per_year(solution.case.inputs["discount_rate"]),
        "by_rate": [
            {"discount_rate": rate, "use_per_year": crossover.use_per_year(rate)} for rate in discount_rates(solution)
        ],
    }


def _design(solution: Solution, each: Appraisal) -> Data:
    crossover, simple_crossovers = solution.crossovers.get(each.name), solution.simple_crossovers.get(each.name)
    limits = [
        {"error_case": name, "wear_limit": outcome.plan.wear_limit, "cost_rate": outcome.cost_rate}
        for name, readings in solution.case.error_cases.items()
        for outcome in each.simple_limits(readings)
    ]
    return {
        "name": each.name,
        "policy": each.policy,
        "saving": 1 - each.best.rate / solution.base.best.rate,
        "fair": {
            **_policies(solution, each.fair),
            "near_best": {"age": None, **each.near_best},
            "break_even_inspection_cost": each.break_even_price,
            "break_even_use": crossover and _break_even_use(solution, crossover),
        },
        "undiscounted": _policies(solution, each.undiscounted),
        "simple": {
            **_policies(solution, each.simple),
            "limits": limits,
            "break_even_inspection_cost": each.fixed_break_even_price(each.simple, each.simple),
            "break_even_use": simple_crossovers
            and {policy: _break_even_use(solution, found) for policy, found in simple_crossovers.items()},
        },
        "rechecked": {
            **_policies(solution, each.rechecked),
            "break_even_inspection_cost": each.fixed_break_even_price(each.rechecked, each.undiscounted),
        },
    }


def _errors(readings: ReadingErrors) -> list[Data]:
    return [{"error": error, "share": share} for error, share in zip(readings.errors, readings.shares, strict=True)]


def _trial(trial: Trial) -> Data:
    return {name: share.value for name, share in trial.shares.items()}


def _prediction(prediction: Prediction, limit: float) -> Data:
    predictor, wear, predicted = prediction.predictor, prediction.held_out_wear, prediction.held_out_predicted
    return {
        "coefficients": dict(zip(prediction.names, predictor.coefficients, strict=True)),
        "stages": predictor.stages,
        "thresholds": predictor.thresholds,
        "fitted_rows": prediction.fitted_rows,
        "held_out_rows": wear.size,
        "accuracy": (predicted == wear).mean(),
        "at_limit": _trial(trial_of(predicted, wear, limit)),
        "units": [
            {"name": name, "wear": likely, "chance_at_limit": chance}
            for name, likely, chance in predicted_units(prediction, limit)
        ],
    }
