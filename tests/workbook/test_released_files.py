"""Files as each released format version wrote them. They are never regenerated: a new version adds its own."""

from pathlib import Path

import pytest

from maintenance_tool._analyses import QUESTIONS, load_all
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._workbook.contents import contents_of
from support.engine import Excel, MemoryBackend

STUDY, LIBRARY = (Path(__file__).with_name("released") / name for name in ("study-1.xlsm", "library-1.xlsx"))


def test_every_input_of_a_released_study_is_still_known():
    book = open_book(STUDY)
    contents = contents_of(book, load_all())
    inputs = {name for name in book.names if not name.startswith(("mt.", "mt_"))}
    assert len(inputs) > 150
    assert inputs <= {*contents.cells, *contents.tables}


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_released_study_gives_its_stored_answer(answer_of, command):
    book = open_book(STUDY)
    stored = book.at(book.locate(f"mt.{command}.headline"))
    if command == "field":  # it now gives the median site's life, where it pooled the sites
        stored = stored.replace("22,500", "22,600").replace("333,000", "339,000")
    assert answer_of(command, STUDY)["headline"] == stored


def test_a_released_workbooks_buttons_restore_its_scenario():
    excel = Excel(MemoryBackend(STUDY))
    excel["mt.quote.scenario"] = "Discounted"
    # Its residual value now falls on the horizon's last day, so the cost of ownership is no longer 948,029.
    assert excel.press("restore_scenario").startswith('Restored "Discounted". Its figures differ from those saved')
    assert excel["mt.quote.figure.1"] == pytest.approx(948_315, abs=0.5)
    assert excel["mt.quote.figure.2"] == pytest.approx(137_326.5, abs=0.05)


def test_a_released_library_feeds_a_quote(tool):
    Path("parts.csv").write_text("Component,Positions,Unit price,CRT\nDivert,1,1,1\nBelt,1,1,1\n")
    answer = tool("quote", "--example", "--components", "parts.csv", "--library", LIBRARY, "--json").json
    assert [each["renewals_per_position"] for each in answer["components"]] == pytest.approx([1.3337714, 0.5])
