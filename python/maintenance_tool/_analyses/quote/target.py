"""The cheapest plan that meets the target, and the chance of meeting it in each year."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from maintenance_tool._analyses.formats import shown
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Floats
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.choice import Sweep
from maintenance_tool._quote.offering import Offering
from maintenance_tool._quote.risk import assess
from maintenance_tool._quote.solution import NoPlanMeetsError
from maintenance_tool._quote.study import Study, Target


def target_words(target: Target) -> Message:
    """A target as "availability of at least 99.7%, on average"."""
    aims = []
    if target.availability is not None:
        aims.append(
            public("target.availability", "availability of at least {share}", share=words.percent(target.availability))
        )
    if target.failures_per_year is not None:
        aims.append(
            public("target.failures", "at most {count:# failure|# failures} a year", count=target.failures_per_year)
        )
    if target.every_year:
        return public("target.every_year", "{aims}, in every year", aims=words.listing(aims))
    return public("target.on_average", "{aims}, on average", aims=words.listing(aims))


def no_plan_meets(study: Study, sweep: Sweep) -> Message:
    """That no plan meets the target, and how near any frequency comes."""
    target, timeline = study.target, study.timeline
    assert target

    def least(yearly: Iterable[Floats]) -> float:
        return min(
            (each / timeline.spans).max() if target.every_year else each.sum() / timeline.years for each in yearly
        )

    reached = []
    if target.availability is not None:
        lost = least(cost.hours_lost for cost in sweep.values()) / timeline.hours_per_year
        reached.append(public("target.best", "{share:.3%} availability", share=max(1 - lost, 0)))
    if target.failures_per_year is not None:
        fewest = least(cost.yearly_failures for cost in sweep.values())
        reached.append(public("target.fewest", "{count} failures a year", count=shown(fewest)))
    return public(
        "target.unmet",
        "No plan of up to {visits} inspections a year meets the target ({target}). The best within reach is {reach}.",
        visits=study.most_visits, target=target_words(target), reach=words.listing(reached),
    )  # fmt: skip


@contextmanager
def explained(study: Study) -> Iterator[None]:
    """Turns the lack of a plan that meets the target into a message for the user."""
    try:
        yield
    except NoPlanMeetsError as error:
        remedy = "Ease the target, raise Most inspections (max_inspections), or propose another plan."
        raise NoAnswerError(f"{no_plan_meets(study, error.sweep)} {remedy}") from None


def target_section(offering: Offering) -> Section:
    """The chances are for the proposal and, where it is another plan, for the target's."""
    solution, risk = offering.solution, offering.risk
    study, plan, proposed = solution.study, solution.plans.get("target"), solution.proposed
    if not (target := study.target):
        return Section({"target": None})
    met, other = proposed.meets(target), plan is None or plan.plan != proposed.plan
    if plan is None:
        note = no_plan_meets(study, solution.sweep) if not met else None
    else:
        note = public(
            "target.plan", "The cheapest plan that meets the target ({target}) is {plan}.",
            target=target_words(target), plan=words.plan_words(plan.plan.calendar),
        )  # fmt: skip
        if (extra := plan.trmc - solution.plans["best"].trmc) > 0:
            dearer = public(
                "target.extra",
                "It costs {amount} more than the cheapest fixed frequency.",
                amount=words.money(study, extra),
            )
            note = sentences(note, dearer)
    verdict = (
        public("target.met", "The proposal meets the target.")
        if met
        else public("target.missed", "The proposal misses the target.")
    )
    chances = {"proposed": risk.chance_of_target if risk else None, "target_plan": None}
    if risk and plan:
        chances["target_plan"] = (
            assess(solution.costing, plan.plan, offering.runs, study.doubts) if other else risk
        ).chance_of_target
    data = {
        "availability": target.availability,
        "failures_per_year": target.failures_per_year,
        "every_year": target.every_year,
        "met_by_proposed": met,
        "chance": {name: each and {"horizon": each[0], "years": each[1:]} for name, each in chances.items()},
    }
    section = Section(
        {"target": data},
        notes=[
            sentences(None if solution.optimised and met else note, verdict if other or solution.optimised else None)
        ],
    )
    labels = words.PLAN_LABELS["proposed"], public("target.column", "Target plan")
    if known := {label: each for label, each in zip(labels, chances.values(), strict=True) if each}:
        columns: Columns = [(words.YEAR, "text"), *((label, "percent") for label in known)]
        years = [public("target.horizon", "Horizon as a whole"), *words.year_labels(study.timeline)[1:]]
        why = public(
            "target.note",
            "Simulated. A plan that meets a target on average still misses it in some years, by chance and as the "
            "machine wears.",
        )
        title = public("target.title", "Chance of meeting the target")
        section.tables.append(
            Table("target", title, columns, list(zip(years, *known.values(), strict=True)), why, topic=Topic.RISK)
        )
    return section
