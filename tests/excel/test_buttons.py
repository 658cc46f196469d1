from pathlib import Path

import pytest
from openpyxl import load_workbook

from maintenance_tool import _look
from maintenance_tool._analyses import QUESTIONS
from support.office import named_cell

COMPONENTS, LIBRARY = "quote.components.table", "library.table"
TRMC = "mt.quote.figure.2"
RED, YELLOW = f"#{_look.FAULT_FILL}", f"#{_look.INPUT_FILL}"


def parts(count):
    return [[f"Part {at}", 1 + at % 7, 20 + at, 0.5 + at % 4, "Weibull", 1.5, 30_000 + 50 * at] for at in range(count)]


def everything_but_the_status(excel):
    cells = {(sheet, *at): value for sheet, values in excel.backend.values.items() for at, value in values.items()}
    del cells[excel.area("mt.quote.status")[:3]]
    return cells


def test_the_workbook_opens_with_the_examples_results(excel):
    assert excel["mt.quote.headline"] == "Inspect 8 times a year: 13% cheaper than today's 4, with 41% fewer failures."
    assert excel[TRMC] == pytest.approx(205_728.8, abs=0.05)
    assert excel["mt.quote.stale"] is None


@pytest.mark.parametrize("command", QUESTIONS)
def test_calculate_gives_the_command_lines_answer_on_every_sheet(excel, answer_of, command):
    excel[f"mt.{command}.headline"] = "old"
    assert excel.press("calculate", command).startswith("Calculated.")
    assert excel[f"mt.{command}.headline"] == answer_of(command, "--example")["headline"]


def test_a_new_downtime_cost_reaches_the_sheet_and_the_quote(excel, tool, tmp_path):
    excel["downtime_cost"] = 2500
    excel["customer"] = "=Post/../NL: *"
    excel.backend.currency.add(excel.area("downtime_cost")[:3])
    engine = tool("quote", "--example", "--set", "downtime_cost=2500", "--json").json
    status = excel.press("calculate")
    assert status.startswith("Calculated. Read the 1 warning") and "Supplier's view: 1 note." in status
    assert "still calls its data the example's" in excel["mt.quote.notes"]
    excel["mt.quote.note"] = "From the site visit."
    assert "warning" not in excel.press("calculate")
    assert excel[TRMC] == pytest.approx(engine["proposed"]["trmc"])
    beside = excel.table("mt.quote.beside")
    assert [row[3] for row in beside] == pytest.approx([each["cost"] for each in engine["components"]])

    statuses = [excel.press("create_report") for _ in range(2)]
    first, second = map(Path, excel.impl.opened)
    assert (first.parent, first.name[:13]) == (tmp_path, "Quote Post NL")
    assert second != first
    assert str(first) in statuses[0]
    quote = load_workbook(first, data_only=True)
    assert named_cell(quote, "proposed_trmc").value == pytest.approx(engine["proposed"]["trmc"])


def test_on_onedrive_the_quote_goes_to_documents(excel, tmp_path, monkeypatch):
    (tmp_path / "Documents").mkdir()
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    excel["mt.folder"] = "https://example.invalid/personal/Documents"
    assert excel.press("create_report").startswith("Wrote")
    assert len(list((tmp_path / "Documents").glob("Quote*.xlsx"))) == 1


def test_the_calls_to_excel_do_not_grow_with_the_rows(excel, tmp_path):
    counts, excel["max_inspections"] = [], 2  # the sweep takes time, and no calls
    for rows in (10, 500):
        excel.type(excel.area(COMPONENTS).cell(1), parts(rows))
        excel["mt.quote.scenario"] = "Only"
        excel.press("save_scenario")
        excel.impl.calls.clear()
        for action in ("calculate", "create_report", "save_scenario", "restore_scenario"):
            assert not excel.press(action).startswith("Not done")
        counts.append(excel.impl.calls.total())
        assert len(excel.table("mt.quote.beside")) == rows
    assert counts[0] == counts[1]


