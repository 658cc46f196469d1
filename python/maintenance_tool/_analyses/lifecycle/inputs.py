"""The inputs of a life-cycle comparison."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.lifetime_inputs import COMPONENT, DISTRIBUTION, LIFETIME_TABLES, PARAMETERS, PROFILE
from maintenance_tool._inputs.fields import Field, TableSpec, in_group
from maintenance_tool._lifetimes.distributions import FAMILIES

MOST_CASES = 12
MOST_ERRORS = 21  # in one case
MOST_POINTS = 30  # on one curve
MOST_MEASUREMENTS = 20
TRIAL_COUNTS = {
    "bad_called_bad": "Worn-out units that the inspection found.",
    "bad_called_good": "Worn-out units that the inspection missed.",
    "good_called_bad": "Sound units that the inspection condemned: false alarms.",
    "good_called_good": "Sound units that the inspection passed.",
}
_LIFE_HELP = {
    "scale": "Weibull or gamma scale, in the unit of use.",
    "mean": "Mean life, in the unit of use.",
    "sd": "Standard deviation of the life, in the unit of use.",
}

# fmt: off
SETTINGS = (
    *in_group(
        "Use and money",
        Field("currency", "Currency", "text", "The sign or code of all amounts. Nothing is converted.",
              default="EUR", suggestions=("EUR", "USD", "GBP", "CHF")),
        Field("use_unit", "Unit of use", "text", "What lives, intervals and running costs are measured in.",
              default="hours", suggestions=("hours", "miles", "km", "cycles")),
        Field("use_per_year", "Use a year", "number",
              "The hours, miles or cycles of one unit in a year. With it, costs are given a year.", above=0),
        Field("discount_rate", "Discount rate", "share",
              "The yearly rate at which future costs are discounted, such as 8%. It needs the use a year.",
              default=0, maximum=0.5),
    ),
    *in_group(
        "Inspection",
        Field("inspection_cost", "Inspection cost", "money", "One inspection of one unit.", unit="per visit",
              required=True),
        Field("error_case", "Error case", "text",
              "How well your inspection reads wear: a case of the Reading errors table, Perfect, or Predicted (from "
              "the Measurements table). Blank takes the first case.", suggestions=("Perfect", "Predicted")),
        Field("wear_limit", "Wear limit", "share",
              "The reading at which a unit is replaced, between 0 (new) and 100% (failed). Blank finds the best.",
              above=0, below=1),
        Field("interval", "Inspection interval", "number",
              "The use between two inspections. Blank finds the best.", above=0),
    ),
    *in_group(
        "Field trial (optional)",
        *(Field(name, name.replace("_", " ").capitalize(), "integer", help, minimum=0)
          for name, help in TRIAL_COUNTS.items()),
    ),
    *in_group(
        "Simple model",
        Field("interval_share", "Interval share", "share",
              "The simple model's inspection interval, as a share of the life that is left at the wear limit.",
              default=0.6, minimum=0.01),
        Field("accepted_failures", "Accepted failures", "share",
              "The simple model replaces periodically at the age by which this share of units has failed.",
              default=0.005, minimum=1e-6, maximum=0.25),
        advanced=True,
    ),
    *in_group(
        "Predicting wear",
        Field("wear_stage", "Wear stage", "share", "The step to which wear in the Measurements table is rounded.",
              default=0.1, minimum=0.05, maximum=0.5),
        Field("held_out_share", "Share held out", "share",
              "The share of the measured units that is kept from the fit to test it, unless Held out is filled in.",
              default=0.3, minimum=0.1, maximum=0.9),
        Field("seed", "Seed", "integer", "Picks the units that are held out. The same seed picks the same units.",
              default=1, minimum=0),
        advanced=True,
    ),
)

DESIGNS = TableSpec(
    "designs", "Designs", "One row for each design that you could buy. Amounts are for one unit.",
    (
        replace(COMPONENT, label="Design", aliases=("Part", "Name"),
                help="A name, such as Standard. With no life given, the lifetime library is searched for this name."),
        Field("price", "Price", "money", "The purchase price.", required=True, aliases=("Unit price",)),
        Field("installation", "Installation", "money", "The cost of fitting it. Blank is 0.", default=0),
        Field("salvage", "Salvage", "money", "What the old unit fetches, unless it has failed. Blank is 0.", default=0),
        Field("failure_cost", "Failure cost", "money",
              "What a failure costs beyond the replacement itself: call-out, downtime and damage.", required=True),
        Field("running_cost", "Running cost", "number",
              "What a new unit costs to run for one hour, mile or cycle.", required=True, minimum=0),
        replace(DISTRIBUTION, choices={name: DISTRIBUTION.choices[name] for name in (*FAMILIES, "library")},
                help="Weibull and gamma take Shape and Scale; normal and lognormal, Mean and SD; exponential, Mean. "
                "Choose library, or leave blank, to look the life up."),
        *(replace(each, unit="", help=_LIFE_HELP.get(each.name, each.help)) for each in PARAMETERS),
        PROFILE,
        Field("final_cost_factor", "Final cost factor", "number",
              "The running cost just before failure, as a multiple of that when new, such as 3. Blank is 1.",
              minimum=1, maximum=1000),
        Field("cost_onset", "Cost onset", "share",
              "The share of life after which the running cost rises. Blank is 0.", maximum=0.99),
        Field("cost_exponent", "Cost exponent", "number",
              "How the running cost rises: 1 or blank is a straight line, and higher is later and steeper.",
              minimum=0.1, maximum=20),
        Field("wear_onset", "Wear onset", "share", "The share of life after which wear shows. Blank is 0.",
              maximum=0.99),
        Field("wear_exponent", "Wear exponent", "number",
              "How wear grows: 1 or blank is a straight line, and higher is later and steeper.",
              minimum=0.1, maximum=20),
    ),
    required=True, label_column="component", max_rows=100,
)
READING_ERRORS = TableSpec(
    "reading_errors", "Reading errors", "How far readings are off. The shares of each case add up to 100%.",
    (
        Field("case", "Case", "text", "A name for this way of inspecting. One case alone needs none."),
        Field("error", "Error", "share", "The reading minus the true wear: 10% if a unit at 30% is read as 40%.",
              required=True, minimum=-0.99, maximum=0.99),
        Field("share", "Share", "share", "The share of readings with this error.", required=True),
    ),
    label_column="case", max_rows=MOST_CASES * MOST_ERRORS,
)
CURVE_POINTS = TableSpec(
    "curve_points", "Curve points", "Optional: wear and running cost as points, in place of onsets and exponents.",
    (
        Field("design", "Design", "text", "The design that this point is for. Blank is every design."),
        Field("life_used", "Life used", "share", "The share of its life that a unit has run.", required=True),
        Field("wear", "Wear", "share", "The wear by then, from 0 when new to 100% at failure."),
        Field("cost_factor", "Cost factor", "number",
              "The running cost by then, as a multiple of that when new. Include a point at 100% of life.",
              minimum=0, maximum=1000),
    ),
    label_column="design", max_rows=2 * MOST_POINTS * DESIGNS.max_rows,
)
MEASUREMENTS = TableSpec(
    "measurements", "Measurements",
    "Optional: one row for each unit, with a column of numbers for each thing measured from outside.",
    (
        Field("unit", "Unit", "text", "The unit's name or number.", aliases=("ID", "Serial", "Serial number")),
        Field("wear", "Wear", "share",
              "The true wear found on taking it apart, from 0 (new) to 100% (failed). Leave blank to predict it.",
              aliases=("True wear",)),
        Field("held_out", "Held out", "flag",
              "Yes keeps this unit from the fit, to test it. With the column blank, units are picked at random."),
    ),
    label_column="unit", extras="any", max_rows=20_000,
)
# fmt: on
TABLES = (DESIGNS, READING_ERRORS, CURVE_POINTS, MEASUREMENTS, *LIFETIME_TABLES)
