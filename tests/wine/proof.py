"""The Windows download under Wine, from installing to uninstalling. `.ci/windows` runs this; the tests go in order.

Wine is not Windows, and the stand-in is not Excel. The xlwings DLL, its COM server and pywin32 are the real ones.
No figure is written down here: each is compared with what Linux gives in the same run.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from zipfile import ZipFile

import lock
import pytest
import runtime
from openpyxl import load_workbook

from maintenance_tool._analyses import QUESTIONS, load_all
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.buttons import all_buttons
from maintenance_tool.excel._checks import CHILD_PROCESS_RULE
from maintenance_tool.excel._functions import all_functions
from support.engine import Excel, MemoryBackend
from support.object_model import every_cell
from wine.prefix import SECONDS, Prefix

ROOT = Path(__file__).parents[2]
DOWNLOAD = Path(os.environ["MAINTENANCE_TOOL_DOWNLOAD"])
INSTALLER, ARCHIVE = (next(DOWNLOAD.glob(pattern)) for pattern in ("*.exe", "*.zip"))
FOLDER = r"C:\Programme für Zoë\Maintenance & Tool"  # Wine's shortcuts keep no letter from outside the code page
SETTINGS = b'"SHOW CONSOLE","False"\r\n'
UNINSTALL_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\MaintenanceTool"
WORKBOOK, RELEASED = ROOT / "MaintenanceTool.xlsm", ROOT / "tests/workbook/released"
PATIENT = ("--wait", "600")  # for a busy machine
PARTS = "Component,Positions,Unit price,CRT,Distribution,Mean\nŁożysko,2,5,1,exponential,4000\n"


class Laptop(Prefix):
    """The prefix, with the user's files and the installed tool."""

    config = property(lambda self: self.home / ".xlwings/xlwings.conf")
    roaming = property(lambda self: self.home / "AppData/Roaming/Microsoft")
    add_in = property(lambda self: self.roaming / "Excel/XLSTART/xlwings.xlam")
    documents = property(lambda self: self.home / "Documents")

    def install(self, folder=""):
        """/D comes last and takes no quotes."""
        self.run(self.windows(INSTALLER), "/S", *(f"/D={folder}".split(" ") if folder else ()))
        self.installed = self.linux(folder) if folder else self.installed
        self.runtime = self.windows(self.installed / "runtime")

    def tool(self, *arguments, code=0):
        return self.run(rf"{self.runtime}\python.exe", "-m", "maintenance_tool", *arguments, code=code)

    def shortcuts(self):
        return {path.stem: path for path in self.home.rglob("*.lnk")}

    def opened_by(self, shortcut, *arguments, count):
        """Start a shortcut as Explorer does, and wait until it has opened so many files."""
        shutil.rmtree(log := self.c / "opened", ignore_errors=True)
        log.mkdir()
        self.run("start", self.windows(self.shortcuts()[shortcut]), *arguments)
        deadline = time.monotonic() + SECONDS
        while len(lines := [path.read_text("utf-8") for path in log.glob("*.path")]) < count:
            assert time.monotonic() < deadline, f"{shortcut} opened only {lines}"
            time.sleep(0.2)
        return sorted(map(self.linux, lines), key=lambda path: path.suffix)

    def study(self, name, original=WORKBOOK):
        return self.windows(Path(shutil.copy(original, self.documents / name)))


@pytest.fixture(scope="module")
def laptop(tmp_path_factory):
    runtime.conda_python(conda := tmp_path_factory.mktemp("conda") / "python")
    prefix = Laptop(tmp_path_factory.mktemp("wine"))
    try:
        prefix.start(conda / "ucrtbase.dll")
        prefix.unpack(ARCHIVE)
        prefix.config.parent.mkdir()
        prefix.config.write_bytes(SETTINGS)
        prefix.install(FOLDER)
        yield prefix
    finally:
        prefix.stop()


