"""The quote's annexes. Those on costs and plans follow the customer's figures; the others stay as issued."""

from __future__ import annotations

from collections.abc import Iterator

from maintenance_tool._analyses.quote import charts, plans, words
from maintenance_tool._analyses.quote.assumptions import basis
from maintenance_tool._analyses.quote.words import Columns, Topic
from maintenance_tool._analyses.result import Result, Table
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.breakdown import by_component
from maintenance_tool._quote.prices import Term
from maintenance_tool._reports.cells import Formula
from maintenance_tool._reports.document import Document
from maintenance_tool._reports.page import Page
from maintenance_tool._reports.quote import wording
from maintenance_tool._reports.quote.workings import Workings

_AS_ISSUED = public(
    "annex.as_issued", "These figures are for the quote as issued. They do not follow changes to the assumptions."
)
_COSTS, _PLANS = public("sheet.costs", "Costs"), public("sheet.plans", "Plans")
# Each topic's sheet, and the annex that it belongs to.
_SHEETS = {
    Topic.COSTS: (public("sheet.site", "Cost details"), "costs"),
    Topic.CALENDAR: (public("sheet.calendar", "Calendar"), "calendar"),
    Topic.RISK: (public("sheet.risk", "Risk"), "risk"),
    Topic.SPARES: (public("sheet.spares", "Spare parts"), "spares"),
    Topic.COMPONENTS: (public("sheet.components", "Components"), "method"),
    Topic.WHAT_IF: (public("sheet.what_if", "What if"), "method"),
    Topic.METHOD: (public("sheet.method", "Method"), "method"),
}


def draw_annexes(document: Document, result: Result, workings: Workings, assumptions: Page) -> Iterator[Page]:
    """The sheets of the annexes that were chosen, in order."""
    chosen = workings.quoted.reading.presentation.annexes
    if "costs" in chosen:
        yield _costs(document, workings)
        yield _plans(document, result, workings)
    for topic, (name, annex) in _SHEETS.items():
        if topic is Topic.COMPONENTS and document.live:
            yield assumptions
        if annex in chosen:
            yield from _as_issued(document, result, workings, topic, name)


def _as_issued(document: Document, result: Result, workings: Workings, topic: Topic, name: Message) -> Iterator[Page]:
    drawn = [chart for chart in result.charts if chart.topic == topic]
    tables = [table for table in result.tables if table.topic == topic]
    if topic is Topic.COMPONENTS:
        tables.append(_components(workings))
    if not drawn and not tables:
        return
    page = Page.titled(document, name, name)
    if topic is Topic.METHOD:
        stated = basis(workings.quoted.reading) if document.live else []
        for text in (each for each in result.assumptions if each not in stated):
            page.text(text)
    elif document.live:
        page.text(_AS_ISSUED, "Note")
    for chart in drawn:
        page.chart(chart, 240)
    for table in tables:
        page.running_table(table)
    yield page


def _costs(document: Document, workings: Workings) -> Page:
    """The cost breakdown, the cost of ownership and the cash flow."""
    solution, proposed, annuity = workings.solution, workings.plans["proposed"], workings.annuity
    study = solution.study
    page = Page.titled(document, _COSTS, words.in_currency(_COSTS, study))
    by_use = public(
        "costs.by_use",
        "Over {years}, with all work billed by use. A fixed fee takes the place of the work that it covers.",
        years=words.duration(study.timeline.years),
    )  # fmt: skip
    page.text(by_use, "Note")
    page.chart(
        charts.breakdown_chart(solution, {name: workings.plans[name].terms for name in solution.strategies}), 220
    )
    values = [
        *zip((line.name for line in study.cost_lines), workings.lines, strict=True),
        *zip(words.TERM_LABELS.values(), proposed.terms, strict=True),
        (words.COST_OF_OWNERSHIP, workings.ownership),
    ]
    columns: Columns = [
        (plans.COST, "text"),
        (words.PRESENT_VALUE, "money"),
        (public("costs.annual", "Equivalent annual cost"), "money"),
    ]
    rows = [(name, each, Formula(f"{each.text}/{annuity.text}", each.value / annuity.value)) for name, each in values]
    page.table(
        Table(
            "ownership",
            public("costs.title", "Cost of ownership under the proposal"),
            columns,
            rows,
            highlight=[len(rows) - 1],
        )
    )
    page.running_table(_cash_flow(workings))
    return page


