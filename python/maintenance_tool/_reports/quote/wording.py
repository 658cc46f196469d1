"""The quote's sentences as formulas, so that they follow the customer's figures.

They use FIXED and ROUND, because the format codes of TEXT differ between Excel's languages.
"""

from __future__ import annotations

from maintenance_tool._analyses.quote import sentences
from maintenance_tool._analyses.quote.solution import PLAN_LABELS
from maintenance_tool._reports.cells import Formula, literal
from maintenance_tool._reports.quote.workings import Workings


def _same(new: str, old: str) -> str:
    return f"ABS({new}-{old})<={sentences.SAME:.0E}*{old}"


def _percent(new: str, old: str) -> str:
    whole = f"ROUND(ABS({new}/{old}-1)*100,0)"
    return f'IF({whole}=0,"under 1",IF(AND({whole}=100,{new}>0,{new}<{old}),"over 99",{whole}))&"%"'


def headline(workings: Workings) -> Formula:
    """The formula for `sentences.headline`."""
    solution = workings.solution
    new, old = workings.plans["proposed"], workings.plans[solution.baseline]
    than, visits = literal(sentences.baseline_words(solution)), new.fixed_visits
    a, b = new.trmc.text, old.trmc.text
    cost = (
        f'IF({_same(a, b)},"the same cost as ",IF({b}=0,"dearer",{_percent(a, b)}&IF({a}<{b}," cheaper"," dearer"))'
        f'&" than ")&{than}'
    )
    a, b = new.failures.text, old.failures.text
    failures = (
        f'IF({_same(a, b)},"",", with "&IF({b}=0,"more",{_percent(a, b)}&IF({a}<{b}," fewer"," more"))&" failures")'
    )
    action, effect = literal(sentences.action(solution)), f"{cost}&{failures}"
    if visits:
        z, none = visits.text, literal(sentences.no_visits(solution))
        action = f'IF({z}=0,{none},IF({z}=1,"Inspect once a year","Inspect "&{z}&" times a year"))'
        unchanged = "no change from today" if solution.baseline == "current" else "no inspections"
        effect = f'IF({z}={old.visits[0].text},"{unchanged}",{effect})'
    return Formula(f'{action}&": "&{effect}&"."', sentences.headline(solution))


def standing(workings: Workings, as_issued: str) -> Formula:
    """How the proposal stands to the cheapest fixed frequency, with the engine's words while nothing has changed."""
    a, b = (workings.plans[name].trmc.text for name in ("proposed", "best"))
    currency = literal(workings.solution.case.inputs["currency"])
    beyond = f'" The proposal costs "&{currency}&" "&FIXED(ABS({a}-{b}),0)&IF({a}>{b}," more."," less.")'
    changed = f'"The cheapest fixed frequency is "&best_inspections&" a year."&IF({_same(a, b)},"",{beyond})'
    return Formula(f"IF({workings.as_issued.text}=1,{literal(as_issued)},{changed})", as_issued)


def while_unchanged(workings: Workings, as_issued: str, changed: str = "") -> Formula:
    """A text that holds only for the figures as issued."""
    return Formula(f"IF({workings.as_issued.text}=1,{literal(as_issued)},{literal(changed)})", as_issued)


def basis(workings: Workings) -> Formula:
    """What the totals on page one are."""
    timeline = workings.solution.case.timeline
    plain = f"Totals cover the {timeline.years:.3g} years, at today's prices."
    discounted = (
        f"Totals cover the {timeline.years:.3g} years as present values: later costs are discounted to the start."
    )
    text = f"IF(AND(discount_rate=0,inflation_rate=0),{literal(plain)},{literal(discounted)})"
    return Formula(text, discounted if timeline.discount_rate or timeline.inflation_rate else plain)


def plan_label(workings: Workings, name: str) -> Formula | str:
    """A plan's name with its frequency."""
    label, visits = PLAN_LABELS[name], workings.plans[name].fixed_visits
    if visits is None or name == "run_to_failure":
        return label
    return Formula(f'"{label}, "&{visits.text}&" a year"', f"{label}, {visits.value} a year")
