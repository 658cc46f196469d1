"""The verdict and the forecasts for each running unit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from maintenance_tool._analyses.condition.case import Case
from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._models.proportional_hazards.chain import Chain, remaining_life
from maintenance_tool._models.proportional_hazards.fit import baseline, score_of
from maintenance_tool._models.proportional_hazards.forecast import FailureAge, Forecast, Path, fit_trend, rules
from maintenance_tool._models.proportional_hazards.hazard import Costs, added_hazard, risk_factor
from maintenance_tool._models.proportional_hazards.histories import Readings, lasts, usual_gap
from maintenance_tool._models.proportional_hazards.policy import Rule
from maintenance_tool._models.remaining_life.methods import Following
from maintenance_tool._models.remaining_life.policy import best_time

NOW, SOON, RUN_ON = VERDICTS = ("replace now", "replace before the next inspection", "run on")
_STALE_INTERVALS = 2
_NOTABLE = 0.05  # a column's share of the health index
_FEW_ZEROS = 8  # other readings to each zero
_AT_ONCE = 2_000  # units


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
    life: int
    age: float
    readings: dict[str, float]  # the latest
    health_index: float  # NaN unless its wear is followed
    score: float
    hazard: float
    verdict: str
    replace_in: float  # if its readings stay as they are; by wear, if no more are taken
    failure_chance: float  # within one interval
    remaining: tuple[float, float, float]  # the mean, and its limits
    trend: Trend


@dataclass(frozen=True)
class _Forecasts:
    """What a method says of each running life."""

    readings: dict[str, Floats]
    health_index: Floats
    hazard: Floats
    replace_in: Floats
    failure_chance: Floats
    remaining: Floats  # a row for the mean, and one for each limit
    risk: Floats  # ranks the units of one verdict


def by_hazard(inputs: Inputs, case: Case, chain: Chain, rule: Rule) -> list[Unit]:
    """The running units by their latest readings, or by age alone; the most urgent first."""
    base, interval = baseline(case.fit), chain.interval
    running = np.flatnonzero(case.records.lives.running)
    age, (values, read_at) = case.records.lives.end[running], _latest(case, case.readings)
    _warn_of_gaps(inputs, case, read_at, "The average of other units at the same age stands in")
    values = _filled(case, values)
    score = score_of(case.fit, values)
    due = _last_read(read_at, age) + interval - age
    wait = np.where(due > 1e-6 * interval, due, interval)  # until the state may change
    judged_from = age if case.fit.shape > 1 else np.maximum(age, interval)
    ahead = added_hazard(base, score, age, age + interval)
    forecasts = _Forecasts(
        dict(zip(case.names, values.T, strict=True)), np.full(len(age), np.nan), base.hazard(age) * risk_factor(score),
        rule.replacement_age(score, judged_from) - age, -np.expm1(-ahead),
        np.array(remaining_life(base, chain, age, score, wait, inputs["confidence"])), ahead,
    )  # fmt: skip
    return _ranked(inputs, case, forecasts)


def by_wear(inputs: Inputs, case: Case, wear: Following, hazard_limit: float) -> list[Unit]:
    """The running units by the course of their wear, the most urgent first."""
    records, follower, interval = case.records, wear.follower, inputs["inspection_interval"]
    running = np.flatnonzero(records.lives.running)
    if not len(running):
        return []
    age, readings = records.lives.end[running], records.readings.only(case.columns)
    seen, parts = follower.seen(wear.series, running, age), []
    for first in range(0, len(age), _AT_ONCE):
        rows = slice(first, first + _AT_ONCE)
        outlook = follower.outlook(seen.part(rows), age[rows], wear.times)
        parts.append([
            outlook.density(0), best_time(outlook, hazard_limit), 1 - outlook.surviving(interval), outlook.mean(),
            *map(outlook.quantile, wear.limits),
        ])  # fmt: skip
    hazard, replace_in, chance, *remaining = np.hstack(parts)
    names, (values, read_at) = [records.names[at] for at in case.columns], _latest(case, readings)
    notable = np.flatnonzero(np.abs(follower.index.shares) > _NOTABLE)
    _warn_of_gaps(inputs, case, read_at[:, notable], "A new unit's usual value stands in")
    _warn_of_lapses(inputs, case, [case.columns[at] for at in notable], read_at[:, notable])
    if (odd := follower.index.scales.are_wild(values)[:, notable].any(axis=1)).any():
        inputs.warn(
            f"The latest readings of {records.units_of(running[odd])} lie far outside any in a life that failed, and "
            "were reined in. Check them for a slip."
        )
    forecasts = _Forecasts(
        dict(zip(names, values.T, strict=True)), seen.latest, hazard, replace_in, chance.clip(0, 1),
        np.array(remaining), -remaining[1],
    )  # fmt: skip
    return _ranked(inputs, case, forecasts)


def _ranked(inputs: Inputs, case: Case, said: _Forecasts) -> list[Unit]:
    lives, interval, units = case.records.lives, inputs["inspection_interval"], []
    latest = _latest(case, case.readings)[0]
    _warn_of_zeros(inputs, case, latest)
    running, values = np.flatnonzero(lives.running), _filled(case, latest)
    verdict = np.where(said.replace_in <= 0, 0, np.where(said.replace_in < interval, 1, 2))
    for done, at in enumerate(np.lexsort((-said.risk, verdict)).tolist()):
        inputs.progress("Forecasting each unit", done, len(running))
        life = int(running[at])
        units.append(
            Unit(
                case.records.units[lives.unit[life]], life, float(lives.end[life]),
                {name: float(column[at]) for name, column in said.readings.items()}, float(said.health_index[at]),
                float(score_of(case.fit, values[at])), float(said.hazard[at]), VERDICTS[verdict[at]],
                float(said.replace_in[at]), float(said.failure_chance[at]), tuple(said.remaining[:, at].tolist()),
                _trend(inputs, case, life, values[at]),
            )
        )  # fmt: skip
    return units


def _trend(inputs: Inputs, case: Case, life: int, latest: Floats) -> Trend:
    costs = Costs(inputs["planned_cost"], inputs["failure_cost"], inputs["planned_hours"], inputs["downtime_hours"])
    forecast = Forecast(baseline(case.fit), path := _path(case, life, latest))
    failure_age, curve = forecast.failure_age(inputs["confidence"]), forecast.cost_curve(costs)
    return Trend(
        path, forecast.so_far()[1], failure_age, curve.best_age, curve.best_rate,
        rules(path.age, failure_age, curve.best_age, inputs["inspection_interval"]),
    )  # fmt: skip


def _latest(case: Case, readings: Readings) -> tuple[Floats, Floats]:
    """The latest value of each column in each running life, and the age at which it was read; NaN if it never was."""
    lives = case.records.lives
    values, read_at = np.full((2, len(lives), len(readings.columns)), np.nan)
    for at, column in enumerate(readings.columns):
        read = np.flatnonzero(~np.isnan(column))
        read = read[lasts(readings.life[read])]
        values[readings.life[read], at], read_at[readings.life[read], at] = column[read], readings.age[read]
    return values[lives.running], read_at[lives.running]


def _last_read(read_at: Floats, age: Floats) -> Floats:
    last = np.fmax.reduce(read_at, axis=1, initial=-np.inf)
    return np.where(np.isinf(last), age, last)


def _warn_of_gaps(inputs: Inputs, case: Case, read_at: Floats, stand_in: str) -> None:
    records, running = case.records, np.flatnonzero(case.records.lives.running)
    age = records.lives.end[running]
    if (unread := np.isnan(read_at).any(axis=1)).any():
        inputs.warn(
            f"There is no reading yet of {records.units_of(running[unread])} in one or more of the columns used. "
            f"{stand_in}, so the verdict says little about the unit itself."
        )
    if (stale := age - _last_read(read_at, age) > _STALE_INTERVALS * inputs["inspection_interval"]).any():
        inputs.warn(
            f"The readings of {records.units_of(running[stale])} are more than {_STALE_INTERVALS} inspections old, so "
            "the risk may be higher than shown. Take new ones."
        )


def _warn_of_zeros(inputs: Inputs, case: Case, latest: Floats) -> None:
    """A sensor that is off may write 0, which makes a worn unit look new."""
    records = case.records
    for name, column, last in zip(case.names, case.readings.columns, latest.T, strict=True):
        others = np.abs(column[~np.isnan(column) & (column != 0)]) if (last == 0).any() else column[:0]
        if others.size > _FEW_ZEROS * (column == 0).sum() and np.quantile(others, 0.02) > others.std() / 2:
            inputs.warn(
                f"The latest {name} of {records.units_of(np.flatnonzero(records.lives.running)[last == 0])} is 0, far "
                "from all other readings. If the sensor was off, clear that cell: the unit may be far more worn."
            )


def _warn_of_lapses(inputs: Inputs, case: Case, columns: list[int], read_at: Floats) -> None:
    """A column that is no longer read holds its value, and so hides the wear."""
    records, readings, running = case.records, case.records.readings, np.flatnonzero(case.records.lives.running)
    given: list[Bools] = [~np.isnan(readings.columns[at]) for at in columns]
    gaps = np.array([usual_gap(readings.life[each], readings.age[each]) for each in given])
    lapsed = _last_read(read_at, records.lives.end[running])[:, None] - read_at > 4 * gaps
    if lapsed.any():
        names = [records.names[at] for at, each in zip(columns, lapsed.T, strict=True) if each.any()]
        inputs.warn(
            f"The latest readings of {records.units_of(running[lapsed.any(axis=1)])} lack {listed(names)}. An old "
            "value stands in, so the wear may be further on than shown. Take new ones."
        )


def _filled(case: Case, values: Floats) -> Floats:
    """The covariates of the running lives. Where one is unread, the average of others of that age stands in."""
    lives, spells = case.records.lives, case.spells
    unread: Ints = np.flatnonzero(np.isnan(values).any(axis=1))
    if len(unread):
        # The spells that cover an age are those that have started, less those that have stopped.
        ages = np.clip(lives.end[lives.running][unread], spells.start.min(), np.nextafter(spells.stop.max(), 0))
        weighted, totals = np.c_[np.ones(len(spells.life)), spells.covariates - case.fit.averages], []
        for edge in (spells.start, spells.stop):
            order = edge.argsort()
            sums = np.vstack([np.zeros(weighted.shape[1]), np.cumsum(weighted[order], axis=0)])
            totals.append(sums[np.searchsorted(edge[order], ages, side="right")])
        covering = totals[0] - totals[1]
        typical = case.fit.averages + covering[:, 1:] / np.maximum(covering[:, :1], 1)
        values[unread] = np.where(np.isnan(values[unread]), typical, values[unread])
    return values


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
