"""Whether the inputs have changed since the results were computed.

Calculate copies the inputs that it used to a hidden sheet, and a plain formula compares the two, cell by cell.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._errors import InputError
from maintenance_tool._files.workbooks import Area, Book, Cells
from maintenance_tool._inputs.fields import TableSpec
from maintenance_tool._workbook import styles
from maintenance_tool._workbook.draft import Draft, corners
from maintenance_tool._workbook.editable import EditableBook, cell_value
from maintenance_tool._workbook.names import find, part_name, setting_name, table_name

STALE = "Inputs changed: press Calculate"
NEW = "First fill in the shaded cells"  # until the first calculation
SHEET = "Last inputs"
_FILLED = "(ROWS({0})*COLUMNS({0})-COUNTBLANK({0}))"  # COUNTA would count a formula that gives ""
_AS_TEXT = '(INDEX({0},1,1):INDEX({0},{1}))&""'  # in an array, LibreOffice finds no two numbers EXACT
_ROOM = 60  # for columns that users insert into a table
Snapshot = dict[str, Cells]  # by the name of the hidden cells


def _settings(analysis: Analysis) -> list[str]:
    owners = filter(None, (analysis, analysis.borrows))
    return [setting_name(owner, setting) for owner in owners for setting in owner.all_settings]


def _tables(analysis: Analysis) -> Iterator[tuple[str, TableSpec]]:
    owners = filter(None, (analysis, analysis.borrows))
    yield from {
        table_name(owner, spec): spec for owner in owners for spec in owner.tables if not spec.is_record
    }.items()


def draw_flag(draft: Draft, analysis: Analysis, first_column: int, calculated: bool) -> int:
    """The formulas behind an analysis's flag. Returns the next free column of the hidden sheet."""
    draft.sheet(SHEET)
    names = _settings(analysis)
    tables = list(_tables(analysis))
    # One row for each setting, table and the run itself: its name, what it was, and how far it differs now.
    log = Area(SHEET, 1, first_column, len(names) + len(tables) + 1, 2)
    draft.name(part_name(analysis, "last"), log)
    texts = [f'1-EXACT(IF(ISREF({name}),{name},""),{log.cell(row, 1).address})' for row, name in enumerate(names)]
    column = first_column + 3
    for row, (name, _) in enumerate(tables, len(names)):
        now = draft.need(name).to_bottom
        then = Area(SHEET, 1, column, 1, now.columns + _ROOM)
        draft.name(part_name(analysis, f"last.{name}"), then)
        size = f"MAX({log.cell(row, 1).address},1),COLUMNS({now})"
        before = then.to_bottom.address
        texts.append(
            f"IF(ISREF({name}),SUMPRODUCT(1-EXACT({_AS_TEXT.format(now, size)},{_AS_TEXT.format(before, size)}))"
            f"+ABS({_FILLED.format(now)}-{_FILLED.format(before)}),N({log.cell(row, 1).address}))"
        )
        column += then.columns
    texts.append(f"1-COUNT({log.cell(log.rows - 1, 1).address})")
    for row, text in enumerate(texts):
        draft.formula(log.cell(row, 2), text, int(not calculated))
    flag = draft.need(part_name(analysis, "stale"))
    differences = log.cell(0, 2).sized(log.rows, 1)
    raised = f'IF(COUNTA({log.sized(log.rows, 1)})=0,"{NEW}","{STALE}")'
    draft.formula(flag, f'IF(IFERROR(SUM({differences}),1)=0,"",{raised})', "" if calculated else NEW)
    for text, style in ((STALE, styles.ALARM), (NEW, styles.INVITATION)):
        rule = {"type": "formula", "criteria": f'={flag.address}="{text}"', "format": draft.format(style)}
        draft.sheets[flag.sheet].conditional_format(*corners(flag), rule)
    return column


def take(book: Book, analysis: Analysis) -> Snapshot:
    """The inputs as the book now has them. The log's own order is kept, so an older workbook's formulas still fit."""
    log = find(book, part_name(analysis, "last"))
    known = [row[0] for row in book.block(log)] if log else []
    tables = dict(_tables(analysis))
    names = known if any(known) else [*_settings(analysis), *tables, "calculated"]
    snapshot: Snapshot = {}
    values: list[Any] = []
    for name in names:
        area = find(book, name) if name != "calculated" else None
        if area and name in tables:
            rows = [[cell_value(cell) for cell in row] for row in book.below(area)]
            while len(rows) > 1 and not any(cell is not None for cell in rows[-1]):
                rows.pop()
            snapshot[part_name(analysis, f"last.{name}")] = rows
            values.append(len(rows))
        else:
            values.append(1 if name == "calculated" else book.at(area))
    return {**snapshot, part_name(analysis, "last"): [list(pair) for pair in zip(names, values, strict=True)]}


def forget(book: EditableBook, analysis: Analysis) -> None:
    """Raise the flag, so that results that are only partly written never pass for current ones."""
    log = book.need(part_name(analysis, "last"))
    book.clear(log.cell(log.rows - 1, 1))


def keep(book: EditableBook, snapshot: Snapshot) -> None:
    """Record the inputs that the results on the sheet belong to."""
    for name, rows in snapshot.items():
        area = book.need(name)
        if len(rows[0]) > area.columns:
            raise InputError(f"A table has more than {area.columns} columns. Remove those that are not needed.")
        book.replace(area.to_bottom, rows)
