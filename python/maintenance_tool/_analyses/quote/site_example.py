"""A parcel hub with everything that a site can have. Its figures are illustrative, but for four lives of Stein's."""

from __future__ import annotations

from typing import Any

from maintenance_tool._analyses.analysis import Example

_NORTH, _SOUTH, _INFEED, _TELESCOPE = "Sorter North", "Sorter South", "Infeed line", "Boom conveyor"
_MACHINES = (
    ("Machine", "Count", "Hours per year", "Age (hours)", "Inspection cost", "Downtime cost", "Downtime of a failure",
     "Flow share", "Profile"),
    (_NORTH, 1, 5200, 31_000, 320, 1500, 2.5, 0.6, "Fast and busy"),
    (_SOUTH, 1, 3750, 7500, 320, 900, 2.5, 0.4, "All sites"),
    (_INFEED, 4, 4500, 18_000, 45, 450, 2, 0.15, None),
    (_TELESCOPE, 6, 2600, 10_400, 20, 180, 2, 0.04, None),
)  # fmt: skip
_LIBRARY = (
    ("Component", "Part number", "Profile", "Distribution", "Shape", "Scale", "Source"),
    ("Divert", "PS-110", "All sites", "Weibull", 2.0, 26_600, "Stein (2009)"),
    ("Crossing", "PS-120", "All sites", "Weibull", 2.9, 33_560, "Stein (2009)"),
    ("Crossing", "PS-120", "Fast and busy", "Weibull", 2.73, 33_320, "Stein (2009)"),
    ("Shoe", "PS-130", "All sites", "Weibull", 1.1, 340_000, "Stein (2009)"),
    ("Merge", "PS-140", "All sites", "Weibull", 1.3, 137_000, "Stein (2009)"),
)
_COLUMNS = ("Machine", "Assembly", "Component", "Part number", "Positions", "Unit price", "CRT (months)")


def _weibull(shape: float, scale: float, **more: Any) -> dict[str, Any]:
    return {"Distribution": "Weibull", "Shape": shape, "Scale": scale, **more}


_MONITOR = {"Monitored share": 0.85, "Monitor cost": 240, "Today: monitored": "no"}
_SORTER: tuple[tuple[Any, ...], ...] = (
    ("Switches", "Divert", "PS-110", 45, 83, 1.5, {}),
    ("Switches", "Crossing", "PS-120", 19, 212, 1, {}),
    ("Switches", "Merge", "PS-140", 46, 36, 3, {}),
    ("Carriers", "Shoe", "PS-130", 1170, 17, 1, {"CRT distribution": "exponential"}),
    ("Carriers", "Carrier wheel", "PS-210", 240, 24, 4, _weibull(2.5, 150_000, **{"Inspection cost": 140})),
    ("Drive", "Main chain", "PS-310", 2, 5800, 9, _weibull(4, 62_000, **{"Preventive cost": 1400})),
    ("Drive", "Gear motor", "GM-750", 2, 3900, 0.7, _weibull(2.2, 60_000, **_MONITOR)),
    ("Drive", "Shaft bearing", "BR-6210", 8, 95, 3, {"L10": 22_000}),
    ("Controls", "Encoder", "EN-050", 2, 260, 0, {"MTBF": 120_000}),
    ("Controls", "Cabinet fan", "CF-120", 4, 45, 0, _weibull(3, 30_000)),
)
_PARTS: tuple[tuple[Any, ...], ...] = (
    *((machine, *part) for machine in (_NORTH, _SOUTH) for part in _SORTER),
    (_NORTH, "Controls", "Scanner", "SC-900", 2, 4100, 0, {"MTBF": 90_000, "Age (hours)": 2600}),
    (_SOUTH, "Controls", "Scanner", "SC-900", 2, 4100, 0, {"MTBF": 90_000}),
    (_INFEED, "Belt deck", "Belt", "BT-800", 3, 420, 2, _weibull(3.2, 24_000, **{"Today: replace every": 2})),
    (_INFEED, "Belt deck", "Tension roller", "RL-089", 6, 68, 4, _weibull(2, 70_000)),
    (_INFEED, "Belt deck", "Shaft bearing", "BR-6210", 6, 95, 3, {"L10": 30_000}),
    (_INFEED, "Drive", "Shaft bearing", "BR-6210", 2, 95, 3, {"L10": 22_000}),
    (_INFEED, "Drive", "Drum motor", "DM-113", 3, 890, 1, _weibull(2, 75_000)),
    (_INFEED, "Drive", "Timing belt", "TB-025", 3, 32, 0, _weibull(4, 16_000)),
    (_INFEED, "Drive", "Frequency inverter", "FI-220", 3, 540, 0, {"MTBF": 200_000}),
    (_INFEED, "Controls", "Load cell", "LC-060", 4, 180, 0, {"MTBF": 300_000}),
    (_INFEED, "Frame", "Side guard", "SG-010", 6, 55, 0, {}),
    (_TELESCOPE, "Boom", "Belt", "BT-650", 1, 1150, 5, _weibull(3, 26_000, **{"Inspection cost": 15})),
    (_TELESCOPE, "Boom", "Guide roller", "RL-060", 8, 42, 6, _weibull(2.2, 65_000, **{"Inspection cost": 20})),
    (_TELESCOPE, "Boom", "Energy chain", "EC-300", 1, 380, 4, _weibull(2.5, 40_000)),
    (_TELESCOPE, "Hydraulics", "Hose set", "HS-012", 1, 140, 0, _weibull(3.5, 22_000, **{"Replace every": 4})),
    (_TELESCOPE, "Hydraulics", "Pump", "HP-040", 1, 960, 2, {"MTBF": 70_000, "Shape": 1.8}),
    (_TELESCOPE, "Drive", "Drum motor", "DM-113", 1, 890, 1, _weibull(2, 75_000)),
    (_TELESCOPE, "Frame", "Bumper", "BP-020", 1, 120, 0, {}),
    (None, "Controls", "Photocell", "PC-018", 12, 58, 0, {"MTBF": 500_000}),
    (None, "Controls", "Power supply", "PW-024", 1, 135, 0, {"MTBF": 80_000, "Shape": 2.5}),
)  # fmt: skip