def on_linux(*arguments, folder=None):
    command = [sys.executable, "-m", "maintenance_tool", *arguments, "--json"]
    ran = subprocess.run(command, capture_output=True, cwd=folder, timeout=SECONDS, encoding="utf-8")
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def leaves(value, path=""):
    if isinstance(value, dict | list):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {name: leaf for key, each in pairs for name, leaf in leaves(each, f"{path}/{key}").items()}
    return {path: value}


def same_as_linux(found, expected):
    """Asserts it, and says how closely. Texts may differ in digits, as they hold rounded figures and the time."""

    def plain(value):
        return re.sub(r"\d[\d,.]*", "9", value.replace("\\", "/")) if isinstance(value, str) else value

    faults, worst = [], 0
    for key in found.keys() | expected.keys():
        ours, theirs = found.get(key), expected.get(key)
        if {type(ours), type(theirs)} == {float, type(None)}:  # a zero is left blank, and rounding noise is not
            agrees = abs(ours or theirs or 0) < 1e-9
        elif {type(ours), type(theirs)} <= {int, float}:
            worst = max(worst, gap := abs(ours - theirs) / max(abs(theirs), 0.01))
            agrees = gap < 1e-4
        else:
            agrees = ours == theirs or plain(ours) == plain(theirs)
        faults += [] if agrees else [f"{key}: {ours!r} under Wine, {theirs!r} on Linux"]
    assert not faults, "\n".join([f"{len(faults):,} differ", *sorted(faults)[:20]])
    count = sum(type(value) in (int, float) for value in expected.values())
    assert count > 10
    return f"{count:,} figures within {worst:.0e} of Linux"


def test_the_installer_is_small_and_the_download_holds_every_licence_and_nothing_of_xlwings_pro():
    assert INSTALLER.stat().st_size < 90e6
    names = [name.lower() for name in ZipFile(ARCHIVE).namelist()]
    assert [name for name in names if "/xlwings/pro" in name or "xlwingslib" in name] == []
    licensed = {name.split("/")[2] for name in names if "/licences/" in name and not name.endswith("/")}
    wheels = {name.split("/")[3].removesuffix(".dist-info") for name in names if name.endswith("info/metadata")}
    assert len(wheels) == len(lock.locked(lock.WHEELS)) + 1
    assert {name for name in wheels if not name.startswith("maintenance_tool")} | {"python", "nsis"} <= licensed


def test_a_silent_install_sets_excel_up_and_adds_the_shortcuts(laptop):
    assert laptop.add_in.stat().st_size > 10_000
    assert laptop.config.read_bytes().startswith(SETTINGS + b'"INTERPRETER_WIN","C:\\')
    assert set(laptop.shortcuts()) == {
        "New study", "New study without macros", "Create quote", "MaintenanceTool quote", "Check MaintenanceTool",
        "MaintenanceTool manual", "New empty study",
    }  # fmt: skip
    assert "DisplayVersion" in laptop.run("reg", "query", UNINSTALL_KEY)
    assert (laptop.installed / "manual/docs/it.html").is_file()


def test_all_that_the_product_imports_is_there(laptop):
    elsewhere = ("matplotlib", "pyopenvba", "xlwings")
    imports = sorted(
        name
        for name in runtime.product_imports()
        if name.split(".")[0] not in elsewhere and "._python.plot" not in name
    )
    (laptop.c / "imports.json").write_text(json.dumps(imports))
    code = (
        "import json, pkgutil, sys, maintenance_tool as m, PIL.PngImagePlugin; "
        "names = [each.name for each in pkgutil.walk_packages(m.__path__, 'maintenance_tool.')]; "
        "names = [name for name in names if not name.endswith(('__main__', '.plot'))]; "
        "names += json.load(open('imports.json')); "
        "[pkgutil.resolve_name(name) for name in names]; print(len(names))"
    )
    assert int(laptop.run(rf"{laptop.runtime}\python.exe", "-c", code)) > len(imports) > 100


