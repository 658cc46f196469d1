"""The places where Excel and xlwings do something other than a plain grid of cells would."""

import os
import re
import subprocess
import sys
from copy import deepcopy
from datetime import datetime
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from maintenance_tool._analyses import QUESTIONS
from maintenance_tool._files.access import shipped
from maintenance_tool._files.workbooks import Area
from maintenance_tool._inputs.dates import serial
from maintenance_tool.excel import _link, _open_book
from maintenance_tool.excel._functions import all_functions
from support.engine import Excel, MemoryBackend, as_range, call_udf, windows, windows_udfs
from support.packages import parts_of

COMPONENTS, LIBRARY = "quote.components.table", "library.table"
RELEASED = Path(__file__).parents[1] / "workbook/released/study-1.xlsm"
MOST_CALLS = 300


def parts(count):
    return [[f"Part {at}", 1 + at % 7, 20 + at, 0.5 + at % 4, "exponential", None, None, 9e4] for at in range(count)]


def twin_of(excel):
    return Excel(deepcopy(excel.backend))


def filter_out(excel, table, rows, kind="filters"):
    header = excel.area(table)
    getattr(excel.backend, kind)[header.sheet] = {header.row + row for row in rows}


@pytest.mark.parametrize("kind", ["filters", "table_filters"])
def test_saving_to_a_filtered_library_loses_nothing(excel, kind):
    unfiltered = twin_of(excel)
    unfiltered.press("save_to_library", "fit")
    filter_out(excel, LIBRARY, [2, 3], kind)
    status = excel.press("save_to_library", "fit")
    assert excel.table(LIBRARY) == unfiltered.table(LIBRARY)
    assert "The filter on Library was cleared" in status


def test_results_stand_beside_the_right_rows_of_a_filtered_table(excel):
    excel["downtime_cost"] = 2500
    unfiltered = twin_of(excel)
    unfiltered.press("calculate")
    filter_out(excel, COMPONENTS, [2, 4])
    filter_out(excel, LIBRARY, [1])
    excel.press("calculate")
    assert excel.table("mt.quote.beside") == unfiltered.table("mt.quote.beside")
    assert list(excel.backend.filters) == ["Library"]  # which is only read


def test_a_filter_that_cannot_be_cleared_stops_the_button_before_it_writes(excel, monkeypatch):
    before = excel.table(LIBRARY)
    filter_out(excel, LIBRARY, [2])
    monkeypatch.setattr(MemoryBackend, "unfilter", lambda *_: None)
    assert "Clear the filter" in excel.press("save_to_library", "fit")
    assert excel.table(LIBRARY) == before


def test_rows_that_a_filter_hides_count_on_a_sheet_formatted_to_the_bottom(excel):
    excel.backend.extent["Dashboard"] = (1_048_576, 16_384)
    filter_out(excel, COMPONENTS, [3, 4])
    excel.press("calculate")
    assert excel["mt.quote.figure.2"] == pytest.approx(205_728.8, abs=0.05)
    assert excel.impl.calls.total() <= MOST_CALLS


@pytest.mark.parametrize("separator", [",", ";"])
@pytest.mark.parametrize("action", ["calculate", "create_report"])
def test_the_main_buttons_make_few_calls_and_read_few_cells(excel, action, separator):
    excel = Excel(excel.backend, "Anne's study.xlsm")
    excel["runs"], excel.impl.list_separator = 200, separator
    assert not excel.press(action).startswith("Not done")
    assert excel.impl.calls.total() <= MOST_CALLS
    assert excel.impl.cells_read < 60_000


@pytest.mark.parametrize("command", list(QUESTIONS)[1:])
def test_so_does_calculate_on_the_other_sheets(excel, command):
    assert excel.press("calculate", command).startswith("Calculated")
    assert excel.impl.calls.total() <= MOST_CALLS
    assert excel.impl.cells_read < 150_000


def test_reporting_a_bad_input_makes_few_calls(excel):
    excel["downtime_cost"] = "much"
    assert excel.press("calculate").startswith("Not done")
    assert excel.impl.calls.total() <= MOST_CALLS / 2


def test_a_released_workbook_gives_the_same_cells_without_reading_its_hidden_copies():
    excel = Excel(MemoryBackend(RELEASED))
    assert excel.press("calculate").startswith("Calculated")
    assert excel.impl.cells_read < 60_000
    assert excel["mt.quote.figure.2"] == pytest.approx(205_728.8, abs=0.05)


def test_a_table_of_over_a_hundred_thousand_cells(excel):
    excel.type(excel.area(COMPONENTS).cell(1), parts(9_000))
    assert excel.press("calculate").startswith("Calculated")
    assert excel.table(f"mt.quote.last.{COMPONENTS}")[-1][:3] == ["Part 8999", 5, 9019]
    assert len(excel.table("mt.quote.beside")) == 9_000
    assert excel.impl.calls.total() <= MOST_CALLS


def test_a_currency_cell_keeps_all_its_decimals(excel):
    price = excel.area(COMPONENTS).cell(1, 2)
    excel.type(price, [[250 / 3]])
    excel.backend.currency.add(price[:3])
    excel.press("calculate")
    assert excel.table(f"mt.quote.last.{COMPONENTS}")[0][2] == 250 / 3  # or "Inputs changed" would stay on


