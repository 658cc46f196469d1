"""Whether the monitors pay: the best plan with them against the best without."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.sentences import money
from maintenance_tool._analyses.quote.solution import Solution, solve
from maintenance_tool._analyses.result import Table


def monitoring_section(solution: Solution) -> Section:
    """The break-even investment."""
    case, machine = solution.case, solution.case.machine
    if not machine.monitored.any():
        return Section({"monitoring": None})
    bare = replace(case, machine=machine.without_monitors(), proposed="best", target=None, typed_plan=None)
    without = solve(bare, solution.outlook.per_position)
    saving = without.plans["best"].trmc - solution.plans["best"].trmc
    break_even = saving + machine.monitor_investment
    plans = {
        "Today, without monitors": without.plans.get("current"),
        "Best without monitors": without.plans["best"],
        "Best with monitors": solution.plans["best"],
    }
    pays = (
        f"The monitors break even at an investment of {money(solution, break_even)}."
        if break_even > 0
        else "The monitors do not pay, even with no investment."
    )
    table = Table(
        "Do the monitors pay?",
        (("Plan", "text"), ("Inspections a year", "integer"), ("TRMC", "money"), ("Failures", "decimal")),
        [(label, plan.visits[0], plan.trmc, plan.failures) for label, plan in plans.items() if plan],
        f"{pays} The cost with them includes an investment of {money(solution, machine.monitor_investment)}.",
    )
    data = {
        "break_even_investment": break_even,
        "saving": saving,
        "best_without": {"inspections_per_year": without.best_visits, "trmc": without.plans["best"].trmc},
    }
    return Section({"monitoring": data}, [table], notes=[f"Every plan, today's too, includes monitors. {pays}"])
