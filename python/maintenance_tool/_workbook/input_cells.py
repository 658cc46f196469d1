"""Lays out settings and tables from their declarations, with units, help, drop-downs and validation."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from maintenance_tool._files.workbooks import Area, Cells
from maintenance_tool._inputs.fields import NUMERIC, Field, TableSpec
from maintenance_tool._workbook import styles
from maintenance_tool._workbook.draft import Draft, Style, corners

_LARGEST = 1e15
_LONGEST_MESSAGE, _LONGEST_TITLE = 255, 32  # Excel's limits for validation
_PATTERNS = {
    "number": "[>=1000]#,##0;General", "integer": "#,##0", "money": "#,##0.00#####", "share": "0.0##%",
    "date": "yyyy-mm-dd",
}  # fmt: skip
_SPARE_COLUMNS = 6  # for a table that takes columns of the user's own


def input_style(field: Field | None, in_table: bool) -> Style:
    """How an input's cell looks."""
    kind = field.kind if field else ""
    pattern = _PATTERNS.get(kind, "@" if kind == "text" and in_table else "General")
    align = "right" if kind in (*NUMERIC, "date") or not in_table else "left" if field else "center"
    return {**styles.INPUT, "num_format": pattern, "align": align, "indent": int(align == "left"), "shrink": True}


def validate(draft: Draft, area: Area, field: Field) -> None:
    """Show a field's help beside its cells, and refuse what it cannot be. Pasting bypasses this; Calculate does not."""
    default = "" if field.default is None else f" Blank is {default_text(field)}."
    message = field.help + default * ("lank" not in field.help and len(field.help + default) <= _LONGEST_MESSAGE)
    rule: dict[str, Any] = {
        "validate": "any",
        "input_title": field.label[:_LONGEST_TITLE],
        "input_message": message[:_LONGEST_MESSAGE],
        "error_message": f"Enter {field.allowed}."[:_LONGEST_MESSAGE],
    }
    if field.kind in NUMERIC:
        low = next((bound for bound in (field.lowest, field.above) if bound is not None), -_LARGEST)
        high = next((bound for bound in (field.highest, field.below) if bound is not None), _LARGEST)
        kind = "integer" if field.kind == "integer" else "decimal"
        rule |= {
            "validate": kind,
            "criteria": "between",
            "minimum": max(low, -_LARGEST),
            "maximum": min(high, _LARGEST),
        }
    elif field.kind == "date":
        rule |= {"validate": "decimal", "criteria": ">", "value": 0}
    elif field.kind in ("choice", "flag"):
        rule |= {"validate": "list", "source": list(dict.fromkeys(field.words.values())), "error_type": "warning"}
    elif isinstance(field.suggestions, str) and draft.has_library:
        rule |= {"validate": "list", "source": f"=mt.{field.suggestions}", "show_error": False}
    elif field.suggestions and not isinstance(field.suggestions, str):
        rule |= {"validate": "list", "source": list(field.suggestions), "show_error": False}
    draft.sheets[area.sheet].data_validation(*corners(area), rule)


def default_text(field: Field) -> str:
    """What a blank stands for, as a user would type it."""
    if field.kind == "flag":
        return "yes" if field.default else "no"
    if field.kind == "share":
        return f"{field.default * 100:g}%"
    return f"{field.default:,.10g}" if field.kind in NUMERIC else str(field.default)


def draw_settings(draft: Draft, corner: Area, named: Sequence[tuple[str, Field]], help_columns: int = 0) -> int:
    """Groups of label, value (two columns) and unit, and optionally the help. Returns the rows used."""
    row = 0
    for group, members in groupby(named, lambda each: each[1].group):
        heading = corner.cell(row)
        if group:
            draft.paint(corner.cell(row).sized(1, 4 + help_columns), styles.HEADING)
            draft.write(corner.cell(row), [[group]])
            row += 1
        for name, field in members:
            draft.cell(corner.cell(row), field.label, styles.LABEL)
            value = draft.cell(corner.cell(row, 1).sized(1, 2), None, input_style(field, False), name)
            validate(draft, value.cell(), field)
            draft.cell(corner.cell(row, 3), field.unit, styles.UNIT)
            if help_columns:
                default = "" if field.default is None else f" Default: {default_text(field)}."
                draft.cell(corner.cell(row, 4).sized(1, help_columns), field.help + default, styles.WRAPPED_NOTE)
                draft.rows(corner.cell(row), height=max(15, 13.5 * (1 + len(field.help + default) // 135)))
            if field.internal:
                _fold(draft, corner.cell(row), heading)
            row += 1
    return row


def _fold(draft: Draft, row: Area, heading: Area) -> None:
    """Hide a row under its group's heading, where a + opens it, with or without macros."""
    draft.sheets[row.sheet].outline_settings(symbols_below=False)
    draft.rows(row, level=1, hidden=True)
    draft.rows(heading, collapsed=True)
    note = {**styles.HEADING, **styles.NOTE, "bold": False}
    draft.cell(heading.cell(0, 4), "Out of the customer's sight. Press the + at the left to open it.", note)


def table_fields(spec: TableSpec, rows: Cells) -> list[Field | None]:
    """The field of each of a table's columns on a sheet; None for the user's own."""
    spare = _SPARE_COLUMNS * (spec.extras != "ignore") if rows[0][-1] is not None else 0
    return [*ordered(spec), *[None] * (len(rows[0]) - len(spec.columns) + spare)]


def ordered(spec: TableSpec) -> list[Field]:
    """A table's columns, with those that are rarely used last."""
    return sorted(spec.columns, key=lambda column: column.advanced)


def draw_table(draft: Draft, corner: Area, name: str, spec: TableSpec, rows: Cells) -> Area:
    """A header row, and input cells from there to the bottom of the sheet. Returns the header row."""
    fields = table_fields(spec, rows)
    header = corner.sized(1, len(fields))
    for at, field in enumerate(fields):
        draft.paint(corner.cell(0, at), styles.COLUMN_HEADER)
        draft.columns(corner.cell(0, at), style=input_style(field, True))
        if field:
            validate(draft, corner.cell(1, at).to_bottom, field)
    draft.rows(header, height=41)
    draft.paint(Area(corner.sheet, 1, corner.column, corner.row - 1, len(fields)), styles.TEXT)
    draft.name(name, header)
    draft.write(header, rows)
    return header


def column_width(field: Field | None, cells: Sequence[Any]) -> float:
    """A width that shows a column's header and its first values."""
    header, *values = cells
    longest_word = max(map(len, str(header or "").split()), default=0)
    longest_text = max((len(value) for value in values[:200] if isinstance(value, str)), default=0)
    return min(max(longest_word + 2, longest_text + 2, 18 if field and field.kind == "text" else 11.5), 60)