def _cash_flow(workings: Workings) -> Table:
    solution, proposed, rows = workings.solution, workings.plans["proposed"], []
    visits: list[object] = [None, *plans.visits_by_year(proposed.cost)]
    if isinstance(proposed.column, str) and proposed.visits:
        z = proposed.visits.text
        visits[1:] = [Formula(f"IF({z}={proposed.visits.value!r},{each!r},{z})", each) for each in visits[1:]]
    for slot, (label, values) in enumerate(
        zip(words.year_labels(solution.study.timeline), plans.cash_flow(solution), strict=True)
    ):
        texts = [
            f"{workings.events.in_slot(term, proposed.column, slot)}*{workings.price_level[slot].text}" for term in Term
        ]
        terms = workings.add(label, list(map(Formula, texts, values)))
        paid, other = "+".join(each.text for each in terms), workings.other_payments[slot]
        present = f"({paid})*{workings.discount[slot].text}+{workings.other_values[slot].text}"
        rows.append(
            [
                label,
                visits[slot],
                *terms,
                other,
                Formula(f"{paid}+{other.text}", values[-2]),
                Formula(present, values[-1]),
            ]
        )
    return Table("years", plans.CASH_TITLE, plans.CASH_COLUMNS, rows)


def _plans(document: Document, result: Result, workings: Workings) -> Page:
    """Every plan side by side, the phases, and the cost of each frequency."""
    solution = workings.solution
    page = Page.titled(document, _PLANS, words.in_currency(_PLANS, solution.study))
    document.name("headline", page.text(wording.headline(workings), "Heading", least_lines=2 if document.live else 1))
    standing, *others = result.notes
    page.text(wording.standing(workings, standing))
    for note in others:
        page.text(wording.while_unchanged(workings, note))
    costs = dict(zip(solution.sweep, (row[-1] for row in workings.sweep), strict=True))
    marks = {name: (workings.plans[name].visits, workings.plans[name].trmc) for name in charts.marked_plans(solution)}
    page.chart(charts.frequency_chart(solution, costs, marks), 240)
    rows = [
        (wording.plan_label(workings, name), *plan.terms, plan.trmc, plan.failures, plan.availability)
        for name, plan in workings.plans.items()
    ]
    kept = public(
        "plans.kept", "The cost of every plan follows your figures, but only the best fixed frequency is chosen anew."
    )
    note = sentences(kept if document.live else None, plans.plans_note(solution))
    page.table(
        Table(
            "plans",
            plans.PLANS_TITLE,
            [(words.PLAN, "text"), *plans.PLAN_COLUMNS],
            rows,
            note,
            [list(workings.plans).index("proposed")],
        )
    )
    for table in plans.phase_tables(solution):
        page.table(table)
    page.running_table(_sweep(workings))
    return page


def _sweep(workings: Workings) -> Table:
    """The frequencies round the decision. The workings have them all, and the cheapest is sought among all."""
    solution, language, rows = workings.solution, workings.document.language, []
    cheapest, close = public("sweep.cheapest", "cheapest"), public("sweep.close", "within 1%")
    shown = charts.frequencies_shown(solution)
    for at, (visits, cost) in enumerate(solution.sweep.items()):
        if visits in shown or not visits:
            near, texts = workings.near_best[at], [wording.spelled(language, each) for each in (cheapest, close)]
            mark = Formula(
                f'IF({workings.best_place.text}={at + 1},{texts[0]},IF({near.text}=1,{texts[1]},""))',
                cheapest if visits == solution.best_visits else close if near.value else "",
            )
            rows.append((words.frequency_label(visits), *workings.sweep[at], cost.failures, cost.availability, mark))
    columns: Columns = [(words.INSPECTIONS_A_YEAR, "text"), *plans.PLAN_COLUMNS, ("", "text")]
    return Table("sweep", public("sweep.near", "Frequencies round the best"), columns, rows, plans.sweep_note(solution))


def _components(workings: Workings) -> Table:
    solution, study = workings.solution, workings.solution.study
    figures = {name: by_component(solution, cost) for name, cost in solution.strategies.items()}
    proposed = figures["proposed"]
    columns: Columns = [
        (words.COMPONENT, "text"), (public("word.renewals_per_position", "Renewals per position"), "number"),
        (public("components.renewals", "Expected renewals"), "decimal"),
        *((public("risk.of", "{what}: {figure}", what=words.FAILURES, figure=words.PLAN_LABELS[name]),
            "decimal") for name in figures),
        (public("components.fraction", "Preventive fraction"), "percent"),
        (words.in_currency(plans.COST, study), "money"),
    ]  # fmt: skip
    values = (
        solution.per_position.sum(axis=1),
        proposed.renewals,
        *(each.failures for each in figures.values()),
        proposed.preventive_fraction,
        proposed.cost,
    )
    note = public(
        "components.note",
        "The preventive fraction is the share of renewals that is planned work under the proposal. The cost is the "
        "proposal's, without the visits, which all components share.",
    )
    rows = [
        (study.label(row), *each) for row, each in enumerate(zip(*(column.tolist() for column in values), strict=True))
    ]
    return Table("components", public("components.title", "Renewals and failures by component"), columns, rows, note)
