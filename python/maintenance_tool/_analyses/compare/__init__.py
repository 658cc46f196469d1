"""Run to failure, replace by age, or monitor: for one part, and for each component of a machine."""

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.compare.examples import EXAMPLES
from maintenance_tool._analyses.compare.inputs import SETTINGS
from maintenance_tool._analyses.compare.result import run
from maintenance_tool._analyses.lifetime_inputs import LIFETIME_TABLES
from maintenance_tool._analyses.quote import ANALYSIS as QUOTE

ANALYSIS = Analysis(
    name="compare",
    title="Maintenance strategies compared",
    sheet="Strategies",
    settings=SETTINGS,
    tables=LIFETIME_TABLES,
    examples=EXAMPLES,
    run=run,
    hands_on=True,
    borrows=QUOTE,
)
