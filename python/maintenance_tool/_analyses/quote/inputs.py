"""The inputs of a quote."""

from __future__ import annotations

import math
from dataclasses import replace

from maintenance_tool import _limits
from maintenance_tool._analyses.lifetime_inputs import COMPONENT, LIFE_COLUMNS, LIFETIME_TABLES, PROFILE
from maintenance_tool._analyses.quote import option_inputs
from maintenance_tool._inputs.fields import Field, TableSpec, in_group

_VISITS = _limits.VISITS_PER_YEAR
_BUILT_UP = " Leave blank to build it up from the rates and hours."

# fmt: off
_BASIC = (
    *in_group(
        "Customer and machine",
        Field("customer", "Customer", "text", "The customer's name, as it should stand on the quote."),
        Field("machine", "Machine", "text", "What the quote is for, such as Parcel sorter, hall 2."),
        Field("currency", "Currency", "text", "The sign or code of all amounts. Nothing is converted.",
              default="EUR", suggestions=("EUR", "USD", "GBP", "CHF")),
        Field("hours_per_year", "Operating hours a year", "number", "The hours that the machine runs in a year.",
              unit="hours", required=True, above=0, maximum=8784, aliases=("Hours per year",)),
        Field("horizon_hours", "Horizon in hours", "number",
              "The operating hours that the quote covers. Give this or the horizon in years.",
              unit="hours", above=0, replaces=("horizon_years",), aliases=("Horizon (hours)",)),
        Field("horizon_years", "Horizon in years", "number",
              "The years that the quote covers. Give this or the horizon in hours.",
              unit="years", above=0, maximum=_limits.YEARS, replaces=("horizon_hours",), aliases=("Horizon (years)",)),
    ),
    *in_group(
        "Costs",
        Field("inspection_cost", "Inspection cost", "money", "One inspection visit, with travel." + _BUILT_UP,
              unit="per visit"),
        Field("preventive_cost", "Preventive cost", "money",
              "Labour for one planned replacement, without the part." + _BUILT_UP, unit="per part"),
        Field("emergency_cost", "Emergency cost", "money", "One call-out, without the part." + _BUILT_UP,
              unit="per failure"),
        Field("downtime_cost", "Downtime cost", "money", "What one failure costs in lost production." + _BUILT_UP,
              unit="per failure"),
        Field("downtime_hours", "Downtime of a failure", "number",
              "The hours that one failure stops the machine. It sets availability, and changes the cost only when "
              "the downtime cost is built up.", unit="hours", minimum=0, maximum=8784),
    ),
    *in_group(
        "Plan",
        Field("current_inspections", "Inspections today", "integer",
              "The visits a year that the customer has now. Leave blank to compare with run to failure.",
              unit="a year", minimum=0, maximum=_VISITS),
        Field("proposed_plan", "Proposed plan", "text",
              "The plan that the quote proposes: best, a number of visits a year, flexible (the best plan in phases), "
              "target (the cheapest that meets your target) or typed (your own phases).",
              default="best", suggestions=("best", "flexible", "target", "typed")),
    ),
    *in_group(
        "Quote",
        Field("reference", "Reference", "text", "Your reference for this quote. Blank makes one from the date."),
        Field("quote_date", "Date", "date", "The date on the quote. Blank is the day that it is made."),
        Field("max_inspections", "Most inspections", "integer", "The highest frequency that is tried.",
              unit="a year", default=52, minimum=0, maximum=_VISITS),
        Field("phases", "Most phases", "integer", "How many phases the flexible plan may have.",
              default=3, minimum=1, maximum=_limits.YEARS),
        Field("start_age_hours", "Machine age at the start", "number",
              "For a machine already in service: the operating hours that it has run.",
              unit="hours", default=0, minimum=0, maximum=_limits.YEARS * 8784),
        Field("discount_rate", "Discount rate", "share",
              "The yearly rate at which future costs are discounted, such as 8%.", default=0, maximum=0.5),
        Field("inflation_rate", "Inflation rate", "share", "The yearly growth of all prices, such as 2%.",
              default=0, minimum=-0.2, maximum=0.5),
        advanced=True,
    ),
    *in_group(
        "Rates and hours, for costs left blank",
        Field("labour_rate", "Labour rate", "money", "One engineer's rate.", unit="per hour"),
        Field("engineers", "Engineers on a visit", "number",
              "The engineers on an inspection visit, who also do the planned replacements. Blank is 1.", above=0),
        Field("travel_hours", "Travel", "number", "Travel time for a visit or call-out, there and back. Blank is 0.",
              unit="hours", minimum=0),
        Field("inspection_hours", "Work on a visit", "number", "The time on site for one inspection.",
              unit="hours", minimum=0),
        Field("preventive_hours", "Work on a planned replacement", "number", "The time to replace one part on a visit.",
              unit="hours", minimum=0),
        Field("emergency_hours", "Work on a call-out", "number", "The time on site to mend one failure.",
              unit="hours", minimum=0),
        Field("emergency_engineers", "Engineers on a call-out", "number", "The engineers on a call-out. Blank is 1.",
              above=0),
        Field("emergency_rate_factor", "Call-out rate", "share",
              "The labour rate on a call-out as a share of the usual rate, such as 150%. Blank is 100%.", maximum=10),
        Field("downtime_rate", "Downtime rate", "money", "What an hour's stop costs in lost production.",
              unit="per hour"),
        advanced=True,
    ),
)
SETTINGS = (*_BASIC, *option_inputs.SETTINGS)
# The basic settings that a plan's cost depends on.
COST_SETTINGS = tuple(each for each in _BASIC if each.name not in ("current_inspections", "max_inspections", "phases"))

