"""The share of failures that acting on the readings prevents, for the quote."""

from __future__ import annotations

import math
from collections.abc import Iterator

from maintenance_tool._analyses.condition.solution import Solution
from maintenance_tool._analyses.formats import counted
from maintenance_tool._analyses.handing_on import Row, monitor_cells, name_setting, origin

SETTINGS = name_setting("The component that these units are, as the quote names it.")
NO_FINDINGS = "The units have no name. Enter their Name in the quote (component)."


def findings(solution: Solution) -> Iterator[Row]:
    """Where the readings tell nothing, the best fixed age instead."""
    inputs, policy = solution.inputs, solution.policy
    cells: Row = {}
    if solution.by_condition:
        chance, life = policy.outcome.failure_chance, policy.outcome.mean_life
        unwatched = policy.to_failure.failure_chance / policy.to_failure.mean_life
        cells = monitor_cells(chance / life, (1 - chance) / life, unwatched, inputs["planned_cost"])
        cells |= {"currency": inputs["currency"]} if cells else {}
    elif math.isfinite(policy.fixed_age):
        cells = {"replace_at_age": policy.fixed_age}
    if inputs["component"]:
        failures = counted(int(solution.case.spells.failed.sum()), "failure")
        source = (
            f"The condition records{origin(*inputs.tables.values())}, with {failures}, for a reading every "
            f"{inputs['inspection_interval']:,.10g} hours"
        )
        yield {"component": inputs["component"], **cells, "source": source}
