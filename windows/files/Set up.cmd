@"%~dp0runtime\python.exe" -m maintenance_tool setup --keep-other --shortcuts
@pause
