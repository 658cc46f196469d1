"""The `maintenance-tool` command. Only the chosen command's code is imported."""

from __future__ import annotations

import argparse
import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from maintenance_tool import __version__
from maintenance_tool._analyses import QUESTIONS
from maintenance_tool._cli.progress import shown
from maintenance_tool._cli.wildcards import expand_wildcards
from maintenance_tool._errors import InputError, lacks_space, unexpected
from maintenance_tool._progress import Watch, step, stoppable
from maintenance_tool._start import start_quickly

# Each has a module of its name here, with `add_arguments(parser)` and `run(arguments)`, as `analysis` has.
TOOLS = {
    "review": "Put a running contract's orders against its quote, and re-price the years left.",
    "portfolio": "Quote every study in a folder, rank the savings on offer, and review the running contracts.",
    "versus": "Set studies side by side, such as keep against replace, on a page for the customer.",
    "new": "Write a study, empty or filled with the examples: .xlsm with buttons, or plain .xlsx.",
    "templates": "Copy the quote template and the blank data tables to a folder.",
    "open": "Quote saved studies and open the quotes, as the shortcuts on Windows do.",
    "setup": "Connect Excel to this Python, or undo that.",
    "doctor": "Check each link from Excel to Python, and write a report for IT.",
}
_COMPUTING = (*QUESTIONS, "review", "portfolio", "versus", "new", "open")  # the others must work without numpy


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Exit codes: 0 done, 1 a failed check or our own fault, 2 bad input or no room, 130 interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write to a file or pipe in a code page that lacks most letters of other languages.
            redirected = not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if redirected else None, errors="replace")
    if argv is None:
        atexit.register(gc.freeze)  # or Python searches every module for garbage on its way out
        sys.unraisablehook = _report_unless_disk_is_full
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, lambda *_: None)  # once the command has ended, there is nothing to stop
    watch = Watch()
    try:
        with shown(watch), stoppable(watch):
            if argv is None and sys.argv[1:2] and sys.argv[1] in _COMPUTING:
                start_quickly()
            code = _dispatch(list(sys.argv[1:] if argv is None else argv))
        print(end="", flush=True)  # a shortcut's Python has no sys.stdout
        return code
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(_interrupted(watch.written), file=sys.stderr)
        exec("")  # clears Python's note to die by the signal, which a stop inside a dataclass's making leaves
        return 130
    except BrokenPipeError:
        _drop_output()
        return 1
    except Exception as error:
        print(unexpected(error), file=sys.stderr)
        if not lacks_space(error):
            return 1
        try:
            print(end="", flush=True)
        except OSError:  # it is the output that goes to the full disk
            _drop_output()
        return 2
    finally:
        if argv is None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # the one setting that lasts while Python shuts down


def _interrupted(written: Sequence[Path]) -> str:
    if not written:
        return "Interrupted. No file was written or changed."
    more = f" and {len(written) - 3:,} more" if len(written) > 3 else ""
    return f"Interrupted. Already written, and whole: {', '.join(map(str, written[:3]))}{more}. No other was written."


def _report_unless_disk_is_full(unraisable: Any) -> None:
    """A writer that a full disk has stopped fails again as it is cleared away, and the user knows by then."""
    if not lacks_space(unraisable.exc_value):
        sys.__unraisablehook__(unraisable)


def _drop_output() -> None:
    """Python would otherwise fail once more, as it flushes the output on its way out."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


class _Store(argparse.Action):
    """As argparse's own, but it says so when a second file takes the place of the first."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        earlier = getattr(namespace, self.dest, None)
        if option_string and isinstance(earlier, Path) and earlier not in (values, self.default):
            print(
                f"Warning: {option_string} takes one file, so {earlier} is not used, only {values}. Put all that "
                "you need in one.",
                file=sys.stderr,
            )
        setattr(namespace, self.dest, values)


def _dispatch(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "maintenance-tool",
        description="Maintenance decisions, from field records to a service quote.",
        epilog='Try "maintenance-tool quote --example".',
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"MaintenanceTool {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    module = None
    for name, purpose in {**QUESTIONS, **TOOLS}.items():
        command = commands.add_parser(
            name, help=purpose, description=purpose, allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )  # fmt: skip
        if argv[:1] == [name]:
            module = import_module(f"{__name__}.{name if name in TOOLS else 'analysis'}")
            command.set_defaults(command=name)
            command.register("action", None, _Store)
            module.add_arguments(command)
    arguments = parser.parse_args(argv)
    if module is None:
        parser.print_help()
        return 0
    expand_wildcards(arguments)
    with step("Working"):
        return module.run(arguments)
