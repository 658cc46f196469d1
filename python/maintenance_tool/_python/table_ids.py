"""The id of each table of a result. Ids are promises to users: when a title is reworded, only its pattern changes."""

from __future__ import annotations

import re
from fnmatch import fnmatchcase

from maintenance_tool._analyses.result import Table

# The first pattern that fits counts. Those that start with a user's name are last.
TITLES = {
    # quote
    "plans": "Plans compared",
    "flexible_plan": "Flexible plan",
    "typed_plan": "Typed plan",
    "target_plan": "Target plan",
    "ownership": "Cost of ownership",
    "offers": "Offers",
    "fees": "Fee by year, *",
    "margin": "Price and margin",
    "guarantee": "Chance of keeping the guarantee",
    "target": "Chance of meeting the target",
    "policy": "What is done to each part",
    "machines": "By machine",
    "cost_tree": "Cost tree of the proposal",
    "no_life": "Parts with no life, left out",
    "own_record": "The site's own record",
    "findings_used": "Findings used, and their sources",
    "monitors": "Do the monitors pay?",
    "advice": "Strategy for each component",
    "risk": "Risk of the proposal",
    "cost_by_year": "Risk by year: cost",
    "failures_by_year": "Risk by year: failures",
    "tornado": "What would change the answer",
    "what_if_trmc": "What if: TRMC",
    "what_if_failures": "What if: failures",
    "what_if_best": "What if: best *",
    "spares": "Spare parts to stock",
    "parts_used": "Parts used, *",
    "calendar": "Service calendar",
    "years": "Year by year",
    "sweep": "Every frequency",
    "lifetimes": "Lifetimes",
    "options": "Options by component",
    "doubts": "Doubt by component",
    # fit
    "lives": "The life of each part",
    "estimates": "The life, and how sure it is",
    "ranking": "Distributions compared, best first",
    "codes": "Codes found",
    # field
    "weibull": "Weibull lifetimes, in operating hours",
    "call_outs": "Call-outs, and the warning time (CRT) that they imply",
    "lost_life": "The life that visits took",
    "order_lines": "What became of the order lines",
    "drivers": "What drives demand",
    "spread": "How far sites differ",
    "sites": "Sites",
    "call_outs_by_age": "Call-outs by machine age",
    "renewals_by_age": "Renewals by machine age",
    "other_fits": "The plotted fit, and other distributions",
    "left_out": "Lines left out",
    # compare
    "strategies": "Strategies compared",
    "break_even": "Break-even values",
    # condition
    "fleet": "The fleet, most urgent first",
    "ways": "Ways of replacing",
    "life_error": "Error of the remaining life, on units left out",
    "wear_signs": "What shows the wear",
    "back_test": "Back-test on held-out units",
    "effects": "What the readings do to the risk",
    "model": "The fitted model",
    "readings_tried": "Readings that were tried",
    "checks": "Checks",
    "trends": "A second opinion: each unit on its own trend",
    "states": "Condition states",
    "lines": "What became of each line",
    # sample
    "calendar_recommended": "Calendar, recommended: *",
    "calendar_free": "Calendar, for comparison: Free days*",
    "calendar_family": "Calendar, for comparison: One-parameter*",
    "sensitivity": "Sensitivity",
    "wrong_judgements": "What wrong judgements add",
    "growth": "Growth of each indicator",
    "growth_curves": "Growth curves of *",
    "outliers": "Outliers that were dropped",
    # lifecycle
    "policies": "Each policy at its best",
    "crossovers": "When another design beats *",
    "unit_cost": "Cost of one unit over its service, *",
    "error_shares": "Share of readings with each error",
    "trial": "Field trial",
    "prediction": "Predicting wear from measurements",
    "prediction_trial": "The prediction on the held-out units",
    "predicted_wear": "Predicted wear",
    "simple_model": "For comparison: the simple model, *",
    "error_costs": "*: what reading errors cost",
    "simple_model_cases": "* in the simple model, *",
}


def table_id(table: Table) -> str:
    """A table that is not listed still gets an id, from its title."""
    listed = (name for name, pattern in TITLES.items() if fnmatchcase(table.title, pattern))
    return next(listed, None) or re.sub(r"\W+", "_", table.title.lower()).strip("_")
