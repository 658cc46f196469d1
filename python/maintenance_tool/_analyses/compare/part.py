"""One part: from checked cells to its comparison."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from maintenance_tool._analyses.compare.inputs import NEEDED
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.lifetime_inputs import GivenLife, Lifetimes
from maintenance_tool._arrays import Floats, Ints
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._lifetimes.distributions import Lifetime, Weibull
from maintenance_tool._lifetimes.doubt import plausible_lifetimes
from maintenance_tool._models.replacement import strategies
from maintenance_tool._models.replacement.cycles import Cycle, cycle
from maintenance_tool._models.replacement.strategies import BreakEvens, Comparison, Terms

LABELS = ("Run to failure", "Replace by age", "Monitor")  # in the order of STRATEGIES
DRAWS = 4000
_MAP_SIDE = 19
_HOURS = 1000.0  # stand in for a year whose operating hours are not given


@dataclass(frozen=True)
class WinnerMap:
    """The winner for each cost ratio (rows) and Weibull shape (columns), at the part's mean life."""

    shapes: Floats
    ratios: Floats  # failure cost over planned cost
    winners: Ints


@dataclass(frozen=True)
class Part:
    """A part and its comparison. Rates are per operating hour."""

    inputs: Inputs
    given: GivenLife
    life: Lifetime
    terms: Terms
    found: Comparison

    @property
    def has_year(self) -> bool:
        """Whether the operating hours a year are known."""
        return self.inputs["hours_per_year"] is not None

    @property
    def period(self) -> float:
        """The operating hours for which costs are shown: those of a year, if they are known."""
        return self.inputs["hours_per_year"] or _HOURS

    @property
    def per(self) -> str:
        """The period in words."""
        return "a year" if self.has_year else f"per {_HOURS:,.0f} hours"

    @property
    def monitored(self) -> bool:
        """Whether monitoring is on offer."""
        return math.isfinite(self.terms.intervention_cost)

    @property
    def labels(self) -> tuple[str, ...]:
        """The strategies on offer."""
        return LABELS if self.monitored else LABELS[:2]

    @property
    def costs(self) -> Floats:
        """The cost of each of them in a period."""
        return self.found.rates[: len(self.labels)] * self.period

    @property
    def age(self) -> float:
        """The best age; infinite for never."""
        return float(self.found.age)

    @property
    def winner(self) -> int:
        """The cheapest strategy."""
        return int(self.found.winner)

    @property
    def runner_up(self) -> int | None:
        """The next cheapest, if any. Replacing at no age is running to failure, so it is not another choice."""
        rates = self.found.rates.copy()
        rates[[self.winner, *([1] if math.isinf(self.age) else [])]] = np.inf
        return int(strategies.first_cheapest(rates)) if np.isfinite(rates).any() else None

    @property
    def margin(self) -> float:
        """What the winner saves on the runner-up; NaN without one."""
        if self.runner_up is None:
            return math.nan
        return max(float(self.found.rates[self.runner_up] - self.found.rates[self.winner]), 0.0)

    @property
    def margin_share(self) -> float:
        """The margin as a share of the runner-up's cost."""
        return self.margin / float(self.found.rates[self.runner_up or 0])

    @property
    def intervention_age(self) -> float:
        """The mean age at which monitoring prompts a replacement."""
        return float(self.life.mean_life) * math.sqrt(1 - self.terms.discrimination_level)

    def cycles(self, discount: float = 0.0) -> list[Cycle]:
        """A cycle of each strategy on offer."""
        level, missed = self.terms.discrimination_level, self.terms.missed_warnings
        return [
            cycle(self.life, discount=discount),
            cycle(self.life, self.age, discount),
            strategies.monitored_cycle(self.life, level, missed, discount),
        ][: len(self.labels)]

    @cached_property
    def breakdown(self) -> Floats:
        """By strategy, the cost in a period of planned work, of failures and of the programme."""
        terms = self.terms
        work = (0.0, terms.planned_cost, terms.intervention_cost)
        programmes = (0.0, terms.age_programme, terms.monitoring_programme)
        rows = zip(self.cycles(terms.discount), work, programmes, strict=False)
        rates = [(one.cost_rate(cost, 0), one.cost_rate(0, terms.failure_cost), fixed) for one, cost, fixed in rows]
        return np.array(rates) * self.period

    @cached_property
    def break_evens(self) -> BreakEvens:
        """In the units of the settings: programme costs are for a period, and come on top of any equipment."""
        found = strategies.break_evens(self.life, self.terms, self.found)
        equipment = self.terms.monitoring_programme * self.period - self.inputs["monitoring_programme_cost"]
        programme = found.monitoring_programme * self.period - equipment
        return replace(
            found,
            monitoring_programme=programme if programme >= 0 else math.nan,
            age_programme=found.age_programme * self.period,
        )

    @cached_property
    def doubt(self) -> tuple[Floats, float] | None:
        """For a fitted lifetime: the chance that each strategy is best, and the mean cost of being wrong."""
        if not self.given.doubt:
            return None
        with np.errstate(all="ignore"):
            plausible = plausible_lifetimes(self.life, self.given.doubt, DRAWS, np.random.default_rng(0))
            shares, regret = strategies.chances(plausible, self.terms, self.found)
        return (shares[: len(self.labels)], regret) if math.isfinite(regret) else None

    @cached_property
    def place_on_map(self) -> tuple[float, float]:
        """The shape of the Weibull life with the same mean and spread, and the cost ratio."""
        ratio = float(self.terms.failure_cost / self.terms.planned_cost)
        if isinstance(self.life, Weibull):
            return float(self.life.shape), ratio
        trials = Weibull(np.geomspace(1000, 0.1, 2000), 1)
        spread = self.life.variance / self.life.mean_life**2
        return float(np.interp(spread, trials.variance / trials.mean_life**2, trials.shape)), ratio

    @cached_property
    def winner_map(self) -> WinnerMap:
        """Other shapes and failure costs, with all else as given."""
        shape, ratio = self.place_on_map
        step = math.ceil(max(shape / 4.5, 1)) / 4
        shapes = 0.5 + step * np.arange(_MAP_SIDE)
        ratios = np.geomspace(1, 10 ** max(math.ceil(math.log10(ratio) + 0.5), 3), _MAP_SIDE)
        lives = Weibull(shapes, self.life.mean_life / Weibull(shapes, 1).mean_life)
        terms = replace(self.terms, failure_cost=ratios[:, None] * self.terms.planned_cost)
        return WinnerMap(shapes, ratios, strategies.compare(lives, terms).winner)


