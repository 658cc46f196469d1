"""The shipped VBA, unchanged, in LibreOffice. The tests share one open workbook, and run in order."""

import pytest
from openpyxl import load_workbook

from maintenance_tool._analyses import QUESTIONS, load_all
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.buttons import all_buttons
from maintenance_tool._workbook.snapshot import NEW, STALE
from maintenance_tool.excel._link import link_to
from support.office import named_cell
from support.rig import Rig
from support.running_office import uno_python

pytestmark = pytest.mark.skipif(not uno_python(), reason="LibreOffice with its uno module is not installed")
COMPONENTS = "quote.components.table"


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    running = Rig(shipped("MaintenanceTool.xlsm"), tmp_path_factory.mktemp("office"))
    running.backend.stop_drawing()
    running.click("Dashboard", "Calculate")
    running.status_without_add_in = running.excel["mt.quote.status"]
    running.backend.calculate()
    running.load_add_in()
    yield running
    running.close()


def test_without_the_add_in_the_status_says_what_to_do(office):
    assert office.status_without_add_in.startswith(
        'Not done. The xlwings add-in is not loaded. Run "maintenance-tool setup"'
    )
    assert len(office.buttons) == len(all_buttons(load_all()))


def test_a_study_that_was_never_calculated_is_not_said_to_have_changed(office):
    log = office.excel.area("mt.quote.last")
    kept = office.excel.read(log)
    office.backend.clear(*log)
    assert office.excel["mt.quote.stale"] == NEW
    office.excel.type(log, kept)


def test_no_sheet_opens_stale_and_the_drop_downs_list_the_library(office):
    assert [office.excel[f"mt.{command}.stale"] for command in QUESTIONS] == [None] * len(QUESTIONS)
    office.excel.type(office.excel.area("library.table").cell(30), [["Belt", "Dusty", "exponential", None, None, 9e3]])
    names = [row[0] for row in office.backend.read("MaintenanceTool", 2, 4, 30, 1) if row[0]]
    assert (names[:4], names[-1], names.count("Crossing")) == (["Divert", "Crossing", "Shoe", "Merge"], "Belt", 1)
    office.backend.clear(*office.excel.area("library.table").cell(30).sized(1, 6))


@pytest.mark.parametrize(
    ("name", "row", "column", "value"),
    [
        ("downtime_cost", 0, 0, 1001),
        ("discount_rate", 0, 0, 0.01),
        (COMPONENTS, 2, 0, "crossing"),
        (COMPONENTS, 3, 3, None),
        (COMPONENTS, 400, 1, 5),
        ("library.table", 1, 3, 2.5),
    ],
)
def test_any_change_raises_the_flag_and_undoing_it_lowers_it(office, name, row, column, value):
    excel = office.excel
    cell = excel.area(name).cell(row, column)
    before = excel.read(cell)
    excel.type(cell, [[value]])
    assert excel["mt.quote.stale"] == STALE
    excel.type(cell, before)
    assert excel["mt.quote.stale"] is None


def test_calculate_then_create_quote_give_the_command_lines_figures(office, tool):
    excel = office.excel
    excel["downtime_cost"] = 2500
    engine = tool("quote", "--example", "--set", "downtime_cost=2500", "--json").json
    assert office.press("Dashboard", "Calculate", "quote").startswith("Calculated.")
    assert (excel["mt.quote.headline"], excel["mt.quote.stale"]) == (engine["headline"], None)
    assert excel["mt.quote.figure.2"] == pytest.approx(engine["proposed"]["trmc"], abs=0.005)
    for caption, pattern in (("Internal report", "INTERNAL*.xlsx"), ("Create quote", "Quote*.xlsx")):
        assert office.press("Dashboard", caption, "quote").startswith("Wrote")
        (written,) = office.folder.glob(pattern)
    quote = load_workbook(written, data_only=True)
    assert named_cell(quote, "proposed_trmc").value == pytest.approx(engine["proposed"]["trmc"], abs=0.005)


def test_inserted_rows_and_marked_faults(office):
    excel = office.excel
    excel["runs"] = 0
    office.backend.insert_rows("Dashboard", excel.area(COMPONENTS).row + 2, 2)
    office.backend.insert_rows("Dashboard", 6, 1)
    row = excel.area(COMPONENTS).cell(2)
    excel.type(row, [["Belt", 3, 10, "soon", "exponential", None, None, 10_000]])
    assert f"Dashboard!E{row.row} (Belt, CRT)" in office.press("Dashboard", "Calculate", "quote")
    assert '"soon" is not a number' in office.backend.note(*row.cell(0, 3)[:3])
    assert excel["mt.quote.stale"] == STALE
    excel.type(row.cell(0, 3), [[1]])
    assert office.press("Dashboard", "Calculate", "quote").startswith("Calculated.")
    assert (office.backend.note(*row.cell(0, 3)[:3]), excel["mt.quote.stale"]) == (None, None)
    ((renewals,),) = excel.read(excel.area("mt.quote.beside").cell(2))
    assert 12 <= renewals < 13  # 12 if none were found early


def test_the_scenario_and_import_buttons(office):
    excel = office.excel
    excel["mt.quote.scenario"], excel["mt.scenarios.scenario"] = "First", "Second"
    assert office.press("Dashboard", "Save scenario", "quote").startswith('Saved the scenario "First"')
    first = excel["mt.quote.figure.2"]
    path = office.folder / "it's a list.csv"
    path.write_text("Component,Positions,Unit price,CRT,Distribution,Mean\nRoller,2,5,1,exponential,4000\n")
    excel["mt.components_file"] = str(path)
    assert office.press("Dashboard", "Import components", "quote").startswith("Imported 1 component.")
    assert [row[0] for row in excel.table(COMPONENTS)] == ["Roller"]
    office.press("Scenarios", "Save scenario", "scenarios")
    office.press("Dashboard", "Restore scenario", "quote")
    assert excel["mt.quote.figure.2"] == pytest.approx(first)
    office.press("Scenarios", "Restore scenario", "scenarios")
    assert [row[0] for row in excel.table(COMPONENTS)] == ["Roller"]
    office.press("Scenarios", "Delete scenario", "scenarios")
    assert excel.read(excel.area("mt.scenarios.view"))[0][2:5] == ["First", "Before last restore or import", None]


