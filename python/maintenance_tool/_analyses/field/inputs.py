"""The inputs of a fit to work orders."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool import _limits
from maintenance_tool._analyses.codes import codes_setting
from maintenance_tool._analyses.lifetime_inputs import COMPONENT, PROFILE
from maintenance_tool._inputs.fields import Field, TableSpec, in_group
from maintenance_tool._models.field_records.surface import SHAPES

NONE = "none"  # switches off a setting that a blank would leave at its default

# fmt: off
_INSPECTIONS = Field(
    "inspections_per_year", "Inspections per year", "number",
    "The planned visits a year at this site. With them, the life that visits took is restored.",
    minimum=0, maximum=_limits.VISITS_PER_YEAR, aliases=("Inspections", "Inspections a year", "Visits per year"),
)
SETTINGS = (
    *in_group(
        "The record",
        Field("window_start", "Window start", "date", "The first day for which the work orders are complete.",
              required=True),
        Field("window_end", "Window end", "date", "The last day for which the work orders are complete.",
              required=True),
        replace(_INSPECTIONS, help="The planned visits a year, for sites that have no figure of their own."),
        Field("crt_months", "CRT", "number",
              "The time from visible damage to failure, for parts that have none in the study or the library. "
              "With it, the life that visits took is restored.", unit="months", minimum=0, maximum=1200),
        Field("component", "Only this component", "text", "Blank fits every component in the Sites table."),
        codes_setting("call-out=PM01; planned=PM02; calendar=PM03; ignore=PM05, PM06"),
    ),
    *in_group(
        "Rules that separate crashes from wear",
        Field("crash_words", "Crash words", "text",
              "Drops a line whose Reason has a word that starts with one of these. Separate them with semicolons, "
              "or enter none.", default="crash; collision; accident; misuse; vandal"),
        Field("crash_parts", "Crash parts", "text",
              "Parts that only a crash needs, separated by semicolons. An order that includes one is dropped whole."),
        Field("max_quantity", "Largest quantity", "number",
              "Drops a line of more parts than this. Enter 0 for no limit.", default=10, minimum=0),
        Field("bulk_parts", "Bulk parts", "text",
              "Parts to which the largest quantity does not apply, separated by semicolons."),
        Field("min_unit_price", "Lowest unit price", "money",
              "Drops a line whose Unit price is below this. Enter 0 for no limit.", default=1),
    ),
    *in_group(
        "The fit",
        Field("method", "Method", "choice",
              "Direct fits the renewals of each site and gives intervals. Plotted draws a line through the pooled "
              "age bands, and needs a site in every band from new.",
              default="direct", choices={"direct": ("likelihood", "maximum likelihood"), "plotted": ("plot",)}),
        Field("known_shape", "Known shape", "number",
              "A Weibull shape known from elsewhere, so that only the scale is fitted (Weibayes).",
              minimum=SHAPES[0], maximum=SHAPES[1]),
        Field("profile_by", "Profiles by", "text",
              "The column of the Sites table that groups sites into usage profiles, or none. Blank takes the Profile "
              "column or, without one, each component's clearest driver."),
    ),
    *in_group(
        "Other kinds of export",
        Field("issue_sign", "Sign of an issue", "choice",
              "A stock ledger books a used part as negative, and a return as positive. Blank goes by most lines.",
              choices={"positive": ("plus",), "negative": ("minus",)}),
        Field("hours_per_year", "Hours a year without a Sites table", "number",
              "With no Sites table, each site in the orders runs these hours and holds one of each part that it used.",
              unit="hours", above=0, maximum=8784),
        advanced=True,
    ),
    *in_group(
        "Details of the fit",
        Field("band_hours", "Age band", "number", "The width of the bands of machine age.",
              unit="hours", default=5000, minimum=1),
        Field("early_age", "Leave out early failures", "number",
              "Renewals before this machine age, such as those of running in, are left out of the fit.",
              unit="hours", default=0, minimum=0),
        Field("confidence", "Confidence", "share", "How sure the intervals are.",
              default=0.95, minimum=0.5, maximum=0.999),
        advanced=True,
    ),
)

_SITE = Field("site", "Site", "text", "The name of the site or machine.",
              required=True, aliases=("Site name", "Location"))
_COMPONENT = replace(COMPONENT, suggestions=(), aliases=("Part", "Component name", "Part name", "Item"))
SITES = TableSpec(
    "sites", "Sites",
    "One row for each site and component. Any further column, such as Speed or Partner, is tried as a driver.",
    (
        _SITE,
        Field("start_date", "Start date", "date", "The day on which the machine went into service, new.",
              required=True, aliases=("Commissioned", "Install date", "In service since")),
        Field("hours_per_year", "Hours per year", "number", "The hours that the machine runs in a year.",
              unit="hours", required=True, above=0, maximum=8784, aliases=("Operating hours a year", "Hours a year")),
        _COMPONENT,
        Field("positions", "Positions", "integer", "How many of this part the machine holds.",
              required=True, minimum=0, maximum=1e7),
        _INSPECTIONS,
        Field("end_date", "End date", "date", "For a site that closed or left the contract: its last day on record."),
        replace(PROFILE, suggestions=(), help="The site's usage profile, such as Fast and busy. Each gets a lifetime."),
    ),
    label_column="site", extras="any", max_rows=200_000,
)
ORDERS = TableSpec(
    "orders", "Orders", "One row for each line of a work order, as the maintenance system exports it.",
    (
        Field("date", "Date", "date", "The day on which the part was replaced.",
              required=True, aliases=("Order date", "Work date")),
        _SITE,
        replace(_COMPONENT, required=False, help="The part that was used. A line with none is left out."),
        Field("quantity", "Quantity", "number", "How many parts were used; blank is one. A return has the other sign.",
              minimum=-1e7, maximum=1e7, aliases=("Qty",)),
        Field("visit", "Visit", "text",
              "Planned for a worn part found on a visit, call-out for a failure, calendar for a part changed unworn. "
              "Or your own code, with its meaning under Your codes.",
              aliases=("Visit type", "Work type"), suggestions=("planned", "call-out", "calendar")),
        Field("reason", "Reason", "text", "Why the part was replaced. The crash words are looked for here.",
              aliases=("Cause",)),
        Field("order", "Order", "text", "The work order's number, which ties its lines and returns together.",
              aliases=("Work order", "Order number", "Order no", "WO")),
        Field("unit_price", "Unit price", "money", "The price of one part, for the rule on cheap parts.",
              aliases=("Price",)),
    ),
    required=True,
)
FAILURES = TableSpec(
    "failures", "Failures",
    "Only if breakdowns are logged apart. An order line with no Visit that follows none was then changed unworn.",
    (
        Field("date", "Date", "date", "The day on which the part failed.", required=True, aliases=("Failure date",)),
        _SITE,
        replace(_COMPONENT, help="The part that failed."),
    ),
)
# fmt: on
