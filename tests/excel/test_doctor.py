import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import xlwings

from maintenance_tool.excel import _checks, _trial
from maintenance_tool.excel._checks import CHILD_PROCESS_RULE, Check, checks, workbook_checks
from maintenance_tool.excel._computer import XLWINGS_VERSION, Computer
from maintenance_tool.excel._installation import set_up

EXCEL = r"HKCR\Excel.Application\CLSID"
DEFENDER = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender"
RULES = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"
APP_PATH = r"HKCU\Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"


@pytest.fixture
def registry():
    return {(EXCEL, ""): "{00024500-0000-0000-C000-000000000046}"}


@pytest.fixture
def windows(tmp_path, registry):
    """Set up and sound. The interpreter in its settings is real, and the DLL is not."""
    computer = Computer("win32", tmp_path, sys.executable, registry=lambda key, name="": registry.get((key, name)))
    set_up(computer)
    (tmp_path / f"xlwings64-{XLWINGS_VERSION}.dll").touch()
    return replace(computer, python=str(tmp_path / "Scripts/python.exe"))


def remarks(found):
    return [f"{check.finding} {check.remedy}" for check in found if not check.passed]


def test_a_sound_computer_has_no_remark(windows, registry):
    registry[RULES, CHILD_PROCESS_RULE] = "2"  # audited only
    assert remarks(checks(windows)) == []


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (lambda pc: pc.add_in.unlink(), "xlwings.xlam is missing"),
        (lambda pc: pc.add_in.write_bytes(b"older"), "is another version"),
        (lambda pc: pc.config.unlink(), "names no interpreter"),
        (lambda pc: pc.config.write_text(f'"INTERPRETER_WIN","{pc.home / "gone.exe"}"'), "cannot be started"),
        (lambda pc: pc.config.write_text(pc.config.read_text() + '"CONDA PATH","c"\n"CONDA ENV","base"'), "Conda"),
        (lambda pc: pc.config.write_text(pc.config.read_text() + "\n\n"), "blank lines"),
        (lambda pc: next(pc.home.glob("*.dll")).unlink(), "antivirus removed them"),
    ],
)
def test_each_broken_link_is_named(windows, damage, finding):
    damage(windows)
    (remark,) = remarks(checks(windows))
    assert finding in remark


@pytest.mark.parametrize(
    ("key", "name", "value", "finding"),
    [
        (EXCEL, "", None, "Excel is not installed"),
        (RULES, CHILD_PROCESS_RULE, "1", "creating child processes"),
        (rf"{DEFENDER}\Policy Manager", "ASRRules", f"abc=2|{CHILD_PROCESS_RULE.lower()}=1", "child processes"),
        (APP_PATH, "", r"C:\Program Files\WindowsApps\Microsoft.Office.Desktop.Excel\EXCEL.exe", "Microsoft Store"),
        (r"HKCU\Software\Policies\Microsoft\Office\16.0\Excel\Security", "VBAWarnings", 3, "only signed macros"),
        (r"HKCU\Software\Policies\Microsoft\Windows\System", "DisableCMD", 2, "command prompt"),
    ],
)
def test_each_policy_is_named(windows, registry, key, name, value, finding):
    registry[key, name] = value
    (remark,) = remarks(checks(windows))
    assert finding in remark
    assert "Mac" not in remark


def test_a_python_that_cannot_serve_functions_is_named_and_antivirus_is_not_blamed(windows):
    (remark,) = remarks(checks(replace(windows, base=r"C:\Program Files\WindowsApps\Python.3.11")))
    assert "Python is from the Microsoft Store" in remark
    next(windows.home.glob("*.dll")).unlink()
    (remark,) = remarks(checks(replace(windows, build="win-arm64")))
    assert ("ARM" in remark, "antivirus" in remark) == (True, False)


def test_an_interpreter_that_does_not_answer_is_given_up(windows):
    (remark,) = remarks(checks(windows, seconds=0.001))
    assert "did not answer" in remark


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    (tmp_path / "maintenance_tool-9.dist-info").mkdir()
    needs = ("numpy>=2", "not-here>=1", 'nor-this; extra == "test"')
    about = "Name: maintenance-tool\n" + "".join(f"Requires-Dist: {each}\n" for each in needs)
    (tmp_path / "maintenance_tool-9.dist-info/METADATA").write_text(about)
    monkeypatch.syspath_prepend(tmp_path)
    assert _checks.missing_packages() == ["not-here"]


def test_a_blocked_or_badly_named_workbook_is_found(tmp_path):
    path = tmp_path / "a=b.xlsm"
    path.touch()
    with open(f"{path}:Zone.Identifier", "w"):
        pass
    name, blocked = remarks(workbook_checks(path))
    assert "Rename" in name
    assert "Unblock" in blocked


def test_the_trial_compares_excels_figures_with_the_engines(excel, monkeypatch):
    def outcomes(with_functions):
        return [each.passed for each in _trial.trial(excel.book, with_functions) if isinstance(each, Check)]

    excel["runs"] = None
    monkeypatch.setattr(xlwings.Book, "macro", lambda book, name: lambda: None)
    assert outcomes(with_functions=False) == [False]
    monkeypatch.setattr(xlwings.Book, "macro", lambda book, name: lambda: excel.press("calculate"))
    assert outcomes(with_functions=True) == [True, True]


def test_a_trial_that_hangs_is_given_up_and_only_its_own_excel_is_ended(windows):
    ours, theirs = (subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"]) for _ in range(2))
    events = [["Check", True, "So far, so good.", ""], ["Step", "opening the workbook", "Answer it.", ours.pid]]
    log = "".join(json.dumps(event) + "\n" for event in events)
    hangs = f"import sys, time; open(sys.argv[1] + '/log', 'w').write({log!r}); time.sleep(300)"
    try:
        first, last = _trial.trial_in_excel(windows, 5, [sys.executable, "-S", "-c", hangs])
        assert first.passed
        assert last == (
            False,
            "The trial in Excel got no answer in 5 seconds while opening the workbook.",
            "Answer it.",
        )
        assert (ours.wait(60) != 0, theirs.poll()) == (True, None)
    finally:
        for process in (ours, theirs):
            process.kill()
            process.wait()


def test_the_report_for_it_holds_what_was_printed(tool, windows, registry, monkeypatch):
    registry[RULES, CHILD_PROCESS_RULE] = "1"
    monkeypatch.setattr(Computer, "this", lambda: windows)
    monkeypatch.setattr("maintenance_tool.excel._folders.known_folder", lambda number: windows.home)
    doctor = tool("doctor")
    (report,) = windows.home.glob("MaintenanceTool check*.txt")
    assert (doctor.code, str(report) in doctor.out) == (1, True)
    fault = next(line for line in doctor.out.splitlines() if line.startswith("FAULT"))
    assert CHILD_PROCESS_RULE in fault
    assert fault in report.read_text("utf-8-sig")
    assert tool("doctor", "-o", "study.xlsm").code == 2


def test_the_commands_on_a_system_without_excel(tool, monkeypatch, tmp_path):
    monkeypatch.setattr(Computer, "this", lambda: Computer("linux", tmp_path, sys.executable))
    doctor = tool("doctor")
    assert (doctor.code, "Excel does not run on this system" in doctor.out) == (0, True)
    assert (tool("setup").code, list(Path().iterdir())) == (2, [])
