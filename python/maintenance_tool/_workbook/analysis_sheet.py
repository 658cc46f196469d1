"""Lays out an analysis's sheet: its main inputs on the left, and the answer beside them.

Further charts and the tables stand below. Where an input table stands there, they go to its right instead.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial

from maintenance_tool import _look
from maintenance_tool._analyses import QUESTIONS
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.formats import shown
from maintenance_tool._analyses.result import Chart
from maintenance_tool._files.workbooks import Area
from maintenance_tool._inputs.raw import is_blank
from maintenance_tool._workbook import dashboard, marked_rows, styles
from maintenance_tool._workbook.answer import DETAIL_ROWS, FIGURES, FIRST_WIDTH, OTHER_WIDTH
from maintenance_tool._workbook.banner import draw_banner, draw_buttons
from maintenance_tool._workbook.buttons import buttons_of
from maintenance_tool._workbook.contents import Contents
from maintenance_tool._workbook.draft import Draft, corners
from maintenance_tool._workbook.input_cells import draw_settings, draw_table, table_fields
from maintenance_tool._workbook.names import part_name, setting_name, table_name
from maintenance_tool._workbook.panel import Panel, draw_panel
from maintenance_tool._workbook.sheet_charts import native_chart

_TOP, _PANEL_ROWS = 4, 16
_ANSWER, _ANSWER_COLUMNS = 6, 8  # the headline and first chart, from column F
_MAIN_COLUMNS = 12  # B to M; a table's rarely used columns are folded away after these
_CHART_ROWS = 15
_FOLDED = " For more columns, press the + above the column letters."
_COLUMN_PIXELS = int(_look.pixels(OTHER_WIDTH))


class AnalysisSheet:
    """Draws the inputs at once; `draw_answer` adds what a workbook with buttons needs.

    `links` has the title of each further table, by the name of its sheet.
    """

    def __init__(
        self, draft: Draft, analysis: Analysis, contents: Contents, links: Mapping[str, str], with_answer: bool
    ) -> None:
        self._draft, self._analysis, self._sheet = draft, analysis, analysis.sheet
        self._name = partial(part_name, analysis)
        spec = next((each for each in analysis.tables if each.name == analysis.main_table), None)
        rows = contents.table(analysis, spec) if spec else []
        table_width = len(table_fields(spec, rows)) if spec else 0
        usual = sum(not column.advanced for column in spec.columns) if spec else 0
        rare = range(max(_MAIN_COLUMNS, usual), len(spec.columns) if spec else 0)
        self._side = 2 + (max(_MAIN_COLUMNS, table_width) if analysis.beside or rare else _MAIN_COLUMNS)
        self._end = max(self._side + max(4, len(analysis.beside)), 2 + table_width)
        self._table_rows = len(rows)
        tab = styles.TAB_MAIN if analysis.name == "quote" else styles.TAB_ANALYSIS
        draw_banner(draft, self._sheet, tab, self._sheet, self._end - 1)
        draft.columns(self._at(1, 2), width=FIRST_WIDTH)
        draft.columns(self._at(1, 3, 1, self._end - 3), width=OTHER_WIDTH)

        main = [(setting_name(analysis, each), each) for each in analysis.settings if not each.advanced]
        rows_used = max(len(main) + len({each.group for _, each in main}), _PANEL_ROWS if with_answer else 0)
        self._first_links = _TOP + rows_used
        self._links = self._draw_links(links)
        self._has_table = spec is not None
        if spec:
            self._table = draw_table(draft, self._at(self._links + 2, 2), table_name(analysis, spec), spec, rows)
            draft.paint(self._at(1, 1, 1, self._end - 1), styles.TITLE)
            draft.cell(self._at(self._links + 1, 2), spec.title, {**styles.HEADING, "bottom": 0})
            draft.cell(self._at(self._links + 1, 3), spec.help + _FOLDED * bool(rare), styles.NOTE)
            if rare:
                used = {at for at in rare if not all(is_blank(row[at]) for row in rows[1:])}
                for at in rare:
                    draft.columns(self._table.cell(0, at), level=1, hidden=at not in used)
                draft.columns(self._table.cell(0, rare[-1] + 1), collapsed=not used)
        draw_settings(draft, self._at(_TOP, 2), main, 0 if with_answer else _ANSWER_COLUMNS)
        note = {**styles.NOTE, "italic": True, "shrink": True}
        self._is_dashboard = analysis.name == "quote" and with_answer
        columns = dashboard.NOTE_COLUMNS if self._is_dashboard else _MAIN_COLUMNS
        draft.cell(self._at(3, 2, 1, columns), None, note, self._name("note"))
        about = "Where these inputs come from. Reports print it, so change or clear it with the example."
        rule = {"validate": "any", "input_title": "About the data", "input_message": about}
        draft.sheets[self._sheet].data_validation(*corners(self._at(3, 2)), rule)
        if not with_answer:
            command = f"maintenance-tool {analysis.name} FILE"
            drop = 'drop the file on "Create quote" or ' * (analysis.name == "quote")
            how = f'{QUESTIONS[analysis.name]} Fill in the shaded cells, save, and {drop}run "{command}".'
            draft.cell(self._at(2, 2), how, styles.TEXT)
            draft.rows(self._at(2, 2), height=24)

    def _at(self, row: int, column: int, rows: int = 1, columns: int = 1) -> Area:
        return Area(self._sheet, row, column, rows, columns)

    def _draw_links(self, links: Mapping[str, str]) -> int:
        """Links to the further tables, in as many rows as they need. Returns the last row."""
        row, column = self._first_links, 3
        for sheet, title in links.items():
            columns = math.ceil((len(title) + 1) / (1.15 * OTHER_WIDTH))
            if column + columns > 2 + _MAIN_COLUMNS:
                row, column = row + 1, 3
            self._draft.link(self._at(row, column), title, Area(sheet, 1, 1))
            column += columns
        return row

    def link_to_settings(self, section: Area) -> None:
        """The link to the analysis's part of the Settings sheet."""
        text = "Risk, price and more settings" if self._analysis.name == "quote" else "More settings"
        self._draft.link(self._at(self._first_links, 2), text, section)

    def draw_answer(self, charts: Sequence[tuple[Chart, Area]]) -> None:
        """Buttons, and the cells and charts that a result fills. `charts` are the example's, each with its cells."""
        draft, name = self._draft, self._name
        panel = dashboard.panel(self._at(_TOP, _ANSWER), self._first_links) if self._is_dashboard else self._panel()
        status = self._at(2, 2, 1, _MAIN_COLUMNS)
        draw_buttons(draft, buttons_of(self._analysis), [panel.buttons, self._at(1, self._side)], status)
        draw_panel(draft, panel, name, self._end)
        if self._is_dashboard:
            dashboard.finish(draft, panel)
        for chart, area in charts[:1]:
            self._place(chart, area, panel.chart, *panel.chart_pixels, pinned=self._is_dashboard)
        details = self._details_beside(charts[1:]) if self._has_table else self._details_below(charts[1:])
        draft.name(name("details"), details)
        cells = details.cell(0, 1).sized(DETAIL_ROWS, details.columns - 1)
        marked_rows.add_formats(draft, cells, details.column)
        draft.columns(cells.cell(), style={**styles.TEXT, "font_size": 10, "align": "left"})
        draft.columns(
            cells.cell(0, 1).sized(1, cells.columns - 1), style={**styles.TEXT, "font_size": 10, "align": "right"}
        )
        if self._analysis.beside:
            self._draw_beside()

    def _panel(self) -> Panel:
        """The headline and the chart in the middle, and the key figures and notes at the side."""
        side = self._side
        return Panel(
            buttons=self._at(1, 5),
            stale=self._at(2, side, 1, 4),
            headline=self._at(_TOP, _ANSWER, 3, _ANSWER_COLUMNS),
            figures=self._at(_TOP, side, FIGURES, 4),
            notes=self._at(_TOP + FIGURES + 1, side, self._links - _TOP - FIGURES - 1, 4),
            chart=self._at(_TOP + 3, _ANSWER),
            chart_pixels=(_ANSWER_COLUMNS * _COLUMN_PIXELS - 10, 20 * (self._first_links - _TOP - 3) + 10),
        )

    def _place(
        self, chart: Chart, data: Area, corner: Area, width: int, height: int, offset: int = 0, pinned: bool = False
    ) -> None:
        def insert() -> None:
            drawn = native_chart(self._draft, data, chart)
            drawn.set_size({"width": width, "height": height})
            # Rows that users insert or delete must not squeeze a chart.
            options = {"object_position": 2, "x_offset": offset + 4, "y_offset": 2, "description": chart.title}
            if pinned:  # it lies across the folded columns
                options["object_position"] = 3
                drawn.set_legend({"position": "bottom", "font": {"size": 9, "color": f"#{_look.INK}"}})
            self._draft.sheets[self._sheet].insert_chart(*corners(corner)[:2], drawn, options)

        self._draft.at_end(insert)

    def _details_below(self, charts: Sequence[tuple[Chart, Area]]) -> Area:
        top, width = self._links + 2, (int(_look.pixels(FIRST_WIDTH)) + 15 * _COLUMN_PIXELS) // 2
        for at, (chart, data) in enumerate(charts):
            corner = self._at(top + at // 2 * _CHART_ROWS, 2)
            self._place(chart, data, corner, width - 12, 20 * _CHART_ROWS - 6, at % 2 * width)
        bands = (len(charts) + 1) // 2
        self._draft.sheets[self._sheet].set_h_pagebreaks(
            [top + band * _CHART_ROWS - 1 for band in range(1, bands + 1, 3)]
        )
        return self._at(top + bands * _CHART_ROWS + 1, 1, 1, 1 + _MAIN_COLUMNS)

    def _details_beside(self, charts: Sequence[tuple[Chart, Area]]) -> Area:
        """Two charts to a column, in rows that end above the input table or are independent of it."""
        draft, first = self._draft, self._end + 1
        columns = (len(charts) + 1) // 2
        draft.columns(self._at(1, first, 1, columns), width=90)
        for at, (chart, data) in enumerate(charts):
            corner = self._at(_TOP if at % 2 == 0 else self._links + 1, first + at // 2)
            self._place(chart, data, corner, int(_look.pixels(90)) - 12, 20 * _PANEL_ROWS + 10)
        details = self._at(_TOP, first + columns, 1, 1 + _MAIN_COLUMNS)
        draft.columns(details.cell(0, 1), width=FIRST_WIDTH)
        draft.columns(details.cell(0, 2).sized(1, _MAIN_COLUMNS - 1), width=OTHER_WIDTH)
        draft.paint(self._at(1, self._end, 1, details.column + details.columns - self._end), styles.TITLE)
        draft.write(self._at(1, first), [["Charts" if charts else None]])
        draft.write(self._at(1, details.column + 1), [["Tables"]])
        draft.link(self._at(self._links, self._side), "More charts >", self._at(1, details.column - 1))
        draft.link(self._at(self._links, self._side + 2), "Tables >", self._at(1, details.column + details.columns - 1))
        # Without these, the empty input cells beside the tables would fill page after page.
        bottom = self._links + 3 + _PANEL_ROWS
        pages = [self._at(1, 1, max(self._table.row + self._table_rows + 5, bottom), self._end - 1)]
        pages += [self._at(1, first + at, bottom, min(3, columns - at)) for at in range(0, columns, 3)]

        def set_print_area() -> None:
            tables = self._at(1, details.column, len(draft.cells(self._sheet)) + 10, details.columns)
            draft.name(f"'{self._sheet}'!_xlnm.Print_Area", ",".join(map(str, (*pages, tables))))

        draft.at_end(set_print_area)
        return details

    def _draw_beside(self) -> None:
        header = self._table._replace(column=self._side, columns=len(self._analysis.beside))
        self._draft.name(self._name("beside"), header)
        for at, (label, format) in enumerate(self._analysis.beside):
            self._draft.cell(header.cell(0, at), label, styles.RESULT_HEADER)
            self._draft.columns(header.cell(0, at), style={**styles.TEXT, "num_format": shown(123.456, format).pattern})
