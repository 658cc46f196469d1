"""The life-cycle comparison as a result."""

from __future__ import annotations

from maintenance_tool._analyses.lifecycle import wording
from maintenance_tool._analyses.lifecycle.case import read_case
from maintenance_tool._analyses.lifecycle.charts import charts
from maintenance_tool._analyses.lifecycle.data import as_data
from maintenance_tool._analyses.lifecycle.findings import NO_FINDINGS, findings
from maintenance_tool._analyses.lifecycle.solution import Solution, solve
from maintenance_tool._analyses.lifecycle.tables import tables
from maintenance_tool._analyses.result import Figure, Result
from maintenance_tool._inputs.checked import Inputs


def run(inputs: Inputs) -> Result:
    """Say which design to buy, and when to replace it."""
    solution = solve(read_case(inputs))
    return Result(
        wording.headline(solution),
        figures=_figures(solution),
        notes=wording.notes(solution),
        charts=charts(solution),
        tables=tables(solution),
        assumptions=wording.assumptions(solution),
        warnings=wording.warnings(solution),
        data={"how_read": wording.how_read(solution.case), **as_data(solution)},
        findings=list(findings(solution)),
        no_findings=NO_FINDINGS,
    )


def _figures(solution: Solution) -> list[Figure]:
    winner, units = solution.winner, wording.Units(solution.case)
    best = winner.best
    if best.plan.interval:
        when = [
            Figure("Wear limit", best.plan.wear_limit, "percent"),
            Figure(f"Inspect every, {units.use}", wording.rounded(best.plan.interval)),
        ]
    else:
        when = [
            Figure(f"Replace at, {units.use}", wording.rounded(best.plan.age) or "failure"),
            Figure(f"Mean service, {units.use}", wording.rounded(best.cycle.use)),
        ]
    return [
        Figure("Design", winner.name, "text"),
        *when,
        Figure(f"Cost, {units.cost}", best.rate * units.factor, units.format),
        Figure("Units that fail", best.cycle.failed, "percent"),
        Figure(f"Break-even inspection, {units.currency}", winner.break_even_price or "none", "price"),
    ]
