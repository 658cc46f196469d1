"""One part with a life of 1,000 hours fails once a year, and is never inspected, so every figure follows by hand."""

import re
from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from maintenance_tool._analyses import load
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import Contents

SETTINGS = {
    "currency": "EUR", "hours_per_year": 1000, "horizon_years": 5, "inspection_cost": 500, "preventive_cost": 0,
    "emergency_cost": 300, "downtime_cost": 700, "proposed_plan": 0, "max_inspections": 2, "runs": 0,
}  # fmt: skip
PURCHASE = ["Purchase", 2000, "once", 0]


def write(name, life=1000, lines=(), **settings):
    tables = {
        "quote.components.table": [
            ["Component", "Positions", "Unit price", "CRT (months)", "Distribution", "Mean"],
            ["Belt", 1, 0, 0.1, "exponential", life],
        ],
        "quote.cost_lines.table": [["Cost line", "Amount", "When", "Year"], *lines],
    }
    Path(name).write_bytes(study_draft([load("quote")], Contents(SETTINGS | settings, tables), False).to_bytes())
    return name


def texts(path):
    return [cell for sheet in load_workbook(path) for row in sheet.values for cell in row if isinstance(cell, str)]


@pytest.fixture
def versus(tool):
    """Keeping costs 1,000 a year. The new machine costs 2,000, and then 250 a year."""

    def run(*options, keep=None, lines=(PURCHASE,), **new):
        studies = write("keep.xlsx", **(keep or {})), write("new.xlsx", 4000, lines, **new)
        return tool("versus", *studies, "--json", *options)

    return run


def test_keep_against_replace(versus):
    answer = versus().json
    keep, new = answer["alternatives"]
    assert (keep["name"], new["name"]) == ("keep", "new")
    assert keep["cumulative"] == pytest.approx([0, 1000, 2000, 3000, 4000, 5000])
    assert new["cumulative"] == pytest.approx([2000, 2250, 2500, 2750, 3000, 3250])
    assert (answer["break_even_year"], answer["cheapest"]) == (3, "new")
    assert answer["headline"] == '"new" costs EUR 1,750 less than "keep" over 5 years.'
    items = {each["name"]: each["present_value"] for each in new["items"] if each["present_value"]}
    assert items == pytest.approx({"Purchase": 2000, "Call-outs": 375, "Downtime": 875})
    assert not list(Path().glob("*versus*"))


def test_discounted_totals_are_the_quotes(versus, tool):
    lines = [PURCHASE, ["Residual value", -400, "at end", None]]
    answer = versus("--set", "discount_rate=21%", lines=lines, warranty_years=2).json
    years = [1.1**-1, 1.1**-3, 1.1**-5, 1.1**-7, 1.1**-9]
    totals = [1000 * sum(years), 2000 + 250 * sum(years) - 75 * sum(years[:2]) - 400 * 1.1**-10]
    assert [each["total"] for each in answer["alternatives"]] == pytest.approx(totals)
    assert answer["break_even_year"] == 4  # 2,281 against 2,446 after three years; 2,794 against 2,574 after four
    quote = tool("quote", "new.xlsx", "--set", "discount_rate=21%", "--json").json
    assert quote["ownership"]["total"] == pytest.approx(totals[1])


@pytest.mark.parametrize(
    ("lines", "cheapest", "year"),
    [
        ([], "new", None),
        ([["Purchase", 9000, "once", 0]], "keep", None),
        ([["Purchase", 3750, "once", 0]], None, None),
        ([["Purchase", 1500, "once", 0]], "new", 2),
        ([["Purchase", 500, "once", 0], ["Rebuild", 2000, "once", 3]], "new", 4),
        ([["Rebuild", 5000, "once", 4]], "keep", 4),
    ],
)
def test_the_break_even_is_the_last_change_of_the_lead(versus, lines, cheapest, year):
    answer = versus(lines=lines).json
    assert (answer["cheapest"], answer["break_even_year"]) == (cheapest, year)


