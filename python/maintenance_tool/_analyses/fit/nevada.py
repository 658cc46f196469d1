"""A Nevada chart: a row for each period of shipment, with the units shipped and the returns of each later period."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from maintenance_tool._analyses.fit.glance import Glance, are_counts, name_of
from maintenance_tool._analyses.fit.lives import Account, Lives
from maintenance_tool._analyses.formats import listed
from maintenance_tool._arrays import Floats
from maintenance_tool._inputs.columns import quoted
from maintenance_tool._inputs.dates import parse_date

_DAY = 86_400
_EXPECTED = 4  # so many returns, and chance would hardly leave none
_COUNTED = re.compile(r"(?:(month|week|quarter|year|period|mis|m|w|q|p) ?)?([0-9]{1,3})(?: (month|week|year)s?)?")
_RETURNS = re.compile(r"^(?:return|fail|claim)[a-z]*(?: in)?[\W_]+|[\W_]+(?:return|fail|claim)[a-z]*$", re.IGNORECASE)
_SHIPPED = re.compile("ship|sold|sales|produced|built|deliver|install|service|units|qty|quantity|volume")
_UNITS = {"m": "months", "w": "weeks", "q": "quarters", "y": "years"}


def periods(texts: Sequence[str]) -> tuple[Floats, str] | None:
    """Each period as a number, and the unit between them ("" for bare numbers); None unless all are of one kind."""
    texts = [text.lower() for text in texts]
    for pattern, unit in ((r"q([1-4])", "quarters"), (r"(?:w|wk|cw)([0-9]{1,2})", "weeks")):
        found = [re.fullmatch(rf"([0-9]{{4}})\W*{pattern}|{pattern}\W+([0-9]{{4}})", text) for text in texts]
        pairs = [(int(each[1] or each[4]), int(each[2] or each[3])) for each in found if each]
        if len(pairs) == len(texts):
            numbers = [_weeks(*pair) if unit == "weeks" else pair[0] * 4 + pair[1] for pair in pairs]
            return np.array(numbers, dtype=float), unit
    if all(re.fullmatch(r"(?:19|20)[0-9]{2}", text) for text in texts):
        return np.array(texts, dtype=float), "years"
    if all(counted := [_COUNTED.fullmatch(text) for text in texts]):
        words = "".join(each[1] or each[3] or "" for each in counted if each)
        return np.array([float(each[2]) for each in counted if each]), _UNITS.get(words[:1], "")
    return _dated(texts)


def _weeks(year: int, week: int) -> float:
    """Weeks since 1970. Week 1 holds the 4th of January."""
    return float((np.datetime64(f"{year:04}-01-04").astype(int) + 3) // 7 + week)


def _dated(texts: Sequence[str]) -> tuple[Floats, str] | None:
    """Months, whether written as such or as one day of each; other dates count in days."""
    readings = np.array([_as_date(text) for text in texts]).T / _DAY
    possible = [np.floor(days) for days in readings if not np.isnan(days).any()]
    for days in possible:
        dates = days.astype("datetime64[D]")
        months = dates.astype("datetime64[M]")
        if np.ptp(dates - months) == 0 or np.all((dates + 1).astype("datetime64[M]") > months):
            return months.astype(float), "months"
    return (min(possible, key=np.ptp), "days") if possible else None


def _as_date(text: str) -> tuple[float, ...]:
    if found := re.fullmatch(r"([0-9]{4})[-/. m]*([0-9]{1,2})|([0-9]{1,2})[-/. ]([0-9]{4})", text):
        return parse_date(f"{found[1] or found[4]}-{found[2] or found[3]}-1")
    if re.fullmatch(r"[^\W\d]+\W*(?:[0-9]{2}|[0-9]{4})?", text):
        return parse_date(f"1 {text}" if text[-1].isdecimal() else f"1 {text} 2000")
    return parse_date(text)


def chart_columns(seen: Glance) -> dict[int, str]:
    """The headers under which the reader is to read a Nevada chart, by position; none if the table is no such chart."""
    across = {at: _RETURNS.sub("", text) for at, text in enumerate(seen.texts)}
    across = {at: text for at, text in across.items() if text and periods([text])}
    named = {at for name, at in seen.used.items() if name in ("component", "profile")}
    others = [at for at, cells in enumerate(seen.filled) if cells and at not in named and at not in across]
    if len(across) < 2 or "status" in seen.used:
        return {}
    others.sort(key=lambda at: are_counts(seen.filled[at]))
    ship = next((at for at in others if periods(seen.filled[at][:2])), None)
    counts = [at for at in others if at != ship and are_counts(seen.filled[at])]
    counts = [at for at in counts if at < min(across)] or counts
    likeliest = [at for at in counts if at == seen.used.get("count")] or [
        at for at in counts if len(counts) == 1 or _SHIPPED.search(name_of(seen.texts[at]))
    ]
    age = seen.used.get("age")
    if ship is None or len(likeliest) != 1 or age is not None and are_counts(seen.filled[age]):
        return {}
    empty = {at: "" for at, cells in enumerate(seen.filled) if not cells}  # our own headers, if it was pasted on them
    return empty | across | {ship: "Unit", likeliest[0]: "Count"}


def nevada_lives(account: Account) -> tuple[Lives, str]:
    """The returns and the survivors of each shipment, and the unit of their ages."""
    table = account.table
    headers = [text for text in table.header.texts if text and periods([text])]
    for text in set(headers) & set(table.unused):
        table.fault(None, "", f'the column "{text}" holds text. Enter the number of units that came back.')
    while headers and headers[-1] not in table.extras:  # periods still to come
        headers.pop()
    if others := [f'"{text}"' for text in table.extras if text not in headers and "total" not in name_of(text)]:
        table.findings.warn(f"Not read as the returns of a period: {listed(others)}. Head each period as in 2024-03.")
    none = np.full(len(table), np.nan)
    returns = np.column_stack([np.empty((len(table), 0)), *(table.extras.get(text, none) for text in headers)])
    ages, unit = _ages(account, headers, ~np.isnan(returns))
    for row, at in np.argwhere((returns < 0) | (returns % 1 > 0) | (returns > 0) & (ages < 0)).tolist():
        cause = "these units came back before they were shipped" if ages[row, at] < 0 else "this is no number of units"
        table.fault(row, headers[at], f"{cause}. Enter the units of this shipment that came back in this period.")
    if _zeros_to_come(returns, ages):
        table.findings.warn(
            "The chart ends in zeros, which were read as periods that have passed with no returns. If they are still "
            "to come, the life is far too long: clear those cells."
        )
    returns = np.nan_to_num(returns)
    survivors = table["count"] - returns.sum(axis=1)
    account.refuse(
        survivors < 0, "count", "more units came back than were shipped. Give each period's returns, not a running sum."
    )
    table.findings.stop_if_faulty()

    step = np.diff(np.unique(ages[0, ages[0] == ages[0]])).min(initial=np.inf)
    step = step if np.isfinite(step) else 1.0
    cells = np.nonzero(returns)
    # Returns in the period of shipment itself show that units go out during it: on average, halfway.
    half = step / 2 if (ages[cells] == 0).any() else 0.0
    oldest = np.maximum(np.fmax.reduce(ages, axis=1, initial=-step) + half, 0)
    entries = np.fmin.reduce(ages, axis=1, initial=np.inf) - step + half
    rows = np.append(cells[0], np.arange(len(table)))
    account.layout = "as a Nevada chart"
    account.assumptions.append(
        "Each cell holds the returns of one period, and every return is a failure. "
        + (
            "Units went out in the middle of their period. "
            if half
            else "Its age is the whole periods since shipment. "
        )
        + "All other units ran to the last period."
    )
    lives = Lives(
        rows,
        np.append(ages[cells] + half, oldest),
        np.arange(rows.size) < cells[0].size,
        np.append(returns[cells], survivors),
        np.clip(entries, 0, oldest)[rows],
        np.append(np.maximum(ages[cells] - half, 0) if half else np.full(cells[0].size, np.nan), none),
    )
    return lives, unit


def _zeros_to_come(returns: Floats, ages: Floats) -> bool:
    """Whether the last period is all zeros; or, in a chart by age, all that lies beyond the first row's end."""
    if len(returns) < 2 or not np.nansum(returns):
        return False
    later = np.add.outer(np.arange(len(returns)), np.arange(returns.shape[1])) >= returns.shape[1]
    by_age = np.array_equal(ages[0], ages[-1])
    beyond = returns[later] if by_age else returns[:, -1][ages[:, -1] >= 0]
    return bool(beyond.size and (beyond == 0).all() and beyond.size * np.nanmean(returns) > _EXPECTED)


