"""The best plan for each part. SEARCHES=40 compares more random studies with a search of all plans."""

import math
import os
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from maintenance_tool import NoAnswerError, _limits
from maintenance_tool._models.inspection.parts import Policy
from maintenance_tool._quote.breakdown import by_component
from maintenance_tool._quote.optimiser.problem import MULTIPLES
from maintenance_tool._quote.solution import solve
from maintenance_tool._quote.study import Plan, Target
from support.inspection import study_of
from support.plain_site import quoted, random_study, simulated

SEARCHES = int(os.environ.get("SEARCHES", 4))
SETTINGS = {
    "hours_per_year": 1000, "horizon_years": 4, "preventive_cost": 0, "emergency_cost": 0, "downtime_cost": 0,
    "proposed_plan": "optimised",
}  # fmt: skip
HEADS = (
    "Component",
    "Positions",
    "Unit price",
    "CRT",
    "Distribution",
    "Shape",
    "Scale",
    "Emergency cost",
    "Inspection cost",
)
ONE_OF_EACH = [
    dict(zip(HEADS, row, strict=True))
    for row in (
        ("A", 20, 100, 2, "Weibull", 1.5, 8000, 2900, 50), ("B", 10, 300, 6, "Weibull", 2, 6000, 2700, 200),
        ("C", 5, 200, 0, "Weibull", 3, 3000, 2300, 0), ("D", 4, 100, 1, "Weibull", 1, 20_000, 900, 100),
    )
]  # fmt: skip


def choices(plan):
    names = ("inspect_every", "replace_every_years", "replace_at_age_hours", "monitored")
    return [tuple(part[name] for name in names) for part in plan["components"]]


def as_typed(rows, plan):
    return [
        row | {"Inspect every": every, "Replace every": years, "Replace at age": age}
        for row, (every, years, age, _) in zip(rows, choices(plan), strict=True)
    ]


def test_belts_are_replaced_by_age(tmp_path):
    belts = [dict(zip(HEADS, ("Belt", 10, 100, 0, "gamma", 2, 1000, 1900, 0), strict=True))]
    plan = quoted(tmp_path, SETTINGS, belts, inspection_cost=300, max_inspections=4)["optimised_plan"]
    assert (plan["inspections_per_year"], choices(plan)) == (2, [(0, None, 500, False)])
    assert (plan["trmc"], plan["lower_bound"]) == pytest.approx((24_142, 24_131), rel=2e-4)


def test_each_part_gets_its_own_way(tmp_path):
    """The best rule by age for C, at 7/6 years, gives 15,627.5. A calendar spares its last, useless replacement."""
    settings = {**SETTINGS, "inspection_cost": 200, "max_inspections": 6}
    answer = quoted(tmp_path, settings, ONE_OF_EACH)
    plan = answer["optimised_plan"]
    assert choices(plan) == [
        (1, None, None, False),
        (3, None, None, False),
        (0, 1, None, False),
        (0, None, None, False),
    ]
    assert (plan["inspections_per_year"], plan["lower_bound"]) == (6, pytest.approx(15_398.5, rel=1e-4))
    cost = simulated(settings, as_typed(ONE_OF_EACH, plan), [], plan["phases"], 40_000)[0]
    assert cost.mean() == pytest.approx(plan["trmc"], abs=3 * cost.std() / 200) and plan["trmc"] < 15_500
    assert sum(part["saving"] for part in plan["components"]) > 0 and answer["proposed"]["trmc"] == plan["trmc"]

    by_age = [row | {"Replace at age": 7000 / 6 if row["Component"] == "C" else None} for row in ONE_OF_EACH]
    kept = quoted(tmp_path, settings, by_age)["optimised_plan"]
    assert (kept["trmc"], choices(kept)[2]) == (
        pytest.approx(15_627.5, rel=1e-4),
        (0, None, pytest.approx(7000 / 6), False),
    )


def test_a_monitor_with_a_cost_of_its_own_is_chosen_where_it_pays(tmp_path):
    rows = [
        dict(zip(HEADS, ("E", 10, 400, 3, "Weibull", 2.5, 4000, 3600, 100),
            strict=True)) | {"CRT distribution": "exponential", "Detection": 0.8},
        dict(zip(HEADS, ("F", 20, 100, 0.5, "Weibull", 1, 10_000, 2900, 200), strict=True)) | {"Monitored share": 0.9,
            "Monitor cost": 1000},
    ]  # fmt: skip
    settings = {
        **SETTINGS,
        "inspection_cost": 400,
        "max_inspections": 4,
        "monitor_trip_cost": 200,
        "discount_rate": 0.08,
        "inflation_rate": 0.02,
    }
    plan = quoted(tmp_path, settings, rows)["optimised_plan"]
    assert (plan["inspections_per_year"], choices(plan)) == (2, [(1, None, 2500, False), (0, None, None, True)])
    assert (plan["trmc"], plan["lower_bound"]) == pytest.approx((22_981, 22_445), rel=1e-4)
    assert not choices(quoted(tmp_path, settings, rows, monitor_investment=30_000)["optimised_plan"])[1][3]


