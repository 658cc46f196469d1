import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from maintenance_tool import InputError
from maintenance_tool.excel._computer import XLWINGS_VERSION, Computer
from maintenance_tool.excel._installation import set_up, undo


@pytest.fixture
def windows(tmp_path):
    return Computer("win32", tmp_path / "home", sys.executable)


def files_of(computer):
    return {path: path.read_bytes() for path in computer.home.rglob("*") if path.is_file()}


def with_other_xlwings(computer, folder):
    (other := folder / "Other/python.exe").parent.mkdir()
    other.touch(0o755)
    other.with_name("xlwings64-0.30.0.dll").write_bytes(b"theirs")
    for path in (computer.add_in, computer.config):
        path.parent.mkdir(parents=True)
    computer.add_in.write_bytes(b"their add-in")
    computer.config.write_bytes(f'"UDF MODULES","mine"\r\n"INTERPRETER_WIN","{other}"\r\n'.encode())
    return str(other)


def test_setup_keeps_the_users_other_settings(windows):
    windows.config.parent.mkdir(parents=True)
    windows.config.write_bytes(
        b'"PYTHONPATH","C:\\caf\xe9"\r\n"Interpreter_Win","C:\\old.exe"\r\n\r\n"SHOW CONSOLE","True"'
    )
    assert 'Replaced the interpreter "C:\\old.exe".' in set_up(windows)
    assert windows.config.read_bytes().splitlines() == [
        b'"PYTHONPATH","C:\\caf\xe9"', b'"SHOW CONSOLE","True"', f'"INTERPRETER_WIN","{sys.executable}"'.encode(),
    ]  # fmt: skip
    assert (windows.home / "AppData/Roaming/Microsoft/Excel/XLSTART/xlwings.xlam").stat().st_size > 10_000
    assert set_up(windows) == []


def test_setup_on_a_mac_installs_the_script_and_refuses_a_space(tmp_path):
    mac = Computer("darwin", tmp_path, sys.executable, startup=tmp_path / "Startup")
    with pytest.raises(InputError, match="without spaces"):
        set_up(replace(mac, python="/Users/a b/python"))
    assert list(tmp_path.iterdir()) == []
    set_up(mac)
    assert {path.name for path in files_of(mac)} > {"xlwings.xlam", f"xlwings-{XLWINGS_VERSION}.applescript"}
    assert mac.settings() == {"INTERPRETER_MAC": sys.executable}


def test_undoing_leaves_nothing_behind(windows):
    set_up(windows, shortcuts={windows.home / "Menu/MaintenanceTool/New study.lnk": b"link"})
    (windows.home / "Menu/MaintenanceTool/New study.lnk").write_bytes(b"as Windows rewrote it")
    undo(windows)
    assert (files_of(windows), list((windows.home / "Menu").iterdir())) == ({}, [])
    assert undo(windows) == []


def test_undoing_brings_back_what_the_first_of_several_releases_replaced(windows, tmp_path):
    with_other_xlwings(windows, tmp_path)
    before = files_of(windows)
    newer = replace(windows, python=str(tmp_path / "Newer/python.exe"))
    set_up(windows)
    set_up(newer, keep_other=True)  # an earlier release of ours is no other xlwings
    assert undo(windows) == []
    assert newer.settings()["INTERPRETER_WIN"] == newer.python
    undo(newer)
    assert files_of(windows) == before


def test_undoing_leaves_what_the_user_has_since_made_their_own(windows):
    set_up(windows)
    windows.config.write_text('"INTERPRETER_WIN","C:\\theirs.exe"')
    undo(windows)
    assert set(files_of(windows)) == {windows.config, windows.add_in}
    assert windows.settings() == {"INTERPRETER_WIN": "C:\\theirs.exe"}


def test_another_xlwings_keeps_its_add_in_and_interpreter(windows, tmp_path):
    ours = replace(windows, python=str(windows.home / "runtime/python.exe"))
    other = with_other_xlwings(ours, tmp_path)
    before = files_of(ours)
    set_up(ours, keep_other=True)
    assert ours.settings() == {"UDF MODULES": "mine", "INTERPRETER_WIN": other, "MAINTENANCE_TOOL_PYTHON": ours.python}
    assert ours.add_in.read_bytes() == b"their add-in"
    assert (ours.home / "runtime/xlwings64-0.30.0.dll").read_bytes() == b"theirs"
    undo(ours)
    assert files_of(ours) == before


def test_an_interpreter_that_is_gone_is_no_other_xlwings(windows, tmp_path):
    Path(with_other_xlwings(windows, tmp_path)).unlink()
    set_up(windows, keep_other=True)
    assert windows.settings() == {"UDF MODULES": "mine", "INTERPRETER_WIN": sys.executable}


def test_while_excel_holds_the_add_in_nothing_changes(windows, monkeypatch):
    set_up(windows)
    before, opened = files_of(windows), Path.open

    def locked(path, mode="r", *more, **options):
        if path == windows.add_in and "+" in mode:
            raise PermissionError
        return opened(path, mode, *more, **options)

    monkeypatch.setattr(Path, "open", locked)
    with pytest.raises(InputError, match="Close Excel"):
        undo(windows)
    assert files_of(windows) == before


def test_after_setup_our_buttons_and_no_others_start_without_pandas(windows, tmp_path):
    set_up(replace(windows, site=tmp_path))

    def loads_pandas(command):
        code = f"import site, sys; site.addsitedir({str(tmp_path)!r}); import xlwings.utils; {command}"
        arguments = [sys.executable, "-c", f"{code}; print('pandas' in sys.modules)", "--from_xl=1"]
        return subprocess.run(arguments, capture_output=True, text=True, check=True).stdout.strip()

    assert loads_pandas("from maintenance_tool.excel import _buttons") == "False"
    assert loads_pandas("import json") == "True"
    undo(replace(windows, site=tmp_path))
    assert list(tmp_path.glob("*.pth")) == []
