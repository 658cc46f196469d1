@"%~dp0runtime\python.exe" -m maintenance_tool %*
