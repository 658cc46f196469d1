"""The yearly cost of the rounds, for the quote."""

from __future__ import annotations

from maintenance_tool._analyses.formats import counted
from maintenance_tool._analyses.handing_on import Row, name_setting
from maintenance_tool._analyses.sample.solution import Solution

SETTINGS = name_setting("What the quote calls the cost of these rounds. Blank is Sampling rounds.")
_YEAR = 365.25


def findings(solution: Solution) -> list[Row]:
    """Renewals and failures are left out, as the quote counts its own."""
    inputs, plan = solution.case.inputs, solution.plans[solution.sampling or solution.recommended]
    years, fleet = plan.length / _YEAR, counted(solution.case.fleet_size, "item")
    cells = {} if plan.renewal_day else {"yearly_cost": plan.spending[0] / years, "currency": inputs["currency"]}
    source = f"The best sampling plan for {fleet}, with {plan.rounds / years:.2g} rounds a year"
    if solution.best.renewal_day:
        source += ", though renewal without sampling is cheaper"
    return [{"component": inputs["component"] or "Sampling rounds", **cells, "source": source}]
