"""Files that are too large, broken or not what their names say."""

import zipfile
from pathlib import Path

import pytest

from maintenance_tool import _limits
from maintenance_tool._files import workbooks
from maintenance_tool._inputs.columns import Column
from support.tables import (
    BEST_COST,
    COMPONENTS,
    column_file,
    csv_text,
    quote,
    read,
    refusal,
    rewrite_sheet,
    save_csv,
    save_openpyxl,
    save_text,
    save_xlwt,
)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_too_many_rows_are_refused_before_any_value_is_read(tool, monkeypatch, line_end):
    add = Column.add
    monkeypatch.setattr(Column, "add", lambda self, cells: add(self, cells) if len(cells) == 1 else pytest.fail("read"))
    ran = tool("fit", save_text("lives.csv", f"Age{line_end}" + f"5{line_end}" * 2_500_000), "--json")
    assert ran.code == 2 and "over the limit of 2,000,000 rows" in ran.err


def test_blank_lines_and_lines_within_cells_are_no_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(_limits, "TABLE_ROWS", 10)
    assert len(read(save_text(tmp_path / "t", "Name,Note\n" + 'A,"b\nc\nd"\n,\n\n' * 1500))) == 1500


@pytest.mark.parametrize("save", [save_csv, save_openpyxl])
def test_a_table_has_its_own_limit(tool, save):
    def lines(count):
        path = save("lines", [["Cost line", "Amount", "When"], *([f"Line {n}", 1, "yearly"] for n in range(count))])
        return tool("quote", "--example", "--set", "runs=0", "--cost-lines", path, "--json")

    assert lines(500).code == 0
    assert "over the limit of 500 rows" in lines(501).err


def test_too_many_bytes_are_refused(tool, monkeypatch):
    monkeypatch.setattr(_limits, "UNPACKED_BYTES", 2_000_000)
    path = rewrite_sheet(save_openpyxl("parts.xlsx", COMPONENTS), lambda xml: xml + " " * 2_000_000)
    assert path.stat().st_size < 100_000
    assert "unpacks to more than the limit of 2 MB" in quote(tool, path).err
    assert "over the limit of 2 MB" in quote(tool, save_text("parts.csv", "x" * 2_000_001)).err


def test_a_stray_cell_in_the_far_corner_is_named(tool):
    path = save_openpyxl("parts.xlsx", COMPONENTS, lambda sheet: sheet.cell(1_048_576, 16_384, "x"))
    assert "reach row 1,048,576 and column XFD, over the limit of 10,000,000 cells" in quote(tool, path).err
    path = save_openpyxl("parts.xlsx", COMPONENTS, lambda sheet: sheet.cell(1_048_576, 26, "x"))
    assert "reach row 1,048,576 and column Z" in quote(tool, path).err


def test_formats_down_to_the_last_row_are_cut_off_and_lose_nothing(tmp_path, monkeypatch):
    rows = "".join(f'<row r="{row}"><c r="AZ{row}" s="0"/></row>' for row in range(4, 1_048_577))
    saved = [["Name", "Life"], ["A", 1], [None, 2]]
    path = save_openpyxl(tmp_path / "t", saved, lambda sheet: sheet.merge_cells("A2:A3"))
    rewrite_sheet(path, lambda xml: xml.replace("</sheetData>", rows + "</sheetData>"))
    assert len(workbooks.open_book(path).cells("Sheet")) == 3
    assert read(path)["name"] == ["A", "A"]


def test_a_value_far_below_the_rest_is_still_read(tmp_path):
    rows = "".join(f'<row r="{row}"><c r="A{row}" s="0"/></row>' for row in range(3, 200_000))
    rows += '<row r="200000"><c r="A200000"><v>7</v></c></row>'
    path = column_file(tmp_path, "Life", [1], save_openpyxl)
    assert read(rewrite_sheet(path, lambda xml: xml.replace("</sheetData>", rows + "</sheetData>")))["name"][1] == "7"


@pytest.mark.parametrize("save", [save_openpyxl, save_xlwt])
@pytest.mark.parametrize("kept", [0.01, 0.3, 0.5, 0.9])
def test_a_truncated_workbook(tool, save, kept):
    path = save("parts.xlsx", [*COMPONENTS, *([f"P{n}", *COMPONENTS[1][1:]] for n in range(100))])
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * kept)])
    ran = quote(tool, path)
    assert ran.code == 2 and ran.err.startswith("parts.xlsx is damaged, incomplete")


def test_a_sheet_that_ends_early_gives_no_partial_table(tmp_path):
    path = column_file(tmp_path, "Life", [1, 2, 3], save_openpyxl)
    assert "is damaged" in refusal(rewrite_sheet(path, lambda xml: xml[: xml.index('<row r="4"')]))


def test_a_workbook_with_a_password(tool):
    from msoffcrypto.format.ooxml import OOXMLFile  # comes with oletools

    with save_openpyxl("open.xlsx", COMPONENTS).open("rb") as plain, open("parts.xlsx", "wb") as locked:
        OOXMLFile(plain).encrypt("secret", locked)
    assert quote(tool, "parts.xlsx").err == "parts.xlsx is protected by a password. Save a copy without one.\n"


def test_a_protected_sheet_is_read(tool):
    path = save_openpyxl("parts.xlsx", COMPONENTS, lambda sheet: sheet.protection.set_password("secret"))
    assert quote(tool, path).json["best"]["trmc"] == BEST_COST


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "table is empty"),
        (b"\xef\xbb\xbf\r\n", "table is empty"),
        (bytes(4096), "table is empty"),
        (csv_text(COMPONENTS[:1]).encode(), "has no rows"),
        (csv_text(COMPONENTS[1:]).encode(), "no header row"),
        (b"%PDF-1.7\n", "neither a workbook nor a text table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\x02", "neither a workbook nor a text table"),
        ("<html><p>Please log in</p></html>".encode("utf-16"), "a web page or XML"),
        (b"MIME-Version: 1.0\n\n<table><tr><td>A=\n1</td></tr></table>", "a web page or XML"),
        (b"<table><tr><td>Component</td></tr><tr><td>Sho", "ends within its table"),
        (b'<?xml version="1.0"?><Workbook><Table><Row><Cell/></Row></Table></Workbook>', "a web page or XML"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_holds_no_table(tool, content, cause):
    Path("parts.xls").write_bytes(content)
    ran = quote(tool, "parts.xls")
    assert ran.code == 2 and ran.err.startswith("parts.xls") and cause in ran.err


def test_an_archive_that_is_no_workbook(tool):
    with zipfile.ZipFile("parts.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "<document/>")
    assert "not an Excel workbook" in quote(tool, "parts.xlsx").err


@pytest.mark.parametrize(("save", "name"), [(save_csv, "a.xlsx"), (save_openpyxl, "a.csv"), (save_xlwt, "a.xlsx")])
def test_the_content_decides_and_not_the_name(tool, save, name):
    assert quote(tool, save(name, COMPONENTS)).json["best"]["trmc"] == BEST_COST
