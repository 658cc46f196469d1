import numpy as np
import pytest
from scipy import stats

from maintenance_tool._models.life_cycle import prediction
from maintenance_tool._models.life_cycle.accuracy import Share, Trial

WEIGHTS, THRESHOLDS, STAGES = np.array([0.002, -30.0]), np.array([8.0, 9.5, 10.5]), np.array([0.1, 0.3, 0.4, 0.7])


def simulated(rows):
    rng = np.random.default_rng(2)
    measured = rng.normal((5000, 0.02), (500, 0.03), (rows, 2))
    return measured, STAGES[np.searchsorted(THRESHOLDS, measured @ WEIGHTS + rng.standard_normal(rows))]


def test_the_fit_recovers_a_simulated_probit_in_the_units_of_the_data():
    measured, wear = simulated(3000)
    fit = prediction.fit_predictor(measured, wear)
    assert fit.settled
    assert np.all(np.abs(fit.coefficients - WEIGHTS) < 3 * fit.standard_errors)
    assert fit.standard_errors / np.abs(WEIGHTS) == pytest.approx([0.03, 0.03], abs=0.01)
    assert fit.thresholds == pytest.approx(THRESHOLDS, rel=0.08)
    assert fit.chances(measured).mean(axis=0) == pytest.approx([np.mean(wear == each) for each in STAGES], abs=0.01)


@pytest.mark.parametrize("rows", [25, 400])
def test_the_fit_agrees_with_statsmodels(rows):
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    measured, wear = simulated(rows)
    measured = stats.zscore(measured)
    model = OrderedModel(np.searchsorted(STAGES, wear), measured, distr="probit")
    peer, fit = model.fit(method="bfgs", gtol=1e-8, disp=False), prediction.fit_predictor(measured, wear)
    assert fit.coefficients == pytest.approx(peer.params[:2], rel=1e-5)
    assert fit.standard_errors == pytest.approx(peer.bse[:2], rel=1e-4)
    assert fit.thresholds == pytest.approx(model.transform_threshold_params(peer.params)[1:-1], abs=1e-5)


def test_a_measurement_that_sorts_one_stage_alone_is_not_settled():
    measured, wear = simulated(200)
    assert not prediction.fit_predictor(np.column_stack([measured, wear == STAGES[-1]]), wear).settled


def test_perfectly_sorted_rows_are_predicted_but_not_settled():
    wear = np.repeat(STAGES, 8)
    measured = (wear + np.linspace(0, 0.01, wear.size))[:, None]
    fit = prediction.fit_predictor(measured, wear)
    assert not fit.settled
    assert fit.predict(measured) == pytest.approx(wear)


def test_every_stage_is_held_out_in_proportion():
    wear = np.tile(STAGES, 50)
    held = prediction.held_out_rows(wear, 0.3, seed=1)
    assert [held[wear == stage].sum() for stage in STAGES] == [15] * 4
    assert not np.array_equal(held, prediction.held_out_rows(wear, 0.3, seed=2))


def test_errors_are_the_prediction_minus_the_truth():
    predicted, wear = np.array([0.3, 0.5, 0.4, 0.2]), np.array([0.3, 0.4, 0.3, 0.4])
    errors = prediction.errors_of(predicted, wear)
    assert (errors.errors, errors.shares) == ((-0.2, 0.0, 0.1), (0.25, 0.25, 0.5))
    assert prediction.trial_of(predicted, wear, 0.35) == Trial(1, 1, 1, 1)


def test_wear_is_rounded_to_stages():
    assert prediction.in_stages(np.array([0.04, 0.15, 0.25, 0.99]), 0.1).tolist() == [0, 0.2, 0.3, 1]


def test_redundant_columns_are_found():
    measured, _ = simulated(50)
    assert prediction.redundant_column(measured) is None
    assert prediction.redundant_column(np.column_stack([measured, measured @ [1, 7] + 3])) == 2
    assert prediction.redundant_column(np.column_stack([np.full(50, 0.1), measured])) == 0


def test_the_first_trial_in_table_3_2_of_ma_1997():
    assert [round(100 * share.value) for share in Trial(32, 12, 16, 8).shares.values()] == [73, 33, 27, 67, 59]


@pytest.mark.parametrize("units", [0, 6, 18])
def test_confidence_limits_are_the_exact_binomial_ones(units):
    assert Share(units, 18).interval == pytest.approx(tuple(stats.binomtest(units, 18).proportion_ci()))
