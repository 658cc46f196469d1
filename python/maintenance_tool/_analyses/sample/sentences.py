"""The answer in words, what it rests on, and what to beware of."""

from __future__ import annotations

from itertools import compress

from maintenance_tool._analyses.formats import counted, listed, text
from maintenance_tool._analyses.lines import left_out_clause
from maintenance_tool._analyses.result import Format
from maintenance_tool._analyses.sample.case import Case
from maintenance_tool._analyses.sample.solution import FASTER, PLAN_LABELS, Solution, first_day, leaves_it_failed
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._models.fleet_sampling.cycle import Plan
from maintenance_tool._models.fleet_sampling.plans import cheapest, within_cap

_EXPOSED = 0.05  # a share of the fleet past the failure level that is worth a warning


def daily_format(value: float) -> Format:
    """For a cost per day: cents, unless they would round it away."""
    return "price" if value >= 0.1 else "number"


def _money(case: Case, value: float) -> str:
    return f"{case.inputs['currency']} {text(value, daily_format(value))}"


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
    """What was read and what the days follow from, the runner-up, and the effect of faster growth."""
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
    return [f"{how_read(case)} {times}", " ".join([other, *_misjudgement(solution)]), stress]


def how_read(case: Case) -> str:
    """What became of each line of the readings."""
    readings = case.readings
    if readings is None:
        return "There are no readings, so the plan rests on the settings alone."
    table, (days, _), left_out = readings.table, readings.used, readings.left_out
    items = {same_name(item) for item in compress(table["item"], readings.kept[:, readings.chosen]) if item}
    whose = f" from {counted(len(items), 'item')}" if items else ""
    causes = {"with no level": left_out["no_level"].sum(), "as outliers": left_out["outlier"].sum()}
    return (
        f"Read {counted(len(table), 'line')}: {counted(days.size, 'reading')} of {readings.name}{whose}, up to "
        f"{counted(days.max(), 'day')} after renewal; {left_out_clause(table, causes)}."
    )


def _sample(case: Case, plan: Plan) -> str:
    size = int(plan.sizes[0])
    return f"{_items(case, size)}, with the alarm at {case.alarm_count(size):,} or more"


def _outcome(case: Case, plan: Plan) -> str:
    return f"{_money(case, plan.cost_per_day)} a day, with a chance of failure of {_chance(plan.risk)}"


def _wrong_judgements(case: Case, plan: Plan) -> str:
    ideal = plan.ideal or plan
    cost = _change("the cost a day", _money(case, ideal.cost_per_day), _money(case, plan.cost_per_day))
    return f"wrong judgements {cost}, and {_change('the chance of failure', _chance(ideal.risk), _chance(plan.risk))}"


def _change(what: str, before: str, after: str) -> str:
    return f"leave {what} at {after}" if before == after else f"take {what} from {before} to {after}"


def _misjudgement(solution: Solution) -> list[str]:
    """What wrong judgements add to the best schedule, and why it is not the one that the rule alone would give."""
    case, name, lines = solution.case, solution.sampling, []
    if name and (plan := solution.plans[name]).ideal:
        lines.append(
            "A sample can misjudge the fleet, and the figures count that: in the best sampling plan, "
            f"{_wrong_judgements(case, plan)}."
        )
    if name and solution.enlarged(name) and (small := solution.unmended):
        lines.append(
            f"The sample is larger than the {small.sizes[0]:,} that the sample size rule asks for. With so few, on "
            f"the days that look best, {_wrong_judgements(case, small)}."
        )
    return lines


def _judging(solution: Solution) -> list[str]:
    """How wrong judgements are counted, and how precisely."""
    case, problem = solution.case, solution.problem
    if case.typed_times or not (simulated := [plan for plan in solution.plans.values() if plan.ideal]):
        return []
    missed = ""
    if problem.hidden:
        missed = (
            " A hidden failure is found by the first round that raises the alarm."
            if problem.ratio
            else " A hidden failure is independent of the levels, and any round is taken to find it."
        )
    cost = max(plan.cost_error / plan.cost_per_day for plan in simulated)
    risk = max(plan.risk_error for plan in simulated)
    room = " A plan is within the cap only with two such errors to spare." * (problem.max_risk < 1)
    return [
        f"Each round draws a new random sample and acts on its alarm count, rightly or not.{missed} Plans that "
        f"measure part of the fleet are costed by simulation, with a standard error of at most {max(cost, 1e-4):.2%} "
        f"of the cost and {max(100 * risk, 0.001):.3f} percentage points on the chance of failure.{room}"
    ]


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
        larger = " A sample is made larger where wrong judgements would cost more, or break the cap on risk."
        sizing = {
            "trade-off": "Each sample size weighs the width of the confidence interval of the mean level against the "
            "cost of measuring. That penalty is not part of the cost per day.",
            "risks": "Each sample is the smallest that meets the two risks of a wrong decision.",
            "all": "Each round measures every item.",
        }
        lines += [
            f"The fleet is in alarm, or has failed, once {case.count:,} of its {case.fleet_size:,} items are past the "
            "level. All items start new on the same day, and are renewed together.",
            sizing[case.rule] + larger * (case.rule != "all" and not case.typed_times),
            *_judging(solution),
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
    found = [*_sample_warnings(solution), *_search_warnings(solution), *_fleet_warnings(solution)]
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
    return found


def _sample_warnings(solution: Solution) -> list[str]:
    case, today, found = solution.case, solution.plans.get("current"), []
    smallest = min(plan.sizes.min() for plan in solution.plans.values() if plan.sizes.size)
    if case.typed_times and smallest < case.fleet_size:
        found.append(
            f"The figures assume that every round judges the fleet correctly, even with a sample of {smallest:,} of "
            f"the {case.fleet_size:,} items. The real cost and chance of failure can be much higher, and Weibull times "
            "cannot show how much. Give growth rates and clear the Weibull times, or measure every item."
        )
    if today and today.ideal:
        line = f"Today's rounds measure {_sample(case, today)}: {_wrong_judgements(case, today)}."
        if better := solution.mended_today:
            line += f" Measuring {_sample(case, better)}, would cost {_outcome(case, better)}."
        found.append(line)
    return found
