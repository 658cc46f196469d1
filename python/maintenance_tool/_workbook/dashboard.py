"""The Dashboard's first screen: the inputs, the buttons, the price and the answer, on a 1366 by 768 laptop.

Excel's ribbon and bars leave about 1300 by 400 pixels there. The answer stands left of the Components table's folded
columns, and the chart is pinned, so that neither is pushed off the screen when a site opens those columns.
"""

from __future__ import annotations

from maintenance_tool import _look
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook import scenarios, styles, supplier_view
from maintenance_tool._workbook.answer import OTHER_WIDTH
from maintenance_tool._workbook.draft import Draft, corners
from maintenance_tool._workbook.panel import Panel

NOTE_COLUMNS = 6  # B to G. The rest of that row has the flag and the scenario's name.
_COLUMNS = 6  # of the answer, and of the chart
_ZOOM = 85
# Not the default of 20: rows of that height are left to each program, and lower ones slide the links under the chart.
_ROW_PIXELS = 21


def panel(corner: Area, end_row: int) -> Panel:
    """The headline, two rows of three key figures and the notes, from a corner down to the row before this one."""
    rows = end_row - corner.row
    return Panel(
        buttons=Area(corner.sheet, 1, 3),
        stale=Area(corner.sheet, 3, 2 + NOTE_COLUMNS, 1, 3),
        headline=corner.sized(3, _COLUMNS),
        figures=corner.cell(3).sized(4, _COLUMNS),
        notes=corner.cell(8).sized(rows - 8, _COLUMNS),
        chart=corner.cell(0, _COLUMNS),
        chart_pixels=(_COLUMNS * int(_look.pixels(OTHER_WIDTH)) - 10, _ROW_PIXELS * rows - 4),
    )


def finish(draft: Draft, panel: Panel) -> None:
    """What the Dashboard has beyond the other sheets."""
    sheet, price = draft.sheets[panel.headline.sheet], draft.need(f"mt.quote.figure.{supplier_view.PRICE_TILE + 1}")
    sheet.set_zoom(_ZOOM)
    draft.rows(panel.buttons, height=31.5)
    draft.rows(panel.buttons.cell(1), height=26.25)
    values = range(panel.figures.row + 1, panel.figures.row + panel.figures.rows, 2)  # these have their own height
    for row in range(panel.stale.row, panel.notes.row + panel.notes.rows):
        if row not in values:
            draft.rows(panel.stale._replace(row=row), height=0.75 * _ROW_PIXELS)
    dark = {"bg_color": f"#{_look.BRAND}", "font_color": f"#{_look.WHITE}"}
    draft.paint(price.cell(-1).sized(1, 2), {**styles.FIGURE_LABEL, **dark})
    draft.paint(price.sized(1, 2), {**styles.FIGURE, **dark})
    showing = f'={panel.headline.cell().address}="{supplier_view.HEADLINE}"'
    rule = {"type": "formula", "criteria": showing, "format": draft.format(styles.ALARM)}
    sheet.conditional_format(*corners(panel.headline), rule)
    label = panel.stale.cell(0, panel.stale.columns)
    scenarios.draw_name_cell(draft, label, label.cell(0, 1).sized(1, 2), "quote")