def test_xlwings_comes_without_pandas_or_its_hook(laptop):
    code = (
        "import xlwings.utils, sys, subprocess; print('pandas' in sys.modules); "
        "subprocess.run = lambda command, **options: print(command)"
    )
    assert laptop.run(rf"{laptop.runtime}\python.exe", "-c", code).split() == ["False"]


def test_a_quote_opens_no_connection(laptop):
    code = (
        "import os, sys; calls = ('socket.connect', 'socket.bind', 'socket.sendto', 'socket.getaddrinfo'); "
        "sys.addaudithook(lambda event, details: event in calls and os._exit(9)); "
        "from maintenance_tool._cli import main; sys.exit(main(['quote', '--example']))"
    )
    assert "Wrote" in laptop.run(rf"{laptop.runtime}\python.exe", "-c", code)


@pytest.mark.parametrize("analysis", load_all(), ids=lambda each: each.name)
def test_each_analysis_gives_the_figures_of_linux(laptop, analysis):
    command = [analysis.name, "--example"]
    library = ["--save-to-library", "library.xlsx"] * analysis.finds_lifetimes
    found = json.loads(laptop.tool(*command, "--json", "-o", f"{analysis.name}.xlsx", *library))
    print(same_as_linux(leaves(found), leaves(on_linux(*command, *library, folder=laptop.folder))))
    assert load_workbook(laptop.c / f"{analysis.name}.xlsx").sheetnames


@pytest.mark.parametrize("language", sorted(path.stem for path in ROOT.glob("python/*/_languages/*.po")))
def test_the_customers_language_gives_the_words_of_linux(laptop, language):
    command = ["quote", "--example", "--set", f"language={language}", "-o", name := f"{language}.xlsx"]
    laptop.tool(*command)
    on_linux(*command, folder=laptop.folder)
    print(same_as_linux(*(every_cell(MemoryBackend(folder / name)) for folder in (laptop.c, laptop.folder))))


def test_a_portfolio_in_two_processes_and_a_wildcard(laptop):
    (folder := laptop.c / "Klienci").mkdir()
    for name in ("Łódź.xlsm", "Köln.xlsm"):
        shutil.copy(WORKBOOK, folder / name)
    found = json.loads(laptop.tool("portfolio", "Klienci", "--jobs", "2", "--json"))
    print(same_as_linux(leaves(found), leaves(on_linux("portfolio", "Klienci", folder=laptop.c))))
    refusal = laptop.tool("quote", r"Klienci\*.xlsm", code=2)
    assert "Łódź.xlsm" in refusal
    assert "portfolio" in refusal


def test_with_no_excel_doctor_says_so(laptop):
    printed = laptop.tool("doctor", *PATIENT, code=1)
    assert [line for line in printed.splitlines() if line.startswith("FAULT")] == ["FAULT   Excel is not installed."]


def test_without_macros_a_new_study_is_dropped_on_a_shortcut(laptop):
    (study,) = laptop.opened_by("New study without macros", count=1)
    assert study.parent == laptop.documents
    book = load_workbook(study)
    sheet, address = next(book.defined_names["downtime_cost"].destinations)
    good, bad = (study.with_name(name) for name in ("Żółć & syn.xlsx", "bad.xlsx"))
    for path, value in ((good, 2500), (bad, "dużo")):
        book[sheet][address] = value
        book.save(path)
    notes, quote = laptop.opened_by("MaintenanceTool quote", laptop.windows(good), laptop.windows(bad), count=2)
    on_linux("quote", good, "-o", expected := laptop.folder / "expected.xlsx")
    print(same_as_linux(every_cell(MemoryBackend(quote)), every_cell(MemoryBackend(expected))))
    (fault,) = (line for line in notes.read_text("utf-8-sig").splitlines() if '"dużo"' in line)
    assert fault.startswith(f"{sheet}!{address.replace('$', '')} ")