OVERRIDES = ("preventive_cost", "emergency_cost", "downtime_cost", "downtime_hours")
_OVERRIDE_COLUMNS = tuple(
    replace(setting, help="For this component alone. Blank takes the value for the whole machine.")
    for setting in SETTINGS if setting.name in OVERRIDES
)

COMPONENTS = TableSpec(
    "components", "Components", "One row for each kind of part. Paste or insert as many rows as you need.",
    (
        COMPONENT,
        Field("positions", "Positions", "integer", "How many of this part the machine holds.",
              required=True, minimum=0, maximum=1e7, aliases=("Quantity", "Qty")),
        Field("unit_price", "Unit price", "money", "The price of one part.", required=True, aliases=("Price",)),
        Field("crt_months", "CRT", "number", "The months between visible damage and failure, such as 1.5.",
              unit="months", required=True, minimum=0, maximum=1200, aliases=("P-F interval",)),
        *LIFE_COLUMNS,
        PROFILE,
        *in_group("", *_OVERRIDE_COLUMNS, advanced=True),
        *option_inputs.COLUMNS,
    ),
    required=True, label_column="component", max_rows=_limits.COMPONENTS,
)
COST_LINES = TableSpec(
    "cost_lines", "Other costs of ownership", "Purchase, energy, operators and the like, at today's prices.",
    (
        Field("item", "Cost line", "text", "What the money is for.", required=True, aliases=("Name", "Description")),
        Field("amount", "Amount", "money", "At today's prices. Income, such as a residual value, is negative.",
              required=True, minimum=-math.inf),
        Field("when", "When", "choice", "Once (in the given year), yearly, or at end (in the last year).",
              choices={"once": ("one-off",), "yearly": ("annual", "every year", "per year"), "at end": ("end",)}),
        Field("year", "Year", "integer", "For a one-off amount: the year in which it falls. 0 is the start.",
              minimum=0, maximum=_limits.YEARS),
    ),
    label_column="item", max_rows=500,
)
TYPED_PLAN = TableSpec(
    "typed_plan", "Typed plan", "Your own phases. Each lasts until the next begins.",
    (
        Field("from_year", "From year", "integer", "The first year of the phase. The first phase starts in year 1.",
              required=True, minimum=1, maximum=_limits.YEARS),
        Field("inspections_per_year", "Inspections per year", "integer", "The visits a year in this phase.",
              required=True, minimum=0, maximum=_VISITS, aliases=("Inspections", "Visits")),
    ),
    max_rows=_limits.YEARS,
)
# fmt: on
TABLES = (COMPONENTS, COST_LINES, TYPED_PLAN, *LIFETIME_TABLES)
