"""Simulated life data, and their log-likelihood from scipy.stats as an independent check."""

import numpy as np
from scipy import stats

from maintenance_tool._lifetimes.fitting.data import life_data

DESIGNS = ("running", "late entry", "inspections", "everything")


def simulated(design, seed, size=80, shape=2.2):
    """Keywords of `fit_weibull` for Weibull lives of scale 1,000, watched in one of the DESIGNS."""
    rng = np.random.default_rng(seed)
    late, inspected = design in ("late entry", "everything"), design in ("inspections", "everything")
    entries = 250.0 * rng.integers(0, 4, size) * late
    lives = 1000 * ((entries / 1000) ** shape + rng.exponential(size=size)) ** (1 / shape)
    ends = entries + 250 * rng.integers(2, 7, size)
    failed = lives <= ends
    between = failed & inspected & (rng.random(size) < (0.5 if design == "everything" else 1))
    last_good = np.where(between, 250 * np.floor(lives / 250), np.nan)
    ages = np.where(between, last_good + 250, np.minimum(lives, ends))
    counts = rng.integers(1, 4, size) if design == "everything" else np.ones(size)
    return {"ages": ages, "failed": failed, "counts": counts, "entry_ages": entries, "last_good_ages": last_good}


def simulated_data(design, seed, **options):
    return life_data(**simulated(design, seed, **options))


def reference(name, first, second=None):
    """The scipy distribution with the library's parameters."""
    if name == "lognormal":
        variance = np.log1p((second / first) ** 2)
        return stats.lognorm(np.sqrt(variance), scale=first * np.exp(-variance / 2))
    if name == "normal":
        return stats.truncnorm(-first / second, np.inf, first, second)
    if name == "exponential":
        return stats.expon(scale=first)
    return {"Weibull": stats.weibull_min, "gamma": stats.gamma}[name](first, scale=second)


def log_likelihood(data, life):
    terms = np.where(data.failed, life.logpdf(data.ages), life.logsf(data.ages))
    terms[data.between] = np.log(life.sf(data.last_good[data.between]) - life.sf(data.ages[data.between]))
    return data.counts @ (terms - life.logsf(data.entries))
