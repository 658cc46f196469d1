"""The age or the monitor that wins, for the quote."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from maintenance_tool._analyses.compare.part import Part
from maintenance_tool._analyses.handing_on import Row, monitor_cells
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.replacement.strategies import STRATEGIES
from maintenance_tool._quote.mix import AGE, CONDITION, Mix
from maintenance_tool._quote.study import Study

NO_FINDINGS = "The part has no name. Enter its name in the quote as the Component (component)."
_SAME_AGE = 1.1


def of_part(part: Part) -> Iterator[Row]:
    """The winning strategy."""
    inputs, terms = part.inputs, part.terms
    cells: Row = {}
    if STRATEGIES[part.winner] == "age":
        cells = {"replace_at_age": part.age}
    elif STRATEGIES[part.winner] == "condition":
        planned, failed, length = map(float, part.cycles()[part.winner])
        cells = monitor_cells(
            failed / length, planned / length, 1 / float(part.life.mean_life), terms.intervention_cost
        )
    if "monitored" in cells:
        cells |= {
            "monitor_cost": terms.monitoring_programme * part.period,
            "monitor_trip_cost": max(terms.intervention_cost - terms.planned_cost, 0.0),
            "currency": inputs["currency"],
        }
    if inputs["component"]:
        source = f"The strategies compared for one part ({part.given}): {part.labels[part.winner].lower()}"
        yield {"component": inputs["component"], **cells, "source": source}


def of_machine(inputs: Inputs, study: Study, mix: Mix) -> Iterator[Row]:
    """A finding holds for every part of its name, so there is none where their advice differs."""
    places = defaultdict(list)
    for row, name in enumerate(study.components.names):
        places[name].append(row)
    source = "The strategies compared for each component of the study"
    for name, rows in places.items():
        choices, ages = set(mix.choice[rows].tolist()), mix.age[rows]
        cells: Row = {}
        if choices == {AGE} and ages.max() <= _SAME_AGE * ages.min():
            cells = {"replace_at_age": float(np.median(ages))}
        elif choices == {CONDITION} and not study.parts.monitored[rows].any():
            share, cost = 1 - inputs["missed_warnings"], inputs["position_monitoring_cost"]
            cells = {"monitored": share, "monitor_cost": cost, "currency": study.heading.currency}
        differs = not cells and len(rows) > 1 and choices & {AGE, CONDITION}
        why = ": the advice differs from place to place, so propose the optimised plan" if differs else ""
        yield {"component": name, **cells, "source": source + why}
