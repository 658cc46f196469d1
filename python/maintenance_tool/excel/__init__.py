"""What Excel calls. The worksheet functions in `udfs` are public; the rest serves the workbook's buttons."""