def parcel_hub() -> Example:
    """Twelve machines of four kinds, a plan for each part, and three offers."""
    more = list(dict.fromkeys(name for *_, cells in _PARTS for name in cells))
    return Example(
        "Example: an illustrative parcel hub. Four of its lives are from Stein (2009); all other figures are made up.",
        {
            "customer": "Example customer", "machine": "Parcel hub", "currency": "EUR", "horizon_years": 10,
            "labour_rate": 85, "engineers": 2, "travel_hours": 3, "inspection_hours": 2, "preventive_hours": 0.3,
            "emergency_hours": 1.5, "emergency_rate_factor": 1.4, "monitor_trip_cost": 260,
            "current_inspections": 4, "proposed_plan": "optimised", "max_inspections": 18,
            "discount_rate": 0.06, "inflation_rate": 0.025, "lead_time_weeks": 4, "site_spread": 0.15,
            "contract_years": 5, "fee_indexation": 0.025, "vat_rate": 0.21, "response_hours": 1.5,
            "supplier_cost_share": 0.72, "margin": 0.25,
            "guaranteed_availability": 0.995, "penalty_rate": 400, "penalty_cap": 6000,
        },
        {
            "machines": _MACHINES,
            "components": ((*_COLUMNS, *more), *((*row, *map(cells.get, more)) for *row, cells in _PARTS)),
            "library": _LIBRARY,
            "overhauls": (("Year", "Machine", "Component", "Cost"), (7, _NORTH, "Drive", 6500)),
            "offers": (
                ("Offer", "Plan", "Covers", "Response time", "Extras a year", "Guarantee"),
                ("Bronze", "today", "visits", 2, None, None),
                ("Silver", None, "visits, labour, parts", 1.5, None, None),
                ("Gold", None, "all", 1, 2400, "yes"),
            ),
            "cost_lines": (
                ("Cost line", "Amount", "When", "Escalation"),
                ("Energy (illustrative)", 46_000, "yearly", 0.04),
                ("Operators (illustrative)", 210_000, "yearly", None),
                ("Residual value (illustrative)", -60_000, "at end", None),
            ),
        },
    )  # fmt: skip
