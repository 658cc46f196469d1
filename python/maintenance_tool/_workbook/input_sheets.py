"""Lays out the sheets that hold inputs alone: one for each table, and the settings.

No two tables share a sheet, so a row that is deleted, inserted, sorted or filtered belongs to one table only.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.lifetime_inputs import AGE_BANDS, LIBRARY
from maintenance_tool._files.workbooks import Area
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._workbook import buttons, styles
from maintenance_tool._workbook.banner import draw_banner, draw_buttons
from maintenance_tool._workbook.contents import FILES, Contents
from maintenance_tool._workbook.draft import Draft
from maintenance_tool._workbook.input_cells import column_width, draw_settings, draw_table, ordered, table_fields
from maintenance_tool._workbook.names import setting_name, table_name

LIBRARY_SHEET, SETTINGS_SHEET, HIDDEN_SHEET = "Library", "Settings", "MaintenanceTool"
_LONGEST_SHEET_NAME = 31
_SUGGESTIONS, _SEARCHED_ROWS = 200, 2_000
_HELP_COLUMNS = 1
_BANNER_COLUMNS, _MARGIN_WIDTH = 7, 11.5  # a narrow table still has room for its title and help


def table_sheets(analyses: Sequence[Analysis]) -> dict[str, str]:
    """The sheet of each table that needs one, by the table's defined name. It is named after the table."""
    tables = [(each, spec) for each in analyses for spec in further_tables(each)]
    others = [
        LIBRARY_SHEET,
        AGE_BANDS.title,
        SETTINGS_SHEET,
        HIDDEN_SHEET,
        "Start",
        "Scenarios",
        "Functions",
        "History",
    ]
    taken = {name.casefold() for name in (*others, *(each.sheet for each in analyses))}
    titles = Counter(spec.title.casefold() for _, spec in tables)
    sheets = {}
    for analysis, spec in tables:
        title = spec.title
        if titles[title.casefold()] > 1 or title.casefold() in taken:
            title = f"{analysis.sheet} {title.lower()}"
        name = stem = re.sub(r"[][:*?/\\']", " ", title)[:_LONGEST_SHEET_NAME].strip()
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem[: _LONGEST_SHEET_NAME - 3]} {number}"
        taken.add(name.casefold())
        sheets[table_name(analysis, spec)] = name
    return sheets


def further_tables(analysis: Analysis) -> list[TableSpec]:
    """An analysis's tables, without the library's and the one on its own sheet."""
    return [spec for spec in analysis.tables if not spec.shared and spec.name != analysis.main_table]


def draw_table_sheet(draft: Draft, sheet: str, analysis: Analysis | None, spec: TableSpec, contents: Contents) -> None:
    """A sheet with one table, which can grow downwards and to the right."""
    draft.sheet(sheet, styles.TAB_DATA)
    rows = contents.table(analysis, spec)
    header = draw_table(draft, Area(sheet, 5, 2), table_name(analysis, spec), spec, rows)
    widths = []
    for at, field in enumerate(table_fields(spec, rows)):
        widths.append(column_width(field, [row[at] if at < len(row) else None for row in rows]))
        if field is spec.columns[-1] and field.kind == "text":  # a source or a reason
            widths[-1] = max(widths[-1], 40)
        draft.columns(header.cell(0, at), width=widths[-1])
    widths += [_MARGIN_WIDTH] * (_BANNER_COLUMNS - len(widths))
    for at in range(header.columns, len(widths)):
        draft.columns(header.cell(0, at), width=_MARGIN_WIDTH)
    draft.cell(header.cell(-1).sized(1, len(widths)), spec.help, {**styles.WRAPPED_NOTE, "valign": "top"})
    draft.rows(header.cell(-1), height=13.5 * (1 + int(len(spec.help) / sum(widths))) + 2)
    draft.rows(header.cell(-2), height=4)
    draw_banner(draft, sheet, styles.TAB_DATA, sheet, 1 + len(widths))
    draft.sheets[sheet].repeat_rows(4)
    draft.sheets[sheet].freeze_panes(5, 0)


def draw_library(draft: Draft, contents: Contents, with_buttons: bool) -> None:
    """The lifetime library and its age bands."""
    draw_table_sheet(draft, LIBRARY_SHEET, None, LIBRARY, contents)
    draw_table_sheet(draft, AGE_BANDS.title, None, AGE_BANDS, contents)
    draft.link(Area(AGE_BANDS.title, 2, 2), f"< {LIBRARY_SHEET}", Area(LIBRARY_SHEET, 1, 1))
    if with_buttons:
        draw_buttons(draft, buttons.LIBRARY, [Area(LIBRARY_SHEET, 1, 4)], Area(LIBRARY_SHEET, 2, 2, 1, 12))


def draw_suggestions(draft: Draft) -> None:
    """The library's components and profiles, each once, for the drop-downs on other sheets."""
    header = draft.need(table_name(None, LIBRARY))
    rows = draft.below(header)[1:_SEARCHED_ROWS]
    for column, name in enumerate(("component", "profile"), 4):
        at = [field.name for field in ordered(LIBRARY)].index(name)
        whole = header.cell(0, at).to_bottom
        source = f"INDEX({whole},2):INDEX({whole},{_SEARCHED_ROWS})"
        known = list({str(row[at]).lower(): row[at] for row in rows if row[at] is not None}.values())
        cells = Area(HIDDEN_SHEET, 2, column, _SUGGESTIONS)
        for row in range(_SUGGESTIONS):
            above = cells.cell(-1).sized(row + 1, 1).address
            unseen = f'IFERROR(INDEX({source},MATCH(1,ISNA(MATCH({source},{above},0))*({source}<>""),0)),"")'
            text = f'IF({cells.cell(row - 1).address}="","",{unseen})' if row else unseen
            draft.formula(cells.cell(row), text, known[row] if row < len(known) else "", is_array=True)
        draft.name(f"mt.library.{name}", f'OFFSET({cells.cell()},0,0,MAX(SUMPRODUCT(--({cells}<>"")),1),1)')


def draw_rare_settings(draft: Draft, analyses: Sequence[Analysis], with_buttons: bool) -> dict[str, Area]:
    """Every setting that is not on an analysis's own sheet. Returns where each command's section starts."""
    draw_banner(draft, SETTINGS_SHEET, styles.TAB_DATA, "Settings that are rarely needed", 5 + _HELP_COLUMNS)
    for column, width in enumerate((36, 12, 12, 14, 115), 2):
        draft.columns(Area(SETTINGS_SHEET, 1, column), width=width)
    sections = [
        (each.name, each.sheet, [(setting_name(each, field), field) for field in each.all_settings if field.advanced])
        for each in analyses
    ]
    if with_buttons:
        sections.insert(1, ("", "This workbook", [(f"mt.{field.name}", field) for field in FILES]))
    row, starts = 3, {}
    for command, title, named in sections:
        starts[command] = corner = Area(SETTINGS_SHEET, row, 2)
        draft.paint(corner.sized(1, 4 + _HELP_COLUMNS), {**styles.TITLE, "font_size": 13})
        draft.write(corner, [[title]])
        draft.rows(corner, height=22)
        row += 2 + draw_settings(draft, corner.cell(1), named, _HELP_COLUMNS)
    return starts
