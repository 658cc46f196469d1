"""The life-cycle result in sentences, in the user's currency and unit of use."""

from __future__ import annotations

import math

from maintenance_tool._analyses.formats import counted, listed, text, to_digits
from maintenance_tool._analyses.lifecycle.case import Case
from maintenance_tool._analyses.lifecycle.designs import singular
from maintenance_tool._analyses.lifecycle.readings import PERFECT_CASE, PREDICTED_CASE
from maintenance_tool._analyses.lifecycle.solution import NEAR_BEST, ON_OFFER, Appraisal, Solution
from maintenance_tool._analyses.lines import besides
from maintenance_tool._analyses.result import Format
from maintenance_tool._models.life_cycle.design import Plan
from maintenance_tool._models.life_cycle.search import MOST_VISITS

_AS_RIVAL = {
    "run_to_failure": "running to failure",
    "periodic": "replacing at the best age",
    "wear_limit": "inspecting",
}
_FEW_HELD_OUT = 50


class Units:
    """Costs are shown a year where the use a year is known, and otherwise per unit of use."""

    def __init__(self, case: Case) -> None:
        self.currency, self.use, per_year = (case.inputs[name] for name in ("currency", "use_unit", "use_per_year"))
        self.per_use = f"{self.currency} per {singular(self.use)}"
        self.cost = f"{self.currency} a year" if per_year else self.per_use
        self.factor = per_year or 1.0
        self.format: Format = "money" if per_year else "number"

    def amount(self, rate: float) -> str:
        """A cost rate in a sentence."""
        return f"{self.currency} {text(rate * self.factor, self.format)}{self.cost.removeprefix(self.currency)}"


def rounded(use: float | None, digits: int = 4) -> float | None:
    """An age or interval without the digits that mean nothing."""
    return use and to_digits(use, digits)


def _use(use: float | None, digits: int = 4) -> str:
    return f"{rounded(use, digits):,.12g}"


def _percent(share: float | None) -> str:
    return f"{(share or 0) * 100:.4g}%"


def _margin(share: float) -> str:
    return f"{share:.1%}" if share >= 0.0005 else "under 0.1%"


def action(plan: Plan, unit: str) -> str:
    """What to do under a plan."""
    if plan.interval:
        return f"inspect every {_use(plan.interval)} {unit} and replace at {_percent(plan.wear_limit)} wear"
    return f"replace at {_use(plan.age)} {unit}" if plan.age else "run to failure"


def _runner_up(appraisal: Appraisal) -> tuple[str, float]:
    """The next best policy, and the saving on it."""
    never = () if appraisal.fair["periodic"].plan.age else ("periodic",)
    others = (policy for policy in ON_OFFER if policy not in (appraisal.policy, *never))
    policy = min(others, key=lambda other: appraisal.fair[other].rate)
    return policy, 1 - appraisal.best.rate / appraisal.fair[policy].rate


def headline(solution: Solution) -> str:
    """The advice, its cost and its lead."""
    winner, units = solution.winner, Units(solution.case)
    advice, (rival, saving) = action(winner.best.plan, units.use), _runner_up(winner)
    if len(solution.appraisals) > 1:
        advice = f"Buy {winner.name}{',' if winner.best.plan.interval else ' and'} {advice}"
    return (
        f"{advice[0].upper()}{advice[1:]}: {units.amount(winner.best.rate)} for each unit, "
        f"{_margin(saving)} cheaper than {_AS_RIVAL[rival]}."
    )


def notes(solution: Solution) -> list[str]:
    """What was read, the other designs, the worth of an inspection, and how much room the plan leaves."""
    first = f"{how_read(solution.case)} {_other_design(solution)}".strip()
    return list(filter(None, (first, _worth_of_inspection(solution), _room(solution))))


def how_read(case: Case) -> str:
    """What became of each line of the tables."""
    tables, prediction = case.inputs.tables, case.prediction
    read = [f"{counted(len(case.designs), 'design')} with lives in {case.inputs['use_unit']}"]
    for name, noun in (("curve_points", "curve point"), ("reading_errors", "reading error")):
        read += [counted(len(tables[name]), noun)] if len(tables[name]) else []
    if prediction:
        read.append(
            f"{counted(len(prediction.names), 'measurement')} of {counted(len(tables['measurements']), 'unit')} "
            f"({prediction.fitted_rows:,} fitted, {prediction.held_out_wear.size:,} held out to test, "
            f"{len(prediction.unknown_units):,} to predict)"
        )
    others = sum(len(tables[name].left_out) for name in ("designs", "curve_points", "reading_errors", "measurements"))
    return f"Read {listed(read)}; none left out{besides(others)}."


