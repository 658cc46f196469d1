"""The life-cycle cost of an asset whose running cost grows with wear, after Ma (1997)."""
