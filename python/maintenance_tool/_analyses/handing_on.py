"""What the other analyses hand on to the quote, each row with its source."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.lifetime_inputs import COMPONENT, DISTRIBUTION, PARAMETERS
from maintenance_tool._inputs.fields import Field, TableSpec

LIFE = (replace(DISTRIBUTION, help="The kind of life, with its parameters beside it."), *PARAMETERS)
# fmt: off
FINDINGS = TableSpec(
    "findings", "Findings",
    "What the other analyses have handed on. A filled cell takes the place of the component's own; delete a row to "
    "undo it.",
    (
        replace(COMPONENT, help="A component's name or part number, or the name of a yearly cost.", suggestions=()),
        Field("crt_months", "CRT", "number", "As measured.", unit="months", minimum=0, maximum=1200),
        Field("replace_at_age", "Replace at age", "number", "In the proposal; today's plan stays as it is.",
              unit="hours", minimum=0),
        Field("monitored", "Monitored share", "share", "The share of its renewals that a monitor reports in time."),
        Field("monitor_cost", "Monitor cost", "money", "For all its positions.", unit="a year"),
        Field("unit_price", "Unit price", "money", "The price of one part."),
        *LIFE,
        Field("yearly_cost", "Yearly cost", "money", "It becomes a line of the other costs of ownership."),
        Field("source", "Source", "text", "Where the finding comes from. The quote names it."),
    ),
    label_column="component", max_rows=2_000,
)
# fmt: on
