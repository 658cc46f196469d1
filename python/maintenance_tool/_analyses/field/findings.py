"""The measured CRTs, for the quote."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._analyses.handing_on import Row, origin
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.field_records.call_outs import ImpliedCrt
from maintenance_tool._models.field_records.visits import Crt
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS

NO_FINDINGS = (
    "No CRT was measured. That takes orders that tell visits from call-outs, and each site's Inspections per year."
)


def findings(inputs: Inputs, parts: Sequence[Part]) -> Iterator[Row]:
    """Where visits caught nearly all, the record gives a lower limit only, and a CRT that agrees with it stands."""
    window = f"{inputs['window_start']:%Y-%m-%d} to {inputs['window_end']:%Y-%m-%d}"
    source = f"The call-outs among the work orders{origin(inputs.tables['orders'])}, {window}"
    for part in parts:
        if not part.crt:
            continue
        at_least = math.isinf(part.crt.interval[1])
        if not (at_least and part.given and not part.contradicted):
            cells = _cells(part.crt, part.given.crt if part.given else None)
            yield {"component": part.name, **cells, "source": f"{source}: a lower limit" if at_least else source}


def _cells(implied: ImpliedCrt, given: Crt | None) -> Row:
    """With the study's own Detection and CRT distribution, if they can explain what visits caught."""
    if given and (given.detection < 1 or given.distribution) and implied.caught > 0:
        share = implied.caught / implied.findable
        crt = given.catching(share, implied.inspections, implied.weights)
        if share < 0.999 and math.isclose(crt.caught(implied.inspections) @ implied.weights, share, rel_tol=1e-3):
            kind = CRT_DISTRIBUTIONS[crt.distribution]
            sd = crt.months * crt.variation if kind in ("gamma", "lognormal") else None
            return {"crt_months": crt.months, "crt_distribution": kind, "crt_sd": sd, "detection": crt.detection}
    return {"crt_months": implied.months}
