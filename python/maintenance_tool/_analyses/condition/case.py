"""From checked inputs to a fitted model, with a warning for everything that was decided on the way."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from maintenance_tool._analyses.condition.columns import trend_degrees, wanted_columns, well_covered
from maintenance_tool._analyses.condition.inputs import MOST_RUNNING_UNITS
from maintenance_tool._analyses.condition.intervals import from_intervals
from maintenance_tool._analyses.condition.layout import Layout, laid_out
from maintenance_tool._analyses.condition.meters import warn_of_meters
from maintenance_tool._analyses.condition.readings import from_events
from maintenance_tool._analyses.condition.records import Records
from maintenance_tool._analyses.condition.run_to_failure import from_readings_alone
from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._errors import Fault, InputError, NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.fit import CovariateError, HazardFit, Likelihood
from maintenance_tool._models.proportional_hazards.histories import Alignment, Readings, Spells, align
from maintenance_tool._models.proportional_hazards.selection import Selection, select, use_all


@dataclass(frozen=True)
class Case:
    """A fleet and the model of its hazard."""

    layout: Layout
    records: Records
    columns: list[int]  # of the records: those that any method may use
    candidates: list[str]  # those among them that a hazard can be fitted to
    selection: Selection  # its subsets count within `candidates`
    names: list[str]  # the covariates in use; `readings`, `spells` and `fit` have these alone
    degrees: list[int]  # of their trends
    readings: Readings
    spells: Spells
    fit: HazardFit
    age_only: HazardFit
    set_aside: list[str]  # why some columns are no candidates
    doubts: list[str]  # what had to be decided to fit the others

    def by_age(self) -> Case:
        """The same fleet with no readings in use."""
        alignment, likelihood = _prepared(self.records, [])
        fit = likelihood.fit()
        return replace(
            self, selection=replace(self.selection, chosen=()), names=[], degrees=[],
            readings=self.records.readings.only([]), spells=alignment.spells, fit=fit, age_only=fit, doubts=[],
        )  # fmt: skip


def fitted_case(inputs: Inputs) -> Case:
    """Read the records, choose the covariates and fit the model. A column that allows no fit is set aside."""
    inputs.stop_if_faulty()
    name = _covariate_table(inputs).spec.name
    inputs.stop_if_faulty()
    layout = laid_out(inputs)
    table = inputs.tables[name]
    names, degrees = wanted_columns(inputs, table), trend_degrees(inputs, table)
    inputs.stop_if_faulty()
    inputs.progress("Putting the lives together", 0, 0)
    records = _records(inputs, table, names)
    warn_of_meters(inputs, records.lives)
    choosing = key(inputs["covariates"]) == "best"
    columns = well_covered(inputs, records) if choosing else list(range(len(names)))
    left, set_aside = columns, list[str]()

    def on_fit(done: int) -> None:
        inputs.progress("Fitting models of the hazard", done, 0)

    while True:
        try:
            return replace(
                _fitted(layout, records, left, degrees, choosing, on_fit), columns=columns, set_aside=set_aside
            )
        except CovariateError as error:
            set_aside.append(str(error))
            left = [at for at in left if names[at] != error.column]
        except NoAnswerError as error:
            if not left:
                raise
            set_aside.append(str(error))
            left = []


def _records(inputs: Inputs, table: InputTable, names: list[str]) -> Records:
    if table.spec.name == "intervals":
        given, records = table, from_intervals(table, names)
    elif len(inputs.tables["running"]):
        given, records = table, from_readings_alone(inputs, names)
    else:
        given, records = inputs.tables["events"], from_events(inputs, names)
    if records.lives.running.sum() > MOST_RUNNING_UNITS:
        raise InputError(f"The fleet is over the limit of {MOST_RUNNING_UNITS:,} running units. Split it.")
    if not records.lives.failed.any():
        message = "no life ended in failure, so there is no failure rate to fit. Add lives with the status failed."
        raise NoAnswerError([Fault(given.place(None, "status"), message)])
    return records


def _fitted(
    layout: Layout,
    records: Records,
    columns: list[int],
    degrees: dict[str, int],
    choosing: bool,
    on_fit: Callable[[int], None],
) -> Case:
    on_fit(0)
    alignment, likelihood = _prepared(records, columns)
    selection = select(likelihood, len(alignment.spells.life), on_fit) if choosing else use_all(likelihood)
    fit, age_only = selection.fits[selection.chosen], selection.fits[()]
    used = [columns[at] for at in selection.chosen]
    if len(used) < len(columns):  # the others no longer cut the lives short, or into pieces
        del alignment, likelihood
        on_fit(len(selection.fits))
        alignment, likelihood = _prepared(records, used)
        fit, age_only = likelihood.fit(), likelihood.fit(())
    candidates, names = ([records.names[at] for at in each] for each in (columns, used))
    return Case(
        layout, records, columns, candidates, selection, names, [degrees[name] for name in names],
        records.readings.only(used), alignment.spells, fit, age_only, [], _doubts(records, alignment),
    )  # fmt: skip


def _prepared(records: Records, columns: list[int]) -> tuple[Alignment, Likelihood]:
    alignment = align(records.lives, records.readings.only(columns))
    spells, names = alignment.spells, [records.names[at] for at in columns]
    if not spells.failed.any():
        raise NoAnswerError(
            f"No life that failed has an earlier reading of {listed(names)}. Add their readings, or list fewer columns "
            "under Readings to use (covariates)."
        )
    return alignment, Likelihood(spells.start, spells.stop, spells.failed, spells.covariates, names)


def _covariate_table(inputs: Inputs) -> InputTable:
    events, readings, intervals, running = (
        inputs.tables[name] for name in ("events", "readings", "intervals", "running")
    )
    if len(intervals) and (len(events) or len(readings) or len(running)):
        intervals.fault(
            None, "", "there are events or readings too. Give those or start-stop rows, and clear the rest."
        )
    elif len(running) and (len(events) or not len(readings)):
        running.fault(
            None, "", "this table goes with Readings of lives that ran to failure, and no Events. If you have Events, "
            "add these units to them as running, and move these rows to the Readings.",
        )  # fmt: skip
    elif len(readings) and not len(events) and not len(running):
        readings.fault(
            None, "", "nothing says how these lives ended. Add the Events (--events). If each ran to failure, give the "
            "readings of the Units in service (--running) instead. Rows with a Status go in --intervals.",
        )  # fmt: skip
    elif not len(intervals) and not len(events) and not len(readings):
        raise InputError("There are no lives to learn from. Fill in the Events (--events) and Readings (--readings).")
    return intervals if len(intervals) else readings


def _doubts(records: Records, alignment: Alignment) -> list[str]:
    lost = int((alignment.unread & records.lives.failed).sum())
    cases = (
        (alignment.unread, "Readings are missing for {}. Their running time after a first reading was due is left "
         f"out of the fit, and with it {counted(lost, 'failure')}."),
        (alignment.late, "The first reading came late in {}. The fit counts each from that reading on."),
        (alignment.end_ignored & records.lives.failed, "A reading taken at the failure itself was set aside in {}, "
         "since it could have given no warning."),
        (alignment.end_held, "The only reading was taken at the end in {}, and stands for the whole life. That can "
         "make readings look more telling than they are."),
    )  # fmt: skip
    return [
        message.format(f"{counted(int(lives.sum()), 'life', 'lives')} ({records.units_of(lives)})")
        for lives, message in cases
        if lives.any()
    ]
