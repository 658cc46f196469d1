"""The verdict and the forecasts for each running unit."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.condition.case import Case
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.proportional_hazards.chain import Chain, remaining_life
from maintenance_tool._models.proportional_hazards.fit import baseline, score_of
from maintenance_tool._models.proportional_hazards.forecast import FailureAge, Forecast, Path, fit_trend, rules
from maintenance_tool._models.proportional_hazards.hazard import Costs, added_hazard, risk_factor
from maintenance_tool._models.proportional_hazards.histories import lasts
from maintenance_tool._models.proportional_hazards.policy import Policy

NOW, SOON, RUN_ON = VERDICTS = ("replace now", "replace before the next inspection", "run on")
_STALE_INTERVALS = 2


@dataclass(frozen=True)
class Trend:
    """A unit's forecast along the trend of its own readings."""

    path: Path
    reliability: float
    failure_age: FailureAge
    best_age: float
    best_rate: float
    rules: tuple[bool, bool, bool]


@dataclass(frozen=True)
class Unit:
    """A running unit. Times count from now."""

    name: str
    age: float
    values: Floats  # its latest readings
    score: float
    hazard: float
    verdict: str
    replace_in: float  # if its readings stay as they are
    failure_chance: float  # within one interval
    remaining: tuple[float, float, float]  # the mean, and its limits
    trend: Trend


def ranked_fleet(inputs: Inputs, case: Case, chain: Chain, policy: Policy, costs: Costs) -> list[Unit]:
    """The running units, the most urgent first."""
    records, base, interval = case.records, baseline(case.fit), chain.interval
    running = np.flatnonzero(records.lives.running)
    age = records.lives.end[running]
    values, read_at = _latest(inputs, case, running)
    score = score_of(case.fit, values)
    due = read_at + interval - age
    wait = np.where(due > 1e-6 * interval, due, interval)  # until the state may change
    if (stale := age - read_at > _STALE_INTERVALS * interval).any():
        inputs.warn(
            f"The readings of {records.units_of(running[stale])} are more than {_STALE_INTERVALS} inspections old, so "
            "the risk may be higher than shown. Take new ones."
        )
    judged_from = age if case.fit.shape > 1 else np.maximum(age, interval)
    replace_in = policy.rule.replacement_age(score, judged_from) - age
    verdict = np.where(replace_in <= 0, 0, np.where(replace_in < interval, 1, 2))
    hazard, hazard_ahead = base.hazard(age) * risk_factor(score), added_hazard(base, score, age, age + interval)
    remaining = np.array(remaining_life(base, chain, age, score, wait, inputs["confidence"]))
    units = []
    for done, at in enumerate(np.lexsort((-hazard_ahead, verdict)).tolist()):
        inputs.progress("Forecasting each unit", done, len(running))
        forecast = Forecast(base, path := _path(case, running[at], values[at]))
        failure_age, curve = forecast.failure_age(inputs["confidence"]), forecast.cost_curve(costs)
        trend = Trend(
            path, forecast.so_far()[1], failure_age, curve.best_age, curve.best_rate,
            rules(path.age, failure_age, curve.best_age, interval),
        )  # fmt: skip
        units.append(
            Unit(
                records.units[records.lives.unit[running[at]]], float(age[at]), values[at], float(score[at]),
                float(hazard[at]), VERDICTS[verdict[at]], float(replace_in[at]),
                -math.expm1(-hazard_ahead[at]), tuple(remaining[:, at].tolist()), trend,
            )
        )  # fmt: skip
    return units


def _latest(inputs: Inputs, case: Case, running: Ints) -> tuple[Floats, Floats]:
    """The latest value of each covariate in these lives, and the age at the latest reading of any."""
    lives, readings, spells = case.records.lives, case.readings, case.spells
    values, read_at = np.full((len(lives), len(case.names)), np.nan), np.full(len(lives), np.nan)
    for at, column in enumerate(readings.columns):
        read = np.flatnonzero(~np.isnan(column))
        read = read[lasts(readings.life[read])]
        life = readings.life[read]
        values[life, at], read_at[life] = column[read], np.fmax(read_at[life], readings.age[read])
    unread = running[np.isnan(values[running]).any(axis=1)]
    if len(unread):
        inputs.warn(
            f"There is no reading yet of {case.records.units_of(unread)} in one or more of the columns used. The "
            "average of other units at the same age stands in, so the verdict says little about the unit itself."
        )
        # The spells that cover an age are those that have started, less those that have stopped.
        ages = np.clip(lives.end[unread], spells.start.min(), np.nextafter(spells.stop.max(), 0))
        weighted, totals = np.c_[np.ones(len(spells.life)), spells.covariates - case.fit.averages], []
        for edge in (spells.start, spells.stop):
            order = edge.argsort()
            sums = np.vstack([np.zeros(weighted.shape[1]), np.cumsum(weighted[order], axis=0)])
            totals.append(sums[np.searchsorted(edge[order], ages, side="right")])
        covering = totals[0] - totals[1]
        typical = case.fit.averages + covering[:, 1:] / np.maximum(covering[:, :1], 1)
        values[unread] = np.where(np.isnan(values[unread]), typical, values[unread])
    return values[running], np.where(np.isnan(read_at), lives.end, read_at)[running]


def _path(case: Case, life: int, latest: Floats) -> Path:
    """The scores of a life so far, and the trend of its readings."""
    readings, spells, fit = case.readings, case.spells, case.fit
    own = slice(*np.searchsorted(readings.life, [life, life + 1]))
    trends = np.zeros((len(latest), 3))
    for at, (column, degree) in enumerate(zip(readings.columns, case.degrees, strict=True)):
        read = ~np.isnan(column[own])
        trends[at] = fit_trend(readings.age[own][read], column[own][read], degree) if read.any() else (latest[at], 0, 0)
    trends[:, 0] -= fit.averages
    own = slice(*np.searchsorted(spells.life, [life, life + 1]))
    read_at, scores = spells.start[own], score_of(fit, spells.covariates[own])
    if not len(read_at):
        read_at, scores = np.zeros(1), score_of(fit, latest[None])
    return Path(float(case.records.lives.end[life]), fit.coefficients @ trends, read_at, scores)
