"""Each component's counts, fits, drivers, profiles and call-outs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from maintenance_tool._analyses.field.changes import Changes, changes_of, lives_of
from maintenance_tool._analyses.field.estimates import Estimate, in_profile, over_all_sites, plot
from maintenance_tool._analyses.field.given_crts import STUDY, GivenCrt, GivenCrts
from maintenance_tool._analyses.field.inputs import NONE
from maintenance_tool._analyses.field.lost_life import Evidence, contradicts
from maintenance_tool._analyses.field.median_site import to_median_site
from maintenance_tool._analyses.field.orders import FATE, Record
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.fields import key, same_name
from maintenance_tool._lifetimes.renewal import renewals
from maintenance_tool._models.field_records.bands import Bands, pool
from maintenance_tool._models.field_records.call_outs import ImpliedCrt
from maintenance_tool._models.field_records.counts import count_by_band, totals
from maintenance_tool._models.field_records.drivers import AGE, Driver, Effect, effects_on_demand, profiles_by
from maintenance_tool._models.field_records.plotted import Curve
from maintenance_tool._models.field_records.visits import Visits, visit_times

MOST_PROFILES = 20
_YEAR = 365.25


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
    given: GivenCrt | None
    changes: Changes
    effects: list[Effect] = field(default_factory=list)
    unused_drivers: dict[str, str] = field(default_factory=dict)
    profiles: list[Estimate] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The component."""
        return self.overall.component

    @property
    def contradicted(self) -> bool | None:
        """Whether what visits caught speaks against the given CRT; None if either is not known."""
        return contradicts(self.crt, self.given.crt) if self.crt and self.given else None

    @property
    def study_crt(self) -> float | None:
        """The study's CRT in months, where the record can be set against it."""
        return self.given.crt.months if self.crt and self.given and self.given.source == STUDY else None


def solve(record: Record) -> list[Part]:
    """The components that were watched, in the order of the Sites table."""
    inputs, fleet, used = record.inputs, record.fleet, record.with_fate("used", "by_calendar")
    size, parts, crts = len(fleet.part_names), [], GivenCrts(inputs)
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
            parts.append(_part(record, name, rows[end > start], used[lines], crts.of(name)))
        else:
            inputs.warn(f"{name} is left out: no site had positions of it in service in the window.")
    if not parts:
        raise NoAnswerError(f"No site had positions of {inputs['component']} in the window. Choose another component.")
    if not fleet.from_orders:  # then a machine's unknown hours and positions would pass for its wear
        to_median_site(inputs, [(part.overall, part.profiles, fleet.site[part.rows]) for part in parts])
    return parts


def _grouped(numbers: Ints, size: int) -> list[Ints]:
    """Where each number from 0 occurs."""
    return np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers, minlength=size))[:-1])


def _part(record: Record, name: str, rows: Ints, lines: Ints, given: GivenCrt | None) -> Part:
    inputs, fleet = record.inputs, record.fleet
    width, early = inputs["band_hours"], inputs["early_age"]
    changes, lines = changes_of(record, rows, lines), lines[record.fate[lines] == FATE["used"]]
    followed = lives_of(record, rows, changes)
    site, used = np.searchsorted(rows, record.row[lines]), record.net[lines]
    age, (start, end) = fleet.age(record.row[lines], record.lines.day[lines] + 0.5), fleet.watch(rows)
    everything = count_by_band(fleet.positions[rows], start, end, width, site, age, used)
    late = age > early
    counts = count_by_band(
        fleet.positions[rows], np.maximum(start, early), end, width, site[late], age[late], used[late]
    )

    planned, called_out = (totals(site, used * kind[lines], rows.size) for kind in (record.planned, record.called_out))
    visits = _visits(record, rows, lines[record.planned[lines]])
    evidence = Evidence(counts, visits, totals(site, used, rows.size), planned, called_out, inputs["confidence"])
    overall = over_all_sites(inputs, name, everything, evidence, given, followed)
    try:
        curves, why_no_curves = plot(inputs, overall, inputs["known_shape"]), ""
    except NoAnswerError as error:
        curves, why_no_curves = {}, str(error)
    # Where the calendar made every planned change, nothing shows what visits would catch.
    implied = None if changes.reset_ages and not planned.any() else evidence.implied(overall.lost.findable)
    expected = _expected(overall)
    part = Part(
        rows, lines, overall, pool(everything, width), totals(everything.band, np.nan if followed else expected),
        totals(everything.site, expected), curves, why_no_curves, planned, called_out, implied, given, changes,
    )  # fmt: skip
    drivers = {driver: _pick(values, rows) for driver, values in fleet.drivers.items()}
    if counts.renewals.any() and not fleet.from_orders:
        watched, at = np.unique(counts.site, return_inverse=True)
        exposure = totals(at, counts.exposure)
        part.effects, part.unused_drivers = effects_on_demand(
            totals(at, counts.renewals), exposure * overall.more_with_visits(everything.site)[watched],
            totals(at, counts.exposure * (counts.start + counts.end) / 2) / exposure,
            {driver: _pick(values, watched) for driver, values in drivers.items()}, inputs["confidence"],
        )  # fmt: skip
        part.profiles = list(_profiles(inputs, part, _profile_names(record, part, drivers)))
    return part


def _visits(record: Record, rows: Ints, planned: Ints) -> Visits:
    """`planned` holds the lines of the parts that were found on visits."""
    fleet = record.fleet
    inspections, hours = fleet.inspections[rows], fleet.hours_a_day[rows] * _YEAR
    site, day = np.unique([np.searchsorted(rows, record.row[planned]), record.lines.day[planned]], axis=1)
    years = fleet.age(rows[site], day + 0.5) / hours[site]
    return Visits(inspections, hours, visit_times(site, years, inspections) * hours)


def _pick(values: Driver, rows: Ints) -> Any:
    return values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows]


def _expected(estimate: Estimate) -> Floats:
    counts = estimate.everything
    if estimate.life is None or estimate.lives:
        return counts.exposure * counts.renewals.sum() / counts.exposure.sum()
    before, after = renewals(estimate.life, [counts.start, counts.end])
    return counts.positions * (after - before) * estimate.more_with_visits(np.arange(counts.site.size))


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


def _profiles(inputs: Inputs, part: Part, names: list[str]) -> Iterator[Estimate]:
    distinct = sorted(set(names) - {""})
    if len(distinct) > MOST_PROFILES:
        inputs.fault("profile_by", f"the limit is {MOST_PROFILES} profiles. Group the sites into fewer, or enter none.")
        inputs.stop_if_faulty()
    for profile in distinct:
        yield in_profile(inputs, part.overall, profile, np.array(names) == profile)
