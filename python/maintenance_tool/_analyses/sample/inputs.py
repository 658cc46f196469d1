"""The inputs of fleet sampling."""

from maintenance_tool import _limits
from maintenance_tool._inputs.fields import Field, TableSpec, in_group
from maintenance_tool._models.fleet_sampling.cycle import LAST_RISE
from maintenance_tool._models.fleet_sampling.sample_size import LARGEST_FLEET

MOST_DAYS = round(_limits.YEARS * 365.25)
MOST_INDICATORS = 50
WIDEST_SPREAD = 1.5
NARROWEST_SPREAD = 0.001

# fmt: off
SETTINGS = (
    *in_group(
        "Fleet",
        Field("fleet_size", "Fleet size", "integer",
              "The identical items that are renewed together. Enter 1 to plan for a single item.",
              unit="items", required=True, minimum=1, maximum=LARGEST_FLEET),
        Field("fleet_share", "Fleet share", "share",
              "The fleet counts as in alarm, or as failed, once this share of its items is past the level.",
              default=0.5, above=0),
        Field("alarm_level", "Alarm level", "number",
              "The level that calls for a planned renewal, in the unit of the readings.", required=True, above=0),
        Field("failure_level", "Failure level", "number",
              "The level at which an item counts as failed, in the unit of the readings.", required=True, above=0),
        Field("log_rate_mean", "Log growth rate, mean", "number",
              "The natural logarithm of a typical item's growth per day: -0.325 stands for 0.72 a day. Clear this and "
              "the SD to fit both from the readings.", minimum=-30, maximum=30),
        Field("log_rate_sd", "Log growth rate, SD", "number",
              "How much that logarithm differs between items: at 0.47, one item in six grows over 60% faster than "
              "the typical one.", minimum=NARROWEST_SPREAD, maximum=WIDEST_SPREAD),
        Field("start_date", "Start date", "date",
              "The day on which the whole fleet was or will be renewed. The calendar counts from it. Blank is today."),
    ),
    *in_group(
        "Costs and practice",
        Field("round_cost", "Set-up cost", "money", "One round of sampling, apart from the items measured.",
              unit="per round", required=True, aliases=("Round cost",)),
        Field("item_cost", "Item cost", "money", "Measuring one item. Blank is 0: the set-up cost covers the round.",
              unit="per item", default=0),
        Field("planned_cost", "Planned renewal cost", "money", "Renewing the whole fleet as planned.",
              required=True, above=0),
        Field("failure_cost", "Failure cost", "money",
              "Renewing the whole fleet after it has failed, with the damage. It takes the place of the planned cost.",
              required=True, above=0),
        Field("hidden_cost", "Hidden failure cost", "money",
              "What each day costs between a failure and the renewal that ends it. Hidden failures need this, or a "
              "highest chance of failure.", unit="per day"),
        Field("lead_days", "Lead time", "number", "The days from a round that finds the alarm to the renewal.",
              unit="days", required=True, minimum=0, maximum=MOST_DAYS),
        Field("current_interval", "Interval today", "number", "The days between rounds now. Blank if there are none.",
              unit="days", minimum=1, maximum=MOST_DAYS),
    ),
    *in_group(
        "Readings and failures",
        Field("indicator", "Indicator", "text",
              "The column of the readings that the levels refer to, such as Iron. Needed if there are several."),
        Field("screen_outliers", "Screen outliers", "flag", "Whether readings far from the rest are left out.",
              default=True),
        Field("failures", "Failures", "choice",
              "Hidden: a failure goes unnoticed until a round or a renewal. Self-announcing: it is known at once.",
              default="hidden", choices={"hidden": (), "self-announcing": ("announced", "evident", "revealed")}),
        Field("max_risk", "Highest chance of failure", "share",
              "A cap on the chance that the fleet fails before its next renewal, such as 1%.", minimum=1e-4, below=1),
        Field("charge_last_round", "Charge the last round", "flag",
              "Whether the round that finds a hidden failure is paid for on top of the failure cost.", default=False),
        Field("currency", "Currency", "text", "The sign or code of all amounts. Nothing is converted.",
              default="EUR", suggestions=("EUR", "USD", "GBP", "CHF")),
        advanced=True,
    ),
    *in_group(
        "Sample size",
        Field("sample_rule", "Sample size rule", "choice",
              "Trade-off weighs precision against cost; risks keeps both wrong decisions rare; all measures every "
              "item. Blank is trade-off if there is a width penalty, all if measuring is free, and otherwise risks. "
              "Samples are made larger where wrong judgements would cost more.",
              choices={"trade-off": (), "risks": ("risk", "hypergeometric"), "all": ("census",)}),
        Field("width_penalty", "Width penalty", "money",
              "For the trade-off: what it is worth to narrow the confidence interval of the mean level by one unit.",
              above=0),
        Field("width_penalty_rise", "Rise of the penalty", "money",
              f"What the width penalty rises by from one round to the next, up to round {LAST_RISE}.",
              unit="per round", default=0),
        Field("confidence", "Confidence", "share", "The confidence level of that interval.",
              default=0.95, minimum=0.5, maximum=0.9999),
        Field("acceptable_share", "Acceptable share", "share",
              "For the risks: a share of items past the alarm level that should raise no alarm. Blank is 10 points "
              "below the fleet share, or half of it if that is more.", below=1),
        Field("unacceptable_share", "Unacceptable share", "share",
              "For the risks: a share of items past the alarm level that must not be missed. Blank is as far above "
              "the fleet share as a blank acceptable share is below it.", above=0),
        Field("false_alarm_risk", "Risk of a false alarm", "share",
              "The highest chance of an alarm from a fleet with the acceptable share.",
              default=0.05, minimum=1e-4, below=0.5),
        Field("missed_alarm_risk", "Risk of a missed alarm", "share",
              "The highest chance of no alarm from a fleet with the unacceptable share.",
              default=0.1, minimum=1e-4, below=0.5),
        Field("current_sample_size", "Sample size today", "integer",
              "The items measured in each of today's rounds. Blank is the whole fleet.", unit="items", minimum=1),
        advanced=True,
    ),
    *in_group(
        "Search",
        Field("latest_day", "Latest day", "integer",
              "The latest day that is tried for a first round, or for a renewal without inspection. Blank is the day "
              "by which failure is 99.99% certain.", minimum=1, maximum=MOST_DAYS),
        Field("day_step", "Step", "integer",
              "Free rounds and fixed-age renewals fall on multiples of this, such as 7 for one day of the week.",
              unit="days", default=1, minimum=1, maximum=366),
        Field("first_round_chance", "Chance of alarm at round 1", "share",
              "Fixes the parameter p1 of the one-parameter schedule. Blank tries 1% to 99%.",
              minimum=1e-4, maximum=0.9999, aliases=("p1",)),
        advanced=True,
    ),
    *in_group(
        "Weibull times, in place of the growth rates",
        Field("alarm_shape", "Alarm shape", "number", "The Weibull shape of the day on which the fleet is in alarm.",
              minimum=0.5, maximum=1000),
        Field("alarm_scale", "Alarm scale", "number", "Its Weibull scale.", unit="days", above=0),
        Field("failure_shape", "Failure shape", "number",
              "The Weibull shape of the day on which the fleet fails. Blank scales the alarm time by the two levels.",
              minimum=0.5, maximum=1000),
        Field("failure_scale", "Failure scale", "number", "Its Weibull scale.", unit="days", above=0),
        Field("dependence", "Alarm and failure times", "choice",
              "Coupled: the failure day is the alarm day times the ratio of the levels, as steady growth implies. "
              "Blank is coupled, unless a failure Weibull is given.", choices={"coupled": (), "independent": ()}),
        advanced=True,
    ),
)

READINGS = TableSpec(
    "readings", "Readings",
    "One row for each sample. Put one indicator under Level, or add a column for each, such as Iron (ppm).",
    (
        Field("sample", "Sample", "text", "Your name or number for this sample.",
              aliases=("Sample ID", "Sample no", "Sample number", "ID", "No")),
        Field("item", "Item", "text", "The item that was measured. Readings of one item give one growth rate.",
              aliases=("Item ID", "Unit", "Unit ID", "Gearbox", "Gearbox ID", "Asset", "Serial", "Serial number")),
        Field("days", "Days since renewal", "number", "The days since the item was renewed or had its oil changed.",
              unit="days", required=True, minimum=0, maximum=MOST_DAYS, aliases=("Days since oil change", "Oil age")),
        Field("item_age", "Item age", "number",
              "The age of the item itself, in any one unit. It is tried as a second term of the growth curve.",
              minimum=0, aliases=("Gearbox age",)),
        Field("level", "Level", "number", "The reading, if there is only one indicator.",
              minimum=0, aliases=("Reading", "Value")),
    ),
    label_column="sample", extras="numbers", unheaded=("item", "days"),
)
# fmt: on
