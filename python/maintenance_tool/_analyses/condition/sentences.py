"""The answer in words: the headline, the notes under it, the assumptions and the warnings."""

from __future__ import annotations

import math

from maintenance_tool._analyses.condition.fleet import NOW, SOON
from maintenance_tool._analyses.condition.solution import Solution
from maintenance_tool._analyses.formats import counted, listed, text
from maintenance_tool._models.proportional_hazards.fit import limits, score_of
from maintenance_tool._models.proportional_hazards.forecast import TRENDS
from maintenance_tool._models.proportional_hazards.selection import SIGNIFICANCE

FAILURES_PER_COVARIATE = 10
_LEAST_MOVES = 50


def p_text(p_value: float) -> str:
    """A p-value for a sentence."""
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def age_text(age: float) -> str:
    """An age for a sentence."""
    return f"{text(age, 'integer' if age >= 100 else 'number')} hours"


def headline(solution: Solution) -> str:
    """What to do with the fleet; or, with none running, what the records say."""
    fleet, case = solution.fleet, solution.case
    now, soon = ([unit.name for unit in fleet if unit.verdict == verdict] for verdict in (NOW, SOON))
    if not fleet:
        if not case.selection.informative:
            lead = "The readings add nothing to age alone" if case.candidates else "Going by age alone"
            return f"{lead}: {_age_advice(solution)}."
        return f"{_saving(solution)} No unit is marked as running."
    if not now and not soon:
        which = f"none of the {len(fleet):,} running units is" if fleet[1:] else f"{fleet[0].name} is not"
        return f"Run on: {which} due before its next inspection."

    def named(names: list[str]) -> str:
        return listed(names) if len(names) <= 3 else f"{len(names):,} units"

    parts = [f"{named(names)} {when}" for names, when in ((now, "now"), (soon, "before the next inspection")) if names]
    rest = len(fleet) - len(now) - len(soon)
    others = f" The other {f'{rest:,}' if rest > 1 else 'one'} can run on." if rest else ""
    return f"Replace {', and '.join(parts)}.{others}"


def _age_advice(solution: Solution) -> str:
    policy, currency = solution.policy, solution.inputs["currency"]
    way = "run to failure" if math.isinf(policy.fixed_age) else f"replace at {age_text(policy.fixed_age)}"
    return f"{way}, at {currency} {text(policy.at_fixed_age.cost_rate)} an hour"


def _saving(solution: Solution) -> str:
    policy = solution.policy
    if not solution.case.names:
        return f"By age alone, it is cheapest to {_age_advice(solution)}."
    if math.isinf(policy.limit):
        return f"No limit on the readings pays at these costs: it is cheapest to {_age_advice(solution)}."

    def against(other: float) -> str:
        change = policy.outcome.cost_rate / other - 1
        return (
            "about the same as" if abs(change) < 0.005 else f"{abs(change):.0%} {'more' if change > 0 else 'less'} than"
        )

    fixed = (
        f"{against(policy.at_fixed_age.cost_rate)} replacing at the best fixed age ({age_text(policy.fixed_age)}), and "
    )
    fixed = fixed if math.isfinite(policy.fixed_age) else ""
    return (
        f"Replacing by condition costs {solution.inputs['currency']} {text(policy.outcome.cost_rate)} an hour for each "
        f"unit: {fixed}{against(policy.to_failure.cost_rate)} running to failure."
    )


def notes(solution: Solution) -> list[str]:
    """What the verdicts rest on."""
    case, selection = solution.case, solution.case.selection
    failures = counted(int(case.spells.failed.sum()), "failure")
    if selection.p_value is None:
        evidence = f"No readings were used: the model goes by age alone, from {failures}."
    elif selection.informative and case.names:
        idle = [name for name in case.candidates if name not in case.names]
        evidence = (
            f"Going by {failures}, {listed(case.names)} {'tell' if case.names[1:] else 'tells'} more than age alone "
            f"({p_text(selection.p_value)})" + (f"; {listed(idle)} did not help." if idle else ".")
        )
    else:
        evidence = (
            f"On these {failures} the covariates add nothing: {listed(case.candidates)} "
            f"{'predict' if case.candidates[1:] else 'predicts'} failure no better than age alone "
            f"({p_text(selection.p_value)})."
        )
    if not solution.fleet:
        return [evidence, "To get a verdict on a unit, give its present life the status running."]
    doubt = ["Failures show a trend from life to life, so treat this with care: see the warnings."] * _has_trend(
        solution
    )
    return [_saving(solution), evidence, *doubt]


