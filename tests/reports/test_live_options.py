import re
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook

from support.inspection import parts, run_quote
from support.office import formula_differences, named_cell, needs_libreoffice, recalculated

FORMULAS = {
    "crt_distribution": "exponential", "detection": 0.9,
    "monitored": [0.3, None, 0.6, None],
    "own_staff": ["yes", None, None, None], "emergency_cost": [None, 500, None, None],
}  # fmt: skip
SETTINGS = {
    "monitor_trip_cost": 160, "monitor_investment": 9000, "monitor_yearly_cost": 400, "own_preventive_cost": 40,
    "own_emergency_cost": 90, "training_cost": 300, "inspection_stop_hours": 0.2, "preventive_stop_hours": 0.1,
    "discount_rate": 0.06, "inflation_rate": 0.02, "contract_years": 5, "max_inspections": 10, "runs": 100,
    "method": "exact", "warranty_years": 2,
}  # fmt: skip
EDIT = {
    "downtime_cost": 4000, "preventive_cost": 70, "emergency_cost": 300, "monitor_trip_cost": 200,
    "monitor_investment": 100, "training_cost": 0, "discount_rate": 0.03,
}  # fmt: skip
GROUPS = {"group_size": [3, 1, 1, 2], "group_needs": [2, 1, 1, 1]}


def rows_of(sheet):
    return {row[0]: [cell for cell in row[1:] if cell is not None] for row in sheet.iter_rows(values_only=True)}


@needs_libreoffice
@pytest.mark.parametrize(
    ("columns", "settings", "edit"),
    [
        ({"repair_quality": 0.8}, {"method": "formula"}, {}),
        ({"cleaning_factor": 1.2}, {"downtime_rate": 700}, {"downtime_rate": 900}),
        (GROUPS, {"opportunistic_detection": 0.4, "opportunistic_cost": 30}, {"opportunistic_cost": 80}),
    ],
)
def test_with_options_on_the_quote_follows_the_engine_to_the_cent(tool, columns, settings, edit):
    """With so few runs, every frequency is simulated alike whichever is the cheapest."""
    table, settings, edit = parts(**FORMULAS, **columns), {**SETTINGS, **settings}, {**EDIT, **edit}
    if columns is GROUPS:
        settings["proposed_plan"] = 3
    issued = run_quote(tool, table, "-o", "quote.xlsx", **settings).json
    same, changed = recalculated("quote.xlsx", {}, edit)
    assert formula_differences("quote.xlsx", same)[0] == []

    engine = run_quote(tool, table, **{**settings, **edit}).json
    assert engine["proposed"]["trmc"] != pytest.approx(issued["proposed"]["trmc"], rel=0.05)
    assert named_cell(changed, "proposed_trmc").value == pytest.approx(engine["proposed"]["trmc"], abs=0.005)
    assert named_cell(changed, "cost_of_ownership").value == pytest.approx(engine["ownership"]["total"], abs=0.005)
    assert named_cell(changed, "headline").value == engine["headline"]
    front = rows_of(changed["Quote"])
    assert front["Billed by use, expected"][1] == pytest.approx(engine["offers"]["call_outs_only"]["service"])
    assert front["Total a year"][1] == pytest.approx(engine["offers"]["call_outs_only"]["total"])
    assert front["Fixed fee"][-1] == "please ask"


@needs_libreoffice
@pytest.mark.parametrize("columns", [{}, {"cleaning_factor": [1.05, 1, 1, 1]}])
def test_a_plan_in_phases_with_options_on(tool, columns):
    settings = {**SETTINGS, "proposed_plan": "target", "target_failures": 9, "target_applies": "every year"}
    answer = run_quote(tool, parts(**FORMULAS, **columns), "-o", "quote.xlsx", **settings).json
    assert len(answer["proposed"]["phases"]) > 1
    assert formula_differences("quote.xlsx", *recalculated("quote.xlsx", {}))[0] == []


@needs_libreoffice
def test_the_fee_stands_while_only_the_customers_downtime_cost_changes(tool):
    fee = run_quote(tool, None, "-o", "quote.xlsx", runs=100).json["price"]["offered_by_year"][0]
    nearly, far = recalculated("quote.xlsx", {"downtime_cost": 1200}, {"inspection_cost": 900})
    downtime = 1200 * 79.571 * 3750 / 40_000
    column = [rows_of(nearly["Quote"])[row][-1] for row in ("Fixed fee", "Downtime and own costs", "Total a year")]
    assert column == pytest.approx([fee, downtime, fee + downtime], abs=0.1)
    assert rows_of(far["Quote"])["Fixed fee"][-1] == "please ask"


def contents(path):
    with ZipFile(path) as file:
        return {name: file.read(name).decode("latin-1") for name in file.namelist() if name != "docProps/core.xml"}


def test_the_suppliers_cost_and_margin_are_nowhere_in_the_customers_file(tool):
    """Two suppliers with the same fee but other costs and margins send the same bytes, hidden sheets and all."""
    terms = {"runs": 200, "guaranteed_availability": 0.995, "sensitivity_range": 0.2}
    one = run_quote(tool, None, "-o", "one.xlsx", supplier_cost_share=0.375, margin=0.5625, **terms).json["price"]
    other = run_quote(tool, None, "-o", "other.xlsx", supplier_cost_share=0.75, margin=0.125, **terms).json["price"]
    assert one["fee"] == other["fee"] and one["expected_cost"] != other["expected_cost"]
    assert contents("one.xlsx") == contents("other.xlsx")

    cells = [cell for sheet in load_workbook("one.xlsx", data_only=True) for row in sheet.values for cell in row]
    assert one["offered_by_year"][0] in cells
    assert not [cell for cell in cells if re.search("margin|confidence|cost share|internal|a loss", str(cell), re.I)]
    for name in ("fee", "expected_cost", "covered_cost", "expected_margin"):
        assert pytest.approx(one[name], rel=1e-6) not in cells
