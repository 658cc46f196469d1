import pytest
from pytest import approx

from maintenance_tool import InputError, NoAnswerError, fit_weibull
from maintenance_tool.excel._functions.fit import mt_b_life, mt_fit, mt_fit_ranking, mt_weibull_scale, mt_weibull_shape

DATA = [["Age", "Censored", "Count"], *([float(age), 0.0, None] for age in range(1, 6)), [6.0, 1.0, 100.0], [None] * 3]
EXPECTED = fit_weibull([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], counts=[1, 1, 1, 1, 1, 100])


def test_single_figures():
    assert (mt_weibull_shape(DATA), mt_weibull_scale(DATA)) == (approx(1.2155, abs=5e-5), approx(71.83, abs=5e-3))
    assert mt_b_life(DATA, [0.1, 0.5]) == [approx(EXPECTED.lifetime.quantile([0.1, 0.5]))]
    assert mt_weibull_scale(DATA, [["Known shape", 1]]) == approx(615 / 5)


def test_the_table_has_ranges_counts_and_warnings():
    rows = {name: cells for name, *cells in mt_fit(DATA, [["confidence", 0.9]])}
    assert rows["Weibull shape"] == approx([EXPECTED.shape, *EXPECTED.intervals(0.9)["shape"]])
    assert (rows["Failures"][0], rows["Still running"][0]) == (5, 100)
    assert "extrapolated" in rows["Warning"][0]


def test_a_range_without_an_end_says_so():
    rows = {name: cells for name, *cells in mt_fit([["Age", "Status"], [5, "running"]], [["known_shape", 2]])}
    assert rows["Weibull scale, hours"][::2] == [approx(5), "unlimited"]


def test_the_ranking_is_by_aic():
    _, *rows = mt_fit_ranking(DATA)
    scores = {row[0]: row[1] for row in rows}
    assert list(scores.values()) == sorted(scores.values())
    assert scores["Weibull"] == approx(4 - 2 * EXPECTED.log_likelihood)
    with pytest.raises(NoAnswerError, match="no distributions to compare"):
        mt_fit_ranking(DATA, [["known_shape", 2]])


def test_a_failure_at_age_zero_is_left_out_on_request():
    data = [["Age", "Status"], [1, "F"], [2, "F"], [4, "F"]]
    assert mt_weibull_shape([*data, [0, "F"]], [["early_age", 0]]) == mt_weibull_shape(data)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([["Age"], [1], [2]], "no column Status"),
        ([[1, "F"], [2, "F"]], "no header row"),
        ([["Age", "Status"], [0, "F"], [1, "F"], [2, "F"]], "line 2.*set early_age to 0"),
        ([["Age", "Status"], [1, "S"]], "Weibayes"),
        ([["Part", "Age", "Status"], ["A", 1, "F"], ["B", 2, "F"]], "2 components"),
    ],
)
def test_bad_ranges_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        mt_weibull_shape(data)


@pytest.mark.parametrize("function", [mt_weibull_shape, mt_weibull_scale, mt_b_life, mt_fit, mt_fit_ranking])
def test_each_example_gives_an_answer(function):
    answer = function(*function.example)
    assert (answer[1][1] if isinstance(answer, list) else answer) > 0
