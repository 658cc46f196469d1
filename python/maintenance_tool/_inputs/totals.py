"""Tells totals from data. A part or a site may really be called Total, so the word alone is not enough."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import lru_cache
from itertools import accumulate, takewhile

from maintenance_tool._inputs.columns import clean_text, says_nothing
from maintenance_tool._inputs.fields import NUMERIC, Field, Kind, narrow
from maintenance_tool._inputs.numbers import ANY_NUMBER, looks_numeric, parse_number
from maintenance_tool._inputs.raw import Row, is_blank
from maintenance_tool._inputs.units import SIGN, without_net

_WORD = (
    r"(?:totals?|totaal|totalen?|totalt|totaux|sum|summe|summa|suma|somme|som|gesamt|insgesamt|endsumme"
    r"|gesamt(?:summe|kosten|ergebnis|betrag|preis)|totaal(?:bedrag|prijs|kosten)|eindtotaal|tco"
    r"|razem|celkem|yhteensä|合計|合计|小計|小计|총계|итого|всего)"
)
_PART = r"(?:grand|sub|sous|zwischen|tussen)[ -]?"
_ALONE = (
    r"all|overall|altogether|together|in all|combined|result|overall result|ergebnis|tot|σ|∑"
    r"|(?:carried|brought) forward"
)
_STATISTIC = r"average|avg|mean|median|minimum|maximum|gemiddelde?|mittelwert|durchschnitt"
_MENTION = re.compile(rf"\b(?:(?:{_PART})?{_WORD}|{_STATISTIC}|all)\b|^ *(?:{_ALONE})[ .:]*$", re.MULTILINE)
_LETTER = re.compile(r"[^\x00-@]")
_SUBTOTAL = re.compile(rf"\b{_PART}{_WORD}\b")
_QUALIFIER = re.compile(
    rf"\b(?:{_WORD}|{_ALONE}|per|a|of|for|the|in|above|year|years|yearly|annual|annum|jaar|jahr|pro|month|once|one|off"
    r"|time|recurring|running|operating|investment|capex|opex|costs?|kosten|price|amount|value|sum|parts|spares|spare"
    rf"|components|items|lines|rows|units|positions|hours|general|général|page|section|group|ownership"
    rf"|machines|sites|life ?cycle|lifetime|net|gross|incl|including|vat|rounded|p\.a|{SIGN})\b|[\W\d_]"
)
_COSTS = re.compile(r"\b(?:costs?|kosten|capex|opex|investment)\b")
_GROUP = re.compile(r"\b(?:together|combined|overall|capex|opex|investment|(?:running|operating) costs)\b")
_MOST_SUMMED = 2_000  # a row is compared with the sum of at most this many above it
_LONGEST_RUN = 40  # and with that of every run of up to this many
_MOST_TRIES = 300  # of rows that do not call themselves totals
_NO_CHANCE = 100  # smaller numbers add up by chance


class Ruling(Enum):
    """What a row is taken for."""

    DATA = auto()
    NAMED = auto()  # data that mentions a total
    DOUBTFUL = auto()  # read as data, though it looks like a total
    LIKELY = auto()  # left out, though it could be data
    TOTAL = auto()


class Totals:
    """Judges a table's rows from the top down."""

    def __init__(self, fields: Mapping[int, Field], extras: Sequence[int]) -> None:
        self._fields = fields
        self._numeric = {at: each for at, each in fields.items() if each.kind in NUMERIC}
        self._numeric |= dict.fromkeys(extras, ANY_NUMBER)
        self.labelled = [at for at, each in fields.items() if each.kind == "text"]
        self.recent: list[Row] = []  # the latest rows of data
        self._section = 0  # how many of them came since the last total or heading
        self._heading = ""
        self._names: set[str] = set()  # words such as Total that have proved to be names
        self._doubts: Counter[str] = Counter()  # a word that is doubted again and again is a name too
        self._tries = 0

    def add(self, rows: Sequence[Row]) -> None:
        """Take rows of data."""
        self.recent += rows
        self._section += len(rows)
        if len(self.recent) > 2 * _MOST_SUMMED:
            del self.recent[: -_MOST_SUMMED - 1]

    def start_section(self, heading: str = "") -> None:
        """Mark where the rows of the next subtotal begin."""
        self._section, self._heading = 0, heading.lower()

    def mentioned(self, cells: Iterable[object]) -> bool:
        """Whether any of these cells mentions a total, and is not known to be a name."""
        texts = [cell for cell in cells if isinstance(cell, str)]
        joined = "\n".join(texts)
        if not _LETTER.search(joined) or not _MENTION.search(joined.lower()):
            return False
        return any(_mention(text) and _mention(text) not in self._names for text in texts)

    def is_total_word(self, text: str) -> bool:
        """Whether a text names a total and nothing else."""
        return self._is_pure(_mention(text), []) or bool(_SUBTOTAL.match(text.lower()))

    def _label(self, row: Row) -> tuple[int, str]:
        """The position and text of the cell that mentions a total; or of the first cell, with no text."""
        first = next(at for at, cell in enumerate(row) if not is_blank(cell))
        for at in (first, *self.labelled):
            if isinstance(row[at], str) and (label := _mention(row[at])) and label not in self._names:
                if at == first or re.search(_WORD, label):
                    return at, label
                self._names.add(label)
        return first, ""

    def judge(self, row: Row, following: Sequence[Row]) -> Ruling:
        """Rule on a row. `following` has the rows below it: at least one if there are any, and many at the top."""
        at, label = self._label(row)
        if not label:
            name = row[at].lower() if isinstance(row[at], str) else ""
            generic = bool(_COSTS.search(name)) and not _QUALIFIER.sub("", name)  # such as "Running costs"
            return self._unlabelled(row, last=not following, hinted=generic)
        pure = self._is_pure(label, [self._heading, *(clean_text(above[at]).lower() for above in self.recent[-1:])])
        if _SUBTOTAL.search(label):
            return Ruling.TOTAL if pure or self._is_partial(row, at) else Ruling.LIKELY
        if self._has_identity(row, at, numbered=not pure):
            self._names.add(label)
            return Ruling.DATA
        if re.fullmatch(_STATISTIC, _QUALIFIER.sub("", label)):
            ruling = Ruling.LIKELY if self._is_thin(row, at) else Ruling.DOUBTFUL if self.recent else Ruling.NAMED
        elif not re.search(_WORD, label):  # "All" is a name more often than "Total" is
            ruling = self._unlabelled(row, not following, hinted=pure)
            self._names.update([label] if ruling is Ruling.DATA else [])
        elif pure:
            ruling = self._called_total(row, at, label, following)
        else:
            ruling = self._mentioning_total(row, at, last=not following)
        self._doubts[label] += ruling is Ruling.DOUBTFUL
        if ruling is Ruling.NAMED or self._doubts[label] > 2:
            self._names.add(label)
        return ruling

    def _called_total(self, row: Row, at: int, label: str, following: Sequence[Row]) -> Ruling:
        """A row whose name says that it is a total, and nothing else."""
        if not self._filled(row, at):
            return Ruling.TOTAL
        partial = self._is_partial(row, at)
        worded = any(
            self._fields[other].kind not in NUMERIC for other in self._filled(row, at) if other in self._fields
        )
        runs = self._runs(row) if self.recent else (following[:count] for count in range(2, len(following) + 1))
        for run in runs:
            summed, _ = self._summed(row, run)
            if summed and partial or len(summed) > 1 and len(run) > 1 and not worded:
                return Ruling.TOTAL
            if summed and (not worded or len(summed) > 1 or max(summed) >= _NO_CHANCE or self._is_thin(row, at)):
                return Ruling.LIKELY
        if self._is_thin(row, at):
            return Ruling.LIKELY
        if not self.recent:
            alone = following and all(other[at] != row[at] for other in following)
            return Ruling.DOUBTFUL if alone else Ruling.NAMED
        bare = re.fullmatch(rf"{_WORD}\W*", label)
        return Ruling.LIKELY if bare and not following and not worded else Ruling.DOUBTFUL

    def _mentioning_total(self, row: Row, at: int, last: bool) -> Ruling:
        """A row such as "Total utilities" or "Total Flow Meter", which only its figures can tell apart."""
        for run in self._runs(row):
            summed, others = self._summed(row, run)
            if len(run) > 1 and summed and len(summed) >= others:
                if self._is_partial(row, at):
                    return Ruling.LIKELY if others else Ruling.TOTAL
                sure = not others and (len(summed) > 2 or self._is_thin(row, at) and max(summed) >= _NO_CHANCE)
                if sure or max(summed) >= _NO_CHANCE:
                    return Ruling.LIKELY if sure else Ruling.DOUBTFUL
        return Ruling.DOUBTFUL if self.recent and last and at not in self._fields else Ruling.NAMED

    def _unlabelled(self, row: Row, last: bool, hinted: bool = False) -> Ruling:
        """A row that only its figures can show to be a total, though a word such as "All" may have `hinted` at it."""
        if not last and not hinted and (self._tries >= _MOST_TRIES or not self._is_thin(row, -1)):
            return Ruling.DATA
        if any(each.kind == "date" and not says_nothing(row[at]) for at, each in self._fields.items()):
            return Ruling.DATA
        self._tries += 1
        named = any(not says_nothing(row[at]) for at in self.labelled)
        priced = any(
            each.kind == "money" and each.name and not says_nothing(row[at]) for at, each in self._numeric.items()
        )
        for run in self._runs(row, short=hinted or priced and self._is_thin(row, -1)):
            summed, others = self._summed(row, run)
            if len(run) < 2 or not summed or others and not hinted:
                continue
            self._tries -= 1
            if self._is_partial(row, -1) and (hinted or not named or len(summed) > 1 or max(summed) >= _NO_CHANCE):
                return Ruling.LIKELY if named else Ruling.TOTAL
            if self._is_thin(row, -1) and max(summed) >= _NO_CHANCE and (priced or len(run) > 2):
                return Ruling.DOUBTFUL
            if hinted or last and (len(run) >= 4 - priced or len(summed) > 2):
                return Ruling.DOUBTFUL
        return Ruling.DATA

    def group_sums(self, rows: Sequence[Row]) -> Iterator[int]:
        """In a list of amounts, the index of each line that is the sum of the lines just above or below it."""
        needed = [at for at, each in self._fields.items() if each.required and each.kind != "text"]
        if [self._fields[at].kind for at in needed] != ["money"]:
            return  # among prices or counts, some add up by chance
        choices = [at for at, each in self._fields.items() if each.kind == "choice"]
        amounts = [_readings(row[needed[0]], "money", "")[2] for row in rows]
        kinds = [[clean_text(row[at]).lower() for at in choices] for row in rows]
        for index, (row, amount) in enumerate(zip(rows, amounts, strict=True)):
            name = " ".join(clean_text(row[at]) for at in self.labelled).lower()
            is_round = len(f"{abs(amount):.0f}".strip("0")) < 3  # 10,000 may well be 6,000 and 4,000 by chance
            fewest = 3 if is_round and not (_MENTION.search(name) or _GROUP.search(name)) else 2
            for side in (range(index - 1, -1, -1), range(index + 1, len(rows))):
                alike = (amounts[other] if kinds[other] == kinds[index] else 0 for other in side[:_LONGEST_RUN])
                sums = list(accumulate(takewhile(bool, alike)))[fewest - 1 :]
                if abs(amount) >= _NO_CHANCE and any(math.isclose(amount, each) for each in sums):
                    yield index
                    break

    def _is_pure(self, label: str, above: Sequence[str]) -> bool:
        """Whether a label says only what is totalled: "Total per year", or "Belt Total" below the rows of Belt."""
        for name in above:
            if name and not _MENTION.search(name):
                label = re.sub(rf"(?<!\w){re.escape(name.rstrip(':'))}(?!\w)", " ", label, count=1)
        rest = _SUBTOTAL.sub("total", without_net(label))
        return bool(_MENTION.search(rest)) and not _QUALIFIER.sub("", rest)

    def _filled(self, row: Row, label: int) -> list[int]:
        return [at for at in {*self._fields, *self._numeric} if at != label and not says_nothing(row[at])]

    def _has_identity(self, row: Row, label: int, numbered: bool) -> bool:
        """Whether a row has a date or a name of its own, as no total has. A name that is a number may be a sum."""
        for at in self._filled(row, label):
            kind = self._fields[at].kind if at in self._fields else ""
            named = kind == "text" and (numbered or not looks_numeric(row[at]))
            if kind == "date" or named and all(row[at] != other[at] for other in self.recent):
                return not self._is_partial(row, label)
        return False

    def _is_partial(self, row: Row, label: int) -> bool:
        """Whether a row lacks a required value."""
        return any(each.required and at != label and says_nothing(row[at]) for at, each in self._fields.items())

    def _is_thin(self, row: Row, label: int) -> bool:
        """Whether a row lacks a required value, or one that the rows above it all have."""
        above = self.recent[-_LONGEST_RUN:]
        return any(
            at != label
            and says_nothing(row[at])
            and (each.required or above and not any(is_blank(r[at]) for r in above))
            for at, each in self._fields.items()
        )

    def _runs(self, row: Row, short: bool = True) -> Iterator[Sequence[Row]]:
        """The sets of rows that this one may be the total of."""
        counts = {self._section, len(self.recent), *(range(2, _LONGEST_RUN) if short else ())}
        yield from (
            self.recent[-count:] for count in sorted(counts) if 0 < count <= min(_MOST_SUMMED, len(self.recent))
        )
        for at, each in self._fields.items():
            if short and each.kind == "choice":  # such as the yearly lines, among the others
                for choice in dict.fromkeys(other[at] for other in self.recent[-_LONGEST_RUN:]):
                    if len(alike := [other for other in self.recent if other[at] == choice]) > 1:
                        yield alike

    def _summed(self, row: Row, run: Sequence[Row]) -> tuple[list[float], int]:
        """The numbers of a row that are the sum of their column in a run of rows, and how many are not."""
        summed, others = [], 0
        for at, column in self._numeric.items():
            totals = _readings(row[at], column.kind, column.unit)
            if totals[0]:
                sums = map(sum, zip(*(_readings(other[at], column.kind, column.unit) for other in run), strict=True))
                equal = [abs(a) for a, b in zip(totals, sums, strict=True) if math.isclose(a, b, rel_tol=1e-4)]
                summed += equal[-1:]
                others += not equal
        return summed, others


@lru_cache(maxsize=2**12)
def _mention(cell: str) -> str:
    label = narrow(clean_text(cell)).lower()
    return label if _MENTION.search(label) else ""


@lru_cache(maxsize=2**14, typed=True)
def _readings(cell: object, kind: Kind, unit: str) -> tuple[float, float, float]:
    """A cell's number, or 0: as it is with a decimal point, with a decimal comma, and with "1.170" as a thousand."""
    number = parse_number(clean_text(cell), Field("", "", kind, "", unit))
    if number is None:
        return 0.0, 0.0, 0.0
    if not number.two_ways or not isinstance(cell, str):
        return (number.value,) * 3
    small, large = number.value, number.value * 1000
    return (small, large, large) if number.mark == "." else (large, small, large)
