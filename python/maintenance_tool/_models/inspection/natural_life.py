"""From the time between replacements, which inspections cut short, back to the life that a part would have had."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._models.inspection.exact import Exact
from maintenance_tool._models.inspection.parts import Parts, Policy
from maintenance_tool._models.inspection.wear import repairs_by

_YEARS = 10  # the machine ages that a record is taken to have covered
_LEAST, _MOST = np.log([(0.7, 1.0), (3.0, 4.0)])  # the factors on a Weibull shape, and on the life
_ROUNDS, _STEP, _LONGEST_STEP, _CLOSE = 8, 0.04, 0.3, 2e-3
_STIFFNESS = 1e-5  # holds a shape that the renewals say nothing of


def natural_lives(parts: Parts, frequency: float) -> tuple[Floats, Floats]:
    """The `first` parameter and the `life_factor` with which these visits leave a record that fits the given life.

    Visits take about as long from every life, so the given one is relatively wider as well as shorter. A Weibull life
    therefore gets a new shape too. The record is a new machine's renewals by year, and its fit is a Poisson one.
    """
    new = replace(parts, age_hours=np.array(0.0), monitored=np.array(0.0), cleaning_factor=np.array(1.0))
    new = replace(new, repair_quality=np.array(1.0))
    band, size = max(1.0, 1 / frequency), len(parts)
    edges = band * np.arange(np.ceil(_YEARS / band) + 1)
    shaped = np.array([isinstance(parts.life(row), Weibull) for row in range(size)])
    calendar, logs, todo = Calendar.of(frequency, edges[-1]), np.zeros((size, 2)), np.arange(size)

    def around() -> Parts:
        """Each of `todo` three times: as it stands, steeper, and longer."""
        tried = np.exp(logs[todo] + _STEP * np.array([[0, 0], [1, 0], [0, 1]])[:, None]).reshape(-1, 2)
        some = new.take(rows := np.tile(todo, 3))
        return replace(some, first=some.first * tried[:, 0] ** shaped[rows], life_factor=tried[:, 1])

    lives = around()
    recorded, *others = np.diff(repairs_by(lives, edges * lives.wear_per_year[:, None])).reshape(3, size, -1) + 1e-12
    slopes = np.log(np.stack(others, axis=1) / recorded[:, None]) / _STEP / recorded.sum(axis=1)[:, None, None]
    for _ in range(_ROUNDS):
        rows = np.arange(3 * todo.size)
        policy, none = Policy(np.ones(rows.size, dtype=np.int64)), np.zeros((rows.size, 1), dtype=bool)
        events = Exact(around(), edges[-1]).events(calendar, rows, policy, none, edges)
        now, *others = events.sum(axis=0).reshape(3, todo.size, -1) + 1e-12
        change = slopes[todo] @ (np.log(np.stack(others, axis=2) / now[..., None]) * now[..., None] / _STEP)
        excess = slopes[todo] @ (now - recorded[todo])[..., None]
        step = -(np.linalg.pinv(change + np.diag([_STIFFNESS, 0.0])) @ excess)[..., 0]
        step[:, 0] = np.clip(logs[todo, 0] + step[:, 0].clip(-_LONGEST_STEP, _LONGEST_STEP), _LEAST[0], _MOST[0])
        step[:, 0] -= logs[todo, 0]
        step[:, 1] = -(excess[:, 1, 0] + change[:, 1, 0] * step[:, 0]) / np.maximum(change[:, 1, 1], 1e-12)
        before = logs[todo]
        logs[todo] = np.clip(before + step.clip(-_LONGEST_STEP, _LONGEST_STEP), _LEAST, _MOST)
        if not (todo := todo[np.abs(logs[todo] - before).max(axis=1) > _CLOSE]).size:
            break
    return parts.first * np.exp(logs[:, 0] * shaped), np.exp(logs[:, 1])
