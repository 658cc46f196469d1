"""Runs the fits and draws up the result."""

from __future__ import annotations

from functools import partial
from typing import Any

from maintenance_tool._analyses.codes import codes_found, codes_table
from maintenance_tool._analyses.fit import sentences, tables
from maintenance_tool._analyses.fit.charts import charts
from maintenance_tool._analyses.fit.groups import Group
from maintenance_tool._analyses.fit.records import Records, read_records
from maintenance_tool._analyses.fit.solution import Solution, solve
from maintenance_tool._analyses.formats import counted, listed
from maintenance_tool._analyses.lifetime_inputs import LIBRARY, library_row
from maintenance_tool._analyses.lines import lines_data
from maintenance_tool._analyses.result import Figure, Result
from maintenance_tool._errors import NoAnswerError
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._lifetimes.distributions import parameters, stretched

_LARGEST_IN_A_CELL = 1e15
_FEW_HOURS = 30  # few parts last less, and many last that many years


def run(inputs: Inputs) -> Result:
    """Fit every group. One that has no answer is reported, and does not stop the others."""
    records = read_records(inputs)
    groups, options, unit = records.groups, records.options, records.unit.name
    several = len(groups) > 1
    solutions: list[Solution] = []
    entries: list[dict[str, Any]] = []
    remarks: dict[str, list[str]] = {}  # the groups that each warning concerns
    library_rows, remedy = [], ""
    for done, group in enumerate(groups):
        on_work = partial(inputs.progress, "Fitting lives", done, len(groups))
        on_work()
        try:
            solution = solve(group, options, on_work)
        except NoAnswerError as error:
            entries.append(_entry(group, None) | {"no_estimate": str(error)})
            remarks.setdefault(f"There is no estimate. {error}", []).append(group.name)
            continue
        solutions.append(solution)
        entries.append(_entry(group, solution))
        found = list(sentences.doubts(solution, unit))
        if records.unit.hours and (row := _library_row(solution, records, records.unit.hours, inputs.raw.note)):
            library_rows.append(row)
        elif records.unit.hours:
            found.append("The life is too uncertain or too extreme to go into the library.")
        for remark in found:
            remarks.setdefault(remark, []).append(group.name)

    warnings = [f"{listed(names)}: {remark}" if several else remark for remark, names in remarks.items()]
    read = sentences.what_was_read(records, solutions)
    if not solutions:
        raise NoAnswerError("\n".join([*warnings[:25], read]))
    if not records.unit.hours:
        remedy = (
            f"The library keeps operating hours, and these ages are in {unit}. "
            f"To put the life into the library, set {records.unit.missing_setting}."
        )
        warnings.append(remedy)
    oldest = max(float(each.data.ages.max()) for each in solutions)
    if inputs.raw.is_example and unit == "hours" and oldest < _FEW_HOURS:  # the example's unit, with others' ages
        warnings.append(
            f"The ages are read as hours, and the longest is only {oldest:g}. If they are not, set age_unit."
        )
    elif not records.unit.stated and not inputs.raw.is_example:
        warnings.append(
            f"The data name no unit, so the ages (up to {oldest:,.6g}) were assumed to be {unit}. "
            'Name the unit in the setting age_unit, or in the header, as in "Age (years)".'
        )
    result = _several(records, solutions, read) if several else _single(solutions[0], unit, read)
    result.charts = charts(solutions, unit)
    result.tables.append(tables.estimates(solutions, unit, several))
    if any(each.ranking for each in solutions):
        result.tables.append(tables.ranking(solutions, unit, several))
    if inputs.given("codes") and records.status.heading:
        result.tables.append(codes_table([records.status], "see the warnings", terminal=True))
    result.assumptions = list(sentences.assumptions(records, options))
    result.warnings, result.library_rows, result.no_library_rows = warnings, library_rows, remedy
    result.data = {
        **{name: None if several else entries[0][name] for name in ("shape", "scale", "log_likelihood")},
        **dict(zip(("failures", "running"), _units(records), strict=True)),
        "how_read": read,
        "lines": lines_data(records.account.table, records.account.left_out),
        "codes": list(codes_found([records.status])),
        "method": options.method,
        "confidence": options.confidence,
        "age_unit": unit,
        "components": entries,
    }
    return result


