"""OpenDocument, web pages named .xls, and archives as other programs zip them."""

import zipfile
from html import escape
from pathlib import Path

import openpyxl
import pytest

from maintenance_tool._files.workbooks import open_book
from support.office import converted, needs_libreoffice
from support.tables import BEST_COST, COMPONENTS, quote, read, refusal, save_openpyxl, save_sheets, save_text


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            entry = zipfile.ZipInfo()
            entry.filename = name  # the constructor would mend a backslash on Windows
            archive.writestr(entry, content)
    return Path(path)


def save_ods(path, rows, manifest=""):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    content = f'<office:body {spaces}><table:table table:name="S">{rows}</table:table></office:body>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(path, {"mimetype": kind, "content.xml": content, "META-INF/manifest.xml": manifest})


def ods_row(*cells, repeats=1):
    return f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(cells)}</table:table-row>'


def ods_cell(text="", attributes=""):
    return f"<table:table-cell {attributes}>{f'<text:p>{text}</text:p>' * bool(text)}</table:table-cell>"


def test_a_workbook_zipped_with_backslashes(tool):
    with zipfile.ZipFile(save_openpyxl("parts.xlsx", COMPONENTS)) as book:
        parts = {name.replace("/", "\\"): book.read(name) for name in book.namelist()}
    assert quote(tool, zipped("parts.xlsx", parts)).json["best"]["trmc"] == BEST_COST


@pytest.mark.parametrize(("part", "cause"), [("xl/workbook.bin", "(.xlsb)"), ("parts.csv", "Unpack it")])
def test_other_archives_are_named(tool, part, cause):
    assert cause in quote(tool, zipped("parts.xlsx", {part: "x"})).err


@needs_libreoffice
def test_a_study_and_hidden_rows_and_sheets_in_opendocument(tool):
    assert tool("new", "study.xlsx").code == 0
    book = openpyxl.load_workbook(save_sheets("parts.xlsx", {"Old": COMPONENTS, "It's new": COMPONENTS}, ["Old"]))
    sheet = book["It's new"]
    sheet.row_dimensions[3].hidden = True
    sheet["A2"].comment = openpyxl.comments.Comment("Ask the supplier", "")
    sheet["A3"] = "Two  spaces"
    book.active = 1
    book.defined_names["here"] = openpyxl.workbook.defined_name.DefinedName("here", attr_text="'It''s new'!$A$2:$B$2")
    book.save("parts.xlsx")
    study, parts = converted(["study.xlsx", "parts.xlsx"], "ods")
    saved, original = (tool("quote", path, "--set", "runs=0", "--json").json for path in (study, "study.xlsx"))
    assert saved["best"] == original["best"] and saved["ownership"] == original["ownership"]
    found = open_book(parts)
    assert (found.hidden_sheets, found.hidden_rows("It's new")) == ({"Old"}, {3})
    assert found.block(found.locate("here")) == [["Divert", 45]]
    assert found.cells("It's new")[2][0] == "Two  spaces"


def test_runs_of_equal_cells_and_rows_in_opendocument(tmp_path):
    five = ods_cell("5,00", 'office:value-type="float" office:value="5" table:number-columns-repeated="2"')
    blank = ods_cell("", 'table:number-columns-repeated="16000"')
    rows = ods_row(*map(ods_cell, ("Name", "Count", "Life"))) + ods_row(blank, repeats=3)
    rows += ods_row(ods_cell("A<text:s/>1"), five, blank, repeats=2) + ods_row(blank, repeats=1_000_000)
    table = read(save_ods(tmp_path / "t", rows))
    assert (table["name"], table["life"].tolist(), list(table.rows)) == (["A 1"] * 2, [5, 5], [5, 6])


def test_what_opendocument_cannot_give(tmp_path):
    header, path = ods_row(ods_cell("Name"), ods_cell("Life")), tmp_path / "t"
    uncalculated = ods_row(ods_cell("A"), ods_cell("", 'table:formula="of:=1+1"'))
    assert "S!B2 (A, Life): the formula has no stored value" in refusal(save_ods(path, header + uncalculated))
    assert "over the limit" in refusal(save_ods(path, header + ods_row(ods_cell("A"), repeats=10**9)))
    assert "password" in refusal(save_ods(path, header, "<manifest:encryption-data/>"))
    assert "is damaged" in refusal(save_ods(path, header + "<table:table-row>"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("cell", ["<td>{}</td>", "\n<TD class=a><b>{}</b>&nbsp;"])
def test_a_web_page_is_read_and_named(tool, encoding, cell):
    rows = "".join("<tr>" + "".join(cell.format(escape(str(each))) for each in row) for row in COMPONENTS)
    page = f"<html><style>td {{}}</style><h1>€</h1><table><tr><td colspan=7>Parts</td></tr>{rows}</table></html>"
    ran = quote(tool, save_text("parts.xls", page, encoding))
    assert ran.json["best"]["trmc"] == BEST_COST and "parts.xls is a web page" in ran.err


def test_spans_hidden_rows_and_footnotes_of_a_web_page(tmp_path):
    def page(rows):
        return save_text(tmp_path / "t.xls", f"<table><tr><th>Name<th>Count<th>Life{rows}</table>")

    table = read(page('<tr><td rowspan="2">A &amp; B<td>1<td>2<tr style="display: none"><td>3<td>4'))
    assert (table["name"], table["life"].tolist()) == (["A & B"] * 2, [2, 4])
    assert "reading.hidden_rows" in [warning.id for warning in table.findings.warnings]
    assert "the number is merged" in refusal(page("<tr><td>A<td rowspan=2>1<td>2<tr><td>B<td>4"))
    assert "is not a number" in refusal(page("<tr><td>A<td>12<sup>1</sup><td>2"))
