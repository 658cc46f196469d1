"""The answer in words: the headline, the notes under it, and the assumptions."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._analyses.condition.account import how_read
from maintenance_tool._analyses.condition.case import Case
from maintenance_tool._analyses.condition.fleet import NOW, SOON
from maintenance_tool._analyses.condition.solution import Solution
from maintenance_tool._analyses.formats import counted, listed, text
from maintenance_tool._models.proportional_hazards.forecast import TRENDS
from maintenance_tool._models.proportional_hazards.selection import SIGNIFICANCE
from maintenance_tool._models.remaining_life.methods import AGE

_CURVES = {
    "exponential": "an exponential curve", "power": "a power of the age", "onset": "a level course and then a rise",
    "traced": "their mean course",
}  # fmt: skip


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
        if not solution.wear and not (case.names and case.selection.informative):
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
    if not solution.by_condition:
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
    """How the data were read, and what the verdicts rest on."""
    found = [how_read(solution.case), *[_saving(solution)] * bool(solution.fleet), _evidence(solution)]
    if not solution.fleet:
        return [*found, "To get a verdict on a unit, give its present life the status running."]
    if has_trend(solution):
        found.append("Failures show a trend from life to life, so treat this with care: see the warnings.")
    return found


def _evidence(solution: Solution) -> str:
    choice, case = solution.choice, solution.case
    basis = _by_test(case)
    if solution.wear:
        columns = index_columns(solution)
        telling = [name for name, share, _ in columns if share >= 0.1 * columns[0][1]]
        basis = f"Each unit's wear is followed in {listed(telling, 4)}."
    elif case.selection.informative and not case.names:
        basis = "The readings go with failure, but the answer goes by age alone."
    if not choice.trial:
        return basis
    own, by_age = (choice.trial.errors.get(name) for name in (choice.method, AGE))
    if not own or not by_age:
        return basis
    beside = f", against {age_text(by_age.rms)} by age alone" if solution.by_condition else ""
    horizon = choice.trial.looks.horizon
    counted_to = f", counting life up to age {age_text(horizon)}" if math.isfinite(horizon) else ""
    return f"{basis} On units left out, remaining lives were off by {age_text(own.rms)} (RMS){beside}{counted_to}."


def index_columns(solution: Solution) -> list[tuple[str, float, bool]]:
    """Each column of the health index, the weightiest first: its name, its share, and whether it rises with wear."""
    if not solution.wear:
        return []
    case, index = solution.case, solution.wear.follower.index
    return [
        (case.records.names[case.columns[at]], float(index.shares[at]), bool(index.shares[at] * index.weights[at] > 0))
        for at in np.argsort(-index.shares, kind="stable")
    ]


def _by_test(case: Case) -> str:
    selection, failures = case.selection, counted(int(case.spells.failed.sum()), "failure")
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
    return evidence


def has_trend(solution: Solution) -> bool:
    """Whether failures come ever faster, or ever more slowly, from life to life."""
    return solution.trend is not None and solution.trend.p_value < SIGNIFICANCE


def assumptions(solution: Solution) -> list[str]:
    """What was taken for granted."""
    case, interval = solution.case, solution.inputs["inspection_interval"]
    found = [
        "Each failure or replacement leaves a unit as good as new. Costs are per unit, in the long run, undiscounted, "
        "and leave out the inspections themselves.",
        f"Verdicts and chances look a whole interval ahead: {age_text(interval)} from now.",
    ]
    if wear := solution.wear:
        found += [
            f"Running units wear as did the {counted(wear.learnt_from, 'life', 'lives')} that failed: along "
            f"{_CURVES[wear.follower.wear.curve.name]}, each at its own pace.",
            "Every inspection gives new readings, and a replacement can be made at any time between two.",
        ]
    else:
        found.append("The limits of a remaining life show how lives scatter. They leave out error in the fitted model.")
    if case.names and not wear:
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
    if solution.choice.no_trial:
        found.append(f"The methods could not be tried on units left out. {solution.choice.no_trial}")
    if solution.no_back_test:
        found.append(f"No back-test was possible. {solution.no_back_test}")
    return found
