"""The answer in words, what it rests on, and what to beware of."""

from __future__ import annotations

from maintenance_tool._analyses.formats import listed, text
from maintenance_tool._analyses.result import Format
from maintenance_tool._analyses.sample.case import Case
from maintenance_tool._analyses.sample.solution import FASTER, PLAN_LABELS, Solution, first_day, leaves_it_failed
from maintenance_tool._models.fleet_sampling.plans import cheapest, within_cap

_EXPOSED = 0.05  # a share of the fleet past the failure level that is worth a warning


def daily_format(value: float) -> Format:
    """For a cost per day: cents, unless they would round it away."""
    return "price" if value >= 0.1 else "number"


def _money(case: Case, value: float) -> str:
    return " ".join(filter(None, (case.inputs["currency"], text(value, daily_format(value)))))


def _chance(value: float) -> str:
    return "under 0.1%" if value < 0.001 else f"{value:.1%}"


def _when(case: Case, day: float) -> str:
    date = case.date_of(day)
    return f"day {day:,.0f}" + (f" ({date.day} {date:%B %Y})" if date else "")


def _subject(case: Case) -> str:
    return "the item" if case.fleet_size == 1 else "the fleet"


def _items(case: Case, size: int) -> str:
    if case.fleet_size == 1:
        return "the item"
    return f"all {size:,} items" if size == case.fleet_size else f"{size:,} of the {case.fleet_size:,} items"


def _runs_to_failure(solution: Solution) -> bool:
    """Whether the best fixed age is so late that failure comes first."""
    return solution.recommended == "fixed_age" and solution.best.risk > 0.999 and not solution.problem.hidden


def headline(solution: Solution) -> str:
    """What to do, and what it costs against today."""
    case, best, today = solution.case, solution.best, solution.plans.get("current")
    cost = f"{_money(case, best.cost_per_day)} a day"
    if solution.recommended == "current":
        return f"Keep sampling every {text(first_day(best))} days: at {cost}, no other plan is cheaper."
    if today and not within_cap(solution.problem, today):
        cost += f", against {_money(case, today.cost_per_day)} for today's rounds, which are over the cap on risk"
    elif today:
        saving = 1 - best.cost_per_day / today.cost_per_day
        percent = f"{saving:.0%}" if 0.01 <= saving <= 0.99 else f"{saving:.2%}"
        cost += f", {percent} less than today's round every {text(first_day(today))} days"
    if _runs_to_failure(solution):
        return f"Run {_subject(case)} to failure, without sampling: {cost}."
    if best.renewal_day:
        action = f"Renew {_subject(case)} on {_when(case, best.renewal_day)}, without sampling"
    else:
        action = f"Sample {_items(case, best.sizes[0])} on {_when(case, best.days[0])}, then follow the calendar"
    if leaves_it_failed(solution.problem, best):
        return (
            f"No sound plan is cheapest: at these costs it pays to leave {_subject(case)} failed for as long as the "
            "search allows. Enter a higher cost for each day of hidden failure, or a cap on the chance of failure."
        )
    caveats = " This is on the edge of the range that was searched." if best.on_edge else ""
    if failed := _failed_unpriced(solution):
        caveats += f" By then about {failed:,} of the {case.fleet_size:,} items are past the failure level."
    return f"{action}: {cost}.{caveats}"


def _failed_unpriced(solution: Solution) -> int:
    """The items past the failure level on the plan's first day, if they are many and the fleet share allows it."""
    case = solution.case
    failed = case.items_past("failure_level", first_day(solution.best)) or 0
    return round(failed) if case.count > failed >= max(_EXPOSED * case.fleet_size, 1) else 0


def notes(solution: Solution) -> list[str]:
    """The runner-up, the effect of faster growth, and what the days follow from."""
    case, problem, name = solution.case, solution.problem, solution.sampling
    fixed = solution.plans["fixed_age"]
    if name is None:
        other = "No schedule of rounds keeps the chance of failure within the cap."
    elif leaves_it_failed(problem, solution.plans[name]):
        other = "At these costs, the cheapest schedule of rounds would sample only after the failure."
    elif solution.recommended == "fixed_age":
        plan = solution.plans[name]
        other = (
            f"If you do sample, start with {_items(case, plan.sizes[0])} on {_when(case, plan.days[0])}. "
            f"That schedule costs {_money(case, plan.cost_per_day)} a day."
        )
    else:
        cost = _money(case, fixed.cost_per_day)
        other = f"Renewing on day {fixed.renewal_day:,} without sampling would cost {cost} a day."
    source = "the Weibull times" if case.typed_times else "the typed growth rates"
    if case.fitted_items and not case.typed_times:
        source = f"the readings of {case.fitted_items:,} items"
    times = (
        f"Going by {source}, {_subject(case)} typically reaches the alarm on day {problem.alarm.day_with(0.5):,.0f} "
        f"and fails on day {problem.failure.day_with(0.5):,.0f}."
    )
    faster = solution.faster[solution.recommended]
    stress = (
        f"If growth is {FASTER - 1:.0%} faster than that, the recommended plan's chance of failure goes from "
        f"{_chance(solution.best.risk)} to {_chance(faster.risk)}, and its cost to "
        f"{_money(case, faster.cost_per_day)} a day."
    )
    return [other, times, stress]


def risk_sentence(case: Case) -> str:
    """The plan from the two risks."""
    plan, (acceptable, unacceptable) = case.risk_plan, case.fleets_to_tell_apart
    return (
        f"A sample of {plan.size:,}, with the alarm at {plan.alarm_count:,} or more, tells a fleet with {acceptable:,} "
        f"items past the alarm level from one with {unacceptable:,}: the risk of a false alarm is "
        f"{plan.false_alarm_risk:.1%}, and of a missed one {plan.missed_alarm_risk:.1%}."
    )


