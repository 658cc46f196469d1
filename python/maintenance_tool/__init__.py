"""Maintenance decisions: inspection plans, quotes, lifetimes and replacement.

The names in `__all__`, and the worksheet functions in `maintenance_tool.excel.udfs`, are the public interface.
They load on first use, because every button press starts Python.
"""

from importlib import import_module as _import_module

__version__ = "1.0.0"

_HOMES = {
    "Exponential": "_lifetimes.distributions",
    "Gamma": "_lifetimes.distributions",
    "InputError": "_errors",
    "Lognormal": "_lifetimes.distributions",
    "NoAnswerError": "_errors",
    "Normal": "_lifetimes.distributions",
    "Weibull": "_lifetimes.distributions",
    "analyse": "_api",
    "best_replacement_age": "_models.replacement.best_age",
    "fit_weibull": "_lifetimes.fitting.weibull",
    "fit_weibull_ph": "_models.proportional_hazards.fit",
    "quote": "_api",
    "renewals": "_lifetimes.renewal",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
