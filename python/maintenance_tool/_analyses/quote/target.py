"""The cheapest plan that meets the target, and the chance of meeting it in each year."""

from __future__ import annotations

from maintenance_tool._analyses.quote.risk import Simulated
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.sentences import money, plan_words, year_labels
from maintenance_tool._analyses.quote.solution import Solution, no_plan_meets, target_words
from maintenance_tool._analyses.result import Format, Table
from maintenance_tool._models.inspection.risk import assess


def target_section(solution: Solution, simulated: Simulated | None) -> Section:
    """The chances are for the proposal and, where it is another plan, for the target's."""
    case, plan = solution.case, solution.plans.get("target")
    if not (target := case.target):
        return Section({"target": None})
    met = target.met_by(solution.proposed)
    if plan is None:
        note = no_plan_meets(case, solution.sweep)
    else:
        extra = plan.trmc - solution.plans["best"].trmc
        note = f"The cheapest plan that meets the target ({target_words(target)}) is {plan_words(plan.visits)}"
        note += f", at {money(solution, extra)} more than the cheapest fixed frequency." if extra > 0 else "."
    if plan is None or (plan.visits != solution.proposed.visits).any():
        note += f" The proposal {'meets' if met else 'misses'} it."

    chances = {"proposed": simulated.risk.chance_of_target if simulated else None, "target_plan": None}
    if simulated and plan:
        chances["target_plan"] = chances["proposed"]
        if (plan.visits != solution.proposed.visits).any():
            runs, inputs = simulated.chance_alone.runs, case.inputs
            own = (case.machine, case.timeline, plan.visits, runs, inputs["seed"], case.doubts, target)
            chances["target_plan"] = assess(*own, progress=inputs.progress).chance_of_target
    data = {
        "availability": target.availability,
        "failures_per_year": target.failures_per_year,
        "every_year": target.every_year,
        "met_by_proposed": met,
        "chance": {name: each and {"horizon": each[0], "years": each[1:]} for name, each in chances.items()},
    }
    section = Section({"target": data}, notes=[note])
    shown = {label: each for label, each in zip(("Proposed", "Target plan"), chances.values(), strict=True) if each}
    if shown:
        columns: list[tuple[str, Format]] = [("Year", "text"), *((label, "percent") for label in shown)]
        section.tables.append(
            Table(
                "Chance of meeting the target",
                columns,
                list(zip(["Horizon as a whole", *year_labels(solution)[1:]], *shown.values(), strict=True)),
                note="Simulated. A plan that meets a target on average still misses it in some years, by chance and "
                "as the machine wears.",
            )
        )
    return section
