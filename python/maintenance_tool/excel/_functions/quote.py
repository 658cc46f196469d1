"""Worksheet functions of the inspection model."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.lifetime_inputs import DISTRIBUTION
from maintenance_tool._errors import InputError
from maintenance_tool._inputs.fields import Field
from maintenance_tool._lifetimes.distributions import FAMILIES, Lifetime
from maintenance_tool._lifetimes.renewal import renewals
from maintenance_tool.excel._functions.declaration import worksheet_function

# The three arguments that give a lifetime, in every function that takes one.
LIFE = (
    replace(
        DISTRIBUTION, required=True, help="Weibull, gamma, normal, lognormal or exponential.",
        choices={name: DISTRIBUTION.choices[name] for name in FAMILIES},
    ),
    Field("a", "a", "number", "The shape of a Weibull or gamma life; otherwise the mean life.", required=True, above=0),
    Field("b", "b", "number", "The scale of a Weibull or gamma life; the SD of a normal or lognormal one.", minimum=0),
)  # fmt: skip


def lifetime_of(distribution: str, a: float, b: float | None) -> Lifetime:
    """The lifetime that the LIFE arguments describe. An exponential life has no use for b."""
    if distribution != "exponential" and not b:
        raise InputError(f"A {distribution} life needs b, its scale or SD. Enter a number above 0.")
    return FAMILIES[distribution](*(a, b)[: len(FAMILIES[distribution]._parameters)])


@worksheet_function(
    Field("hours", "hours", "number", "The operating hours in which renewals are counted.", required=True, minimum=0),
    *LIFE,
    Field("start_age", "start_age", "number", "The machine's age at the start. Blank is new.", default=0, minimum=0),
    example=(40_000, "Weibull", 2, 26_600),
)
def mt_renewals(hours: float, distribution: str, a: float, b: float | None, start_age: float) -> float:
    """Expected renewals at one position in so many operating hours."""
    before, after = renewals(lifetime_of(distribution, a, b), [start_age, start_age + hours])
    return max(after - before, 0.0)
