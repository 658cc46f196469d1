"""From any plan of a study to its ledger and its cost, by one method."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from maintenance_tool._arrays import Bools, Floats
from maintenance_tool._models.inspection.calendar import RARE_INTERVALS
from maintenance_tool._models.inspection.simulation import Progress, no_progress
from maintenance_tool._quote.counting import Counter, with_all_kinds
from maintenance_tool._quote.ledger import Ledger, PlanCost, Tariff, ledger_of
from maintenance_tool._quote.simulator import CLOSE, Simulator
from maintenance_tool._quote.study import RUNS, Plan, Study


def frequencies(study: Study) -> list[float]:
    """All that are tried, in rising order. Visits years apart are tried only if one falls within the horizon."""
    rare = [1 / years for years in RARE_INTERVALS if study.most_visits and study.plan(1 / years).calendar.times.size]
    return [0, *rare, *range(1, study.most_visits + 1)]


class Costing:
    """Simulated components are estimated closely, unless an earlier `stage` is asked for."""

    def __init__(self, study: Study, counter: Counter, progress: Progress = no_progress) -> None:
        self.study, self.counter, self.progress = study, counter, progress
        self.tariff = Tariff(study)
        ruled = study.overhauled.any(axis=1) | study.policy.has_rule
        self.simulated: Bools = counter.simulated(ruled | study.today.policy.has_rule if study.today else ruled)
        self._costs: dict[tuple[Plan, int], PlanCost] = {}

    @cached_property
    def simulator(self) -> Simulator | None:
        """For the components that no other method can count, if there are any."""
        if not self.simulated.any():
            return None
        study, rows = self.study, np.flatnonzero(self.simulated)
        return Simulator(self.counter, rows, self.tariff.values[0][0], study.runs or RUNS, study.seed)

    @property
    def is_separable(self) -> bool:
        """Whether a year's events depend on that year's visits alone."""
        study = self.study
        return bool(
            self.counter.method == "formula"
            and not self.simulator
            and (study.parts.cleaning_factor == 1).all()
            and (study.policy.inspect_every <= 1).all()
        )

    def events(self, plan: Plan, stage: int = CLOSE) -> Floats:
        """Of all positions, by kind, component and year."""
        events = self.counter.per_position(plan) * self.study.parts.positions[:, None]
        if self.simulator:
            events = with_all_kinds(events)
            events[:, self.simulator.rows] = self.simulator.estimate(plan, stage).events
        return events

    def ledger(self, plan: Plan, stage: int = CLOSE) -> Ledger:
        """A plan's expected quantities."""
        return ledger_of(self.study, plan, self.events(plan, stage))

    def cost(self, plan: Plan, stage: int = CLOSE) -> PlanCost:
        """A plan's expected figures."""
        key = plan, stage if self.simulator else CLOSE
        if key not in self._costs:
            error = self.simulator.estimate(plan, stage).standard_error if self.simulator else None
            self._costs[key] = self.tariff.cost_of(plan, self.ledger(plan, stage), error)
        return self._costs[key]

    def stage_of(self, cost: PlanCost) -> int:
        """The stage of simulation that these figures rest on."""
        return next((stage for stage in range(CLOSE) if self._costs.get((cost.plan, stage)) is cost), CLOSE)
