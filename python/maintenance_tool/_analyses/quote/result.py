"""The quote as a result: each question adds its section."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from maintenance_tool._analyses.quote import charts, sentences
from maintenance_tool._analyses.quote.assumptions import assumptions_section, basis
from maintenance_tool._analyses.quote.calendar import calendar_section
from maintenance_tool._analyses.quote.example import posisorter
from maintenance_tool._analyses.quote.findings import findings_section
from maintenance_tool._analyses.quote.method import method_section
from maintenance_tool._analyses.quote.monitoring import monitoring_section
from maintenance_tool._analyses.quote.offers import offers_section
from maintenance_tool._analyses.quote.optimised import optimised_section
from maintenance_tool._analyses.quote.own_record import own_record_section
from maintenance_tool._analyses.quote.parts import beside_rows, parts_section
from maintenance_tool._analyses.quote.plans import long_section, plans_section
from maintenance_tool._analyses.quote.prices import PriceKind
from maintenance_tool._analyses.quote.reading import Reading, read_study
from maintenance_tool._analyses.quote.risk import affordable_runs, risk_section
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.spares import spares_section
from maintenance_tool._analyses.quote.target import explained, target_section
from maintenance_tool._analyses.quote.tornado import tornado_section
from maintenance_tool._analyses.quote.versions import Issue, versioned
from maintenance_tool._analyses.quote.what_if import read_axes, what_if_section
from maintenance_tool._analyses.quote.words import confidential, money
from maintenance_tool._analyses.result import Figure, Format, Result
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._messages import Message, public
from maintenance_tool._models.inspection.simulation import TooManyEventsError
from maintenance_tool._progress import step
from maintenance_tool._quote.breakdown import by_machine
from maintenance_tool._quote.offering import Offering
from maintenance_tool._quote.solution import Solution, solve
from maintenance_tool._quote.timing import Timing

BESIDE: tuple[tuple[str, Format], ...] = (
    ("Expected renewals", "decimal"), ("Preventive fraction", "percent"),
    ("Expected failures", "decimal"), ("Expected cost", "money"),
)  # fmt: skip
_LONG_REPAIRS = 0.02  # of the hours
_NEARLY_NONE = 0.002  # of the failures with no visits


@dataclass(frozen=True)
class Quoted:
    """What the customer's document needs beyond the result's own tables."""

    reading: Reading
    solution: Solution
    offering: Offering
    issue: Issue


@step("Working out the quote")
def run(inputs: Inputs, price_kinds: Sequence[PriceKind]) -> Result:
    """Answer the main question."""
    if inputs["existing_site"]:  # those who can read the Sites table have cleared it
        inputs.fault(
            "existing_site", "a saved scenario cannot read the Sites table. Clear this, or compare two studies."
        )
    axes = read_axes(inputs, price_kinds)
    reading = read_study(inputs, price_kinds)
    with explained(reading.study):
        with step("Comparing the plans"):
            solution = solve(reading.study, inputs.progress)
        what_if = what_if_section(inputs, reading, solution, axes)  # first, so that a fault in it is not waited for
        offering = _offering(inputs, solution)
    offering, issue = versioned(inputs, offering)
    solution, reading = offering.solution, replace(reading, study=offering.solution.study)
    timing, result = Timing(solution), _headed(reading, solution, offering, issue)
    _warn_of_leftovers(inputs)
    for section in (
        issue.section(),
        findings_section(reading.findings),
        plans_section(solution),
        method_section(solution),
        offers_section(reading, offering),
        optimised_section(solution),
        parts_section(reading, solution),
        own_record_section(reading.own_record, inputs.raw.account),
        target_section(offering),
        monitoring_section(solution),
        assumptions := assumptions_section(reading, solution),
        _advice_section(inputs, solution),
        risk_section(offering),
        tornado_section(reading, solution),
        what_if,
        spares_section(solution, timing, reading.unit_prices),
        calendar_section(reading, solution, timing),
        long_section(solution),
    ):
        section.add_to(result)
    result.tables.sort(key=lambda table: any(table is each for each in assumptions.tables))
    result.data["messages"] = [
        _message_data(each) for each in dict.fromkeys([*inputs.findings.warnings, *result.warnings])
    ]
    return result


def _message_data(text: str) -> dict[str, str | None]:
    known = isinstance(text, Message)
    return {"id": text.id if known else None, "audience": text.audience if known else "supplier", "text": text}  # type: ignore[attr-defined]


@step("Pricing the offers")
def _offering(inputs: Inputs, solution: Solution) -> Offering:
    """Priced, or without risk figures where the site is too large for them."""
    try:
        offering = Offering(solution, affordable_runs(inputs, solution))
        offering.price_all()
    except TooManyEventsError as error:
        inputs.warn(Message("risk.none", "There are no risk figures. {cause}", cause=str(error)))
        offering = Offering(solution, 0)
    return offering


def _warn_of_leftovers(inputs: Inputs) -> None:
    """A new study starts from the example, and some of the example's inputs are not on the Dashboard."""
    renamed = inputs.place("customer").row and inputs["customer"] != posisorter().settings["customer"]
    if renamed and inputs.raw.is_example:
        inputs.warn(
            Message(
                "example.leftovers",
                "This study still calls its data the example's. Check the other costs of ownership, and the contract "
                "on Settings, then change the line in italics at the top of the Dashboard.",
            )
        )


