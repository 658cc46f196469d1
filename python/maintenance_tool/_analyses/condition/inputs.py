"""The inputs of the condition analysis."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.codes import codes_setting
from maintenance_tool._inputs.fields import Field, TableSpec, in_group
from maintenance_tool._models.proportional_hazards.forecast import TRENDS

MOST_COVARIATES = 40
MOST_RUNNING_UNITS = 20_000
METER = "meter readings"

# fmt: off
PLANNED_COST = Field(
    "planned_cost", "Planned replacement", "money",
    "All that one planned replacement costs: the part, labour and any planned stop.",
    unit="each", required=True, above=0, aliases=("Preventive cost",),
)
FAILURE_COST = Field(
    "failure_cost", "Failure", "money", "All that one failure costs: the part, damage and lost production.",
    unit="each", required=True, above=0,
)
INSPECTION_INTERVAL = Field(
    "inspection_interval", "Inspection interval", "number",
    "The operating hours from one look at a unit's readings to the next, such as 168.",
    unit="hours", required=True, above=0,
)
CONFIDENCE = Field(
    "confidence", "Confidence", "share", "The share of outcomes that the limits should cover.",
    default=0.95, minimum=0.5, maximum=0.9999,
)

SETTINGS = (
    *in_group(
        "Costs and inspections",
        PLANNED_COST,
        FAILURE_COST,
        Field("currency", "Currency", "text", "The sign or code of all amounts. Nothing is converted.",
              default="EUR", suggestions=("EUR", "USD", "GBP", "CHF")),
        INSPECTION_INTERVAL,
        Field("hours_per_year", "Operating hours a year", "number",
              "The hours that a unit runs in a year. Needed only where ages must be worked out from dates.",
              unit="hours", above=0, maximum=8784, aliases=("Hours per year",)),
    ),
    *in_group(
        "Readings",
        Field("covariates", "Readings to use", "text",
              'best picks the columns that help to predict failure. Or enter all, none, or their headers, such as '
              '"Iron; Vibration".', default="best", suggestions=("best", "all", "none")),
        Field("method", "Method", "choice",
              "best takes the method whose forecasts err least on units left out. Or wear (follows each unit's "
              "wear), hazard (risk by the latest readings) or age (age alone).", default="best",
              choices={"best": (), "wear": ("wear curve",), "hazard": ("proportional hazards",),
                       "age": ("age alone",)}),
        Field("trend", "Trend of the readings", "text",
              "How each unit's readings are extended for its own forecast: constant, linear or quadratic. Or by "
              'column, such as "linear; Boost=constant".', default="linear", suggestions=TRENDS),
        CONFIDENCE,
    ),
    *in_group(
        "Your records",
        codes_setting("failed=Leak, Seized; preventive=PM; running=(blank); ignore=Test"),
        Field("ages_are", "The ages are", "choice",
              "With meter readings, every age is a machine's meter, and a life runs from one event to the next. "
              "Blank takes them for the ages of parts, and warns if they look otherwise.",
              choices={"part ages": ("ages", "age", "lives"), METER: ("meter", "readings", "cumulative")}),
        Field("window_end", "Records end", "date",
              "With dates: the day up to which the running units that have no Age or Date have run."),
        advanced=True,
    ),
    *in_group(
        "More",
        Field("planned_hours", "Stop for a replacement", "number",
              "The hours that a planned replacement takes. They lengthen the cycle over which costs are spread.",
              unit="hours", default=0, minimum=0),
        Field("downtime_hours", "Downtime of a failure", "number",
              "The hours that a failure stops the unit. They lengthen the cycle; their cost belongs in Failure.",
              unit="hours", default=0, minimum=0),
        Field("states", "Condition states", "integer", "The most bands into which the policy divides the risk.",
              default=10, minimum=2, maximum=30),
        advanced=True,
    ),
)

_UNIT = Field(
    "unit", "Unit", "text", "The machine or position, such as Truck 7. It keeps its name from one life to the next.",
    aliases=("Unit id", "Asset", "Asset id", "Machine", "Equipment", "Truck", "Engine", "Id"),
)
_LIFE = Field(
    "life", "Life", "text",
    "Which of the unit's lives this is, such as 2. Leave blank if there are dates, or the rows are in order of time.",
    aliases=("Life id", "Life no", "Life number", "Event no"),
)
_AGE_ALIASES = ("Age h", "Hours", "Operating hours", "Running hours")
_STATUS = Field(
    "status", "Status", "text",
    "failed; preventive if it was replaced before failing; running if it is in use now; or suspended if its record "
    "just stops. Or your own code, with its meaning under Your codes.",
    suggestions=("failed", "preventive", "running", "suspended"),
    aliases=("Failed", "Failure", "Event", "Event type", "Outcome", "Censored", "Suspended"),
)
_ALIKE = Field(
    "alike", "Units alike", "integer", "How many units this row stands for. Blank is one.",
    default=1, minimum=1, maximum=100_000, aliases=("Number of units", "Number in state"),
)

EVENTS = TableSpec(
    "events", "Events", "One row for each life of each unit: how it ended, or that it is still running.",
    (
        _UNIT, _LIFE,
        Field("age", "Age", "number",
              "Operating hours since the last renewal, at the event or now. Blank works it out from the dates, or for "
              "a running unit from its last reading.", unit="hours", minimum=0, aliases=(*_AGE_ALIASES, "End age")),
        _STATUS,
        Field("entry_age", "Entry age", "number", "The age at which its record begins, if not from new.",
              unit="hours", default=0, minimum=0, aliases=("Entry",)),
        Field("date", "Date", "date", "The date of the event; for a running unit, today's.",
              aliases=("Event date", "End date", "Failure date")),
        Field("start_date", "Start date", "date",
              "The date on which this life began. Blank is the date of the unit's previous event.",
              aliases=("Installed", "Install date")),
        _ALIKE,
    ),
    label_column="unit",
)
READINGS = TableSpec(
    "readings", "Readings",
    "One row for each inspection. Add a column for each thing measured, and leave it blank where it was not read.",
    (
        _UNIT, _LIFE,
        Field("age", "Age", "number", "Operating hours since the last renewal. Give this, or the date, or both.",
              unit="hours", minimum=0, aliases=_AGE_ALIASES),
        Field("date", "Date", "date", "When the reading was taken.", aliases=("Sample date", "Timestamp")),
    ),
    label_column="unit", extras="numbers", unheaded=("unit", "age"),
)
RUNNING = TableSpec(
    "running", "Units in service",
    "In place of events: the readings so far of the units in use now. Each life in the Readings is then taken to "
    "have failed at its last row.",
    (
        _UNIT,
        Field("age", "Age", "number", "Operating hours since the last renewal. A unit's last row gives its age now.",
              unit="hours", required=True, minimum=0, aliases=_AGE_ALIASES),
    ),
    label_column="unit", extras="numbers", unheaded=("unit", "age"),
)
INTERVALS = TableSpec(
    "intervals", "Start-stop rows",
    "In place of events and readings: one row for each stretch of a life, with a column for each thing measured at "
    "its start.",
    (
        _UNIT, replace(_LIFE, help="Which of the unit's lives this is. Leave blank if the rows are in order of time."),
        Field("from_age", "From age", "number", "The age at the start of the stretch.",
              unit="hours", default=0, minimum=0, aliases=("Start", "Start age")),
        Field("to_age", "To age", "number", "The age at the end of the stretch.",
              unit="hours", required=True, minimum=0,
              aliases=("Stop", "Stop age", "End", "End age", "Age", "Age h")),
        replace(_STATUS, help="On a life's last row: failed, preventive, running or suspended. Elsewhere blank or 0."),
        _ALIKE,
    ),
    label_column="unit", extras="numbers",
)
TABLES = (EVENTS, READINGS, INTERVALS, RUNNING)
# fmt: on