def test_fewer_components_leave_no_old_results(excel):
    excel.backend.clear(*excel.area(COMPONENTS).cell(2).sized(3, 12))
    excel.press("calculate")
    assert len(excel.table("mt.quote.beside")) == 1
    charts = (excel.area(f"mt.quote.chart.{number}") for number in (3, 4))
    assert [cell for area in charts for row in excel.read(area) for cell in row if cell in ("Divert", "Shoe")] == [
        "Divert"
    ] * 2


def test_faulty_cells_are_marked_and_nothing_else_changes(excel):
    crt, price, cost = excel.area(COMPONENTS).cell(2, 3), excel.area(COMPONENTS).cell(3, 2), excel.area("downtime_cost")
    excel.type(crt, [["1-3"]])
    excel.type(price, [["#SPILL!"]])
    excel["downtime_cost"] = "#DIV/0!"
    excel.backend.notes[price[:3]] = "Ask purchasing"
    before = everything_but_the_status(excel)
    assert excel.press("create_report").startswith("Not done. 3 inputs need attention")
    assert everything_but_the_status(excel) == before
    assert excel.backend.colours == {crt[:3]: RED, price[:3]: RED, cost[:3]: RED}
    assert '"1-3" is not a number' in excel.backend.notes[crt[:3]]
    assert "#DIV/0!" in excel.backend.notes[cost[:3]]
    assert excel.impl.opened == []

    excel.type(crt, [[1]])
    excel.type(price, [[17]])
    excel["downtime_cost"] = 1000
    assert excel.press("calculate").startswith("Calculated.")
    assert set(excel.backend.colours.values()) == {YELLOW}
    assert [note for note in excel.backend.notes.values() if note] == ["Ask purchasing"]


def test_a_fault_of_our_own_shows_no_traceback(excel, monkeypatch):
    monkeypatch.delenv("MAINTENANCE_TOOL_DEBUG")
    monkeypatch.setattr("maintenance_tool.excel._buttons.analyse", lambda *_: 1 / 0)
    before = everything_but_the_status(excel)
    assert excel.press("calculate").startswith("Not done. MaintenanceTool stopped on a fault of its own")
    assert everything_but_the_status(excel) == before


def test_a_deleted_input_is_pointed_out(excel):
    excel.backend.names["discount_rate"] = "=Settings!#REF!"
    assert excel.press("calculate").startswith("Calculated. Read the 1 warning")
    assert "Discount rate have been deleted" in excel["mt.quote.notes"]


def test_a_workbook_of_a_later_format_is_refused(excel):
    excel["mt_format_version"] = 99
    assert "Install a newer MaintenanceTool" in excel.press("calculate")


def test_formatting_down_to_the_last_row_is_not_read(excel):
    excel.backend.extent["Dashboard"] = (1_048_576, 30)
    assert excel.press("calculate").startswith("Calculated.")


def test_a_hidden_column_that_counts_is_shown(excel):
    header = excel.area(COMPONENTS)
    cell = header.cell(1, excel.read(header)[0].index("Emergency cost (per failure)"))
    excel.backend.hidden.add(("Dashboard", "columns", cell.column))
    excel.type(cell, [[900]])
    excel.press("calculate")
    assert ("Dashboard", "columns", cell.column) not in excel.backend.hidden


