"""Random studies as users type them, and a plain simulation of each that shares no code with the product."""

import math

import numpy as np

import maintenance_tool
from support.inspection import write_csv


def random_study(seed, rules=True, components=3):
    """Short lives, long CRTs and machines in service: where the formula fails."""
    rng = np.random.default_rng(seed)

    def maybe(chance, value):
        return value if rng.random() < chance else None

    def pick(*values):
        return values[rng.integers(len(values))]

    years = pick(2, 3.5, 5, 8, 12)
    settings = {
        "hours_per_year": pick(2000, 3750, 8000), "horizon_years": years, "inspection_cost": pick(200, 960, 3000),
        "preventive_cost": 40, "emergency_cost": 360, "downtime_cost": pick(0, 500, 4000), "downtime_hours": 2,
        "current_inspections": pick(None, 0, 0.5, 1, 4), "start_age_hours": maybe(0.4, pick(3000, 20_000, 50_000)),
        "discount_rate": maybe(0.5, 0.08), "inflation_rate": maybe(0.5, 0.03), "monitor_trip_cost": 150,
        "proposed_plan": pick("best", "best", "flexible", 0.5, 1, 3, 12), "max_inspections": 8,
        "warranty_years": maybe(0.15, 2),
    }  # fmt: skip
    rows = []
    for number in range(rng.integers(1, components + 1)):
        mean = settings["hours_per_year"] * math.exp(rng.uniform(math.log(0.6), math.log(15)))
        kind, shape, crt = (
            pick("Weibull", "Weibull", "gamma", "lognormal", "normal", "exponential"),
            rng.uniform(0.8, 4),
            pick(0, 1, 2.5, 6),
        )
        life = {"Mean": mean, "SD": None if kind == "exponential" else mean * rng.uniform(0.15, 0.3)}
        if kind in ("Weibull", "gamma"):
            life = {"Shape": shape, "Scale": mean / (shape if kind == "gamma" else 1)}
        varies = maybe(0.4 * bool(crt), pick("exponential", "gamma", "lognormal"))
        rows.append({
            "Component": f"P{number}", "Positions": int(rng.integers(1, 30)), "Unit price": pick(20, 300, 4000),
            "CRT": crt, "Distribution": kind, **life, "CRT distribution": varies,
            "CRT SD": crt / 2 if varies in ("gamma", "lognormal") else None, "Detection": maybe(0.3, 0.7),
            "Monitored share": maybe(0.15, 0.6), "Inspection cost": maybe(0.3, 60),
            "Inspect every": maybe(0.25 * rules, pick(0, 2, 3)), "Replace every": maybe(0.15 * rules, pick(1, 1.7, 3)),
            "Replace at age": maybe(0.15 * rules, round(mean * rng.uniform(0.4, 1))),
        })  # fmt: skip
    overhauls = (
        [{"Year": int(rng.integers(2, math.ceil(years) + 1)), "Cost": 900}] if rng.random() < 0.15 * rules else []
    )
    return settings, rows, overhauls


def table_file(path, rows):
    heads = list(dict.fromkeys(name for row in rows for name in row))
    return write_csv(path, [heads, *([row.get(name) for name in heads] for row in rows)])


def quoted(folder, settings, rows, overhauls=(), **more):
    tables = {
        name: table_file(folder / f"{name}.csv", each)
        for name, each in (("components", rows), ("overhauls", overhauls))
        if each
    }
    return maintenance_tool.quote(settings={**settings, "runs": 0, "sensitivity_range": 0, **more}, **tables)


def _lives(row, rng, size):
    kind, mean, sd = row["Distribution"], row.get("Mean"), row.get("SD")
    if kind == "lognormal":
        sigma = math.sqrt(math.log1p((sd / mean) ** 2))
        return mean * rng.lognormal(-(sigma**2) / 2, sigma, size)
    if kind == "normal":
        return np.abs(rng.normal(mean, sd, size))
    if kind == "exponential":
        return rng.exponential(mean, size)
    return row["Scale"] * (rng.weibull(row["Shape"], size) if kind == "Weibull" else rng.gamma(row["Shape"], 1, size))


def _crts(row, rng, size):
    crt, kind = row["CRT"] / 12, row.get("CRT distribution")
    if not kind:
        return np.full(size, crt)
    if kind == "gamma":
        shape = (row["CRT"] / row["CRT SD"]) ** 2
        return rng.gamma(shape, crt / shape, size)
    return _lives({"Distribution": kind, "Mean": crt, "SD": (row.get("CRT SD") or 0) / 12}, rng, size)


def _visits(phases, end):
    """Each with the frequency of its phase."""
    visits = []
    for first, last, z in (phase.values() for phase in phases):
        visits += [(first - 1 + (j + 0.5) / z, z) for j in range(math.ceil((last - first + 1) * z))]
    return [(time, z) for time, z in visits if time < end - 1e-9]


