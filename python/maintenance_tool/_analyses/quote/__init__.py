"""The main job: the best maintenance plan and its offer. This package reads and words; `_quote` decides."""

from collections.abc import Sequence
from functools import partial

from maintenance_tool._analyses.analysis import Analysis
from maintenance_tool._analyses.quote.example import posisorter, thesis_test_bed
from maintenance_tool._analyses.quote.inputs import SETTINGS, TABLES
from maintenance_tool._analyses.quote.prices import PRICES, PriceKind
from maintenance_tool._analyses.quote.result import BESIDE, run
from maintenance_tool._analyses.quote.site_example import parcel_hub
from maintenance_tool._inputs.fields import in_group


def analysis_with(price_kinds: Sequence[PriceKind]) -> Analysis:
    """The quote with these kinds of cost. One whose input is not declared elsewhere gets a setting."""
    declared = {field.name for field in SETTINGS} | {column.name for table in TABLES for column in table.columns}
    others = {kind.name: kind.field for kind in price_kinds if kind.name not in declared}
    return Analysis(
        name="quote",
        title="Inspection plan and cost of ownership",
        sheet="Dashboard",
        settings=(*SETTINGS, *in_group("Other prices", *others.values(), advanced=True)),
        tables=TABLES,
        examples={"posisorter": posisorter, "site": parcel_hub, "test-bed": thesis_test_bed},
        run=partial(run, price_kinds=price_kinds),
        main_table="components",
        beside=BESIDE,
    )


ANALYSIS = analysis_with(PRICES)
