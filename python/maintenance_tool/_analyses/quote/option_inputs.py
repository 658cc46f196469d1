"""The inputs of a quote beyond the basic model. All are advanced, and every option of the model is off when blank."""

from __future__ import annotations

from maintenance_tool import _limits
from maintenance_tool._analyses.quote.prices import FIELDS
from maintenance_tool._inputs.fields import Field, in_group
from maintenance_tool._models.inspection.detection import CRT_DISTRIBUTIONS
from maintenance_tool._quote.study import RUNS

FEWEST_RUNS = 100
_WHAT_IF = (
    'an input and its values, such as "downtime_cost = 500; 1000; 2000", "Divert: CRT = 1; 2", '
    '"life = 80%; 100%" or "inspections = 0; 4; 8".'
)

# fmt: off
MODEL_SETTINGS = (
    *in_group(
        "Monitors, for components with a Monitored share",
        FIELDS["monitor_trip_cost"], FIELDS["monitor_investment"], FIELDS["monitor_yearly_cost"],
        advanced=True,
    ),
    *in_group(
        "The customer's staff, for components marked Own staff",
        FIELDS["own_preventive_cost"], FIELDS["own_emergency_cost"], FIELDS["training_cost"],
        advanced=True,
    ),
    *in_group(
        "Plants that never stop",
        Field("inspection_stop_hours", "Stop for a visit", "number",
              "The production hours that one inspection takes. They are charged at the hourly downtime rate and "
              "count against availability.", unit="hours", minimum=0, maximum=8784),
        Field("preventive_stop_hours", "Stop for a planned replacement", "number",
              "The production hours that one planned replacement takes.", unit="hours", minimum=0, maximum=8784),
        advanced=True,
    ),
    *in_group(
        "Inspecting on call-outs",
        Field("opportunistic_detection", "Detection on a call-out", "share",
              "The chance that a call-out finds visible damage on another part, which is then replaced too. The "
              "figures are then simulated, which takes longer."),
        FIELDS["opportunistic_cost"],
        advanced=True,
    ),
)

SETTINGS = (
    *MODEL_SETTINGS,
    *in_group(
        "Risk and targets",
        Field("runs", "Simulated runs", "integer",
              "How many times the horizon is simulated for the risk figures and the fee. 0 turns them off.",
              default=RUNS, minimum=0, maximum=_limits.SIMULATED_EVENTS),
        Field("seed", "Seed", "integer", "The same seed gives the same simulated figures.",
              default=1, minimum=0, maximum=2**32 - 1),
        Field("site_spread", "Spread between sites", "number",
              "How far all lives move together from site to site: the SD of the logarithm, such as 0.3. It widens the "
              "risk and raises the fee. Blank takes what Work orders measured.", minimum=0, maximum=2),
        Field("target_availability", "Availability target", "share",
              "The least availability that a plan must be expected to give, such as 99.7%."),
        Field("target_failures", "Cap on failures", "number", "The most failures that a plan may be expected to have.",
              unit="a year", minimum=0),
        Field("target_applies", "Target applies", "choice",
              "On average over the horizon, or in every year. Blank is on average.",
              choices={"on average": ("average",), "every year": ("each year", "yearly", "in every year")}),
        advanced=True,
    ),
    *in_group(
        "What would change the answer",
        Field("sensitivity_range", "Change to try", "share",
              "How far each cost, CRT and life is lowered and raised for the tornado chart. 0 turns it off.",
              default=0.2, maximum=0.75),
        Field("what_if_rows", "What-if rows", "text", f"For the rows of a two-way table: {_WHAT_IF}"),
        Field("what_if_columns", "What-if columns", "text", f"For its columns: {_WHAT_IF}"),
        Field("strategy_advice", "Strategy advice", "flag",
              "Yes adds advice for each component: run it to failure, replace it by age, inspect it or monitor it."),
        advanced=True,
    ),
    *in_group(
        "Spare parts",
        Field("lead_time_weeks", "Lead time", "number",
              "The weeks from ordering a part to having it. Blank gives the demand for parts, but no stock.",
              unit="weeks", above=0, maximum=520),
        Field("fill_rate", "Fill rate", "share", "The share of parts needed that must be on the shelf.",
              default=0.95, above=0, maximum=0.9999),
        advanced=True,
    ),
)

CRT_DISTRIBUTION = Field(
    "crt_distribution", "CRT distribution", "choice",
    "How the CRT varies from part to part; the CRT is then its mean. Gamma and lognormal also take CRT SD. Blank is "
    "fixed.", choices={name: ("exp",) * (name == "exponential") for name in CRT_DISTRIBUTIONS},
)
CRT_SD = Field("crt_sd", "CRT SD", "number", "The standard deviation of a gamma or lognormal CRT.",
               unit="months", above=0, maximum=1200)
DETECTION = Field("detection", "Detection", "share", "The chance that one visit finds visible damage. Blank is 100%.",
                  default=1, aliases=("Detection probability",))
MODEL_COLUMNS = in_group(
    "",
    CRT_DISTRIBUTION, CRT_SD, DETECTION,
    Field("monitored", "Monitored share", "share",
          "The share of this part's renewals that a monitor reports in time. Blank is no monitor.",
          default=0, aliases=("Monitoring",)),
    Field("own_staff", "Own staff", "flag", "Yes if the customer's own staff replace this part."),
    Field("repair_quality", "Repair quality", "share",
          "The chance that a repair makes the part as good as new. Otherwise it stays as old as it was, so 0 is "
          "minimal repair. Blank is 100%.",
          default=1),
    Field("cleaning_factor", "Cleaning factor", "number",
          "How many times as long the part lasts in years with visits, such as 1.2. Blank is 1.",
          default=1, minimum=0.1, maximum=10),
    Field("group_size", "Group size", "integer",
          "For redundancy: the positions in each group. The part is then simulated, which takes longer.",
          minimum=1, maximum=1000),
    Field("group_needs", "Group needs", "integer", "For redundancy: how many of a group's positions must work.",
          minimum=1, maximum=1000),
    Field("repair_at_once", "Repair at once", "flag",
          "For redundancy: yes if a failed spare gets a call-out. Blank leaves it until the next visit.",
          aliases=("Repaired at once",)),
    advanced=True,
)
COLUMNS = (
    *MODEL_COLUMNS,
    *in_group(
        "",
        Field("life_low", "Life low", "share",
              "Your doubt: there is 1 chance in 10 that the typical life is below this share of the one given, such "
              "as 80%.", minimum=0.05),
        Field("life_high", "Life high", "share",
              "Your doubt: there is 1 chance in 10 that the typical life is above this share of the one given, such "
              "as 125%.", minimum=1, maximum=20),
        Field("crt_low", "CRT low", "number", "Your doubt: there is 1 chance in 10 that the CRT is below this.",
              unit="months", above=0, maximum=1200),
        Field("crt_high", "CRT high", "number", "Your doubt: there is 1 chance in 10 that the CRT is above this.",
              unit="months", above=0, maximum=1200),
        Field("lead_time_weeks", "Lead time", "number", "For this part alone. Blank takes the machine's lead time.",
              unit="weeks", above=0, maximum=520),
        advanced=True,
    ),
)
# fmt: on
