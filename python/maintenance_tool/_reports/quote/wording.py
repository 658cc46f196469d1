"""The quote's sentences as formulas, so that they follow the customer's figures, in any language.

They use ROUND, because the format codes of TEXT differ between Excel's languages.
"""

from __future__ import annotations

from typing import Any

from maintenance_tool._analyses.quote import plans, sentences
from maintenance_tool._analyses.quote.words import PLAN_LABELS
from maintenance_tool._languages import Language
from maintenance_tool._messages import Message, public
from maintenance_tool._reports.cells import Formula, literal
from maintenance_tool._reports.quote.workings import Workings


class Live(str):
    """A piece of formula that stands in a message in place of an argument."""


def spelled(language: Language, text: Any) -> Live:
    """A text as a formula."""
    if isinstance(text, Live):
        return text
    if not isinstance(text, Message):
        return Live(literal(text))
    pieces = [
        spelled(language, each if spec is None or isinstance(each, str) else language.format_field(each, spec))
        for each, spec in language.pieces(text)
        if each != ""
    ]
    return Live("&".join(pieces) or '""')


def _choice(language: Language, *branches: tuple[str, Any], otherwise: Any) -> Live:
    """The text of the first condition that holds."""
    formula = str(spelled(language, otherwise))
    for condition, text in reversed(branches):
        formula = f"IF({condition},{spelled(language, text)},{formula})"
    return Live(formula)


def _same(new: str, old: str) -> str:
    return f"ABS({new}-{old})<={sentences.SAME:.0E}*{old}"


def _share(language: Language, new: str, old: str) -> Live:
    whole = f"ROUND(ABS({new}/{old}-1)*100,0)"
    return _choice(
        language, (f"{whole}=0", sentences.UNDER_ONE), (f"AND({whole}=100,{new}>0,{new}<{old})", sentences.OVER_99),
        otherwise=sentences.whole_percent(Live(whole)),
    )  # fmt: skip


def _change(language: Language, new: str, old: str, texts: dict[str, Any]) -> Live:
    """As `sentences.change` decides."""
    branches = (_same(new, old), texts["same"]), (f"{old}=0", texts["any"]), (f"{new}<{old}", texts["less"])
    return _choice(language, *branches, otherwise=texts["more"])


def headline(workings: Workings) -> Formula:
    """The formula for `sentences.headline`."""
    solution, language = workings.solution, workings.document.language
    new, old = workings.plans["proposed"], workings.plans[solution.baseline]
    costs, failures = (new.trmc.text, old.trmc.text), (new.failures.text, old.failures.text)
    effect = (
        _change(language, *costs, sentences.cost_words(sentences.baseline_words(solution), _share(language, *costs))),
        _change(language, *failures, sentences.failure_words(_share(language, *failures))),
    )
    action: str = sentences.action(solution)
    same = "TRUE" if new.cost.plan == old.cost.plan else "FALSE"
    if isinstance(new.column, str) and new.visits and old.visits:
        z = new.visits.text
        action = _choice(
            language, (f"{z}=0", sentences.no_visits(solution, new.cost)),
            (f"{z}<1", sentences.years_apart(Live(f"ROUND(1/{z},0)"))), (f"{z}=1", sentences.ONCE),
            otherwise=sentences.so_often(Live(z)),
        )  # fmt: skip
        same = f"{z}={old.visits.text}" if new.cost.plan.policy.key == old.cost.plan.policy.key else "FALSE"
    unchanged = sentences.as_headline(action, sentences.no_change(solution))
    return Formula(
        _choice(language, (same, unchanged), otherwise=sentences.as_headline(action, *effect)),
        sentences.headline(solution),
    )


def _frequency(language: Language, z: str) -> Live:
    rare = public("frequency.rare", "one every {years} years", years=Live(f"ROUND(1/{z},0)"))
    return _choice(
        language, (f"AND({z}>0,{z}<1)", rare), otherwise=public("frequency.yearly", "{visits} a year", visits=Live(z))
    )


def standing(workings: Workings, as_issued: str) -> Formula:
    """The cheapest fixed frequency, with the engine's words while nothing has changed."""
    visits = _frequency(workings.document.language, "best_inspections")
    return while_unchanged(
        workings, as_issued, public("standing.live", "The cheapest fixed frequency is {visits}.", visits=visits)
    )


def while_unchanged(workings: Workings, as_issued: str, changed: str = "") -> Formula:
    """A text that holds only for the figures as issued."""
    language = workings.document.language
    issued = Live(literal(language.say(as_issued)))
    return Formula(_choice(language, (f"{workings.as_issued.text}=1", issued), otherwise=changed), as_issued)


def plan_label(workings: Workings, name: str) -> Formula | str:
    """A plan's name with its frequency."""
    plan, language = workings.plans[name], workings.document.language
    if isinstance(plan.column, int) or not plan.visits:
        return plans.plan_label(name, plan.cost)
    label = plans.with_frequency(PLAN_LABELS[name], _frequency(language, plan.visits.text))
    return Formula(spelled(language, label), plans.plan_label(name, plan.cost))
