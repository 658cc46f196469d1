@"%~dp0runtime\python.exe" -m maintenance_tool setup --undo
@pause
