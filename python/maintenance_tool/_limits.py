"""The largest inputs that the product accepts. The reference page lists them from here."""

COMPONENTS = 20_000
YEARS = 100
VISITS_PER_YEAR = 365
TABLE_ROWS = 2_000_000
SIMULATED_EVENTS = 200_000_000
UNPACKED_BYTES = 1_000_000_000
SHEET_CELLS = 40_000_000
MACHINES = 200
OPTIMISED_COMPONENTS = 4_000  # that differ in life, age or hours
EXACT_CELLS = 800_000_000  # in the lattices of one sweep, which is about 5,000 different components over 10 years
LIVE_QUOTE_CELLS = 80_000  # of workings for components' own prices; beyond that, the least costly ones' are fixed
