"""Problems from Unel (2012), and a simulation of the policy that shares no formula with the model."""

import numpy as np

from maintenance_tool._models.fleet_sampling.cycle import Costs, Problem
from maintenance_tool._models.fleet_sampling.growth import Rates
from maintenance_tool._models.fleet_sampling.times import FleetTime, WeibullTime

RATES = Rates(-0.325, 0.472)


def one_each(days, numbers):
    return np.ones(np.broadcast(days, numbers).shape, dtype=int)


BASE = Problem(WeibullTime(15, 738), WeibullTime(18, 1179), None, True, 90, Costs(1e4, 0, 15e3, 7e4), one_each, 1334)
ONE_ITEM = Problem(
    FleetTime(RATES, 500, 1, 1), FleetTime(RATES, 800, 1, 1), 1.6, True, 90, Costs(500, 0, 1e3, 5e4), one_each, 6400
)


def draw(time, cycles, rng):
    """Event days: from the Weibull, or from the rates of whole fleets."""
    if isinstance(time, WeibullTime):
        return time.scale * rng.weibull(time.shape, cycles)
    rates = rng.lognormal(time.rates.log_mean, time.rates.log_sd, (cycles, time.size))
    return np.sort(time.level / rates, axis=1)[:, time.count - 1]


def simulate(problem, days, prices, cycles=200_000, seed=1):
    """Walk each cycle through its rounds. Returns each cycle's cost, length, paid rounds and whether it failed."""
    rng, costs = np.random.default_rng(seed), problem.costs
    alarm = draw(problem.alarm, cycles, rng)
    failure = alarm * problem.ratio if problem.ratio else draw(problem.failure, cycles, rng)
    end, spent, rounds = np.full(cycles, np.nan), np.zeros(cycles), np.zeros(cycles)
    for day, price in zip(days, np.broadcast_to(prices, len(days)), strict=True):
        running = np.isnan(end)
        broken = running & (failure <= day)
        paid = running if problem.hidden and problem.charge_last_round else running & ~broken
        spent, rounds = spent + price * paid, rounds + paid
        end[running & (alarm <= day)] = day + problem.lead_days
        end[broken] = day
    end[np.isnan(end)] = days[-1]
    failed = failure <= end
    if not problem.hidden:
        end = np.minimum(end, failure)
    spent += np.where(failed, costs.failure, costs.planned) + costs.hidden * np.maximum(end - failure, 0)
    return spent, end, rounds, failed


def standard_errors_off(cost_per_day, spent, length):
    """How far a cost per day lies from the simulated one."""
    surplus = spent - cost_per_day * length
    return abs(surplus.mean()) / (surplus.std() / np.sqrt(surplus.size))


def follow(settings, rounds, cycles=60_000, seed=3):
    """Follow (day, sample size, alarm count) rounds item by item. Returns each cycle's cost, length and failure."""
    rng, size, hidden = np.random.default_rng(seed), settings["fleet_size"], "failures" not in settings
    count, independent = int(np.ceil(size * settings.get("fleet_share", 0.5))), "dependence" in settings
    rates, others = rng.lognormal(settings["log_rate_mean"], settings["log_rate_sd"], (2, cycles, size))
    failure = np.sort(settings["failure_level"] / (others if independent else rates), axis=1)[:, count - 1]
    end, spent = np.full(cycles, np.inf), np.zeros(cycles)
    for day, measured, alarm_count in rounds:
        running = np.flatnonzero(np.isinf(end))
        levels = rng.permuted(rates[running], axis=1)[:, :measured] * day
        alarm = np.sum(levels >= settings["alarm_level"], axis=1) >= alarm_count
        found = (failure[running] <= day) & (alarm | independent | (not hidden))
        paid = ~found | (hidden and "charge_last_round" in settings)
        spent[running[paid]] += settings["round_cost"] + settings["item_cost"] * measured
        end[running[alarm]] = day + settings["lead_days"]
        end[running[found]] = day
    assert np.isinf(end).mean() < 3e-4
    end[np.isinf(end)] = day
    failed = failure <= end
    end = end if hidden else np.minimum(end, failure)
    spent += np.where(failed, settings["failure_cost"], settings["planned_cost"])
    return spent + settings["hidden_cost"] * np.maximum(end - failure, 0), end, failed
