"""How users give a lifetime, in every analysis: by its parameters, by its renewals, or from the library."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import listed, rounded
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import Field, TableSpec, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.distributions import FAMILIES, Lifetime, parameters
from maintenance_tool._lifetimes.doubt import Doubt
from maintenance_tool._lifetimes.rates import Life, RenewalRate

SHORT_LIFE_HOURS = 100  # few parts last less, and many last that many years or months
COMPONENT = Field(
    "component", "Component", "text", "The name of the part, such as Divert.",
    required=True, aliases=("Part", "Component name", "Name"), suggestions="library.component",
)  # fmt: skip
PROFILE = Field(
    "profile", "Profile", "text", "The usage profile under which the library lists this part, such as Fast and busy.",
    aliases=("Usage profile",), suggestions="library.profile",
)  # fmt: skip
DISTRIBUTION = Field(
    "distribution", "Distribution", "choice",
    "Weibull and gamma take Shape and Scale; normal and lognormal, Mean and SD; exponential, Mean; given, Renewals; "
    "table, the Age bands. Choose library, or leave blank, to look the life up.",
    choices={
        "Weibull": (), "normal": ("gaussian",), "lognormal": (), "gamma": (), "exponential": ("exp",),
        "given": (), "table": ("age bands", "bands"), "library": (),
    },
)  # fmt: skip
PARAMETERS = (
    Field("shape", "Shape", "number", "Weibull or gamma shape. Above 1, the part wears out.", above=0, maximum=1e4),
    Field("scale", "Scale", "number", "Weibull or gamma scale in operating hours.", unit="hours", above=0),
    Field("mean", "Mean", "number", "Mean life in operating hours.", unit="hours", above=0, aliases=("Mean life",)),
    Field("sd", "SD", "number", "Standard deviation of the life in operating hours.", unit="hours", above=0),
)
_RATE = (
    Field("renewals", "Renewals", "number", "For a given life: renewals per position, such as 1.46.", minimum=0),
    Field("renewals_over", "Renewals over", "number", "The operating hours in which those renewals fall.",
          unit="hours", above=0),
)  # fmt: skip
LIFE_COLUMNS = (DISTRIBUTION, *PARAMETERS, *_RATE)
_DOUBT = (
    Field("doubt_first", "Doubt in shape or mean", "number",
          "From a fit: the standard error of the logarithm of the Shape, or of the Mean.", minimum=0, maximum=10),
    Field("doubt_second", "Doubt in scale or SD", "number",
          "From a fit: the standard error of the logarithm of the Scale, or of the SD.", minimum=0, maximum=10),
    Field("doubt_correlation", "Doubt correlation", "number",
          "From a fit: the correlation between those two errors.", minimum=-1, maximum=1),
)  # fmt: skip

LIBRARY = TableSpec(
    "library", "Lifetime library", "One lifetime for each component and usage profile, in operating hours.",
    (
        replace(COMPONENT, suggestions=()), replace(PROFILE, suggestions=()), *LIFE_COLUMNS, *_DOUBT,
        Field("source", "Source", "text", "Where this lifetime comes from."),
    ),
    label_column="component", shared=True, max_rows=_limits.COMPONENTS,
)  # fmt: skip
AGE_BANDS = TableSpec(
    "age_bands", "Age bands", "For a life of the kind table: renewals per position in each band of machine age.",
    (
        COMPONENT, PROFILE,
        Field("from_age", "From age", "number", "Machine age at the start of the band; the first starts at 0.",
              unit="hours", minimum=0, required=True),
        Field("to_age", "To age", "number", "Machine age at the end of the band.",
              unit="hours", above=0, required=True),
        Field("renewals", "Renewals", "number", "Renewals per position within the band.", minimum=0, required=True),
    ),
    label_column="component", shared=True,
)  # fmt: skip
LIFETIME_TABLES = (LIBRARY, AGE_BANDS)  # an analysis that uses `Lifetimes` declares these among its tables

Getter = Callable[[str], Any]
Faulter = Callable[[str, str], None]


@dataclass(frozen=True)
class GivenLife:
    """A lifetime as the user gave it."""

    life: Life
    kind: str  # a key of FAMILIES, "given" or "table"
    doubt: Doubt | None = None
    source: str = ""  # set when it came from the library

    def __str__(self) -> str:
        if isinstance(self.life, Lifetime):
            values = (
                f"{'SD' if name == 'sd' else name} {rounded(float(v), 5)}" for name, v in parameters(self.life).items()
            )
            return f"{self.kind}, {', '.join(values)}"
        if self.kind == "given":
            return f"{self.life.counts[0]:.6g} renewals in {self.life.ends[0]:,.0f} hours"
        return f"{len(self.life.ends)} age bands up to {self.life.ends[-1]:,.0f} hours"


def library_row(component: str, profile: str, lifetime: Lifetime, doubt: Doubt | None, source: str) -> dict[str, Any]:
    """A lifetime as a row of the library, for `Result.library_rows`."""
    kind = next(name for name, family in FAMILIES.items() if isinstance(lifetime, family))
    row = {"component": component, "profile": profile, "distribution": kind, "source": source}
    errors = (doubt.first, doubt.second, doubt.correlation) if doubt else ()
    doubts = {column.name: float(error) for column, error in zip(_DOUBT, errors, strict=False)}
    return {**row, **{name: float(value) for name, value in parameters(lifetime).items()}, **doubts}


class Lifetimes:
    """Builds lifetimes from rows or settings. Where it cannot, it records why and returns None."""

    def __init__(self, inputs: Inputs, horizon: float | None = None) -> None:
        self._inputs = inputs
        self._horizon = horizon  # stands in for a missing "Renewals over"
        self._library, self._bands = (inputs.tables[spec.name] for spec in LIFETIME_TABLES)
        self._library_rows, self._band_rows = _by_name(self._library), _by_name(self._bands)
        self.without_hours: list[str] = []  # components for which the horizon stood in

    def from_row(self, table: InputTable, row: int, need_distribution: bool = False) -> GivenLife | None:
        """The life in a row of a table with COMPONENT, PROFILE and LIFE_COLUMNS."""
        declared = {column.name for column in table.spec.columns}
        return self._checked(
            lambda name: table[name][row] if name in declared else None,
            lambda name, message: table.fault(row, name, message),
            need_distribution,
        )

    def from_settings(self, need_distribution: bool = True) -> GivenLife | None:
        """The life in settings named as COMPONENT, PROFILE, DISTRIBUTION and PARAMETERS are."""
        return self._checked(self._inputs.settings.get, self._inputs.fault, need_distribution)

    def _checked(self, get: Getter, fault: Faulter, need_distribution: bool) -> GivenLife | None:
        given = self._build(get, fault, in_library=False)
        if given and need_distribution and not isinstance(given.life, Lifetime):
            fault(
                "distribution",
                f'{get("component") or "this part"} has a life of the kind "{given.kind}", which is a renewal rate, '
                "but this needs a distribution. Give it a Weibull or another distribution.",
            )
            return None
        return given

    def _build(self, get: Getter, fault: Faulter, in_library: bool) -> GivenLife | None:
        filled = [column.name for column in (*PARAMETERS, *_RATE) if _is_filled(get(column.name))]
        kind = get("distribution") or ("given" if filled[:1] == ["renewals"] else "")
        if not kind and filled or kind in ("", "library") and in_library:
            fault("distribution", f"the kind of life is missing. Enter one of {', '.join(FAMILIES)}, given, table.")
            return None
        if kind in ("", "library"):
            return self._look_up(get, fault)
        if kind == "table":
            return self._from_bands(get, fault)
        needed = FAMILIES[kind]._parameters if kind in FAMILIES else ("renewals",)
        if kind == "given" and self._horizon is None:
            needed += ("renewals_over",)
        labels = {column.name: column.label for column in LIFE_COLUMNS}
        missing = [name for name in needed if name not in filled]
        for name in missing:
            fault(name, f"a value is missing. A {kind} life takes {listed([labels[each] for each in needed])}.")
        if missing:
            return None
        if kind in FAMILIES:
            errors = [get(column.name) if _is_filled(get(column.name)) else 0.0 for column in _DOUBT]
            return GivenLife(FAMILIES[kind](*map(get, needed)), kind, Doubt(*errors) if any(errors[:2]) else None)
        if "renewals_over" not in filled:
            self.without_hours.append(get("component"))
        hours: Any = get("renewals_over") if "renewals_over" in filled else self._horizon
        return GivenLife(RenewalRate((float(hours),), (float(get("renewals")),)), kind)

    def _look_up(self, get: Getter, fault: Faulter) -> GivenLife | None:
        library, component, profile = self._library, get("component") or "", get("profile") or ""
        profiles = self._library_rows.get(same_name(component))
        if not profiles:
            hint = did_you_mean(component, library["component"][:500])
            fault(
                "distribution",
                f'no life is given, and the lifetime library has no "{component}".{hint} '
                "Choose a distribution and enter its parameters, or add the part to the library.",
            )
            return None
        rows = _for_profile(profiles, profile)
        if not rows:
            known = listed([f'"{library["profile"][each[0]]}"' for each in profiles.values()])
            cause = f'no profile "{profile}"' if profile else "several profiles"
            fault("profile", f"the library has {cause} for {component}. Choose from {known}.")
            return None
        row, *repeats = rows
        for repeat in repeats:
            library.fault(repeat, "component", f"this part and profile are also in row {library.rows[row]}. Keep one.")
        given = self._build(lambda name: library[name][row], lambda *what: library.fault(row, *what), in_library=True)
        source = ", ".join(filter(None, ("Library", library["profile"][row], library["source"][row])))
        return given and replace(given, source=source)

    def _from_bands(self, get: Getter, fault: Faulter) -> GivenLife | None:
        bands, component = self._bands, get("component") or ""
        rows = _for_profile(self._band_rows.get(same_name(component), {}), get("profile") or "")
        if not rows:
            fault("distribution", f'the Age bands have no rows for "{component}" with this profile. Add them.')
            return None
        if any(math.isnan(bands[name][row]) for name in ("from_age", "to_age", "renewals") for row in rows):
            return None
        rows, reached = sorted(rows, key=lambda row: bands["from_age"][row]), 0.0
        for row in rows:
            start, end = bands["from_age"][row], bands["to_age"][row]
            if not math.isclose(start, reached):
                bands.fault(row, "from_age", f"the bands overlap or leave a gap. Start this one at {reached:,.10g}.")
            elif end <= start:
                bands.fault(row, "to_age", f"the band ends at or before its start. Enter an age above {start:,.10g}.")
            reached = end
        return GivenLife(RenewalRate(tuple(bands["to_age"][rows]), tuple(bands["renewals"][rows])), "table")


def _is_filled(value: Any) -> bool:
    return value is not None and not math.isnan(value)


def _by_name(table: InputTable) -> dict[str, dict[str, list[int]]]:
    index: dict[str, dict[str, list[int]]] = {}
    for row, (component, profile) in enumerate(zip(table["component"], table["profile"], strict=True)):
        index.setdefault(same_name(component), {}).setdefault(same_name(profile), []).append(row)
    return index


def _for_profile(profiles: dict[str, list[int]], profile: str) -> list[int]:
    """The rows of a profile. None needs naming when a part has only one."""
    if not profile and len(profiles) == 1:
        return next(iter(profiles.values()))
    return profiles.get(same_name(profile), [])
