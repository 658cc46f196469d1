"""The shortcuts' command, and the command line as Windows runs it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from openpyxl import load_workbook

from maintenance_tool._files.workbooks import Area, open_book
from maintenance_tool.excel import _folders
from support.office import named_cell


@pytest.fixture
def opened(monkeypatch, tmp_path):
    """The files that were opened for the user."""
    for name in ("Documents", "Temp"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(_folders, "known_folder", lambda number: tmp_path / "Documents")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Temp"))
    monkeypatch.setattr(_folders, "show", (paths := []).append)
    return paths


def edited(study, path, **values):
    book = load_workbook(study)
    for name, value in {"runs": 0, **values}.items():
        named_cell(book, name).value = value
    book.save(path)
    return Path(path).absolute()


def test_a_dropped_study_opens_its_quote_and_then_its_warnings(tool, plain_study, opened):
    study = edited(plain_study, "Łódź & Co.xlsx", downtime_cost=2500)
    study.with_name(f"~${study.name}").touch()
    assert [tool("open", study).code for _ in range(2)] == [0, 0]
    quote, notes, second, _ = opened
    assert (quote.parent, quote.name[:15], second != quote) == (study.parent, "Quote Łódź & Co", True)
    expected = tool("quote", study, "--json").json
    cell = named_cell(load_workbook(quote, data_only=True), "proposed_trmc")
    assert cell.value == pytest.approx(expected["proposed"]["trmc"])
    text = notes.read_text("utf-8-sig")
    assert "The study is open in Excel" in text
    assert expected["warnings"][0] in text


def test_faults_open_in_a_file_by_cell_and_the_other_studies_are_quoted(tool, plain_study, opened):
    bad = edited(plain_study, "bad.xlsx", downtime_cost="dużo", hours_per_year=-1)
    Path("notes.txt").write_text("no study")
    assert tool("open", bad, "notes.txt", "gone.xlsx", edited(plain_study, "good.xlsx")).code == 2
    quote, notes = opened
    assert quote.name.startswith("Quote good")
    lines = notes.read_text("utf-8-sig").splitlines()
    for name in ("downtime_cost", "hours_per_year"):
        cell = str(Area.parse(open_book(bad).names[name])).replace("$", "")
        assert sum(line.startswith(cell) for line in lines) == 1
    assert all(part in "".join(lines) for part in ('"dużo"', "not a MaintenanceTool study", "gone.xlsx does not exist"))


def test_from_a_folder_that_cannot_be_written_the_quote_goes_to_documents(tool, plain_study, opened, monkeypatch):
    study = edited(plain_study, "attachment.xlsx")

    def refuse(path, **options):
        raise PermissionError

    monkeypatch.setattr(Path, "touch", refuse)
    assert tool("open", study).code == 0
    assert opened[0].parent.name == "Documents"


def test_a_new_study_opens_in_documents_and_replaces_none(tool, opened):
    assert [tool("open", "--new", "xlsm").code for _ in range(2)] == [0, 0]
    assert sorted(opened) == sorted(Path("Documents").absolute().glob("Study*.xlsm"))
    assert len(set(opened)) == 2


def test_a_wildcard_stands_for_one_study_and_for_several_points_to_portfolio(tool, plain_study):
    edited(plain_study, "a [1].xlsx")
    Path("~$a [1].xlsx").touch()
    assert tool("quote", "*[1].xlsx", "--json").code == 0
    assert "Name one file in full" in tool("quote", "--example", "-o", "a*.xlsx").err
    edited(plain_study, "b.xlsx")
    several = tool("quote", "*.xlsx")
    assert (several.code, 'maintenance-tool portfolio "."' in several.err) == (2, True)


def test_redirected_output_keeps_every_letter(tmp_path):
    code = "import sys; from maintenance_tool._cli import main; sys.stderr.reconfigure(encoding='cp1252'); main()"
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    command = [sys.executable, "-c", code, "quote", "Łódź.xlsx"]
    assert "Łódź.xlsx" in subprocess.run(command, capture_output=True, cwd=tmp_path, env=environment).stderr.decode()
