"""Every declared table, kept with any mix of people's habits, gives its clean rows and says what it left out."""

import random

import pytest

from maintenance_tool import _analyses
from maintenance_tool._analyses.analysis import checked_inputs, example_inputs
from maintenance_tool._messages import Message
from support.habits import HABITS, TABLES, assert_clean, clean_sheet, save, subtotals, takes_a_lone_name, total
from support.tables import read

MIXES = 30


@pytest.mark.parametrize("name", TABLES)
def test_a_clean_table_raises_no_warning(tmp_path, name):
    for seed in range(10):
        rng = random.Random(f"{name} {seed}")
        sheet = clean_sheet(TABLES[name], rng)
        table = read(save(sheet, tmp_path, rng), sheet.spec)
        assert_clean(table, sheet)
        assert (table.findings.warnings, table.left_out) == ([], {})


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.slow
def test_any_mix_of_habits_gives_the_clean_rows(tmp_path, name):
    for seed in range(MIXES):
        rng = random.Random(f"{name} {seed}")
        sheet = clean_sheet(TABLES[name], rng)
        habits = [habit for habit in HABITS if rng.random() < 0.3]
        due = {warning for habit in habits for warning in habit(sheet, rng) or ()}
        try:
            table = read(save(sheet, tmp_path, rng), sheet.spec)
            assert_clean(table, sheet)
            assert all(isinstance(warning, Message) for warning in table.findings.warnings)
            given = {warning.id.replace("paragraph", "reading.unused_columns") for warning in table.findings.warnings}
            assert due <= given <= due | ({"reading.totals_left_out"} if {subtotals, total} & {*habits} else set())
        except Exception as error:
            error.add_note("\n".join([f"Seed {seed}, {sheet.kind}:", *map(str, sheet.rows())]))
            raise


@pytest.mark.parametrize("name", [n for n in TABLES if takes_a_lone_name(clean_sheet(TABLES[n], random.Random(1)))])
@pytest.mark.parametrize(("at", "words"), [(0, "Infeed"), (2, "2. Drives"), (4, "Prices valid until 1 March")])
def test_a_lone_name_among_figures_is_pointed_out(tmp_path, name, at, words):
    rng = random.Random(1)
    sheet = clean_sheet(TABLES[name], rng)
    sheet.insert(at, [words])
    sheet.body = sheet.body[:4]
    (warning,) = read(save(sheet, tmp_path, rng), sheet.spec).findings.warnings
    assert warning.id == "reading.names_read" and words in warning


@pytest.mark.parametrize("analysis", _analyses.load_all(), ids=lambda analysis: analysis.name)
def test_the_examples_raise_no_warning_of_the_reader(analysis):
    for name in analysis.examples:
        inputs = checked_inputs(analysis, example_inputs(analysis, name))
        assert inputs.findings.warnings == []
        assert not any(table.left_out for table in inputs.tables.values())
