"""The tables of a fit to work orders."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from maintenance_tool._analyses.field import sentences
from maintenance_tool._analyses.field.call_outs import SiteUsage, Usage, in_all
from maintenance_tool._analyses.field.orders import BY_RULE, FATE, FATES, IN_THE_FIT, Record
from maintenance_tool._analyses.field.solution import Part
from maintenance_tool._analyses.formats import listed, rounded
from maintenance_tool._analyses.result import Table
from maintenance_tool._models.field_records.bands import first_failures
from maintenance_tool._models.field_records.call_outs import ImpliedCrt
from maintenance_tool._models.field_records.drivers import AGE

_MOST_LINES = 2_000


def _range(interval: Sequence[float]) -> str:
    low, high = (rounded(end) if math.isfinite(end) else "" for end in interval)
    if low and high:
        return "" if low == high else f"{low} to {high}"
    return f"{low} or more" if low else f"up to {high}" if high else "open"


def band_name(width: float, band: int) -> str:
    """The ages of a band."""
    return f"{band * width:,.10g} to {(band + 1) * width:,.10g}"


def lifetimes(parts: Sequence[Part]) -> Table:
    """The answer: each component, followed by its profiles."""
    estimates = [each for part in parts for each in (part.overall, *part.profiles)]
    rows = []
    for each in estimates:
        shape, scale, mean, b10 = each.values.values()
        ranges = map(_range, (each.direct.shape_interval, each.direct.scale_interval)) if each.direct else ("", "")
        shapes, scales = ranges
        verdict = sentences.pattern(each) if each.life else "no estimate"
        rows.append(
            (each.label + " *" * each.shared_shape, each.renewals, shape, shapes, scale, scales, mean, b10, verdict)
        )
    note = [sentences.meanings(estimates)]
    if any(each.shared_shape for each in estimates):
        note.append("* This profile cannot settle a shape of its own, and takes that of all sites.")
    return Table(
        "weibull", "Weibull lifetimes, in operating hours",
        (
            ("Component (profile)", "text"), ("Renewals", "integer"), ("Shape", "number"), ("Range of shape", "text"),
            ("Scale", "integer"), ("Range of scale", "text"), ("Mean life", "integer"),
            ("One in ten fails by", "integer"), ("Pattern", "text"),
        ),
        rows,
        " ".join(note),
    )  # fmt: skip


def _crt_cells(crt: ImpliedCrt | None) -> tuple[Any, str]:
    return (None, "") if crt is None else (crt.months, _range([float(f"{end:.2g}") for end in crt.interval]))


def crts(parts: Sequence[Part]) -> Table:
    """Each component's call-out ratio and implied CRT, beside the study's."""
    rows = []
    for part in parts:
        usage, own = in_all([part]), part.study_crt
        if math.isnan(usage.ratio):
            continue
        compared = (None, "") if own is None else (own, "contradicted" if part.contradicted else "agrees")
        rows.append((part.name, usage.planned, usage.called_out, usage.ratio, *_crt_cells(part.crt), *compared))
    columns: Any = (
        ("Component", "text"), ("Parts on visits", "integer"), ("Parts at call-outs", "integer"),
        ("Call-out ratio", "percent"), ("Implied CRT (months)", "price"), ("Range", "text"),
        ("Study's CRT (months)", "price"), ("Verdict", "text"),
    )  # fmt: skip
    width = 8 if any(part.study_crt is not None for part in parts) else 6
    known = any(part.crt or part.changes.reset_ages for part in parts)
    return Table(
        "call_outs",
        "Call-outs, and the warning time (CRT) that they imply",
        columns[:width],
        [row[:width] for row in rows],
        "The CRT is the time between visible damage and failure. The fewer parts that visits catch, the shorter it is."
        if known
        else "To see the CRT that these ratios imply, give the Inspections per year.",
    )


def fates(record: Record) -> Table:
    """Where every line went. A rule is listed even if it dropped nothing."""
    rows = []
    for name in dict.fromkeys((*IN_THE_FIT, *FATES)):
        at = record.ordered(name)
        if at.size or FATE[name] in BY_RULE:
            parts = np.bincount(record.lines.part[at])
            names = [record.part_names[each] for each in np.argsort(-parts, kind="stable")[: np.count_nonzero(parts)]]
            number = None if name in ("returned", "ignored_code", "no_part") else np.abs(record.net[at]).sum()
            rows.append(
                (FATES[name], at.size, number, "" if name == "no_part" else listed(list(filter(None, names)), 4))
            )
    columns: Any = (("Outcome", "text"), ("Lines", "integer"), ("Parts", "integer"), ("Components", "text"))
    return Table("order_lines", "What became of the order lines", columns, rows, "Parts are counted after returns.")


def drivers(parts: Sequence[Part]) -> Table:
    """The count regressions."""
    effects = [(part.name, effect) for part in parts for effect in part.effects]
    unused = {f"{name} ({why})": None for part in parts for name, why in part.unused_drivers.items()}
    return Table(
        "drivers", "What drives demand",
        (("Component", "text"), ("Driver", "text"), ("Change", "text"), ("Demand times", "price"), ("Range", "text"),
         ("Beyond chance", "text")),
        [(name, each.driver, each.change, each.ratio, _range(each.interval), each.clear) for name, each in effects],
        "Demand is renewals for each position and operating hour, with the other drivers held equal. 1 is no effect."
        + (f" Not used for some or all components: {listed(list(unused))}." if unused else ""),
        [at for at, (_, each) in enumerate(effects) if each.clear and each.driver != AGE],
        terminal=False,
    )  # fmt: skip


def sites(usages: Sequence[SiteUsage]) -> Table:
    """Demand and call-outs at each site."""
    return Table(
        "sites", "Sites",
        (("Site", "text"), ("Age (hours)", "integer"), ("Renewals", "integer"), ("Expected renewals", "decimal"),
         ("Call-out ratio", "percent"), ("Inspections a year", "number"), ("Implied CRT (months)", "price"),
         ("Range", "text")),
        [(each.name, each.age, each.usage.renewals, each.expected, each.usage.ratio, each.inspections,
          *_crt_cells(each.crt)) for each in usages],
        "All components together, so a site's CRT is an average over the parts that it used.",
        terminal=False,
    )  # fmt: skip


def call_outs_by_age(usages: Sequence[Usage], width: float) -> Table:
    """The call-out ratio in each band."""
    return Table(
        "call_outs_by_age", "Call-outs by machine age",
        (("Age (hours)", "text"), ("Parts on visits", "integer"), ("Parts at call-outs", "integer"),
         ("Call-out ratio", "percent")),
        [(band_name(width, band), each.planned, each.called_out, each.ratio)
         for band, each in enumerate(usages) if not math.isnan(each.ratio)],
        terminal=False,
    )  # fmt: skip


def band_rows(part: Part) -> Iterator[dict[str, float]]:
    """A component's bands, by JSON key."""
    bands = part.bands
    columns = {
        "from_age": bands.ends - bands.width,
        "to_age": bands.ends,
        "positions": bands.positions,
        "renewals": bands.renewals,
        "expected_renewals": part.expected_by_band if part.overall.life else np.full(bands.ends.size, np.nan),
        "per_position": bands.per_position,
        "cumulative": np.cumsum(bands.per_position),
        "first_failures": first_failures(bands.per_position),
    }
    return (dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist())


