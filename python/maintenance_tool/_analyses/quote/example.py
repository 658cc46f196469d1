"""The PosiSorter parcel sorter of Stein (2009), Tables 3 and 6."""

from maintenance_tool._analyses.analysis import Example

_STEIN = "Stein (2009)"
_HEADER = ("Component", "Positions", "Unit price", "CRT (months)", "Distribution", "Shape", "Scale")
_COMPONENTS = (
    ("Divert", 45, 83, 1.5, "Weibull", 2.0, 26_600),
    ("Crossing", 19, 212, 1.0, "Weibull", 2.9, 33_560),
    ("Shoe", 1170, 17, 0.5, "Weibull", 1.1, 340_000),
    ("Merge", 46, 36, 3.0, "Weibull", 1.3, 137_000),
)
EXAMPLE_LIBRARY = (
    ("Component", "Profile", "Distribution", "Shape", "Scale", "Source"),
    *((name, "All sites", *life, _STEIN) for name, _, _, _, *life in _COMPONENTS),
    ("Crossing", "Fast and busy", "Weibull", 2.73, 33_320, _STEIN),
    ("Crossing", "Slow and quiet", "Weibull", 2.90, 81_580, _STEIN),
)


def posisorter() -> Example:
    """The thesis's case, with made-up cost lines, price settings and lead time."""
    return Example(
        "Example: the PosiSorter case of Stein (2009), with illustrative cost lines, fee and lead time.",
        {
            "customer": "Example customer",
            "machine": "PosiSorter parcel sorter",
            "currency": "EUR",
            "hours_per_year": 3750,
            "horizon_hours": 40_000,
            "inspection_cost": 960,
            "preventive_cost": 40,
            "emergency_cost": 360,
            "downtime_cost": 1000,
            "downtime_hours": 2,
            "current_inspections": 4,
            "supplier_cost_share": 0.75,
            "margin": 0.15,
            "lead_time_weeks": 4,
        },
        {
            "components": (_HEADER, *_COMPONENTS),
            "cost_lines": (
                ("Cost line", "Amount", "When", "Year"),
                ("Purchase (illustrative)", 450_000, "once", 0),
                ("Installation (illustrative)", 60_000, "once", 0),
                ("Energy (illustrative)", 9_000, "yearly", None),
                ("Operators (illustrative)", 30_000, "yearly", None),
                ("Overhaul (illustrative)", 40_000, "once", 5),
                ("Residual value (illustrative)", -25_000, "at end", None),
            ),
            "library": EXAMPLE_LIBRARY,
        },
    )


def thesis_test_bed() -> Example:
    """One component with round figures, whose shape and frequency a two-way table varies."""
    return Example(
        "Example: the test bed of Stein (2009), Table 8. The preventive cost is assumed.",
        {
            "machine": "Test bed",
            "hours_per_year": 3750,
            "horizon_hours": 40_000,
            "inspection_cost": 500,
            "preventive_cost": 40,
            "emergency_cost": 360,
            "downtime_cost": 500,
            "what_if_rows": "Shape = 1; 1.5; 2",
            "what_if_columns": "inspections = 0; 4; 6",
        },
        {"components": (_HEADER, ("Part", 50, 200, 2.0, "Weibull", 2.0, 25_000))},
    )
