"""The tables of the condition analysis."""

from __future__ import annotations

import math

import numpy as np

from maintenance_tool._analyses.codes import codes_table
from maintenance_tool._analyses.condition.account import lines_table
from maintenance_tool._analyses.condition.case import Case
from maintenance_tool._analyses.condition.choice import METHOD_NAMES
from maintenance_tool._analyses.condition.fleet import SOON
from maintenance_tool._analyses.condition.sentences import age_text, index_columns, p_text
from maintenance_tool._analyses.condition.solution import Solution
from maintenance_tool._analyses.formats import listed
from maintenance_tool._analyses.result import Figure, Format, Table
from maintenance_tool._models.proportional_hazards.backtest import FOLDS
from maintenance_tool._models.proportional_hazards.fit import HazardFit, limits
from maintenance_tool._models.proportional_hazards.hazard import risk_factor
from maintenance_tool._models.proportional_hazards.policy import Outcome
from maintenance_tool._models.proportional_hazards.selection import SIGNIFICANCE, aic
from maintenance_tool._models.remaining_life.methods import HAZARD
from maintenance_tool._models.remaining_life.policy import MOST_REPLAYED

_MOST_MODELS = 10


def tables(solution: Solution) -> list[Table]:
    """Those that have rows, with the fleet first."""
    own = (_index,) if solution.wear else (_effects, _parameters, _models, _checks, _trends, _states)
    makers = (_fleet, _ways, _methods, _back_test, *own)
    codes = codes_table(solution.case.layout.codes, "the life goes on", terminal=solution.inputs.given("codes"))
    found = (*(make(solution) for make in makers), lines_table(solution.case), codes)
    return [table for table in found if table.rows]


def ways(solution: Solution) -> list[tuple[str, str, Outcome]]:
    """The ways of replacing that differ from each other: a name for programs, one for people, and the outcome."""
    policy, rows = solution.policy, []
    if solution.by_condition and math.isfinite(policy.limit):
        rows.append(("control_limit", "By condition", policy.outcome))
    if math.isfinite(policy.fixed_age):
        rows.append(("fixed_age", f"At {age_text(policy.fixed_age)}", policy.at_fixed_age))
    return [*rows, ("run_to_failure", "Run to failure", policy.to_failure)]


def models(case: Case) -> list[tuple[list[str], HazardFit, bool]]:
    """The best models that were tried, by AIC, with age alone and the fullest; and whether each is the one used."""
    fits = case.selection.fits
    ranked = sorted(fits, key=lambda subset: aic(fits[subset]))
    kept = {*ranked[:_MOST_MODELS], (), max(fits, key=len)}
    return [
        ([case.candidates[at] for at in subset], fits[subset], subset == case.selection.chosen)
        for subset in ranked
        if subset in kept
    ]


def _hours(solution: Solution) -> Format:
    return "integer" if solution.policy.to_failure.mean_life >= 300 else "number"


def _level(solution: Solution) -> str:
    return f"{solution.inputs['confidence'] * 100:.6g}%"


def _fleet(solution: Solution) -> Table:
    fleet, hours = solution.fleet, _hours(solution)
    explained = (
        "The health index runs from about 0 when new to 1 at failure. Remaining life is the mean if the unit is left "
        "to fail" if solution.wear else
        "The risk factor is a unit's failure rate over that of one as old with average readings. Remaining life is "
        "the mean if it is left to fail and its readings change as the fleet's have"
    )  # fmt: skip
    return Table(
        "fleet", "The fleet, most urgent first",
        [
            ("Unit", "text"), ("Verdict", "text"), ("Age (hours)", hours),
            ("Health index" if solution.wear else "Risk factor", "number"),
            ("Chance of failure before next inspection", "percent"),
            ("Remaining life (hours)", hours), ("Lower limit", hours), ("Upper limit", hours),
        ],
        [
            (
                unit.name,
                f"Replace within {age_text(unit.replace_in)}" if unit.verdict == SOON else unit.verdict.capitalize(),
                unit.age, round(unit.health_index, 2) if solution.wear else float(f"{risk_factor(unit.score):.3g}"),
                unit.failure_chance, *unit.remaining,
            )
            for unit in fleet
        ],
        f"The next inspection is {age_text(solution.inputs['inspection_interval'])} away. {explained}; "
        f"{_level(solution)} of such units fail between the limits.",
    )  # fmt: skip


def _cost_column(solution: Solution) -> tuple[str, Format]:
    return f"Cost ({solution.inputs['currency']} an hour)", "number"


