"""A header keeps its unit and its sense: mapped, pasted, or with its unit in the row below or in the cells."""

import pytest

from support.habits import TABLES
from support.tables import BEST_COST, COMPONENTS, changed, column_file, quote, read, refusal, save_csv

HEADER, *BODY = COMPONENTS
LIVES = [[900, 0], [1500, 0], [2100, 1], [2600, 0], [3000, 1]]


def mapped(folder, table, ours, theirs, cell=1):
    """The arguments for reading a table of one row, with one column under the user's own header."""
    spec = TABLES[table]
    column = next(each for each in spec.columns if ours in (each.label, *each.aliases))
    others = [each for each in spec.columns if each.required and each is not column]
    row = [{"text": "A", "date": "2024-01-31", "choice": "failed"}.get(each.kind, 1) for each in others]
    path = save_csv(folder / "t", [[theirs, *(each.heading for each in others)], [cell, *row]])
    return {"path": path, "spec": spec, "column_names": f"{ours}={theirs}"}


@pytest.mark.parametrize(
    ("table", "ours", "theirs", "cause"),
    [
        *(
            ("quote.components", "CRT", theirs, "is not in months")
            for theirs in ("P-F interval (weeks)", "PF_days", "WarningWeeks", "Vorwarnzeit [Tage]", "PF (fortnights)")
        ),
        *(
            ("quote.components", "Scale", theirs, "is not in hours")
            for theirs in ("Eta (1000 h)", "Eta years", "Eta km")
        ),
        ("quote.components", "Mean", "Failure rate", "is not in hours"),
        *(
            ("quote.components", "Unit price", theirs, "may be in another unit")
            for theirs in ("Cost (k€)", "Cost in thousands", "Price per 100", "Total price", "cost_cents")
        ),
        ("quote.components", "Unit price", "Cost incl. VAT", "includes VAT"),
        ("quote.components", "Detection", "POD pct", "whether 1 is 1% or 100%"),
        ("quote.components", "Own staff", "Not own staff", "is the opposite"),
        ("quote.cost_lines", "Amount", "Cost per month", "may be in another unit"),
        ("field.sites", "Hours per year", "Hours per day", "is not in hours per year"),
        ("field.sites", "Inspections per year", "Inspection interval", "is not in inspections per year"),
        ("sample.readings", "Days since renewal", "Oil hours", "is not in days"),
        ("fit.life_data", "hours", "Days in service", "is not in hours"),
        ("fit.life_data", "Status", "SuspFlag", "seems to mean"),
        ("fit.life_data", "Failed", "Not failed?", "seems to mean"),
        ("condition.events", "Status", "SuspFlag", "seems to mean"),
    ],
)
def test_a_mapped_header_in_another_unit_or_sense_is_refused(tmp_path, table, ours, theirs, cause):
    message = refusal(**mapped(tmp_path, table, ours, theirs))
    assert cause in message and f'"{theirs}"' in message


@pytest.mark.parametrize(
    ("table", "ours", "theirs"),
    [
        *(("quote.components", "CRT", theirs) for theirs in ("Warning", "PF (months)", "Vorwarnzeit in Monaten")),
        *(("quote.components", "Unit price", theirs) for theirs in ("Prijs (excl. btw)", "Min price", "Cost 2024")),
        ("quote.components", "Scale", "Eta_hrs"),
        ("quote.cost_lines", "Amount", "Annual cost"),
        ("field.sites", "Hours per year", "Annual hours"),
        ("field.sites", "Site", "Shift location"),
        ("condition.events", "Status", "Broken"),
    ],
)
def test_a_mapped_header_that_agrees_is_read_without_a_word(tmp_path, table, ours, theirs):
    assert not read(**mapped(tmp_path, table, ours, theirs)).findings.warnings


def test_a_mapped_header_keeps_its_currency_and_its_percent_sign(tmp_path, tool):
    ran = quote(tool, save_csv("parts.csv", changed(C1="Cost_USD")), "--set", "column_names=Price=Cost_USD")
    assert "amounts are in USD, but the currency is EUR" in ran.err
    assert read(**mapped(tmp_path, "quote.components", "Detection", "POD (%)", 90))["detection"][0] == 0.9


