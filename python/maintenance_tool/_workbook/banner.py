"""The top of every sheet: its title, its buttons and the cell in which they report."""

from __future__ import annotations

from collections.abc import Sequence

from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook import styles
from maintenance_tool._workbook.buttons import Button
from maintenance_tool._workbook.draft import BUTTON_PIXELS, Draft, corners
from maintenance_tool._workbook.marked_rows import MARGIN_WIDTH

NOT_DONE = "Not done"  # a status that starts with this turns red
_BUTTONS_IN_A_ROW = 7


def status_name(place: str) -> str:
    """The defined name of a status cell."""
    return f"mt.{place}.status"


def draw_banner(draft: Draft, sheet: str, tab: str, title: str, last_column: int) -> None:
    """Add a sheet with a margin and a title band."""
    draft.sheet(sheet, tab).set_zoom(90)
    draft.sheets[sheet].fit_to_pages(1, 0)
    draft.columns(Area(sheet, 1, 1), width=MARGIN_WIDTH)
    draft.rows(Area(sheet, 1, 1), height=33)
    draft.paint(Area(sheet, 1, 1, 1, last_column), styles.TITLE)
    draft.write(Area(sheet, 1, 2), [[title]])


def draw_buttons(draft: Draft, buttons: Sequence[Button], corners_in_band: Sequence[Area], status: Area) -> None:
    """Buttons in the title band, seven from each corner, and their status cell."""
    for at, button in enumerate(buttons):
        corner, place = divmod(at, _BUTTONS_IN_A_ROW)
        draft.button(corners_in_band[corner], button.caption, button.macro, place * BUTTON_PIXELS)
    draft.cell(status, None, styles.STATUS, status_name(buttons[0].place))
    draft.rows(status, height=28)
    failed = f'=LEFT({status.cell().address},{len(NOT_DONE)})="{NOT_DONE}"'
    rule = {"type": "formula", "criteria": failed, "format": draft.format({**styles.ALARM, "bold": False})}
    draft.sheets[status.sheet].conditional_format(*corners(status), rule)
