"""Builds the workbooks that hold inputs: a plain study, a study with buttons, and a library file."""

from __future__ import annotations

from collections.abc import Sequence

from maintenance_tool._analyses import load
from maintenance_tool._analyses.analysis import Analysis, analyse, example_inputs
from maintenance_tool._analyses.handing_on import FINDINGS
from maintenance_tool._analyses.lifetime_inputs import LIFETIME_TABLES
from maintenance_tool._analyses.result import Chart, Result
from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Area, Cells
from maintenance_tool._workbook import input_sheets, scenarios, sheet_charts, snapshot, supplier_view
from maintenance_tool._workbook.analysis_sheet import AnalysisSheet
from maintenance_tool._workbook.answer import show_result
from maintenance_tool._workbook.banner import NOT_DONE, status_name
from maintenance_tool._workbook.contents import Contents, example_contents
from maintenance_tool._workbook.draft import Draft
from maintenance_tool._workbook.input_sheets import HIDDEN_SHEET
from maintenance_tool._workbook.names import CHOSEN_FILE, FOLDER, SCENARIO_STORE, VERSION_NAME, part_name, table_name
from maintenance_tool._workbook.start_sheet import draw_start
from maintenance_tool._workbook.study import FORMAT_VERSION, read_study


def library_bytes(contents: Contents) -> bytes:
    """A library file."""
    draft = Draft("Lifetime library")
    input_sheets.draw_library(draft, contents, with_buttons=False)
    _draw_version(draft)
    _draw_comments(draft, [], contents)
    return draft.to_bytes()


def findings_bytes(rows: Cells) -> bytes:
    """A file of findings."""
    draft, quote = Draft(FINDINGS.title), load("quote")
    contents = Contents(tables={table_name(quote, FINDINGS): rows})
    input_sheets.draw_table_sheet(draft, FINDINGS.title, quote, FINDINGS, contents)
    _draw_version(draft)
    return draft.to_bytes()


def study_draft(analyses: Sequence[Analysis], contents: Contents, with_buttons: bool) -> Draft:
    """A study that holds these contents. With buttons, it also shows their results."""
    draft = Draft("MaintenanceTool", has_library=True)
    places = input_sheets.table_sheets(analyses)
    tables = {
        each.name: {places[table_name(each, spec)]: spec for spec in input_sheets.further_tables(each)}
        for each in analyses
    }
    draw_start(draft, analyses, {name: list(sheets) for name, sheets in tables.items()}, with_buttons)
    sheets = {}
    for analysis in analyses:
        links = {sheet: spec.title for sheet, spec in tables[analysis.name].items()}
        sheets[analysis.name] = AnalysisSheet(draft, analysis, contents, links, with_buttons)
        for name, spec in tables[analysis.name].items():
            input_sheets.draw_table_sheet(draft, name, analysis, spec, contents)
            draft.link(Area(name, 2, 2), f"< {analysis.sheet}", Area(analysis.sheet, 1, 1))
        if analysis.name == "quote":
            if with_buttons:
                scenarios.draw_scenarios(draft, analysis, contents.tables.get(SCENARIO_STORE, []))
            input_sheets.draw_library(draft, contents, with_buttons)
            sections = input_sheets.draw_rare_settings(draft, analyses, with_buttons)
    for name, sheet in sheets.items():
        sheet.link_to_settings(sections[name])
    _draw_version(draft)
    input_sheets.draw_suggestions(draft)
    for name, value in contents.cells.items():
        if draft.locate(name):
            draft.put(name, value)
    _draw_comments(draft, analyses, contents)
    if with_buttons:
        _draw_answers(draft, analyses, sheets, contents)
    draft.sheets[analyses[0].sheet].activate()
    return draft


def _draw_comments(draft: Draft, analyses: Sequence[Analysis], contents: Contents) -> None:
    tables = [(analysis, spec) for analysis in analyses for spec in analysis.tables]
    comments = dict(contents.comments)
    for analysis, spec in (*tables, *((None, spec) for spec in LIFETIME_TABLES)):
        comments[table_name(analysis, spec)] = contents.table_comments(analysis, spec)
    for name, by_offset in comments.items():
        for offset, comment in by_offset.items():
            draft.comment(draft.need(name).cell(*offset), *comment)


def _draw_version(draft: Draft) -> None:
    draft.sheet(HIDDEN_SHEET)
    for row, (name, value) in enumerate(((VERSION_NAME, FORMAT_VERSION), (FOLDER, None), (CHOSEN_FILE, None)), 1):
        draft.cell(Area(HIDDEN_SHEET, row, 1), name)
        draft.cell(Area(HIDDEN_SHEET, row, 2), value, name=name)


def _draw_answers(
    draft: Draft, analyses: Sequence[Analysis], sheets: dict[str, AnalysisSheet], contents: Contents
) -> None:
    """Each sheet gets the charts of its example, filled with its own result."""
    draft.sheet(sheet_charts.SHEET)
    data, free_column, examples = None, 1, example_contents(analyses)
    for row, analysis in enumerate(analyses, 5):
        result = _result(draft, analysis)
        if isinstance(result, Result) and contents.inputs(analysis) == examples.inputs(analysis):
            example = result
        else:
            example = analyse(analysis, example_inputs(analysis))
        charts: list[tuple[Chart, Area]] = []
        for chart in example.charts:
            data = sheet_charts.data_area(chart, data)
            charts.append((chart, data))
            draft.name(part_name(analysis, f"chart.{len(charts)}"), data)
        keys = "\n".join(chart.key for chart, _ in charts)
        draft.cell(Area(HIDDEN_SHEET, row, 2), keys, name=part_name(analysis, "charts"))
        sheets[analysis.name].draw_answer(charts)
        free_column = _show(draft, analysis, result, charts, free_column)
        if not contents.tables:  # no mistake has been made yet; and LibreOffice keeps the titles that it opens with
            draft.put(status_name(analysis.name), "Fill in the shaded cells and press Calculate.")
            for chart, area in charts:
                sheet_charts.write_titles(draft, area, chart)


def _result(draft: Draft, analysis: Analysis) -> Result | InputError:
    try:
        return analyse(analysis, read_study(draft, analysis))
    except InputError as error:
        return error


def _show(
    draft: Draft,
    analysis: Analysis,
    result: Result | InputError,
    charts: Sequence[tuple[Chart, Area]],
    free_column: int,
) -> int:
    """Show a result as the Calculate button would."""
    if isinstance(result, InputError):
        draft.put(status_name(analysis.name), f"{NOT_DONE}. {result}"[:500])
        for _, area in charts:
            sheet_charts.fill_chart(draft, area, None)
        return snapshot.draw_flag(draft, analysis, free_column, calculated=False)
    show_result(draft, analysis, result)
    status = "Change the shaded cells and press Calculate. If nothing happens, see Start."
    draft.put(status_name(analysis.name), status + supplier_view.hint(draft, result))
    free_column = snapshot.draw_flag(draft, analysis, free_column, calculated=True)
    snapshot.keep(draft, snapshot.take(draft, analysis))
    return free_column
