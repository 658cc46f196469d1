"""Studies as users leave them: with rows and sheets deleted, copied and hidden, and with notes of their own."""

from pathlib import Path

import pytest
from openpyxl import load_workbook
from openpyxl.chart import BarChart, Reference
from openpyxl.comments import Comment
from openpyxl.workbook.defined_name import DefinedName

from maintenance_tool._analyses import QUESTIONS, load
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import Area
from support.office import converted, named_cell, needs_libreoffice

RELEASED = Path(__file__).with_name("released")
QUICK = ("--json", "--set", "runs=0", "--set", "sensitivity_range=0")


def own_study(plain_study):
    book = load_workbook(plain_study)
    named_cell(book, "mt.quote.note").value = "From the site visit."
    return book


@pytest.fixture
def book(plain_study, tool):
    return own_study(plain_study)


@pytest.fixture(scope="module")
def unedited(plain_study, tmp_path_factory):
    own_study(plain_study).save(path := tmp_path_factory.mktemp("unedited") / "study.xlsx")
    return path


@pytest.fixture
def quote(tool, book, unedited):
    """Saves the book, and gives its cost and the warnings that the unedited one lacks."""

    def run(path="edited.xlsx"):
        if path == "edited.xlsx":
            book.save(path)
        answer = tool("quote", path, *QUICK).json
        return answer["proposed"]["trmc"], " ".join(answer["warnings"])

    clean, warnings = run(unedited)
    assert warnings == ""
    run.clean = clean
    return run


def names_on(book, sheet):
    return {
        name: area
        for name, each in book.defined_names.items()
        if (area := Area.parse(each.attr_text)) and area.sheet == sheet
    }


def delete_sheet(book, sheet):
    """As Excel does it."""
    for name in names_on(book, sheet):
        book.defined_names[name].attr_text = "#REF!$B$1"
    del book[sheet]


def delete_cell(book, name):
    cell = named_cell(book, name)
    cell.value, book.defined_names[name].attr_text = None, f"{cell.parent.title}!#REF!"


def copy_sheet(book, sheet, title):
    """As Excel does it: the copy gets names of its own."""
    copy = book.copy_worksheet(book[sheet])
    copy.title = title
    for name, area in names_on(book, sheet).items():
        copy.defined_names[name] = DefinedName(name, attr_text=str(area._replace(sheet=title)))
    return copy


def test_the_row_of_an_unused_setting_may_go(tool, book, quote):
    delete_cell(book, "horizon_years")
    cost, warnings = quote()
    assert cost == quote.clean and "Horizon in years have been deleted" in warnings
    assert "now blank: Horizon in years" in tool("new", "fresh.xlsx", "--from", "edited.xlsx").err
    assert quote("fresh.xlsx") == (quote.clean, "")


@pytest.mark.parametrize(("name", "value"), [("hours_per_year", 3750), ("horizon_hours", 40_000)])
def test_a_needed_setting_that_is_deleted_is_named(tool, book, quote, name, value):
    delete_cell(book, name)
    book.save("edited.xlsx")
    ran = tool("quote", "edited.xlsx", *QUICK)
    assert ran.code == 2 and "has been deleted" in ran.err
    assert tool("quote", "edited.xlsx", *QUICK, "--set", f"{name}={value}").json["proposed"]["trmc"] == quote.clean


@pytest.mark.parametrize("delete", [delete_sheet, lambda book, sheet: book.remove(book[sheet])])
def test_the_hidden_sheet_may_go(tool, book, quote, delete):
    delete(book, "MaintenanceTool")
    assert quote() == (quote.clean, "")
    assert tool("new", "fresh.xlsx", "--from", "edited.xlsx").err == ""
    assert quote("fresh.xlsx") == (quote.clean, "")


