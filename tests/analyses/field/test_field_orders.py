"""What becomes of each order line, and the forms in which exports come."""

from datetime import date
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import pytest

from support.work_orders import ORDER_HEADER, SITE_HEADER, files, simulate

SITES = [["North", date(2005, 1, 1), 4000, "Divert", 40], ["South", date(2008, 1, 1), 4000, "Shoe", 900]]
FULL_HEADER = [*ORDER_HEADER, "Order", "Unit price"]


def line(day="2008-06-01", site="North", part="Divert", quantity=1, reason="worn", order="", price=80):
    return [day, site, part, quantity, "planned", reason, order, price]


def fates(tool, lines, *settings):
    """The renewals of Divert, and the lines left out, counted from 0. One line of wear comes last."""
    arguments = [word for setting in settings for word in ("--set", setting)]
    data = tool(*files(SITES, [*lines, line("2009-03-30")], order_header=FULL_HEADER), *arguments).json
    counts = data["order_lines"]
    assert counts["read"] == counts["used"] + sum(each["lines"] for each in counts["left_out"].values())
    left_out = {name: [row - 2 for row in each["rows"]] for name, each in counts["left_out"].items() if each["lines"]}
    return data["components"][0]["renewals"] - 1, left_out


RULED = [
    line(reason="Parcel CRASHED"), line(quantity=11), line(quantity=10), line(price=0.99),
    line(part="Rail", order="7"), line(order="7"), line(order="8"), line(reason="gearcrash"),
]  # fmt: skip


def test_each_rule_lists_what_it_dropped(tool):
    dropped = {"crash_reason": [0], "large_quantity": [1], "low_price": [3], "crash_part": [4, 5]}
    assert fates(tool, RULED, "crash_parts=rail") == (12, dropped)


def test_the_rules_can_be_changed_or_switched_off(tool):
    off = ("crash_words=none", "max_quantity=0", "min_unit_price=0")
    assert fates(tool, RULED, *off) == (26, {"unknown_component": [4]})
    changed = ("crash_words=gear; jam", "bulk_parts=DIVERT", "min_unit_price=0.5")
    assert fates(tool, RULED, *changed) == (25, {"unknown_component": [4], "crash_reason": [7]})


def test_without_order_numbers_a_site_and_day_are_one_order(tool):
    lines = [line(part="Rail"), line(), line("2008-06-02")]
    assert fates(tool, lines, "crash_parts=Rail") == (1, {"crash_part": [0, 1]})


@pytest.mark.parametrize(
    ("lines", "renewals", "left_out"),
    [
        ([line(quantity=3), line("2008-06-09", quantity=-1)], 2, {"returned": [1]}),
        ([line(quantity=-2), line(quantity=2)], 0, {"returned": [0, 1]}),
        ([line(quantity=12), line("2008-06-09", quantity=-4)], 8, {"returned": [1]}),
        ([line(quantity=2), line("2008-06-02"), line("2008-06-09", quantity=-3)], 0, {"returned": [0, 1, 2]}),
        ([line("2009-03-31"), line("2009-04-02", quantity=-1)], 0, {"returned": [0], "outside_window": [1]}),
        (
            [line("2006-12-30", quantity=2), line("2007-01-02", quantity=-2), line()],
            1,
            {"outside_window": [0], "returned": [1]},
        ),
        ([line("2007-01-02", quantity=-2), line()], 1, {"unmatched_return": [0]}),
        (
            [
                line(quantity=8, reason="crash", order="1"),
                line("2008-06-02", quantity=5),
                line("2008-06-09", quantity=-4, order="1"),
            ],
            5,
            {"crash_reason": [0], "returned": [2]},
        ),
        (
            [
                line(quantity=8, reason="crash"),
                line("2008-06-02", quantity=5),
                line("2008-06-09", quantity=-4, reason="crash"),
            ],
            5,
            {"crash_reason": [0], "returned": [2]},
        ),
    ],
)
def test_a_return_cancels_the_line_that_it_belongs_to(tool, lines, renewals, left_out):
    assert fates(tool, lines) == (renewals, left_out)


def test_lines_that_cannot_be_placed_are_counted_and_reported(tool):
    lines = [
        line("2006-12-31 23:59"), line("2007-01-01"), line("2009-03-31 23:59"), line("2009-04-01"),
        line(site="Nort"), line(part="Belt"), line(part="Shoe"), line("2007-12-31", "South", "Shoe"),
    ]  # fmt: skip
    assert fates(tool, lines) == (
        2,
        {
            "outside_window": [0, 3], "unknown_site": [4], "unknown_component": [5],
            "not_at_site": [6], "not_in_service": [7],
        },
    )  # fmt: skip
    said = tool(*files(SITES, lines, order_header=FULL_HEADER)).err
    assert "Outside the window: 2 order lines" in said
    assert '1 order line left out (Nort). Did you mean "North"?' in said
    assert "(Belt)" in said


def test_a_record_with_nothing_left_says_where_it_went(tool):
    ran = tool(*files(SITES, [line(site="East"), line("2001-01-01")], order_header=FULL_HEADER))
    assert ran.code == 2
    assert "No order line is left" in ran.err and "(East)" in ran.err and "Outside the window: 1" in ran.err


