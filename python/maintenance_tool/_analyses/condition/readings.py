"""Finds the life and the age of each reading, and the renewals that nobody recorded."""

from __future__ import annotations

import numpy as np

from maintenance_tool._analyses.condition.events import DAY, NEEDS_RATE, Events, read_events, seconds
from maintenance_tool._analyses.condition.inputs import METER
from maintenance_tool._analyses.condition.records import Records, faults, hours, rows_named, unit_column
from maintenance_tool._analyses.formats import counted
from maintenance_tool._arrays import Bools, Floats, Ints
from maintenance_tool._inputs.checked import Inputs
from maintenance_tool._inputs.columns import did_you_mean
from maintenance_tool._inputs.table import InputTable
from maintenance_tool._models.proportional_hazards.histories import Lives, Readings, firsts, lasts, usual_gap

_SHUFFLED = 0.3  # where the age falls at more than this share of the steps, the rows are in no order of time
_NEW_LIFE = "If the unit was renewed, add that life to the Events, as running if it still is."


def from_events(inputs: Inputs, names: list[str]) -> Records:
    """Join the readings to the events."""
    events, table = read_events(inputs), inputs.tables["readings"]
    age, date = table["age"], seconds(table["date"])
    if len(table) and not (table.heading("age") or table.heading("date")):
        table.fault(None, "age", "the Readings table has no column Age or Date. Add either.")
    else:
        faults(table, "age", np.isnan(age) & np.isnan(date), "the age is missing. Enter it, or the reading's Date.")
    inputs.stop_if_faulty()
    life = _lives_of(table, events, age, date)
    inputs.stop_if_faulty()
    age = _ages(table, events, life, age, date)
    inputs.stop_if_faulty()

    dated = ~np.isin(life, life[np.isnan(date)])
    rows = np.lexsort((np.where(dated, age, 0), np.where(dated, date, 0), life))
    renewed = _unrecorded_renewals(inputs, table, rows, life[rows], age[rows], dated[rows], names)
    by_age = np.lexsort((age[rows], np.cumsum(firsts(life[rows]) | renewed)))
    rows = rows[by_age]
    life, age = life[rows], age[rows]

    # An unrecorded renewal ends a life of its own, at the last reading before it.
    owner, before = life + np.cumsum(renewed), np.flatnonzero(renewed) - 1
    source = np.repeat(np.arange(len(events.end)), 1 + np.bincount(life[renewed], minlength=len(events.end)))
    recorded = lasts(source)
    end, entry = events.end[source], np.where(firsts(source), events.entry[source], 0)
    end[~recorded] = np.maximum(age[before], entry[~recorded])
    latest = np.full(len(source), np.nan)
    latest[owner[lasts(owner)]] = age[lasts(owner)]
    end = np.where(np.isnan(end), np.maximum(latest, entry), end)
    faults(
        events.table, "age", np.isnan(end), "the unit has no reading to take its age from. Enter its age now, or "
        "with dates the day on which the Records end (window_end).", events.rows[source],
    )  # fmt: skip
    faults(
        table, "age", age > end[owner] * (1 + 1e-9),
        lambda at: f"the reading at {hours(age[at])} comes after "
        + (f"the unit's present age, {hours(end[owner[at]])}, in {events.row(life[at])}. Bring that up to date."
           if events.running[life[at]] else
           f"its life ended, at {hours(end[owner[at]])} in {events.row(life[at])}. Correct either. {_NEW_LIFE}"),
        rows,
    )  # fmt: skip
    # Without dates, a fall in age may also be the life after the event. It is if only the earlier readings reach it.
    short, reach = events.end[source] - latest, 2 * usual_gap(owner, age)
    stops_short = np.isin(source, source[recorded & (short > reach) & ~events.running[source]])
    faults(
        table, "age", renewed & ~dated[by_age] & (stops_short & (short >= 0) & (short <= reach))[owner - 1],
        lambda at: f"the age starts again here, after the life in {events.row(life[at])} ended. {_NEW_LIFE}", rows,
    )  # fmt: skip
    inputs.stop_if_faulty()
    lives = Lives(events.unit[source], entry, end, events.failed[source] & recorded, events.running[source] & recorded)
    readings = Readings(owner, np.minimum(age, end[owner]), [table.extras[name][rows] for name in names])
    _warn_of_repeats(inputs, table, rows, readings, date[rows])
    return Records(lives, readings, names, events.units.names, table, int(renewed.sum()), events.taken, rows)


