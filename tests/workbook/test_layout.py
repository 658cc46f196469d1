"""The layout follows from the declarations, and no two input tables share a row."""

from dataclasses import replace
from pathlib import Path
from unittest import mock

import pytest
from openpyxl import load_workbook

from maintenance_tool._analyses import QUESTIONS, load, load_all
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._workbook import build
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import Contents, contents_of, example_contents
from support.office import named_cell
from support.packages import findings

RELEASED = Path(__file__).with_name("released")


def table_sheets(path):
    book = open_book(Path(path))
    return [book.locate(name).sheet for name in book.names if name.endswith(".table") and not name.startswith("mt.")]


@pytest.mark.usefixtures("quick_builds")
def test_a_study_of_version_1_moves_whole_to_a_sheet_for_each_table(tool, answer_of):
    old = RELEASED / "study-1.xlsm"
    assert len(set(table_sheets(old))) < len(table_sheets(old))
    assert tool("new", "new.xlsm", "--from", old).err == ""
    assert len(set(table_sheets("new.xlsm"))) == len(table_sheets("new.xlsm"))
    for command in QUESTIONS:
        assert tool(command, "new.xlsm", "--json").json["headline"] == answer_of(command, old)["headline"]


def test_once_moved_a_deleted_cost_line_takes_no_phase_with_it(tool):
    old = load_workbook(RELEASED / "study-1.xlsm", data_only=True)
    for down, phase in enumerate([(1, 4), (3, 9)], 1):
        for across, value in enumerate(phase):
            named_cell(old, "quote.typed_plan.table").offset(down, across).value = value
    del old.defined_names["mt.scenarios.table"]  # which a plain study cannot hold
    old.save("old.xlsx")
    assert tool("new", "new.xlsx", "--from", "old.xlsx").code == 0
    book = load_workbook("new.xlsx")
    header = named_cell(book, "quote.cost_lines.table")
    header.parent.delete_rows(header.row + 2)
    book.save("new.xlsx")
    before, after = (tool("quote", name, "--json", "--set", "runs=0").json for name in ("old.xlsx", "new.xlsx"))
    assert len(after["ownership"]["lines"]) == len(before["ownership"]["lines"]) - 1
    assert after["typed_plan"] == before["typed_plan"] and len(after["typed_plan"]["phases"]) == 2


@pytest.mark.parametrize("count", [0, 25])
def test_any_number_of_tables_gets_sheets_and_links(tmp_path, count):
    titles = ["Dashboard", "Rates: in/out", *["Offers that were made in earlier years"] * count][:count]
    column = Field("amount", "Amount", "money", "An amount.")
    added = [TableSpec(f"more_{at}", title, "Help.", (column,)) for at, title in enumerate(titles)]
    quote = replace(load("quote"), tables=(*load("quote").tables, *added))
    tables = {f"quote.more_{at}.table": [["Amount"], [float(at)]] for at in range(count)}
    path = tmp_path / "study.xlsx"
    path.write_bytes(study_draft([quote, *load_all()[1:]], Contents(tables=tables), False).to_bytes())

    assert findings(path) == []
    assert len(set(table_sheets(path))) == len(table_sheets(path))
    assert contents_of(open_book(path), [quote]).tables.items() >= tables.items()
    links = [cell.hyperlink.location for row in load_workbook(path)["Dashboard"] for cell in row if cell.hyperlink]
    assert len(set(links)) == len(quote.tables) - 2  # Settings has one; Components and the library's two have none


@pytest.mark.parametrize(("changed", "times"), [({}, 1), ({"runs": 0}, 2)])
@pytest.mark.usefixtures("quick_builds")
def test_a_sheet_has_room_for_the_examples_charts_which_are_worked_out_only_where_they_differ(changed, times):
    analyses = [load("quote")]
    contents = example_contents(analyses)
    contents.cells |= changed
    with mock.patch.object(build, "analyse", wraps=build.analyse) as analyse:
        draft = study_draft(analyses, contents, with_buttons=True)
    assert analyse.call_count == times
    assert "risk_by_year" in draft.at(draft.need("mt.quote.charts")).split()
