"""The review in words and tables. All of it is for the supplier's eyes only."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from maintenance_tool._analyses.formats import counted, listed, percent, text
from maintenance_tool._analyses.quote.words import Columns
from maintenance_tool._analyses.result import Chart, Figure, Result, Series, Table
from maintenance_tool._analyses.review.reading import Running, read_running
from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.checked import Progress, no_progress
from maintenance_tool._inputs.raw import RawInputs
from maintenance_tool._quote.offering import USUAL_SPREAD
from maintenance_tool._quote.review import CALL_OUTS, CALLED_OUT, FALSE_ALARMS, PLANNED, UNMARKED, UNWORN, WORK, Review

Data = dict[str, Any]
_BAND: Columns = [("Expected", "decimal"), ("Low (P10)", "integer"), ("High (P90)", "integer")]
_MOST_CELLS = 2_000


def review_contract(raw: RawInputs, progress: Progress = no_progress) -> Result:
    """`raw` is that of `field`, with the quote's borrowed."""
    running = read_running(raw, progress)
    data = _data(running)
    version, money = running.version, data["money"]
    currency, work = data["currency"], data["work"]
    figures = [
        Figure(f"Work so far, {currency}", work["actual"], "money"),
        Figure(f"The quote expected, {currency}", work["expected"], "money"),
    ]
    if _allows_for_doubt(data):
        figures.insert(1, Figure(f"The quoted lives give, {currency}", data["typical_work"], "money"))
    if money:
        loss = money["chance_of_loss"]
        is_rare = loss < 0.001 and data["years_left"]
        figures += [
            Figure(f"Result so far, {currency}", money["result_so_far"], "money"),
            Figure(f"Expected result of the term, {currency}", money["expected_result"], "money"),
            Figure("Chance of a loss over the term", "under 0.1%" if is_rare else loss, "percent"),
            Figure(f"Re-priced fee a year, {currency}", money["repriced_fee"], "money"),
        ]
    return Result(
        _headline(data),
        figures=figures,
        notes=[*filter(None, (_components_note(data), _money_note(running, data))), _subject(running)],
        charts=[_chart(running.review, currency)],
        tables=list(_tables(running, data)),
        assumptions=list(_assumptions(running)),
        warnings=[*running.warnings, *_warnings(running)],
        data=data,
        title="Review of a running contract",
        settings=[
            Figure("Quote", f"{version.reference}, version {version.number}, {version.date}"),
            Figure("Offer", running.offer),
            Figure("Start", running.start),
            Figure("Sites in the orders", "; ".join(running.sites)),
        ],
    )


def _against(actual: float, runs: Floats) -> Data:
    low, high = np.quantile(runs, [0.1, 0.9], method="inverted_cdf").tolist()
    return {"actual": float(actual), "expected": float(runs.mean(dtype=float)), "p10": low, "p90": high}


def _data(running: Running) -> Data:
    review, version = running.review, running.version
    band, parts, actual = review.band, review.parts, review.actual
    years = (review.year[review.on_record] + 1).tolist()
    marked = not review.ordered[UNMARKED].any()
    return {
        "customer": version.customer or None,
        "currency": version.terms["currency"],
        "reference": version.reference,
        "version": version.number,
        "offer": running.offer,
        "start": running.start,
        "from": running.first_day,
        "until": running.last_day,
        "years_left": review.edges[-1] - review.edges[review.on_record[-1] + 1],
        "work": _against(actual[WORK].sum(), review.work_so_far(band)),
        "typical_work": review.work_so_far(review.by_chance).mean(),
        "chance": review.chance,
        "chance_explains": review.chance >= FALSE_ALARMS,
        "years": [
            {
                "year": year,
                "share": review.edges[period + 1] - review.edges[period],
                "work": _against(actual[WORK, at], band.compared[WORK, :, period]),
                "parts": _against(parts[:, at].sum(), band.parts[:, :, at].sum(axis=1)),
                "call_outs": _against(actual[CALL_OUTS, at], band.compared[CALL_OUTS, :, period]) if marked else None,
            }
            for at, (year, period) in enumerate(zip(years, review.on_record.tolist(), strict=True))
        ],
        "components": [
            {
                "name": running.labels[group],
                **_against(parts[group].sum(), band.parts[:, group].sum(axis=1)),
                "chance": review.chance_by_group[group],
                "chance_explains": bool(review.chance_by_group[group] >= FALSE_ALARMS),
                "life_factor": review.life_factors[group],
                "years": [
                    {"year": year, **_against(parts[group, at], band.parts[:, group, at])}
                    for at, year in enumerate(years)
                ],
            }
            for group in np.flatnonzero(review.is_compared[CALLED_OUT]).tolist()
        ],
        "crt_factor": review.crt_factor,
        "money": _money(review) if review.study.contract.offers[0].has_fee else None,
    }


