"""The plans and their costs, as tables and JSON. The customer's file draws these tables again, from formulas."""

from __future__ import annotations

from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import to_digits
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import PLAN_LABELS, TERM_LABELS, Columns
from maintenance_tool._analyses.result import Table
from maintenance_tool._arrays import Floats
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.choice import whole_rows
from maintenance_tool._quote.ledger import PlanCost
from maintenance_tool._quote.prices import Event, Term
from maintenance_tool._quote.solution import Solution

PLANS_TITLE, SWEEP_TITLE = public("plans.title", "Plans compared"), public("sweep.title", "Every frequency")
CASH_TITLE, COST = public("cash.title", "Year by year"), public("word.cost", "Cost")
_TERM_COLUMNS: Columns = [(label, "money") for label in TERM_LABELS.values()]
PLAN_COLUMNS: Columns = [
    *_TERM_COLUMNS,
    (words.TRMC, "money"),
    (words.FAILURES, "decimal"),
    (words.AVAILABILITY, "availability"),
]
CASH_COLUMNS: Columns = [
    (words.YEAR, "text"), (public("cash.visits", "Visits"), "number"), *_TERM_COLUMNS,
    (public("cash.other", "Other costs"), "money"),
    (public("cash.paid", "Total paid"), "money"), (words.PRESENT_VALUE, "money"),
]  # fmt: skip
_PHASE_COLUMNS: Columns = [
    (public("phase.phase", "Phase"), "text"), (public("phase.from", "From year"), "integer"),
    (public("phase.to", "To year"), "integer"), (words.VISITS_A_YEAR, "integer"),
]  # fmt: skip


def cash_flow(solution: Solution) -> Floats:
    """The proposal's payments at the start and by year: the four terms, other costs, their total, its present value."""
    timeline, proposed, (others, their_value) = solution.study.timeline, solution.proposed, solution.other_costs
    terms = np.column_stack([proposed.upfront, proposed.costs * timeline.price_level])
    value = terms.sum(axis=0) * np.append(1.0, timeline.discount) + their_value
    return np.column_stack([*terms, others, terms.sum(axis=0) + others, value])


def visits_by_year(cost: PlanCost) -> list[float]:
    """The frequency in each year; for visits years apart, those that fall in it."""
    calendar = cost.plan.calendar
    return calendar.billed.tolist() if calendar.is_rare else list(calendar.frequencies)


def with_frequency(label: str, visits: Any) -> Message:
    """A plan's name with its frequency in words."""
    return public("plans.label", "{plan}, {visits}", plan=label, visits=visits)


def plan_label(name: str, cost: PlanCost) -> Message:
    """A plan's name, with its frequency if it has one."""
    if cost.frequency is None or name == "run_to_failure":
        return PLAN_LABELS[name]
    return with_frequency(PLAN_LABELS[name], words.frequency_words(cost.frequency))


def phase_tables(solution: Solution) -> list[Table]:
    """Of the plans in phases."""
    return [
        Table(
            f"{name}_plan",
            public("phase.title", "{plan} plan", plan=PLAN_LABELS[name]),
            _PHASE_COLUMNS,
            [
                (public("phase.number", "Phase {number}", number=at), *phase)
                for at, phase in enumerate(cost.plan.calendar.phases, 1)
            ],
            terminal=False,
        )
        for name, cost in solution.plans.items()
        if name in ("flexible", "target", "typed") and cost.frequency is None
    ]


def plans_note(solution: Solution) -> Message:
    """What a reader of the plans' costs must know about the options."""
    study = solution.study
    standing = (
        any(Event.YEAR in each.charges and each.amounts.any() for each in study.prices) or study.parts.monitored.any()
    )
    return sentences(
        public("plans.standing", "The cost of monitors and training is under Inspections.") if standing else None,
        public("plans.overhauls", "Every plan includes the overhauls, under Planned work.")
        if study.overhauls
        else None,
        public("plans.simulated", "The figures are simulated.") if solution.costing.simulator else None,
    )


def sweep_note(solution: Solution) -> str:
    """How close the simulated cost of each frequency is."""
    if not solution.costing.simulator:
        return ""
    worst = max(cost.standard_error or 0 for cost in solution.sweep.values())
    return public(
        "sweep.simulated",
        "Simulated, each to within about {amount}. The likely best frequencies and the plans compared are simulated "
        "more closely.",
        amount=words.money(solution.study, to_digits(2 * worst, 1)),
    )


def _row(label: str, cost: PlanCost) -> list[Any]:
    return [label, *cost.terms, cost.trmc, cost.failures, cost.availability]


