"""The quote's pages on costs, components and plans."""

from __future__ import annotations

from typing import Any

from maintenance_tool._analyses.quote import charts
from maintenance_tool._analyses.quote import result as parts
from maintenance_tool._analyses.quote.solution import PLAN_LABELS
from maintenance_tool._analyses.result import MOST_CATEGORIES, Chart, Result, Series, Table
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.quote import wording
from maintenance_tool._reports.quote.workings import Workings

AS_ISSUED = "These figures are for the quote as issued. They do not follow changes on the Assumptions sheet."


def draw_costs(document: Document, workings: Workings) -> Page:
    """The cost breakdown, the cost of ownership and the cash flow."""
    solution, proposed = workings.solution, workings.plans["proposed"]
    page = Page.titled(document, "Costs", f"Costs, in {solution.case.inputs['currency']}")
    page.chart(
        charts.breakdown_chart(solution, {name: workings.plans[name].terms for name in solution.strategies}), 240
    )
    values = [
        *zip((line.name for line in solution.case.cost_lines), workings.lines, strict=True),
        *zip((f"Maintenance: {label.lower()}" for label in charts.TERM_LABELS), proposed.terms, strict=True),
        ("Total cost of ownership", workings.ownership),
    ]
    annuity = workings.annuity
    page.table(
        Table(
            "Cost of ownership under the proposal",
            (("Cost", "text"), ("Present value", "money"), ("Equivalent annual cost", "money")),
            [(name, each, Formula(f"{each.text}/{annuity.text}", each.value / annuity.value)) for name, each in values],
            highlight=[len(values) - 1],
        )
    )
    page.table(_cash_flow(workings))
    return page


def _cash_flow(workings: Workings) -> Table:
    solution, proposed = workings.solution, workings.plans["proposed"]
    rows = []
    for year, (label, values) in enumerate(zip(parts.year_labels(solution), parts.cash_flow(solution), strict=True)):
        terms = [
            f"{row[year - 1].text}*{workings.price_level[year - 1].text}" if year else "0" for row in proposed.yearly
        ]
        if not year:
            terms[0] = workings.upfront or "0"
        paid = "+".join([*terms, workings.other_payments[year].text])
        texts = [
            *terms,
            workings.other_payments[year].text,
            paid,
            f"({paid})*{workings.discount_from_start[year].text}",
        ]
        rows.append([label, proposed.visits[year - 1] if year else None, *map(Formula, texts, values)])
    return Table("Year by year", parts.CASH_COLUMNS, rows)


def draw_components(document: Document, result: Result, workings: Workings) -> Page:
    """Renewals over time, and each component's failures under each strategy."""
    solution = workings.solution
    page = Page.titled(document, "Components", "Components")
    if not solution.outlook.years_are_apart:
        page.text(AS_ISSUED, "Note")
    totals = parts.component_totals(solution)
    visits = workings.plans["proposed"].fixed_visits
    live = [workings.events.component(at, row, visits) for at, row in enumerate(totals.tolist())]
    failures: dict[str, Any] = {**parts.component_failures(solution), "proposed": [row[1] for row in live]}
    page.chart(next(chart for chart in result.charts if chart.key == "renewals"))
    page.chart(charts.failures_chart(solution, failures))
    page.table(
        Table(
            "Renewals and failures by component",
            [
                ("Component", "text"),
                ("Renewals per position", "number"),
                ("Expected renewals", "decimal"),
                *((f"Failures: {PLAN_LABELS[name].lower()}", "decimal") for name in failures),
                ("Preventive fraction", "percent"),
                (f"Cost, {solution.case.inputs['currency']}", "money"),
            ],
            [
                (name, each, totals[at, 0], *(counts[at] for counts in failures.values()), live[at][0], live[at][2])
                for at, (name, each) in enumerate(
                    zip(solution.case.names, solution.per_position.sum(axis=1), strict=True)
                )
            ],
            note="The preventive fraction is the share of renewals that is planned work under the proposal. The cost "
            "is the proposal's, without the visits, which all components share.",
        ),
        start_here=True,
    )
    return page


def _visits_chart(workings: Workings) -> Chart:
    plans = {name: plan for name in ("current", "proposed", "flexible") if (plan := workings.plans.get(name))}
    years = range(1, min(len(plans["proposed"].visits), MOST_CATEGORIES) + 1)
    visits = {name: plan.visits if name == "proposed" else plan.outcome.visits for name, plan in plans.items()}
    series = [Series(PLAN_LABELS[name], each[: len(years)]) for name, each in visits.items()]
    return Chart("visits", "Visits in each year", "columns", "Year", "Visits a year", series, list(map(str, years)))


def draw_plans(document: Document, result: Result, workings: Workings) -> Page:
    """Every plan side by side, the phases, and the cost of each frequency."""
    solution = workings.solution
    page = Page.titled(document, "Plans", f"Plans, in {solution.case.inputs['currency']}")
    kept = "flexible and target plans" if "target" in solution.plans else "flexible plan"
    page.table(
        Table(
            "Plans compared",
            (("Plan", "text"), *parts.OUTCOME_COLUMNS),
            [
                (wording.plan_label(workings, name), *plan.terms, plan.trmc, plan.failures, plan.availability)
                for name, plan in workings.plans.items()
            ],
            note=f"The cost of every plan follows your figures, but the visits of the {kept} stay as issued. "
            + parts.plans_note(solution),
            highlight=[list(workings.plans).index("proposed")],
        )
    )
    for name in parts.phased_plans(solution):
        page.table(parts.phase_table(name, solution.plans[name]))
    page.chart(_visits_chart(workings))
    rows = []
    for visits, (costs, near, outcome) in enumerate(
        zip(workings.sweep, workings.near_best, solution.sweep, strict=True)
    ):
        mark = Formula(
            f'IF(best_inspections={visits},"cheapest",IF({near.text}=1,"within 1%",""))',
            "cheapest" if visits == solution.best_visits else "within 1%" if near.value else "",
        )
        rows.append((visits, *costs, outcome.failures, outcome.availability, mark))
    columns = [("Inspections a year", "integer"), *parts.OUTCOME_COLUMNS, ("", "text")]
    page.table(Table("Every frequency", columns, rows, parts.sweep_note(solution)))
    return page
