"""Saving to a team's library changes the cells of the saved lifetimes, and nothing else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook
from openpyxl.comments import Comment
from openpyxl.styles import PatternFill

from maintenance_tool import InputError
from maintenance_tool._analyses.result import Result
from maintenance_tool._files import access
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._workbook import library_file
from maintenance_tool._workbook.library import library_of
from maintenance_tool._workbook.names import table_area
from support.office import converted, needs_libreoffice
from support.packages import findings, parts_of, patched

TEAM = Path("team.xlsx")
RELEASED = Path(__file__).with_name("released") / "library-1.xlsx"


def save(component, scale=1000.0, path=TEAM, **more):
    row = {"component": component, "distribution": "Weibull", "shape": 2.0, "scale": scale, **more}
    return library_file.save(path, Result("", library_rows=[row]))


def lifetimes(path=TEAM):
    header, *rows = library_of(open_book(path)).tables["library.table"]
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


@pytest.fixture(params=["version 1", "today's"])
def annotated(request, tool):
    """A library of Belt and Motor, with a column, a comment, a colour and a note of the user's own."""
    if request.param == "version 1":
        shutil.copyfile(RELEASED, TEAM)
    save("Gearbox", doubt_first=0.1)
    save("Motor")
    book = load_workbook(TEAM)
    sheet, area = book["Library"], table_area(open_book(TEAM), "library.table")
    (gearbox,) = (cell for cell in sheet["B"] if cell.value == "Gearbox")
    gearbox.comment, gearbox.fill = Comment("Ask purchasing", "Planning"), PatternFill("solid", fgColor="FF00FF00")
    sheet.cell(area.row, 2 + area.columns, "Approved by")
    sheet.cell(gearbox.row, 2 + area.columns, "QA")
    book.save(TEAM)
    return gearbox.coordinate


def test_own_columns_comments_formats_and_sheets_are_kept(annotated):
    book = load_workbook(TEAM)
    book.create_sheet("Mine")["A1"] = "=Library!F6*2"
    book["Library"]["AZ2"] = "A note"
    book.save(TEAM)
    before, parts = lifetimes(), parts_of(TEAM)
    assert save("GEARBOX ", 777.0) == save("=1+1 <&> é") == []

    after, sheet = lifetimes(), load_workbook(TEAM)["Library"]
    gearbox = after["GEARBOX "]
    assert (gearbox["Scale (hours)"], gearbox["Approved by"], gearbox["Doubt in shape or mean"]) == (777, "QA", "")
    assert after["Motor"] == before["Motor"] and len(after) == len(before) + 1 and "=1+1 <&> é" in after
    cell = sheet[annotated]
    assert (cell.value, cell.comment.text, cell.fill.fgColor.rgb) == ("GEARBOX ", "Ask purchasing", "FF00FF00")
    assert sheet["AZ2"].value == "A note"
    assert [name for name, content in parts_of(TEAM).items() if content != parts[name]] == ["xl/worksheets/sheet1.xml"]


def test_the_changed_file_passes_the_package_checks(tool):
    for name in ("Belt", "Motor", "Belt"):
        save(name, source="a\x01b")
    assert findings(TEAM) == []
    assert len(list(load_workbook(TEAM, read_only=True)["Library"].rows)) == 7


def without_column(heading):
    """As from a release that did not have it: here the user has a column of their own in its place."""
    book = load_workbook(TEAM)
    header, *cells = next(column for column in book["Library"].iter_cols(min_row=5) if column[0].value == heading)
    header.value = "Checked"
    for cell in cells:
        cell.value = None
    book.save(TEAM)


def test_a_column_that_the_library_lacks_is_added(annotated):
    without_column("Source")
    bands = library_of(open_book(TEAM)).tables["age_bands.table"]
    save("Chain", source="Field data")
    after = lifetimes()
    assert (after["Chain"]["Source"], after["Gearbox"]["Approved by"]) == ("Field data", "QA")
    assert load_workbook(TEAM)["Library"][annotated].comment.text == "Ask purchasing"
    assert library_of(open_book(TEAM)).tables["age_bands.table"] == bands


def test_a_library_that_cannot_move_whole_is_refused_and_the_remedy_works(tool):
    shutil.copyfile(RELEASED, TEAM)
    without_column("Source")
    book = load_workbook(TEAM)
    book.create_sheet("Mine")
    book.save(TEAM)
    before = TEAM.read_bytes()
    with pytest.raises(InputError, match=r'(?s)Library!N5: .* lacks "Source".*the sheet "Mine"'):
        save("Chain", source="Field data")
    assert TEAM.read_bytes() == before

    book["Library"].insert_cols(14)  # which, unlike Excel, leaves the names to us
    book["Library"]["N5"] = "Source"
    book.defined_names["library.table"].attr_text = "Library!$B$5:$O$5"
    book.defined_names["age_bands.table"].attr_text = "Library!$Q$5:$U$5"
    book.save(TEAM)
    save("Chain", source="Field data")
    assert lifetimes()["Chain"]["Source"] == "Field data"


@needs_libreoffice
def test_formulas_keep_their_values_in_a_file_that_a_spreadsheet_saved(tool):
    save("Belt")
    save("Heavy belt")
    book = load_workbook(TEAM)
    book["Library"]["F7"] = "=F6*0.8"
    book.save(TEAM)
    (saved,) = converted([TEAM])
    assert save("Motor", path=saved) == []
    assert lifetimes(saved)["Heavy belt"]["Scale (hours)"] == 800
    (warning,) = save("Belt", 2000.0, saved)
    assert "formulas in the library still have their earlier values" in warning
    assert load_workbook(saved)["Library"]["F7"].value == "=F6*0.8"


def test_a_formula_that_others_share_is_not_cut_off(tool):
    save("Belt", 1234.0)
    shared = rb'<f t="shared" ref="F6:F7" si="0">1234</f><v>1234</v>'
    path = patched(TEAM, Path("shared.xlsx"), "xl/worksheets/sheet1.xml", rb"<v>1234</v>", shared)
    with pytest.raises(InputError, match="Library!F6: other cells share"):
        save("Belt", path=path)


SAVER = """
import sys, time
from pathlib import Path
from maintenance_tool._analyses.result import Result
from maintenance_tool._workbook import library_file as library
write = library.write_whole
library.write_whole = lambda *what: (print(flush=True), time.sleep(float(sys.argv[2])), write(*what))
print(flush=True), sys.stdin.readline()
library.save(Path("team.xlsx"), Result("", library_rows=[{"component": sys.argv[1], "mean": 1.0}]))
"""


def savers(names, pause):
    """Processes that start in the same instant, and pause between reading the library and writing it."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": environment}
    started = [subprocess.Popen([sys.executable, "-c", SAVER, name, str(pause)], **options) for name in names]
    for process in started:
        process.stdout.readline()
    for process in started:
        process.stdin.write(b"\n")
        process.stdin.flush()
    return started


def test_saves_at_the_same_instant_lose_nothing(tool):
    for process in savers("ABC", 0.3):
        process.communicate()
        assert process.returncode == 0
    assert sorted(lifetimes()) == ["A", "B", "C"]


def test_a_save_that_is_killed_leaves_the_library_whole_and_free(tool, monkeypatch):
    save("Belt")
    (process,) = savers("A", 600)
    try:
        process.stdout.readline()
        with monkeypatch.context() as patch, pytest.raises(InputError, match="being saved by someone else"):
            patch.setattr(access, "_LOCK_SECONDS", 0.1)
            save("Motor")
    finally:
        process.kill()
        process.communicate()
    save("Motor")
    assert list(lifetimes()) == ["Belt", "Motor"]
