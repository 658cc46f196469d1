import math
from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

from support.habits import TABLES
from support.tables import BEST_COST, PARTS, changed, column_file, quote, read, refusal, save_csv, save_openpyxl


@pytest.mark.parametrize(
    ("heading", "text", "value"),
    [
        *[("Price", text, 83) for text in ("€ 83", "83 €", "EUR 83", "83,00 euro", "€83,-", " 83 ", "+83", "83.")],
        *[("Price", text, 83) for text in ("'83", '="83"', "８３", "￥８３", "\u200e83\u200b", "8.3E+01", "R 83")],
        *[("Price", text, -83) for text in ("-83", "−83", "(83)", "（８３）", "83-", "-€ 83", "€ -83", "(€ 83)")],
        *[("Price", text, 1234.5) for text in ("1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.50")],
        *[("Price", text, 450_000) for text in ("€ 450.000,-", "450.000,--", "450.000,– €", "450,000.-", "450'000.–")],
        *[("Price", text, 83) for text in ("83 excl. VAT", "€83 + VAT", "83,- ex 21% btw", "83 net", "83 €/pc")],
        *[("Count", text, 45) for text in ("45 pcs", "45x", "45 St.")],
        *[("Life", text, 1200) for text in ("1.200,-", "1200 Std.", "1,200.0 operating hours")],
        ("Price", "１，２３４．５", 1234.5),
        *[("Price", text, 1234567) for text in ("1.234.567", "1,234,567", "12,34,567", "1\xa0234\xa0567")],
        *[("Life", text, 0.125) for text in ("0.125", "0,125", ".125", "0.125 h", "0,125 hours")],
        ("Life", "1234.567", 1234.567),
        *[("Rate", text, 0.08) for text in ("8%", "8 %", "8,0%", "８％", "0.08")],
        ("Rate", "2.125%", 0.02125),
        *[("Count", text, 12) for text in ("12", "12.0", "012", "1.2e1")],
        *[("Life", text, math.nan) for text in ("", " ", "n/a", "NULL", "-")],
    ],
)
def test_spellings(tmp_path, heading, text, value):
    assert read(column_file(tmp_path, heading, [text]))[heading.lower()][0] == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *[("Life", text) for text in ("1-3", "about 5", "<5", "5k", "1,2,3", "1 5", "10²", "1½", "1_000", "0x10")],
        *[("Life", text) for text in ("NaN", "inf", "1e999", "5 years", "€ 5", "5%", "#####", "5\n6", True)],
        *[
            ("Price", text)
            for text in ("-", "k€ 5", "R1", "5 mln", "1,200,-", "5 per month", "5 + VAT + freight", "1.234.56")
        ],
    ],
)
def test_what_is_no_number_is_named(tmp_path, heading, cell):
    message = refusal(column_file(tmp_path, heading, [1, cell], save_openpyxl))
    assert f"Sheet!B3 (Part 2, {heading})" in message and "is not a number. Enter a number" in message


@pytest.mark.parametrize(("clue", "value"), [("2,5", 1170), ("1.000.000", 1170), ("2.5", 1.17), ("0.125", 1.17)])
def test_a_clue_anywhere_in_the_file_settles_the_decimal_mark(tmp_path, clue, value):
    rows = [["Name", "Life", "Price"], ["A", "1.170", "5"], *[["B", "7", "5"]] * 5000, ["C", "7", clue]]
    assert read(save_csv(tmp_path / "t", rows, ";"))["life"][0] == value


def test_without_a_clue_the_cell_is_named_and_an_option_settles_it(tmp_path):
    path = column_file(tmp_path, "Life", ["12", "1.170", "-2.500"])
    assert 'line 3 (Part 2, Life): "1.170" could be 1.17 or 1170' in refusal(path)
    assert "decimal_mark=comma" in refusal(path)
    assert_array_equal(read(path, decimal_mark="comma")["life"], [12, 1170, -2500])
    assert_array_equal(read(path, decimal_mark="point")["life"], [12, 1.17, -2.5])


def test_a_dash_for_the_cents_settles_its_own_number_whatever_the_others_show(tmp_path):
    assert_array_equal(read(column_file(tmp_path, "Price", ["450.000,-", "99.50"]))["price"], [450_000, 99.5])


@pytest.mark.parametrize(("other", "warned"), [("99.50", True), ("0.125", False), ("1250.000", False)])
def test_an_amount_with_three_decimals_is_questioned_unless_that_is_the_habit(tmp_path, other, warned):
    warnings = read(column_file(tmp_path, "Price", ["450.000", other])).findings.warnings
    assert [warning.id for warning in warnings] == ["reading.likely_thousands"] * warned


def test_clues_that_disagree_settle_nothing(tmp_path):
    assert "could be 1.17 or 1170" in refusal(column_file(tmp_path, "Life", ["1.5", "2,5", "1.170"]))


def test_a_named_mark_that_the_file_contradicts_is_refused(tmp_path):
    message = refusal(column_file(tmp_path, "Life", ["1.170", "2.5"]), decimal_mark="comma")
    assert "line 3" in message and "another decimal mark" in message


