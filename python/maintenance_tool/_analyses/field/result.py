"""The fit to work orders as a result: figures, JSON and rows for the library."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from maintenance_tool._analyses.codes import codes_found, codes_table
from maintenance_tool._analyses.field import call_outs, reading, restored, sentences, spread, tables
from maintenance_tool._analyses.field.charts import charts
from maintenance_tool._analyses.field.estimates import Estimate
from maintenance_tool._analyses.field.findings import NO_FINDINGS, findings
from maintenance_tool._analyses.field.orders import FATES, IN_THE_FIT, Record, read_record
from maintenance_tool._analyses.field.solution import Part, solve
from maintenance_tool._analyses.formats import counted
from maintenance_tool._analyses.lifetime_inputs import library_row
from maintenance_tool._analyses.lines import lines_data
from maintenance_tool._analyses.result import Figure, Result
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._lifetimes.distributions import parameters
from maintenance_tool._models.field_records.call_outs import ImpliedCrt


def run(inputs: Inputs) -> Result:
    """Turn the work orders into lifetimes."""
    record = read_record(inputs)
    parts = solve(record)
    total = call_outs.in_all(parts)
    sites, ages, width = call_outs.by_site(record, parts), call_outs.by_band(record, parts), inputs["band_hours"]
    banded = [part for part in parts if not part.overall.lives]
    shown = (
        tables.lifetimes(parts), tables.crts(parts), restored.table(parts), tables.fates(record),
        codes_table(record.codes, "no meaning", terminal=inputs.given("codes")), tables.drivers(parts),
        spread.table(parts),
        tables.sites(sites), tables.call_outs_by_age(ages, width), tables.age_bands(banded), tables.plotted(banded),
        tables.left_out(record),
    )  # fmt: skip
    read = reading.how_read(record)
    figures = [
        Figure("Components with a lifetime", sum(part.overall.life is not None for part in parts), "integer"),
        Figure("Sites", len(sites), "integer"),
        Figure("Worn parts replaced", total.renewals, "integer"),
        Figure("Order lines left out", record.orders - record.ordered(*IN_THE_FIT).size, "integer"),
        Figure("Call-out ratio", total.ratio, "percent"),
    ]
    return Result(
        sentences.headline(parts),
        figures=[figure for figure in figures if not np.isnan(figure.value)],
        notes=[read, *sentences.notes(parts), *restored.notes(parts), *spread.notes(parts)],
        charts=list(charts(parts, sites)),
        tables=[table for table in shown if table.rows],
        assumptions=[
            *reading.assumptions(record, parts),
            *sentences.assumptions(record, parts),
            *restored.assumptions(parts),
        ],
        warnings=[
            *reading.warnings(record, parts),
            *sentences.conflicts(parts),
            *restored.warnings(parts),
            *sentences.warnings(record, parts, sites),
        ],
        data={
            "method": inputs["method"],
            "confidence": inputs["confidence"],
            "components": [_component(part) for part in parts],
            "how_read": read,
            "order_lines": _order_lines(record),
            "failure_lines": _failure_lines(record),
            "codes": list(codes_found(record.codes)),
            "call_out_ratio": total.ratio,
            "sites": [
                {
                    "name": site.name,
                    "renewals": site.usage.renewals,
                    "expected_renewals": site.expected,
                    **_call_outs(site.usage, site.crt),
                }
                for site in sites
            ],
            "call_outs_by_age": [
                {"from_age": band * width, "to_age": (band + 1) * width, "call_out_ratio": usage.ratio}
                for band, usage in enumerate(ages)
            ],
        },
        library_rows=list(_library_rows(inputs, parts)),
        findings=list(findings(inputs, parts)),
        no_findings=NO_FINDINGS,
    )


def _life(estimate: Estimate) -> dict[str, Any]:
    fit = estimate.direct
    return {
        **estimate.values,
        "intervals": fit and {"shape": fit.shape_interval, "scale": fit.scale_interval},
        "life_kind": restored.kind_of(estimate),
        "restored_hours": estimate.restored_hours,
        "pattern": sentences.pattern(estimate) or None,
        "no_estimate": estimate.why_not or None,
        "renewals": estimate.renewals,
        "survivors": estimate.lives and estimate.lives.survivors.sum(),
        "sites": estimate.counts.sites,
        "dispersion": fit and fit.scatter.dispersion,
        **spread.data(estimate),
    }


def _call_outs(usage: call_outs.Usage, crt: ImpliedCrt | None) -> dict[str, Any]:
    return {
        "call_out_ratio": usage.ratio,
        "implied_crt_months": crt and crt.months,
        "implied_crt_interval": crt and crt.interval,
    }


def _component(part: Part) -> dict[str, Any]:
    lost = part.overall.lost
    return {
        "name": part.name,
        **_life(part.overall),
        "profiles": [
            {"name": each.profile, **_life(each), "shared_shape": each.shared_shape} for each in part.profiles
        ],
        "drivers": [vars(effect) for effect in part.effects],
        **_call_outs(call_outs.in_all([part]), part.crt),
        "study_crt_months": part.study_crt,
        "contradicts_study": None if part.study_crt is None else part.contradicted,
        "used_crt_months": lost.crt and lost.crt.months,
        "used_crt_from": lost.source or None,
        "age_bands": list(tables.band_rows(part)),
        "plotted": [
            {"distribution": name, **parameters(curve.life), "r_squared": curve.r_squared}
            for name, curve in part.curves.items()
        ],
    }


def _order_lines(record: Record) -> dict[str, Any]:
    left_out = {name: record.ordered(name) for name in FATES if name not in IN_THE_FIT}
    used_as = {name.replace("used", "wear"): record.ordered(name).size for name in IN_THE_FIT}
    return lines_data(record.inputs.tables["orders"], left_out) | {"used_as": used_as}


def _failure_lines(record: Record) -> dict[str, Any]:
    rows = np.asarray(record.inputs.tables["failures"].rows)
    added = record.unmended[record.with_fate(*IN_THE_FIT)[record.ordered(*IN_THE_FIT).size :] - record.orders]
    return {
        "read": rows.size,
        "with_order": rows.size - record.unmended.size,
        "added_rows": rows[added],
        "left_out_rows": rows[np.setdiff1d(record.unmended, added)],
    }


def _library_rows(inputs: Inputs, parts: Sequence[Part]) -> Iterator[dict[str, Any]]:
    """The life over all sites has no profile, so that a component that names none finds it."""
    origin = inputs.tables["orders"].grid.source
    origin = "a simulated example" if origin.startswith("The example") else origin or "the study"
    window = f"{inputs['window_start']:%Y-%m-%d} to {inputs['window_end']:%Y-%m-%d}"
    for each in (each for part in parts for each in (part.overall, *part.profiles)):
        if each.life:
            given = " with a given shape" if inputs["known_shape"] or each.shared_shape else ""
            unworn = f" and {counted(each.lives.survivors.sum(), 'survivor')}" if each.lives else ""
            source = (
                f"Work orders in {origin}, {window}: {inputs['method']} fit{given} to "
                f"{counted(each.renewals, 'renewal')}{unworn} at {counted(each.counts.sites, 'site')}"
            )
            if not len(inputs.tables["sites"]):
                source += ", each taken to hold one"
            doubt = each.direct.doubt if each.direct else None
            row = library_row(each.component, each.profile, each.life, doubt, source)
            yield row | restored.library_cells(each) | spread.library_cells(each)
