"""What a laptop shows of a study before anyone scrolls."""

import pytest
from openpyxl import load_workbook

from maintenance_tool._analyses import load
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import Area
from support.office import named_cell

WIDTH, HEIGHT = 1300, 400  # what Excel's ribbon and bars leave of 1366 by 768


@pytest.fixture(scope="module")
def book():
    return load_workbook(shipped("MaintenanceTool.xlsm"))


def far_corner(sheet, row, column, unfolded):
    """Of a cell, in pixels on the screen."""
    across = sum(
        7 * each.width * len(range(each.min, min(each.max, column) + 1))
        for each in sheet.column_dimensions.values()
        if unfolded or not each.hidden
    )
    down = sum((sheet.row_dimensions[at].height or 15) * 4 / 3 for at in range(1, row + 1))
    return across * sheet.sheet_view.zoomScale / 100, down * sheet.sheet_view.zoomScale / 100


@pytest.mark.parametrize("unfolded", [False, True], ids=["one machine", "a site"])
def test_the_inputs_the_price_and_the_answer_fit(book, unfolded):
    names = [each.name for each in load("quote").settings if not each.advanced]
    parts = ("headline", "notes", "status", "stale", "scenario", *(f"figure.{number}" for number in range(1, 7)))
    assert "fee" in names
    for name in (*names, *(f"mt.quote.{part}" for part in parts)):
        area = Area.parse(book.defined_names[name].attr_text)
        across, down = far_corner(book[area.sheet], area.row + area.rows - 1, area.column + area.columns, unfolded)
        assert (area.sheet, across <= WIDTH, down <= HEIGHT) == ("Dashboard", True, True), name


def test_the_first_chart_fits_and_keeps_its_size(book):
    anchor = book["Dashboard"]._charts[0].anchor
    across, down = far_corner(book["Dashboard"], anchor.to.row + 1, anchor.to.col + 1, unfolded=False)
    assert (anchor.editAs, across <= WIDTH, down <= HEIGHT) == ("absolute", True, True)


def test_the_first_chart_ends_above_the_links_whatever_the_default_row_height(book):
    sheet = book["Dashboard"]
    anchor = sheet._charts[0].anchor
    links = min(cell.row for row in sheet["B1:BZ25"] for cell in row if cell.hyperlink)
    assert anchor.to.row + 1 < links
    assert all(sheet.row_dimensions[row].height not in (None, 15) for row in range(anchor._from.row + 1, links))


def test_a_plain_site_shows_the_columns_in_use_and_folds_the_margin_away(tool):
    assert tool("new", "hub.xlsx", "--example", "site").code == 0
    book = load_workbook("hub.xlsx")
    header, margin = named_cell(book, "quote.components.table"), named_cell(book, "margin")
    sheet = header.parent
    hidden = {at for each in sheet.column_dimensions.values() if each.hidden for at in range(each.min, each.max + 1)}
    headings = {cell.value for cell in sheet[header.row] if cell.column not in hidden}
    assert {"Machine", "MTBF (hours)"} <= headings and "Group size" not in headings
    assert margin.value == 0.25 and margin.parent.row_dimensions[margin.row].hidden

    quick = (
        "--json",
        "--set",
        "runs=0",
        "--set",
        "sensitivity_range=0",
        "--set",
        "proposed_plan=4",
        "--set",
        "max_inspections=1",
    )
    study, example = (tool("quote", *source, *quick).json for source in (["hub.xlsx"], ["--example", "site"]))
    assert (study["proposed"], study["warnings"]) == (example["proposed"], example["warnings"])
    assert 'no example "hub"' in tool("new", "other.xlsx", "--example", "hub").err
