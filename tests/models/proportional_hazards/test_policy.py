import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

from maintenance_tool import NoAnswerError, Weibull, best_replacement_age, fit_weibull_ph
from maintenance_tool._models.proportional_hazards.backtest import back_test, replay
from maintenance_tool._models.proportional_hazards.chain import (
    Chain,
    estimate_chain,
    estimate_transitions,
    remaining_life,
)
from maintenance_tool._models.proportional_hazards.fit import baseline, score_of
from maintenance_tool._models.proportional_hazards.hazard import Costs
from maintenance_tool._models.proportional_hazards.policy import Cycle, best_policy
from support.condition import BASE, COSTS, THREE_STATES, chain_fleet, chain_states, fleet_along, wandering_fleet

ONE_STATE = Chain(np.zeros(1), np.ones((1, 1)), np.ones(1), 168.0)
RECOVERING = replace(THREE_STATES, transitions=np.array([[0.8, 0.15, 0.05], [0.3, 0.5, 0.2], [0.2, 0.3, 0.5]]))


def test_two_states():
    chain = Chain(np.array([0, 0.5]), np.array([[0.4, 0.6], [0, 1]]), np.array([1.0, 0]), 1.0)
    policy = best_policy(Weibull(2, 1), chain, Costs(5, 7))
    found = [policy.limit, policy.outcome.failure_chance, policy.outcome.mean_life, policy.to_failure.cost_rate]
    assert np.round(found, 6).tolist() == [8.132031, 0.899462, 0.836067, 8.166254]
    assert policy.rule.replacement_age(chain.scores).round(5).tolist() == [2.03301, 1.23308]


def test_three_states():
    policy = best_policy(BASE, THREE_STATES, COSTS)
    assert policy.optimal and round(policy.limit, 4) == round(policy.outcome.cost_rate, 4) == 225.2766
    assert policy.rule.replacement_age(THREE_STATES.scores).round(2).tolist() == [660.42, 147.36, 32.88]
    assert (round(policy.outcome.failure_chance, 6), round(policy.outcome.mean_life, 2)) == (0.034127, 521.07)
    rivals = [policy.fixed_age, policy.at_fixed_age.cost_rate, policy.to_failure.cost_rate]
    assert np.round(rivals, 2).tolist() == [336, 291.89, 1170.20]


def test_one_state():
    policy = best_policy(BASE, ONE_STATE, COSTS)
    assert (round(policy.limit, 4), round(policy.outcome.failure_chance, 6)) == (211.3272, 0.041749)
    found = [*policy.rule.replacement_age(ONE_STATE.scores), policy.outcome.mean_life, policy.to_failure.cost_rate]
    assert np.round(found, 2).tolist() == [619.53, 610.83, 601.80]


@pytest.mark.parametrize("interval", [0.01, 168, 1e6])
def test_one_state_is_age_replacement_at_any_interval(interval):
    policy = best_policy(BASE, replace(ONE_STATE, interval=interval), COSTS)
    best = best_replacement_age(BASE, COSTS.planned, COSTS.failure)
    assert [*policy.rule.replacement_age(np.zeros(1)), policy.fixed_age] == pytest.approx([best.age] * 2, rel=1e-5)


def test_without_wear_or_readings_it_runs_to_failure():
    policy = best_policy(Weibull(0.7, 3000), ONE_STATE, COSTS)
    assert policy.limit == policy.fixed_age == math.inf
    assert policy.outcome.cost_rate == pytest.approx(COSTS.failure / Weibull(0.7, 3000).mean_life)


def simulated_cost(fleet, replace_at, costs):
    """Cost over time for lives that are all followed to their end."""
    spells = fleet.spells
    planned = np.full(len(fleet.lives), np.inf)
    np.minimum.at(planned, spells.life, np.where(replace_at < spells.stop, replace_at, np.inf))
    failed = np.isinf(planned) & fleet.lives.failed
    assert (failed | np.isfinite(planned)).mean() > 0.995
    time = np.minimum(planned, fleet.lives.end) + np.where(failed, costs.failure_time, costs.planned_time)
    return np.where(failed, costs.failure, costs.planned).sum() / time.sum()


