from datetime import date

import pytest

from maintenance_tool._errors import InputError
from maintenance_tool._languages import FOLDER, Language, languages
from maintenance_tool._languages.upkeep import extract, faults, updated
from maintenance_tool._messages import public

ENGLISH = "{share:.0%} of {count:# part|# parts} in {place}"
GERMAN = "{share:.0%} von {count:# Teil|# Teilen} in {place}"


def catalogue(folder, *entries):
    path = folder / "de.po"
    path.write_text("\n".join('msgctxt "{}"\nmsgid "{}"\nmsgstr "{}"\n'.format(*each) for each in entries), "utf-8")
    return path


def test_every_catalogue_words_every_message():
    """To mend this: python -m maintenance_tool._languages"""
    templates = extract()
    assert {"de", "nl"} < set(languages()) and "front.title" in templates
    assert [(path.name, fault) for path in FOLDER.glob("*.po") for fault in faults(path, templates)] == []


@pytest.mark.parametrize(
    ("translation", "fault"),
    [
        (GERMAN, ""),
        ("in {place}: {count:# Teil|# Teile}, {share:.0%} {share:ist|sind} es", ""),
        ("", "missing"),
        (GERMAN.replace("{place}", "{ort}"), "placeholders differ"),
        (GERMAN.replace(" in {place}", ""), "placeholders differ"),
        (GERMAN.replace("#", ""), "placeholders differ"),
        (GERMAN.replace(".0%", ".0f"), "format of {share}"),
        (GERMAN.replace("Teilen", "Teilen|# Teile"), "2 plural forms"),
        (GERMAN + "{place:a|b}", "cannot choose a plural"),
        (GERMAN[:-1], "braces"),
    ],
)
def test_a_faulty_translation_is_found(tmp_path, translation, fault):
    found = list(faults(catalogue(tmp_path, ("a", ENGLISH, translation)), {"a": ENGLISH}))
    assert [fault in each for each in found] == ([True] if fault else [])


def test_an_update_keeps_translations_and_marks_those_whose_english_changed(tmp_path):
    path = catalogue(tmp_path, ("kept", ENGLISH, GERMAN), ("changed", "Fee", "Pauschale"), ("gone", "Old", "Alt"))
    templates = {"changed": "No fee", "kept": ENGLISH, "new": "100% new"}
    left = ["changed: stale, as its English has changed", "new: missing"]
    assert list(faults(path, templates)) == ["gone: obsolete", *left]
    path.write_bytes(first := updated(path, templates))
    assert list(faults(path, templates)) == left
    assert b'#. The English was: Fee\n#, fuzzy\nmsgctxt "changed"\nmsgid "No fee"\nmsgstr "Pauschale"' in first
    assert updated(path, templates) == first


@pytest.mark.parametrize(
    ("source", "cause"),
    [('public("a", "One")\nwords.public("a", "Two")', "another template"), ('\npublic("a", f"{x}")', "literals")],
)
def test_a_message_that_no_catalogue_can_hold_is_refused(tmp_path, source, cause):
    (tmp_path / "page.py").write_text(source)
    with pytest.raises(InputError, match=f"page.py, line 2: .*{cause}"):
        extract(tmp_path)


@pytest.mark.parametrize(
    ("name", "currency", "expected"),
    [
        ("en", "EUR", "EUR 12,400.50; 2027-03-01; 99.5%"),
        ("en_GB", "GBP", "£12,400.50; 1 March 2027; 99.5%"),
        ("de", "EUR", "12.400,50 €; 1. März 2027; 99,5 %"),
        ("de_CH", "CHF", "CHF 12'400.50; 1. März 2027; 99.5%"),
        ("nl", "EUR", "€ 12.400,50; 1 maart 2027; 99,5%"),
        ("nl_BE", "kEUR", "kEUR 12.400,50; 1 maart 2027; 99,5%"),
    ],
)
def test_amounts_dates_and_shares_are_written_as_they_are_there(name, currency, expected):
    amount = public("word.money", "{currency} {amount}", currency=currency, amount="12,400.50")
    said = Language(name).say(public("any", "{a}; {b}; {c:.1%}", a=amount, b=date(2027, 3, 1), c=0.995))
    assert said.replace("\N{NO-BREAK SPACE}", " ").replace("\N{RIGHT SINGLE QUOTATION MARK}", "'") == expected


def test_a_long_word_is_hyphenated_only_where_it_does_not_fit():
    text = "Verfügbarkeit: Hochregallager"
    assert [Language("de").hyphenated(text, letters) for letters in (11, 13)] == [
        "Verfüg-\nbarkeit: Hochregallager",
        text,
    ]


def test_swiss_german_has_no_sharp_s_but_in_the_users_own_words():
    message = public("tornado.series", "Input {change}", change="Straße")
    assert [Language(name).say(message) for name in ("de", "de_CH")] == ["Größe Straße", "Grösse Straße"]
