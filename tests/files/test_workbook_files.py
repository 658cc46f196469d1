import re
from datetime import date, datetime, time, timedelta

import pytest
import xlwt
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from support.office import converted, needs_libreoffice
from support.tables import (
    BEST_COST,
    COMPONENTS,
    WORKBOOK_WRITERS,
    changed,
    column_file,
    quote,
    read,
    refusal,
    rewrite_sheet,
    save_openpyxl,
    save_xlsxwriter,
    save_xlwt,
)

AS_TEXT = [[str(cell) for cell in row] for row in COMPONENTS]


@pytest.mark.parametrize("rows", [COMPONENTS, AS_TEXT], ids=["numbers", "text"])
@pytest.mark.parametrize(
    ("save", "name"),
    [(save_openpyxl, "a.xlsx"), (save_xlsxwriter, "a.XLSX"), (save_openpyxl, "a.xlsm"), (save_xlwt, "a.xls")],
)
def test_workbooks_give_the_clean_quote(tool, save, name, rows):
    assert quote(tool, save(name, rows)).json["best"]["trmc"] == BEST_COST


@needs_libreoffice
@pytest.mark.parametrize("kind", ["xlsx", "xls", "xlsm", "ods"])
def test_as_libreoffice_saves_them(tool, kind):
    def formats(sheet):
        sheet.parent.epoch = CALENDAR_MAC_1904
        sheet["B2"].number_format = "0%"
        sheet.merge_cells("A2:A3")

    kinds = [["Name", "Rate", "Fitted", "Life"], ["A", 0.08, date(2009, 3, 31), '=""'], [None, 0.5, None, "=1-1"]]
    sound, faulty, mixed = converted(
        [
            save_openpyxl("sound.xlsx", [*changed(C2="=80+3", E2='="giv"&"en"'), ["Total", "=SUM(B2:B5)"]]),
            save_openpyxl("faulty.xlsx", changed(C2="=1/0", A3="=NA()")),
            save_openpyxl("mixed.xlsx", kinds, formats),
        ],
        kind,
    )
    assert quote(tool, sound).json["best"]["trmc"] == BEST_COST
    assert re.search(r"C2 .*#DIV/0!.*\n.*A3 .*#N/A", quote(tool, faulty).err)
    table = read(mixed)
    assert (table["name"], table["rate"].tolist(), table["life"][1]) == (["A", "A"], [0.08, 0.5], 0)
    assert table["fitted"][0].item() == datetime(2009, 3, 31)


@pytest.mark.parametrize("save", [save_openpyxl, save_xlsxwriter])
def test_a_formula_that_was_never_calculated_is_not_read_as_zero(tool, save):
    ran = quote(tool, save("parts.xlsx", changed(C2="=80+3")))
    assert ran.code == 2 and "Sheet!C2 (Divert, Unit price): the formula has no stored value" in ran.err


def test_stored_values_of_formulas_are_read(tmp_path):
    def formulas(sheet):
        sheet.write_formula("B2", "=1-1", None, 0)
        sheet.write_formula("B3", "=80+3", None, 83)

    assert read(column_file(tmp_path, "Price", [1, 1], save_xlsxwriter, edit=formulas))["price"].tolist() == [0, 83]


@pytest.mark.parametrize("code", ["#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#SPILL!", "#CALC!", "#BLOCKED!"])
def test_an_error_in_an_optional_column_is_not_read_as_a_blank(tmp_path, code):
    path = rewrite_sheet(column_file(tmp_path, "Life", [1, "#NUM!"], save_openpyxl), lambda x: x.replace("#NUM!", code))
    assert f"Sheet!B3 (Part 2, Life): the cell shows the Excel error {code}" in refusal(path)


def test_an_error_in_an_xls_file(tmp_path):
    path = column_file(tmp_path, "Life", [1], save_xlwt, edit=lambda sheet: sheet.row(1).set_cell_error(1, "#REF!"))
    assert "Sheet!B2 (Part 1, Life): the cell shows the Excel error #REF!" in refusal(path)


def test_errors_outside_the_table_do_no_harm(tool):
    rows = [["#REF!"], [*COMPONENTS[0], "Check"], *([*row, "=A1"] for row in COMPONENTS[1:])]
    assert quote(tool, save_openpyxl("parts.xlsx", rows)).json["best"]["trmc"] == BEST_COST


EXPORTERS = {
    "prefixed tags": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
    "address last": lambda xml: re.sub(r'<c (r="\w+") ([^>]*?)(/?)>', r"<c \2 \1\3>", xml),
    "indented": lambda xml: re.sub(r"(<c |<f>|<v[ />]|</c>)", r"\n  \1", xml),
    "wrong dimension": lambda xml: re.sub(r'<dimension ref="[^"]*"', '<dimension ref="A1"', xml),
}


