import time

import pytest

from maintenance_tool import _progress


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock(monkeypatch):
    """The usual delays, on a clock that only the test moves."""
    monkeypatch.delenv(_progress.DELAY)
    monkeypatch.setattr(_progress, "clock", fake := Clock())
    return fake


@pytest.fixture
def until():
    """Keeps busy, as work does, until another thread or process has done something."""

    def wait(condition):
        for _ in range(24_000):
            if condition():
                return
            time.sleep(0.005)
        pytest.fail("It never happened.")

    return wait
