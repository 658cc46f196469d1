"""Ctrl+C, as the real signal."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from filelock import FileLock

from maintenance_tool import _progress, quote
from maintenance_tool._files import workbooks
from maintenance_tool._files.access import together, write_whole
from maintenance_tool._progress import Watch, aside, handling, stoppable, watched
from maintenance_tool._reports import pdf
from support.portfolio import study

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="signals go to a process group, which /proc lists")
UNCHANGED = "Interrupted. No file was written or changed."
ISSUE = ("quote", "a.xlsx", "--issue", "-o", "report.xlsx", "--pdf")


@pytest.fixture(autouse=True)
def _as_in_a_terminal():
    with handling(signal.SIGINT, signal.default_int_handler):
        yield


def ctrl_c(*_):
    signal.raise_signal(signal.SIGINT)


def files(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file() and path.suffix != ".lock"}


def at_call(monkeypatch, name, number):
    usual, calls = getattr(os, name), []

    def call(*arguments):
        usual(*arguments)
        calls.append(1)
        if len(calls) == number:
            ctrl_c()

    monkeypatch.setattr(os, name, call)


@pytest.fixture
def earlier(tool, monkeypatch):
    Path("a.xlsx").write_bytes(study())
    Path("report.xlsx").touch()
    monkeypatch.setattr(pdf, "libreoffice", lambda: "printer")
    monkeypatch.setattr(pdf, "_run", lambda line, _: Path(line[-1]).with_suffix(".pdf").write_bytes(b"%PDF"))
    return files()


@pytest.mark.parametrize("number", [1, 2, 3], ids=["the study", "the report", "the PDF"])
def test_while_a_file_is_written_no_file_changes_and_no_version_is_used_up(tool, earlier, monkeypatch, number):
    at_call(monkeypatch, "fsync", number)
    ran = tool(*ISSUE)
    assert (ran.code, ran.out, ran.err) == (130, "", UNCHANGED + "\n")
    assert files() == earlier
    with FileLock(".a.xlsx.lock", timeout=0):
        pass


def test_once_the_record_is_in_place_the_report_follows_and_the_line_says_so(tool, earlier, monkeypatch):
    at_call(monkeypatch, "replace", 1)
    ran = tool(*ISSUE)
    assert ran.code == 130 and "whole: a.xlsx, report.xlsx, report.pdf. No other" in ran.err
    assert sorted(map(str, files())) == ["a.xlsx", "report.pdf", "report.xlsx"]
    assert tool("quote", "a.xlsx", "--json").json["in_record"] and Path("report.xlsx").stat().st_size


def test_so_it_is_in_a_notebook(earlier, monkeypatch):
    at_call(monkeypatch, "fsync", 2)
    with pytest.raises(KeyboardInterrupt):
        quote("a.xlsx", output="report.xlsx", issue=True)
    assert files() == earlier


def test_a_draft_that_failed_never_takes_a_files_place(tmp_path, monkeypatch):
    with together():
        write_whole(tmp_path / "good", b"good")
        monkeypatch.setattr(os, "fsync", lambda _: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            write_whole(tmp_path / "bad", b"bad")
    assert os.listdir(tmp_path) == ["good"]


def test_another_thread_writes_its_own_files_at_once(tmp_path):
    with together():
        thread = threading.Thread(target=write_whole, args=(tmp_path / "theirs", b""))
        thread.start()
        thread.join()
        assert os.listdir(tmp_path) == ["theirs"]


def job(work):
    watch = Watch()
    with pytest.raises(KeyboardInterrupt), watched(watch, lambda _: None), stoppable(watch):
        work()


def test_a_second_press_does_not_cut_the_tidying_short():
    tidied = []

    def work():
        try:
            ctrl_c()
        finally:
            ctrl_c()
            tidied.append(True)

    job(work)
    assert tidied


def test_a_press_that_lands_in_a_destructor_is_not_lost(until, capsys):
    job(lambda: (type("Dying", (), {"__del__": ctrl_c})() is None, until(lambda: False)))
    assert capsys.readouterr().err == ""


def test_a_press_that_a_library_turns_into_its_own_error():
    def work():
        try:
            ctrl_c()
        except KeyboardInterrupt:
            raise ImportError("The extension could not be loaded.") from None

    job(work)


def test_a_long_call_into_compiled_code_is_not_waited_for():
    free = threading.Event()
    job(lambda: aside(lambda: (os.kill(os.getpid(), signal.SIGINT), free.wait())))
    free.set()


def test_a_large_sheet_is_read_that_way_with_the_same_outcome(tool, earlier, monkeypatch):
    usual = tool("quote", "a.xlsx", "--json").json
    monkeypatch.setattr(workbooks, "_SLOW_VALUES", 0)
    assert tool("quote", "a.xlsx", "--json").json == usual
    with pytest.raises(ZeroDivisionError):
        aside(lambda: 1 / 0)


def test_a_job_in_the_background_stays_deaf():
    with handling(signal.SIGINT, signal.SIG_IGN), watched(watch := Watch(), lambda _: None), stoppable(watch):
        ctrl_c()
    assert not watch.stopped


def processes_using(folder):
    found = []
    for each in Path("/proc").glob("[0-9]*"):
        try:
            found += [each.name] * (os.fsencode(folder) in (each / "environ").read_bytes())
        except OSError:
            continue
    return found


def interrupted(tmp_path, until, command, is_time, **environment):
    """Run a command until a progress line has come and it is time. Nothing of it may stay behind."""
    (scratch := tmp_path / "scratch").mkdir()
    before = files(tmp_path)
    with subprocess.Popen(
        [sys.executable, "-m", "maintenance_tool", *command], cwd=tmp_path, text=True, start_new_session=True,
        env=os.environ | {_progress.DELAY: "0", "TMPDIR": str(scratch)} | environment,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE,
    ) as process:  # fmt: skip
        try:
            assert process.stderr.readline().endswith(" s)\n")
            until(lambda: process.poll() is not None or is_time(scratch))
            os.killpg(process.pid, signal.SIGINT)
            out, said = process.communicate(timeout=120)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, "")
    assert [line for line in said.splitlines() if not line.endswith(" s)")] == [UNCHANGED]
    until(lambda: not processes_using(scratch))
    assert files(tmp_path) == before and not os.listdir(scratch)


def test_during_a_long_simulation(tmp_path, until):
    interrupted(tmp_path, until, ["quote", "--example", "--json", "--set", "runs=500000"], lambda _: True)


def test_the_exit_code_is_130_even_from_code_that_python_made_itself(tmp_path):
    (tmp_path / "stopped.py").write_text(
        "from maintenance_tool import _cli\n"
        "_cli._dispatch = lambda _: exec('raise KeyboardInterrupt')\n"
        "raise SystemExit(_cli.main())\n"
    )
    assert subprocess.run([sys.executable, "-m", "stopped"], cwd=tmp_path, capture_output=True).returncode == 130


def test_while_the_pdf_is_printed(tmp_path, until):
    """Like LibreOffice, this printer is a launcher with a child."""
    (printer := tmp_path / "soffice").write_text('#!/bin/sh\nsleep 600 &\ntouch "$TMPDIR/printing"\nwait\n')
    printer.chmod(0o755)
    (tmp_path / "lives.csv").write_text("Age\n100\n250\n300\n")
    interrupted(
        tmp_path, until, ["fit", "lives.csv", "--pdf"], lambda scratch: any(scratch.glob("*/printing")),
        PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
    )  # fmt: skip


def test_while_a_portfolios_workers_are_busy(tmp_path, until):
    (tmp_path / "in").mkdir()
    for name in "ab":
        (tmp_path / "in" / f"{name}.xlsx").write_bytes(study(runs=500_000))
    interrupted(tmp_path, until, ["portfolio", "in", "--jobs", "2"], lambda scratch: len(processes_using(scratch)) > 3)
    assert not (tmp_path / "in-portfolio-quotes").exists()
