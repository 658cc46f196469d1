"""An output replaces only a report of ours."""

import shutil
from pathlib import Path

import pytest
from openpyxl import Workbook, load_workbook

from maintenance_tool import InputError, analyse
from maintenance_tool._analyses import QUESTIONS
from maintenance_tool._files.access import shipped
from maintenance_tool._workbook.earlier_reports import check_pdf_path, check_report_path
from support.office import converted, needs_libreoffice
from support.portfolio import study

RELEASED = Path(__file__).with_name("released")
REPORTS = sorted(RELEASED.glob("report-*.xlsx"))


@pytest.fixture
def fit(tool):
    Path("lives.csv").write_text("Age\n100\n250\n300\n")
    return lambda *options: tool("fit", "lives.csv", "-o", "out.xlsx", *options)


def own_workbook(path, *sheets):
    book = Workbook()
    for name in sheets:
        book.create_sheet(name, 0)["A1"] = name
    book.save(path)


def studies(**contents):
    Path("in").mkdir()
    for name, content in contents.items():
        Path("in", f"{name}.xlsx").write_bytes(content)


def assert_refused(run, path, cause):
    before = Path(path).read_bytes()
    ran = run()
    assert (ran.code, cause in ran.err, Path(path).read_bytes() == before) == (2, True, True), ran.err


@pytest.mark.parametrize("command", QUESTIONS)
def test_no_command_writes_over_the_users_own_workbook(tool, command):
    own_workbook("mine.xlsx", "Orders")
    assert_refused(lambda: tool(command, "--example", "-o", "mine.xlsx"), "mine.xlsx", "is not a report")


def test_nor_do_the_other_outputs(tool):
    studies(a=study())
    for path, command in {
        "mine.xlsx": ("quote", "--example", "--json", "--internal", "mine.xlsx"),
        "example-quote.xlsx": ("quote", "--example"),
        "summary.xlsx": ("portfolio", "in", "-o", "summary.xlsx"),
        "a-quote.xlsx": ("portfolio", "in", "--json", "--quotes", ".", "--jobs", "1"),
    }.items():
        own_workbook(path, "Orders")
        assert_refused(lambda command=command: tool(*command), path, "is not a report")
    with pytest.raises(InputError, match="is not a report"):
        analyse("fit", example=True, output="mine.xlsx")


def test_a_portfolio_neither_moves_nor_deletes_the_users_own_workbooks(tool):
    studies(bad=study(hours_per_year="lots"), good=study())
    mine = [Path("bad-quote.xlsx"), Path("good-quote (OUT OF DATE).xlsx")]
    for path in mine:
        own_workbook(path, "Orders")
    assert "Do not send it" in tool("portfolio", "in", "--json", "--quotes", ".", "--jobs", "1").err
    assert [load_workbook(path).sheetnames[0] for path in mine] == ["Orders"] * 2


@pytest.mark.parametrize(
    "make",
    [
        lambda path: own_workbook(path, "Assumptions", "Quote"),
        lambda path: shutil.copyfile(shipped("templates/quote-template.xlsx"), path),
        lambda path: shutil.copyfile(RELEASED / "library-1.xlsx", path),
        lambda path: path.write_text("Date,Site\n2020-01-01,Veghel\n"),
        lambda path: path.write_bytes(REPORTS[0].read_bytes()[:3000]),
    ],
    ids=["sheets named as ours", "template", "library", "text", "damaged"],
)
def test_other_files_stay(fit, make):
    make(Path("out.xlsx"))
    assert_refused(fit, "out.xlsx", "never overwritten")


@pytest.mark.parametrize("earlier", [None, *REPORTS], ids=lambda path: path.stem if path else "today's")
def test_a_report_is_replaced_until_it_gains_a_sheet(fit, earlier):
    Path("out.xlsx").write_bytes(earlier.read_bytes() if earlier else b"")
    if not earlier:
        assert fit().code == 0
    book = load_workbook("out.xlsx")
    assert fit("--set", "component=Belt").code == 0
    assert any("Belt" in str(cell.value) for row in load_workbook("out.xlsx").active for cell in row)
    book.create_sheet("My notes")["A1"] = 1
    book.save("out.xlsx")
    assert_refused(fit, "out.xlsx", "never overwritten")


def test_a_read_only_file_is_never_replaced(fit):
    assert fit("--save-to-library", "team.xlsx").code == 0
    for name in ("team.xlsx", "out.xlsx"):
        Path(name).chmod(0o444)
        assert_refused(lambda: fit("--save-to-library", "team.xlsx"), name, f"{name} is read-only")


def test_a_file_saved_during_the_run_stays(fit, monkeypatch):
    monkeypatch.setattr("maintenance_tool._api._report", lambda *_: own_workbook("out.xlsx", "Orders") or b"new")
    assert fit().code == 2
    assert load_workbook("out.xlsx").sheetnames[0] == "Orders"


@needs_libreoffice
def test_a_report_is_still_ours_when_saved_again_or_printed(fit):
    assert fit("--pdf").code == 0
    Path("out.pdf").write_bytes(Path("out.pdf").read_bytes().replace(b"/Title", b"/Other"))
    check_pdf_path(Path("out.pdf"))
    for path in converted([Path("out.xlsx"), *(shutil.copy(each, ".") for each in REPORTS)]):
        assert path.stat().st_size
        check_report_path(path)


def test_a_pdf_is_replaced_only_as_we_printed_it(fit):
    ours = (RELEASED / "report-fit-1.pdf").read_bytes()
    check_pdf_path(RELEASED / "report-fit-1.pdf")
    for content, cause in ((b"%PDF-1.4 a scan\n%%EOF", "is not a report"), (ours + b"note\n%%EOF", "has been signed")):
        Path("out.pdf").write_bytes(content)
        assert_refused(lambda: fit("--pdf"), "out.pdf", cause)
