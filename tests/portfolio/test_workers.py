import multiprocessing
import os

from maintenance_tool._portfolio.workers import Died, in_workers
from support.tasks import environment, process_id, square_or_die


def test_a_task_that_kills_its_worker_stops_no_other():
    answers = dict(in_workers(square_or_die, [2, "exit", 3, "kill", 4, 5], 2))
    assert answers.pop("exit") == Died(7)
    assert isinstance(answers.pop("kill"), Died)
    assert answers == {2: 4, 3: 9, 4: 16, 5: 25}
    assert not multiprocessing.active_children()


def test_so_many_workers_share_the_tasks():
    ids = {answer for _, answer in in_workers(process_id, range(10), 2)}
    assert len(ids - {os.getpid()}) == 2


def test_closing_early_ends_the_workers():
    answers = in_workers(process_id, range(10), 2)
    next(answers)
    assert len(multiprocessing.active_children()) == 2
    answers.close()
    assert not multiprocessing.active_children()


def test_workers_get_one_thread_unless_the_user_says_otherwise(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    expected = {"OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "3"}
    assert dict(in_workers(environment, expected, 1)) == expected
    assert "OMP_NUM_THREADS" not in os.environ
