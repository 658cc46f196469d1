"""Builds the files that are committed but never edited by hand. Run it with `python -m maintenance_tool._build`."""

from __future__ import annotations

from datetime import datetime

from maintenance_tool._analyses import load_all
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._build.reference import reference_page
from maintenance_tool._build.vba_project import vba_project
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._reports.saving import workbook_bytes
from maintenance_tool._reports.template import TEMPLATE, build_template
from maintenance_tool._workbook.buttons import all_buttons
from maintenance_tool._workbook.contents import Contents, empty_contents, example_contents
from maintenance_tool._workbook.draft import Draft
from maintenance_tool._workbook.input_sheets import draw_table_sheet
from maintenance_tool.excel import _vba
from maintenance_tool.excel._functions import all_functions
from maintenance_tool.excel._macro_workbook import EMPTY_WORKBOOK, WORKBOOK, macro_workbook


def generated_files() -> dict[str, bytes]:
    """Each file's content, by its path in the project."""
    analyses = load_all()
    template = build_template()
    template.properties.created = template.properties.modified = datetime(2026, 1, 1)
    blank_tables = {
        f"templates/{analysis.name}-{spec.name.replace('_', '-')}.xlsx": _blank_table(analysis, spec)
        for analysis in analyses
        for spec in analysis.tables
        if not spec.shared or analysis is analyses[0]
    }
    return {
        WORKBOOK: example_workbook(with_wrappers=True),
        EMPTY_WORKBOOK: _macro_workbook(empty_contents(analyses), with_wrappers=True),
        TEMPLATE: workbook_bytes(template),
        **blank_tables,
        "docs/reference.md": reference_page(analyses, all_functions()).encode(),
    }


def example_workbook(with_wrappers: bool) -> bytes:
    """The macro workbook. Without our wrappers it is for xlwings' Import Functions."""
    return _macro_workbook(example_contents(load_all()), with_wrappers)


def _macro_workbook(contents: Contents, with_wrappers: bool) -> bytes:
    analyses = load_all()
    modules = _vba.modules(all_buttons(analyses), all_functions() if with_wrappers else [])
    return macro_workbook(analyses, contents, lambda names: vba_project(names, modules), with_wrappers)


def _blank_table(analysis: Analysis, spec: TableSpec) -> bytes:
    draft = Draft(spec.title)
    draw_table_sheet(draft, spec.title[:31], analysis, spec, Contents())
    return draft.to_bytes()
