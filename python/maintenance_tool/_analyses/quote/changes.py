"""What the customer is told has changed from one version to the next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from maintenance_tool._analyses.formats import shown
from maintenance_tool._analyses.quote import words
from maintenance_tool._analyses.quote.issued import Details, IssuedOffer, Version
from maintenance_tool._analyses.quote.offers import OFFER_LABELS
from maintenance_tool._inputs.fields import same_name
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._models.inspection.calendar import Calendar
from maintenance_tool._quote.prices import Service

SETTINGS = "settings"  # among a version's inputs
MOST_IN_FULL = 6
_MOST_NAMES = 3
_NONE = public("frequency.none", "none")
_FEE, _PLAN = public("change.fee", "the fee"), public("change.plan", "the plan")
_COVER, _GUARANTEE = public("change.cover", "the cover"), public("change.guarantee", "the guarantee")
_RESPONSE, _OFFERS = public("change.response", "the response time"), public("change.offers", "the choice of offers")
_EQUIPMENT, _RATES = public("change.equipment", "the equipment"), public("change.rates", "our rates")
_OTHER = public("change.other", "details behind the expected figures")


class Change(NamedTuple):
    """One change: what it is about, and the same with its figures."""

    topic: Message
    detail: Message


def in_words(earlier: Version, changes: Sequence[Change], in_full: int = MOST_IN_FULL) -> Message:
    """The first so many changes in full, and the others by their topic."""
    topics = list(dict.fromkeys(each.topic for each in changes[in_full:]))
    told = [each.detail for each in changes[:in_full]] or [words.listing(topics, len(topics))]
    joined = told[0]
    for each in told[1:]:
        joined = public("change.next", "{before}; {change}", before=joined, change=each)
    return sentences(
        public(
            "change.since", "This replaces version {version} of {date}. Changed: {changes}.",
            version=earlier.number, date=earlier.date, changes=joined,
        ),
        public("change.also", "There are further changes to {topics}.", topics=words.listing(topics, len(topics)))
        if topics and in_full
        else None,
    )  # fmt: skip


def changes_between(old: Version, new: Version) -> list[Change]:
    """The most important first. There are none only if the two are the same quote."""
    changes = [*_of_offers(old, new), *_of_equipment(old, new), *_of_terms(old, new)]
    if not changes and old.inputs != new.inputs:
        changes.append(_named(_OTHER))
    start = public("change.start", "the start")
    changes += _moved(start, old.start, new.start)
    if not changes:  # a new version has new dates as a matter of course
        changes += _moved(public("change.date", "the date"), old.date, new.date)
        changes += _moved(public("change.valid", "the last day of validity"), old.valid_until, new.valid_until)
    return changes


def _named(topic: Message) -> Change:
    return Change(topic, topic)


def _moved(
    topic: Message,
    before: Any,
    after: Any,
    say: Callable[[Any], Any] = lambda value: value,
    what: Message | None = None,
) -> Iterator[Change]:
    if before != after:
        before, after = (_NONE if each is None else say(each) for each in (before, after))
        if before == after:  # in digits that are not shown
            yield Change(topic, what or topic)
        else:
            detail = public(
                "change.moved", "{what} from {before} to {after}", what=what or topic, before=before, after=after
            )
            yield Change(topic, detail)


def _money(version: Version, amount: float | None) -> Message | None:
    if amount is None:
        return None
    seen = shown(amount, "integer" if round(amount, 2) == round(amount) else "price")
    return public("word.money", "{currency} {amount}", currency=version.terms["currency"], amount=seen)


def offer_name(version: Version, offer: IssuedOffer) -> str:
    """What the customer's document called it."""
    if version.terms["own_offers"]:
        return offer.name
    return OFFER_LABELS[offer.name] if len(version.offers) > 1 else words.PLAN_LABELS["proposed"]


def _of_offers(old: Version, new: Version) -> Iterator[Change]:
    """Fees come first, and a change that all the offers share is told once."""
    before, after = ({same_name(each.name): each for each in version.offers} for version in (old, new))
    pairs = [(before[name], offer) for name, offer in after.items() if name in before]
    pairs.sort(key=lambda pair: pair[1].name != new.terms["lead"])
    for differences in (_of_fee, _of_plan, _of_service):
        offers: dict[Change, list[str]] = {}
        for one, other in pairs:
            for change in differences(old, one, new, other):
                offers.setdefault(change, []).append(offer_name(new, other))
        for change, names in offers.items():
            named = public("change.in_offer", "{change} ({offers})", change=change.detail, offers=words.listing(names))
            yield change if len(names) == len(new.offers) else Change(change.topic, named)
    if added := [offer_name(new, offer) for name, offer in after.items() if name not in before]:
        yield Change(_OFFERS, public("change.offered", "now on offer: {offers}", offers=words.listing(added)))
    if gone := [offer_name(old, offer) for name, offer in before.items() if name not in after]:
        yield Change(_OFFERS, public("change.withdrawn", "no longer on offer: {offers}", offers=words.listing(gone)))


def _of_fee(old: Version, one: IssuedOffer, new: Version, other: IssuedOffer) -> Iterator[Change]:
    what = public("change.yearly_fee", "the fee a year")
    if old.terms["indexation"] or new.terms["indexation"]:
        what = public("change.first_fee", "the fee of year 1")
    moved = list(_moved(_FEE, _money(old, one.fee), _money(new, other.fee), what=what))
    yield from moved
    explained = moved or any(old.terms[name] != new.terms[name] for name in ("indexation", "years"))
    if not explained and one.terms["fees"] != other.terms["fees"]:
        yield Change(_FEE, public("change.later_fees", "the fees of later years"))


