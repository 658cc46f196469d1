"""Packs VBA source into the binary project that an .xlsm file holds, with pyOpenVBA."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from zipfile import ZipFile

import xlsxwriter


def vba_project(code_names: Sequence[str], modules: Mapping[str, str]) -> bytes:
    """vbaProject.bin for a workbook whose sheets have these code names."""
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as folder:
        skeleton = Path(folder) / "skeleton.xlsm"
        with xlsxwriter.Workbook(skeleton) as workbook:
            workbook.set_vba_name("ThisWorkbook")
            for name in code_names:
                workbook.add_worksheet().set_vba_name(name)
        with ExcelFile(skeleton) as file:
            project = file.add_vba_project()
            for name, source in modules.items():
                project.add_module(name, source.replace("\n", "\r\n"))
            file.save()
        with ZipFile(skeleton) as package:
            return package.read("xl/vbaProject.bin")
