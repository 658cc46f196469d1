"""The result of the condition analysis, and its JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from maintenance_tool._analyses.codes import codes_found
from maintenance_tool._analyses.condition import account, doubts, sentences
from maintenance_tool._analyses.condition.charts import charts
from maintenance_tool._analyses.condition.findings import NO_FINDINGS, findings
from maintenance_tool._analyses.condition.fleet import NOW, RUN_ON, SOON, Unit
from maintenance_tool._analyses.condition.solution import Solution, solve
from maintenance_tool._analyses.condition.tables import models, tables, ways
from maintenance_tool._analyses.result import Figure, Result
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.proportional_hazards.chain import Chain
from maintenance_tool._models.proportional_hazards.fit import limits
from maintenance_tool._models.proportional_hazards.hazard import risk_factor
from maintenance_tool._models.proportional_hazards.selection import aic


def run(inputs: Inputs) -> Result:
    """The fleet ranked by urgency, and what the ranking rests on."""
    solution = solve(inputs)
    return Result(
        sentences.headline(solution), _figures(solution), sentences.notes(solution), charts(solution), tables(solution),
        sentences.assumptions(solution), doubts.warnings(solution), _data(solution),
        findings=list(findings(solution)), no_findings=NO_FINDINGS,
    )  # fmt: skip


def _figures(solution: Solution) -> list[Figure]:
    counts = [
        Figure(label, sum(unit.verdict == verdict for unit in solution.fleet), "integer")
        for label, verdict in (("Replace now", NOW), ("Replace before next inspection", SOON), ("Run on", RUN_ON))
    ]
    labels = {"control_limit": "By condition", "fixed_age": "Best fixed age", "run_to_failure": "Run to failure"}
    costs = [
        Figure(f"{labels[name]}, {solution.inputs['currency']} an hour", outcome.cost_rate)
        for name, _, outcome in ways(solution)
    ]
    failures = Figure("Failures", int(solution.case.spells.failed.sum()), "integer")
    shape = (solution.case.age_only if solution.wear else solution.case.fit).shape
    return [*(counts if solution.fleet else [failures, Figure("Weibull shape", shape)]), *costs]


def _data(solution: Solution) -> dict[str, Any]:
    case, fit, policy = solution.case, solution.case.fit, solution.policy
    shape, scale, coefficients = limits(fit, solution.inputs["confidence"])
    trend, law, residuals = solution.trend, solution.power_law, solution.residuals
    with np.errstate(over="ignore"):
        covariates = [
            {
                "name": name, "coefficient": fit.coefficients[at], "standard_error": fit.coefficient_errors[at],
                "hazard_ratio": np.exp(fit.coefficients[at]), "hazard_ratio_interval": np.exp(coefficients[at]),
                "average": fit.averages[at],
            }
            for at, name in enumerate(case.names)
        ]  # fmt: skip
    return {
        "currency": solution.inputs["currency"],
        "how_read": account.how_read(case),
        "lines": account.lines(case),
        "codes": list(codes_found(case.layout.codes)),
        "confidence": solution.inputs["confidence"],
        **_methods(solution),
        "units": [_unit(unit) for unit in solution.fleet],
        "lives": len(case.records.lives),
        "failures": case.spells.failed.sum(),
        "unrecorded_renewals": case.records.unrecorded_renewals,
        "shape": fit.shape,
        "shape_error": fit.shape_error,
        "shape_interval": shape,
        "scale": fit.scale,
        "scale_at_average": fit.scale_at_average,
        "scale_at_average_interval": scale,
        "log_likelihood": fit.log_likelihood,
        "covariates": covariates,
        "age_only": {name: getattr(case.age_only, name) for name in ("shape", "scale", "log_likelihood")},
        "covariates_p_value": case.selection.p_value,
        "models": [
            {"covariates": names, "log_likelihood": each.log_likelihood, "aic": aic(each)}
            for names, each, _ in models(case)
        ],
        "residuals": {
            name: getattr(residuals, name) for name in ("distance", "chi_square", "degrees_of_freedom", "p_value")
        },
        "laplace": trend and asdict(trend),
        "power_law": law and {"shape": law.shape, "scale": law.scale},
        "control_limit": {"limit": policy.limit, "optimal": policy.optimal, **asdict(policy.outcome)},
        "fixed_age": {"age": policy.fixed_age, **asdict(policy.at_fixed_age)},
        "run_to_failure": asdict(policy.to_failure),
        "states": _states(solution.states.chain) if solution.states else [],
        "back_test": {
            name: {
                "cost_rate": each.cost_rate, "cost_rate_interval": [each.low, each.high],
                "failures": each.failures, "replacements": each.replacements, "up_to_age": each.up_to_age,
            }
            for name, each in solution.back_test.items()
        } or None,
    }  # fmt: skip


def _methods(solution: Solution) -> dict[str, Any]:
    choice, wear = solution.choice, solution.wear
    return {
        "method": choice.method,
        "methods": [
            {"name": name, "rms_error": error.rms, "mean_error": error.bias, "coverage": error.covered}
            for name, error in (choice.trial.errors if choice.trial else {}).items()
        ],
        "errors_up_to_age": choice.trial and choice.trial.looks.horizon,
        "wear": wear and {
            "curve": wear.follower.wear.curve.name, "lives": wear.learnt_from, "sudden_failures": wear.sudden.sum(),
            "readings": [
                {"name": name, "share": share, "rises": rises}
                for name, share, rises in sentences.index_columns(solution)
            ],
        },
    }  # fmt: skip


def _states(chain: Chain) -> list[dict[str, Any]]:
    return [
        {"risk_factor": risk_factor(score), "start": start, "transitions": moves}
        for score, start, moves in zip(chain.scores, chain.start, chain.transitions, strict=True)
    ]


def _unit(unit: Unit) -> dict[str, Any]:
    trend, life = unit.trend, unit.trend.failure_age
    return {
        "name": unit.name,
        "verdict": unit.verdict,
        "age": unit.age,
        "readings": unit.readings,
        "health_index": unit.health_index,
        "risk_factor": risk_factor(unit.score),
        "hazard": unit.hazard,
        "reliability": trend.reliability,
        "replace_in": unit.replace_in,
        "failure_chance": unit.failure_chance,
        "remaining_life": unit.remaining[0],
        "remaining_life_interval": unit.remaining[1:],
        "trend": {
            "remaining_life": life.mean - unit.age,
            "remaining_life_interval": [life.low - unit.age, life.high - unit.age],
            "best_age": trend.best_age,
            "cost_rate": trend.best_rate,
            "rules": trend.rules,
        },
    }