def _units(records: Records) -> tuple[int, int]:
    """How many failed, and how many are running."""
    lives = records.lives
    return int(lives.counts @ lives.failed), int(lives.counts @ ~lives.failed)


def _single(solution: Solution, unit: str, read: str) -> Result:
    names = ("mean_life", "b10", *(name for name in parameters(solution.life) if name != "mean"))
    figures = [Figure(tables.label(solution, name, unit), solution.values[name]) for name in names]
    if solution.is_bound:
        names = ("mean_life", "b10", "scale")
        labels = ("Mean life", "B10", "Weibull scale")
        figures = [
            Figure(f"{label} at least, {unit}", solution.ranges[name][0])
            for name, label in zip(names, labels, strict=True)
        ]
    data = solution.group.data
    return Result(
        sentences.headline(solution, unit),
        [*figures, Figure("Failures", data.failures, "integer"), Figure("Still running", data.running, "integer")],
        [note for note in (read, sentences.meaning(solution), sentences.quality(solution)) if note],
    )


def _several(records: Records, solutions: list[Solution], read: str) -> Result:
    groups, unit = records.groups, records.unit.name
    return Result(
        sentences.overview(solutions, len(groups), unit),
        [
            Figure("Lives found", len(solutions), "integer"),
            Figure(
                "Of which wear out",
                sum(sentences.pattern(each.shape_range) == "wear-out" for each in solutions),
                "integer",
            ),
            Figure("Without an estimate", len(groups) - len(solutions), "integer"),
            Figure("Failures", _units(records)[0], "integer"),
            Figure("Still running", _units(records)[1], "integer"),
        ],
        [read, sentences.meanings({sentences.pattern(each.shape_range) for each in solutions})],
        tables=[tables.groups_table(groups, solutions, unit)],
    )


def _entry(group: Group, solution: Solution | None) -> dict[str, Any]:
    """A group in the JSON. Every group has every key."""
    weibull = solution.weibull if solution else None
    return {
        "name": group.component,
        "profile": group.profile,
        "failures": round(group.data.failures),
        "running": round(group.data.running),
        "left_out": solution and solution.left_out + round(group.at_zero),
        "shape": weibull and weibull.shape,
        "scale": weibull and parameters(weibull.lifetime)["scale"],
        "log_likelihood": weibull and weibull.log_likelihood,
        "r_squared": solution and solution.r_squared,
        "pattern": solution and sentences.pattern(solution.shape_range),
        "distribution": solution and solution.fit.family.name,
        "estimates": solution and solution.values,
        "intervals": solution and solution.ranges,
        "lower_bound_only": solution and solution.is_bound,
        "ranking": [
            {
                "distribution": each.fit.family.name,
                "parameters": parameters(each.fit.lifetime),
                "log_likelihood": each.fit.log_likelihood,
                "aic": each.fit.aic,
                "largest_gap": each.largest_gap,
                "p_value": each.p_value,
            }
            for each in (solution.ranking if solution else ())
        ],
        "no_estimate": None,
    }


def _library_row(solution: Solution, records: Records, hours: float, example: str) -> dict[str, Any] | None:
    """The life in operating hours; None if the library could not read it back."""
    options, data, doubt = solution.options, solution.data, solution.likeliest.doubt()
    if doubt is None:
        return None
    method = "Cautious Weibayes bound" if solution.is_bound else options.method.capitalize()
    origin = "a simulated example" if example and records.source.startswith("The example") else records.source
    source = f"{method}: {counted(data.failures, 'failure')} and {data.running:,.0f} running in {origin}"
    if records.by_mode:
        source += ", for this failure mode alone"
    if solution.left_out:
        source += f", without {counted(solution.left_out, 'early failure')}"
    row = library_row(solution.group.component, solution.group.profile, stretched(solution.life, hours), doubt, source)
    numbers = ((row[each.name], each) for each in LIBRARY.columns if each.kind == "number" and each.name in row)
    return row if all(value <= (column.highest or _LARGEST_IN_A_CELL) for value, column in numbers) else None