@pytest.mark.parametrize("command", QUESTIONS)
def test_an_analysis_needs_no_other_ones_sheets(tool, answer_of, plain_study, book, command):
    options = QUICK if command == "quote" else ("--json",)
    whole = tool(command, plain_study, *options).json if command == "quote" else answer_of(command, plain_study)
    analysis = load(command)
    own = {named_cell(book, f"{command}.{spec.name}.table").parent.title for spec in analysis.tables if not spec.shared}
    for sheet in set(book.sheetnames) - {analysis.sheet, "Settings", *own}:
        delete_sheet(book, sheet)
    book.save("alone.xlsx")
    alone = tool(command, "alone.xlsx", *options).json
    assert alone["headline"] == whole["headline"]
    # A part's CRT is used if the Dashboard has it, and asked for if not.
    assert all("give the CRT" in warning for warning in set(alone["warnings"]) - set(whole["warnings"]))


def test_a_deleted_table_is_named(tool, book, quote):
    delete_sheet(book, "Other costs of ownership")
    assert "Other costs of ownership have been deleted" in quote()[1]
    delete_cell(book, "quote.components.table")
    book.save("edited.xlsx")
    assert "Components table, or its header row, has been deleted" in tool("quote", "edited.xlsx").err
    given = tool("quote", "edited.xlsx", *QUICK, "--components", shipped("MaintenanceTool.xlsm")).json
    assert given["proposed"]["trmc"] == quote.clean and "have been deleted" in given["warnings"][0]


def test_an_edited_copy_is_pointed_out_and_stands_in_once_the_original_is_gone(tool, book, quote):
    copy = copy_sheet(book, "Dashboard", "What if")
    assert quote() == (quote.clean, "")
    copy[named_cell(book, "downtime_cost").coordinate] = 5000
    cost, warnings = quote()
    assert cost == quote.clean and '"What if" was not read' in warnings and "differs in Downtime cost" in warnings

    dearer = tool("quote", "--example", *QUICK, "--set", "downtime_cost=5000").json["proposed"]["trmc"]
    delete_sheet(book, "Dashboard")
    assert quote()[0] == dearer
    assert tool("new", "fresh.xlsx", "--from", "edited.xlsx").err == ""
    assert quote("fresh.xlsx")[0] == dearer


def test_a_copy_does_not_fill_in_for_one_deleted_row(book, quote):
    copy_sheet(book, "Dashboard", "Old")[named_cell(book, "horizon_years").coordinate] = 3
    delete_cell(book, "horizon_years")
    assert quote()[0] == quote.clean


def test_of_two_copies_none_is_picked(tool, book):
    for title in ("A", "B"):
        copy_sheet(book, "Dashboard", title)
    delete_sheet(book, "Dashboard")
    book.save("edited.xlsx")
    assert "A and B are copies of one that was deleted" in tool("quote", "edited.xlsx").err


def test_a_copy_without_names_is_known_by_its_title(book, quote):
    book.copy_worksheet(book["Other costs of ownership"]).title = "Other costs of ownership (2)"
    book.worksheets[-1]["C6"] = 1
    book.create_sheet("Dashboard notes")["C15"] = 7
    assert quote()[1].count("was not read") == 1


def test_hidden_rows_that_count_are_pointed_out(book, quote):
    sheet = book["Dashboard"]
    sheet.row_dimensions[named_cell(book, "horizon_years").row].hidden = True
    assert quote()[1] == ""
    sheet.row_dimensions[named_cell(book, "downtime_cost").row].hidden = True
    sheet.row_dimensions[named_cell(book, "quote.components.table").row + 2].hidden = True
    cost, warnings = quote()
    assert cost == quote.clean
    assert "(Downtime cost): this row is hidden" in warnings and "hidden row of the Components table" in warnings


def test_a_column_is_read_beside_a_table_and_named_apart_from_it(book, quote):
    area = Area.parse(book.defined_names["quote.components.table"].attr_text)
    sheet, end = book["Dashboard"], area.column + area.columns
    (detection,) = (cell for cell in sheet[area.row] if cell.value == "Detection")
    detection.offset(1, 0).value = 0.5
    missing_half = quote()[0]
    detection.value = detection.offset(1, 0).value = None
    for column in (area.column - 1, end, end + 1):
        cells = sheet.cell(area.row, column, "Detection"), sheet.cell(area.row + 1, column, 0.5)
        cost, warnings = quote()
        assert (
            cost == (quote.clean if column > end else missing_half) != (missing_half if column > end else quote.clean)
        )
        assert ('"Detection" stands apart' in warnings) == (column > end)
        cells[0].value = cells[1].value = None


