"""The renewal function of a Weibull life of scale 1, by two routes that share nothing with the product's solver."""

import math

import numpy as np
from scipy import special

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_DAMPING = 24.0
_AVERAGED = 20


def by_series(shape, age, terms=60):
    """Smith and Leadbetter's (1963) series in age**shape. Its terms cancel, so keep that below about 5."""
    log_gamma = special.gammaln(np.arange(terms + 1) * shape + 1)
    coefficients = np.zeros(terms + 1)
    for n in range(1, terms + 1):
        j = np.arange(1, n)
        weights = np.exp(log_gamma[j] + log_gamma[n - j] - log_gamma[n] - special.gammaln(j + 1))
        coefficients[n] = 1 / math.factorial(n) - weights @ coefficients[n - j]
    return -np.polynomial.polynomial.polyval(-(age**shape), coefficients)


def by_transform(shape, age):
    """Abate and Whitt's (1995) Euler inversion. The transform of 1 + M is 1 / (s**2 * that of the survival)."""
    terms = int(40 + shape * (6 + 1.5 * min(math.sqrt(age), 20)))
    s = (_DAMPING + 2j * np.pi * np.arange(terms + _AVERAGED + 1)) / (2 * age)
    end = min(3.2 * age, 40 ** (1 / shape))
    even = np.linspace(0, end, int(end * s[-1].imag / 10 + 4 * shape) + 8)
    edges = np.concatenate([[0], even[1] * 2.0 ** np.arange(-30, 0), even[1:]])
    half = np.diff(edges)[:, None] / 2
    ages, weights = (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
    survival = np.exp(-np.outer(s, ages)) @ (weights * np.exp(-(ages**shape)))
    series = (1 / (s * s * survival)).real * (-1.0) ** np.arange(s.size)
    sums = (np.cumsum(series) - series[0] / 2)[terms:]
    mean = sums @ special.binom(_AVERAGED, np.arange(_AVERAGED + 1)) / 2**_AVERAGED
    return math.exp(_DAMPING / 2) / age * mean - 1


def weibull_renewals(shape, age):
    """The inversion's error is absolute, so the series takes the small values."""
    return by_series(shape, age) if age**shape < 1 else by_transform(shape, age)
