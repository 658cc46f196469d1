"""Saves an openpyxl workbook with each formula's value beside it, which openpyxl itself cannot do.

Without the values, a preview pane or Protected View shows empty cells. So the cells are written here, which is also
several times faster, and all else by openpyxl.
"""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.comments.comment_sheet import CommentRecord
from openpyxl.compat import safe_string
from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter
from openpyxl.xml.functions import Element

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_CELLS = "cellsGoHere"


def workbook_bytes(workbook: Workbook, values: Mapping[str, Mapping[str, Any]] | None = None) -> bytes:
    """The .xlsx file, given the formulas' values by sheet and address."""
    file = io.BytesIO()
    _BookWriter(workbook, _Undated(file, "w"), values or {}).save()
    return file.getvalue()


class _Undated(ZipFile):
    """The same workbook gives the same bytes."""

    def writestr(self, zinfo_or_arcname: Any, data: Any, compress_type: Any = None, compresslevel: Any = None) -> None:
        super().writestr(ZipInfo(zinfo_or_arcname), data, ZIP_DEFLATED)


class _BookWriter(ExcelWriter):
    def __init__(self, workbook: Workbook, archive: ZipFile, values: Mapping[str, Mapping[str, Any]]) -> None:
        super().__init__(workbook, archive)
        self._values = values

    def write_worksheet(self, ws: Any) -> None:
        ws._drawing = SpreadsheetDrawing()
        ws._drawing.charts, ws._drawing.images = ws._charts, ws._images
        writer = WorksheetWriter(ws, io.BytesIO())
        rows = "".join(_rows(writer, self._values.get(ws.title, {})))
        writer.write_top()
        writer.xf.send(Element(_CELLS))
        writer.write_tail()
        before, _, after = writer.read().decode().partition(f"<{_CELLS}")
        ws._rels = writer._rels
        self._archive.writestr(ws.path[1:], f"{before}<sheetData>{rows}</sheetData>{after.partition('>')[2]}")
        self.manifest.append(ws)


def _rows(writer: WorksheetWriter, values: Mapping[str, Any]) -> Iterator[str]:
    sheet = writer.ws
    for number, cells in writer.rows():
        layout = "".join(f' {name}="{value}"' for name, value in sheet.row_dimensions.get(number, ()))
        yield f'<row r="{number}"{layout}>'
        for cell in cells:
            if cell._comment is not None:
                sheet._comments.append(CommentRecord.from_cell(cell))
            if cell.hyperlink:
                sheet._hyperlinks.append(cell.hyperlink)
            if (styled := cell.has_style) or cell._value is not None or cell._comment:
                address, style = cell.coordinate, f' s="{cell.style_id}"' if styled else ""
                yield f'<c r="{address}"{style}{_content(cell, values.get(address))}'
        yield "</row>"


def _content(cell: Any, result: Any) -> str:
    """The rest of a cell's element. `result` is its formula's."""
    value, kind = cell._value, cell.data_type
    if value is None or value == "":
        return "/>"
    if kind == "s":
        space = ' xml:space="preserve"' if value != value.strip() else ""
        return f' t="inlineStr"><is><t{space}>{value.translate(_ENTITIES)}</t></is></c>'
    if kind == "f":
        formula = f"<f>{value[1:].translate(_ENTITIES)}</f>"
        if result is None or isinstance(result, str):
            return f' t="str">{formula}<v>{(result or "").translate(_ENTITIES)}</v></c>'
        return f">{formula}<v>{float(result)!r}</v></c>"
    if kind == "d":
        value, kind = to_excel(value, cell.parent.parent.epoch), "n"
    return f' t="{kind}"><v>{safe_string(value)}</v></c>'
