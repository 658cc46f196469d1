"""What a fit says, in words."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence

from maintenance_tool._analyses.fit.groups import UNNAMED
from maintenance_tool._analyses.fit.lives import CAUSES
from maintenance_tool._analyses.fit.records import Records
from maintenance_tool._analyses.fit.solution import Options, Solution
from maintenance_tool._analyses.formats import counted, listed, percent, rounded, text
from maintenance_tool._analyses.lines import left_out_clause
from maintenance_tool._lifetimes.fitting.goodness import FEWEST_FAILURES

_FEW_FAILURES = 10
_POOR_FIT = 0.05
_WIDE = 2.5  # the ratio of the ends of a range
_CLEAR_LEAD = 4.0  # in AIC
_MEANINGS = {
    "wear-out": "the part wears out, and fails more often as it ages. Inspecting it, or replacing it in time, can "
    "prevent failures.",
    "early failures": "new parts fail more often than old ones. Replacing by age would add failures: look at the "
    "quality of the parts and how they are fitted.",
    "random": "failures come at random, about as often in old parts as in new. Replacing by age gains little or "
    "nothing; inspection helps only if damage shows before the failure.",
    "unclear": "these data cannot tell wear from failures at random. Do not start replacing by age on this evidence.",
}


def _span(low: float, high: float) -> str:
    return f"{rounded(low)} to {rounded(high)}" if high < math.inf else f"{rounded(low)} or more"


def pattern(shape_range: tuple[float, float] | None) -> str:
    """What the Weibull shape shows, going by its whole range: a key of _MEANINGS."""
    low, high = shape_range or (0.0, math.inf)
    if low > 1 or high < 1:
        return "wear-out" if low > 1 else "early failures"
    return "random" if low > 0.75 and high < 1.35 else "unclear"


def headline(solution: Solution, unit: str) -> str:
    """The answer for one group."""
    name = "The part" if solution.group.name == UNNAMED else solution.group.name
    if solution.is_bound:
        mean, b10 = (rounded(solution.ranges[each][0]) for each in ("mean_life", "b10"))
        return (
            f"{name} has had no failures. With {percent(solution.options.confidence)} confidence it lasts at least "
            f"{mean} {unit} on average, and nine in ten reach {b10} {unit}."
        )
    mean, b10 = (rounded(solution.values[each]) for each in ("mean_life", "b10"))
    answer = f"{name} lasts about {mean} {unit} on average, and one in ten fails by {b10} {unit}."
    low, high = solution.ranges["mean_life"]
    return f"{answer} That average is rough: the data allow {_span(low, high)}." if high > _WIDE * low else answer


def overview(solutions: Sequence[Solution], groups: int, unit: str) -> str:
    """The answer for several groups."""
    ordered = sorted(solutions, key=lambda each: (each.is_bound, each.values["mean_life"]))
    estimated = [each for each in ordered if not each.is_bound]
    found = (
        f"Lives were found for {'all ' if len(solutions) == groups else f'{len(solutions):,} of '}{groups:,} groups."
    )
    if len(estimated) < 2:
        return f"{found} {headline(ordered[0], unit)}"
    shortest, longest = (
        f"{rounded(each.values['mean_life'])} {unit} for {each.group.name}" for each in (estimated[0], estimated[-1])
    )
    return f"The mean life runs from about {shortest} to {longest}."


def meaning(solution: Solution) -> str:
    """What the shape means for maintenance."""
    if solution.weibull is None or solution.shape_range is None:
        return "These data cannot show whether the part wears out."
    words = _MEANINGS[pattern(solution.shape_range)]
    if known := solution.options.known_shape:
        return f"The Weibull shape of {known:g} is yours, not the data's. It says that {words}"
    spread = _span(*solution.shape_range)
    return f"The Weibull shape is {rounded(solution.weibull.shape)} (range {spread}), so {words}"


def meanings(found: Collection[str]) -> str:
    """What each of these patterns means."""
    return " ".join(f'"{name.capitalize()}" means that {words}' for name, words in _MEANINGS.items() if name in found)


def what_was_read(records: Records, solutions: Sequence[Solution]) -> str:
    """Every line, and the counts by which a reader can tell that the status was understood."""
    lives, account, unit = records.lives, records.account, records.unit
    sentence = " ".join(filter(None, (f"Read {counted(len(account.table), 'line')}", account.layout)))
    sentence += f": {lives.counts @ lives.failed:,.0f} failed and {lives.counts @ ~lives.failed:,.0f} running"
    sentence += f", in {unit.name}" if unit.stated else f", taken to be in {unit.name}"
    causes = {CAUSES[cause]: rows.sum() for cause, rows in account.left_out.items()}
    sentence += f"; {left_out_clause(account.table, causes)}."
    extras = (
        (float(lives.counts @ (lives.last_good < lives.ages)), "failure", "known only between two inspections"),
        (float(lives.counts @ (lives.entries > 0)), "unit", "not watched from new"),
        (sum(each.left_out for each in solutions), "early failure", "left out"),
    )
    for number, noun, words in extras:
        sentence += f" {counted(number, noun)} {'was' if number == 1 else 'were'} {words}." if number else ""
    if records.by_mode:
        sentence += " Each failure mode was fitted with all other units as running, so the part's own life is shorter."
    if taken := [f'"{theirs}" as {ours}' for theirs, ours in account.taken_for.items()]:
        sentence += f" Columns were recognised: {listed(taken, len(taken))}."
    return sentence


def quality(solution: Solution) -> str:
    """How well the reported life matches the data; nothing where a warning says it."""
    name = solution.fit.family.name
    if solution.is_bound or _fits_poorly(solution):
        return ""
    if solution.p_value is None:
        cause = "too few failures" if solution.data.failures < FEWEST_FAILURES else "too few different ages"
        return f"There are {cause} to test whether the {name} curve suits the data."
    return f"The {name} curve suits the data: chance explains the differences."


def _fits_poorly(solution: Solution) -> bool:
    return solution.p_value is not None and solution.p_value < _POOR_FIT


def doubts(solution: Solution, unit: str) -> Iterator[str]:
    """Reasons to distrust a group's life."""
    data, fit = solution.data, solution.fit
    if solution.is_bound:
        yield (
            "Nothing has failed, so there is no estimate. The curve, and the life for the library, are a cautious "
            "line that supposes the first failure is about to happen. The true life may be far longer."
        )
        return
    if data.failures < _FEW_FAILURES:
        yield f"With only {counted(data.failures, 'failure')} the life is rough, and even its ranges may be too narrow."
    if solution.values["median"] > data.ages.max():
        yield (
            f"Most units outlive the oldest in the data ({text(data.ages.max())} {unit}), so the mean life is "
            "extrapolated. Rely on the ages that the data cover."
        )
    if _fits_poorly(solution) and solution.observed:
        yield (
            f"The {fit.family.name} curve strays from the data by more than chance explains, by up to "
            f"{solution.observed.largest_gap(fit.lifetime) * 100:.2g} in 100 units. Look for early failures, or for "
            "two kinds of part or use that should be fitted apart."
        )
    if solution.ranking and solution.likeliest.aic - (best := solution.ranking[0].fit).aic > _CLEAR_LEAD:
        yield f"The data clearly favour the {best.family.name} life. To use it, set distribution to best."
    if fit is not solution.likeliest and not all(
        low <= solution.values[name] <= high for name, (low, high) in solution.ranges.items()
    ):
        yield "The rank regression line lies outside the ranges that the data support. Prefer maximum likelihood."


def assumptions(records: Records, options: Options) -> Iterator[str]:
    """What the figures rest on."""
    unit = records.unit
    yield from records.account.assumptions
    if unit.name != "hours" and unit.hours:
        yield f"Ages are in {unit.name}. For the library, each counts as {unit.hours:,.6g} operating hours."
    yield "Units of a group are alike and fail independently. None was taken out because it was about to fail."
    ranges = f"Ranges are {percent(options.confidence)} likelihood-ratio intervals"
    if options.method == "rank regression":
        yield f"The line is a regression of age on median ranks. {ranges} around the maximum-likelihood fit."
    elif options.known_shape:
        yield f"The shape is taken as certain (Weibayes). {ranges}, or one-sided bounds if nothing failed."
    else:
        yield f"The fit is by maximum likelihood. {ranges}, and take the kind of distribution as certain."
    if options.early_age:
        yield (
            f"Failures up to {options.early_age:,.10g} {unit.name} are left out, so the life describes wear after that "
            "age. A quote based on it does not cover those early failures."
        )
