"""When to sample a fleet of identical items, and how many."""

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.sample import findings
from maintenance_tool._analyses.sample.example import gearboxes, one_gearbox, weibull_times
from maintenance_tool._analyses.sample.inputs import MOST_INDICATORS, READINGS, SETTINGS
from maintenance_tool._analyses.sample.result import run

ANALYSIS = Analysis(
    name="sample",
    title="When to sample a fleet, and how many",
    sheet="Fleet sampling",
    settings=(*SETTINGS, *findings.SETTINGS),
    tables=(READINGS,),
    examples={"gearboxes": gearboxes, "weibull-times": weibull_times, "one-gearbox": one_gearbox},
    run=run,
    hands_on=True,
    limits={"indicators": MOST_INDICATORS},
)
