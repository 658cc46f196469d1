"""Everything that a life-cycle comparison is computed from, and the rules that span several inputs."""

from __future__ import annotations

from dataclasses import dataclass

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import text
from maintenance_tool._analyses.lifecycle import readings
from maintenance_tool._analyses.lifecycle.designs import read_designs
from maintenance_tool._analyses.lifetime_inputs import GivenLife
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.life_cycle.accuracy import Trial
from maintenance_tool._models.life_cycle.break_even import discount_per_use
from maintenance_tool._models.life_cycle.design import PERFECT, Design, ReadingErrors

_MOST_TYPED_VISITS = 1_000  # in a mean life


@dataclass(frozen=True)
class Case:
    """The designs on offer, and how well their wear can be read."""

    inputs: Inputs
    designs: dict[str, Design]
    lives: dict[str, GivenLife]
    error_cases: dict[str, ReadingErrors]
    error_case: str
    trial: Trial | None
    prediction: readings.Prediction | None

    @property
    def readings(self) -> ReadingErrors:
        """The errors that the advice rests on."""
        return self.error_cases[self.error_case]

    @property
    def discount(self) -> float:
        """The discount per unit of use."""
        return discount_per_use(self.inputs["discount_rate"], self.inputs["use_per_year"] or 1.0)


def read_case(inputs: Inputs) -> Case:
    """The case, or an InputError with every fault."""
    typed = readings.read_error_cases(inputs.tables["reading_errors"])
    chosen, trial = readings.chosen_case(inputs, list(typed)), readings.read_trial(inputs)
    readings.check_measurements(inputs.tables["measurements"])
    if inputs["discount_rate"] and not inputs.given("use_per_year"):
        inputs.fault("use_per_year", "discounting needs the use of one unit in a year. Enter it, or clear the rate.")
    found = read_designs(inputs)
    designs = {name: design for name, (design, _) in found.items()}
    for name, design in designs.items():
        _check_scale(inputs, name, design.mean_life)
    inputs.stop_if_faulty()

    prediction = readings.read_prediction(inputs)
    cases = {readings.PERFECT_CASE: PERFECT, **typed}
    if prediction:
        cases[readings.PREDICTED_CASE] = prediction.readings
    return Case(inputs, designs, {name: life for name, (_, life) in found.items()}, cases, chosen, trial, prediction)


def _check_scale(inputs: Inputs, name: str, life: float) -> None:
    """Catch a use a year or an interval that is in another unit than the lives."""
    lasts, unit = f"{name} lasts {text(life)} {inputs['use_unit']}", inputs["use_unit"]
    years = life / inputs["use_per_year"] if inputs["use_per_year"] else 1.0
    if years > 10 * _limits.YEARS:
        inputs.fault(
            "use_per_year",
            f"{lasts}, which at this use is over the limit of {10 * _limits.YEARS:,} years. Give both in {unit}.",
        )
    elif not 0.02 < years < _limits.YEARS:
        inputs.warn(f"{lasts}, which is {text(years)} years. Check that its life and the use a year are in {unit}.")
    if inputs["interval"] and life / inputs["interval"] > _MOST_TYPED_VISITS:
        inputs.fault(
            "interval",
            f"{lasts}, so this is over the limit of {_MOST_TYPED_VISITS:,} inspections in a life. "
            f"Enter a longer interval, in {unit}.",
        )
    elif inputs["interval"] and inputs["interval"] > life:
        inputs.warn(f"{lasts} on average, which is less than the inspection interval. Check the interval.")