def _other_design(solution: Solution) -> str:
    winner, inputs = solution.winner, solution.case.inputs
    others = [each for each in solution.appraisals if each is not winner]
    if not others:
        return ""
    second = min(others, key=lambda each: each.best.rate)
    sentence = f"{second.name} costs {_margin(second.best.rate / winner.best.rate - 1)} more under its own best plan."
    challenger = second if winner is solution.base else winner
    crossover, rate = solution.crossovers[challenger.name], inputs["discount_rate"] or 0.05
    if len(crossover.discounts) != 1:
        return sentence
    at_rate = f"At a discount rate of {_percent(rate)}, {challenger.name} beats {solution.base.name}"
    return f"{sentence} {at_rate} {crossover.wins} {_use(crossover.use_per_year(rate), 3)} {inputs['use_unit']} a year."


def _typed(case: Case) -> str:
    """The parts of the plan that the user has fixed."""
    return listed([case.inputs.fields[name].label.lower() for name in ("wear_limit", "interval") if case.inputs[name]])


def _worth_of_inspection(solution: Solution) -> str:
    price, inputs = solution.winner.break_even_price, solution.case.inputs
    inspecting = f"With the {typed} that you entered, inspecting" if (typed := _typed(solution.case)) else "Inspecting"
    if len(solution.appraisals) > 1:
        inspecting += f" {solution.winner.name}"
    if price is None:
        return f"{inspecting} would not pay even if it were free."
    most, now = (f"{inputs['currency']} {text(each, 'price')}" for each in (price, inputs["inspection_cost"]))
    return f"{inspecting} pays as long as one inspection costs less than {most}; it costs {now}."


def _room(solution: Solution) -> str:
    winner, unit = solution.winner, solution.case.inputs["use_unit"]
    if winner.policy == "run_to_failure":
        return "No replacement age is cheaper than running to failure."
    low, high = (_use(each, 3) for each in winner.near_best["age" if winner.policy == "periodic" else "interval"])
    if winner.policy == "periodic":
        return f"Any age from {low} to {high} {unit} costs at most {NEAR_BEST:.0%} more."
    if _typed(solution.case):
        return ""
    lowest, highest = map(_percent, winner.near_best["wear_limit"])
    return (
        f"A limit from {lowest} to {highest}, or an interval from {low} to {high} {unit}, "
        f"costs at most {NEAR_BEST:.0%} more."
    )


def assumptions(solution: Solution) -> list[str]:
    """What the figures rest on."""
    case = solution.case
    inputs = case.inputs
    lives = [f"{name}: {life}" + (f" ({life.source})" if life.source else "") for name, life in case.lives.items()]
    readings = f'Readings err as in the case "{case.error_case}", whatever the true wear, and anew at each visit.'
    discounting = f"Costs a year are equivalent annual costs, discounted at {_percent(inputs['discount_rate'])}."
    return [
        f"Lives, in {inputs['use_unit']}. {'; '.join(lives)}.",
        "Each unit has its own random life. Its wear and running cost follow the share of that life that it has used.",
        "A replacement makes the unit new. Inspections come at a fixed interval, counted from each replacement.",
        "Every reading is right." if case.error_case == PERFECT_CASE else readings,
        *([f"Not optimised, but kept as entered: the {_typed(case)}."] if _typed(case) else []),
        discounting if case.discount else "Costs are not discounted.",
    ]


def warnings(solution: Solution) -> list[str]:
    """Where the advice is less sure than it looks."""
    case, winner, found = solution.case, solution.winner, []
    rival, saving = _runner_up(winner)
    if saving < NEAR_BEST:
        found.append(
            f"The advice is close: {_AS_RIVAL[rival]} costs nearly the same, and {winner.fair[rival].cycle.failed:.1%} "
            f"of units then fail, against {winner.best.cycle.failed:.1%}. Check the failure cost, which may decide it."
        )
    at_shortest = [
        each.name
        for each in solution.appraisals
        if each.design.mean_life / (each.fair["wear_limit"].plan.interval or math.inf) > 0.999 * MOST_VISITS
    ]
    if at_shortest and not case.inputs["interval"]:
        found.append(
            f"For {listed(at_shortest)}, the best interval is the shortest that is tried: {MOST_VISITS} inspections "
            "in a mean life. A shorter one may be cheaper still. Enter it as the inspection interval to price it."
        )
    if (
        winner.policy == "wear_limit"
        and not case.inputs["wear_limit"]
        and any(0 < (winner.best.plan.wear_limit or 0) - error < 0.015 for error in case.readings.tail[0] if error > 0)
    ):
        found.append(
            "The wear limit lies just above a reading error, so it counts on a unit without wear never reading "
            "higher than that. Check the error table, or enter a higher limit."
        )
    if again := [name for name, crossover in solution.crossovers.items() if len(crossover.discounts) > 1]:
        found.append(
            f"The lead passes between {solution.base.name} and {listed(again)} more than once as the use a year "
            "changes. Only the highest break-even is shown."
        )
    if case.prediction and case.error_case == PREDICTED_CASE and case.prediction.held_out_wear.size < _FEW_HELD_OUT:
        found.append(
            f"The predicted reading errors rest on only {case.prediction.held_out_wear.size} held-out units, so rare "
            "large errors may be missing. Measure more units."
        )
    return found
