"""Texts for people. Each has an id, its arguments and an audience, so nothing depends on how it is worded."""

from __future__ import annotations

from enum import StrEnum
from string import Formatter
from typing import Any, Self


class Audience(StrEnum):
    """Who may read a message. The supplier may read all."""

    SUPPLIER = "supplier"
    CUSTOMER = "customer"
    CONFIDENTIAL = "confidential"  # it tells of the supplier's cost or margin, so not while the customer watches


SUPPLIER, CUSTOMER, CONFIDENTIAL = Audience.SUPPLIER, Audience.CUSTOMER, Audience.CONFIDENTIAL


class Message(str):
    """A text that reads as English, and can be worded again from a catalogue.

    The template is a literal in the manner of `str.format`. It can also choose a plural, with # for the number:

    >>> Message("orders.left_out", "{count:# line is|# lines are} left out of {file}.", count=1200, file="a.csv")
    '1,200 lines are left out of a.csv.'
    """

    id: str
    template: str
    audience: Audience
    arguments: dict[str, Any]

    def __new__(cls, id: str, template: str, audience: Audience = SUPPLIER, /, **arguments: Any) -> Self:
        message = super().__new__(cls, _English().vformat(template, (), arguments))
        message.id, message.template, message.audience, message.arguments = id, template, audience, arguments
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        return (self.id, self.template, self.audience), self.arguments


def public(id: str, template: str, /, **arguments: Any) -> Message:
    """A message that the customer may read. Each language's catalogue has an entry for every call of this."""
    return Message(id, template, CUSTOMER, **arguments)


def is_for_customer(text: str) -> bool:
    """Whether a text is stated to be for the customer."""
    return isinstance(text, Message) and text.audience is CUSTOMER


def is_confidential(text: str) -> bool:
    """Whether a text tells of the supplier's cost or margin."""
    return isinstance(text, Message) and text.audience is CONFIDENTIAL


def sentences(*parts: str | None) -> Message:
    """Several texts as one paragraph, without the empty ones. It is for the customer only if all of them are."""
    kept = {f"part{at}": part for at, part in enumerate(parts) if part}
    audience = CUSTOMER if all(map(is_for_customer, kept.values())) else SUPPLIER
    return Message("paragraph", " ".join(f"{{{name}}}" for name in kept), audience, **kept)


class _English(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            one, _, other = format_spec.partition("|")
            return (one if value == 1 else other).replace("#", f"{value:,.10g}")
        return format(value, format_spec)
