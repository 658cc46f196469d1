"""Keeps the catalogues in step with the source: what they must hold, what is wrong with them, and their update."""

from __future__ import annotations

import ast
import io
from collections.abc import Iterator, Mapping
from pathlib import Path
from string import Formatter

from babel import Locale
from babel.messages import Catalog, Message
from babel.messages.pofile import read_po, write_po

from maintenance_tool._errors import InputError
from maintenance_tool._languages import FOLDER, plural_forms

_HEADER = """\
# What the customer reads, in {language}. The translations are model-written.
# The default terms are a starting point and no legal advice. See docs/developing.md.
msgid ""
msgstr ""
"Language: {code}\\n"
"Content-Type: text/plain; charset=utf-8\\n"

"""


def extract(source: Path = FOLDER.parent) -> dict[str, str]:
    """The English template of every `public` call, by id."""
    found: dict[str, tuple[str, str]] = {}
    for path in sorted(source.rglob("*.py")):
        text = path.read_text("utf-8")
        for node in ast.walk(ast.parse(text)) if "public(" in text else ():
            if not (isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == "public"):
                continue
            place = f"{path.relative_to(source)}, line {node.lineno}"
            literals = [str(each.value) for each in node.args if isinstance(each, ast.Constant)]
            if len(literals) != 2:
                raise InputError(f"{place}: the id and the template must be literals, or no catalogue can list them.")
            id, template = literals
            earlier, there = found.setdefault(id, (template, place))
            if earlier != template:
                raise InputError(f'{place}: "{id}" has another template in {there}. Give each its own id.')
    return {id: found[id][0] for id in sorted(found)}


def faults(path: Path, templates: Mapping[str, str]) -> Iterator[str]:
    """What keeps a catalogue from wording every message."""
    entries, forms = _entries(path), len(plural_forms(Locale.parse(path.stem)))
    for id in sorted(entries.keys() - templates.keys()):
        yield f"{id}: obsolete"
    for id, template in templates.items():
        entry = entries.get(id)
        if not entry or not entry.string:
            yield f"{id}: missing"
        elif entry.fuzzy or entry.id != template:
            yield f"{id}: stale, as its English has changed"
        elif cause := _mismatch(template, str(entry.string), forms):
            yield f"{id}: {cause}"


def _mismatch(template: str, translation: str, forms: int) -> str:
    """A translation may drop or add a plural, and must otherwise show each argument as the English does."""

    def fields(text: str) -> list[tuple[str, str]]:
        return [(name, spec or "") for _, name, spec, _ in Formatter().parse(text) if name is not None]

    def shown(pairs: list[tuple[str, str]]) -> set[str]:
        return {name for name, spec in pairs if "|" not in spec or "#" in spec}

    try:
        english, translated = fields(template), fields(translation)
    except ValueError as error:
        return f"its braces do not match ({error})"
    if shown(english) != shown(translated) or not dict(translated).keys() <= dict(english).keys():
        return "its placeholders differ from the English"
    for name, spec in translated:
        specs = {each for other, each in english if other == name}
        if "|" not in spec and spec not in specs:
            return f"the format of {{{name}}} differs from the English"
        if "|" in spec and not any(specs):
            return f"{{{name}}} may be a text, so it cannot choose a plural"
        if "|" in spec and spec.count("|") + 1 != forms:
            return f"{{{name}}} needs {forms} plural forms"
    return ""


def updated(path: Path, templates: Mapping[str, str]) -> bytes:
    """The catalogue with an entry for each message and no other. One whose English has changed is marked fuzzy."""
    entries, catalog = _entries(path), Catalog()
    for id, template in templates.items():
        entry = catalog.add(template, "", context=id)
        entry.flags.clear()  # gettext would take a % or a plural for a faulty format
        if (old := entries.get(id)) and old.string:
            entry.string, entry.user_comments = old.string, old.user_comments
            if old.fuzzy or old.id != template:
                entry.flags.add("fuzzy")
                entry.auto_comments = old.auto_comments if old.fuzzy else [f"The English was: {old.id}"]
    body = io.BytesIO()
    write_po(body, catalog, width=120, omit_header=True)
    header = _HEADER.format(language=Locale.parse(path.stem).english_name, code=path.stem)
    return header.encode() + body.getvalue().rstrip() + b"\n"


def _entries(path: Path) -> dict[str, Message]:
    if not path.exists():
        return {}
    with path.open("rb") as file:
        return {each.context: each for each in read_po(file) if each.context}