def _due_dates(every, visits, end):
    """On the nearest visit, or by a trip of their own."""
    dates, trips = [], []
    for due in (every * n for n in range(1, 1000) if every * n < end - 1e-9):
        if any(math.floor(time + 1e-9) == math.floor(due + 1e-9) for time, _ in visits):
            dates.append(min(visits, key=lambda visit: (round(abs(visit[0] - due), 9), visit[0]))[0])  # noqa: B023
        else:
            trips.append(due)
    return dates, trips


def simulated(settings, rows, overhauls, phases, runs, seed=0):
    """By run: the TRMC and the failures of the plan with these phases."""
    rng, end, hours = np.random.default_rng(seed), settings["horizon_years"], settings["hours_per_year"]
    spans = np.minimum(end - np.arange(math.ceil(end)), 1)
    rate = (1 + (settings.get("inflation_rate") or 0)) / (1 + (settings.get("discount_rate") or 0))
    weights, visits = rate ** (np.arange(spans.size) + spans / 2), _visits(phases, end)

    def weight(time):
        return weights[np.minimum(np.add(time, 1e-9), spans.size - 1).astype(int)]

    yearly = np.concatenate([[z] * (last - first + 1) for first, last, z in (phase.values() for phase in phases)])
    paid = sum(weight(time) for time, _ in visits) if 0 < yearly[0] < 1 else (yearly * spans) @ weights
    certain = paid * settings["inspection_cost"] + sum(each["Cost"] * weights[each["Year"] - 1] for each in overhauls)
    age, today = (settings.get("start_age_hours") or 0) / hours, settings.get("current_inspections") or 0
    past = [-(j + 0.5) / today for j in range(math.ceil(age * today)) if (j + 0.5) / today < age]
    cost, failures, all_trips = np.zeros(runs), np.zeros(runs), set()
    for row in rows:
        every = 1 if row.get("Inspect every") is None else row["Inspect every"]
        looks = [time for time, _ in visits[every // 2 :: every]] if every else []
        dates, trips = _due_dates(row.get("Replace every") or math.inf, visits, end)
        all_trips |= {round(each, 8) for each in trips}
        certain += (row.get("Inspection cost") or 0) * sum(map(weight, looks))
        renewals = [*dates, *trips, *(each["Year"] - 1.0 for each in overhauls)]
        positions = _Positions(settings, row, runs, rng, weight, -age)
        for time in sorted({*past, *dict(visits), *renewals, end}):
            positions.fail_until(time)
            if any(abs(time - each) < 1e-9 for each in renewals):
                positions.replace(positions.born < time - 1e-9 if time else positions.born <= time, time)
                continue
            if time in looks or time in past:
                positions.inspect(time)
            if row.get("Replace at age") and time in dict(visits):
                limit = row["Replace at age"] / hours - 0.5 / dict(visits)[time]
                positions.replace((time - positions.born >= limit - 1e-9) & (positions.born < time), time)
        cost, failures = (
            cost + positions.cost.reshape(runs, -1).sum(axis=1),
            failures + positions.failures.reshape(runs, -1).sum(axis=1),
        )
    return cost + certain + settings["inspection_cost"] * sum(map(weight, all_trips)), failures


class _Positions:
    def __init__(self, settings, row, runs, rng, weight, start):
        self.settings, self.row, self.rng, self.weight = settings, row, rng, weight
        self.born, self.fails, self.shows, self.watched, self.cost, self.failures = np.zeros(
            (6, runs * row["Positions"])
        )
        self._fit(np.arange(self.born.size), start)

    def _fit(self, at, time):
        self.born[at] = time
        self.fails[at] = time + _lives(self.row, self.rng, at.size) / self.settings["hours_per_year"]
        self.shows[at] = self.fails[at] - _crts(self.row, self.rng, at.size)
        self.watched[at] = self.rng.random(at.size) < (self.row.get("Monitored share") or 0)

    def fail_until(self, end):
        settings, price = self.settings, self.row["Unit price"]
        while (at := np.flatnonzero(self.fails <= end)).size:
            time, caught = self.fails[at], self.watched[at] > 0
            call_out = (self.row.get("Emergency cost") or settings["emergency_cost"]) + price
            failed = settings["downtime_cost"] + call_out * (time >= (settings.get("warranty_years") or 0))
            planned = settings["preventive_cost"] + price + settings.get("monitor_trip_cost", 0)
            self.cost[at] += (time >= 0) * np.where(caught, planned, failed) * self.weight(time.clip(0))
            self.failures[at] += (time >= 0) & ~caught
            self._fit(at, time)

    def inspect(self, time):
        seen = self.rng.random(self.born.size) < (self.row.get("Detection") or 1)
        self.replace((self.shows <= time) & (self.watched == 0) & seen, time)

    def replace(self, which, time):
        self.cost[which] += (
            (time >= 0) * (self.settings["preventive_cost"] + self.row["Unit price"]) * self.weight(max(time, 0))
        )
        self._fit(np.flatnonzero(which), time)
