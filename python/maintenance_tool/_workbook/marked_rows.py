"""Results of changing shape, styled without a formatting call.

Each row starts with an invisible marker, with one letter for each of its cells. Conditional formats turn the letters
into number formats and colours. So a button writes one block of values, which is quick and the same on every system.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from maintenance_tool import _look
from maintenance_tool._analyses.formats import PATTERNS, Shown
from maintenance_tool._errors import column_letters
from maintenance_tool._files.workbooks import Area
from maintenance_tool._workbook.draft import Draft, corners

HEADING, HEADER, NOTE, WARNING, PLAIN = "!", "&", "~", "^", "_"
MARGIN_WIDTH = 1.5
_RULE = {"bottom": 1, "bottom_color": f"#{_look.RULE}"}
_KINDS: dict[str, dict[str, Any]] = {
    HEADING: {"bold": True, "font_color": f"#{_look.BRAND}"},
    HEADER: {"bold": True, "font_color": f"#{_look.WHITE}", "bg_color": f"#{_look.BRAND}"},
    NOTE: {"font_color": f"#{_look.MUTED}"},
    WARNING: {"font_color": f"#{_look.WARNING}"},
}
_ALL_PATTERNS = (Shown(None).pattern, *PATTERNS)  # append only: saved workbooks know the patterns by position


def letter(cell: Shown, highlighted: bool = False) -> str:
    """The marker of a table's cell."""
    return chr(ord("A" if highlighted else "a") + _ALL_PATTERNS.index(cell.pattern))


def text_row(text: str, kind: str, width: int) -> list[Any]:
    """A row of text that runs across `width` cells."""
    return [kind * width, text or None]


def table_row(cells: Sequence[Shown], highlighted: bool = False) -> list[Any]:
    """A ruled row."""
    marker = "".join(letter(cell, highlighted) for cell in cells)
    return [marker, *(cell.value for cell in cells)]


def add_formats(draft: Draft, area: Area, marker_column: int, ruled: bool = True) -> None:
    """Make an area's cells follow the markers in a column, which becomes a narrow margin."""
    styles: dict[str, dict[str, Any]] = dict(_KINDS) if ruled else {}
    for pattern in _ALL_PATTERNS:
        styles[letter(Shown(None, pattern))] = {"num_format": pattern, **(_RULE if ruled else {})}
        if ruled:  # LibreOffice applies one condition only, so each holds all that its cells need
            marked = {"num_format": pattern, "bold": True, "bg_color": f"#{_look.GOOD}", **_RULE}
            styles[letter(Shown(None, pattern), True)] = marked
    first = column_letters(area.column)
    own = f"MID(${column_letters(marker_column)}{area.row},COLUMNS(${first}{area.row}:{first}{area.row}),1)"
    for code, style in styles.items():
        rule = {"type": "formula", "criteria": f'=EXACT({own},"{code}")', "format": draft.format(style)}
        draft.sheets[area.sheet].conditional_format(*corners(area), {**rule, "stop_if_true": True})
    draft.columns(Area(area.sheet, 1, marker_column), width=MARGIN_WIDTH, style={"num_format": ";;;"})
