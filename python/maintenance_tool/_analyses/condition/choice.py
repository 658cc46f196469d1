"""Which method gives the answer: the one that errs least on units left out, or the one that was asked for."""

from __future__ import annotations

from dataclasses import dataclass

from maintenance_tool._analyses.condition.case import Case
from maintenance_tool._errors import Fault, NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key
from maintenance_tool._models.proportional_hazards.chain import Chain, estimate_chain
from maintenance_tool._models.proportional_hazards.fit import baseline, score_of
from maintenance_tool._models.remaining_life.held_out import FOLDS
from maintenance_tool._models.remaining_life.index import series_of
from maintenance_tool._models.remaining_life.methods import AGE, HAZARD, WEAR, Following, Trial, overshoot

METHOD_NAMES = {AGE: "Age alone", HAZARD: "Hazard by the latest readings", WEAR: "Following each unit's wear"}


@dataclass(frozen=True)
class Choice:
    """The method in use, and how it was chosen."""

    method: str
    asked: bool  # the settings left no choice
    trial: Trial | None
    no_trial: str  # the reason
    untried: dict[str, str]  # methods, each with its reason
    wear: Following | None  # if that is the method
    chain: Chain  # of the case's hazard
    overshoot: float  # how many times too long that chain makes lives; 0 if it does not


def choose(inputs: Inputs, case: Case) -> Choice:
    """Try every method that the records allow."""
    wanted, trial, wear, no_trial = inputs["method"], None, None, ""
    lives, base, score = case.records.lives, baseline(case.fit), score_of(case.fit, case.spells.covariates)
    inputs.progress("Trying the methods", 0, FOLDS)
    chain = estimate_chain(base, case.spells, score, inputs["inspection_interval"], inputs["states"])
    too_long = overshoot(base, chain, lives)
    try:
        trial = Trial(lives, inputs["confidence"])
    except NoAnswerError as error:
        no_trial = str(error)
    if trial and case.names:
        trial.try_hazard(case.spells, case.names, inputs["inspection_interval"], inputs["states"])
    if trial and case.columns:
        series = series_of(lives, case.records.readings.only(case.columns), (trial.fold >= 0) | lives.running)
        wear = trial.try_wear(series, lambda fold: inputs.progress("Trying the methods", fold, FOLDS))
    untried = dict(trial.untried) if trial else {}
    if case.columns and not case.names:
        untried[HAZARD] = " ".join(case.set_aside) or "No reading raises the risk beyond what chance explains."
    if (wanted == WEAR and not wear) or (wanted == HAZARD and not case.names):
        reason = untried.get(wanted, no_trial) if case.columns else "No readings are in use."
        raise NoAnswerError([Fault(inputs.place("method"), f"this method cannot be used. {reason} Or enter best.")])

    named = key(inputs["covariates"]) != "best"
    method = wanted if wanted != "best" else _best(case, trial, named, bool(too_long))
    wear = wear if method == WEAR else None
    return Choice(method, wanted != "best" or named, trial, no_trial, untried, wear, chain, too_long)


def _best(case: Case, trial: Trial | None, named: bool, too_long: bool) -> str:
    """Readings that were named are used. Otherwise age alone displaces a sound hazard only by beating it."""
    method = AGE
    if trial:
        telling = case.selection.informative or bool(case.columns and not case.candidates)  # too telling to be fitted
        is_sound = {HAZARD: not too_long, WEAR: telling, AGE: True}
        tried = [name for name in is_sound if name in trial.errors]
        method = trial.best([name for name in tried if is_sound[name]], [name for name in tried if not is_sound[name]])
    if method != AGE or not case.names:
        return method
    tried = list(trial.errors) if trial else []
    if too_long:
        return AGE if not named else WEAR if WEAR in tried else HAZARD
    return HAZARD if named or HAZARD not in tried else AGE
