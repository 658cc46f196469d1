"""Studies for the portfolio's tests, and tasks for its workers, which must be able to import them."""

import os
import signal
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


def square_or_die(task):
    if task == "exit":
        os._exit(7)
    if task == "kill":
        os.kill(os.getpid(), signal.SIGTERM)
    return task * task


def process_id(_):
    return os.getpid()


def environment(name):
    return os.environ.get(name)
