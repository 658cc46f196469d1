"""Maintenance decisions: inspection plans, quotes, lifetimes and replacement.

The names in `__all__`, and the worksheet functions in `maintenance_tool.excel.udfs`, are the public interface.
They load on first use, because every button press starts Python.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

__version__ = "1.0.0"
__all__ = [
    "Answer", "Exponential", "Gamma", "InputError", "Lognormal", "NoAnswerError", "Normal", "Weibull", "analyse",
    "best_replacement_age", "fit_weibull", "fit_weibull_ph", "quote", "renewals",
]  # fmt: skip

_HOMES = {
    "Answer": "_python.answer",
    "Exponential": "_lifetimes.distributions",
    "Gamma": "_lifetimes.distributions",
    "InputError": "_errors",
    "Lognormal": "_lifetimes.distributions",
    "NoAnswerError": "_errors",
    "Normal": "_lifetimes.distributions",
    "Weibull": "_lifetimes.distributions",
    "analyse": "_python.calls",
    "best_replacement_age": "_models.replacement.best_age",
    "fit_weibull": "_lifetimes.fitting.weibull",
    "fit_weibull_ph": "_models.proportional_hazards.fit",
    "quote": "_python.calls",
    "renewals": "_lifetimes.renewal",
}

if TYPE_CHECKING:
    from maintenance_tool._errors import InputError, NoAnswerError
    from maintenance_tool._lifetimes.distributions import Exponential, Gamma, Lognormal, Normal, Weibull
    from maintenance_tool._lifetimes.fitting.weibull import fit_weibull
    from maintenance_tool._lifetimes.renewal import renewals
    from maintenance_tool._models.proportional_hazards.fit import fit_weibull_ph
    from maintenance_tool._models.replacement.best_age import best_replacement_age
    from maintenance_tool._python.answer import Answer
    from maintenance_tool._python.calls import analyse, quote
else:  # a type checker that saw this would let any misspelt name pass

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