def test_different_horizons_go_by_the_year(versus):
    answer = versus("-o", "page.xlsx", keep={"horizon_years": 2}, horizon_years=10).json
    assert [each["total"] for each in answer["alternatives"]] == pytest.approx([2000, 4500])
    assert answer["headline"] == '"new" costs EUR 550 a year less than "keep".'
    assert answer["break_even_year"] is None
    assert '"new" does not break even within the shortest horizon (2 years).' in texts("page.xlsx")


def test_inflation_does_not_count_against_the_longer_horizon(tool):
    studies = write("short.xlsx", horizon_years=3), write("long.xlsx", horizon_years=12.5)
    answer = tool("versus", *studies, "--json", "--set", "inflation_rate=5%", "--set", "discount_rate=8%").json
    assert [each["equivalent_annual_cost"] for each in answer["alternatives"]] == pytest.approx([1000, 1000])
    assert answer["cheapest"] is None


def test_a_fee_takes_the_place_of_the_work_in_its_term(versus):
    """A fee of 1,000 and then 1,100 replaces two years' call-outs of 75."""
    terms = {"fee": 1000, "fee_indexation": 0.1, "contract_years": 2}
    by_use, offered = versus("-o", "page.xlsx", **terms).json, versus("--with-fees", **terms).json
    assert [each["total_with_fee"] for each in by_use["alternatives"]] == [None, pytest.approx(5200)]
    assert (by_use["cheapest"], by_use["alternatives"][1]["total"]) == ("new", pytest.approx(3250))
    assert {
        'Billed by use: "new" costs EUR 1,750 less than "keep" over 5 years.',
        'With the fees offered: "keep" costs EUR 200 less than "new" over 5 years.',
        "Please note: The fees change which alternative is the cheapest.",
    } <= set(texts("page.xlsx"))
    assert offered["cheapest"] == "keep"
    assert offered["alternatives"][1]["cumulative"] == pytest.approx([2000, 3175, 4450, 4700, 4950, 5200])


def test_the_cheapest_of_three_must_pass_both_others(tool):
    studies = write("a.xlsx"), write("b.xlsx", 4000, [PURCHASE]), write("c.xlsx", 2000, [["Repair", 1100, "once", 0]])
    answer = tool("versus", *studies, "--json", "--name", "Keep", "--name", "=New", "--name", "Mend").json
    assert answer["headline"] == '"=New" costs EUR 350 less than "Mend" over 5 years.'
    assert answer["break_even_year"] == 4


def test_the_page_does_not_depend_on_the_suppliers_figures(versus):
    def page(**figures):
        assert versus("-o", "page.xlsx", runs=200, **figures).json["alternatives"][1]["total_with_fee"]
        with ZipFile("page.xlsx") as file:
            return {name: file.read(name) for name in file.namelist() if name != "docProps/core.xml"}

    assert page(supplier_cost_share=0.375, margin=0.5625) == page(supplier_cost_share=0.75, margin=0.125)
    assert not [each for each in texts("page.xlsx") if re.search("margin|cost share|not shown|xlsx", each, re.I)]


@pytest.mark.parametrize(
    ("options", "new", "message"),
    [
        ((), {"currency": "USD"}, "The currencies differ: EUR in keep.xlsx and USD in new.xlsx."),
        (("--set", "currency=EUR"), {"currency": "USD"}, "nothing is converted"),
        ((), {"discount_rate": 0.05}, "The discount rates differ: 0% in keep.xlsx and 5% in new.xlsx."),
        ((), {"downtime_cost": "much"}, "new.xlsx, Dashboard!"),
        (("--name", "One"), {}, "Give one for each"),
        (("--name", "One", "--name", "one"), {}, "cannot be told apart"),
        (("-o", "keep.xlsx"), {}, "keep.xlsx"),
    ],
)
def test_what_cannot_be_compared_is_refused_and_nothing_is_written(versus, options, new, message):
    ran = versus("-o", "page.xlsx", *options, **new)
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert not Path("page.xlsx").exists()
    assert "Dashboard" in load_workbook("keep.xlsx").sheetnames


def test_one_study_is_no_comparison(tool):
    assert "takes 2 to 6 studies" in tool("versus", write("a.xlsx")).err
