import itertools
import math

import numpy as np
import pytest
from scipy import stats

from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.fleet_sampling.sample_size import risk_plan, shares_as_counts, trade_off_size


@pytest.mark.parametrize("fleet_size", [3, 4, 5, 12, 100, 400, 1000, math.inf])
@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.9999])
def test_the_trade_off_matches_enumeration(fleet_size, confidence):
    sizes = np.arange(2, min(fleet_size, 5000) + 1)
    widths = 2 * stats.t.ppf((1 + confidence) / 2, sizes - 1) / np.sqrt(sizes) * np.sqrt(1 - sizes / fleet_size)
    sds = np.geomspace(1e-4, 3000, 300)
    expected = sizes[np.argmin(1000 * sds[:, None] * widths + 200 * sizes, axis=1)]
    assert trade_off_size(sds, 1000, 200, confidence, fleet_size).tolist() == expected.tolist()
    assert [trade_off_size(sd, 1000, 200, confidence, fleet_size) for sd in sds[::20]] == expected[::20].tolist()


def test_the_extremes_of_the_trade_off():
    assert [trade_off_size(300, 1000, 200, 0.95, size) for size in (1, 2)] == [1, 2]
    assert trade_off_size(0, 1000, 200, 0.95) == 2
    assert trade_off_size(300, 1000, 0, 0.95, 60) == 60
    for item_cost, cause in ((0, "free"), (1e-9, "limit")):
        with pytest.raises(NoAnswerError, match=cause):
            trade_off_size(300, 1000, item_cost, 0.95)


@pytest.mark.parametrize(
    ("fleet_size", "acceptable", "unacceptable"),
    [
        (1, 0, 1),
        (10, 4, 5),
        (30, 0, 3),
        (30, 27, 30),
        (100, 40, 60),
        (100, 49, 50),
        (400, 20, 60),
        (100_000, 30_000, 70_000),
    ],
)
@pytest.mark.parametrize(("false_alarm", "missed"), [(0.051, 0.101), (0.011, 0.011), (0.31, 0.41)])
def test_the_risk_plan_is_the_smallest_that_meets_both_risks(fleet_size, acceptable, unacceptable, false_alarm, missed):
    for size in itertools.count(1):
        passes = [
            stats.hypergeom.pmf(np.arange(size), fleet_size, past, size).cumsum() for past in (acceptable, unacceptable)
        ]
        if (fits := (1 - passes[0] <= false_alarm) & (passes[1] <= missed)).any():
            break
    plan = risk_plan(fleet_size, acceptable, unacceptable, false_alarm, missed)
    at = plan.alarm_count - 1
    assert plan.size == size and fits[at]
    assert plan[2:] == pytest.approx((1 - passes[0][at], passes[1][at]), abs=1e-7)


def test_shares_become_two_different_counts():
    assert shares_as_counts(100, 0.29, 0.56) == (29, 56)
    assert shares_as_counts(3, 0.4, 0.6) == (1, 2)
