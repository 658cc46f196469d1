"""Lays out the Functions sheet: each worksheet function with its help and an example.

The examples are text beside their values, since a formula would start Python whenever the workbook is opened.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from maintenance_tool._analyses.formats import shown
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook import buttons, styles
from maintenance_tool._workbook.banner import draw_banner, draw_buttons
from maintenance_tool._workbook.draft import Draft
from maintenance_tool._workbook.editable import cell_value
from maintenance_tool.excel._examples import EXAMPLES
from maintenance_tool.excel._functions.declaration import WorksheetFunction, as_cells

SHEET = "Functions"
_DATA_COLUMN = 7
_ABOUT = (
    'Formulas for your own sheets, in Excel for Windows. "Enter examples" puts each example beside the answer that it '
    "should give. Bad input shows #VALUE!, and =MT_WHY(that cell) says why. Arguments in brackets may be left out."
)


def draw_functions(draft: Draft, functions: Sequence[WorksheetFunction]) -> None:
    """The sheet. The ranges that the examples take stand on its right."""
    draw_banner(draft, SHEET, styles.TAB_HELP, "Worksheet functions", _DATA_COLUMN + 7)
    for column, width in enumerate((22, 92, 16, 16, 3, 24, *[12] * 12), 2):
        draft.columns(Area(SHEET, 1, column), width=width)
    draw_buttons(draft, buttons.FUNCTIONS, [Area(SHEET, 1, 4)], Area(SHEET, 2, 2, 1, 4))
    draft.cell(Area(SHEET, 3, 2, 1, 2), _ABOUT, {**styles.TEXT, "text_wrap": True})
    draft.rows(Area(SHEET, 3, 2), height=38)
    for column, label in enumerate(("Should give", "In your Excel"), 4):
        draft.cell(Area(SHEET, 3, column), label, {**styles.NOTE, "align": "right", "valign": "bottom"})
    ranges = _Ranges(draft)
    row = 4
    for function in functions:
        draft.cell(Area(SHEET, row, 2, 1, 4), function.usage, {**styles.HEADING, "shrink": True})
        draft.rows(Area(SHEET, row, 2), height=18)
        for label, text in (("What it gives", function.help), *((each.name, each.help) for each in function.arguments)):
            row += 1
            draft.cell(Area(SHEET, row, 2), label, styles.NOTE)
            draft.cell(Area(SHEET, row, 3, 1, 3), text, {**styles.TEXT, "font_size": 10, "text_wrap": True})
            draft.rows(Area(SHEET, row, 2), height=max(15, 13.5 * (1 + len(text) // 145)))
        row += 1
        text, value = _example(function, ranges)
        draft.cell(Area(SHEET, row, 2), "Example", {**styles.FIGURE_LABEL, "indent": 0, "valign": "vcenter"})
        draft.cell(Area(SHEET, row, 3), f"={text}", {**styles.FIGURE, "font_size": 10, "indent": 0, "bold": False})
        draft.paint(
            Area(SHEET, row, 4, 1, 2),
            {**styles.FIGURE, "font_size": 11, "align": "right", "num_format": shown(value).pattern},
        )
        draft.write(Area(SHEET, row, 4), [[value]])
        row += 2
    draft.name(EXAMPLES, Area(SHEET, 4, 3, row - 4, 3))


def _example(function: WorksheetFunction, ranges: _Ranges) -> tuple[str, Any]:
    """The example's formula and value. Of a table it shows one cell, since older Excel cannot spill."""
    pairs = zip(function.arguments, function.example, strict=False)
    text = f"{function.name}({','.join(ranges.spelt(argument.name, value) for argument, value in pairs)})"
    value = function(*function.example)
    if not isinstance(value, list):
        return text, value
    cells = ((row, column, cell) for row, cells in enumerate(value, 1) for column, cell in enumerate(cells, 1))
    row, column, cell = next(each for each in cells if isinstance(each[2], float) and each[2])
    return f"INDEX({text},{row},{column})", cell


class _Ranges:
    """Puts each distinct range of the examples on the sheet once."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._row = draft, 4
        self._placed: dict[str, Area] = {}

    def spelt(self, name: str, value: Any) -> str:
        if not isinstance(value, list | tuple):
            value = cell_value(value)
            if isinstance(value, str):
                return '"' + value.replace('"', '""') + '"'
            return "" if value is None else str(value).upper() if isinstance(value, bool) else f"{value:.15G}"
        rows = as_cells(value)
        if not isinstance(value[0], list | tuple):
            rows = [[cell] for cell in rows[0]]
        if repr(rows) not in self._placed:
            self._placed[repr(rows)] = area = Area(SHEET, self._row + 1, _DATA_COLUMN, len(rows), len(rows[0]))
            self._draft.cell(area.cell(-1), f"Example of {name}", styles.NOTE)
            self._draft.paint(area, {**styles.INPUT, "shrink": True, "align": "center"})
            self._draft.write(area, rows)
            self._row += len(rows) + 2
        return self._placed[repr(rows)].address.replace("$", "")
