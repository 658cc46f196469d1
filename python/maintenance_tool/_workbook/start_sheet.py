"""Lays out the Start sheet: three steps to a quote, what to do about blocked macros, and where everything is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from maintenance_tool._analyses import QUESTIONS
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook import buttons, styles
from maintenance_tool._workbook.banner import draw_banner, draw_buttons
from maintenance_tool._workbook.draft import Draft

SHEET = "Start"
_ENTER = (
    "1. Describe the machine",
    "On the Dashboard, fill in the shaded cells: the customer, the costs and the components. Purchase and running "
    'costs go on the sheet "Other costs of ownership", and your cost share and margin on "Settings". In a study '
    "that holds the example, type over it in all three places. One machine needs no other sheet.",
)
_WITH_BUTTONS = {
    "Three steps to a first quote": (
        _ENTER,
        (
            "2. Press Calculate",
            "The best plan appears beside the inputs. A faulty cell turns red, with a note that says why.",
        ),
        (
            "3. Press Create quote",
            "The quote is written beside this workbook and opened. It needs no macros, so you can email it.",
        ),
    ),
    "If the buttons do nothing": (
        ("Yellow bar in Excel", "Choose Enable Editing, then Enable Content. On a Mac, choose Enable Macros."),
        (
            "Red bar: macros blocked",
            "Windows blocks macros in files from email or the web. Close the workbook, right-click the file, choose "
            'Properties and tick Unblock. Or choose "New study" in the Start menu.',
        ),
        (
            "First use on this computer",
            'Run the installer, or "maintenance-tool setup", and restart Excel. If Check set-up then fails, choose '
            '"Check MaintenanceTool" in the Start menu, or run "maintenance-tool doctor".',
        ),
        (
            "Macros are not allowed",
            'Save the workbook and drop the file on the "Create quote" shortcut on your desktop, or run '
            '"maintenance-tool quote my.xlsm". Both write the same quote without macros.',
        ),
    ),
}
_PLAIN = {
    "Three steps to a first quote": (
        _ENTER,
        ("2. Save this workbook", "You can keep it open."),
        (
            "3. Create the quote",
            'Drop the file on the "Create quote" shortcut on your desktop, or run "maintenance-tool quote study.xlsx".',
        ),
    )
}


def draw_start(
    draft: Draft, analyses: Sequence[Analysis], table_sheets: Mapping[str, Sequence[str]], with_buttons: bool
) -> None:
    """The first sheet. `table_sheets` has the sheets of each command's further tables."""
    draw_banner(draft, SHEET, styles.TAB_HELP, "MaintenanceTool", 4)
    draft.sheets[SHEET].fit_to_pages(1, 1)
    for column, width in enumerate((30, 85, 20), 2):
        draft.columns(Area(SHEET, 1, column), width=width)
    if with_buttons:
        draw_buttons(draft, buttons.START, [Area(SHEET, 1, 4)], Area(SHEET, 2, 2, 1, 3))
    index = []
    for each in analyses:
        tables = f" With: {', '.join(table_sheets[each.name])}." if table_sheets[each.name] else ""
        index.append((each.sheet, QUESTIONS[each.name] + tables))
    index += [("Library", "Lifetimes by component and usage profile, for use in every analysis. With: Age bands.")]
    index += [("Settings", "Discounting, rates and hours, risk, price, and the other settings that are rarely needed.")]
    if with_buttons:
        index.insert(1, ("Scenarios", "Saved what-ifs, side by side."))
        index.append(("Functions", "Formulas for your own sheets, with an example of each."))
    row = 3
    for heading, entries in {**(_WITH_BUTTONS if with_buttons else _PLAIN), "Where to find what": index}.items():
        draft.paint(Area(SHEET, row, 2, 1, 3), styles.HEADING)
        draft.write(Area(SHEET, row, 2), [[heading]])
        for row, (label, text) in enumerate(entries, row + 1):  # noqa: B020
            if entries is index:
                draft.link(Area(SHEET, row, 2), label, Area(label, 1, 1))
            else:
                draft.cell(Area(SHEET, row, 2), label, {**styles.TEXT, "bold": True})
            draft.cell(Area(SHEET, row, 3, 1, 2), text, {**styles.TEXT, "text_wrap": True})
            draft.rows(Area(SHEET, row, 2), height=15 * (1 + len(text) // 118) + 5)
        row += 2