def _has_trend(solution: Solution) -> bool:
    return solution.trend is not None and solution.trend.p_value < SIGNIFICANCE


def warnings(solution: Solution) -> list[str]:
    """Reasons to doubt the answer."""
    case, policy, found = solution.case, solution.policy, []
    if solution.trend and _has_trend(solution):
        law = solution.power_law
        found.append(
            f"Each unit's failures come ever {'faster' if solution.trend.statistic > 0 else 'more slowly'} (Laplace "
            f"statistic {solution.trend.statistic:.2f}, {p_text(solution.trend.p_value)}), so renewal is doubtful: an "
            "event may not leave a unit as good as new, which this analysis assumes."
            + (f" As a repairable system, a unit has (t / {text(law.scale)})^{law.shape:.3f} failures in t hours (the "
               "power law)." if law else "")
        )  # fmt: skip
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
    if case.names and solution.chain.moves_seen < _LEAST_MOVES:
        found.append(
            f"Only {counted(solution.chain.moves_seen, 'pair')} of successive readings show how condition changes. "
            "Where none does, the policy and remaining lives take it to stay as it is."
        )
    if policy.outcome.cost_rate > policy.at_fixed_age.cost_rate * 1.005:
        found.append(f"A fixed age of {age_text(policy.fixed_age)} is cheaper than the limit behind these verdicts.")
    ours, fixed = (solution.back_test.get(name) for name in ("control_limit", "fixed_age"))
    if case.names and ours and fixed and ours.cost_rate > fixed.cost_rate * 1.005:
        found.append("In the back-test a fixed age was cheaper than replacing by condition, so the saving is unproven.")
    if case.names and ours and ours.low > 1.1 * policy.outcome.cost_rate:
        found.append(
            f"In the back-test, replacing by condition cost {text(ours.cost_rate)} an hour rather than the predicted "
            f"{text(policy.outcome.cost_rate)}. Budget for the higher figure."
        )
    return found + _beyond_the_records(solution)


def _beyond_the_records(solution: Solution) -> list[str]:
    case, found = solution.case, []
    oldest = case.spells.stop[case.spells.failed].max()
    if not case.names and math.isfinite(age := solution.policy.fixed_age) and age > case.spells.stop.max():
        found.append(
            f"No life on record ran as long as {age_text(age)}; the oldest failure came at {age_text(oldest)}."
        )
    ended = ~case.records.lives.running[case.spells.life]
    highest = score_of(case.fit, case.spells.covariates)[ended].max()
    if odd := [unit.name for unit in solution.fleet if unit.score > highest + math.log(2)]:
        found.append(f"The readings of {listed(odd)} are far worse than any in a finished life. Check them for a slip.")
    return found


def assumptions(solution: Solution) -> list[str]:
    """What was taken for granted."""
    case, lives = solution.case, solution.case.records.lives
    failed, running = int(lives.failed.sum()), int(lives.running.sum())
    found = [
        f"The records hold {counted(len(lives), 'life', 'lives')} of {counted(len(case.records.units), 'unit')}: "
        f"{failed:,} failed, {len(lives) - failed - running:,} ended without failure and {running:,} still running.",
        "Each failure or replacement leaves a unit as good as new. Costs are per unit, in the long run, undiscounted, "
        "and leave out the inspections themselves.",
        f"Verdicts and chances look a whole interval ahead: {age_text(solution.chain.interval)} from now.",
        "The limits of a remaining life show how lives scatter. They leave out error in the fitted model.",
    ]
    if case.names:
        trends = [f"{name} {TRENDS[degree]}" for name, degree in zip(case.names, case.degrees, strict=True)]
        found += [
            "A reading holds until the next. A life's first reading also stands for the short time before it; "
            "failing that, the fleet's usual first reading does.",
            f"Trends in each unit's own forecast: {listed(trends, 10)}.",
        ]
        if not solution.policy.optimal:
            found.append(
                "The limit is the cheapest that a search found. Since the risk can also fall, it is a heuristic: "
                "another kind of rule might be cheaper still."
            )
    if solution.no_back_test:
        found.append(f"No back-test was possible. {solution.no_back_test}")
    return found
