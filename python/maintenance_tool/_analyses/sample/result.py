"""Fleet sampling as a result: figures, tables and JSON."""

from __future__ import annotations

from typing import Any

from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.result import Figure, Format, Result, Table
from maintenance_tool._analyses.sample import charts, sentences
from maintenance_tool._analyses.sample.case import read_case
from maintenance_tool._analyses.sample.findings import findings
from maintenance_tool._analyses.sample.growth_report import growth_data, growth_tables
from maintenance_tool._analyses.sample.solution import (
    FASTER,
    LONGEST_CALENDAR,
    PLAN_LABELS,
    RARE,
    Solution,
    Variant,
    first_day,
    sensitivity,
    solve,
)
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.fleet_sampling.cycle import Plan
from maintenance_tool._models.fleet_sampling.plans import within_cap

CALENDAR_COLUMNS: tuple[tuple[str, Format], ...] = (
    ("Round", "text"), ("Day", "integer"), ("Date", "date"), ("Chance that it is held", "percent"),
    ("Sample size", "integer"), ("Alarm count", "integer"), ("Cost of the round", "money"),
    ("Items past alarm", "decimal"), ("Items past failure", "decimal"),
)  # fmt: skip


def run(inputs: Inputs) -> Result:
    """Answer when to sample, and how many."""
    solution = solve(read_case(inputs))
    case, variants = solution.case, sensitivity(solution)
    readings = case.readings
    return Result(
        sentences.headline(solution),
        figures=_figures(solution),
        notes=sentences.notes(solution),
        charts=[
            charts.plan_chart(solution),
            charts.cost_chart(solution),
            *([charts.readings_chart(case, readings)] if readings else []),
            charts.sensitivity_chart(solution, variants),
        ],
        tables=[
            _plans_table(solution),
            *_calendars(solution),
            *_misjudgement_tables(solution),
            _sensitivity_table(solution, variants),
            *(growth_tables(readings) if readings else []),
        ],
        assumptions=sentences.assumptions(solution),
        warnings=sentences.warnings(solution),
        data=_data(solution, variants),
        findings=findings(solution),
    )


def _saving(solution: Solution) -> float | None:
    today = solution.plans.get("current")
    return today.cost_per_day - solution.best.cost_per_day if today else None


def _figures(solution: Solution) -> list[Figure]:
    best, currency = solution.best, solution.case.inputs["currency"]
    unit, daily = f", {currency}", sentences.daily_format(best.cost_per_day)
    figures = [Figure(f"Cost a day{unit}", best.cost_per_day, daily)]
    if (saving := _saving(solution)) is not None:
        figures.append(Figure(f"Today's cost a day{unit}", best.cost_per_day + saving, daily))
        figures.append(Figure(f"Saving a year{unit}", saving * 365.25, "money"))
    return [
        *figures,
        Figure("Renewal on day" if best.renewal_day else "First round on day", first_day(best), "integer"),
        Figure("Items in the first round", "none" if best.renewal_day else best.sizes[0], "integer"),
        Figure("Chance of failure per cycle", best.risk, "percent"),
    ]


def _plan_label(solution: Solution, name: str) -> str:
    plan = solution.plans[name]
    detail = {"current": f", every {text(first_day(plan))} days", "fixed_age": ", no sampling"}.get(name, "")
    if plan.first_round_chance:
        detail = f", p1 = {plan.first_round_chance:g}"
    flags = ["on the edge"] * plan.on_edge + ["over the cap"] * (not within_cap(solution.problem, plan))
    return PLAN_LABELS[name] + detail + (f" ({', '.join(flags)})" if flags else "")


def _plans_table(solution: Solution) -> Table:
    daily, faster = sentences.daily_format(solution.best.cost_per_day), f"{FASTER - 1:.0%} faster"
    return Table(
        "plans", "Plans compared",
        (
            ("Plan", "text"), ("First day", "integer"), ("Rounds per cycle", "decimal"), ("Days per cycle", "integer"),
            ("Chance of failure", "percent"), ("Cost a day", daily),
            (f"Chance of failure, {faster}", "percent"), (f"Cost a day, {faster}", daily),
        ),
        [
            (
                _plan_label(solution, name), first_day(plan), plan.held.sum(), plan.length, plan.risk,
                plan.cost_per_day, solution.faster[name].risk, solution.faster[name].cost_per_day,
            )
            for name, plan in solution.plans.items()
        ],
        f"A cycle runs from one renewal to the next. The last two columns keep each plan as it is, with growth "
        f"{faster} than assumed. Free days are the cheapest schedule found. The one-parameter schedule is that of "
        "Unel (2012), where p1 is the chance that the first round finds the alarm.",
        [list(solution.plans).index(solution.recommended)],
    )  # fmt: skip


