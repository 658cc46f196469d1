"""Studies for the portfolio's tests."""

from functools import cache

from maintenance_tool._analyses import load
from maintenance_tool._workbook.build import study_draft
from maintenance_tool._workbook.contents import example_contents


@cache
def study(**settings):
    """The example as a study file's bytes, with these settings changed. It simulates nothing unless `runs` is given."""
    analyses = [load("quote")]
    contents = example_contents(analyses)
    contents.cells |= {"mt.quote.note": None, "runs": 0, "sensitivity_range": 0, **settings}
    return study_draft(analyses, contents, False).to_bytes()
