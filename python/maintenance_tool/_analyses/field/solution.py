"""Each component's counts, fits, drivers, profiles and call-outs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

from maintenance_tool._analyses.field.changes import Changes, changes_of, lives_of
from maintenance_tool._analyses.field.inputs import NONE
from maintenance_tool._analyses.field.orders import FATE, Record
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._lifetimes.renewal import renewals
from maintenance_tool._models.field_records.bands import Bands, pool
from maintenance_tool._models.field_records.call_outs import ImpliedCrt, implied_crt
from maintenance_tool._models.field_records.counts import Counts, count_by_band, totals
from maintenance_tool._models.field_records.direct import DirectFit, fit_direct, fit_scale
from maintenance_tool._models.field_records.drivers import AGE, Driver, Effect, effects_on_demand, profiles_by
from maintenance_tool._models.field_records.paired import Lives, fit_paired
from maintenance_tool._models.field_records.plotted import Curve, fit_plotted

MOST_PROFILES = 20


@dataclass
class Estimate:
    """A component's life over all sites, or in one usage profile."""

    component: str
    profile: str
    counts: Counts
    life: Weibull | None = None
    why_not: str = ""
    direct: DirectFit | None = None  # the fit behind `life`, unless that is the plotted one
    shared_shape: bool = False  # a profile that takes the shape of all sites
    lives: Lives | None = None  # if set, `direct` rests on these and not on the counts; a row for each of the part's

    @property
    def label(self) -> str:
        """The component, with its profile."""
        return f"{self.component} ({self.profile})" if self.profile else self.component

    @property
    def renewals(self) -> float:
        """The worn parts on which it rests."""
        return float((self.lives.failures if self.lives else self.counts.renewals).sum())

    @property
    def values(self) -> dict[str, float]:
        """The life's figures by their JSON keys; NaN without a life."""
        life = self.life
        found = (life.shape, life.scale, life.mean_life, life.quantile(0.1)) if life else (np.nan,) * 4
        return dict(zip(("shape", "scale", "mean_life", "b10"), map(float, found), strict=True))


