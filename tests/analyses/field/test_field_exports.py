"""Work orders as maintenance systems export them. The files are simulated; their right values come from a separate
maximum-likelihood fit, or from the same orders in the plain layout."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from maintenance_tool import fit_weibull
from support.work_orders import DAYS, FIRST_DAY, WINDOW, files, simulate

EXPORTS = Path(__file__).parent / "exports"
HOURS_A_DAY = 12
HOURS_A_YEAR = HOURS_A_DAY * 365.25


def export(tool, orders, *settings, positions=3, shape=3):
    settings = ("window_start=2020-06-01", "window_end=2024-12-31", f"known_shape={shape}", *settings)
    tables = ("--sites", EXPORTS / f"sites-{positions}.csv", "--orders", EXPORTS / orders)
    return tool("field", *tables, "--json", *(word for each in settings for word in ("--set", each)))


def edited(name, old, new):
    Path("edited.csv").write_text((EXPORTS / name).read_text().replace(old, new))
    return Path("edited.csv").resolve()


def life(ran):
    lines = ran.json["order_lines"]
    assert lines["read"] == sum(lines["used_as"].values()) + sum(each["lines"] for each in lines["left_out"].values())
    return ran.json["components"][0]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("issues-negative.csv", "41 negative lines were read as issues"),
        ("no-quantity.csv", "each line was read as one part"),
        ("work-type-codes.csv", '"PM01" (23) and "PM02" (16)'),
        ("labour-only-lines.csv", "No part is named: 4 order lines left out"),
    ],
)
def test_each_layout_gives_the_plain_answer(tool, name, said):
    ran = export(tool, name)
    assert (life(ran)["renewals"], life(ran)["scale"]) == (39, pytest.approx(6968.7, abs=0.05))
    assert said in ran.err


def test_lines_with_no_part_are_listed(tool):
    data = export(tool, edited("labour-only-lines.csv", ",,1", ",NA,")).json
    assert data["how_read"].startswith("Read 43 order lines: 39 as wear (39 parts); 4 lines left out (4 with no part).")
    assert data["order_lines"]["left_out"]["no_part"]["rows"][:2] == [4, 9]


def test_deliveries_to_stock_are_not_taken_for_returns(tool):
    ledger = edited("issues-negative.csv", "Type\n", "Type\n2024-12-30,Line 5,Belt,50,GR\n")
    assert "issue_sign" in export(tool, ledger).err and export(tool, ledger).code == 2
    assert "Returns cancel" in export(tool, ledger, "issue_sign=negative").err
    assert life(export(tool, ledger, "column_names=Visit=Type", "codes=ignore=GR"))["renewals"] == 39


def test_a_return_may_be_marked_by_its_code_alone(tool):
    assert life(export(tool, edited("issues-negative.csv", ",-1,", ",1,"), "column_names=Visit=Type"))["renewals"] == 39


@pytest.mark.parametrize(
    "codes", ["call-out=PM01; planned=pm02", "PM01=corrective; PM02=planned", "call-out=*1; planned=*"]
)
def test_codes_get_their_meaning(tool, codes):
    data = export(tool, "work-type-codes.csv", f"codes={codes}").json
    assert data["call_out_ratio"] == pytest.approx(23 / 39)
    assert [tuple(each.values()) for each in data["codes"]] == [
        ("Work type", "PM01", 23, "call-out"),
        ("Work type", "PM02", 16, "planned"),
    ]
    assert [warning for warning in data["warnings"] if "the visits a year are not known" not in warning] == []


@pytest.mark.parametrize(
    ("codes", "code", "said"),
    [
        ("broken=PM01", 2, "one of call-out, planned, calendar"),
        ("planned=PM01; ignore=PM01", 2, "two meanings"),
        ("ignore=PM01, PM02", 2, "Left out by its code: 39"),
        ("ignore=PM2", 0, 'no line has "PM2"'),
    ],
)
def test_slips_in_the_codes_are_named(tool, codes, code, said):
    ran = export(tool, "work-type-codes.csv", f"codes={codes}")
    assert ran.code == code and said in ran.err


def test_part_numbers_and_site_codes_can_be_mapped(tool):
    orders = edited("no-quantity.csv", "Line 5,Belt", 'L-05,"4711, long"')
    assert life(export(tool, orders, 'codes=Line 5=L-05; belt="4711, long"'))["renewals"] == 39


def test_a_study_keeps_the_codes(tool):
    assert tool("new", "study.xlsx").code == 0
    book = openpyxl.load_workbook("study.xlsx")
    ((sheet, cell),) = book.defined_names["field.codes"].destinations
    book[sheet][cell] = "call-out=PM01; planned=PM02"
    book.save("study.xlsx")
    tables = ("--sites", EXPORTS / "sites-3.csv", "--orders", EXPORTS / "work-type-codes.csv")
    ran = tool("field", "study.xlsx", *tables, "--set", "window_end=2024-12-31", "--json")
    assert ran.json["call_out_ratio"] == pytest.approx(23 / 39)


def test_parts_changed_by_the_calendar_are_survivors(tool):
    ran = export(tool, "calendar-changes.csv", positions=1, shape=2)
    assert (life(ran)["scale"], life(ran)["mean_life"]) == pytest.approx((4850, 4298), rel=1e-3)
    assert (life(ran)["renewals"], life(ran)["survivors"]) == (10, 30 + 8)
    assert '"fixed interval change" (30)' in ran.err


def test_a_calendar_that_is_not_marked_is_pointed_out(tool):
    orders = edited("calendar-changes.csv", "fixed interval change", "")
    assert "Belt (every 2,400 operating hours)" in export(tool, orders, positions=1, shape=2).err
    told = export(tool, orders, "codes=calendar=planned", positions=1, shape=2)
    assert life(told)["scale"] == pytest.approx(4850, rel=1e-3)
    assert "Use the direct method" in export(tool, orders, "codes=calendar=planned", "method=plotted").err


def changed_in_time(rng, positions, sites, block=False, before=0):
    """Sites and orders of parts with shape 2.5 and scale 300 days, changed after 200 days or on each 200th."""
    rows, orders = [], []
    for number in range(sites):
        site, start = f"S{number}", -int(rng.integers(before + 1))
        rows.append([site, FIRST_DAY + timedelta(start), HOURS_A_YEAR, "Belt", positions])
        for _ in range(positions):
            day = start
            while day < DAYS:
                due = day + 200 - (day - start) % 200 * block
                day = min(day + 1 + int(300 * rng.weibull(2.5)), due)
                if 0 <= day < DAYS:
                    orders.append([FIRST_DAY + timedelta(day), site, "Belt", 1, "PM" if day == due else "CM", ""])
    return rows, orders


@pytest.mark.parametrize(("positions", "block", "before"), [(1, False, 2000), (4, False, 0), (12, True, 2000)])
def test_the_life_behind_a_calendar_is_found(tool, positions, block, before):
    command = files(*changed_in_time(np.random.default_rng(1), positions, 600 // positions, block, before))
    found = life(tool(*command, "--set", "codes=calendar=PM"))
    assert (found["shape"], found["scale"]) == pytest.approx((2.5, 300 * HOURS_A_DAY), rel=0.1)
    assert "changed unworn are survivors" in tool(*command).err


def test_a_few_unworn_parts_on_old_machines_do_not_cost_the_answer(tool):
    sites, orders = simulate(np.random.default_rng(5), positions=300)
    ran = tool(*files(sites, orders + [[*order[:4], "calendar", ""] for order in orders[::19]]))
    assert life(ran)["scale"] == life(tool(*files(sites, orders)))["scale"]
    assert "Divert (5%)" in ran.err


def test_wear_found_on_visits_is_not_taken_for_a_calendar(tool):
    sites, orders = simulate(np.random.default_rng(2), scale=3000, positions=1, sites=60)
    ran = tool(*files(sites, [[*order[:4], "planned", ""] for order in orders]), "--set", "inspections_per_year=12")
    assert ran.code == 0 and "calendar" not in ran.err


@pytest.mark.parametrize("log_from", [0, 300])
def test_two_logs_and_no_sites_give_the_fit_of_the_paired_lives(tool, log_from):
    _, orders = changed_in_time(np.random.default_rng(3), 1, 80, before=2000)
    failures = [order for order in orders if order[4] == "CM" and (order[0] - FIRST_DAY).days >= log_from]
    first_logged = (min(failures)[0] - FIRST_DAY).days if log_from else 0
    lives = []
    for order, after in zip(orders, [*orders[1:], None], strict=True):
        ended = after and after[1] == order[1]
        born, end = (order[0] - FIRST_DAY).days + 0.5, (after[0] - FIRST_DAY).days + 0.5 if ended else DAYS
        if end > first_logged:
            lives.append((end - born, bool(ended and after in failures), max(first_logged - born, 0)))
    ages, failed, entries = np.array(lives).T
    expected = fit_weibull(ages * HOURS_A_DAY, failed, entry_ages=entries * HOURS_A_DAY)

    orders.remove(failures[-1])
    for name, rows in (("orders.csv", orders), ("failures.csv", failures)):
        Path(name).write_text("Date,Site,Part\n" + "".join(f"{day},{site},{part}\n" for day, site, part, *_ in rows))
    command = ("field", "--orders", "orders.csv", "--failures", "failures.csv", *WINDOW, "--json")
    assert "hours_per_year" in tool(*command).err
    ran = tool(*command, "--set", f"hours_per_year={HOURS_A_YEAR}", "-o", "report.xlsx")
    assert (life(ran)["shape"], life(ran)["scale"]) == pytest.approx((expected.shape, expected.scale), rel=1e-3)
    assert life(ran)["intervals"]["shape"] == pytest.approx(expected.intervals()["shape"], rel=2e-3)
    assert ran.json["failure_lines"]["added_rows"] == [len(failures) + 1]
    assert "the orders cannot tell" in ran.err and ("begins only on" in ran.err) == bool(log_from)


def test_without_sites_a_machine_that_left_is_not_a_long_life(tool):
    days = {"Stays": range(0, DAYS, 10), "Sold": range(0, 300, 10)}
    lines = [f"{FIRST_DAY + timedelta(day)},{site},Belt\n" for site in days for day in days[site]]
    Path("orders.csv").write_text("Date,Site,Part\n" + "".join(lines))
    settings = ("--set", f"hours_per_year={HOURS_A_YEAR}", "--set", "known_shape=1")
    ran = tool("field", "--orders", "orders.csv", *WINDOW, *settings, "--json")
    assert life(ran)["mean_life"] == pytest.approx(10 * HOURS_A_DAY, rel=0.01)
    assert "Sold (2007-10-18)" in ran.err
