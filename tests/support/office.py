"""LibreOffice as an independent calculator."""

import atexit
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest
from openpyxl import load_workbook

from maintenance_tool._reports.pdf import libreoffice
from support.running_office import RunningOffice, command_line, uno_python

needs_libreoffice = pytest.mark.skipif(not libreoffice(), reason="LibreOffice is not installed")


@cache
def _converter():
    """One LibreOffice for all the tests of this process, as it takes longer to start than to convert a file."""
    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    office = RunningOffice(Path(folder))
    atexit.register(office.close)
    return office.backend


def converted(paths, kind="xlsx"):
    """The files as LibreOffice saves them."""
    folder = Path(paths[0]).resolve().parent / "saved"
    targets = [folder / Path(path).with_suffix(f".{kind}").name for path in paths]
    if uno_python():
        for path, target in zip(paths, targets, strict=True):
            _converter().convert(str(Path(path).resolve()), str(target))
    else:
        command = [*command_line(folder.parent), "--convert-to", kind, "--outdir", folder, *paths]
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, timeout=300, check=True)
    return targets


def named_cell(book, name):
    sheet, address = next(book.defined_names[name].destinations)
    return book[sheet][address.replace("$", "").partition(":")[0]]


def recalculated(path, *edits):
    """One workbook of values for each edit, which is a dict of named cells or a function of the workbook.

    openpyxl drops every stored value on saving, so LibreOffice has to compute them all.
    """
    copies = []
    for number, edit in enumerate(edits):
        book = load_workbook(path)
        if callable(edit):
            edit(book)
        else:
            for name, value in edit.items():
                named_cell(book, name).value = value
        copies.append(Path(path).with_stem(f"{Path(path).stem}-edit{number}"))
        book.save(copies[-1])
    return [load_workbook(each, data_only=True) for each in converted(copies)]


def formula_differences(path, computed, sheets=None):
    """The formula cells whose value in `path` differs from that in `computed`, and the number of formulas."""
    formulas, stored = load_workbook(path), load_workbook(path, data_only=True)
    differences, count = [], 0
    for sheet in sheets or formulas.sheetnames:
        for cell in (cell for row in formulas[sheet].iter_rows() for cell in row if cell.data_type == "f"):
            ours, theirs = stored[sheet][cell.coordinate].value, computed[sheet][cell.coordinate].value
            count += 1
            numbers = all(isinstance(each, int | float) for each in (ours, theirs))
            if not (ours == pytest.approx(theirs, rel=1e-10, abs=1e-7) if numbers else (ours or "") == (theirs or "")):
                differences.append((sheet, cell.coordinate, ours, theirs))
    return differences, count