def _lives_of(table: InputTable, events: Events, age: Floats, date: Floats) -> Ints:
    """By the Life column where there is one, else by date, else by the order of the rows."""
    label = events.labels.find(table["life"]) if (events.label >= 0).any() else np.full(len(table), -1)
    column = unit_column(table)
    if column == "life" and (events.label >= 0).all() and len(events.labels.names) == len(events.label):
        unit = np.r_[events.unit[events.label.argsort()], -2, -1][label]  # every life has a name of its own
    elif len(events.units.names) == 1 and not any(table["unit"]):
        unit = np.zeros(len(table), dtype=np.int64)
    elif column == "life" or (len(table) and not table.heading("unit")):
        table.fault(None, "unit", "the Readings table does not name the units. Add a column Unit.")
        return label
    else:
        unit = events.units.find(table["unit"])
    faults(table, column, unit == -1, "the unit is missing. Enter its name.")
    faults(
        table, column, unit == -2,
        lambda at: f'the Events have no {column} "{table[column][at]}".'
        f"{did_you_mean(table[column][at], events.table[column][:500])} Correct the name, or add it to the Events.",
    )  # fmt: skip
    table.findings.stop_if_faulty()

    count = np.bincount(events.unit)
    first = np.cumsum(count) - count
    life = first[unit]
    named = label != -1
    width = len(events.labels.names) + 2
    keys, wanted = events.unit * width + events.label, unit[named] * width + label[named]
    order = keys.argsort()
    life[named] = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    faults(
        table, "life", named & (events.label[life] != label) | (events.unit[life] != unit),
        lambda at: f'the Events have no life "{table["life"][at]}" of this unit. Correct it, or add it to the Events.',
    )  # fmt: skip
    undated = np.r_[events.unit[np.isnan(events.date) & ~events.running], unit[~named & np.isnan(date)]]
    by_date = ~named & ~np.isin(unit, undated)
    life[by_date] = _by_date(table, events, np.flatnonzero(by_date), unit[by_date], age[by_date], date[by_date])
    rows = np.flatnonzero(~named & ~by_date & (count[unit] > 1))
    rows = rows[np.lexsort((np.where(np.isin(unit[rows], unit[np.isnan(date)]), 0, date[rows]), unit[rows]))]
    life[rows] += _by_order(table, events, rows, unit[rows], age[rows])
    return life


def _day_end(date: Floats) -> Floats:
    """An event that has a date but no time may have come at any hour of that day."""
    return np.where(date % DAY == 0, date + DAY - 1, date)


def _by_date(table: InputTable, events: Events, rows: Ints, unit: Ints, age: Floats, date: Floats) -> Ints:
    def key(units: Ints, dates: Floats) -> Ints:
        return (units << 40) + np.nan_to_num(dates, nan=2**38).astype(np.int64)

    last = np.flatnonzero(lasts(events.unit))[unit]
    closes = _day_end(events.date)
    life = np.minimum(np.searchsorted(np.sort(key(events.unit, closes)), key(unit, date)), last)
    # On the day of an event, a low age belongs to the new life.
    brief = events.date[life] - events.began[life] < 2 * DAY
    life += (life < last) & (date >= events.date[life]) & (age < events.end[life] / 2) & ~brief
    faults(
        table, "date", date > closes[life],
        lambda at: f"the reading comes after the date in {events.row(life[at])}, the unit's last. "
        + ("Bring that up to date." if events.running[life[at]] else f"Correct either. {_NEW_LIFE}"), rows,
    )  # fmt: skip
    return life


