"""Lifetimes from work orders and a list of sites."""

from maintenance_tool._analyses import quote
from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.field.example import simulated_sites
from maintenance_tool._analyses.field.inputs import FAILURES, ORDERS, SETTINGS, SITES
from maintenance_tool._analyses.field.result import run
from maintenance_tool._analyses.field.sites import MOST_BANDS
from maintenance_tool._analyses.field.solution import MOST_PROFILES

ANALYSIS = Analysis(
    name="field",
    title="Lifetimes from work orders",
    sheet="Work orders",
    settings=SETTINGS,
    tables=(SITES, ORDERS, FAILURES),
    examples={"sorters": simulated_sites},
    run=run,
    limits={"age bands": MOST_BANDS, "usage profiles": MOST_PROFILES},
    finds_lifetimes=True,
    hands_on=True,
    borrows=quote.ANALYSIS,
)
