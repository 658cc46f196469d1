"""Trial 52 of McCombs (2002), as published and in units of our own."""

from maintenance_tool._analyses.analysis import Example
from maintenance_tool._analyses.lifetime_inputs import LIBRARY
from maintenance_tool._analyses.quote.example import EXAMPLE_LIBRARY

_GEARBOX = {
    "component": "Gearbox",
    "hours_per_year": 3750,
    "planned_cost": 500,
    "failure_cost": 50_000,
    "intervention_cost": 5000,
    "discrimination_level": 0.125,
}


def gearbox() -> Example:
    """Trial 52 with a scale of 10,000 hours and a planned replacement of 500."""
    return Example(
        "Example part: trial 52 of McCombs (2002), with an illustrative name and units.",
        {**_GEARBOX, "distribution": "Weibull", "shape": 2.5, "scale": 10_000},
        {"library": EXAMPLE_LIBRARY},
    )


def trial_52() -> Example:
    """The scale, the planned cost and the year are all 1, so the rates are the dissertation's."""
    return Example(
        "Example: trial 52 of McCombs (2002), which has no units.",
        {
            "scope": "part",
            "currency": "units",
            "distribution": "Weibull",
            "shape": 2.5,
            "scale": 1,
            "hours_per_year": 1,
            "planned_cost": 1,
            "failure_cost": 100,
            "intervention_cost": 10,
            "discrimination_level": 0.125,
        },
    )


def fitted() -> Example:
    """The same part with a lifetime from the library that is in doubt, as after a fit to some thirty failures."""
    row = {"component": "Gearbox", "distribution": "Weibull", "shape": 2.5, "scale": 10_000}
    row |= {"doubt_first": 0.14, "doubt_second": 0.08, "doubt_correlation": 0.3}
    headings = {column.name: column.heading for column in LIBRARY.columns}
    return Example(
        "Example: trial 52 of McCombs (2002), with illustrative units and doubt about the lifetime.",
        {**_GEARBOX, "scope": "part", "distribution": "library"},
        {"library": ([headings[name] for name in row], list(row.values()))},
    )


EXAMPLES = {"gearbox": gearbox, "trial52": trial_52, "fitted": fitted}
