"""What a terminal, a log and a shortcut's window show."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr
from pathlib import Path

import pytest

from maintenance_tool import _api, _progress
from maintenance_tool._analyses import analysis
from maintenance_tool._cli import main, progress_window
from maintenance_tool._cli.progress import Line, Log, _line, _width
from maintenance_tool._progress import Step, Watch, advance, step, watched
from support.portfolio import study


class Terminal(io.StringIO):
    def isatty(self):
        return True

    @property
    def screen(self):
        lines = []
        for line in self.getvalue().split("\n"):
            seen = ""
            for part in line.split("\r"):
                seen = part + seen[len(part) :]
            lines.append(seen.rstrip())
        return lines


@pytest.fixture
def lives(tool):
    Path("lives.csv").write_text("Age\n100\n250\n300\n")
    return ["fit", "lives.csv", "--json"]


def before_the_answer(monkeypatch, work):
    usual = analysis.analyse
    monkeypatch.setattr(_api.running, "analyse", lambda *given: (work(), usual(*given))[1])


def test_a_step_that_reports_nothing_is_shown_and_leaves_no_trace(lives, clock, until, monkeypatch, capsys):
    terminal = Terminal()

    @step("Thinking")
    def work():
        clock.now = 75.0
        until(lambda: terminal.screen == ["Thinking  1 min 15 s  (Ctrl+C stops)"])
        advance("Trying", 1_000, 4_000)
        clock.now = 76.0
        until(lambda: terminal.screen == ["Trying: 1,000 of 4,000  [#####---------------]  1 min 16 s  (Ctrl+C stops)"])
        print("A warning", file=sys.stderr)
        advance("Trying", 4_000, 4_000)
        clock.now = 78.0
        until(lambda: terminal.screen == ["A warning", "Thinking  1 min 18 s  (Ctrl+C stops)"])

    before_the_answer(monkeypatch, work)
    with redirect_stderr(terminal):
        assert main(lives) == 0
    assert terminal.screen[0] == "A warning" and terminal.screen[-1] == ""
    assert "Thinking" not in "".join(terminal.screen)
    assert json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(("kind", "quiet"), [(Line, 0.99), (Log, 1.99)])
def test_a_quick_job_shows_nothing(clock, kind, quiet):
    display = kind(watch := Watch(), stream := Terminal())
    clock.now = quiet
    display.tick(watch)
    display.wipe()
    assert stream.getvalue() == ""
    clock.now += 0.01
    display.tick(watch)
    assert "Starting" in stream.getvalue()


@pytest.mark.parametrize(
    ("setting", "seconds"),
    [("", [2, 10, 30, 60, 120]), ("100", [100, 108, 128]), ("never", []), ("x", [2, 10, 30, 60, 120])],
)
def test_a_log_gets_a_few_plain_lines(clock, monkeypatch, setting, seconds):
    monkeypatch.setenv(_progress.DELAY, setting)
    log, written = Log(watch := Watch(), stream := io.StringIO()), []
    for clock.now in range(150):
        watch.step = Step(f"Task\x1b{clock.now % 7}", clock.now, 150)
        log.tick(watch)
        written += [clock.now] * (stream.getvalue().count("\n") - len(written))
    assert written == seconds
    assert all(line.isprintable() and " of 150 (" in line for line in stream.getvalue().splitlines())


def test_the_display_never_breaks_into_a_line_of_output(clock):
    display = Line(watch := Watch(), terminal := Terminal())
    display.write(terminal, "Half a")
    clock.now = 9.0
    display.tick(watch)
    display.write(terminal, " line\n")
    assert terminal.getvalue() == "Half a line\n"


@pytest.mark.parametrize("room", [0, 10, 39, 60, 79])
def test_the_line_fits_a_narrow_terminal(room):
    line = _line(Step("Reading 保守点検の記録.xlsx", 5, 10), "3 s", room)
    assert _width(line) <= room and ("3 s" in line or not room)


def test_a_display_that_fails_costs_no_work(until):
    ticks = []
    with watched(Watch(), lambda watch: ticks.append(1) or 1 / 0):
        until(lambda: len(ticks) > 1)


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("fit lives.csv", ["Reading the table", "Checking the rows of", "Calculating", "Writing the report", "Saving"]),
        ("quote a.xlsx --issue", ["Reading a.xlsx", "Reading the sheet Dashboard", "Updating a.xlsx"]),
        ("new b.xlsx --from a.xlsx", ["Carrying the inputs over", "Building the study"]),
    ],
)
def test_each_stage_has_a_name(tool, lives, monkeypatch, command, named):
    Path("a.xlsx").write_bytes(study())
    seen = []
    monkeypatch.setattr(
        Watch, "__setattr__", lambda self, name, value: (seen.append(value), vars(self).update({name: value}))
    )
    assert tool(*command.split()).code == 0
    tasks = {each.task for each in seen if isinstance(each, Step)}
    assert [name for name in named if not any(task.startswith(name) for task in tasks)] == []


def test_a_shortcut_gets_a_window_whose_cancel_button_stops_it(lives, clock, until, monkeypatch):
    calls = []

    class Dialog:
        show, close = (lambda self, *lines: calls.append(lines)), lambda self: calls.append("closed")

        def is_cancelled(self):
            return True

    @step("Thinking")
    def work():
        clock.now = 1.0
        until(lambda: False)

    monkeypatch.setattr(progress_window, "_Dialog", Dialog)
    before_the_answer(monkeypatch, work)
    with redirect_stderr(None):
        assert main([*lives, "-o", "report.xlsx"]) == 130
    assert calls == [("Thinking", "1 s"), "closed"] and not Path("report.xlsx").exists()


def test_no_window_comes_up_while_the_user_picks_a_file(clock, monkeypatch):
    monkeypatch.setattr(progress_window, "_Dialog", lambda: pytest.fail("It came up."))
    window, watch = progress_window.Window(), Watch()
    for clock.now, task in [(30.0, _progress.WAITING_FOR_USER), (30.9, "Calculating")]:
        watch.step = Step(task)
        window.tick(watch)


def test_the_command_line_starts_without_any_library():
    code = "import sys; old = set(sys.modules); import maintenance_tool._cli; print(*set(sys.modules) - old)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert {name.split(".")[0] for name in loaded} - sys.stdlib_module_names == {"maintenance_tool"}