def _by_order(table: InputTable, events: Events, rows: Ints, unit: Ints, age: Floats) -> Ints:
    """Which life of its unit each reading is in, if each fall in age starts the next."""
    faults(
        table, "age", np.isnan(age), "the age is missing. Enter it, or give each of this unit's events a Date.", rows
    )
    first = firsts(unit)
    falls = np.cumsum(~first & (age < np.roll(age, 1)))
    run = falls - falls[first][np.cumsum(first) - 1]
    lives, last = np.bincount(events.unit)[unit], np.flatnonzero(lasts(events.unit))[unit]
    just_begun = events.running[last] & (events.end[last] <= usual_gap(unit, age)) & (run == lives - 2)
    faults(
        table, "age", lasts(unit) & (run != lives - 1) & ~just_begun & ~np.isnan(age),
        lambda at: f"going by the falls in age, this unit's readings cover {counted(run[at] + 1, 'life', 'lives')}, "
        f"but the Events have {lives[at]}. Add any renewal that was not recorded, or give both tables a column Life "
        "or Date." + f' If the ages are meter readings, use --set "ages_are={METER}".' * (not run[at]), rows,
    )  # fmt: skip
    return run


def _ages(table: InputTable, events: Events, life: Ints, age: Floats, date: Floats) -> Floats:
    """Where the age is blank, the unit is taken to have run evenly through its life."""
    blank, began = np.isnan(age), events.began[life]
    from_date = (date - began) * events.pace[life]
    from_date = np.where(date <= _day_end(events.date[life]), np.fmin(from_date, events.end[life]), from_date)
    unknown = blank & np.isnan(began + events.pace[life])
    faults(
        table, "age", unknown & firsts(life),
        lambda at: f"the age cannot be worked out from the date. Enter it; or give {events.row(life[at])} a Date and a "
        f"Start date; or {NEEDS_RATE}.",
    )  # fmt: skip
    faults(
        table, "date", blank & (date < began - DAY),
        lambda at: f"the reading comes before the start of the life in {events.row(life[at])}. Correct either.",
    )  # fmt: skip
    if unknown.any() and not table.findings:
        faults(table, "age", unknown, f"the age cannot be worked out from the date. Enter it, or {NEEDS_RATE}.")
    return np.where(blank, np.maximum(from_date, 0), age)


def _unrecorded_renewals(
    inputs: Inputs, table: InputTable, rows: Ints, life: Ints, age: Floats, dated: Bools, names: list[str]
) -> Bools:
    """Marks the readings at which the age falls back within one recorded life."""

    def falls_among(chosen: Bools) -> Bools:
        falls = np.zeros(len(rows), dtype=bool)
        falls[chosen] = ~firsts(life[chosen]) & (age[chosen] < np.roll(age[chosen], 1))
        return falls

    given = ~np.isnan(table["age"][rows])
    falls = falls_among(given)
    if not falls.any():
        return falls
    # One kind of reading may be listed below another, so the age must also fall among readings of one kind.
    within = [life[falls_among(given & ~np.isnan(table.extras[name][rows]))] for name in names or table.extras]
    falls &= np.isin(life, np.concatenate([life[dated], *within]))
    if (falls & ~dated).sum() > max(2, _SHUFFLED * (~firsts(life) & ~dated).sum()):
        inputs.warn(
            "The readings are not in order of time, so they were sorted by age. A renewal that was not recorded "
            "cannot be spotted that way: add a column Date, or sort the rows."
        )
        falls &= dated
    earlier = np.roll(age, 1)
    faults(
        table, "age", falls & (age > earlier / 2) & (age > 2 * usual_gap(life, age)),
        lambda at: f"the age falls from {hours(earlier[at])} in row {table.rows[rows[at - 1]]} to {hours(age[at])}, "
        "which is too little for a renewal. Correct the age or the order of the rows, or record the renewal.",
        rows,
    )  # fmt: skip
    if falls.any():
        inputs.warn(
            f"The age falls without an event, which shows {counted(int(falls.sum()), 'unrecorded renewal')} "
            f"({rows_named(table, rows[falls])}). Each earlier life counts as changed at its last reading. If one "
            "failed, add it to the Events."
        )
    return falls


def _warn_of_repeats(inputs: Inputs, table: InputTable, rows: Ints, readings: Readings, date: Floats) -> None:
    same = ~firsts(readings.life) & (readings.age == np.roll(readings.age, 1)) & ~(date > np.roll(date, 1))
    differs = np.zeros(len(rows), dtype=bool)
    for values in readings.columns:
        differs |= same & (np.abs(values - np.roll(values, 1)) > 0)
    if differs.any():
        inputs.warn(
            f"Some readings give a second value for the same unit and age ({rows_named(table, rows[differs])}). The "
            "later row was used."
        )