def age_bands(parts: Sequence[Part]) -> Table:
    """Renewals by age, and the first-failure distribution."""
    rows = [
        (part.name, band_name(part.bands.width, band), *list(row.values())[2:])
        for part in parts
        for band, row in enumerate(band_rows(part))
        if row["positions"]
    ]
    note = (
        "A position that was watched for half of a band counts as half. The last two columns need every band from new."
    )
    if noisy := sentences.negative_shares(parts):
        note += f" A negative share of first failures is noise in the counts: see {listed(noisy)}."
    return Table(
        "renewals_by_age", "Renewals by machine age",
        (("Component", "text"), ("Age (hours)", "text"), ("Positions watched", "decimal"), ("Renewals", "integer"),
         ("Expected renewals", "decimal"), ("Renewals per position", "number"), ("Running sum", "number"),
         ("First failures", "percent")),
        rows, note, terminal=False,
    )  # fmt: skip


def plotted(parts: Sequence[Part]) -> Table:
    """The plotted fit, and how well other distributions would do."""
    others = ("lognormal", "normal", "gamma", "exponential")
    rows = []
    for part in parts:
        if part.curves:
            life: Any = part.curves["Weibull"].life
            scores = (part.curves[name].r_squared if name in part.curves else None for name in ("Weibull", *others))
            rows.append((part.name, life.shape, life.scale, *scores))
        else:
            rows.append((f"{part.name}: {part.why_no_curves}", *[None] * 7))
    return Table(
        "other_fits", "The plotted fit, and other distributions",
        (("Component", "text"), ("Weibull shape", "number"), ("Weibull scale", "integer"),
         *((f"R², {name}", "percent") for name in ("Weibull", *others))),
        rows,
        "A line through the first failures on a probability plot, as in Stein (2009). R² says how closely a curve "
        "follows the points; running sums flatter it, so small differences mean little.",
        terminal=False,
    )  # fmt: skip


def left_out(record: Record) -> Table:
    """The lines that the rules dropped, then those that could not be placed."""
    table, lines = record.inputs.tables["orders"], record.lines
    at = record.ordered(*FATES.keys() - {*IN_THE_FIT, "returned", "outside_window", "ignored_code"})
    at = at[np.lexsort((record.fate[at], ~np.isin(record.fate[at], BY_RULE)))]
    labels = list(FATES.values())
    rows = [
        (labels[record.fate[line]], str(table.rows[line]), table["date"][line].item().date(), table["site"][line],
         table["component"][line], lines.quantity[line], table["reason"][line][:60])
        for line in at[:_MOST_LINES].tolist()
    ]  # fmt: skip
    cut = f"The first {_MOST_LINES:,} of {at.size:,}. The JSON has the row of each." if at.size > _MOST_LINES else ""
    return Table(
        "left_out", "Lines left out",
        (("Why", "text"), ("Row", "text"), ("Date", "date"), ("Site", "text"), ("Component", "text"),
         ("Quantity", "number"), ("Reason given", "text")),
        rows,
        cut, terminal=False, cut=cut,
    )  # fmt: skip
