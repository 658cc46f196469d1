"""A kill or a full disk, at any step of any write, leaves the old file or the new one, whole."""

import errno
import itertools
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path
from zipfile import ZipFile

import pytest

from maintenance_tool import InputError
from maintenance_tool._analyses.quote.issued import Version
from maintenance_tool._analyses.result import Result
from maintenance_tool._files.access import write_whole
from maintenance_tool._reports import pdf
from maintenance_tool._workbook import findings_file, issued_record, library_file
from support.portfolio import study

RELEASED = Path(__file__).parents[1] / "workbook" / "released"
FIT = ("fit", "lives.csv", "--set", "component=Chain")
COMPARE = ("compare", "--example", "--json")
ISSUE = ("--json", "--issue", "--set", "max_inspections=4")
COMMANDS = {
    "report": (*FIT, "-o", "out/report.xlsx"),
    "pdf": (*FIT, "-o", "out/report.xlsx", "--pdf"),
    "internal report": ("quote", "in/a.xlsx", "--json", "--internal", "out/report.xlsx"),
    "library": (*FIT, "--json", "--save-to-library", "out/team.xlsx"),
    "new library": (*FIT, "--json", "--save-to-library", "out/new.xlsx"),
    "study": ("new", "out/new.xlsm"),
    "moved study": ("new", "out/new.xlsx", "--from", "in/a.xlsx"),
    "templates": ("templates", "out"),
    "portfolio": ("portfolio", "in", "-o", "out/report.xlsx", "--quotes", "out", "--jobs", "1"),
    "versus": ("versus", "in/a.xlsx", "out/study.xlsx", "--json", "-o", "out/report.xlsx"),
    "findings": (*COMPARE, "--save-findings", "out/findings.xlsx"),
    "new findings": (*COMPARE, "--save-findings", "out/new.xlsx"),
    "record in a study": ("quote", "out/study.xlsx", *ISSUE),
    "record": ("quote", "in/a.xlsx", *ISSUE, "--issued", "out/record.csv"),
    "new record": ("quote", "in/a.xlsx", *ISSUE, "--issued", "out/new.csv"),
}
FINDING = {"component": "Belt", "analysis": "compare", "replace_at_age": 900.0, "source": "By hand"}
DAY = date(2024, 3, 1)
VERSION = Version("Earlier", 1, "Łódź", DAY, DAY, {"customer": "Łódź"}, [], {})
SYSTEM = ("posix", "nt", "_io", "io", "fcntl", "msvcrt")


@pytest.fixture
def earlier(tool):
    """Inputs, and a folder of earlier outputs. Returns those."""
    Path("lives.csv").write_text("Age\n100\n250\n300\n")
    os.mkdir("in")
    Path("in/a.xlsx").write_bytes(study())
    os.mkdir("out")
    for name, source in {
        "report.xlsx": "report-fit-1.xlsx",
        "report.pdf": "report-fit-1.pdf",
        "a-quote.xlsx": "report-quote-1.xlsx",
        "team.xlsx": "library-1.xlsx",
    }.items():
        shutil.copyfile(RELEASED / source, Path("out", name))
    Path("out/study.xlsx").write_bytes(study(downtime_cost=2000))
    findings_file.save(Path("out/findings.xlsx"), [FINDING])
    issued_record.add_to_file(Path("out/record.csv"), VERSION)
    return outputs()


def outputs():
    return {path.name: path.read_bytes() for path in Path("out").glob("[!.]*")}


def is_system_call(function):
    owner = type(getattr(function, "__self__", None))
    return getattr(function, "__module__", None) in SYSTEM or owner.__module__ in SYSTEM


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_at_every_step_the_disk_holds_the_old_file_or_the_new(tool, earlier, monkeypatch, command):
    """A kill leaves what is on the disk at that moment, so the disk is looked at after each call to the system."""
    monkeypatch.setattr(pdf, "libreoffice", lambda: "printer")
    monkeypatch.setattr(pdf, "_run", lambda line, _: Path(line[-1]).with_suffix(".pdf").write_bytes(b"%PDF"))
    seen, stamps = [], [None]

    def look(frame, event, function):
        if event == "c_return" and is_system_call(function):
            stamps.append([(each.name, *each.stat()[1:7]) for each in os.scandir("out")])
            if stamps[-1] != stamps.pop(0):
                seen.append(outputs())

    sys.setprofile(look)
    try:
        ran = tool(*command)
    finally:
        sys.setprofile(None)
    final = outputs()
    assert ran.code == 0 and final != earlier and len(seen) >= 4, ran.err
    for state, name in itertools.product(seen, final):
        assert state.get(name) in (earlier.get(name), final[name]), name
    assert all(ZipFile(f"out/{name}").testzip() is None for name in final if not name.endswith((".pdf", ".csv")))


