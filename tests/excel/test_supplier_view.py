"""The customer may be watching the Dashboard."""

from pathlib import Path

import pytest

from support.engine import Excel, MemoryBackend

RELEASED = Path(__file__).parents[1] / "workbook/released/study-1.xlsm"
INTERNAL = ("supplier_cost_share", "margin", "confidence")


def tells_of_margin(excel, sheet="Dashboard"):
    texts = [cell.lower() for cell in excel.backend.values[sheet].values() if isinstance(cell, str)]
    return [text for text in texts if "margin" in text or "cost share" in text or "not shown to the customer" in text]


def settings_in_sight(excel):
    return [name for name in INTERNAL if ("Settings", "rows", excel.area(name).row) not in excel.backend.hidden]


def test_a_discount_is_judged_out_of_sight(excel, tool):
    assert tells_of_margin(excel) == []
    excel["runs"], excel["fee"], excel["sensitivity_range"] = 1000, 8000, 0
    price = tool("quote", "--example", "--json", "--set", "runs=1000", "--set", "fee=8000").json["price"]
    assert "Supplier's view: 3 notes." in excel.press("calculate")
    assert (excel["mt.quote.figure.3"], tells_of_margin(excel), settings_in_sight(excel)) == (8000, [], [])

    excel.press("supplier_view")
    shown = [excel[f"mt.quote.figure.{number}"] for number in (1, 2, 3)]
    assert shown == pytest.approx([price["expected_margin"], price["chance_of_loss"], 8000])
    assert "less than the" in excel["mt.quote.notes"]
    assert "price and margin (internal: not in the customer's quote)" in tells_of_margin(excel)
    assert settings_in_sight(excel) == list(INTERNAL)

    excel["downtime_cost"] = "much"
    assert excel.press("calculate").startswith("Not done")
    assert (excel["mt.quote.figure.1"], tells_of_margin(excel), settings_in_sight(excel)) == (None, [], [])


def test_a_faulty_margin_is_shown_so_that_it_can_be_mended(excel):
    excel["margin"] = "much"
    assert excel.press("calculate").startswith("Not done")
    assert "margin" in settings_in_sight(excel)


def test_scenarios_keep_the_margin_but_do_not_list_it(excel):
    for name, margin in (("Low", 0.1), ("High", 0.3)):
        excel["mt.quote.scenario"], excel["margin"] = name, margin
        excel.press("save_scenario")
    assert tells_of_margin(excel, "Scenarios") == []
    excel["mt.quote.scenario"] = "Low"
    excel.press("restore_scenario")
    assert excel["margin"] == 0.1


def test_a_released_workbook_hides_them_too_until_the_internal_report(tmp_path):
    excel = Excel(MemoryBackend(RELEASED))
    excel["mt.folder"], excel["runs"], excel["sensitivity_range"] = str(tmp_path), 1000, 0
    excel.type(excel.area("mt.scenarios.view").cell(40), [["a", "Margin", 0.15]])
    assert tells_of_margin(excel)
    assert "Internal report: 2 notes." in excel.press("calculate")
    assert (tells_of_margin(excel), tells_of_margin(excel, "Scenarios"), settings_in_sight(excel)) == ([], [], [])
    excel.press("create_internal_report")
    assert (tells_of_margin(excel), settings_in_sight(excel)) == ([], list(INTERNAL))
