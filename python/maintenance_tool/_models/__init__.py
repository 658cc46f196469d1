"""The mathematics of each decision. Pure numpy and scipy: no files, cells or printing."""
