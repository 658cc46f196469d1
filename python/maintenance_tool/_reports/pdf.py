"""A report as PDF, printed by LibreOffice."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from maintenance_tool._files.access import write_whole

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


def write_pdf(report: Path) -> Path:
    """Print a report to a PDF of the same name."""
    program = libreoffice()
    if program is None:
        raise NoPdfError(f"No PDF was written, because LibreOffice is not installed. Install it, {_INSTEAD}")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        # A profile of its own keeps clear of a LibreOffice that is open; a plain name cannot pass for an option.
        copy = shutil.copyfile(report, folder / "report.xlsx")
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [program, profile, "--headless", "--convert-to", "pdf", "--outdir", name, str(copy)]
        try:
            subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=_SECONDS, check=True)
            content = copy.with_suffix(".pdf").read_bytes()
        except (OSError, subprocess.SubprocessError):
            raise NoPdfError(
                f"No PDF was written, because LibreOffice could not print it. Check that Calc is installed, {_INSTEAD}"
            ) from None
    write_whole(report.with_suffix(".pdf"), content)
    return report.with_suffix(".pdf")
