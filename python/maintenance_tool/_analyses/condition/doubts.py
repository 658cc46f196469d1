"""The warnings of the condition analysis."""

from __future__ import annotations

import math

from maintenance_tool._analyses.condition.sentences import age_text, has_trend, p_text
from maintenance_tool._analyses.condition.solution import Solution
from maintenance_tool._analyses.formats import counted, listed, percent, text
from maintenance_tool._models.proportional_hazards.fit import limits, score_of
from maintenance_tool._models.proportional_hazards.selection import SIGNIFICANCE
from maintenance_tool._models.remaining_life.held_out import clearly_above
from maintenance_tool._models.remaining_life.methods import LEAST_FAILURES, WEAR, Following

FAILURES_PER_COVARIATE = 10
_LEAST_MOVES = 50


def warnings(solution: Solution) -> list[str]:
    """Reasons to doubt the answer."""
    found = []
    if solution.trend and has_trend(solution):
        law = solution.power_law
        found.append(
            f"Each unit's failures come ever {'faster' if solution.trend.statistic > 0 else 'more slowly'} (Laplace "
            f"statistic {solution.trend.statistic:.2f}, {p_text(solution.trend.p_value)}), so renewal is doubtful: an "
            "event may not leave a unit as good as new, which this analysis assumes."
            + (f" As a repairable system, a unit has (t / {text(law.scale)})^{law.shape:.3f} failures in t hours (the "
               "power law)." if law else "")
        )  # fmt: skip
    found += _of_the_wear(solution, solution.wear) if solution.wear else _of_the_hazard(solution)
    return found + _of_the_forecasts(solution) + _of_the_costs(solution) + _beyond_the_records(solution)


def _of_the_wear(solution: Solution, wear: Following) -> list[str]:
    found, records = [], solution.case.records
    if wear.learnt_from < FAILURES_PER_COVARIATE:
        found.append(
            f"Too few failures: {wear.learnt_from} show the course of wear, where about {FAILURES_PER_COVARIATE} are "
            "needed. Treat every figure as rough."
        )
    if (wild := wear.follower.index.scales.are_wild(wear.series.values).sum(axis=0)).any():
        names = [records.names[at] for at, count in zip(solution.case.columns, wild, strict=True) if count]
        found.append(
            f"{counted(int(wild.sum()), 'value')} of {listed(names)} lay far outside the rest, and had to be "
            "reined in. Clear any that stand for no reading, such as 9999."
        )
    if wear.sudden.any():
        found.append(
            f"{counted(int(wear.sudden.sum()), 'failure')} came with little wear to be seen "
            f"({records.units_of(wear.sudden)}). Forecasts and costs allow for such failures, as equally likely at any "
            "age; no replacement prevents them."
        )
    if wear.follower.lifespan.partial:
        found.append(
            "The running units look more worn than their ages suggest, as they do where only some failures are on "
            "record. So their survival was not taken as a sign of long lives. If any lives are missing, add them."
        )
    if wear.prompted:
        found.append(
            "Units were changed when they looked worn, so by age alone they seem to last longer than they would. "
            "Forecasts and costs allow for that. The errors on units left out and the back-test do not, and are rough."
        )
    return found


def _of_the_hazard(solution: Solution) -> list[str]:
    case = solution.case
    found = [*(f"Set aside in the fit: {reason}" for reason in case.set_aside), *case.doubts]
    failures, count = int(case.spells.failed.sum()), len(case.names or case.candidates)
    if failures < (needed := FAILURES_PER_COVARIATE * max(count, 1)):
        what = counted(count, "covariate") if count else "a lifetime"
        found.append(
            f"Too few failures: {failures:,} to judge {what}, where about {needed:,} are needed. Treat every figure as "
            "rough."
        )
    if case.candidates and not case.selection.informative:
        found.append(
            "The covariates add nothing to age alone, "
            + ("but were used as asked. Differences between units of one age may be chance." if case.names else
               "so the readings were not used.")
        )  # fmt: skip
    low, high = limits(case.fit, solution.inputs["confidence"])[0]
    if not case.names and low < 1 < high:
        found.append(
            f"The records do not settle whether these units wear out (shape {low:.2f} to {high:.2f}), and so not "
            "whether replacing by age pays."
        )
    if (p_value := solution.residuals.p_value) is not None and p_value < SIGNIFICANCE:
        found.append(
            f"The model fits the failures poorly ({p_text(p_value)}). Look for mixed failure modes, or a reading that "
            "acts by its logarithm or above a threshold."
        )
    if case.names and (too_long := solution.choice.overshoot):
        found.append(
            f"By this method a new unit lives {too_long:.1f} times as long as the fleet's lives suggest, as happens "
            "when noise in a reading looks like recovery. Take the remaining lives as too long, and the costs as rough."
        )
    if case.names and solution.states and (moves := solution.states.chain.moves_seen) < _LEAST_MOVES:
        found.append(
            f"Only {counted(moves, 'pair')} of successive readings show how condition changes. "
            "Where none does, the policy and remaining lives take it to stay as it is."
        )
    return found


