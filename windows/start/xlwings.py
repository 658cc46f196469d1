"""Stands before xlwings on this Python's path, because the add-in imports that before any code of ours can run.

It loads the real one in its own place, without pandas and without the hook that kills Excel processes.
"""

import os
import sys

from maintenance_tool.excel._xlwings import load_lean

sys.path.remove(os.path.dirname(__file__))
del sys.modules[__name__]
load_lean()
