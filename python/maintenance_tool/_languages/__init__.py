"""The customer's language. A language is one catalogue in this folder; Babel gives its plurals, numbers and dates."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache, cached_property
from locale import windows_locale
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING, Any

from maintenance_tool._messages import Message, public

if TYPE_CHECKING:
    from babel import Locale

FOLDER = Path(__file__).parent
ENGLISH = "en"
_PLURAL_FORMS = ("zero", "one", "two", "few", "many")
_WITHOUT_SHARP_S = ("CH", "LI")
# No translation, but a language's own list of the long words that narrow columns hold, each with where it may break.
_LONG_WORDS = public("table.long_words", "avail-ability")
_FIGURE = re.compile(r"(-?[0-9][0-9,]*)(?:\.([0-9]+))?(%?)")


def languages() -> list[str]:
    """The codes of those that there are."""
    return [ENGLISH, *sorted(path.stem for path in FOLDER.glob("*.po"))]


def plural_forms(locale: Locale) -> list[str]:
    """A language's plural categories, in CLDR's order."""
    return [each for each in _PLURAL_FORMS if each in locale.plural_form.tags] + ["other"]


def _locale(name: str) -> Locale | None:
    from babel import Locale, UnknownLocaleError

    names = {Locale(code).get_language_name(each): code for code in languages() for each in (ENGLISH, code)}
    code = next((code for known, code in names.items() if known and known.casefold() == name.casefold()), name)
    try:
        return Locale.parse(code.replace("-", "_"))
    except (UnknownLocaleError, ValueError):
        return None


def check_language(name: str) -> str:
    """What is wrong with this name of a language or locale, if anything."""
    if name in languages() or ((locale := _locale(name)) and locale.language in languages()):
        return ""
    return f'there is no language "{name}". Enter {", ".join(languages())}, or a locale of one, such as de_CH.'


@cache
def catalogue(code: str) -> dict[str, str]:
    """A language's templates, by id. English has none, as each message carries its own."""
    if code == ENGLISH:
        return {}
    from babel.messages.pofile import read_po

    with (FOLDER / f"{code}.po").open("rb") as file:
        return {
            each.context: str(each.string) for each in read_po(file) if each.context and each.string and not each.fuzzy
        }


class Language(Formatter):
    """Words messages in one language. Any other text is the user's own, and stays as it is."""

    def __init__(self, name: str = ENGLISH) -> None:
        self._name = name
        self.is_plain = name == ENGLISH  # figures and dates stay as they are on the supplier's screens

    @cached_property
    def locale(self) -> Locale:
        """Babel's."""
        locale = _locale(self._name)
        assert locale
        return locale

    @property
    def code(self) -> str:
        """Such as "de"."""
        return ENGLISH if self.is_plain else self.locale.language

    def say(self, text: Any) -> Any:
        """A message in this language; anything else as it is."""
        if self.is_plain or not isinstance(text, Message):
            return text
        return "".join(each if spec is None else self.format_field(each, spec) for each, spec in self.pieces(text))

    def pieces(self, message: Message) -> Iterator[tuple[Any, str | None]]:
        """A message's own words, each with None, and its arguments, each with its format."""
        if message.id == "word.money" and not self.is_plain:
            yield self._money(**message.arguments), None
            return
        template = catalogue(self.code).get(message.id, message.template)
        if self.code == "de" and self.locale.territory in _WITHOUT_SHARP_S:
            template = template.replace("ß", "ss")
        for words, name, spec, _ in self.parse(template):
            yield words, None
            if name is not None:
                yield message.arguments[name], spec or ""

    def format_field(self, value: Any, format_spec: str) -> str:
        """Plural forms are listed in the order of CLDR's categories."""
        if "|" in format_spec:
            at = plural_forms(self.locale).index(self.locale.plural_form(Decimal(f"{value:.10g}")))
            choices = format_spec.split("|")
            return choices[min(at, len(choices) - 1)].replace("#", self._figure(f"{value:,.10g}"))
        if isinstance(value, str):
            return str(self.say(value))
        return self.date(value) if isinstance(value, date) else self._figure(format(value, format_spec))

    def hyphenated(self, text: str, letters: float) -> str:
        """The text with a line break in each known word that has more letters. Excel would cut such a word anywhere."""
        return re.sub(
            r"\w+", lambda word: self._breaks.get(word[0], word[0]) if len(word[0]) > letters else word[0], text
        )

    @cached_property
    def _breaks(self) -> dict[str, str]:
        words = self.say(_LONG_WORDS).split() if self.code != ENGLISH else []
        return {each.replace("-", ""): each.replace("-", "-\n") for word in words for each in (word, word.capitalize())}

    def date(self, day: date, length: str = "long") -> str:
        """A date as it is written there."""
        if self.is_plain:
            return day.isoformat()
        from babel.dates import format_date

        return format_date(day, length, self.locale)

    def _figure(self, english: str) -> str:
        """The same digits, with this locale's marks."""
        if self.is_plain or not (found := _FIGURE.fullmatch(english)):
            return english
        from babel.numbers import format_decimal

        whole, decimals, percent = found.groups("")
        pattern = ("#,##0" if "," in whole else "0") + ("." + "0" * len(decimals) if decimals else "")
        figure = format_decimal(Decimal(english.replace(",", "").rstrip("%")), pattern, self.locale)
        return figure + (self.locale.percent_formats[None].suffix[0] if percent else "")

    def _money(self, currency: str, amount: Any) -> str:
        from babel.numbers import format_currency, is_currency

        figure = self._figure(str(amount))
        if not is_currency(currency):
            one = format_currency(1, "XTS", locale=self.locale, currency_digits=False)
            return f"{currency}\N{NO-BREAK SPACE}{figure}" if one[0] == "X" else f"{figure}\N{NO-BREAK SPACE}{currency}"
        return re.sub(
            r"1[.,]00", lambda _: figure, format_currency(1, currency, locale=self.locale, currency_digits=False)
        )

    def cell_pattern(self, pattern: str) -> str:
        """A cell's number format."""
        return pattern if pattern == "General" else self.tagged(pattern)

    def tagged(self, pattern: str) -> str:
        """A number format, tagged with the locale. Excel itself takes the marks from its reader's computer."""
        if self.is_plain:
            return pattern
        if "yy" in pattern:
            pattern = re.sub(r"y+", "yyyy", self.locale.date_formats["short"].pattern).lower()
        return f"[$-{self._windows_number:X}]{pattern}"

    @cached_property
    def _windows_number(self) -> int:
        numbers = sorted(number for number, name in windows_locale.items() if name.startswith(self.code + "_"))
        return next(
            (number for number in numbers if windows_locale[number] == str(self.locale)),
            numbers[0] if numbers else 0x409,
        )
