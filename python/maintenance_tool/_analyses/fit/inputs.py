"""The inputs of a fit."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.codes import codes_setting
from maintenance_tool._analyses.fit.status import STATUS
from maintenance_tool._analyses.fit.units import UNIT_HEADERS
from maintenance_tool._analyses.lifetime_inputs import COMPONENT, DISTRIBUTION, PROFILE
from maintenance_tool._inputs.fields import Field, TableSpec, in_group
from maintenance_tool._lifetimes.fitting.families import FITTED

MOST_GROUPS = 1_000
EACH = "each"

# fmt: off
KNOWN_SHAPE = Field(
    "known_shape", "Known shape", "number",
    "The Weibull shape, if you know it from similar parts. Only the scale is then fitted (Weibayes), which works "
    "with few failures or none.", minimum=0.1, maximum=100,
)
CONFIDENCE = Field(
    "confidence", "Confidence", "share", "How sure each range is to hold the true value.",
    default=0.95, minimum=0.5, maximum=0.9999,
)
SETTINGS = (
    *in_group(
        "Part",
        replace(COMPONENT, required=False, aliases=(),
                help="The part's name in the library. If the data name several parts, only this one is fitted."),
        replace(PROFILE, aliases=(),
                help="Its usage profile in the library. If the data name several, only this one is fitted."),
        Field("failure_mode", "Failure mode", "text",
              f"One mode to fit, or {EACH}: the other failures then count as running. Blank fits all failures as one.",
              suggestions=(EACH,)),
    ),
    *in_group(
        "Your records",
        codes_setting("failed=Leak, Seized; running=PM, (blank); ignore=Test"),
        Field("ages_are", "The ages are", "choice",
              "With meter readings, a life is the gap since the Unit's previous reading, or since the Entry age. "
              "Blank goes by the data, and warns.",
              choices={"part ages": ("ages", "age", "lives"), "meter readings": ("meter", "readings", "cumulative")}),
    ),
    *in_group(
        "Fit",
        replace(DISTRIBUTION, default="Weibull",
                help="The kind of life to report and to keep. Best takes the one that the data favour (lowest AIC).",
                choices={**{name: DISTRIBUTION.choices[name] for name in FITTED}, "best": ()}),
        Field("method", "Method", "choice",
              "Maximum likelihood suits all data. Rank regression draws a line on Weibull paper. Weibayes takes the "
              "known shape. Blank is Weibayes if a shape is given, and maximum likelihood if not.",
              choices={"maximum likelihood": ("mle", "ml", "likelihood"), "rank regression": ("rr", "rrx", "ranks"),
                       "Weibayes": ()}),
        KNOWN_SHAPE,
        Field("early_age", "Leave out failures up to age", "number",
              "Failures up to this age, such as fitting errors, are left out. Blank keeps them all.", minimum=0),
        CONFIDENCE,
    ),
    *in_group(
        "Dates and units",
        Field("hours_per_year", "Operating hours a year", "number",
              "Turns dates, and ages in years, months, weeks or days, into operating hours.",
              unit="hours", above=0, maximum=8784, aliases=("Hours per year",)),
        Field("window_start", "Records start", "date",
              "With dates: failures were recorded from this day, so older units enter late. Blank if none was missed."),
        Field("window_end", "Records end", "date", "With dates: the day up to which units still in service have run."),
        Field("age_unit", "Unit of age", "text",
              'Blank takes the unit from the header, as in "Age (km)", and otherwise means operating hours. With '
              "dates, days, weeks, months or years give the life in calendar time.",
              suggestions=("hours", "years", "months", "days", "km", "cycles")),
        Field("hours_per_unit", "Hours per unit of age", "number",
              "For ages in km, cycles and the like: the operating hours in one. The library keeps hours.", above=0),
        Field("skip_missing_ages", "Leave out rows with no age", "flag",
              "Otherwise a missing age is a fault. Leave them out only if they are missing by chance.", default=False),
        advanced=True,
    ),
)

LIFE_DATA = TableSpec(
    "life_data", "Life data", "One row for each unit, or for several alike. Include the units that are still running.",
    (
        Field("age", "Age", "number", "The age at failure, or the age so far of a unit that is still running.",
              minimum=0, aliases=("Time", "Life", "Lifetime", "Duration", "Time to failure", "TTF", "Age at failure",
                                  *UNIT_HEADERS)),
        STATUS,
        Field("count", "Count", "integer", "How many units this row stands for. Blank is one.",
              default=1, minimum=0, maximum=1e9, aliases=("Quantity", "Qty", "Number of units", "Frequency", "Counts")),
        Field("entry_age", "Entry age", "number",
              "The unit's age when records began, if it was not watched from new.", minimum=0, aliases=("Entry",)),
        Field("last_good_age", "Last good age", "number",
              "For a failure found at an inspection: the age at the inspection before, or 0 if there was none.",
              minimum=0, aliases=("Last good",)),
        replace(COMPONENT, required=False, aliases=("Part", "Component name", "Group"),
                help="The name of the part. Each part gets its own fit."),
        replace(PROFILE, help="The usage profile, such as Fast and busy. Each profile gets its own fit."),
        Field("installed", "Installed", "date", "In place of Age: the day that the unit went into service.",
              aliases=("Install date", "Installation date", "Date installed", "Installed on", "Start date")),
        Field("removed", "Removed", "date", "The day that it failed or was taken out. Blank if it is still in service.",
              aliases=("Removal date", "Date removed", "Removed on", "End date", "Failure date")),
        Field("hours_per_year", "Hours per year", "number",
              "With dates: this unit's operating hours a year. Blank takes the setting.", above=0, maximum=8784,
              aliases=("Hours a year", "Operating hours a year", "Operating hours per year")),
        Field("last_seen", "Last seen", "date",
              "For a unit that was not removed: the day up to which it ran. Blank takes the end of the records."),
        Field("unit", "Unit", "text", "The machine that held the part. It ties meter readings together."),
        Field("failure_mode", "Failure mode", "text", "How the unit failed. Each mode can get a life of its own."),
        Field("failures", "Failures", "integer", "In place of Status and Count: how many units failed at this age.",
              minimum=0, maximum=1e9),
        Field("survivors", "Survivors", "integer", "With Failures: how many units were last seen running at this age.",
              minimum=0, maximum=1e9),
        Field("at_risk", "At risk", "integer", "In place of Survivors: the units that had neither failed nor left.",
              minimum=0, maximum=1e9),
    ),
    required=True, label_column="component",
)
# fmt: on
