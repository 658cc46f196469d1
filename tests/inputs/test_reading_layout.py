"""Headers, and the rows round the data."""

from dataclasses import replace

import pytest

from support.tables import (
    BEST_COST,
    COMPONENTS,
    PARTS,
    changed,
    column_file,
    quote,
    read,
    refusal,
    save_csv,
    save_openpyxl,
)

HEADER, *BODY = COMPONENTS
LAYOUTS = {
    "titles": [["Spare parts, hall 2"], ["Component", "all"], ["Exported", "2024-01-31"], [], *COMPONENTS],
    "group names above the header": [["Part", None, None, "Life"], *COMPONENTS],
    "empty rows": [HEADER, [], *BODY[:2], [None] * 7, [" "], *BODY[2:], [], []],
    "empty columns in front": [[None, None, *row] for row in COMPONENTS],
    "columns reversed": [row[::-1] for row in COMPONENTS],
    "extra columns": [["No", *HEADER, "Remark"], *([n, *row, "a, b\nc"] for n, row in enumerate(BODY))],
    "case and spaces": [[f" {cell.upper()} " if isinstance(cell, str) else cell for cell in r] for r in COMPONENTS],
    "other names": changed(A1="Part", B1="Qty", C1="Price [€]", D1="crt_months", G1="Renewals\nover (h)"),
    "units without brackets": changed(C1="Unit price in EUR", D1="CRT in months", G1="Renewals over h"),
    "full width": changed(C1="Ｐｒｉｃｅ（ＥＵＲ）", D1="CRT（month）", D2="１．５", E2="ｇｉｖｅｎ"),
    "a row of units": [HEADER, [None, "-", "€", "months", None, None, "[h]"], *BODY],
    "header on every page": [*COMPONENTS[:3], HEADER, *BODY[2:]],
    "total": [*COMPONENTS, ["Total", 1280]],
    "total of every column": [*COMPONENTS, [], ["TOTAAL:", 1280, 348, 6, "-", 2.85, 160000], []],
    "total without a label": [*COMPONENTS, [None, 1280, 348]],
    "total with a longer label": [*COMPONENTS, ["Total of 4 parts", 1280, 348, 6]],
    "subtotals": [*COMPONENTS[:3], ["Subtotal", 64], *BODY[2:], ["Subtotal", 1216], ["Grand total", 1280]],
}


@pytest.mark.parametrize("save", [save_csv, save_openpyxl])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_clean_quote(tool, layout, save):
    ran = quote(tool, save("parts", LAYOUTS[layout]))
    assert ran.json["best"]["trmc"] == BEST_COST
    assert "parts," not in ran.err


def test_own_column_names_can_be_mapped(tool):
    path = save_csv("parts.csv", changed(B1="Aantal", C1="Prijs"))
    assert "no column Positions or Unit price" in quote(tool, path).err
    assert quote(tool, path, "--set", "column_names=Positions=Aantal; Price=prijs").json["best"]["trmc"] == BEST_COST


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"D1": "CRT (weeks)"}, "is not in months"),
        ({"D1": "CRT（weeks）"}, "is not in months"),
        ({"C1": "Unit price (k€)"}, "may be in another unit"),
        ({"C1": "Unit price (%)"}, "may be in another unit"),
        ({"F1": "positions"}, "the same column twice"),
    ],
)
def test_headers_that_would_mislead_are_refused(tool, cells, cause):
    ran = quote(tool, save_csv("parts.csv", changed(**cells)))
    assert ran.code == 2 and "parts.csv, line 1" in ran.err and cause in ran.err


@pytest.mark.parametrize("heading", ["Renewals (%)", "Renewals (per year)", "Renewals (x1000)"])
def test_a_header_that_scales_its_numbers_gets_a_warning(tool, heading):
    assert f'"{heading}" were taken as they stand' in quote(tool, save_csv("parts.csv", changed(F1=heading))).err


def test_a_row_of_other_units_is_not_skipped(tool):
    ran = quote(tool, save_csv("parts.csv", [HEADER, [None, None, None, "weeks"], *BODY]))
    assert ran.code == 2 and '"CRT (weeks)" is not in months' in ran.err


def test_a_misspelt_optional_column_gets_a_warning(tmp_path):
    (warning,) = read(column_file(tmp_path, "Prize", [5])).findings.warnings
    assert '"Prize" was not used' in warning and '"Price"' in warning


def test_rows_above_a_wider_second_header_are_not_lost(tool):
    ran = quote(tool, save_csv("parts.csv", [*COMPONENTS[:3], [], [*HEADER, "Profile"], *BODY[2:]]))
    assert ran.code == 2 and "line 5: this is a second header, below a table that starts in row 1" in ran.err


