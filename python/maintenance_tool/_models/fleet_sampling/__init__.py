"""When to sample a fleet of identical items, and how many, after Unel (2012). Time is in days."""
