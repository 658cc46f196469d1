"""Lifetimes from the ages of failed and running units."""

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.fit.example import EXAMPLES
from maintenance_tool._analyses.fit.inputs import LIFE_DATA, MOST_GROUPS, SETTINGS
from maintenance_tool._analyses.fit.result import run

ANALYSIS = Analysis(
    name="fit",
    title="Lifetimes from ages at failure",
    sheet="Lifetimes",
    settings=SETTINGS,
    tables=(LIFE_DATA,),
    examples=EXAMPLES,
    run=run,
    limits={"groups": MOST_GROUPS},
    data_table=LIFE_DATA.name,
    finds_lifetimes=True,
)
