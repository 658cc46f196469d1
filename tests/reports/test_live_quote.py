from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from maintenance_tool import _limits
from support.office import formula_differences, named_cell, needs_libreoffice, recalculated

OWN_COSTS = """Component,Positions,Unit price,CRT (months),Distribution,Shape,Scale,Emergency cost,Downtime of a failure
=1+1,45,83,1.5,Weibull,2,26600,500,
@SUM(A1),19,212,1,Weibull,2.9,33560,,6
"Shoe ""B"" & <c>",1170,17,0.5,Weibull,1.1,340000,,
"""


def quote(tool, *settings, output="quote.xlsx", options=()):
    pairs = [part for setting in ("runs=0", "method=formula", *settings) for part in ("--set", setting)]
    return tool("quote", "--example", "--json", "-o", output, *pairs, *options).json


def texts(book):
    return [cell.value for sheet in book for row in sheet.iter_rows() for cell in row if isinstance(cell.value, str)]


@needs_libreoffice
@pytest.mark.parametrize(
    "settings",
    [
        (),
        ("proposed_plan=flexible", "discount_rate=8%", "inflation_rate=2%"),
        ("proposed_plan=60", "current_inspections=", "downtime_hours=", "start_age_hours=30000", 'currency="=x'),
    ],
)
def test_every_formula_gives_the_value_that_the_engine_stored(tool, settings):
    quote(tool, *settings)
    differences, count = formula_differences("quote.xlsx", *recalculated("quote.xlsx", {}))
    assert count > 600
    assert differences == []


@needs_libreoffice
def test_the_quote_follows_the_customers_figures_to_the_cent(tool):
    edits = [{"downtime_cost": 5000}, {"downtime_cost": 0, "inspection_cost": 3000}, {"discount_rate": 0.08}]
    issued = quote(tool)
    frequencies = []
    for edit, book in zip(edits, recalculated("quote.xlsx", *edits), strict=True):
        engine = quote(tool, *(f"{name}={value}" for name, value in edit.items()), output="fresh.xlsx")
        frequencies.append(named_cell(book, "best_inspections").value)
        assert frequencies[-1] == engine["best"]["inspections_per_year"]
        assert named_cell(book, "proposed_trmc").value == pytest.approx(engine["proposed"]["trmc"], abs=0.005)
        assert named_cell(book, "cost_of_ownership").value == pytest.approx(engine["ownership"]["total"], abs=0.005)
        assert named_cell(book, "headline").value == engine["headline"]
        sheets = ["Costs"]
        assert formula_differences("fresh.xlsx", book, sheets)[0] == []
        sweep = {int(row[0]): row[6] for row in book["Plans"].values if str(row[0]).isdigit()}
        assert len(sweep) > 12 and sweep == pytest.approx({z: engine["sweep"][z]["trmc"] for z in sweep}, abs=0.005)
        assert any("no longer the quote as issued" in text for text in texts(book))
    assert (issued["best"]["inspections_per_year"], frequencies) == (8, [24, 0, 8])


@needs_libreoffice
def test_components_keep_their_own_costs_when_the_machines_change(tool):
    Path("parts.csv").write_text(OWN_COSTS)
    options = ("--components", "parts.csv")
    quote(tool, "downtime_cost=", "downtime_rate=500", options=options)
    (book,) = recalculated("quote.xlsx", {"downtime_cost": 3000, "emergency_cost": 100})
    engine = quote(tool, "downtime_cost=", "downtime_rate=1500", "emergency_cost=100", options=options)
    assert named_cell(book, "proposed_trmc").value == pytest.approx(engine["proposed"]["trmc"], abs=0.005)
    assert {"=1+1", "@SUM(A1)", 'Shoe "B" & <c>'} <= set(texts(book))


def test_users_text_stays_text(tool):
    Path("parts.csv").write_text(OWN_COSTS)
    quote(tool, 'customer==HYPERLINK("x")', "machine==2+2", "reference=#N/A 1", options=("--components", "parts.csv"))
    cells = [cell for sheet in load_workbook("quote.xlsx") for row in sheet.iter_rows() for cell in row]
    for text in ("=1+1", "@SUM(A1)", '=HYPERLINK("x")', "=2+2"):
        assert {cell.data_type for cell in cells if cell.value == text} == {"s"}


def test_a_preview_pane_finds_values_in_cells_and_charts(tool):
    engine = quote(tool)
    stored = load_workbook("quote.xlsx", data_only=True)
    assert named_cell(stored, "headline").value == engine["headline"]
    assert named_cell(stored, "proposed_trmc").value == pytest.approx(205_728.8, abs=0.05)
    chart = ZipFile("quote.xlsx").read("xl/charts/chart3.xml").decode()
    assert "<v>205728.7" in chart or "<v>205728.8" in chart
    for sheet in stored:
        assert sheet.sheet_state == "hidden" or sheet.page_setup.paperSize == 9


@needs_libreoffice
def test_a_site_too_large_for_every_price_to_be_live_is_the_same_document(tool, monkeypatch):
    quote(tool, output="small.xlsx")
    monkeypatch.setattr(_limits, "LIVE_QUOTE_CELLS", 200)
    quote(tool)
    small, large = load_workbook("small.xlsx"), load_workbook("quote.xlsx")
    assert large.sheetnames == small.sheetnames and large["Events"].max_row < small["Events"].max_row
    assert "For the customer: name, date and signature" in texts([large["Quote"]])
    assert any("only the costliest amounts are shaded" in text for text in texts(large))
    (book,) = recalculated("quote.xlsx", {"downtime_cost": 2500, "discount_rate": 0.05})
    engine = quote(tool, "downtime_cost=2500", "discount_rate=5%", output="fresh.xlsx")
    assert named_cell(book, "proposed_trmc").value == pytest.approx(engine["proposed"]["trmc"], abs=0.005)
