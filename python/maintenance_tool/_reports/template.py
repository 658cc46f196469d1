"""The report template: a letterhead sheet, and a Style sheet of sample cells that a company may restyle."""

from __future__ import annotations

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.properties import PageSetupProperties

from maintenance_tool import _look
from maintenance_tool._errors import InputError
from maintenance_tool._files.access import open_input, shipped
from maintenance_tool._files.workbooks import open_book
from maintenance_tool._inputs.columns import clean_text
from maintenance_tool._messages import public

TEMPLATE = "templates/quote-template.xlsx"
COLUMNS, COLUMN_WIDTH = 10, 11.5
_STYLE_SHEET = "Style"
_LETTERHEAD_ROWS = 20
_RULE = Border(bottom=Side("thin", color=_look.RULE))
# Each sample's size, weight, ink, fill and border.
_SAMPLES: dict[str, tuple[int, bool, str, str | None, Border | None]] = {
    "Title": (18, True, _look.BRAND, None, None),
    "Headline": (16, True, _look.BRAND, None, None),
    "Heading": (13, True, _look.BRAND, None, None),
    "Text": (11, False, _look.INK, None, None),
    "Note": (10, False, _look.MUTED, None, None),
    "Warning": (11, False, _look.WARNING, None, None),
    "Figure": (18, True, _look.BRAND, _look.TINT, None),
    "Figure label": (10, False, _look.MUTED, _look.TINT, None),
    "Table header": (10, True, _look.WHITE, _look.BRAND, None),
    "Table row": (11, False, _look.INK, None, _RULE),
    "Marked row": (11, True, _look.INK, _look.GOOD, _RULE),
    "Input": (11, False, _look.INPUT_INK, _look.INPUT_FILL, _RULE),
}
_CHART_COLOURS = [f"Chart colour {number}" for number in range(1, len(_look.SERIES) + 1)]
_TERMS = (
    public(
        "terms.expected",
        "Costs, failures and availability are expected values under the assumptions in this quote. They are not "
        "guaranteed, unless an offer in it says so.",
    ),
)
_PARTIES = (public("signature.customer", "For the customer"), public("signature.supplier", "For the supplier"))
_HOW_TO = (
    "Restyle the cells in column B: reports copy their font, fill and border. Keep the names in column A.",
    "Add a row named Terms for each paragraph of your terms, and one named Signature for each party. "
    "Rows named Terms de, Terms nl and so on are for quotes in that language.",
    "The terms that we ship, and the conditions that a quote states, are a starting point and no legal advice. "
    "Their translations are model-written.",
    "Put your logo and address on the first sheet, within columns A to J and the first 20 rows. There, {title}, "
    "{subtitle}, {customer}, {date} and {reference} are filled in. Text boxes and shapes are not kept.",
)


@dataclass(frozen=True)
class Template:
    """A loaded template. Its workbook holds the letterhead alone, and becomes the report."""

    workbook: Workbook
    samples: dict[str, Any]
    chart_colours: list[Any]
    terms: list[str]
    signatures: list[str]
    letterhead_rows: int


def build_template() -> Workbook:
    """The template that ships."""
    workbook = Workbook()
    head = workbook.worksheets[0]
    head.title = "Letterhead"
    for row, (text, size, height) in enumerate((("{title}", 22, 40), ("{subtitle}", 12, 24)), 1):
        head.row_dimensions[row].height = height
        for column in range(1, COLUMNS + 1):
            head.cell(row, column).fill = PatternFill("solid", fgColor=_look.BRAND)
        cell = head.cell(row, 1, text)
        cell.font = Font(_look.FONT, size, bold=row == 1, color=_look.WHITE)
        cell.alignment = Alignment(vertical="bottom" if row == 1 else "top", horizontal="left", indent=1)
    set_up_page(head)

    style = workbook.create_sheet(_STYLE_SHEET)
    for line in _HOW_TO:
        style.append([None, line])
        style.row_dimensions[style.max_row].height = 32
    for name, (size, bold, ink, fill, border) in _SAMPLES.items():
        style.append([name, "Sample 1,234"])
        sample = style.cell(style.max_row, 2)
        sample.font, sample.border = Font(_look.FONT, size, bold=bold, color=ink), border or Border()
        sample.fill = PatternFill("solid", fgColor=fill) if fill else PatternFill()
    for name, colour in zip(_CHART_COLOURS, _look.SERIES, strict=True):
        style.append([name])
        style.cell(style.max_row, 2).fill = PatternFill("solid", fgColor=colour)
    for party in _PARTIES:
        style.append(["Signature", str(party)])
    for paragraph in _TERMS:
        style.append(["Terms", str(paragraph)])
        style.row_dimensions[style.max_row].height = 32
    for cell in style["B"]:
        cell.alignment = Alignment(wrap_text=True, vertical="top")
    set_up_page(style, [18, 100])
    return workbook


