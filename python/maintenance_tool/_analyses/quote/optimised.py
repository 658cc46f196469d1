"""The plan for each part: what it does, what each departure from one frequency saves, and where to be careful."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.calendar import inspect_words, replace_words
from maintenance_tool._analyses.quote.plans import plan_data
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic, money
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Floats
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.breakdown import by_component
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.simulator import QUICK
from maintenance_tool._quote.solution import Solution, if_crts_vary

CRT_VARIATION = 0.5
_SMALL_SAVING = 0.02
_TITLE = public("policy.title", "What is done to each part")


def optimised_section(solution: Solution) -> Section:
    """For any proposal with rules of its own, the table of them; for the optimised plan, all that goes with it."""
    study, proposed, optimised = solution.study, solution.proposed, solution.optimised
    section, shown = Section({"optimised_plan": None}), optimised is not None and optimised.cost is proposed
    if not shown and (
        study.overhauls or proposed.plan.policy.has_rule.any() or (proposed.plan.policy.inspect_every != 1).any()
    ):
        section.tables.append(_table(solution, proposed, None))
    if not optimised:
        return section
    cost, single = optimised.cost, solution.plans["best"]
    savings = by_component(solution, solution.sweep[cost.frequency or 0]).cost - by_component(solution, cost).cost
    varied = if_crts_vary(solution, CRT_VARIATION)
    costs = [varied.cost(each.plan, QUICK).trmc for each in (cost, single)] if varied else [None, None]
    section.data["optimised_plan"] = {
        **(plan_data(cost) or {}),
        "lower_bound": optimised.lower_bound,
        "saving": single.trmc - cost.trmc,
        "trmc_if_crts_vary": costs[0],
        "components": _components(solution, cost, savings),
    }
    parts = solution.costing.counter.parts
    may_age = ~parts.is_rate & ~solution.costing.simulated
    if (kept := solution.costing.simulated | may_age & (parts.repair_quality < 1)).any():
        section.warnings.append(
            public(
                "optimised.simulated",
                "The optimised plan keeps what is typed for {parts}, which can only be simulated. Its bound takes "
                "that as given.",
                parts=words.names_of(study, kept),
            )
        )
    if (fixed := may_age & parts.renewals_are_fixed).any():
        template = (
            "No new rule was tried for {parts}, whose renewals are taken as fixed. The bound takes that as given."
        )
        section.warnings.append(Message("optimised.fixed", template, parts=words.names_of(study, fixed)))
    if shown:
        section.tables.append(_table(solution, cost, savings))
        section.notes += [_standing(solution, optimised.lower_bound), *_cautions(solution, costs)]
    return section


def _standing(solution: Solution, bound: float) -> Message:
    cost, single = solution.proposed, solution.plans["best"]
    share, gap = (1 - cost.trmc / single.trmc, 1 - bound / cost.trmc) if cost.trmc and single.trmc else (0.0, 0.0)
    failures = {"new": cost.failures, "old": single.failures}
    saving = public(
        "optimised.saves", "The plan for each part saves {share:.1%} on the best single frequency.", share=share
    )
    if share < -1e-9:
        saving = public(
            "optimised.dearer",
            "To meet the target, the plan for each part costs {share:.1%} more than the best single frequency.",
            share=-share,
        )
    elif share < _SMALL_SAVING:
        saving = public(
            "optimised.little",
            "The plan for each part saves only {share:.1%} on the best single frequency, which is simpler.",
            share=max(share, 0.0),
        )
    if cost.failures > single.failures * 1.005:
        effect = public("optimised.more_failures", "It has more failures: {new:,.1f} against {old:,.1f}.", **failures)
    else:
        effect = public("optimised.failures", "It has {new:,.1f} failures against {old:,.1f}.", **failures)
    gap = math.ceil(gap * 1000 - 1e-6) / 1000
    return sentences(
        saving,
        effect,
        public("optimised.bound", "No plan of this kind is more than {gap:.1%} cheaper.", gap=max(gap, 0.001)),
    )


def _cautions(solution: Solution, costs: list[Any]) -> list[Message]:
    study, cautions = solution.study, []
    if solution.proposed.plan.policy.has_rule.any():
        cautions.append(
            public(
                "optimised.horizon",
                "The rules suit a horizon of {years}: life left at its end counts for nothing, so plan again before "
                "you extend it.",
                years=words.duration(study.timeline.years),
            )
        )  # fmt: skip
    if costs[0] is not None:
        cautions.append(
            public(
                "optimised.knife_edge",
                "The plan takes each warning time to be exact. If it varies by {share} from part to part, the plan "
                "costs {plan}, and the single frequency {single}.",
                share=words.percent(CRT_VARIATION), plan=money(study, costs[0]), single=money(study, costs[1]),
            )
        )  # fmt: skip
    return [sentences(*cautions)] if cautions else []


def _components(solution: Solution, cost: PlanCost, savings: Floats) -> list[dict[str, Any]]:
    study, policy, figures = solution.study, cost.plan.policy, by_component(solution, cost)
    machines = study.machines
    columns = {
        "name": study.components.names,
        "machine": [machines.names[at] if machines.named else None for at in study.components.machine.tolist()],
        "assembly": [each or None for each in study.components.assemblies],
        "inspect_every": policy.inspect_every * bool(cost.frequency),
        "replace_every_years": policy.replace_every,
        "replace_at_age_hours": policy.replace_at_age * study.parts.hours_per_year,
        "monitored": policy.monitored & (study.parts.monitored > 0),
        "failures": figures.failures,
        "cost": figures.cost,
        "saving": savings,
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _table(solution: Solution, cost: PlanCost, savings: Floats | None) -> Table:
    study, policy, figures = solution.study, cost.plan.policy, by_component(solution, cost)
    watched = policy.monitored & (study.parts.monitored > 0)
    columns: Columns = [
        (words.COMPONENT, "text"), (public("advice.inspect", "Inspect"), "text"),
        (public("policy.replace", "Replace"), "text"),
        (words.FAILURES, "decimal"), (words.in_currency(public("word.cost", "Cost"), study), "money"),
    ]  # fmt: skip

    def inspect(row: int) -> Message:
        looks = inspect_words(int(policy.inspect_every[row]) * any(cost.plan.calendar.frequencies))
        return public("policy.monitored", "{inspect}; has a monitor", inspect=looks) if watched[row] else looks

    order = np.argsort(study.components.machine, kind="stable").tolist()
    rows = [
        [study.label(row), inspect(row), replace_words(study, cost.plan, row), figures.failures[row], figures.cost[row]]
        for row in order
    ]
    rows.append(
        [public("site.shared", "Shared: visits and the site's own costs"), "", "", None, cost.trmc - figures.cost.sum()]
    )
    rows.append([words.TOTAL, "", "", cost.failures, cost.trmc])
    note = ""
    if savings is not None:
        total = solution.plans["best"].trmc - cost.trmc
        amounts = [*savings[order], total - savings.sum(), total]
        rows = [
            [*row, amount if abs(amount) > 1e-6 * cost.trmc else None]
            for row, amount in zip(rows, amounts, strict=True)
        ]
        columns = [*columns, (public("policy.saving", "Saving"), "money")]
        note = public(
            "policy.note",
            "A part's saving is on inspecting it at every visit, with no new rule. The shared line's is from the "
            "change "
            "in visits and monitors, against the best single frequency ({visits}).",
            visits=words.frequency_words(solution.best_visits),
        )
    return Table("policy", _TITLE, columns, rows, note, [len(rows) - 1], terminal=len(rows) <= 60, topic=Topic.CALENDAR)