def every_choice(solution):
    """For each frequency: the shared cost, and each component's cost and failures under every policy."""
    study, count = solution.study, len(solution.study.parts)
    for visits, single in solution.sweep.items():
        steps = range(1, math.ceil(visits * (study.timeline.years + study.parts.age.max())) + 1)
        rules = [(np.inf, np.inf), *((np.inf, n / visits) for n in steps)]
        rules += [(n / visits, np.inf) for n in steps if visits >= 1 and n / visits < study.timeline.years]
        figures = []
        for every, rule in product([k for k in MULTIPLES if k <= 2 * len(single.plan.calendar.times)], rules):
            policy = Policy(np.full(count, every), *(np.full(count, each) for each in rule))
            found = by_component(solution, solution.costing.cost(Plan(single.plan.calendar, policy)))
            figures.append([found.cost, found.failures])
        yield single.trmc - by_component(solution, single).cost.sum(), np.array(figures)


@pytest.mark.parametrize("seed", range(SEARCHES))
@pytest.mark.slow
def test_it_matches_a_search_of_all_plans_with_and_without_a_target(seed):
    settings, rows, _ = random_study(seed + 300, rules=False, components=2)
    settings |= {
        "horizon_years": 3,
        "proposed_plan": "optimised",
        "max_inspections": 2,
        "start_age_hours": seed % 2 * settings["hours_per_year"],
    }
    settings |= {"inspection_cost": 150, "downtime_cost": 3000}
    heads = list(dict.fromkeys(name for row in rows for name in row))
    study = study_of([heads, *([row.get(name) for name in heads] for row in rows)], **settings)
    solution, plans = solve(study), []
    for shared, figures in every_choice(solution):
        first, last = figures[:, None, :, 0], figures[None, :, :, -1] * (len(rows) > 1)
        plans.append((first + last).reshape(-1, 2) + [shared, 0])
    cost, failures = np.concatenate(plans).T
    assert solution.proposed.trmc == pytest.approx(cost.min(), rel=1.2e-3)
    assert 0.85 * cost.min() < solution.optimised.lower_bound <= cost.min() * (1 + 1e-4)

    # Within 0.2%, the fewest failures may be the lattice's own error, as with an age rule on a life that has no memory.
    cap = max((solution.proposed.failures + failures.min()) / 2, failures.min() * 1.002) + 1e-6
    held = solve(replace(study, target=Target(failures_per_year=cap / 3)))
    assert held.proposed.failures <= cap
    assert held.proposed.trmc == pytest.approx(cost[failures <= cap].min(), rel=3e-3)
    assert held.optimised.lower_bound <= cost[failures <= cap].min() * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(SEARCHES))
@pytest.mark.slow
def test_its_plan_really_costs_what_is_stated(tmp_path, seed):
    settings, rows, overhauls = random_study(seed + 400)
    settings |= {"proposed_plan": "optimised", "max_inspections": 4}
    answer = quoted(tmp_path, settings, rows, overhauls)
    plan = answer["optimised_plan"]
    cost = simulated(settings, as_typed(rows, plan), overhauls, plan["phases"], 5000)[0]
    assert plan["trmc"] == pytest.approx(cost.mean(), rel=0.003, abs=3.5 * cost.std() / math.sqrt(cost.size))
    assert plan["lower_bound"] <= plan["trmc"] <= answer["best"]["trmc"] * 1.001


def test_a_target_in_every_year_is_honoured_or_said_to_be_out_of_reach(tmp_path):
    settings = {**SETTINGS, "inspection_cost": 200, "max_inspections": 6, "target_applies": "every year"}
    answer = quoted(tmp_path, settings, ONE_OF_EACH, target_failures=0.3)
    assert max(year["failures"] for year in answer["years"]) <= 0.3 and answer["proposed"]["trmc"] > 15_500
    with pytest.raises(NoAnswerError, match="meets the target"):
        quoted(tmp_path, settings, ONE_OF_EACH, target_failures=0.01, max_inspections=1)


def test_too_many_different_parts_are_refused_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(_limits, "OPTIMISED_COMPONENTS", 3)
    with pytest.raises(NoAnswerError, match="over the limit of 3"):
        quoted(tmp_path, SETTINGS, ONE_OF_EACH, inspection_cost=200)
