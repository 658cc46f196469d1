import numpy as np

from maintenance_tool._models.proportional_hazards.histories import Lives, Readings, align

_ = np.nan


def aligned(ends, readings, entry=None, running=()):
    """Readings are rows of life, age and values. Every life fails, unless it is running."""
    table, still = np.array(readings, dtype=float), np.isin(np.arange(len(ends)), running)
    lives = Lives(np.arange(len(ends)), np.array(entry or [0.0] * len(ends)), np.array(ends, float), ~still, still)
    return align(lives, Readings(table[:, 0].astype(int), table[:, 1], list(table[:, 2:].T)))


def rows_of(alignment, life=0):
    spells = alignment.spells.where(alignment.spells.life == life)
    return np.c_[spells.start, spells.stop, spells.failed, spells.covariates].tolist()


def test_each_covariate_holds_until_its_own_next_reading():
    readings = [(0, 0, 1, 10), (0, 10, 2, _), (0, 20, _, _), (0, 30, 3, 40)]
    assert rows_of(aligned([35], readings)) == [[0, 10, 0, 1, 10], [10, 30, 0, 2, 10], [30, 35, 1, 3, 40]]


def test_a_reading_at_the_failure_is_set_aside():
    alignment = aligned([20], [(0, 0, 1), (0, 10, 2), (0, 20, 99)])
    assert rows_of(alignment) == [[0, 10, 0, 1], [10, 20, 1, 2]]
    assert alignment.end_ignored.all()


def test_a_running_life_keeps_the_reading_just_taken():
    assert rows_of(aligned([10], [(0, 0, 1), (0, 10, 2)], running=[0])) == [[0, 10, 0, 1], [10, 10, 0, 2]]


def test_a_prompt_first_reading_is_held_back_and_a_late_one_is_a_late_entry():
    alignment = aligned([25, 75], [(0, 10, 1), (0, 20, 2), (1, 60, 5), (1, 70, 6)])
    assert rows_of(alignment, 0) == [[0, 10, 0, 1], [10, 20, 0, 1], [20, 25, 1, 2]]
    assert rows_of(alignment, 1) == [[60, 70, 0, 5], [70, 75, 1, 6]]
    assert alignment.spells.known.tolist() == [False, True, True, True, True]
    assert alignment.late.tolist() == [False, True]


def test_lives_without_readings_count_until_one_was_due():
    alignment = aligned([4, 25, 90], [(1, 10, 3), (1, 20, 8)])
    assert rows_of(alignment, 0) == [[0, 4, 1, 3]]
    assert rows_of(alignment, 2) == [[0, 10, 0, 3]]
    assert alignment.unread.tolist() == [False, False, True]


def test_a_late_entry_starts_with_the_reading_before_it():
    assert rows_of(aligned([30], [(0, 0, 1), (0, 10, 2), (0, 20, 3)], entry=[15.0])) == [[15, 20, 0, 2], [20, 30, 1, 3]]
