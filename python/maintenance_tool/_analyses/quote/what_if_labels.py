"""What the customer reads for each input that a what-if table can vary. A price has its own label."""

from maintenance_tool._analyses.quote import words
from maintenance_tool._messages import public
from maintenance_tool._quote.sensitivity import LIFE

LABELS = {
    "inspections": words.INSPECTIONS_A_YEAR,
    LIFE: public("what_if.life", "Life"),
    "crt_months": public("lives.crt", "CRT (months)"),
    "shape": public("what_if.shape", "Shape"),
    "discount_rate": public("rate.discount", "Discount rate"),
    "inflation_rate": public("rate.inflation", "Inflation rate"),
    "hours_per_year": public("what_if.hours", "Operating hours a year"),
    "detection": public("options.detection", "Detection"),
    "downtime_hours": public("what_if.downtime", "Downtime of a failure (hours)"),
    "horizon_years": public("what_if.horizon", "Horizon in years"),
    "positions": public("word.positions", "Positions"),
    "horizon_hours": public("what_if.horizon_hours", "Horizon in operating hours"),
    "start_age_hours": public("what_if.start_age_hours", "Machine age at the start (hours)"),
    "labour_rate": public("what_if.labour_rate", "Labour rate an hour"),
    "engineers": public("what_if.engineers", "Engineers on a visit"),
    "travel_hours": public("what_if.travel_hours", "Travel (hours)"),
    "inspection_hours": public("what_if.inspection_hours", "Work on a visit (hours)"),
    "preventive_hours": public("what_if.preventive_hours", "Work on a planned replacement (hours)"),
    "emergency_hours": public("what_if.emergency_hours", "Work on a call-out (hours)"),
    "emergency_engineers": public("what_if.emergency_engineers", "Engineers on a call-out"),
    "emergency_rate_factor": public("what_if.emergency_rate_factor", "Call-out rate"),
    "inspection_stop_hours": public("what_if.inspection_stop_hours", "Stop for a visit (hours)"),
    "preventive_stop_hours": public("what_if.preventive_stop_hours", "Stop for a planned replacement (hours)"),
    "opportunistic_detection": public("what_if.opportunistic_detection", "Detection on a call-out"),
    "warranty_years": public("what_if.warranty_years", "Warranty (years)"),
    "scale": public("what_if.scale", "Scale (hours)"),
    "mean": public("what_if.mean", "Mean life (hours)"),
    "sd": public("what_if.sd", "SD of the life (hours)"),
    "renewals": public("what_if.renewals", "Renewals"),
    "renewals_over": public("what_if.renewals_over", "Renewals over (hours)"),
    "crt_sd": public("what_if.crt_sd", "CRT SD (months)"),
    "group_size": public("what_if.group_size", "Group size"),
    "mtbf": public("what_if.mtbf", "MTBF (hours)"),
    "l10": public("what_if.l10", "L10 (hours)"),
    "age_hours": public("what_if.age_hours", "Age (hours)"),
    "inspect_every": public("what_if.inspect_every", "Inspect every (visits)"),
    "replace_every": public("what_if.replace_every", "Replace every (years)"),
    "replace_at_age": public("what_if.replace_at_age", "Replace at age (hours)"),
    "monitored": public("options.monitored", "Monitored share"),
    "repair_quality": public("options.repair", "Repair quality"),
    "cleaning_factor": public("options.cleaning", "Cleaning factor"),
    "group_needs": public("options.group", "Group needs"),
}
LABELS |= {
    f"today_{name}": public("risk.of", "{what}: {figure}", what=words.PLAN_LABELS["current"], figure=LABELS[name])
    for name in ("inspect_every", "replace_every", "replace_at_age")
}
