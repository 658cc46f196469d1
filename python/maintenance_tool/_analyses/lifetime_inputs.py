"""How users give a lifetime, in every analysis: by its parameters, by its renewals, or from the library."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from maintenance_tool import _limits
from maintenance_tool._analyses.formats import listed, rounded
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.fields import Field, TableSpec, same_name
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._lifetimes.distributions import FAMILIES, Exponential, Lifetime, Weibull, parameters
from maintenance_tool._lifetimes.doubt import Doubt
from maintenance_tool._lifetimes.rates import Life, RenewalRate

SHORT_LIFE_HOURS = 100  # few parts last less, and many last that many years or months
COMPONENT = Field(
    "component", "Component", "text", "The name of the part, such as Divert.",
    required=True, aliases=("Part", "Component name", "Name", "Part name"), suggestions="library.component",
)  # fmt: skip
PART_NUMBER = Field(
    "part_number", "Part number", "text", "The library is searched by this first, and then by the name.",
    aliases=("Part no", "Part nr", "Item number", "Item no", "Article number", "Material number", "PN", "P/N"),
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
BEARING_SHAPE = 1.5  # the Weibull shape that is usual for rolling bearings
DATA_SHEET_COLUMNS = (
    Field("mtbf", "MTBF", "number",
          "A data sheet's mean life, in place of a distribution. The life is exponential, or Weibull with a Shape.",
          unit="hours", above=0, aliases=("MTTF",)),
    Field("l10", "L10", "number",
          f"A data sheet's age by which 10% fail. The life is Weibull; a blank Shape is {BEARING_SHAPE}.",
          unit="hours", above=0, aliases=("B10", "L10h", "L10 life", "B10 life")),
)  # fmt: skip
NATURAL, CUT_SHORT = "natural", "between replacements"
_RECORD = (
    Field("life_kind", "Life is", "choice",
          "Natural: until the part would have failed. Between replacements: as visits cut it short, which the quote "
          "undoes. Blank is natural, except in a row that field wrote in format version 1.",
          choices={NATURAL: (), CUT_SHORT: ("cut short",)}),
    Field("record_inspections", "Visits in the record", "number",
          "For a life between replacements: the visits a year that cut it short. Blank takes the customer's of today.",
          unit="a year", minimum=0, maximum=_limits.VISITS_PER_YEAR),
    Field("crt_months", "CRT", "number", "For components that give none of their own.",
          unit="months", minimum=0, maximum=1200, aliases=("P-F interval",)),
)  # fmt: skip
_SITES = (
    Field("site_spread", "Spread between sites", "number",
          "From Work orders: the SD of the logarithm of this part's life from site to site. The life is the "
          "median site's.",
          minimum=0, maximum=3),
    Field("spread_shared", "Spread shared", "number",
          "From Work orders: the share of that variance, from 0 to 1, that all the parts of a site have in common. "
          "Blank is 1.", minimum=0, maximum=1),
    Field("record_renewals", "Renewals in the record", "number", "From Work orders: the renewals behind this life.",
          minimum=0),
    Field("record_sites", "Sites in the record", "number", "From Work orders: the sites behind this life.", minimum=0),
)  # fmt: skip
ENOUGH_RENEWALS, ENOUGH_SITES = 30, 6  # behind a life, for a price to hold at its stated confidence
# Format version 1 had no column for the kind of life. This is the source that `field` gave its rows in it.
_FIELD_SOURCE_1 = re.compile(r"Work orders in .*, \d{4}-\d\d-\d\d to \d{4}-\d\d-\d\d: (direct|plotted) fit", re.DOTALL)
_FIELD_SIZES = re.compile(r" to (?P<record_renewals>\d[\d,]*) renewals? at (?P<record_sites>\d[\d,]*) sites?$")
_SAME_LIFE = 0.02  # two figures for one life may differ by so much, as data sheets round them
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
        *_RECORD, PART_NUMBER, *_SITES,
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
    data_sheet: str = ""  # "mtbf" or "l10", where the shape was assumed for one
    cut_short: bool = False  # it is the time between replacements, which visits had shortened
    record_inspections: float = math.nan
    crt_months: float = math.nan  # the library's
    site_spread: float = math.nan  # the SD between sites of the logarithm of the life; NaN if not measured
    spread_shared: float = math.nan  # the share of that variance that a site's parts have in common; NaN means 1
    record_renewals: float = math.nan  # behind the fit
    record_sites: float = math.nan

    @property
    def is_thin(self) -> bool:
        """Whether it is known to rest on too small a record to price on."""
        return self.record_renewals < ENOUGH_RENEWALS or self.record_sites < ENOUGH_SITES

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
    """A natural lifetime as a row of the library, for `Result.library_rows`."""
    kind = next(name for name, family in FAMILIES.items() if isinstance(lifetime, family))
    row = {"component": component, "profile": profile, "distribution": kind, "source": source, "life_kind": NATURAL}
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
        self._numbered_rows = _by_name(self._library, "part_number")
        self.without_hours: list[str] = []  # components for which the horizon stood in

    def from_row(
        self, table: InputTable, row: int, need_distribution: bool = False, usage: str = ""
    ) -> GivenLife | None:
        """The life in a row of a table with COMPONENT, PROFILE and LIFE_COLUMNS.

        `usage` is the profile to prefer where the row names none.
        """
        return self._checked(_getter(table, row, usage), partial(table.fault, row), need_distribution)

    def is_lacking(self, table: InputTable, row: int) -> bool:
        """Whether a row says nothing of its life, and the library does not know the part."""
        get = _getter(table, row, "")
        numbers = (get(column.name) for column in (*PARAMETERS, *_RATE, *DATA_SHEET_COLUMNS))
        return not (get("distribution") or any(map(_is_filled, numbers)) or self._profiles(get))

    def _profiles(self, get: Getter) -> dict[str, list[int]] | None:
        number, name = same_name(get("part_number") or ""), same_name(get("component") or "")
        by_number = number and (self._numbered_rows.get(number) or self._library_rows.get(number))
        if by_number:
            return by_number
        # A row for another part number is another part, whatever its name.
        numbers = self._library["part_number"]
        named = self._library_rows.get(name, {}).items()
        return {key: kept for key, rows in named if (kept := [at for at in rows if not (number and numbers[at])])}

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
        if not in_library and any(_is_filled(get(column.name)) for column in DATA_SHEET_COLUMNS):
            return self._from_data_sheet(get, fault, filled)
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

    def _from_data_sheet(self, get: Getter, fault: Faulter, filled: list[str]) -> GivenLife | None:
        """An MTBF or an L10 makes a life where the row has no other, and must agree with any that it has."""
        kind, mtbf, l10 = get("distribution"), get("mtbf"), get("l10")
        column = "l10" if _is_filled(l10) else "mtbf"
        given: GivenLife | None
        if kind in ("", "Weibull", "exponential") and not set(filled) - {"shape"}:
            assumed = "shape" not in filled and kind != "exponential"
            shape = 1.0 if kind == "exponential" or (assumed and column == "mtbf") else BEARING_SHAPE
            unit = Weibull(get("shape") if "shape" in filled and kind != "exponential" else shape, 1.0)
            scale = l10 / unit.quantile(0.1) if column == "l10" else mtbf / unit.mean_life
            life = Exponential(scale) if unit.shape == 1 else Weibull(unit.shape, scale)
            given = GivenLife(life, "exponential" if unit.shape == 1 else "Weibull", data_sheet=column * assumed)
        else:
            mean = mtbf if kind in ("normal", "lognormal") and "mean" not in filled else get("mean")
            others = {"mtbf": None, "l10": None, "mean": mean}
            given = self._build(lambda name: others[name] if name in others else get(name), fault, in_library=False)
        if given is None:
            return None
        if not isinstance(given.life, Lifetime):
            fault(column, "the row gives two lives: this one, and a renewal rate. Clear one of them.")
            return None
        for name, typed, implied in (("mtbf", mtbf, given.life.mean_life), ("l10", l10, given.life.quantile(0.1))):
            if _is_filled(typed) and abs(typed / implied - 1) > _SAME_LIFE:
                fault(
                    name,
                    f"the row gives two lives that disagree. The other ({given}) makes this {implied:,.0f} hours, "
                    f"not {typed:,.0f}. Clear one of them, or correct the Shape.",
                )
                return None
        return given

    def _look_up(self, get: Getter, fault: Faulter) -> GivenLife | None:
        library, component, profile = self._library, get("component") or "", get("profile") or ""
        profiles = self._profiles(get)
        if not profiles:
            hint = did_you_mean(component, library["component"][:500])
            fault(
                "distribution",
                f'no life is given, and the lifetime library has no "{component}".{hint} '
                "Choose a distribution and enter its parameters, or add the part to the library.",
            )
            return None
        rows = _for_profile(profiles, profile, get("usage") or "")
        if not rows:
            profile = profile or get("usage")
            known = listed([f'"{library["profile"][each[0]]}"' for each in profiles.values()])
            cause = f'no profile "{profile}"' if profile else "several profiles"
            fault("profile", f"the library has {cause} for {component}. Choose from {known}.")
            return None
        row, *repeats = rows
        for repeat in repeats:
            library.fault(repeat, "component", f"this part and profile are also in row {library.rows[row]}. Keep one.")
        given = self._build(_getter(library, row, ""), partial(library.fault, row), in_library=True)
        source = ", ".join(filter(None, ("Library", library["profile"][row], library["source"][row])))
        kind = library["life_kind"][row] or (CUT_SHORT if _FIELD_SOURCE_1.match(library["source"][row]) else NATURAL)
        names = ("record_inspections", "crt_months", *(column.name for column in _SITES))
        record = {name: float(library[name][row]) for name in names}
        if sizes := _FIELD_SIZES.search(library["source"][row]):
            for name, size in sizes.groupdict().items():
                record[name] = float(size.replace(",", "")) if math.isnan(record[name]) else record[name]
        cut_short = bool(given and isinstance(given.life, Lifetime) and kind == CUT_SHORT)
        return given and replace(given, source=source, cut_short=cut_short, **record)  # type: ignore[arg-type]

    def _from_bands(self, get: Getter, fault: Faulter) -> GivenLife | None:
        bands, component = self._bands, get("component") or ""
        rows = _for_profile(self._band_rows.get(same_name(component), {}), get("profile") or "", get("usage"))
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


def _getter(table: InputTable, row: int, usage: str) -> Getter:
    declared = {column.name for column in table.spec.columns}
    return lambda name: table[name][row] if name in declared else usage if name == "usage" else None


def _is_filled(value: Any) -> bool:
    return value is not None and not math.isnan(value)


def _by_name(table: InputTable, column: str = "component") -> dict[str, dict[str, list[int]]]:
    index: dict[str, dict[str, list[int]]] = {}
    for row, (component, profile) in enumerate(zip(table[column], table["profile"], strict=True)):
        index.setdefault(same_name(component), {}).setdefault(same_name(profile), []).append(row)
    return index


def _for_profile(profiles: dict[str, list[int]], profile: str, usage: str | None) -> list[int]:
    """The rows of a profile, or else of the machine's `usage`. None needs naming when a part has only one."""
    if not profile and usage and same_name(usage) in profiles:
        return profiles[same_name(usage)]
    if not profile and len(profiles) == 1:
        return next(iter(profiles.values()))
    return profiles.get(same_name(profile), [])
