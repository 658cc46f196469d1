"""The inputs of the offers, their price and the customer's document."""

from __future__ import annotations

from maintenance_tool import _limits
from maintenance_tool._inputs.fields import Field, TableSpec, in_group

ANNEXES = ("costs", "calendar", "risk", "spares", "assumptions", "method")
_MOST_OFFERS = 5

# fmt: off
FEE = Field("fee", "Fee", "money", "A fee for year 1, as agreed. Blank works it out.", unit="a year", above=0)
SETTINGS = (
    *in_group(
        "Contract",
        Field("contract_years", "Contract term", "integer",
            "The years that the fee covers. Blank is the whole horizon.",
              unit="years", minimum=1, maximum=_limits.YEARS),
        Field("contract_start", "Contract start", "date", "Blank is the first of the month after the quote lapses."),
        Field("fee_indexation", "Fee indexation", "share",
            "The yearly rise of the fee, such as 3%. Blank is a level fee.",
              maximum=0.5),
        Field("price_step", "Price step", "money",
              "A fee that is worked out is rounded up to a multiple of this. Blank keeps three digits.",
              above=0),
        Field("vat_rate", "VAT rate", "share", "Such as 21%. Blank says only that VAT is extra.", maximum=0.5,
              aliases=("VAT",)),
        Field("payment_days", "Payment within", "integer", "The days that the customer has to pay an invoice.",
              unit="days", default=30, minimum=0, maximum=365),
        Field("warranty_years", "Warranty", "integer",
              "In these first years, call-outs and their parts cost the customer nothing, and lie outside the fee.",
              unit="years", minimum=0, maximum=_limits.YEARS),
        Field("response_hours", "Response time today", "number",
              "The part of the Downtime of a failure that is spent waiting for you. An offer's Response time takes its "
              "place. Blank is 0.", unit="hours", minimum=0, maximum=8784),
        Field("guaranteed_availability", "Guaranteed availability", "share",
              "The availability that the contract guarantees in each year, such as 99.5%."),
        Field("penalty_rate", "Penalty", "money",
              "What you pay for each hour of downtime in a year beyond what the guarantee allows.", unit="per hour"),
        Field("penalty_cap", "Penalty cap", "money", "The most that you pay in one year. Blank is no limit.",
              unit="a year"),
        advanced=True,
    ),
    *in_group(
        "Your cost and margin",
        Field("supplier_cost_share", "Supplier's cost share", "share",
              "Your own cost of visits, labour and parts, as a share of what the customer pays, such as 75%. Blank "
              "prices no contract.", above=0, maximum=2, internal=True),
        Field("margin", "Margin", "share",
              "The share of the fee that is left if the cost is as high as the confidence allows for. The customer "
              "never sees it.", minimum=0, below=1, internal=True),
        Field("confidence", "Confidence", "share",
              "The chance that your cost stays low enough for the margin. The customer never sees it.",
              default=0.9, minimum=0.5, maximum=0.999, internal=True),
        advanced=True,
    ),
    *in_group(
        "The customer's document",
        Field("supplier", "Supplier", "text", "Your company's name, as it should stand on the quote."),
        Field("language", "Language", "text", "en, de or nl; or a locale such as de_CH, for its numbers and dates.",
              default="en", suggestions=("en", "de", "nl")),
        Field("annexes", "Annexes", "text",
              f"What follows the two pages: all, none, or some of {', '.join(ANNEXES)}. Without method, the lifetimes "
              "and the method are nowhere in the file.", default="all",
              suggestions=("all", "none", "costs, calendar, risk, spares")),
        Field("valid_days", "Valid for", "integer", "The days from its date for which the quote stands.",
              unit="days", default=30, minimum=1, maximum=1096),
        advanced=True,
    ),
    *in_group(
        "Once it is signed",
        Field("signed_version", "Signed version", "integer",
              "The issued version that the customer signed. With it, portfolio reviews the contract.", minimum=1),
        Field("signed_offer", "Signed offer", "text",
              "The offer that they chose. Blank is the one that led the quote."),
        Field("signed_start", "Started on", "date", "Blank is the start that the signed version states."),
        Field("site", "Site in the orders", "text",
              "What the work orders call this site; part several with semicolons. Blank is the names under Machines, "
              "or else the Customer."),
        advanced=True,
    ),
)

OFFERS = TableSpec(
    "offers", "Offers",
    "Your own offers, such as bronze, silver and gold. With no rows: call-outs only, inspections and full service.",
    (
        Field("offer", "Offer", "text", "Its name, in the customer's language.", required=True, aliases=("Name",)),
        Field("plan", "Plan", "text", "As for the Proposed plan; or today. 0 is no visits, and blank is the proposal.",
              suggestions=("proposed", "today", "best", "optimised", "flexible", "target", "typed")),
        Field("covers", "Covers", "text",
              "What the fee pays for: all, or some of visits, labour, parts, call-outs. The rest is billed as it is "
              "used.",
              suggestions=("all", "visits", "visits, labour", "visits, labour, parts", "none"), aliases=("Cover",)),
        Field("response_hours", "Response time", "number",
              "Until you are on site. It takes the place of the Response time today in each downtime.",
              unit="hours", minimum=0, maximum=8784),
        Field("extras", "Extras a year", "money",
              "What its extras, such as a hotline, sell for at today's prices. They are priced as the other work is.",
              aliases=("Extras",)),
        Field("fee", "Fee", "money", "For year 1. Blank prices it from your cost and margin.", above=0),
        Field("guarantee", "Guarantee", "flag",
              "Whether it has the Guaranteed availability. Blank is yes if it covers call-outs."),
    ),
    label_column="offer", max_rows=_MOST_OFFERS,
)
# fmt: on
