import pytest

from maintenance_tool._analyses.lifecycle.example import trucks
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool.excel._functions.lifecycle import (
    mt_break_even_use,
    mt_inspection_accuracy,
    mt_life_cycle,
    mt_wear_limit,
)

DESIGNS, SETTINGS = mt_life_cycle.example


def test_the_functions_agree_with_the_command(tool):
    example, expected = trucks(), tool("lifecycle", "--example", "--json").json
    arguments = example.tables["designs"], example.settings, example.tables["reading_errors"]
    header, *rows = mt_life_cycle(*arguments)
    policies = ("run_to_failure", "periodic", "wear_limit")
    costs = [design["fair"][policy]["annual_cost"] for design in expected["designs"] for policy in policies]
    assert [row[header.index("USD a year")] for row in rows] == pytest.approx(costs)
    assert mt_wear_limit(*arguments) == expected["best"]["wear_limit"]
    assert mt_break_even_use(*arguments) == expected["designs"][1]["fair"]["break_even_use"]["use_per_year"]


def test_the_examples_have_answers():
    assert len(mt_life_cycle(DESIGNS, SETTINGS)) == 7
    assert 0 < mt_wear_limit(*mt_wear_limit.example) < 1
    assert 0 < mt_break_even_use(*mt_break_even_use.example) < 8760


def test_there_is_no_limit_where_inspecting_does_not_pay():
    with pytest.raises(NoAnswerError, match="Inspecting does not pay"):
        mt_wear_limit(DESIGNS, {"inspection_cost": 5000})


def test_a_break_even_use_needs_two_designs_that_cross_and_a_rate():
    with pytest.raises(InputError, match="between two designs"):
        mt_break_even_use(DESIGNS[:2], SETTINGS)
    with pytest.raises(InputError, match="Add discount_rate"):
        mt_break_even_use(DESIGNS, {"inspection_cost": 40})
    with pytest.raises(NoAnswerError, match="Dear is never cheaper"):
        mt_break_even_use([*DESIGNS[:2], ("Dear", 2000, *DESIGNS[1][2:])], SETTINGS)


def test_the_accuracy_of_a_trial():
    shares = {name: share for name, share, *_ in mt_inspection_accuracy(*mt_inspection_accuracy.example)[1:]}
    assert (shares["Sensitivity"], shares["Specificity"], shares["Correct"]) == pytest.approx((39 / 42, 1 / 3, 0.75))
    assert mt_inspection_accuracy(4, 1, 0, 0)[2] == ["Specificity", "", "", ""]
    with pytest.raises(InputError, match="negative"):
        mt_inspection_accuracy(4, -1, 0, 0)
