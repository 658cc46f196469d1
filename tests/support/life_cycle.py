"""The standard truck of Ma (1997), and simulations that share no arithmetic with the life-cycle model."""

import numpy as np
from scipy import special

from maintenance_tool._lifetimes.distributions import Normal
from maintenance_tool._models.life_cycle.curves import CostCurve, PowerWear
from maintenance_tool._models.life_cycle.design import Design, ReadingErrors

STANDARD = Design(
    3500, 1100, 700, 750, 0.005887, Normal(750_000, 80_000), PowerWear(0.2, 3.8871), CostCurve(((40, 0.6, 3.2695),))
)
ERRORS = (-0.2, -0.1, 0.0, 0.1, 0.2)
FIELD_STUDY = ReadingErrors(ERRORS, (0.02, 0.03, 0.75, 0.13, 0.07))
DOUBLED = ReadingErrors(ERRORS, (0.04, 0.06, 0.50, 0.26, 0.14))
SYMMETRIC = ReadingErrors(ERRORS, (0.10, 0.15, 0.50, 0.15, 0.10))


def simulated_rate(design, life, use, failed, inspections, discount):
    """The cost rate of these cycles and its standard error. `inspections` is the present cost of each one's visits."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    at = use[:, None] * (nodes + 1) / 2
    present = np.exp(-discount * at) * weights * use[:, None] / 2
    running = design.running_cost * (design.cost_curve.at(at / life[:, None]) * present).sum(axis=1)
    at_end = np.where(failed, design.failure_cost, -design.salvage) * np.exp(-discount * use)
    cost, span = design.price + design.installation + inspections + running + at_end, present.sum(axis=1)
    rate = cost.mean() / span.mean()
    return rate, np.std(cost - rate * span) / span.mean() / np.sqrt(use.size)


def simulate(design, plan, inspection_cost, discount=0.0, units=60_000):
    """Follow units visit by visit. Returns the cost rate, its standard error and the share that fails."""
    rng = np.random.default_rng(6)
    life = design.lifetime.quantile(rng.random(units))
    use, inspections = np.minimum(life, plan.age or np.inf), np.zeros(units)
    now, working = 0.0, np.arange(units if plan.interval else 0)
    while working.size:
        now += plan.interval
        working = working[life[working] > now]
        inspections[working] += inspection_cost * np.exp(-discount * now)
        errors = rng.choice(plan.readings.errors, working.size, p=plan.readings.shares)
        condemned = design.wear.at(now / life[working]) + errors >= plan.wear_limit - 1e-12
        use[working[condemned]] = now
        working = working[~condemned]
    return *simulated_rate(design, life, use, use == life, inspections, discount), np.mean(use == life)


def visit_by_visit(design, plan, inspection_cost, discount, lives):
    """The cost rate without sampling: evenly spaced lives, each with its chance of passing every visit in turn."""
    scores = np.linspace(-5.5, 5.5, lives)
    life, working = design.lifetime.quantile(special.ndtr(scores)), np.exp(-(scores**2) / 2)
    cost, use, now = (design.price + design.installation) * working.sum(), 0.0, 0.0
    while working.max() > 1e-12:
        span = np.clip(life - now, 0, plan.interval)
        at = now + span * (0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3))
        present = working * span / 2 * np.exp(-discount * at)
        use += present.sum()
        cost += design.running_cost * (present * design.cost_curve.at(at / life)).sum()
        now += plan.interval
        cost += design.failure_cost * (working * (life <= now)) @ np.exp(-discount * life)
        working = working * (life > now)
        seen = design.wear.at(np.minimum(now / life, 1)) + np.array(plan.readings.errors)[:, None]
        condemned = working * (np.array(plan.readings.shares) @ (seen >= plan.wear_limit - 1e-12))
        cost += np.exp(-discount * now) * (inspection_cost * working.sum() - design.salvage * condemned.sum())
        working = working - condemned
    return cost / use
