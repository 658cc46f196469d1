"""At what wear to replace an asset whose running cost grows with wear, and which design to buy."""

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.lifecycle import findings
from maintenance_tool._analyses.lifecycle.example import measurements, trucks
from maintenance_tool._analyses.lifecycle.inputs import (
    MOST_CASES,
    MOST_ERRORS,
    MOST_MEASUREMENTS,
    MOST_POINTS,
    SETTINGS,
    TABLES,
)
from maintenance_tool._analyses.lifecycle.result import run

ANALYSIS = Analysis(
    name="lifecycle",
    title="Life-cycle cost and wear limit",
    sheet="Life cycle",
    settings=(*SETTINGS, *findings.SETTINGS),
    tables=TABLES,
    examples={"trucks": trucks, "measurements": measurements},
    run=run,
    hands_on=True,
    limits={
        "error cases": MOST_CASES,
        "errors in a case": MOST_ERRORS,
        "points on a curve": MOST_POINTS,
        "measurements of a unit": MOST_MEASUREMENTS,
    },
    main_table="designs",
)
