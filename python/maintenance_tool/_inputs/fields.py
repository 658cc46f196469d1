"""Declarations of inputs. Sheets, validation, `--set`, messages and the reference page all come from these."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from maintenance_tool import _limits

Kind = Literal["number", "integer", "money", "share", "text", "choice", "flag", "date"]
NUMERIC = ("number", "integer", "money", "share")
_FLAG_WORDS = {"yes": ("y", "true", "1", "x", "on"), "no": ("n", "false", "0", "off")}
_WHOLE = re.compile(r"(-?[0-9]+)[.,](?:0{1,2}|0{4,})")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("\u3000￥￡￦", " ¥£₩")


def narrow(text: str) -> str:
    """Full-width digits, letters and signs as ordinary ones. Unicode's own folding would also turn 10² into 102."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def key(text: object) -> str:
    """What is left of a name when case, spacing and punctuation are ignored."""
    return re.sub(r"[\W_]+", "", narrow(str(text)).casefold())


def same_name(text: str) -> str:
    """A user's own name (a part, a site) with only case and spacing ignored: "A-1" is not "A1"."""
    return whole(" ".join(narrow(text).casefold().split()))


def whole(name: str) -> str:
    """A name such as "1.0" without the decimals that a program gave it. "1.000" may be a thousand, and stays."""
    found = _WHOLE.fullmatch(name) if name.endswith("0") else None
    return found[1] if found else name


@dataclass(frozen=True)
class Field:
    """One setting, or one column of a table."""

    name: str
    label: str
    kind: Kind
    help: str  # one or two sentences, under 255 characters: Excel shows it beside the cell
    unit: str = ""
    default: Any = None  # stands in for a blank
    required: bool = False
    may_be_blank: bool = False  # required, but the analysis checks that, as it may find the values elsewhere
    minimum: float | None = None  # a share runs from 0 to 1, and money from 0, unless these say otherwise
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # each choice, and other words for it
    suggestions: tuple[str, ...] | str = ()  # a drop-down that allows other text; or "library.<column>"
    aliases: tuple[str, ...] = ()
    group: str = ""  # heading on the sheet
    advanced: bool = False  # rarely used: kept out of the way
    internal: bool = False  # never shown to a customer
    replaces: tuple[str, ...] = ()  # settings that overriding this one clears

    @property
    def heading(self) -> str:
        """The label with its unit, as a column header."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @cached_property
    def keys(self) -> frozenset[str]:
        """Every spelling of this field's name."""
        return frozenset(key(name) for name in (self.name, self.label, self.heading, *self.aliases))

    @cached_property
    def words(self) -> dict[str, str]:
        """For a choice or a flag: the choice that each accepted word stands for."""
        choices = _FLAG_WORDS if self.kind == "flag" else self.choices
        return {key(word): choice for choice, others in choices.items() for word in (choice, *others)}

    @property
    def lowest(self) -> float | None:
        """The inclusive lower bound."""
        implied = self.minimum is None and self.above is None and self.kind in ("money", "share")
        return 0.0 if implied else self.minimum

    @property
    def highest(self) -> float | None:
        """The inclusive upper bound."""
        implied = self.maximum is None and self.below is None and self.kind == "share"
        return 1.0 if implied else self.maximum

    @property
    def allowed(self) -> str:
        """The accepted values, in words."""
        if self.kind in ("choice", "flag"):
            return "one of " + ", ".join(dict.fromkeys(self.words.values()))
        if self.kind not in NUMERIC:
            return "a date" if self.kind == "date" else "text"
        bounds = (("at least", self.lowest), ("above", self.above), ("at most", self.highest), ("below", self.below))
        limits = [
            f"{word} {bound * 100:g}%" if self.kind == "share" else f"{word} {bound:,.10g}"
            for word, bound in bounds
            if bound is not None and abs(bound) != float("inf")
        ]
        noun = {"integer": "a whole number", "share": "a percentage"}.get(self.kind, "a number")
        return ", ".join([noun, " and ".join(limits)]) if limits else noun


@dataclass(frozen=True)
class TableSpec:
    """One input table. Its name is also its command-line flag."""

    name: str
    title: str
    help: str
    columns: tuple[Field, ...]
    required: bool = False
    label_column: str = ""  # names the row in messages
    extras: Literal["ignore", "numbers", "any"] = "ignore"  # undeclared columns, such as covariates
    shared: bool = False  # one copy for the whole study, on the Library sheet
    is_record: bool = False  # we write it: it belongs to no scenario, and a change of it outdates no result
    max_rows: int = _limits.TABLE_ROWS
    unheaded: tuple[str, ...] = ()  # the first columns of a file with no header row; the rest are "Column 3" and so on

    @property
    def flag(self) -> str:
        """The command-line option that gives this table a file."""
        return "--" + self.name.replace("_", "-")


def in_group(group: str, *fields: Field, advanced: bool = False) -> tuple[Field, ...]:
    """These fields under one heading."""
    return tuple(replace(each, group=group, advanced=advanced) for each in fields)


# Every analysis has these. They settle what a file leaves ambiguous.
READING = in_group(
    "Reading files",
    Field("decimal_mark", "Decimal mark", "choice",
          'Settles numbers in text that can be read two ways, such as "1.170". Blank decides from the file.',
          choices={"point": ("dot", "period"), "comma": ()}),
    Field("date_order", "Date order", "choice",
          "Settles dates in text that can be read two ways, such as 03/04/2009. Blank decides from the column.",
          choices={"day first": ("dmy", "day"), "month first": ("mdy", "month"), "year first": ("ymd", "year")}),
    Field("encoding", "Text encoding", "text", "The code page of a CSV file whose names look wrong, such as cp1250."),
    Field("column_names", "Your column names", "text",
          'What your file calls each column, such as "Date=Booked on; Site=Customer".'),
    Field("codes", "Your codes", "text",
          'What your own words mean in a column of choices, such as "failed=Seized, Leak; yearly=p.a.". A * stands '
          "for any text, and (blank) for an empty cell."),
    advanced=True,
)  # fmt: skip


def reading_settings(own: Sequence[Field]) -> tuple[Field, ...]:
    """Those for reading files, but for any that an analysis declares and applies by itself."""
    return tuple(each for each in READING if all(each.name != other.name for other in own))