@pytest.mark.parametrize("code", ["1.1", "1."])
def test_item_numbers_do_not_turn_forty_thousand_into_forty(tmp_path, code):
    path = save_csv(tmp_path / "t", [["No", "Name", "Life"], [code, "A", "40.000"]], ";")
    assert "could be 40 or 40000" in refusal(path)


def test_a_mark_taken_from_an_unused_column_is_announced(tmp_path):
    table = read(save_csv(tmp_path / "t", [["Name", "Life", "Weight"], ["A", "40.000", "2,5"]], ";"))
    assert table["life"][0] == 40_000
    assert 'as in the column "Weight"' in table.findings.warnings[0]


def test_a_percentage_typed_without_its_sign_is_refused(tmp_path, tool):
    assert "If you meant 8%, enter 8% or 0.08" in refusal(column_file(tmp_path, "Rate", ["8"]))
    assert "If you meant 8%" in tool("quote", "--example", "--set", "discount_rate=8", "--json").err


@pytest.mark.parametrize("heading", ["Rate (%)", "Rate %", "Rate [in %]"])
def test_half_a_percent_is_not_read_as_a_half(tmp_path, heading):
    assert "whether 1 is 1% or 100%" in refusal(column_file(tmp_path, heading, ["0.5"]))


def test_a_continental_file_gives_the_same_quote(tool):
    rows = changed(C2="€ 83,00", D2="1,5", F2="1,46", G2="40.000", B4="1.170", D3="1", F3="1,08", D4="0,5", F4="0,1")
    result = quote(tool, save_csv("parts.csv", changed(rows, D5="3", F5="0,21"), ";", "cp1252")).json
    assert result["best"]["trmc"] == BEST_COST
    assert not [warning for warning in result["warnings"] if "parts.csv" in warning]


@pytest.mark.parametrize(("cells", "warned"), [(["€ 5", "6 EUR"], False), (["€ 5", "$6"], True)])
def test_mixed_currencies(tmp_path, cells, warned):
    assert bool(read(column_file(tmp_path, "Price", cells)).findings.warnings) == warned


@pytest.mark.parametrize("cells", [{"C2": "$83"}, {"C1": "Unit price ($)"}, {"C1": "Unit price USD"}])
def test_dollars_in_a_quote_in_euros_get_a_warning(tool, cells):
    path = save_csv("parts.csv", changed(**cells))
    assert "but the currency is EUR" in quote(tool, path).err
    assert "currency" not in quote(tool, path, "--set", "currency=USD").err


def test_codes_in_an_extra_column_stay_text(tmp_path):
    rows = [["Name", "Region", "Speed"], ["A", "R1", "2,5"], ["B", "R2", ""]]
    extras = read(save_csv(tmp_path / "t", rows, ";"), replace(PARTS, extras="any")).extras
    assert extras["Region"] == ["R1", "R2"]
    assert_array_equal(extras["Speed"], [2.5, math.nan])


def test_choices_and_flags(tmp_path):
    kinds = read(column_file(tmp_path, "Kind", [" WEIBULL ", "Ｗｅｉｂｕｌｌ", "Gaussian.", "-"]))["kind"]
    assert kinds == ["Weibull", "Weibull", "normal", ""]
    flags = read(column_file(tmp_path, "Spare", [True, "FALSE", "1.0", 0, "x", None], save_openpyxl))["spare"]
    assert flags == [True, False, True, False, True, None]
    assert refusal(column_file(tmp_path, "Spare", ["-1", ".1", "10", "?"])).count("is not known") == 4


def test_among_readings_a_dash_is_a_gap_and_a_column_with_units_is_not_dropped_unsaid(tmp_path):
    rows = [["Name", "Iron", "Depth", "Site"], ["A", 3, "12 mm", "North"], ["B", "-", "9mm", "South"], ["C", 5, "", ""]]
    table = read(save_csv(tmp_path / "t", rows), replace(PARTS, extras="numbers"))
    assert_array_equal(table.extras["Iron"], [3, math.nan, 5])
    (warning,) = table.findings.warnings
    assert '"Depth", "Site" were not used. If "Depth" holds readings' in warning


@pytest.mark.parametrize(
    ("table", "column", "cell", "value"),
    [
        ("machines", "Hours per year", "5200 h", 5200),
        ("machines", "Hours per year", "5200 h/yr", 5200),
        ("machines", "Hours per year", "200 days a year", None),
        ("machines", "Hours per year", "80 h/week", None),
        ("machines", "Inspection cost", "1200/yr", None),
        ("offers", "Extras a year", "€ 1.200,- p.a.", 1200),
        ("offers", "Extras a year", "1200/yr excl. VAT", 1200),
        ("offers", "Extras a year", "1 200:-", 1200),
        ("offers", "Extras a year", "100/month", None),
    ],
)
def test_a_yearly_figure_may_say_that_it_is_yearly(tmp_path, table, column, cell, value):
    spec = TABLES[f"quote.{table}"]
    path = save_csv(tmp_path / "t", [[spec.columns[0].label, column], ["A", cell]])
    if value is None:
        assert "is not a number" in refusal(path, spec)
    else:
        assert read(path, spec)[next(each.name for each in spec.columns if each.label == column)][0] == value
