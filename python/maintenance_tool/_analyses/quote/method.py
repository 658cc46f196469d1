"""Says which method counted the events, and how far to trust it."""

from __future__ import annotations

from collections.abc import Iterator

from maintenance_tool._analyses.formats import to_digits
from maintenance_tool._analyses.quote.section import Section
from maintenance_tool._analyses.quote.words import frequency_words, money, names_of, plan_words
from maintenance_tool._messages import Message, public, sentences
from maintenance_tool._quote.method import COST_TOLERANCE, FormulaCheck, Pair
from maintenance_tool._quote.solution import Solution

_EXACT = public(
    "method.exact",
    "Method: exact. It counts the life that is lost by replacing a part early, the parts that fail before their first "
    "inspection, and the damage that already shows at the start.",
)
_FORMULA = public(
    "method.formula",
    "Method: the formula of Stein (2009). It keeps the number of renewals fixed, whatever the visits, and so leaves "
    "out "
    "the life that is lost by replacing a part early.",
)


def method_section(solution: Solution) -> Section:
    """The method in a note for the supplier, in the assumptions, and in the JSON."""
    check, lacking = solution.check, solution.shortfall
    data = {"method": solution.method, "formula_check": None, "left_to_formula": None}
    section = Section(data, notes=[_note(solution)], assumptions=[_EXACT if solution.method == "exact" else _FORMULA])
    if check:
        data["formula_check"] = {  # type: ignore[assignment]
            "holds": check.holds,
            "formula_trmc": check.proposed.formula.trmc,
            "exact_trmc": check.proposed.exact.trmc,
            "formula_failures": check.proposed.formula.failures,
            "exact_failures": check.proposed.exact.failures,
            "largest_cost_error": check.worst.cost_error,
        }
    if check and solution.method == "formula" and not check.holds:
        section.warnings.append(
            sentences(public("formula.wrong", "The formula is wrong for this study."), *_errors(solution, check))
        )
        section.warnings.append(
            Message("formula.remedy", "Clear the Method, or set it to exact, for the true figures.")
        )
    if lacking:
        error = abs(lacking.measured) + lacking.unmeasured
        data["left_to_formula"] = {"components": int(lacking.components.sum()), "largest_error": error}  # type: ignore[assignment]
        section.warnings.append(
            public(
                "method.too_large",
                "This study is too large for the exact method, so {count:# component was|# components were} counted by "
                "formula ({parts}). The proposal's cost may be off by up to {amount} for that, or {share:.1%}.",
                count=int(lacking.components.sum()), parts=names_of(solution.study, lacking.components, 3),
                amount=money(solution.study, to_digits(error, 2)), share=error / (solution.proposed.trmc or 1),
            )
        )  # fmt: skip
    return section


def _note(solution: Solution) -> Message:
    check = solution.check
    if solution.costing.simulated.all():
        return Message("method.note.simulated", "Method: exact, by simulation.")
    if solution.method == "formula":
        if check and check.holds:
            template = "Method: formula, which is within {error:.1%} of the exact cost where it was checked."
            return Message("method.note.formula", template, error=max(abs(check.worst.cost_error), 0.001))
        return Message("method.note.forced", "Method: formula, as you chose.")
    if check and check.worst.certain_error > COST_TOLERANCE:
        template = "Method: exact, as the formula's cost would be up to {error:.1%} off."
        return Message("method.note.cost", template, error=abs(check.worst.cost_error))
    if check:
        return Message("method.note.other", "Method: exact, as the formula's failures or best plan would be wrong.")
    return Message("method.note.exact", "Method: exact.")


def _errors(solution: Solution, check: FormulaCheck) -> Iterator[Message]:
    study = solution.study

    def cost(pair: Pair) -> Message:
        return public(
            "formula.cost", "With visits of {visits} it gives {formula}, where the true cost is {exact}: {error:+.1%}.",
            visits=plan_words(pair.exact.plan.calendar), formula=money(study, pair.formula.trmc),
            exact=money(study, pair.exact.trmc), error=pair.cost_error,
        )  # fmt: skip

    yield cost(check.proposed)
    if check.worst.certain_error > COST_TOLERANCE >= check.proposed.certain_error:
        yield cost(check.worst)
    if pair := check.wrong_failures:
        yield public(
            "formula.failures",
            "With visits of {visits} it expects {formula:,.1f} failures, where {exact:,.1f} is true.",
            visits=plan_words(pair.exact.plan.calendar), formula=pair.formula.failures, exact=pair.exact.failures,
        )  # fmt: skip
    if check.best != check.true_best:
        yield public(
            "formula.best", "It names {formula} as the cheapest frequency, but {exact} is cheaper.",
            formula=frequency_words(check.best), exact=frequency_words(check.true_best),
        )  # fmt: skip