def _ways(solution: Solution) -> Table:
    rows = [(label, each.cost_rate, each.failure_chance, each.mean_life) for _, label, each in ways(solution)]
    return Table(
        "ways", "Ways of replacing",
        [
            ("Replace", "text"), _cost_column(solution), ("Lives that end in failure", "percent"),
            ("Mean life (hours)", _hours(solution)),
        ],
        rows, "Predicted by the model, for one unit in the long run.", [int(np.argmin([row[1] for row in rows]))],
    )  # fmt: skip


def _methods(solution: Solution) -> Table:
    choice, hours = solution.choice, _hours(solution)
    errors = choice.trial.errors if choice.trial else {}
    note = (
        f"The units were split into up to {FOLDS} groups. Each group's remaining lives were forecast, at ages from new "
        "to failure, by models made from the other groups. A mean error above 0 is too long. Of methods that are "
        "about as good, the one with clearly better limits is used; failing that, the hazard, then the wear."
    )
    if choice.overshoot and choice.method != HAZARD:
        note += f" The hazard makes a whole life {choice.overshoot:.1f} times as long as the fleet's lives suggest."
    if choice.trial and math.isfinite(horizon := choice.trial.looks.horizon):
        note += f" The records follow few lives beyond {age_text(horizon)}, so life counts up to that age."
    note += "".join(f" {METHOD_NAMES[name]} was not tried. {reason}" for name, reason in choice.untried.items())
    return Table(
        "life_error", "Error of the remaining life, on units left out",
        [
            ("Method", "text"), ("RMS error (hours)", hours), ("Mean error (hours)", hours),
            (f"Within the {_level(solution)} limits", "percent"),
        ],
        [(METHOD_NAMES[name], error.rms, error.bias, error.covered) for name, error in errors.items()],
        note, [at for at, name in enumerate(errors) if name == choice.method],
    )  # fmt: skip


def _index(solution: Solution) -> Table:
    return Table(
        "wear_signs",
        "What shows the wear",
        [("Reading", "text"), ("As the unit wears, it", "text"), ("Share of the health index", "percent")],
        [(name, "rises" if rises else "falls", share) for name, share, rises in index_columns(solution)],
        "Have an engineer confirm that those with a large share act the right way. One with a share near or below 0 "
        "only offsets noise or working conditions in the others.",
        terminal=False,
    )


def _back_test(solution: Solution) -> Table:
    labels = {name: "At the best fixed age" if name == "fixed_age" else label for name, label, _ in ways(solution)}
    labels["as_recorded"] = "As in the records"
    return Table(
        "back_test", "Back-test on held-out units",
        [
            ("Replace", "text"), _cost_column(solution), ("Lower limit", "number"), ("Upper limit", "number"),
            ("Failures", "integer"), ("Planned changes", "integer"),
        ],
        [
            (labels[name] + (f", at most {age_text(each.up_to_age)}" if math.isfinite(each.up_to_age) else ""),
             each.cost_rate, each.low, each.high, each.failures, each.replacements)
            for name, each in solution.back_test.items()
            if name in labels
        ],
        f"The units were split into up to {FOLDS} groups, and each group's lives were replayed under rules made from "
        f"the other groups. The limits are at {_level(solution)}. Where the records show no older lives, "
        '"at most" gives the age at which a unit counts as replaced.'
        + f" At most {MOST_REPLAYED} lives are replayed." * bool(solution.wear),
    )  # fmt: skip


def _effects(solution: Solution) -> Table:
    fit, rows = solution.case.fit, []
    spreads = solution.case.spells.covariates.std(axis=0)
    for at, bounds in enumerate(limits(fit, solution.inputs["confidence"])[2]):
        step = 10.0 ** round(math.log10(spreads[at]))
        ratios = risk_factor(step * np.r_[fit.coefficients[at], bounds])
        rows.append((solution.case.names[at], fit.averages[at], Figure("", step), *ratios))
    return Table(
        "effects", "What the readings do to the risk",
        [
            ("Reading", "text"), ("Average", "number"), ("A rise of", "number"),
            ("Multiplies the risk by", "number"), ("Lower limit", "number"), ("Upper limit", "number"),
        ],
        rows, f"Hazard ratios, with {_level(solution)} limits. Have an engineer confirm that each acts the right way.",
    )  # fmt: skip


def _parameters(solution: Solution) -> Table:
    case, fit = solution.case, solution.case.fit
    shape, scale, coefficients = limits(fit, solution.inputs["confidence"])
    rows = [
        ("Shape", fit.shape, fit.shape_error, *shape, case.age_only.shape),
        ("Scale at average readings (hours)" if case.names else "Scale (hours)", fit.scale_at_average, None, *scale,
         case.age_only.scale),
        *((f"Coefficient of {name}", fit.coefficients[at], fit.coefficient_errors[at], *coefficients[at], None)
          for at, name in enumerate(case.names)),
        ("Log-likelihood", fit.log_likelihood, None, None, None, case.age_only.log_likelihood),
    ]  # fmt: skip
    headings = ["Estimate", "Standard error", "Lower limit", "Upper limit", *["By age alone"] * bool(case.names)]
    return Table(
        "model",
        "The fitted model",
        [("Parameter", "text"), *((heading, "number") for heading in headings)],
        [(label, *(Figure("", value) for value in values[: len(headings)])) for label, *values in rows],
        "A Weibull life with proportional hazards. A shape above 1 means that the risk rises with age.",
        terminal=not solution.fleet,
    )


