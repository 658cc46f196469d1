"""A report as PDF, printed by LibreOffice."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from maintenance_tool._files.access import as_written, write_whole
from maintenance_tool._progress import step, uninterrupted

_USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    os.path.expandvars(r"%ProgramFiles%\LibreOffice\program\soffice.exe"),
)
_SECONDS = 300
_INSTEAD = "or open the report in Excel and choose File > Export."


class NoPdfError(Exception):
    """The PDF could not be made. The report itself is whole."""


def libreoffice() -> str | None:
    """The LibreOffice program, if it is installed."""
    return next(filter(None, map(shutil.which, ("soffice", "libreoffice", *_USUAL_PLACES))), None)


@step("Printing the PDF")
def write_pdf(report: Path) -> Path:
    """Print a report to a PDF of the same name."""
    program = libreoffice()
    if program is None:
        raise NoPdfError(f"No PDF was written, because LibreOffice is not installed. Install it, {_INSTEAD}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        # A profile of its own keeps clear of a LibreOffice that is open; a plain name cannot pass for an option.
        copy = shutil.copyfile(as_written(report), folder / "report.xlsx")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [program, profile, "--headless", "--convert-to", "pdf", "--outdir", name, str(copy)]
        try:
            _run(command, name)
            content = copy.with_suffix(".pdf").read_bytes()
        except (OSError, subprocess.SubprocessError):
            raise NoPdfError(
                f"No PDF was written, because LibreOffice could not print it. Check that Calc is installed, {_INSTEAD}"
            ) from None
    write_whole(report.with_suffix(".pdf"), content)
    return report.with_suffix(".pdf")


def _run(command: list[str], folder: str) -> None:
    """The program is only a launcher, so a stop must end its children too. Their temporary files go with the folder."""
    silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), folder)
    process = None
    try:
        with uninterrupted():
            process = subprocess.Popen(command, env=environment, start_new_session=True, **silent)
        for _ in range(10 * _SECONDS):  # Windows notices Ctrl+C only between waits
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
                break
    finally:
        if process and process.poll() is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], check=False, **silent)
                else:
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.wait()
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
