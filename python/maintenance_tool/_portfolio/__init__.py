"""Every study in a folder, quoted on all cores and ranked by the saving on offer."""