def test_the_start_menu_opens_a_new_study_with_buttons(laptop):
    (study,) = laptop.opened_by("New study", count=1)
    assert (study.parent, study.read_bytes()) == (laptop.documents, WORKBOOK.read_bytes())
    (empty,) = laptop.opened_by("New empty study", count=1)
    assert empty.read_bytes() == (WORKBOOK.parent / "templates/empty-study.xlsm").read_bytes()


def press_on_both(laptop, name, workbook, typed, buttons, filtered=None):
    """Press the buttons through COM, and in the test engine on Linux. After each, every cell must be the same."""
    linux = Excel(MemoryBackend(workbook))
    (folder := laptop.folder / name).mkdir()
    linux["mt.folder"] = str(folder)
    job = [["open", laptop.study(name, workbook)]]
    for key, value in typed.items():
        linux[key] = str(value) if isinstance(value, Path) else value
        job.append(["set", key, laptop.windows(value) if isinstance(value, Path) else value])
    if filtered:
        sheet, row, *_ = linux.area(filtered).cell(2)
        linux.backend.filters[sheet] = {row}
        job.append(["filter", sheet, row])
    answers = laptop.in_excel(*job, *(["press", each.macro, each.place] for each in buttons))[len(job) :]
    with_paths = [key for key in linux.backend.names if re.fullmatch(r"mt\.(.*\.status|folder|.*_file)", key)]
    unlike = {Area.parse(linux.backend.name(key))[:3] for key in with_paths}
    cells = every_cell(MemoryBackend(workbook))
    for button, answer in zip(buttons, answers, strict=True):
        if button.file_setting:
            linux["mt.chosen_file"] = linux[f"mt.{button.file_setting}"]
        status = linux.press(button.action, button.place)
        print(f"{button.macro}: {answer['calls']} calls, {answer['cells']:,} cells read. {answer['status'][:70]}")
        ours, theirs = (re.sub(r"\([\d:]{8}\)", "", each).split()[:2] for each in (answer["status"], status))
        assert ours == theirs or ours[0] == theirs[0] == "Wrote", status
        assert not answer["status"].startswith(("Not done", "Working")), "Does it need more in `typed`?"
        cells |= {tuple(cell): value for *cell, value in answer["changed"]}
        both = ({at: each[at] for at in each.keys() - unlike} for each in (cells, every_cell(linux.backend)))
        closeness = same_as_linux(*both)
    print(closeness)
    return {(button.action, button.place): answer for button, answer in zip(buttons, answers, strict=True)}


def test_every_button_and_worksheet_function_leaves_the_cells_of_linux(laptop):
    (parts := laptop.c / "parts.csv").write_text(PARTS, "utf-8")
    typed = {
        "downtime_cost": 2500, "mt.quote.scenario": "One", "mt.scenarios.scenario": "Two", "mt.components_file": parts,
        "mt.library_file": RELEASED / "library-1.xlsx", "mt.versus_file": WORKBOOK,
        **{f"mt.{name}.headline": "stale" for name in QUESTIONS},
    }  # fmt: skip
    buttons = sorted(all_buttons(load_all()), key=lambda each: each.action.startswith(("delete", "import")))
    buttons.sort(key=lambda each: ((each.action, each.place) != ("calculate", "quote"), each.action != "save_scenario"))
    pressed = press_on_both(laptop, "Anna's study é.xlsm", WORKBOOK, typed, buttons, "quote.components.table")
    for action in ("calculate", "create_report"):
        assert 20 < pressed[action, "quote"]["calls"] <= 300
    (quote,) = map(laptop.linux, pressed["create_report", "quote"]["opened"])
    assert (quote.parent, len(load_workbook(quote).sheetnames) > 1) == (laptop.documents, True)
    status = pressed["enter_examples", "functions"]["status"]
    assert status.startswith(f"Entered {len(all_functions())} examples. Each gives its answer.")


def test_a_released_workbook_still_works(laptop):
    buttons = [each for each in all_buttons(load_all()) if each.macro == "QuoteRestoreScenario"]
    press_on_both(laptop, "Old.xlsm", RELEASED / "study-1.xlsm", {"mt.quote.scenario": "Discounted"}, buttons)