@pytest.mark.parametrize(
    "write",
    [
        lambda: write_whole(Path("out/report.xlsx"), b"new" * 9000),
        lambda: library_file.save(Path("out/team.xlsx"), Result("", library_rows=[{"component": "A", "mean": 1.0}])),
        lambda: findings_file.save(Path("out/findings.xlsx"), [FINDING | {"component": "Chain"}]),
        lambda: issued_record.add_to_file(Path("out/record.csv"), replace(VERSION, number=2)),
        lambda: issued_record.add_to_file(Path("out/study.xlsx"), VERSION),
    ],
    ids=["any file", "library", "findings", "record", "record in a study"],
)
def test_the_disk_may_fill_at_any_step(earlier, write):
    def contents():
        files = outputs()
        patched = {name: ZipFile(f"out/{name}") for name in ("team.xlsx", "findings.xlsx", "study.xlsx")}
        return files | {name: [book.read(part) for part in book.namelist()] for name, book in patched.items()}

    old = contents()
    write()
    new, refusals = contents(), 0
    for step in itertools.count():
        for name, content in earlier.items():
            Path("out", name).write_bytes(content)
        steps = itertools.count()

        def fail(frame, event, function, step=step, steps=steps):
            takes_room = event == "c_call" and function.__name__ in ("open", "write", "flush", "fsync", "replace")
            in_memory = type(getattr(function, "__self__", None)).__name__ in ("BytesIO", "StringIO", "TextIOWrapper")
            if takes_room and is_system_call(function) and not in_memory and next(steps) == step:
                raise OSError(errno.ENOSPC, "No space left on device")

        refusal = None
        sys.setprofile(fail)
        try:
            write()
        except InputError as error:
            refusal = str(error)
        finally:
            sys.setprofile(None)
        assert contents() == (old if refusal else new)
        refusals += "No space left" in (refusal or "")
        assert not list(Path("out").glob("*.part"))
        if next(steps) <= step:
            break
    assert refusals >= 5


def test_a_record_in_a_code_page_is_never_garbled(tool, earlier):
    record = Path("out/record.csv")
    record.write_bytes(saved := record.read_text("utf-8-sig").encode("cp1250"))
    ran = tool(*COMMANDS["record"])
    assert ran.code == 2 and "--set encoding=" in ran.err and record.read_bytes() == saved
    assert tool(*COMMANDS["record"], "--set", "encoding=cp1250").json["in_record"]
    assert record.read_text("utf-8-sig").startswith(saved.decode("cp1250"))


def run_with_little_room(command, room, **options):
    import resource

    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.run(
        [sys.executable, "-m", "maintenance_tool", *command], env=environment, stderr=subprocess.PIPE, text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)), **options,
    )  # fmt: skip


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
@pytest.mark.parametrize(
    ("name", "room", "lxml"),
    [*((name, 1024, "False") for name in COMMANDS if name != "pdf"), ("report", 4096, "True"), ("report", 0, "False")],
)
def test_a_full_disk_is_named_and_changes_nothing(earlier, monkeypatch, name, room, lxml):
    monkeypatch.setenv("OPENPYXL_LXML", lxml)
    ran = run_with_little_room(COMMANDS[name], room, stdout=subprocess.DEVNULL)
    assert (ran.returncode, "Free some space" in ran.stderr) == (2, True), ran.stderr
    assert "Traceback" not in ran.stderr and "fault of its own" not in ran.stderr
    set_aside = {name.replace(" (OUT OF DATE)", ""): content for name, content in outputs().items()}
    assert set_aside == earlier and not list(Path("out").glob("*.part"))


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_output_that_is_sent_to_a_full_disk(earlier):
    with open("answer.json", "w") as file:
        ran = run_with_little_room((*FIT, "--json"), 100, stdout=file)
    assert (ran.returncode, "Free some space" in ran.stderr, "Exception" in ran.stderr) == (2, True, False)
