"""From checked cells to what is known of the inspection: its error cases, its field trial and its predictor."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.lifecycle.inputs import MOST_CASES, MOST_ERRORS, MOST_MEASUREMENTS, TRIAL_COUNTS
from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.life_cycle import prediction
from maintenance_tool._models.life_cycle.accuracy import Trial
from maintenance_tool._models.life_cycle.design import ReadingErrors

PERFECT_CASE, PREDICTED_CASE, _UNNAMED_CASE = "Perfect", "Predicted", "As entered"
_ROUNDING = 0.00101  # three shares of 33.3% pass
_FEWEST_HELD_OUT = 10
_ROWS_PER_PARAMETER = 2


@dataclass(frozen=True)
class Prediction:
    """The predictor, how it did on the held-out units, and the units whose wear is not known."""

    predictor: prediction.WearPredictor
    names: list[str]  # of the measurements
    fitted_rows: int
    held_out_wear: Floats
    held_out_predicted: Floats
    unknown_units: list[str]
    unknown_measurements: Floats

    @property
    def readings(self) -> ReadingErrors:
        """Its errors on the held-out units."""
        return prediction.errors_of(self.held_out_predicted, self.held_out_wear)


def read_error_cases(table: InputTable) -> dict[str, ReadingErrors]:
    """The cases of the Reading errors table, by name."""
    rows: dict[str, list[int]] = {}
    named = any(table["case"])
    for row, name in enumerate(table["case"]):
        if named and not name:
            table.fault(row, "case", "the case is missing. Name it on every row.")
        elif same_name(name) == same_name(PREDICTED_CASE):
            table.fault(row, "case", "this name is kept for the errors of the Measurements table. Choose another.")
        else:
            rows.setdefault(same_name(name), []).append(row)
    cases = {}
    for number, (name, its_rows) in enumerate(rows.items()):
        errors, shares, first = table["error"][its_rows], table["share"][its_rows], its_rows[0]
        if number == MOST_CASES:
            table.fault(first, "case", f"the table is over the limit of {MOST_CASES} cases. Leave some out.")
        if errors.size > MOST_ERRORS:
            table.fault(first, "error", f"this case is over the limit of {MOST_ERRORS} errors. Merge some.")
        for place, row in enumerate(its_rows):
            if errors[place] in errors[:place]:
                table.fault(row, "error", "this case has this error twice. Add up the two shares in one row.")
        if abs(shares.sum() - 1) > _ROUNDING:
            table.fault(
                its_rows[-1], "share", f"the shares of this case add up to {shares.sum() * 100:.6g}%. Make them 100%."
            )
        if name != same_name(PERFECT_CASE):
            cases[table["case"][first] or _UNNAMED_CASE] = ReadingErrors(tuple(errors.tolist()), tuple(shares.tolist()))
        elif np.any(errors * shares):
            table.fault(first, "case", "this name is kept for readings without error. Choose another.")
    return cases


def chosen_case(inputs: Inputs, typed: list[str]) -> str:
    """The name of the case that the advice rests on."""
    measured = len(inputs.tables["measurements"]) > 0
    names, wanted = [*typed, *[PREDICTED_CASE] * measured, PERFECT_CASE], inputs["error_case"]
    if wanted is None:
        if len(names) == 1:
            inputs.warn(
                "No reading errors are given, so every inspection is taken to be right, which flatters inspection. "
                "Fill in the Reading errors table, or set the error case to Perfect."
            )
        return names[0]
    found = next((name for name in names if same_name(name) == same_name(wanted)), "")
    if not found and same_name(wanted) == same_name(PREDICTED_CASE):
        inputs.fault("error_case", "the Measurements table is empty. Fill it in, or choose another case.")
    elif not found:
        inputs.fault("error_case", f'there is no case "{wanted}". Choose from {listed(names, len(names))}.')
    return found


def read_trial(inputs: Inputs) -> Trial | None:
    """The field trial, if there is one."""
    if not any(map(inputs.given, TRIAL_COUNTS)):
        return None
    for name in TRIAL_COUNTS:
        if not inputs.given(name):
            inputs.fault(name, "a field trial needs all four counts. Enter this one, even if it is 0.")
    counts = [inputs[name] for name in TRIAL_COUNTS]
    return Trial(*counts) if any(counts) and None not in counts else None


def _measured(table: InputTable) -> dict[str, Floats]:
    """The user's own columns of numbers, without those that never change, unless that leaves none."""
    columns = {name: values for name, values in table.extras.items() if not isinstance(values, list)}
    return {
        name: values for name, values in columns.items() if np.unique(values[values == values]).size != 1
    } or columns


