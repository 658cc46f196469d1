"""The main job: the best inspection plan and its total cost of ownership."""

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.quote.example import posisorter, thesis_test_bed
from maintenance_tool._analyses.quote.inputs import SETTINGS, TABLES
from maintenance_tool._analyses.quote.result import BESIDE, run

ANALYSIS = Analysis(
    name="quote",
    title="Inspection plan and cost of ownership",
    sheet="Dashboard",
    settings=SETTINGS,
    tables=TABLES,
    examples={"posisorter": posisorter, "test-bed": thesis_test_bed},
    run=run,
    main_table="components",
    beside=BESIDE,
)
