import sys
from dataclasses import replace

import pytest
import xlwings

from maintenance_tool import InputError
from maintenance_tool.excel import _trial
from maintenance_tool.excel._installation import XLWINGS_VERSION, Computer, checks, set_up, workbook_checks


@pytest.fixture
def windows(tmp_path):
    return Computer("win32", tmp_path, sys.executable)


def faults(found):
    return [
        f"{check.finding} {check.remedy}" for check in found if check.passed is False and "DLL" not in check.finding
    ]


def test_setup_keeps_the_users_other_settings(windows):
    windows.config.parent.mkdir()
    windows.config.write_bytes(
        b'"PYTHONPATH","C:\\caf\xe9"\r\n"Interpreter_Win","C:\\old.exe"\r\n"SHOW CONSOLE","True"'
    )
    assert 'Replaced the interpreter "C:\\old.exe".' in set_up(windows)
    assert windows.config.read_bytes().splitlines() == [
        b'"PYTHONPATH","C:\\caf\xe9"', b'"SHOW CONSOLE","True"', f'"INTERPRETER_WIN","{sys.executable}"'.encode(),
    ]  # fmt: skip
    assert (windows.home / "AppData/Roaming/Microsoft/Excel/XLSTART/xlwings.xlam").stat().st_size > 10_000
    assert set_up(windows) == []
    assert faults(checks(windows)) == []


def test_setup_on_a_mac_installs_the_script_and_refuses_a_space(tmp_path):
    mac = Computer("darwin", tmp_path, sys.executable, startup=tmp_path / "Startup")
    with pytest.raises(InputError, match="without spaces"):
        set_up(replace(mac, python="/Users/a b/python"))
    assert list(tmp_path.iterdir()) == []
    set_up(mac)
    written = {path.name for path in tmp_path.rglob("*.*") if path.is_file()}
    assert written == {"xlwings.xlam", "xlwings.conf", f"xlwings-{XLWINGS_VERSION}.applescript"}
    assert faults(checks(mac)) == []


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (lambda pc: next(iter(pc.copies)).unlink(), "xlwings.xlam is missing"),
        (lambda pc: next(iter(pc.copies)).write_bytes(b"older"), "is another version"),
        (lambda pc: pc.config.unlink(), "names no interpreter"),
        (lambda pc: pc.config.write_text(f'"INTERPRETER_WIN","{pc.home / "gone.exe"}"'), "cannot be started"),
        (lambda pc: pc.config.write_text(pc.config.read_text() + '"CONDA PATH","c"\n"CONDA ENV","base"'), "Conda"),
    ],
)
def test_doctor_names_each_broken_link(windows, damage, finding):
    set_up(windows)
    damage(windows)
    (fault,) = faults(checks(windows))
    assert finding in fault


def test_doctor_looks_for_the_dlls_beside_the_interpreter(windows, tmp_path):
    computer = replace(windows, python=str(tmp_path / "Scripts" / "python.exe"))
    assert list(checks(computer))[-1].passed is False
    (tmp_path / f"xlwings64-{XLWINGS_VERSION}.dll").touch()
    assert list(checks(computer))[-1].passed is True


def test_doctor_finds_a_blocked_or_badly_named_workbook(tmp_path):
    path = tmp_path / "a=b.xlsm"
    path.touch()
    with open(f"{path}:Zone.Identifier", "w"):
        pass
    name, blocked = faults(workbook_checks(path))
    assert "Rename" in name
    assert "Unblock" in blocked


def test_the_trial_compares_excels_figures_with_the_engines(excel, monkeypatch):
    monkeypatch.setattr(xlwings.Book, "macro", lambda book, name: lambda: None)
    assert [check.passed for check in _trial.trial(excel.book, with_functions=False)] == [False]
    monkeypatch.setattr(xlwings.Book, "macro", lambda book, name: lambda: excel.press("calculate"))
    assert [check.passed for check in _trial.trial(excel.book, with_functions=True)] == [True, True]


def test_the_commands_on_a_system_without_excel(tool, monkeypatch, tmp_path):
    monkeypatch.setattr(Computer, "this", lambda: Computer("linux", tmp_path, sys.executable))
    assert (tool("setup").code, list(tmp_path.iterdir())) == (2, [])
    doctor = tool("doctor")
    assert (doctor.code, "Excel does not run on this system" in doctor.out) == (0, True)
