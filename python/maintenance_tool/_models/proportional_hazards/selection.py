"""Which covariates to use, and whether they tell more than age alone."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from scipy import special

from maintenance_tool._errors import NoAnswerError
from maintenance_tool._models.proportional_hazards.fit import HazardFit, Likelihood

SIGNIFICANCE = 0.05
_EXHAUSTIVE_WORK = 5_000_000  # rows times subsets
_EXHAUSTIVE_COVARIATES = 8

Subset = tuple[int, ...]


@dataclass(frozen=True)
class Selection:
    """The models that were fitted, and the one to use."""

    fits: dict[Subset, HazardFit]
    chosen: Subset
    p_value: float | None  # of all the candidates against age alone; None without candidates

    @property
    def informative(self) -> bool:
        """Whether the candidates tell more than chance would."""
        return self.p_value is not None and self.p_value < SIGNIFICANCE


def aic(fit: HazardFit) -> float:
    """Akaike's information criterion: lower is better."""
    return 2 * (2 + len(fit.coefficients) - fit.log_likelihood)


def likelihood_ratio_p(fit: HazardFit, age_only: HazardFit) -> float:
    """The chance of so large a gain in likelihood if the covariates had no effect."""
    return float(special.chdtrc(len(fit.coefficients), max(2 * (fit.log_likelihood - age_only.log_likelihood), 0)))


def use_all(likelihood: Likelihood) -> Selection:
    """Every covariate, whatever the test says."""
    everything = tuple(range(len(likelihood.names)))
    fits = {subset: likelihood.fit(subset) for subset in dict.fromkeys([(), everything])}
    return Selection(fits, everything, likelihood_ratio_p(fits[everything], fits[()]) if everything else None)


def select(likelihood: Likelihood, rows: int, on_fit: Callable[[int], None] = lambda done: None) -> Selection:
    """The subset of least AIC, or age alone if the candidates together fail the test against it.

    AIC alone admits one useless covariate in six, and a test of the winner would flatter it. So the test is of all the
    candidates. Where the failures are too few for that, it is of the best one, with Bonferroni's correction.
    """
    count = len(likelihood.names)
    everything = tuple(range(count))
    if count < 2:
        only = use_all(likelihood)
        return Selection(only.fits, only.chosen if only.informative else (), only.p_value)
    fits: dict[Subset, HazardFit] = {}
    for subset in [(), *combinations(everything, 1)]:
        on_fit(len(fits))
        fits[subset] = likelihood.fit(subset)
    for subset in [everything] if count < likelihood.failures else combinations(everything, 2):
        likelihood.check_distinct(subset)
    tried = set(fits)

    def best_after(subsets: list[Subset]) -> Subset:
        for subset in subsets:
            if subset not in tried and len(subset) < likelihood.failures:
                on_fit(len(tried))
                tried.add(subset)
                try:
                    fits[subset] = likelihood.fit(subset)
                except NoAnswerError:
                    if likelihood.failures >= 5 * len(subset):
                        raise  # with so many failures, separation is a fact about the columns and no accident
        return min(fits, key=lambda subset: aic(fits[subset]))

    best = best_after([everything])
    if everything in fits:
        p_value = likelihood_ratio_p(fits[everything], fits[()])
    else:
        p_value = min(1.0, count * min(likelihood_ratio_p(fits[(at,)], fits[()]) for at in everything))
    if count <= _EXHAUSTIVE_COVARIATES and rows * 2**count <= _EXHAUSTIVE_WORK:
        best = best_after([subset for size in range(2, count) for subset in combinations(everything, size)])
    elif p_value < SIGNIFICANCE:
        while (better := best_after([tuple(sorted(set(best) ^ {at})) for at in everything])) != best:
            best = better
    return Selection(fits, best if p_value < SIGNIFICANCE else (), p_value)