def is_described(inputs: Inputs) -> bool:
    """Whether the user has begun to describe a part."""
    return any(map(inputs.given, ("distribution", "shape", "scale", "mean", "sd", *NEEDED, "intervention_cost")))


def read_part(inputs: Inputs) -> Part:
    """The part with its comparison, or an InputError with every fault."""
    for name in NEEDED:
        if not inputs.given(name):
            inputs.fault(name, f"a value is missing. {inputs.fields[name].help}")
    monitored = inputs.given("intervention_cost")
    by_year = ("discount_rate", "age_programme_cost", *("monitoring_programme_cost", "equipment_cost") * monitored)
    if not inputs.given("hours_per_year") and (yearly := [inputs.fields[n].label for n in by_year if inputs[n]]):
        inputs.fault(
            "hours_per_year", f"a value is missing. Enter it, or clear what runs by the year: {listed(yearly)}."
        )
    given = None
    if any(map(inputs.given, ("component", "distribution", "shape", "scale", "mean", "sd"))):
        given = Lifetimes(inputs).from_settings()
    else:
        inputs.fault("distribution", "no life is given. Choose a distribution, or name a Component in the library.")
    inputs.stop_if_faulty()
    assert given and isinstance(given.life, Lifetime)

    year = inputs["hours_per_year"] or _HOURS
    years, force = inputs["equipment_years"], math.log1p(inputs["discount_rate"])
    annuity = -math.expm1(-force * years) / force if force else years
    terms = Terms(
        **{name: inputs[name] for name in (*NEEDED, "discrimination_level", "missed_warnings")},
        intervention_cost=inputs["intervention_cost"] if monitored else math.inf,
        age_programme=inputs["age_programme_cost"] / year,
        monitoring_programme=(inputs["monitoring_programme_cost"] + inputs["equipment_cost"] / annuity) / year,
        discount=force / year,
    )
    with np.errstate(all="ignore"):
        found = strategies.compare(given.life, terms)
        usable = np.isfinite([*found.rates[: 2 + monitored] * year, given.life.variance]).all() and found.rates[0] > 0
    if not usable:
        raise NoAnswerError(
            f"No cost can be computed for this life ({given}). Check its parameters, and the operating hours a year."
        )
    return Part(inputs, given, given.life, terms, found)
