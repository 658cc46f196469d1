"""Which sheet is read, and what is said of the sheets and rows that the user may have overlooked."""

import re
from pathlib import Path

import pytest

from maintenance_tool._errors import InputError
from maintenance_tool._files.sheets import best_sheet
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._inputs.checked import check
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._inputs.raw import RawInputs
from support.tables import PARTS, rewrite_sheet, save_openpyxl, save_sheets, save_xlwt

NEW = [["Name", "Price"], ["A", 1], ["B", 2]]
OLD = [["Name", "Price", "Life"], ["A", 7, 8], ["B", 9, 10]]
SITES = TableSpec("sites", "Sites", "", (Field("site", "Site", "text", "", required=True),))


def read_sheets(path, *specs):
    book = open_book(Path(path))
    inputs = check((), specs, RawInputs(tables={spec.name: best_sheet(book, spec, {}) for spec in specs}))
    inputs.stop_if_faulty()
    return inputs.tables[specs[0].name], inputs.findings.warnings


@pytest.mark.parametrize("kind", ["xlsx", "xls"])
@pytest.mark.parametrize("old", ["Old", "Parts"])
def test_a_hidden_sheet_loses_to_a_visible_one_and_is_named(tmp_path, kind, old):
    table, (warning,) = read_sheets(save_sheets(tmp_path / f"t.{kind}", {old: OLD, "2025": NEW}, hidden=[old]), PARTS)
    assert table["price"].tolist() == [1, 2]
    assert f'the sheet "2025" was read, and the sheet "{old}" (hidden) was not' in warning


def test_a_hidden_sheet_does_not_stand_in_for_a_visible_one_that_lacks_a_column(tmp_path):
    spec = TableSpec("t", "T", "", (PARTS.columns[0], Field("life", "Life", "number", "", required=True)))
    with pytest.raises(InputError, match="New!A1: the T table has no column Life"):
        read_sheets(save_sheets(tmp_path / "t.xlsx", {"Old": OLD, "New": NEW}, hidden=["Old"]), spec)


def test_a_hidden_sheet_is_read_and_announced_where_no_other_has_the_table(tmp_path):
    path = save_sheets(tmp_path / "t.xlsx", {"Cover": [["Price list"]], "Data": NEW}, hidden=["Data"])
    table, (warning,) = read_sheets(path, PARTS)
    assert table["name"] == ["A", "B"] and warning.id == "reading.hidden_sheet"


@pytest.mark.parametrize("second", [NEW, OLD[1:], [["Onderdeel", "Prijs"], *OLD[1:]]])
def test_a_second_sheet_of_data_is_named(tmp_path, second):
    _, (warning,) = read_sheets(save_sheets(tmp_path / "t.xlsx", {"Hall 1": OLD, "Hall 2": second}), PARTS)
    assert warning.arguments["unread"] == '"Hall 2"'


def test_notes_empty_sheets_and_the_sheets_of_other_tables_raise_no_warning(tmp_path):
    sheets = {"Notes": [["Made for hall 2"], ["Version", 3]], "A": NEW, "B": [["Site"], [1], [2], [3]], "Sheet3": []}
    assert read_sheets(save_sheets(tmp_path / "t.xlsx", sheets), PARTS, SITES)[1] == []


def hide_rows(sheet):
    for row in (1, 4, 5, 7, 9):
        if hasattr(sheet, "row_dimensions"):
            sheet.row_dimensions[row].hidden = True
        else:
            sheet.row(row - 1).hidden = True


@pytest.mark.parametrize("save", [save_openpyxl, save_xlwt])
def test_hidden_rows_of_data_are_read_and_named(tmp_path, save):
    table, (warning,) = read_sheets(save(tmp_path / "t", [["Title"], ["Name"], *zip("ABCDE")], hide_rows), PARTS)
    assert len(table) == 5 and "3 hidden rows of the Parts table were read with the others (rows 4-5, 7)" in warning


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace('hidden="1"', 'hidden="true"'),
        lambda xml: xml.replace('hidden="1"', 'ht="0" customHeight="1"'),
        lambda xml: re.sub(r' r="\w+"', "", xml),
    ],
)
def test_hidden_rows_as_other_programs_write_them(tmp_path, change):
    path = rewrite_sheet(save_openpyxl(tmp_path / "t", [["Name"], *zip("ABCDEFGH")], hide_rows), change)
    assert open_book(path).hidden_rows("Sheet") == {1, 4, 5, 7, 9}
