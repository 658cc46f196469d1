import datetime
import io

from openpyxl import Workbook, load_workbook
from openpyxl.comments import Comment
from openpyxl.styles import Font

from maintenance_tool._reports.saving import workbook_bytes

VALUES = [
    "a < b & c > d", " padded ", "two\nlines", "=not a formula", "]]> é 漢", "<cellsGoHere/>",
    0, -1.5e-12, 10**15, True,
    datetime.date(2031, 2, 3), datetime.datetime(2031, 2, 3, 4, 5, 6), datetime.time(7, 8), "#N/A", None,
]  # fmt: skip


def book():
    workbook = Workbook()
    sheet = workbook.active
    sheet.append(VALUES)
    sheet["D1"].data_type, sheet["O1"].font = "s", Font(bold=True)
    sheet["A3"], sheet["B3"] = '=IF(G1<1,"x & y","")', "=G1+2"
    sheet["A5"].comment, sheet["B5"].hyperlink = Comment("A note", "Supplier"), "https://example.com/?a=1&b=2"
    sheet.row_dimensions[7].height, sheet.row_dimensions[3].hidden = 33, True
    sheet.merge_cells("A8:C8")
    return workbook


def read(content):
    sheet = load_workbook(io.BytesIO(content)).active
    cells = [
        (each.value, each.data_type, each.number_format, each.font.b, each.comment and each.comment.text,
            each.hyperlink and each.hyperlink.target)
        for row in sheet.iter_rows() for each in row
    ]  # fmt: skip
    return cells, {at: (row.height, row.hidden) for at, row in sheet.row_dimensions.items()}, str(sheet.merged_cells)


def test_it_writes_what_openpyxl_writes_and_the_values_of_formulas():
    ours, theirs = workbook_bytes(book(), {"Sheet": {"A3": "x & y", "B3": 2}}), io.BytesIO()
    book().save(theirs)
    assert read(ours) == read(theirs.getvalue())
    values = load_workbook(io.BytesIO(ours), data_only=True).active
    assert (values["A3"].value, values["B3"].value) == ("x & y", 2)
