"""The user's own words in a column of choices, and mappings that a study keeps."""

import random

import pytest
from openpyxl import load_workbook

from support.habits import TABLES, assert_clean, clean_sheet, save
from support.office import named_cell
from support.tables import COMPONENTS, column_file, read, refusal, save_csv

WITH_CHOICES = [name for name, spec in TABLES.items() if any(each.kind in ("choice", "flag") for each in spec.columns)]


def test_unknown_codes_are_counted_and_the_remedy_reads_them(tmp_path):
    path = column_file(tmp_path, "Kind", ["W2", "bell", "w2", "Weibull", "W3"])
    message = refusal(path, codes="normal=bell")
    assert message.count('the codes "W2" (2), "W3" (1).') == 1
    advised = message.partition('--set "codes=')[2].partition('"')[0]
    table = read(path, codes=advised.replace("Yours, Yours", "W2, W3"))
    assert table["kind"] == ["Weibull", "normal", "Weibull", "Weibull", "Weibull"]
    (warning,) = table.findings.warnings
    assert '"W2" (2) as Weibull, "bell" (1) as normal, "W3" (1) as Weibull' in warning


@pytest.mark.parametrize(
    ("codes", "spare"),
    [
        ("yes=S*; no=*", [True, True, False, None, True]),
        ("yes=*; no=S2, (blank)", [True, False, True, False, True]),
        ('S1=yes; no=S2, "a, b", x', [True, False, False, None, False]),
    ],
)
def test_patterns_blanks_and_words_of_ours(tmp_path, codes, spare):
    assert read(column_file(tmp_path, "Spare", ["S1", "S2", "a, b", None, "x"]), codes=codes)["spare"] == spare


@pytest.mark.parametrize(("codes", "cause"), [("yes=x; no=x", "two meanings"), ("nope=x", 'make this "nope"')])
def test_a_slip_in_the_setting_does_not_leave_a_code_with_its_usual_meaning(tmp_path, codes, cause):
    assert cause in refusal(column_file(tmp_path, "Spare", ["x"]), codes=codes)


@pytest.mark.parametrize("name", WITH_CHOICES)
def test_every_table_takes_codes(tmp_path, name):
    rng = random.Random(name)
    while not (sheet := clean_sheet(TABLES[name], rng)).of_kind("choice", "flag"):
        pass
    pairs = set()
    for at in sheet.of_kind("choice", "flag"):
        for row in sheet.body:
            code = f"Z{at}-{list(sheet.columns[at].words.values()).index(row[at])}"
            pairs.add(f"{row[at]}={code}")
            row[at] = code
    assert_clean(read(save(sheet, tmp_path, rng), sheet.spec, codes="; ".join(pairs)), sheet)


def test_a_study_keeps_its_mappings_for_the_next_export_and_the_next_study(tool):
    def cost(study, rows):
        quick = ("--json", "--set", "runs=0", "--set", "sensitivity_range=0")
        return tool("quote", study, "--components", save_csv("parts.csv", rows), *quick).json["best"]["trmc"]

    assert tool("new", "plain.xlsx").code == 0
    book = load_workbook("plain.xlsx")
    named_cell(book, "column_names").value, named_cell(book, "codes").value = "CRT=P-F (months)", "given=MTBF"
    book.save("mapped.xlsx")
    assert tool("new", "moved.xlsx", "--from", "mapped.xlsx").code == 0
    own = {"CRT (months)": "P-F (months)", "given": "MTBF"}
    export = [[own.get(cell, cell) for cell in row] for row in COMPONENTS]
    assert cost("mapped.xlsx", export) == cost("moved.xlsx", export) == cost("plain.xlsx", COMPONENTS)