def test_scenarios_stand_side_by_side_and_come_back(excel):
    excel["mt.quote.scenario"] = "=Base"
    excel.press("save_scenario")
    base = excel.table(COMPONENTS)
    excel["mt.quote.scenario"], excel["downtime_cost"], excel["discount_rate"] = "Dear", 5000, 0.08
    excel.type(excel.area(COMPONENTS).cell(5), [["=1+1", 3, 10, 1, "exponential", None, None, 9000]])
    excel.press("save_scenario")
    dear = excel[TRMC]
    view = {row[1]: row[2:4] for row in excel.table("mt.scenarios.view")}
    assert view["Maintenance (TRMC), EUR"] == pytest.approx([205_728.8, dear], abs=0.05)
    assert view["Downtime cost (per failure)"] == [1000, 5000]

    excel["inspection_cost"] = 1
    excel["mt.scenarios.scenario"] = "=BASE"
    assert excel.press("restore_scenario", "scenarios").startswith('Restored "=Base". The earlier')
    assert (excel.table(COMPONENTS), excel["discount_rate"]) == (base, None)
    assert excel[TRMC] == pytest.approx(205_728.8, abs=0.05)

    excel["mt.quote.scenario"] = "Before last restore or import"
    excel.press("restore_scenario")
    assert (excel["inspection_cost"], excel.table(COMPONENTS)[4][0]) == (1, "=1+1")

    excel.press("delete_scenario", "scenarios")
    assert 'There is no scenario "=BASE"' in excel.press("restore_scenario", "scenarios")


def test_a_restored_scenario_says_when_the_library_has_changed_it(excel):
    excel.type(excel.area(COMPONENTS).cell(1, 4), [["library", None, None]])
    excel["mt.quote.scenario"] = "Base"
    excel.press("save_scenario")
    excel.type(excel.area(LIBRARY).cell(1, 4), [[10_000]])
    assert "figures differ from those saved" in excel.press("restore_scenario")


def test_import_reads_a_file_as_people_save_it(excel, tmp_path):
    path = tmp_path / "parts list.csv"
    header = "crt (months);component;positions;unit price;distribution;mean\n"
    path.write_text(header + "1,5;=Belt;1.170;€ 83,50;exponential;90000\n", "cp1252")
    excel["mt.chosen_file"], excel["method"] = f" {path}", "formula"
    assert excel.press("import_components").startswith("Imported 1 component.")
    assert [row[:8] for row in excel.table(COMPONENTS)] == [
        ["=Belt", 1170, 83.5, 1.5, "exponential", None, None, 90_000]
    ]
    assert excel.table("mt.quote.beside")[0][0] == pytest.approx(1170 * 40_000 / 90_000)

    path.write_text(header + "soon;Belt;4;83;exponential;90000\n")
    before = everything_but_the_status(excel)
    assert "parts list.csv, line 2" in excel.press("import_components")
    assert everything_but_the_status(excel) == before


def test_a_fitted_life_goes_through_an_exported_library_into_a_quote(excel, tool, tmp_path):
    original = excel.table(LIBRARY)
    assert excel.press("save_to_library", "fit").startswith("Put ")
    assert "in place of" in excel.press("save_to_library", "fit")
    with_fit = excel.table(LIBRARY)
    name, profile, _, shape, scale, *_ = with_fit[len(original)]
    assert shape == pytest.approx(tool("fit", "--example", "--json").json["shape"])
    excel.press("export_library", "library")
    (exported,) = tmp_path.glob("Lifetime library*.xlsx")

    excel.backend.clear(*excel.area(LIBRARY).cell(1).sized(100, excel.area(LIBRARY).columns))
    excel["mt.chosen_file"] = str(exported)
    excel.press("import_library", "library")
    assert excel.table(LIBRARY) == [pytest.approx(row) for row in with_fit]
    excel.type(excel.area(COMPONENTS).cell(5), [[name, 1, 10, 1, "Weibull", shape, scale]])
    excel.press("calculate")
    typed = excel[TRMC]
    excel.type(excel.area(COMPONENTS).cell(5, 4), [[*[None] * 7, profile]])
    assert excel.press("calculate").startswith("Calculated.")
    assert excel[TRMC] == pytest.approx(typed)


def test_a_chart_that_the_result_lacks_is_emptied_and_says_so(excel):
    area = excel.area(f"mt.quote.chart.{excel['mt.quote.charts'].splitlines().index('risk_by_year') + 1}")
    assert sum(isinstance(cell, float) for row in excel.read(area) for cell in row) > 60
    excel.press("calculate")  # with no simulated runs
    assert {cell for row in excel.read(area) for cell in row} == {None, " ", 1, "No chart for these inputs"}
