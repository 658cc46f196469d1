"""The quote as a result: figures, tables and JSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from maintenance_tool._analyses.quote import charts, sentences
from maintenance_tool._analyses.quote.case import read_case
from maintenance_tool._analyses.quote.solution import PLAN_LABELS, Solution, solve
from maintenance_tool._analyses.result import Figure, Format, Result, Table
from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.inspection.costs import TERMS, Outcome
from maintenance_tool._models.inspection.plans import phases_of

Columns = tuple[tuple[str, Format], ...]
TERM_COLUMNS: Columns = tuple((label, "money") for label in charts.TERM_LABELS)
OUTCOME_COLUMNS: Columns = (*TERM_COLUMNS, ("TRMC", "money"), ("Failures", "decimal"), ("Availability", "availability"))
CASH_COLUMNS: Columns = (
    ("Year", "text"), ("Visits a year", "integer"), *TERM_COLUMNS,
    ("Other costs", "money"), ("Total paid", "money"), ("Present value", "money"),
)  # fmt: skip
PHASE_COLUMNS: Columns = (
    ("Phase", "text"),
    ("From year", "integer"),
    ("To year", "integer"),
    ("Visits a year", "integer"),
)
BESIDE: Columns = (
    ("Expected renewals", "decimal"), ("Preventive fraction", "percent"),
    ("Expected failures", "decimal"), ("Expected cost", "money"),
)  # fmt: skip


def run(inputs: Inputs) -> Result:
    """Answer the main question."""
    solution = solve(read_case(inputs))
    case, proposed, baseline = solution.case, solution.proposed, solution.plans[solution.baseline]
    currency = inputs["currency"]
    marks = {"Cheapest": solution.plans["best"], "Today": solution.plans.get("current")}
    per_component = component_totals(solution)
    return Result(
        sentences.headline(solution),
        figures=[
            Figure(f"Cost of ownership, {currency}", proposed.trmc + solution.other_costs, "money"),
            Figure(f"Maintenance (TRMC), {currency}", proposed.trmc, "money"),
            Figure(f"Maintenance a year, {currency}", proposed.trmc / case.timeline.annuity, "money"),
            Figure(saving_label(solution), baseline.trmc - proposed.trmc, "money"),
            Figure("Expected failures", proposed.failures, "decimal"),
            Figure("Availability", proposed.availability, "availability"),
        ],
        notes=sentences.notes(solution),
        charts=[
            charts.frequency_chart(
                solution,
                [outcome.trmc for outcome in solution.sweep],
                {label: (plan.visits[0], plan.trmc) for label, plan in marks.items() if plan},
            ),
            charts.breakdown_chart(solution, {name: list(plan.terms) for name, plan in solution.strategies.items()}),
            charts.renewals_chart(solution),
            charts.failures_chart(solution, component_failures(solution)),
        ],
        tables=_tables(solution),
        assumptions=sentences.assumptions(solution),
        warnings=_warnings(solution),
        data=_data(solution, per_component),
        beside=dict(zip(inputs.tables["components"].rows, per_component.tolist(), strict=True)),
        detail=solution,
    )


def saving_label(solution: Solution) -> str:
    """The caption of the saving."""
    against = "today" if solution.baseline == "current" else "no visits"
    return f"Saving on {against}, {solution.case.inputs['currency']}"


def component_totals(solution: Solution) -> Floats:
    """Under the proposal, a row for each component: renewals, preventive fraction, failures and present cost."""
    caught, failures, costs = solution.outlook.by_component(solution.proposed.visits)
    renewals, failed = solution.outlook.renewals.sum(axis=1), failures.sum(axis=1)
    fraction = np.where(renewals > 0, 1 - failed / np.where(renewals > 0, renewals, 1), caught.mean(axis=1))
    return np.column_stack([renewals, fraction, failed, costs @ solution.case.timeline.weights])


def component_failures(solution: Solution) -> dict[str, list[float]]:
    """Each component's failures under each strategy."""
    by_component = solution.outlook.by_component
    return {name: by_component(plan.visits)[1].sum(axis=1).tolist() for name, plan in solution.strategies.items()}


def year_labels(solution: Solution) -> list[str]:
    """The start, and each year."""
    spans = solution.case.timeline.spans
    return ["Start", *(f"{year}" + (f" ({span:.0%})" if span < 1 - 1e-9 else "") for year, span in enumerate(spans, 1))]


def cash_flow(solution: Solution) -> Floats:
    """The proposal's payments at the start and by year: the four terms, other costs, their total, its present value."""
    timeline = solution.case.timeline
    terms = np.pad(solution.proposed.costs * timeline.price_level, ((0, 0), (1, 0)))
    total = terms.sum(axis=0) + solution.other_payments
    return np.column_stack([*terms, solution.other_payments, total, total * np.append(1.0, timeline.discount)])


def plan_label(name: str, plan: Outcome) -> str:
    """A plan's name with its frequency."""
    fixed = plan.visits.min() == plan.visits.max()
    return PLAN_LABELS[name] + (f", {plan.visits[0]} a year" if fixed and name != "run_to_failure" else "")


