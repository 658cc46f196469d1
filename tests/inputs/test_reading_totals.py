"""Totals, headings and notes among the rows."""

import pytest

from support.habits import TABLES
from support.tables import COMPONENTS, quote, read, refusal, save_csv

LINES = [["Cost line", "Amount", "When", "Year"], ["Purchase", 450_000, "once", 0]]
YEARLY = [["Energy", 9000, "yearly", None], ["Operators", 30_000, "yearly", None]]


def cost_lines(folder, rows):
    return read(save_csv(folder / "t", rows), TABLES["quote.cost_lines"])


@pytest.mark.parametrize(
    "rows",
    [
        [*LINES, *YEARLY, ["Total", 39_000, "yearly", None]],
        [*LINES, *YEARLY, ["Total per year", 39_000, None, None]],
        [*LINES, *YEARLY, ["Total utilities", 39_000, None, None]],
        [*LINES, *YEARLY, ["Total running costs", "€ 39.000,-", "yearly", None], ["TOTAL", 489_000, "once", 0]],
        [*LINES, *YEARLY, ["Gesamtbetrag", 39_000, "yearly", None]],
        [LINES[0], YEARLY[0], LINES[1], YEARLY[1], ["Yearly total", 39_000, "yearly", None]],
        [LINES[0], ["Total", 489_000, "once", 0], LINES[1], *YEARLY],
        [*LINES, ["Site"], *YEARLY, ["Site total", 39_000, "yearly", None]],
    ],
)
def test_a_total_with_every_required_value_is_left_out_and_named(tmp_path, rows):
    table = cost_lines(tmp_path, rows)
    assert sorted(table["item"]) == ["Energy", "Operators", "Purchase"]
    assert table.findings.warnings[-1].id == "reading.totals_left_out" and "total" in table.left_out.values()


@pytest.mark.parametrize(
    "last",
    [
        ["Total", 41_000, "yearly", None],
        ["Total utilities", 39_000, "yearly", None],
        ["Running costs", 39_000, None, None],
        ["Running costs", 39_000, "yearly", None],
        ["Total cost of ownership", 840_000, "once", 0],
        ["Everything", 489_000, "once", 0],
        ["All", 39_000, "yearly", None],
    ],
)
def test_a_row_that_may_be_either_is_read_and_named(tmp_path, last):
    table = cost_lines(tmp_path, [*LINES, *YEARLY, last])
    assert len(table) == 4 and [warning.id for warning in table.findings.warnings] == ["reading.totals_read"]


@pytest.mark.parametrize("at", [0, 9], ids=["above", "below"])
@pytest.mark.parametrize(
    ("name", "amounts"),
    [("Utilities", [9000, 1200]), ("Utilities", [6000, 3000, 1000]), ("Total utilities", [6000, 4000])],
)
def test_a_groups_sum_among_its_lines_is_named(tmp_path, at, name, amounts):
    group = [[f"Meter {amount}", amount, "yearly", None] for amount in amounts]
    group.insert(at, [name, sum(amounts), "yearly", None])
    (warning,) = cost_lines(tmp_path, [*LINES, *group, ["Resale", -5000, "at end", None]]).findings.warnings
    assert warning.id == "reading.totals_read" and f'("{name}") looks like a total' in warning


@pytest.mark.parametrize(("amounts", "when"), [((10_000, 6000, 4000), "yearly"), ((10_200, 9000, 1200), "once")])
def test_lines_that_add_up_by_chance_raise_no_warning(tmp_path, amounts, when):
    lines = zip(("Training", "Energy", "Water"), amounts, (when, "yearly", "yearly"), strict=True)
    assert not cost_lines(tmp_path, [*LINES, *map(list, lines)]).findings.warnings


def test_a_sum_of_all_machines_is_named(tmp_path):
    rows = [["Machine", "Count", "Hours per year"], ["North", 1, 5200], ["South", 2, 3750], ["All machines", 3, None]]
    (warning,) = read(save_csv(tmp_path / "t", rows), TABLES["quote.machines"]).findings.warnings
    assert '("All machines") looks like a total' in warning


