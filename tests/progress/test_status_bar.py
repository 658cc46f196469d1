"""The buttons' progress and Esc, on the imitation of Excel."""

import ctypes
import os
import threading
from copy import deepcopy
from pathlib import Path
from types import SimpleNamespace

import pytest

from maintenance_tool import _reports
from maintenance_tool._files.access import shipped
from maintenance_tool._progress import advance, step
from maintenance_tool._workbook import snapshot
from maintenance_tool.excel import _buttons, _escape_key
from maintenance_tool.excel._link import ComLink
from support.engine import Dispatch, Excel, MemoryBackend
from support.object_model import Range, Refused, every_cell

RELEASED = Path(__file__).parents[1] / "workbook" / "released" / "study-1.xlsm"
STOPPED = "Not done. You stopped it. No input or file was changed."


@pytest.fixture(scope="module")
def saved():
    return MemoryBackend(shipped("MaintenanceTool.xlsm"))


@pytest.fixture
def excel(saved, tmp_path, clock):
    user = Excel(deepcopy(saved))
    user["mt.folder"], user["runs"] = str(tmp_path), 0
    return user


@pytest.fixture
def escape(monkeypatch):
    key = threading.Event()
    monkeypatch.setattr(_escape_key, "reader", lambda window: key.is_set)
    return key


@pytest.fixture
def before(monkeypatch):
    """Puts slow work before a function."""

    def put(module, name, work):
        usual = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, **named: (work(), usual(*given, **named))[1])

    return put


@pytest.fixture
def stop_in(before, escape, until):
    return lambda module, name: before(module, name, lambda: (escape.set(), until(lambda: False)))


def state(excel, place="quote"):
    status = excel.area(f"mt.{place}.status")[:3]
    cells = {at: value for at, value in every_cell(excel.backend).items() if at != status}
    return cells, dict(excel.backend.formulas), os.listdir(excel["mt.folder"])


def test_the_bar_shows_each_step_and_is_given_back(excel, before, clock, until, monkeypatch):
    threads, invoke = set(), Dispatch._invoke
    monkeypatch.setattr(Dispatch, "_invoke", lambda *given: threads.add(threading.get_ident()) or invoke(*given))

    @step("Thinking " + "long " * 60)
    def work():
        clock.now = 3.0
        until(lambda: str(excel.impl.StatusBar).endswith("(3 s). To stop, press Esc."))
        advance("Trying", 3, 12)
        clock.now = 4.0
        until(lambda: excel.impl.StatusBar == "MaintenanceTool: Trying: 3 of 12 (4 s). To stop, press Esc.")

    before(_buttons, "analyse", work)
    assert excel.press("calculate").startswith("Calculated")
    assert excel.impl.StatusBar is False and excel.impl.calls["StatusBar"] <= 4
    assert excel.impl.EnableCancelKey == 0  # or VBA would offer to debug, once Python has ended
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize("error", [_buttons.InputError("Bad."), RuntimeError("Ours.")])
def test_the_bar_is_given_back_after_an_error(excel, before, until, monkeypatch, error):
    def work():
        until(lambda: excel.impl.StatusBar)
        raise error

    monkeypatch.delenv("MAINTENANCE_TOOL_DEBUG")
    before(_buttons, "analyse", work)
    assert str(error) in excel.press("calculate") and excel.impl.StatusBar is False


def test_a_bar_that_refuses_costs_no_work(excel, before, until, monkeypatch):
    tried = []
    monkeypatch.setattr(ComLink, "show_status", lambda *_: tried.append(1) or 1 / 0)
    before(_buttons, "analyse", lambda: until(lambda: tried))
    assert excel.press("calculate").startswith("Calculated")


@pytest.mark.parametrize(
    ("action", "place", "during"),
    [
        ("calculate", "quote", (_buttons, "analyse")),
        ("create_report", "quote", (_reports, "report_bytes")),
        ("save_scenario", "quote", (_buttons, "analyse")),
        ("save_to_library", "fit", (_buttons, "analyse")),
    ],
)
def test_esc_leaves_every_cell_as_it_was_and_writes_no_file(excel, stop_in, action, place, during):
    excel["downtime_cost"] = 2_500
    was = state(excel, place)
    stop_in(*during)
    assert excel.press(action, place).startswith(STOPPED)
    assert state(excel, place) == was and excel.impl.StatusBar is False