def _models(solution: Solution) -> Table:
    tried = models(solution.case) if solution.case.candidates else []
    count = len(solution.case.selection.fits)
    return Table(
        "readings_tried",
        "Readings that were tried",
        [("Model", "text"), ("Log-likelihood", "decimal"), ("AIC", "decimal")],
        [(listed(names, 6) or "Age alone", fit.log_likelihood, aic(fit)) for names, fit, _ in tried],
        "A lower AIC is better. Unless you name them, readings are used only if together they also pass the test "
        "against age alone.",
        [at for at, (_, _, used) in enumerate(tried) if used],
        terminal=False,
        cut=f"The best {_MOST_MODELS} of {count:,}, with age alone and the fullest." if count > len(tried) else "",
    )


def _checks(solution: Solution) -> Table:
    trend, residuals, selection = solution.trend, solution.residuals, solution.case.selection

    def finding(p_value: float | None, below: str, above: str) -> str:
        if p_value is None:
            return "Too few failures to tell"
        return f"{below if p_value < SIGNIFICANCE else above} ({p_text(p_value)})"

    renewal = finding(trend.p_value if trend else None, "Renewal is doubtful", "None found")
    rows = [
        ("Trend from life to life (Laplace)", renewal, trend and trend.statistic),
        ("Fit of the residuals (chi-square)", finding(residuals.p_value, "Poor", "Not rejected"), residuals.chi_square),
    ]  # fmt: skip
    if selection.p_value is not None:
        rows.append(("Readings against age alone", finding(selection.p_value, "They help", "They add nothing"), None))
    if law := solution.power_law:
        rows += [("Power law: shape", "", law.shape), ("Power law: scale (hours)", "", law.scale)]
    return Table(
        "checks", "Checks", [("Check", "text"), ("Finding", "text"), ("Statistic", "number")],
        [(check, found, Figure("", value)) for check, found, value in rows], terminal=False,
    )  # fmt: skip


def _trends(solution: Solution) -> Table:
    hours, rows = _hours(solution), []
    for unit in solution.fleet:
        trend, life = unit.trend, unit.trend.failure_age
        left = [age - unit.age if math.isfinite(age) else "not finite" for age in (life.mean, life.low, life.high)]
        cheapest = (trend.best_age if math.isfinite(trend.best_age) else "none", trend.best_rate)
        rows.append((unit.name, *left, *cheapest, *("replace" if rule else "wait" for rule in trend.rules)))
    return Table(
        "trends", "A second opinion: each unit on its own trend",
        [
            ("Unit", "text"), ("Remaining life (hours)", hours), ("Lower limit", hours), ("Upper limit", hours),
            ("Cheapest age (hours)", hours), _cost_column(solution),
            ("Rule 1: life", "text"), ("Rule 2: cost", "text"), ("Rule 3: either", "text"),
        ],
        rows,
        "These extend each unit's own readings, and do not set the verdict. Rule 1: the lower limit is within half an "
        "interval. Rule 2: the cheapest age has been reached. A trend whose risk dies away has no finite remaining "
        "life. Where no age is cheapest, run to failure.",
        terminal=False,
    )  # fmt: skip


def _states(solution: Solution) -> Table:
    assert solution.states
    chain, rule = solution.states.chain, solution.states.rule
    ages = rule.replacement_age(chain.scores)
    columns: list[tuple[str, Format]] = [
        ("State", "text"), ("Risk factor", "number"), ("New units", "percent"), ("Improves", "percent"),
        ("Stays", "percent"), ("Worsens", "percent"), ("Replace at age (hours)", _hours(solution)),
    ]  # fmt: skip
    columns = columns if rule.base.shape > 1 else columns[:-1]
    rows = [
        (f"State {at + 1}", risk_factor(chain.scores[at]), chain.start[at], moves[:at].sum(), moves[at],
         moves[at + 1 :].sum(), ages[at] if math.isfinite(ages[at]) else "never")[: len(columns)]
        for at, moves in enumerate(chain.transitions)
    ]  # fmt: skip
    note = "The bands of risk behind the policy, and how a unit moves from one inspection to the next."
    return Table("states", "Condition states", columns, rows if solution.case.names else [], note, terminal=False)