def _money(review: Review) -> Data:
    (fees, costs, fee), left, contract = review.outlook, review.left, review.study.contract
    spans, mean = np.diff(review.edges), costs.mean(axis=0)
    repriced = fee * (1 + contract.indexation) ** review.year * spans
    results = fees.sum() - costs.sum(axis=1)
    return {
        "result_so_far": (fees - mean)[review.on_record].sum(),
        "expected_result_left": (fees - mean)[left].sum(),
        "expected_result": results.mean(),
        "chance_of_loss": np.mean(results < -1e-9 * fees.sum()),
        "covered_cost_left": np.quantile(costs[:, left].sum(axis=1), contract.confidence),
        "agreed_fee": fees[left[0]] / spans[left[0]] if left.size else math.nan,
        "repriced_fee": repriced[left[0]] / spans[left[0]] if left.size else math.nan,
        "periods": [
            {
                "year": review.year[at] + 1,
                "share": spans[at],
                "on_record": at in review.on_record,
                "fee": fees[at],
                "cost": mean[at],
                "cost_p90": math.nan if at in review.on_record else np.quantile(costs[:, at], 0.9),
                "repriced_fee": repriced[at] if at in left else math.nan,
            }
            for at in range(spans.size)
        ],
    }


def _amount(data: Data, amount: float) -> str:
    return f"{data['currency']} {text(abs(amount), 'money')}"


def _allows_for_doubt(data: Data) -> bool:
    """Whether the quote expected other work than its lives give, taken as known."""
    return bool(abs(data["typical_work"] - data["work"]["expected"]) > 0.005 * data["typical_work"])


def _headline(data: Data) -> str:
    work, typical = data["work"], data["typical_work"]
    gap = work["actual"] / typical - 1 if typical else math.inf if work["actual"] else 0.0
    way = "above" if gap > 0 else "below"
    size = f"{abs(gap):.0%} {way}" if math.isfinite(gap) else way
    whose = "what the quoted lives give" if _allows_for_doubt(data) else "the quote"
    stands = f"The work so far is {size} {whose}" if abs(gap) >= 0.005 else "The work so far is as quoted"
    if data["chance_explains"]:
        return f"{stands}, and chance can explain that." if abs(gap) >= 0.005 else f"{stands}."
    if work["p10"] <= work["actual"] <= work["p90"]:
        return f"{stands}. Chance does not explain that, but the quote's band allowed for it."
    return f"{stands}, and chance does not explain that."


def _subject(running: Running) -> str:
    version = running.version
    return (
        f"{version.customer or 'The customer'}: {running.offer}, under version {version.number} of "
        f"{version.reference}, from {running.first_day} to {running.last_day}. {running.account}"
    )


def _components_note(data: Data) -> str:
    odd = [each for each in data["components"] if not each["chance_explains"]]
    odd.sort(key=lambda each: -abs(each["actual"] - each["expected"]))
    named = [f"{each['name']} ({each['actual']:,.0f} parts against {each['expected']:,.1f})" for each in odd]
    return f"Beyond chance: {listed(named, 3)}." if odd else "No component's count is beyond chance."


