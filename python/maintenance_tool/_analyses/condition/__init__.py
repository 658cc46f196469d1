"""Replace this unit now? Verdicts for a fleet, from its events and condition readings."""

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.condition import findings
from maintenance_tool._analyses.condition.examples import simulated_fleet, thesis
from maintenance_tool._analyses.condition.inputs import MOST_COVARIATES, MOST_RUNNING_UNITS, SETTINGS, TABLES
from maintenance_tool._analyses.condition.result import run

ANALYSIS = Analysis(
    name="condition",
    title="Replacement by condition",
    sheet="Condition",
    settings=(*SETTINGS, *findings.SETTINGS),
    tables=TABLES,
    examples={"simulated": simulated_fleet, "thesis": thesis},
    run=run,
    hands_on=True,
    limits={"kinds of reading": MOST_COVARIATES, "running units": MOST_RUNNING_UNITS},
)
