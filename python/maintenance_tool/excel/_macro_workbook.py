"""Builds a study with buttons and worksheet functions."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from zipfile import ZipFile

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._files.access import open_input, shipped
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import Contents
from maintenance_tool.excel._functions import all_functions
from maintenance_tool.excel._functions_sheet import draw_functions

WORKBOOK = "MaintenanceTool.xlsm"
EMPTY_WORKBOOK = "templates/empty-study.xlsm"
_CONFIG_SHEET = "xlwings.conf"


def shipped_project(code_names: Sequence[str]) -> bytes:
    """The shipped workbook's VBA project. It fits every build of this release, since they have the same sheets."""
    with open_input(shipped(WORKBOOK)) as file:
        return ZipFile(file).read("xl/vbaProject.bin")


def macro_workbook(
    analyses: Sequence[Analysis],
    contents: Contents,
    project: Callable[[Sequence[str]], bytes] = shipped_project,
    with_wrappers: bool = True,
) -> bytes:
    """The .xlsm file. `project` gives the VBA project for the sheets' code names."""
    draft = study_draft(analyses, contents, with_buttons=True)
    draw_functions(draft, all_functions())
    # A key on this sheet wins even when blank, so the interpreter stays in the user's own file. Leaving the
    # workbook's folder off the path spares xlwings from resolving a OneDrive address.
    settings = [["ADD_WORKBOOK_TO_PYTHONPATH", "false"]]
    if not with_wrappers:
        settings.append(["UDF MODULES", "maintenance_tool.excel.udfs"])
    draft.sheet(_CONFIG_SHEET)
    draft.write(Area(_CONFIG_SHEET, 1, 1), settings)
    # Beside another xlwings, which keeps that file's interpreter, the bridge names ours in this row.
    draft.name("mt.interpreter", Area(_CONFIG_SHEET, len(settings) + 1, 1, 1, 2))
    code_names = [f"Sheet{number}" for number in range(1, len(draft.sheets) + 1)]
    draft.workbook.set_vba_name("ThisWorkbook")
    for sheet, name in zip(draft.sheets.values(), code_names, strict=True):
        sheet.set_vba_name(name)
    draft.workbook.add_vba_project(io.BytesIO(project(code_names)), is_stream=True)
    return draft.to_bytes()