@dataclass
class Part:
    """Everything found for one component."""

    rows: Ints  # of the fleet; the sites of its counts index these
    lines: Ints
    overall: Estimate
    bands: Bands
    expected_by_band: Floats  # renewals by the fitted life; without one, by the mean rate
    expected_by_site: Floats
    curves: dict[str, Curve]
    why_no_curves: str
    planned: Floats  # parts used, for each of `rows`
    called_out: Floats
    crt: ImpliedCrt | None
    changes: Changes
    effects: list[Effect] = field(default_factory=list)
    unused_drivers: dict[str, str] = field(default_factory=dict)
    profiles: list[Estimate] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The component."""
        return self.overall.component


def solve(record: Record) -> list[Part]:
    """The components that were watched, in the order of the Sites table."""
    inputs, fleet, used = record.inputs, record.fleet, record.with_fate("used", "by_calendar")
    size, parts = len(fleet.part_names), []
    for name, rows, lines in zip(
        fleet.part_names, _grouped(fleet.part, size), _grouped(record.lines.part[used], size), strict=True
    ):
        if not rows.size:
            continue
        inputs.progress("Fitting components", int(fleet.part[rows[0]]), size)
        start, end = fleet.watch(rows)
        if same_name(inputs["component"] or name) != same_name(name):
            continue
        if np.any(end > start):
            parts.append(_part(record, name, rows[end > start], used[lines]))
        else:
            inputs.warn(f"{name} is left out: no site had positions of it in service in the window.")
    if not parts:
        raise NoAnswerError(f"No site had positions of {inputs['component']} in the window. Choose another component.")
    return parts


def _grouped(numbers: Ints, size: int) -> list[Ints]:
    """Where each number from 0 occurs."""
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers, minlength=size))[:-1])


def _part(record: Record, name: str, rows: Ints, lines: Ints) -> Part:
    inputs, fleet = record.inputs, record.fleet
    width, early = inputs["band_hours"], inputs["early_age"]
    changes, lines = changes_of(record, rows, lines), lines[record.fate[lines] == FATE["used"]]
    lives = lives_of(record, rows, changes)
    site, used = np.searchsorted(rows, record.row[lines]), record.net[lines]
    age, (start, end) = fleet.age(record.row[lines], record.lines.day[lines] + 0.5), fleet.watch(rows)
    everything = count_by_band(fleet.positions[rows], start, end, width, site, age, used)
    late = age > early
    counts = count_by_band(
        fleet.positions[rows], np.maximum(start, early), end, width, site[late], age[late], used[late]
    )

    bands = pool(everything, width)
    try:
        curves, why_no_curves = _plot(inputs, bands, inputs["known_shape"], lives), ""
    except NoAnswerError as error:
        curves, why_no_curves = {}, str(error)
    overall = _estimate(inputs, Estimate(name, "", counts, lives=lives), everything)
    planned, called_out = (totals(site, used * kind[lines], rows.size) for kind in (record.planned, record.called_out))
    # Where the calendar made every planned change, nothing shows what visits would catch.
    inspections = np.full(rows.size, np.nan) if changes.reset_ages and not planned.any() else fleet.inspections[rows]
    expected = _expected(None if lives else overall.life, everything)
    part = Part(
        rows, lines, overall, bands, totals(everything.band, np.nan if lives else expected),
        totals(everything.site, expected),
        curves, why_no_curves, planned, called_out,
        implied_crt(planned, called_out, inspections, inputs["confidence"]), changes,
    )  # fmt: skip
    drivers = {driver: _pick(values, rows) for driver, values in fleet.drivers.items()}
    if counts.renewals.any() and not fleet.from_orders:
        watched, at = np.unique(counts.site, return_inverse=True)
        exposure = totals(at, counts.exposure)
        part.effects, part.unused_drivers = effects_on_demand(
            totals(at, counts.renewals), exposure,
            totals(at, counts.exposure * (counts.start + counts.end) / 2) / exposure,
            {driver: _pick(values, watched) for driver, values in drivers.items()}, inputs["confidence"],
        )  # fmt: skip
        part.profiles = list(_profiles(inputs, part, _profile_names(record, part, drivers), everything))
    return part


def _pick(values: Driver, rows: Ints) -> Any:
    return values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows]


def _plot(inputs: Inputs, bands: Bands, shape: float | None, lives: Lives | None) -> dict[str, Curve]:
    if lives:
        raise NoAnswerError(
            "the plotted fit needs parts that are only ever changed when worn, on machines of known age"
        )
    return fit_plotted(bands, shape, inputs["early_age"])


def _expected(life: Weibull | None, counts: Counts) -> Floats:
    if life is None:
        return counts.exposure * counts.renewals.sum() / counts.exposure.sum()
    before, after = renewals(life, [counts.start, counts.end])
    return counts.positions * (after - before)


def _estimate(inputs: Inputs, estimate: Estimate, everything: Counts, overall: Estimate | None = None) -> Estimate:
    """Fit by the chosen method. A profile that cannot settle a shape of its own takes that of `overall`."""
    shape, confidence = inputs["known_shape"], inputs["confidence"]

    def fit(shape: float | None, shape_error: float = 0.0) -> None:
        if not estimate.renewals:
            raise NoAnswerError("no renewal was recorded")
        if inputs["method"] == "plotted":
            curves = _plot(inputs, pool(everything, inputs["band_hours"]), shape, estimate.lives)
            estimate.life = cast(Weibull, curves["Weibull"].life)
        elif estimate.lives:
            estimate.direct = fit_paired(estimate.lives, confidence, shape, shape_error)
            estimate.life = estimate.direct.life
        else:
            counts = estimate.counts
            estimate.direct = (
                fit_scale(counts, shape, confidence, shape_error) if shape else fit_direct(counts, confidence)
            )
            estimate.life = estimate.direct.life

    try:
        try:
            fit(shape)
        except NoAnswerError:
            if not (overall and overall.life):
                raise
            fit(float(overall.life.shape), overall.direct.doubt.first if overall.direct else 0.0)
            estimate.shared_shape = True
    except NoAnswerError as error:
        estimate.why_not = str(error)
    return estimate


def _profile_names(record: Record, part: Part, drivers: dict[str, Driver]) -> list[str]:
    """The profile of each of a part's rows; "" for none."""
    by, typed = key(record.inputs["profile_by"] or ""), record.fleet.profile
    if by == "profile" or (not by and any(typed)):
        return _pick(typed, part.rows)
    clear = [effect for effect in part.effects if effect.clear and effect.driver != AGE]
    if not by and clear:
        by = key(min(clear, key=lambda effect: effect.p_value).driver)
    driver = next((name for name in drivers if key(name) == by != NONE), None)
    return profiles_by(driver, drivers[driver]) if by and driver else []


def _profiles(inputs: Inputs, part: Part, names: list[str], everything: Counts) -> Iterator[Estimate]:
    distinct, counts = sorted(set(names) - {""}), part.overall.counts
    if len(distinct) > MOST_PROFILES:
        inputs.fault("profile_by", f"the limit is {MOST_PROFILES} profiles. Group the sites into fewer, or enter none.")
        inputs.stop_if_faulty()
    for profile in distinct:
        member = np.array(names) == profile
        lives = part.overall.lives and part.overall.lives.only(member)
        estimate = Estimate(part.name, profile, counts.only(member[counts.site]), lives=lives)
        yield _estimate(inputs, estimate, everything.only(member[everything.site]), part.overall)