@pytest.mark.parametrize("exporter", EXPORTERS)
@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "Excel error #N/A"), ("=2+3", "no stored value")])
def test_the_xml_of_other_exporters(tmp_path, exporter, cell, cause):
    def saved(cells):
        return rewrite_sheet(column_file(tmp_path, "Life", cells, save_openpyxl), EXPORTERS[exporter])

    assert read(saved([1, 2]))["life"].tolist() == [1, 2]
    assert cause in refusal(saved([1, cell]))


def test_a_number_format_changes_no_value(tmp_path):
    def formats(sheet):
        for cell, form in zip(sheet[2][1:], ("0%", '"€" #,##0', '#,##0 "hours"', "0.0,"), strict=True):
            cell.number_format = form

    rows = [["Name", "Rate", "Price", "Life", "Count"], ["A", 0.085, 83.25, 1.170, 1170]]
    table = read(save_openpyxl(tmp_path / "t", rows, formats))
    assert [table[name][0] for name in ("rate", "price", "life", "count")] == rows[1][1:]


@pytest.mark.parametrize(("cell", "cause"), [(date(2024, 5, 1), "date"), (time(1, 30), "time"), (timedelta(2), "time")])
def test_a_number_that_excel_made_a_date_or_time_is_refused(tmp_path, cell, cause):
    assert f"the cell holds the {cause}" in refusal(column_file(tmp_path, "Life", [cell], save_openpyxl))


def test_odd_dates_in_an_xls_file_are_faults_of_their_cells(tmp_path):
    def odd(sheet):
        for row, number in ((1, 0.5), (2, 1e9)):
            sheet.write(row, 1, number, xlwt.easyxf(num_format_str="yyyy-mm-dd"))

    assert refusal(column_file(tmp_path, "Fitted", [1, 1], save_xlwt, edit=odd)).count("is not a date") == 2


@pytest.mark.parametrize(
    ("save", "options"),
    [
        *((save, {}) for save in WORKBOOK_WRITERS),
        (save_openpyxl, {"edit": lambda sheet: setattr(sheet.parent, "epoch", CALENDAR_MAC_1904)}),
        (save_openpyxl, {"edit": lambda sheet: setattr(sheet.parent, "iso_dates", True)}),
        (save_xlsxwriter, {"date_1904": True}),
        (save_xlwt, {"dates_1904": True}),
    ],
)
def test_dates_in_either_date_system(tmp_path, save, options):
    moments = [datetime(2009, 3, 31), datetime(2024, 2, 29, 18, 30)]
    assert read(column_file(tmp_path, "Fitted", moments, save, **options))["fitted"].tolist() == moments


def merging(save, *areas):
    """An edit that merges (top, bottom, left, right), counted from 0, and keeps the first value."""

    def edit(sheet):
        for top, bottom, left, right in areas:
            if save is save_xlwt:
                sheet.merged_ranges.append((top, bottom, left, right))
            else:
                sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)

    return edit


@pytest.mark.parametrize("save", [save_openpyxl, save_xlwt])
class TestMergedCells:
    def test_a_name_holds_for_all_its_rows(self, tmp_path, save):
        rows = [["Name", "Kind", "Life"], ["A", "normal", 1], [None, None, 2], ["B", None, 3]]
        table = read(save(tmp_path / "t", rows, merging(save, (1, 2, 0, 0), (1, 3, 1, 1))))
        assert (table["name"], table["kind"]) == (["A", "A", "B"], ["normal"] * 3)

    def test_a_number_is_neither_repeated_nor_dropped(self, tmp_path, save):
        path = column_file(tmp_path, "Price", [5, None], save, edit=merging(save, (1, 2, 1, 1)))
        assert "Sheet!B3 (Part 2, Price): the number is merged" in refusal(path)

    def test_a_record_two_rows_high_counts_once(self, tmp_path, save):
        rows = [["Name", "Life"], ["A", 1], [], ["B", 2]]
        assert read(save(tmp_path / "t", rows, merging(save, (1, 2, 0, 0), (1, 2, 1, 1))))["name"] == ["A", "B"]

    def test_a_title_and_a_header_of_two_rows(self, tmp_path, save):
        rows = [["Parts"], ["Name", "Figures"], [None, "Life", "Price"], ["A", 1, 2]]
        table = read(save(tmp_path / "t", rows, merging(save, (0, 0, 0, 2), (1, 2, 0, 0), (1, 1, 1, 2))))
        assert (table["name"], table["price"].tolist()) == (["A"], [2])


def test_the_sheet_with_the_table_is_found_and_two_are_not_guessed_between(tool):
    def with_sheet(title, rows):
        def edit(sheet):
            other = sheet.parent.create_sheet(title, 0)
            for row in rows:
                other.append(row)

        return save_openpyxl("parts.xlsx", changed(C2=1) if title == "Components" else COMPONENTS, edit)

    assert quote(tool, with_sheet("Notes", [["Component", "Remark"]])).json["best"]["trmc"] == BEST_COST
    assert quote(tool, with_sheet("Components", COMPONENTS)).json["best"]["trmc"] == BEST_COST
    assert "could both be the table" in quote(tool, with_sheet("Old", changed(C2=1))).err
