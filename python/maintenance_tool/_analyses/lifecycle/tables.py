"""The life-cycle tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.lifecycle.data import advised_limit, discount_rates, predicted_units
from maintenance_tool._analyses.lifecycle.readings import PERFECT_CASE, PREDICTED_CASE, Prediction
from maintenance_tool._analyses.lifecycle.solution import ON_OFFER, POLICY_LABELS, Appraisal, Solution, cheapest
from maintenance_tool._analyses.lifecycle.wording import Units, rounded
from maintenance_tool._analyses.result import Figure, Format, Table
from maintenance_tool._models.life_cycle.accuracy import Trial
from maintenance_tool._models.life_cycle.design import COSTS
from maintenance_tool._models.life_cycle.prediction import trial_of

Columns = list[tuple[str, Format]]
_MEASURES = {
    "sensitivity": "Bad units found (sensitivity)",
    "specificity": "Good units passed (specificity)",
    "miss_rate": "Bad units missed",
    "false_alarm_rate": "False alarms on good units",
    "correct": "All units called right",
}
_WINS = {"above": "above this use", "below": "below this use", "always": "at any use", "never": "never"}
_CASES_ACROSS = 8


def tables(solution: Solution) -> list[Table]:
    """Every table that has something to say."""
    case, units = solution.case, Units(solution.case)
    found = [policy_table(solution.appraisals, units), *_designs(solution, units), _breakdown(solution, units)]
    if len(case.error_cases) > 1:
        found += [_error_cases(solution, units), *_error_shares(solution)]
    if case.trial:
        note = "The trial does not change the costs, which use the reading errors."
        found.append(_accuracy("trial", "Field trial", case.trial, note))
    if case.prediction:
        found += _prediction(case.prediction, advised_limit(solution))
    return [*found, _simple(solution, units), *_simple_limits(solution, units)]


def _rows(appraisals: list[Appraisal], policies: tuple[str, ...]) -> Iterator[tuple[str, Appraisal, str]]:
    for each in appraisals:
        for policy in policies:
            yield f"{each.name}: {POLICY_LABELS[policy].lower()}", each, policy


def _plan_columns(units: Units) -> Columns:
    return [("Wear limit", "percent"), (f"Interval ({units.use})", "number")]


def policy_table(appraisals: list[Appraisal], units: Units) -> Table:
    """Each design under the best plan of each policy."""
    advice, rows, best = cheapest(appraisals).best, [], []
    for at, (label, each, policy) in enumerate(_rows(appraisals, ON_OFFER)):
        outcome = each.fair[policy]
        plan, cycle = outcome.plan, outcome.cycle
        age = rounded(plan.age) or ("never" if policy == "periodic" else None)
        above = outcome.rate / advice.rate - 1
        rows.append(
            (label, age, plan.wear_limit, rounded(plan.interval), rounded(cycle.use), cycle.failed,
             outcome.rate * units.factor, above)
        )  # fmt: skip
        best += [at] * (outcome is advice)
    columns: Columns = [
        ("Design and policy", "text"), (f"Replace at ({units.use})", "number"), *_plan_columns(units),
        (f"Mean service ({units.use})", "number"), ("Units that fail", "percent"), (units.cost, units.format),
        ("Above the best", "percent"),
    ]  # fmt: skip
    return Table("policies", "Each policy at its best", columns, rows, highlight=best)


def _designs(solution: Solution, units: Units) -> Iterator[Table]:
    if not solution.crossovers:
        return
    rates, rows = discount_rates(solution), []
    for each in solution.appraisals:
        if crossover := solution.crossovers.get(each.name):
            uses = (rounded(crossover.use_per_year(rate), 3) for rate in rates)
            rows.append((each.name, 1 - each.best.rate / solution.base.best.rate, _WINS[crossover.wins], *uses))
    columns: Columns = [("Design", "text"), ("Saving now", "percent"), ("It wins", "text")]
    columns += [(f"{units.use[0].upper()}{units.use[1:]} a year at {rate * 100:g}%", "number") for rate in rates]
    note = "The break-even use at each discount rate, with each design under its best plan for that use."
    yield Table("crossovers", f"When another design beats {solution.base.name}", columns, rows, note)


def _breakdown(solution: Solution, units: Units) -> Table:
    rows = []
    for label, each, policy in _rows(solution.appraisals, ON_OFFER):
        outcome = each.fair[policy]
        costs = outcome.cycle.costs(each.design, outcome.inspection_cost)
        rows.append((label, *costs, sum(costs), outcome.cost_rate))
    columns: Columns = [("Design and policy", "text")]
    columns += [(name.capitalize(), "money") for name in (*COSTS, "total")]
    caveat = ", so they may rank otherwise than the costs a year" if solution.case.discount else ""
    return Table(
        "unit_cost", f"Cost of one unit over its service, {units.currency}",
        [*columns, (units.per_use, "number")], rows,
        f"Averages, not discounted{caveat}.", terminal=False,
    )  # fmt: skip


def _error_cases(solution: Solution, units: Units) -> Table:
    perfect = solution.error_cases[PERFECT_CASE][0].rate
    rows = [
        (name, best.plan.wear_limit, rounded(best.plan.interval), best.cycle.failed, best.rate * units.factor,
         best.rate / perfect - 1, kept.rate * units.factor)
        for name, (best, kept) in solution.error_cases.items()
    ]  # fmt: skip
    columns: Columns = [
        ("Error case", "text"), *_plan_columns(units), ("Units that fail", "percent"), (units.cost, units.format),
        ("Above perfect", "percent"), ("With the plan unchanged", units.format),
    ]  # fmt: skip
    return Table(
        "error_costs", f"{solution.winner.name}: what reading errors cost", columns, rows,
        "Each case has its own best plan. The last column keeps the limit and interval of the marked case.",
        [list(solution.error_cases).index(solution.case.error_case)],
    )  # fmt: skip


def _across(solution: Solution) -> Iterator[list[str]]:
    """The error cases, as many at a time as fit across a page."""
    names = list(solution.case.error_cases)
    return (names[at : at + _CASES_ACROSS] for at in range(0, len(names), _CASES_ACROSS))


def _error_shares(solution: Solution) -> Iterator[Table]:
    for names in _across(solution):
        cases = [solution.case.error_cases[name] for name in names]
        shares = [dict(zip(case.errors, case.shares, strict=True)) for case in cases]
        errors = sorted({error for case in cases for error in case.errors})
        rows = [(f"{error * 100:+g}%" if error else "Right", *(each.get(error) for each in shares)) for error in errors]
        columns: Columns = [("Reading minus true wear", "text")]
        columns += [(name, "percent") for name in names]
        yield Table("error_shares", "Share of readings with each error", columns, rows, terminal=False)


def _accuracy(id: str, title: str, trial: Trial, note: str, terminal: bool = True) -> Table:
    rows = [
        (_MEASURES[name], share.units, share.out_of, share.value, *share.interval)
        for name, share in trial.shares.items()
        if share.out_of
    ]
    columns: Columns = [
        ("Measure", "text"), ("Units", "integer"), ("Out of", "integer"), ("Share", "percent"),
        ("Could be as low as", "percent"), ("Or as high as", "percent"),
    ]  # fmt: skip
    return Table(id, title, columns, rows, f"Low and high are 95% confidence limits. {note}", terminal=terminal)


def _prediction(prediction: Prediction, limit: float) -> Iterator[Table]:
    predictor, wear, predicted = prediction.predictor, prediction.held_out_wear, prediction.held_out_predicted
    rows = []
    for name, weight, error in zip(prediction.names, predictor.coefficients, predictor.standard_errors, strict=True):
        sign = "more wear" if weight > 0 else "less wear"
        rows.append((name, sign if abs(weight) > 1.96 * error else "not clear", weight, error))
    yield Table(
        "prediction",
        "Predicting wear from measurements",
        [("Measurement", "text"), ("Higher means", "text"), ("Weight", "number"), ("Standard error", "number")],
        rows,
        f"Fitted on {prediction.fitted_rows:,} units. Of {wear.size:,} others, held out to test it, "
        f"{(predicted == wear).mean():.0%} got the right stage. Their errors are the case {PREDICTED_CASE}.",
    )
    at_limit = f"{limit * 100:.4g}%"
    note = f"A unit is bad at {at_limit} wear or more."
    trial = trial_of(predicted, wear, limit)
    yield _accuracy("prediction_trial", "The prediction on the held-out units", trial, note, terminal=False)
    if prediction.unknown_units:
        yield Table(
            "predicted_wear",
            "Predicted wear",
            [("Unit", "text"), ("Most likely wear", "percent"), (f"Chance of {at_limit} or more", "percent")],
            predicted_units(prediction, limit),
            "Wear is predicted in whole stages, so the chance is that of a stage at or above the limit.",
        )


def _simple(solution: Solution, units: Units) -> Table:
    rows: list[tuple[Any, ...]] = []
    policies = ON_OFFER if solution.case.error_case == PERFECT_CASE else tuple(POLICY_LABELS)
    for label, each, policy in _rows(solution.appraisals, policies):
        if outcome := each.simple.get(policy):
            plan, rechecked = outcome.plan, each.rechecked[policy]
            rows.append(
                (label, plan.wear_limit, rounded(plan.interval), rounded(outcome.cycle.use), outcome.cost_rate,
                 rechecked.cost_rate, each.undiscounted[policy].cost_rate, outcome.rate * units.factor)
            )  # fmt: skip
    columns: Columns = [
        ("Design and policy", "text"), *_plan_columns(units), (f"Mean service ({units.use})", "number"),
        ("Simple model", "number"), ("Same plan, random lives", "number"), ("Best plan, random lives", "number"),
    ]  # fmt: skip
    if solution.case.inputs["use_per_year"]:
        columns.append((f"Simple model, {units.cost}", units.format))
    winner = solution.winner
    price = winner.fixed_break_even_price(winner.simple, winner.simple)
    worth = f" By it, an inspection of {winner.name} is worth up to {units.currency} {text(price, 'price')}."
    return Table(
        "simple_model", f"For comparison: the simple model, {units.per_use}", columns,
        [row[: len(columns)] for row in rows],
        "The simple model of Ma (1997) gives every unit the mean life and sets age and interval by rules of thumb, "
        f"so the advice does not rest on it. Costs per {units.per_use.partition(' per ')[2]} are not discounted."
        + worth * bool(price),
        terminal=False,
    )  # fmt: skip


def _simple_limits(solution: Solution, units: Units) -> Iterator[Table]:
    winner = solution.winner
    for names in _across(solution):
        cases = (winner.simple_limits(solution.case.error_cases[name]) for name in names)
        rates = [{outcome.plan.wear_limit or 0.0: outcome.cost_rate for outcome in case} for case in cases]
        limits = sorted({limit for each in rates for limit in each})
        columns: Columns = [("Wear limit", "text")]
        columns += [(name, "number") for name in names]
        yield Table(
            "simple_model_cases", f"{winner.name} in the simple model, {units.per_use}", columns,
            [(Figure("", limit, "percent"), *(each.get(limit) for each in rates)) for limit in limits],
            "A blank is a limit so near to new or to failure that the simple model cannot apply these errors.",
            terminal=False,
        )  # fmt: skip
