"""The inputs that describe a site: its machines, its bill of materials, each part's policy, and overhauls."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool import _limits
from maintenance_tool._analyses.lifetime_inputs import PART_NUMBER, PROFILE
from maintenance_tool._analyses.quote.prices import FIELDS
from maintenance_tool._inputs.fields import Field, TableSpec, in_group

_OLDEST = _limits.YEARS * 8784
_TODAY = " Blank is as in the other plans."

# fmt: off
MACHINES = TableSpec(
    "machines", "Machines", "For a site of several machines, which share each visit. Leave empty for one machine.",
    (
        Field("machine", "Machine", "text", "The name that components and overhauls refer to.", required=True,
              aliases=("Name", "Machine name", "Asset", "Line")),
        Field("count", "Count", "integer", "How many such machines there are. Blank is 1.", default=1, minimum=1,
              maximum=10_000, aliases=("Quantity", "Qty")),
        Field("hours_per_year", "Hours per year", "number", "Its operating hours a year. Blank takes the Dashboard's.",
              above=0, maximum=8784, aliases=("Operating hours a year", "Hours a year")),
        Field("age_hours", "Age", "number", "The operating hours that it has run. Blank takes the study's setting.",
              unit="hours", minimum=0, maximum=_OLDEST, aliases=("Machine age",)),
        FIELDS["machine_inspection_cost"],
        replace(FIELDS["downtime_cost"], unit="", help="What one failure of it costs. Blank takes the Dashboard's."),
        Field("downtime_hours", "Downtime of a failure", "number",
              "The hours that one failure stops it. Blank takes the Dashboard's.", unit="hours", minimum=0,
              maximum=8784),
        Field("flow_share", "Flow share", "share",
              "The share of the site's output that stops with one such machine. Blank is 100%.", default=1),
        replace(PROFILE, help="The usage profile to take its parts' lives from, where the library has it."),
    ),
    label_column="machine", max_rows=_limits.MACHINES,
)
OVERHAULS = TableSpec(
    "overhauls", "Overhauls", "Each renews its components at the start of a year, in every plan.",
    (
        Field("year", "Year", "integer", "The year of the contract at whose start it falls.", required=True, minimum=1,
              maximum=_limits.YEARS),
        Field("machine", "Machine", "text", "Blank is every machine."),
        Field("component", "Component", "text", "A component's name, part number or assembly. Blank is all.",
              aliases=("Part",)),
        FIELDS["overhaul_cost"],
    ),
    max_rows=2_000,
)
OWN_RECORD = TableSpec(
    "own_record", "Own record",
    "For an existing customer: the parts that have worn out there. Weighed against other sites, they shift the lives.",
    (
        Field("component", "Component", "text", "A component's name or part number.", required=True, aliases=("Part",)),
        Field("machine", "Machine", "text", "Blank is every machine."),
        Field("from_hours", "From age", "number", "The machine's age when the count began.", unit="hours", default=0,
              minimum=0, maximum=_OLDEST),
        Field("to_hours", "To age", "number", "The machine's age when the count ended.", unit="hours", required=True,
              above=0, maximum=_OLDEST),
        Field("worn", "Worn parts", "number", "Failed or found worn, on all positions. Not those changed unworn.",
              required=True, minimum=0, maximum=1e9, aliases=("Renewals",)),
        Field("visits", "Inspections per year", "number", "During the count. Blank is today's.", minimum=0,
              maximum=_limits.VISITS_PER_YEAR),
    ),
    label_column="component", max_rows=_limits.COMPONENTS,
)

_INSPECT_EVERY = Field(
    "inspect_every", "Inspect every", "integer",
    "2 inspects this part on every second visit, and 0 never. Blank is every visit, or the optimised plan's choice.",
    minimum=0, maximum=_limits.VISITS_PER_YEAR, aliases=("Inspect every (visits)",),
)
_REPLACE_EVERY = Field(
    "replace_every", "Replace every", "number",
    "All positions are renewed on the visit nearest to each due date. 0 is never; so is blank, unless the optimised "
    "plan finds that it pays.", unit="years", minimum=0, maximum=_limits.YEARS,
)
_REPLACE_AT_AGE = Field(
    "replace_at_age", "Replace at age", "number",
    "Each position is renewed on the visit nearest to this age. 0 is never; so is blank, unless the optimised plan "
    "finds that it pays.", unit="hours", minimum=0,
)
PLACE_COLUMNS = in_group(
    "",
    Field("machine", "Machine", "text", "One of the Machines. Blank is on every machine.", aliases=("Machine name",)),
    Field("assembly", "Assembly", "text", "Where in the machine it sits. A part may stand in several assemblies.",
          aliases=("Subassembly", "Parent", "Parent assembly", "Module")),
    PART_NUMBER,
    Field("age_hours", "Age", "number",
          "The operating hours since all its positions were last renewed. Blank is the machine's age.",
          unit="hours", minimum=0, maximum=_OLDEST),
    advanced=True,
)
POLICY_COLUMNS = in_group(
    "",
    FIELDS["component_inspection_cost"], _INSPECT_EVERY, _REPLACE_EVERY, _REPLACE_AT_AGE, FIELDS["monitor_cost"],
    advanced=True,
)
TODAY_COLUMNS = in_group(
    "",
    replace(_INSPECT_EVERY, name="today_inspect_every", label="Today: inspect every", aliases=("Inspect every today",),
            help="In today's plan, and before the start." + _TODAY),
    replace(_REPLACE_EVERY, name="today_replace_every", label="Today: replace every", aliases=("Replace every today",),
            help="In today's plan; 0 is never." + _TODAY),
    replace(_REPLACE_AT_AGE, name="today_replace_at_age", label="Today: replace at age",
            aliases=("Replace at age today",), help="In today's plan, and before the start; 0 is never." + _TODAY),
    Field("today_monitored", "Today: monitored", "flag", "No if today's plan lacks this part's monitor." + _TODAY,
          aliases=("Monitored today",)),
    advanced=True,
)
# fmt: on
