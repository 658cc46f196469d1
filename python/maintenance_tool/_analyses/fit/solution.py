"""The fit of each group, by the chosen method."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from maintenance_tool._analyses.fit.groups import Group
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._lifetimes.distributions import Lifetime, parameters
from maintenance_tool._lifetimes.fitting.data import LifeData, beyond, suspended_up_to
from maintenance_tool._lifetimes.fitting.families import FITTED, WEIBULL, WeibullFamily
from maintenance_tool._lifetimes.fitting.goodness import Bands
from maintenance_tool._lifetimes.fitting.intervals import Interval, Region
from maintenance_tool._lifetimes.fitting.likelihood import Fit, Likelihood, most_likely
from maintenance_tool._lifetimes.fitting.observed import Observed, observed
from maintenance_tool._lifetimes.fitting.ranks import rank_regression
from maintenance_tool._lifetimes.fitting.weibull import weibull_fit

B_LIVES = {"b1": 0.01, "b10": 0.1, "median": 0.5}


@dataclass(frozen=True)
class Options:
    """How to fit."""

    method: str
    distribution: str
    known_shape: float | None
    early_age: float
    confidence: float


def options_of(inputs: Inputs) -> Options:
    """The settings, with a fault for each that contradicts another."""
    shape, distribution = inputs["known_shape"], inputs["distribution"]
    method = inputs["method"] or ("Weibayes" if shape else "maximum likelihood")
    if method == "Weibayes" and not inputs.given("known_shape"):
        inputs.fault("known_shape", "Weibayes needs the Weibull shape of similar parts. Enter it, such as 2.5.")
    if method != "Weibayes" and shape:
        inputs.fault("known_shape", f"{method} finds the shape itself. Clear this, or set the method to Weibayes.")
    if method != "maximum likelihood" and distribution != "Weibull":
        inputs.fault("distribution", f"{method} fits a Weibull life only. Choose Weibull, or maximum likelihood.")
    return Options(method, distribution, shape, inputs["early_age"] or 0.0, inputs["confidence"])


@dataclass(frozen=True)
class Candidate:
    """One distribution's maximum-likelihood fit, and how well it matches the data."""

    fit: Fit
    largest_gap: float
    p_value: float | None


@dataclass(frozen=True)
class Solution:
    """What was found for one group."""

    group: Group
    options: Options
    data: LifeData  # without the early failures
    fit: Fit  # the one that is reported
    likeliest: Fit  # the centre of the ranges; it differs from `fit` under rank regression
    weibull: Fit | None
    observed: Observed | None
    ranking: list[Candidate]  # by AIC
    p_value: float | None
    r_squared: float | None

    @property
    def life(self) -> Lifetime:
        """The reported life."""
        return self.fit.lifetime

    @property
    def is_bound(self) -> bool:
        """Whether nothing failed, so that the life is a cautious bound and no estimate."""
        return not self.data.failures

    @property
    def left_out(self) -> int:
        """The early failures."""
        return round(self.group.data.failures - self.data.failures)

    @cached_property
    def region(self) -> Region:
        """The plausible lives."""
        return Region(self.likeliest, self.options.confidence)

    @cached_property
    def values(self) -> dict[str, float]:
        """The parameters, the mean life and the B lives."""
        found = {**parameters(self.life), "mean_life": self.life.mean_life}
        found |= {name: self.life.quantile(share) for name, share in B_LIVES.items()}
        return {name: float(value) for name, value in found.items()}

    @cached_property
    def ranges(self) -> dict[str, Interval]:
        """The interval of each of `values`."""
        lives = {name: self.region.quantile(share) for name, share in B_LIVES.items()}
        return {**self.region.parameters(), "mean_life": self.region.mean_life(), **lives}

    @cached_property
    def shape_range(self) -> Interval | None:
        """The interval of the Weibull shape, whichever life is reported."""
        if self.fit is self.weibull:
            return self.ranges["shape"]
        return Region(self.weibull, self.options.confidence).parameters()["shape"] if self.weibull else None


def solve(group: Group, options: Options, on_work: Callable[[], None] = lambda: None) -> Solution:
    """The group's life, or NoAnswerError with the reason why it has none."""
    data = beyond(group.data, options.early_age) if options.early_age else group.data
    likelihood = Likelihood(data, on_work)
    fits: dict[str, Fit] = {}
    if options.known_shape:
        likeliest = weibull_fit(likelihood, WeibullFamily(options.known_shape))
    else:
        # The wanted fit goes first, so that its own reason is the one given where it has no answer.
        wanted = options.distribution if options.distribution in FITTED else WEIBULL.name
        fits[wanted] = most_likely(likelihood, FITTED[wanted])
        for name in FITTED.keys() - {wanted}:
            with suppress(NoAnswerError):
                fits[name] = most_likely(likelihood, FITTED[name])
        fits = {
            name: fits[name]
            for name in sorted(fits, key=lambda name: (round(fits[name].aic, 6), [*FITTED].index(name)))
        }
        likeliest = fits.get(options.distribution) or next(iter(fits.values()))

    fit, r_squared = likeliest, None
    if options.method == "rank regression":
        shape, log_scale, r_squared = rank_regression(suspended_up_to(group.data, options.early_age))
        log_scale -= likelihood.log_unit
        fit = Fit(likelihood, WEIBULL, shape, log_scale, likelihood(WEIBULL, shape, log_scale))
    weibull = fit if fit.family.name == WEIBULL.name else fits.get(WEIBULL.name)
    if not data.failures:
        return Solution(group, options, data, fit, likeliest, weibull, None, [], None, None)

    seen, bands = observed(data, on_work), Bands(data)
    ranking = [Candidate(each, seen.largest_gap(each.lifetime), bands.p_value(each)) for each in fits.values()]
    return Solution(group, options, data, fit, likeliest, weibull, seen, ranking, bands.p_value(likeliest), r_squared)