def _of_plan(old: Version, one: IssuedOffer, new: Version, other: IssuedOffer) -> Iterator[Change]:
    def visits(version: Version, offer: IssuedOffer) -> Calendar:
        return Calendar(tuple(offer.terms["visits"]), len(offer.terms["visits"]))

    before, after = visits(old, one), visits(new, other)
    if before.fixed is None or before.fixed != after.fixed:
        yield from _moved(_PLAN, before, after, words.plan_words, public("change.visits", "the visits"))
    rules = [{rule["component"]: {**rule, "row": None} for rule in each.rules} for each in (one, other)]
    if parts := [name for name in {**rules[0], **rules[1]} if rules[0].get(name) != rules[1].get(name)]:
        named = words.listing(parts, _MOST_NAMES)
        yield Change(_PLAN, public("change.rules", "when we inspect or replace {parts}", parts=named))


def _of_service(old: Version, one: IssuedOffer, new: Version, other: IssuedOffer) -> Iterator[Change]:
    before, after = one.terms, other.terms
    had, has = (
        [label for service, label in words.SERVICES.items() if service in map(Service, each["covers"])]
        + [words.EXTRAS] * bool(each["extras"])
        for each in (before, after)
    )
    if gained := [each for each in has if each not in had]:
        yield Change(_COVER, public("change.covered", "the fee now covers {cover}", cover=words.listing(gained)))
    if lost := [each for each in had if each not in has]:
        yield Change(_COVER, public("change.uncovered", "the fee no longer covers {cover}", cover=words.listing(lost)))
    if before["extras"] and after["extras"] and before["extras"] != after["extras"]:
        yield Change(_COVER, public("change.extras", "the extras"))
    level = public("change.availability", "the guaranteed availability")
    yield from _moved(_GUARANTEE, before["guarantee"], after["guarantee"], words.percent, level)
    if before["guarantee"] and after["guarantee"]:
        labels = public("change.penalty", "the penalty an hour"), public("change.cap", "the penalty's yearly limit")
        for what, was, now in zip(labels, old.terms["penalty"], new.terms["penalty"], strict=True):
            yield from _moved(_GUARANTEE, _money(old, was), _money(new, now), what=what)
    yield from _moved(
        _RESPONSE, before["response_hours"], after["response_hours"],
        lambda hours: public("word.hours", "{hours:# hour|# hours}", hours=hours),
    )  # fmt: skip


def _of_equipment(old: Version, new: Version) -> Iterator[Change]:
    spelling: dict[str, str] = {}

    def counts(version: Version, table: str, name: str, amount: str) -> Counter[str]:
        found: Counter[str] = Counter()
        for row in version.inputs.get(table, []):
            spelling[same_name(row[name])] = row[name]
            found[same_name(row[name])] += row.get(amount, 1)
        return +found

    def named(keys: list[str]) -> Message:
        return words.listing([spelling[each] for each in keys], _MOST_NAMES)

    for columns in (("machines", "machine", "count"), ("components", "component", "positions")):
        before, after = counts(old, *columns), counts(new, *columns)
        if added := [each for each in after if each not in before]:
            yield Change(_EQUIPMENT, public("change.added", "now included: {names}", names=named(added)))
        if gone := [each for each in before if each not in after]:
            yield Change(_EQUIPMENT, public("change.removed", "no longer included: {names}", names=named(gone)))
        if other := [each for each in after if before.get(each, after[each]) != after[each]]:
            yield Change(_EQUIPMENT, public("change.count", "the number of {names}", names=named(other)))
    if _differ(old, new, "machines", "machine", "hours_per_year") or _setting_differs(old, new, "hours_per_year"):
        yield Change(_EQUIPMENT, public("change.hours", "the operating hours"))
    if old.inputs.get("overhauls") != new.inputs.get("overhauls"):
        yield Change(_PLAN, public("change.overhauls", "the overhauls"))


def _setting_differs(old: Version, new: Version, name: str) -> bool:
    return old.inputs[SETTINGS][0].get(name) != new.inputs[SETTINGS][0].get(name)


def _differ(old: Version, new: Version, table: str, name: str, *columns: str) -> bool:
    """Whether any row that both versions have differs in these columns."""

    def identity(row: Details) -> tuple[str, ...]:
        return tuple(same_name(row.get(each, "")) for each in (name, "machine", "assembly", "part_number"))

    before = {identity(row): row for row in old.inputs.get(table, [])}
    return any(
        before.get(identity(row), row).get(column) != row.get(column)
        for row in new.inputs.get(table, [])
        for column in columns
    )


def _of_terms(old: Version, new: Version) -> Iterator[Change]:
    def days(count: int) -> Message:
        return public("change.days", "{days:# day|# days}", days=count)

    for name, topic, say in (
        ("years", public("change.term", "the term"), words.duration),
        ("indexation", public("change.indexation", "the yearly rise of the fee"), words.percent),
        ("warranty_years", public("change.warranty", "the warranty"), words.duration),
        ("payment_days", public("change.payment", "the time to pay"), days),
    ):
        yield from _moved(topic, old.terms[name], new.terms[name], say)
    own_rates = ("unit_price", "inspection_cost", "preventive_cost", "emergency_cost")
    if (
        old.terms["rates"] != new.terms["rates"]
        or _differ(old, new, "components", "component", *own_rates)
        or _differ(old, new, "machines", "machine", "inspection_cost")
    ):
        yield Change(_RATES, public("change.prices", "our rates or part prices"))
    for name, topic in (
        ("vat_rate", public("change.vat", "the VAT rate")),
        ("currency", public("change.currency", "the currency")),
        ("subject", public("change.subject", "the quote's subject")),
        ("supplier", public("change.supplier", "the supplier's name")),
    ):
        if old.terms[name] != new.terms[name]:
            yield _named(topic)
