"""Whether the monitors pay: the best plan with them against the best without."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import Columns, Topic, money
from maintenance_tool._analyses.result import Table
from maintenance_tool._messages import public, sentences
from maintenance_tool._quote.solution import Solution, solve_by


def monitoring_section(solution: Solution) -> Section:
    """The break-even investment."""
    study = solution.study
    if not study.parts.monitored.any():
        return Section({"monitoring": None})
    today = study.today and replace(study.today, policy=replace(study.today.policy, monitored=np.array(False)))
    policy = replace(study.policy, monitored=np.array(False))
    without = solve_by(replace(study, policy=policy, today=today, proposed="best", target=None, typed=None), solution)
    best, investment = solution.plans["best"], float(solution.plans["best"].upfront.sum())
    saving = without.plans["best"].trmc - best.trmc
    plans = {
        public("monitors.today", "Today, without monitors"): without.plans.get("current"),
        public("monitors.without", "Best without monitors"): without.plans["best"],
        public("monitors.with", "Best with monitors"): best,
    }
    pays = public("monitors.no", "The monitors do not pay, even with no investment.")
    if saving + investment > 0:
        pays = public(
            "monitors.pay",
            "The monitors break even at an investment of {amount}.",
            amount=money(study, saving + investment),
        )
    included = public(
        "monitors.included", "The cost with them includes an investment of {amount}.", amount=money(study, investment)
    )
    columns: Columns = [
        (words.PLAN, "text"),
        (words.INSPECTIONS_A_YEAR, "number"),
        (words.TRMC, "money"),
        (words.FAILURES, "decimal"),
    ]
    rows = [(label, plan.frequency, plan.trmc, plan.failures) for label, plan in plans.items() if plan]
    table = Table(
        "monitors",
        public("monitors.title", "Do the monitors pay?"),
        columns,
        rows,
        sentences(pays, included),
        topic=Topic.COSTS,
    )
    data = {
        "break_even_investment": saving + investment,
        "saving": saving,
        "best_without": {"inspections_per_year": without.best_visits, "trmc": without.plans["best"].trmc},
    }
    everywhere = not study.today or study.today.policy.monitored[study.parts.monitored > 0].all()
    note = sentences(
        public("monitors.everywhere", "Every plan, today's too, includes monitors.") if everywhere else None, pays
    )
    if study.proposed == "optimised" and study.open_choices.monitor.any():  # it has decided on each by itself
        return Section({"monitoring": data})
    return Section({"monitoring": data}, [table], notes=[note])
