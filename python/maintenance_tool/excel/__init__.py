"""What Excel calls. The worksheet functions in `udfs` are public; the rest serves the workbook's buttons."""

import sys as _sys

from maintenance_tool._start import start_quickly as _start_quickly
from maintenance_tool.excel import _xlwings

_xlwings.disarm()  # the add-in has imported xlwings already, and whatever we import next may fail
if "xlwings" in _sys.modules:
    _start_quickly()