def _ages(account: Account, headers: list[str], filled: np.ndarray) -> tuple[Floats, str]:
    """The age of the units in each cell: negative before their shipment, and NaN after the record's end."""
    table = account.table
    across = periods(headers) if headers else None
    for row, text in enumerate(table["unit"]):
        if not text or not periods([text]):
            table.fault(row, "unit", f"{quoted(text)} is no period of shipment. Enter one such as 2024-03.")
    table.findings.stop_if_faulty()
    down, both = periods(table["unit"]), periods([*table["unit"], *headers])
    by_age = across and all(_COUNTED.fullmatch(text.lower()) for text in headers)
    if by_age and both:
        # Numbers on both sides are calendar periods if nothing comes back before it is shipped.
        before = np.subtract.outer(*np.split(both[0], [len(table)])) > 0
        by_age = (filled & before).any()
    if by_age and across and down and across[1] in ("", down[1] or across[1]):
        ages = np.tile(across[0], (len(table), 1))
        end = (down[0][:, None] + ages)[filled].max()
        return np.where(down[0][:, None] + ages <= end, ages, np.nan), across[1] or down[1]
    if not both or by_age:
        table.fault(None, "", "the periods of this Nevada chart are not of one kind. Write each as 2024-03.")
        table.findings.stop_if_faulty()
    assert both
    shipped, returned = np.split(both[0], [len(table)])
    if not re.search("[0-9]", "".join(headers)):  # months without their years run on from the first shipment
        shipped, returned = (
            shipped[0] + np.cumsum(np.diff(each, prepend=shipped[0]) % 12) for each in (shipped, returned)
        )
    return returned - shipped[:, None], both[1]
