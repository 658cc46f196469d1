"""A report workbook under construction: its sheets, styles, names and formula values."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

from openpyxl.styles import Alignment
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from maintenance_tool._analyses.formats import Shown, storable
from maintenance_tool._files.workbooks import Area
from maintenance_tool._languages import ENGLISH, Language
from maintenance_tool._messages import public
from maintenance_tool._reports.cells import Editable, Formula, plain
from maintenance_tool._reports.saving import workbook_bytes
from maintenance_tool._reports.template import load_template, set_up_page
from maintenance_tool._workbook.earlier_reports import report_mark

_NOT_A_NUMBER = public(
    "cell.refused", "Enter a number. A cost cannot be negative, and a rate is a percentage such as 8%."
)


class Look(NamedTuple):
    """How a cell is drawn: a sample of the template, and what the layout adds to it."""

    sample: str
    align: str = "left"
    wrap: bool = False
    indent: int = 0
    vertical: str = "center"
    shrink: bool = False


class Document:
    """The template's workbook, filled in. Where it is not `live`, formulas are written as their values."""

    def __init__(self, template: Path | None, language: str = ENGLISH, live: bool = True) -> None:
        self.language, self.live = Language(language), live
        self.template, self.say = load_template(template, self.language.code), self.language.say
        self.workbook = self.template.workbook
        self.footer = ""
        self._styles: dict[tuple[Look, str, bool], Any] = {}
        self._values: defaultdict[str, dict[str, Any]] = defaultdict(dict)
        self._validations: dict[tuple[str, float, float], DataValidation] = {}
        self._order: list[str] = []

    def letterhead(self, name: str, **texts: str) -> Any:
        """The first sheet, renamed, with its placeholders filled in."""
        sheet = self.workbook.worksheets[0]
        sheet.title = self.say(name)
        texts = {key: self.say(text) for key, text in texts.items()}
        set_up_page(sheet)
        for cell in sheet._cells.values():
            if isinstance(cell.value, str):
                cell.value = re.sub(r"\{(\w+)\}", lambda found: texts.get(found[1], ""), cell.value)
                cell.data_type = "s"
        self.workbook.properties.title = texts.get("title")
        self.workbook.properties.language = self.language.code
        return sheet

    def new_sheet(self, title: str, hidden: bool = False) -> Any:
        """An empty sheet, named as nearly after the title as Excel allows."""
        name = stem = " ".join(re.sub(r"[^\w,()%-]+", " ", self.say(title)).split())[:28].strip() or "Table"
        taken, number = {each.lower() for each in (*self.workbook.sheetnames, "History")}, 1
        while name.lower() in taken:
            number += 1
            name = f"{stem} {number}"
        sheet = self.workbook.create_sheet(name)
        sheet.sheet_state = "hidden" if hidden else "visible"
        return sheet

    def arrange(self, sheets: Sequence[Any]) -> None:
        """Put these sheets first, in this order."""
        self._order = [sheet.title for sheet in sheets]

    def put(self, sheet: Any, row: int, column: int, content: Any, look: Look | None = None, pattern: str = "") -> None:
        """Write a value, a Formula or an Editable. Text is stored as text, whatever it looks like."""
        cell = sheet.cell(row, column)
        value = storable(self.say(plain(content)))
        if isinstance(content, Formula) and self.live:
            cell.value = "=" + content.text
            self._values[sheet.title][cell.coordinate] = value
        elif value is not None:
            cell.value = value
            if isinstance(value, str):
                cell.data_type = "s"
        if isinstance(content, Editable) and self.live:
            self._validation(sheet, content).add(cell.coordinate)
            look = look and look._replace(sample="Input")
        if look:
            quoted = isinstance(content, str) and content.startswith(("=", "+", "-", "@"))
            self._style(cell, look, self.language.cell_pattern(pattern or Shown(None).pattern), quoted)

    def block(self, sheet: Any, row: int, column: int, rows: Sequence[Sequence[Any]]) -> Area:
        """Write rows without any style, for a hidden sheet."""
        for down, cells in enumerate(rows):
            for across, content in enumerate(cells):
                if type(content) is float and math.isfinite(content):
                    sheet.cell(row + down, column + across, content)
                elif content is not None:
                    self.put(sheet, row + down, column + across, content)
        return Area(sheet.title, row, column, len(rows), max(map(len, rows), default=0))

    def name(self, name: str, area: Area) -> None:
        """Give cells a name that formulas can use."""
        self.workbook.defined_names[name] = DefinedName(name, attr_text=str(area))

    def remove(self, sheets: Sequence[Any]) -> None:
        """Take sheets out again, with the names of their cells."""
        titles, names = {sheet.title for sheet in sheets}, self.workbook.defined_names
        for name in [name for name, each in names.items() if next(each.destinations)[0] in titles]:
            del names[name]
        for sheet in sheets:
            self.workbook.remove(sheet)

    def to_bytes(self) -> bytes:
        """The finished file."""
        workbook, order = self.workbook, self._order
        rank = {title: at for at, title in enumerate(order)}
        workbook._sheets.sort(key=lambda sheet: (sheet.sheet_state != "visible", rank.get(sheet.title, len(order))))
        first = workbook.worksheets[0]
        if not first.oddFooter:  # a company's own footer wins
            first.oddFooter.left.text = " " + self.say(self.footer)[:100].replace(
                "&", "&&"
            )  # a digit would join the font size
            first.oddFooter.right.text = self.say(
                public("footer.page", "Page {page} of {pages}", page="&P", pages="&N")
            )
            first.oddFooter.left.size = first.oddFooter.right.size = 9
        for sheet in workbook.worksheets:
            sheet.oddFooter = first.oddFooter
            sheet.sheet_view.tabSelected = sheet is first
        workbook.properties.keywords = report_mark(workbook.sheetnames)
        return workbook_bytes(workbook, self._values)

    def _style(self, cell: Any, look: Look, pattern: str, quoted: bool) -> None:
        """Building a style is slow in openpyxl, so each is built once."""
        if (look, pattern, quoted) not in self._styles:
            cell._style = copy(self.template.samples[look.sample]._style)
            cell.alignment = Alignment(
                look.align, look.vertical, wrap_text=look.wrap, indent=look.indent, shrink_to_fit=look.shrink
            )
            cell.number_format, cell.quotePrefix = pattern, quoted
            self._styles[look, pattern, quoted] = cell._style
        cell._style = copy(self._styles[look, pattern, quoted])

    def _validation(self, sheet: Any, number: Editable) -> DataValidation:
        identity = (sheet.title, number.lowest, number.highest)
        if identity not in self._validations:
            self._validations[identity] = rule = DataValidation(
                type="decimal", operator="between", formula1=f"{number.lowest:.15g}".upper(),
                formula2=f"{number.highest:.15g}".upper(), showErrorMessage=True,
                error=self.say(_NOT_A_NUMBER),
            )  # fmt: skip
            sheet.add_data_validation(rule)
        return self._validations[identity]
