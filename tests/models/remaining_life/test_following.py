"""The wear method against direct calculation, and against fresh lives from another model than its own."""

import numpy as np
import pytest
from scipy import stats

from maintenance_tool._lifetimes.distributions import Weibull
from maintenance_tool._models.proportional_hazards.hazard import Costs
from maintenance_tool._models.proportional_hazards.histories import Lives
from maintenance_tool._models.remaining_life.curves import levels, summed
from maintenance_tool._models.remaining_life.follower import Lesson
from maintenance_tool._models.remaining_life.held_out import Looks, folds
from maintenance_tool._models.remaining_life.index import series_of
from maintenance_tool._models.remaining_life.methods import Trial, life_by_age
from maintenance_tool._models.remaining_life.outlook import by_age, times_ahead
from maintenance_tool._models.remaining_life.policy import best_time, wear_policy
from support.wear import TYPICAL, wearing_fleet

LIFE = Weibull(4, TYPICAL)
TIMES = times_ahead(LIFE, 2 * TYPICAL)
MEAN_LIFE = TYPICAL * np.exp(0.25**2 / 2)  # in a wearing fleet


def series(fleet):
    return series_of(fleet.lives, fleet.readings, fleet.lives.end > 0)


def test_the_filter_is_the_gaussian_likelihood():
    random = np.random.default_rng(0)
    wear, level, count = np.sort(random.uniform(0, 1, 9)), random.normal(0.5, 0.3, 9), random.integers(1, 5, 9)
    wander, noise, scatter = 3.0, 0.02, np.array([[0.03, 0.01], [0.01, 0.02]])
    found = levels(summed(wear, level, count, wander), 0.1, 0.9, scatter, noise)
    ends = np.c_[1 - wear, wear]
    bridge = np.minimum.outer(wear, wear) - np.outer(wear, wear)
    covariance, off = (
        ends @ scatter @ ends.T + noise * (wander * bridge + np.diag(1 / count)),
        level - ends @ [0.1, 0.9],
    )
    assert found.misfit == pytest.approx(off @ np.linalg.solve(covariance, off))
    assert found.log_determinant == pytest.approx(np.linalg.slogdet(covariance * count / noise)[1])


def test_an_outlook_has_the_mean_and_limits_of_its_life():
    outlook, left = by_age(LIFE, np.array([1500.0]), TIMES), stats.truncweibull_min(4, 0.75, 10, -1500, TYPICAL)
    assert [*outlook.mean(), *outlook.quantile(0.05), *outlook.quantile(0.95)] == pytest.approx(
        [left.mean(), *left.interval(0.9)], 2e-3
    )


def test_lives_cut_short_do_not_bend_the_error():
    random, count = np.random.default_rng(0), 500
    ends, stops = LIFE.quantile(random.random(count)), random.uniform(500, 9000, count)

    def error(stop):
        lives = Lives(np.arange(count), np.zeros(count), np.minimum(ends, stop), ends <= stop, ends > stop)
        looks = Looks(lives, folds(lives))
        return looks.error(by_age(LIFE, looks.age, TIMES), 0.9)

    whole, cut = error(np.inf), error(stops)
    assert cut.rms == pytest.approx(whole.rms, rel=0.05) and cut.bias == pytest.approx(whole.bias, abs=15)
    assert (whole.covered, cut.covered) == pytest.approx((0.9, 0.9), abs=0.03)


