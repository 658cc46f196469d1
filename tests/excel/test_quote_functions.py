import pytest

from maintenance_tool import InputError
from maintenance_tool._models.inspection import formula
from maintenance_tool.excel._functions import quote as functions
from maintenance_tool.excel._functions.declaration import WorksheetFunction
from support.inspection import HEADER, PARTS, parts, run_quote

SETTINGS = {
    "Operating hours a year": 3750, "horizon_hours": 40_000, "inspection_cost": 960, "preventive_cost": 40,
    "emergency_cost": 360, "downtime_cost": 1000,
}  # fmt: skip


@pytest.mark.parametrize("function", [each for each in vars(functions).values() if isinstance(each, WorksheetFunction)])
def test_each_example_gives_an_answer(function):
    assert function(*function.example)


def test_the_basic_model():
    assert functions.mt_trmc(parts(), SETTINGS, [0, 4, 8]) == [
        pytest.approx([279_012.0, 236_400.9, 205_728.8], abs=0.05)
    ]
    assert functions.mt_failures(parts(), SETTINGS, 8) == pytest.approx(79.571, abs=5e-4)
    assert functions.mt_best_inspections(parts(), SETTINGS) == 8
    header, *rows = functions.mt_sweep(parts(), SETTINGS)
    assert header[:3] == ["Inspections a year", "TRMC", "Failures"] and len(rows) == 53
    assert rows[24][:4] == [24, pytest.approx(264_534.6, abs=0.05), 0, ""]


def test_a_frequency_beyond_the_sweep():
    assert functions.mt_trmc(parts(), {**SETTINGS, "max_inspections": 2}, 24) == pytest.approx(264_534.6, abs=0.05)


def test_preventive_fractions():
    fraction = functions.mt_preventive_fraction
    assert [fraction(1.5, 4), fraction(1.5, 12, 0.8), fraction(1.5, 4, None, "Exponential")] == pytest.approx(
        [0.5, 0.88, 0.4323324]
    )
    assert fraction(1, 6, "80%", "gamma", 1) == pytest.approx(0.3554879)


def test_options_risk_and_price_agree_with_the_command(tool):
    table = parts(detection=0.9, cleaning_factor=1.1, group_size=[3, 1, 1, 1], group_needs=[2, 1, 1, 1])
    extra = {"inspection_stop_hours": 0.5, "runs": 200, "max_inspections": 6, "margin": 0.2, "supplier_cost_share": 0.7}
    settings = {**SETTINGS, "downtime_hours": 2, **extra}
    answer = run_quote(tool, table, proposed_plan=5, **extra).json
    found = [
        each(table, settings, 5) for each in (functions.mt_trmc, functions.mt_availability, functions.mt_service_fee)
    ]
    assert found == pytest.approx(
        [answer["proposed"]["trmc"], answer["proposed"]["availability"], answer["price"]["fee"]]
    )
    assert functions.mt_trmc_percentile(table, settings, 5, 0.9) == pytest.approx(answer["risk"]["p90"])


def test_a_life_from_the_library():
    library = [[HEADER[0], *HEADER[4:]], *([row[0], *row[4:]] for row in PARTS)]
    assert functions.mt_trmc([row[:4] for row in parts()], SETTINGS, 8, library) == pytest.approx(205_728.8, abs=0.05)


def test_renewal_counts_are_reused_until_the_wear_changes(monkeypatch):
    calls, count = [], formula.renewals_between
    monkeypatch.setattr(formula, "renewals_between", lambda *arguments: calls.append(1) or count(*arguments))
    settings = {**SETTINGS, "horizon_hours": 12_345}
    cheap, dear = (functions.mt_trmc(parts(), {**settings, "downtime_cost": cost}, 0) for cost in (0, 1000))
    assert dear - cheap == pytest.approx(1000 * functions.mt_failures(parts(), settings, 0))
    assert len(calls) == 1
    assert functions.mt_trmc(parts(repair_quality=0.5), {**settings, "method": "formula"}, 0) > dear
    assert len(calls) == 2


def test_demand_in_batches_needs_more_stock():
    assert functions.mt_spare_stock(40, 1) == 3
    assert functions.mt_spare_stock(40, 1, 0.95, 1, 4) > 10


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (functions.mt_trmc, (parts(), {**SETTINGS, "downtime_cots": 1}, 8), "no setting"),
        (functions.mt_trmc, (parts(), SETTINGS, 2.5), "whole number"),
        (functions.mt_availability, (parts(), SETTINGS, 8), "downtime_hours"),
        (functions.mt_service_fee, (parts(), SETTINGS, 8), "supplier_cost_share"),
        (functions.mt_trmc_percentile, (parts(), {**SETTINGS, "runs": 0}, 8, 0.9), "runs is 0"),
        (functions.mt_preventive_fraction, (1, 4, 1, "gamma"), "crt_sd"),
        (functions.mt_spare_stock, (40, 1, 0.95, 0.5), "Enter the inspections"),
    ],
)
def test_bad_arguments_name_their_cause(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)
