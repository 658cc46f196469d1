"""Simulated fleets whose readings show wear, with the true remaining life of each running unit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from maintenance_tool._models.proportional_hazards.histories import Lives, Readings

TYPICAL = 2000.0


def _jumps(random, age, life):
    """A gamma process, given that it reaches its threshold at the end of the life."""
    rises = np.cumsum(random.gamma(np.maximum(np.diff(np.r_[0, age, life]), 1e-9) / 100))
    return rises[:-1] / rises[-1]


# Wear from 0 to 1, at these ages of a life.
SHAPES = {
    "exponential": lambda random, age, life: np.exp((age - life) / 450),
    "straight": lambda random, age, life: age / life,
    "power": lambda random, age, life: (age / life) ** random.uniform(2, 5),
    "slowing": lambda random, age, life: np.sqrt(age / life),
    "onset": lambda random, age, life: np.maximum(1 - (life - age) / (400 * random.lognormal(0, 0.3)), 0),
    "running in": lambda random, age, life: 0.3 * -np.expm1(-age / 100) + 0.2 * age / life + 0.5 * (age / life) ** 8,
    "jumps": _jumps,
    "none": lambda random, age, life: 0 * age,
}


@dataclass
class WearingFleet:
    lives: Lives
    readings: Readings
    left: np.ndarray  # of each life, from its end on record

    def tables(self):
        lives, readings = self.lives, self.readings
        status = np.where(lives.failed, "failed", np.where(lives.running, "running", "preventive"))
        values = {f"Sensor {at + 1}": column for at, column in enumerate(readings.columns)}
        return {
            "events": pd.DataFrame({"Unit": [f"U{unit}" for unit in lives.unit], "Age": lives.end, "Status": status}),
            "readings": pd.DataFrame({"Unit": [f"U{unit}" for unit in readings.life], "Age": readings.age, **values}),
        }

    def truth(self, units):
        return self.left[[int(unit["name"][1:]) for unit in units]]


def wearing_fleet(
    seed, shape="exponential", ended=40, running=40, step=50, noise=0.1, sensors=1, uneven=False, changed_at=np.inf,
    changed_at_wear=np.inf, sudden=0.0, spread=0.25,
):  # fmt: skip
    """Each sensor has a level, a direction and a scale of its own, and every third tells nothing.

    `sudden` is the number of failures in a typical life that have nothing to do with wear. Running units are seen at
    a random age, as in a fleet that has long been renewing itself.
    """
    random = np.random.default_rng(seed)
    gains = random.choice([-1, 1], sensors) * random.uniform(0.6, 1, sensors) * (np.arange(sensors) % 3 != 2)
    scales, rows, ends = 10 ** random.uniform(-1, 2, sensors), [], []
    while len(ends) < ended + running:
        worn_out = TYPICAL * random.lognormal(0, spread)
        life = np.ceil(min(worn_out, random.exponential(TYPICAL / sudden) if sudden else np.inf))
        age = np.cumsum(np.ceil(random.gamma(2, step / 2, 2000)) if uneven else np.full(2000, float(step)))
        age = age[age < life]
        start, limit = random.normal((0, 1), 0.04)
        wear = start + (limit - start) * SHAPES[shape](random, age, worn_out)
        end = min(life, changed_at, *age[wear > changed_at_wear * random.uniform(0.7, 1.3)])
        if len(ends) >= ended:
            now = np.ceil(random.uniform(0, 2.5 * TYPICAL) / step) * step
            if now >= end:
                continue
            end = now
        age, wear = age[age <= end], wear[age <= end]
        values = scales * (3 + wear[:, None] * gains + random.normal(0, noise, (len(age), sensors)))
        rows.append(np.c_[np.full(len(age), len(ends)), age, values])
        ends.append((end, life))
    (end, life), (owner, age, *columns), unit = np.array(ends).T, np.vstack(rows).T, np.arange(len(ends))
    lives = Lives(unit, np.zeros(len(unit)), end, end == life, unit >= ended)
    return WearingFleet(lives, Readings(owner.astype(np.int64), age, columns), life - end)
