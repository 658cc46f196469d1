"""What the other analyses hand on to the quote, each row with its source."""

from __future__ import annotations

from dataclasses import replace
from pathlib import PurePath
from typing import Any

from maintenance_tool._analyses.lifetime_inputs import COMPONENT, DISTRIBUTION, PARAMETERS
from maintenance_tool._inputs.fields import Field, TableSpec, in_group
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.distributions import FAMILIES
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS

Row = dict[str, Any]  # of the Findings table, by column name. One with no values withdraws an earlier finding.
EARLY_HOURS = 1000.0

# fmt: off
CRT = (
    Field("crt_months", "CRT", "number", "As measured. It holds in every plan.", unit="months", minimum=0,
          maximum=1200),
    Field("crt_distribution", "CRT distribution", "choice", "The one that this CRT was measured with. Blank is fixed.",
          choices=dict.fromkeys(CRT_DISTRIBUTIONS, ())),
    Field("crt_sd", "CRT SD", "number", "For a gamma or lognormal CRT.", unit="months", above=0, maximum=1200),
    Field("detection", "Detection", "share", "The one that this CRT was measured with. Blank is 100%."),
)
AGE = Field("replace_at_age", "Replace at age", "number", "In the proposal; today's plan stays as it is.",
            unit="hours", minimum=0)
MONITOR = (
    Field("monitored", "Monitored share", "share",
          "The share of its failures that a monitor prevents. In the proposal; today's plan gains no monitor."),
    Field("monitor_cost", "Monitor cost", "money", "Of one position's monitor.", unit="per position a year"),
    Field("early_cost", "Early replacements", "money",
          "What it costs that a monitored position is replaced before it is worn out. It is added to the Monitor cost.",
          unit=f"per {EARLY_HOURS:,.0f} hours"),
    Field("monitor_trip_cost", "Trip after an alarm", "money", "Used if the study's own setting is blank."),
)
LIFE = (
    replace(DISTRIBUTION, help="The kind of life, with its parameters beside it. It holds in every plan.",
            choices={name: DISTRIBUTION.choices[name] for name in FAMILIES}),
    *PARAMETERS,
)
FINDINGS = TableSpec(
    "findings", "Findings",
    "What the other analyses have handed on. A filled cell takes the place of the component's own; delete a row to "
    "undo it.",
    (
        replace(COMPONENT, help="A component's name or part number, or the name of a yearly cost.", suggestions=()),
        Field("analysis", "Analysis", "text", "The command that found it. Its next finding replaces this row."),
        CRT[0], AGE, *MONITOR,
        Field("unit_price", "Unit price", "money", "The price of one part. It holds in every plan."),
        *LIFE,
        Field("use_per_year", "Use a year", "number",
              "If this row's life and age are in miles or cycles: so many of them make the machine's year.", above=0),
        *CRT[1:],
        Field("yearly_cost", "Yearly cost", "money", "It becomes a line of the other costs of ownership."),
        Field("currency", "Currency", "text", "Of this row's amounts. Another than the quote's is refused."),
        Field("source", "Source", "text", "Where the finding comes from. Only the supplier is shown this."),
    ),
    label_column="component", max_rows=2_000,
)
# fmt: on


def name_setting(help: str) -> tuple[Field, ...]:
    """The setting of an analysis that does not otherwise know its part's name in the quote."""
    return in_group("For the quote", Field("component", "Name in the quote", "text", help))


def monitor_cells(failed: float, planned: float, unwatched: float, planned_cost: float) -> Row:
    """A monitor that leaves these rates an hour of failures and planned replacements, where all would have failed.

    The quote's monitors use a part's whole life. So the share keeps the failures right, and the replacements that
    come on top are priced apart. Empty if no failure is prevented.
    """
    if failed >= unwatched * (1 - 1e-3):
        return {}
    early = max(failed + planned - unwatched, 0.0) * planned_cost * EARLY_HOURS
    return {"monitored": 1 - failed / unwatched, "early_cost": early if early > 1e-9 * planned_cost else None}


def origin(*tables: InputTable) -> str:
    """Such as " in orders.csv": the file of the first table that has rows, if it came from one."""
    source = next((table.grid.source for table in tables if len(table)), "")
    return f" in {PurePath(source).name}" if source and not source.startswith("The example") else ""
