import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from maintenance_tool import InputError, NoAnswerError, fit_weibull, fit_weibull_ph
from maintenance_tool._models.proportional_hazards.fit import Likelihood, baseline, limits, score_of
from maintenance_tool._models.proportional_hazards.hazard import added_hazard
from maintenance_tool._models.proportional_hazards.selection import aic, select
from support.condition import wandering_fleet

TRUE = np.array([0.6, -0.4])
ROWS = wandering_fleet(0, 200, TRUE, late=True).rows


def written_out(point):
    start, stop, failed, values = ROWS
    shape, scale, score = point[0], np.exp(point[1]), values @ point[2:]
    log_hazard = np.log(shape / scale) + (shape - 1) * np.log(stop / scale) + score
    return log_hazard[failed].sum() - np.exp(score) @ ((stop / scale) ** shape - (start / scale) ** shape)


def test_it_is_the_maximum_of_the_likelihood_as_written_out():
    fit = fit_weibull_ph(*ROWS)
    found = optimize.minimize(lambda point: -written_out(point), [1.5, 8, 0, 0])
    point = np.r_[fit.shape, np.log(fit.scale), fit.coefficients]
    assert point == pytest.approx(found.x, abs=1e-4)
    assert fit.log_likelihood == pytest.approx(written_out(point), abs=1e-9)
    steps = 1e-4 * np.eye(4)
    hessian = [
        [sum(a * b * written_out(point + a * i + b * j) for a in (1, -1) for b in (1, -1)) / 4e-8 for i in steps]
        for j in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(-np.array(hessian))))
    assert [fit.shape_error, *fit.coefficient_errors] == pytest.approx(errors[[0, 2, 3]], rel=1e-4)


def test_it_expects_as_many_failures_as_there_were():
    start, stop, failed, values = ROWS
    fit = fit_weibull_ph(*ROWS)
    assert added_hazard(baseline(fit), score_of(fit, values), start, stop).sum() == pytest.approx(failed.sum())


def test_without_covariates_it_is_the_weibull_fit():
    fleet = wandering_fleet(1, 200, TRUE)
    fit, plain = fit_weibull_ph(*fleet.rows[:3], []), fit_weibull(fleet.lives.end, fleet.lives.failed)
    assert (fit.shape, fit.scale, fit.log_likelihood) == pytest.approx((plain.shape, plain.scale, plain.log_likelihood))


@pytest.mark.slow
def test_intervals_cover_the_true_parameters_at_the_stated_rate():
    covered, estimates = [], []
    for seed in range(600):
        fit = fit_weibull_ph(*wandering_fleet(seed, 150, TRUE, late=True).rows)
        bounds = np.vstack(limits(fit, 0.95))
        truth = np.r_[2, 3000 * np.exp(-fit.averages @ TRUE / 2), TRUE]
        covered.append((bounds[:, 0] < truth) & (truth < bounds[:, 1]))
        estimates.append([fit.shape, fit.scale, *fit.coefficients])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=0.027)  # three standard errors
    assert np.mean(estimates, axis=0) == pytest.approx([2, 3000, *TRUE], rel=0.05)


def test_many_lives_return_the_true_parameters():
    fit = fit_weibull_ph(*wandering_fleet(0, 50_000, TRUE, late=True).rows)
    assert [fit.shape, fit.scale, *fit.coefficients] == pytest.approx([2, 3000, *TRUE], rel=0.025)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_scales_and_offsets_change_nothing(unit):
    start, stop, failed, values = ROWS
    factors = np.array([1e12, 1e-12])
    fit, other = fit_weibull_ph(*ROWS), fit_weibull_ph(start * unit, stop * unit, failed, (values + 1e5) * factors)
    assert other.shape == pytest.approx(fit.shape, rel=1e-8)
    assert other.coefficients * factors == pytest.approx(fit.coefficients, rel=1e-8)
    assert other.scale_at_average / unit == pytest.approx(fit.scale_at_average, rel=1e-8)


def test_one_wild_reading_is_not_taken_for_separation():
    start, stop, failed, values = ROWS
    wild = values.copy()
    wild[np.flatnonzero(~failed)[0], 1] = 1e9
    assert fit_weibull_ph(start, stop, failed, wild).coefficients == pytest.approx(
        fit_weibull_ph(*ROWS).coefficients, abs=0.01
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda z, failed: np.full(len(z), 0.1), '"odd" is always 0.1'),
        (lambda z, failed: 3 * z.a + 1, '"odd" repeats what is in "a",'),
        (lambda z, failed: z.a - z.b, '"odd" repeats what is in "a" and "b"'),
        (lambda z, failed: failed * 1.0, '"odd" separates the failures'),
        (lambda z, failed: ~failed & (z.a > 1), '"odd" separates the failures: all came at its lowest'),
        (lambda z, failed: z.a + failed, '"a" and "odd" together separate'),
    ],
)
def test_a_covariate_without_an_estimate_is_named(make, message):
    start, stop, failed, values = ROWS
    frame = pd.DataFrame(values, columns=["a", "b"])
    with pytest.raises(NoAnswerError, match=message):
        fit_weibull_ph(start, stop, failed, frame.assign(odd=make(frame, failed)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 0], [1, 2], [0, 0], [1, 2]), "No life ended in failure"),
        (([0, 0, 0], [1, 2, 2], [0, 1, 1], []), "greatest age"),
        (([0, 3], [1, 2], [1, 0], [1, 2]), "Row 1.*start < stop"),
        (([0, 0], [1, 2], [1, 2], [1, 2]), "Row 1.*true or false"),
        (([0, 0], [1, 2], [1, 0], [1, np.nan]), 'Row 1.*"column 0"'),
        (([0, 0], [1, 2], [1, 0], [1, 2, 3]), "differ in length"),
        (([0, 0], [1, "x"], [1, 0], [1, 2]), "numbers only"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        fit_weibull_ph(*arguments)


def selection_for(seed, count, coefficients):
    rows = wandering_fleet(seed, count, coefficients).rows
    return select(Likelihood(*rows, [str(at) for at in range(len(coefficients))]), len(rows[0]))


@pytest.mark.parametrize("idle", [2, 9])
def test_selection_keeps_the_covariates_that_act(idle):
    selection = selection_for(3, 500, [0.6, -0.5, *[0] * idle])
    assert selection.chosen[:2] == (0, 1) and len(selection.chosen) < 2 + idle
    assert aic(selection.fits[selection.chosen]) == min(map(aic, selection.fits.values()))


@pytest.mark.slow
def test_useless_covariates_are_seldom_used():
    assert np.mean([bool(selection_for(seed, 80, [0, 0, 0]).chosen) for seed in range(200)]) < 0.1