@pytest.mark.parametrize("label", ["Subtotal", "Total", "Total parts", "Summe"])
def test_a_subtotal_with_every_required_value_is_not_counted_twice(tmp_path, label):
    rows = [["Name", "Price"], ["A", "1.200"], ["B", "300,5"], [label, "1.500,5"], ["C", 7], ["D", 8], [label, 15]]
    assert read(save_csv(tmp_path / "t", rows))["name"] == ["A", "B", "C", "D"]


@pytest.mark.parametrize(
    "rows",
    [
        [["Name", "Price"], ["Total", 5], ["Total", 5], ["Total", 10]],
        [["Name", "Price", "Kind"], ["A", 5, "normal"], ["B", 5, "normal"], ["Total", 10, "normal"]],
        [["Customer", "Name", "Price"], ["Total", "A", 5], ["Total", "B", 5], ["Total", "C", 10]],
        [["Name", "Price"], ["A", 5], ["B", 6], ["Total loss cover", 7]],
    ],
)
def test_a_name_may_be_total(tmp_path, rows):
    assert len(read(save_csv(tmp_path / "t", rows))) == 3


@pytest.mark.parametrize(
    ("last", "rows", "warning"),
    [([None, 100], 5, "looks like a total"), (["Average", 25], 5, "looks like a total"), (["Total", 9], 4, "left out")],
)
def test_a_doubtful_total_gets_a_warning(tmp_path, last, rows, warning):
    lives = replace(PARTS, columns=PARTS.columns[3:4], label_column="")
    table = read(save_csv(tmp_path / "t", [["Id", "Life"], *([n, 10 * n] for n in range(1, 5)), last]), lives)
    assert len(table) == rows
    assert "line 6" in table.findings.warnings[0] and warning in table.findings.warnings[0]


@pytest.mark.parametrize("length", [1998, 1999, 2000, 3999, 4000, 6500])
def test_odd_rows_are_found_anywhere_in_a_long_table(tmp_path, length):
    body = [[f"P{number}", 1] for number in range(length)]
    rows = [["Name", "Count"], *body, ["Subtotal", length], ["Name", "Count"], ["", ""], *body, ["Total", 2 * length]]
    table = read(save_csv(tmp_path / "t", rows))
    assert table["count"].sum() == 2 * length
    assert list(table.rows) == [*range(2, length + 2), *range(length + 5, 2 * length + 5)]


def test_all_faults_come_at_once_with_cell_cause_and_remedy(tool):
    rows = changed(B2=None, C2=-83, D3="1-3", E3="Weibul", C4="#REF!", F4="=1/10", A5="divert", B5=1.5)
    ran = quote(tool, save_openpyxl("parts.xlsx", rows))
    assert (ran.code, ran.out) == (2, "")
    faults = dict(line.removeprefix("parts.xlsx, Sheet!").split(" ", 1) for line in ran.err.splitlines())
    expected = {
        "B2": "(Divert, Positions): a value is missing. Enter a whole number",
        "C2": "(Divert, Unit price): -83 is negative. Enter a number, at least 0",
        "D3": '(Crossing, CRT): "1-3" is not a number. Enter a number',
        "E3": '"Weibul" is not known. Did you mean "Weibull"? Enter one of',
        "C4": "the Excel error #REF!. Mend its formula",
        "F4": "the formula has no stored value. Open the file in Excel",
        "A5": "row 2",
        "B5": "1.5 is not allowed. Enter a whole number",
    }
    assert faults.keys() == expected.keys()
    assert not [cell for cell, text in expected.items() if text not in faults[cell]]


def test_a_column_that_is_wrong_throughout_is_cut_short_and_counted_once(tool):
    rows = [["Age", "Status", "Count"], *[["old", "failed", 1]] * 3000, [5, "failed", -1]]
    lines = tool("fit", save_csv("lives.csv", rows), "--json").err.splitlines()
    assert len(lines) == 27 and "line 3002 (Count)" in lines[-2]
    assert lines[-1] == "There are 2,975 more faults in the same columns."


def test_names_lose_what_cannot_be_seen(tmp_path):
    rows = [["Name"], ["Pu\u200bmp"], [" Pump\xa0"], ["Cafe\u0301"], ["Belt\n 2"], ["=1+1"], ["007"]]
    assert read(save_csv(tmp_path / "t", rows))["name"] == ["Pump", "Pump", "Café", "Belt 2", "=1+1", "007"]


@pytest.mark.parametrize("code", ["#N/A", " #REF! ", "#WERT!"])
def test_an_excel_error_saved_in_a_csv_file_is_no_name(tmp_path, code):
    assert f"the Excel error {code.strip()}" in refusal(save_csv(tmp_path / "t", [["Name"], [code]]))