def test_a_function_explains_bad_input(laptop):
    _, (value, reason) = laptop.in_excel(
        ["open", laptop.study("Bad.xlsm")], ["enter", '=MT_RENEWALS(-5,"exponential",9)']
    )
    assert (value, "maintenance_tool._errors.InputError: MT_RENEWALS" in reason) == ("#VALUE!", True)


def test_the_check_in_the_start_menu_tries_excel_and_opens_its_report(laptop):
    laptop.serve_stand_in()
    (report,) = laptop.opened_by("Check MaintenanceTool", *PATIENT, count=1)
    lines = report.read_text("utf-8-sig").splitlines()
    assert [line for line in lines if line.startswith(("FAULT", "note"))] == [], lines
    assert [line.split()[:2] for line in lines if "in Excel gives" in line] == [
        ["ok", "Calculate"],
        ["ok", "MT_RENEWALS"],
    ]


def test_doctor_finds_defenders_rule_in_the_registry(laptop):
    rules = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
    laptop.set(rules, CHILD_PROCESS_RULE, "1")
    assert "FAULT   Defender's rule" in laptop.tool("doctor", *PATIENT, code=1)


def test_an_upgrade_and_an_uninstall_keep_studies_and_restore_the_settings(laptop):
    studies = [
        laptop.installed / "Mine.xlsm",
        laptop.installed / "runtime/Misplaced.xlsm",
        laptop.documents / "Old.xlsm",
    ]
    for study in studies:
        study.write_bytes(b"mine")
    (changed := laptop.installed / "maintenance-tool.cmd").write_text("of an earlier release")
    settings, shortcuts = laptop.config.read_bytes(), laptop.shortcuts()
    laptop.install()
    assert (laptop.config.read_bytes(), laptop.shortcuts()) == (settings, shortcuts)
    assert "python.exe" in changed.read_text()

    folder = laptop.windows(laptop.installed)
    laptop.run(rf"{folder}\uninstall.exe", "/S", *f"_?={folder}".split(" "))  # so it waits, and cannot delete itself
    assert [study.read_bytes() for study in studies] == [b"mine"] * 3
    left = {path.name for path in laptop.installed.rglob("*") if path.is_file()}
    assert left == {"Mine.xlsm", "Misplaced.xlsm", "uninstall.exe"}
    assert (laptop.config.read_bytes(), laptop.add_in.exists(), laptop.shortcuts()) == (SETTINGS, False, {})
    laptop.run("reg", "query", UNINSTALL_KEY, code=1)


def test_the_zip_works_beside_another_xlwings(laptop):
    (laptop.c / "Other").mkdir()
    (laptop.c / "Other/python.exe").touch()
    laptop.config.write_bytes(theirs := b'"INTERPRETER_WIN","C:\\Other\\python.exe"\r\n')
    laptop.add_in.parent.mkdir(parents=True, exist_ok=True)
    laptop.add_in.write_bytes(b"theirs")
    laptop.run("cmd", "/c", laptop.windows(laptop.unpacked / "Set up.cmd"), code=None)
    assert (laptop.config.read_bytes().startswith(theirs), laptop.add_in.read_bytes()) == (True, b"theirs")
    workbook = laptop.windows(laptop.unpacked / "MaintenanceTool.xlsm")
    _, checked = laptop.in_excel(["open", workbook], ["press", "StartCheckSetup", "start"])
    assert checked["status"].startswith("All is well")
    assert "C:\\UNPA" in checked["status"].upper()  # by its short name, as the add-in cannot read a Ł
    laptop.run("cmd", "/c", laptop.windows(laptop.unpacked / "Undo set-up.cmd"), code=None)
    assert (laptop.config.read_bytes(), laptop.add_in.read_bytes(), laptop.shortcuts()) == (theirs, b"theirs", {})
