"""The design to buy, with its price and its life, for the quote."""

from __future__ import annotations

from collections.abc import Iterator

from maintenance_tool._analyses.handing_on import Row, name_setting
from maintenance_tool._analyses.lifecycle.solution import Solution
from maintenance_tool._inputs.fields import key
from maintenance_tool._lifetimes.distributions import parameters

SETTINGS = name_setting("The component that the winning design is for. Blank is the design's own name.")
NO_FINDINGS = "The lives are not in hours. Enter the Use a year (use_per_year), so that the quote can convert them."
_HOURS = {key(word) for word in ("h", "hr", "hrs", "hour", "hours", "operating hours", "running hours")}


def findings(solution: Solution) -> Iterator[Row]:
    """With its age, if replacing by age is its best policy."""
    inputs, winner = solution.case.inputs, solution.winner
    in_hours = key(inputs["use_unit"]) in _HOURS
    if in_hours or inputs["use_per_year"]:
        yield {
            "component": inputs["component"] or winner.name,
            "unit_price": winner.design.price,
            "currency": inputs["currency"],
            "distribution": solution.case.lives[winner.name].kind,
            **{name: float(value) for name, value in parameters(winner.design.lifetime).items()},
            "replace_at_age": winner.best.plan.age if winner.policy == "periodic" else None,
            "use_per_year": None if in_hours else inputs["use_per_year"],
            "source": f"The life-cycle comparison, in {inputs['use_unit']}: the design {winner.name}",
        }
