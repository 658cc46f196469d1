"""The comparison as a result: for the part, for the machine, or for both."""

from __future__ import annotations

from dataclasses import replace

from maintenance_tool._analyses.analysis import borrowed_inputs, settings_used
from maintenance_tool._analyses.compare.charts import machine_chart
from maintenance_tool._analyses.compare.findings import of_machine
from maintenance_tool._analyses.compare.part import is_described, read_part
from maintenance_tool._analyses.compare.part_result import part_result
from maintenance_tool._analyses.formats import counted
from maintenance_tool._analyses.lines import left_out_clause
from maintenance_tool._analyses.quote import ANALYSIS as QUOTE
from maintenance_tool._analyses.quote.advice import advice
from maintenance_tool._analyses.quote.findings import take_findings
from maintenance_tool._analyses.quote.method import method_section
from maintenance_tool._analyses.quote.reading import read_study
from maintenance_tool._analyses.result import Figure, Result
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._quote.mix import Monitor
from maintenance_tool._quote.solution import solve


def run(inputs: Inputs) -> Result:
    """Compare the strategies for whatever the scope takes in."""
    scope = inputs["scope"]
    quote = None if scope == "part" else borrowed_inputs(QUOTE, inputs)
    if quote is None or not (scope or _has_components(quote)):
        result = part_result(read_part(inputs))
        result.data["strategy_advice"] = None
        return result
    if scope == "machine" or not (scope or is_described(inputs)):
        inputs.stop_if_faulty()
        return _machine_result(inputs, quote)
    result, machine = part_result(read_part(inputs)), _machine_result(inputs, quote)
    for_machine = f"For the machine: {machine.headline[0].lower()}{machine.headline[1:]}"
    result.notes = [*result.notes[:2], " ".join([for_machine, *machine.notes])]
    result.charts += machine.charts
    result.tables += machine.tables
    result.assumptions += machine.assumptions
    result.warnings += machine.warnings
    result.findings += machine.findings
    result.data |= machine.data
    return result


def _has_components(quote: Inputs) -> bool:
    """A table that could not be read counts, so that its faults are shown."""
    table = quote.tables["components"]
    return bool(len(table) or table.grid.delimiter or (not table.header.texts and table.grid.cells()))


def _machine_result(inputs: Inputs, quote: Inputs) -> Result:
    quote.progress = inputs.progress
    try:
        reading = read_study(quote, findings=take_findings(quote, without="compare"))  # its advice is given anew
        study = replace(reading.study, proposed="best", target=None)
        solution = solve(replace(study, contract=replace(study.contract, offers=())), inputs.progress)
    finally:
        quote.stop_if_faulty()
    found = advice(
        solution,
        Monitor(inputs["missed_warnings"], inputs["position_monitoring_cost"], quote["monitor_trip_cost"] or None),
    )
    data, currency, timeline = found.data, quote["currency"], study.timeline
    table = quote.tables["components"]
    read = f"Read {counted(len(table), 'line')} of components; {left_out_clause(table, {})}."
    return Result(
        found.sentence,
        [
            Figure(f"Cost as advised, {currency}", data["trmc"], "money"),
            Figure(f"Cost a year, {currency}", data["trmc"] / timeline.annuity, "money"),
            Figure(f"Saving on inspections, {currency}", data["saving"], "money"),
            Figure(f"Saving on no visits, {currency}", data["run_to_failure_trmc"] - data["trmc"], "money"),
            Figure("Visits a year", data["inspections_per_year"], "integer"),
            Figure("Expected failures", data["failures"], "decimal"),
        ],
        [read],
        charts=[machine_chart([study.label(row) for row in range(len(study.parts))], found.mix, currency)],
        tables=[found.table],
        assumptions=[
            *filter(None, [quote.raw.note]),
            f"The machine is the Dashboard's, over {timeline.horizon_hours:,.0f} operating hours "
            f"({timeline.years:.3g} years), discounted at {timeline.discount_rate * 100:g}% a year.",
            *method_section(solution).assumptions,
            *found.assumptions,
        ],
        warnings=[*quote.findings.warnings, *found.warnings],
        data={"strategy_advice": data, "how_read": read},
        findings=list(of_machine(inputs, study, found.mix)),
        settings=settings_used(QUOTE, quote),
    )
