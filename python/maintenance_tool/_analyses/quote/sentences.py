"""The quote's answer in words. The live quote spells the headline again as a formula, from the same messages."""

from __future__ import annotations

import math
from typing import Any

from maintenance_tool._analyses.formats import to_digits
from maintenance_tool._analyses.quote.words import frequency_label, frequency_words, listing, money, plan_words
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.solution import Solution

SAME = 1e-9  # relative differences below this are none
ONCE = public("action.once", "Inspect once a year")
UNDER_ONE, OVER_99 = public("share.under_one", "under 1%"), public("share.over_99", "over 99%")
MORE_FAILURES = public("effect.any_failures", ", with more failures")


def whole_percent(number: Any) -> Message:
    """Such as "13%"."""
    return public("share.whole", "{number}%", number=number)


def so_often(visits: Any) -> Message:
    """What to do, for two or more visits a year."""
    return public("action.yearly", "Inspect {visits} times a year", visits=visits)


def years_apart(years: Any) -> Message:
    """What to do, for less than one visit a year."""
    return public("action.rare", "Inspect every {years} years", years=years)


def cost_words(than: Message, share: Any) -> dict[str, Message]:
    """Each way in which the cost may differ."""
    return {
        "same": public("effect.same", "the same cost as {than}", than=than),
        "any": public("effect.any_cost", "dearer than {than}", than=than),
        "less": public("effect.cheaper", "{share} cheaper than {than}", share=share, than=than),
        "more": public("effect.dearer", "{share} dearer than {than}", share=share, than=than),
    }


def failure_words(share: Any) -> dict[str, Message | str]:
    """Each way in which the failures may differ."""
    return {
        "same": "",
        "any": MORE_FAILURES,
        "less": public("effect.fewer", ", with {share} fewer failures", share=share),
        "more": public("effect.more", ", with {share} more failures", share=share),
    }


def as_headline(action: Any, cost: Any, failures: Any = "") -> Message:
    """What to do, and what it brings."""
    return public("headline", "{action}: {cost}{failures}.", action=action, cost=cost, failures=failures)


def no_visits(solution: Solution, cost: PlanCost) -> Message:
    """What to do when there are no inspections."""
    if (cost.plan.policy.replace_every < cost.timeline.years).any():
        return public("action.rules", "Replace by the calendar, with no inspections")
    if (cost.plan.policy.monitored * solution.study.parts.monitored).any():
        return public("action.monitors", "Rely on the monitors")
    return public("action.none", "Run to failure")


def action(solution: Solution) -> Message:
    """What to do, as the start of the headline."""
    cost, visits = solution.proposed, solution.proposed.frequency
    if visits is None:
        return public("action.phases", "Inspect in phases ({phases})", phases=plan_words(cost.plan.calendar))
    if not visits:
        return no_visits(solution, cost)
    if cost.plan.policy.key != solution.study.policy.key:
        return public("action.optimised", "A plan for each part, with visits {visits}", visits=how_often(visits))
    return years_apart(round(1 / visits)) if visits < 1 else ONCE if visits == 1 else so_often(visits)


def how_often(visits: float) -> Message:
    """Such as "8 times a year"."""
    if visits < 1:
        return public("often.rare", "every {years} years", years=round(1 / visits))
    return public("often.yearly", "{visits:once|# times} a year", visits=visits)


def baseline_words(solution: Solution) -> Message:
    """What the proposal is compared with."""
    study, plan = solution.study, solution.plans[solution.baseline].plan
    visits = plan.calendar.fixed or 0
    if (
        0 < visits < 1
        or plan.policy.has_rule.any()
        or (visits and plan.policy.key != solution.proposed.plan.policy.key)
    ):
        return public("than.plan", "today's plan")
    if visits:
        return public("than.today", "today's {visits}", visits=visits)
    if (plan.policy.monitored * study.parts.monitored).any():
        return public("than.monitors", "monitors alone")
    return public("than.none", "running to failure")


def no_change(solution: Solution) -> Message:
    """The effect of a proposal that is the baseline."""
    if solution.baseline == "current":
        return public("effect.no_change", "no change from today")
    return public("effect.no_inspections", "no inspections")


def change(new: float, old: float) -> tuple[str, Message]:
    """How one figure stands to another, and by what share."""
    if abs(new - old) <= SAME * old or not old:
        return "same" if abs(new - old) <= SAME * old else "any", UNDER_ONE
    whole = math.floor(abs(new / old - 1) * 100 + 0.5)
    share = OVER_99 if whole == 100 and 0 < new < old else whole_percent(whole) if whole else UNDER_ONE
    return "less" if new < old else "more", share


def headline(solution: Solution) -> Message:
    """The recommendation in a sentence."""
    new, old = solution.proposed, solution.plans[solution.baseline]
    if new.plan == old.plan:
        return as_headline(action(solution), no_change(solution))
    (cost, by), (failures, share) = change(new.trmc, old.trmc), change(new.failures, old.failures)
    return as_headline(action(solution), cost_words(baseline_words(solution), by)[cost], failure_words(share)[failures])


def standing(solution: Solution) -> Message:
    """How the proposal stands to the best fixed frequency."""
    study, best, near, tried = solution.study, solution.plans["best"], solution.near_best, list(solution.sweep)
    visits = frequency_words(solution.best_visits)
    close = listing([frequency_label(each) for each in near])
    if len(near) > 2 and near[0] >= 1 and tried.index(near[-1]) - tried.index(near[0]) == len(near) - 1:
        close = public("standing.range", "{first} to {last}", first=near[0], last=near[-1])
    parts = [
        public("standing.near", "The cheapest fixed frequency is {visits}; {near} are within 1% of its cost.",
            visits=visits, near=close)
        if len(near) > 1
        else public("standing.alone", "The cheapest fixed frequency is {visits}; no other is within 1% of its cost.",
            visits=visits)
    ]  # fmt: skip
    if (extra := solution.proposed.trmc - best.trmc) > SAME * best.trmc:
        parts.append(public("standing.more", "The proposal costs {amount} more.", amount=money(study, extra)))
    elif extra < -SAME * best.trmc:
        parts.append(public("standing.less", "The proposal costs {amount} less.", amount=money(study, -extra)))
    if (error := solution.proposed.standard_error) is not None:
        amount = money(study, to_digits(2 * error, 1))
        parts.append(
            public("standing.error", "The costs are simulated, with a sampling error of about {amount}.", amount=amount)
        )
    return sentences(*parts)


def flexible_note(solution: Solution) -> Message:
    """What a plan in phases would save."""
    best, flexible = solution.plans["best"], solution.plans["flexible"]
    if flexible.frequency is not None:
        return public("flexible.nothing", "A flexible plan saves nothing more.")
    return public(
        "flexible.saves", "Flexible plan: {phases}. It saves {amount} on the cheapest fixed frequency.",
        phases=plan_words(flexible.plan.calendar), amount=money(solution.study, best.trmc - flexible.trmc),
    )  # fmt: skip
