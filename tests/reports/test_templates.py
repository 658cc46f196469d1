from pathlib import Path
from zipfile import ZipFile

import pytest
from openpyxl import load_workbook
from openpyxl.drawing.image import Image as Picture
from openpyxl.styles import Color, PatternFill
from PIL import Image

from maintenance_tool._analyses import QUESTIONS
from maintenance_tool._reports import pdf
from support.office import needs_libreoffice

QUOTE = ("quote", "--example", "--set", "runs=0")


def sample(book, name):
    return next(cell for label, cell in book["Style"].iter_rows(max_col=2) if label.value == name)


def test_a_restyled_template_brings_its_logo_colours_and_terms(tool):
    tool("templates", "ours")
    book = load_workbook("ours/quote-template.xlsx")
    Image.new("RGB", (200, 120), "red").save("logo.png")
    book.worksheets[0].add_image(Picture("logo.png"), "H1")
    book.worksheets[0]["A3"] = "Prepared for {customer}"
    sample(book, "Table header").fill = PatternFill("solid", fgColor="AA0055")
    sample(book, "Chart colour 1").fill = PatternFill("solid", fgColor="00AA55")
    sample(book, "Chart colour 2").fill = PatternFill("solid", fgColor=Color(theme=5, tint=0.4))
    book["Style"].append(["Terms", "Payment within 30 days."])
    book.save("ours/quote-template.xlsx")
    assert "Kept" in tool("templates", "ours").out

    assert tool(*QUOTE, "--template", "ours/quote-template.xlsx").code == 0
    quote = load_workbook("example-quote.xlsx")
    cells = [cell for sheet in quote for row in sheet.iter_rows() for cell in row]
    assert {"Payment within 30 days.", "Prepared for Example customer"} <= {cell.value for cell in cells}
    assert next(cell for cell in cells if cell.value == "Today").fill.fgColor.rgb.endswith("AA0055")
    assert next(cell for cell in cells if cell.value == "Customer").row > 4  # below the logo
    assert (len(quote["Quote"]._images), "Style" in quote) == (1, False)
    chart = ZipFile("example-quote.xlsx").read("xl/charts/chart1.xml").decode()
    assert '"00AA55"' in chart
    assert '"accent2"' in ZipFile("example-quote.xlsx").read("xl/charts/chart3.xml").decode()


def test_a_template_that_cannot_be_used_is_named(tool):
    tool("templates", ".")
    book = load_workbook("quote-template.xlsx")
    sample(book, "Headline").offset(0, -1).value = "Kop"
    book.save("renamed.xlsx")
    Path("text.xlsx").write_text("no workbook")
    for name, cause in (
        ("renamed.xlsx", 'no row "Headline"'),
        ("text.xlsx", "not a workbook"),
        ("quote-components.xlsx", "named Style"),
        ("gone.xlsx", "does not exist"),
    ):
        ran = tool(*QUOTE, "--template", name)
        assert (ran.code, name in ran.err, cause in ran.err) == (2, True, True)
    assert not Path("example-quote.xlsx").exists()


def test_a_blank_table_is_read_once_filled_in(tool):
    tool("templates", ".")
    book = load_workbook("quote-components.xlsx")
    for column, value in enumerate(("Belt", 3, 10, 1, "exponential", None, None, 10_000), 2):
        book.active.cell(6, column, value)
    book.save("parts.xlsx")
    assert tool(*QUOTE, "--components", "parts.xlsx", "--json").json["run_to_failure"]["failures"] == pytest.approx(12)


@pytest.mark.parametrize("command", list(QUESTIONS)[1:])
def test_every_report_opens_with_the_answer_and_a_chart(tool, command):
    answer = tool(command, "--example", "--json", "-o", "report.xlsx").json
    first = load_workbook("report.xlsx").worksheets[0]
    assert answer["headline"] in [row[0] for row in first.values][:5]
    assert len(first._charts) == 1


@needs_libreoffice
def test_pdf(tool):
    assert "Wrote -q.pdf" in tool(*QUOTE, "--output=-q.xlsx", "--pdf").out
    assert Path("-q.pdf").read_bytes().startswith(b"%PDF")


def test_without_libreoffice_the_quote_is_written_and_the_lack_is_said(tool, monkeypatch):
    monkeypatch.setattr(pdf, "libreoffice", lambda: None)
    ran = tool(*QUOTE, "--pdf")
    assert (ran.code, "LibreOffice is not installed" in ran.err) == (0, True)
    assert [path.name for path in Path().iterdir()] == ["example-quote.xlsx"]