@pytest.mark.parametrize(
    ("base", "chain", "costs"),
    [
        (BASE, THREE_STATES, COSTS),
        (BASE, THREE_STATES, Costs(1, 5, 20, 200)),
        (BASE, RECOVERING, Costs(1, 10)),
        (Weibull(0.9, 9000), THREE_STATES, Costs(1, 10)),
    ],
)
def test_the_cost_agrees_with_simulation_and_no_limit_is_cheaper(base, chain, costs):
    policy, fleet = best_policy(base, chain, costs), chain_fleet(1, 100_000, chain, base, steps=36)
    ages = policy.rule.replacement_age(fleet.spells.covariates[:, 0], fleet.spells.start)
    assert simulated_cost(fleet, ages, costs) == pytest.approx(policy.outcome.cost_rate, rel=0.02)
    others = Cycle(base, chain, costs).by_limit(policy.rule.hazard_limit * np.geomspace(0.1, 10, 201))
    assert others[:, 0].min() >= policy.outcome.cost_rate * (1 - 1e-9)
    assert policy.optimal == (base.shape > 1 and chain is THREE_STATES)


def test_a_policy_made_from_continuous_readings_costs_what_it_says():
    fleet, costs = wandering_fleet(2, 20_000, [0.8], steps=40), Costs(1, 6)
    fit = fit_weibull_ph(*fleet.rows)
    score = score_of(fit, fleet.spells.covariates)
    policy = best_policy(baseline(fit), estimate_chain(baseline(fit), fleet.spells, score, 250, 10), costs)
    ages = policy.rule.replacement_age(score, fleet.spells.start)
    assert simulated_cost(fleet, ages, costs) == pytest.approx(policy.outcome.cost_rate, rel=0.05)


@pytest.mark.parametrize("inspections", [1, 2])
def test_transitions_are_recovered_from_readings_at_or_above_the_inspection_rate(inspections):
    base = Weibull(2, 30_000)
    spells = chain_fleet(0, 4000, base=base).spells
    chain = estimate_chain(base, spells, spells.covariates[:, 0], 168 * inspections, 10)
    assert chain.transitions == pytest.approx(np.linalg.matrix_power(THREE_STATES.transitions, inspections), abs=0.015)
    assert chain.scores == pytest.approx(THREE_STATES.scores) and chain.start.tolist() == [1, 0, 0]


def test_transitions_are_recovered_from_uneven_gaps():
    random, rates = np.random.default_rng(0), np.array([[-0.5, 0.4, 0.1], [0.1, -0.7, 0.6], [0, 0, 0]])
    lengths, which, before = (
        np.array([0.4, 0.75, 1.3, 2.1]),
        random.integers(4, size=40_000),
        random.integers(3, size=40_000),
    )
    at_most = np.cumsum(linalg.expm(lengths[:, None, None] * rates), axis=2)[which, before, :-1]
    after = (random.random((len(which), 1)) > at_most).sum(axis=1)
    assert estimate_transitions(before, after, lengths[which], 3) == pytest.approx(linalg.expm(rates), abs=0.015)


def test_remaining_life_agrees_with_simulation():
    random, count = np.random.default_rng(0), 50_000
    scores = THREE_STATES.scores[chain_states(random, THREE_STATES, count, 25, first=1)]
    scores = np.c_[np.full((count, 3), -99.0), scores]  # nothing fails before the fourth reading
    left = fleet_along(random, scores[..., None], scores, BASE, 168).lives.end - 504
    found = remaining_life(BASE, THREE_STATES, np.array([504.0]), np.array([1.5]), np.array([168.0]), 0.8)
    assert np.ravel(found) == pytest.approx([left.mean(), *np.quantile(left, [0.1, 0.9])], rel=0.02)


def test_the_back_test_finds_the_true_costs():
    fleet = chain_fleet(0, 6000, lives_per_unit=20)
    tested = back_test(fleet.lives, fleet.spells, ["score"], COSTS, 168, 10, 0.99)
    for name, true in (("control_limit", 225.2766), ("fixed_age", 291.89), ("run_to_failure", 1170.20)):
        assert tested[name].low < true < tested[name].high < 1.3 * true


def test_a_replay_allows_for_lives_seen_in_part():
    fleet = chain_fleet(0, 40_000)
    random = np.random.default_rng(1)
    entry, cut = (random.integers(*span, len(fleet.lives))[fleet.spells.life] * 168 for span in ((-6, 3), (3, 20)))
    spells = fleet.spells.where((fleet.spells.start >= entry) & (fleet.spells.start < cut))
    found = replay(spells, np.maximum(900.0, spells.start), COSTS, np.ones((1, len(set(spells.life)))), 0.95)
    assert found.cost_rate == pytest.approx(Cycle(BASE, THREE_STATES, COSTS).by_age(np.array([900.0]))[0, 0], rel=0.03)


def test_too_few_failures_get_no_back_test():
    fleet = chain_fleet(0, 8)
    with pytest.raises(NoAnswerError, match="at least 10 failures"):
        back_test(fleet.lives, fleet.spells, ["score"], COSTS, 168, 10, 0.95)
