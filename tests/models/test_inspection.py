from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._quote.phasing import best_flexible_plan


@given(st.integers(0, 10**6), st.integers(1, 5), st.integers(1, 4))
def test_the_flexible_plan_is_the_best_of_all_plans(seed, years, most_phases):
    costs = np.random.default_rng(seed).integers(1, 5, (3, years)).astype(float)  # few values, so many ties

    def rank(plan):
        return costs[plan, range(years)].sum(), len(Calendar.of(plan, years).phases), sum(plan)

    best = min(rank(plan) for plan in product(range(3), repeat=years) if rank(plan)[1] <= most_phases)
    assert rank(tuple(best_flexible_plan(costs, np.ones(years), most_phases))) == pytest.approx(best)