def _of_the_forecasts(solution: Solution) -> list[str]:
    choice, confidence, found = solution.choice, solution.inputs["confidence"], []
    errors = choice.trial.errors if choice.trial else {}
    if not (own := errors.get(choice.method)):
        return []
    if choice.trial and len(errors) > 1 and choice.trial.looks.failures_counted < LEAST_FAILURES:
        found.append(
            f"The errors on units left out count life only up to {age_text(choice.trial.looks.horizon)}, before nearly "
            "every failure. Those of a whole remaining life are far larger."
        )
    least = min(errors, key=lambda name: errors[name].rms)
    if choice.asked and clearly_above(own.squares, errors[least].squares, 2):
        found.append(
            f"Your settings chose the method. On units left out, another erred less: {age_text(errors[least].rms)} "
            f"against {age_text(own.rms)}. To use it, set Method (method) to {least}."
        )
    failures = min(int(solution.case.records.lives.failed.sum()), len(own.squares))
    if own.covered < confidence - max(0.1, 2 * math.sqrt(confidence * (1 - confidence) / failures)):
        found.append(
            f"On units left out, the {percent(confidence)} limits held only {own.covered:.0%} of remaining lives, so "
            + ("they have been widened. Take them with care." if choice.method == WEAR else "take them as too narrow.")
        )
    return found


def _of_the_costs(solution: Solution) -> list[str]:
    policy, found = solution.policy, []
    if policy.outcome.cost_rate > policy.at_fixed_age.cost_rate * 1.005:
        found.append(f"A fixed age of {age_text(policy.fixed_age)} is cheaper than the limit behind these verdicts.")
    ours, fixed = (solution.back_test.get(name) for name in ("control_limit", "fixed_age"))
    if not solution.by_condition or not ours:
        return found
    if fixed and ours.cost_rate > fixed.cost_rate * 1.005:
        found.append("In the back-test a fixed age was cheaper than replacing by condition, so the saving is unproven.")
    if ours.low > 1.1 * policy.outcome.cost_rate and not (solution.wear and math.isfinite(ours.up_to_age)):
        found.append(
            f"In the back-test, replacing by condition cost {text(ours.cost_rate)} an hour rather than the predicted "
            f"{text(policy.outcome.cost_rate)}. Budget for the higher figure."
        )
    return found


def _beyond_the_records(solution: Solution) -> list[str]:
    case, found = solution.case, []
    oldest = case.spells.stop[case.spells.failed].max()
    if not solution.by_condition and math.isfinite(age := solution.policy.fixed_age) and age > case.spells.stop.max():
        found.append(
            f"No life on record ran as long as {age_text(age)}; the oldest failure came at {age_text(oldest)}."
        )
    if solution.wear:
        horizon = solution.choice.trial.looks.horizon if solution.choice.trial else math.inf
        if solution.policy.outcome.mean_life > horizon:
            found.append(
                f"The records follow few lives beyond {age_text(horizon)}, and this advice keeps units for longer. "
                "The long remaining lives and the saving rest on extending what was seen."
            )
        return found
    ended = ~case.records.lives.running[case.spells.life]
    highest = score_of(case.fit, case.spells.covariates)[ended].max()
    if odd := [unit.name for unit in solution.fleet if unit.score > highest + math.log(2)]:
        found.append(f"The readings of {listed(odd)} are far worse than any in a finished life. Check them for a slip.")
    return found
