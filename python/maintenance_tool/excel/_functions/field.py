"""Worksheet functions for work orders."""

from __future__ import annotations

import numpy as np

from maintenance_tool import _limits
from maintenance_tool._inputs.fields import Field
from maintenance_tool._models.field_records.call_outs import crt_for
from maintenance_tool.excel._functions.declaration import Gives, worksheet_function


@worksheet_function(
    Field(
        "call_out_ratio", "call_out_ratio", "share", "Parts used at call-outs over all worn parts used.", required=True
    ),
    Field(
        "inspections",
        "inspections",
        "number",
        "The planned visits a year.",
        required=True,
        above=0,
        maximum=_limits.VISITS_PER_YEAR,
    ),
    example=(0.9, 4),
    gives=Gives(0.3, places=2),
)
def mt_implied_crt(call_out_ratio: float, inspections: float) -> float:
    """The CRT in months that a call-out ratio implies. With no call-outs, the CRT is at least this.

    The answer is in months.
    """
    return crt_for(1 - call_out_ratio, np.array([inspections]), np.ones(1))
