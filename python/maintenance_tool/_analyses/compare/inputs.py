"""The inputs of a comparison. The machine's inputs are the quote's."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool import _limits
from maintenance_tool._analyses.lifetime_inputs import COMPONENT, DISTRIBUTION, PARAMETERS, PROFILE
from maintenance_tool._inputs.fields import Field, in_group
from maintenance_tool._lifetimes.distributions import FAMILIES

# fmt: off
PLANNED_COST = Field(
    "planned_cost", "Planned replacement", "money",
    "All that one replacement by age costs: the part, labour, travel and any planned stop.", unit="each", above=0,
)
FAILURE_COST = Field(
    "failure_cost", "Failure", "money",
    "All that one failure costs: the part, the call-out, damage and lost production.", unit="each", above=0,
)
INTERVENTION_COST = Field(
    "intervention_cost", "Intervention on a warning", "money",
    "All that one replacement costs when monitoring prompts it, the part included. Blank leaves monitoring out.",
    unit="each",
)
DISCRIMINATION_LEVEL = Field(
    "discrimination_level", "Discrimination level", "share",
    "The smallest step in condition that monitoring can see, from new (100%) to failed (0%). The part is replaced "
    "with this much left. Near 0% uses all of its life.", default=0, below=1,
)
MISSED_WARNINGS = Field(
    "missed_warnings", "Missed warnings", "share",
    "The share of monitored parts that fail without a usable warning, such as 5%.", default=0,
)

SETTINGS = (
    *in_group(
        "The part",
        replace(COMPONENT, required=False),
        PROFILE,
        replace(
            DISTRIBUTION, choices={name: DISTRIBUTION.choices[name] for name in (*FAMILIES, "library")},
            help="Weibull and gamma take Shape and Scale; normal and lognormal, Mean and SD; exponential, Mean. "
            "Choose library to look the life up by Component and Profile.",
        ),
        *PARAMETERS,
        Field("hours_per_year", "Operating hours a year", "number",
              "The hours that the part runs in a year. Blank gives costs per 1,000 operating hours.",
              unit="hours", above=0, maximum=8784, aliases=("Hours per year",)),
    ),
    *in_group(
        "Costs and monitoring",
        PLANNED_COST,
        FAILURE_COST,
        INTERVENTION_COST,
        Field("monitoring_programme_cost", "Monitoring programme", "money",
              "The yearly cost of monitoring this one part: readings, analysis and licences.",
              unit="a year", default=0),
        DISCRIMINATION_LEVEL,
        MISSED_WARNINGS,
    ),
    *in_group(
        "More",
        Field("scope", "What to compare", "choice",
              "The part on this sheet, the machine on the Dashboard, or both. Blank takes whichever is filled in.",
              choices={"part": (), "machine": ("components",), "both": ()}),
        Field("currency", "Currency", "text", "The sign or code of all amounts. Nothing is converted.",
              default="EUR", suggestions=("EUR", "USD", "GBP", "CHF")),
        Field("age_programme_cost", "Age programme", "money",
              "The yearly cost of tracking this part's age and planning its replacement.", unit="a year", default=0),
        Field("equipment_cost", "Monitoring equipment", "money",
              "What is paid up front to monitor this one part: sensors, wiring and training.", default=0),
        Field("equipment_years", "Life of that equipment", "number", "The years after which it is bought again.",
              unit="years", default=10, above=0, maximum=_limits.YEARS),
        Field("discount_rate", "Discount rate", "share",
              "The yearly rate at which future costs are discounted, such as 8%. Prices stay as they are today.",
              default=0, maximum=0.5),
        Field("position_monitoring_cost", "Monitoring on the machine", "money",
              "For the advice on the machine: the yearly cost of monitoring one position of any component. Blank "
              "shows what a monitor is worth instead.", unit="per position a year"),
        advanced=True,
    ),
)
# fmt: on
NEEDED = ("planned_cost", "failure_cost")  # to compare for one part
OF_MONITORING = ("monitoring_programme_cost", "equipment_cost", "discrimination_level")  # of this part alone
