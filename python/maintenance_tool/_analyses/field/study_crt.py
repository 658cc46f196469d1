"""Sets the CRTs of the study's Dashboard against what its visits really caught."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from maintenance_tool._analyses import quote
from maintenance_tool._analyses.analysis import borrowed_inputs
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._errors import InputError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS, CRT_VARIATIONS, preventive_fraction

_WORTH_A_WARNING = 0.05  # a smaller gap in the share caught is within what the model itself leaves out


@dataclass(frozen=True)
class StudyCrt:
    """A CRT from the study, and the share that it would catch at the sites on record, with the study's Detection."""

    months: float
    caught: float
    contradicted: bool


def study_crts(inputs: Inputs, parts: Sequence[Part]) -> dict[str, StudyCrt]:
    """By component, for those that the study lists with a sound CRT. Faults in the study are not raised."""
    try:
        table = borrowed_inputs(quote.ANALYSIS, inputs).tables["components"]
    except InputError:
        inputs.warn("The study's components cannot be read, so its CRTs are not compared with the record.")
        return {}
    rows = {same_name(name): row for row, name in enumerate(table["component"])}
    found = {}
    for part in parts:
        row = rows.get(same_name(part.name))
        if row is None or part.crt is None or math.isnan(months := float(table["crt_months"][row])):
            continue
        kind, sd, detection = (table[name][row] for name in ("crt_distribution", "crt_sd", "detection"))
        variation = sd / months if kind in ("gamma", "lognormal") and months else 1.0
        if math.isnan(detection) or not CRT_VARIATIONS[0] <= variation <= CRT_VARIATIONS[1]:
            continue
        shares = preventive_fraction(
            months, part.crt.inspections, detection, CRT_DISTRIBUTIONS.index(kind or "fixed"), variation
        )
        caught = float(shares @ part.crt.weights)
        low, high = part.crt.caught_interval
        beyond_chance = not low - 1e-9 <= caught <= high + 1e-9
        found[part.name] = StudyCrt(months, caught, beyond_chance and abs(caught - part.crt.caught) > _WORTH_A_WARNING)
    return found
