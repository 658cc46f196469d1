"""Tables saved as people save them, and read as the product reads them."""

import csv
import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt

from maintenance_tool import _analyses
from maintenance_tool._errors import InputError, Place
from maintenance_tool._inputs.checked import check
from maintenance_tool._inputs.fields import Field, TableSpec
from maintenance_tool._inputs.raw import RawInputs
from maintenance_tool._workbook.sources import table_file

# The PosiSorter case of Stein (2009), and its best plan's cost.
COMPONENTS = [
    ["Component", "Positions", "Unit price", "CRT (months)", "Distribution", "Renewals", "Renewals over (hours)"],
    ["Divert", 45, 83, 1.5, "given", 1.46, 40000],
    ["Crossing", 19, 212, 1.0, "given", 1.08, 40000],
    ["Shoe", 1170, 17, 0.5, "given", 0.10, 40000],
    ["Merge", 46, 36, 3.0, "given", 0.21, 40000],
]
BEST_COST = pytest.approx(214_564.1, abs=0.01)

# A table with a column of every kind.
PARTS = TableSpec(
    "parts", "Parts", "",
    (
        Field("name", "Name", "text", "", required=True),
        Field("count", "Count", "integer", "", minimum=0),
        Field("price", "Price", "money", "", minimum=-1e12),
        Field("life", "Life", "number", "", unit="hours"),
        Field("rate", "Rate", "share", ""),
        Field("kind", "Kind", "choice", "", choices={"Weibull": (), "normal": ("gaussian",)}),
        Field("spare", "Spare", "flag", ""),
        Field("fitted", "Fitted", "date", ""),
    ),
    required=True, label_column="name",
)  # fmt: skip


def quote(tool, path, *options):
    return tool("quote", "--example", "--set", "runs=0", "--components", path, "--json", *options)


def changed(rows=COMPONENTS, **cells):
    """A copy of the rows with other values in some cells: changed(C2="€ 83")."""
    rows = [list(row) for row in rows]
    for address, value in cells.items():
        rows[int(address[1:]) - 1][ord(address[0]) - ord("A")] = value
    return rows


def csv_text(rows, delimiter=",", line_end="\r\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    return text.getvalue()


def save_text(path, text, encoding="utf-8"):
    Path(path).write_bytes(text.encode(encoding))
    return Path(path)


def save_csv(path, rows, delimiter=",", encoding="utf-8", **dialect):
    return save_text(path, csv_text(rows, delimiter, **dialect), encoding)


def save_openpyxl(path, rows, edit=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if edit:
        edit(book.active)
    book.save(path)
    return Path(path)


def save_xlsxwriter(path, rows, edit=None, **options):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd", **options}) as book:
        sheet = book.add_worksheet("Sheet")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if edit:
            edit(sheet)
    return Path(path)


def save_xlwt(path, rows, edit=None, dates_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = dates_1904
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell, *[dated] * isinstance(cell, date))
    if edit:
        edit(sheet)
    book.save(str(path))
    return Path(path)


def save_sheets(path, sheets, hidden=()):
    """A workbook with these rows on each of its sheets: .xls if the path ends so, and otherwise .xlsx."""
    if Path(path).suffix == ".xls":
        book = xlwt.Workbook()
        for title, rows in sheets.items():
            sheet = book.add_sheet(title)
            sheet.visibility = int(title in hidden)
            for down, row in enumerate(rows):
                for across, cell in enumerate(row):
                    sheet.write(down, across, cell)
    else:
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title in hidden else "visible"
            for row in rows:
                sheet.append(row)
    book.save(str(path))
    return Path(path)


WORKBOOK_WRITERS = [save_openpyxl, save_xlsxwriter, save_xlwt]


def rewrite_sheet(path, change):
    """Change the XML of a workbook's first sheet, to what another program would write."""
    with zipfile.ZipFile(path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    parts["xl/worksheets/sheet1.xml"] = change(parts["xl/worksheets/sheet1.xml"].decode())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, content in parts.items():
            book.writestr(name, content)
    return path


def read(path, spec=PARTS, **settings):
    """The checked table in a file. Its warnings are in `.findings.warnings`."""
    raw = RawInputs({name: (value, Place(f"--set {name}")) for name, value in settings.items()})
    raw.tables = table_file(Path(path), _analyses.load("fit"), spec, raw)
    inputs = check((), (spec,), raw)
    inputs.stop_if_faulty()
    return inputs.tables[spec.name]


def refusal(path, spec=PARTS, **settings):
    with pytest.raises(InputError) as caught:
        read(path, spec, **settings)
    return str(caught.value)


def column_file(folder, heading, cells, save=save_csv, **options):
    """A file of PARTS with one column beside the names."""
    rows = [["Name", heading], *([f"Part {number}", cell] for number, cell in enumerate(cells, 1))]
    return save(folder / "parts", rows, **options)