def check_measurements(table: InputTable) -> None:
    """Record the faults that show without a fit."""
    measured = _measured(table)
    unused = {f'"{name}"': isinstance(values, list) for name, values in table.extras.items() if name not in measured}
    if constant := [name for name, is_text in unused.items() if not is_text]:
        table.findings.warn(
            f"{table.place(None)}: not used to predict wear, as every unit has the same value: {listed(constant, 30)}."
        )
    if texts := [name for name, is_text in unused.items() if is_text]:
        table.findings.warn(
            f"{table.place(None)}: not used to predict wear, as the cells hold text: {listed(texts)}. "
            "Enter measurements as plain numbers, with any unit in the header."
        )
    if len(table) and not table.heading("wear"):
        table.fault(None, "wear", "the Measurements table has no column Wear. Add the true wear of the opened units.")
    if len(table) and not measured:
        table.fault(None, "", "the table has no measurements. Add a column of numbers for each, under its name.")
    if len(measured) > MOST_MEASUREMENTS:
        table.fault(None, "", f"the table is over the limit of {MOST_MEASUREMENTS} measurements. Leave some out.")
    for name, values in measured.items():
        for row in np.flatnonzero(np.isnan(values)).tolist():
            table.fault(row, name, "the measurement is missing. Enter it, or remove the row.")


def read_prediction(inputs: Inputs) -> Prediction | None:
    """Fit and test the predictor, if there are measurements. The inputs are free of faults so far."""
    table = inputs.tables["measurements"]
    if not len(table):
        return None
    measured = _measured(table)
    names, values = list(measured), np.column_stack(list(measured.values()))
    wear, known = prediction.in_stages(table["wear"], inputs["wear_stage"]), ~np.isnan(table["wear"])
    held = known & np.array([bool(flag) for flag in table["held_out"]])
    if all(flag is None for flag in table["held_out"]):
        held[known] = prediction.held_out_rows(wear[known], inputs["held_out_share"], inputs["seed"])
    fitted = known & ~held
    stages = np.unique(wear[fitted]).size
    needed = _ROWS_PER_PARAMETER * (len(names) + max(stages - 1, 1))
    if fitted.sum() < needed or held.sum() < _FEWEST_HELD_OUT:
        table.fault(
            None,
            "wear",
            f"there are {fitted.sum()} units of known wear to fit and {held.sum()} held out to test, but this takes "
            f"at least {needed} and {_FEWEST_HELD_OUT}. Add units, or change how many are held out.",
        )
    elif stages < 2:
        table.fault(
            None, "wear", "all the fitted units are at one stage of wear. Add units that are more or less worn."
        )
    elif (column := prediction.redundant_column(values[fitted])) is not None:
        table.fault(None, names[column], "this measurement is constant, or follows from the others. Remove it.")
    inputs.stop_if_faulty()

    predictor = prediction.fit_predictor(values[fitted], wear[fitted])
    if not predictor.settled:
        inputs.warn(
            "The measurements sort some stages of wear perfectly, so the predictor's weights and chances are not "
            "settled. Add units, and check that no column is the true wear in another form."
        )
    unknown = [table["unit"][row] or f"Row {table.rows[row]}" for row in np.flatnonzero(~known).tolist()]
    return Prediction(
        predictor, names, int(fitted.sum()), wear[held], predictor.predict(values[held]), unknown, values[~known]
    )