def test_no_remedy_turns_a_total_into_a_line_unsaid(tool):
    path = save_csv("lines.csv", [*LINES, *YEARLY, ["Total per year", 41_000, None, None]])
    ran = tool("quote", "--example", "--set", "runs=0", "--cost-lines", path, "--json")
    assert "looks like a total" in ran.err and "set When to yearly" not in ran.err


@pytest.mark.parametrize("name", ["Total Flow Meter", "Totalizer", "Sum pump", "All-steel roller", "Mean Well PSU"])
@pytest.mark.parametrize("at", [1, 3, 5])
def test_a_real_part_is_kept_without_a_word_though_its_positions_add_up(tmp_path, name, at):
    rows = [*COMPONENTS[:at], [name, 64, 500, 2, "given", 0.5, 40_000], *COMPONENTS[at:]]
    table = read(save_csv(tmp_path / "t", rows), TABLES["quote.components"])
    assert name in table["component"] and not table.findings.warnings


def test_a_site_named_total_keeps_its_orders(tmp_path):
    rows = [["Date", "Site", "Component", "Quantity"]]
    rows += [["2024-01-15", site, "Belt", count] for site, count in (("Shell", 100), ("Esso", 100), ("Total", 200))]
    table = read(save_csv(tmp_path / "t", rows), TABLES["field.orders"])
    assert len(table) == 3 and not table.findings.warnings


def test_the_subtotals_that_excel_inserts(tmp_path):
    rows = [["Component", "Age", "Status"]]
    for part in ("Belt", "Roller"):
        rows += [[part, 1200, "failed"], [part, 3400, "running"], [f"{part} Total", 4600, None]]
    table = read(save_csv(tmp_path / "t", [*rows, ["Grand Total", 9200]]), TABLES["fit.life_data"])
    assert table["age"].tolist() == [1200, 3400] * 2 and list(table.left_out) == [4, 7, 8]


def test_a_total_whose_keys_were_added_up_too(tmp_path):
    rows = [["Unit", "Life", "Age", "Iron"], ["A", 1, 500, 13], ["A", 2, 700, 20], ["Total", 3, 1200, 33]]
    assert read(save_csv(tmp_path / "t", rows), TABLES["condition.readings"])["unit"] == ["A", "A"]


def test_dashes_for_units_and_a_code_fence_are_no_rows(tmp_path):
    rows = [["```"], ["Unit", "Age", "Iron"], [None, "-", "-"], ["A", 500, 13], ["A", 700, 20], ["```"]]
    table = read(save_csv(tmp_path / "t", rows), TABLES["condition.readings"])
    assert (table["unit"], table.findings.warnings) == (["A", "A"], [])


def test_a_last_row_that_was_only_begun_is_a_fault_and_no_note(tool):
    assert (
        "line 6 (Gearbox, Positions): a value is missing" in quote(tool, save_csv("t", [*COMPONENTS, ["Gearbox"]])).err
    )


@pytest.mark.parametrize("row", [["failed", None], [None, "12O0"], ["failed", "unknown"], ["#REF!", None]])
def test_a_faulty_row_does_not_pass_for_a_note(tool, row):
    rows = [["Status", "Age"], ["failed", 100], row, ["failed", 350], ["failed", 200]]
    ran = tool("fit", save_csv("t", rows), "--json")
    assert ran.code == 2 and "line 3" in ran.err


@pytest.mark.parametrize("length", [2500, 4100])
@pytest.mark.parametrize("odd", [["Hall B"], ["Hall B", None, None], ["PART", "Hours", "Status"], ["Total", 7, None]])
def test_odd_rows_are_found_far_down(tmp_path, length, odd):
    body = [["Belt", 100 + number, "failed"] for number in range(length)]
    table = read(
        save_csv(tmp_path / "t", [["Component", "Hours", "Status"], *body, odd, *body]), TABLES["fit.life_data"]
    )
    assert len(table) == 2 * length and list(table.left_out) == [length + 2]


@pytest.mark.parametrize("second", [["Age (miles)", "Failed"], ["Age (km)", "Censored"]])
def test_a_second_header_with_another_unit_or_sense_is_refused(tmp_path, second):
    rows = [["Age (km)", "Failed"], [100, 1], second, [200, 1]]
    assert "line 3: this is a second header" in refusal(save_csv(tmp_path / "t", rows), TABLES["fit.life_data"])
