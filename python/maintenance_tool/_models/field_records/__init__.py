"""Lifetimes, drivers of demand and call-out ratios from work orders (Stein 2009, chapters 3 and 4)."""