def test_a_workbook_of_the_first_release_stops_too(stop_in, tmp_path, clock):
    excel = Excel(MemoryBackend(RELEASED))
    excel["mt.folder"] = str(tmp_path)
    was = state(excel)
    stop_in(_buttons, "analyse")
    assert excel.press("create_report").startswith(STOPPED) and state(excel) == was


@pytest.mark.parametrize(("action", "old_excel"), [("restore_scenario", False), ("import_components", True)])
def test_inputs_that_were_replaced_come_back_with_their_formulas(
    excel, stop_in, tmp_path, monkeypatch, action, old_excel
):
    def refuse(_):
        raise Refused("There is no such property.")

    if old_excel:
        monkeypatch.setattr(Range, "Formula2", property(refuse))
    excel["mt.quote.scenario"] = "Base"
    assert excel.press("save_scenario").startswith("Saved")
    (parts := tmp_path / "parts.csv").write_text(
        "Component,Positions,Unit price,CRT (months),MTBF\nBelt,2,40,24,9000\n"
    )
    excel["mt.chosen_file"] = str(parts)
    table = excel.area("quote.components.table")
    excel.type(table.cell(1), [["=Belt"]])
    for cell, formula in [(excel.area("downtime_cost"), "=50*50"), (table.cell(1, 2), "=2*1250")]:
        excel.type(cell, [[2_500]])
        excel.backend.enter(*cell[:3], formula)
    monkeypatch.setattr(excel.impl, "evaluate", lambda *_: 2_500.0)
    was, meanwhile = state(excel), []
    stop_in(_buttons, "analyse")
    monkeypatch.setattr(snapshot, "take", lambda *_: meanwhile.append(state(excel)))
    assert excel.press(action).startswith(STOPPED)
    assert meanwhile[0][1] != was[1] and state(excel) == was


def test_examples_that_were_entered_go_again(excel, escape, until, monkeypatch):
    def evaluate(formula, cell):
        if len(excel.backend.formulas) == 2:
            escape.set()
            until(lambda: False)
        return usual(formula, cell)

    usual, was = excel.impl.evaluate, state(excel, "functions")
    monkeypatch.setattr(excel.impl, "evaluate", evaluate)
    assert excel.press("enter_examples", "functions").startswith(STOPPED) and state(excel, "functions") == was


def test_once_the_answer_is_being_written_the_button_runs_to_its_end(excel, before, escape, clock, until):
    def work():
        escape.set()
        clock.now = 5.0
        until(lambda: excel.impl.StatusBar == "MaintenanceTool: Writing the answer (5 s).")

    before(_buttons, "show_result", work)
    assert "as version 1" in excel.press("create_report")
    assert len(os.listdir(excel["mt.folder"])) == 1 and excel.table("quote.issued.table")


def test_where_excel_stays_free_emptying_the_status_cell_stops_it(excel, before, clock, until, monkeypatch):
    def work():
        until(lambda: str(excel.impl.StatusBar).endswith("press Esc or empty the status cell."))
        excel["mt.quote.status"], clock.now = None, 2.0
        until(lambda: False)

    monkeypatch.setattr(ComLink, "holds_excel", False)
    excel["mt.quote.status"] = "Working..."
    before(_buttons, "analyse", work)
    assert excel.press("calculate").startswith(STOPPED)


@pytest.mark.parametrize(
    ("key", "front", "stops"),
    [
        (-0x8000, "sheet", True),
        (1, "sheet", True),
        (1, "Ghost", True),
        (-0x8000, "browser", False),
        (0, "sheet", False),
    ],
)
def test_on_windows_esc_counts_only_in_this_excel(key, front, stops):
    processes, presses = {"main": 7, "sheet": 7, "Ghost": 8, "browser": 9}, iter([1, key, 0])
    user32 = SimpleNamespace(
        GetAsyncKeyState=lambda code: next(presses) * (code == 0x1B),
        GetForegroundWindow=lambda: front,
        GetClassNameW=lambda window, text, size: setattr(text, "value", window),
        GetWindowThreadProcessId=lambda window, found: found.__setitem__(0, ctypes.c_ulong(processes[window])),
    )
    is_pressed = _escape_key._on_windows(user32, "main")
    assert (is_pressed(), is_pressed()) == (stops, False)