def set_up_page(sheet: Any, widths: Any = (COLUMN_WIDTH,) * COLUMNS) -> None:
    """A4, one page wide, with these column widths and no grid."""
    sheet.column_dimensions.clear()
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[sheet.cell(1, column).column_letter].width = width
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    margins = sheet.page_margins
    margins.left = margins.right = margins.top = 0.6
    margins.bottom, margins.footer = 0.75, 0.4


def load_template(path: Path | None, language: str = "en") -> Template:
    """A company's template, or the one that ships."""
    remedy = 'Start from a fresh copy: "maintenance-tool templates FOLDER" writes one.'
    if path and not open_book(path):  # this also names a damaged, protected or oversized file
        raise InputError(f"{path} is not a workbook. {remedy}")
    path = path or shipped(TEMPLATE)
    with open_input(path) as file, warnings.catch_warnings(action="ignore"):
        try:
            workbook = load_workbook(io.BytesIO(file.read()), data_only=True, keep_links=False)
        except Exception:
            raise InputError(f"{path} cannot be used as a template. Save it as .xlsx. {remedy}") from None
    if _STYLE_SHEET not in workbook.sheetnames[1:]:
        raise InputError(f"{path} needs a letterhead sheet, and after it a sheet named {_STYLE_SHEET}. {remedy}")
    rows = [
        (clean_text(name.value), sample) for name, sample in workbook[_STYLE_SHEET].iter_rows(max_col=2, max_row=500)
    ]
    samples = dict(rows)
    if missing := [name for name in (*_SAMPLES, *_CHART_COLOURS) if name not in samples]:
        raise InputError(f'{path}: column A of the {_STYLE_SHEET} sheet has no row "{missing[0]}". {remedy}')
    for sheet in workbook.worksheets[1:]:
        workbook.remove(sheet)
    workbook.defined_names.clear()
    workbook.active, workbook.template = 0, False

    def texts(wanted: str) -> list[str]:
        """The texts that we ship, where a company has left them, are translated."""
        shipped_texts = {str(text): text for text in (*_TERMS, *_PARTIES)}
        found = [clean_text(cell.value) for name, cell in rows if name.casefold() == wanted.casefold() and cell.value]
        return [shipped_texts.get(text, text) for text in found]

    def in_language(name: str) -> list[str]:
        return texts(f"{name} {language}") or texts(name)

    colours = [samples[name].fill.fgColor for name in _CHART_COLOURS]
    used = _letterhead_rows(path, workbook.worksheets[0])
    return Template(workbook, samples, colours, in_language("Terms"), in_language("Signature"), used)


def _letterhead_rows(path: Path, sheet: Any) -> int:
    """The rows that the letterhead's cells and pictures take."""
    last = max(
        (row for (row, _), cell in sheet._cells.items() if cell.value is not None or cell.fill.fill_type), default=0
    )
    for image in sheet._images:
        anchor = image.anchor
        if hasattr(anchor, "to"):
            last = max(last, anchor.to.row + 1)
        elif hasattr(anchor, "_from"):
            row, left = anchor._from.row, (anchor._from.rowOff + anchor.ext.height) / 12_700
            while left > 0:
                row += 1
                left -= sheet.row_dimensions[row].height or _look.ROW_POINTS
            last = max(last, row)
    if last > _LETTERHEAD_ROWS:
        raise InputError(f"{path}: the letterhead reaches row {last}. Keep it within {_LETTERHEAD_ROWS} rows.")
    return last
