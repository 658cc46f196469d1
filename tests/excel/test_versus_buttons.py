import pytest
from openpyxl import load_workbook

from support.portfolio import study


def rows_of(excel):
    sheet = load_workbook(excel.impl.opened[-1]).worksheets[0]
    return {row[0]: [cell for cell in row[1:] if cell is not None] for row in sheet.values}


def test_saved_scenarios_are_compared_under_their_names(excel, tool):
    assert "Save each alternative as a scenario" in excel.press("compare_scenarios", "scenarios")
    totals = []
    for name, cost in (("Ours", 1000), ("Theirs", 2500)):
        excel["mt.quote.scenario"], excel["downtime_cost"] = name, cost
        excel.press("save_scenario")
        quote = tool("quote", "--example", "--json", "--set", "runs=0", "--set", f"downtime_cost={cost}").json
        totals.append(quote["ownership"]["total"])
    excel["downtime_cost"] = 1
    assert excel.press("compare_scenarios", "scenarios").startswith("Wrote")
    rows = rows_of(excel)
    assert rows["Present value, EUR"] == ["Ours", "Theirs", "Difference"]
    assert rows["Total cost of ownership"] == pytest.approx([*totals, totals[0] - totals[1]])


def test_the_unsaved_workbook_is_compared_with_a_file(excel, tmp_path):
    (path := tmp_path / "Rival.xlsx").write_bytes(study(proposed_plan=4))
    excel["mt.chosen_file"], excel["proposed_plan"] = f" {path}", 6
    assert excel.press("versus_study", "scenarios").startswith("Wrote")
    rows = rows_of(excel)
    assert rows["Present value, EUR"][:2] == ["Our proposal", "Rival"]
    assert rows["Inspections"][:2] == pytest.approx([960 * visits * 40_000 / 3750 for visits in (6, 4)])

    excel["currency"] = "GBP"
    assert "The currencies differ" in excel.press("versus_study", "scenarios")
    assert len(excel.impl.opened) == 1