@pytest.mark.parametrize("analysis", load_all()[1:], ids=lambda analysis: analysis.name)
def test_the_buttons_of_the_other_sheets(office, analysis):
    excel, name = office.excel, analysis.name
    excel[f"mt.{name}.headline"] = "old"
    assert office.press(analysis.sheet, "Calculate", name).startswith("Calculated.")
    assert (excel[f"mt.{name}.headline"] == "old", excel[f"mt.{name}.stale"]) == (False, None)
    office.press(analysis.sheet, "Create report", name)
    assert len(list(office.folder.glob(f"{analysis.sheet} report*.xlsx"))) == 1
    if analysis.finds_lifetimes:
        before = len(excel.table("library.table"))
        office.press(analysis.sheet, "Save to library", name)
        assert len(excel.table("library.table")) > before


def test_the_library_and_set_up_buttons(office):
    excel = office.excel
    before = excel.table("library.table")
    office.press("Library", "Export library", "library")
    excel["mt.library_file"] = str(next(office.folder.glob("Lifetime library*.xlsx")))
    header = excel.area("library.table")
    office.backend.clear(*header.cell(1).sized(100, header.columns))
    office.press("Library", "Import library", "library")
    assert excel.table("library.table") == [pytest.approx(row) for row in before]
    assert office.press("Start", "Check set-up", "start").startswith("All is well")
    assert office.press("Dashboard", "Check set-up", "quote").startswith("All is well")


def test_the_bridge_lists_the_names_as_they_are_read_one_by_one(office):
    listed = link_to(office.excel.book).listed_names()
    for name in ("downtime_cost", COMPONENTS, "quote.cost_lines.table", "mt.quote.chart.1"):
        assert Area.parse(listed[name]) == office.excel.area(name)


def test_beside_another_xlwings_the_bridge_names_our_interpreter(office):
    setting, key = office.excel.area("mt.interpreter"), office.folder / "MAINTENANCE_TOOL_PYTHON"
    key.write_text("C:\\Ours\\python.exe\n")
    office.press("Start", "Check set-up", "start")
    assert office.excel.read(setting) == [["INTERPRETER_WIN", "C:\\Ours\\python.exe"]]
    key.unlink()
    office.press("Start", "Check set-up", "start")
    assert office.excel.read(setting) == [[None, None]]


def test_a_refusal_to_start_python_is_not_blamed_on_the_add_in(office):
    (office.folder / "refuse").touch()
    office.click("Dashboard", "Calculate")
    (office.folder / "refuse").unlink()
    assert "a Defender rule forbids" in office.excel["mt.quote.status"]


def test_the_examples_buttons(office):
    examples = office.excel.area("mt.functions.examples")
    first = next(at for at, row in enumerate(office.excel.read(examples)) if str(row[0]).startswith("=MT_"))
    office.backend.clear(*examples.cell(first + 1).sized(examples.rows, 1))  # here each one starts a Python
    assert office.press("Functions", "Enter examples", "functions").startswith("Entered 1 example. Each gives")
    assert office.press("Functions", "Clear examples", "functions").startswith("Cleared")
    assert office.excel.read(examples.cell(first, 2)) == [[None]]


def test_a_function_recalculates_after_an_edit_and_explains_its_error(office):
    cells = office.backend
    cells.write("Start", 60, 2, [[3000]])
    cells.enter("Start", 60, 3, '=MT_RENEWALS(B60;"exponential";1000)')
    assert cells.shown("Start", 60, 3) == "3"
    cells.write("Start", 60, 2, [[5000]])
    assert cells.shown("Start", 60, 3) == "5"
    cells.write("Start", 60, 2, [[-5]])
    assert cells.shown("Start", 60, 3) == "Error 2015"  # LibreOffice's spelling of #VALUE!
    # MT_WHY itself cannot run here, since LibreOffice has no Application.Caller. This is the part that words it.
    script = office.buttons["Dashboard", "Calculate"].replace("MtButtons.QuoteCalculate", "MtBridge.MessageIn")
    reason = cells.run(script, (office.folder / "answer").read_text())
    assert reason == "MT_RENEWALS (hours): -5 is negative. Enter a number, at least 0."


@pytest.mark.usefixtures("quick_builds")
def test_the_workbook_as_libreoffice_saves_it_gives_the_same_figures_headless(office, tool):
    office.press("Dashboard", "Calculate", "quote")
    office.backend.save_copy(str(office.folder / "saved.xlsm"))
    engine = tool("quote", office.folder / "saved.xlsm", "--json").json
    assert engine["proposed"]["trmc"] == pytest.approx(office.excel["mt.quote.figure.2"])
    assert tool("new", "fresh.xlsm", "--from", office.folder / "saved.xlsm").code == 0
    assert tool("quote", "fresh.xlsm", "--json").json == engine
    stored = [
        [list(row) for row in load_workbook(path, read_only=True)["Scenario store"].values]
        for path in (office.folder / "saved.xlsm", "fresh.xlsm")
    ]
    assert len(stored[0]) > 40
    assert [[cell for cell in row if cell is not None] for row in stored[1]] == [
        pytest.approx([cell for cell in row if cell is not None]) for row in stored[0] if any(row)
    ]
