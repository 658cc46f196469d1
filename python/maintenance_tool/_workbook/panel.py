"""The cells at the top of an analysis's sheet that its answer fills."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook import marked_rows, styles
from maintenance_tool._workbook.answer import FIGURES
from maintenance_tool._workbook.draft import Draft


class Panel(NamedTuple):
    """Where each part stands. A key figure takes two rows and two columns."""

    buttons: Area
    stale: Area
    headline: Area
    figures: Area
    notes: Area
    chart: Area
    chart_pixels: tuple[int, int]


def draw_panel(draft: Draft, panel: Panel, name: Callable[[str], str], marker_column: int) -> None:
    """Lay out and name the cells."""
    draft.cell(panel.stale, None, styles.STALE, name("stale"))
    # Named whole, the headline and the notes outlast the deletion of a setting's row.
    draft.name(name("headline"), draft.cell(panel.headline, None, styles.HEADLINE))
    for at in range(FIGURES):
        down, across = divmod(at, panel.figures.columns // 2)
        label = draft.cell(panel.figures.cell(2 * down, 2 * across).sized(1, 2), None, styles.FIGURE_LABEL)
        draft.cell(label.cell(1).sized(1, 2), None, styles.FIGURE, name(f"figure.{at + 1}"))
        draft.rows(label.cell(1), height=20)
    marked_rows.add_formats(draft, panel.figures, marker_column, ruled=False)
    draft.name(name("figure_markers"), panel.figures._replace(column=marker_column, columns=1))
    notes = {**styles.WRAPPED, "font_size": 10, "indent": 1, "align": "left"}
    draft.name(name("notes"), draft.cell(panel.notes, None, notes))
