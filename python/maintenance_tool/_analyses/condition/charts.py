"""The charts of the condition analysis."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._analyses.condition.fleet import VERDICTS
from maintenance_tool._analyses.condition.solution import Solution
from maintenance_tool._analyses.condition.tables import ways
from maintenance_tool._analyses.formats import evenly_chosen
from maintenance_tool._analyses.result import Chart, Series
from maintenance_tool._models.proportional_hazards.fit import baseline
from maintenance_tool._models.proportional_hazards.forecast import Forecast
from maintenance_tool._models.proportional_hazards.hazard import risk_factor
from maintenance_tool._models.remaining_life.methods import WEAR

_POINTS = 400


def charts(solution: Solution) -> list[Chart]:
    """Those that have something to show."""
    makers = (_warning, _costs, _cost_curve, _residuals)
    if solution.wear:  # under the same keys, so that they take the others' places on the sheet
        makers = (_remaining, _costs, _course, _forecasts)
    return [chart for make in makers if (chart := make(solution))]


def _warning(solution: Solution) -> Chart | None:
    assert solution.states
    fleet, rule = solution.fleet, solution.states.rule
    series = []
    if math.isfinite(rule.hazard_limit):
        ages = np.linspace(0, 1.1 * solution.case.spells.stop.max(), 201)[1:]
        scores = [*solution.states.chain.scores, *(unit.score for unit in fleet)]
        limit = rule.warning_score(ages)
        top = max(max(scores), limit.min()) + 0.5
        bottom = min(min(scores), limit[np.isfinite(limit)].max(initial=-np.inf)) - 1
        if (shown := (limit <= top) & (limit >= bottom) & np.isfinite(limit)).any():
            series.append(Series("Replacement limit", risk_factor(limit[shown]), ages[shown]))
    if not fleet and not series:
        return None
    # Series are coloured by their place: the limit, then green, amber and red. So an empty one keeps its place.
    series = series or [Series("No limit in range", [math.nan], [math.nan])]
    for verdict in reversed(VERDICTS) if fleet else ():
        points = np.array([(unit.score, unit.age) for unit in fleet if unit.verdict == verdict] or [(math.nan,) * 2])
        points = points[evenly_chosen(len(points), _POINTS)]
        series.append(Series(verdict.capitalize(), risk_factor(points[:, 0]), points[:, 1], "points"))
    title = "Replace a unit when it reaches the line" if math.isfinite(rule.hazard_limit) else "The running units"
    return Chart("warning", title, "xy", "Age (hours)", "Risk factor (1 = average readings)", series, log_y=True)


def _costs(solution: Solution) -> Chart | None:
    rows = ways(solution)
    if len(rows) < 2:
        return None
    series = [Series("Predicted", [outcome.cost_rate for _, _, outcome in rows])]
    if solution.back_test:
        tested = {name: each.cost_rate for name, each in solution.back_test.items()}
        if math.isfinite(solution.back_test["run_to_failure"].up_to_age):
            tested["run_to_failure"] = math.nan  # cut short, it is a fixed age by another name
        series.append(Series("Back-test", [tested[name] for name, _, _ in rows]))
    unit = f"{solution.inputs['currency']} an hour"
    return Chart("costs", "What each way of replacing costs", "columns", "", unit, series, [row[1] for row in rows])


def _cost_curve(solution: Solution) -> Chart | None:
    unit = next((unit for unit in solution.fleet if math.isfinite(unit.trend.best_age)), None)
    if unit is None:
        return None
    curve = Forecast(baseline(solution.case.fit), unit.trend.path).cost_curve(solution.costs)
    ceiling = min(3 * curve.best_rate, 1.5 * curve.run_to_failure)
    shown = np.flatnonzero((curve.rates <= ceiling) & (curve.ages <= max(3 * curve.best_age, 1.2 * unit.age)))
    shown = shown[evenly_chosen(len(shown), _POINTS)]
    return Chart(
        "cost_curve", f"{unit.name}: cost by age of replacement, on its own trend", "xy", "Age at replacement (hours)",
        f"{solution.inputs['currency']} an hour",
        [
            Series("Cost", curve.rates[shown], curve.ages[shown]),
            Series("Cheapest age", [curve.best_rate], [curve.best_age], "marked"),
        ],
    )  # fmt: skip


def _residuals(solution: Solution) -> Chart:
    residuals = solution.residuals
    shown, largest = evenly_chosen(len(residuals.at_failures), _POINTS), residuals.at_failures[-1]
    return Chart(
        "residuals", "Check of the model: failures should follow the line", "xy",
        "Cumulative hazard by the model (Cox-Snell residual)", "Cumulative hazard observed",
        [
            Series("Perfect fit", [0, largest], [0, largest], "dashed"),
            Series("Failures", residuals.nelson_aalen[shown], residuals.at_failures[shown], "points"),
        ],
    )  # fmt: skip


def _remaining(solution: Solution) -> Chart | None:
    series = []
    for colour, verdict in enumerate(reversed(VERDICTS), 1):
        points = np.array([(unit.remaining[0], unit.age) for unit in solution.fleet if unit.verdict == verdict])
        if len(points):
            remaining, age = points[evenly_chosen(len(points), _POINTS)].T
            series.append(Series(verdict.capitalize(), remaining, age, "points", colour))
    if not series:
        return None
    return Chart("warning", "The running units", "xy", "Age (hours)", "Remaining life (hours)", series, log_y=True)


def _course(solution: Solution) -> Chart | None:
    wear, unit = solution.wear, next((unit for unit in solution.fleet if not math.isnan(unit.health_index)), None)
    if not wear or not unit:
        return None
    rows = np.flatnonzero(wear.series.life == unit.life)
    rows = rows[evenly_chosen(len(rows), _POINTS)]
    mean, low, high = unit.age + np.array(unit.remaining)
    level = float(wear.follower.wear.expected(mean, np.zeros(()))[2])
    return Chart(
        "cost_curve", f"{unit.name}: its wear so far, and when it will fail", "xy", "Age (hours)", "Health index",
        [
            Series("Readings", wear.follower.index(wear.series.values[rows]), wear.series.age[rows], "points"),
            Series("Limits of the failure", [level, level], [low, high], colour=3),
            Series("Expected failure", [level], [mean], "marked", 3),
        ],
    )  # fmt: skip


def _forecasts(solution: Solution) -> Chart:
    assert solution.choice.trial
    looks, forecasts = solution.choice.trial.looks, solution.choice.trial.errors[WEAR].forecasts
    shown = np.flatnonzero(looks.failed)
    shown = shown[evenly_chosen(len(shown), _POINTS)]
    longest = looks.left[shown].max()
    return Chart(
        "residuals", "Check of the forecasts, on failed units that were left out", "xy",
        "Forecast remaining life (hours)", "True remaining life (hours)",
        [
            Series("Exact", [0, longest], [0, longest], "dashed"),
            Series("Forecasts", looks.left[shown], forecasts[shown], "points"),
        ],
    )  # fmt: skip