def _misjudgement_tables(solution: Solution) -> list[Table]:
    plans = {_plan_label(solution, name): plan for name, plan in solution.plans.items() if not plan.renewal_day}
    if solution.unmended:
        plans["Free days, ignoring misjudgement"] = solution.unmended
    if not any(plan.ideal for plan in plans.values()):
        return []
    daily = sentences.daily_format(solution.best.cost_per_day)
    columns: list[tuple[str, Format]] = [
        ("Plan", "text"), ("First day", "integer"), ("First sample", "integer"),
        ("Chance of failure, never wrong", "percent"), ("Chance of failure, as followed", "percent"),
        ("Cost a day, never wrong", daily), ("Cost a day, as followed", daily),
    ]  # fmt: skip
    rows = [
        (label, first_day(plan), plan.sizes[0], ideal.risk, plan.risk, ideal.cost_per_day, plan.cost_per_day)
        for label, plan in plans.items()
        for ideal in [plan.ideal or plan]
    ]
    note = (
        "A sample can raise the alarm too soon, or miss it. The figures as followed count both, and are the ones used "
        "everywhere else in this result. A round that measures every item is never wrong."
    )
    return [Table("wrong_judgements", "What wrong judgements add", columns, rows, note)]


def calendar_rows(solution: Solution, name: str) -> list[tuple[Any, ...]]:
    """A plan's rounds, or its one renewal, under CALENDAR_COLUMNS."""
    case = solution.case
    if day := solution.plans[name].renewal_day:
        past = (case.items_past(level, day) for level in ("alarm_level", "failure_level"))
        return [("Renewal", day, case.date_of(day), None, None, None, None, *past)]
    return [(f"Round {number}", *each) for number, each in enumerate(solution.calendar(name), 1)]


def _calendars(solution: Solution) -> list[Table]:
    """The recommended plan first. Only the first calendar of rounds explains its columns."""
    case, tables, explained = solution.case, [], False
    for name in dict.fromkeys([solution.recommended, solution.sampling or "free", "free", "family"]):
        columns, rows, note = list(CALENDAR_COLUMNS), calendar_rows(solution, name), ""
        shown = [0, 1, 2, 7, 8] if name == "fixed_age" else [0, 1, 2, 3, 4, 5, 6, 7, 8]
        if case.fleet_size == 1:
            columns[7:] = [("Chance past alarm", "percent"), ("Chance past failure", "percent")]
            shown = [at for at in shown if at not in (4, 5)]
        shown = [at for at in shown if case.rates or at < 7]
        if name == "fixed_age":
            columns[0] = ("Event", "text")
        elif not explained:
            explained, note = True, _calendar_note(solution, name)
        recommended = name == solution.recommended
        id, role = ("calendar_recommended", "recommended") if recommended else (f"calendar_{name}", "for comparison")
        tables.append(
            Table(
                id, f"Calendar, {role}: {_plan_label(solution, name)}", [columns[at] for at in shown],
                [[row[at] for at in shown] for row in rows], note,
                cut=f"Only the first {len(rows):,} rounds." if len(rows) == LONGEST_CALENDAR else "",
            )
        )  # fmt: skip
    return tables


def _calendar_note(solution: Solution, name: str) -> str:
    case = solution.case
    note = "A round is held only if no earlier one found the alarm. "
    if case.fleet_size > 1:
        note += "Pick the items at random, and renew if the alarm count or more are past the alarm level. "
        note += "The items past each level are averages over all fleets, whatever earlier rounds found. " * bool(
            case.rates
        )
        if case.rule != "risks" or solution.plans[name].sizes[0] == case.risk_plan.size:
            note += f"{sentences.risk_sentence(case)} "
    return (
        note + f"Rounds that are held less than once in {1 / RARE:,.0f} cycles may be left out. "
        "If the calendar runs out with no alarm, growth is slower than assumed: plan again from the new readings."
    )


