"""Saves an openpyxl workbook with each formula's value beside it, which openpyxl itself cannot do.

Without the values, a preview pane or Protected View shows empty cells.
"""

from __future__ import annotations

import io
import re
from collections.abc import Mapping
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.writer.excel import ExcelWriter

_FORMULA_CELL = re.compile(r'<c r="([A-Z]+[0-9]+)"( s="[0-9]+")?[^>]*>(<f>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def workbook_bytes(workbook: Workbook, values: Mapping[str, Mapping[str, Any]] | None = None) -> bytes:
    """The .xlsx file, given the formulas' values by sheet and address."""
    draft, final = io.BytesIO(), io.BytesIO()
    ExcelWriter(workbook, ZipFile(draft, "w")).save()
    by_part = {sheet.path[1:]: values[sheet.title] for sheet in workbook.worksheets if values and sheet.title in values}
    with ZipFile(draft) as source, ZipFile(final, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name in by_part:
                content = _with_values(content.decode(), by_part[name]).encode()
            target.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return final.getvalue()


def _with_values(xml: str, values: Mapping[str, Any]) -> str:
    def fill(cell: re.Match[str]) -> str:
        value = values[cell[1]]
        is_text = value is None or isinstance(value, str)
        kind, stored = (' t="str"', escape(value or "")) if is_text else ("", repr(float(value)))
        return f'<c r="{cell[1]}"{cell[2] or ""}{kind}>{cell[3]}<v>{stored}</v></c>'

    return _FORMULA_CELL.sub(fill, xml)