@pytest.mark.parametrize("stretch", [0.8, 1])
def test_limits_are_widened_as_far_as_the_lives_left_out_need(stretch):
    count = 300
    ends = stretch * LIFE.quantile((np.arange(count) + 0.5) / count)
    lives = Lives(np.arange(count), np.zeros(count), ends, ends > 0, ends < 0)
    looks = Looks(lives, folds(lives))
    outlook = by_age(LIFE, looks.age, TIMES)
    low, high = map(outlook.quantile, looks.calibrated(outlook, 0.9))
    assert np.mean(looks.left < low) < 0.055 and np.mean(looks.left > high) < 0.055
    assert np.mean((low <= looks.left) & (looks.left <= high)) < 0.96
    assert (np.mean(looks.left < outlook.quantile(0.05)) > 0.06) == (stretch < 1)


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["exponential", "straight", "onset"])
def test_limits_hold_fresh_units_and_beat_age(shape):
    both = wearing_fleet(1, shape, ended=50, running=500, step=100, sensors=3, noise=0.07)
    lives, running = both.lives, np.flatnonzero(both.lives.running)
    past = Lives(*(each[:50] for each in (lives.unit, lives.entry, lives.end, lives.failed, lives.running)))
    following = Trial(past, 0.9).try_wear(series(both).of(lives.failed))
    follower = following.follower
    age, truth = lives.end[running], both.left[running]
    outlook = follower.outlook(follower.seen(series(both), running, age), age, TIMES)
    low, high = map(outlook.quantile, following.limits)
    assert 0.85 <= np.mean((low <= truth) & (truth <= high)) <= 0.95
    assert np.mean(outlook.mean()) == pytest.approx(truth.mean(), rel=0.1)
    plain = by_age(life_by_age(past, past.failed), age, TIMES).mean()
    assert np.mean((outlook.mean() - truth) ** 2) < 0.95 * np.mean((plain - truth) ** 2)


@pytest.mark.parametrize(
    "options", [{"ended": 120, "running": 0, "changed_at_wear": 0.85}, {"ended": 12, "running": 80}]
)
def test_survivors_that_are_worn_do_not_lengthen_the_life(options):
    fleet = wearing_fleet(3, **options)
    lesson = Lesson(fleet.lives, series(fleet), fleet.lives.end > 0)
    before = lesson.follower(0)
    after = lesson.completed(before, TIMES)
    assert before.lifespan.parts[0][1].mean_life > 1.15 * MEAN_LIFE
    assert after.lifespan.parts[0][1].mean_life == pytest.approx(MEAN_LIFE, rel=0.08)
    assert (lesson.changed_when_worn(), after.lifespan.partial) == (not options["running"], bool(options["running"]))


@pytest.mark.slow
@pytest.mark.parametrize("sudden", [0, 0.25])
def test_the_predicted_cost_is_what_the_advice_costs(sudden):
    costs, step = Costs(1000, 5000), 100
    both = wearing_fleet(5, ended=450, running=0, step=step, sudden=sudden)
    lives, readings = both.lives, series(both)
    follower = Lesson(lives, readings, lives.unit < 150).follower(0)
    ways = wear_policy(follower, costs, step, step, TIMES)
    fresh = readings.of(lives.unit >= 150)
    wait = best_time(
        follower.outlook(follower.seen(readings, fresh.life, fresh.age), fresh.age, TIMES), ways.limit / 4000
    )
    due = np.full(len(lives), np.inf)
    np.minimum.at(due, fresh.life, np.where(wait < step, fresh.age + wait, np.inf))

    def rate(age):
        return np.where(lives.end <= age, 5000, 1000)[150:].sum() / np.minimum(lives.end, age)[150:].sum()

    assert ways.outcome.cost_rate == pytest.approx(rate(due), rel=0.12 if sudden else 0.05)
    assert ways.to_failure.cost_rate == pytest.approx(rate(np.inf), rel=0.06)
    assert ways.outcome.cost_rate < ways.at_fixed_age.cost_rate and rate(due) < rate(ways.fixed_age)


def test_inspections_that_come_too_late_save_nothing():
    fleet = wearing_fleet(5, ended=15, running=0, step=100)
    follower = Lesson(fleet.lives, series(fleet), fleet.lives.failed).follower(0)
    ways = wear_policy(follower, Costs(1000, 5000), 5 * TYPICAL, 100, TIMES)
    assert ways.outcome.cost_rate == pytest.approx(ways.at_fixed_age.cost_rate, rel=0.01)
