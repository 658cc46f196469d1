"""The freight-car trucks (bogies) of Ma (1997), Chapters 3 to 5."""

from __future__ import annotations

import numpy as np

from maintenance_tool._analyses.analysis import Example
from maintenance_tool._analyses.lifecycle.inputs import TRIAL_COUNTS
from maintenance_tool._inputs.raw import Row

# The thesis prints neither the wear curve nor the premium truck's running cost and SD: they are fitted to its tables.
_CURVES = (2.99984, 0.6, 3.2695, 0.2, 3.8871)
_DESIGNS = (
    (
        "Design", "Price", "Installation", "Salvage", "Failure cost", "Running cost", "Distribution", "Mean", "SD",
        "Final cost factor", "Cost onset", "Cost exponent", "Wear onset", "Wear exponent",
    ),
    ("Standard", 3500, 1100, 700, 750, 0.005887, "normal", 750_000, 80_000, *_CURVES),
    ("Premium", 5300, 1100, 1060, 750, 0.0053748, "normal", 1_000_000, 120_000, *_CURVES),
)  # fmt: skip
_ERRORS = (-0.2, -0.1, 0.0, 0.1, 0.2)
_CASES = {
    "Field study": (0.02, 0.03, 0.75, 0.13, 0.07),
    "Doubled": (0.04, 0.06, 0.50, 0.26, 0.14),
    "Symmetric": (0.10, 0.15, 0.50, 0.15, 0.10),
}
# For each simulated measurement: its value when new, its change by failure, and its scatter.
_MEASURED = {"Wedge rise (mm)": (2, 24, 2.5), "Gib gap (mm)": (12, 16, 2.2), "Spring height (mm)": (240, -14, 3.0)}
_UNITS, _UNOPENED = 200, 3


def _simulated_units() -> list[Row]:
    rng = np.random.default_rng(1997)
    wear = rng.integers(1, 9, _UNITS + _UNOPENED) / 10
    new, change, scatter = np.array(list(_MEASURED.values())).T
    values = np.round(new + change * wear[:, None] + scatter * rng.standard_normal((wear.size, new.size)), 1)
    known = [*wear[:_UNITS].tolist(), *[None] * _UNOPENED]
    rows = [(f"Simulated {at + 1}", known[at], *row) for at, row in enumerate(values.tolist())]
    return [("Unit", "Wear", *_MEASURED), *rows]


def trucks() -> Example:
    """A standard and a premium truck, with the thesis's error cases and field trial."""
    errors = [(case, *pair) for case, shares in _CASES.items() for pair in zip(_ERRORS, shares, strict=True)]
    return Example(
        "Example: the freight-car trucks of Ma (1997), with an illustrative discount rate.",
        {
            "currency": "USD",
            "use_unit": "miles",
            "use_per_year": 100_000,
            "discount_rate": 0.1,
            "inspection_cost": 24,
            "bad_called_bad": 39,
            "bad_called_good": 3,
            "good_called_bad": 12,
            "good_called_good": 6,
        },
        {"designs": _DESIGNS, "reading_errors": [("Case", "Error", "Share"), *errors]},
    )


def measurements() -> Example:
    """The same trucks, with wear predicted from three outside measurements."""
    settings = {name: value for name, value in trucks().settings.items() if name not in TRIAL_COUNTS}
    return Example(
        "Example: the freight-car trucks of Ma (1997), with an illustrative discount rate and simulated measurements.",
        settings,
        {"designs": _DESIGNS, "measurements": _simulated_units()},
    )
