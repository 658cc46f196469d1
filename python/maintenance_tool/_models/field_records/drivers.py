"""What drives demand at a site: a count regression with exposure, and usage profiles from its clearest driver.

ln(renewals) = ln(position-hours) + b0 + b1 * ln(machine age) + the drivers, as a quasi-Poisson model.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.solvers import concave_top

AGE = "Machine age"
MOST_LEVELS = 8
_SPARE_SITES = 3  # beyond the coefficients, to measure the dispersion with

Driver = Floats | Sequence[str]  # a value for each site


@dataclass(frozen=True)
class Effect:
    """The factor by which demand changes with one driver, the others staying as they are."""

    driver: str
    change: str
    ratio: float
    interval: tuple[float, float]
    p_value: float
    clear: bool  # beyond chance, even allowing for the number of drivers tried


def effects_on_demand(
    renewals: Floats, exposure: Floats, age: Floats, drivers: Mapping[str, Driver], confidence: float
) -> tuple[list[Effect], dict[str, str]]:
    """The effects, and why each driver that was left out could not be used. Arrays have an element for each site."""
    columns, terms, skipped = [np.ones(renewals.size)], [], {}
    for name, values in {AGE: age, **drivers}.items():
        coded = {"twice as old": np.log2(age / np.median(age))} if name == AGE else _coded(values, renewals)
        if isinstance(coded, str):
            skipped[name] = coded
        elif len(columns) + len(coded) + _SPARE_SITES > renewals.size:
            skipped[name] = "there are too few sites"
        elif np.linalg.matrix_rank(np.array([*columns, *coded.values()]), rtol=1e-6) < len(columns) + len(coded):
            skipped[name] = "it cannot be told apart from the drivers before it"
        else:
            columns += coded.values()
            terms += [(name, change) for change in coded]
    skipped.pop(AGE, None)
    if not terms:
        return [], skipped
    found = _regress(renewals, exposure, np.column_stack(columns))
    if found is None:
        return [], skipped | {name: "too few sites had renewals" for name, _ in terms if name != AGE}
    freedom = renewals.size - len(columns)
    margins = special.stdtrit(freedom, (1 + confidence) / 2) * np.array([-1, 1])
    tried = max(sum(name != AGE for name, _ in terms), 1)
    effects = []
    for (name, change), size, error in zip(terms, *found, strict=True):
        p_value = float(2 * special.stdtr(freedom, -abs(size / error)))
        clear = p_value * (1 if name == AGE else tried) < 1 - confidence
        effects.append(Effect(name, change, float(np.exp(size)), tuple(np.exp(size + margins * error)), p_value, clear))
    return effects, skipped


def _coded(values: Driver, renewals: Floats) -> dict[str, Floats] | str:
    """A driver's columns by the change that each stands for, or why it has none."""
    if np.isnan(values).any() if isinstance(values, np.ndarray) else "" in values:
        return "it is blank for some sites"
    if len(set(values)) == 1:
        return "it is the same at every site"
    if isinstance(values, np.ndarray):
        step = np.ptp(values) if len(set(values)) == 2 else float(f"{values.std():.1g}")
        return {f"{step:,.10g} more": (values - values.mean()) / step}
    usual, *others = (level for level, _ in Counter(values).most_common())
    if len(others) >= MOST_LEVELS:
        return f"it has more than {MOST_LEVELS} different texts"
    members = {level: np.array(values) == level for level in (usual, *others)}
    if idle := [level for level, member in members.items() if not renewals[member].any()]:
        return f'the sites with "{idle[0]}" had no renewals'
    return {f"{level} against {usual}": members[level].astype(float) for level in others}


def _regress(renewals: Floats, exposure: Floats, design: Floats) -> tuple[Floats, Floats] | None:
    """The coefficients after the intercept, and their standard errors; None if they run off to infinity."""
    if np.linalg.matrix_rank(design[renewals > 0]) < design.shape[1]:
        return None
    even = exposure * renewals.sum() / exposure.sum()

    def terms(point: Floats) -> tuple[float, Floats, Floats]:
        logs = design @ point
        means = even * np.exp(logs)
        return renewals @ logs - means.sum(), (renewals - means) @ design, (design.T * means) @ design

    point, converged = concave_top(terms, np.zeros(design.shape[1]))
    means, information = even * np.exp(design @ point), terms(point)[2]
    if not converged or np.linalg.matrix_rank(information) < point.size:
        return None
    dispersion = np.sum((renewals - means) ** 2 / np.maximum(means, 1e-300)) / (renewals.size - point.size)
    errors = np.sqrt(np.diag(np.linalg.inv(information)) * max(dispersion, 1.0))
    return (point[1:], errors[1:]) if np.all(np.abs(point[1:]) + errors[1:] < 50) else None


def profiles_by(name: str, values: Driver) -> list[str]:
    """Each site's profile by one driver: its text, or its side of the value that splits the sites most evenly."""
    if not isinstance(values, np.ndarray):
        return [value and f"{name} {value}" for value in values]
    distinct, sites = np.unique(values[~np.isnan(values)], return_counts=True)
    if distinct.size < 2:
        return [""] * values.size
    cut = distinct[np.argmin(np.abs(np.cumsum(sites)[:-1] - sites.sum() / 2))]
    return ["" if np.isnan(value) else f"{name} {'above' if value > cut else 'up to'} {cut:.10g}" for value in values]