def test_a_mapping_may_leave_out_the_brackets_but_does_not_lose_them(tool):
    ran = quote(tool, save_csv("parts.csv", changed(D1="Warning (weeks)")), "--set", "column_names=CRT=Warning")
    assert '"Warning (weeks)" is not in months' in ran.err


@pytest.mark.parametrize(
    ("rows", "mapping"),
    [
        ([["Days in service", "SuspFlag"], *LIVES], "Age=Days in service; Suspended=SuspFlag"),
        ([["T", "Flag (1=censored)"], *LIVES], "Age (days)=T; Failed=Flag (1=censored)"),
        ([["Age", "Censored"], ["[d]"], *LIVES], ""),
        ([["Age", "Censored"], *([f"{age} days", flag] for age, flag in LIVES)], ""),
        ([["Age", "Status"], ["Days", "Censored"], *LIVES], ""),
        ([["Age", "Status", "Count"], ["Censored", "Age (days)"], *(row[::-1] for row in LIVES)], ""),
    ],
)
def test_the_unit_and_the_sense_reach_the_fit(tool, rows, mapping):
    clean = tool("fit", save_csv("t.csv", [["Age (days)", "Censored"], *LIVES]), "--json").json
    found = tool("fit", save_csv("t.csv", rows), "--set", f"column_names={mapping}", "--json").json
    assert found["headline"] == clean["headline"] and "days" in clean["headline"]


def test_cells_in_two_units_are_refused(tmp_path):
    path = save_csv(tmp_path / "t", [["Age (days)"], ["5 d"], ["2 wk"]])
    assert "not of weeks: 14." in refusal(path, TABLES["fit.life_data"])


@pytest.mark.parametrize("heading", ["Unit price (excl. VAT)", "Price ex VAT", "Price (EUR, net)", "Price [€/pc]"])
def test_a_price_may_say_that_it_is_net(tool, heading):
    assert quote(tool, save_csv("parts.csv", changed(C1=heading))).json["best"]["trmc"] == BEST_COST


def test_a_pasted_column_that_is_none_of_ours_is_named(tmp_path):
    rows = [["Name", "Count", "Life"], ["Name", "Count", "Weight"], ["A", 1, 2]]
    (warning,) = read(save_csv(tmp_path / "t", rows)).findings.warnings
    assert 'under "Weight" were read as "Life (hours)"' in warning


def test_a_first_row_that_waits_for_its_figures_is_no_row_of_units(tmp_path):
    assert '"(tbd)" is not a number' in refusal(column_file(tmp_path, "Count", ["(tbd)", 5]))


def test_unused_columns_are_named_but_not_remarks_row_numbers_or_empty_ones(tmp_path):
    rows = [
        ["", "Name", "Remark", "Spare column", "Supplier", ""],
        [0, "A", "new", "", "X", 5],
        [1, "B", "", "", "", 7],
    ]
    table = read(save_csv(tmp_path / "t", rows))
    assert table.unused == ["Supplier"]
    assert table.findings.warnings[0].endswith('the columns "Supplier", F (no header) were not used.')


@pytest.mark.parametrize(("heading", "cell"), [("Sale", "no"), ("Life insurance", 5), ("Prize", "gold")])
def test_no_hint_is_given_for_a_column_that_is_something_else(tmp_path, heading, cell):
    assert "rename" not in read(column_file(tmp_path, heading, [cell])).findings.warnings[0]


def test_a_key_is_the_same_with_and_without_decimals(tmp_path):
    names = ["1.0", "1,00", "1", "10", "1.10", "1.000", "007", "v1.0"]
    assert read(save_csv(tmp_path / "t", [["Name", "Count"], *zip(names, range(8), strict=True)]))["name"] == [
        "1", "1", "1", *names[3:],
    ]  # fmt: skip
