"""The quote as a result: figures, tables and JSON."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from maintenance_tool._analyses.quote import charts, sentences
from maintenance_tool._analyses.quote.assumptions import option_tables
from maintenance_tool._analyses.quote.case import read_case
from maintenance_tool._analyses.quote.example import posisorter
from maintenance_tool._analyses.quote.monitoring import monitoring_section
from maintenance_tool._analyses.quote.offers import offers_section
from maintenance_tool._analyses.quote.risk import risk_section, simulate_proposal
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.sentences import year_labels
from maintenance_tool._analyses.quote.solution import PLAN_LABELS, Solution, solve
from maintenance_tool._analyses.quote.spares import spares_section
from maintenance_tool._analyses.quote.target import target_section
from maintenance_tool._analyses.quote.tornado import tornado_section
from maintenance_tool._analyses.quote.what_if import Axis, read_axes, what_if_section
from maintenance_tool._analyses.result import INTERNAL, Figure, Format, Result, Table
from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.inspection.costs import TERMS, Outcome
from maintenance_tool._models.inspection.plans import phases_of
from maintenance_tool._models.inspection.simulation import TooManyEventsError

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
    axes = read_axes(inputs)
    solution = solve(read_case(inputs))
    result = _expected(solution)
    _warn_of_leftovers(inputs)
    for section in _sections(solution, axes):
        section.add_to(result)
    if len(result.notes) > 3:
        result.notes[1:-1] = [" ".join(result.notes[1:-1])]
    result.tables += [*_long_tables(solution), *option_tables(solution.case)]
    return result


def _warn_of_leftovers(inputs: Inputs) -> None:
    """A new study starts from the example, and some of the example's inputs are not on the Dashboard."""
    example = posisorter()
    renamed = inputs.place("customer").row and inputs["customer"] != example.settings["customer"]
    if renamed and inputs.raw.is_example:
        inputs.warn(
            "This study still calls its data the example's. Check the other costs of ownership on Quote data and the "
            "full-service contract on Settings, then change the line in italics at the top of the Dashboard."
        )


def _sections(solution: Solution, axes: list[Axis]) -> list[Section]:
    what_if = what_if_section(solution, axes)  # first, so that a fault in it is not waited for
    try:
        simulated = simulate_proposal(solution)
    except TooManyEventsError as error:
        simulated = None
        solution.case.inputs.warn(f"There are no risk figures. {error}")
    return [
        offers_section(solution, simulated),
        target_section(solution, simulated),
        monitoring_section(solution),
        _advice_section(solution),
        risk_section(solution, simulated),
        tornado_section(solution),
        what_if,
        spares_section(solution),
    ]


def _advice_section(solution: Solution) -> Section:
    if not solution.case.inputs["strategy_advice"]:
        return Section({"strategy_advice": None})
    from maintenance_tool._analyses.quote.advice import advice  # it loads a model that most quotes do not need

    found = advice(solution)
    table = replace(found.table, note=f"{found.sentence} The proposal does not include this advice. {found.table.note}")
    return Section({"strategy_advice": found.data}, [table], assumptions=found.assumptions, warnings=found.warnings)


def _expected(solution: Solution) -> Result:
    """The result as far as the expected costs go."""
    inputs = solution.case.inputs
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
    return f"Total saving on {against}, {solution.case.inputs['currency']}"


def component_totals(solution: Solution) -> Floats:
    """Under the proposal, a row for each component: renewals, preventive fraction, failures and present cost."""
    caught, failures, costs = solution.outlook.by_component(solution.proposed.visits)
    renewals, failed = solution.renewals, failures.sum(axis=1)
    planned = (caught * solution.per_position).sum(axis=1) * solution.case.machine.positions
    fraction = np.divide(planned, renewals, out=caught.mean(axis=1), where=renewals > 0)
    return np.column_stack([renewals, fraction, failed, costs @ solution.case.timeline.weights])


def component_failures(solution: Solution) -> dict[str, list[float]]:
    """Each component's failures under each strategy."""
    by_component = solution.outlook.by_component
    return {name: by_component(plan.visits)[1].sum(axis=1).tolist() for name, plan in solution.strategies.items()}


