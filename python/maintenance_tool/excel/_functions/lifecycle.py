"""Worksheet functions of the life-cycle model."""

from __future__ import annotations

from maintenance_tool._analyses.lifecycle import ANALYSIS
from maintenance_tool._analyses.lifecycle.case import read_case
from maintenance_tool._analyses.lifecycle.inputs import TRIAL_COUNTS
from maintenance_tool._analyses.lifecycle.solution import Appraisal, appraise, cheapest, cheapest_to_buy, fair_crossover
from maintenance_tool._analyses.lifecycle.tables import policy_table
from maintenance_tool._analyses.lifecycle.wording import Units, action
from maintenance_tool._errors import InputError, NoAnswerError
from maintenance_tool._inputs.fields import Field
from maintenance_tool._models.life_cycle.accuracy import Trial
from maintenance_tool.excel._functions.declaration import Cells, Gives, Range, inputs_in, worksheet_function

_STUDY = (
    Range("designs", "The Designs table, with its header row."),
    Range("settings", "Two columns: the names or labels of life-cycle settings, and their values."),
    Range("reading_errors", "The Reading errors table, with its header row. Left out, readings are perfect.", False),
    Range("curve_points", "The Curve points table, with its header row.", False),
    Range("library", "The Lifetime library, with its header row, for designs that give no life.", False),
)
_EXAMPLE = (
    (
        ("Design", "Price", "Failure cost", "Running cost", "Distribution", "Shape", "Scale", "Wear exponent"),
        ("Standard", 1000, 3000, 0.05, "Weibull", 3, 20_000, 2),
        ("Premium", 1500, 3000, 0.05, "Weibull", 3, 32_000, 2),
    ),
    (("inspection_cost", 40), ("use_per_year", 4000), ("discount_rate", 0.08)),
)


def _appraisals(settings: Cells, **tables: Cells | None) -> list[Appraisal]:
    return appraise(read_case(inputs_in(ANALYSIS, settings, **tables)))


@worksheet_function(*_STUDY, example=_EXAMPLE, gives=Gives(1048, at=(1, 6)))
def mt_life_cycle(settings: Cells, **tables: Cells | None) -> Cells:
    """A table of each design's best plan and cost when run to failure, replaced by age, or replaced at a wear limit.

    Money is in the settings' currency. Lives and intervals are in their use_unit, by default hours.
    """
    appraisals = _appraisals(settings, **tables)
    table = policy_table(appraisals, Units(appraisals[0].case))
    return [[label for label, _ in table.columns], *map(list, table.rows)]


@worksheet_function(*_STUDY, example=_EXAMPLE, gives=Gives(0.64, places=2))
def mt_wear_limit(settings: Cells, **tables: Cells | None) -> float | None:
    """The best wear at which to replace the cheapest of these designs, from 0 (new) to 1 (failed).

    The answer is a fraction. Money is in the settings' currency, and lives are in their use_unit.
    """
    winner = cheapest(_appraisals(settings, **tables))
    if winner.policy != "wear_limit":
        instead = action(winner.best.plan, winner.case.inputs["use_unit"])
        raise NoAnswerError(f"Inspecting does not pay, so there is no wear limit. Buy {winner.name} and {instead}.")
    return winner.best.plan.wear_limit


@worksheet_function(*_STUDY, example=_EXAMPLE, gives=Gives(2050))
def mt_break_even_use(settings: Cells, **tables: Cells | None) -> float | None:
    """The use a year at which two designs cost the same, at the discount rate in the settings.

    The answer is in the settings' use_unit, by default hours, a year. Money is in their currency.
    """
    appraisals = _appraisals(settings, **tables)
    rate, base = appraisals[0].case.inputs["discount_rate"], cheapest_to_buy(appraisals)
    if len(appraisals) != 2:
        raise InputError(f"A break-even use is between two designs, not {len(appraisals)}. Give two rows.")
    if not rate:
        raise InputError("Without discounting, the use a year changes no ranking. Add discount_rate to the settings.")
    other = next(each for each in appraisals if each is not base)
    crossover = fair_crossover(other, base)
    if not crossover.discounts:
        raise NoAnswerError(f"There is no break-even use: {other.name} is {crossover.wins} cheaper than {base.name}.")
    return crossover.use_per_year(rate)


@worksheet_function(
    *(Field(name, name, "integer", help, required=True, minimum=0) for name, help in TRIAL_COUNTS.items()),
    example=(39, 3, 12, 6),
    gives=Gives(0.929, places=3, at=(1, 1)),
)
def mt_inspection_accuracy(**counts: int) -> Cells:
    """A table of sensitivity, specificity, miss rate, false alarm rate and share correct, with 95% limits.

    The arguments count units. The answers are fractions from 0 to 1.
    """
    rows = (
        [name.replace("_", " ").capitalize(), share.value, *(share.interval if share.out_of else (None, None))]
        for name, share in Trial(**counts).shares.items()
    )
    return [["Measure", "Share", "Low", "High"], *rows]
