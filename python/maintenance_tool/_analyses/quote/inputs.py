"""The inputs of a quote."""

from __future__ import annotations

import math
from dataclasses import replace

from maintenance_tool import _limits
from maintenance_tool._analyses.handing_on import FINDINGS
from maintenance_tool._analyses.lifetime_inputs import (
    COMPONENT,
    DATA_SHEET_COLUMNS,
    LIFE_COLUMNS,
    LIFETIME_TABLES,
    PROFILE,
)
from maintenance_tool._analyses.quote import contract_inputs, option_inputs, site_inputs
from maintenance_tool._analyses.quote.issued import ISSUED
from maintenance_tool._analyses.quote.prices import FIELDS
from maintenance_tool._inputs.fields import Field, TableSpec, in_group

_VISITS = _limits.VISITS_PER_YEAR

# fmt: off
_BASIC = (
    *in_group(
        "Customer and machine",
        Field("customer", "Customer", "text", "The customer's name, as it should stand on the quote."),
        Field("machine", "Machine", "text", "What the quote is for, such as Parcel sorter, hall 2."),
        Field("currency", "Currency", "text", "The sign or code of all amounts. Nothing is converted.",
              default="EUR", suggestions=("EUR", "USD", "GBP", "CHF")),
        Field("hours_per_year", "Operating hours a year", "number",
            "The hours that the machine runs in a year. On a site, each machine may have its own.",
              unit="hours", required=True, may_be_blank=True, above=0, maximum=8784, aliases=("Hours per year",)),
        Field("horizon_hours", "Horizon in hours", "number",
              "The operating hours that the quote covers. Give this or the horizon in years.",
              unit="hours", above=0, replaces=("horizon_years",), aliases=("Horizon (hours)",)),
        Field("horizon_years", "Horizon in years", "number",
              "The years that the quote covers. Give this or the horizon in hours.",
              unit="years", above=0, maximum=_limits.YEARS, replaces=("horizon_hours",), aliases=("Horizon (years)",)),
    ),
    *in_group(
        "Costs",
        *(FIELDS[name] for name in ("inspection_cost", "preventive_cost", "emergency_cost", "downtime_cost")),
        Field("downtime_hours", "Downtime of a failure", "number",
              "The hours that one failure stops the machine. It sets availability, and changes the cost only when "
              "the downtime cost is built up.", unit="hours", minimum=0, maximum=8784),
    ),
    *in_group(
        "Plan and price",
        Field("current_inspections", "Inspections today", "number",
              "The visits a year that the customer has now; 0.5 is one every 2 years. Leave blank if you do not know.",
              unit="a year", minimum=0, maximum=_VISITS),
        Field("proposed_plan", "Proposed plan", "text",
              "Best, a number of visits a year, optimised (the best plan for each part), flexible (the best in "
              "phases), "
              "target (the cheapest that meets your target) or typed (your own phases).",
              default="best", suggestions=("best", "optimised", "flexible", "target", "typed")),
        contract_inputs.FEE,
    ),
    *in_group(
        "Quote",
        Field("reference", "Reference", "text", "Your reference for this quote. Blank makes one."),
        Field("quote_date", "Date", "date", "The date on the quote. Blank is the day that it is made."),
        Field("method", "Method", "choice",
              "How events are counted. Blank uses the thesis's formula where it is right, and else the exact method.",
              choices={"exact": (), "formula": ()}),
        Field("max_inspections", "Most inspections", "integer", "The highest frequency that is tried.",
              unit="a year", default=52, minimum=0, maximum=_VISITS),
        Field("phases", "Most phases", "integer", "How many phases the flexible plan may have.",
              default=3, minimum=1, maximum=_limits.YEARS),
        Field("start_age_hours", "Machine age at the start", "number",
              "For a machine already in service: the operating hours that it has run.",
              unit="hours", default=0, minimum=0, maximum=_limits.YEARS * 8784),
        Field("existing_site", "Existing site", "text",
              "Takes the machines, ages and positions of this site from the Sites table, and its own record from the "
              "work orders. Part several with semicolons."),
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
        FIELDS["downtime_rate"],
        advanced=True,
    ),
)
SETTINGS = (*_BASIC, *option_inputs.SETTINGS, *contract_inputs.SETTINGS)
# The basic settings that a plan's cost depends on.
COST_SETTINGS = tuple(each for each in _BASIC if each.name not in ("current_inspections", "max_inspections", "phases",
    "fee"))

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
        FIELDS["unit_price"],
        Field("crt_months", "CRT", "number",
              "The P-F interval: the months between visible damage and failure, such as 1.5. 0 is no warning. "
              "Leave it out only where the library or a finding gives it.",
              unit="months", required=True, may_be_blank=True, minimum=0, maximum=1200, aliases=("P-F interval",)),
        *LIFE_COLUMNS,
        PROFILE,
        *in_group("", *_OVERRIDE_COLUMNS, advanced=True),
        *option_inputs.COLUMNS,
        *in_group("", *DATA_SHEET_COLUMNS, advanced=True),
        *site_inputs.PLACE_COLUMNS, *site_inputs.POLICY_COLUMNS, *site_inputs.TODAY_COLUMNS,
    ),
    required=True, label_column="component", max_rows=_limits.COMPONENTS,
)
COST_LINES = TableSpec(
    "cost_lines", "Other costs of ownership", "Purchase, energy, operators and the like, at today's prices.",
    (
        Field("item", "Cost line", "text", "What the money is for.", required=True, aliases=("Name", "Description")),
        Field("amount", "Amount", "money", "At today's prices. Income, such as a residual value, is negative.",
              required=True, minimum=-math.inf),
        Field("when", "When", "choice", "Once (in the given year), yearly, or at end (on the horizon's last day).",
              choices={"once": ("one-off",), "yearly": ("annual", "every year", "per year"), "at end": ("end",)}),
        Field("year", "Year", "integer", "For a one-off amount: the year in which it falls. 0 is the start.",
              minimum=0, maximum=_limits.YEARS),
        Field("escalation", "Escalation", "share", "This line's own yearly growth, such as 5%. Blank is inflation.",
              minimum=-0.5, maximum=0.5, aliases=("Escalation rate", "Growth")),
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
TABLES = (
    COMPONENTS,
    site_inputs.MACHINES,
    site_inputs.OVERHAULS,
    site_inputs.OWN_RECORD,
    contract_inputs.OFFERS,
    COST_LINES,
    TYPED_PLAN,
    FINDINGS,
    ISSUED,
    *LIFETIME_TABLES,
)  # fmt: skip