def _money_note(running: Running, data: Data) -> str:
    if not (money := data["money"]):
        return f"{running.offer} is billed by use, so there is no fee to re-price."
    outcome = f"a {'gain' if money['expected_result'] >= 0 else 'loss'} of {_amount(data, money['expected_result'])}"
    if not data["years_left"]:
        return f"The term is over, with {outcome}."
    note = f"Expect {outcome} over the whole term."
    if math.isnan(money["repriced_fee"]):
        return note
    return (
        f"{note} Priced today, the {data['years_left']:.3g} years left would take "
        f"{_amount(data, money['repriced_fee'])} a year, against the agreed {_amount(data, money['agreed_fee'])}."
    )


def _year(each: Data) -> str:
    return f"{each['year']}" + f" ({each['share']:.0%} of it)" * bool(each["share"] < 1 - 1e-6)


def _chart(review: Review, currency: str) -> Chart:
    years = review.edges[review.on_record[0] : review.on_record[-1] + 2]
    runs = review.band.compared[WORK][:, review.on_record].cumsum(axis=1)
    low, high = np.quantile(runs, [0.1, 0.9], axis=0)
    series = [
        Series("Orders", np.append(0, review.actual[WORK].cumsum()), years, "line and points", 0),
        Series("Expected", np.append(0, runs.mean(axis=0)), years, "line", 7),
        Series("Low (P10)", np.append(0, low), years, "dashed", 7),
        Series("High (P90)", np.append(0, high), years, "dashed", 1),
    ]
    title = "The work so far, against the quote's band"
    return Chart("work", title, "xy", "Years since the start", currency, series, y_format="money")


def _outside(rows: list[Data]) -> list[int]:
    return [at for at, each in enumerate(rows) if not each["p10"] - 1e-6 <= each["actual"] <= each["p90"] + 1e-6]


def _tables(running: Running, data: Data) -> Iterator[Table]:
    years, components, currency = data["years"], data["components"], data["currency"]
    columns: Columns = [
        ("Year", "text"), (f"Work, {currency}", "money"), *((label, "money") for label, _ in _BAND),
        ("Worn parts", "integer"), ("Expected", "decimal"), ("Call-outs", "integer"),
        ("Expected", "decimal"),
    ]  # fmt: skip

    def pair(figures: Data | None) -> list[float | None]:
        return [figures["actual"], figures["expected"]] if figures else [None, None]

    rows: list[list[Any]] = [
        [_year(each), *each["work"].values(), *pair(each["parts"]), *pair(each["call_outs"])] for each in years
    ]
    rows += [["So far", *data["work"].values(), *[None] * 4]] if years[1:] else []
    note = "Work is the worn parts and their labour at the quote's rates, without visits and before inflation."
    yield Table("by_year", "By year", columns, rows, f"{note} One year in five falls outside its band by chance.")
    columns = [
        ("Component", "text"), ("Worn parts", "integer"), *_BAND, ("Chance explains it", "text"),
        ("Life here", "percent"),
    ]  # fmt: skip
    names = ("name", "actual", "expected", "p10", "p90", "chance_explains", "life_factor")
    note = "Life here is a share of the life in the quote, with the orders weighed in. The years left rest on it."
    yield Table("by_component", "By component", columns, [[each[name] for name in names] for each in components], note)
    if money := data["money"]:
        yield _fee_table(running, money, currency)
    cells = [{"name": each["name"], **year} for each in components for year in each["years"]]
    if years[1:]:
        cells = [cells[at] for at in _outside(cells)] if len(cells) > _MOST_CELLS else cells
        columns = [("Component", "text"), ("Year", "integer"), ("Worn parts", "integer"), *_BAND, ("Band", "text")]
        rows = [[*each.values(), ""] for each in cells]
        for at in _outside(cells):
            rows[at][-1] = "above" if cells[at]["actual"] > cells[at]["p90"] else "below"
        yield Table("by_component_and_year", "By component and year", columns, rows, terminal=False)


