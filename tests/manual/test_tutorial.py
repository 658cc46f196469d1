"""The tutorial, followed as it is written: its own inputs and buttons give the figures that it prints."""

import re
import shlex
from datetime import date, timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

from maintenance_tool._analyses import load_all
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._workbook.contents import contents_of
from support.engine import Excel, MemoryBackend
from support.inspection import write_csv
from support.manual import TUTORIAL, commands, follow, tutorial_steps
from support.office import named_cell
from support.packages import findings


def tile(excel, number):
    return excel[f"mt.quote.figure.{number}"]


def save(excel, path):
    """Put what was typed into the file."""
    book = load_workbook(path, keep_vba=True)
    for name in book.defined_names:
        if "." not in name and name != "mt_format_version":
            named_cell(book, name).value = excel[name]
    header = excel.area("quote.components.table")
    for down, row in enumerate(excel.table("quote.components.table"), header.row + 1):
        for across, value in enumerate(row, header.column):
            book[header.sheet].cell(down, across, value)
    book.save(path)


def test_the_tutorial_leads_from_an_empty_study_to_a_contract(tool, tmp_path):
    new, without_macros = (shlex.split(command)[1:] for command in commands(TUTORIAL))
    assert tool(*new).code == 0
    excel, steps = Excel(MemoryBackend(new[1])), tutorial_steps()
    excel["mt.folder"] = str(tmp_path)
    assert not excel.table("quote.components.table") and tile(excel, 2) is None
    assert excel["mt.quote.status"] == "Fill in the shaded cells and press Calculate."
    assert excel["mt.quote.stale"] == "First fill in the shaded cells"

    assert [*follow(steps[2], excel), *follow(steps[3], excel)] == ["Calculate"]
    assert f"> {excel['mt.quote.headline']}\n" in steps[3]
    assert f"**{tile(excel, 2):,.0f}**" in steps[3]

    pressing = follow(steps[4], excel)
    assert next(pressing) == "Supplier's view"
    fee = tile(excel, 3)
    assert f"**{fee:,.0f}**" in steps[4] and f"**{tile(excel, 1):.1%}**" in steps[4]
    assert "typical site" in excel["mt.quote.notes"]
    assert list(pressing) == ["Calculate"]

    assert list(follow(steps[5], excel)) == ["Create quote"]
    (offer,) = tmp_path.glob("Quote*.xlsx")
    cells = [cell for row in load_workbook(offer, data_only=True).worksheets[0].values for cell in row]
    text = " ".join(map(str, cells))
    assert fee in cells and "signature" in text and "argin" not in text
    assert f"**{re.search(r'that is ([0-9]+%) less', text)[1]}**" in steps[5]

    list(follow(steps[6], excel))
    assert {row[1] for row in excel.table("quote.issued.table")} == {excel["signed_version"]}

    save(excel, new[1])
    quoted = tool(*without_macros, "--json").json
    assert quoted["price"]["offered_by_year"] == [fee] * 5 and Path(without_macros[-1]).is_file()
    later = date.today() + timedelta(200)
    write_csv("orders.csv", [["Date", "Site", "Component", "Visit"], [later, excel["customer"], "Belt", "planned"]])
    review = tool("review", new[1], "--orders", "orders.csv", "--until", later, "--json").json
    assert review["money"]["agreed_fee"] == fee


def test_a_plain_empty_study_holds_nothing_but_defaults(tool):
    assert tool("new", "empty.xlsx", "--empty").code == 0
    analyses = load_all()
    contents = contents_of(open_book(Path("empty.xlsx")), analyses)
    assert {len(rows) for rows in contents.tables.values()} == {1}
    assert set(contents.cells.values()) <= {None, "", *(each.default for one in analyses for each in one.settings)}
    ran = tool("quote", "empty.xlsx")
    assert ran.code == 2 and "Operating hours a year" in ran.err


@pytest.mark.slow
def test_the_empty_study_with_buttons_passes_the_package_checks(tool):
    assert tool("new", "empty.xlsm", "--empty").code == 0
    assert findings("empty.xlsm") == []