@pytest.fixture(scope="module")
def record():
    return simulate(np.random.default_rng(4))


@pytest.mark.parametrize(
    "written",
    [
        "{:%d-%m-%Y}".format, "{:%m/%d/%Y}".format, "{:%d %b %Y}".format, "{:%d.%m.%Y} 14:30".format,
        "{:%m/%d/%Y} 2:30:15 PM".format, lambda day: (day - date(1899, 12, 30)).days,
        lambda day: (day - date(1899, 12, 30)).days + 0.75,
    ],
)  # fmt: skip
def test_dates_in_any_form_give_the_same_answer(tool, record, written):
    sites, orders = record
    plain = tool(*files(sites, orders)).json
    sites = [[name, written(start), *rest] for name, start, *rest in sites]
    assert tool(*files(sites, [[written(day), *rest] for day, *rest in orders])).json == plain


def test_mixed_case_and_other_column_names_give_the_same_answer(tool, record):
    sites, orders = record
    plain = tool(*files(sites, orders)).json
    untidy = [
        [day, site.lower(), f" {part.upper()} " if at % 2 else part, quantity, "Corrective", reason]
        for at, (day, site, part, quantity, _, reason) in enumerate(orders)
    ]
    command = files(sites, untidy, order_header=["Booked on", "Customer", "Article", "Qty", "Kind", "Reason"])
    mapping = "column_names=Date=Booked on; Site=Customer; Component=Article; Visit=Kind"
    assert tool(*command, "--set", mapping).json == plain | {"codes": ANY}
    assert "column_names" in tool(*command).err


def test_day_and_month_order_is_asked_for(tool):
    command = files(SITES, [line("03/04/2009"), line("02/01/2008")], order_header=FULL_HEADER)
    assert "date_order" in tool(*command).err
    used = {
        order: tool(*command, "--set", f"date_order={order}").json["order_lines"]["used"] for order in ("dmy", "mdy")
    }
    assert used == {"dmy": 1, "mdy": 2}


def test_slips_that_would_lengthen_every_life_are_pointed_out(tool, record):
    sites, orders = record
    assert tool(*files(sites, orders)).json["warnings"] == []
    assert "no order at all from 2007-01-01" in tool(*files(sites, [o for o in orders if o[0].year > 2007])).err
    busiest = max(sites, key=lambda site: sum(order[1] == site[0] for order in orders))[0]
    assert f"No wear is on record for {busiest}," in tool(*files(sites, [o for o in orders if o[1] != busiest])).err
    assert "Bulk parts" in tool(*files(sites, [*orders, [*orders[0][:3], 90, "planned", ""]])).err


def test_overlapping_exports_are_pointed_out(tool):
    ran = tool(*files(SITES, [line(order="1"), line(), line(), line(order="1")], order_header=FULL_HEADER))
    assert "their order: 1, first at orders.csv, line 5" in ran.err


def test_a_site_is_watched_until_its_end_date(tool):
    sites = [[*SITES[0], date(2007, 12, 31)], [*SITES[1], ""]]
    data = tool(*files(sites, [line("2007-12-31"), line()], [*SITE_HEADER, "End date"], FULL_HEADER)).json
    watched = sum(band["positions"] for band in data["components"][0]["age_bands"])
    assert watched * 5000 == pytest.approx(40 * 4000 * 365 / 365.25)
    assert data["order_lines"]["left_out"]["not_in_service"]["rows"] == [3]


@pytest.mark.parametrize(
    ("sites", "setting", "said"),
    [
        (
            [*SITES, ["north", date(2005, 1, 1), 4000, "divert", 5]],
            "method=direct",
            "line 4 (north, Component): this site",
        ),
        ([["North", "soon", 4000, "Divert", 40]], "method=direct", '"soon" is not a date'),
        ([["North", date(2005, 1, 1), 0, "Divert", 40]], "method=direct", "line 2 (North, Hours per year)"),
        ([["North", date(1915, 1, 1), 4000, "Divert", 40]], "window_end=2020-01-01", "limit of 100 years"),
        ([["North", date(2015, 1, 1), 4000, "Divert", 40]], "method=direct", "no site had positions in service"),
        ([], "method=direct", "has no rows"),
        (SITES, "window_end=2006-01-01", "must end after its start"),
        (SITES, "window_start=", "a value is missing"),
        (SITES, "band_hours=1", "the limit is 400 bands"),
        (SITES, "early_age=90000", "leaves nothing to fit"),
        (SITES, "component=Diverts", 'Did you mean "Divert"?'),
        (SITES, "profile_by=Speed", 'no driver "Speed"'),
        (SITES, "known_shape=40", "at most 10"),
    ],
)
def test_bad_input_is_named(tool, sites, setting, said):
    ran = tool(*files(sites, [line()], order_header=FULL_HEADER), "--set", setting)
    assert (ran.code, ran.out) == (2, "")
    assert said in ran.err


def test_a_bad_order_line_is_named(tool):
    command = files(SITES, [line(), line(quantity="two")], order_header=FULL_HEADER)
    Path("orders.csv").write_text(Path("orders.csv").read_text().replace("2008-06-01", "maybe", 1))
    said = tool(*command).err
    assert 'line 2 (Date): "maybe"' in said and 'line 3 (Quantity): "two"' in said