def _fee_table(running: Running, money: Data, currency: str) -> Table:
    contract = running.review.study.contract
    columns: Columns = [
        ("Year", "text"), ("Basis", "text"), ("Agreed fee", "money"), ("Your cost", "money"), ("Result", "money"),
        ("High cost (P90)", "money"), ("Re-priced fee", "money"),
    ]  # fmt: skip
    rows: list[list[Any]] = [
        [
            _year(each), "orders" if each["on_record"] else "expected", each["fee"], each["cost"],
            each["fee"] - each["cost"], each["cost_p90"], each["repriced_fee"],
        ]
        for each in money["periods"]
    ]  # fmt: skip
    fees, costs = (sum(row[at] for row in rows) for at in (2, 3))
    rows.append(["Whole term", None, fees, costs, fees - costs, None, None])
    note = "In the money of each year, with any penalties."
    if not math.isnan(money["repriced_fee"]):
        note += (
            f" The re-priced fee leaves a margin of {percent(contract.margin or 0)} at {percent(contract.confidence)} "
            "confidence over the years left, and makes up for no earlier loss. A short term carries more risk a year, "
            "so this fee can exceed the agreed one at a site that is as quoted."
        )
    return Table("fee_and_cost", f"Fee and cost, {currency}", columns, rows, note, [len(rows) - 1])


def _warnings(running: Running) -> Iterator[str]:
    review, contract = running.review, running.review.study.contract

    def named(groups: Any) -> str:
        return listed([running.labels[at] for at in np.flatnonzero(groups)])

    if contract.offers[0].has_fee and not contract.cost_share:
        yield "Your cost is taken at the full rates, and nothing is re-priced. Enter your cost share and margin."
    elif contract.offers[0].has_fee and contract.margin is None:
        yield "Nothing is re-priced, as the study has no Margin. Enter it."
    if review.crt_factor != 1:
        yield (
            f"{'More' if review.crt_factor < 1 else 'Fewer'} of the worn parts were call-outs than chance explains. "
            f"The years left take every CRT at {review.crt_factor:.0%} of the quote's. Check that the visits are made "
            "as planned."
        )
    if unmarked := review.ordered[UNMARKED].sum():
        yield (
            f"For {counted(unmarked, 'part')} the orders do not say whether it was a call-out, so each is costed at "
            "the quote's usual mix. Too many call-outs would not show: add the column Visit, or Your codes."
        )
    if (unclear := ~review.is_compared[PLANNED] & (review.scheduled >= 0.5)).any():
        yield (
            f"The plan renews {named(unclear)} unworn, but no order is marked calendar, so only call-outs can be "
            'compared. Mark those changes, as in --set "codes=calendar=PM03".'
        )
    if (extra := review.ordered[UNWORN].sum(axis=1) > 1.25 * review.scheduled + 0.5).any():
        yield (
            f"More parts were changed unworn than the plan has, for {named(extra)}. Their cost is left out, and the "
            "parts look longer-lived for it."
        )
    if running.first_day > running.start:
        yield f"The orders are complete only from {running.first_day}. The cost before that day is an expected one."


def _assumptions(running: Running) -> Iterator[str]:
    review = running.review
    yield (
        "The lives, the plan, the rates and the fees are those of the issued version, whatever the study says now. "
        "Your cost share, margin and confidence are the study's of today."
    )
    yield (
        "Your cost is the orders at the quote's rates, times your cost share: it is not read from your books. Visits, "
        "planned renewals and the hours that a failure takes are as quoted. Crashes are left out, as no fee covers "
        "them."
    )
    yield (
        f"Chance does not explain a difference if, with the quote's lives, fewer than {percent(FALSE_ALARMS)} of "
        f"{review.runs:,} simulated terms lie as far out. The components share one such allowance. The band also has "
        "the quote's doubts and its spread between sites."
    )
    if review.widens_spread:
        cause = "the orders lie outside the quote's band" if review.spread_is_known else "the quote did not say"
        yield f"For the years left, sites are taken to differ by at least the usual {USUAL_SPREAD}, as {cause}."
    if review.study.parts.own_staff.any():
        yield "Parts that the customer's own staff change are not compared."
