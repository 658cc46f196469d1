"""Tasks for the portfolio's workers, which must be able to import them."""

import os
import signal


def square_or_die(task):
    if task == "exit":
        os._exit(7)
    if task == "kill":
        os.kill(os.getpid(), signal.SIGTERM)
    return task * task


def process_id(_):
    return os.getpid()


def environment(name):
    return os.environ.get(name)