def cash_flow(solution: Solution) -> Floats:
    """The proposal's payments at the start and by year: the four terms, other costs, their total, its present value."""
    timeline = solution.case.timeline
    terms = np.pad(solution.proposed.costs * timeline.price_level, ((0, 0), (1, 0)))
    terms[0, 0] = solution.proposed.upfront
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


def phased_plans(solution: Solution) -> list[str]:
    """The plans whose phases are listed."""
    target = solution.plans.get("target")
    names = ("flexible", *["target"] * bool(target and target.visits.min() != target.visits.max()), "typed")
    return [name for name in names if name in solution.plans]


def plans_note(solution: Solution) -> str:
    """What a reader of the plans' costs must know about the options."""
    machine = solution.case.machine
    standing = [name for name, on in (("monitors", machine.monitored.any()), ("training", machine.training_cost)) if on]
    note = [f"Every plan includes the {' and '.join(standing)}, with their cost under Inspections."] * bool(standing)
    return " ".join(note + ["The figures are simulated."] * bool(solution.outlook.simulator))


def sweep_note(solution: Solution) -> str:
    """How close the simulated cost of each frequency is."""
    if not solution.outlook.simulator:
        return ""
    worst = max(plan.standard_error or 0 for plan in solution.sweep)
    return (
        f"Simulated, each to within about {sentences.money(solution, float(f'{2 * worst:.1g}'))}. The likely best "
        "frequencies and the plans compared are simulated more closely."
    )


def _outcome_row(label: str, plan: Outcome) -> list[Any]:
    return [label, *plan.terms, plan.trmc, plan.failures, plan.availability]


def _tables(solution: Solution) -> list[Table]:
    case, plans = solution.case, solution.plans
    ownership = [(line.name, line.present_value(case.timeline)) for line in case.cost_lines]
    ownership.append(("Maintenance (TRMC)", solution.proposed.trmc))
    ownership.append(("Total cost of ownership", solution.proposed.trmc + solution.other_costs))
    return [
        Table(
            "Plans compared",
            (("Plan", "text"), *OUTCOME_COLUMNS),
            [_outcome_row(plan_label(name, plan), plan) for name, plan in plans.items()],
            note=plans_note(solution),
            highlight=[list(plans).index("proposed")],
        ),
        *(phase_table(name, plans[name]) for name in phased_plans(solution)),
        Table(
            "Cost of ownership",
            (("Cost", "text"), ("Present value", "money"), ("A year", "money")),
            [(name, value, value / case.timeline.annuity) for name, value in ownership],
            highlight=[len(ownership) - 1],
        ),
    ]


def _long_tables(solution: Solution) -> list[Table]:
    years = zip(year_labels(solution), [None, *solution.proposed.visits], cash_flow(solution), strict=True)
    return [
        Table("Year by year", CASH_COLUMNS, [(year, visits, *paid) for year, visits, paid in years], terminal=False),
        Table(
            "Every frequency",
            (("Inspections a year", "text"), *OUTCOME_COLUMNS),
            [_outcome_row(str(visits), outcome) for visits, outcome in enumerate(solution.sweep)],
            note=sweep_note(solution),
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
    if solution.proposed.failures == 0 < solution.plans["run_to_failure"].failures:
        warnings.append(
            f"{INTERNAL}the proposal expects no failure at all, because it takes every worn part to be found in time. "
            "Before you promise that, try a CRT distribution, or a Detection below 100%."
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
        "standard_error": plan.standard_error,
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

    per_position = solution.per_position.sum(axis=1).tolist()
    total, paid = proposed.trmc + solution.other_costs, cash_flow(solution)
    return {
        "customer": case.inputs["customer"],
        "currency": case.inputs["currency"],
        "horizon_hours": case.timeline.horizon_hours,
        "horizon_years": case.timeline.years,
        **{name: plan(name) for name in ("best", "proposed", "current", "run_to_failure")},
        "flexible_plan": plan("flexible"),
        "typed_plan": plan("typed"),
        "target_plan": plan("target"),
        "simulated": solution.outlook.simulator is not None,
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
