"""The analyses: each turns checked inputs into a result. They open no files and know no cells."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maintenance_tool._analyses.analysis import Analysis

# Each command, in the order of the sheets, and the question that it answers.
QUESTIONS = {
    "quote": "How often should we inspect, and what will it cost?",
    "fit": "How long do our parts last, given their ages at failure?",
    "field": "How long do our parts last, given our work orders?",
    "compare": "Run to failure, replace by age, or monitor?",
    "lifecycle": "At what wear do we replace; standard or premium part?",
    "condition": "Given its readings, do we replace this unit now?",
    "sample": "When do we sample a fleet, and how many?",
}


def load(command: str) -> Analysis:
    """The analysis behind a command: `ANALYSIS` in the subpackage of that name."""
    return import_module(f"{__name__}.{command}").ANALYSIS


def load_all() -> list[Analysis]:
    """Every analysis."""
    return [load(command) for command in QUESTIONS]
