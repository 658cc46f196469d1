"""Run to failure, replace by age, or act on condition (McCombs 2002)."""