def test_so_does_one_that_a_function_is_given():
    hours = as_range([[0.00126]])
    hours.backend.currency.add(hours.area[:3])
    assert call_udf(*windows_udfs(), "MT_RENEWALS", hours, "exponential", 0.001) == pytest.approx(1.26)


def test_a_number_that_excel_made_a_date_is_still_refused(excel):
    crt = excel.area(COMPONENTS).cell(1, 3)
    excel.type(crt, [[serial(datetime(2026, 3, 1))]])
    excel.backend.dates.add(crt[:3])
    excel.backend.currency.add(crt.cell(0, -1)[:3])
    assert "the cell holds the date" in excel.press("calculate")


def test_a_relative_path_starts_at_the_workbooks_folder(excel, tmp_path, monkeypatch):
    (tmp_path / "Quotes").mkdir()
    monkeypatch.chdir(sys.prefix)  # as the add-in does
    excel["mt.output_folder"] = "Quotes"
    assert excel.press("create_report").startswith("Wrote")
    assert len(list((tmp_path / "Quotes").glob("Quote*.xlsx"))) == 1


def test_on_onedrive_the_quote_goes_where_windows_keeps_documents(excel, tmp_path, monkeypatch):
    moved = tmp_path / "OneDrive" / "Dokumenty"
    moved.mkdir(parents=True)
    monkeypatch.setattr("maintenance_tool.excel._folders.known_folder", lambda number: moved)
    excel["mt.folder"] = "https://example.invalid/personal/Documents"
    assert excel.press("create_report").startswith(f"Wrote {moved}")


@cache
def started_at_exit(statement):
    """The hook of xlwings looks for processes first. Here it would find the means to, and be seen doing it."""
    code = (
        "import sys; sys.modules.update(pandas=None, matplotlib=None); "  # which xlwings would take long to load
        "import subprocess, support.engine; subprocess.CREATE_NO_WINDOW = 0; "
        f"subprocess.run = lambda command, **options: print(command); {statement}"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, capture_output=True, text=True, check=True, env=environment).stdout


@pytest.mark.parametrize("module", ["_buttons", "udfs", "_trial"])
def test_no_excel_is_killed_when_python_ends(module):
    assert "tasklist" in started_at_exit("")
    assert started_at_exit(f"import maintenance_tool.excel.{module}") == ""


def test_nor_when_our_own_excel_is_closed(excel, monkeypatch):
    excel.press("check_setup")
    monkeypatch.setattr(windows, "subprocess", spy := mock.MagicMock())
    windows.App(xl=mock.MagicMock()).quit()
    assert not spy.run.called


def test_the_route_that_a_mac_takes_leaves_the_same_cells(excel, monkeypatch):
    excel.type(excel.area(COMPONENTS).cell(1), parts(40))
    other = twin_of(excel)

    def work(user):
        user["downtime_cost"] = "#REF!"
        assert "#REF!" in user.press("calculate")
        marks = dict(user.backend.colours), dict(user.backend.notes)
        user["downtime_cost"] = 2500
        user.press("calculate")
        user["mt.quote.status"] = None
        return marks, vars(user.backend)

    expected = work(excel)
    monkeypatch.setattr(_open_book, "link_to", _link.Link)
    monkeypatch.setattr(_link.Link, "cells_at_once", 1_000)
    assert work(other) == expected


def test_on_a_mac_an_error_in_any_language_or_too_narrow_a_column_is_no_blank(monkeypatch):
    monkeypatch.setattr(_link.sys, "platform", "darwin")
    texts = [["1,5", "#REF!", "#VALEUR!"], ["", "#4 belt", "###"], ["###", "", ""]]
    cells = SimpleNamespace(
        options=lambda ndim: SimpleNamespace(value=[[1.5, None, None], [None, "#4 belt", None], [7e9, None, None]]),
        api=SimpleNamespace(string_value=SimpleNamespace(get=lambda: texts)),
    )
    link = _link.Link(SimpleNamespace(sheets={"Sheet": SimpleNamespace(range=lambda address: cells)}))
    assert link.read(Area("Sheet", 1, 1, 3, 3)) == [
        [1.5, "#REF!", "#VALUE!"], [None, "#4 belt", "#VALUE!"], [7e9, None, None],
    ]  # fmt: skip


def test_the_workbook_opens_with_no_formula_that_calls_python():
    sheets = [xml for name, xml in parts_of(shipped("MaintenanceTool.xlsm")).items() if name.startswith("xl/work")]
    formulas = [text for xml in sheets for text in re.findall(rb"<(?:f|formula\d?|definedName)\b[^>]*>([^<]*)<", xml)]
    assert len(formulas) > 500
    assert [text for text in formulas if b"MT_" in text] == []


def test_a_button_enters_the_examples_and_another_clears_them(excel):
    before = deepcopy(excel.backend.values["Functions"])
    count = len(all_functions())
    assert excel.press("enter_examples", "functions").startswith(f"Entered {count} examples. Each gives its answer.")
    assert len(excel.backend.formulas) == count
    assert excel.press("clear_examples", "functions").startswith("Cleared")
    excel["mt.functions.status"] = None
    assert (excel.backend.formulas, excel.backend.values["Functions"]) == ({}, before)


def test_where_functions_are_blocked_only_one_example_is_tried(excel):
    excel.impl.evaluate = blocked = mock.Mock(return_value="#N/A")
    assert "none was entered" in excel.press("enter_examples", "functions")
    assert (blocked.call_count, excel.backend.formulas) == (1, {})