def _advice_section(inputs: Inputs, solution: Solution) -> Section:
    if not inputs["strategy_advice"]:
        return Section({"strategy_advice": None})
    from maintenance_tool._analyses.quote.advice import advice_section  # it loads a model that most quotes do not need

    return advice_section(solution, inputs["monitor_trip_cost"])


def _headed(reading: Reading, solution: Solution, offering: Offering, issue: Issue) -> Result:
    """The headline, the key figures and the first charts."""
    study, proposed, plans = solution.study, solution.proposed, solution.plans
    notes = [sentences.standing(solution)]
    if not (study.target or study.parts.monitored.any() or solution.optimised):  # their notes matter more
        notes.append(sentences.flexible_note(solution))
    if study.contract.own_offers and len(priced := [(e.offer.name, e.price) for e in offering.offers if e.price]) > 1:
        fees = [f"{name} {money(study, fee.offered)}" for name, fee in priced]
        notes.insert(0, Message("offers.fees", "Fees for year 1: {fees}.", fees="; ".join(fees)))
    currency, lead, against = study.heading.currency, offering.lead, "today" if study.today else "no visits"
    price = Figure(f"Maintenance a year, {currency}", proposed.trmc / study.timeline.annuity, "money")
    if lead.price:
        price = Figure(f"Fee for year 1, {currency}", lead.price.offered, "money")
    costs = {z: cost.trmc for z, cost in solution.sweep.items()}
    marks = {name: (plans[name].frequency, plans[name].trmc) for name in charts.marked_plans(solution)}
    return Result(
        sentences.headline(solution),
        figures=[
            Figure(f"Cost of ownership, {currency}", solution.cost_of_ownership, "money"),
            Figure(f"Maintenance (TRMC), {currency}", proposed.trmc, "money"),
            price,
            Figure(f"Total saving on {against}, {currency}", plans[solution.baseline].trmc - proposed.trmc, "money"),
            Figure("Expected failures", proposed.failures, "decimal"),
            Figure("Availability", proposed.availability, "availability"),
        ],
        notes=list(notes),
        charts=[
            charts.frequency_chart(solution, costs, marks),
            charts.breakdown_chart(solution, {name: list(cost.terms) for name, cost in solution.strategies.items()}),
            charts.renewals_chart(solution),
            charts.failures_chart(solution),
        ],
        assumptions=list(basis(reading)),
        warnings=list(_warnings(solution)),
        beside=beside_rows(reading, solution),
        detail=Quoted(reading, solution, offering, issue),
    )


def _warnings(solution: Solution) -> Iterator[Message]:
    study, proposed = solution.study, solution.proposed
    if study.most_visits in (solution.best_visits, solution.optimised and solution.optimised.cost.frequency):
        yield Message(
            "best.at_most",
            "The best frequency is the maximum that was tried, {visits} a year. A higher one may be cheaper: raise "
            "Most "
            "inspections (max_inspections).",
            visits=study.most_visits,
        )
    if (
        proposed.failures < min(_NEARLY_NONE * solution.plans["run_to_failure"].failures, 0.5)
        and not study.parts.redundant.any()
    ):
        yield confidential(
            "proposal.no_failures",
            "the proposal expects no failure at all, or nearly none, because it takes every worn part to be found in "
            "time. Before you promise that, try a CRT distribution, or a Detection below 100%.",
        )
    if any(cost.availability == 0 for cost in solution.plans.values()):
        yield Message(
            "plans.always_down",
            "Under some plans the downtime exceeds the horizon itself. Check the lives and the downtime.",
        )
    lowest = float(min(proposed.availability, *by_machine(solution, proposed).availability))
    if 0 < lowest < 1 - _LONG_REPAIRS:
        yield public(
            "proposal.long_repairs",
            "Repairs take {lost:.1%} of the hours, so the definition of availability matters. Ours is 1 - hours lost / "
            "operating hours, and gives {ours:.2%}. If parts do not wear during a stop, MTBF / (MTBF + MTTR) gives "
            "{theirs:.2%}.",
            lost=1 - lowest, ours=lowest, theirs=1 / (2 - lowest),
        )  # fmt: skip
