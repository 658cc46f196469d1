"""The study's cell styles, as XlsxWriter's format properties."""

from __future__ import annotations

from typing import Any

from maintenance_tool import _look


def _style(ink: str = _look.INK, fill: str = "", size: int = 11, **more: Any) -> dict[str, Any]:
    shade = {"bg_color": f"#{fill}"} if fill else {}
    return {"font_color": f"#{ink}", "font_size": size, "valign": "vcenter", **shade, **more}


TEXT = _style()
WRAPPED = _style(text_wrap=True, valign="top")
NOTE = _style(_look.MUTED, size=10)
WRAPPED_NOTE = {**NOTE, "text_wrap": True}
LINK = _style(_look.SERIES[0], size=10, underline=1)
TITLE = _style(_look.WHITE, _look.BRAND, 18, bold=True)
HEADING = _style(_look.BRAND, size=12, bold=True, bottom=1, bottom_color=f"#{_look.BRAND}")
HEADLINE = _style(_look.BRAND, size=14, bold=True, text_wrap=True, indent=1, align="left")
LABEL = _style(shrink=True)
UNIT = {**NOTE, "align": "left", "indent": 1, "shrink": True}
INPUT = _style(_look.INPUT_INK, _look.INPUT_FILL, border=1, border_color=f"#{_look.RULE}")
COLUMN_HEADER = _style(
    _look.WHITE, _look.BRAND, 10, bold=True, text_wrap=True, align="center", border=1, border_color=f"#{_look.RULE}"
)
RESULT_HEADER = {**COLUMN_HEADER, "font_color": f"#{_look.BRAND}", "bg_color": f"#{_look.TINT}"}
FIGURE_LABEL = _style(_look.MUTED, _look.TINT, 10, indent=1, align="left", shrink=True, valign="bottom")
FIGURE = _style(_look.BRAND, _look.TINT, 15, bold=True, indent=1, align="left", shrink=True)
STATUS = _style(_look.MUTED, size=10, text_wrap=True)
STALE = _style(_look.FAULT, bold=True, align="center", shrink=True)
ALARM = {"font_color": f"#{_look.FAULT}", "bg_color": f"#{_look.FAULT_FILL}", "bold": True}
INVITATION = {"font_color": f"#{_look.BRAND}"}

TAB_MAIN, TAB_ANALYSIS, TAB_DATA, TAB_HELP = _look.BRAND, _look.SERIES[1], _look.SERIES[2], _look.MUTED