def phase_table(name: str, plan: Outcome) -> Table:
    """A plan's phases."""
    rows = [(f"Phase {number}", *phase) for number, phase in enumerate(phases_of(plan.visits), 1)]
    return Table(f"{PLAN_LABELS[name]} plan", PHASE_COLUMNS, rows, terminal=False)


def _outcome_row(label: str, plan: Outcome) -> list[Any]:
    return [label, *plan.terms, plan.trmc, plan.failures, plan.availability]


def _tables(solution: Solution) -> list[Table]:
    case, plans = solution.case, solution.plans
    ownership = [(line.name, line.present_value(case.timeline)) for line in case.cost_lines]
    ownership.append(("Maintenance (TRMC)", solution.proposed.trmc))
    ownership.append(("Total cost of ownership", solution.proposed.trmc + solution.other_costs))
    years = zip(year_labels(solution), [None, *solution.proposed.visits], cash_flow(solution), strict=True)
    return [
        Table(
            "Plans compared",
            (("Plan", "text"), *OUTCOME_COLUMNS),
            [_outcome_row(plan_label(name, plan), plan) for name, plan in plans.items()],
            highlight=[list(plans).index("proposed")],
        ),
        *(phase_table(name, plans[name]) for name in ("flexible", "typed") if name in plans),
        Table(
            "Cost of ownership",
            (("Cost", "text"), ("Present value", "money"), ("A year", "money")),
            [(name, value, value / case.timeline.annuity) for name, value in ownership],
            highlight=[len(ownership) - 1],
        ),
        Table("Year by year", CASH_COLUMNS, [(year, visits, *paid) for year, visits, paid in years], terminal=False),
        Table(
            "Every frequency",
            (("Inspections a year", "text"), *OUTCOME_COLUMNS),
            [_outcome_row(str(visits), outcome) for visits, outcome in enumerate(solution.sweep)],
            highlight=[solution.best_visits],
            terminal=False,
        ),
    ]


def _warnings(solution: Solution) -> list[str]:
    warnings = []
    if solution.best_visits == len(solution.sweep) - 1:
        warnings.append(
            f"The best frequency is the maximum that was tried, {solution.best_visits} a year. "
            "A higher one may be cheaper: raise Most inspections (max_inspections)."
        )
    if any(plan.availability == 0 for plan in solution.plans.values()):
        warnings.append("Under some plans the downtime exceeds the horizon itself. Check the lives and the downtime.")
    return warnings


def _outcome_data(solution: Solution, plan: Outcome) -> dict[str, Any]:
    """For a plan in phases, `inspections_per_year` is its mean over the horizon."""
    timeline, visits = solution.case.timeline, plan.visits
    return {
        "inspections_per_year": visits[0] if visits.min() == visits.max() else visits @ timeline.spans / timeline.years,
        "trmc": plan.trmc,
        "equivalent_annual_cost": plan.trmc / timeline.annuity,
        "costs": dict(zip(TERMS, plan.terms, strict=True)),
        "failures": plan.failures,
        "availability": plan.availability,
    }


def _data(solution: Solution, per_component: Floats) -> dict[str, Any]:
    case, proposed = solution.case, solution.proposed

    def plan(name: str) -> dict[str, Any] | None:
        if name not in solution.plans:
            return None
        phases = [phase._asdict() for phase in phases_of(solution.plans[name].visits)]
        return {**_outcome_data(solution, solution.plans[name]), "phases": phases}

    def saving(name: str) -> float | None:
        return solution.plans[name].trmc - proposed.trmc if name in solution.plans else None

    per_position = solution.outlook.per_position.sum(axis=1).tolist()
    total, paid = proposed.trmc + solution.other_costs, cash_flow(solution)
    return {
        "customer": case.inputs["customer"],
        "currency": case.inputs["currency"],
        "horizon_hours": case.timeline.horizon_hours,
        "horizon_years": case.timeline.years,
        **{name: plan(name) for name in ("best", "proposed", "current", "run_to_failure")},
        "flexible_plan": plan("flexible"),
        "typed_plan": plan("typed"),
        "within_one_percent": solution.near_best,
        "saving": {"against_current": saving("current"), "against_run_to_failure": saving("run_to_failure")},
        "cost_beyond_best": proposed.trmc - solution.plans["best"].trmc,
        "ownership": {
            "total": total,
            "equivalent_annual_cost": total / case.timeline.annuity,
            "lines": [
                {"name": line.name, "present_value": line.present_value(case.timeline)} for line in case.cost_lines
            ],
        },
        "years": [
            {
                "year": year,
                "inspections_per_year": proposed.visits[year - 1] if year else 0,
                "costs": dict(zip((*TERMS, "other"), row, strict=False)),
                "paid": row[-2],
                "present_value": row[-1],
                "failures": proposed.yearly_failures[year - 1] if year else 0.0,
            }
            for year, row in enumerate(paid)
        ],
        "components": [
            {
                "name": name,
                "renewals_per_position": each,
                **dict(zip(("renewals", "preventive_fraction", "failures", "cost"), row, strict=True)),
            }
            for name, each, row in zip(case.names, per_position, per_component.tolist(), strict=True)
        ],
        "sweep": [_outcome_data(solution, outcome) for outcome in solution.sweep],
    }