def _sensitivity_table(base: Solution, variants: list[Variant]) -> Table:
    rows, daily = [], sentences.daily_format(base.best.cost_per_day)
    for label, each in [("As entered", base), *((variant.label, variant.solution) for variant in variants)]:
        sampling, today = (each.plans.get(name or "") for name in (each.sampling, "current"))
        fixed = each.plans["fixed_age"] if within_cap(each.problem, each.plans["fixed_age"]) else None
        edge = any(plan and plan.on_edge for plan in (sampling, fixed))
        rows.append(
            (
                label + " (on the edge)" * edge, PLAN_LABELS[each.recommended],
                *((first_day(sampling), sampling.sizes[0], sampling.cost_per_day) if sampling else (None,) * 3),
                *((fixed.renewal_day, fixed.cost_per_day) if fixed else (None,) * 2),
                today.cost_per_day if today else None,
            )
        )  # fmt: skip
    note = "Each row is solved afresh. The round cost includes the items measured."
    if base.case.typed_times:
        note += " The fleet share is not varied, since the Weibull times already stand for one."
    elif base.case.fleet_size > 1:
        note += (
            " A higher fleet share looks cheaper only because it tolerates more failed items at the same failure cost."
        )
    columns: list[tuple[str, Format]] = [
        ("Change", "text"), ("Cheapest plan", "text"), ("Sampling: first day", "integer"),
        ("Sampling: items", "integer"), ("Sampling: cost a day", daily), ("Fixed age: day", "integer"),
        ("Fixed age: cost a day", daily), ("Today: cost a day", daily),
    ]  # fmt: skip
    width = len(columns) - (not base.case.current)
    return Table("sensitivity", "Sensitivity", columns[:width], [row[:width] for row in rows], note, [0])


def _brief(plan: Plan) -> dict[str, Any]:
    return {"cost_per_day": plan.cost_per_day, "failure_chance": plan.risk}


def _cycle_data(plan: Plan, faster: Plan) -> dict[str, Any]:
    return _brief(plan) | {
        "costs": {kind: spent / plan.length for kind, spent in zip(charts.SPENDING, plan.spending, strict=True)},
        "paid_rounds": plan.rounds,
        "cycle_days": plan.length,
        "hidden_days": plan.hidden_days,
        "faster_growth": _brief(faster),
    }


def _plan_summary(solution: Solution, name: str) -> dict[str, Any] | None:
    if (plan := solution.plans.get(name)) is None:
        return None
    case = solution.case
    unknown = case.typed_times and (plan.sizes < case.fleet_size).any()
    errors = {"cost_per_day_error": plan.cost_error, "failure_chance_error": plan.risk_error}
    return _brief(plan.ideal or plan) | {
        "first_day": first_day(plan),
        "on_edge": plan.on_edge,
        "within_cap": within_cap(solution.problem, plan),
        "as_followed": None if unknown else _brief(plan) | errors,
    }


def _plan_data(solution: Solution, name: str) -> dict[str, Any] | None:
    if (summary := _plan_summary(solution, name)) is None:
        return None
    case, plan, faster = solution.case, solution.plans[name], solution.faster[name]
    data = summary | _cycle_data(plan.ideal or plan, faster.ideal or faster)
    if data["as_followed"]:
        data["as_followed"] |= _cycle_data(plan, faster)
    if day := plan.renewal_day:
        past = {f"items_past_{level}": case.items_past(f"{level}_level", day) for level in ("alarm", "failure")}
        return data | {"date": case.date_of(day), **past}
    chance = {"first_round_chance": plan.first_round_chance} if name == "family" else {}
    return data | chance | {"rounds": [each._asdict() for each in solution.calendar(name)]}


def _data(solution: Solution, variants: list[Variant]) -> dict[str, Any]:
    case, problem, rates = solution.case, solution.problem, solution.case.rates
    return {
        "currency": case.inputs["currency"],
        "start_date": case.start,
        "how_read": sentences.how_read(case),
        "recommended": solution.recommended,
        "cost_per_day": solution.best.cost_per_day,
        "saving_per_day": _saving(solution),
        "plans": {name: _plan_data(solution, name) for name in PLAN_LABELS},
        "latest_day": problem.latest_day,
        "sample_rule": case.rule,
        "risk_plan": {
            "sample_size" if name == "size" else name: value for name, value in case.risk_plan._asdict().items()
        },
        **{
            f"{name}_day": dict(zip(("p5", "p50", "p95"), time.day_with([0.95, 0.5, 0.05]), strict=True))
            for name, time in (("alarm", problem.alarm), ("failure", problem.failure))
        },
        "growth_rates": rates and {"log_mean": rates.log_mean, "log_sd": rates.log_sd, "items": case.fitted_items},
        "readings": case.readings and growth_data(case.readings),
        "sensitivity": [
            {
                "setting": each.setting,
                "value": each.value,
                "recommended": each.solution.recommended,
                "plans": {name: _plan_summary(each.solution, name) for name in PLAN_LABELS},
            }
            for each in variants
        ],
    }
