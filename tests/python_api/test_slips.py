"""Slips that pandas makes easy."""

import math
from decimal import Decimal

import pandas as pd
import pytest

from maintenance_tool import InputError, analyse, fit_weibull, fit_weibull_ph, quote
from maintenance_tool._analyses import load
from maintenance_tool._analyses.analysis import example_inputs


@pytest.mark.parametrize("blank", [math.nan, Decimal("NaN"), pd.NA, None])
@pytest.mark.parametrize("name", ["downtime_cost", "inspection_cost", "hours_per_year", "horizon_hours"])
def test_a_needed_setting_that_is_not_a_number_is_missing(name, blank):
    with pytest.raises(InputError, match="is missing"):
        quote(example=True, settings=pd.Series({name: blank, "runs": 0}, dtype=object))


def test_columns_in_different_orders_are_refused():
    lives = pd.DataFrame({"age": [900, 410, 790, 620], "failed": [False, True, True, True], "new": 0})
    with pytest.raises(InputError, match="different orders"):
        fit_weibull(lives.age.sort_values(), lives.failed)
    with pytest.raises(InputError, match="different orders"):
        fit_weibull_ph(lives.new, lives.age.sort_values(), lives.failed, [])
    assert fit_weibull(lives.age.set_axis(list("abcd")), lives.failed).shape == pytest.approx(3.29, abs=0.01)


def test_overlapping_exports_without_order_numbers_are_pointed_out():
    header, *rows = example_inputs(load("field")).tables["orders"].cells()
    orders = pd.DataFrame(rows, columns=header).drop(columns="Order").sort_values("Date")

    def repeats(frame):
        return [each for each in analyse("field", example=True, orders=frame)["warnings"] if "overlap" in each]

    assert not repeats(orders)
    assert repeats(pd.concat([orders.iloc[:400], orders.iloc[300:]]))