def assumptions(solution: Solution) -> list[str]:
    """What the figures rest on."""
    case, problem, rates = solution.case, solution.problem, solution.case.rates
    subject, lines = _subject(case), []
    if rates:
        lines.append(
            f"Each item's level grows steadily from zero at a rate of its own, typically {rates.median:.3g} a day "
            f"(lognormal; the logarithm has mean {rates.log_mean:.3f} and SD {rates.log_sd:.3f}). The costs take "
            "this distribution as known, and so leave out what sampling would teach you about it."
        )
    if case.fleet_size > 1:
        sizing = {
            "trade-off": "Each sample size weighs the width of the confidence interval of the mean level against the "
            "cost of measuring. That penalty sizes the sample, and is not part of the cost per day.",
            "risks": "Each sample is the smallest that meets the two risks of a wrong decision.",
            "all": "Each round measures every item.",
        }
        lines += [
            f"The fleet is in alarm, or has failed, once {case.count:,} of its {case.fleet_size:,} items are past the "
            "level. All items start new on the same day, and are renewed together.",
            f"{sizing[case.rule]} The costs assume that a round judges the fleet correctly.",
        ]
    found = "on top of the failure cost" if problem.charge_last_round else "as part of the failure cost"
    return [
        *lines,
        f"A round that finds the alarm fixes a renewal {text(problem.lead_days)} days later, and the calendar starts "
        "again from that renewal. A renewal at a fixed age is known ahead, so it has no lead time.",
        f"A failure stays hidden until a round or a renewal. The round that finds it is paid for {found}."
        if problem.hidden
        else f"A failure announces itself, and {subject} is renewed at once.",
        f"The failure day is {problem.ratio:.4g} times the alarm day, as steady growth implies."
        if problem.ratio
        else "The alarm day and the failure day are independent, so a failure can come without an alarm.",
        f"{_search_range(solution)} Costs are long-run averages at today's prices, and are not discounted.",
    ]


def _search_range(solution: Solution) -> str:
    problem = solution.problem
    later = f" (later rounds to day {problem.certain_day:,})" if problem.certain_day > problem.latest_day else ""
    return f"The search runs from day {problem.day_step} to day {problem.latest_day:,}{later}."


def warnings(solution: Solution) -> list[str]:
    """What could make the answer wrong, with the least important last."""
    found = [*_search_warnings(solution), *_fleet_warnings(solution)]
    if (family := solution.plans["family"]).on_edge:
        found.append(
            f"The best one-parameter schedule is on the edge of its range, with a {family.first_round_chance:.0%} "
            "chance of an alarm at the first round. The free days are not bound by that range."
        )
    return found


def _search_warnings(solution: Solution) -> list[str]:
    problem, best, found = solution.problem, solution.best, []
    if problem.hidden and not problem.costs.hidden:
        capped = " A cap limits how often that happens, but not for how long." if problem.max_risk < 1 else ""
        found.append(
            "A hidden failure costs nothing per day here, so leaving it unfound would look cheaper the longer it "
            f"lasted.{capped} The answer holds only within the search range. {_search_range(solution)}"
        )
    elif problem.hidden and best.cost_per_day > problem.costs.hidden:
        found.append(
            f"A day of hidden failure ({_money(solution.case, problem.costs.hidden)}) costs less than a day of any "
            f"plan, so never renewing would look cheapest. Check that cost. {_search_range(solution)}"
        )
    for name, plan in solution.plans.items():
        if plan.on_edge and name != "family":
            early = first_day(plan) == problem.day_step
            found.append(
                f"The best {'fixed age' if plan.renewal_day else 'free schedule'} is on the edge of the search range, "
                + ("on its first day. Check the costs." if early else "so a later day may be cheaper. Check the cost "
                   "of a failure, or raise Latest day (latest_day).")
            )  # fmt: skip
    if over := [PLAN_LABELS[name] for name, plan in solution.plans.items() if not within_cap(problem, plan)]:
        found.append(f"Over the cap of {problem.max_risk:.2%} on the chance of failure, so ruled out: {listed(over)}.")
    return found


def _fleet_warnings(solution: Solution) -> list[str]:
    case, best, found = solution.case, solution.best, []
    day = first_day(best)
    reach = best.renewal_day or max(best.days[best.held >= 0.01], default=day)
    if case.readings and reach > (oldest := case.readings.used[0].max()):
        found.append(
            f"The plan reaches day {reach:,.0f}, but the oldest reading used is from day {oldest:,.0f}. Growth beyond "
            "that day is assumed, not seen."
        )
    if failed := _failed_unpriced(solution):
        found.append(
            f"By day {day:,.0f}, about {failed:,} of the {case.fleet_size:,} items are past the failure level. They "
            f"cost nothing here until there are {case.count:,}. If that is too many, lower the Fleet share."
        )
    safer = cheapest(solution.problem, solution.faster)
    if safer and solution.faster[safer].cost_per_day < 0.9 * solution.faster[solution.recommended].cost_per_day:
        found.append(
            f"The choice depends on the growth rate: with growth {FASTER - 1:.0%} faster, the plan "
            f'"{PLAN_LABELS[safer]}" would be cheapest, at {_money(case, solution.faster[safer].cost_per_day)} a day.'
        )
    for name in dict.fromkeys(filter(None, (solution.sampling, case.current and "current"))):
        if (size := solution.plans[name].sizes.min()) < case.fleet_size and size < case.risk_plan.size:
            found.append(
                f'The plan "{PLAN_LABELS[name]}" samples as few as {size:,}, where the two risks of a wrong decision '
                f"call for {case.risk_plan.size:,}. Wrong decisions are not in its cost, which is therefore too low."
            )
    return found
