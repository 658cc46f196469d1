"""No failure loses an earlier output, and no output replaces an input."""

import errno
import io
import os
from pathlib import Path

import pytest

from maintenance_tool._files.access import unused_path, write_whole
from support.tables import COMPONENTS, quote, save_csv, save_openpyxl

EARLIER = (Path(__file__).parents[1] / "workbook" / "released" / "report-fit-1.xlsx").read_bytes()
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, modes and pipes")


@pytest.fixture
def fit(tool):
    """Runs a fit whose report would replace an earlier one."""
    save_csv("lives.csv", [["Age"], [100], [250], [300]])
    Path("report.xlsx").write_bytes(EARLIER)
    return lambda: tool("fit", "lives.csv", "-o", "report.xlsx")


def failing(error):
    def fail(*arguments, **options):
        raise error

    return fail


def assert_nothing_changed():
    assert Path("report.xlsx").read_bytes() == EARLIER
    assert sorted(os.listdir()) == ["lives.csv", "report.xlsx"]


def test_a_report_replaces_an_earlier_one(fit):
    assert fit().code == 0
    assert Path("report.xlsx").read_bytes() != EARLIER
    assert sorted(os.listdir()) == ["lives.csv", "report.xlsx"]


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), 2, "No space left on device. Free some space"),
        (PermissionError(errno.EACCES, "Access is denied"), 2, "Close it if it is open in Excel"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
    ids=["full disk", "locked", "interrupt"],
)
def test_a_failed_write_keeps_the_earlier_report(fit, monkeypatch, step, error, code, message):
    monkeypatch.setattr(os, step, failing(error))
    ran = fit()
    assert ran.code == code and message in ran.err
    assert_nothing_changed()


def test_a_disk_that_fills_half_way(fit, monkeypatch):
    class Filling(io.FileIO):
        def write(self, content):
            super().write(content[:100])
            raise OSError(errno.ENOSPC, "No space left on device")

    opened = Path.open
    monkeypatch.setattr(
        Path,
        "open",
        lambda path, mode="r", *a, **k: Filling(path, mode) if "x" in mode else opened(path, mode, *a, **k),
    )
    assert "report.xlsx cannot be written: No space left" in fit().err
    assert_nothing_changed()


@pytest.mark.parametrize(("lock", "program"), [("~$report.xlsx", "Excel"), (".~lock.report.xlsx#", "LibreOffice")])
def test_a_report_that_is_open_is_not_replaced(fit, lock, program):
    Path(lock).touch()
    assert f"report.xlsx is open in {program}. Close it" in fit().err
    Path(lock).unlink()
    assert_nothing_changed()


@pytest.mark.parametrize("when", ["opening", "reading"])
def test_an_input_that_excel_has_locked(tool, monkeypatch, when):
    deny = failing(PermissionError(errno.EACCES, "Permission denied"))
    locked = deny if when == "opening" else type("Locked", (io.BytesIO,), {"read": deny})
    path, opened = save_csv("parts.csv", COMPONENTS), Path.open
    monkeypatch.setattr(Path, "open", lambda self, *a, **k: locked() if self == path else opened(self, *a, **k))
    assert quote(tool, path).err.startswith("parts.csv cannot be read. Close it in Excel")


def test_an_input_is_never_overwritten(tool):
    before = save_openpyxl("parts.xlsx", COMPONENTS).read_bytes()
    assert "is one of the inputs" in quote(tool, "parts.xlsx", "-o", Path("parts.xlsx").resolve()).err
    assert Path("parts.xlsx").read_bytes() == before


def test_paths_that_lead_nowhere(tool):
    os.mkdir("folder.xlsx")
    path = save_csv("parts.csv", COMPONENTS)
    assert "gone.csv does not exist" in quote(tool, "gone.csv").err
    assert "is a folder" in quote(tool, "folder.xlsx").err
    assert "is a folder" in quote(tool, path, "-o", "folder.xlsx").err
    assert "the folder gone does not exist" in quote(tool, path, "-o", "gone/quote.xlsx").err


@posix_only
def test_a_pipe_is_refused(tool):
    os.mkfifo("parts.csv")
    assert "Save it as a file first" in quote(tool, "parts.csv").err


@posix_only
def test_a_replaced_file_keeps_its_link_and_its_permissions(tmp_path):
    team, link = tmp_path / "team.xlsx", tmp_path / "link.xlsx"
    team.write_bytes(b"earlier")
    team.chmod(0o640)
    link.symlink_to(team)
    write_whole(link, b"later")
    assert link.is_symlink() and team.read_bytes() == b"later" and team.stat().st_mode & 0o777 == 0o640


def test_a_name_made_from_a_title_is_safe_and_new(tmp_path):
    first = unused_path(tmp_path, 'Quote: "A/B" Ltd.', ".xlsx")
    first.touch()
    assert first == tmp_path / "Quote A B Ltd.xlsx"
    assert unused_path(tmp_path, "Quote A B Ltd", ".xlsx").name == "Quote A B Ltd (2).xlsx"
