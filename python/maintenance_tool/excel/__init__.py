"""What Excel calls. The worksheet functions in `udfs` are public; the rest serves the workbook's buttons."""

from maintenance_tool.excel import _xlwings

_xlwings.disarm()  # the add-in has imported xlwings already, and whatever we import next may fail