@pytest.mark.usefixtures("quick_builds")
@pytest.mark.usefixtures("quick_builds")
def test_tables_of_version_1_that_share_rows_are_pointed_out(tool):
    old = load_workbook(RELEASED / "study-1.xlsm", data_only=True)
    assert "share their rows" not in tool("quote", RELEASED / "study-1.xlsm", *QUICK).err
    phase = named_cell(old, "quote.typed_plan.table").offset(1, 0)
    phase.value, phase.offset(0, 1).value = 1, 4
    old.save("old.xlsx")
    assert "Typed plan share their rows" in tool("quote", "old.xlsx", *QUICK).err
    assert tool("new", "fresh.xlsm", "--from", "old.xlsx").code == 0
    assert "share their rows" not in tool("quote", "fresh.xlsm", *QUICK).err


@pytest.mark.usefixtures("quick_builds")
def test_moving_keeps_own_columns_and_comments_and_lists_the_rest(tool, book):
    costs, header = book["Other costs of ownership"], named_cell(book, "quote.components.table")
    end = 2 + Area.parse(book.defined_names["quote.cost_lines.table"].attr_text).columns
    costs.cell(5, end, "Invoice")
    costs.cell(7, end, "007").comment = Comment("Paid", "Accounts")
    for down in range(8):  # the user has swapped two columns
        left, right = costs.cell(5 + down, 2), costs.cell(5 + down, 3)
        left.value, right.value = right.value, left.value
    costs["B6"].comment = Comment("List price", "Sales")
    named_cell(book, "downtime_cost").comment = Comment("From the plant manager", "Sales")
    book["Dashboard"]["B1"].comment = Comment("Draft", "Sales")
    book["Dashboard"].cell(header.row + 1, 1, 12)
    book["Settings"]["H10"], book["Settings"]["H11"], book["Start"]["F3"] = "Check this", "and this", "=1+1"
    chart = BarChart()
    chart.add_data(Reference(costs, 2, 6, 2, 9))
    costs.add_chart(chart)
    book.create_sheet("My sums")
    book.defined_names["my_rate"] = DefinedName("my_rate", attr_text="0.21")
    book.save("edited.xlsx")

    listed = tool("new", "fresh.xlsm", "--from", "edited.xlsx").err.splitlines()[1:]
    assert sorted(map(str.strip, listed)) == [
        '1 chart on the sheet "Other costs of ownership"',
        f'Dashboard!A{header.row + 1} ("12")',
        'Settings!H10:H11 ("Check this")',
        'Start!F3 ("a formula")',
        'the comment on Dashboard!B1 ("Draft")',
        'the name "my_rate"',
        'the sheet "My sums"',
    ]
    fresh = load_workbook("fresh.xlsm")
    stored = [cell for sheet in fresh for cell in sheet._cells.values()]  # by row, openpyxl would fill every gap
    notes = {cell.value: cell.comment.text for cell in stored if cell.comment}
    assert notes == {"007": "Paid", 450_000: "List price", 1000: "From the plant manager"}


def test_a_workbook_that_nobody_has_added_to_leaves_nothing_behind(tool, plain_study):
    for number, old in enumerate([plain_study, shipped("MaintenanceTool.xlsm"), RELEASED / "library-1.xlsx"]):
        ran = tool("new", f"fresh{number}.xlsx", "--from", old)
        assert (ran.code, ran.err) == (0, "")


@needs_libreoffice
def test_after_a_spreadsheet_has_saved_it_only_the_users_formula_is_listed(tool, book):
    cell = named_cell(book, "downtime_cost")
    cell.value = "=2*600"
    book.save("edited.xlsx")
    (saved,) = converted(["edited.xlsx"])
    (line,) = tool("new", "fresh.xlsx", "--from", saved).err.splitlines()[1:]
    assert line == f"  the formula in Dashboard!{cell.coordinate}, whose value is kept"
    assert named_cell(load_workbook("fresh.xlsx"), "downtime_cost").value == 1200