def plans_section(solution: Solution) -> Section:
    """The plans side by side, and the cost of ownership."""
    timeline, plans = solution.study.timeline, solution.plans
    lines = [(line.name, float(line.present_values(timeline).sum())) for line in solution.study.cost_lines]
    ownership = [
        *lines,
        ("Maintenance (TRMC)", solution.proposed.trmc),
        (words.COST_OF_OWNERSHIP, solution.cost_of_ownership),
    ]
    tables = [
        Table(
            "plans", PLANS_TITLE, [(words.PLAN, "text"), *PLAN_COLUMNS],
            [_row(plan_label(name, cost), cost) for name, cost in plans.items()],
            plans_note(solution), [list(plans).index("proposed")],
        ),
        *phase_tables(solution),
        Table(
            "ownership", "Cost of ownership", [(COST, "text"), (words.PRESENT_VALUE, "money"), ("A year", "money")],
            [(name, value, value / timeline.annuity) for name, value in ownership], highlight=[len(ownership) - 1],
        ),
    ]  # fmt: skip
    return Section(_data(solution, lines), tables)


def long_section(solution: Solution) -> Section:
    """The cash flow, and every frequency."""
    labels, visits = words.year_labels(solution.study.timeline), [None, *visits_by_year(solution.proposed)]
    years = [(label, count, *paid) for label, count, paid in zip(labels, visits, cash_flow(solution), strict=True)]
    sweep = [_row(words.frequency_label(z), cost) for z, cost in solution.sweep.items()]
    best = [list(solution.sweep).index(solution.best_visits)]
    columns: Columns = [(words.INSPECTIONS_A_YEAR, "text"), *PLAN_COLUMNS]
    tables = [
        Table("years", CASH_TITLE, CASH_COLUMNS, years, terminal=False),
        Table("sweep", SWEEP_TITLE, columns, sweep, sweep_note(solution), best, False),
    ]
    return Section({}, tables)


def _figures(cost: PlanCost) -> dict[str, Any]:
    """For a plan in phases, `inspections_per_year` is its mean over the horizon."""
    timeline, visits = cost.timeline, cost.frequency
    return {
        "inspections_per_year": cost.plan.calendar.frequencies @ timeline.spans / timeline.years
        if visits is None
        else visits,
        "trmc": cost.trmc,
        "equivalent_annual_cost": cost.trmc / timeline.annuity,
        "costs": dict(zip(Term, cost.terms, strict=True)),
        "failures": cost.failures,
        "availability": cost.availability,
        "standard_error": cost.standard_error,
    }


def plan_data(cost: PlanCost | None) -> dict[str, Any] | None:
    """A plan in the JSON."""
    if cost is None:
        return None
    return {**_figures(cost), "phases": [phase._asdict() for phase in cost.plan.calendar.phases]}


def _data(solution: Solution, lines: list[tuple[str, float]]) -> dict[str, Any]:
    study, plans, proposed = solution.study, solution.plans, solution.proposed
    savings = {
        name: plans[name].trmc - proposed.trmc if name in plans else None for name in ("current", "run_to_failure")
    }
    return {
        "customer": study.heading.customer,
        "subject": study.heading.subject,
        "currency": study.heading.currency,
        "horizon_hours": study.timeline.horizon_hours,
        "horizon_years": study.timeline.years,
        **{name: plan_data(plans.get(name)) for name in ("best", "proposed", "current", "run_to_failure")},
        **{f"{name}_plan": plan_data(plans.get(name)) for name in ("flexible", "typed", "target")},
        "simulated": solution.costing.simulator is not None,
        "within_one_percent": [z for z in solution.near_best if not 0 < z < 1],
        "saving": {f"against_{name}": saving for name, saving in savings.items()},
        "cost_beyond_best": proposed.trmc - plans["best"].trmc,
        "ownership": {
            "total": solution.cost_of_ownership,
            "equivalent_annual_cost": solution.cost_of_ownership / study.timeline.annuity,
            "lines": [{"name": name, "present_value": value} for name, value in lines],
        },
        "years": [
            {
                "year": year,
                "inspections_per_year": proposed.plan.calendar.frequencies[year - 1] if year else 0,
                "costs": dict(zip((*Term, "other"), row, strict=False)),
                "paid": row[-2],
                "present_value": row[-1],
                "failures": proposed.yearly_failures[year - 1] if year else 0.0,
            }
            for year, row in enumerate(cash_flow(solution))
        ],
        "sweep": [_figures(cost) for cost in whole_rows(solution.sweep)],
        "rare_sweep": [
            {**_figures(cost), "years_apart": round(1 / z)} for z, cost in reversed(solution.sweep.items()) if 0 < z < 1
        ],
    }
