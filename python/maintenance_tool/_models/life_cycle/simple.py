"""The comparison of Ma (1997): every unit would fail at the mean life, and plans follow rules of thumb."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._arrays import Floats
from maintenance_tool._models.life_cycle.curves import discounted_span
from maintenance_tool._models.life_cycle.design import WEAR_DIGITS, Cycle, Design, Plan, ReadingErrors

STAGE = 0.1
LIMITS = tuple(stage / 10 for stage in range(1, 10))


def replacement_chain(readings: ReadingErrors) -> tuple[Floats, Floats, float]:
    """With one reading at each stage: true wear beyond the limit at replacement, its chances, and that of failure.

    A unit that is still in service one stage beyond the limit fails.
    """
    errors, tail = readings.tail
    earliest = max(math.floor(round(errors[0] / STAGE, WEAR_DIGITS)), 0)
    offsets = np.round(np.arange(-earliest, 2) * STAGE, WEAR_DIGITS)
    caught = np.array([tail[np.round(errors + offset, WEAR_DIGITS) >= 0].max(initial=0.0) for offset in offsets])
    kept = np.cumprod(np.append(1.0, 1 - caught))
    return offsets, caught * kept[:-1], float(kept[-1])


class SimpleModel:
    """Plans and their cycles for one design.

    The interval is `interval_share` of the life left at the limit, and detection comes half an interval late.
    The periodic age is that by which `accepted_failures` of the units have failed.
    """

    def __init__(self, design: Design, interval_share: float, accepted_failures: float) -> None:
        self.design = design
        self._interval_share = interval_share
        self._accepted_failures = accepted_failures

    def periodic_plan(self) -> Plan:
        """Replacement at the age of the accepted share of failures."""
        return Plan(age=float(self.design.lifetime.quantile(self._accepted_failures)))

    def limit_plan(self, limit: float, readings: ReadingErrors) -> Plan | None:
        """The plan for this limit; None where its chain of readings runs off the scale of wear."""
        offsets, weights, failing = replacement_chain(readings)
        stages = np.round(limit + np.append(offsets[weights > 0], STAGE if failing else 0.0), WEAR_DIGITS)
        if stages.min() <= 0 or stages.max() >= 1:
            return None
        return Plan(None, limit, float(self._stage(np.array(limit))[1]), readings)

    def cycle(self, plan: Plan, discount: float = 0.0) -> Cycle:
        """The cycle of one of this model's plans."""
        life = self.design.mean_life
        if plan.wear_limit is not None:
            offsets, weights, failing = replacement_chain(plan.readings)
            uses, intervals = self._stage(plan.wear_limit + offsets[weights > 0])
            weights, visits, failed = weights[weights > 0], uses / intervals, np.zeros(uses.size)
            if failing:
                late_use, late_interval = self._stage(np.array(plan.wear_limit + STAGE))
                weights, uses = np.append(weights, failing), np.append(uses, life)
                visits, failed = np.append(visits, late_use / late_interval), np.append(failed, 1.0)
            salvaged = 1 - failed
        else:
            weights, uses, visits = np.ones(1), np.array([plan.age or life]), np.zeros(1)
            failed = np.array([self._accepted_failures if plan.age else 1.0])
            salvaged = np.array([1.0 if plan.age else 0.0])  # as in the source, the few that fail earn it too
        present_use, at_end = discounted_span(uses, discount), np.exp(-discount * uses)
        running = self.design.running(uses, life, discount)
        terms = (present_use, visits * present_use / uses, running, salvaged * at_end, failed * at_end)
        return Cycle(*(float(weights @ term) for term in terms))

    def _stage(self, wear: Floats) -> tuple[Floats, Floats]:
        """The mean use at replacement and the interval, for a perfectly read limit."""
        reached = self.design.mean_life * self.design.wear.reached(np.round(wear, WEAR_DIGITS))
        interval = self._interval_share * (self.design.mean_life - reached)
        return reached + interval / 2, interval
